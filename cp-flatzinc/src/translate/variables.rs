//! The engine's variable or view for each of the program's terms.

use arcwise_core::{
    domain::Domain,
    model::Builder,
    view::{Affine, BoolVar, Constant, IntVar, Offset, Scale},
};

use super::views::Link;
use super::{Fault, Sizes};
use crate::program::{Argument, Program, Term};

/// What a root is to the search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Part of a solution, and declared in the model as a free choice.
    Decision,
    /// Part of a solution, but made by flattening or a function of others.
    Secondary,
    Helper,
}

/// The role of each root; the other variables are helpers.
pub(super) fn roles(program: &Program, links: &[Link], enumerates: bool) -> Vec<Role> {
    let mut is_shown = vec![false; links.len()];
    for term in program.shown_terms().filter(|_| enumerates) {
        if let Term::Variable(index) = term {
            is_shown[links[index].root] = true;
        }
    }
    let role = |(index, variable): (usize, &crate::program::Variable)| {
        let counts =
            if enumerates { is_shown[index] } else { links[index].root == index && !variable.is_defined };
        match (counts, variable.is_introduced || variable.is_defined) {
            (true, false) => Role::Decision,
            (true, true) => Role::Secondary,
            (false, _) => Role::Helper,
        }
    };
    program.variables.iter().enumerate().map(role).collect()
}

#[derive(Clone, Copy)]
enum Root {
    Undeclared,
    Fixed(i64),
    Int(IntVar),
    Bool(BoolVar),
}

pub(super) struct Variables<'a> {
    program: &'a Program,
    links: &'a [Link],
    domains: &'a [Domain],
    roots: Vec<Root>,
}

impl<'a> Variables<'a> {
    pub(super) fn new(program: &'a Program, links: &'a [Link], domains: &'a [Domain]) -> Self {
        let root = |domain: &Domain| match domain.bounds() {
            Some((min, max)) if min == max => Root::Fixed(min),
            _ => Root::Undeclared,
        };
        Self { program, links, domains, roots: domains.iter().map(root).collect() }
    }

    /// Declares the roots that are wanted and not yet declared.
    pub(super) fn declare(
        &mut self,
        builder: &mut Builder,
        roles: &[Role],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<(), Fault> {
        for (index, variable) in self.program.variables.iter().enumerate() {
            let domain = &self.domains[index];
            let is_due = is_wanted(index) || domain.is_empty();
            if self.links[index].root != index || !matches!(self.roots[index], Root::Undeclared) || !is_due {
                continue;
            }
            let root = match (variable.is_boolean, roles[index]) {
                _ if domain.is_empty() => builder.post(false).map(|()| Root::Fixed(0)),
                (true, Role::Helper) => Ok(Root::Bool(builder.helper_bool())),
                (true, _) => Ok(Root::Bool(builder.bool())),
                (false, Role::Helper) => builder.helper_int(domain).map(Root::Int),
                (false, _) => builder.int(domain).map(Root::Int),
            };
            self.roots[index] = root.map_err(Fault::at(variable.offset))?;
        }
        Ok(())
    }

    /// Gives an undeclared Boolean the value of a literal.
    pub(super) fn define(&mut self, term: Term, literal: BoolVar) {
        if let Term::Variable(index) = term {
            let link = self.links[index];
            self.roots[link.root] = Root::Bool(if link.factor < 0 { !literal } else { literal });
        }
    }

    pub(super) fn is_declared(&self, term: Term) -> bool {
        !matches!(self.resolve(term).0, Root::Undeclared)
    }

    /// The term's root, unless it is fixed.
    pub(super) fn open_root(&self, term: Term) -> Option<usize> {
        let Term::Variable(index) = term else { return None };
        Some(self.links[index].root).filter(|&root| !matches!(self.roots[root], Root::Fixed(_)))
    }

    pub(super) fn sizes(&self) -> Sizes {
        let mut sizes = Sizes::default();
        for (index, variable) in self.program.variables.iter().enumerate() {
            match (self.links[index].root == index, variable.is_boolean) {
                (true, false) => sizes.integers += 1,
                (true, true) => sizes.booleans += 1,
                (false, _) => sizes.views += 1,
            }
        }
        sizes
    }

    /// The term as a root, a factor and a shift.
    fn resolve(&self, term: Term) -> (Root, i64, i64) {
        match term {
            Term::Constant(value) => (Root::Fixed(value), 1, 0),
            Term::Variable(index) => {
                let Link { root, factor, shift } = self.links[index];
                (self.roots[root], factor, shift)
            }
        }
    }

    pub(super) fn view(&self, term: Term) -> Affine {
        let (root, factor, shift) = self.resolve(term);
        let root = match root {
            Root::Fixed(value) => Affine::of(Constant(value)),
            Root::Int(variable) => Affine::of(variable),
            Root::Bool(literal) => Affine::of(literal),
            Root::Undeclared => unreachable!("a root is declared before it is used"),
        };
        Affine::of(Offset(Scale(root, factor), shift))
    }

    pub(super) fn views(&self, argument: &'a Argument) -> impl ExactSizeIterator<Item = Affine> + Clone {
        self.program.terms_of(argument).iter().map(|&term| self.view(term))
    }

    pub(super) fn literal(&self, term: Term) -> BoolVar {
        let (root, factor, _) = self.resolve(term);
        let literal = match root {
            Root::Fixed(0) => BoolVar::FALSE,
            Root::Fixed(_) => BoolVar::TRUE,
            Root::Bool(literal) => literal,
            Root::Int(_) | Root::Undeclared => unreachable!("the root of a Boolean is a declared Boolean"),
        };
        if factor < 0 { !literal } else { literal }
    }

    pub(super) fn literals(&self, argument: &'a Argument) -> impl Iterator<Item = BoolVar> {
        self.program.terms_of(argument).iter().map(|&term| self.literal(term))
    }

    /// The least and the greatest value of a term.
    pub(super) fn bounds(&self, term: Term) -> (i128, i128) {
        let (root, factor, shift) = self.resolve(term);
        let (min, max) = match (root, term) {
            (Root::Fixed(value), _) | (_, Term::Constant(value)) => (value, value),
            (Root::Bool(BoolVar::FALSE), _) => (0, 0),
            (Root::Bool(BoolVar::TRUE), _) => (1, 1),
            (_, Term::Variable(index)) => self.domains[self.links[index].root].bounds().unwrap_or_default(),
        };
        let [first, last] =
            [min, max].map(|bound| i128::from(bound) * i128::from(factor) + i128::from(shift));
        (first.min(last), first.max(last))
    }

    pub(super) fn constant(&self, term: Term) -> Option<i128> {
        let (min, max) = self.bounds(term);
        (min == max).then_some(min)
    }
}
