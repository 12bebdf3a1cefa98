//! Which atom to decide next: the one most involved in recent conflicts (VSIDS), with its last truth value.

use super::literals::Literal;

/// The position of an atom that is not in the heap.
const ABSENT: u32 = u32::MAX;
/// The weight of a conflict relative to the next one, as in MiniSat.
const DECAY: f64 = 0.95;
/// Scores are scaled down by this when they reach it, well before they overflow.
const MAX_SCORE: f64 = 1e100;

#[derive(Clone, Copy)]
struct Entry {
    score: f64,
    /// Where it is in the heap.
    position: u32,
    /// The saved phase: whether its negation was the last to be true.
    was_negated: bool,
}

/// A heap of the atoms that have ever been bumped.
pub(super) struct Activity {
    /// By atom.
    entries: Vec<Entry>,
    heap: Vec<u32>,
    /// What a conflict now adds to a score.
    increment: f64,
}

impl Activity {
    pub(super) fn new() -> Self {
        Self { entries: Vec::new(), heap: Vec::new(), increment: 1.0 }
    }

    /// Raises the score of a literal that is true in the current conflict.
    #[inline]
    pub(super) fn bump(&mut self, literal: Literal) {
        if self.entries.len() <= literal.id() {
            self.entries.resize(literal.id() + 1, Entry { score: 0.0, position: ABSENT, was_negated: true });
        }
        self.entries[literal.id()].score += self.increment;
        self.entries[literal.id()].was_negated = literal.is_negated();
        self.lift(literal.id());
    }

    pub(super) fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > MAX_SCORE {
            self.increment /= MAX_SCORE;
            self.entries.iter_mut().for_each(|entry| entry.score /= MAX_SCORE);
        }
    }

    /// Notes that a literal is no longer true.
    #[inline]
    pub(super) fn reopen(&mut self, literal: Literal) {
        if let Some(entry) = self.entries.get_mut(literal.id()) {
            entry.was_negated = literal.is_negated();
            if entry.position == ABSENT && entry.score > 0.0 {
                self.lift(literal.id());
            }
        }
    }

    /// Forgets an atom whose number will be given to another.
    pub(super) fn remove(&mut self, id: usize) {
        let Some(entry) = self.entries.get_mut(id) else { return };
        if entry.position != ABSENT {
            // Lifted to the top, it is the next to be taken out.
            entry.score = f64::INFINITY;
            self.lift(id);
            self.pop();
        }
        self.entries[id].score = 0.0;
    }

    fn place(&mut self, id: u32, position: usize) {
        self.heap[position] = id;
        self.entries[id as usize].position = position as u32;
    }

    fn score_at(&self, position: usize) -> f64 {
        self.entries[self.heap[position] as usize].score
    }

    /// Moves an atom up the heap to its place, adding it if it is absent.
    fn lift(&mut self, id: usize) {
        let Entry { score, position, .. } = self.entries[id];
        let mut position = if position == ABSENT {
            self.heap.push(id as u32);
            self.heap.len() - 1
        } else {
            position as usize
        };
        while position > 0 && self.score_at((position - 1) / 2) < score {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(id as u32, position);
    }

    /// Takes out the most active atom, as the literal that was last true.
    pub(super) fn pop(&mut self) -> Option<Literal> {
        let top = *self.heap.first()? as usize;
        let last = self.heap.pop()?;
        self.entries[top].position = ABSENT;
        if !self.heap.is_empty() {
            let (score, mut position) = (self.entries[last as usize].score, 0);
            while 2 * position + 1 < self.heap.len() {
                let left = 2 * position + 1;
                let child = left
                    + usize::from(
                        left + 1 < self.heap.len() && self.score_at(left + 1) > self.score_at(left),
                    );
                if self.score_at(child) <= score {
                    break;
                }
                self.place(self.heap[child], position);
                position = child;
            }
            self.place(last, position);
        }
        let literal = Literal::positive(top);
        Some(if self.entries[top].was_negated { !literal } else { literal })
    }
}
