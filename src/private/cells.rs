//! A list while it is gathered: its items flat, and the lengths that give its shape.

use arcwise_core::model::Table;

use super::{Code, Domain, Expr, Fault, MAX_VALUE, Number, build, operand::Operand};

/// More items than a model could be solved with, so that a size from bad data is an error and not an abort.
pub(super) const MAX_ITEMS: usize = 1 << 28;

/// The bytes that a list of unknown length starts with: sixteen handles, which spares a short one any regrowth.
const FIRST_BYTES: usize = 128;

/// The most items that room is made for ahead. Growing costs little beside filling a longer list.
const MAX_RESERVED: usize = 1 << 12;

/// Inclusive bounds within a set of values.
pub struct Span(pub(super) i128, pub(super) i128);

/// A kind of list item that integers can become.
pub trait HoldsIntegers: Sized {
    fn hold(value: Number) -> Result<Self, Fault>;

    /// One item for a whole range, if this kind has such.
    fn whole_range(_first: i128, _last: i128) -> Option<Self> {
        None
    }
}

pub struct Cells<C> {
    items: Vec<C>,
    /// The length of the outermost list, once it is begun. Most lists have no others, and so need no more memory.
    length: Option<usize>,
    /// For each depth from 1 on, the length of each list at that depth.
    inner_lengths: Vec<Vec<usize>>,
    /// How many lists are begun and not ended.
    depth: usize,
    /// The first, which is reported when the list is used.
    fault: Option<Fault>,
    /// Rows that were given ready made.
    table: Option<Table>,
    /// The Rust code whose items are drawn next, if it is to be vetted.
    pub code: Option<&'static Code>,
}

impl<C> Default for Cells<C> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            length: None,
            inner_lengths: Vec::new(),
            depth: 0,
            fault: None,
            table: None,
            code: None,
        }
    }
}

impl<C> Cells<C> {
    /// The length of each list at this depth.
    fn lengths(&self, depth: usize) -> &[usize] {
        match depth.checked_sub(1) {
            None => self.length.as_slice(),
            Some(inner) => self.inner_lengths.get(inner).map_or(&[], Vec::as_slice),
        }
    }

    #[inline]
    fn count_child(&mut self) {
        let length = match self.depth {
            0 => None,
            1 => self.length.as_mut(),
            depth => self.inner_lengths[depth - 2].last_mut(),
        };
        if let Some(length) = length {
            *length += 1;
        }
    }

    #[cold]
    pub(super) fn fail(&mut self, fault: Fault) {
        self.fault.get_or_insert(fault);
    }

    #[inline]
    pub fn push(&mut self, item: Result<C, Fault>) {
        self.count_child();
        if self.items.capacity() == 0 {
            self.items.reserve_exact((FIRST_BYTES / size_of::<C>().max(1)).max(4));
        }
        match item {
            Ok(item) => self.items.push(item),
            Err(fault) => self.fail(fault),
        }
    }

    /// Whether there is room for so many more items.
    fn has_room(&mut self, items: i128) -> bool {
        let fits = items <= MAX_ITEMS as i128;
        if !fits {
            self.fail(Fault::invalid("this range is too long to be a list".to_owned()));
        }
        fits
    }

    pub fn open(&mut self) {
        self.count_child();
        match self.depth.checked_sub(1) {
            None => self.length = Some(0),
            Some(inner) if inner == self.inner_lengths.len() => self.inner_lengths.push(vec![0]),
            Some(inner) => self.inner_lengths[inner].push(0),
        }
        self.depth += 1;
    }

    pub fn close(&mut self) {
        self.depth -= 1;
    }

    /// Makes room for so many more items, if they are few.
    #[inline]
    pub(super) fn expect(&mut self, items: usize) {
        self.items.reserve(items.min(MAX_RESERVED));
    }

    pub fn range(&mut self, start: Option<Number>, end: Option<Number>, inclusive: bool)
    where
        C: HoldsIntegers,
    {
        let first = start.map_or(Ok(i128::MIN), Number::exact);
        let last = end.map_or(Ok(i128::MAX), |end| end.minus(Number::literal((!inclusive).into())).exact());
        self.open();
        match first.and_then(|first| Ok((first, last?))) {
            Ok((first, last)) if first > last => {}
            Ok((first, last)) if let Some(range) = C::whole_range(first, last) => self.push(Ok(range)),
            Ok((first, last)) => {
                if self.has_room(last.saturating_sub(first)) {
                    (first..=last).for_each(|value| self.push(C::hold(Number::literal(value))));
                }
            }
            Err(fault) => self.fail(fault),
        }
        self.close();
    }

    pub fn into_vec(self) -> Result<Vec<C>, Fault> {
        self.fault.map_or(Ok(self.items), Err)
    }

    /// Makes one item of each list at `depth`.
    pub fn grouped(mut self, depth: usize) -> Cells<Vec<C>> {
        let (lengths, lists) = (self.lengths(depth).to_vec(), self.lengths(depth - 1).iter().sum::<usize>());
        if lengths.len() != lists || lengths.iter().sum::<usize>() != self.items.len() {
            self.fail(Fault::invalid(format!("expected a list of {} dimensions", depth + 1)));
        }
        let mut items = self.items.into_iter();
        let items = lengths.into_iter().map(|length| items.by_ref().take(length).collect()).collect();
        Cells {
            items,
            length: self.length,
            inner_lengths: self.inner_lengths,
            depth: 0,
            fault: self.fault,
            table: None,
            code: None,
        }
    }

    pub(super) fn map<D>(self, change: impl FnMut(C) -> D) -> Cells<D> {
        let Self { items, length, inner_lengths, depth, fault, table, code } = self;
        Cells {
            items: items.into_iter().map(change).collect(),
            length,
            inner_lengths,
            depth,
            fault,
            table,
            code,
        }
    }

    pub(super) fn share(&mut self, table: &Table) {
        self.table = Some(table.clone());
    }

    /// The rows, if they were given ready made.
    pub(super) fn shared(&mut self) -> Result<Option<Table>, Fault> {
        if self.table.is_some() && self.length.is_some() {
            return Err(Fault::invalid(
                "a `Table` stands for all the rows, so it cannot be in a list".to_owned(),
            ));
        }
        Ok(self.table.take())
    }
}

impl Cells<Expr> {
    pub fn operand<T: Operand + ?Sized>(&mut self, item: &T) {
        self.push(item.expr());
    }

    /// The item at subscripts that are variables, one for each depth.
    pub fn element(self, subscripts: &[Expr]) -> Result<Expr, Fault> {
        let mut shape = Vec::new();
        for depth in 0..subscripts.len() {
            let lengths = self.lengths(depth);
            if let Some(other) = lengths.iter().find(|&&length| length != lengths[0]) {
                let message =
                    format!("variables subscript rows of unequal length, {} and {other}", lengths[0]);
                return Err(Fault::invalid(message));
            }
            shape.push(lengths.first().copied().unwrap_or(0));
        }
        Ok(build::element(&shape, self.into_vec()?, subscripts))
    }
}

impl Cells<Span> {
    /// The values of a variable, all of which the engine must be able to represent.
    pub fn domain(self) -> Result<Domain, Fault> {
        for bound in self.items.iter().flat_map(|span| [span.0, span.1]) {
            Number::literal(bound).value()?;
        }
        self.set()
    }

    /// The values that an expression can take.
    pub fn set(self) -> Result<Domain, Fault> {
        let clamp = |bound: i128, low: i64, high: i64| bound.clamp(low.into(), high.into()) as i64;
        let range = |Span(first, last)| clamp(first, -MAX_VALUE, i64::MAX)..=clamp(last, i64::MIN, MAX_VALUE);
        Ok(Domain::from_ranges(self.into_vec()?.into_iter().map(range)))
    }

    pub fn contains(self, value: Number) -> Result<bool, Fault> {
        let value = value.exact()?;
        Ok(self.into_vec()?.iter().any(|span| (span.0..=span.1).contains(&value)))
    }
}

/// The checked sizes of an array of variables.
pub fn sizes<const RANK: usize>(sizes: [Number; RANK]) -> Result<[usize; RANK], Fault> {
    let (mut checked, mut total) = ([0; RANK], 1_usize);
    for (slot, size) in checked.iter_mut().zip(sizes) {
        let size = size.exact()?;
        if size < 0 {
            return Err(Fault::invalid(format!("the size of an array cannot be negative, but is {size}")));
        }
        *slot = usize::try_from(size).unwrap_or(usize::MAX);
        total = total.saturating_mul(*slot);
        if total > MAX_ITEMS {
            return Err(too_large());
        }
    }
    Ok(checked)
}

pub(super) fn too_large() -> Fault {
    Fault::invalid(format!("this array is too large: the limit is {MAX_ITEMS} variables"))
}

pub fn array<T>(size: usize, item: impl FnMut(usize) -> T) -> Vec<T> {
    (0..size).map(item).collect()
}

/// Pins the type of `&list[..]`.
pub fn sequence<T>(list: &[T]) -> &[T] {
    list
}
