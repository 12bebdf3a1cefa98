//! The method for rows: the search under prices, with a share of the work for the Lagrangian bound.

use std::rc::Rc;
use std::sync::Arc;

use arcwise_rostering::{Dual, Parameters, Search, SideConstraints};
use arcwise_structures::rows::BoundRows;
use fastrand::Rng;

use super::side::CellSide;
use super::{Context, block, hinted_options, options, proposal};
use crate::domain::Atom;
use crate::graph::Side;
use crate::method::{Method, advantage_at};
use crate::parts::PartSolver;
use crate::view::Affine;

/// The share of the work that goes to the bound until it has converged.
const DUAL_SHARE: f64 = 0.15;
/// The work of the first attempt at a block by clause learning, and the most of any: the longest that a turn may take.
const FIRST_BLOCK_WORK: u64 = 2_000_000;
const MAX_BLOCK_WORK: u64 = 200_000_000;
/// Proofs for rosters give out at about this many times as many cells as those for tours do at nodes.
const CELLS_PER_NODE: usize = 3;

pub(super) struct RowSearch {
    bound: BoundRows<Affine>,
    search: Search,
    /// It starts from the multipliers of the search, once that has a roster.
    dual: Option<Dual>,
    dual_work: u64,
    /// The least that the side costs can be.
    least_side_cost: i64,
    /// Whether a side constraint has a variable of its own, which the search cannot set.
    has_outside_decisions: bool,
    /// The least cost, as the search reckons it, of what has been proposed or adopted.
    known_cost: Option<i64>,
    /// The cost of the best solution.
    incumbent: Option<i64>,
    has_cost: bool,
    /// By block, the number of its cells.
    lengths: Vec<usize>,
    parts: Rc<dyn PartSolver>,
    block_work: u64,
    rng: Rng,
}

impl RowSearch {
    pub(super) fn new(bound: &BoundRows<Affine>, context: &mut Context) -> Self {
        let outline = &context.outline;
        let lengths = Vec::from_iter(bound.rows.blocks.iter().map(|block| block.cells.len()));
        let side = (bound.absorbed.len() < outline.forms.len() || !bound.side_costs.is_empty()).then(|| {
            let searched = Vec::from_iter(bound.side_inputs.iter().map(|input| input.variable.base.index()));
            Side::with_cost(outline, &bound.absorbed, &searched, &bound.side_costs)
        });
        let has_outside_decisions = side.as_ref().is_some_and(Side::has_outside_decisions);
        let side = side.map(|side| {
            Box::new(CellSide::new(side, &bound.side_inputs, &lengths)) as Box<dyn SideConstraints>
        });
        let parameters = if context.has_tiny_limits { Parameters::tiny() } else { Parameters::default() };
        let mut search = Search::new(
            Arc::clone(&bound.rows),
            side,
            parameters,
            context.rng.fork(),
            Arc::clone(&outline.stop),
        );
        // Each block starts from its hinted row, if that can be completed within the block's own rules.
        for (block, options) in
            hinted_options(&bound.decisions, &lengths, context).iter().flatten().enumerate()
        {
            if options.iter().any(Option::is_some) && !outline.should_stop() {
                search.set_row(block, options);
            }
        }
        let least = |&(weight, x): &(i64, Affine)| {
            (weight * outline.domains.min(x)).min(weight * outline.domains.max(x))
        };
        Self {
            bound: BoundRows { side_inputs: Vec::new(), ..bound.clone() },
            search,
            dual: None,
            dual_work: 0,
            least_side_cost: bound.side_costs.iter().map(least).sum(),
            has_outside_decisions,
            known_cost: None,
            incumbent: None,
            has_cost: outline.cost.is_some(),
            lengths,
            parts: Rc::clone(&context.parts),
            block_work: FIRST_BLOCK_WORK,
            rng: context.rng.fork(),
        }
    }

    /// Finds a row for a block that the beam has failed on, and returns the work done.
    fn rescue(&mut self, index: usize) -> u64 {
        let rows = &self.bound.rows;
        let (row, work) =
            block::any_row(rows, &rows.blocks[index], &*self.parts, self.block_work, self.rng.u64(..));
        match row {
            Some(options) => self.search.set_row(index, &Vec::from_iter(options.into_iter().map(Some))),
            None => self.block_work = (2 * self.block_work).min(MAX_BLOCK_WORK),
        }
        work
    }
}

impl Method for RowSearch {
    fn search(&mut self, work: u64) -> u64 {
        let before = self.search.work();
        if let Some(best) = self.search.best_cost().filter(|_| self.has_cost && self.search.episodes() > 0)
            && self.bound.rows.is_relaxation
            && (self.dual_work as f64) < DUAL_SHARE * before as f64
        {
            let dual = self
                .dual
                .get_or_insert_with(|| Dual::new(Arc::clone(&self.bound.rows), self.search.multipliers()));
            if !dual.is_done() {
                let done = dual.run(work, best.saturating_sub(self.least_side_cost));
                self.dual_work += done;
                return done;
            }
        }
        self.search.run(work);
        let rescue = self.search.stuck_block().map_or(0, |block| self.rescue(block));
        self.search.work() - before + rescue
    }

    fn propose(&mut self) -> Option<Vec<Atom>> {
        self.known_cost =
            Some(self.search.best_cost().filter(|&cost| self.known_cost.is_none_or(|known| cost < known))?);
        Some(proposal(&self.bound.decisions, &|block, cell| self.search.best_option(block, cell)))
    }

    fn adopt(&mut self, solution: &[i64], is_own: bool) -> u64 {
        let before = self.search.work();
        if self.has_outside_decisions || !is_own && !self.bound.side_costs.is_empty() {
            self.search.load_side(solution);
        }
        if !is_own || self.has_outside_decisions {
            self.search.adopt(&options(&self.bound.decisions, &self.lengths, &|var| Some(solution[var])));
            self.known_cost = self.search.best_cost();
        }
        self.incumbent = self.known_cost;
        self.search.work() - before + 20 * self.bound.decisions.len() as u64
    }

    fn reject(&mut self) {
        // Until there is a solution, any other roster may be one, whatever it costs.
        self.known_cost = self.incumbent;
        self.search.forget_best();
    }

    fn advantage(&self) -> Option<f64> {
        Some(advantage_at(self.lengths.iter().sum::<usize>() / CELLS_PER_NODE))
    }

    fn least_cost(&self) -> i64 {
        self.dual
            .as_ref()
            .and_then(Dual::bound)
            .map_or(i64::MIN, |bound| bound.saturating_add(self.least_side_cost))
    }

    fn is_idle(&self) -> bool {
        self.incumbent.is_some_and(|cost| !self.has_cost || cost <= self.least_cost())
    }
}
