//! One block's row.

use std::ops::Range;

use arcwise_structures::rows::{Block, Rows};

/// A step of a path through a block's automaton.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Pick {
    /// Among those of its cell.
    pub(crate) option: u16,
    pub(crate) next: u16,
    /// That of the transition.
    pub(crate) effect: u32,
}

impl Pick {
    /// Its position among the options of the block.
    #[inline]
    pub(crate) fn index(self, block: &Block, cell: usize) -> usize {
        block.cells[cell].options.start + usize::from(self.option)
    }

    /// Adds what it uses to the totals of the resources, `times` times, and returns its cost likewise.
    #[inline]
    pub(crate) fn count(
        self,
        rows: &Rows,
        block: &Block,
        cell: usize,
        times: i32,
        totals: &mut [i32],
    ) -> i64 {
        let choice = block.options[self.index(block, cell)];
        let mut cost = choice.cost;
        for effect in [choice.effect, self.effect].map(|effect| &rows.effects[effect as usize]) {
            cost += effect.cost;
            effect.usage.iter().for_each(|&(resource, amount)| totals[resource as usize] += times * amount);
        }
        cost * i64::from(times)
    }
}

/// A feasible path through a block's automaton, or none yet.
#[derive(Clone, Default)]
pub(crate) struct Row {
    pub(crate) picks: Vec<Pick>,
    /// By resource.
    pub(crate) totals: Vec<i32>,
    /// The cost of its options, transitions and resources.
    pub(crate) cost: i64,
}

impl Row {
    pub(crate) fn exists(&self) -> bool {
        !self.picks.is_empty()
    }

    /// The state in which a cell is read.
    pub(crate) fn state_before(&self, cell: usize) -> u16 {
        self.picks.get(cell.wrapping_sub(1)).map_or(0, |pick| pick.next)
    }

    /// Replaces the picks from a cell on. A row that does not exist must get all of them.
    pub(crate) fn splice(&mut self, rows: &Rows, block: &Block, start: usize, picks: &[Pick]) {
        let is_new = !self.exists();
        if is_new {
            (self.picks, self.totals) = (picks.to_vec(), vec![0; block.resources.len()]);
        } else {
            self.cost -= resource_cost(rows, block, &self.totals);
        }
        for (cell, &pick) in (start..).zip(picks) {
            let old = std::mem::replace(&mut self.picks[cell], pick);
            if is_new || old != pick {
                self.cost += pick.count(rows, block, cell, 1, &mut self.totals);
                self.cost += old.count(rows, block, cell, -i32::from(!is_new), &mut self.totals);
            }
        }
        self.cost += resource_cost(rows, block, &self.totals);
    }
}

pub(crate) fn resource_cost(rows: &Rows, block: &Block, totals: &[i32]) -> i64 {
    block
        .resources
        .iter()
        .zip(totals)
        .map(|(&penalty, &total)| rows.penalties[penalty as usize].cost(total))
        .sum()
}

pub(crate) fn keeps_limits(rows: &Rows, block: &Block, totals: &[i32]) -> bool {
    let mut resources = block.resources.iter().zip(totals);
    resources.all(|(&penalty, &total)| rows.penalties[penalty as usize].violation(total) == 0)
}

/// The cells of a block that lie at these positions.
pub(crate) fn cells_at(block: &Block, positions: &Range<u32>) -> Range<usize> {
    let first_from = |position: u32| block.cells.partition_point(|cell| cell.position < position);
    first_from(positions.start)..first_from(positions.end)
}
