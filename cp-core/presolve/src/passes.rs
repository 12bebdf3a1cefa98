//! The order of the passes.

use super::occurrences::Occurrences;
use super::postsolve::Postsolve;
use super::presolver::{Halt, Outcome, Presolver};
use super::request::Request;
use super::stats::PresolveStats;
use crate::encode::Problem;
use crate::form::Form;
use crate::propagation::Owner;

/// Fixing one variable by dominance can unlock another. Each round reads the whole model, and later ones find little.
const DOMINANCE_ROUNDS: usize = 4;

/// A smaller problem, the way back from it, and what was done. `None` if the problem is to be searched as it is:
/// a user's propagator can see its variables, a rewritten constraint could overflow, or the search was stopped.
pub fn presolve(problem: &Problem, request: &Request<'_>) -> Option<(Problem, Postsolve, PresolveStats)> {
    let mut presolver = Presolver::new(request, &problem.store);
    let variables = presolver.open_variables();
    for (owner, form) in problem.forms() {
        if !form.can_be_restated() || presolver.check_stop().is_err() {
            return None;
        }
        presolver.load(owner, form);
    }
    let constraints = presolver.forms.len() as u64;
    match presolver.reduce() {
        Ok(()) => {}
        Err(Halt::Abandoned) => return None,
        Err(Halt::Infeasible) => {
            presolver.forms.clear();
            presolver.forms.push(Some(Form::Clause(Default::default())));
            presolver.owners = vec![Owner(0)];
        }
    }
    let views = (0..problem.store.variable_count()).map(|var| presolver.survivor(var));
    let views = views.collect::<Outcome<_>>().ok()?;
    let mut stats = presolver.stats;
    stats.variables = (variables, presolver.open_variables());
    stats.constraints = (constraints, presolver.live().count() as u64);
    let forms = std::mem::take(&mut presolver.forms).into_iter().enumerate();
    let reduced = presolver.to_problem(&mut forms.filter_map(|(id, form)| Some((id, form?)))).ok()?;
    Some((reduced, Postsolve { steps: presolver.steps, views }, stats))
}

impl Presolver<'_> {
    fn open_variables(&self) -> u64 {
        (0..self.domains.len()).filter(|&var| self.is_open(var)).count() as u64
    }

    /// Runs a pass that reads the occurrences of variables, and simplifies after it. The occurrences are
    /// found anew only if the model has changed since they were last found.
    fn run<T>(
        &mut self,
        occurrences: &mut Option<(u64, Occurrences)>,
        pass: impl FnOnce(&mut Self, &Occurrences) -> Outcome<T>,
    ) -> Outcome<T> {
        self.check_stop()?;
        let current = occurrences.take().filter(|known| known.0 == self.changes);
        let known = occurrences.insert(current.unwrap_or_else(|| (self.changes, Occurrences::new(self))));
        let result = pass(self, &known.1)?;
        self.simplify().map(|()| result)
    }

    fn merge(&mut self) -> Outcome {
        let exclusions = self.merge_duplicates()?;
        self.equate_literals(&exclusions)?;
        self.simplify()
    }

    fn reduce(&mut self) -> Outcome {
        let (request, known) = (self.request, &mut None);
        // Ten visits of each argument settle all but the models whose bounds creep.
        self.deductions = self.budget(10);
        request.given.iter().try_for_each(|&atom| self.enforce(atom))?;
        self.simplify()?;
        self.combine_equations()?;
        self.simplify()?;
        let open = self.open_variables();
        self.merge()?;
        if self.open_variables() != open {
            // Equal guards make more sums comparable.
            self.merge()?;
        }
        self.run(known, Self::expand_objective)?;
        // Symmetry comes before the greedy and the budgeted passes, which treat like parts of a model unlike.
        if request.wants_one {
            for _ in 0..DOMINANCE_ROUNDS {
                if !self.run(known, Self::fix_dominated)? {
                    break;
                }
            }
            let changes = self.changes;
            self.run(known, Self::break_value_symmetry)?;
            if self.changes == changes {
                self.run(known, Self::break_row_symmetry)?;
            }
            if self.run(known, Self::complete_reifications)? {
                self.merge()?;
            }
        }
        let open = self.open_variables();
        self.probe()?;
        self.simplify()?;
        if self.open_variables() != open {
            self.merge()?;
        }
        self.drop_subsumed_clauses();
        self.find_at_most_ones()?;
        self.find_exactly_ones()?;
        self.check_stop()?;
        self.find_all_different();
        self.simplify()?;
        self.run(known, Self::find_machines)?;
        self.run(known, Self::eliminate_slacks)?;
        if request.wants_one {
            self.run(known, Self::halve_reifications)?;
            self.run(known, Self::fix_dominated)?;
        }
        if request.learns {
            self.run(known, Self::inline_atoms)?;
        }
        Ok(())
    }
}
