//! Branch and cut over a learner: which of the tree, the heuristics and the learner's own choices decides next.

use super::heuristics::{Dive, Fixings, Heuristics};
use super::payoff::{Costs, payoff};
use super::pseudo_costs::PseudoCosts;
use super::root::Root;
use super::tree::{Step, Tree};
use crate::build::{Routes, relax};
use crate::cuts::Separator;
use crate::domain::Atom;
use crate::encode::Problem;
use crate::learning::{Learner, Settled};
use crate::node::Relaxation;
use crate::program::Program;
use crate::view::Affine;

/// The work of the heuristics for each unit of the tree's: the least, and what a success raises it to.
const LEAST_DIVING: f64 = 0.15;
const MOST_DIVING: f64 = 0.35;
/// A dive may take this much work, in nanoseconds, beyond a share of the work so far. The first, which delays the
/// cuts, gets less.
const FIRST_DIVE_WORK: u64 = 4_000_000;
const DIVE_WORK: u64 = 10_000_000;
/// A bound is passed on when it closes one part in so many of the gap.
const NEWSWORTHY: i64 = 16;
/// The share of the tree's work that may go to cuts below the root.
const CUT_SHARE: f64 = 0.2;
/// A tree is young while it has taken less than this many times the work of the root.
const YOUNG_TREE: u64 = 10;
/// Branching counts as blind if it raises the objective less often than this.
const LEAST_SUCCESS: f64 = 0.15;

/// What a search by branch and cut is to do.
#[derive(Clone, Copy, Default)]
pub struct Setup {
    /// What is minimized.
    pub cost: Option<Affine>,
    /// How many of the learner's first decisions are assumptions.
    pub assumptions: usize,
    pub seed: u64,
    /// Whether the heuristics get most of the work, as suits a second thread.
    pub favours_solutions: bool,
    /// For tests: short slices and few rounds, so that small models take every path.
    pub has_tiny_limits: bool,
}

/// Who decides.
enum Mode {
    Tree,
    Dive(Dive),
    /// The learner, by activity, until so much work is done. The relaxation only prunes.
    Activity {
        work_limit: u64,
    },
}

/// The work so far of each mode, and of strong branching and cuts within the tree's.
#[derive(Default)]
struct Accounts {
    tree: u64,
    probes: u64,
    cuts: u64,
    dives: u64,
    activity: u64,
    /// What the relaxation has taken while the learner decided, and what it has earned there.
    pruning: u64,
    pruning_credit: u64,
    /// The work of both learner and relaxation when the accounts were last brought up to date.
    total: u64,
}

pub struct BranchAndCut {
    pub(crate) relaxation: Relaxation,
    root: Root,
    tree: Tree,
    pseudo_costs: PseudoCosts,
    heuristics: Heuristics,
    mode: Mode,
    /// The number of assumptions, which are the first decisions.
    base: usize,
    /// While a solution of the relaxation is being completed, without it.
    rounding: Option<Fixings>,
    /// The objective of the last solution that could not be completed.
    unroundable: Option<f64>,
    decision: Option<Atom>,
    /// The learner's depth at the next call, unless it jumps back.
    expected_depth: usize,
    /// Whether the first dive has been made, and whether there has been a round of cuts since the last branch.
    has_dived: bool,
    has_cut_leaf: bool,
    /// The heuristics' share of the work, and what they may still spend.
    diving_share: f64,
    diving_credit: f64,
    /// A factor on that share, by which the searches of several threads differ.
    eagerness: f64,
    accounts: Accounts,
    setup_work: u64,
    /// All conflicts, the relaxation's included.
    conflicts: u64,
    costs: Option<Costs>,
    /// The root's solution by variable, until it is taken, and the number of variables.
    point: Option<Vec<f64>>,
    variables: usize,
}

impl BranchAndCut {
    /// For a learner at a fixpoint of its root. `None` if the problem has no rows, or the search is stopped first.
    pub fn new(problem: &Problem, fleets: &[Routes], learner: &Learner, setup: Setup) -> Option<Self> {
        let Setup { cost, assumptions, seed, has_tiny_limits, .. } = setup;
        let (model, setup_work) =
            relax(problem, fleets, learner.space.store(), cost, &learner.space.core.stop)?;
        if model.rows.is_empty() && model.machines.is_empty() {
            return None;
        }
        let columns = model.bounds.len();
        let program = Program::new(model.meanings, model.bounds, model.rows, &model.objective, cost);
        let first = program.cost().map(|cost| learner.space.store().min(cost) as f64);
        let costs = first.map(|first| Costs { first, least: first, most: first });
        let separator = Separator::new(model.tours, model.machines, model.makespan, seed);
        Some(Self {
            relaxation: Relaxation::new(program, separator, has_tiny_limits),
            root: Root::new(has_tiny_limits),
            tree: Tree::new(assumptions),
            pseudo_costs: PseudoCosts::new(columns),
            heuristics: Heuristics::new(columns, seed),
            mode: Mode::Tree,
            base: assumptions,
            rounding: None,
            unroundable: None,
            decision: None,
            expected_depth: 0,
            has_dived: false,
            has_cut_leaf: false,
            diving_share: MOST_DIVING,
            diving_credit: 0.0,
            eagerness: if setup.favours_solutions { 8.0 } else { 1.0 },
            accounts: Accounts::default(),
            conflicts: 0,
            costs,
            point: None,
            variables: problem.store.variable_count(),
            setup_work,
        })
    }

    /// In nanoseconds, apart from the learner's.
    pub fn work(&self) -> u64 {
        self.setup_work + self.relaxation.work()
    }

    /// How well the relaxation suits the problem, as a factor on its share of the time.
    pub fn payoff(&self) -> f64 {
        let tightness = self.costs.map_or(0.0, |costs| costs.tightness(self.heuristics.has_solution()));
        payoff([self.relaxation.conflicts, self.conflicts], self.work(), tightness, self.pseudo_costs.success)
    }

    /// The root's solution by variable, if it is new since the last call. A variable that it says nothing of is NaN.
    pub fn take_point(&mut self) -> Option<Vec<f64>> {
        self.point.take()
    }

    /// Takes its turn at a fixpoint. `None` if the search may go on to the next [decision](Self::decision);
    /// else the learner has changed, and must settle first.
    pub fn propagate(&mut self, learner: &mut Learner) -> Option<Settled> {
        let depth = learner.depth();
        self.tree.follow(depth);
        if depth < self.expected_depth {
            self.rounding = None;
            if let Mode::Dive(dive) = &mut self.mode {
                self.relaxation.program.own_work += dive.fixings.rewind();
            }
        }
        self.settle_accounts(learner, false);
        let result = self
            .visit_root(learner)
            .and_then(|()| if depth < self.base { Ok(None) } else { self.choose(learner) });
        self.decision = result.unwrap_or(None);
        self.expected_depth = depth + usize::from(result.is_ok());
        result.err()
    }

    /// The decision that `propagate` has chosen, or `None` to leave it to the search.
    pub fn decision(&mut self) -> Option<Atom> {
        self.decision.take()
    }

    /// No solution has the first `depth` decisions.
    pub fn on_conflict(&mut self, depth: usize) {
        self.conflicts += 1;
        self.tree.close_at(depth);
        self.rounding = None;
        if let Mode::Dive(dive) = &mut self.mode {
            dive.conflicts_left = dive.conflicts_left.saturating_sub(1);
            if dive.kind.is_neighbourhood() && dive.fixed_depth.is_some_and(|fixed| depth <= fixed) {
                self.end_dive(true);
            }
        }
    }

    pub fn on_restart(&mut self) {
        self.tree.leave_path();
    }

    pub fn on_solution(&mut self, values: &[i64]) {
        self.heuristics.adopt(values, &mut self.relaxation.program);
        if self.rounding.take().is_some() {
            self.unroundable = None;
            if let Mode::Dive(dive) = &mut self.mode {
                dive.has_improved = true;
                self.diving_share = MOST_DIVING;
                if !dive.kind.is_neighbourhood() {
                    self.end_dive(false);
                }
            }
        }
    }

    /// Charges the work since the last call to the root or to the present mode.
    #[inline(never)]
    fn settle_accounts(&mut self, learner: &Learner, is_root: bool) {
        let accounts = &mut self.accounts;
        let total = self.relaxation.work() + learner.work();
        let spent = total - std::mem::replace(&mut accounts.total, total);
        *match self.mode {
            _ if is_root => &mut self.root.work,
            Mode::Tree => &mut accounts.tree,
            Mode::Dive(_) => &mut accounts.dives,
            Mode::Activity { .. } => &mut accounts.activity,
        } += spent;
        match &mut self.mode {
            Mode::Dive(dive) if !is_root => {
                dive.work += spent;
                self.diving_credit -= spent as f64;
            }
            _ => self.diving_credit += spent as f64 * self.diving_share * self.eagerness,
        }
    }

    fn visit_root(&mut self, learner: &mut Learner) -> Result<(), Settled> {
        if learner.depth() > 0 {
            return Ok(());
        }
        let result = self.work_at_root(learner);
        if self.relaxation.is_at_root() {
            self.tree.note_cold();
        }
        self.settle_accounts(learner, true);
        let program = &self.relaxation.program;
        if let (Some(costs), Some(cost)) = (&mut self.costs, program.cost()) {
            costs.most = learner.root_store().max(cost) as f64;
            let own = program.cost_at(self.root.bound.max(self.tree.bound())) as f64;
            costs.least = own.min(costs.most).max(costs.first);
        }
        result
    }

    fn work_at_root(&mut self, learner: &mut Learner) -> Result<(), Settled> {
        let relaxation = &mut self.relaxation;
        if self.root.solve(relaxation, learner)?
            && relaxation.is_optimal
            && relaxation.program.cost().is_some()
        {
            self.point = Some(relaxation.program.point(self.variables));
            for column in relaxation.program.open.iter().map(|&column| column as usize) {
                self.heuristics.reduced_costs[column] = relaxation.proof.reduced_cost(column).abs();
            }
        }
        if self.base == 0 {
            relaxation.raise_cost(self.tree.bound(), learner).map_or(Ok(()), Err)?;
        }
        // One dive goes before the cuts: it is cheapest now, and its solution lets reduced costs fix columns.
        if !std::mem::replace(&mut self.has_dived, true) && relaxation.is_optimal {
            self.start_dive(FIRST_DIVE_WORK + self.root.work / 2);
        }
        if matches!(self.mode, Mode::Dive(_)) || !self.root.wants_cuts(&self.relaxation, self.accounts.tree) {
            return Ok(());
        }
        let (settled, is_stronger) = self.root.cut(&mut self.relaxation, learner, self.accounts.tree);
        // A young tree is better built again on the stronger root.
        if is_stronger && self.accounts.tree < YOUNG_TREE * self.root.work {
            self.tree = Tree::new(self.base);
        }
        Err(settled)
    }

    fn start_dive(&mut self, work_limit: u64) {
        self.mode = Mode::Dive(self.heuristics.start(&mut self.relaxation.program, work_limit));
    }

    #[inline(never)]
    fn end_dive(&mut self, was_refuted: bool) {
        if let Mode::Dive(dive) = std::mem::replace(&mut self.mode, Mode::Tree) {
            self.tree.note_cold();
            self.heuristics.finish(&dive, was_refuted);
            self.diving_share = (0.8 * self.diving_share).max(LEAST_DIVING);
        }
    }

    fn backjump(learner: &mut Learner, depth: usize) -> Result<Option<Atom>, Settled> {
        learner.backjump(depth);
        Err(Settled::Fixpoint)
    }

    /// The next decision, or `None` for the learner's own.
    fn choose(&mut self, learner: &mut Learner) -> Result<Option<Atom>, Settled> {
        if let Some(rounding) = &mut self.rounding {
            return Ok(rounding.next(learner.space.store()));
        }
        let total = self.accounts.total;
        match &self.mode {
            Mode::Tree
                if learner.depth() > 0 && self.root.wants_cuts(&self.relaxation, self.accounts.tree) =>
            {
                Self::backjump(learner, 0)
            }
            Mode::Tree => self.follow_tree(learner),
            Mode::Dive(dive) if dive.conflicts_left > 0 && dive.work < dive.work_limit => self.dive(learner),
            Mode::Activity { work_limit } if total < *work_limit => self.prune(learner),
            Mode::Dive(_) | Mode::Activity { .. } => {
                self.end_dive(false);
                self.tree.leave_path();
                Self::backjump(learner, self.base)
            }
        }
    }

    /// Runs the relaxation under the learner's own decisions, as often as its conflicts have earned.
    fn prune(&mut self, learner: &mut Learner) -> Result<Option<Atom>, Settled> {
        let accounts = &mut self.accounts;
        if accounts.pruning > accounts.pruning_credit + learner.work() / 2 {
            return Ok(None);
        }
        let (work, conflicts) = (self.relaxation.work(), self.relaxation.conflicts);
        let result = self.relaxation.propagate(learner);
        let spent = self.relaxation.work() - work;
        accounts.pruning += spent;
        // It pays for itself if one call in eight closes its node.
        accounts.pruning_credit += 8 * spent * (self.relaxation.conflicts - conflicts);
        result.map_or(Ok(None), Err)
    }

    /// Starts to complete a solution of the relaxation that has no fractions, unless that has just failed.
    fn round(&mut self, learner: &Learner) -> Option<Atom> {
        let program = &mut self.relaxation.program;
        if !self.relaxation.is_optimal
            || self.unroundable.replace(program.objective) == Some(program.objective)
        {
            return None;
        }
        self.rounding.insert(Fixings::of_integral(program)).next(learner.space.store())
    }

    fn dive(&mut self, learner: &mut Learner) -> Result<Option<Atom>, Settled> {
        let Mode::Dive(dive) = &mut self.mode else { unreachable!("it is diving") };
        if let Some(atom) = dive.fixings.next(learner.space.store()) {
            dive.fixed_depth = None;
            return Ok(Some(atom));
        }
        dive.fixed_depth.get_or_insert(learner.depth());
        self.relaxation.propagate(learner).map_or(Ok(()), Err)?;
        if !self.relaxation.is_optimal || self.relaxation.program.fractional.is_empty() {
            return Ok(self.round(learner));
        }
        Ok(Some(self.heuristics.round(dive.kind, &mut self.relaxation.program, &self.pseudo_costs)))
    }

    fn follow_tree(&mut self, learner: &mut Learner) -> Result<Option<Atom>, Settled> {
        loop {
            let (ceiling, depth) = (self.relaxation.program.ceiling(learner.root_store()), learner.depth());
            self.relaxation.program.own_work += 200;
            match self.tree.step(learner.space.store(), depth, ceiling.unwrap_or(i64::MAX)) {
                Step::Closed => {
                    let assumptions: Vec<Atom> = learner.decisions().take(self.base).collect();
                    return Err(learner.fail(&assumptions));
                }
                Step::Backjump(depth) => return Self::backjump(learner, depth),
                Step::Decide(atom) => return Ok(Some(atom)),
                Step::Leaf if !self.tree.is_at_end(depth) => {
                    return if self.start_other_mode() {
                        Self::backjump(learner, self.base)
                    } else {
                        self.prune(learner)
                    };
                }
                Step::Leaf if depth > 0 && self.has_news_for_root(learner) => {
                    return Self::backjump(learner, 0);
                }
                Step::Leaf => {}
            }
            self.solve_leaf(learner, ceiling)?;
            if !self.relaxation.is_optimal || self.relaxation.program.fractional.is_empty() {
                return Ok(self.round(learner));
            }
            if (self.accounts.cuts as f64) < CUT_SHARE * self.accounts.tree as f64
                && !std::mem::replace(&mut self.has_cut_leaf, true)
            {
                let before = self.relaxation.work();
                let has_cuts = self.relaxation.cut_node(learner);
                self.accounts.cuts += self.relaxation.work() - before;
                if has_cuts {
                    continue;
                }
            }
            if self.start_other_mode() {
                let stays = matches!(&self.mode, Mode::Dive(dive) if !dive.kind.is_neighbourhood());
                return Self::backjump(learner, if stays { depth } else { self.base });
            }
            self.split_leaf(learner)?;
        }
    }

    /// Whether the tree's bound has closed enough of the gap to be worth a trip to the root, where others see it.
    fn has_news_for_root(&self, learner: &Learner) -> bool {
        let (program, root) = (&self.relaxation.program, learner.root_store());
        program.cost().filter(|_| self.base == 0).is_some_and(|cost| {
            let (least, most) = (root.min(cost), root.max(cost));
            program.cost_at(self.tree.bound()) > least + (most - least) / NEWSWORTHY
        })
    }

    fn solve_leaf(&mut self, learner: &mut Learner, ceiling: Option<i64>) -> Result<(), Settled> {
        let (conflicts, relaxation) = (self.relaxation.conflicts, &mut self.relaxation);
        if let Some(basis) = self.tree.warm_start() {
            relaxation.start_from(basis);
        }
        let result = relaxation.propagate(learner);
        let objective = match ceiling {
            Some(ceiling) if relaxation.conflicts > conflicts && self.heuristics.has_solution() => {
                Some(ceiling as f64 + 1.0)
            }
            _ => Some(relaxation.program.objective).filter(|_| relaxation.is_optimal),
        };
        if let Some(objective) = objective
            && let Some((split, side, before)) = self.tree.take_origin()
        {
            self.pseudo_costs.observe(&split, side, objective - before);
        }
        if result.is_none() && relaxation.is_optimal {
            self.tree.bound_leaf(relaxation.bound, relaxation.program.objective);
        }
        result.map_or(Ok(()), Err)
    }

    fn split_leaf(&mut self, learner: &mut Learner) -> Result<(), Settled> {
        // Strong branching takes at most a quarter of the tree's work, after a start that the root has earned.
        let (accounts, before) = (&mut self.accounts, self.relaxation.work());
        let allowance = (accounts.tree + self.root.work + DIVE_WORK).saturating_sub(4 * accounts.probes);
        let is_blind = self.relaxation.program.cost().is_none() || self.pseudo_costs.success < LEAST_SUCCESS;
        let chosen = self.pseudo_costs.choose(
            &mut self.relaxation,
            learner,
            before + if is_blind { 0 } else { allowance / 2 },
        );
        accounts.probes += self.relaxation.work() - before;
        let (split, program) = (chosen?, &mut self.relaxation.program);
        self.has_cut_leaf = false;
        let atoms = [0, 1].map(|side| split.atom(side, program));
        // Up more often than not, since a choice made implies more than one ruled out.
        self.tree.branch(
            split,
            atoms,
            program.objective,
            usize::from(split.distance(1) < 0.6),
            program.basis(),
        );
        Ok(())
    }

    /// Turns to a heuristic or to the learner's own decisions, if either is behind its share.
    fn start_other_mode(&mut self) -> bool {
        let accounts = &self.accounts;
        if self.diving_credit > 0.0 && self.relaxation.is_optimal {
            self.start_dive(DIVE_WORK + self.root.work + accounts.tree / 20);
        } else if self.pseudo_costs.success < LEAST_SUCCESS && accounts.activity < accounts.tree {
            self.mode =
                Mode::Activity { work_limit: accounts.total + DIVE_WORK + accounts.tree - accounts.activity };
        }
        !matches!(self.mode, Mode::Tree)
    }
}
