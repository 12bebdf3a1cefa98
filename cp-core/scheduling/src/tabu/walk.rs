//! Tabu search for the least lateness of a shop. A move takes a task of a critical block to the block's end, or an end
//! into the block, and is rated without being made (Balas and Vazacopoulos, 1998; Zhang, Li, Guan and Rao, 2007).
//! A critical task may also go to another of its machines (Mastrolilli and Gambardella, 2000).

use fastrand::Rng;

use super::shop::{Scratch, Shop, Snapshot};
use crate::layout::{BACKWARD, FORWARD, NONE};

/// The farthest that a task is moved at once, which keeps rating a long block linear.
const MAX_REACH: usize = 40;

/// The entries of the table of forbidden orders. Pairs that share one forbid each other, which is rare and harmless.
const TABLE_BITS: u32 = 14;

#[derive(Clone, Copy)]
enum Move {
    /// A task goes past those that follow it in a direction, up to and including `last`.
    Shift { direction: usize, task: usize, last: usize },
    /// A task takes another choice, between two tasks of that machine. It comes with its rating.
    Reassign { task: usize, index: u32, neighbours: [usize; 2], lateness: i64 },
}

pub(super) struct Walk {
    /// For two tasks, the move until which the first may not again come before the second. For a task and a machine,
    /// likewise until which it may not go back there.
    forbidden_until: Vec<u32>,
    moves: u32,
    /// The sequences with the least lateness, that lateness, and the moves since.
    pub(super) elite: Snapshot,
    pub(super) least_lateness: i64,
    pub(super) stale_moves: u32,
    /// How many of the next moves are random.
    pub(super) shakes: u32,
    least_tenure: u32,
    /// The tasks of a critical block, the moves of a path, and the tasks of a move with their starts.
    block: Vec<usize>,
    candidates: Vec<Move>,
    shifted: Vec<(usize, i64)>,
    scratch: Scratch,
}

#[inline]
fn entry(first: usize, second: usize) -> usize {
    ((first as u32).wrapping_mul(0x9E37_79B1).wrapping_add(second as u32).wrapping_mul(0x85EB_CA6B)
        >> (32 - TABLE_BITS)) as usize
}

/// Where it is noted that `from` may not come before `to` in a direction.
#[inline]
fn order_entry(direction: usize, from: usize, to: usize) -> usize {
    if direction == FORWARD { entry(from, to) } else { entry(to, from) }
}

impl Walk {
    pub(super) fn new() -> Self {
        Self {
            forbidden_until: vec![0; 1 << TABLE_BITS],
            moves: 0,
            elite: Snapshot::default(),
            least_lateness: 0,
            stale_moves: 0,
            shakes: 0,
            least_tenure: 0,
            block: Vec::new(),
            candidates: Vec::new(),
            shifted: Vec::new(),
            scratch: Scratch::default(),
        }
    }

    /// Starts on a shop, with nothing forbidden.
    pub(super) fn start(&mut self, shop: &Shop) {
        let machines = shop.firsts.iter().filter(|&&first| (first as usize) < shop.len()).count().max(1);
        self.least_tenure = 6 + (shop.len() / machines / machines).min(20) as u32;
        (self.moves, self.shakes) = (self.moves + 100, 0);
        self.keep(shop);
    }

    /// Takes the present sequences as the elite.
    pub(super) fn keep(&mut self, shop: &Shop) {
        shop.save(&mut self.elite);
        (self.least_lateness, self.stale_moves) = (shop.lateness(), 0);
    }

    /// Walks back along a random critical path, and lists the moves of its blocks.
    fn list_moves(&mut self, shop: &mut Shop, rng: &mut Rng) {
        self.candidates.clear();
        let is_last = |&task: &usize| {
            shop.finishes[FORWARD][task] + shop.links[BACKWARD][task].release == shop.lateness()
        };
        let first = shop.first_late_place();
        let places = rng.usize(first..shop.len())..shop.len();
        let mut next = places.chain([first]).map(|place| shop.order[place] as usize).find(is_last);
        while let Some(task) = next {
            let (start, links) = (shop.start(FORWARD, task), shop.links[FORWARD][task]);
            let is_held = shop.finishes[FORWARD][links.neighbour as usize] + links.setup == start;
            let mut ties = u32::from(is_held);
            next = is_held.then_some(links.neighbour as usize);
            let mut is_on_machine = is_held;
            for &(other, gap) in &shop.lags[FORWARD][task] {
                if shop.finishes[FORWARD][other as usize] + gap == start {
                    ties += 1;
                    if ties == 1 || rng.u32(..ties) == 0 {
                        (next, is_on_machine) = (Some(other as usize), false);
                    }
                }
            }
            self.block.push(task);
            if !is_on_machine {
                self.close_block();
            }
            shop.work += 15;
            for index in (0..shop.choices[task].len() as u32).filter(|&index| index != shop.chosen[task]) {
                let (candidate, work) = rate_choice(shop, task, index);
                self.candidates.extend(candidate);
                shop.work += work;
            }
        }
    }

    /// Lists the moves of the block, whose tasks are in backward order, and empties it.
    fn close_block(&mut self) {
        let (block, count) = (&self.block, self.block.len());
        for inner in 0..count - 1 {
            // Pairs of places, the later task first: one end of the block with each other task.
            for (late, early) in
                [(0, inner + 1), (inner, count - 1)].into_iter().take(if inner == 0 { 1 } else { 2 })
            {
                if early - late <= MAX_REACH {
                    self.candidates.push(Move::Shift {
                        direction: FORWARD,
                        task: block[early],
                        last: block[late],
                    });
                    if early - late > 1 {
                        self.candidates.push(Move::Shift {
                            direction: BACKWARD,
                            task: block[late],
                            last: block[early],
                        });
                    }
                }
            }
        }
        self.block.clear();
    }

    /// The lateness of the longest path through the moved tasks, and whether the move is tabu. `None` if it might
    /// close a cycle, or is later than `limit`.
    #[inline]
    fn rate(
        &mut self,
        shop: &Shop,
        direction: usize,
        task: usize,
        last: usize,
        limit: i64,
    ) -> Option<(i64, bool)> {
        let opposite = 1 - direction;
        // A path from the task to `last` by any other way would make its tail at least this long.
        if shop.neighbour(opposite, task) != last
            && shop.lagged_start(opposite, task) > shop.finishes[opposite][last]
        {
            return None;
        }
        self.shifted.clear();
        let (mut before, mut passed, mut is_tabu) = (shop.neighbour(direction, task), task, false);
        let mut time = shop.finishes[direction][before];
        loop {
            let here = if passed == last { task } else { shop.neighbour(opposite, passed) };
            let choice = &shop.current[here];
            time = (time + shop.setup_after(direction, before, choice)).max(shop.ready(direction, here))
                + choice.duration;
            self.shifted.push((here, time));
            if here == task {
                break;
            }
            is_tabu |= self.forbidden_until[order_entry(direction, here, task)] > self.moves;
            (before, passed) = (here, here);
        }
        let (mut after, mut lateness) = (shop.neighbour(opposite, last), i64::MIN);
        let mut tail = shop.finishes[opposite][after];
        for &(here, finish) in self.shifted.iter().rev() {
            let choice = &shop.current[here];
            tail = (tail + shop.setup_after(opposite, after, choice)).max(shop.ready(opposite, here));
            lateness = lateness.max(finish + tail);
            if lateness > limit {
                return None;
            }
            (tail, after) = (tail + choice.duration, here);
        }
        Some((lateness, is_tabu))
    }

    /// Makes a move and forbids its undoing, unless it closes a cycle.
    fn make(&mut self, shop: &mut Shop, chosen: Move, tenure: u32) -> bool {
        let (task, index, neighbours) = match chosen {
            Move::Shift { direction, task, last } => {
                let mut around = [FORWARD, BACKWARD].map(|side| shop.neighbour(side, last));
                around[direction] = last;
                (task, shop.chosen[task], around)
            }
            Move::Reassign { task, index, neighbours, .. } => (task, index, neighbours),
        };
        let (machine, old) =
            (shop.current[task].machine, [FORWARD, BACKWARD].map(|side| shop.neighbour(side, task)));
        let Some([low, high]) = shop.relocate(task, index, neighbours, &mut self.scratch) else {
            return false;
        };
        match chosen {
            Move::Shift { direction, .. } => {
                let mut passed = old[1 - direction];
                while passed != task {
                    self.forbidden_until[order_entry(direction, task, passed)] = self.moves + tenure;
                    passed = shop.neighbour(1 - direction, passed);
                }
            }
            Move::Reassign { .. } => {
                self.forbidden_until[entry(task, !machine as usize)] = self.moves + tenure
            }
        }
        shop.update(low, high);
        true
    }

    /// The place of the best candidate that is not tabu or beats the elite, or else of a random one.
    fn choose(&mut self, shop: &mut Shop, rng: &mut Rng) -> usize {
        let (mut best, mut least, mut ties) = (rng.usize(..self.candidates.len()), i64::MAX, 0);
        // Most moves that leave the path as long as it is only reorder its first or last block, without end.
        let plateau = (rng.u8(..8) > 0).then_some(shop.lateness());
        for place in 0..if self.shakes > 0 { 0 } else { self.candidates.len() } {
            let rating = match self.candidates[place] {
                Move::Shift { direction, task, last } => {
                    let rating = self.rate(shop, direction, task, last, least);
                    shop.work += 15 + 7 * self.shifted.len() as u64;
                    rating
                }
                Move::Reassign { task, index, lateness, .. } => {
                    let choice = &shop.choices[task][index as usize];
                    // A longer task also takes room from the others, and a shorter one leaves more, which the rating does not see.
                    let growth = choice.duration - shop.current[task].duration;
                    let is_tabu = self.forbidden_until[entry(task, !choice.machine as usize)] > self.moves;
                    Some((lateness + growth, is_tabu))
                }
            };
            let Some((lateness, is_tabu)) = rating else { continue };
            if lateness <= least && Some(lateness) != plateau && (!is_tabu || lateness < self.least_lateness)
            {
                ties = if lateness < least { 1 } else { ties + 1 };
                if ties == 1 || rng.u32(..ties) == 0 {
                    (best, least) = (place, lateness);
                }
            }
        }
        best
    }

    /// Makes one move. Returns false if a critical path has none, so that no sequences are less late.
    pub(super) fn step(&mut self, shop: &mut Shop, rng: &mut Rng) -> bool {
        if self.moves > u32::MAX / 2 {
            self.moves = 0;
            self.forbidden_until.fill(0);
        }
        (self.moves, self.stale_moves) = (self.moves + 1, self.stale_moves.saturating_add(1));
        self.list_moves(shop, rng);
        let has_moves = !self.candidates.is_empty();
        let tenure = self.least_tenure + rng.u32(..9);
        while !self.candidates.is_empty() {
            let place = self.choose(shop, rng);
            let chosen = self.candidates.swap_remove(place);
            if self.make(shop, chosen, tenure) {
                break;
            }
        }
        self.shakes = self.shakes.saturating_sub(1);
        if shop.lateness() <= self.least_lateness {
            self.stale_moves *= u32::from(shop.lateness() == self.least_lateness);
            self.least_lateness = shop.lateness();
            shop.save(&mut self.elite);
        }
        has_moves
    }
}

/// The best place for a task under another choice, rated by the longest path through its new or its old place; and the
/// work of finding it.
fn rate_choice(shop: &Shop, task: usize, index: u32) -> (Option<Move>, u64) {
    let (choice, count) = (&shop.choices[task][index as usize], shop.len());
    if choice.machine == shop.current[task].machine || choice.machine == NONE {
        return (None, 0);
    }
    let [head, tail] =
        [FORWARD, BACKWARD].map(|side| shop.lagged_start(side, task).max(choice.releases[side]));
    // A neighbour closes a cycle only if it follows a successor or leads to a predecessor, and then it is no sooner
    // than that in one direction and no later in the other.
    let mut limits = [[i64::MAX, i64::MIN]; 2];
    for direction in [FORWARD, BACKWARD] {
        for &(other, _) in &shop.lags[1 - direction][task] {
            let [own, opposite] = [direction, 1 - direction].map(|side| shop.finishes[side][other as usize]);
            limits[direction] = [limits[direction][0].min(own), limits[direction][1].max(opposite)];
        }
    }
    let is_safe = |direction: usize, other: usize| {
        other == count
            || shop.finishes[direction][other] < limits[direction][0]
            || shop.finishes[1 - direction][other] > limits[direction][1]
    };
    let (mut best, mut least, mut work) = (None, i64::MAX, 30);
    let mut neighbours = [count, shop.firsts[choice.machine as usize] as usize];
    // Past what ends before the task can start, a place is no worse than those before it.
    while neighbours[1] < count
        && shop.finishes[FORWARD][neighbours[1]] <= head
        && shop.setups[choice.machine as usize].is_none()
    {
        (neighbours, work) = ([neighbours[1], shop.neighbour(BACKWARD, neighbours[1])], work + 3);
    }
    loop {
        let start = head
            .max(shop.finishes[FORWARD][neighbours[0]] + shop.setup_after(FORWARD, neighbours[0], choice));
        let rest = tail
            .max(shop.finishes[BACKWARD][neighbours[1]] + shop.setup_after(BACKWARD, neighbours[1], choice));
        if start + rest < least && is_safe(FORWARD, neighbours[0]) && is_safe(BACKWARD, neighbours[1]) {
            (best, least) = (Some(neighbours), start + rest);
        }
        if neighbours[1] == count || shop.finishes[FORWARD][neighbours[1]] + tail >= least {
            break;
        }
        (neighbours, work) = ([neighbours[1], shop.neighbour(BACKWARD, neighbours[1])], work + 8);
    }
    let [before, after] = [FORWARD, BACKWARD].map(|side| shop.neighbour(side, task));
    let setup = shop.current.get(after).map_or(0, |next| shop.setup_after(FORWARD, before, next));
    let joined = shop.finishes[FORWARD][before] + setup + shop.finishes[BACKWARD][after];
    (
        best.map(|neighbours| Move::Reassign {
            task,
            index,
            neighbours,
            lateness: joined.max(least + choice.duration),
        }),
        work,
    )
}
