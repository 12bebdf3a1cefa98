//! The time-stamped trail of 64-bit cells.

use std::marker::PhantomData;

/// A value that fits in one reversible cell: `i64`, `u64`, `usize` or `bool`.
pub trait Storable: Copy + sealed::Bits {}

mod sealed {
    pub trait Bits {
        fn to_bits(self) -> u64;
        fn from_bits(bits: u64) -> Self;
    }
}

macro_rules! storable {
    ($($kind:ty, $bits:ident => $decode:expr;)*) => {$(
        impl Storable for $kind {}
        impl sealed::Bits for $kind {
            #[inline(always)]
            fn to_bits(self) -> u64 {
                self as u64
            }
            #[inline(always)]
            fn from_bits($bits: u64) -> Self {
                $decode
            }
        }
    )*};
}

storable! {
    i64, bits => bits as i64;
    u64, bits => bits;
    usize, bits => bits as usize;
    bool, bits => bits != 0;
}

/// A handle to a value that backtracking restores.
///
/// The default handle is a placeholder, to be replaced when the propagator is attached.
#[derive(Clone, Copy, Debug)]
pub struct Rev<T> {
    cell: u32,
    kind: PhantomData<T>,
}

impl<T> Rev<T> {
    #[inline(always)]
    #[doc(hidden)]
    pub fn at(cell: usize) -> Self {
        Self { cell: cell as u32, kind: PhantomData }
    }
}

impl<T> Default for Rev<T> {
    fn default() -> Self {
        Self::at(u32::MAX as usize)
    }
}

/// A handle to a run of values that backtracking restores.
#[derive(Clone, Copy, Debug, Default)]
pub struct RevArray<T> {
    first: u32,
    len: u32,
    kind: PhantomData<T>,
}

impl<T> RevArray<T> {
    /// The handle of one element.
    #[inline(always)]
    pub fn at(&self, index: usize) -> Rev<T> {
        debug_assert!(index < self.len(), "index {index} is outside an array of {}", self.len);
        Rev::at(self.first as usize + index)
    }

    /// The number of elements.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    bits: u64,
    /// The depth at which the cell was last saved. Restoring brings the old stamp back,
    /// so stamps never grow past the depth of the search and cannot overflow.
    stamp: u32,
}

#[derive(Clone, Copy, Debug)]
struct SavedCell {
    bits: u64,
    stamp: u32,
    cell: u32,
}

/// Where to return to in a [`State`].
#[derive(Clone, Copy, Debug, Default)]
pub struct StateMark {
    trail: u32,
    cells: u32,
}

/// The reversible cells of one search.
#[derive(Clone, Debug, Default)]
pub struct State {
    cells: Vec<Cell>,
    trail: Vec<SavedCell>,
    depth: u32,
}

impl State {
    /// The current value of a cell.
    #[inline(always)]
    pub fn get<T: Storable>(&self, cell: Rev<T>) -> T {
        T::from_bits(self.cells[cell.cell as usize].bits)
    }

    /// Changes a cell until the search backtracks.
    #[inline(always)]
    pub fn set<T: Storable>(&mut self, cell: Rev<T>, value: T) {
        let slot = &mut self.cells[cell.cell as usize];
        if slot.stamp != self.depth {
            self.trail.push_reserved(SavedCell { bits: slot.bits, stamp: slot.stamp, cell: cell.cell });
            slot.stamp = self.depth;
        }
        slot.bits = value.to_bits();
    }

    /// Adds a cell, which lives until the search backtracks past this point.
    #[doc(hidden)]
    pub fn add<T: Storable>(&mut self, value: T) -> Rev<T> {
        self.cells.push(Cell { bits: value.to_bits(), stamp: self.depth });
        Rev::at(self.cells.len() - 1)
    }

    #[doc(hidden)]
    pub fn add_all<T: Storable>(&mut self, values: impl IntoIterator<Item = T>) -> RevArray<T> {
        let (first, stamp) = (self.cells.len(), self.depth);
        self.cells.extend(values.into_iter().map(|value| Cell { bits: value.to_bits(), stamp }));
        RevArray { first: first as u32, len: (self.cells.len() - first) as u32, kind: PhantomData }
    }

    #[doc(hidden)]
    #[expect(clippy::len_without_is_empty, reason = "no caller asks")]
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of open saves. Nothing is trailed at depth 0.
    #[inline(always)]
    #[doc(hidden)]
    pub fn depth(&self) -> u32 {
        self.depth
    }

    #[inline]
    #[doc(hidden)]
    pub fn mark(&self) -> StateMark {
        StateMark { trail: self.trail.len() as u32, cells: self.cells.len() as u32 }
    }

    #[inline]
    pub(crate) fn set_depth(&mut self, depth: u32) {
        self.depth = depth;
    }

    #[inline]
    #[doc(hidden)]
    pub fn undo_to(&mut self, mark: StateMark) {
        for saved in self.trail[mark.trail as usize..].iter().rev() {
            self.cells[saved.cell as usize] = Cell { bits: saved.bits, stamp: saved.stamp };
        }
        self.trail.truncate(mark.trail as usize);
        self.cells.truncate(mark.cells as usize);
    }

    /// Takes over the cells of `source`, reusing this state's memory.
    pub(crate) fn copy_cells(&mut self, source: &Self) {
        self.cells.clone_from(&source.cells);
    }

    /// Takes memory for `extra_cells` more cells and for a search `depth` levels deep.
    #[doc(hidden)]
    pub fn reserve(&mut self, extra_cells: usize, depth: usize) {
        let worst_case = (self.cells.len() + extra_cells).saturating_mul(depth);
        self.trail.reserve_capped(worst_case, self.cells.len());
        self.cells.reserve_capped(extra_cells, 0);
    }

    #[doc(hidden)]
    pub fn capacities(&self) -> [usize; 2] {
        [self.cells.capacity(), self.trail.capacity()]
    }
}

/// Takes memory before the search, so that the search need not.
pub trait Reserve<T> {
    /// Reserves the worst case, or a generous multiple of the model's `size` if that is less.
    /// Pages that the search never touches cost address space only.
    fn reserve_capped(&mut self, worst_case: usize, size: usize);

    /// Pushes where there is nearly always room. Unlike `push`, it keeps no registers free for growing.
    fn push_reserved(&mut self, item: T);
}

impl<T> Reserve<T> for Vec<T> {
    fn reserve_capped(&mut self, worst_case: usize, size: usize) {
        // A few megabytes hold the path of any small model, and a large one changes each variable a few times.
        self.reserve(worst_case.min((1 << 19) + 4 * size));
    }

    #[inline(always)]
    fn push_reserved(&mut self, item: T) {
        #[cold]
        #[inline(never)]
        fn grow_and_push<T>(list: &mut Vec<T>, item: T) {
            list.push(item);
        }
        if self.len() < self.capacity() { self.push(item) } else { grow_and_push(self, item) }
    }
}
