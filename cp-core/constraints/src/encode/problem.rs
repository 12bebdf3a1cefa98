//! Variables and stored constraints as plain data, from which each search compiles its own space.

use std::any::{Any, TypeId};
use std::sync::Arc;

use super::constraint::{BooleanClause, Constraint};
use super::encoder::Encoder;
use crate::domain::{Store, StoreMark};
use crate::form::{Comparison, Form, Linear};
use crate::platform::StopFlag;
use crate::propagation::{Mode, Owner, Space};
use crate::propagators::AtomLiteral;
use crate::sorting::sort_by_key;
use crate::view::{Affine, BoolVar, IntVar};

/// The constraints of one type, inline.
trait Pool: Any + Send + Sync {
    fn get(&self, index: u32) -> &dyn Constraint;
    fn truncate(&mut self, len: u32);
    /// Whether it has constraints that are stored just as they were stated.
    fn is_as_stated(&self) -> bool;
}

impl<T: Constraint> Pool for Vec<T> {
    fn get(&self, index: u32) -> &dyn Constraint {
        &self[index as usize]
    }

    fn truncate(&mut self, len: u32) {
        Vec::truncate(self, len as usize);
    }

    fn is_as_stated(&self) -> bool {
        self.first().is_some_and(|first| first.as_stated().is_some())
    }
}

#[derive(Clone, Copy)]
struct Entry {
    owner: Owner,
    /// The position in the pool.
    index: u32,
    pool: u16,
    is_definition: bool,
}

/// Where to return to in a [`Problem`].
#[derive(Clone, Copy, Debug)]
pub struct ProblemMark {
    variables: usize,
    store: StoreMark,
    entries: usize,
}

pub struct Problem {
    /// The domains as declared. Constraints never narrow these, so any of them can be left out.
    pub store: Store,
    /// Shared with the copies that a search makes. A pool changes only while it is not shared.
    pools: Vec<(TypeId, Arc<dyn Pool>)>,
    /// In the order of posting.
    entries: Vec<Entry>,
}

impl Default for Problem {
    fn default() -> Self {
        Self::new()
    }
}

impl Problem {
    pub fn new() -> Self {
        Self { store: Store::new(), pools: Vec::new(), entries: Vec::new() }
    }

    /// Adds a constraint. A definition only gives a helper variable its meaning: it excludes no
    /// assignment of the others, may be shared, and stays when its owner is left out.
    #[inline]
    pub fn post<T: Constraint>(&mut self, constraint: T, owner: Owner, is_definition: bool) {
        let pool = self.find_pool(TypeId::of::<T>(), || Arc::new(Vec::<T>::new()));
        let list: &mut dyn Any =
            Arc::get_mut(&mut self.pools[usize::from(pool)].1).expect("it is not shared");
        let list = list.downcast_mut::<Vec<T>>().expect("pools are filed by type");
        self.entries.push(Entry { owner, index: list.len() as u32, pool, is_definition });
        list.push(constraint);
    }

    /// Adds a normal form, stored as the builder would store it.
    pub fn post_form(&mut self, form: Form, owner: Owner) {
        match form {
            Form::Linear(linear) => self.post(linear, owner, false),
            Form::Clause(atoms) if atoms.iter().all(|atom| self.store.bounds_of(atom.index()) == [0, 1]) => {
                self.post(BooleanClause(atoms.into_iter().map(BoolVar::of_atom).collect()), owner, false);
            }
            Form::Literal { literal, atom } => self.post(AtomLiteral { literal, atom }, owner, false),
            other @ (Form::Clause(_)
            | Form::InDomain(..)
            | Form::Parity(_)
            | Form::Product { .. }
            | Form::Square { .. }
            | Form::Absolute { .. }
            | Form::Maximum { .. }
            | Form::Element { .. }
            | Form::DataElement { .. }
            | Form::AllDifferent { .. }
            | Form::Circuit { .. }
            | Form::Inverse { .. }
            | Form::Table { .. }
            | Form::Regular { .. }
            | Form::Lex { .. }
            | Form::Cardinality { .. }
            | Form::DistinctAtMost { .. }
            | Form::BinPacking { .. }
            | Form::Cumulative { .. }
            | Form::Disjunctive { .. }
            | Form::Transits { .. }
            | Form::Opaque { .. }) => self.post(other, owner, false),
        }
    }

    /// A pool of this type that is not shared. One stays shared if a search was leaked rather than dropped.
    fn find_pool(&mut self, kind: TypeId, create: fn() -> Arc<dyn Pool>) -> u16 {
        let found = self.pools.iter().rposition(|entry| entry.0 == kind && Arc::strong_count(&entry.1) == 1);
        let pool = found.unwrap_or_else(|| {
            self.pools.push((kind, create()));
            self.pools.len() - 1
        });
        u16::try_from(pool).expect("a program has fewer types of constraint")
    }

    fn constraint(&self, entry: &Entry) -> &dyn Constraint {
        self.pools[usize::from(entry.pool)].1.get(entry.index)
    }

    /// Each constraint in its normal form over [`store`](Self::store), with its owner, in the order of posting.
    pub fn forms(&self) -> impl ExactSizeIterator<Item = (Owner, Form)> + '_ {
        self.entries.iter().map(|entry| (entry.owner, self.constraint(entry).describe(&self.store)))
    }

    /// The macro's comparisons of two typed views, as they were stated.
    pub fn typed_comparisons(&self) -> impl Iterator<Item = (Owner, (Affine, Comparison, Affine))> + '_ {
        let is_typed: Vec<bool> = self.pools.iter().map(|pool| pool.1.is_as_stated()).collect();
        let typed = self.entries.iter().filter(move |entry| is_typed[usize::from(entry.pool)]);
        typed.filter_map(|entry| Some((entry.owner, self.constraint(entry).as_stated()?)))
    }

    /// The constraints that are stored as a [`Linear`], which all sums of three or more terms are.
    pub fn sums(&self) -> impl Iterator<Item = &Linear> {
        self.stored()
    }

    /// The constraints that are stored as a `T`.
    pub fn stored<T: Constraint>(&self) -> impl Iterator<Item = &T> {
        self.entries.iter().filter_map(|entry| {
            let pool: &dyn Any = &*self.pools[usize::from(entry.pool)].1;
            Some(&pool.downcast_ref::<Vec<T>>()?[entry.index as usize])
        })
    }

    /// Views that `total` rises with, by the longest equation on it. Those that can add the most come first.
    pub fn parts_of(&self, total: Affine) -> Vec<Affine> {
        let is_total = |term: &&(i64, IntVar)| term.1.index() == total.base.index();
        let is_long_equation = |sum: &&Linear| {
            sum.comparison == Comparison::Equal && sum.guard == BoolVar::TRUE && sum.terms.len() > 3
        };
        let equations = self.sums().filter(is_long_equation);
        let found = equations.filter_map(|sum| Some((sum.terms.iter().find(is_total)?.0, &sum.terms)));
        let Some((own, terms)) = found.max_by_key(|entry| entry.1.len()) else { return Vec::new() };
        let sign = -own.signum() * total.factor.signum();
        let part =
            |&(coefficient, base): &(i64, IntVar)| Affine { base, factor: sign * coefficient, shift: 0 };
        let mut parts: Vec<Affine> = terms.iter().filter(|term| !is_total(term)).map(part).collect();
        sort_by_key(&mut parts, |&part| self.store.min(part) - self.store.max(part));
        parts
    }

    pub fn mark(&self) -> ProblemMark {
        ProblemMark {
            variables: self.store.variable_count(),
            store: self.store.mark(),
            entries: self.entries.len(),
        }
    }

    /// Takes back the variables and constraints added since `mark`.
    pub fn truncate(&mut self, mark: ProblemMark) {
        self.store.truncate_variables(mark.variables);
        self.store.undo_to(mark.store);
        for entry in self.entries.drain(mark.entries..) {
            if let Some(pool) = Arc::get_mut(&mut self.pools[usize::from(entry.pool)].1) {
                pool.truncate(entry.index);
            }
        }
    }

    /// Puts the constraints in the order of their owners. They can then no longer be taken back.
    pub fn sort_by_owner(&mut self) {
        self.entries.sort_by_key(|entry| entry.owner);
    }

    /// A copy that shares the constraints.
    pub fn lend(&self) -> Self {
        self.subset(&|_| true)
    }

    /// Likewise, with only the definitions and the constraints whose owner is `kept`.
    pub fn subset(&self, kept: &dyn Fn(Owner) -> bool) -> Self {
        let entries = self.entries.iter().filter(|entry| entry.is_definition || kept(entry.owner));
        Self { store: self.store.clone(), pools: self.pools.clone(), entries: entries.copied().collect() }
    }

    /// Encodes the constraints in order, until all are done or the search is stopped. Tells whether all are.
    fn encode(&self, encoder: &mut Encoder<'_>) -> bool {
        self.entries.chunk_by(|a, b| a.owner == b.owner).all(|of_one| {
            encoder.compiler.owner = of_one[0].owner;
            let is_done = of_one.iter().all(|entry| {
                self.constraint(entry).encode(encoder);
                !encoder.should_stop()
            });
            encoder.release_half();
            is_done
        })
    }

    /// A space with every constraint, not yet propagated.
    pub fn compile(&self, mode: Mode) -> Space {
        self.compile_until(mode, &Arc::default()).expect("nothing can raise this flag")
    }

    /// Likewise for a space that heeds `stop`; `None` if that is raised first.
    pub fn compile_until(&self, mode: Mode, stop: &Arc<StopFlag>) -> Option<Space> {
        let mut encoder = Encoder::new(&self.store, mode, stop);
        self.encode(&mut encoder).then(|| {
            let mut space = Space::new(encoder.compiler);
            space.core.stop = Arc::clone(stop);
            space
        })
    }

    /// The owner and the full type name of each kernel that plain search would use, in the order of posting.
    pub fn kernels(&self) -> Vec<(Owner, &'static str)> {
        let stop = StopFlag::default();
        let mut encoder = Encoder::new(&self.store, Mode::Plain, &stop);
        encoder.chosen = Some(Vec::new());
        self.encode(&mut encoder);
        encoder.chosen.unwrap_or_default()
    }
}
