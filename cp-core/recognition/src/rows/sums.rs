//! Sorts the forms into the local rules of each block, sums with their penalties, and side constraints.
//!
//! A variable without a place is *outer*. Forms tie outer variables into components. A component that meets the cells only
//! through multiples of one sum becomes part of that sum's penalty; the forms of any other are side constraints.

use std::hash::BuildHasher;

use arcwise_base::modular::gcd;
use arcwise_structures::rows::MAX_TOTAL;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Budget;
use super::cells::{Cells, NONE};
use super::components::Sets;
use super::cost::Cost;
use super::forms::{Inequality, all_variables, apply, extent};
use super::helpers::LOCAL_SPAN;
use super::penalty::{Gadget, Penalties};
use crate::domain::{Atom, Relation};
use crate::form::{Comparison, Form};
use crate::sorting::sort_by_key;
use crate::view::Affine;

/// A clause takes only two states, so it is local over this many positions.
const CLAUSE_SPAN: u32 = 16;
/// The most forms of a component that becomes a penalty.
const MAX_GADGET_FORMS: usize = 32;

/// A link or a resource.
pub(super) struct Sum {
    /// A cell, one of its options, and the positive amount that this adds. Those of a cell are together.
    pub(super) amounts: Vec<(u32, u16, i32)>,
    pub(super) penalty: u32,
}

pub(super) struct Sorted {
    /// By block, the positions of its local rules, and its resources.
    pub(super) rules: Vec<Vec<u32>>,
    pub(super) resources: Vec<Vec<Sum>>,
    pub(super) links: Vec<Sum>,
    pub(super) penalties: Penalties,
    /// The cost of the sums that turned out to be constant.
    pub(super) offset: i64,
}

/// A cell, a table and a coefficient.
type Term = (u32, u32, i64);

/// The forms whose placed terms are multiples of one sum.
#[derive(Default)]
struct Group {
    /// Their positions.
    members: Vec<u32>,
    /// The forms of the components that hang on it, as far as they are on outer variables alone.
    attached: Vec<u32>,
}

/// Marks all but the side constraints as absorbed. `None` if nothing links the blocks.
pub(super) fn sort(cells: &mut Cells<'_>, cost: &Cost, budget: &mut Budget<'_>) -> Option<Sorted> {
    let (outline, domains) = (cells.outline, &cells.outline.domains);
    let mut sorted = Sorted {
        rules: vec![Vec::new(); cells.block_count],
        resources: (0..cells.block_count).map(|_| Vec::new()).collect(),
        links: Vec::new(),
        penalties: Penalties::default(),
        offset: 0,
    };
    let (mut components, mut groups) = (Sets::new(outline.variable_count()), Vec::<Group>::new());
    let mut groups_by_hash: FxHashMap<u64, Vec<u32>> = FxHashMap::default();
    // Each form on outer variables: one of them, its position, and its group or else whether it is on them alone.
    let mut outer_forms: Vec<(usize, usize, Result<u32, bool>)> = Vec::new();
    for (position, form) in outline.forms.iter().enumerate() {
        if cells.is_absorbed[position] {
            continue;
        }
        budget.spend(1)?;
        let (mut outer, mut block, mut is_across, mut span) = (None, NONE, false, (u32::MAX, 0));
        all_variables(form, domains, |var| {
            match cells.cell_of(var) {
                Some(cell) => {
                    is_across |= block != NONE && block != cell.block;
                    (block, span) = (cell.block, (span.0.min(cell.position), span.1.max(cell.position)));
                }
                None => components.join(*outer.get_or_insert(var), var),
            }
            true
        });
        let most = if matches!(form, Form::Clause(_)) { CLAUSE_SPAN } else { LOCAL_SPAN };
        let is_sum = matches!(form, Form::Linear(_) | Form::Clause(_) | Form::AllDifferent { .. });
        if outer.is_none() && block != NONE && !is_across && (!is_sum || span.1 - span.0 < most) {
            sorted.rules[block as usize].push(position as u32);
            cells.is_absorbed[position] = true;
            continue;
        }
        if outer.is_none() && sorted.add_all_different(cells, form, cost, budget).is_some() {
            cells.is_absorbed[position] = true;
            continue;
        }
        let group = split(cells, form).map(|(terms, ..)| {
            let known = groups_by_hash.entry(FxBuildHasher.hash_one(&terms)).or_default();
            let is_same = |group: &u32| {
                split(cells, &outline.forms[groups[*group as usize].members[0] as usize])
                    .is_some_and(|other| other.0 == terms)
            };
            let group = known.iter().copied().find(is_same).unwrap_or_else(|| {
                known.push(groups.len() as u32);
                groups.push(Group::default());
                groups.len() as u32 - 1
            });
            groups[group as usize].members.push(position as u32);
            group
        });
        match outer {
            Some(var) => outer_forms.push((var, position, group.ok_or(block == NONE))),
            None => cells.is_absorbed[position] = group.is_some(),
        }
    }
    outer_forms.iter_mut().for_each(|entry| entry.0 = components.find(entry.0));
    sort_by_key(&mut outer_forms, |entry| entry.0);
    for component in outer_forms.chunk_by(|a, b| a.0 == b.0).filter(|forms| forms.len() <= MAX_GADGET_FORMS) {
        let Some(group) = component.iter().find_map(|entry| entry.2.ok()) else { continue };
        if component.iter().all(|entry| entry.2 == Ok(group) || entry.2 == Err(true)) {
            component.iter().for_each(|entry| cells.is_absorbed[entry.1] = true);
            groups[group as usize]
                .attached
                .extend(component.iter().filter(|entry| entry.2.is_err()).map(|entry| entry.1 as u32));
        }
    }
    for group in &mut groups {
        budget.spend(1)?;
        if sorted.add_group(cells, group, cost, budget).is_none() {
            group
                .members
                .iter()
                .chain(&group.attached)
                .for_each(|&position| cells.is_absorbed[position as usize] = false);
            group.attached.clear();
            sorted.add_group(cells, group, cost, budget);
        }
    }
    (!sorted.links.is_empty()).then_some(sorted)
}

/// A sum as `scale * Σ terms` over cells, with coprime coefficients of which the first is positive, and the rest of it.
fn split(cells: &Cells<'_>, form: &Form) -> Option<(Vec<Term>, i64, Inequality)> {
    let mut rest = Inequality::of(form, &cells.outline.domains)?;
    rest.guard.is_none_or(|guard| cells.place(guard.atom().index()).is_none()).then_some(())?;
    let mut terms = Vec::with_capacity(rest.terms.len());
    rest.terms.retain(|&(coefficient, var)| {
        cells.place(var).map(|place| terms.push((place.cell, place.table, coefficient))).is_none()
    });
    if !terms.is_sorted_by_key(|term| (term.0, term.1)) {
        sort_by_key(&mut terms, |term| (term.0, term.1));
    }
    let divisor = terms
        .iter()
        .fold(0, |divisor, term| if divisor == 1 { 1 } else { gcd(divisor, term.2.unsigned_abs()) });
    let scale = divisor as i64 * terms.first()?.2.signum();
    if scale != 1 {
        terms.iter_mut().for_each(|term| term.2 /= scale);
    }
    Some((terms, scale, rest))
}

/// A sum of terms as `shift + factor * total`, where the total adds up amounts and lies between 0 and `most`.
struct Total {
    amounts: Vec<(u32, u16, i32)>,
    factor: i128,
    shift: i128,
    most: i64,
}

impl Total {
    /// The terms of a cell must be together. `None` if the total may be too large.
    fn of(cells: &Cells<'_>, terms: &[Term]) -> Option<Self> {
        let (mut amounts, mut values) = (Vec::with_capacity(terms.len()), Vec::new());
        let (mut shift, mut most, mut divisor) = (0, 0, 0);
        for of_cell in terms.chunk_by(|a, b| a.0 == b.0) {
            // The magnitudes of a linear form's terms add up to less than 2^63.
            values.clear();
            values.extend(cells.tables[of_cell[0].1].iter().map(|&value| of_cell[0].2 * value));
            for term in &of_cell[1..] {
                values
                    .iter_mut()
                    .zip(cells.tables[term.1].iter())
                    .for_each(|(sum, &value)| *sum += term.2 * value);
            }
            let (least, greatest) = values
                .iter()
                .fold((i64::MAX, i64::MIN), |range, &value| (range.0.min(value), range.1.max(value)));
            (shift, most) = (shift + i128::from(least), most + i128::from(greatest.checked_sub(least)?));
            for (option, &value) in values.iter().enumerate().filter(|entry| *entry.1 != least) {
                divisor = if divisor == 1 { 1 } else { gcd(divisor, (value - least) as u64) };
                amounts.push((of_cell[0].0, option as u16, value - least));
            }
        }
        let factor = divisor.max(1) as i64;
        let most = i64::try_from(most / i128::from(factor)).ok().filter(|&most| most < MAX_TOTAL)?;
        let amounts = amounts.iter().map(|&(cell, option, amount)| {
            (cell, option, if factor == 1 { amount } else { amount / factor } as i32)
        });
        Some(Self { amounts: amounts.collect(), factor: factor.into(), shift, most })
    }
}

impl Sorted {
    /// States a group's absorbed forms exactly, and what the bounds of the outer variables imply for the others.
    fn add_group(
        &mut self,
        cells: &Cells<'_>,
        group: &Group,
        cost: &Cost,
        budget: &mut Budget<'_>,
    ) -> Option<()> {
        let (forms, domains) = (&cells.outline.forms, &cells.outline.domains);
        let mut parts = Vec::from_iter(
            group.members.iter().filter_map(|&position| split(cells, &forms[position as usize])),
        );
        let mut terms = std::mem::take(&mut parts[0].0);
        // The beam prunes best by upper limits, so a least number of helpers is counted as a most of their negations.
        let is_minimum =
            |(_, scale, rest): &(_, i64, Inequality)| *scale < 0 && rest.comparison == Comparison::AtMost;
        if parts.iter().all(is_minimum) && terms.iter().all(|term| cells.cells[term.0 as usize].is_helper) {
            terms.iter_mut().for_each(|term| term.2 = -term.2);
            parts.iter_mut().for_each(|part| part.1 = -part.1);
        }
        let total = Total::of(cells, &terms)?;
        let mut gadget = Gadget::new(domains, total.most);
        for ((_, scale, rest), &position) in parts.iter().zip(&group.members) {
            let (factor, shift) = (i128::from(*scale) * total.factor, i128::from(*scale) * total.shift);
            if cells.is_absorbed[position as usize] {
                gadget.add_sum(rest, factor, shift);
            } else if rest.guard.is_none() && rest.comparison != Comparison::NotEqual {
                let [least, most] = extent(domains, rest.terms.iter().copied());
                gadget.add_sum(&at_most(rest.bound - least), factor, shift);
                if rest.comparison == Comparison::Equal {
                    gadget.add_sum(&at_most(most - rest.bound), -factor, -shift);
                }
            }
        }
        group.attached.iter().for_each(|&position| gadget.add_form(&forms[position as usize]));
        let penalty = self.penalties.of(&gadget, cost, budget)?;
        self.add(cells, Sum { amounts: total.amounts, penalty });
        Some(())
    }

    fn add(&mut self, cells: &Cells<'_>, sum: Sum) {
        let penalty = &self.penalties.all[sum.penalty];
        let block = |amount: &(u32, u16, i32)| cells.cells[amount.0 as usize].block;
        if penalty.is_soft() && penalty.is_flat() {
            self.offset += penalty.cost(0);
        } else if sum.amounts.iter().all(|amount| block(amount) == block(&sum.amounts[0])) {
            self.resources[block(&sum.amounts[0]) as usize].push(sum);
        } else {
            self.links.push(sum);
        }
    }

    /// States a local rule that does not fit its block's automaton as resources, if it is a sum or `all_different`.
    pub(super) fn add_rule(
        &mut self,
        cells: &mut Cells<'_>,
        position: usize,
        cost: &Cost,
        budget: &mut Budget<'_>,
    ) -> Option<()> {
        let form = &cells.outline.forms[position];
        self.add_all_different(cells, form, cost, budget).or_else(|| {
            split(cells, form)?;
            self.add_group(
                cells,
                &Group { members: vec![position as u32], attached: Vec::new() },
                cost,
                budget,
            )
        })
    }

    /// States `all_different` or `x != y` over cells as a sum for each value.
    fn add_all_different(
        &mut self,
        cells: &mut Cells<'_>,
        form: &Form,
        cost: &Cost,
        budget: &mut Budget<'_>,
    ) -> Option<()> {
        let domains = &cells.outline.domains;
        let (views, except) = if let Form::AllDifferent { views, except, .. } = form {
            (views.clone(), *except)
        } else {
            let Form::Linear(sum) = form else { return None };
            let (&[(a, x), (b, y)], Comparison::NotEqual) = (&sum.terms[..], sum.comparison) else {
                return None;
            };
            domains.is_true(sum.guard).then_some(())?;
            (
                vec![
                    Affine { base: x, factor: a, shift: 0 },
                    Affine { base: y, factor: -b, shift: sum.bound },
                ],
                None,
            )
        };
        let mut by_value = FxHashMap::default();
        // For each value, the cells that can take it, and how many more may.
        let mut holders: Vec<(Vec<Term>, i128)> = Vec::new();
        for view in views {
            let place = cells.place(view.base.index());
            let mut values = place
                .map_or_else(|| vec![domains.min(view.base)], |place| cells.tables[place.table].to_vec());
            values.sort_unstable();
            values.dedup();
            budget.spend(2 * values.len())?;
            for value in values.into_iter().filter(|&value| Some(apply(view, value)) != except) {
                let number = *by_value.entry(apply(view, value)).or_insert(holders.len());
                holders.resize(holders.len().max(number + 1), (Vec::new(), 1));
                match place {
                    Some(place) => holders[number].0.push((
                        place.cell,
                        cells.truth(place.table, Atom::new(0, Relation::Equal, value)),
                        1,
                    )),
                    None => holders[number].1 -= 1,
                }
            }
        }
        let mut sums = Vec::new();
        for (mut terms, room) in holders {
            if !terms.is_sorted_by_key(|term| term.0) {
                sort_by_key(&mut terms, |term| term.0);
            }
            let total = Total::of(cells, &terms)?;
            let mut gadget = Gadget::new(domains, total.most);
            gadget.add_sum(&at_most(room), total.factor, total.shift);
            sums.push(Sum { amounts: total.amounts, penalty: self.penalties.of(&gadget, cost, budget)? });
        }
        sums.into_iter().for_each(|sum| self.add(cells, sum));
        Some(())
    }
}

/// An inequality with no terms yet.
fn at_most(bound: i128) -> Inequality {
    Inequality { terms: Vec::new(), comparison: Comparison::AtMost, bound, guard: None }
}
