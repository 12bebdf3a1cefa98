//! The cells and blocks of an array that the user declared.

use smallvec::SmallVec;

use super::cells::{Cells, MAX_OPTIONS};
use super::forms::all_variables;
use crate::form::Form;
use crate::graph::{ArrayRow, Outline};
use crate::lists::Lists;
use crate::sorting::sort_by_key;

/// The arrays that are tried, those with the most values first.
const MAX_CANDIDATES: usize = 2;
/// How much more a rule that is no sum counts than a sum, in choosing the axis of the blocks. Sums can link blocks.
const RULE_WEIGHT: u64 = 4;

/// An array of at least two dimensions over small domains.
pub(super) struct Array {
    shape: SmallVec<[usize; 4]>,
    /// The variables that are not fixed, each with its position in row-major order.
    entries: Vec<(usize, usize)>,
    is_boolean: bool,
}

pub(super) fn candidates(outline: &Outline) -> Vec<Array> {
    let mut arrays =
        Vec::from_iter(ArrayRow::by_array(&outline.arrays).filter_map(|rows| Array::new(outline, rows)));
    let mut chosen = Vec::new();
    while chosen.len() < MAX_CANDIDATES {
        // An integer array counts for a little more than the Booleans of its values would.
        let values = |array: &Array| {
            array
                .entries
                .iter()
                .map(|entry| outline.domains.size_of(entry.0))
                .map(|size| if size > 2 { size + 1 } else { 1 })
                .sum::<u64>()
        };
        let Some(best) = (0..arrays.len()).rev().max_by_key(|&place| values(&arrays[place])) else { break };
        chosen.push(arrays.remove(best));
    }
    chosen
}

impl Array {
    fn new(outline: &Outline, rows: &[ArrayRow]) -> Option<Self> {
        let length = |axis: usize| {
            rows.iter()
                .filter(|row| !row.vars.is_empty())
                .map(|row| row.subscript(axis, row.vars.end - 1) + 1)
                .max()
        };
        let shape: SmallVec<[usize; 4]> = (0..rows[0].subscripts.len()).map(length).collect::<Option<_>>()?;
        let size = shape.iter().try_fold(1_usize, |size, &length| size.checked_mul(length))?;
        let count: usize = rows.iter().map(|row| row.vars.len()).sum();
        (shape.iter().filter(|&&length| length > 1).count() >= 2 && size / 16 <= count).then_some(())?;
        let mut entries = Vec::new();
        for row in rows {
            for var in row.vars.clone().filter(|&var| outline.fixed_value(var).is_none()) {
                (outline.domains.size_of(var) <= MAX_OPTIONS).then_some(())?;
                entries.push((
                    var,
                    (0..shape.len()).fold(0, |index, axis| index * shape[axis] + row.subscript(axis, var)),
                ));
            }
        }
        let is_boolean = entries.iter().all(|entry| outline.is_boolean(entry.0));
        (!entries.is_empty()).then_some(Self { shape, entries, is_boolean })
    }

    fn stride(&self, axis: usize) -> usize {
        self.shape[axis + 1..].iter().product()
    }

    fn subscript(&self, index: usize, axis: usize) -> usize {
        index / self.stride(axis) % self.shape[axis]
    }

    /// The variables that differ only along an axis, filed under the position of the first such element.
    fn lines(&self, axis: usize) -> Lists<usize> {
        let first = |index: usize| (index - self.subscript(index, axis) * self.stride(axis)) as u32;
        Lists::new(
            self.shape.iter().product(),
            &Vec::from_iter(self.entries.iter().map(|&(var, index)| (first(index), var))),
        )
    }

    /// Makes the cells, and returns the position of each with the axis that lies within them, if one does.
    fn add_cells(&self, cells: &mut Cells<'_>) -> Option<(Vec<usize>, Option<usize>)> {
        for axis in (0..self.shape.len()).rev().filter(|&axis| self.is_boolean && self.shape[axis] > 1) {
            let lines = self.lines(axis);
            let is_cell = |line: &[usize]| {
                line.len() < MAX_OPTIONS as usize && line.is_sorted() && cells.is_at_most_one(line)
            };
            let (mut are_cells, mut misses) = (Vec::new(), 0);
            let most_misses = lines.iter().filter(|line| line.len() > 1).count() / 4;
            for line in lines.iter() {
                are_cells.push(line.len() < 2 || is_cell(line));
                misses += usize::from(are_cells.last() == Some(&false));
                if misses > most_misses || cells.outline.should_stop() {
                    break;
                }
            }
            if misses > most_misses || are_cells.len() < lines.len() {
                continue;
            }
            let mut indices = Vec::new();
            for (index, line) in lines.iter().enumerate().filter(|entry| !entry.1.is_empty()) {
                for roots in line.chunks(if are_cells[index] { line.len() } else { 1 }) {
                    cells.add(roots);
                    indices.push(index);
                }
            }
            return Some((indices, Some(axis)));
        }
        self.entries.iter().for_each(|entry| _ = cells.add(&[entry.0]));
        Some((self.entries.iter().map(|entry| entry.1).collect(), None))
    }

    /// Makes the cells, with their blocks and their order.
    pub(super) fn seed(&self, cells: &mut Cells<'_>) -> Option<()> {
        let (indices, inner_axis) = self.add_cells(cells)?;
        let mut axes = Vec::from_iter(
            (0..self.shape.len()).filter(|&axis| Some(axis) != inner_axis && self.shape[axis] > 1),
        );
        (axes.len() >= 2).then_some(())?;
        for cell in 0..cells.cells.len() {
            cells.close(cell);
            (!cells.outline.should_stop()).then_some(())?;
        }
        // For each axis, the forms along which it is constant; and for each pair, how far those stretch along the second.
        let (mut scores, mut spans) = (vec![0; axes.len()], vec![vec![0; axes.len()]; axes.len()]);
        let subscripts = Vec::from_iter(
            indices.iter().flat_map(|&index| axes.iter().map(move |&axis| self.subscript(index, axis))),
        );
        let mut ranges = vec![(0, 0); axes.len()];
        for (_, form) in cells.open_forms() {
            ranges.fill((usize::MAX, 0));
            all_variables(form, &cells.outline.domains, |var| {
                let own =
                    cells.place(var).map_or(&[][..], |place| &subscripts[place.cell as usize * axes.len()..]);
                ranges
                    .iter_mut()
                    .zip(own)
                    .for_each(|(range, &at)| *range = (range.0.min(at), range.1.max(at)));
                true
            });
            if ranges.iter().any(|range| range.0 < range.1) {
                for axis in (0..axes.len()).filter(|&axis| ranges[axis].0 == ranges[axis].1) {
                    scores[axis] += if matches!(form, Form::Linear(_) | Form::AllDifferent { .. }) {
                        1
                    } else {
                        RULE_WEIGHT
                    };
                    spans[axis]
                        .iter_mut()
                        .zip(&ranges)
                        .for_each(|(span, range)| *span += u64::from(range.0 < range.1));
                }
            }
            (!cells.outline.should_stop()).then_some(())?;
        }
        let chosen = (0..axes.len()).rev().max_by_key(|&axis| scores[axis])?;
        let (block_axis, mut spans) = (axes.remove(chosen), spans.swap_remove(chosen));
        spans.remove(chosen);
        // Booleans of several kinds for each day are read day by day, whichever subscript comes first.
        let has_kinds = self.is_boolean && inner_axis.is_none() && axes.len() == 2;
        if has_kinds && self.shape[axes[0]] < self.shape[axes[1]] && spans[0] > 0 {
            axes.reverse();
        }
        let per_position = if has_kinds { self.shape[axes[1]] } else { 1 };
        let mut order = Vec::new();
        for (number, (cell, &index)) in cells.cells.iter_mut().zip(&indices).enumerate() {
            let rank =
                axes.iter().fold(0, |rank, &axis| rank * self.shape[axis] + self.subscript(index, axis));
            (cell.block, cell.position) =
                (self.subscript(index, block_axis) as u32, (rank / per_position) as u32);
            order.push((rank, number));
        }
        sort_by_key(&mut order, |&entry| entry);
        (0..).zip(order).for_each(|(level, (_, cell))| cells.cells[cell].level = level);
        cells.block_count = self.shape[block_axis];
        Some(())
    }
}
