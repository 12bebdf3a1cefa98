//! Moves the times of a solution's tours as early as the constraints and the objective let them be.
//!
//! A search gives any times that fit. With the routes and all the user's other variables fixed, what is left is a small
//! problem in those times. A learner that always takes the least value of the next time finds its lexicographic minimum.

use super::nodes::{constant, plus, routes_of};
use crate::domain::Atom;
use crate::encode::Problem;
use crate::form::{Comparison, Form};
use crate::learning::{Learner, Limits, Settled};
use crate::model::{
    Assignment, Builder, Declarations, Error, Expr, Lowering, Model, eq, if_then_else, implies, le,
};
use crate::platform::StopFlag;
use crate::propagation::{Mode, Owner};
use crate::structures::Declaration;
use crate::structures::fleet::{Fleet, Part, Variables};
use crate::view::{Affine, BoolVar, IntVar, View};

/// The work that one attempt may take, in nanoseconds: in all, and for each time. Only long chains of conflicts use it up.
const BASE_WORK: u64 = 10_000_000;
const WORK_PER_TIME: u64 = 2_000;

/// One vehicle's route in the solution.
struct Drive<'a> {
    fleet: &'a Fleet,
    all: &'a Variables<Affine>,
    vehicle: usize,
    route: Vec<usize>,
}

/// The departure, a service or the end.
struct Event {
    start: Affine,
    duration: i64,
    /// The time that it takes to get there from the event before.
    travel: i64,
    /// The latest release among the stops of the trip that it begins.
    release: Option<i64>,
}

impl Drive<'_> {
    fn events(&self) -> Vec<Event> {
        let (times, legs) =
            (&self.fleet.vehicles[self.vehicle].travel_times, self.fleet.legs(self.vehicle, &self.route));
        let travel = |leg: usize| legs.get(leg).map_or(0, |&(from, to)| times.at(from, to));
        let instant = |start: Affine, travel: i64| Event { start, duration: 0, travel, release: None };
        let (mut events, mut trip) = (vec![instant(self.all.departure[self.vehicle], 0)], 0);
        for (position, &stop) in self.route.iter().enumerate() {
            let own = &self.fleet.stops[stop];
            events.push(Event { duration: own.service, ..instant(self.all.start[stop], travel(position)) });
            trip = if own.reload_of.is_some() { position + 1 } else { trip };
            events[trip].release = events[trip].release.max(Some(own.release));
        }
        events.push(instant(self.all.finish[self.vehicle], travel(self.route.len())));
        events
    }

    /// Whether no time could be earlier, whatever the other constraints. With rests that is not so plain.
    fn is_earliest(&self, builder: &Builder, values: Assignment<'_>) -> bool {
        let mut done = i64::MIN;
        let is_earliest = |event: &Event| {
            let (ready, start) =
                ((done + event.travel).max(event.release.unwrap_or(done)), values.value(event.start));
            done = start + event.duration;
            builder.problem.store.previous_value(event.start, start - 1).is_none_or(|earlier| earlier < ready)
        };
        self.route.is_empty()
            || self.all.rests[self.vehicle].is_empty() && self.events().iter().all(is_earliest)
    }

    /// The constraints among its times. Unless they `may_move`, rests stay between the same events.
    fn lower(
        &self,
        lowering: &mut Lowering<'_>,
        values: Assignment<'_>,
        may_move: bool,
    ) -> Result<(), Error> {
        let (events, all, vehicle) = (self.events(), self.all, self.vehicle);
        let rests = all.rests[vehicle].iter().zip(&self.fleet.vehicles[vehicle].rests);
        let rests = Vec::from_iter(rests.map(|(&begin, rest)| (begin, rest.duration)));
        lowering.post(eq(all.departure[vehicle] + all.duration[vehicle], all.finish[vehicle]))?;
        rests.windows(2).try_for_each(|pair| lowering.post(le(plus(pair[0].0, pair[0].1), pair[1].0)))?;
        let (mut done, mut were_over) = (None, vec![BoolVar::FALSE; rests.len()]);
        for Event { start, duration, travel, release } in events {
            let mut resting = Expr::default();
            for (&(begin, length), was_over) in rests.iter().zip(&mut were_over) {
                let is_over = match values.value(begin) + length <= values.value(start) {
                    _ if may_move => lowering.helper_bool(),
                    true => BoolVar::TRUE,
                    false => BoolVar::FALSE,
                };
                lowering.post(implies(is_over, le(plus(begin, length), start)))?;
                lowering.post(
                    implies(!is_over, le(plus(start, duration), begin)) & implies(*was_over, is_over),
                )?;
                resting = resting + if_then_else(is_over & !std::mem::replace(was_over, is_over), length, 0);
            }
            if let Some(done) = done.replace(plus(start, duration)) {
                lowering.post(le(plus(done, travel) + resting, start))?;
            }
            release.into_iter().try_for_each(|release| lowering.post(le(constant(release), start)))?;
        }
        Ok(())
    }
}

impl<S> Model<S> {
    /// The user's form of a solution, with the times of its tours as early as they can be. `held` gives the costs that
    /// keep their values beside the objective, and the atoms that stay true.
    pub(crate) fn read_solution(&self, values: &[i64], held: &dyn Fn() -> (Vec<Affine>, Vec<Atom>)) -> S {
        (self.read)(&Assignment(self.builder.with_earliest_times(values, held).as_deref().unwrap_or(values)))
    }
}

impl Builder {
    /// A solution with the same routes and the same values of the user's other variables, in which no time of a tour
    /// could be earlier without another being later. `None` if the given one is such, or no better one is found.
    /// The soft constraints keep their truth.
    fn with_earliest_times(
        &self,
        solution: &[i64],
        held: &dyn Fn() -> (Vec<Affine>, Vec<Atom>),
    ) -> Option<Vec<i64>> {
        let (values, mut drives, mut left_out) = (Assignment(solution), Vec::new(), Vec::new());
        for declaration in self.declarations.parts() {
            let Declaration::Fleet(Part::Tours { fleet, variables: all }) = declaration else { continue };
            let next = Vec::from_iter(all.next.iter().map(|&x| values.value(x)));
            let routes = routes_of(&next, fleet.stops.len())?.into_iter().enumerate();
            let own = routes.map(|(vehicle, route)| Drive { fleet, all, vehicle, route });
            drives.extend(own.filter(|drive| !drive.is_earliest(self, values)));
            left_out.extend(
                (0..)
                    .zip(&next)
                    .zip(&all.start)
                    .filter(|((stop, next), _)| stop == *next)
                    .map(|entry| *entry.1),
            );
        }
        if drives.is_empty() {
            return None;
        }
        let (costs, atoms) = held();
        // The events come first, in the order of their tours, and none becomes later.
        let mut times = Vec::from_iter(drives.iter().flat_map(Drive::events).map(|event| event.start));
        let mut atoms = Vec::from_iter(times.iter().map(|&x| x.at_most(values.value(x))).chain(atoms));
        times.extend(drives.iter().flat_map(|drive| &drive.all.rests[drive.vehicle]).chain(&left_out));
        let durations = Vec::from_iter(drives.iter().map(|drive| drive.all.duration[drive.vehicle]));
        let (problem, open) = self.around_times(&times, &durations, &costs, solution, &mut atoms)?;

        let count = self.problem.store.variable_count();
        let has_rests = drives.iter().any(|drive| !drive.all.rests[drive.vehicle].is_empty());
        let attempt = |may_move: bool| {
            let mut builder = Builder::over(&problem.store);
            problem.forms().for_each(|(owner, form)| builder.problem.post_form(form, owner));
            builder
                .statement(|lowering| {
                    drives.iter().try_for_each(|drive| drive.lower(lowering, values, may_move))
                })
                .ok()?;
            let helpers = count..builder.problem.store.variable_count();
            let order = Vec::from_iter(
                times.iter().map(|x| x.base.index()).chain(open.iter().copied()).chain(helpers),
            );
            let (least, mut earlier) =
                (least_values(&builder.problem, &atoms, &order)?, solution[..count].to_vec());
            order
                .into_iter()
                .zip(least)
                .filter(|entry| entry.0 < count)
                .for_each(|(var, value)| earlier[var] = value);
            self.confirm(&earlier, Some(solution)).is_ok().then_some(earlier)
        };
        has_rests.then(|| attempt(true)).flatten().or_else(|| attempt(false))
    }

    /// The constraints on some times and on the helpers that follow from them, and all those variables. Adds an atom
    /// for each variable of these constraints that keeps its value.
    fn around_times(
        &self,
        times: &[Affine],
        durations: &[Affine],
        costs: &[Affine],
        solution: &[i64],
        atoms: &mut Vec<Atom>,
    ) -> Option<(Problem, Vec<usize>)> {
        let count = self.problem.store.variable_count();
        let mut is_time = vec![false; count];
        times.iter().for_each(|x| is_time[x.base.index()] = true);
        let mut is_open = is_time.clone();
        durations.iter().for_each(|x| is_open[x.base.index()] = true);

        // Another declared structure counts too if it is stated on these times, as a loading dock may be.
        let (mut whole, mut is_on_times) = (self.problem.lend(), vec![false; self.constraint_count()]);
        self.statements
            .for_each_variable(&mut |owner: Owner, var| is_on_times[owner.0 as usize] |= is_open[var]);
        let others = self.declarations.0.iter().filter(|deferred| {
            is_on_times[deferred.owner.0 as usize]
                && !matches!(deferred.declaration, Declaration::Fleet(Part::Tours { .. }))
        });
        Declarations(others.cloned().collect()).lower_into(&mut whole, &StopFlag::default()).ok()?;
        is_open.resize(whole.store.variable_count(), true);

        // A helper is declared after the variables that it follows from.
        let mut is_declared = vec![false; is_open.len()];
        let declared = self.solution_vars.iter().map(|var| var.index());
        declared
            .chain(self.statements.helpers().iter().map(|&var| var as usize))
            .for_each(|var| is_declared[var] = true);
        let (mut forms, mut scope) = (Vec::new(), Vec::new());
        let read_scope = |form: &Form, scope: &mut Vec<usize>| {
            scope.clear();
            form.for_each_view(&mut |x| scope.push(x.base.index()));
        };
        for (_, form) in whole.forms() {
            read_scope(&form, &mut scope);
            if let Some(&newest) = scope.iter().max().filter(|_| scope.iter().any(|&var| is_open[var])) {
                is_open[newest] |= !is_declared[newest];
            }
        }
        for (owner, form) in whole.forms() {
            read_scope(&form, &mut scope);
            if scope.iter().any(|&var| is_open[var]) {
                forms.push((owner, form));
            }
        }

        // The terms of a cost keep their values too, so that none has to be traded against another.
        let mut is_held = Vec::from_iter(is_open.iter().map(|is_open| !is_open));
        let softs = self.softs.iter().map(|soft| Affine::of(soft.holds));
        let held = costs.iter().copied().chain(self.objective.map(|objective| objective.cost)).chain(softs);
        held.for_each(|x| is_held[x.base.index()] = true);
        let (mut problem, mut is_read) = (Problem::new(), is_open.clone());
        problem.store = whole.store.clone();
        for (owner, form) in forms.into_iter().rev() {
            read_scope(&form, &mut scope);
            scope.iter().for_each(|&var| is_read[var] = true);
            let is_equation = matches!(&form, Form::Linear(own) if own.comparison == Comparison::Equal && own.guard.atom() == BoolVar::TRUE.atom());
            if is_equation
                && scope.iter().max().is_some_and(|&newest| is_held[newest] && !is_declared[newest])
            {
                scope
                    .iter()
                    .filter(|&&var| var < count && !is_time[var])
                    .for_each(|&var| is_held[var] = true);
            }
            problem.post_form(form, owner);
        }
        atoms.retain(|atom| is_read[atom.index()]);
        atoms.extend(
            (1..count)
                .filter(|&var| is_read[var] && is_held[var])
                .map(|var| IntVar::internal(var).equals(solution[var])),
        );
        Some((problem, (0..count).filter(|&var| is_open[var]).collect()))
    }
}

/// The values of some variables in the solution that is least in their order, if that is found within the work allowed.
fn least_values(problem: &Problem, atoms: &[Atom], order: &[usize]) -> Option<Vec<i64>> {
    let mut learner = Learner::with_limits(problem.compile(Mode::Learning), Limits::default());
    atoms.iter().for_each(|&atom| learner.add_clause(&[atom]));
    let limit = learner.work() + BASE_WORK + WORK_PER_TIME * order.len() as u64;
    // By depth, the position in the order at which its decision was taken.
    let (mut positions, mut position) = (Vec::new(), 0);
    loop {
        match learner.settle() {
            Settled::Fixpoint => {}
            Settled::Learned if learner.work() < limit => continue,
            Settled::Learned | Settled::Exhausted | Settled::Interrupted => return None,
        }
        position = positions.get(learner.depth()).copied().unwrap_or(position);
        positions.truncate(learner.depth());
        let (store, variables) = (learner.space.store(), order.iter().map(|&var| IntVar::internal(var)));
        let Some(skipped) = order[position..].iter().position(|&var| !store.is_fixed(IntVar::internal(var)))
        else {
            return Some(variables.map(|var| store.min(var)).collect());
        };
        position += skipped;
        positions.push(position);
        let var = IntVar::internal(order[position]);
        learner.decide(var.at_most(store.min(var)));
    }
}
