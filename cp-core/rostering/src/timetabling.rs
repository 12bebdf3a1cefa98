//! Simulated annealing for timetables, over Kempe chains (Thompson and Dowsland, 1998).
//!
//! A Kempe chain exchanges two slots for all events that are connected through cliques within those slots, so it makes no
//! new clash. An event that moves takes its cheapest room if that is free. The search knows no cost of its own: in
//! [`SideConstraints`], an event is a cell of block [`SLOTS`], and its room the same cell of block [`ROOMS`].

use std::sync::Arc;

use arcwise_base::lists::Lists;
use arcwise_base::platform::StopFlag;
use arcwise_structures::rows::{ROOMS, SLOTS, Timetable};
use fastrand::Rng;

use crate::parameters::Annealing;
use crate::side::SideConstraints;

/// The rises in cost that are sampled to tell its scale, unless there are few events.
const SAMPLES: usize = 400;
/// The moves for each event between two looks at the temperature and the weights.
const MOVES_PER_ROUND: usize = 4;

/// The weight of a move in the promise of its slots, and the least chance that any move has.
const PROMISE_WEIGHT: f32 = 0.1;
const MIN_PROMISE: f32 = 0.03;
/// The share of the moves whose chain may have any length. Where cliques are nearly full, there are no short ones.
const LONG_CHAINS: f64 = 0.03;
/// Costs are of two scales if the large rises are this many times the small ones.
const SCALE_RATIO: f64 = 50.0;

/// An event, with a slot and one of its rooms.
type Booking = (usize, u16, u16);

pub struct Timetabling {
    timetable: Arc<Timetable>,
    parameters: Annealing,
    side: Box<dyn SideConstraints>,
    /// By event.
    cliques_of: Lists<u32>,
    slots: Vec<u16>,
    rooms: Vec<u16>,
    /// The cheapest room, when all were last tried.
    preferred: Vec<u16>,
    /// By place, the number of events there.
    occupancy: Vec<u32>,
    /// The violation and the cost.
    measure: (f64, i64),
    /// The cost, slots and rooms of the best timetable that breaks no constraint.
    best: Option<(i64, Vec<u16>, Vec<u16>)>,
    /// The events that have been given a first slot.
    booked: usize,
    /// What the move in hand has replaced.
    undo: Vec<Booking>,
    chain: Vec<usize>,
    is_in_chain: Vec<bool>,
    /// Recent rises in cost, and a small and a large one of the last full sample.
    samples: Vec<i64>,
    unit: f64,
    hard_cost: f64,
    temperature: f64,
    /// The rounds of this run, and those done.
    rounds: f64,
    round: f64,
    /// The rounds that this run has spent melting.
    melted: f64,
    moves_left: usize,
    /// For each pair of slots, the recent share of their exchanges that were not far worse. Moves are tried in proportion,
    /// so the search learns which slots share a day, and which stay empty.
    promise: Vec<f32>,
    rng: Rng,
    stop: Arc<StopFlag>,
    own_work: u64,
}

impl Timetabling {
    pub fn new(
        timetable: Arc<Timetable>,
        side: Box<dyn SideConstraints>,
        parameters: Annealing,
        rng: Rng,
        stop: Arc<StopFlag>,
    ) -> Self {
        let count = timetable.events.len();
        let members = (0..)
            .zip(timetable.cliques.iter())
            .flat_map(|(clique, events)| events.iter().map(move |&event| (event, clique)));
        let mut search = Self {
            cliques_of: Lists::new(count, &Vec::from_iter(members)),
            slots: timetable.events.iter().map(|event| event.slots[0]).collect(),
            rooms: vec![0; count],
            preferred: vec![0; count],
            occupancy: vec![0; timetable.places],
            measure: (0.0, 0),
            best: None,
            booked: 0,
            undo: Vec::new(),
            chain: Vec::new(),
            is_in_chain: vec![false; count],
            samples: Vec::new(),
            unit: 1.0,
            hard_cost: 1e9,
            temperature: 0.0,
            rounds: parameters.first_rounds,
            round: 0.0,
            melted: 0.0,
            moves_left: 0,
            promise: vec![1.0; timetable.slots * timetable.slots],
            own_work: 20 * timetable.cliques.item_count() as u64,
            timetable,
            parameters,
            side,
            rng,
            stop,
        };
        for event in 0..count {
            search.occupy(event, 1);
            search.side.set(SLOTS, event, search.slots[event]);
        }
        search.commit();
        search
    }

    /// All its work so far.
    pub fn work(&self) -> u64 {
        self.own_work + self.side.work()
    }

    pub fn best_cost(&self) -> Option<i64> {
        self.best.as_ref().map(|best| best.0)
    }

    /// An event's slot or room in the best timetable.
    pub fn best_option(&self, block: usize, event: usize) -> u16 {
        self.best.as_ref().map_or(0, |best| if block == SLOTS { best.1[event] } else { best.2[event] })
    }

    /// Forgets the best timetable, which has turned out not to be a solution.
    pub fn forget_best(&mut self) {
        self.best = None;
    }

    /// Goes on from these slots and rooms, as far as they are given, and from the other values of a solution.
    pub fn start_from(&mut self, options: &[Vec<Option<u16>>], solution: Option<&[i64]>) {
        solution.inspect(|solution| self.side.load(solution));
        for (event, (slot, room)) in options[SLOTS].iter().zip(&options[ROOMS]).enumerate() {
            let slot = slot.filter(|slot| self.timetable.events[event].slots.contains(slot));
            self.book((event, slot.unwrap_or(self.slots[event]), room.unwrap_or(self.rooms[event])));
        }
        if options[SLOTS].iter().flatten().count() * 2 > self.slots.len() {
            self.booked = self.slots.len();
            if self.best.is_none() {
                self.preferred.clone_from(&self.rooms);
            }
        }
        self.best = self.best.take().filter(|_| solution.is_none());
        self.commit();
    }

    /// Searches for about so much work.
    pub fn run(&mut self, work: u64) {
        let end = self.work().saturating_add(work);
        while self.work() < end && !self.stop.is_raised() {
            self.own_work += 40;
            if self.booked < self.slots.len() {
                self.book_greedily(self.booked);
                self.booked += 1;
            } else if self.moves_left == 0 {
                self.next_round();
            } else {
                self.moves_left -= 1;
                self.try_move();
            }
        }
    }

    fn occupy(&mut self, event: usize, change: i32) {
        if let Some(place) = self.timetable.events[event].place(self.slots[event], self.rooms[event]) {
            self.occupancy[place] = self.occupancy[place].wrapping_add_signed(change);
        }
    }

    fn put(&mut self, (event, slot, room): Booking) {
        self.occupy(event, -1);
        (self.slots[event], self.rooms[event]) = (slot, room);
        self.occupy(event, 1);
    }

    fn book(&mut self, booking: Booking) {
        let (event, slot, room) = booking;
        self.undo.push((event, self.slots[event], self.rooms[event]));
        self.put(booking);
        self.side.set(SLOTS, event, slot);
        self.side.set(ROOMS, event, room);
        self.own_work += 30;
    }

    fn take_back(&mut self) {
        while let Some(booking) = self.undo.pop() {
            self.put(booking);
        }
        self.side.undo();
    }

    fn commit(&mut self) {
        self.measure = self.side.measure();
        self.side.commit();
        self.undo.clear();
        if self.measure.0 == 0.0 && self.best_cost().is_none_or(|best| self.measure.1 < best) {
            self.best = Some((self.measure.1, self.slots.clone(), self.rooms.clone()));
        }
    }

    /// The change in the cost with the weighted violation since the last commit.
    fn change(&mut self) -> f64 {
        let (violation, cost) = self.side.measure();
        (violation - self.measure.0) * self.hard_cost + (cost as f64 - self.measure.1 as f64)
    }

    /// Makes the move in hand if that gains, and otherwise takes it back.
    fn keep_if_better(&mut self) {
        if self.change() < 0.0 { self.commit() } else { self.take_back() }
    }

    /// Gives an event its cheapest room, and then its best slot.
    fn book_greedily(&mut self, event: usize) {
        self.choose_room(event);
        self.book((event, self.slots[event], self.preferred[event]));
        self.commit();
        for &slot in &Arc::clone(&self.timetable).events[event].slots {
            self.book((event, slot, self.rooms[event]));
            self.keep_if_better();
        }
    }

    /// Tries all rooms of an event, takes the best, and notes the cheapest whether it is free or not. Rooms are not
    /// annealed: there are so many poor ones that at any useful temperature most events would be in one.
    fn choose_room(&mut self, event: usize) {
        let (count, mut least) = (self.timetable.events[event].rooms.len(), i64::MAX);
        let start = usize::from(self.rooms[event]);
        for room in (start..start + count).map(|room| (room % count) as u16) {
            self.book((event, self.slots[event], room));
            let cost = self.side.measure().1;
            if cost < least {
                (least, self.preferred[event]) = (cost, room);
            }
            self.keep_if_better();
        }
    }

    fn next_round(&mut self) {
        self.moves_left = MOVES_PER_ROUND * self.slots.len();
        if self.samples.len() >= SAMPLES.min(2 * self.slots.len()) {
            self.samples.sort_unstable();
            self.unit = self.samples[self.samples.len() / 20] as f64;
            self.hard_cost =
                (self.samples[self.samples.len() * 9 / 10] as f64).max(self.parameters.hard_cost * self.unit);
            self.own_work += 30 * self.samples.len() as u64;
            self.samples.clear();
        }
        if self.measure.0 > 0.0 {
            self.side.raise_weights();
            self.commit();
        }
        if self.is_melting() {
            self.melted += 1.0;
            self.temperature = (self.unit * self.hard_cost).sqrt() / 2.0;
            return;
        }
        self.round += 1.0;
        if self.round > self.rounds {
            (self.round, self.melted, self.rounds) = (0.0, 0.0, self.rounds * self.parameters.growth);
        }
        let [first, last] = self.parameters.temperatures;
        self.temperature = self.unit * first * (last / first).powf(self.round / self.rounds);
    }

    /// Where some costs dwarf the others and one of those may be left, a run starts between the two scales, for at most
    /// half its length. Small costs then do not hinder the moves that shift a large one.
    fn is_melting(&self) -> bool {
        let has_two_scales = self.hard_cost > SCALE_RATIO * self.unit;
        self.round == 0.0
            && 2.0 * self.melted < self.rounds
            && has_two_scales
            && self.measure.1 as f64 > self.hard_cost / 4.0
    }

    fn try_move(&mut self) {
        let timetable = Arc::clone(&self.timetable);
        let event = self.rng.usize(..self.slots.len());
        let (own, from) = (&timetable.events[event], self.slots[event]);
        let is_displaced = self.rooms[event] != self.preferred[event] || self.measure.0 > 0.0;
        if own.rooms.len() > 1 && self.rng.f64() < self.parameters.room_shares[usize::from(is_displaced)] {
            return self.choose_room(event);
        }
        let to = own.slots[self.rng.usize(..own.slots.len())];
        let pair = usize::from(from) * timetable.slots + usize::from(to);
        if self.measure.0 == 0.0 && !self.is_melting() && self.rng.f32() > self.promise[pair].max(MIN_PROMISE)
        {
            return;
        }
        // While a constraint is broken, it may be a clash, which only a chain that is cut short can end.
        let is_cut = self.measure.0 > 0.0 && self.rng.bool();
        let longest = if self.rng.f64() < LONG_CHAINS { usize::MAX } else { self.parameters.max_chain };
        let most = if is_cut { self.rng.usize(1..=3) } else { longest };
        if to == from || !self.find_chain(event, to, most, is_cut) {
            return;
        }
        self.exchange(from, to);
        let (violation, cost) = self.side.measure();
        if violation == self.measure.0 && cost > self.measure.1 {
            self.samples.push(cost.saturating_sub(self.measure.1));
        }
        let change = self.change();
        let is_promising = change <= self.parameters.hard_cost * self.unit;
        self.promise[pair] += PROMISE_WEIGHT * (f32::from(u8::from(is_promising)) - self.promise[pair]);
        if change <= -self.temperature * (1.0 - self.rng.f64()).ln() {
            self.commit()
        } else {
            self.take_back()
        }
    }

    /// Collects the Kempe chain of an event and another slot, and tells whether it can be exchanged. One of more than
    /// `most` events cannot, unless it `is_cut` there.
    fn find_chain(&mut self, first: usize, to: u16, most: usize, is_cut: bool) -> bool {
        self.chain.drain(..).for_each(|event| self.is_in_chain[event] = false);
        self.chain.push(first);
        self.is_in_chain[first] = true;
        let (both, mut done) = (self.slots[first] ^ to, 0);
        while let Some(&event) = self.chain.get(done) {
            let target = self.slots[event] ^ both;
            if self.timetable.events[event].slots.binary_search(&target).is_err() {
                return false;
            }
            let cliques = &self.cliques_of[event];
            let start = if is_cut && !cliques.is_empty() { self.rng.usize(..cliques.len()) } else { 0 };
            for &clique in cliques[start..].iter().chain(&cliques[..start]) {
                let members = &self.timetable.cliques[clique as usize];
                self.own_work += 10 + members.len() as u64;
                for other in
                    members.iter().map(|&other| other as usize).filter(|&other| self.slots[other] == target)
                {
                    if !self.is_in_chain[other] && self.chain.len() < most {
                        self.is_in_chain[other] = true;
                        self.chain.push(other);
                    } else if !self.is_in_chain[other] && !is_cut {
                        return false;
                    }
                }
            }
            done += 1;
        }
        true
    }

    /// Moves each event of the chain to the other slot: to its cheapest room, or to another if that is taken.
    fn exchange(&mut self, from: u16, to: u16) {
        for place in 0..self.chain.len() {
            let event = self.chain[place];
            self.book((event, self.slots[event] ^ from ^ to, self.preferred[event]));
        }
        for place in 0..self.chain.len() {
            let event = self.chain[place];
            let (own, slot) = (&self.timetable.events[event], self.slots[event]);
            let load = |room: u16| own.place(slot, room).map_or(0, |place| self.occupancy[place]);
            if load(self.rooms[event]) > 1 {
                let (count, start) = (own.rooms.len(), self.rng.usize(..own.rooms.len()));
                let free =
                    (start..start + count).map(|room| (room % count) as u16).find(|&room| load(room) == 0);
                free.inspect(|&room| self.book((event, slot, room)));
            }
        }
    }
}
