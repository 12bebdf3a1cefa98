//! Builds the network of a circuit by probing every arc.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arcs::Arcs;
use super::dimensions::{Ownership, Tracer};
use super::network::{Budget, Network, Peak};
use crate::domain::{Atom, Relation};
use crate::form::{Comparison, Form};
use crate::graph::{Expansion, Outline};
use crate::probe::{MAX_LOCAL_TERMS, Probe};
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
    /// The variables that some arc has set or bounded.
    seen: FxHashSet<usize>,
}

impl Ledger {
    #[inline(never)]
    fn new(outline: &Outline, probe: &Probe, sum: Expansion, is_of_arc: &[bool], arcs: usize) -> Self {
        let mut ledger = Self {
            terms: FxHashMap::default(),
            base: sum.constant,
            amounts: vec![0.0; arcs],
            seen: FxHashSet::default(),
        };
        for (var, weight) in sum.terms {
            // A probe does not mention the literals of the values that are not taken.
            let untaken = outline.forms_on(var).find_map(|form| {
                if let Form::Literal { literal, atom } = form
                    && atom.relation == Relation::Equal
                    && atom.index() != var
                {
                    Some(i64::from(literal.is_negated()))
                } else {
                    None
                }
            });
            // Every arc out of a node sets its entry of a table. Taken from 0, a symmetric table stays so.
            let is_entry =
                is_of_arc[var] && outline.forms_on(var).any(|form| matches!(form, Form::DataElement { .. }));
            let usual = probe
                .value(var)
                .or(untaken)
                .or(is_entry.then_some(0))
                .unwrap_or(outline.domains.bound_of(var, usize::from(weight < 0.0)));
            ledger.base += weight * usual as f64;
            ledger.terms.insert(var, (weight, usual));
        }
        ledger
    }

    #[inline(never)]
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
                self.seen.insert(var);
            }
        }
        self.amounts[arc] = amount;
    }
}

enum Pass {
    First(Ownership),
    Second(Tracer),
}

pub(super) struct Survey {
    arcs: Arcs,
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
    pub(super) fn new(outline: &Outline, arcs: Arcs) -> Option<Self> {
        if !(3..=MAX_NODES).contains(&arcs.size()) {
            return None;
        }
        let count = arcs.size().pow(2);
        let mut probe = Probe::new(outline);
        let mut is_of_arc = vec![false; outline.variable_count()];
        match &arcs {
            Arcs::Successors { next, .. } => mark_functions(outline, next, &mut is_of_arc),
            Arcs::Booleans { atoms, .. } => atoms.iter().flatten().for_each(|&atom| {
                probe.presume_false(atom);
                is_of_arc[atom.index()] = true;
            }),
        }
        let is_leaf = |var: usize| {
            is_of_arc[var]
                || outline.forms_on(var).any(|form| {
                    matches!(
                        form,
                        Form::Element { .. }
                            | Form::DataElement { .. }
                            | Form::Literal { .. }
                            | Form::Circuit { .. }
                    )
                })
        };
        let cost = Ledger::new(outline, &probe, outline.expand_cost(&is_leaf), &is_of_arc, count);
        // The degrees of Boolean arcs would pass for budgets.
        let limited = if matches!(arcs, Arcs::Booleans { .. }) {
            Vec::new()
        } else {
            limited_sums(outline, &is_of_arc, &is_leaf)
        };
        let limited =
            limited.into_iter().map(|sum| Ledger::new(outline, &probe, sum, &is_of_arc, count)).collect();
        Some(Self {
            arcs,
            probe,
            pass: Pass::First(Ownership::default()),
            tail: 0,
            is_allowed: vec![false; count],
            cost,
            limited,
        })
    }

    pub(super) fn is_done(&self) -> bool {
        self.tail == self.arcs.size()
    }

    /// Probes the arcs out of one node.
    pub(super) fn advance(&mut self, outline: &Outline) {
        let (tail, size) = (self.tail, self.arcs.size());
        let mut focus = None;
        for head in 0..size {
            let Some(atom) = self.arcs.atom(tail, head).filter(|&atom| !outline.domains.refutes(atom)) else {
                continue;
            };
            if focus.replace(atom.index()) != Some(atom.index()) {
                self.probe.focus(outline, atom.index());
            }
            let arc = tail * size + head;
            // With Booleans, a contradiction may come of what is only presumed.
            self.is_allowed[arc] =
                self.probe.assume(outline, atom) || matches!(self.arcs, Arcs::Booleans { .. });
            if !self.is_allowed[arc] {
                continue;
            }
            match &mut self.pass {
                _ if head == tail => {}
                Pass::First(ownership) => ownership.note(&self.probe, tail, head),
                Pass::Second(tracer) => tracer.note(
                    outline,
                    &self.probe,
                    tail,
                    head,
                    atom != Atom::TRUE && outline.domains.entails(atom),
                ),
            }
            let is_owned = |var: usize| matches!(&self.pass, Pass::Second(tracer) if tracer.owns(var));
            self.limited
                .iter_mut()
                .chain([&mut self.cost])
                .for_each(|sum| sum.note(&self.probe, arc, &is_owned));
        }
        self.tail += 1;
        match &mut self.pass {
            Pass::First(ownership) if self.tail == size => {
                let is_one_term =
                    self.cost.terms.len() == 1 && self.cost.amounts.iter().all(|&amount| amount == 0.0);
                let peak =
                    self.cost.terms.iter().find(|term| is_one_term && term.1.0 > 0.0).map(|term| *term.0);
                if let Some(tracer) = std::mem::take(ownership).into_tracer(outline, size, peak) {
                    (self.pass, self.tail) = (Pass::Second(tracer), 0);
                }
            }
            _ => {}
        }
    }

    pub(super) fn into_network(self, outline: &Outline) -> Network {
        let (mut dimensions, mut peak, mut requests) = (Vec::new(), None, Vec::new());
        let mut explained = self.cost.seen;
        if let Pass::Second(tracer) = &self.pass {
            dimensions = tracer.dimensions(outline, &|var| Some(self.cost.terms.get(&var)?.0));
            let lags = tracer.peak(&dimensions);
            let term = self.cost.terms.values().next().filter(|_| !lags.is_empty());
            peak = term.map(|term| Peak { weight: term.0, lags });
            requests = tracer.requests(outline, &dimensions);
            explained.extend(self.cost.terms.keys().filter(|&&var| tracer.owns(var) || peak.is_some()));
        }
        let limited = self.limited.into_iter().filter(|sum| sum.amounts.iter().any(|&amount| amount != 0.0));
        Network {
            explains_cost: explained.len() == self.cost.terms.len(),
            budgets: limited.map(|sum| Budget { amounts: sum.amounts, limit: -sum.base }).collect(),
            arcs: self.arcs,
            is_allowed: self.is_allowed,
            costs: self.cost.amounts,
            dimensions,
            peak,
            requests,
        }
    }
}

/// Marks the variables that are functions of one successor.
fn mark_functions(outline: &Outline, next: &[Affine], is_of_arc: &mut [bool]) {
    for form in next.iter().flat_map(|x| outline.forms_on(x.base.index())) {
        match form {
            Form::DataElement { result, .. } => is_of_arc[result.base.index()] = true,
            Form::Literal { literal, .. } => is_of_arc[literal.atom().index()] = true,
            Form::Linear(_)
            | Form::Clause(_)
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Maximum { .. }
            | Form::Element { .. }
            | Form::AllDifferent { .. }
            | Form::Circuit { .. }
            | Form::Inverse { .. }
            | Form::Table { .. }
            | Form::Regular { .. }
            | Form::Lex { .. }
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::BinPacking { .. }
            | Form::Cumulative { .. }
            | Form::Disjunctive { .. }
            | Form::Transits { .. }
            | Form::Opaque { .. } => {}
        }
    }
}

/// Long sums over the arcs that the domains do not keep within their bounds, less those bounds.
fn limited_sums(outline: &Outline, is_of_arc: &[bool], is_leaf: &dyn Fn(usize) -> bool) -> Vec<Expansion> {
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
            // The sum can bind if it does with each arc term at its greatest and each other term at its least.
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
