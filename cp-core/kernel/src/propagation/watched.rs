//! Clauses with two watched literals (Moskewicz et al., "Chaff", 2001), for plain search and for learning.
//!
//! A literal is a code, and its negation is that code with the lowest bit flipped. A clause is named by
//! its offset in one arena. Its first two literals are the watched ones.

use super::Conflict;

/// A clause is its length, where the last search for a watch ended, its notes, and then its literals.
const HEADER: usize = 4;
const CURSOR: usize = 1;
const NOTES: usize = 2;
/// Marks the watcher of a clause of two literals, which the blocker completes.
const BINARY: u32 = 1 << 31;

/// Two words that are stored with each clause for the use of whoever added it.
pub type Notes = [u32; 2];

/// The truth of literals, and the means to make one true.
pub trait Assignment {
    /// In a clause this long, the search for a watch goes on from where the last one ended, which
    /// avoids a quadratic scan (Gent, "Optimal implementation of watched literals", 2013).
    const MIN_RESUMED_LENGTH: usize;

    /// Whether clauses come and go. If not, none is binary and each list has [room](Room) for the worst case.
    const IS_GROWING: bool;

    fn is_true(&self, code: u32) -> bool;

    /// Makes a literal true because all others of its clause are false. It is not true yet, and may be false.
    fn imply(&mut self, code: u32, clause: u32, clauses: &WatchedClauses) -> Result<(), Conflict>;
}

#[derive(Clone, Copy, Default)]
struct Watcher {
    clause: u32,
    /// Another literal of the clause. While it is true the clause need not be read.
    blocker: u32,
}

/// One literal's part of the pool: watchers in `start..end`, and room for more up to `limit`.
#[derive(Clone, Copy, Default)]
struct WatchList {
    start: u32,
    end: u32,
    limit: u32,
}

/// How much room each watch list starts with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Room {
    /// Enough for every clause that has the literal, so that propagation never allocates.
    WorstCase,
    /// Half as much again as it needs now. A list that fills up moves to the end of the pool.
    Growing,
}

#[derive(Default)]
pub struct WatchedClauses {
    arena: Vec<u32>,
    /// By literal, the clauses to visit when it becomes false.
    lists: Vec<WatchList>,
    pool: Vec<Watcher>,
}

impl WatchedClauses {
    /// The size of the arena in words.
    pub fn size(&self) -> usize {
        self.arena.len()
    }

    /// Every clause, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        let at = |clause: usize| (clause < self.arena.len()).then_some(clause as u32);
        std::iter::successors(at(0), move |&clause| at(self.end_of(clause as usize)))
    }

    fn end_of(&self, clause: usize) -> usize {
        clause + HEADER + self.arena[clause] as usize
    }

    #[inline(always)]
    pub fn codes(&self, clause: u32) -> &[u32] {
        &self.arena[clause as usize + HEADER..][..self.arena[clause as usize] as usize]
    }

    #[inline(always)]
    pub fn notes(&self, clause: u32) -> Notes {
        [self.arena[clause as usize + NOTES], self.arena[clause as usize + NOTES + 1]]
    }

    #[inline(always)]
    pub fn set_notes(&mut self, clause: u32, notes: Notes) {
        self.arena[clause as usize + NOTES..][..2].copy_from_slice(&notes);
    }

    /// Stores a clause of two or more different literals, without watching it yet.
    pub fn push(&mut self, codes: impl ExactSizeIterator<Item = u32>, notes: Notes) -> u32 {
        assert!(codes.len() >= 2, "a clause needs two literals to watch");
        let clause = self.arena.len() as u32;
        assert!(clause < BINARY, "the clauses take more than 8 GB");
        self.arena.extend([codes.len() as u32, 2, notes[0], notes[1]]);
        self.arena.extend(codes);
        clause
    }

    /// Makes sure that there is a watch list for each code below `count`.
    pub fn cover_codes(&mut self, count: usize) {
        self.lists.resize(count.max(self.lists.len()), WatchList::default());
    }

    /// Starts to watch the first two literals of a clause.
    pub fn watch(&mut self, clause: u32) {
        let codes = self.codes(clause);
        let (first, second) = (codes[0], codes[1]);
        let clause = if codes.len() == 2 { clause | BINARY } else { clause };
        self.add_watcher(first, Watcher { clause, blocker: second }, true);
        self.add_watcher(second, Watcher { clause, blocker: first }, true);
    }

    /// Lays out all watch lists afresh. Binary clauses come first in each, as they give the shortest reasons.
    pub fn watch_all(&mut self, room: Room) {
        let mut lists = std::mem::take(&mut self.lists);
        lists.fill(WatchList::default());
        for clause in self.iter() {
            let codes = self.codes(clause);
            let counted = if room == Room::WorstCase { codes } else { &codes[..2] };
            counted.iter().for_each(|&code| lists[code as usize].limit += 1);
        }
        let mut start = 0;
        for list in &mut lists {
            let limit = start + list.limit + if room == Room::Growing { list.limit / 2 } else { 0 };
            *list = WatchList { start, end: start, limit };
            start = limit;
        }
        self.lists = lists;
        self.pool.resize(start as usize, Watcher::default());
        for is_binary in [true, false] {
            let mut clause = 0;
            while clause < self.arena.len() {
                if (self.arena[clause] == 2) == is_binary {
                    self.watch(clause as u32);
                }
                clause = self.end_of(clause);
            }
        }
    }

    /// Whether a watcher can ever be in this literal's list without the pool growing.
    pub fn has_room_for(&self, code: u32) -> bool {
        let list = self.lists[code as usize];
        list.start < list.limit
    }

    /// The number of clauses that watch a literal.
    #[inline(always)]
    pub fn watcher_count(&self, code: u32) -> u32 {
        let list = &self.lists[code as usize];
        list.end - list.start
    }

    /// Drops and shortens clauses in place. The watch lists must be laid out afresh afterwards.
    ///
    /// `edit` gets a clause's old and new name, its notes and its literals. It returns how many of those
    /// stay, having moved them to the front, or `None` to drop the clause.
    pub fn compact(&mut self, mut edit: impl FnMut([u32; 2], Notes, &mut [u32]) -> Option<usize>) {
        let (mut read, mut write) = (0, 0);
        while read < self.arena.len() {
            let (end, notes) = (self.end_of(read), self.notes(read as u32));
            if let Some(len) = edit([read as u32, write as u32], notes, &mut self.arena[read + HEADER..end]) {
                assert!(len >= 2, "a clause needs two literals to watch");
                self.arena.copy_within(read..read + HEADER + len, write);
                (self.arena[write], self.arena[write + CURSOR]) = (len as u32, 2);
                write += HEADER + len;
            }
            read = end;
        }
        self.arena.truncate(write);
    }

    #[inline(always)]
    fn add_watcher(&mut self, code: u32, watcher: Watcher, may_be_full: bool) {
        let list = &mut self.lists[code as usize];
        if may_be_full && list.end == list.limit {
            move_to_end(list, &mut self.pool);
        }
        self.pool[list.end as usize] = watcher;
        list.end += 1;
    }

    /// Visits the clauses that watch a literal which has become false. Each gets another watch, or
    /// implies its last literal.
    #[inline(always)]
    pub fn propagate<A: Assignment>(&mut self, falsified: u32, assignment: &mut A) -> Result<(), Conflict> {
        let list = self.lists[falsified as usize];
        let (mut next, mut end, mut result) = (list.start as usize, list.end as usize, Ok(()));
        while next < end {
            let (position, Watcher { clause, blocker: mut other }) = (next, self.pool[next]);
            next += 1;
            if assignment.is_true(other) {
                continue;
            }
            if !A::IS_GROWING || clause & BINARY == 0 {
                let len = self.arena[clause as usize] as usize;
                let (header, codes) = self.arena[clause as usize..][..HEADER + len].split_at_mut(HEADER);
                other = codes[0] ^ codes[1] ^ falsified;
                self.pool[position].blocker = other;
                if assignment.is_true(other) {
                    continue;
                }
                let can_watch = |&index: &usize| !assignment.is_true(codes[index] ^ 1);
                let found = if len < A::MIN_RESUMED_LENGTH {
                    (2..len).find(can_watch)
                } else {
                    let cursor = (header[CURSOR] as usize).min(len);
                    let found = (cursor..len).find(can_watch).or_else(|| (2..cursor).find(can_watch));
                    found.inspect(|&found| header[CURSOR] = found as u32)
                };
                if let Some(found) = found {
                    let replacement = codes[found];
                    (codes[0], codes[1], codes[found]) = (other, replacement, falsified);
                    self.add_watcher(replacement, Watcher { clause, blocker: other }, A::IS_GROWING);
                    (next, end) = (position, end - 1);
                    self.pool[position] = self.pool[end];
                    continue;
                }
            }
            result = assignment.imply(other, clause & !BINARY, self);
            if result.is_err() {
                break;
            }
        }
        self.lists[falsified as usize].end = end as u32;
        result
    }
}

/// Gives a full list twice the room. Its old place is unused until the lists are laid out afresh.
#[cold]
fn move_to_end(list: &mut WatchList, pool: &mut Vec<Watcher>) {
    let (start, len) = (pool.len(), (list.end - list.start) as usize);
    pool.extend_from_within(list.start as usize..list.end as usize);
    pool.resize(start + 2 * len + 2, Watcher::default());
    *list = WatchList { start: start as u32, end: (start + len) as u32, limit: pool.len() as u32 };
}
