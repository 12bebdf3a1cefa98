//! A small minimal automaton for each local rule, which reads the options of its cells in the order of the block.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Budget;
use super::cells::Cells;
use super::forms::{self, Arguments, apply, arguments, compares};
use super::interner::Interner;
use crate::form::{Dfa, Form};

/// The most states of a rule before it is minimized.
const MAX_STATES: usize = 2048;

pub(super) const DEAD: u16 = u16::MAX;

/// What a rule does at one of its cells. It starts in state 0, and ends there unless it is broken.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Step {
    /// By option. The options of a class have the same transitions.
    pub(super) classes: Vec<u16>,
    class_count: usize,
    /// By state and class.
    next: Vec<u16>,
}

impl Step {
    /// From the next states by state and option.
    fn new(next: &[u16], options: usize) -> Self {
        let column = |option: usize| next.iter().skip(option).step_by(options);
        let (mut classes, mut members) = (Vec::new(), Vec::new());
        for option in 0..options {
            let class =
                members.iter().position(|&member| column(member).eq(column(option))).unwrap_or(members.len());
            members.extend((class == members.len()).then_some(option));
            classes.push(class as u16);
        }
        let next = next.chunks(options).flat_map(|row| members.iter().map(|&member| row[member])).collect();
        Self { classes, class_count: members.len(), next }
    }

    #[inline]
    pub(super) fn next(&self, state: u16, option: usize) -> u16 {
        self.next[usize::from(state) * self.class_count + usize::from(self.classes[option])]
    }

    pub(super) fn state_count(&self) -> usize {
        self.next.len() / self.class_count
    }
}

pub(super) struct Rule {
    /// The position of its form.
    pub(super) position: u32,
    /// The ranks of its cells within the block, ascending.
    pub(super) ranks: SmallVec<[i64; 6]>,
    /// One for each cell, or none if it always holds.
    pub(super) steps: Rc<[u32]>,
}

#[derive(Default)]
pub(super) struct Rules {
    pub(super) steps: Interner<Step>,
    /// By the signature of a form.
    known: FxHashMap<Vec<i64>, Option<Rc<[u32]>>>,
    /// By an automaton and the arguments that it reads at one cell.
    known_steps: FxHashMap<Vec<i64>, u32>,
    key: Vec<i64>,
}

/// The arguments of a form, with the step at which each is read. A constant goes with the argument before it.
struct Reading<'a> {
    cells: &'a Cells<'a>,
    views: Arguments,
    steps: Vec<usize>,
    /// By step.
    options: Vec<usize>,
}

impl Reading<'_> {
    fn value(&self, argument: usize, option: usize) -> i64 {
        let view = self.views[argument];
        match self.cells.place(view.base.index()) {
            Some(place) => apply(view, self.cells.tables[place.table][option]),
            None => self.cells.outline.domains.min(view),
        }
    }
}

impl Rules {
    /// Takes the rank of each cell within its block. `None` if the rule has too many states, or is of an unknown kind.
    pub(super) fn compile(
        &mut self,
        cells: &Cells<'_>,
        position: u32,
        rank_of: &[u32],
        budget: &mut Budget<'_>,
    ) -> Option<Rule> {
        let (form, domains) = (&cells.outline.forms[position as usize], &cells.outline.domains);
        let rank = |var: usize| cells.place(var).map(|place| i64::from(rank_of[place.cell as usize]));
        let mut ranks = SmallVec::<[i64; 6]>::new();
        form.for_each_view(&mut |view| ranks.extend(rank(view.base.index())));
        ranks.sort_unstable();
        ranks.dedup();
        let step_of = |var: usize| rank(var).and_then(|rank| ranks.binary_search(&rank).ok());
        self.key.clear();
        let code = &mut |var: usize| {
            (step_of(var).unwrap_or(0) as i64) << 32
                | cells.place(var).map_or(0, |place| i64::from(place.table))
        };
        forms::signature(form, domains, code, &mut self.key)?;
        if let Some(steps) = self.known.get(&self.key) {
            return Some(Rule { position, ranks, steps: steps.clone()? });
        }
        let mut reading =
            Reading { cells, views: arguments(form), steps: Vec::new(), options: vec![0; ranks.len()] };
        for var in reading.views.iter().map(|view| view.base.index()) {
            let step = step_of(var).or(reading.steps.last().copied()).unwrap_or(0);
            reading.steps.push(step);
            reading.options[step] = cells.cell_of(var).map_or(reading.options[step], |cell| cell.options);
        }
        let steps: Option<Rc<[u32]>> = if let Form::Regular { dfa, .. } = form
            && reading.steps.is_sorted()
            && dfa.accepting.len() <= MAX_STATES
        {
            self.unroll(form, dfa, &reading, budget)
        } else {
            explore(form, &reading, budget)
                .map(|steps| steps.into_iter().map(|step| self.steps.add(step)).collect())
        };
        self.known.insert(self.key.clone(), steps.clone());
        Some(Rule { position, ranks, steps: steps? })
    }

    /// The steps of an automaton that reads its cells in their order.
    fn unroll(
        &mut self,
        form: &Form,
        dfa: &Dfa,
        reading: &Reading<'_>,
        budget: &mut Budget<'_>,
    ) -> Option<Rc<[u32]>> {
        let (mut steps, mut first) = (Vec::new(), 0);
        for (step, &options) in reading.options.iter().enumerate() {
            let read =
                first..first + reading.steps[first..].iter().take_while(|&&other| other == step).count();
            first = read.end;
            let is_last = first == reading.steps.len();
            let mut key = vec![options as i64, is_last.into()];
            forms::describe(form, &mut key)?;
            key.extend(
                read.clone()
                    .flat_map(|argument| (0..options).map(move |option| reading.value(argument, option))),
            );
            if !self.known_steps.contains_key(&key) {
                budget.spend(dfa.accepting.len() * options)?;
                let next = |state: usize, option: usize| {
                    let end = read.clone().try_fold(state, |state, argument| {
                        forms::read(dfa, state, reading.value(argument, option))
                    })?;
                    if is_last { dfa.accepting[end].then_some(0) } else { Some(end as u16) }
                };
                let next = Vec::from_iter(
                    (0..dfa.accepting.len() * options)
                        .map(|at| next(at / options, at % options).unwrap_or(DEAD)),
                );
                self.known_steps.insert(key.clone(), self.steps.add(Step::new(&next, options)));
            }
            steps.push(self.known_steps[&key]);
        }
        Some(steps.into())
    }
}

/// What is remembered of the arguments read so far: whether a clause holds; a sum's total, and whether its guard is
/// false; the rows of a table that match; and otherwise the values themselves.
fn initial_state(form: &Form, arguments: usize) -> Vec<i64> {
    if let Form::Table { rows, .. } = form {
        (0..rows.len() as i64).collect()
    } else {
        vec![0; if matches!(form, Form::Clause(_) | Form::Linear(_)) { 2 } else { arguments }]
    }
}

fn feed(form: &Form, state: &mut Vec<i64>, argument: usize, value: i64) {
    if let Form::Clause(atoms) = form {
        state[0] |= i64::from(atoms[argument].admits(value));
    } else if let Form::Linear(sum) = form {
        if argument == sum.terms.len() && value == 0 || state[1] == 1 {
            state.copy_from_slice(&[0, 1]);
        } else if argument < sum.terms.len() {
            state[0] += value;
        }
    } else if let Form::Table { rows, .. } = form {
        state.retain(|&row| rows.row(row as usize).cell(argument).is_none_or(|cell| cell == value));
    } else {
        state[argument] = value;
    }
}

fn accepts(form: &Form, state: &[i64]) -> bool {
    if let Form::Clause(_) = form {
        state[0] == 1
    } else if let Form::Linear(sum) = form {
        state[1] == 1 || compares(state[0].into(), sum.comparison, sum.bound.into())
    } else if let Form::Table { is_forbidden, .. } = form {
        state.is_empty() == *is_forbidden
    } else {
        forms::holds(form, state)
    }
}

/// Builds all states forwards, and merges those with the same future backwards.
fn explore(form: &Form, reading: &Reading<'_>, budget: &mut Budget<'_>) -> Option<Vec<Step>> {
    let mut states: Interner<[i64]> = Interner::default();
    states.add(initial_state(form, reading.views.len()));
    let (mut layers, mut state) = (Vec::new(), Vec::new());
    for (step, &options) in reading.options.iter().enumerate() {
        let read =
            Vec::from_iter((0..reading.steps.len()).filter(|&argument| reading.steps[argument] == step));
        let (mut reached, mut next) = (Interner::<[i64]>::default(), Vec::new());
        for from in 0..states.len() as u32 {
            budget.spend(options * (1 + (read.len() + states[from].len()) / 8))?;
            for option in 0..options {
                state.clear();
                state.extend_from_slice(&states[from]);
                read.iter()
                    .for_each(|&argument| feed(form, &mut state, argument, reading.value(argument, option)));
                let is_last = step + 1 == reading.options.len();
                next.push(if !is_last {
                    reached.add(&state[..]) as u16
                } else if accepts(form, &state) {
                    0
                } else {
                    DEAD
                });
            }
            (reached.len() <= MAX_STATES).then_some(())?;
        }
        layers.push(next);
        states = reached;
    }
    let (mut steps, mut merged) = (Vec::new(), vec![0]);
    for (step, (next, &options)) in layers.iter().zip(&reading.options).enumerate().rev() {
        let (mut futures, mut kept) = (Interner::<[u16]>::default(), Vec::new());
        let merge = |row: &[u16]| {
            let future = Vec::from_iter(
                row.iter().map(|&state| merged.get(usize::from(state)).copied().unwrap_or(DEAD)),
            );
            if step > 0 && future.iter().all(|&state| state == DEAD) {
                return DEAD;
            }
            let number = futures.add(&future[..]);
            if number as usize * options == kept.len() {
                kept.extend(future);
            }
            number as u16
        };
        merged = next.chunks(options).map(merge).collect();
        steps.push(Step::new(&kept, options));
    }
    steps.reverse();
    if steps.iter().all(|step| step.next == [0]) {
        steps.clear();
    }
    Some(steps)
}
