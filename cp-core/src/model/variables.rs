//! Numbering variables, and telling a model's own from any other.

use std::sync::atomic::{AtomicU32, Ordering};

use super::{Error, ErrorKind};
use crate::domain::{Domain, MAX_VALUE, Store};
use crate::view::{Affine, BoolVar, IntVar, View, is_representable};

/// The engine packs a variable's number into 28 bits.
const MAX_VARIABLES: usize = 1 << 27;

pub(super) struct Variables {
    /// The stamp that each variable's handle must bear; `ANY` accepts all.
    origins: Vec<u32>,
    /// For each variable of the solution, its position there plus one; 0 for a helper.
    ordinals: Vec<u32>,
    /// The stamp of new variables. It changes whenever numbers are given out again.
    stamp: u32,
}

const ANY: u32 = 0;

fn new_stamp() -> u32 {
    static NEXT: AtomicU32 = AtomicU32::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed).max(1)
}

#[cold]
fn too_many() -> Error {
    Error::new(ErrorKind::Invalid, format!("a model has at most {MAX_VARIABLES} variables"))
}

impl Variables {
    /// The bookkeeping for a store that has `count` variables already.
    pub(super) fn new(count: usize) -> Self {
        Self { origins: vec![ANY; count], ordinals: Vec::new(), stamp: new_stamp() }
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.origins.truncate(count);
        self.stamp = new_stamp();
    }

    #[inline]
    pub(super) fn ordinal(&self, var: IntVar) -> i64 {
        self.ordinals.get(var.index()).map_or(0, |&ordinal| ordinal.into())
    }

    #[inline]
    pub(super) fn owns(&self, var: IntVar) -> bool {
        self.origins.get(var.index()).is_some_and(|&origin| origin == var.origin() || origin == ANY)
    }

    #[inline]
    pub(super) fn set_ordinal(&mut self, var: IntVar, ordinal: usize) {
        if self.ordinals.len() != var.index() {
            self.ordinals.resize(var.index(), 0);
        }
        self.ordinals.push(ordinal as u32);
    }

    #[inline]
    pub(super) fn make_room(&self, count: usize) -> Result<(), Error> {
        if count > MAX_VARIABLES.saturating_sub(self.origins.len()) { Err(too_many()) } else { Ok(()) }
    }

    /// Adds a variable to the store. One with an empty domain gets the value 0, and the caller posts the failure.
    #[inline]
    pub(super) fn declare(&mut self, store: &mut Store, domain: &Domain) -> Result<IntVar, Error> {
        self.make_room(1)?;
        match domain.bounds() {
            Some((min, max)) if min < -MAX_VALUE || max > MAX_VALUE => {
                Err(Error::new(ErrorKind::Overflow, "overflow: this domain has a value beyond ±(2^62 − 1)"))
            }
            Some(_) => Ok(self.add(store, domain)),
            None => Ok(self.add(store, &Domain::interval(0, 0))),
        }
    }

    pub(super) fn declare_bool(&mut self, store: &mut Store) -> BoolVar {
        BoolVar::of(self.add(store, &Domain::interval(0, 1)))
    }

    fn add(&mut self, store: &mut Store, domain: &Domain) -> IntVar {
        self.origins.push(self.stamp);
        IntVar::new(store.add_variable(domain), self.stamp)
    }

    /// Whether a view is of this model and the engine can represent it.
    #[inline]
    pub(super) fn accepts(&self, view: Affine, store: &Store) -> bool {
        self.owns(view.base) && is_representable(view, store)
    }

    /// Like [`accepts`](Self::accepts), with an error that says which is not so.
    pub(super) fn check(&self, view: impl View, store: &Store) -> Result<(), Error> {
        self.check_handle(view.base())?;
        if is_representable(view, store) {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::Overflow,
            "overflow: a view has a scale of zero, or a value beyond ±(2^62 − 1)",
        ))
    }

    #[inline]
    pub(super) fn check_handle(&self, var: IntVar) -> Result<(), Error> {
        if self.owns(var) {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::Foreign,
            "this variable belongs to another model, or to a scope that has ended",
        ))
    }
}
