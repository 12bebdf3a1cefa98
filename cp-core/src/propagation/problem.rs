//! Variables and posted constraints as plain data, from which each search compiles its own space.

use std::any::{Any, TypeId, type_name};
use std::sync::Arc;

use super::{Compiler, Mode, Propagator, Setup, Space};
use crate::domain::{Store, StoreMark};
use crate::sorting::sort_by_key;
use crate::view::{Affine, IntVar};

/// The number of the model's constraint that something was posted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Owner(pub(crate) u32);

impl Owner {
    /// The search itself.
    pub(crate) const NONE: Self = Self(u32::MAX >> 1);
}

impl Default for Owner {
    fn default() -> Self {
        Self::NONE
    }
}

/// A posted constraint, which adds its rules or propagators to a space.
///
/// Its views satisfy [`is_representable`](crate::view::is_representable) when it is posted.
pub(crate) trait Install: Send + Sync + 'static {
    fn install(&self, compiler: &mut Compiler);
}

/// Posts a propagator as it is.
pub(crate) struct Queued<P>(pub(crate) P);

impl<P: Propagator> Install for Queued<P> {
    fn install(&self, compiler: &mut Compiler) {
        compiler.propagator(self.0.clone());
    }
}

/// The constraints of one type, inline.
trait Pool: Any + Send + Sync {
    fn install(&self, index: usize, compiler: &mut Compiler);
    fn pop(&mut self);
    fn kind(&self) -> &'static str;
}

impl<T: Install> Pool for Vec<T> {
    fn install(&self, index: usize, compiler: &mut Compiler) {
        self[index].install(compiler);
    }

    fn pop(&mut self) {
        Vec::pop(self);
    }

    fn kind(&self) -> &'static str {
        type_name::<T>()
    }
}

#[derive(Clone, Copy)]
struct Entry {
    owner: Owner,
    pool: u16,
    is_definition: bool,
}

/// Where to return to in a [`Problem`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct ProblemMark {
    variables: usize,
    store: StoreMark,
    entries: usize,
    equations: usize,
}

type Pools = Vec<(TypeId, Box<dyn Pool>)>;

fn exclusive(pools: &mut Arc<Pools>) -> &mut Pools {
    Arc::get_mut(pools).expect("a search has ended its loan before it starts")
}

pub(crate) struct Problem {
    /// The domains as declared. Constraints never narrow these, so any of them can be left out.
    pub(crate) store: Store,
    /// Shared only while the threads of a search compile their spaces.
    pools: Arc<Pools>,
    entries: Vec<Entry>,
    /// The terms of each long equation, which tell the search what an objective is made of.
    equations: Vec<Box<[(i64, IntVar)]>>,
}

impl Problem {
    pub(crate) fn new() -> Self {
        Self { store: Store::new(), pools: Arc::default(), entries: Vec::new(), equations: Vec::new() }
    }

    /// Adds a constraint. A definition only gives a helper variable its meaning: it excludes no
    /// assignment of the others, may be shared, and stays when its owner is left out.
    #[inline]
    pub(crate) fn post<T: Install>(&mut self, constraint: T, owner: Owner, is_definition: bool) {
        let pool = self.enter(TypeId::of::<T>(), || Box::new(Vec::<T>::new()), owner, is_definition);
        pool.downcast_mut::<Vec<T>>().expect("pools are filed by type").push(constraint);
    }

    fn enter(
        &mut self,
        kind: TypeId,
        create: fn() -> Box<dyn Pool>,
        owner: Owner,
        is_definition: bool,
    ) -> &mut dyn Any {
        let pools = exclusive(&mut self.pools);
        let pool = pools.iter().rposition(|entry| entry.0 == kind).unwrap_or_else(|| {
            pools.push((kind, create()));
            pools.len() - 1
        });
        self.entries.push(Entry {
            owner,
            pool: u16::try_from(pool).expect("a program has fewer types of constraint"),
            is_definition,
        });
        &mut *pools[pool].1
    }

    pub(crate) fn note_equation(&mut self, terms: Box<[(i64, IntVar)]>) {
        self.equations.push(terms);
    }

    /// Views that `total` rises with, by the longest equation on it. Those that can add the most come first.
    pub(crate) fn parts_of(&self, total: Affine) -> Vec<Affine> {
        let own =
            |terms: &[(i64, IntVar)]| terms.iter().find(|term| term.1.index() == total.base.index()).copied();
        let equations = self.equations.iter().filter_map(|terms| Some((own(terms)?, terms)));
        let Some((own, terms)) = equations.max_by_key(|entry| entry.1.len()) else { return Vec::new() };
        let sign = -own.0.signum() * total.factor.signum();
        let part =
            |&(coefficient, base): &(i64, IntVar)| Affine { base, factor: sign * coefficient, shift: 0 };
        let mut parts: Vec<Affine> = terms.iter().filter(|&&term| term != own).map(part).collect();
        sort_by_key(&mut parts, |&part| self.store.min(part) - self.store.max(part));
        parts
    }

    pub(crate) fn mark(&self) -> ProblemMark {
        ProblemMark {
            variables: self.store.variable_count(),
            store: self.store.mark(),
            entries: self.entries.len(),
            equations: self.equations.len(),
        }
    }

    /// Takes back the variables and constraints added since `mark`.
    pub(crate) fn truncate(&mut self, mark: ProblemMark) {
        self.store.truncate_variables(mark.variables);
        self.store.undo_to(mark.store);
        self.equations.truncate(mark.equations);
        for entry in self.entries.drain(mark.entries..) {
            exclusive(&mut self.pools)[usize::from(entry.pool)].1.pop();
        }
    }

    /// The owner and the full type name of each constraint, in the order of posting.
    pub(crate) fn kinds(&self) -> impl Iterator<Item = (Owner, &'static str)> + '_ {
        self.entries.iter().map(|entry| (entry.owner, self.pools[usize::from(entry.pool)].1.kind()))
    }

    /// The views that a propagator watches, found by attaching a clone, so that they can be checked.
    pub(crate) fn rehearse(&mut self, propagator: &impl Propagator) -> Vec<Affine> {
        let mut compiler = Compiler::new(Store::new(), Mode::Plain);
        compiler.rehearsed = Some(Vec::new());
        let mark = self.store.mark();
        std::mem::swap(&mut self.store, &mut compiler.store);
        let id = compiler.agenda.add_propagator();
        propagator.clone().attach(&mut Setup { compiler: &mut compiler, id });
        std::mem::swap(&mut self.store, &mut compiler.store);
        self.store.undo_to(mark);
        compiler.rehearsed.unwrap_or_default()
    }

    /// A copy for another thread to compile. It must be dropped before this one changes.
    pub(crate) fn lend(&self) -> Self {
        Self {
            store: self.store.clone(),
            pools: Arc::clone(&self.pools),
            entries: self.entries.clone(),
            equations: Vec::new(),
        }
    }

    /// A space with every constraint, not yet propagated.
    pub(crate) fn compile(&self, mode: Mode) -> Space {
        self.compile_only(mode, &|_| true)
    }

    /// A space with the definitions, and the constraints whose owner is `kept`.
    pub(crate) fn compile_only(&self, mode: Mode, kept: &dyn Fn(Owner) -> bool) -> Space {
        let mut compiler = Compiler::new(self.store.clone(), mode);
        let mut installed = vec![0; self.pools.len()];
        for entry in &self.entries {
            let pool = usize::from(entry.pool);
            if entry.is_definition || kept(entry.owner) {
                compiler.owner = entry.owner;
                self.pools[pool].1.install(installed[pool], &mut compiler);
            }
            installed[pool] += 1;
        }
        Space::new(compiler)
    }
}
