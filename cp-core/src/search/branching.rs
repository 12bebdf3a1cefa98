//! Chooses the next variable and how to divide its domain.

use fastrand::Rng;

use crate::domain::{Atom, Relation, Store};
use crate::model::{Condition, Phase, ValueChoice, VariableOrder};
use crate::propagation::{Fixpoint, Space};
use crate::view::{Affine, IntVar, View, div_floor};

/// Everything before this place in the phases is fixed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cursor {
    pub(super) phase: u32,
    position: u32,
}

pub(super) enum Branching {
    /// The atom, then its negation.
    Binary(Atom),
    /// A child for each value of a variable, from this one on, in this direction.
    Each(Atom, Relation),
    Custom(Vec<Condition>),
    /// Every variable is fixed.
    Done,
}

/// Follows a list of phases, then fixes whatever variable is left.
pub(super) struct Brancher {
    phases: Vec<Phase>,
    /// By variable, the value to try first. Empty if there are no hints.
    pub(super) hints: Vec<Option<i64>>,
    /// By variable, the failures it took part in. Empty unless a phase uses them.
    failures: Vec<u64>,
    /// Whether the space learns. It then cannot be saved and propagated to compare values, and
    /// `x == min` is stated as a bound, which makes for stronger clauses.
    learns: bool,
    rng: Rng,
}

impl Brancher {
    pub(super) fn new(space: &Space, phases: &[Phase], hinted: &[Atom], learns: bool, seed: u64) -> Self {
        let variables = space.store().variable_count();
        let mut hints = vec![None; if hinted.is_empty() { 0 } else { variables }];
        hinted.iter().for_each(|hint| hints[hint.index()] = Some(hint.value));
        let weighs = phases.iter().any(|phase| matches!(phase, Phase::List(_, VariableOrder::DomWdeg, _)));
        Self {
            phases: phases.to_vec(),
            hints,
            failures: vec![0; if weighs { variables } else { 0 }],
            learns,
            rng: Rng::with_seed(seed),
        }
    }

    #[inline]
    pub(super) fn note_failure(&mut self, space: &Space) {
        if !self.failures.is_empty() {
            space
                .for_each_culprit(|var| self.failures.get_mut(var).into_iter().for_each(|count| *count += 1));
        }
    }

    /// The next branching of a space at a fixpoint. Moves the cursor past what is fixed.
    #[inline(always)]
    pub(super) fn select(&mut self, space: &mut Space, cursor: &mut Cursor) -> Branching {
        while let Some(phase) = self.phases.get(cursor.phase as usize) {
            match phase {
                Phase::List(list, order, choice) => {
                    let (store, rest) = (space.store(), &list[cursor.position as usize..]);
                    if let Some(skipped) = rest.iter().position(|&x| !store.is_fixed(x)) {
                        cursor.position += skipped as u32;
                        let x = match order {
                            VariableOrder::InputOrder => rest[skipped],
                            _ => pick(space, &rest[skipped..], *order, &self.failures, &mut self.rng),
                        };
                        return self.divide(space, x, *choice, *cursor);
                    }
                }
                Phase::Custom(brancher) => match brancher(space.store()) {
                    alternatives if alternatives.is_empty() => {}
                    alternatives => return Branching::Custom(alternatives),
                },
            }
            *cursor = Cursor { phase: cursor.phase + 1, position: 0 };
        }
        let store = space.store();
        // Of the helpers that are left, plain search takes the Booleans first. They decide the disjunctions, without
        // which it could try each value of a wide domain in vain.
        if !self.learns && cursor.phase as usize == self.phases.len() {
            let is_open_boolean = |&var: &usize| store.bounds_of(var) == [0, 1];
            if let Some(var) = (cursor.position as usize..store.variable_count()).find(is_open_boolean) {
                cursor.position = var as u32;
                return self.divide(space, Affine::of(IntVar::internal(var)), ValueChoice::Min, *cursor);
            }
            *cursor = Cursor { phase: cursor.phase + 1, position: 0 };
        }
        match (cursor.position as usize..store.variable_count())
            .map(IntVar::internal)
            .find(|&var| !store.is_fixed(var))
        {
            Some(var) => {
                cursor.position = var.index() as u32;
                self.divide(space, Affine::of(var), ValueChoice::Min, *cursor)
            }
            None => Branching::Done,
        }
    }

    #[inline(always)]
    fn divide(&mut self, space: &mut Space, x: Affine, choice: ValueChoice, cursor: Cursor) -> Branching {
        let (store, var) = (space.store(), x.base.index());
        if let Some(&Some(hint)) = self.hints.get(var)
            && store.has_value(var, hint)
        {
            return Branching::Binary(x.base.equals(hint));
        }
        let end = |side: usize| {
            Atom::new(var, Relation::Equal, store.bound_of(var, side ^ usize::from(x.factor < 0)))
        };
        Branching::Binary(match choice {
            ValueChoice::Min if self.learns => x.at_most(store.min(x)),
            ValueChoice::Max if self.learns => x.at_least(store.max(x)),
            ValueChoice::Min => end(0),
            ValueChoice::Max => end(1),
            ValueChoice::Each => {
                return Branching::Each(
                    end(0),
                    if x.factor > 0 { Relation::AtLeast } else { Relation::AtMost },
                );
            }
            _ => {
                let atom = self.divide_inside(space, x, choice, cursor);
                without_new_hole(space.store(), atom)
            }
        })
    }

    #[inline(never)]
    fn divide_inside(&mut self, space: &mut Space, x: Affine, choice: ValueChoice, cursor: Cursor) -> Atom {
        let store = space.store();
        let (min, max) = (store.min(x), store.max(x));
        let (middle, nth) = (div_floor(min + max, 2), |position| store.nth_value(x, position).unwrap_or(min));
        match choice {
            ValueChoice::Split => x.at_most(middle),
            ValueChoice::ReverseSplit => x.at_least(middle + 1),
            ValueChoice::ExcludeMin => x.at_least(min + 1),
            ValueChoice::ExcludeMax => x.at_most(max - 1),
            ValueChoice::Median => x.equals(nth((store.size(x) - 1) / 2)),
            ValueChoice::Random => x.equals(nth(self.rng.u64(..store.size(x)))),
            ValueChoice::ExcludeMedian => x.differs_from(nth((store.size(x) - 1) / 2)),
            ValueChoice::ExcludeRandom => x.differs_from(nth(self.rng.u64(..store.size(x)))),
            ValueChoice::RandomSplit if self.rng.bool() => x.at_most(middle),
            ValueChoice::RandomSplit => x.at_least(middle + 1),
            ValueChoice::FirstInterval => x.at_most(end_of_first_interval(store, x).unwrap_or(middle)),
            ValueChoice::Middle => {
                let (below, above) = (
                    store.previous_value(x, middle).unwrap_or(min),
                    store.next_value(x, middle + 1).unwrap_or(max),
                );
                x.equals(if below - min >= max - above { below } else { above })
            }
            _ => match &self.phases[cursor.phase as usize] {
                Phase::List(list, ..) if !self.learns => x.equals(least_constraining(space, x, list)),
                _ => x.equals(min),
            },
        }
    }
}

/// Turns `x == v` and `x != v` into a bound at `v` once a wide domain is full of holes.
/// Each refuted value is one more hole to store, so memory would otherwise grow with every node.
fn without_new_hole(store: &Store, atom: Atom) -> Atom {
    let var = atom.index();
    if matches!(atom.relation, Relation::AtLeast | Relation::AtMost) || !store.has_many_holes(var) {
        return atom;
    }
    Atom::new(var, Relation::AtMost, atom.value.min(store.bound_of(var, 1) - 1))
}

/// The best of a list whose first variable is unfixed.
#[inline(never)]
fn pick(space: &Space, list: &[Affine], order: VariableOrder, failures: &[u64], rng: &mut Rng) -> Affine {
    let store = space.store();
    let open = || list.iter().copied().filter(|&x| !store.is_fixed(x));
    let degree = |x: Affine| space.degree(x.base.index());
    let best = match order {
        VariableOrder::InputOrder => None,
        VariableOrder::FirstFail => Some(smallest_domain(store, list)),
        VariableOrder::AntiFirstFail => open().min_by_key(|&x| !store.size(x)),
        VariableOrder::Smallest => Some(least_by(store, list, |x| store.min(x))),
        VariableOrder::Largest => Some(least_by(store, list, |x| -store.max(x))),
        VariableOrder::Degree => open().min_by_key(|&x| !degree(x)),
        VariableOrder::MostConstrained => open().min_by_key(|&x| (store.size(x), !degree(x))),
        VariableOrder::MaxRegret => {
            open().min_by_key(|&x| store.next_value(x, store.min(x) + 1).map(|next| store.min(x) - next))
        }
        // Positive floats order as their bits do.
        VariableOrder::DomWdeg => open().min_by_key(|&x| {
            (store.size(x) as f64 / (failures[x.base.index()] + u64::from(degree(x))) as f64).to_bits()
        }),
        VariableOrder::Random => open().nth(rng.usize(..open().count())),
    };
    best.unwrap_or(list[0])
}

/// The first unfixed view with the least key. It selects without a jump, since the processor cannot predict which are fixed.
#[inline(always)]
fn least_by(store: &Store, list: &[Affine], key: impl Fn(Affine) -> i64) -> Affine {
    let (mut best, mut least) = (0, i64::MAX);
    for (position, &x) in list.iter().enumerate() {
        let key = std::hint::select_unpredictable(store.is_fixed(x), i64::MAX, key(x));
        if key < least {
            (best, least) = (position, key);
        }
    }
    list[best]
}

#[inline(always)]
fn smallest_domain(store: &Store, list: &[Affine]) -> Affine {
    let (mut best, mut fewest) = (0, u64::MAX);
    for (position, &x) in list.iter().enumerate() {
        // A fixed variable's size wraps to the greatest.
        let size = store.size(x).wrapping_sub(2);
        if size < fewest {
            (best, fewest) = (position, size);
            if size == 0 {
                break;
            }
        }
    }
    list[best]
}

/// The last value before the first hole, if there is a hole.
fn end_of_first_interval(store: &Store, x: Affine) -> Option<i64> {
    if x.factor.abs() > 1 {
        return Some(store.min(x));
    }
    let domain = store.domain(x);
    domain.gaps().next().map(|gap| gap.0 - 1)
}

fn least_constraining(space: &mut Space, x: Affine, list: &[Affine]) -> i64 {
    let (depth, mut next) = (space.depth(), Some(space.store().min(x)));
    let mut best = (0, space.store().min(x));
    for _ in 0..64 {
        let Some(value) = next else { break };
        space.save();
        if space.decide(x.equals(value)).is_ok() && space.propagate() == Fixpoint::Reached {
            let left =
                list.iter().fold(0_u64, |total, &other| total.saturating_add(space.store().size(other)));
            best = if left > best.0 { (left, value) } else { best };
        }
        space.restore_to(depth);
        next = space.store().next_value(x, value + 1);
    }
    best.1
}
