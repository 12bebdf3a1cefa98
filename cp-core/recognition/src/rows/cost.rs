//! The cost as a sum of terms, in exact integers.

use rustc_hash::FxHashMap;

use super::forms::{Inequality, extent};
use crate::form::{Comparison, Form};
use crate::graph::Outline;

/// The most that the magnitudes of all terms may add up to.
const MAX_MAGNITUDE: i128 = 1 << 60;

/// No solution costs less than `offset + Σ weight * variable`, and the best completion of any costs just that.
pub(super) struct Cost {
    /// Ascending variables that are not fixed, each with a weight that is not 0.
    pub(super) terms: Vec<(usize, i64)>,
    pub(super) offset: i64,
}

impl Cost {
    /// Replaces each total that serves the cost alone by its parts, and marks the sum that defines it as absorbed.
    /// `None` if the numbers are too large.
    pub(super) fn expand(outline: &Outline, is_absorbed: &mut [bool]) -> Option<Self> {
        let Some(cost) = outline.cost else { return Some(Self { terms: Vec::new(), offset: 0 }) };
        let top = cost.base.index();
        let (mut weights, mut offset) =
            (FxHashMap::from_iter([(top, i128::from(cost.factor))]), i128::from(cost.shift));
        let mut open = vec![(top, true)];
        while let Some((var, is_top)) = open.pop() {
            let Some(&weight) = weights.get(&var).filter(|&&weight| weight != 0) else { continue };
            let mut positions =
                outline.positions_on(var).iter().filter(|&&position| !is_absorbed[position as usize]);
            let (Some(&position), None) = (positions.next(), positions.next()) else { continue };
            let Some((sum, own)) = definition(outline, position as usize, var, weight, is_top) else {
                continue;
            };
            is_absorbed[position as usize] = true;
            weights.remove(&var);
            let scale = weight / i128::from(own);
            offset = offset.checked_add(scale.checked_mul(sum.bound)?)?;
            for &(coefficient, part) in sum.terms.iter().filter(|term| term.1 != var) {
                let weight = weights.entry(part).or_default();
                *weight = weight.checked_sub(scale.checked_mul(coefficient.into())?)?;
                open.push((part, is_top && sum.terms.len() == 2));
            }
        }
        let (mut keys, mut magnitude) = (Vec::new(), 0_i128);
        for (&var, &weight) in weights.iter().filter(|entry| *entry.1 != 0) {
            let [min, max] = outline.domains.bounds_of(var).map(i128::from);
            magnitude =
                magnitude.checked_add(weight.checked_mul(min.abs().max(max.abs()))?.checked_abs()?)?;
            if min == max {
                offset = offset.checked_add(weight * min)?;
            } else {
                keys.push(var as i64);
            }
        }
        (magnitude.checked_add(offset.checked_abs()?)? < MAX_MAGNITUDE).then_some(())?;
        keys.sort_unstable();
        let terms = keys.into_iter().map(|var| (var as usize, weights[&(var as usize)] as i64)).collect();
        Some(Self { terms, offset: offset as i64 })
    }

    pub(super) fn weight(&self, var: usize) -> i64 {
        self.terms.binary_search_by_key(&var, |term| term.0).map_or(0, |place| self.terms[place].1)
    }
}

/// The sum at a position and the variable's coefficient, if it sets the variable's value in a cheapest solution and the
/// variable's domain rules nothing out. A limit on the cost as a whole is ignored.
fn definition(
    outline: &Outline,
    position: usize,
    var: usize,
    weight: i128,
    is_top: bool,
) -> Option<(Inequality, i64)> {
    let form @ Form::Linear(_) = &outline.forms[position] else { return None };
    let sum = Inequality::of(form, &outline.domains).filter(|sum| sum.guard.is_none())?;
    let own = sum.terms.iter().find(|term| term.1 == var)?.0;
    let is_tight = sum.comparison == Comparison::Equal
        || sum.comparison == Comparison::AtMost && (own < 0) == (weight > 0);
    let rest = extent(&outline.domains, sum.terms.iter().copied().filter(|term| term.1 != var));
    let [least, most] = extent(&outline.domains, [(own, var)].into_iter());
    let is_free =
        least <= sum.bound - rest[1] && sum.bound - rest[0] <= most && outline.domains.is_solid(var);
    (is_tight && own.abs() == 1 && (is_top || is_free)).then_some((sum, own))
}
