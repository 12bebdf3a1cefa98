//! The containers of the simplex method: sparse vectors, and many growing lists in one allocation.

/// A non-zero of a sparse vector.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub index: u32,
    pub value: f64,
}

impl Entry {
    #[inline(always)]
    pub fn new(index: usize, value: f64) -> Self {
        Self { index: index as u32, value }
    }

    #[inline(always)]
    pub fn at(self) -> usize {
        self.index as usize
    }
}

/// Sorts by ascending value. It is the relaxation's one compiled sort for hot paths.
#[inline(never)]
pub fn sort_by_value(entries: &mut [Entry]) {
    entries.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
}

#[inline(always)]
pub(super) fn dot(entries: &[Entry], dense: &[f64]) -> f64 {
    entries.iter().map(|entry| entry.value * dense[entry.at()]).sum()
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    len: u32,
    capacity: u32,
}

/// Numbered lists in one allocation. A list that outgrows its room moves to the end.
#[derive(Clone, Default)]
pub struct Lists<T> {
    spans: Vec<Span>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    #[expect(clippy::len_without_is_empty, reason = "no caller asks")]
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The room taken by all lists together.
    pub fn size(&self) -> usize {
        self.items.len()
    }

    pub fn clear(&mut self) {
        self.spans.clear();
        self.items.clear();
    }

    /// Starts again with one empty list for each capacity.
    pub fn reset(&mut self, capacities: &[u32], spare: u32) {
        self.spans.clear();
        let mut end = 0;
        self.spans.extend(capacities.iter().map(|&capacity| {
            let span = Span { start: end, len: 0, capacity: capacity + spare };
            end += span.capacity;
            span
        }));
        self.items.resize(end as usize, T::default());
    }

    /// Adds a list after the last.
    #[inline]
    pub fn add(&mut self, items: impl IntoIterator<Item = T>) {
        let start = self.items.len() as u32;
        self.items.extend(items);
        let len = self.items.len() as u32 - start;
        self.spans.push(Span { start, len, capacity: len });
    }

    pub(super) fn remove_last(&mut self) {
        if let Some(span) = self.spans.pop()
            && (span.start + span.capacity) as usize == self.items.len()
        {
            self.items.truncate(span.start as usize);
        }
    }

    #[inline(always)]
    pub fn get(&self, list: usize) -> &[T] {
        let span = self.spans[list];
        &self.items[span.start as usize..span.start as usize + span.len as usize]
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self, list: usize) -> &mut [T] {
        let span = self.spans[list];
        &mut self.items[span.start as usize..span.start as usize + span.len as usize]
    }

    #[inline(always)]
    pub fn push(&mut self, list: usize, item: T) {
        if self.spans[list].len == self.spans[list].capacity {
            self.relocate(list);
        }
        let span = &mut self.spans[list];
        self.items[(span.start + span.len) as usize] = item;
        span.len += 1;
    }

    #[cold]
    fn relocate(&mut self, list: usize) {
        let (span, start) = (&mut self.spans[list], self.items.len());
        self.items.extend_from_within(span.start as usize..(span.start + span.len) as usize);
        (span.start, span.capacity) = (start as u32, 2 * span.len + 4);
        self.items.resize(start + span.capacity as usize, T::default());
    }

    #[inline(always)]
    pub(super) fn pop(&mut self, list: usize) {
        self.spans[list].len -= 1;
    }

    /// Takes out the first item that matches, and puts the last in its place.
    #[inline(always)]
    pub(super) fn take(&mut self, list: usize, matches: impl Fn(&T) -> bool) -> T {
        let items = self.get_mut(list);
        let place = items.iter().position(matches).expect("the list holds the item");
        let item = items[place];
        items[place] = items[items.len() - 1];
        self.pop(list);
        item
    }
}

impl Lists<Entry> {
    /// Becomes the transpose of a matrix whose indices are below `width`, with `spare` room in each list.
    pub(super) fn transpose(&mut self, matrix: &Self, width: usize, spare: u32, counts: &mut Vec<u32>) {
        counts.clear();
        counts.resize(width, 0);
        (0..matrix.len()).flat_map(|list| matrix.get(list)).for_each(|entry| counts[entry.at()] += 1);
        self.reset(counts, spare);
        for list in 0..matrix.len() {
            for entry in matrix.get(list) {
                self.push(entry.at(), Entry::new(list, entry.value));
            }
        }
    }

    /// Replaces each index by its image.
    pub(super) fn renumber(&mut self, image: &[u32]) {
        self.items.iter_mut().for_each(|entry| entry.index = image[entry.at()]);
    }
}

/// A dense vector with a bit for each place that may be non-zero. Scanning the bits visits the non-zeros in order
/// at a 64th of the length, so one loop serves both dense and hypersparse triangular solves.
#[derive(Default)]
pub(super) struct Marked {
    pub(super) values: Vec<f64>,
    words: Vec<u64>,
}

impl Marked {
    /// Sets the length. All values are zero.
    pub(super) fn resize(&mut self, len: usize) {
        self.values.resize(len, 0.0);
        self.words.resize(len.div_ceil(64), 0);
    }

    #[inline(always)]
    pub(super) fn add(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        self.words[index / 64] |= 1 << (index % 64);
    }

    #[inline(always)]
    pub(super) fn subtract_multiple(&mut self, entries: &[Entry], factor: f64) {
        for entry in entries {
            self.add(entry.at(), -factor * entry.value);
        }
    }

    /// Visits the marked places upward. The visitor may mark later ones.
    #[inline(always)]
    pub(super) fn ascend(&mut self, mut visit: impl FnMut(&mut Self, usize)) {
        for word in 0..self.words.len() {
            let mut ahead = u64::MAX;
            while self.words[word] & ahead != 0 {
                let bit = (self.words[word] & ahead).trailing_zeros();
                ahead = !1 << bit;
                visit(self, word * 64 + bit as usize);
            }
        }
    }

    /// Takes the marked values out, downward. The visitor may mark earlier places. All is zero afterwards.
    #[inline(always)]
    pub(super) fn drain_downward(&mut self, mut visit: impl FnMut(&mut Self, usize, f64)) {
        for word in (0..self.words.len()).rev() {
            while self.words[word] != 0 {
                let bit = self.words[word].ilog2();
                self.words[word] ^= 1 << bit;
                let index = word * 64 + bit as usize;
                let value = std::mem::take(&mut self.values[index]);
                visit(self, index, value);
            }
        }
    }
}
