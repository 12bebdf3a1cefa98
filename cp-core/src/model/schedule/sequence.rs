//! `sequence` and its variants: a machine with setup times that depend on the order.
//!
//! A setup binds only two tasks that follow each other directly. Where no third task offers a shorter way from
//! one to the other, it binds them however far apart they are, and the machine enforces it for the pair.
//! Any other setup is a rule of its own: it holds, or some task lies in between.

use std::borrow::Borrow;
use std::sync::Arc;

use super::order::{post_tour, running_order};
use super::propagators::{Changeover, Changeovers, open_times, post_propagator};
use super::resources::{intervals, machine_tasks, none_negative};
use super::setups::{MatrixReader, least_gaps};
use super::task::{parts, task_list};
use super::{Calendar, Global, TaskVar};
use crate::domain::Integer;
use crate::encode::MAX_PAIRED_TASKS;
use crate::form::{Form, Task};
use crate::model::first_digest::Digest;
use crate::model::{Condition, Error, Expr, Lowering, Strength, all, any, ge, global, le};
use crate::structures::schedule::{Part, Setups};
use crate::view::Affine;

/// The most tasks in between that the rules name, on average for each pair of tasks. Beyond that, a successor
/// for each task takes less, since it costs about as much as a few literals for each pair.
const MAX_SHORTCUTS_PER_PAIR: usize = 4;
/// The most tasks whose setups in open time get a rule for each pair, which takes about a kilobyte and a half.
const MAX_TASKS_WITH_OPEN_RULES: usize = 64;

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
    let tasks = task_list(tasks);
    let matrix = MatrixReader::new("sequence", tasks.len(), tasks.len()).read(setups);
    with_setups("sequence", &tasks, matrix.finish(&mut (0..tasks.len() as i128)), None)
}

/// Like [`sequence`], with setups between families of tasks: `setups[families[i]][families[j]]` passes if task `j`
/// directly follows task `i`. Families count from 0.
///
/// ```
/// use arcwise::{Builder, expr::{max, sequence_by}};
///
/// let mut builder = Builder::new();
/// let doors = [(); 4].map(|()| builder.task(0..=50, [5]).unwrap());
/// let (white, black) = (0, 1);
/// builder.post(sequence_by(doors, [black, white, black, white], [[0, 1], [9, 0]]))?;
/// builder.minimize(max(doors.map(|door| door.end)))?;
/// assert_eq!(builder.build(|_| ()).solve().objective, Some(21));
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn sequence_by(
    tasks: impl IntoIterator<Item: Borrow<TaskVar>>,
    families: impl IntoIterator<Item: Integer>,
    setups: impl IntoIterator<Item: IntoIterator<Item: Integer>>,
) -> Condition {
    let setups = setups.into_iter().map(widened).collect();
    by_families("sequence_by", &task_list(tasks), widened(families), setups, None)
}

/// Like [`sequence_by`], but setups need open time: the calendar is open for at least the setup between the two tasks.
/// A setup may be interrupted by closed time. The calendar does not bind the tasks themselves.
///
/// ```
/// use arcwise::{Builder, expr::sequence_while_open, scheduling::Calendar};
///
/// let (mut builder, open) = (Builder::new(), Calendar::new([0..8, 24..32]));
/// let (first, second) = (builder.task_on(0..=7, 7, &open)?, builder.task_on(0..=32, 2, &open)?);
/// builder.post(sequence_while_open([first, second], [0, 1], [[0, 3], [3, 0]], &open))?;
/// builder.minimize(second.start)?;
/// assert_eq!(builder.build(|_| ()).solve().objective, Some(26));
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn sequence_while_open(
    tasks: impl IntoIterator<Item: Borrow<TaskVar>>,
    families: impl IntoIterator<Item: Integer>,
    setups: impl IntoIterator<Item: IntoIterator<Item: Integer>>,
    calendar: &Calendar,
) -> Condition {
    let setups = setups.into_iter().map(widened).collect();
    by_families("sequence_while_open", &task_list(tasks), widened(families), setups, Some(calendar))
}

fn widened(list: impl IntoIterator<Item: Integer>) -> Vec<i128> {
    fn widen(number: impl Integer) -> i128 {
        number.widen()
    }
    list.into_iter().map(widen).collect()
}

fn by_families(
    name: &'static str,
    tasks: &[TaskVar],
    families: Vec<i128>,
    setups: Vec<Vec<i128>>,
    calendar: Option<&Calendar>,
) -> Condition {
    if let Some(fault) = calendar.and_then(|calendar| calendar.fault.as_deref()) {
        return Condition::invalid(fault);
    }
    if families.len() != tasks.len() {
        let (wanted, given) = (tasks.len(), families.len());
        return Condition::invalid(format!(
            "`{name}` needs a family for each of {wanted} tasks, but got {given}"
        ));
    }
    let matrix = MatrixReader::new(name, tasks.len(), setups.len()).read(setups);
    with_setups(name, tasks, matrix.finish(&mut families.into_iter()), calendar)
}

fn with_setups(
    name: &'static str,
    tasks: &[TaskVar],
    setups: Result<Setups, String>,
    calendar: Option<&Calendar>,
) -> Condition {
    let args = vec![
        parts(tasks, |task| task.start),
        parts(tasks, |task| task.duration),
        parts(tasks, |task| task.end),
    ];
    setups.map_or_else(Condition::invalid, |setups| {
        let setups = Setups { calendar: calendar.map(|calendar| Arc::clone(calendar.data())), ..setups };
        global(name, args, Sequence { setups, calendar: calendar.cloned(), is_by_task: name == "sequence" })
    })
}

/// Its lists are the starts, the durations and the ends.
#[derive(Clone)]
struct Sequence {
    setups: Setups,
    calendar: Option<Calendar>,
    /// Whether the user gave a matrix over the tasks, which is then what the digest covers.
    is_by_task: bool,
}

/// The tasks of a sequence that can have a duration.
struct Machine {
    starts: Vec<Affine>,
    durations: Vec<Affine>,
    ends: Vec<Affine>,
    /// If setups need open time, the open time before each start and before each end.
    clock: Option<[Vec<Affine>; 2]>,
    families: Vec<u32>,
    /// By family, the least time that passing one of its tasks adds towards a setup.
    lengths: Vec<i64>,
    /// By pairs of families: the setups, and the least time to any later task, directly or by way of others.
    setups: Arc<[i64]>,
    gaps: Arc<[i64]>,
}

impl Machine {
    /// It is incomplete if the lowering should stop.
    fn new(lowering: &Lowering<'_>, args: &[Vec<Affine>], setups: &Setups) -> Self {
        let store = &lowering.problem.store;
        let kept: Vec<usize> = (0..args[0].len()).filter(|&task| store.max(args[1][task]) > 0).collect();
        let [starts, durations, ends] =
            [0, 1, 2].map(|list| Vec::from_iter(kept.iter().map(|&task| args[list][task])));
        let families = Vec::from_iter(kept.iter().map(|&task| setups.families[task]));
        // No way leads through a family without tasks.
        let mut lengths = vec![crate::domain::MAX_VALUE / 8; setups.size];
        for (&family, &duration) in families.iter().zip(&durations) {
            // A task may lie in closed time.
            let length = store.next_value(duration, 1).filter(|_| setups.calendar.is_none()).unwrap_or(0);
            lengths[family as usize] = lengths[family as usize].min(length);
        }
        let gaps = least_gaps(&setups.times, &lengths, &|| lowering.should_stop()).into();
        Self {
            starts,
            durations,
            ends,
            clock: None,
            families,
            lengths,
            setups: Arc::clone(&setups.times),
            gaps,
        }
    }

    fn between(&self, matrix: &[i64], i: usize, j: usize) -> i64 {
        if i == j {
            0
        } else {
            matrix[self.families[i] as usize * self.lengths.len() + self.families[j] as usize]
        }
    }

    fn setup(&self, i: usize, j: usize) -> i64 {
        self.between(&self.setups, i, j)
    }

    fn gap(&self, i: usize, j: usize) -> i64 {
        self.between(&self.gaps, i, j)
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let size = self.starts.len();
        (0..size).flat_map(move |i| (0..size).filter(move |&j| j != i).map(move |j| (i, j)))
    }

    /// The tasks that fit between two others in less than their setup.
    fn shortcuts(&self, i: usize, k: usize) -> impl Iterator<Item = usize> + '_ {
        let setup = self.setup(i, k);
        let candidates = 0..if self.gap(i, k) < setup { self.starts.len() } else { 0 };
        candidates.filter(move |&j| {
            j != i
                && j != k
                && self.gap(i, j) + self.lengths[self.families[j] as usize] + self.gap(j, k) < setup
        })
    }

    fn is_before(&self, i: usize, j: usize, gap: i64) -> Condition {
        let in_time = le(self.ends[i] + gap, self.starts[j]);
        match &self.clock {
            Some([starts, ends]) if gap > 0 => in_time & le(ends[i] + gap, starts[j]),
            _ => in_time,
        }
    }

    /// Two tasks keep a gap if `i` is the first, and their least gap if `k` is; or one has no duration.
    fn ways_apart(&self, i: usize, k: usize, gap: i64) -> [Condition; 4] {
        let is_absent = |task: usize| le(self.durations[task], 0);
        [self.is_before(i, k, gap), self.is_before(k, i, self.gap(k, i)), is_absent(i), is_absent(k)]
    }

    /// For each two tasks, that they keep their least gap.
    fn gap_rules(&self) -> impl Iterator<Item = Condition> + '_ {
        self.pairs().filter(|&(i, k)| i < k).map(|(i, k)| any(self.ways_apart(i, k, self.gap(i, k))))
    }

    /// The rules for the setups that exceed their least gap.
    fn shortcut_rules(&self) -> impl Iterator<Item = Condition> + '_ {
        self.pairs().filter(|&(i, k)| self.gap(i, k) < self.setup(i, k)).map(|(i, k)| {
            let is_between = |j: usize| {
                all([
                    ge(self.durations[j], 1),
                    self.is_before(i, j, self.gap(i, j)),
                    self.is_before(j, k, self.gap(j, k)),
                ])
            };
            any(self
                .ways_apart(i, k, self.setup(i, k))
                .into_iter()
                .chain(self.shortcuts(i, k).map(is_between)))
        })
    }

    fn has_many_shortcuts(&self, lowering: &Lowering<'_>) -> bool {
        let pairs = self.pairs().take_while(|_| !lowering.should_stop());
        pairs
            .flat_map(|(i, k)| self.shortcuts(i, k))
            .nth(MAX_SHORTCUTS_PER_PAIR * self.starts.len().pow(2))
            .is_some()
    }

    /// Enforces the setups along a tour through the tasks that have a duration.
    fn post_successors(&self, lowering: &mut Lowering<'_>) -> Result<(), Error> {
        let setup = |i: usize, j: usize| self.setup(i, j);
        let tour = post_tour(lowering, &self.durations)?;
        match &self.clock {
            Some([starts, ends]) => {
                tour.pass_along(lowering, &self.ends, &self.starts, None);
                tour.pass_along(lowering, ends, starts, Some(&setup));
            }
            None => tour.pass_along(lowering, &self.ends, &self.starts, Some(&setup)),
        }
        Ok(())
    }

    fn changeovers(&self) -> Changeovers {
        let [reach, leave] = self.clock.as_ref().map_or([&self.starts, &self.ends], <[_; 2]>::each_ref);
        let task = |at: usize| Changeover {
            times: [self.starts[at], self.ends[at]],
            clock: [reach[at], leave[at]],
            duration: self.durations[at],
            family: self.families[at] as usize,
        };
        let tasks = (0..self.starts.len()).map(task).collect();
        Changeovers::new(tasks, self.lengths.len(), Arc::clone(&self.setups), Arc::clone(&self.gaps))
    }
}

impl Sequence {
    fn lower(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        tasks: Vec<Task>,
    ) -> Result<(), Error> {
        let mut machine = Machine::new(lowering, args, &self.setups);
        if lowering.should_stop() {
            return Ok(());
        }
        if let Some(calendar) = &self.calendar {
            machine.clock = Some([
                open_times(lowering, &machine.starts, calendar)?,
                open_times(lowering, &machine.ends, calendar)?,
            ]);
        }
        let (size, ends) = (tasks.len(), machine.ends.clone());
        if size > MAX_PAIRED_TASKS {
            lowering.add(Form::Disjunctive { tasks, ends, setups: None });
            post_propagator(lowering, machine.changeovers());
            return Ok(());
        }
        let gaps: Arc<[i64]> = (0..size * size).map(|at| machine.gap(at / size, at % size)).collect();
        lowering.add(Form::Disjunctive {
            tasks,
            ends,
            setups: gaps.iter().any(|&gap| gap > 0).then_some(gaps),
        });
        // The machine keeps the gaps in elapsed time only.
        if machine.clock.is_some() && size > MAX_TASKS_WITH_OPEN_RULES {
            post_propagator(lowering, machine.changeovers());
            return Ok(());
        }
        let mut rules: Box<dyn Iterator<Item = Condition>> =
            Box::new(machine.clock.iter().flat_map(|_| machine.gap_rules()));
        if machine.has_many_shortcuts(lowering) {
            machine.post_successors(lowering)?;
        } else {
            rules = Box::new(rules.chain(machine.shortcut_rules()));
        }
        while let Some(rule) = rules.next().filter(|_| !lowering.should_stop()) {
            lowering.post(rule)?;
        }
        Ok(())
    }
}

impl Global for Sequence {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let leaves_room = |i: u32, j: u32| {
            self.setups.ready(i, j, args[2][i as usize]).is_some_and(|ready| ready <= args[0][j as usize])
        };
        running_order(args[0], args[1])
            .is_some_and(|order| order.windows(2).all(|pair| leaves_room(pair[0], pair[1])))
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let tasks = machine_tasks(lowering, &args[0], &args[1])?;
        lowering.check_times(&args[2])?;
        let part = Part::Machine { tasks: intervals(args), setups: Some(self.setups.clone()) };
        let (sequence, args) = (self.clone(), args.to_vec());
        lowering.declare_part(part, move |lowering| sequence.lower(lowering, &args, tasks.clone()))
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let mut machine = Machine::new(lowering, args, &self.setups);
        if let Some(calendar) = &self.calendar {
            let mut worked = |&time: &Affine| {
                let store = &lowering.problem.store;
                lowering.view(calendar.worked(&Expr::from(time), (store.min(time), store.max(time))))
            };
            let starts = machine.starts.iter().map(&mut worked).collect::<Result<_, _>>()?;
            machine.clock = Some([starts, machine.ends.iter().map(worked).collect::<Result<_, _>>()?]);
        }
        Ok(none_negative(&args[1]) & all(machine.gap_rules().chain(machine.shortcut_rules())))
    }

    fn digest(&self) -> i64 {
        let Setups { families, size, times, .. } = &self.setups;
        if self.is_by_task {
            let row = |&from: &u32| families.iter().map(move |&to| times[from as usize * size + to as usize]);
            return Digest::of(families.iter().flat_map(row));
        }
        let calendar = self.calendar.iter().map(|calendar| calendar.digest);
        Digest::of(families.iter().map(|&family| family.into()).chain(times.iter().copied()).chain(calendar))
    }
}
