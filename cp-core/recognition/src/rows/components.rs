//! The cells and blocks of a model that declares no array of two dimensions.
//!
//! Constraints that are no sums, and short sums over neighbouring variables, tie cells into *pieces* of rows. A sum that
//! meets each piece once is taken for a link. One that meets pieces several times each joins them, unless a link keeps
//! them apart.

use super::Budget;
use super::cells::{Cells, MAX_OPTIONS, NONE};
use super::forms::{Inequality, all_variables};
use crate::form::Form;
use crate::lists::Lists;
use crate::sorting::sort_by_key;

/// The most cells of a clause or a sum that ties them, and how far apart those of a sum may have been declared.
const MAX_TIED: usize = 8;
/// The fewest cells of a block, and the fewest blocks that a sum must meet to keep them apart.
const MIN_COUNT: usize = 3;

pub(super) struct Sets(Vec<u32>);

impl Sets {
    pub(super) fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub(super) fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] as usize != item {
            self.0[item] = self.0[self.0[item] as usize];
            item = self.0[item] as usize;
        }
        item
    }

    pub(super) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}

/// Makes the cells, with their blocks and their order.
pub(super) fn seed(cells: &mut Cells<'_>, budget: &mut Budget<'_>) -> Option<()> {
    let outline = cells.outline;
    let is_long_sum = |form: &Form| matches!(form, Form::Linear(sum) if sum.terms.len() >= MIN_COUNT);
    cells.open_forms().filter(|entry| is_long_sum(entry.1)).nth(MIN_COUNT - 1)?;
    let mut all = Cells::new(outline, cells.is_absorbed.clone());
    add_all_cells(&mut all, budget)?;
    let roots = |cell: usize| &all.roots[all.cells[cell].roots.clone()];
    let mut order = Vec::from_iter(0..all.cells.len());
    sort_by_key(&mut order, |&cell| roots(cell)[0]);
    let mut ranks = vec![0; order.len()];
    order.iter().enumerate().for_each(|(rank, &cell)| ranks[cell] = rank as i64);
    // From here on a cell goes by its rank.
    let (mut pieces, mut sums, mut scope) = (Sets::new(order.len()), Lists::default(), Vec::new());
    for (_, form) in all.open_forms() {
        scope.clear();
        all_variables(form, &outline.domains, |var| {
            scope.extend(all.place(var).map(|place| ranks[place.cell as usize]));
            true
        });
        budget.spend(1 + scope.len() / 4)?;
        scope.sort_unstable();
        scope.dedup();
        let [first, .., last] = scope[..] else { continue };
        let is_tie = if matches!(form, Form::Linear(_) | Form::AllDifferent { .. }) {
            last - first < MAX_TIED as i64
        } else {
            matches!(form, Form::Regular { .. })
                || scope.len() <= MAX_TIED
                    && (scope.len() <= 3
                        || !matches!(form, Form::Clause(_))
                        || last - first < 2 * MAX_TIED as i64)
        };
        if is_tie {
            scope.iter().for_each(|&cell| pieces.join(first as usize, cell as usize));
        } else {
            sums.push(&scope);
        }
    }
    join_pieces(&mut pieces, &sums, budget)?;
    // A block's cells are those that a sum ties to other blocks. The rest will be placed as their helpers.
    let mut sizes = vec![0; order.len()];
    (0..order.len()).for_each(|cell| sizes[pieces.find(cell)] += 1);
    let mut is_linked = vec![false; order.len()];
    for sum in sums.iter() {
        let members = Vec::from_iter(
            sum.iter()
                .map(|&cell| (cell as usize, pieces.find(cell as usize)))
                .filter(|entry| sizes[entry.1] >= MIN_COUNT),
        );
        if members.iter().any(|entry| entry.1 != members[0].1) {
            members.iter().for_each(|entry| is_linked[entry.0] = true);
        }
    }
    sizes.fill(0);
    (0..order.len()).filter(|&cell| is_linked[cell]).for_each(|cell| sizes[pieces.find(cell)] += 1);
    let (mut blocks, mut lengths) = (vec![NONE; order.len()], Vec::new());
    for (rank, &old) in order.iter().enumerate().filter(|entry| is_linked[entry.0]) {
        let piece = pieces.find(rank);
        if sizes[piece] < MIN_COUNT {
            continue;
        }
        if blocks[piece] == NONE {
            blocks[piece] = lengths.len() as u32;
            lengths.push(0);
        }
        let cell = cells.add(&Vec::from_iter(roots(old).iter().map(|&var| var as usize)));
        let (cell, length) = (&mut cells.cells[cell], &mut lengths[blocks[piece] as usize]);
        (cell.block, cell.position, cell.level) = (blocks[piece], *length, rank as u32);
        *length += 1;
    }
    cells.block_count = lengths.len();
    (lengths.len() >= 2).then_some(())?;
    (0..cells.cells.len()).try_for_each(|cell| {
        cells.close(cell);
        budget.spend(1)
    })
}

/// Puts every variable with a small domain into a cell: integers first, then sets of Booleans that exclude each other,
/// those declared closest together first, and then the other Booleans.
fn add_all_cells(cells: &mut Cells<'_>, budget: &mut Budget<'_>) -> Option<()> {
    let (outline, domains) = (cells.outline, &cells.outline.domains);
    let mut add = |cells: &mut Cells<'_>, roots: &[usize]| {
        if roots.iter().all(|&var| cells.is_open(var)) {
            let cell = cells.add(roots);
            cells.close(cell);
            budget.spend(4 + cells.cells[cell].options / 2)?;
        }
        Some(())
    };
    let variables = || (0..outline.variable_count()).filter(|&var| !outline.positions_on(var).is_empty());
    variables()
        .filter(|&var| (3..=MAX_OPTIONS).contains(&domains.size_of(var)))
        .try_for_each(|var| add(cells, &[var]))?;
    let mut groups = Vec::new();
    for (_, form) in cells
        .open_forms()
        .filter(|entry| matches!(entry.1, Form::Linear(sum) if sum.terms.len() < MAX_OPTIONS as usize))
    {
        let Some(sum) =
            Inequality::of(form, domains).filter(|sum| sum.bound.abs() == 1 && sum.terms.len() > 1)
        else {
            continue;
        };
        if sum
            .terms
            .iter()
            .all(|&(own, var)| i128::from(own) == sum.bound && outline.is_boolean(var) && cells.is_open(var))
        {
            groups.push(Vec::from_iter(sum.terms.iter().map(|term| term.1)));
        }
    }
    sort_by_key(&mut groups, |group| (group[group.len() - 1] - group[0]) / (group.len() - 1));
    for group in &groups {
        if group.iter().all(|&var| cells.is_open(var)) && cells.is_at_most_one(group) {
            add(cells, group)?;
        }
    }
    variables().filter(|&var| domains.size_of(var) == 2).try_for_each(|var| add(cells, &[var]))
}

/// Joins the pieces of each sum that is no link, unless two of them share a link.
fn join_pieces(pieces: &mut Sets, sums: &Lists<i64>, budget: &mut Budget<'_>) -> Option<()> {
    let count = pieces.0.len();
    let distinct = |pieces: &mut Sets, sum: &[i64]| {
        let mut met = Vec::from_iter(sum.iter().map(|&cell| pieces.find(cell as usize) as i64));
        met.sort_unstable();
        met.dedup();
        met
    };
    let mut sizes = vec![0; count];
    (0..count).for_each(|cell| sizes[pieces.find(cell)] += 1);
    let (mut links_of, mut joining) = (vec![Vec::new(); count], Vec::new());
    for (number, sum) in sums.iter().enumerate() {
        let met = distinct(pieces, sum);
        if 2 * met.len() <= sum.len() {
            joining.push((met.len(), number));
        } else if met.len() == sum.len()
            && met.iter().filter(|&&piece| sizes[piece as usize] >= MIN_COUNT).count() >= MIN_COUNT
        {
            met.iter().for_each(|&piece| links_of[piece as usize].push(number as u32));
        }
    }
    sort_by_key(&mut joining, |&entry| entry);
    let mut last_seen = vec![usize::MAX; sums.len()];
    for (_, number) in joining {
        let met = distinct(pieces, &sums[number]);
        if met.len() == 1 {
            continue;
        }
        budget.spend(met.iter().map(|&piece| 1 + links_of[piece as usize].len() / 8).sum())?;
        let mut links = met.iter().flat_map(|&piece| &links_of[piece as usize]);
        if links.all(|&link| std::mem::replace(&mut last_seen[link as usize], number) != number) {
            for &piece in &met[1..] {
                let moved = std::mem::take(&mut links_of[piece as usize]);
                links_of[met[0] as usize].extend(moved);
                pieces.join(met[0] as usize, piece as usize);
            }
        }
    }
    Some(())
}
