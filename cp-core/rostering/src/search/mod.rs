//! The search for a roster: sweeps over the blocks, each of which gets a cheap row under the prices of the moment.

mod rows;

use std::ops::Range;
use std::sync::Arc;

use arcwise_base::platform::StopFlag;
use arcwise_structures::rows::Rows;
use fastrand::Rng;

use crate::beam::Beam;
use crate::envelope::Envelope;
use crate::guide::Guide;
use crate::links::Links;
use crate::parameters::Parameters;
use crate::paths::Paths;
use crate::roster::{Pick, Row, cells_at};
use crate::schedule::{Episode, Schedule};
use crate::side::SideConstraints;

/// A block is stuck after so many failed attempts, the last few of them at the greatest width.
const ATTEMPTS: u32 = 12;
/// The sweeps that an episode may add to meet the hard links and the side constraints, beyond as many as it had.
const REPAIR_SWEEPS: u32 = 20;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Under the augmented Lagrangian, for the sweeps of the episode and then while anything is violated.
    Priced,
    /// Under true costs, until a sweep gains nothing on the cost before it.
    Descent { cost: i64 },
}

pub struct Search {
    rows: Arc<Rows>,
    parameters: Parameters,
    /// By penalty.
    envelopes: Vec<Envelope>,
    /// The typical difference that an option or a soft local rule makes to the cost.
    unit: f64,
    side: Option<Box<dyn SideConstraints>>,
    /// The side constraints' violation and cost.
    side_measure: (f64, i64),
    links: Links,
    /// By block.
    current: Vec<Row>,
    guides: Vec<Guide>,
    /// The blocks that have no row yet, last first, and the failed attempts at the last.
    missing: Vec<usize>,
    failures: u32,
    /// The sum of the rows' own costs.
    row_cost: i64,
    /// The best feasible roster, if `best_cost` is set, and by block whether the current row may differ from it.
    best: Vec<Vec<Pick>>,
    best_cost: Option<i64>,
    is_changed: Vec<bool>,
    schedule: Schedule,
    episode: Episode,
    episodes: u64,
    /// By block, the cells that the episode may change.
    cells: Vec<Range<usize>>,
    phase: Phase,
    sweep: u32,
    /// The blocks that are left of the sweep.
    queue: Vec<usize>,
    prices: Vec<f64>,
    paths: Paths,
    beam: Beam,
    rng: Rng,
    stop: Arc<StopFlag>,
    own_work: u64,
    work_before_episode: u64,
}

impl Search {
    pub fn new(
        rows: Arc<Rows>,
        side: Option<Box<dyn SideConstraints>>,
        parameters: Parameters,
        mut rng: Rng,
        stop: Arc<StopFlag>,
    ) -> Self {
        let envelopes: Vec<Envelope> = rows.penalties.iter().map(Envelope::new).collect();
        let (unit, count) = (cost_unit(&rows, &envelopes), rows.blocks.len());
        let steepest =
            rows.links.iter().map(|&penalty| envelopes[penalty as usize].steepness).fold(0.0, f64::max);
        let length = rows.blocks.iter().filter_map(|block| Some(block.cells.last()?.position + 1)).max();
        let (schedule, episode) = Schedule::new(length.unwrap_or(0), &parameters);
        let mut missing: Vec<usize> = (0..count).collect();
        rng.shuffle(&mut missing);
        let mut search = Self {
            links: Links::new(&rows, (parameters.hard_cost * unit).max(steepest)),
            current: vec![Row::default(); count],
            guides: rows.blocks.iter().map(|block| Guide::new(&rows, block)).collect(),
            best: vec![Vec::new(); count],
            is_changed: vec![false; count],
            prices: vec![0.0; rows.blocks.iter().map(|block| block.options.len()).max().unwrap_or(0)],
            own_work: rows.blocks.iter().map(|block| 10 * block.options.len() as u64).sum(),
            side_measure: (0.0, 0),
            failures: 0,
            row_cost: 0,
            best_cost: None,
            episodes: 0,
            cells: Vec::new(),
            phase: Phase::Priced,
            sweep: 0,
            queue: Vec::new(),
            paths: Paths::default(),
            beam: Beam::default(),
            work_before_episode: 0,
            rows,
            parameters,
            envelopes,
            unit,
            side,
            missing,
            schedule,
            episode,
            rng,
            stop,
        };
        search.begin_episode();
        // The first rows are built under stiff links, since there are no multipliers yet.
        search.stiffen(1.0);
        search
    }

    /// All its work so far.
    pub fn work(&self) -> u64 {
        self.own_work + self.beam.work + self.side.as_ref().map_or(0, |side| side.work())
    }

    /// Searches for about so much work, or until a block is [stuck](Self::stuck_block).
    pub fn run(&mut self, work: u64) {
        let end = self.work().saturating_add(work);
        while self.work() < end && !self.stop.is_raised() {
            if let Some(&block) = self.missing.last() {
                self.failures += 1;
                self.improve(block);
                if self.stuck_block().is_some() {
                    return;
                }
            } else if let Some(block) = self.queue.pop() {
                self.improve(block);
            } else {
                self.end_sweep();
            }
        }
    }

    /// A block for which the beam keeps failing to find any row. The caller may [give](Self::set_row) it one.
    pub fn stuck_block(&self) -> Option<usize> {
        self.missing.last().copied().filter(|_| self.failures > 0 && self.failures.is_multiple_of(ATTEMPTS))
    }

    /// The cost of the best roster that meets all links and side constraints.
    pub fn best_cost(&self) -> Option<i64> {
        self.best_cost
    }

    /// The number of episodes that have ended.
    pub fn episodes(&self) -> u64 {
        self.episodes
    }

    /// A cell's option in the best roster.
    pub fn best_option(&self, block: usize, cell: usize) -> u16 {
        self.best[block][cell].option
    }

    /// Forgets the best roster, which has turned out not to be a solution.
    pub fn forget_best(&mut self) {
        self.best_cost = None;
    }

    /// The multipliers of the links, and of each block's resources.
    pub fn multipliers(&self) -> (Vec<f64>, Vec<Vec<f64>>) {
        (self.links.multipliers(), self.guides.iter().map(|guide| guide.multipliers.clone()).collect())
    }

    /// Gives a block a row with those options that are given, if there is one.
    pub fn set_row(&mut self, block: usize, options: &[Option<u16>]) {
        if let Some(row) = self.row_with(block, options) {
            self.replace(block, 0, &row.picks);
            self.note_result();
        }
    }

    /// Has the side constraints take the variables that only they know from a solution of the model.
    pub fn load_side(&mut self, solution: &[i64]) {
        let Some(side) = &mut self.side else { return };
        side.load(solution);
        for (block, row) in self.current.iter().enumerate() {
            row.picks.iter().enumerate().for_each(|(cell, pick)| side.set(block, cell, pick.option));
        }
        self.side_measure = side.measure();
        side.commit();
    }

    /// Takes a solution that was found elsewhere for the best roster, given each block's options.
    pub fn adopt(&mut self, options: &[Vec<Option<u16>>]) {
        let rows: Option<Vec<Row>> =
            (0..options.len()).map(|block| self.row_with(block, &options[block])).collect();
        let Some(rows) = rows else { return };
        // An episode over whole rows goes on from where it was.
        let goes_on = self.episode.window.is_none() && self.missing.is_empty();
        let old = if goes_on { self.current.clone() } else { Vec::new() };
        rows.iter().enumerate().for_each(|(block, row)| self.replace(block, 0, &row.picks));
        self.best_cost = None;
        self.note_result();
        old.iter().enumerate().for_each(|(block, row)| self.replace(block, 0, &row.picks));
    }

    fn cost(&self) -> i64 {
        (self.rows.offset + self.row_cost + self.links.cost).saturating_add(self.side_measure.1)
    }

    fn is_feasible(&self) -> bool {
        self.missing.is_empty() && self.links.violated == 0 && self.side_measure.0 == 0.0
    }

    /// Keeps the current roster if it is as good as the best.
    fn note_result(&mut self) {
        if self.is_feasible() && self.best_cost.is_none_or(|best| self.cost() <= best) {
            self.best_cost = Some(self.cost());
            for block in (0..self.best.len()).filter(|&block| std::mem::take(&mut self.is_changed[block])) {
                self.best[block].clone_from(&self.current[block].picks);
                self.own_work += 10 + self.best[block].len() as u64 / 2;
            }
        }
    }

    fn restore_best(&mut self) {
        for block in 0..self.best.len() {
            if self.is_changed[block] {
                let picks = std::mem::take(&mut self.best[block]);
                self.replace(block, 0, &picks);
                (self.best[block], self.is_changed[block]) = (picks, false);
            }
        }
    }

    fn begin_episode(&mut self) {
        if self.episode.window.is_some() {
            self.restore_best();
        }
        let window = self.episode.window.clone().unwrap_or(0..u32::MAX);
        self.cells = self.rows.blocks.iter().map(|block| cells_at(block, &window)).collect();
        self.own_work += self.links.activate(&self.rows, &self.cells);
        (self.phase, self.sweep, self.work_before_episode) = (Phase::Priced, 0, self.work());
    }

    fn stiffen(&mut self, progress: f64) {
        self.own_work +=
            self.links.stiffen(&self.rows, &self.envelopes, &self.parameters, self.unit, progress);
    }

    fn end_sweep(&mut self) {
        let sweeps = self.episode.sweeps;
        self.sweep += 1;
        self.own_work += 200 + 10 * self.current.len() as u64;
        if self.phase == Phase::Priced {
            self.links.step(&self.envelopes, self.parameters.multiplier_step);
        }
        if self.sweep > sweeps {
            self.links.raise_weights(&self.rows);
        }
        if let Some(side) = self.side.as_mut().filter(|_| self.side_measure.0 > 0.0) {
            side.raise_weights();
            self.side_measure = side.measure();
        }
        match self.phase {
            Phase::Priced
                if self.sweep <= sweeps
                    || !self.is_feasible() && self.sweep <= 2 * sweeps + REPAIR_SWEEPS => {}
            Phase::Descent { cost } if cost <= self.cost() => {
                let (work, has_best) = (self.work() - self.work_before_episode, self.best_cost.is_some());
                self.episode =
                    self.schedule.next(&self.episode, work, has_best, &self.parameters, &mut self.rng);
                self.episodes += 1;
                self.begin_episode();
                self.sweep = 1;
            }
            Phase::Priced | Phase::Descent { .. } => self.phase = Phase::Descent { cost: self.cost() },
        }
        self.stiffen((f64::from(self.sweep) / f64::from(self.episode.sweeps)).min(1.0));
        self.queue.extend((0..self.current.len()).filter(|&block| !self.cells[block].is_empty()));
        self.rng.shuffle(&mut self.queue);
    }
}

/// The geometric mean of the costs by which options and transitions differ. Without any, a share of the links' slopes.
pub(crate) fn cost_unit(rows: &Rows, envelopes: &[Envelope]) -> f64 {
    let (mut sum, mut count) = (0.0, 0.0);
    let mut note = |cost: i64| {
        if cost != 0 {
            (sum, count) = (sum + (cost.abs() as f64).ln(), count + 1.0);
        }
    };
    for block in &rows.blocks {
        block.effects.iter().for_each(|&effect| note(rows.effects[effect as usize].cost));
        for cell in &block.cells {
            let costs = block.options[cell.options.clone()].iter().map(|choice| choice.cost);
            note((costs.clone().max().unwrap_or(0) - costs.min().unwrap_or(0) + 1) * 2 / 3);
        }
    }
    let steepest = envelopes.iter().map(|envelope| envelope.steepness).fold(0.0, f64::max);
    if count > 0.0 { (sum / count).exp() } else { (steepest / 30.0).max(0.3) }
}
