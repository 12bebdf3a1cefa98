//! What is left of a search tree, in terms that depend on the model alone.

use serde::{Deserialize, Serialize};

use crate::domain::{Atom, Relation};
use crate::presolve::Postsolve;
use crate::search::instance::Instance;
use crate::view::{Affine, IntVar, image};

#[derive(Serialize, Deserialize)]
#[serde(remote = "Atom")]
struct AtomFields {
    var: u32,
    relation: Relation,
    value: i64,
}

/// An atom with serde's traits, which the public type lacks. In a [`Frontier`] its variable is a position among
/// those of the solution.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct PlainAtom(#[serde(with = "AtomFields")] pub(super) Atom);

pub(super) fn to_plain(atoms: &[Atom]) -> Vec<PlainAtom> {
    atoms.iter().copied().map(PlainAtom).collect()
}

pub(super) fn from_plain(atoms: &[PlainAtom]) -> Vec<Atom> {
    atoms.iter().map(|atom| atom.0).collect()
}

/// The decisions that lead to a subtree, all of which is left.
pub(super) type Part = Vec<PlainAtom>;

/// A path from the root, and the subtrees that hang off it. No two have a solution in common.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Frontier {
    /// Each decision, and the alternative to it if that is left.
    steps: Vec<(PlainAtom, Option<PlainAtom>)>,
    /// Whether the subtree at the end of the path is left.
    is_end_open: bool,
}

impl Frontier {
    pub(super) fn of(part: &[PlainAtom]) -> Self {
        Self { steps: part.iter().map(|&atom| (atom, None)).collect(), is_end_open: true }
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.is_end_open && self.first_alternative().is_none()
    }

    /// The depth of the alternative nearest the root, which is likely the largest.
    pub(super) fn first_alternative(&self) -> Option<usize> {
        self.steps.iter().position(|step| step.1.is_some())
    }

    /// Takes out the subtree nearest the root.
    pub(super) fn take_part(&mut self) -> Option<Part> {
        let depth = self.first_alternative();
        let mut part: Part =
            self.steps[..depth.unwrap_or(self.steps.len())].iter().map(|step| step.0).collect();
        match depth {
            Some(depth) => part.extend(self.steps[depth].1.take()),
            None if std::mem::take(&mut self.is_end_open) => {}
            None => return None,
        }
        Some(part)
    }

    pub(super) fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        self.steps.iter().flat_map(|&(taken, other)| [Some(taken), other]).flatten().map(|atom| atom.0)
    }
}

/// Translates between the positions of the solution's variables and the variables of an instance.
pub(super) struct Positions {
    /// By position, the view of the instance that the variable equals.
    views: Vec<Affine>,
    /// By variable of the instance, a position whose view is of it.
    positions: Vec<Option<u32>>,
}

impl Positions {
    /// `None` unless the instance is one tree, for which presolve was told to keep each of `vars`.
    pub(super) fn of(vars: &[IntVar], instance: &Instance, postsolve: Option<&Postsolve>) -> Option<Self> {
        if !instance.is_one_tree() {
            return None;
        }
        let view =
            |x| postsolve.map_or(x, |postsolve| postsolve.view(x).expect("a frozen variable stays a view"));
        let views: Vec<Affine> = vars.iter().map(|&var| view(Affine::of(var))).collect();
        let mut positions = vec![None; instance.variable_count()];
        views.iter().zip(0..).for_each(|(x, position)| positions[x.base.index()] = Some(position));
        Some(Self { views, positions })
    }

    pub(super) fn in_instance(&self, atom: PlainAtom) -> Atom {
        atom.0.on(self.views[atom.0.index()])
    }

    /// `None` for an atom on a helper.
    fn by_position(&self, atom: Atom) -> Option<PlainAtom> {
        let var = (*self.positions.get(atom.index())?)?;
        let view = self.views[var as usize];
        let relation = match atom.relation {
            Relation::AtLeast if view.factor < 0 => Relation::AtMost,
            Relation::AtMost if view.factor < 0 => Relation::AtLeast,
            same => same,
        };
        Some(PlainAtom(Atom { var, relation, value: image(view, atom.value) }))
    }

    /// The frontier of a tree that searches a `part`, given its path and whether the node there is left.
    ///
    /// It ends before the first decision on a helper, and the node there is left if anything below it is. That repeats
    /// no solution: without a cost, helpers come last, and their first solution closes them all.
    pub(super) fn frontier(
        &self,
        part: &[PlainAtom],
        path: &mut dyn Iterator<Item = (Atom, Option<Atom>)>,
        is_node_open: bool,
    ) -> Frontier {
        let mut frontier = Frontier { is_end_open: is_node_open, ..Frontier::of(part) };
        let mut is_among_helpers = false;
        for (taken, other) in path {
            match self.by_position(taken).filter(|_| !is_among_helpers) {
                Some(taken) => frontier.steps.push((taken, other.and_then(|atom| self.by_position(atom)))),
                None => {
                    (is_among_helpers, frontier.is_end_open) = (true, frontier.is_end_open || other.is_some())
                }
            }
        }
        frontier
    }
}
