//! Builds the network of a circuit by probing every arc, a few at a time.

use rustc_hash::FxHashMap;

use super::dimensions::{Ownership, Tracer};
use super::network::{Budget, Network};
use super::probe::{MAX_LOCAL_TERMS, Probe};
use crate::domain::Relation;
use crate::form::{Comparison, Form};
use crate::local_search::outline::{Expansion, Outline};
use crate::view::Affine;

/// The most nodes, for tables by arc to stay below 100 MB each.
const MAX_NODES: usize = 3000;

/// The most sums that are tried as budgets. Each takes a table by arc.
const MAX_BUDGETS: usize = 3;

/// A sum, as it is shared out among the arcs.
struct Ledger {
    /// For each variable, its weight and the value that it is taken to have unless an arc says otherwise.
    terms: FxHashMap<usize, (f64, i64)>,
    /// The sum at those values.
    base: f64,
    amounts: Vec<f64>,
}

impl Ledger {
    fn new(outline: &Outline, sum: Expansion, arcs: usize) -> Self {
        let mut ledger = Self { terms: FxHashMap::default(), base: sum.constant, amounts: vec![0.0; arcs] };
        for (var, weight) in sum.terms {
            // A probe does not mention the literals of the values that are not taken.
            let untaken = outline.forms_on(var).find_map(|form| match form {
                Form::Literal { literal, atom }
                    if atom.relation == Relation::Equal && atom.index() != var =>
                {
                    Some(i64::from(literal.is_negated()))
                }
                _ => None,
            });
            let usual = untaken.unwrap_or(outline.domains.bound_of(var, usize::from(weight < 0.0)));
            ledger.base += weight * usual as f64;
            ledger.terms.insert(var, (weight, usual));
        }
        ledger
    }

    fn note(&mut self, probe: &Probe, arc: usize, is_excluded: &dyn Fn(usize) -> bool) {
        let assigned = probe.assigned.iter().filter_map(|&var| Some((var, probe.value(var)?, None)));
        let floors =
            probe.floors.iter().enumerate().filter(|&(place, floor)| !probe.floors[..place].contains(floor));
        let bounded = floors.map(|(_, &(x, floor))| {
            (x.var(), if x.is_opposite() { -floor } else { floor }, Some(x.is_opposite()))
        });
        let mut amount = 0.0;
        for (var, value, is_ceiling) in assigned.chain(bounded) {
            if let Some(&(weight, usual)) = self.terms.get(&var)
                && is_ceiling
                    .is_none_or(|is_ceiling| is_ceiling == (weight < 0.0) && probe.value(var).is_none())
                && !is_excluded(var)
            {
                amount += weight * (value - usual) as f64;
            }
        }
        self.amounts[arc] = amount;
    }
}

enum Pass {
    First(Ownership),
    Second(Tracer),
}

pub(in crate::local_search) struct Survey {
    next: Vec<Affine>,
    is_partial: bool,
    probe: Probe,
    pass: Pass,
    /// The node whose arcs come next.
    tail: usize,
    is_allowed: Vec<bool>,
    cost: Ledger,
    /// Sums that must not exceed zero.
    limited: Vec<Ledger>,
}

impl Survey {
    /// `None` if the circuit is too small to search or too large to tabulate.
    pub(in crate::local_search) fn new(outline: &Outline, next: &[Affine], is_partial: bool) -> Option<Self> {
        if !(3..=MAX_NODES).contains(&next.len()) {
            return None;
        }
        let arcs = next.len() * next.len();
        let is_leaf = |var: usize| {
            outline.forms_on(var).any(|form| {
                matches!(
                    form,
                    Form::Element { .. }
                        | Form::DataElement { .. }
                        | Form::Literal { .. }
                        | Form::Circuit { .. }
                        | Form::Transits { .. }
                )
            })
        };
        let cost = Ledger::new(outline, outline.expand_cost(&is_leaf), arcs);
        let limited = limited_sums(outline, next, &is_leaf);
        Some(Self {
            next: next.to_vec(),
            is_partial,
            probe: Probe::new(outline),
            pass: Pass::First(Ownership::default()),
            tail: 0,
            is_allowed: vec![false; arcs],
            cost,
            limited: limited.into_iter().map(|sum| Ledger::new(outline, sum, arcs)).collect(),
        })
    }

    pub(in crate::local_search) fn is_done(&self) -> bool {
        self.tail == self.next.len()
    }

    /// Probes the arcs out of one node, and returns the work done.
    pub(in crate::local_search) fn advance(&mut self, outline: &Outline) -> u64 {
        let (tail, size) = (self.tail, self.next.len());
        let (x, domains) = (self.next[tail], &outline.domains);
        self.probe.focus(outline, x.base.index());
        for head in
            (0..size).filter(|&head| domains.contains(x, head as i64) && (self.is_partial || head != tail))
        {
            let arc = tail * size + head;
            self.is_allowed[arc] = self.probe.assume(outline, tail, x, head as i64);
            if !self.is_allowed[arc] {
                continue;
            }
            match &mut self.pass {
                _ if head == tail => {}
                Pass::First(ownership) => ownership.note(&self.probe, tail, head),
                Pass::Second(tracer) => tracer.note(outline, &self.probe, tail, head, domains.is_fixed(x)),
            }
            let is_owned = |var: usize| matches!(&self.pass, Pass::Second(tracer) if tracer.owns(var));
            self.limited
                .iter_mut()
                .chain([&mut self.cost])
                .for_each(|sum| sum.note(&self.probe, arc, &is_owned));
        }
        let mut work = 20 * std::mem::take(&mut self.probe.visits) + 60 * size as u64;
        self.tail += 1;
        match &mut self.pass {
            Pass::Second(tracer) => work += 50 * std::mem::take(&mut tracer.steps),
            Pass::First(ownership) if self.tail == size => {
                if let Some(tracer) = std::mem::take(ownership).into_tracer(outline, size) {
                    (self.pass, self.tail) = (Pass::Second(tracer), 0);
                }
            }
            Pass::First(_) => {}
        }
        work
    }

    pub(in crate::local_search) fn into_network(self, outline: &Outline) -> Network {
        let weights = self.cost.terms.iter().map(|(&var, term)| (var, term.0)).collect();
        let dimensions = match self.pass {
            Pass::First(_) => Vec::new(),
            Pass::Second(tracer) => tracer.into_dimensions(outline, &weights),
        };
        let limited = self.limited.into_iter().filter(|sum| sum.amounts.iter().any(|&amount| amount != 0.0));
        let budgets = limited.map(|sum| Budget { amounts: sum.amounts, limit: -sum.base }).collect();
        Network::new(self.next, self.is_allowed, self.cost.amounts, dimensions, budgets)
    }
}

/// Long sums of functions of the successors that the domains do not keep within their bounds, less those bounds.
fn limited_sums(outline: &Outline, next: &[Affine], is_leaf: &dyn Fn(usize) -> bool) -> Vec<Expansion> {
    let mut is_of_arc = vec![false; outline.variable_count()];
    for form in next.iter().flat_map(|x| outline.forms_on(x.base.index())) {
        match form {
            Form::DataElement { result, .. } => is_of_arc[result.base.index()] = true,
            Form::Literal { literal, .. } => is_of_arc[literal.atom().index()] = true,
            _ => {}
        }
    }
    let mut sums = Vec::new();
    for position in 0..outline.forms.len() {
        let Some(sum) = outline.required_sum(position).filter(|sum| sum.terms.len() > MAX_LOCAL_TERMS) else {
            continue;
        };
        let signs: &[f64] = match sum.comparison {
            Comparison::AtMost => &[1.0],
            Comparison::Equal => &[1.0, -1.0],
            Comparison::NotEqual => &[],
        };
        for sign in signs {
            if sums.len() == MAX_BUDGETS {
                return sums;
            }
            let terms = sum.terms.iter().map(|term| (term.1.index(), sign * term.0 as f64)).collect();
            let is_total = |var: usize| !is_of_arc[var] && sum.comparison == Comparison::Equal;
            let mut expansion = outline.expand(terms, Some(position), &|var| is_total(var) || is_leaf(var));
            expansion.constant -= sign * sum.bound as f64;
            // The arcs do their worst, and the rest, such as the total of an equation, its best.
            let extreme = |&(var, weight): &(usize, f64)| {
                weight * outline.domains.bound_of(var, usize::from((weight > 0.0) == is_of_arc[var])) as f64
            };
            let on_arcs = expansion.terms.iter().filter(|term| is_of_arc[term.0]).count();
            if on_arcs + 1 >= expansion.terms.len()
                && expansion.constant + expansion.terms.iter().map(extreme).sum::<f64>() > 0.0
            {
                sums.push(expansion);
            }
        }
    }
    sums
}
