//! Constraints that say the same as others, or less.

use rustc_hash::FxHashMap;

use super::key::{VIEW_LENGTH, hash, result_of, write_key};
use super::presolver::{Outcome, Presolver};
use super::stats::Reduction;
use crate::form::{Comparison, Form, Linear, Sum};
use crate::lists::Lists;
use crate::sorting::sort_by_key;
use crate::view::{Affine, BoolVar};

/// The most guards on one sum whose pairs are compared, which takes time in their square.
const MAX_COMPARED_GUARDS: usize = 16;

/// The values that a guard allows a sum, whose first coefficient is made positive.
struct Allowed {
    guard: BoolVar,
    least: i64,
    most: i64,
    /// The forms that say so.
    forms: Vec<usize>,
    /// The values that other forms exclude.
    excluded: Vec<(i64, usize)>,
    by_domain: bool,
}

impl Allowed {
    fn clashes_with(&self, other: &Self) -> bool {
        let (least, most) = (self.least.max(other.least), self.most.min(other.most));
        least > most
            || least == most && self.excluded.iter().chain(&other.excluded).any(|entry| entry.0 == least)
    }
}

/// The key of what forms must share to be compared: of a sum its terms, and of a function its arguments.
fn write_shared_part(form: &Form, key: &mut Vec<i64>) {
    if let Form::Linear(Linear { terms, .. }) = form {
        key.clear();
        key.push(0);
        return key
            .extend(terms.iter().flat_map(|term| [term.1.index() as i64, term.0 * terms[0].0.signum()]));
    }
    write_key(form, &|var| var, key);
    key.truncate(key.len() - if result_of(form).is_some() { VIEW_LENGTH } else { 0 });
}

impl Presolver<'_> {
    /// Merges constraints on the same arguments. Returns pairs of literals that turn out to exclude each other.
    pub(super) fn merge_duplicates(&mut self) -> Outcome<Vec<[BoolVar; 2]>> {
        let (mut firsts, mut pairs) = (FxHashMap::default(), Vec::new());
        let (mut key, mut other) = (Vec::new(), Vec::new());
        firsts.reserve(self.forms.len());
        for (id, form) in self.live() {
            self.check_stop()?;
            write_shared_part(form, &mut key);
            let first = *firsts.entry(hash(&key)).or_insert(id as u32);
            if let (true, Some(earlier)) = (first as usize != id, &self.forms[first as usize]) {
                write_shared_part(earlier, &mut other);
                pairs.extend((key == other).then_some((first, id as u32)));
            }
        }
        let (followers, mut exclusions) = (Lists::new(self.forms.len(), &pairs), Vec::new());
        for first in (0..self.forms.len()).filter(|&first| !followers[first].is_empty()) {
            self.check_stop()?;
            let later = followers[first].iter().map(|&id| id as usize);
            match &self.forms[first] {
                Some(Form::Linear(_)) => {
                    self.merge_sums([first].into_iter().chain(later).collect(), &mut exclusions)?
                }
                Some(form) => {
                    let result = result_of(form);
                    for id in later {
                        let same = self.take(id).and_then(|form| result.zip(result_of(&form)));
                        self.count(Reduction::Duplicate);
                        if let Some((a, b)) = same {
                            self.add_sum(Sum::of(&[(1, a), (-1, b)], Comparison::Equal, 0))?;
                        }
                    }
                }
                None => {}
            }
        }
        Ok(exclusions)
    }

    pub(super) fn linear_at(&self, id: usize) -> Option<&Linear> {
        if let Some(Form::Linear(linear)) = &self.forms[id] { Some(linear) } else { None }
    }

    /// What each guard allows one sum. What holds without a guard comes first, if only as "anything".
    fn allowed_by_guard(&self, mut ids: Vec<usize>) -> Vec<Allowed> {
        let anything = |guard| Allowed {
            guard,
            least: i64::MIN,
            most: i64::MAX,
            forms: Vec::new(),
            excluded: Vec::new(),
            by_domain: false,
        };
        let guard_of = |&id: &usize| self.linear_at(id).map(|linear| linear.guard.code());
        if !ids.is_sorted_by_key(guard_of) {
            sort_by_key(&mut ids, guard_of);
        }
        let (mut done, mut current) = (Vec::new(), anything(BoolVar::TRUE));
        for (id, linear) in ids.into_iter().filter_map(|id| Some((id, self.linear_at(id)?))) {
            if linear.guard.code() != current.guard.code() {
                done.push(std::mem::replace(&mut current, anything(linear.guard)));
            }
            let (is_flipped, bound) = (linear.terms[0].0 < 0, linear.bound * linear.terms[0].0.signum());
            if linear.comparison == Comparison::NotEqual {
                current.excluded.push((bound, id));
                continue;
            }
            if is_flipped || linear.comparison == Comparison::Equal {
                current.least = current.least.max(bound);
            }
            if !is_flipped || linear.comparison == Comparison::Equal {
                current.most = current.most.min(bound);
            }
            current.forms.push(id);
            current.by_domain |= linear.by_domain;
        }
        done.push(current);
        done
    }

    fn merge_sums(&mut self, ids: Vec<usize>, exclusions: &mut Vec<[BoolVar; 2]>) -> Outcome {
        let Some(Linear { terms, .. }) = self.linear_at(ids[0]) else { return Ok(()) };
        let terms: Vec<_> =
            terms.iter().map(|term| (term.0 * terms[0].0.signum(), Affine::of(term.1))).collect();
        let mut all = self.allowed_by_guard(ids);
        all.iter_mut().for_each(|allowed| allowed.excluded.sort_unstable());
        let always = &all[0];
        for (position, own) in all.iter().enumerate() {
            let compared = &all[1..position.clamp(1, MAX_COMPARED_GUARDS)];
            exclusions.extend(
                compared.iter().filter(|other| own.clashes_with(other)).map(|other| [own.guard, other.guard]),
            );
            if own.clashes_with(always) {
                self.add(Form::Clause([(!own.guard).atom()].into_iter().collect()));
                self.count(Reduction::Dominated);
                continue;
            }
            let (least, most) = (own.least.max(always.least), own.most.min(always.most));
            let mut last = None;
            for &(value, id) in &own.excluded {
                if last.replace(value) == Some(value) || !(least..=most).contains(&value) {
                    self.take(id);
                    self.count(Reduction::Dominated);
                }
            }
            let (floor, ceiling) =
                if position == 0 { (i64::MIN, i64::MAX) } else { (always.least, always.most) };
            let mut sides = Vec::new();
            if least == most && floor != ceiling {
                sides.push(Sum::of(&terms, Comparison::Equal, least));
            } else {
                sides.extend((most < ceiling).then(|| Sum::of(&terms, Comparison::AtMost, most)));
                sides.extend(
                    (least > floor).then(|| Sum::of(&terms, Comparison::AtMost, least - 1).negated()),
                );
            }
            if sides.len() < own.forms.len() {
                own.forms.iter().for_each(|&id| drop(self.take(id)));
                self.count(Reduction::Dominated);
                for side in sides {
                    self.add(self.sum_form(Sum { guard: own.guard, ..side }, own.by_domain)?);
                }
            }
        }
        Ok(())
    }

    /// Removes each clause that has all the atoms of a shorter one.
    pub(super) fn drop_subsumed_clauses(&mut self) {
        let atoms_at = |presolver: &Self, id: usize| {
            if let Some(Form::Clause(atoms)) = &presolver.forms[id] { atoms.len() } else { 0 }
        };
        let mut pairs = Vec::new();
        for (id, form) in self.live().filter(|entry| atoms_at(self, entry.0) > 2) {
            form.for_each_view(&mut |x| pairs.push((x.base.index() as u32, id as u32)));
        }
        let (long, mut budget) = (Lists::new(self.domains.len(), &pairs), self.budget(4));
        let mut subsumed = Vec::new();
        for (_, form) in self.live() {
            let Form::Clause(atoms) = form else { continue };
            let rarest = atoms.iter().map(|atom| &long[atom.index()]).min_by_key(|list| list.len());
            let candidates = rarest.unwrap_or_default();
            if !budget.spend(candidates.len()) {
                break;
            }
            subsumed.extend(candidates.iter().filter(|&&id| {
                matches!(&self.forms[id as usize], Some(Form::Clause(longer))
                    if longer.len() > atoms.len() && atoms.iter().all(|atom| longer.binary_search(atom).is_ok()))
            }));
        }
        for id in subsumed {
            let id: u32 = id;
            if self.take(id as usize).is_some() {
                self.count(Reduction::Dominated);
            }
        }
    }
}
