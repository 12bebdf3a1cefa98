//! The graph while it is being made: its nodes so far, and the linear rows that have yet to become nodes.

use rustc_hash::FxHashMap;

use super::node::{Claim, Function, Node, variable};
use crate::domain::Atom;
use crate::form::Comparison;
use crate::outline::Outline;
use crate::view::{Affine, BoolVar, Constant, IntVar, image};

/// `guard => 0 (comparison) constant + Σ coefficient * variable`, over distinct open variables in ascending order.
pub(super) struct Row {
    pub(super) terms: Vec<(i64, usize)>,
    pub(super) constant: i64,
    pub(super) comparison: Comparison,
    pub(super) guard: BoolVar,
    /// Whether it says that one of its literals is true: each variable, negated if its coefficient is negative.
    pub(super) is_clause: bool,
}

impl Row {
    /// The node that checks the row, or that compares one of its terms with the rest.
    #[inline(never)]
    pub(super) fn into_node(mut self, isolated: Option<usize>) -> Node {
        let place = self.terms.iter().position(|term| Some(term.1) == isolated);
        let term = place.map(|place| self.terms.remove(place));
        let result =
            term.map_or(Affine::of(Constant(0)), |term| Affine { factor: -term.0, ..variable(term.1) });
        let function = Function::Sum { terms: self.terms, constant: self.constant };
        Node { function, relation: self.comparison, result, guard: self.guard, claim: None }
    }

    /// Whether the row holds, leaving its guard aside.
    pub(super) fn into_truth(self) -> Function {
        Function::Holds { terms: self.terms, constant: self.constant, comparison: self.comparison }
    }
}

/// The terms of a sum, its constant and its bounds.
type Merged = (Vec<(i64, usize)>, i64, [i64; 2]);

pub(super) struct Draft<'a> {
    pub(super) outline: &'a Outline,
    /// What is minimized.
    pub(super) cost: Option<Affine>,
    pub(super) nodes: Vec<Node>,
    /// `None` where a row has been used.
    pub(super) rows: Vec<Option<Row>>,
    /// The problem's variables, then those of the graph's own.
    pub(super) bounds: Vec<[i64; 2]>,
    /// Whether a node defines the variable, or none may.
    pub(super) is_taken: Vec<bool>,
    literals: FxHashMap<Atom, usize>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(outline: &'a Outline) -> Self {
        let bounds: Vec<[i64; 2]> =
            (0..outline.variable_count()).map(|var| outline.domains.bounds_of(var)).collect();
        let is_taken = bounds.iter().map(|bounds| bounds[0] == bounds[1]).collect();
        Self {
            outline,
            cost: outline.cost,
            nodes: Vec::new(),
            rows: Vec::new(),
            bounds,
            is_taken,
            literals: FxHashMap::default(),
        }
    }

    #[inline(never)]
    pub(super) fn fresh(&mut self, bounds: [i64; 2]) -> usize {
        self.bounds.push(bounds);
        self.is_taken.push(false);
        self.bounds.len() - 1
    }

    #[inline(never)]
    pub(super) fn range(&self, x: Affine) -> [i64; 2] {
        let [a, b] = self.bounds[x.base.index()].map(|bound| image(x, bound));
        [a.min(b), a.max(b)]
    }

    /// Adds a node, which defines its result unless that is taken.
    #[inline(never)]
    pub(super) fn define(&mut self, node: Node, claim: Claim) {
        let is_free = !std::mem::replace(&mut self.is_taken[node.result.base.index()], true);
        self.nodes.push(Node { claim: is_free.then_some(claim), ..node });
    }

    /// A new variable that equals a function.
    #[inline(never)]
    pub(super) fn computed(&mut self, function: Function, bounds: [i64; 2]) -> Affine {
        let result = variable(self.fresh(bounds));
        self.define(Node::equation(function, result), Claim::Function);
        result
    }

    /// A view that is 1 if an atom of the problem holds, and otherwise 0.
    #[inline(never)]
    pub(super) fn literal(&mut self, atom: Atom) -> Affine {
        let domains = &self.outline.domains;
        if domains.entails(atom) || domains.refutes(atom) {
            return Affine::of(Constant(i64::from(domains.entails(atom))));
        }
        let (var, is_true) = if self.outline.is_boolean(atom.index()) {
            (atom.index(), atom.admits(1))
        } else if let Some(&var) = self.literals.get(&atom.min(!atom)) {
            (var, atom < !atom)
        } else {
            let var = self.fresh([0, 1]);
            self.literals.insert(atom.min(!atom), var);
            self.define(Node::equation(Function::Atom(atom.min(!atom)), variable(var)), Claim::Atom);
            (var, atom < !atom)
        };
        let literal = BoolVar::of(IntVar::internal(var));
        Affine::of(if is_true { literal } else { !literal })
    }

    /// `constant + Σ coefficient * view` with like terms merged and fixed ones folded, and its bounds.
    /// `None` if that could overflow.
    #[inline(never)]
    pub(super) fn merged(&self, parts: &[(i64, Affine)], constant: i64) -> Option<Merged> {
        let (mut terms, mut constant) = (Vec::with_capacity(parts.len()), constant);
        for &(coefficient, x) in parts {
            let [min, max] = self.range(x);
            constant =
                constant.checked_add(coefficient.checked_mul(if min == max { min } else { x.shift })?)?;
            if min < max {
                terms.push((coefficient.checked_mul(x.factor)?, x.base.index()));
            }
        }
        if !terms.is_sorted_by_key(|term| term.1) {
            crate::sorting::sort_by_key(&mut terms, |term| term.1);
        }
        let (mut merged, mut magnitude) = (Vec::with_capacity(terms.len()), constant.checked_abs()?);
        let mut bounds = [constant; 2];
        for like in terms.chunk_by(|a, b| a.1 == b.1) {
            let coefficient = like.iter().try_fold(0_i64, |total, term| total.checked_add(term.0))?;
            let [a, b] = self.bounds[like[0].1].map(|bound| coefficient.checked_mul(bound));
            magnitude = magnitude.checked_add(a?.checked_abs()?.max(b?.checked_abs()?))?;
            bounds = [bounds[0] + a?.min(b?), bounds[1] + a?.max(b?)];
            merged.extend((coefficient != 0).then_some((coefficient, like[0].1)));
        }
        Some((merged, constant, bounds))
    }

    /// Adds `guard => 0 (comparison) constant + Σ coefficient * view`, unless it always holds. One that could
    /// overflow is left to confirmation.
    #[inline(never)]
    pub(super) fn add_row(
        &mut self,
        parts: &[(i64, Affine)],
        constant: i64,
        comparison: Comparison,
        guard: BoolVar,
    ) {
        let Some((terms, constant, [least, most])) = self.merged(parts, constant) else { return };
        let always_holds = match comparison {
            Comparison::AtMost => least >= 0,
            Comparison::Equal => least == 0 && most == 0,
            Comparison::NotEqual => least > 0 || most < 0,
        };
        if always_holds || self.range(Affine::of(guard)) == [0, 0] {
            return;
        }
        let guard = if self.range(Affine::of(guard)) == [1, 1] { BoolVar::TRUE } else { guard };
        let is_clause = (comparison, least, guard) == (Comparison::AtMost, -1, BoolVar::TRUE)
            && terms.iter().all(|term| term.0.abs() == 1 && self.bounds[term.1] == [0, 1]);
        self.rows.push(Some(Row { terms, constant, comparison, guard, is_clause }));
    }
}
