//! The model as local search reads it: normal forms over the domains that propagation leaves at the root.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ArrayRow;
use crate::domain::Store;
use crate::encode::Problem;
use crate::form::{Comparison, Form, Linear};
use crate::lists::Lists;
use crate::platform::StopFlag;
use crate::view::{Affine, BoolVar};

pub struct Outline {
    pub forms: Vec<Form>,
    pub domains: Store,
    /// What is minimized.
    pub cost: Option<Affine>,
    /// The number of arguments of all forms.
    pub size: u64,
    /// The user's named arrays, as far as they are known.
    pub arrays: Vec<ArrayRow>,
    /// For each variable of the problem, the forms on it. Empty for a fixed one.
    occurrences: Lists<u32>,
    pub stop: Arc<StopFlag>,
}

/// `Σ weight * variable + constant`. It only guides a search, so it may be rounded.
#[derive(Default)]
pub struct Expansion {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Outline {
    /// It is incomplete if `stop` is raised.
    pub fn new(problem: &Problem, domains: Store, cost: Option<Affine>, stop: Arc<StopFlag>) -> Self {
        let mut forms = Vec::with_capacity(problem.forms().len());
        forms.extend(problem.forms().map(|entry| entry.1).take_while(|_| !stop.is_raised()));
        let variables = problem.store.variable_count();
        let (mut pairs, mut size) = (Vec::new(), 0);
        let mut last_form = vec![u32::MAX; variables];
        for (position, form) in (0..).zip(&forms).take_while(|_| !stop.is_raised()) {
            form.for_each_view(&mut |view| {
                let var = view.base.index();
                size += 1;
                if !domains.is_fixed(view) && std::mem::replace(&mut last_form[var], position) != position {
                    pairs.push((var as u32, position));
                }
            });
        }
        Self {
            forms,
            domains,
            cost,
            size,
            arrays: Vec::new(),
            stop,
            occurrences: Lists::new(variables, &pairs),
        }
    }

    /// Whether the search is over, so that whatever is being set up may be left incomplete.
    pub fn should_stop(&self) -> bool {
        self.stop.is_raised()
    }

    pub fn variable_count(&self) -> usize {
        self.occurrences.len()
    }

    pub fn positions_on(&self, var: usize) -> &[u32] {
        &self.occurrences[var]
    }

    pub fn forms_on(&self, var: usize) -> impl Iterator<Item = &Form> {
        self.occurrences[var].iter().map(|&position| &self.forms[position as usize])
    }

    pub fn fixed_value(&self, var: usize) -> Option<i64> {
        let [min, max] = self.domains.bounds_of(var);
        (min == max).then_some(min)
    }

    pub fn is_boolean(&self, var: usize) -> bool {
        self.domains.bounds_of(var) == [0, 1]
    }

    /// The linear constraint at a position, if it holds unconditionally.
    #[inline(never)]
    pub fn required_sum(&self, position: usize) -> Option<&Linear> {
        if let Form::Linear(sum) = &self.forms[position]
            && (sum.guard == BoolVar::TRUE || self.domains.is_true(sum.guard))
        {
            Some(sum)
        } else {
            None
        }
    }

    /// The cost, with totals replaced by their parts down to the variables that are leaves.
    pub fn expand_cost(&self, is_leaf: &dyn Fn(usize) -> bool) -> Expansion {
        let terms = self.cost.map(|cost| (cost.base.index(), cost.factor as f64));
        self.expand(terms.into_iter().collect(), None, is_leaf)
    }

    /// Likewise for any sum that is better when less. The form that it is the `source` of is not used.
    #[inline(never)]
    pub fn expand(
        &self,
        mut open: Vec<(usize, f64)>,
        source: Option<usize>,
        is_leaf: &dyn Fn(usize) -> bool,
    ) -> Expansion {
        let mut used: FxHashSet<usize> = source.into_iter().collect();
        let (mut expansion, mut places) = (Expansion::default(), FxHashMap::default());
        while let Some((var, weight)) = open.pop() {
            if let Some(value) = self.fixed_value(var) {
                expansion.constant += weight * value as f64;
            } else if !is_leaf(var)
                && let Some((position, sum, own)) = self.sum_that_holds_up(var, weight, &used)
            {
                used.insert(position);
                let scale = weight / own as f64;
                expansion.constant += scale * sum.bound as f64;
                let parts = sum.terms.iter().filter(|term| term.1.index() != var);
                open.extend(parts.map(|&(coefficient, part)| (part.index(), -scale * coefficient as f64)));
            } else {
                let place = *places.entry(var).or_insert(expansion.terms.len());
                match expansion.terms.get_mut(place) {
                    Some(term) => term.1 += weight,
                    None => expansion.terms.push((var, weight)),
                }
            }
        }
        expansion
    }

    /// An equation on a variable, or else the only inequality that keeps `weight * var` from falling, with its
    /// position and the variable's coefficient. A Boolean is no total of a longer sum.
    fn sum_that_holds_up(
        &self,
        var: usize,
        weight: f64,
        used: &FxHashSet<usize>,
    ) -> Option<(usize, &Linear, i64)> {
        let (mut inequality, mut inequalities) = (None, 0);
        for position in self.occurrences[var].iter().map(|&position| position as usize) {
            let Some(sum) = self.required_sum(position).filter(|_| !used.contains(&position)) else {
                continue;
            };
            let Ok(place) = sum.terms.binary_search_by_key(&var, |term| term.1.index()) else { continue };
            let own = sum.terms[place].0;
            match sum.comparison {
                _ if self.is_boolean(var) && sum.terms.len() > 2 => {}
                Comparison::Equal => return Some((position, sum, own)),
                Comparison::AtMost if (own < 0) == (weight > 0.0) => {
                    (inequality, inequalities) = (Some((position, sum, own)), inequalities + 1);
                }
                _ => {}
            }
        }
        inequality.filter(|_| inequalities == 1)
    }
}
