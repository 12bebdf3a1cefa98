//! Reversible collections. Only their length is trailed: the elements stay where they are.

use super::{Rev, State};

/// A stack whose pushes backtracking undoes.
#[derive(Clone, Debug)]
pub struct RevStack<T> {
    items: Vec<T>,
    len: Rev<usize>,
}

impl<T> Default for RevStack<T> {
    fn default() -> Self {
        Self { items: Vec::new(), len: Rev::default() }
    }
}

impl<T> RevStack<T> {
    #[doc(hidden)]
    pub fn new(state: &mut State, capacity: usize) -> Self {
        Self { items: Vec::with_capacity(capacity), len: state.add(0) }
    }

    /// Adds an item until the search backtracks.
    #[inline]
    pub fn push(&mut self, state: &mut State, item: T) {
        self.items.truncate(state.get(self.len));
        self.items.push(item);
        state.set(self.len, self.items.len());
    }

    /// The items, oldest first.
    #[inline]
    pub fn items(&self, state: &State) -> &[T] {
        &self.items[..state.get(self.len)]
    }
}

/// A subset of `0..n` with constant-time removal, which backtracking undoes
/// (Briggs and Torczon, "An efficient representation for sparse sets", 1993).
#[derive(Clone, Debug, Default)]
pub struct RevSparseSet {
    /// The members, then the removed items from newest to oldest.
    items: Vec<u32>,
    position: Vec<u32>,
    len: Rev<usize>,
}

impl RevSparseSet {
    #[doc(hidden)]
    pub fn full(state: &mut State, len: usize) -> Self {
        let items: Vec<u32> = (0..len as u32).collect();
        Self { position: items.clone(), items, len: state.add(len) }
    }

    /// The number of members.
    #[inline]
    pub fn len(&self, state: &State) -> usize {
        state.get(self.len)
    }

    /// The item at `position`: a member below [`len`](Self::len), a removed item from there on.
    ///
    /// Removal moves only the last member, so a loop from the back may remove as it goes.
    #[inline]
    pub fn at(&self, position: usize) -> usize {
        self.items[position] as usize
    }

    /// Whether `item` is a member.
    #[inline]
    pub fn contains(&self, state: &State, item: usize) -> bool {
        (self.position[item] as usize) < self.len(state)
    }

    /// Removes `item` and tells whether it was a member.
    #[inline]
    pub fn remove(&mut self, state: &mut State, item: usize) -> bool {
        let (position, len) = (self.position[item] as usize, self.len(state));
        if position >= len {
            return false;
        }
        let last = self.items[len - 1] as usize;
        self.items.swap(position, len - 1);
        self.position.swap(item, last);
        state.set(self.len, len - 1);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn backtracking_restores_cells_stacks_and_sets() {
        let mut state = State::default();
        let count = state.add(-1_i64);
        let mut stack = RevStack::new(&mut state, 4);
        let mut set = RevSparseSet::full(&mut state, 4);
        stack.push(&mut state, 'a');
        set.remove(&mut state, 1);

        let mark = state.mark();
        state.set_depth(1);
        state.set(count, 5);
        state.set(count, 6);
        stack.push(&mut state, 'b');
        assert!(set.remove(&mut state, 0));
        assert!(!set.remove(&mut state, 0));
        assert_eq!((state.get(count), stack.items(&state), set.len(&state)), (6, &['a', 'b'][..], 2));

        state.undo_to(mark);
        state.set_depth(0);
        stack.push(&mut state, 'c');
        assert_eq!((state.get(count), stack.items(&state)), (-1, &['a', 'c'][..]));
        let members: Vec<usize> = (0..4).filter(|&item| set.contains(&state, item)).collect();
        assert_eq!(members, [0, 2, 3]);
    }
}
