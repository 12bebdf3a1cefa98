//! The order of the tasks on a machine: `successors` and `same_order`.

use std::borrow::Borrow;

use super::resources::{boxes_apart, intervals, lower_machine, machine_tasks, stays_within};
use super::task::{parts, task_list};
use super::{Global, TaskVar, constant, unequal_lengths};
use crate::domain::Domain;
use crate::form::Form;
use crate::model::{
    Condition, Error, Expr, Lowering, Strength, all, all_different, any, eq, exprs, ge, global, iff, implies,
    le, ne, subcircuit,
};
use crate::structures::schedule::Part;
use crate::view::Affine;

/// The tasks that have a duration, by their starts. `None` if two overlap, or a duration is negative.
pub(super) fn running_order(starts: &[i64], durations: &[i64]) -> Option<Vec<u32>> {
    let running = starts.iter().copied().zip(0..).filter(|task| durations[task.1 as usize] > 0);
    let mut order: Vec<(i64, i64)> = running.collect();
    order.sort_unstable();
    stays_within(starts, durations, &|_| 1, 1).then(|| order.iter().map(|task| task.1 as u32).collect())
}

/// The starts, the durations and the ends.
fn times(tasks: &[TaskVar]) -> Vec<Vec<Expr>> {
    vec![parts(tasks, |task| task.start), parts(tasks, |task| task.duration), parts(tasks, |task| task.end)]
}

/// A cycle through the tasks that have a duration, from and to one more node. Any other task is its own successor.
pub(super) struct Tour {
    next: Vec<Affine>,
}

pub(super) fn post_tour(lowering: &mut Lowering<'_>, durations: &[Affine]) -> Result<Tour, Error> {
    let size = durations.len();
    let next = (0..=size).map(|_| lowering.declare(&Domain::from(0..=size)).map(Affine::of));
    let next = next.collect::<Result<Vec<_>, _>>()?;
    lowering.post(subcircuit(&next))?;
    for (task, &duration) in durations.iter().enumerate() {
        if lowering.should_stop() {
            break;
        }
        lowering.post(
            iff(eq(next[task], task), le(duration, 0)) & implies(ge(duration, 1), ne(next[size], size)),
        )?;
    }
    Ok(Tour { next })
}

impl Tour {
    /// `leave[i] + step(i, j) <= reach[j]` if task `j` follows task `i`.
    pub(super) fn pass_along(
        &self,
        lowering: &mut Lowering<'_>,
        leave: &[Affine],
        reach: &[Affine],
        step: Option<&dyn Fn(usize, usize) -> i64>,
    ) {
        let (size, nodes) = (leave.len(), self.next.len());
        let (first, last) = lowering.problem.store.hull(leave.iter().chain(reach).copied());
        let steps = step.map(|step| {
            let cell = |i: usize, j: usize| if i.max(j) < size { step(i, j) } else { 0 };
            (0..nodes * nodes).map(|at| cell(at / nodes, at % nodes)).collect()
        });
        let (leave, reach) = ([leave, &[constant(first)]].concat(), [reach, &[constant(last)]].concat());
        lowering.add(Form::Transits { next: self.next.clone(), leave, reach, steps });
    }
}

/// No two of the tasks run at once, and `next[i]` is the position in the list of the one that directly follows task `i`.
///
/// For the last to run it is the number of tasks, and for one that is absent or has no duration it is `i` itself.
/// A cost of changeovers is then a sum of [elements](crate::model::element).
///
/// ```
/// use arcwise::{Builder, expr::{element, successors, sum}};
///
/// let mut builder = Builder::new();
/// let coats = [(); 3].map(|()| builder.task(0..=30, [10]).unwrap());
/// let next = builder.ints(3, 0..=3)?;
/// builder.post(successors(coats, &next))?;
/// // The paint that is wasted by each change. The last column is for the end of the day.
/// let waste = [[0, 2, 9, 0], [7, 0, 1, 0], [8, 8, 0, 0]];
/// builder.minimize(sum((0..3).map(|coat| element(waste[coat], next[coat]))))?;
/// assert_eq!(builder.build(|_| ()).solve().objective, Some(3));
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn successors(
    tasks: impl IntoIterator<Item: Borrow<TaskVar>>,
    next: impl IntoIterator<Item: Into<Expr>>,
) -> Condition {
    let mut args = times(&task_list(tasks));
    args.push(exprs(next));
    unequal_lengths("successors", &args).unwrap_or_else(|| global("successors", args, Successors))
}

/// Its lists are the starts, the durations, the ends and the successors.
struct Successors;

impl Successors {
    fn in_range(next: &[Affine]) -> Condition {
        all(next.iter().map(|&successor| ge(successor, 0) & le(successor, next.len())))
    }
}

impl Global for Successors {
    fn holds(&self, args: &[&[i64]]) -> bool {
        running_order(args[0], args[1]).is_some_and(|order| {
            let (size, mut next) = (args[3].len() as i64, Vec::from_iter(0..args[3].len() as i64));
            for (place, &task) in order.iter().enumerate() {
                next[task as usize] = order.get(place + 1).map_or(size, |&later| later.into());
            }
            next == args[3]
        })
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        if args[0].is_empty() {
            return Ok(());
        }
        let tasks = machine_tasks(lowering, &args[0], &args[1])?;
        lowering.check_times(&args[2])?;
        lowering.post(Self::in_range(&args[3]))?;
        let (part, args) = (Part::Next { tasks: intervals(args), next: args[3].clone() }, args.to_vec());
        lowering.declare_part(part, move |lowering| {
            lower_machine(lowering, tasks.clone())?;
            // The tour has variables of its own, whose declared domains are in range.
            let tour = post_tour(lowering, &args[1])?;
            tour.pass_along(lowering, &args[2], &args[0], None);
            let same = tour.next.iter().zip(&args[3]).map(|(own, given)| eq(own, given));
            lowering.post(all(same).with_strength(Strength::Domain))
        })
    }

    /// If each task that runs has a later one or the end as its successor, and no two have the same, those are the
    /// direct successors.
    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let (size, next) = (args[0].len(), &args[3]);
        let follows = |i: usize| {
            let later =
                (0..size).filter(|&j| j != i).map(|j| implies(eq(next[i], j), le(args[2][i], args[0][j])));
            iff(eq(next[i], i), le(args[1][i], 0)) & all(later)
        };
        let apart = boxes_apart(&lowering.problem.store, &args[..2]);
        Ok(apart & Self::in_range(next) & all_different(next) & all((0..size).map(follows)))
    }
}

/// Machines that keep one order, as in a permutation flow shop. `machines[m][job]` is the task of a job on a machine.
///
/// No two tasks of a machine run at once, and two jobs come in the same order on all machines on which both run.
/// Tasks that are absent or have no duration take no part.
///
/// ```
/// use arcwise::{Builder, expr::same_order};
///
/// let mut builder = Builder::new();
/// let machines = [(); 2].map(|()| [(); 3].map(|()| builder.task(0..=3, [1]).unwrap()));
/// builder.post(same_order(machines))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 6);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn same_order(machines: impl IntoIterator<Item: IntoIterator<Item: Borrow<TaskVar>>>) -> Condition {
    in_one_order(&Vec::from_iter(machines.into_iter().map(task_list)))
}

fn in_one_order(machines: &[Vec<TaskVar>]) -> Condition {
    let args = Vec::from_iter(machines.iter().flat_map(|tasks| times(tasks)));
    if args.is_empty() {
        return all([true; 0]);
    }
    unequal_lengths("same_order", &args).unwrap_or_else(|| global("same_order", args, SameOrder))
}

/// Its lists are the starts, the durations and the ends on each machine in turn.
struct SameOrder;

impl SameOrder {
    /// For each machine, that job `a` comes before job `b` there, or one of them does not run there.
    fn is_first(args: &[Vec<Affine>], a: usize, b: usize) -> Condition {
        all(args.chunks(3).map(|on| any([le(on[2][a], on[0][b]), le(on[1][a], 0), le(on[1][b], 0)])))
    }

    fn lower(lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<(), Error> {
        for b in 0..args[0].len() {
            for a in 0..b {
                if lowering.should_stop() {
                    return Ok(());
                }
                let is_first = lowering.helper_bool();
                for on in args.chunks(3) {
                    let both_run = lowering.literal(ge(on[1][a], 1) & ge(on[1][b], 1))?;
                    for (order, earlier, later) in [(is_first, a, b), (!is_first, b, a)] {
                        let guard = lowering.literal(order & both_run)?;
                        lowering.enforce(&le(on[2][earlier], on[0][later]), true, guard)?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Global for SameOrder {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let orders = args.chunks(3).map(|on| Some((running_order(on[0], on[1])?, on)));
        let Some(mut orders) = orders.collect::<Option<Vec<_>>>() else { return false };
        // Mostly all jobs run on all machines, and then one order is left.
        orders.dedup_by(|a, b| a.0 == b.0);
        orders.iter().enumerate().all(|(position, (order, _))| {
            orders[..position].iter().all(|(_, other)| {
                order
                    .iter()
                    .filter(|&&job| other[1][job as usize] > 0)
                    .is_sorted_by_key(|&job| other[0][job as usize])
            })
        })
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let machines = args.chunks(3).map(|on| {
            lowering.check_times(&on[2])?;
            machine_tasks(lowering, &on[0], &on[1])
        });
        let machines = machines.collect::<Result<Vec<_>, _>>()?;
        let (part, args) = (Part::SameOrder(args.chunks(3).map(intervals).collect()), args.to_vec());
        lowering.declare_part(part, move |lowering| {
            machines.iter().try_for_each(|tasks| lower_machine(lowering, tasks.clone()))?;
            Self::lower(lowering, &args)
        })
    }

    fn decompose(&self, _: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let pairs = (0..args[0].len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        Ok(all(pairs.map(|(a, b)| Self::is_first(args, a, b) | Self::is_first(args, b, a))))
    }
}
