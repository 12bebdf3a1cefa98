//! The relaxation as a propagator: it solves the current node, and passes what that proves to the learner.

use super::cuts::Separator;
use super::program::{Basis, Change, Program};
use super::proof::Proof;
use super::sifting::Sifting;
use super::simplex::{Entry, Limits, Status};
use crate::learning::{Learner, Settled};
use crate::view::View;

/// The simplex hands control back after so many entries visited, a millisecond or two, so that turns stay short.
const SLICE: u64 = 1_000_000;
/// Below the root, a node's solve is abandoned after this many slices, and subtours are added only so many times.
const MAX_SLICES: u32 = 200;
const MAX_SUBTOUR_ROUNDS: u32 = 20;
/// While the root is being solved, its bound is proved after every so many slices.
const SLICES_PER_BOUND: u32 = 16;
/// If the exact bound is this much below the simplex's objective, the perturbation of the costs is too coarse.
const MAX_LOSS: f64 = 0.3;
/// The work of each kind of cut at a node below the root, in nanoseconds.
const NODE_CUT_WORK: u64 = 300_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Unsolved,
    /// Part of the way through a node: so many slices, and rounds of subtours.
    Solving(u32, u32),
    /// Done, for this ceiling on the objective.
    Solved(Option<i64>),
}

pub(super) struct Relaxation {
    pub(super) program: Program,
    pub(super) separator: Separator,
    pub(super) proof: Proof,
    sifting: Sifting,
    multipliers: Vec<Entry>,
    stage: Stage,
    /// Of a solved node: whether the program's values are its optimum, and the least objective that is proved.
    pub(super) is_optimal: bool,
    pub(super) bound: i64,
    /// How many nodes it has closed.
    pub(super) conflicts: u64,
    slice: u64,
    /// While the simplex works below the root, the basis that it had there.
    root_basis: Option<Basis>,
}

impl Relaxation {
    pub(super) fn new(program: Program, separator: Separator, has_tiny_limits: bool) -> Self {
        Self {
            program,
            separator,
            proof: Proof::default(),
            sifting: Sifting::new(has_tiny_limits),
            multipliers: Vec::new(),
            stage: Stage::Unsolved,
            is_optimal: false,
            bound: i64::MIN,
            conflicts: 0,
            slice: if has_tiny_limits { 300 } else { SLICE },
            root_basis: None,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.program.work() + self.separator.work()
    }

    /// The last solution no longer stands, since rows were added.
    pub(super) fn invalidate(&mut self) {
        self.stage = Stage::Unsolved;
    }

    /// Whether the last solve was of the root.
    pub(super) fn is_at_root(&self) -> bool {
        self.root_basis.is_none()
    }

    /// Lets the next solve, which is below the root, start from a basis.
    pub(super) fn start_from(&mut self, basis: &Basis) {
        self.root_basis.get_or_insert_with(|| self.program.basis());
        self.program.start_from(basis);
        self.invalidate();
    }

    /// One round of the cheaper cuts at a solved node. Tells whether it added any.
    pub(super) fn cut_node(&mut self, learner: &mut Learner) -> bool {
        let has_cuts =
            learner.depth() > 0 && self.separator.round(&mut self.program, learner, false, NODE_CUT_WORK);
        if has_cuts {
            self.invalidate();
        }
        has_cuts
    }

    fn limits(&self, ceiling: Option<i64>, iterations: u64) -> Limits {
        // Just above the ceiling, by enough that the exact bound is above it too.
        let cutoff = ceiling.map_or(f64::INFINITY, |most| most as f64 + 1e-3 + 1e-11 * (most as f64).abs());
        Limits { iterations, work: self.slice, cutoff }
    }

    /// Works on the current node. `None` once it is solved and nothing more follows; else what the learner must know.
    pub(super) fn propagate(&mut self, learner: &mut Learner) -> Option<Settled> {
        let store = learner.space.store();
        if learner.depth() > 0 {
            self.root_basis.get_or_insert_with(|| self.program.basis());
        } else if let Some(basis) = self.root_basis.take() {
            self.program.start_from(&basis);
            self.invalidate();
        }
        let (change, ceiling) = (self.program.follow(store), self.program.ceiling(store));
        let (slices, mut rounds) = match self.stage {
            Stage::Solved(last) if last == ceiling && change == Change::Harmless => return None,
            Stage::Solving(slices, rounds) if change == Change::Harmless => (slices, rounds),
            _ => {
                self.program.age_rows();
                self.sifting.note_node();
                (0, 0)
            }
        };
        let (mut limits, start, is_root) =
            (self.limits(ceiling, u64::MAX), self.work(), learner.depth() == 0);
        (self.stage, self.is_optimal, self.bound) = (Stage::Unsolved, false, i64::MIN);
        loop {
            let status = self.program.solve(limits);
            if status == Status::Optimal && self.sifting.is_due(&self.program) {
                self.program.simplex.duals(&mut self.multipliers);
                self.proof.combine(&mut self.program, &self.multipliers, true);
                self.sifting.sift(&mut self.program, &self.proof);
            }
            let goes_on = match status {
                Status::Stopped => is_root || slices < MAX_SLICES,
                Status::Optimal => {
                    self.program.activate_violated()
                        || (is_root || rounds < MAX_SUBTOUR_ROUNDS) && {
                            rounds += 1;
                            self.separator.cut_subtours(&mut self.program, is_root)
                        }
                }
                Status::Infeasible | Status::Cutoff => false,
            };
            if goes_on && (status == Status::Stopped || self.work() - start > self.slice) {
                self.stage = Stage::Solving(slices + 1, rounds);
                let is_due = is_root && status == Status::Stopped && slices % SLICES_PER_BOUND == 1;
                return is_due.then(|| self.raise_cost_early(learner)).flatten().or(Some(Settled::Fixpoint));
            } else if goes_on {
                continue;
            }
            if status == Status::Infeasible {
                self.program.simplex.ray(&mut self.multipliers);
            } else if ceiling.is_some() {
                self.program.simplex.duals(&mut self.multipliers);
            } else {
                (self.stage, self.is_optimal) = (Stage::Solved(None), status == Status::Optimal);
                return None;
            }
            if let Some(settled) = self.refute(status, learner) {
                return Some(settled);
            }
            let (bound, objective) = (self.proof.bound(), self.program.objective);
            match status {
                _ if status != Status::Stopped && self.sifting.wake(&mut self.program, &self.proof) => {
                    if self.work() - start > self.slice {
                        self.stage = Stage::Solving(slices + 1, rounds);
                        return Some(Settled::Fixpoint);
                    }
                }
                Status::Cutoff => limits.cutoff = f64::INFINITY,
                Status::Optimal
                    if (bound as f64) < objective - MAX_LOSS - 1e-10 * objective.abs()
                        && self.program.simplex.sharpen() => {}
                _ => {
                    (self.stage, self.is_optimal) = (Stage::Solved(ceiling), status == Status::Optimal);
                    self.bound = bound;
                    return self.narrow(learner);
                }
            }
        }
    }

    /// Combines the multipliers of a solve, and fails the node if they prove it empty.
    fn refute(&mut self, status: Status, learner: &mut Learner) -> Option<Settled> {
        self.proof.combine(&mut self.program, &self.multipliers, status != Status::Infeasible);
        let reason = self.proof.conflict(&mut self.program, learner.space.store())?;
        (self.conflicts, self.stage) = (self.conflicts + 1, Stage::Unsolved);
        Some(learner.fail(reason))
    }

    /// Fixes columns by their reduced costs, and at the root raises the cost.
    fn narrow(&mut self, learner: &mut Learner) -> Option<Settled> {
        let has_fixed = self.proof.fix_columns(&mut self.program, learner);
        let raised = if learner.depth() == 0 { self.raise_cost(self.bound, learner) } else { None };
        raised.or(has_fixed.then_some(Settled::Fixpoint))
    }

    /// States the bound of a root that is not solved yet. Any multipliers give one, and those of the dual simplex give
    /// most of the final bound long before a large, degenerate program is solved.
    fn raise_cost_early(&mut self, learner: &mut Learner) -> Option<Settled> {
        self.program.simplex.duals(&mut self.multipliers);
        self.proof.combine(&mut self.program, &self.multipliers, true);
        self.raise_cost(self.proof.bound(), learner)
    }

    /// States at the root that the objective is at least `bound`.
    pub(super) fn raise_cost(&self, bound: i64, learner: &mut Learner) -> Option<Settled> {
        let atom = self.program.cost()?.at_least(self.program.cost_at(bound));
        (!learner.space.store().entails(atom)).then(|| learner.imply(atom, &[]).unwrap_or(Settled::Fixpoint))
    }

    /// About how much the objective rises if a fractional column is rounded down (`side` 0) or up.
    ///
    /// # Errors
    /// What the learner must know, if that branch proves empty and the node narrows or fails.
    pub(super) fn probe(
        &mut self,
        column: usize,
        side: usize,
        iterations: u64,
        learner: &mut Learner,
    ) -> Result<f64, Settled> {
        let program = &mut self.program;
        let (ceiling, value) = (program.ceiling(learner.space.store()), program.values[column]);
        let mut bounds = program.local[column].map(|bound| bound as f64);
        bounds[1 - side] = value.floor() + side as f64;
        let limits = self.limits(ceiling, iterations);
        let (status, rise) = self.program.simplex.probe(column, bounds, limits, &mut self.multipliers);
        if matches!(status, Status::Optimal | Status::Stopped) {
            return Ok(rise.max(0.0));
        }
        // Over the node's own bounds, the same multipliers rule the branch out by its reduced cost.
        if let Some(settled) = self.refute(status, learner) {
            return Err(settled);
        }
        if self.proof.fix_columns(&mut self.program, learner) {
            return Err(Settled::Fixpoint);
        }
        Ok(rise.max(ceiling.map_or(1.0, |most| most as f64 - self.program.objective)))
    }
}
