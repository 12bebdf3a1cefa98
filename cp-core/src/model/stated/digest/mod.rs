//! A digest of all that decides a model's solutions, by which a stored subproblem or checkpoint knows its model.
//!
//! The model is evaluated as one polynomial over a prime field, at a fixed pseudo-random point: each variable gets a
//! number, sums and products are the field's, a conjunction is a product and a negation is `1 - c`. So the digest does
//! not change when terms are merged, moved or reordered, when chains are flattened, when a part is named by `view` or
//! `literal`, or with the order of the constraints; and different polynomials differ with all but negligible odds.
//!
//! Stored subproblems and checkpoints depend on every constant and formula here.

mod routes;

use std::ops::{Add, Mul, Sub};

use super::statements::{Claim, Operand, Operator, Source, Statements};
use crate::domain::{Atom, Domain, Relation, Store};
use crate::encode::Problem;
use crate::form::Comparison;
use crate::view::{Affine, IntVar};

const PRIME: u64 = (1 << 61) - 1;

/// A residue modulo [`PRIME`].
#[derive(Clone, Copy)]
struct Residue(u64);

const ONE: Residue = Residue(1);
const HALF: Residue = Residue(1 << 60);

impl Residue {
    /// By Fermat's little theorem.
    fn inverse(self) -> Self {
        (0..61)
            .rev()
            .fold(ONE, |power, bit| power * power * if (PRIME - 2) >> bit & 1 == 1 { self } else { ONE })
    }
}

impl Add for Residue {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self((self.0 + other.0) % PRIME)
    }
}

impl Sub for Residue {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self((self.0 + PRIME - other.0) % PRIME)
    }
}

impl Mul for Residue {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self((u128::from(self.0) * u128::from(other.0) % u128::from(PRIME)) as u64)
    }
}

/// A pseudo-random function of a name and some words, by the finalizer of SplitMix64.
fn hash(name: &str, words: impl IntoIterator<Item = u64>) -> Residue {
    let mix = |state: u64, word: u64| {
        let mut bits = (state ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    };
    Residue(name.bytes().map(u64::from).chain(words).fold(0, mix) % PRIME)
}

/// The residue of a constant. One that is not its own least residue would pass for another, so it is hashed.
fn number(value: i64) -> Residue {
    match value.unsigned_abs() {
        size if size > PRIME / 2 => hash("large", [value as u64]),
        size => Residue(if value < 0 { PRIME - size } else { size }),
    }
}

fn bounds(set: &Domain) -> impl Iterator<Item = u64> {
    set.ranges().flat_map(|range| [*range.start() as u64, *range.end() as u64])
}

/// `e (comparison) 0`. Negating it gives the digest of the opposite comparison, and an equation may be mirrored.
fn compare(e: Residue, comparison: Comparison) -> Residue {
    match comparison {
        Comparison::AtMost => {
            let odd = e + e - ONE;
            HALF + odd * hash("at most", [(odd * odd).0])
        }
        Comparison::Equal => hash("equal", [(e * e).0]),
        Comparison::NotEqual => ONE - compare(e, Comparison::Equal),
    }
}

/// A value, and the condition under which it is defined.
#[derive(Clone, Copy)]
struct Term {
    value: Residue,
    defined: Residue,
}

/// The truth of a global constraint on some lists, with the digest of its other data.
fn global_truth(name: &str, lists: &[&[Term]], data: i64) -> Residue {
    let terms = || lists.iter().copied().flatten();
    let shape = lists.iter().map(|list| list.len() as u64);
    let holds = hash(name, terms().map(|term| term.value.0).chain(shape).chain([data as u64]));
    terms().fold(holds, |holds, term| holds * term.defined)
}

struct Digester<'a> {
    statements: &'a Statements,
    /// Of the helpers that lowering made, only those that `view` or `literal` gave to the user have a number.
    variables: Vec<Option<Residue>>,
    nodes: Vec<Term>,
}

/// The digest of the model, and that of a question about it: some costs in their order, and atoms that are to hold.
pub(in crate::model) fn digest(
    statements: &Statements,
    problem: &Problem,
    solution_vars: &[IntVar],
    (costs, atoms): (&[Affine], &[Atom]),
) -> (u64, u64) {
    let mut variables = vec![None; problem.store.variable_count()];
    variables[0] = Some(Residue(0));
    let mut model = ONE;
    let solution = solution_vars.iter().map(|var| var.index()).zip(0..).map(|entry| ("variable", entry));
    let helpers = statements.helpers.iter().map(|&var| var as usize).zip(0..).map(|entry| ("helper", entry));
    for (kind, (var, position)) in solution.chain(helpers) {
        let own = hash(kind, bounds(&problem.store.domain_of(var)).chain([position]));
        variables[var] = Some(own);
        model = model * hash("declared", [own.0]);
    }
    let mut digester = Digester { statements, variables, nodes: Vec::new() };
    for (statement, nodes) in statements.iter() {
        for node in nodes.clone() {
            digester.nodes.push(digester.node(node));
        }
        let Term { value, defined } = digester.nodes[nodes.end - 1];
        let holds = match statement.claim {
            Claim::Is(true) => value,
            Claim::Is(false) => ONE - value,
            Claim::Equals(view) => {
                digester.define(statements.definitions[view as usize], value);
                ONE
            }
            Claim::Watched => hash("watched", digester.words(statements.operands_of(nodes.end - 1))),
        };
        model = model * holds * defined;
    }
    for (_, (x, comparison, y)) in problem.typed_comparisons() {
        model = model * compare(digester.view(x) - digester.view(y), comparison);
    }
    let holds = atoms.iter().map(|&atom| digester.atom(atom, &problem.store)).fold(ONE, Mul::mul);
    (model.0, hash("question", costs.iter().map(|&cost| digester.view(cost).0).chain([holds.0])).0)
}

impl Digester<'_> {
    fn variable(&self, var: usize) -> Residue {
        self.variables[var].unwrap_or(ONE)
    }

    fn view(&self, x: Affine) -> Residue {
        number(x.factor) * self.variable(x.base.index()) + number(x.shift)
    }

    /// The same as that of the condition which it stands for.
    fn atom(&self, atom: Atom, store: &Store) -> Residue {
        let variable = self.variable(atom.index());
        if store.bounds_of(atom.index()) == [0, 1] {
            let [if_false, if_true] = [0, 1].map(|value| Residue(atom.admits(value).into()));
            return if_true * variable + if_false * (ONE - variable);
        }
        match atom.relation {
            Relation::AtLeast => compare(number(atom.value) - variable, Comparison::AtMost),
            Relation::AtMost => compare(variable - number(atom.value), Comparison::AtMost),
            Relation::Equal => compare(variable - number(atom.value), Comparison::Equal),
            Relation::NotEqual => compare(variable - number(atom.value), Comparison::NotEqual),
        }
    }

    fn define(&mut self, x: Affine, value: Residue) {
        self.variables[x.base.index()]
            .get_or_insert_with(|| (value - number(x.shift)) * number(x.factor).inverse());
    }

    fn source(&self, source: Source) -> Term {
        let value = match source {
            Source::One => ONE,
            Source::High => hash("high", []),
            Source::Variable(var) => self.variable(var as usize),
            Source::Node(node) => return self.nodes[node as usize],
        };
        Term { value, defined: ONE }
    }

    fn value(&self, operand: &Operand) -> Residue {
        number(operand.coefficient) * self.source(operand.source).value
    }

    fn words<'o>(&'o self, operands: &'o [Operand]) -> impl Iterator<Item = u64> + 'o {
        operands.iter().map(|operand| self.value(operand).0)
    }

    fn terms(&self, operands: &[Operand]) -> Vec<Term> {
        operands
            .iter()
            .map(|operand| Term { value: self.value(operand), ..self.source(operand.source) })
            .collect()
    }

    fn holds(&self, operand: &Operand) -> Residue {
        let value = self.source(operand.source).value;
        if operand.coefficient > 0 { value } else { ONE - value }
    }

    fn node(&self, node: usize) -> Term {
        let operands = self.statements.operands_of(node);
        let product = |factor: &dyn Fn(&Operand) -> Residue| operands.iter().map(factor).fold(ONE, Mul::mul);
        let sum = || operands.iter().map(|operand| self.value(operand)).fold(Residue(0), Add::add);
        let defined = product(&|operand| self.source(operand.source).defined);
        let total = |value| Term { value, defined };
        let condition = |holds| Term { value: holds * defined, defined: ONE };
        let partial = |name: &str, extra: u64| {
            let value = hash(name, self.words(operands).chain([extra]));
            Term { value, defined: defined * hash("defined", [value.0]) }
        };
        match self.statements.nodes[node].operator {
            Operator::Sum => total(sum()),
            Operator::Compare(comparison) => condition(compare(sum(), comparison)),
            Operator::All => condition(product(&|part| self.holds(part))),
            Operator::Odd => condition(HALF - HALF * product(&|part| ONE - Residue(2) * self.holds(part))),
            Operator::In(set) => {
                condition(hash("in", self.words(operands).chain(bounds(&self.statements.sets[set as usize]))))
            }
            Operator::Global(global) => {
                let global = &self.statements.globals[global as usize];
                let (terms, mut end) = (self.terms(operands), 0);
                let list = |&length: &u32| {
                    end += length as usize;
                    &terms[end - length as usize..end]
                };
                let (lists, data) =
                    (Vec::from_iter(global.lengths.iter().map(list)), global.meaning.digest());
                let value = routes::digest(global.name, &lists, data);
                Term { value: value.unwrap_or_else(|| global_truth(global.name, &lists, data)), defined: ONE }
            }
            Operator::Product => total(product(&|operand| self.value(operand))),
            Operator::Quotient => partial("quotient", 0),
            Operator::Remainder => partial("remainder", 0),
            Operator::Power => partial("power", 0),
            Operator::Abs => total(hash("abs", [(sum() * sum()).0])),
            // A product about a shifted origin is associative and commutative, as a maximum is.
            Operator::Max => {
                let origin = hash("max", []);
                total(product(&|operand| self.value(operand) + origin) - origin)
            }
            Operator::Choice => {
                let (chosen, then, otherwise) = (self.holds(&operands[0]), &operands[1], &operands[2]);
                let either = |a: Residue, b: Residue| chosen * a + (ONE - chosen) * b;
                Term {
                    value: either(self.value(then), self.value(otherwise)),
                    defined: either(self.source(then.source).defined, self.source(otherwise.source).defined),
                }
            }
            Operator::Element(dimensions) => partial("element", dimensions.into()),
            // The same as an element whose cells are those constants.
            Operator::Lookup(array) => {
                let cells = self.statements.arrays[array as usize].iter().map(|&cell| number(cell).0);
                let value =
                    hash("element", self.words(operands).chain(cells).chain([operands.len() as u64 / 2]));
                Term { value, defined: defined * hash("defined", [value.0]) }
            }
            Operator::Lookups(table) => {
                routes::lookups(&self.terms(operands), &*self.statements.tables[table as usize])
            }
            Operator::Undefined => Term { value: ONE, defined: Residue(0) },
        }
    }
}
