//! What all ways of exploring have in common: their brief, and pausing and resuming.

use std::sync::Arc;

use super::Stats;
use super::learning::LearningSearch;
use super::observe::Spy;
use super::options::{Options, Restarts, Strategy};
use super::strategies::{Discrepancies, Neighbourhoods, Restarting};
use super::tree::{Decision, Tree};
use crate::domain::Store;
use crate::model::{Builder, Phase, ValueChoice, VariableOrder};
use crate::propagation::{Mode, Space};
use crate::view::{Affine, IntVar};

/// Why an explorer has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pause {
    /// Its store is at a solution.
    Solution,
    /// It has used its nodes.
    Tick,
    /// It has nothing left to search.
    Exhausted,
    /// It was stopped, or left part of the tree out.
    Stopped,
}

/// How far an explorer may go before it returns.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub(super) until_nodes: u64,
    /// Only solutions that cost less count.
    pub(super) best_cost: i64,
}

/// The cost before there is a solution.
pub(super) const NO_COST: i64 = i64::MAX;

pub(super) trait Explorer {
    fn resume(&mut self, turn: Turn, stats: &mut Stats) -> Pause;
    fn space(&self) -> &Space;
    /// A cost that no solution which it has yet to find beats.
    fn least_cost(&self) -> i64;

    /// Learns of a better solution from another thread.
    fn adopt(&mut self, _solution: &Store) {}

    /// After `Exhausted`, the assumptions that are to blame, if it knows.
    fn core(&self) -> Option<Vec<usize>> {
        None
    }

    /// Gives up a part of its tree.
    fn donate(&mut self) -> Option<Vec<Decision>> {
        None
    }

    /// Takes on a donated part, once it has exhausted its own.
    fn take_on(&mut self, _part: Vec<Decision>) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    Solve,
    Enumerate,
    Count,
}

/// What a search is after and by what means, apart from the model's constraints.
#[derive(Clone)]
pub(super) struct Brief {
    pub(super) options: Options,
    pub(super) cost: Option<Affine>,
    /// The model's phases, then those for what they leave.
    pub(super) phases: Vec<Phase>,
    pub(super) model_phases: usize,
    pub(super) solution_vars: Arc<[IntVar]>,
    pub(super) learns: bool,
    /// Whether one assignment of the solution's variables may be reached twice.
    pub(super) may_repeat: bool,
}

/// Beyond this many variables, the scan for the smallest domain costs more than it saves.
const MAX_FIRST_FAIL: usize = 2000;

impl Brief {
    pub(super) fn new(
        builder: &Builder,
        options: Options,
        cost: Option<Affine>,
        goal: Goal,
        is_observed: bool,
    ) -> Self {
        let mut phases = builder.plan.phases.clone();
        let model_phases = phases.len();
        let has_closure = phases.iter().any(|phase| matches!(phase, Phase::Custom(_)));
        let enumerates = cost.is_none() && goal != Goal::Solve;
        let is_helper = |x: &Affine| x.base.index() != 0 && builder.is_helper(x.base);
        let has_helpers =
            |phase: &Phase| !matches!(phase, Phase::List(list, ..) if !list.iter().any(is_helper));
        let by_discrepancy = matches!(options.strategy, Strategy::Discrepancies(_));
        let can_learn = !has_closure && !is_observed && matches!(options.strategy, Strategy::DepthFirst);
        let learns =
            can_learn && options.learning.unwrap_or(options.is_free || model_phases == 0 && !enumerates);
        let may_repeat = enumerates && (by_discrepancy || phases.iter().any(has_helpers));

        // Left to itself, the search starts greedily. The objective comes last and takes its best value first.
        let parts = cost.filter(|_| model_phases == 0).map(|cost| builder.problem.parts_of(cost));
        phases.extend(
            parts.map(|parts| Phase::List(parts.into(), VariableOrder::InputOrder, ValueChoice::Min)),
        );
        let mut is_listed = vec![false; builder.problem.store.variable_count()];
        phases.iter().flat_map(Phase::list).chain(&cost).for_each(|x| is_listed[x.base.index()] = true);
        let others = builder.solution_vars.iter().filter(|var| !is_listed[var.index()]);
        let by_size = model_phases == 0 && builder.solution_vars.len() <= MAX_FIRST_FAIL;
        let order = if by_size { VariableOrder::FirstFail } else { VariableOrder::InputOrder };
        phases.push(Phase::List(
            Arc::new(others.map(|&var| Affine::of(var)).collect()),
            order,
            ValueChoice::Min,
        ));
        phases.extend(
            cost.map(|cost| Phase::List(vec![cost].into(), VariableOrder::InputOrder, ValueChoice::Min)),
        );
        Self {
            options,
            cost,
            phases,
            model_phases,
            solution_vars: builder.solution_vars[..].into(),
            learns,
            may_repeat,
        }
    }

    pub(super) fn mode(&self, is_observed: bool) -> Mode {
        match (self.learns, is_observed) {
            (true, _) => Mode::Learning,
            (false, true) => Mode::Observed,
            (false, false) => Mode::Plain,
        }
    }

    /// Whether it is one depth-first tree, which threads can share out.
    pub(super) fn is_one_tree(&self) -> bool {
        let is_depth_first = match self.options.strategy {
            Strategy::DepthFirst => true,
            Strategy::Neighbourhoods(_) => self.cost.is_none(),
            Strategy::Discrepancies(_) => false,
        };
        !self.learns && is_depth_first && matches!(self.options.restarts, None | Some(Restarts::Never))
    }

    pub(super) fn explorer<'a>(&self, space: Space, spy: Option<Spy<'a>>) -> Box<dyn Explorer + 'a> {
        if self.learns {
            return Box::new(LearningSearch::new(space, self));
        }
        let tree = Tree::new(space, self, spy);
        match &self.options.strategy {
            _ if self.is_one_tree() => Box::new(tree),
            Strategy::Discrepancies(limit) => Box::new(Discrepancies::new(tree, *limit)),
            Strategy::Neighbourhoods(keep) if self.cost.is_some() => {
                Box::new(Neighbourhoods::new(tree, self, keep.clone()))
            }
            _ => Box::new(Restarting::new(tree, self.options.restarts.unwrap_or(Restarts::Never))),
        }
    }
}
