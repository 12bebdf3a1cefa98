//! Simulated annealing for timetables, over Kempe chains (Thompson and Dowsland, 1998).
//!
//! A Kempe chain exchanges two slots for all events that are connected through cliques within those slots, so it makes no
//! new clash. An event that moves keeps its room if that is free. The search knows no cost of its own: in
//! [`SideConstraints`], an event is a cell of block [`SLOTS`], and its room the same cell of block [`ROOMS`].

use std::sync::Arc;

use arcwise_base::lists::Lists;
use arcwise_base::platform::StopFlag;
use arcwise_structures::rows::{ROOMS, SLOTS, Timetable};
use fastrand::Rng;

use crate::parameters::Annealing;
use crate::side::SideConstraints;

/// The rises in cost that are sampled to tell its scale.
const SAMPLES: usize = 200;
/// The moves for each event between two looks at the temperature and the weights.
const MOVES_PER_ROUND: usize = 2;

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
    moves_left: usize,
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
            moves_left: 0,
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
        for event in 0..self.slots.len() {
            let slot = options[SLOTS][event].filter(|slot| self.timetable.events[event].slots.contains(slot));
            self.book((
                event,
                slot.unwrap_or(self.slots[event]),
                options[ROOMS][event].unwrap_or(self.rooms[event]),
            ));
        }
        if options[SLOTS].iter().flatten().count() * 2 > self.slots.len() {
            self.booked = self.slots.len();
        }
        self.best = self.best.take().filter(|_| solution.is_none());
        self.commit();
    }

    /// Searches for about so much work.
    pub fn run(&mut self, work: u64) {
        let end = self.work().saturating_add(work);
        while self.work() < end && !self.stop.is_raised() {
            self.own_work += 100;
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
        if violation == self.measure.0 && cost > self.measure.1 {
            self.samples.push(cost.saturating_sub(self.measure.1));
        }
        (violation - self.measure.0) * self.hard_cost + (cost as f64 - self.measure.1 as f64)
    }

    /// Gives an event its best slot, and then its best room.
    fn book_greedily(&mut self, event: usize) {
        let timetable = Arc::clone(&self.timetable);
        let slots = timetable.events[event].slots.iter().map(|&slot| (Some(slot), None));
        let rooms = (0..timetable.events[event].rooms.len() as u16).map(|room| (None, Some(room)));
        for (slot, room) in slots.chain(rooms) {
            self.book((event, slot.unwrap_or(self.slots[event]), room.unwrap_or(self.rooms[event])));
            if self.change() < 0.0 { self.commit() } else { self.take_back() }
        }
    }

    fn next_round(&mut self) {
        self.moves_left = MOVES_PER_ROUND * self.slots.len();
        if self.samples.len() >= SAMPLES {
            self.samples.sort_unstable();
            self.unit = self.samples[self.samples.len() / 10] as f64;
            self.hard_cost =
                (self.samples[self.samples.len() * 9 / 10] as f64).max(self.parameters.hard_cost * self.unit);
            self.own_work += 30 * self.samples.len() as u64;
            self.samples.clear();
        }
        if self.measure.0 > 0.0 {
            self.side.raise_weights();
            self.commit();
        }
        self.round += 1.0;
        if self.round > self.rounds {
            (self.round, self.rounds) = (0.0, self.rounds * self.parameters.growth);
        }
        let [first, last] = self.parameters.temperatures;
        self.temperature = self.unit * first * (last / first).powf(self.round / self.rounds);
    }

    fn try_move(&mut self) {
        let timetable = Arc::clone(&self.timetable);
        let event = self.rng.usize(..self.slots.len());
        let (own, from) = (&timetable.events[event], self.slots[event]);
        if own.rooms.len() > 1 && self.rng.f64() < self.parameters.room_share {
            let room = self.rng.u16(..own.rooms.len() as u16);
            self.book((event, from, room));
        } else {
            // Neighbouring slots tend to share a day, and so most of what an event costs there.
            let (place, count) = (own.slots.partition_point(|&slot| slot < from), own.slots.len());
            let reach = if self.rng.f64() < self.parameters.near_share { count.isqrt() } else { count };
            let to = own.slots[self.rng.usize(place.saturating_sub(reach)..count.min(place + reach + 1))];
            // While a constraint is broken, it may be a clash, which only a chain that is cut short can end.
            let is_cut = self.measure.0 > 0.0 && self.rng.bool();
            let most = if is_cut { self.rng.usize(1..=3) } else { self.parameters.max_chain };
            if to == from || !self.find_chain(event, to, most, is_cut) {
                return;
            }
            self.exchange(from, to);
        }
        if self.change() <= -self.temperature * (1.0 - self.rng.f64()).ln() {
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

    /// Moves each event of the chain to the other slot, and to another room if its own is taken there.
    fn exchange(&mut self, from: u16, to: u16) {
        for place in 0..self.chain.len() {
            let event = self.chain[place];
            self.book((event, self.slots[event] ^ from ^ to, self.rooms[event]));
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
