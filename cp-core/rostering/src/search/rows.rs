//! The step of the search: pricing one block's options, and replacing its row.

use super::{Phase, Search};
use crate::beam::Request;
use crate::paths::Stretch;
use crate::roster::{Pick, Row, keeps_limits};
use crate::side::SideConstraints;

/// The steps of a block's multipliers before each attempt at its first row.
const FIRST_ROW_STEPS: usize = 3;
/// The width at which helpers are chosen for given options, however narrow the beam otherwise is.
const MIN_COMPLETION_WIDTH: usize = 64;
/// The share of the noise that is left under true costs, where it only breaks ties.
const TIE_NOISE: f64 = 0.01;

impl Search {
    /// A cheap row with those options that are given, if the beam finds one.
    pub(super) fn row_with(&mut self, index: usize, options: &[Option<u16>]) -> Option<Row> {
        let (rows, mut row) = (&*self.rows, Row::default());
        let block = &rows.blocks[index];
        let is_same =
            |picks: &&Vec<Pick>| picks.iter().map(|pick| Some(pick.option)).eq(options.iter().copied());
        if let Some(picks) = [&self.best[index], &self.current[index].picks].into_iter().find(is_same) {
            row.splice(rows, block, 0, picks);
            return Some(row);
        }
        for (cell, given) in block.cells.iter().zip(options) {
            for (number, option) in (0..).zip(cell.options.clone()) {
                let is_allowed = given.is_none_or(|given| given == number);
                self.prices[option] =
                    if is_allowed { block.options[option].cost as f64 } else { f64::INFINITY };
            }
        }
        let (stretch, guide) = (Stretch::whole(rows, block), &mut self.guides[index]);
        self.own_work += self.paths.compute(&stretch, &self.prices, &guide.multipliers);
        let (outside, width) =
            (&vec![0; block.resources.len()], self.parameters.max_beam_width.max(MIN_COMPLETION_WIDTH));
        let request =
            Request { stretch: &stretch, paths: &self.paths, row: &row, outside, width, stop: &self.stop };
        self.beam.search(&request, guide).then(|| row.splice(rows, block, 0, &self.beam.picks))?;
        Some(row)
    }

    /// Prices the options of the block's cells that the episode may change.
    fn set_prices(&mut self, index: usize) {
        let (rows, row) = (&*self.rows, &self.current[index]);
        let block = &rows.blocks[index];
        let envelopes = (self.phase == Phase::Priced).then_some(&self.envelopes[..]);
        let noise = self.parameters.noise * self.unit * if envelopes.is_some() { 1.0 } else { TIE_NOISE };
        for cell in self.cells[index].clone() {
            let options = block.cells[cell].options.clone();
            for option in options.clone() {
                self.prices[option] = block.options[option].cost as f64 + noise * f64::from(self.rng.f32());
            }
            self.links.price(rows, envelopes, (block, row, cell), &mut self.prices);
            self.own_work += 15 + options.len() as u64 * if envelopes.is_some() { 9 } else { 25 };
            // The side constraints are priced by the change that each option would make alone.
            if let Some(side) = self.side.as_mut().filter(|side| side.reads(index, cell)) {
                for (option, price) in self.prices[options].iter_mut().enumerate() {
                    side.set(index, cell, option as u16);
                    *price += side_price(side.measure(), self.side_measure, self.links.hard_cost);
                    side.undo();
                }
            }
        }
    }

    /// Looks for a cheaper row for a block, or for its first.
    pub(super) fn improve(&mut self, index: usize) {
        self.set_prices(index);
        let (rows, row, guide) = (&*self.rows, &self.current[index], &mut self.guides[index]);
        let (block, cells) = (&rows.blocks[index], self.cells[index].clone());
        let (first_state, last_state) = (row.state_before(cells.start), row.state_before(cells.end));
        let stretch = Stretch { rows, block, cells: cells.clone(), first_state, last_state };
        let mut outside = vec![0; block.resources.len()];
        if cells.len() < block.cells.len() {
            outside.clone_from(&row.totals);
            cells.clone().for_each(|cell| _ = row.picks[cell].count(rows, block, cell, -1, &mut outside));
        }
        let (mut width, mut is_found) = (self.parameters.beam_width, false);
        if !row.exists() {
            width = (width << self.failures.saturating_sub(1).min(16)).min(self.parameters.max_beam_width);
        }
        for steps_left in (0..=if row.exists() { 0 } else { FIRST_ROW_STEPS }).rev() {
            let mut totals = outside.clone();
            self.own_work += self.paths.compute(&stretch, &self.prices, &guide.multipliers);
            self.own_work += self.paths.trace(&stretch, &mut totals, &mut |_| {});
            if steps_left == 0 {
                let request = Request {
                    stretch: &stretch,
                    paths: &self.paths,
                    row,
                    outside: &outside,
                    width,
                    stop: &self.stop,
                };
                is_found = self.beam.search(&request, guide);
            }
            guide.step(block, &self.envelopes, &totals, self.unit);
        }
        if !is_found || row.picks.get(cells.clone()) == Some(&self.beam.picks) {
            return;
        }
        let picks = std::mem::take(&mut self.beam.picks);
        let is_read = |side: &dyn SideConstraints| cells.clone().any(|cell| side.reads(index, cell));
        if !row.exists() || !self.side.as_deref().is_some_and(is_read) {
            self.replace(index, cells.start, &picks);
        } else if !self.replace_if_cheaper(index, cells.start, &picks) {
            self.replace_pieces(index, cells.start, &picks);
        }
        self.beam.picks = picks;
        self.note_result();
    }

    /// Tries each piece of a path between the states that it shares with the row, since the changes to the side
    /// constraints have not added up as their prices did.
    fn replace_pieces(&mut self, index: usize, start: usize, picks: &[Pick]) {
        let (mut pieces, mut first) = (Vec::new(), 0);
        for (step, (new, old)) in picks.iter().zip(&self.current[index].picks[start..]).enumerate() {
            if new.next == old.next {
                pieces.extend((first < step || new != old).then_some(first..step + 1));
                first = step + 1;
            }
        }
        self.rng.shuffle(&mut pieces);
        for piece in pieces {
            self.replace_if_cheaper(index, start + piece.start, &picks[piece]);
        }
    }

    /// Replaces a stretch of a row if that is feasible and, with the true change to the side constraints, no dearer.
    fn replace_if_cheaper(&mut self, index: usize, start: usize, picks: &[Pick]) -> bool {
        let (rows, old) = (&*self.rows, &self.current[index]);
        let (block, mut new) = (&rows.blocks[index], old.clone());
        new.splice(rows, block, start, picks);
        self.own_work += 100 + old.picks.len() as u64 + 20 * picks.len() as u64;
        let Some(side) = self.side.as_mut().filter(|_| keeps_limits(rows, block, &new.totals)) else {
            return false;
        };
        let (mut change, hard_cost) = ((new.cost - old.cost) as f64, self.links.hard_cost);
        let changed =
            || (start..start + picks.len()).filter(|&cell| old.picks[cell].option != new.picks[cell].option);
        for cell in changed() {
            for (pick, sign) in [(new.picks[cell], 1.0), (old.picks[cell], -1.0)] {
                let option = pick.index(block, cell);
                side.set(index, cell, pick.option);
                let of_side = side_price(side.measure(), self.side_measure, hard_cost);
                side.undo();
                change += sign * (self.prices[option] - block.options[option].cost as f64 - of_side);
            }
        }
        changed().for_each(|cell| side.set(index, cell, new.picks[cell].option));
        let is_cheaper = change + side_price(side.measure(), self.side_measure, hard_cost) <= 0.0;
        side.undo();
        if is_cheaper {
            self.replace(index, start, picks);
        }
        is_cheaper
    }

    /// Replaces the picks of a row from a cell on.
    pub(super) fn replace(&mut self, index: usize, start: usize, picks: &[Pick]) {
        let (rows, row) = (&*self.rows, &mut self.current[index]);
        let block = &rows.blocks[index];
        for (cell, pick) in (start..).zip(picks) {
            let old = row.picks.get(cell);
            if old.is_none_or(|old| old.option != pick.option) {
                self.links.count(rows, old.map_or(&[], |old| &block.link_terms[old.index(block, cell)]), -1);
                self.links.count(rows, &block.link_terms[pick.index(block, cell)], 1);
                self.side.iter_mut().for_each(|side| side.set(index, cell, pick.option));
                self.own_work += 60;
            }
        }
        if !row.exists() {
            self.missing.retain(|&other| other != index);
            self.failures = 0;
        }
        self.row_cost -= row.cost;
        row.splice(rows, block, start, picks);
        self.row_cost += row.cost;
        self.is_changed[index] = true;
        self.own_work += 50 + 4 * picks.len() as u64 + 10 * block.resources.len() as u64;
        if let Some(side) = &mut self.side {
            self.side_measure = side.measure();
            side.commit();
        }
    }
}

fn side_price(new: (f64, i64), old: (f64, i64), hard_cost: f64) -> f64 {
    (new.0 - old.0) * hard_cost + (new.1 as f64 - old.1 as f64)
}
