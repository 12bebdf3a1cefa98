//! What sums and clauses say of a schedule: lags and windows, for all modes or for some.

use arcwise_structures::schedule::{END, Lag, MAX_TIME, Modes, Point, START};
use smallvec::{SmallVec, smallvec};

use super::budgets::Term;
use super::times::Points;
use super::{Reader, Role, forbid, is_rigid, variable};
use crate::domain::{Atom, Relation};
use crate::form::{Comparison, Form, Linear};
use crate::view::Affine;

/// A longer sum with variables that the schedule does not decide is no precedence.
const MAX_HELD_TERMS: usize = 6;

/// The most pairs of modes for which one constraint gives lags.
const MAX_MODE_PAIRS: usize = 4096;

/// `Σ coefficient * variable <= bound`, unless one of the `excuses` holds.
struct Inequality<'a> {
    terms: &'a [(i64, usize)],
    bound: i128,
    excuses: &'a [Atom],
}

impl Reader<'_> {
    pub(super) fn read_constraints(&mut self) {
        for (position, form) in
            self.outline.forms.iter().enumerate().take_while(|_| !self.outline.should_stop())
        {
            if self.is_absorbed[position] || self.is_paired[position] {
                continue;
            }
            self.is_absorbed[position] = match form {
                form if self.is_settled(form) => true,
                Form::Linear(sum) => self.read_sum(sum),
                Form::Clause(atoms) => self.read_clause(atoms),
                Form::Element { cells, index, result, .. } if self.time_of(*result).is_some() => {
                    if let Some(cell) = self.given(*index).map(|index| cells[index as usize]) {
                        self.read_order(cell, *result);
                        self.read_order(*result, cell);
                    }
                    false
                }
                // It only defines its literal, and comes back if a side constraint reads that.
                Form::Literal { literal, .. } if self.is_unknown(literal.atom().index()) => true,
                Form::Literal { .. }
                | Form::DataElement { .. }
                | Form::Element { .. }
                | Form::Product { .. } => self.holds_in_every_mode(form),
                Form::InDomain(..)
                | Form::Parity(_)
                | Form::Square { .. }
                | Form::Absolute { .. }
                | Form::Maximum { .. }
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
        }
    }

    /// Whether the domains alone make a form hold. They are at a fixpoint, so it does if they fix all its variables.
    pub(super) fn is_settled(&self, form: &Form) -> bool {
        let domains = &self.outline.domains;
        if let Form::InDomain(var, set) = form {
            return domains.domain_of(var.index()).intersection(set).size() == domains.size_of(var.index());
        }
        let mut is_fixed = true;
        form.for_each_view(&mut |x| is_fixed &= domains.is_fixed(x));
        is_fixed || matches!(form, Form::Clause(atoms) if atoms.iter().any(|&atom| domains.entails(atom)))
    }

    fn read_order(&mut self, low: Affine, high: Affine) {
        let terms = [(low.factor, low.base.index()), (-high.factor, high.base.index())];
        self.read_inequality(&Inequality {
            terms: &terms,
            bound: i128::from(high.shift) - i128::from(low.shift),
            excuses: &[],
        });
    }

    /// Tells whether the schedule now states it in full.
    fn read_sum(&mut self, sum: &Linear) -> bool {
        if sum.comparison == Comparison::NotEqual
            || sum.terms.iter().all(|term| self.roles[term.1.index()].task().is_none())
        {
            return false;
        }
        let (excuses, clauses) = self.excuses(sum.guard.atom());
        let mut is_stated = true;
        for sign in [1, -1].into_iter().take(if sum.comparison == Comparison::Equal { 2 } else { 1 }) {
            let mut terms: SmallVec<[(i64, usize); 4]> =
                sum.terms.iter().map(|term| (sign * term.0, term.1.index())).collect();
            let mut bound = i128::from(sign * sum.bound);
            // A total that nothing else has a role for is as good as its domain.
            let mut unknown = (0..terms.len()).filter(|&place| self.is_unknown(terms[place].1));
            if let (Some(place), None, true) = (unknown.next(), unknown.next(), sum.is_equation())
                && let (coefficient @ (1 | -1), total) = terms[place]
                && self.outline.domains.is_solid(total)
                && self.outline.positions_on(total).len() == 1
            {
                bound -= i128::from(
                    coefficient * self.outline.domains.bounds_of(total)[usize::from(coefficient < 0)],
                );
                terms.swap_remove(place);
            }
            is_stated &= self.read_inequality(&Inequality { terms: &terms, bound, excuses: &excuses });
        }
        clauses.into_iter().filter(|_| is_stated).for_each(|position| self.is_absorbed[position] = true);
        is_stated
    }

    /// The atoms that free a sum with this guard. A guard that only stands for a conjunction, as in `a && b => x <= y`,
    /// is replaced by that, and comes with the positions of the clauses that define it.
    fn excuses(&self, guard: Atom) -> (SmallVec<[Atom; 3]>, SmallVec<[usize; 3]>) {
        let (outline, var) = (self.outline, guard.index());
        if outline.domains.entails(guard) {
            return Default::default();
        }
        let clause = |&position: &u32| {
            if let Form::Clause(atoms) = &outline.forms[position as usize] {
                Some((position as usize, atoms))
            } else {
                None
            }
        };
        let positions = outline.positions_on(var);
        let clauses: SmallVec<[_; 3]> = positions.iter().take(MAX_HELD_TERMS).filter_map(clause).collect();
        let is_guard = |atom: &Atom| atom.index() == var && atom.admits(1) == guard.admits(1);
        let mut causes = clauses.iter().filter(|clause| clause.1.iter().any(is_guard));
        if let (Some(cause), None, true) =
            (causes.next(), causes.next(), self.is_unknown(var) && clauses.len() + 1 == positions.len())
        {
            let others: SmallVec<[Atom; 3]> =
                cause.1.iter().copied().filter(|atom| atom.index() != var).collect();
            let is_converse =
                |atoms: &[Atom]| atoms.len() == 2 && atoms.iter().any(|&atom| others.contains(&!atom));
            if others.iter().all(|atom| self.owner(atom.index()).is_some())
                && clauses.iter().all(|own| own.0 == cause.0 || is_converse(own.1))
            {
                return (others, clauses.iter().map(|clause| clause.0).collect());
            }
        }
        (smallvec![!guard], smallvec![])
    }

    /// Whether a variable without a role is one that a constraint on times may take from a solution: a Boolean, a size
    /// or a choice from data. Any other may follow from the times.
    fn may_hold(&self, var: usize) -> bool {
        let decides = |form: &Form| match form {
            Form::DataElement { result, .. } => result.base.index() == var,
            Form::Cumulative { .. } => true,
            Form::Disjunctive { tasks, .. } => tasks.iter().any(|task| task.duration.base.index() == var),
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
            | Form::AllDifferent { .. }
            | Form::Circuit { .. }
            | Form::Inverse { .. }
            | Form::Table { .. }
            | Form::Regular { .. }
            | Form::Lex { .. }
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::BinPacking { .. }
            | Form::Transits { .. }
            | Form::Opaque { .. } => false,
        };
        self.outline.is_boolean(var) || self.outline.forms_on(var).take(64).any(decides)
    }

    /// Gives the one variable of an equation that has no role that of a time of an option, such as its end.
    pub(super) fn extend_by_option(&mut self, sum: &Linear) -> Option<usize> {
        let terms: SmallVec<[(i64, usize); 4]> =
            sum.terms.iter().map(|term| (term.0, term.1.index())).collect();
        let mut unknown = terms.iter().filter(|term| self.roles[term.1].task().is_none());
        let (&(own @ (1 | -1), var), None) = (unknown.next()?, unknown.next()) else { return None };
        let task = terms.iter().find_map(|term| self.roles[term.1].task())?;
        terms.iter().all(|term| self.roles[term.1].task().is_none_or(|other| other == task)).then_some(())?;
        let (mut timed, mut rest) = (None, None);
        for (modes, points) in self.runs(&Inequality { terms: &terms, bound: 0, excuses: &[] }, task) {
            let Points { terms, constant } = points?;
            let value = i64::try_from((i128::from(sum.bound) - constant) * i128::from(own)).ok()?;
            match terms[..] {
                [] if *rest.get_or_insert(value) == value && self.outline.domains.has_value(var, value) => {}
                [(coefficient, point)] if coefficient == (-own).into() && timed.is_none() => {
                    timed = Some((point, value, modes))
                }
                _ => return None,
            }
        }
        let (point, offset, modes) = timed.filter(|_| self.is_unknown(var))?;
        self.cast_time(var, point, [1, offset], self.all_or(task, modes), rest);
        Some(var)
    }

    /// A clause of what modes decide is a budget. With one bound on a time, it is a window for some modes.
    fn read_clause(&mut self, atoms: &[Atom]) -> bool {
        let meaning = |&own: &Atom| {
            let defined = |form: &Form| {
                if let Form::Literal { literal, atom } = *form
                    && literal.atom().index() == own.index()
                {
                    Some(if literal.atom().admits(1) == own.admits(1) { atom } else { !atom })
                } else {
                    None
                }
            };
            let forms = self.outline.forms_on(own.index()).take(if self.is_unknown(own.index()) {
                MAX_HELD_TERMS
            } else {
                0
            });
            forms.into_iter().find_map(defined).unwrap_or(own)
        };
        let atoms = &atoms.iter().map(meaning).collect::<SmallVec<[Atom; 3]>>()[..];
        let is_timed =
            |atom: &Atom| self.roles[atom.index()].task().is_some() && self.owner(atom.index()).is_none();
        let Some(place) = atoms.iter().position(is_timed) else {
            let spending = |atom: &Atom| (atom.index(), Term::Truth(*atom));
            return self.read_budget(&atoms.iter().map(spending).collect::<SmallVec<[_; 4]>>(), -1).is_some();
        };
        let (atom, mut excuses) = (atoms[place], SmallVec::<[Atom; 3]>::from_slice(atoms));
        excuses.swap_remove(place);
        let signs: &[i64] = match atom.relation {
            Relation::AtMost => &[1],
            Relation::AtLeast => &[-1],
            Relation::Equal => &[1, -1],
            Relation::NotEqual => return false,
        };
        signs.iter().fold(true, |is_stated, &sign| {
            let (terms, bound) = ([(sign, atom.index())], i128::from(sign * atom.value));
            self.read_inequality(&Inequality { terms: &terms, bound, excuses: &excuses }) && is_stated
        })
    }

    /// Tells whether the schedule now states it in full.
    fn read_inequality(&mut self, inequality: &Inequality<'_>) -> bool {
        let Inequality { terms, mut bound, excuses } = *inequality;
        let is_timed = |var: usize| self.roles[var].task().is_some() && self.owner(var).is_none();
        if !terms.iter().any(|term| is_timed(term.1) && self.outline.fixed_value(term.1).is_none())
            && excuses.is_empty()
        {
            let terms: SmallVec<[_; 4]> =
                terms.iter().map(|&(coefficient, var)| (var, Term::Multiple(coefficient))).collect();
            return self.read_budget(&terms, bound).is_some();
        }
        let (mut tasks, mut is_exact): (SmallVec<[u32; 2]>, _) = (smallvec![], true);
        let mut own_terms: SmallVec<[(i64, usize); 4]> = smallvec![];
        let mut own_excuses: SmallVec<[Atom; 2]> = smallvec![];
        let entries = terms
            .iter()
            .map(|term| (term.1, term.0, None))
            .chain(excuses.iter().map(|&atom| (atom.index(), 0, Some(atom))));
        for (var, coefficient, excuse) in entries {
            let is_fixed = self.outline.fixed_value(var).is_some();
            match self.roles[var].task().filter(|_| !is_fixed) {
                Some(task) if tasks.len() == 2 && !tasks.contains(&task) => return false,
                Some(_) if excuse.is_some() && self.owner(var).is_none() => return false,
                Some(task) => {
                    tasks.extend((!tasks.contains(&task)).then_some(task));
                    if let Some(atom) = excuse {
                        own_excuses.push(atom)
                    } else {
                        own_terms.push((coefficient, var))
                    }
                }
                None if !is_fixed
                    && (terms.len() + excuses.len() > MAX_HELD_TERMS || !self.may_hold(var)) =>
                {
                    return false;
                }
                None => {
                    let Some(value) = self.given(variable(var)) else { return false };
                    is_exact &= is_fixed;
                    if excuse.is_some_and(|atom| atom.admits(value)) {
                        return is_fixed;
                    }
                    bound -= i128::from(coefficient) * i128::from(value);
                }
            }
        }
        !tasks.is_empty()
            && self.read_by_modes(&Inequality { terms: &own_terms, bound, excuses: &own_excuses }, &tasks)
            && is_exact
    }

    /// The runs of a task's modes in which an inequality reads the same, each with what the task's variables add to
    /// it. `None` stands for a sum that is not known. Excused modes are left out.
    fn runs(&self, inequality: &Inequality<'_>, task: u32) -> SmallVec<[(Modes, Option<Points>); 2]> {
        let terms = || inequality.terms.iter().filter(|term| self.roles[term.1].task() == Some(task));
        let excuses =
            || inequality.excuses.iter().filter(|atom| self.roles[atom.index()].task() == Some(task));
        let is_timed_in = |var: usize, mode: Option<u32>| match self.roles[var] {
            Role::Time { modes, .. } | Role::Duration { modes, .. } => {
                mode.map_or(modes == Modes::ALL, |mode| modes.contains(mode))
            }
            _ => false,
        };
        let is_uniform = excuses().next().is_none() && terms().all(|term| is_timed_in(term.1, None));
        let mut runs: SmallVec<[(Modes, Option<Points>); 2]> = smallvec![];
        for mode in if is_uniform { 0..1 } else { self.indices(task, Modes::ALL) } {
            if excuses()
                .any(|atom| self.value_in(atom.index(), task, mode).is_some_and(|value| atom.admits(value)))
            {
                continue;
            }
            let sum = terms().try_fold(Points::default(), |mut sum, &(coefficient, var)| {
                match is_timed_in(var, Some(mode)) {
                    true => sum.add_role(coefficient, self.roles[var]),
                    false => {
                        sum.constant += i128::from(coefficient) * i128::from(self.value_in(var, task, mode)?)
                    }
                }
                Some(sum)
            });
            let sum = sum.map(|sum| if is_uniform { sum } else { self.by_end(sum, mode) });
            let is_same = |last: &Option<Points>| {
                last.as_ref()
                    .zip(sum.as_ref())
                    .is_some_and(|(a, b)| a.constant == b.constant && a.terms == b.terms)
            };
            match runs.last_mut() {
                Some(last) if last.0.end == mode && is_same(&last.1) => last.0.end += 1,
                _ => runs
                    .push((if is_uniform { Modes::ALL } else { Modes { first: mode, end: mode + 1 } }, sum)),
            }
        }
        runs
    }

    /// A start plus just the mode's duration is the end, which may make the sum the same in all modes.
    fn by_end(&self, mut sum: Points, mode: u32) -> Points {
        if let [(coefficient, point @ Point { side: START, .. })] = sum.terms[..]
            && let own = &self.modes(point.task)[mode as usize]
            && is_rigid(own)
            && coefficient > 0
            && sum.constant != 0
        {
            (sum.terms[0].1.side, sum.constant) =
                (END, sum.constant - coefficient * i128::from(own.shortest));
        }
        sum
    }

    fn read_by_modes(&mut self, inequality: &Inequality<'_>, tasks: &[u32]) -> bool {
        let first = self.runs(inequality, tasks[0]);
        let second = tasks
            .get(1)
            .map_or(smallvec![(Modes::ALL, Some(Points::default()))], |&task| self.runs(inequality, task));
        if first.len() * second.len() > MAX_MODE_PAIRS {
            return false;
        }
        let mut is_stated = true;
        for ((own, a), (other, b)) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
            let Some((a, b)) = a.as_ref().zip(b.as_ref()) else {
                is_stated = false;
                continue;
            };
            let sides = [
                (tasks[0], self.all_or(tasks[0], *own)),
                tasks.get(1).map_or((u32::MAX, Modes::ALL), |&task| (task, self.all_or(task, *other))),
            ];
            let terms: SmallVec<[_; 4]> = a.terms.iter().chain(&b.terms).copied().collect();
            is_stated &= self.state(&terms, inequality.bound - a.constant - b.constant, sides);
        }
        is_stated
    }

    fn all_or(&self, task: u32, modes: Modes) -> Modes {
        if modes.first == 0 && modes.end as usize >= self.modes(task).len() { Modes::ALL } else { modes }
    }

    /// States `Σ coefficient * point <= bound` for some modes of one or two tasks, if it can.
    fn state(&mut self, terms: &[(i128, Point)], bound: i128, sides: [(u32, Modes); 2]) -> bool {
        let modes_of = |task: u32| sides[usize::from(sides[0].0 != task)].1;
        match *terms {
            [] if bound >= 0 => true,
            [] => {
                let Some(place) = (0..2).find(|&place| sides[1 - place].1 == Modes::ALL) else {
                    let budget = self.schedule.budgets.len() as u32;
                    self.schedule.budgets.push(1);
                    for (task, modes) in sides {
                        self.indices(task, modes)
                            .for_each(|mode| self.mode_mut(task, mode).spending.push((budget, 1)));
                    }
                    return true;
                };
                let (task, modes) = sides[place];
                self.indices(task, modes).for_each(|mode| forbid(self.mode_mut(task, mode)));
                true
            }
            [(coefficient, point)] => {
                let indices = self.indices(point.task, modes_of(point.task));
                if sides.iter().all(|side| side.0 == point.task || side.1 == Modes::ALL) {
                    indices.for_each(|mode| self.limit(point, mode, coefficient, bound));
                    return true;
                }
                // It depends on the other task's mode, and is stated only if the windows imply it.
                self.modes(point.task)[indices.start as usize..indices.end as usize].iter().all(|mode| {
                    coefficient
                        * i128::from(if coefficient > 0 { mode.latest } else { mode.earliest }[point.side])
                        <= bound
                })
            }
            [(a, first), (b, second)] if a == -b => {
                let (from, to) = if a > 0 { (first, second) } else { (second, first) };
                let gap = -bound.div_euclid(a.abs());
                let is_alone = from.task != to.task
                    || sides.iter().all(|side| side.0 == from.task || side.1 == Modes::ALL);
                if gap.abs() <= MAX_TIME.into() && is_alone {
                    self.add_lag(Lag {
                        from,
                        to,
                        gap: gap as i64,
                        modes: [modes_of(from.task), modes_of(to.task)],
                    });
                    return true;
                }
                gap < -2 * i128::from(MAX_TIME)
            }
            _ => false,
        }
    }

    /// A lag within one task bounds its duration. One from a start that covers the duration is stated from the end.
    pub(super) fn add_lag(&mut self, mut lag: Lag) {
        let (from, to) = (lag.from, lag.to);
        if from.task != to.task {
            if let ([mode], START) = (self.modes(from.task), from.side)
                && is_rigid(mode)
                && lag.gap >= mode.shortest
            {
                (lag.from.side, lag.gap) = (END, lag.gap - mode.shortest);
            }
            self.schedule.lags.push(lag);
            return;
        }
        for mode in self.indices(from.task, lag.modes[0]).filter(|&mode| lag.modes[1].contains(mode)) {
            let own = self.mode_mut(from.task, mode);
            match (from.side, to.side) {
                (START, END) => own.shortest = own.shortest.max(lag.gap),
                (END, START) => own.longest = own.longest.min(-lag.gap),
                _ if lag.gap > 0 => forbid(own),
                _ => {}
            }
        }
    }
}
