//! `sequence`: a machine with setup times that depend on the order.
//!
//! A setup binds only two tasks that follow each other directly. Where no third task offers a shorter way from
//! one to the other, it binds them however far apart they are, and the machine enforces it for the pair.
//! Any other setup is a rule of its own: it holds, or some task lies in between.

use std::borrow::Borrow;

use super::matrix::{Matrix, numbers};
use super::scheduling::{machine_tasks, none_negative};
use super::task_constraints::{parts, task_list};
use super::{Global, TaskVar, subcircuit};
use crate::domain::{Domain, Integer, Store};
use crate::form::Form;
use crate::model::{Condition, Error, Lowering, Strength, all, any, eq, ge, global, iff, le};
use crate::view::{Affine, Constant};

/// The most tasks in between that the rules name, on average for each pair of tasks. Beyond that, a successor
/// for each task takes less, since it costs about as much as a few literals for each pair.
const MAX_SHORTCUTS_PER_PAIR: usize = 4;

/// No two of the tasks run at once, and if task `j` directly follows task `i`, at least `setups[i][j]` passes
/// between them. Tasks that are absent or have no duration take no part.
///
/// ```
/// use arcwise::{Builder, expr::{max, sequence}};
///
/// let mut builder = Builder::new();
/// let (white, black) = (builder.task(0..=50, [5])?, builder.task(0..=50, [5])?);
/// // Cleaning takes 1 after white paint, and 9 after black.
/// builder.post(sequence([white, black], [[0, 1], [9, 0]]))?;
/// builder.minimize(max([white.end, black.end]))?;
/// assert_eq!(builder.build(|_| ()).solve().objective, Some(11));
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn sequence(
    tasks: impl IntoIterator<Item: Borrow<TaskVar>>,
    setups: impl IntoIterator<Item: IntoIterator<Item: Integer>>,
) -> Condition {
    with_setups(&task_list(tasks), setups.into_iter().map(numbers).collect())
}

fn with_setups(tasks: &[TaskVar], setups: Vec<Vec<i64>>) -> Condition {
    let args = vec![
        parts(tasks, |task| task.start),
        parts(tasks, |task| task.duration),
        parts(tasks, |task| task.end),
    ];
    Matrix::new("sequence", tasks.len(), setups)
        .map_or_else(Condition::invalid, |setups| global("sequence", args, Sequence(setups)))
}

/// Its lists are the starts, the durations and the ends.
struct Sequence(Matrix);

/// The tasks of a sequence that can have a duration.
struct Machine {
    starts: Vec<Affine>,
    durations: Vec<Affine>,
    ends: Vec<Affine>,
    /// The least duration above 0 of each.
    lengths: Vec<i64>,
    setups: Matrix,
    /// The least time from one task to a later one, directly or by way of others.
    gaps: Matrix,
}

impl Machine {
    fn new(store: &Store, args: &[Vec<Affine>], setups: &Matrix) -> Self {
        let kept: Vec<usize> = (0..setups.size).filter(|&task| store.max(args[1][task]) > 0).collect();
        let [starts, durations, ends] =
            [0, 1, 2].map(|list| Vec::from_iter(kept.iter().map(|&task| args[list][task])));
        let lengths: Vec<i64> =
            durations.iter().filter_map(|&duration| store.next_value(duration, 1)).collect();
        let setups =
            Matrix::from_fn(kept.len(), &|i, j| if i == j { 0 } else { setups.at(kept[i], kept[j]) });
        Self { gaps: shortest_gaps(&setups, &lengths), starts, durations, ends, lengths, setups }
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let size = self.setups.size;
        (0..size).flat_map(move |i| (0..size).filter(move |&j| j != i).map(move |j| (i, j)))
    }

    /// The tasks that fit between two others in less than their setup.
    fn shortcuts(&self, i: usize, k: usize) -> impl Iterator<Item = usize> + '_ {
        let setup = self.setups.at(i, k);
        let candidates = 0..if self.gaps.at(i, k) < setup { self.setups.size } else { 0 };
        candidates.filter(move |&j| {
            j != i && j != k && self.gaps.at(i, j) + self.lengths[j] + self.gaps.at(j, k) < setup
        })
    }

    fn is_before(&self, i: usize, j: usize, gap: i64) -> Condition {
        le(self.ends[i] + gap, self.starts[j])
    }

    /// Two tasks keep a gap if `i` is the first, and their least gap if `k` is; or one has no duration.
    fn ways_apart(&self, i: usize, k: usize, gap: i64) -> [Condition; 4] {
        let is_absent = |task: usize| le(self.durations[task], 0);
        [self.is_before(i, k, gap), self.is_before(k, i, self.gaps.at(k, i)), is_absent(i), is_absent(k)]
    }

    /// The rules for the setups that have a shortcut.
    fn shortcut_rules(&self) -> Condition {
        all(self.pairs().filter(|&(i, k)| self.gaps.at(i, k) < self.setups.at(i, k)).map(|(i, k)| {
            let is_between = |j: usize| {
                all([
                    ge(self.durations[j], 1),
                    self.is_before(i, j, self.gaps.at(i, j)),
                    self.is_before(j, k, self.gaps.at(j, k)),
                ])
            };
            any(self
                .ways_apart(i, k, self.setups.at(i, k))
                .into_iter()
                .chain(self.shortcuts(i, k).map(is_between)))
        }))
    }

    /// Says the same with a tour through the tasks that have a duration, from and to one more node.
    fn post_successors(&self, lowering: &mut Lowering<'_>) -> Result<(), Error> {
        let (size, mut next) = (self.setups.size, Vec::new());
        for _ in 0..=size {
            next.push(Affine::of(
                lowering.variables.declare(&mut lowering.problem.store, &Domain::from(0..=size))?,
            ));
        }
        let skips_absent = all((0..size).map(|task| iff(eq(next[task], task), le(self.durations[task], 0))));
        lowering.post(subcircuit(&next) & skips_absent)?;
        let (first, last) = lowering.problem.store.hull(self.starts.iter().chain(&self.ends).copied());
        let with_origin = |times: &[Affine], origin: i64| [times, &[Affine::of(Constant(origin))]].concat();
        let steps = Matrix::from_fn(size + 1, &|i, j| if i.max(j) < size { self.setups.at(i, j) } else { 0 });
        let (leave, reach) = (with_origin(&self.ends, first), with_origin(&self.starts, last));
        lowering.add(Form::Transits { next, leave, reach, steps: Some(steps.cells) });
        Ok(())
    }
}

/// Floyd and Warshall's shortest paths, where passing a task takes its length.
fn shortest_gaps(setups: &Matrix, lengths: &[i64]) -> Matrix {
    let (size, mut gaps) = (setups.size, setups.cells.to_vec());
    let longest: Vec<i64> =
        (0..size).map(|from| setups.row(from).iter().copied().max().unwrap_or(0)).collect();
    for via in 0..size {
        let onward = gaps[via * size..][..size].to_vec();
        for (from, row) in gaps.chunks_mut(size).enumerate() {
            let past_via = row[via] + lengths[via];
            // Tasks mostly last longer than setups, and then this is all it takes.
            if past_via < longest[from] {
                row.iter_mut().zip(&onward).for_each(|(gap, onward)| *gap = (*gap).min(past_via + onward));
            }
        }
    }
    Matrix { cells: gaps.into(), size }
}

impl Global for Sequence {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let mut order: Vec<(i64, i64)> =
            args[0].iter().copied().zip(0..).filter(|task| args[1][task.1 as usize] > 0).collect();
        order.sort_unstable();
        let leaves_room = |i: usize, j: usize| args[0][j] - args[2][i] >= self.0.at(i, j);
        args[1].iter().all(|&duration| duration >= 0)
            && order.windows(2).all(|pair| leaves_room(pair[0].1 as usize, pair[1].1 as usize))
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let tasks = machine_tasks(lowering, &args[0], &args[1])?;
        let machine = Machine::new(&lowering.problem.store, args, &self.0);
        let setups = machine.gaps.cells.iter().any(|&gap| gap > 0).then(|| machine.gaps.cells.clone());
        lowering.add(Form::Disjunctive { tasks, ends: machine.ends.clone(), setups });
        let most = MAX_SHORTCUTS_PER_PAIR * machine.setups.cells.len();
        if machine.pairs().flat_map(|(i, k)| machine.shortcuts(i, k)).nth(most).is_some() {
            machine.post_successors(lowering)
        } else {
            lowering.post(machine.shortcut_rules())
        }
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let machine = Machine::new(&lowering.problem.store, args, &self.0);
        let pairs = machine.pairs().filter(|&(i, k)| i < k);
        let apart = all(pairs.map(|(i, k)| any(machine.ways_apart(i, k, machine.gaps.at(i, k)))));
        Ok(none_negative(&args[1]) & apart & machine.shortcut_rules())
    }

    fn digest(&self) -> i64 {
        self.0.digest()
    }
}
