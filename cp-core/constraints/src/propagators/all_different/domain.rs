//! The costly stage of `all_different` at domain strength
//! (Régin, "A filtering algorithm for constraints of difference in CSPs", 1994).

use super::{member::Member, value_graph::ValueGraph, word_graph::WordGraph};
use crate::domain::{Events, Store};
use crate::propagation::{Cost, Engine, Progress, Propagation, Propagator, Setup};
use crate::state::Rev;
use crate::view::Affine;

#[derive(Clone)]
pub struct ByDomain {
    /// The unfixed members come first.
    members: Vec<Member>,
    /// The number of members that were unfixed at the last run.
    open: Rev<usize>,
    except: Option<i64>,
    /// The least value, if all values fit in one word from the start.
    word_base: Option<i64>,
    word: WordGraph,
    graph: ValueGraph,
}

impl ByDomain {
    pub fn new(views: Vec<Affine>, except: Option<i64>) -> Self {
        Self {
            members: views.into_iter().map(|view| Member { view, matched: 0 }).collect(),
            open: Rev::default(),
            except,
            word_base: None,
            word: WordGraph::new(),
            graph: ValueGraph::default(),
        }
    }
}

/// The least and the greatest value of some members, of which there is at least one.
fn hull(store: &Store, members: &[Member]) -> (i64, i64) {
    store.hull(members.iter().map(|member| member.view))
}

/// Moves the members that pass the test to the front, and counts them.
#[inline(always)]
fn partition(members: &mut [Member], test: impl Fn(Affine) -> bool) -> usize {
    let mut count = members.len();
    for index in (0..count).rev() {
        if !test(members[index].view) {
            count -= 1;
            members.swap(index, count);
        }
    }
    count
}

impl Propagator for ByDomain {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.set_cost(Cost::Quadratic);
        for member in &self.members {
            setup.watch(member.view, Events::ANY);
        }
        self.open = setup.reversible(self.members.len());
        let (least, greatest) = hull(setup, &self.members);
        if greatest.abs_diff(least) < 64 && self.except.is_none() {
            self.word_base = Some(least);
        } else {
            self.graph = ValueGraph::new(self.members.len(), least, greatest);
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        // The value stage has taken the values of the fixed members from all others.
        let before = engine.get(self.open);
        let open = partition(&mut self.members[..before], |x| !engine.is_fixed(x));
        if open < 3 {
            return Ok(Progress::Subsumed);
        }
        if open != before {
            engine.set(self.open, open);
        }
        let (members, fixed) = self.members.split_at_mut(open);
        if let Some(base) = self.word_base {
            if E::EXPLAINS {
                self.word.fixed.clear();
                self.word.fixed.extend(fixed.iter().map(|x| (1 << (engine.min(x.view) - base), x.view)));
            }
            return self.word.filter(engine, base, members, &[]).map(|()| Progress::Fixpoint);
        }
        // A member with a value for everyone, or with the value that may repeat, is in no Hall set.
        let tight = partition(members, |x| {
            engine.size(x) < open as u64 && self.except.is_none_or(|value| !engine.contains(x, value))
        });
        if tight >= 2 {
            let (tight, loose) = members.split_at_mut(tight);
            match hull(engine, tight) {
                (least, greatest) if greatest.abs_diff(least) < 64 => {
                    self.word.filter(engine, least, tight, loose)?;
                }
                _ => self.graph.filter(engine, tight, loose)?,
            }
        }
        Ok(Progress::Fixpoint)
    }
}
