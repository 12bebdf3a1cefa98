//! The variables that are times without being the start of a task: ends and other times at a constant distance from
//! one, and results such as the makespan or a job's lateness, which become tasks without duration.

use arcwise_structures::schedule::{END, Lag, MAX_TIME, Mode, Modes, Point, START};
use smallvec::SmallVec;

use super::{Reader, Role, variable};
use crate::form::{Comparison, Form, Linear};
use crate::view::Affine;

/// `Σ coefficient * point + constant`.
#[derive(Clone, Default)]
pub(super) struct Points {
    pub(super) terms: SmallVec<[(i128, Point); 4]>,
    pub(super) constant: i128,
}

impl Points {
    pub(super) fn add(&mut self, coefficient: i128, point: Point) {
        match self.terms.iter().position(|term| term.1 == point) {
            Some(place) if self.terms[place].0 + coefficient == 0 => _ = self.terms.swap_remove(place),
            Some(place) => self.terms[place].0 += coefficient,
            None => self.terms.push((coefficient, point)),
        }
    }

    /// Adds a multiple of a variable that is a time or a duration.
    pub(super) fn add_role(&mut self, coefficient: i64, role: Role) {
        let coefficient = i128::from(coefficient);
        if let Role::Time { point, scale, offset, .. } = role {
            self.add(coefficient * i128::from(scale), point);
            self.constant += coefficient * i128::from(offset);
        } else if let Role::Duration { task, .. } = role {
            self.add(coefficient, Point { task, side: END });
            self.add(-coefficient, Point { task, side: START });
        }
    }
}

/// A longer sum names no single time.
const MAX_TERMS: usize = 4;

/// The greatest factor of a time in a variable, which keeps all products of three numbers within 128 bits.
const MAX_SCALE: i128 = 1 << 30;

impl Reader<'_> {
    /// Makes a variable `scale * point + offset` in some modes, and keeps the point within what its domain allows.
    pub(super) fn cast_time(
        &mut self,
        var: usize,
        point: Point,
        [scale, offset]: [i64; 2],
        modes: Modes,
        rest: Option<i64>,
    ) {
        if self.is_unknown(var) {
            self.roles[var] = Role::Time { point, scale, offset, modes, rest };
            let [least, most] =
                self.outline.domains.bounds_of(var).map(|bound| i128::from(bound) - i128::from(offset));
            for mode in self.indices(point.task, modes) {
                self.limit(point, mode, scale.into(), most);
                self.limit(point, mode, (-scale).into(), -least);
            }
        }
    }

    /// Requires `coefficient * point <= bound` in a mode.
    pub(super) fn limit(&mut self, point: Point, mode: u32, coefficient: i128, bound: i128) {
        let (own, edge) = (self.mode_mut(point.task, mode), i128::from(MAX_TIME) + 1);
        let bound = bound.div_euclid(coefficient.abs()).clamp(-edge, edge) as i64;
        if coefficient > 0 {
            own.latest[point.side] = own.latest[point.side].min(bound);
        } else {
            own.earliest[point.side] = own.earliest[point.side].max(-bound);
        }
    }

    /// A view as `scale * point + offset`, if it is that in every mode.
    pub(super) fn time_of(&self, x: Affine) -> Option<(Point, i128, i128)> {
        let Role::Time { point, scale, offset, modes: Modes::ALL, .. } = self.roles[x.base.index()] else {
            return None;
        };
        let factor = i128::from(x.factor);
        Some((point, factor * i128::from(scale), factor * i128::from(offset) + i128::from(x.shift)))
    }

    /// A new task without duration, for the variable `scale * time + offset`.
    fn add_milestone(&mut self, var: usize, scale: i128, offset: i128) -> Option<Point> {
        let (scale, offset) =
            (Some(scale).filter(|scale| scale.abs() <= MAX_SCALE)? as i64, i64::try_from(offset).ok()?);
        let [least, most] =
            self.outline.domains.bounds_of(var).map(|bound| (i128::from(bound) - i128::from(offset)).abs());
        self.schedule.is_relaxation &= least.max(most) <= MAX_TIME.into();
        let point = self.add_derived_task(Mode::new(-MAX_TIME, MAX_TIME, 0));
        self.cast_time(var, point, [scale, offset], Modes::ALL, None);
        Some(point)
    }

    pub(super) fn add_derived_task(&mut self, mode: Mode) -> Point {
        let task = self.add_task(variable(0), vec![mode]);
        self.bindings[task as usize].is_derived = true;
        Point { task, side: START }
    }

    /// The one variable of a sum that has no role yet, with its coefficient, if the rest is a multiple of one time.
    fn lone_variable(&self, sum: &Linear) -> Option<(usize, i128, Points)> {
        let (mut lone, mut points) = (None, Points { constant: (-sum.bound).into(), ..Points::default() });
        for &(coefficient, x) in &sum.terms {
            match (self.outline.fixed_value(x.index()), self.roles[x.index()]) {
                (Some(value), _) => points.constant += i128::from(coefficient) * i128::from(value),
                (
                    _,
                    role @ (Role::Time { modes: Modes::ALL, .. } | Role::Duration { modes: Modes::ALL, .. }),
                ) => {
                    points.add_role(coefficient, role);
                }
                (_, Role::Unknown) if lone.is_none() && !self.outline.is_boolean(x.index()) => {
                    lone = Some((x.index(), coefficient))
                }
                // What a mode decides only changes the gap.
                (_, Role::Tabled { .. } | Role::Presence { .. }) if sum.comparison == Comparison::AtMost => {}
                _ => return None,
            }
        }
        lone.filter(|_| points.terms.len() == 1).map(|(var, coefficient)| (var, coefficient.into(), points))
    }

    /// Whether another inequality on a variable makes an equation of this one.
    fn has_opposite(&self, sum: &Linear, var: usize) -> bool {
        let is_opposite = |other: &Linear| {
            let terms = |sum: &Linear, sign: i64| {
                Vec::from_iter(sum.terms.iter().map(|term| (sign * term.0, term.1.index())))
            };
            other.comparison == Comparison::AtMost
                && other.bound == -sum.bound
                && terms(other, 1) == terms(sum, -1)
        };
        let positions = self.outline.positions_on(var).iter().take(64);
        positions.filter_map(|&position| self.outline.required_sum(position as usize)).any(is_opposite)
    }

    /// Gives the variable that a sum ties to a time its role, and returns it.
    fn extend_by_sum(&mut self, position: usize, sum: &Linear, is_equation: bool) -> Option<usize> {
        let is_required = self.outline.required_sum(position).is_some();
        let is_chosen = self.owner(sum.guard.atom().index()).is_some() && !is_equation;
        if sum.terms.len() > MAX_TERMS
            || !(is_required || is_chosen)
            || sum.comparison == Comparison::NotEqual
        {
            return None;
        }
        let (var, coefficient, Points { terms, constant }) = self.lone_variable(sum)?;
        let (own, point) = terms[0];
        let scale =
            Some(-own / coefficient).filter(|scale| own % coefficient == 0 && scale.abs() <= MAX_SCALE)?;
        if is_required && (sum.comparison == Comparison::Equal || self.has_opposite(sum, var)) {
            let offset =
                i64::try_from(-constant / coefficient).ok().filter(|_| constant % coefficient == 0)?;
            self.cast_time(var, point, [scale as i64, offset], Modes::ALL, None);
            // Two inequalities define nothing for the side constraints, so the plan has to set the variable.
            if sum.comparison == Comparison::AtMost && (scale, point.side) == (1, START) {
                let copy = Affine { shift: offset.checked_neg()?, ..variable(var) };
                self.bindings[point.task as usize].option_starts.push((copy, Modes::ALL, 0));
            }
        } else if !is_equation {
            self.add_milestone(var, Some(scale).filter(|scale| scale.abs() == 1)?, 0)?;
        }
        (!self.is_unknown(var)).then_some(var)
    }

    /// The result of a maximum of times and constants, all times having one factor. A minimum has a negative one.
    fn extend_by_maximum(&mut self, position: usize, list: &[Affine], result: Affine) -> Option<usize> {
        let (domains, var) = (&self.outline.domains, result.base.index());
        let mut times = Vec::new();
        for &x in list.iter().filter(|&&x| !domains.is_fixed(x)) {
            times.push(self.time_of(x)?);
        }
        let &(_, scale, first_offset) = times.first()?;
        let constants = list.iter().filter_map(|&x| domains.value(x)).max().map(i128::from);
        // `result == scale * milestone + origin`, where the origin is such that every gap is whole.
        let (origin, factor) = (if scale.abs() == 1 { 0 } else { first_offset }, i128::from(result.factor));
        let is_whole = |offset: i128| {
            (offset - origin) % scale == 0 && ((offset - origin) / scale).abs() <= MAX_TIME.into()
        };
        if !(times.iter().all(|time| time.1 == scale && is_whole(time.2))
            && constants.is_none_or(is_whole)
            && factor.abs() == 1)
        {
            return None;
        }
        let is_new = self.is_unknown(var);
        let own = match is_new {
            true => self.add_milestone(var, scale * factor, (origin - i128::from(result.shift)) * factor)?,
            false => self.time_of(result).filter(|own| (own.1, own.2) == (scale, origin))?.0,
        };
        for (point, _, offset) in times {
            let gap = ((offset - origin) / scale.abs()) as i64;
            let (from, to) = if scale > 0 { (point, own) } else { (own, point) };
            self.add_lag(Lag { from, to, gap, modes: [Modes::ALL; 2] });
        }
        // The lags say that the result is no less. That it is no more follows only if nothing else holds it up.
        let is_held_up = domains.min(result) > list.iter().map(|&x| domains.min(x)).max()?;
        let holds_up = |&other: &u32| match &self.outline.forms[other as usize] {
            Form::Linear(sum) if sum.comparison == Comparison::AtMost => {
                sum.terms.iter().any(|term| term.1.index() == var && (term.0 < 0) == (result.factor > 0))
            }
            Form::Maximum { result, .. } => result.base.index() == var && other as usize != position,
            Form::Linear(sum) => sum.terms.len() <= MAX_TERMS && !self.feeds_only_cost(sum, var),
            Form::Clause(_)
            | Form::Literal { .. }
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Element { .. }
            | Form::DataElement { .. }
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
            | Form::Opaque { .. } => false,
        };
        let is_free =
            !is_held_up && domains.is_solid(var) && !self.outline.positions_on(var).iter().any(holds_up);
        self.is_absorbed[position] = is_new && is_free;
        Some(var)
    }

    /// Whether an equation only passes a variable on to the cost.
    fn feeds_only_cost(&self, sum: &Linear, var: usize) -> bool {
        let is_cost = |other: usize| self.outline.cost.is_some_and(|cost| cost.base.index() == other);
        sum.terms.iter().any(|term| term.1.index() != var && is_cost(term.1.index()))
    }

    /// Spreads roles from the tasks' variables: along equations first, then maxima, and then inequalities.
    pub(super) fn find_times(&mut self) {
        let outline = self.outline;
        let mut known: Vec<usize> =
            (0..self.roles.len()).filter(|&var| matches!(self.roles[var], Role::Time { .. })).collect();
        // By kind of form, how many of the known variables have been looked at; and by maximum, its times so far.
        let (mut done, mut counts) = ([0; 3], rustc_hash::FxHashMap::default());
        while let Some(kind) = (0..3).find(|&kind| done[kind] < known.len() && !outline.should_stop()) {
            let var = known[done[kind]];
            done[kind] += 1;
            for position in outline.positions_on(var).iter().map(|&position| position as usize) {
                let found = match &outline.forms[position] {
                    Form::Linear(sum) if kind == 0 || kind == 2 && sum.comparison != Comparison::Equal => {
                        let is_short = sum.terms.len() <= MAX_TERMS && sum.is_equation();
                        self.extend_by_sum(position, sum, kind == 0)
                            .or_else(|| is_short.then(|| self.extend_by_option(sum))?)
                    }
                    Form::Maximum { list, result } if kind == 1 && result.base.index() != var => {
                        let open =
                            || list.iter().filter(|&&x| !outline.domains.is_fixed(x)).map(|x| x.base.index());
                        let left = counts
                            .entry(position)
                            .or_insert_with(|| open().collect::<rustc_hash::FxHashSet<_>>().len());
                        *left = left.saturating_sub(1);
                        let was_unknown = self.is_unknown(result.base.index());
                        (*left == 0)
                            .then(|| self.extend_by_maximum(position, list, *result))
                            .flatten()
                            .filter(|_| was_unknown)
                    }
                    Form::Linear(_)
                    | Form::Clause(_)
                    | Form::Literal { .. }
                    | Form::InDomain(..)
                    | Form::Parity(_)
                    | Form::Product { .. }
                    | Form::Square { .. }
                    | Form::Absolute { .. }
                    | Form::Maximum { .. }
                    | Form::Element { .. }
                    | Form::DataElement { .. }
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
                known.extend(found);
            }
        }
    }
}
