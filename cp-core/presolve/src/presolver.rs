//! The problem while it is being reduced, and the few ways to change it.

use std::collections::VecDeque;

use super::postsolve::{Step, compose};
use super::request::Request;
use super::stats::{PresolveStats, Reduction};
use crate::domain::{Atom, Domain, MAX_VALUE, Relation, Store};
use crate::form::{Form, Sum};
use crate::propagation::Owner;
use crate::view::{Affine, BoolVar, Constant, IntVar, is_representable};

/// The greatest factor or shift of a substitution. It leaves the margins that the model's checks for overflow assume.
pub(super) const MAX_PARAMETER: i64 = 1 << 40;

/// What any pass may spend on top of its share for each argument: about a millisecond, which settles small models whole.
const BASE_WORK: i64 = 50_000;

const NONE: u32 = u32::MAX;

/// Why presolve ends early.
pub(super) enum Halt {
    Infeasible,
    /// It was stopped, or a rewritten constraint could overflow. The problem is searched as it was.
    Abandoned,
}

pub(super) type Outcome<T = ()> = Result<T, Halt>;

/// What presolve knows of one variable. The first three are those of the [`Request`].
#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    pub(super) is_visible: bool,
    pub(super) is_kept: bool,
    pub(super) is_frozen: bool,
    /// Whether it was substituted or eliminated, and so has no meaning in the new problem.
    pub(super) is_removed: bool,
    /// How often a sum has moved its bounds.
    pub(super) bound_moves: u8,
}

/// Work that is left, in visits of an argument.
#[derive(Clone, Copy)]
pub(super) struct Budget(i64);

impl Budget {
    /// Tells whether there was any left.
    pub(super) fn spend(&mut self, work: usize) -> bool {
        let had_some = self.0 > 0;
        self.0 -= work as i64;
        had_some
    }
}

/// Between passes the queue is empty, and then every form is normal over the domains and names no removed variable.
pub(super) struct Presolver<'a> {
    pub(super) request: &'a Request<'a>,
    pub(super) domains: Vec<Domain>,
    /// The same domains without their holes, for normalizing sums.
    pub(super) hulls: Store,
    pub(super) roles: Vec<Role>,
    /// For a substituted variable, the view that it equals.
    substitutes: Vec<Option<Affine>>,
    /// `None` where one was removed.
    pub(super) forms: Vec<Option<Form>>,
    /// For each form, a statement that it stems from.
    pub(super) owners: Vec<Owner>,
    /// That of the form that was last taken, which new ones inherit.
    owner: Owner,
    /// The forms to revisit when a variable changes: its first link, and each link's form and successor.
    first_links: Vec<u32>,
    links: Vec<(u32, u32)>,
    /// The variables that substitution has brought into the form that is being rewritten.
    brought_in: Vec<u32>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// The number of arguments of all forms so far, which scales the budgets.
    pub(super) size: usize,
    /// What simplification may still spend on deductions, over all passes.
    pub(super) deductions: Budget,
    /// How often a form was added or taken, by which a pass can tell whether anything has changed.
    pub(super) changes: u64,
    pub(super) steps: Vec<Step>,
    pub(super) stats: PresolveStats,
}

pub(super) fn variable(var: usize) -> Affine {
    Affine::of(IntVar::internal(var))
}

impl<'a> Presolver<'a> {
    pub(super) fn new(request: &'a Request<'a>, store: &Store) -> Self {
        let mut presolver = Self {
            request,
            domains: vec![Domain::interval(0, 0)],
            hulls: Store::new(),
            roles: vec![Role::default()],
            substitutes: vec![None],
            forms: Vec::new(),
            owners: Vec::new(),
            owner: Owner(0),
            first_links: vec![NONE],
            links: Vec::new(),
            brought_in: Vec::new(),
            queue: VecDeque::new(),
            is_queued: Vec::new(),
            size: 0,
            deductions: Budget(0),
            changes: 0,
            steps: Vec::new(),
            stats: PresolveStats::default(),
        };
        for var in 1..store.variable_count() {
            presolver.add_variable(store.domain_of(var));
        }
        let roles = &mut presolver.roles;
        request.visible.iter().for_each(|var| roles[var.index()].is_visible = true);
        request.kept.iter().chain(request.frozen).for_each(|var| roles[var.index()].is_kept = true);
        request.frozen.iter().for_each(|var| roles[var.index()].is_frozen = true);
        request.cost.iter().for_each(|cost| roles[cost.base.index()].is_kept = true);
        presolver
    }

    /// A budget of so much for each argument of the model.
    pub(super) fn budget(&self, per_argument: usize) -> Budget {
        Budget(BASE_WORK + (per_argument * self.size) as i64)
    }

    pub(super) fn check_stop(&self) -> Outcome {
        if self.request.stop.is_raised() { Err(Halt::Abandoned) } else { Ok(()) }
    }

    /// A size below which structure does not pay, or the least that is structure at all in tests.
    pub(super) fn threshold(&self, usual: usize, least: usize) -> usize {
        if self.request.has_tiny_limits { least } else { usual }
    }

    pub(super) fn count(&mut self, reduction: Reduction) {
        self.stats.count(reduction);
    }

    /// Adds a helper whose domain is not empty.
    pub(super) fn add_variable(&mut self, domain: Domain) -> usize {
        let (min, max) = domain.bounds().unwrap_or_default();
        self.domains.push(domain);
        self.roles.push(Role::default());
        self.substitutes.push(None);
        self.first_links.push(NONE);
        self.hulls.add_variable(&Domain::interval(min, max))
    }

    pub(super) fn is_boolean(&self, var: usize) -> bool {
        self.hulls.bounds_of(var) == [0, 1]
    }

    /// Whether a variable is still to be decided.
    pub(super) fn is_open(&self, var: usize) -> bool {
        !self.roles[var].is_removed && !self.hulls.is_fixed(variable(var))
    }

    pub(super) fn has_holes(&self, var: usize) -> bool {
        self.domains[var].ranges().len() > 1
    }

    /// The forms that are left, with their numbers.
    pub(super) fn live(&self) -> impl Iterator<Item = (usize, &Form)> {
        self.forms.iter().enumerate().filter_map(|(id, form)| Some((id, form.as_ref()?)))
    }

    pub(super) fn load(&mut self, owner: Owner, form: Form) {
        self.owner = owner;
        self.add(form);
    }

    /// Adds a constraint, which need not be normal.
    pub(super) fn add(&mut self, form: Form) {
        let id = self.forms.len();
        form.for_each_view(&mut |x| {
            self.size += 1;
            self.watch(x.base.index(), id);
        });
        self.forms.push(Some(form));
        self.changes += 1;
        self.owners.push(self.owner);
        self.is_queued.push(false);
        self.enqueue(id);
    }

    pub(super) fn add_sum(&mut self, sum: Sum) -> Outcome {
        let form = self.sum_form(sum, false)?;
        self.add(form);
        Ok(())
    }

    pub(super) fn sum_form(&self, sum: Sum, by_domain: bool) -> Outcome<Form> {
        sum.into_form(&self.hulls, by_domain).map_err(|_| Halt::Abandoned)
    }

    pub(super) fn take(&mut self, id: usize) -> Option<Form> {
        self.owner = self.owners[id];
        self.changes += 1;
        self.forms[id].take()
    }

    /// Puts a rewritten form in the place of one that was taken. It has no variables but the old ones and their substitutes.
    pub(super) fn put_back(&mut self, id: usize, form: Option<Form>) {
        while let Some(var) = self.brought_in.pop() {
            if form.is_some() {
                self.watch(var as usize, id);
                // Its domain may have changed since the form read it.
                self.enqueue(id);
            }
        }
        self.forms[id] = form;
    }

    fn watch(&mut self, var: usize, id: usize) {
        if var != 0 {
            let next = std::mem::replace(&mut self.first_links[var], self.links.len() as u32);
            self.links.push((id as u32, next));
        }
    }

    pub(super) fn enqueue(&mut self, id: usize) {
        if !std::mem::replace(&mut self.is_queued[id], true) {
            self.queue.push_back(id as u32);
        }
    }

    pub(super) fn dequeue(&mut self) -> Option<usize> {
        let id = self.queue.pop_front()? as usize;
        self.is_queued[id] = false;
        Some(id)
    }

    fn wake(&mut self, var: usize) {
        let mut link = self.first_links[var];
        while let Some(&(id, next)) = self.links.get(link as usize) {
            self.deductions.spend(1);
            self.enqueue(id as usize);
            link = next;
        }
    }

    /// The view that stands for a variable now: itself, its last substitute, or a constant.
    fn root(&mut self, var: usize) -> Outcome<Affine> {
        let mut root = variable(var);
        if self.substitutes[var].is_some() {
            let mut path = vec![var];
            while let Some(next) = self.substitutes[path[path.len() - 1]] {
                path.push(next.base.index());
            }
            root = variable(path.pop().unwrap_or(var));
            self.brought_in.push(root.base.index() as u32);
            // Each variable on the way is linked straight to the end, so that no chain is walked twice.
            for child in path.into_iter().rev() {
                let is_small =
                    |x: &Affine| x.factor.abs().max(x.shift.saturating_abs()) <= MAX_PARAMETER << 8;
                root = self.substitutes[child]
                    .and_then(|x| compose(x, root))
                    .filter(is_small)
                    .ok_or(Halt::Abandoned)?;
                self.substitutes[child] = Some(root);
            }
        }
        Ok(self.hulls.value(root).map_or(root, |value| Affine::of(Constant(value))))
    }

    /// The same view over a variable that is neither substituted nor fixed, or else a constant.
    pub(super) fn view(&mut self, x: Affine) -> Outcome<Affine> {
        let root = self.root(x.base.index())?;
        let view = compose(x, root);
        let is_same = (root.base.index(), root.factor, root.shift) == (x.base.index(), 1, 0);
        view.filter(|&view| is_same || is_representable(view, &self.hulls)).ok_or(Halt::Abandoned)
    }

    /// Likewise for a literal. A Boolean is only ever substituted by a Boolean or its negation.
    pub(super) fn literal(&mut self, literal: BoolVar) -> Outcome<BoolVar> {
        let x = self.view(Affine::of(literal))?;
        Ok(if x.shift == 1 { !BoolVar::of(x.base) } else { BoolVar::of(x.base) })
    }

    /// Likewise for an atom. It is [`Atom::TRUE`] or [`Atom::FALSE`] if the domain decides it, and the atom of a
    /// literal if its variable is Boolean. Of the bounds that say the same, one is always chosen.
    pub(super) fn atom(&mut self, atom: Atom) -> Outcome<Atom> {
        let atom = atom.on(self.root(atom.index())?).clamped();
        let (var, domain) = (atom.index(), &self.domains[atom.index()]);
        let [min, max] = self.hulls.bounds_of(var);
        let is_decided = match atom.relation {
            Relation::AtLeast | Relation::AtMost => atom.admits(min) == atom.admits(max),
            Relation::Equal | Relation::NotEqual => min == max || !domain.contains(atom.value),
        };
        Ok(if is_decided {
            if atom.admits(min) { Atom::TRUE } else { Atom::FALSE }
        } else if [min, max] == [0, 1] {
            let is_true = Atom::new(var, Relation::AtLeast, 1);
            if atom.admits(1) { is_true } else { !is_true }
        } else {
            match atom.relation {
                Relation::AtLeast => Atom { value: domain.value_from(atom.value).unwrap_or(max), ..atom },
                Relation::AtMost => {
                    Atom { value: domain.value_from(atom.value + 1).unwrap_or(max) - 1, ..atom }
                }
                Relation::Equal | Relation::NotEqual => atom,
            }
        })
    }

    /// What is minimized, as a view of a variable that is left.
    pub(super) fn cost(&mut self) -> Outcome<Option<Affine>> {
        self.request.cost.map(|cost| self.view(cost)).transpose()
    }

    /// Keeps only these values of a variable that is not removed.
    pub(super) fn restrict(&mut self, var: usize, allowed: &Domain) -> Outcome {
        self.deductions.spend(self.domains[var].ranges().len() + allowed.ranges().len());
        let narrowed = self.domains[var].intersection(allowed);
        let (min, max) = narrowed.bounds().ok_or(Halt::Infeasible)?;
        if narrowed != self.domains[var] {
            self.domains[var] = narrowed;
            self.hulls.redeclare(var, &Domain::interval(min, max));
            self.wake(var);
            if min == max {
                self.count(Reduction::Fixed);
            }
        }
        Ok(())
    }

    /// Makes an atom on any variable hold.
    pub(super) fn enforce(&mut self, atom: Atom) -> Outcome {
        let atom = self.atom(atom)?;
        self.restrict(atom.index(), &values_of(atom))
    }

    /// Replaces an open variable by a view of another. The view takes just the variable's values.
    pub(super) fn substitute(&mut self, var: usize, by: Affine) {
        let role = self.roles[var];
        let heir = &mut self.roles[by.base.index()];
        heir.is_visible |= role.is_visible;
        heir.is_kept |= role.is_kept;
        heir.is_frozen |= role.is_frozen;
        self.substitutes[var] = Some(by);
        self.remove(var, Step::View(var, by));
        self.wake(var);
        self.count(Reduction::Substituted);
    }

    /// Whether a variable may give way to a function of these others.
    pub(super) fn may_eliminate(&self, var: usize, mut others: impl Iterator<Item = usize>) -> bool {
        let role = self.roles[var];
        !role.is_kept && (!role.is_visible || others.all(|other| self.roles[other].is_visible))
    }

    /// Drops a variable that no form is going to name again.
    pub(super) fn remove(&mut self, var: usize, step: Step) {
        self.roles[var].is_removed = true;
        self.steps.push(step);
    }

    /// The view that stands for a variable, unless it or its substitute was eliminated.
    pub(super) fn survivor(&mut self, var: usize) -> Outcome<Option<Affine>> {
        let root = self.root(var)?;
        self.brought_in.clear();
        Ok(Some(root).filter(|root| !self.roles[root.base.index()].is_removed))
    }
}

/// The values at which an atom holds.
pub(super) fn values_of(atom: Atom) -> Domain {
    match atom.relation {
        Relation::AtLeast => Domain::interval(atom.value, MAX_VALUE),
        Relation::AtMost => Domain::interval(-MAX_VALUE, atom.value),
        Relation::Equal => Domain::interval(atom.value, atom.value),
        Relation::NotEqual => values_of(!atom).complement(),
    }
}
