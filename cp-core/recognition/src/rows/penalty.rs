//! What each total of a sum costs, by a small exact search over the variables that hang on that sum alone: slack
//! variables, maxima, and the literals of soft constraints.

use arcwise_structures::rows::Penalty;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Budget;
use super::cost::Cost;
use super::forms::{self, Inequality, apply, arguments, compares};
use super::interner::Interner;
use crate::domain::Store;
use crate::form::{Comparison, Form};
use crate::view::Affine;

/// The most totals that are solved one by one. Beyond that the penalty is interpolated, and proves no bound.
const MAX_TOTALS: i64 = 4096;
/// The most nodes of the search for one total.
const MAX_NODES: usize = 400;
/// The most rounds of propagation at a node.
const MAX_ROUNDS: usize = 16;

/// `guard => Σ coefficient * variable (comparison) bound` over a gadget's variables. The guard is a variable and a value.
struct Row {
    terms: Vec<(i128, usize)>,
    comparison: Comparison,
    bound: i128,
    guard: Option<(usize, i64)>,
}

/// A view, and the gadget's variable for it unless it is fixed.
type Argument = (Affine, Option<usize>);

/// The constraints on one total, which is variable 0, and on the variables that hang on it.
pub(super) struct Gadget<'a> {
    domains: &'a Store,
    /// The model's variable for each but the first.
    variables: Vec<usize>,
    rows: Vec<Row>,
    /// The other forms, each with its arguments.
    others: Vec<(&'a Form, Vec<Argument>)>,
    most: i64,
}

/// The penalties of all sums.
#[derive(Default)]
pub(super) struct Penalties {
    pub(super) all: Interner<Penalty>,
    /// By the signature of a gadget.
    known: FxHashMap<Vec<i64>, Option<u32>>,
    pub(super) is_interpolated: bool,
    /// The variables whose costs the penalties include.
    priced: FxHashSet<usize>,
}

impl Penalties {
    /// `None` if the search is too long, or no total is allowed.
    pub(super) fn of(&mut self, gadget: &Gadget<'_>, cost: &Cost, budget: &mut Budget<'_>) -> Option<u32> {
        let weights =
            Vec::from_iter([0].into_iter().chain(gadget.variables.iter().map(|&var| cost.weight(var))));
        let key = gadget.signature(&weights)?;
        let penalty = (*self.known.entry(key).or_insert_with(|| {
            let (penalty, is_exact) = gadget.penalty(&weights, budget)?;
            self.is_interpolated |= !is_exact;
            Some(self.all.add(penalty))
        }))?;
        self.priced.extend(&gadget.variables);
        Some(penalty)
    }

    pub(super) fn has_priced(&self, var: usize) -> bool {
        self.priced.contains(&var)
    }
}

type Bounds = Vec<[i64; 2]>;

impl<'a> Gadget<'a> {
    /// For a total from 0 to `most`.
    pub(super) fn new(domains: &'a Store, most: i64) -> Self {
        Self { domains, variables: Vec::new(), rows: Vec::new(), others: Vec::new(), most }
    }

    fn local(&mut self, var: usize) -> usize {
        1 + self.variables.iter().position(|&other| other == var).unwrap_or_else(|| {
            self.variables.push(var);
            self.variables.len() - 1
        })
    }

    /// Adds an inequality with a further term `factor * total + shift`.
    pub(super) fn add_sum(&mut self, sum: &Inequality, factor: i128, shift: i128) {
        let mut terms =
            Vec::from_iter(sum.terms.iter().map(|&(coefficient, var)| (coefficient.into(), self.local(var))));
        terms.extend((factor != 0).then_some((factor, 0)));
        let guard = sum.guard.map(|guard| (self.local(guard.atom().index()), i64::from(!guard.is_negated())));
        self.rows.push(Row { terms, comparison: sum.comparison, bound: sum.bound - shift, guard });
    }

    /// Adds a form that is not on the total.
    pub(super) fn add_form(&mut self, form: &'a Form) {
        if let Some(sum) = Inequality::of(form, self.domains) {
            return self.add_sum(&sum, 0, 0);
        }
        let domains = self.domains;
        let views = arguments(form)
            .into_iter()
            .map(|view| (view, (!domains.is_fixed(view)).then(|| self.local(view.base.index()))));
        let views = views.collect();
        self.others.push((form, views));
    }

    fn signature(&self, weights: &[i64]) -> Option<Vec<i64>> {
        let mut key = vec![self.most, self.variables.len() as i64, self.rows.len() as i64];
        let wide = |number: i128| [number as i64, (number >> 64) as i64];
        for (&var, &weight) in self.variables.iter().zip(&weights[1..]) {
            let domain = self.domains.domain_of(var);
            key.extend([weight, domain.ranges().len() as i64]);
            key.extend(domain.ranges().flat_map(|range| [*range.start(), *range.end()]));
        }
        for row in &self.rows {
            key.extend([
                row.terms.len() as i64,
                row.comparison as i64,
                row.guard.map_or(0, |guard| 2 * guard.0 as i64 + guard.1),
            ]);
            key.extend(wide(row.bound));
            row.terms.iter().for_each(|term| key.extend(wide(term.0).into_iter().chain([term.1 as i64])));
        }
        let code = &mut |var: usize| {
            self.variables.iter().position(|&other| other == var).map_or(-1, |place| place as i64)
        };
        self.others.iter().try_for_each(|other| forms::signature(other.0, self.domains, code, &mut key))?;
        Some(key)
    }

    /// The penalty, and whether it is exact.
    fn penalty(&self, weights: &[i64], budget: &mut Budget<'_>) -> Option<(Penalty, bool)> {
        let mut root: Bounds = [[0, self.most]]
            .into_iter()
            .chain(self.variables.iter().map(|&var| self.domains.bounds_of(var)))
            .collect();
        self.propagate(&mut root)?;
        let [min, max] = root[0];
        let most = self.most as i32;
        let mut cost_at = |total: i64| {
            let (mut bounds, mut best, mut nodes) = (root.clone(), None, 0);
            bounds[0] = [total, total];
            self.search(bounds, weights, &mut best, &mut nodes);
            budget
                .spend(nodes * (2 + self.rows.len() + self.others.len()))
                .filter(|()| nodes <= MAX_NODES)
                .map(|()| best)
        };
        let (mut points, mut holes) = (Vec::new(), Vec::new());
        let is_interval =
            self.variables.is_empty() && self.rows.iter().all(|row| row.comparison != Comparison::NotEqual);
        if !is_interval && max - min < MAX_TOTALS {
            for total in min..=max {
                match cost_at(total)? {
                    Some(cost) => points.push((total as i32, cost)),
                    None => holes.push(total as i32),
                }
            }
            holes.retain(|&hole| {
                points.first().is_some_and(|first| first.0 < hole)
                    && points.last().is_some_and(|last| hole < last.0)
            });
            // Between two knots the slope must be whole, so a hole takes the cost of the total before it.
            let mut filled = Vec::new();
            for pair in points.windows(2) {
                filled.extend((pair[0].0..pair[1].0).map(|total| (total, pair[0].1)));
            }
            filled.extend(points.last());
            return Some((Penalty::through(&filled, holes, most)?, true));
        }
        // Halves each stretch until its middle lies on the line between its ends.
        let mut ends = vec![(max as i32, cost_at(max)??)];
        points.push((min as i32, cost_at(min)??));
        while let Some(&end) = ends.last().filter(|_| min < max) {
            let start = points[points.len() - 1];
            let middle = start.0 + (end.0 - start.0) / 2;
            let point = (middle, cost_at(middle.into())??);
            if middle == start.0
                || Penalty::bend(start, point, end) == 0
                    && (end.1 - start.1) % i64::from(end.0 - start.0) == 0
            {
                points.extend(ends.pop());
            } else {
                ends.push(point);
            }
            (points.len() < MAX_TOTALS as usize).then_some(())?;
        }
        Some((Penalty::through(&points, holes, most)?, is_interval))
    }

    /// Branch and bound: each variable takes its cheapest value first.
    fn search(&self, mut bounds: Bounds, weights: &[i64], best: &mut Option<i64>, nodes: &mut usize) {
        loop {
            *nodes += 1;
            if *nodes > MAX_NODES || self.propagate(&mut bounds).is_none() {
                return;
            }
            let least: i64 = bounds
                .iter()
                .zip(weights)
                .map(|(range, &weight)| weight * range[usize::from(weight < 0)])
                .sum();
            if best.is_some_and(|best| best <= least) {
                return;
            }
            let is_result = |var: usize| {
                self.others.iter().any(|(form, views)| {
                    forms::result_position(form, views.len()).is_some_and(|place| views[place].1 == Some(var))
                })
            };
            let open = (0..bounds.len()).filter(|&var| bounds[var][0] < bounds[var][1]);
            let Some(var) = open
                .min_by_key(|&var| (is_result(var), bounds[var][1] - bounds[var][0] > 1, weights[var] == 0))
            else {
                *best = if self.all_hold(&bounds) { Some(least) } else { *best };
                return;
            };
            let (side, mut fixed) = (usize::from(weights[var] < 0), bounds.clone());
            fixed[var] = [bounds[var][side]; 2];
            self.search(fixed, weights, best, nodes);
            bounds[var][side] += if side == 0 { 1 } else { -1 };
        }
    }

    fn values(&self, views: &[Argument], bounds: &Bounds) -> Vec<i64> {
        views
            .iter()
            .map(|&(view, var)| var.map_or_else(|| self.domains.min(view), |var| apply(view, bounds[var][0])))
            .collect()
    }

    fn all_hold(&self, bounds: &Bounds) -> bool {
        let holds = |row: &Row| {
            let total = row.terms.iter().map(|term| term.0 * i128::from(bounds[term.1][0])).sum();
            row.guard.is_some_and(|guard| bounds[guard.0][0] != guard.1)
                || compares(total, row.comparison, row.bound)
        };
        self.rows.iter().all(holds)
            && self
                .variables
                .iter()
                .zip(&bounds[1..])
                .all(|(&var, range)| self.domains.has_value(var, range[0]))
            && self.others.iter().all(|(form, views)| forms::holds(form, &self.values(views, bounds)))
    }

    /// Narrows the bounds by the rows and the functions. `None` if one of them cannot hold.
    fn propagate(&self, bounds: &mut Bounds) -> Option<()> {
        for _ in 0..MAX_ROUNDS {
            let before = bounds.clone();
            for row in &self.rows {
                let signs: &[i128] = match row.comparison {
                    Comparison::AtMost => &[1],
                    Comparison::Equal => &[1, -1],
                    Comparison::NotEqual => &[],
                };
                signs.iter().try_for_each(|&sign| propagate_row(row, sign, bounds))?;
            }
            self.others.iter().try_for_each(|(form, views)| self.propagate_function(form, views, bounds))?;
            if before == *bounds {
                break;
            }
        }
        Some(())
    }

    fn propagate_function(&self, form: &Form, views: &[Argument], bounds: &mut Bounds) -> Option<()> {
        let Some(place) = forms::result_position(form, views.len()) else { return Some(()) };
        let (view, Some(var)) = views[place] else { return Some(()) };
        let range = |&(view, var): &Argument| {
            let [a, b] =
                var.map_or([self.domains.min(view); 2], |var| bounds[var].map(|bound| apply(view, bound)));
            [a.min(b), a.max(b)].map(i128::from)
        };
        let mut inputs =
            views.iter().enumerate().filter(|entry| entry.0 != place).map(|entry| range(entry.1));
        let [least, most] = if inputs.clone().all(|range| range[0] == range[1]) {
            [i128::from(forms::result(form, &self.values(views, bounds))?); 2]
        } else if matches!(form, Form::Maximum { .. }) {
            inputs.reduce(|a, b| [a[0].max(b[0]), a[1].max(b[1])])?
        } else if matches!(form, Form::Square { .. }) {
            inputs.next()?.map(|bound| bound * bound)
        } else {
            return Some(());
        };
        let (factor, shift) = (i128::from(view.factor), i128::from(view.shift));
        limit(&mut bounds[var], factor, most - shift)?;
        limit(&mut bounds[var], -factor, shift - least)
    }
}

/// Enforces `coefficient * variable <= most`.
fn limit(range: &mut [i64; 2], coefficient: i128, most: i128) -> Option<()> {
    let [mut min, mut max] = range.map(i128::from);
    if coefficient > 0 {
        max = max.min(most.div_euclid(coefficient));
    } else {
        min = min.max(-most.div_euclid(-coefficient));
    }
    (min <= max).then(|| *range = [min as i64, max as i64])
}

/// Enforces `guard => sign * Σ terms <= sign * bound`.
fn propagate_row(row: &Row, sign: i128, bounds: &mut Bounds) -> Option<()> {
    let least = |&(coefficient, var): &(i128, usize), bounds: &Bounds| {
        sign * coefficient * i128::from(bounds[var][usize::from(sign * coefficient < 0)])
    };
    let slack = sign * row.bound - row.terms.iter().map(|term| least(term, bounds)).sum::<i128>();
    match row.guard {
        Some((var, value)) if bounds[var] != [value; 2] => {
            bounds[var] = if slack < 0 { [1 - value; 2] } else { bounds[var] };
            Some(())
        }
        _ if slack < 0 => None,
        _ => row.terms.iter().try_for_each(|term| {
            let most = slack + least(term, bounds);
            limit(&mut bounds[term.1], sign * term.0, most)
        }),
    }
}
