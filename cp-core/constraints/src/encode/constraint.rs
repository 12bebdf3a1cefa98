//! The types that a problem stores. The macro's comparisons keep their views in their types, and literals and
//! clauses of Booleans are packed; each can describe itself as a [`Form`], which is how all the others are stored.

use std::sync::Arc;

use smallvec::SmallVec;

use super::encoder::Encoder;
use crate::domain::Store;
use crate::form::{Comparison, Form, Linear, Sum};
use crate::propagation::Install;
use crate::propagators::{AtomLiteral, Equal, InDomain, Inverse, LessEqual, NotEqual, SameValues};
use crate::view::{Affine, BoolVar, View};

/// A stored constraint. Its views are [representable](crate::view::is_representable) when it is posted.
pub trait Constraint: Send + Sync + 'static {
    /// The same constraint in a normal form over these domains.
    fn describe(&self, domains: &Store) -> Form;
    fn encode(&self, encoder: &mut Encoder<'_>);

    /// The sides of a typed comparison, which is stored just as it was stated.
    fn as_stated(&self) -> Option<(Affine, Comparison, Affine)> {
        None
    }
}

/// At least one of the literals is true. They may repeat, clash or be constant.
pub struct BooleanClause(pub SmallVec<[BoolVar; 3]>);

impl Constraint for BooleanClause {
    fn describe(&self, _: &Store) -> Form {
        Form::Clause(self.0.iter().map(|literal| literal.atom()).collect())
    }

    fn encode(&self, encoder: &mut Encoder<'_>) {
        encoder.boolean_clause(&self.0);
    }
}

impl Constraint for AtomLiteral {
    fn describe(&self, _: &Store) -> Form {
        Form::Literal { literal: self.literal, atom: self.atom }
    }

    fn encode(&self, encoder: &mut Encoder<'_>) {
        encoder.literal(self.literal, self.atom);
    }
}

impl Constraint for Linear {
    fn describe(&self, _: &Store) -> Form {
        Form::Linear(self.clone())
    }

    fn encode(&self, encoder: &mut Encoder<'_>) {
        encoder.linear_or_half(self);
    }
}

/// `guard => x (comparison) y`. Views near the ends of the range can be compared although their difference
/// overflows; then only the `kernel` knows how.
fn describe_pair(
    domains: &Store,
    (x, comparison, y): (Affine, Comparison, Affine),
    (guard, by_domain): (BoolVar, bool),
    kernel: &dyn Fn() -> Arc<dyn Install>,
) -> Form {
    let terms = [(x.factor.into(), x.base), ((-y.factor).into(), y.base)].into_iter().collect();
    let sum = Sum { terms, comparison, bound: i128::from(y.shift) - i128::from(x.shift), guard };
    sum.into_form(domains, by_domain).unwrap_or_else(|_| Form::Opaque {
        scope: vec![x.base, y.base, Affine::of(guard).base],
        propagator: kernel(),
    })
}

/// Implements [`Constraint`] for a comparison of two typed views.
macro_rules! comparison {
    ($kernel:ident, $comparison:ident, $encode:ident) => {
        impl<X: View, Y: View> Constraint for $kernel<X, Y> {
            fn describe(&self, domains: &Store) -> Form {
                let (x, y) = (Affine::of(self.0), Affine::of(self.1));
                describe_pair(domains, (x, Comparison::$comparison, y), (BoolVar::TRUE, false), &|| {
                    Arc::new($kernel(x, y))
                })
            }

            fn as_stated(&self) -> Option<(Affine, Comparison, Affine)> {
                Some((Affine::of(self.0), Comparison::$comparison, Affine::of(self.1)))
            }

            #[inline]
            fn encode(&self, encoder: &mut Encoder<'_>) {
                encoder.$encode($kernel(self.0, self.1));
            }
        }
    };
}
comparison!(LessEqual, AtMost, install);
comparison!(Equal, Equal, equal);
comparison!(NotEqual, NotEqual, not_equal);

impl Constraint for SameValues {
    fn describe(&self, domains: &Store) -> Form {
        let pair = (self.x, Comparison::Equal, self.y);
        describe_pair(domains, pair, (self.guard, true), &|| Arc::new(self.clone()))
    }

    fn encode(&self, encoder: &mut Encoder<'_>) {
        encoder.same_values_or_half(self.clone());
    }
}

impl Constraint for Form {
    fn describe(&self, _: &Store) -> Form {
        self.clone()
    }

    fn encode(&self, encoder: &mut Encoder<'_>) {
        match self {
            Self::Linear(linear) => encoder.linear_or_half(linear),
            Self::Clause(atoms) => encoder.clause(atoms),
            Self::Literal { literal, atom } => encoder.literal(*literal, *atom),
            Self::InDomain(x, set) => encoder.install(InDomain(*x, set.clone())),
            Self::Parity(literals) => encoder.parity(literals),
            Self::Product { x, y, result } => encoder.product(*x, *y, *result),
            Self::Square { x, result } => encoder.square(*x, *result),
            Self::Absolute { x, result } => encoder.absolute(*x, *result),
            Self::Maximum { list, result } => encoder.maximum(list, *result),
            Self::Element { cells, index, result, reach } => encoder.element(cells, *index, *result, *reach),
            Self::DataElement { values, index, result } => encoder.data_element(values, *index, *result),
            Self::AllDifferent { views, except, hall_sets, may_count_values } => {
                encoder.all_different(views, *except, *hall_sets, *may_count_values);
            }
            Self::Circuit { next, is_partial } => encoder.circuit(next, *is_partial),
            Self::Inverse { f, g } => encoder.install(Inverse::new(f, g)),
            Self::Table { views, rows, is_forbidden } => encoder.table(views, rows, *is_forbidden),
            Self::Regular { views, dfa } => encoder.regular(views, dfa),
            Self::Lex { pairs, is_strict } => encoder.lex(pairs, *is_strict),
            Self::Cardinality { list, counts } => encoder.cardinality(list, counts),
            Self::DistinctAtMost { list, count } => encoder.distinct_at_most(list, *count),
            Self::BinPacking { items, loads } => encoder.bin_packing(items, loads),
            Self::Cumulative { tasks, capacity, finds_edges } => {
                encoder.cumulative(tasks, *capacity, *finds_edges);
            }
            Self::Disjunctive { tasks, ends, setups } => encoder.disjunctive(tasks, ends, setups.as_deref()),
            Self::Transits { next, leave, reach, steps } => {
                encoder.transits(next, leave, reach, steps.clone())
            }
            Self::Opaque { propagator, .. } => {
                encoder
                    .chosen
                    .iter_mut()
                    .for_each(|chosen| chosen.push((encoder.compiler.owner, propagator.name())));
                propagator.install(&mut encoder.compiler);
            }
        }
    }
}
