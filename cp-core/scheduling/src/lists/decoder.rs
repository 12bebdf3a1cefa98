//! From keys to a plan, and justification: shifting every task as late as can be and back, which closes gaps
//! (Valls, Ballestín and Quintanilla, "Justification and RCPSP", 2005).

use arcwise_structures::schedule::{END, Plan, START};

use crate::generator::{Generator, Recipe, Scheme};
use crate::layout::{Layout, negated};
use crate::score::{Context, Score};
use crate::timing::delay_early_tasks;

pub(crate) struct Decoder {
    pub(crate) generator: Generator,
    /// Built when it is first needed.
    backward: Option<Box<(Layout, Generator)>>,
    pub(crate) is_reversible: bool,
    entries: Vec<(i64, u32)>,
    /// The tasks by their last keys.
    pub(crate) list: Vec<u32>,
    deadlines: Vec<i64>,
}

impl Decoder {
    pub(crate) fn new(context: &Context<'_, '_>) -> Self {
        Self {
            generator: Generator::new(context.layout, context.parameters, context.stop),
            backward: None,
            is_reversible: context.layout.is_reversible(),
            entries: Vec::new(),
            list: context.layout.order.clone(),
            deadlines: Vec::new(),
        }
    }

    /// Sorts the list by keys, keeping the order of equal ones. Returns the work done.
    pub(crate) fn sort(&mut self, key: &dyn Fn(usize) -> i64) -> u64 {
        self.entries.clear();
        self.entries.extend(self.list.iter().map(|&task| (key(task as usize), task)));
        // Successive lists are much alike, so insertion sort mostly ends within a few moves for each task.
        let (entries, mut moves) = (&mut self.entries, 0);
        let most_moves = 12 * entries.len();
        for done in 1..entries.len() {
            let (entry, mut place) = (entries[done], done);
            while place > 0 && entries[place - 1].0 > entry.0 {
                entries[place] = entries[place - 1];
                place -= 1;
            }
            (entries[place], moves) = (entry, moves + done - place);
            if moves > most_moves {
                entries.sort_unstable();
                moves += 3 * entries.len() * entries.len().ilog2() as usize;
                break;
            }
        }
        self.list.iter_mut().zip(entries.iter()).for_each(|(task, entry)| *task = entry.1);
        (10 * entries.len() + moves) as u64
    }

    /// Generates a plan from the list, and gives its own score. That is the worst if the search is stopped.
    pub(crate) fn decode(
        &mut self,
        context: &mut Context<'_, '_>,
        scheme: Scheme,
        (free, releases): (&[bool], &[i64]),
        plan: &mut Plan,
    ) -> Score {
        let recipe = Recipe { scheme, list: &self.list, free, releases };
        let is_done = self.generator.generate(context.layout, &recipe, plan);
        context.work += std::mem::take(&mut self.generator.work);
        if !is_done {
            return Score::WORST;
        }
        let score = context.own_score(plan);
        if context.layout.has.earliness && score.violation == 0.0 {
            context.work += delay_early_tasks(context.layout, plan);
            context.layout.tighten_spans(plan);
            return context.own_score(plan);
        }
        score
    }

    /// Generates a plan backwards from the times of its goals, by falling ends. Its times are left negated.
    pub(crate) fn shift_late(
        &mut self,
        context: &mut Context<'_, '_>,
        scheme: Scheme,
        free: &[bool],
        plan: &mut Plan,
    ) {
        self.list.reverse();
        context.work += self.sort(&|task| -plan.times[task][END]);
        self.deadlines.clear();
        self.deadlines.resize(plan.times.len(), i64::MIN);
        for task in context.layout.goals.iter().map(|goal| goal.point.task as usize) {
            self.deadlines[task] = -plan.times[task][END];
        }
        let (layout, generator) = &mut **self.backward.get_or_insert_with(|| {
            let layout = context.layout.mirrored();
            let generator = Generator::new(&layout, context.parameters, context.stop);
            context.work += 80 * layout.pass_work();
            Box::new((layout, generator))
        });
        plan.times.iter_mut().for_each(|times| *times = negated(*times));
        if !free.is_empty() {
            generator.prices.clone_from(&self.generator.prices);
            generator.time_price = self.generator.time_price;
        }
        generator.generate(
            layout,
            &Recipe { scheme, list: &self.list, free, releases: &self.deadlines },
            plan,
        );
        context.work += std::mem::take(&mut generator.work);
    }

    /// Generates a plan forwards by the starts that [`shift_late`](Self::shift_late) has left.
    pub(crate) fn shift_early(
        &mut self,
        context: &mut Context<'_, '_>,
        scheme: Scheme,
        free: &[bool],
        plan: &mut Plan,
    ) -> Score {
        self.list.reverse();
        context.work += self.sort(&|task| negated(plan.times[task])[START]);
        self.decode(context, scheme, (free, &[]), plan)
    }
}
