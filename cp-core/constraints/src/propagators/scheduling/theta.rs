//! The Θ-Λ tree (Vilím, "Global constraints in scheduling", 2007): the earliest that a set of tasks
//! can be done, and the same with one gray task added, under insertion and removal in logarithmic time.

/// Earlier than any time, even after every duration is added to it.
pub(super) const NEVER: i64 = i64::MIN / 2;

/// A set of tasks, summed up.
#[derive(Clone, Copy)]
pub(super) struct Work {
    /// Their lengths together.
    total: i64,
    /// The earliest time by which all can be done.
    pub(super) end: i64,
}

impl Work {
    pub(super) const NONE: Self = Self { total: 0, end: NEVER };

    #[inline(always)]
    pub(super) fn new(start: i64, total: i64) -> Self {
        Self { total, end: start + total }
    }

    #[inline(always)]
    fn then(self, later: Self) -> Self {
        Self { total: self.total + later.total, end: later.end.max(self.end + later.total) }
    }

    #[inline(always)]
    fn most(self, other: Self) -> Self {
        Self { total: self.total.max(other.total), end: self.end.max(other.end) }
    }
}

/// Leaves are tasks in the order of their earliest starts.
#[derive(Clone, Default)]
pub(super) struct ThetaTree {
    /// By node, with the root at 1: the white tasks below it.
    white: Vec<Work>,
    /// Likewise, the most that adding one gray task can make of each number.
    with_gray: Vec<Work>,
    /// The number of leaves, a power of two, and so the node of the first.
    leaves: usize,
}

impl ThetaTree {
    pub(super) fn with_room(tasks: usize) -> Self {
        let nodes = vec![Work::NONE; 2 * tasks.next_power_of_two()];
        Self { white: nodes.clone(), with_gray: nodes, leaves: 0 }
    }

    #[inline]
    pub(super) fn clear(&mut self, tasks: usize) {
        self.leaves = tasks.next_power_of_two();
        self.white[..2 * self.leaves].fill(Work::NONE);
    }

    /// Puts every task in, none of them gray.
    pub(super) fn fill(&mut self, tasks: impl ExactSizeIterator<Item = Work>) {
        self.clear(tasks.len());
        self.white[self.leaves..].iter_mut().zip(tasks).for_each(|(leaf, work)| *leaf = work);
        for node in (1..self.leaves).rev() {
            self.white[node] = self.white[2 * node].then(self.white[2 * node + 1]);
        }
        self.with_gray[..2 * self.leaves].copy_from_slice(&self.white[..2 * self.leaves]);
    }

    /// Goes up from a leaf with `work` in its place, and tells each ancestor's new value.
    #[inline(always)]
    fn climb(white: &mut [Work], mut node: usize, mut work: Work, writes: bool) -> Work {
        loop {
            if writes {
                white[node] = work;
            }
            if node <= 1 {
                return work;
            }
            let sibling = white[node ^ 1];
            let (left, right) =
                std::hint::select_unpredictable(node & 1 == 0, (work, sibling), (sibling, work));
            (work, node) = (left.then(right), node / 2);
        }
    }

    /// Sets a leaf, where no task is gray.
    #[inline]
    pub(super) fn set(&mut self, leaf: usize, work: Work) {
        Self::climb(&mut self.white, self.leaves + leaf, work, true);
    }

    #[inline]
    pub(super) fn end(&self) -> i64 {
        self.white[1].end
    }

    #[inline]
    pub(super) fn end_without(&mut self, leaf: usize) -> i64 {
        Self::climb(&mut self.white, self.leaves + leaf, Work::NONE, false).end
    }

    /// Makes a task gray, or takes a gray one out.
    #[inline]
    pub(super) fn fade(&mut self, leaf: usize) {
        let mut node = self.leaves + leaf;
        self.with_gray[node] = std::mem::replace(&mut self.white[node], Work::NONE);
        while node > 1 {
            node /= 2;
            let (left, right) = (2 * node, 2 * node + 1);
            self.white[node] = self.white[left].then(self.white[right]);
            self.with_gray[node] = self.with_gray[left]
                .then(self.white[right])
                .most(self.white[left].then(self.with_gray[right]));
        }
    }

    /// Takes a task out, whether it is white or gray.
    pub(super) fn remove(&mut self, leaf: usize) {
        self.white[self.leaves + leaf] = Work::NONE;
        self.fade(leaf);
    }

    #[inline]
    pub(super) fn end_with_gray(&self) -> i64 {
        self.with_gray[1].end
    }

    /// The gray leaf that makes the end later than that of the white tasks.
    pub(super) fn responsible(&self) -> usize {
        let (mut node, mut by_end) = (1, true);
        while node < self.leaves {
            let (own, left, right) = (self.with_gray[node], 2 * node, 2 * node + 1);
            node = if !by_end {
                if own.total == self.with_gray[left].total + self.white[right].total { left } else { right }
            } else if own.end == self.with_gray[right].end {
                right
            } else if own.end == self.white[left].end + self.with_gray[right].total {
                by_end = false;
                right
            } else {
                left
            };
        }
        node - self.leaves
    }
}
