//! The model's cost as weights on times, costs of modes and of changeovers, and side terms. All of it is exact, since
//! bounds rest on it.

use std::sync::Arc;

use arcwise_structures::schedule::{Lag, MAX_TIME, Mode, Modes, Point};
use rustc_hash::FxHashMap;

use super::times::Points;
use super::{Reader, Role, variable};
use crate::form::{Comparison, Form, Linear};
use crate::view::{Affine, image};

/// The greatest weight that is expanded further, and the greatest cost of one mode or changeover.
const MAX_WEIGHT: i128 = 1 << 61;

impl Reader<'_> {
    pub(super) fn read_cost(&mut self) {
        let Some(cost) = self.outline.cost else { return };
        self.schedule.fixed_cost = cost.shift.into();
        let (mut open, mut weights) =
            (vec![(cost.factor, cost.base.index())], FxHashMap::<Point, i128>::default());
        while let Some((weight, var)) = open.pop().filter(|_| !self.outline.should_stop()) {
            if let Some(value) = self.outline.fixed_value(var) {
                self.add_fixed_cost(i128::from(weight) * i128::from(value));
            } else if let Some(points) = self.as_points(weight, var) {
                points
                    .terms
                    .into_iter()
                    .for_each(|(weight, point)| *weights.entry(point).or_insert(0) += weight);
                self.add_fixed_cost(points.constant);
            } else if self.price_modes(weight, var, &|value| value).is_none()
                && self.expand(weight, var, &mut open).is_none()
            {
                let least = self.outline.domains.bounds_of(var)[usize::from(weight < 0)];
                self.add_fixed_cost(i128::from(weight) * i128::from(least));
                self.side_costs.push((weight, variable(var)));
            }
        }
        let mut weights: Vec<(Point, i128)> = weights.into_iter().filter(|entry| entry.1 != 0).collect();
        crate::sorting::sort_by_key(&mut weights, |entry| (entry.0.task, entry.0.side));
        for (point, weight) in weights {
            self.schedule.is_relaxation &= weight.abs() <= MAX_WEIGHT;
            self.schedule.time_costs.push((point, weight.clamp(-MAX_WEIGHT, MAX_WEIGHT) as i64));
        }
    }

    fn add_fixed_cost(&mut self, cost: i128) {
        let total = self.schedule.fixed_cost.checked_add(cost).filter(|total| total.abs() < 1 << 120);
        self.schedule.is_relaxation &= total.is_some();
        self.schedule.fixed_cost = total.unwrap_or(0);
    }

    /// A term as a sum of times, if it is one in every mode and the mode alone does not decide it.
    fn as_points(&self, weight: i64, var: usize) -> Option<Points> {
        let role @ (Role::Time { modes: Modes::ALL, .. } | Role::Duration { modes: Modes::ALL, .. }) =
            self.roles[var]
        else {
            return None;
        };
        let mut points = Points::default();
        points.add_role(weight, role);
        self.owner(var).is_none().then_some(points)
    }

    /// Adds `weight * price(value)` to the cost of each mode, if one task's mode decides the variable.
    fn price_modes(&mut self, weight: i64, var: usize, price: &dyn Fn(i64) -> i64) -> Option<()> {
        let task = self.owner(var)?;
        let total = |mode: u32| {
            let added = i128::from(weight) * i128::from(price(self.value_in(var, task, mode)?));
            Some(added + i128::from(self.modes(task)[mode as usize].cost))
                .filter(|total| total.abs() <= MAX_WEIGHT)
        };
        let totals: Vec<i128> = self.indices(task, Modes::ALL).map(total).collect::<Option<_>>()?;
        (0..).zip(totals).for_each(|(mode, total)| self.mode_mut(task, mode).cost = total as i64);
        Some(())
    }

    /// Adds `weight * price(successor)` to the changeover costs of a member, if the variable is its successor.
    fn price_changeovers(&mut self, weight: i64, var: usize, price: &dyn Fn(i64) -> i64) -> Option<()> {
        let Role::Next { resource, member } = self.roles[var] else { return None };
        let (domains, resource) = (&self.outline.domains, &mut self.schedule.resources[resource as usize]);
        let width = resource.members as usize + 1;
        let total = |next: usize| {
            let old = resource.changeover_costs.get(member as usize).map_or(0, |row| row[next]);
            let added = if domains.has_value(var, next as i64) {
                i128::from(weight) * i128::from(price(next as i64))
            } else {
                0
            };
            Some(added + i128::from(old)).filter(|total| total.abs() <= MAX_WEIGHT).map(|total| total as i64)
        };
        let row: Arc<[i64]> = (0..width).map(total).collect::<Option<_>>()?;
        if resource.changeover_costs.is_empty() {
            resource.changeover_costs = vec![vec![0; width].into(); width - 1];
        }
        resource.changeover_costs[member as usize] = row;
        Some(())
    }

    /// Replaces a term by what defines it.
    fn expand(&mut self, weight: i64, var: usize, open: &mut Vec<(i64, usize)>) -> Option<()> {
        let outline = self.outline;
        self.is_unknown(var).then_some(())?;
        let (mut inequality, mut inequalities) = (None, 0);
        for position in outline.positions_on(var).iter().map(|&position| position as usize) {
            // `weight * var`, where the result is `factor * var + shift`.
            let of_result = |result: &Affine| {
                (result.base.index() == var && weight % result.factor == 0)
                    .then(|| (weight / result.factor, result.shift))
            };
            let priced = match &outline.forms[position] {
                _ if self.is_expanded[position] => None,
                Form::DataElement { values, index, result } => {
                    of_result(result).and_then(|(weight, shift)| {
                        let price =
                            |value: i64| values.get(image(*index, value) as usize).copied().unwrap_or(0);
                        let index = index.base.index();
                        self.price_changeovers(weight, index, &price)
                            .or_else(|| self.price_modes(weight, index, &price))?;
                        Some((weight, shift))
                    })
                }
                Form::Literal { literal, atom } => {
                    of_result(&Affine::of(*literal)).and_then(|(weight, shift)| {
                        let price = |value: i64| atom.admits(value).into();
                        self.price_changeovers(weight, atom.index(), &price)
                            .or_else(|| self.price_modes(weight, atom.index(), &price))?;
                        Some((weight, shift))
                    })
                }
                Form::Absolute { x, result } => of_result(result).and_then(|(weight, shift)| {
                    self.price_distance(weight, *x)?;
                    Some((weight, shift))
                }),
                Form::Linear(sum) if outline.required_sum(position).is_some() => {
                    let own = sum.terms.iter().find(|term| term.1.index() == var).map_or(0, |term| term.0);
                    let is_total = own != 0 && !(outline.is_boolean(var) && sum.terms.len() > 2);
                    match sum.comparison {
                        Comparison::Equal
                            if is_total && self.expand_sum(weight, var, position, sum, open).is_some() =>
                        {
                            return Some(());
                        }
                        Comparison::AtMost if is_total && (own < 0) == (weight > 0) => {
                            (inequality, inequalities) = (Some((position, sum)), inequalities + 1);
                        }
                        _ => {}
                    }
                    None
                }
                Form::Linear(_)
                | Form::Clause(_)
                | Form::InDomain(..)
                | Form::Parity(_)
                | Form::Product { .. }
                | Form::Square { .. }
                | Form::Maximum { .. }
                | Form::Element { .. }
                | Form::AllDifferent { .. }
                | Form::Circuit { .. }
                | Form::Inverse { .. }
                | Form::Table { .. }
                | Form::Regular { .. }
                | Form::Lex { .. }
                | Form::Cardinality { .. }
                | Form::DistinctAtMost { .. }
                | Form::BinPacking { .. }
                | Form::Cumulative { .. }
                | Form::Disjunctive { .. }
                | Form::Transits { .. }
                | Form::Opaque { .. } => None,
            };
            if let Some((weight, shift)) = priced {
                self.add_fixed_cost(-i128::from(weight) * i128::from(shift));
                self.is_absorbed[position] = self.is_idle_result(&outline.forms[position]);
                return Some(());
            }
        }
        let (position, sum) =
            inequality.filter(|_| inequalities == 1 && outline.positions_on(var).len() <= 2)?;
        self.expand_sum(weight, var, position, sum, open)
    }

    /// Whether the domain of a function's result rules out no value of its argument. Propagation has seen to that for
    /// all but an absolute value.
    fn is_idle_result(&self, form: &Form) -> bool {
        let domains = &self.outline.domains;
        !matches!(form, Form::Absolute { result, x } if domains.min(*result) > 0 && domains.min(*x) < 0 || !domains.is_solid(result.base.index()))
    }

    /// `weight * |x|` for a time is a task that comes no sooner than that, and one that comes no later.
    fn price_distance(&mut self, weight: i64, x: Affine) -> Option<()> {
        let (point, scale, offset) = self.time_of(x).filter(|time| weight > 0 && time.2 % time.1 == 0)?;
        let target = i64::try_from(-offset / scale).ok().filter(|target| target.abs() <= MAX_TIME)?;
        let weight = i64::try_from(i128::from(weight) * scale.abs()).ok()?;
        let late = self.add_derived_task(Mode::new(target, MAX_TIME, 0));
        let early = self.add_derived_task(Mode::new(-MAX_TIME, target, 0));
        self.add_lag(Lag { from: point, to: late, gap: 0, modes: [Modes::ALL; 2] });
        self.add_lag(Lag { from: early, to: point, gap: 0, modes: [Modes::ALL; 2] });
        self.schedule.time_costs.extend([(late, weight), (early, -weight)]);
        Some(())
    }

    /// Replaces a total by the other terms of its sum.
    fn expand_sum(
        &mut self,
        weight: i64,
        var: usize,
        position: usize,
        sum: &Linear,
        open: &mut Vec<(i64, usize)>,
    ) -> Option<()> {
        let own = sum
            .terms
            .iter()
            .find(|term| term.1.index() == var)
            .map(|term| term.0)
            .filter(|own| weight % own == 0)?;
        let (scale, domains) = (weight / own, &self.outline.domains);
        let others = || sum.terms.iter().filter(|term| term.1.index() != var);
        let parts =
            others().map(|&(coefficient, part)| Some((coefficient.checked_mul(-scale)?, part.index())));
        open.extend(parts.collect::<Option<Vec<_>>>()?);
        self.add_fixed_cost(i128::from(scale) * i128::from(sum.bound));
        // The sum is a constraint too if the total's domain is narrower than its terms allow. A bound on the whole cost
        // needs no heed, since less is sought anyway.
        let extreme = |side: usize| -> i128 {
            let term = |&(coefficient, x): &(i64, crate::view::IntVar)| {
                i128::from(coefficient)
                    * i128::from(domains.bounds_of(x.index())[side ^ usize::from(coefficient < 0)])
            };
            i128::from(sum.bound) - others().map(term).sum::<i128>()
        };
        let own_bounds = [0, 1]
            .map(|side| i128::from(own) * i128::from(domains.bounds_of(var)[side ^ usize::from(own < 0)]));
        let is_whole = self.outline.cost.is_some_and(|cost| cost.base.index() == var);
        let is_wide = own_bounds[0] <= extreme(1) && extreme(0) <= own_bounds[1]
            || sum.comparison == Comparison::AtMost;
        self.totals.insert((position, var));
        (self.is_expanded[position], self.is_absorbed[position]) =
            (true, is_whole || is_wide && own.abs() == 1);
        Some(())
    }
}
