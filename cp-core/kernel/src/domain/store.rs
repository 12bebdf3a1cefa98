//! The flat store of domains, with its trail.

use super::bitset::{Bitset, MAX_DENSE_SPAN};
use super::changes::{ChangeQueue, Events, Pending};
use super::holes::HoleArena;
use super::{Domain, MAX_VALUE, bits_through};
use crate::state::{Reserve, Rev, State, StateMark, Storable};

/// The most words of a dense bitset that a propagator can ask for: 16 MB of cells, and a size that fits 32 bits.
const MAX_DENSE_WORDS: usize = 1 << 20;
/// A sparse bitset takes a cell for each value, and a tree of holes about three for each range.
/// The bitset is faster, so it is chosen up to this many values for each range.
const MAX_SPARSE_VALUES_PER_RANGE: u64 = 4;
/// The nodes for holes that a search with a wide domain starts with: 3 MB of address space.
const RESERVED_HOLES: usize = 1 << 16;

/// How a domain is held. An interval picks another form at its first hole, by its width then.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// `bits` has a bit for each value from the least on. Booleans are words of two bits.
    Word,
    /// Every value between the bounds.
    Interval,
    /// `bits` has the first cell of a dense bitset in its low half and the size in its high half.
    Dense,
    /// Likewise for a sparse bitset.
    Sparse,
    /// `bits` is a tree of holes.
    Ranges,
}

/// A domain's form in the low three bits, and above them the depth at which it was last trailed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header(u32);

impl Header {
    #[inline(always)]
    pub(super) fn new(form: Form, depth: u32) -> Self {
        Self(depth << 3 | form as u32)
    }

    #[inline(always)]
    pub(super) fn is_untrailed_at(self, depth: u32) -> bool {
        self.0 ^ depth << 3 > 7
    }
}

/// One domain. It is trailed whole, at most once per level.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Record {
    pub(super) bounds: [i64; 2],
    pub(super) bits: u64,
    pub(super) header: Header,
    /// The events that anything listens for.
    pub(super) interest: Pending,
    /// The events not yet passed on. The variable is in the queue just when there are some.
    pub(super) pending: Pending,
}

impl Record {
    #[inline(always)]
    pub(super) fn form(&self) -> Form {
        match self.header.0 & 7 {
            0 => Form::Word,
            1 => Form::Interval,
            2 => Form::Dense,
            3 => Form::Sparse,
            _ => Form::Ranges,
        }
    }

    #[inline(always)]
    pub(super) fn is(&self, form: Form) -> bool {
        self.header.0 & 7 == form as u32
    }

    #[inline(always)]
    pub(super) fn bitset(&self, state: &State) -> Bitset {
        Bitset::open(state, self.bits as u32 as usize, self.is(Form::Sparse))
    }

    /// The same for a domain that is known to be dense, whose operations then need not ask.
    #[inline(always)]
    pub(super) fn dense_bitset(&self, state: &State) -> Bitset {
        debug_assert!(self.is(Form::Dense));
        Bitset::open(state, self.bits as u32 as usize, false)
    }

    #[inline(always)]
    pub(super) fn set_bitset_size(&mut self, size: u64) {
        self.bits = u64::from(self.bits as u32) | size << 32;
    }
}

/// A domain on the trail.
#[derive(Clone, Copy, Debug)]
pub(super) struct Saved {
    min: i64,
    bits: u64,
    max: i64,
    header: Header,
    var: u32,
}

impl Saved {
    /// Reads field by field: a wider load stalls on the narrow stores that last wrote the record.
    #[inline(always)]
    pub(super) fn of(record: &Record, var: usize) -> Self {
        let &Record { bounds: [min, max], bits, header, .. } = record;
        Self { min, bits, max, header, var: var as u32 }
    }
}

/// Where to return to in a [`Store`].
#[derive(Clone, Copy, Debug, Default)]
pub struct StoreMark {
    state: StateMark,
    trail: u32,
    holes: u32,
}

/// The current domains of all variables, and the reversible cells.
#[derive(Clone, Debug)]
pub struct Store {
    pub(super) records: Vec<Record>,
    pub(super) trail: Vec<Saved>,
    pub(super) holes: HoleArena,
    pub(super) changed: ChangeQueue,
    /// Who hears of the changes that are made now.
    pub(super) audience: Pending,
    #[doc(hidden)]
    pub state: State,
}

impl Store {
    /// A placeholder without even the constant, which takes no memory.
    #[doc(hidden)]
    pub fn empty() -> Self {
        Self {
            records: Vec::new(),
            trail: Vec::new(),
            holes: HoleArena::default(),
            changed: ChangeQueue::default(),
            audience: Pending::ALL,
            state: State::default(),
        }
    }

    /// A store whose only variable, number 0, is the constant zero.
    #[doc(hidden)]
    pub fn new() -> Self {
        let mut store = Self::empty();
        store.add_variable(&Domain::interval(0, 0));
        store
    }

    /// The current value of a reversible cell.
    #[inline(always)]
    pub fn get<T: Storable>(&self, cell: Rev<T>) -> T {
        self.state.get(cell)
    }

    /// The reversible cells, for reading reversible collections.
    #[inline(always)]
    pub fn state(&self) -> &State {
        &self.state
    }

    #[doc(hidden)]
    pub fn variable_count(&self) -> usize {
        self.records.len()
    }

    /// Adds a variable whose domain is not empty and lies within ±[`MAX_VALUE`].
    #[doc(hidden)]
    pub fn add_variable(&mut self, domain: &Domain) -> usize {
        let record = self.record_of(domain);
        self.records.push(record);
        self.records.len() - 1
    }

    /// Gives a variable another domain, before the search starts.
    #[doc(hidden)]
    pub fn redeclare(&mut self, var: usize, domain: &Domain) {
        self.records[var] = self.record_of(domain);
    }

    /// Whether the range is too wide to get a dense bitset unasked.
    #[doc(hidden)]
    pub fn is_wide(&self, var: usize) -> bool {
        let [min, max] = self.bounds_of(var);
        max.abs_diff(min) >= MAX_DENSE_SPAN
    }

    /// Whether `var` has lost so many single values that it is better split than asked for one more:
    /// each further hole takes memory for as long as the search stays below it.
    #[doc(hidden)]
    pub fn has_many_holes(&self, var: usize) -> bool {
        let record = &self.records[var];
        record.is(Form::Ranges) && u64::from(self.holes.removals(record.bits as u32)) > MAX_DENSE_SPAN
    }

    /// Before the search starts, gives a wide domain a bit for each integer in its range, if that takes at most
    /// so many words. It pays where a propagator will remove values all over it. Tells whether the form changed.
    #[doc(hidden)]
    pub fn make_dense(&mut self, var: usize, most_words: usize) -> bool {
        let [min, max] = self.bounds_of(var);
        let fits = max.abs_diff(min) / 64 < most_words.min(MAX_DENSE_WORDS) as u64;
        let changes = fits && self.is_wide(var) && !self.records[var].is(Form::Dense);
        if changes {
            let bits = self.dense_bits(&self.domain_of(var), min, max);
            (self.records[var].header, self.records[var].bits) = (Header::new(Form::Dense, 0), bits);
        }
        changes
    }

    fn dense_bits(&mut self, domain: &Domain, min: i64, max: i64) -> u64 {
        let first_cell = Bitset::add_dense(&mut self.state, min, max);
        let bitset = Bitset::open(&self.state, first_cell, false);
        for value in domain.gaps().flat_map(|(first, last)| first..=last) {
            bitset.remove(&mut self.state, value);
        }
        first_cell as u64 | domain.size() << 32
    }

    /// Forgets the newest variables.
    #[doc(hidden)]
    pub fn truncate_variables(&mut self, count: usize) {
        self.records.truncate(count);
    }

    fn record_of(&mut self, domain: &Domain) -> Record {
        let (min, max) = domain.bounds().expect("a declared domain has a value");
        debug_assert!(-MAX_VALUE <= min && max <= MAX_VALUE);
        let span = max.abs_diff(min);
        let (form, bits) = if span < 64 {
            let run = |first: i64, last: i64| bits_through((last - first) as u32) << (first - min);
            (Form::Word, domain.ranges().fold(0, |bits, range| bits | run(*range.start(), *range.end())))
        } else if domain.ranges().len() == 1 {
            (Form::Interval, 0)
        } else if span < MAX_DENSE_SPAN {
            (Form::Dense, self.dense_bits(domain, min, max))
        } else if domain.size() <= MAX_SPARSE_VALUES_PER_RANGE * domain.ranges().len() as u64 {
            (Form::Sparse, Bitset::add_sparse(&mut self.state, domain) as u64 | domain.size() << 32)
        } else {
            (Form::Ranges, u64::from(self.holes.build(&domain.gaps().collect::<Vec<_>>())))
        };
        let (interest, pending) = (Pending::NONE, Pending::NONE);
        Record { bounds: [min, max], bits, header: Header::new(form, 0), interest, pending }
    }

    /// Makes `var` report these events from now on.
    pub(crate) fn listen(&mut self, var: usize, events: Pending) {
        self.records[var].interest.0 |= events.0;
    }

    /// Sets whether the changes from now on are a running propagator's own.
    #[inline(always)]
    pub(crate) fn set_authored(&mut self, is_authored: bool) {
        self.audience = if is_authored { Pending::BUT_AUTHOR } else { Pending::ALL };
    }

    /// Takes the memory for a search and reports every variable as changed.
    /// Returns the greatest number of times that a domain can shrink on one path.
    #[doc(hidden)]
    pub fn start(&mut self) -> usize {
        self.resize_change_queue();
        let (mut removals, mut bitset_cells, mut wide) = (0_usize, 0_usize, false);
        for var in 0..self.records.len() {
            let size = self.size_of(var);
            removals = removals.saturating_add(usize::try_from(size - 1).unwrap_or(usize::MAX));
            let record = &mut self.records[var];
            if record.is(Form::Interval) {
                bitset_cells += size.min(MAX_DENSE_SPAN) as usize / 64 + 3;
            }
            wide |= size > MAX_DENSE_SPAN || record.is(Form::Ranges);
            record.pending.0 = Pending::of_removal(record.bounds, true, true).0 & record.interest.0;
            self.changed.push_if(record.pending.0 != 0, var);
        }
        self.trail.reserve_capped(removals.saturating_add(1), self.records.len());
        self.state.reserve(bitset_cells, removals);
        self.holes.reserve(if wide { RESERVED_HOLES } else { 0 });
        removals
    }

    /// Makes room in the queue of changes, which is empty, for the variables added since the start.
    pub(crate) fn resize_change_queue(&mut self) {
        self.changed = ChangeQueue::new(self.records.len());
    }

    /// The capacity of each buffer that can grow during a search.
    #[doc(hidden)]
    pub fn capacities(&self) -> [usize; 4] {
        let [cells, cell_trail] = self.state.capacities();
        [cells, cell_trail, self.trail.capacity(), self.holes.capacity()]
    }

    /// The first change not yet passed on.
    #[inline(always)]
    pub(crate) fn next_change(&mut self) -> Option<(usize, Pending)> {
        let var = self.changed.pop()?;
        Some((var, std::mem::replace(&mut self.records[var].pending, Pending::NONE)))
    }

    /// Whether the variable has a change of a bound that its rules have yet to see.
    #[inline(always)]
    #[doc(hidden)]
    pub fn awaits_rules(&self, var: usize) -> bool {
        self.records[var].pending.meets(Pending::for_rules(Events::BOUNDS))
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn change_count(&self) -> usize {
        self.changed.len()
    }

    /// The position in the queue of the first change, and that just past the last.
    pub(crate) fn change_positions(&self) -> [usize; 2] {
        self.changed.ends()
    }

    pub(crate) fn reverse_changes(&mut self) {
        self.changed.reverse();
    }

    #[inline]
    pub(crate) fn discard_changes(&mut self) {
        while self.next_change().is_some() {}
    }

    #[inline]
    #[doc(hidden)]
    pub fn mark(&self) -> StoreMark {
        StoreMark { state: self.state.mark(), trail: self.trail.len() as u32, holes: self.holes.len() as u32 }
    }

    #[inline]
    #[doc(hidden)]
    pub fn undo_to(&mut self, mark: StoreMark) {
        for saved in self.trail[mark.trail as usize..].iter().rev() {
            let record = &mut self.records[saved.var as usize];
            (record.bounds, record.bits, record.header) = ([saved.min, saved.max], saved.bits, saved.header);
        }
        self.trail.truncate(mark.trail as usize);
        self.holes.truncate(mark.holes as usize);
        self.state.undo_to(mark.state);
    }

    /// Takes over the domains and cells of `source`, reusing this store's memory.
    pub(crate) fn copy_domains(&mut self, source: &Self) {
        self.records.clone_from(&source.records);
        self.holes.copy_from(&source.holes);
        self.state.copy_cells(&source.state);
    }
}
