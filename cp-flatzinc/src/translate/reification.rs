//! Makes a half-reified comparison a fully reified one, where that loses no solution.
//!
//! MiniZinc writes `b -> c` where nothing is gained by a false `b`. But `b <-> c` needs no decision on `b`, lets
//! equal and opposite comparisons share one Boolean, and on a single variable is a literal that costs nothing.
//! If making `b` true can break no constraint but `b -> c`, any solution stays one when `b` takes the value of `c`.

use super::views::Link;
use crate::program::{Constraint, Control, Goal, Instance, Predicate, Program, Relation, Term};

/// For each root, how many things could be spoilt by lowering it, and by raising it.
struct Locks<'a> {
    links: &'a [Link],
    counts: Vec<[u32; 2]>,
}

impl Locks<'_> {
    /// The count for raising a term, or else for lowering it.
    fn count(&mut self, term: Term, is_raised: bool) -> Option<&mut u32> {
        let link = self.links[term.variable()?];
        Some(&mut self.counts[link.root][usize::from(is_raised == (link.factor > 0))])
    }

    fn lock(&mut self, term: Term, is_raised: bool) {
        if let Some(count) = self.count(term, is_raised) {
            *count = count.saturating_add(1);
        }
    }

    fn lock_both_ways(&mut self, term: Term) {
        self.lock(term, false);
        self.lock(term, true);
    }

    fn add(&mut self, program: &Program, constraint: &Constraint) {
        let arguments = program.arguments_of(constraint);
        match constraint.control {
            Control::Always => {}
            Control::If(guard) => self.lock(guard, true),
            Control::Iff(truth) => {
                return program.flatten(arguments).chain([truth]).for_each(|term| self.lock_both_ways(term));
            }
        }
        match (constraint.predicate, program.as_linear(constraint)) {
            (_, Some((terms, Relation::LessEqual | Relation::Less))) => {
                terms.into_iter().for_each(|(coefficient, term)| self.lock(term, coefficient > 0));
            }
            (Predicate::All | Predicate::Any, _) => {
                program.flatten(arguments).for_each(|term| self.lock(term, false))
            }
            (Predicate::Clause, _) => {
                program.flatten(&arguments[..1]).for_each(|term| self.lock(term, false));
                program.flatten(&arguments[1..]).for_each(|term| self.lock(term, true));
            }
            _ => program.flatten(arguments).for_each(|term| self.lock_both_ways(term)),
        }
    }
}

/// If the search `enumerates`, each value of a shown Boolean matters.
pub fn complete_reifications(program: &Program, instance: &mut Instance, links: &[Link], enumerates: bool) {
    if !instance.constraints.iter().any(|constraint| matches!(constraint.control, Control::If(_))) {
        return;
    }
    let mut locks = Locks { links, counts: vec![[0; 2]; links.len()] };
    instance.constraints.iter().for_each(|constraint| locks.add(program, constraint));
    match program.goal {
        Goal::Satisfy => {}
        Goal::Minimize(term) => locks.lock(term, true),
        Goal::Maximize(term) => locks.lock(term, false),
    }
    let kept = program.shown_terms().filter(|_| enumerates).chain(program.phased_terms());
    kept.for_each(|term| locks.lock_both_ways(term));
    for constraint in &mut instance.constraints {
        if let Control::If(guard @ Term::Variable(index)) = constraint.control
            && constraint.predicate.is_comparison()
            && instance.domains[links[index].root].size() == 2
            && locks.count(guard, true).is_some_and(|count| *count == 1)
        {
            constraint.control = Control::Iff(guard);
            // Each root then moves in one direction only, so the moves of all the roots come to an end.
            locks.lock(guard, false);
        }
    }
}
