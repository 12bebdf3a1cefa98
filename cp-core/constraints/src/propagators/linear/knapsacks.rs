//! Boolean sums on nearly the same variables. Plain search fuses them into one propagator, which finds
//! their common fixpoint on bit masks and touches the domains only if that is no failure.

use std::array::from_fn;

use super::boolean::BooleanSum;
use super::term::Term;
use crate::domain::{Events, bits_through, ones};
use crate::propagation::{
    Compiler, Conflict, Cost, Engine, Gatherer, Progress, Propagation, Propagator, Setup, no_reason,
};
use crate::state::Rev;
use crate::view::{BoolVar, IntVar};

/// The items fit one word, and the slacks one cache line.
const MAX_ITEMS: usize = 64;
const MAX_ROWS: usize = 8;
/// Fewer sums are faster on their own.
const MIN_ROWS: usize = 3;
/// With this many ranges of slack, about one item in each is compared needlessly.
const BUCKETS: usize = 32;

impl BooleanSum {
    pub fn may_fuse(&self) -> bool {
        self.guard == BoolVar::TRUE && self.booleans().len() <= MAX_ITEMS
    }

    /// Offers the sum for fusing with others, for an engine that asks for no reasons.
    pub fn fuse(self, compiler: &mut Compiler) {
        self.terms.iter().for_each(|term| compiler.involve(term.var()));
        compiler.gatherer::<Candidates>().0.push(self);
    }
}

#[derive(Default)]
struct Candidates(Vec<BooleanSum>);

impl Gatherer for Candidates {
    fn finish(self: Box<Self>, compiler: &mut Compiler) {
        let mut groups: Vec<(Vec<usize>, Vec<BooleanSum>)> = Vec::new();
        let mut last_group = vec![usize::MAX; compiler.store.variable_count()];
        for sum in self.0 {
            let vars = || sum.booleans().iter().map(|term| term.var());
            let suits = |&group: &usize| {
                groups.get(group).is_some_and(|(items, rows)| {
                    let shared = vars().filter(|&var| last_group[var] == group).count();
                    let union = items.len() + sum.booleans().len() - shared;
                    rows.len() < MAX_ROWS && union <= MAX_ITEMS && 2 * shared > union
                })
            };
            let group = vars().take(3).map(|var| last_group[var]).find(suits).unwrap_or_else(|| {
                groups.push(Default::default());
                groups.len() - 1
            });
            let (items, rows) = &mut groups[group];
            for var in vars() {
                if std::mem::replace(&mut last_group[var], group) != group && !items.contains(&var) {
                    items.push(var);
                }
            }
            rows.push(sum);
        }
        for (items, rows) in groups {
            if rows.len() < MIN_ROWS {
                rows.into_iter().for_each(|sum| compiler.fused_propagator(sum));
            } else {
                compiler.fused_propagator(Knapsacks::new(&items, &rows));
            }
        }
    }
}

/// A number for each row.
type Amounts = [i64; MAX_ROWS];

#[derive(Clone)]
struct Item {
    literal: BoolVar,
    /// What it takes from each row's slack when it is false, and when it is true.
    costs: [Amounts; 2],
    weights: Amounts,
}

#[derive(Clone)]
struct Row {
    /// The items that cost when they are true.
    positive: u64,
    /// By the slack's leading bits, the items that may weigh more.
    suspects: [u64; BUCKETS],
    shift: u32,
}

#[derive(Clone)]
struct Knapsacks {
    items: Vec<Item>,
    rows: Vec<Row>,
    /// The rows that have an integer term.
    integers: Vec<(usize, Term)>,
    open: Rev<u64>,
    /// By the number of open items, the slacks when the current path had that many.
    slacks: Vec<Amounts>,
}

impl Knapsacks {
    fn new(vars: &[usize], sums: &[BooleanSum]) -> Self {
        let blank = |&var: &usize| Item {
            literal: BoolVar::of(IntVar::internal(var)),
            costs: [[0; MAX_ROWS]; 2],
            weights: [0; MAX_ROWS],
        };
        let (mut items, mut rows) = (vars.iter().map(blank).collect::<Vec<_>>(), Vec::new());
        let mut slacks = vec![[0; MAX_ROWS]; vars.len() + 1];
        for (index, sum) in sums.iter().enumerate() {
            // The last bucket starts beyond the heaviest item.
            let step = sum.booleans()[0].coefficient.unsigned_abs().div_ceil(BUCKETS as u64 - 1);
            let mut row =
                Row { positive: 0, suspects: [0; BUCKETS], shift: step.next_power_of_two().ilog2() };
            for term in sum.booleans() {
                let position = vars.iter().position(|&var| var == term.var()).expect("each term is an item");
                let (weight, is_positive) = (term.coefficient.abs(), term.coefficient > 0);
                items[position].weights[index] = weight;
                items[position].costs[usize::from(is_positive)][index] = weight;
                row.positive |= u64::from(is_positive) << position;
                let buckets = &mut row.suspects[..=((weight - 1) >> row.shift) as usize];
                buckets.iter_mut().for_each(|suspects| *suspects |= 1 << position);
            }
            slacks[vars.len()][index] = sum.initial_slack;
            rows.push(row);
        }
        let integers = sums.iter().map(|sum| sum.terms[0]).enumerate().filter(|entry| entry.1.var() != 0);
        Self { items, rows, integers: integers.collect(), open: Rev::default(), slacks }
    }

    /// Narrows the integer terms, and returns the slack that they leave to the items.
    #[inline(always)]
    fn room<E: Engine>(&self, engine: &mut E, mut slack: Amounts) -> Result<Amounts, Conflict> {
        for &(row, term) in &self.integers {
            let (least, most) = term.range(engine);
            if least > slack[row % MAX_ROWS] {
                return Err(engine.fail(no_reason));
            }
            if most > slack[row % MAX_ROWS] {
                term.cap(engine, slack[row % MAX_ROWS] - least, 0)?;
            }
        }
        self.integers.iter().for_each(|&(row, term)| slack[row % MAX_ROWS] -= term.range(engine).0);
        Ok(slack)
    }
}

#[inline(always)]
fn spend(slack: &mut Amounts, item: &Item, is_true: bool) {
    *slack = from_fn(|row| slack[row] - item.costs[usize::from(is_true)][row]);
}

impl Propagator for Knapsacks {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        for (position, item) in self.items.iter().enumerate() {
            setup.watch_tagged(item.literal, Events::FIX, position);
        }
        for (position, (_, term)) in self.integers.iter().enumerate() {
            if self.integers[..position].iter().all(|earlier| earlier.1.var() != term.var()) {
                setup.watch(term.view(), Events::BOUNDS);
            }
        }
        setup.set_cost(Cost::Constant);
        self.open = setup.reversible(bits_through(self.items.len() as u32 - 1));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let mut open = engine.get(self.open);
        let mut count = open.count_ones() as usize;
        let mut slack = self.slacks[count];
        while let Some(position) = engine.next_changed() {
            let item = &self.items[position];
            if open >> position & 1 == 1 && engine.is_fixed(item.literal) {
                spend(&mut slack, item, engine.is_true(item.literal));
                (open, count) = (open & !(1 << position), count - 1);
            }
        }
        let (was_open, mut chosen) = (open, 0);
        loop {
            let room = self.room(engine, slack)?;
            if room.iter().fold(0, |signs, room| signs | room) < 0 {
                return Err(engine.fail(no_reason));
            }
            let (mut left_out, mut taken) = (0, 0);
            for (index, (row, room)) in self.rows.iter().zip(room).enumerate() {
                let suspects = row.suspects[(room >> row.shift).min(BUCKETS as i64 - 1) as usize] & open;
                let heavy = ones(suspects).fold(0, |heavy, position| {
                    heavy | u64::from(self.items[position as usize].weights[index] > room) << position
                });
                (left_out, taken) = (left_out | heavy & row.positive, taken | heavy & !row.positive);
            }
            if left_out & taken != 0 {
                return Err(engine.fail(no_reason));
            }
            if left_out | taken == 0 {
                break;
            }
            for position in ones(left_out | taken) {
                spend(&mut slack, &self.items[position as usize], taken >> position & 1 == 1);
                count -= 1;
            }
            (open, chosen) = (open & !(left_out | taken), chosen | taken);
        }
        for position in ones(was_open & !open) {
            let literal = self.items[position as usize].literal;
            engine.set_true(if chosen >> position & 1 == 1 { literal } else { !literal }, no_reason)?;
        }
        engine.set(self.open, open);
        self.slacks[count] = slack;
        Ok(Progress::Fixpoint)
    }
}
