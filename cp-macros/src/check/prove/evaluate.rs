//! Evaluates expressions as far as the text allows. Every answer errs on the side of "unknown".

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{
    linear::{CellId, Interval, Linear, magnitude, multiply},
    refute::Cell,
};
use crate::tree::{Arithmetic, Clause, Comparison, Expr, Kind, Loop, Operator, Scalar, SymbolId, Type};

/// Declared by one execution of a `var` statement.
pub struct Array {
    pub sizes: Vec<Option<i128>>,
    pub domain: Cell,
    /// The statement, as an index into the prover's list.
    pub origin: usize,
}

#[derive(Clone)]
pub enum Binding {
    Array(usize),
    Value(Linear),
    List(Vec<Linear>),
}

#[derive(Default)]
pub struct Evaluator {
    pub bindings: HashMap<SymbolId, Binding>,
    pub arrays: Vec<Array>,
    pub cells: Vec<Cell>,
    cell_ids: BTreeMap<(usize, Vec<i128>), CellId>,
    /// The declarations whose domains have been consulted.
    pub consulted: BTreeSet<usize>,
    /// How many more iterations of loops and items of lists may be written out.
    pub budget: usize,
}

impl Evaluator {
    pub fn bounds(&self, value: &Linear) -> Option<Interval> {
        value.bounds(|cell| self.cells[cell].bounds)
    }

    pub fn constant(&mut self, expr: &Expr) -> Option<i128> {
        self.integer(expr).as_constant()
    }

    pub fn integer(&mut self, expr: &Expr) -> Linear {
        match &expr.kind {
            Kind::Integer(value) if *value < i128::MAX => Linear::constant(*value),
            Kind::Paren(inner) => self.integer(inner),
            Kind::Name(..) | Kind::Index(..) => self.lookup(expr).unwrap_or_else(Linear::unknown),
            Kind::Negate(inner) => Linear::constant(0).plus(-1, &self.integer(inner)),
            Kind::Binary(Operator::Arithmetic(arithmetic), left, right, _) => {
                let (left, right) = (self.integer(left), self.integer(right));
                self.arithmetic(*arithmetic, left, &right)
            }
            _ if expr.ty.is_boolean() => self
                .truth(expr)
                .map_or(Linear::within(Some((0, 1)), false), |truth| Linear::constant(truth.into())),
            Kind::Builtin(builtin, arguments) => {
                self.builtin(builtin.name, arguments).unwrap_or_else(Linear::unknown)
            }
            _ => Linear::unknown(),
        }
    }

    fn arithmetic(&self, arithmetic: Arithmetic, left: Linear, right: &Linear) -> Linear {
        let partial = left.partial || right.partial;
        let bounds = self.bounds(&left).zip(self.bounds(right));
        match (arithmetic, left.as_constant(), right.as_constant()) {
            (_, Some(a), Some(b)) => arithmetic.apply(a, b).map_or_else(Linear::unknown, Linear::constant),
            (Arithmetic::Add, ..) => left.plus(1, right),
            (Arithmetic::Subtract, ..) => left.plus(-1, right),
            (Arithmetic::Multiply, Some(factor), _) => Linear::constant(0).plus(factor, right),
            (Arithmetic::Multiply, _, Some(factor)) => Linear::constant(0).plus(factor, &left),
            (Arithmetic::Multiply, ..) => Linear::within(bounds.and_then(|(a, b)| multiply(a, b)), partial),
            (Arithmetic::Divide | Arithmetic::Remainder, ..) => {
                let rest = bounds.and_then(|(a, b)| match arithmetic {
                    Arithmetic::Remainder => {
                        let limit = (magnitude(b)? - 1).max(0);
                        Some((a.0.clamp(-limit, 0), a.1.clamp(0, limit)))
                    }
                    _ if b.0 > 0 => Some(((a.0 / b.0).min(a.0 / b.1), (a.1 / b.0).max(a.1 / b.1))),
                    _ => magnitude(a).map(|limit| (-limit, limit)),
                });
                Linear::within(rest, partial || bounds.is_none_or(|(_, b)| b.0 <= 0 && 0 <= b.1))
            }
        }
    }

    fn builtin(&mut self, name: &str, arguments: &[Expr]) -> Option<Linear> {
        let items = match (name, arguments) {
            ("abs" | "pow", _) | (_, [_, _]) => {
                arguments.iter().map(|argument| self.integer(argument)).collect()
            }
            _ => self.list(arguments.first()?)?,
        };
        if name == "sum" || name == "count" {
            return Some(items.iter().fold(Linear::constant(0), |sum, item| sum.plus(1, item)));
        }
        let bounds: Vec<Interval> = items.iter().map(|item| self.bounds(item)).collect::<Option<_>>()?;
        let (lows, highs) = (bounds.iter().map(|bounds| bounds.0), bounds.iter().map(|bounds| bounds.1));
        let rest = match name {
            "min" => (lows.min()?, highs.min()?),
            "max" => (lows.max()?, highs.max()?),
            "abs" => (bounds[0].0.max(bounds[0].1.checked_neg()?).max(0), magnitude(bounds[0])?),
            "pow" => {
                let power = items[0].as_constant()?.checked_pow(items[1].as_constant()?.try_into().ok()?)?;
                (power, power)
            }
            _ => return None,
        };
        Some(Linear::within(Some(rest), items.iter().any(|item| item.partial)))
    }

    fn binding(&self, expr: &Expr) -> Option<&Binding> {
        let Kind::Name(_, Some(symbol)) = expr.kind else { return None };
        self.bindings.get(&symbol)
    }

    fn lookup(&mut self, expr: &Expr) -> Option<Linear> {
        let (root, subscripts) = expr.subscripted();
        let indices: Option<Vec<i128>> =
            subscripts.iter().map(|subscript| self.constant(subscript)).collect();
        match (self.binding(root)?, indices) {
            (Binding::Value(value), Some(indices)) if indices.is_empty() => {
                let value = value.clone();
                self.consulted.extend(value.terms.keys().map(|&cell| self.cells[cell].origin));
                Some(value)
            }
            (Binding::List(items), Some(indices)) if indices.len() == 1 => {
                items.get(usize::try_from(indices[0]).ok()?).cloned()
            }
            (&Binding::Array(array), indices) if self.arrays[array].sizes.len() == subscripts.len() => {
                self.consulted.insert(self.arrays[array].origin);
                Some(match indices.filter(|_| !expr.is_element()) {
                    Some(indices) => self.cell(array, indices),
                    None => Linear::within(Some(self.arrays[array].domain.bounds), expr.is_element()),
                })
            }
            _ => None,
        }
    }

    fn cell(&mut self, array: usize, indices: Vec<i128>) -> Linear {
        Linear::cell(*self.cell_ids.entry((array, indices)).or_insert_with(|| {
            self.cells.push(self.arrays[array].domain.clone());
            self.cells.len() - 1
        }))
    }

    /// Every item of a list, flattened.
    pub fn list(&mut self, expr: &Expr) -> Option<Vec<Linear>> {
        let mut items = Vec::new();
        self.gather(expr, &mut items)?;
        Some(items)
    }

    fn gather(&mut self, expr: &Expr, items: &mut Vec<Linear>) -> Option<()> {
        match (&expr.kind, expr.ty) {
            (_, ty) if ty.special().is_some_and(|scalar| scalar != Scalar::Enum) => return None,
            (_, Type::Scalar(_) | Type::Number | Type::Truth) => items.push(self.integer(expr)),
            (Kind::Paren(inner), _) => self.gather(inner, items)?,
            (Kind::List(parts), _) => parts.iter().try_for_each(|part| self.gather(part, items))?,
            (Kind::Generator(item, clauses), _) => self.generate(item, clauses, items)?,
            (Kind::Name(..) | Kind::Index(..), _) => {
                let (root, subscripts) = expr.subscripted();
                match self.binding(root)?.clone() {
                    Binding::Array(array) => self.gather_array(array, &subscripts, items)?,
                    Binding::List(list) if subscripts.is_empty() => items.extend(list),
                    _ => items.push(self.lookup(expr)?),
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn gather_array(&mut self, array: usize, subscripts: &[&Expr], items: &mut Vec<Linear>) -> Option<()> {
        self.consulted.insert(self.arrays[array].origin);
        let mut paths = vec![Vec::new()];
        for (axis, size) in self.arrays[array].sizes.clone().into_iter().enumerate() {
            let (first, last) = match subscripts.get(axis) {
                Some(slice) if matches!(slice.kind, Kind::Range { .. }) && axis + 1 == subscripts.len() => {
                    let (first, last) = self.range(slice)?;
                    (first?, last?)
                }
                Some(subscript) => self.constant(subscript).map(|index| (index, index))?,
                None => (0, size?.checked_sub(1)?),
            };
            self.spend(last.checked_sub(first)?.checked_add(1)?.checked_mul(paths.len() as i128)?)?;
            paths = paths
                .iter()
                .flat_map(|path| (first..=last).map(|index| [&path[..], &[index]].concat()))
                .collect();
        }
        items.extend(paths.into_iter().map(|path| self.cell(array, path)));
        Some(())
    }

    fn generate(&mut self, item: &Expr, clauses: &[Clause], items: &mut Vec<Linear>) -> Option<()> {
        match clauses.split_first() {
            None => self.gather(item, items),
            Some((Clause::If(filter), rest)) => {
                if self.truth(filter)? {
                    self.generate(item, rest, items)
                } else {
                    Some(())
                }
            }
            Some((Clause::For(header), rest)) => {
                let (first, last) = self.iterations(header)?;
                (first..=last).try_for_each(|value| {
                    self.bind_loop(header, Some(value));
                    self.generate(item, rest, items)
                })
            }
        }
    }

    fn spend(&mut self, steps: i128) -> Option<()> {
        self.budget = self.budget.checked_sub(steps.max(0).try_into().ok()?)?;
        Some(())
    }

    /// The first and last value of a loop over a known range, if the budget covers them all.
    pub fn iterations(&mut self, header: &Loop) -> Option<Interval> {
        header.pattern.single()?;
        let (first, last) = self.range(&header.iterator)?;
        self.spend(last?.checked_sub(first?)?.checked_add(1)?)?;
        first.zip(last)
    }

    pub fn bind_loop(&mut self, header: &Loop, value: Option<i128>) {
        for &symbol in &header.symbols {
            self.bind(symbol, value.map(|value| Binding::Value(Linear::constant(value))));
        }
    }

    pub fn bind(&mut self, symbol: SymbolId, binding: Option<Binding>) {
        match binding {
            Some(binding) => self.bindings.insert(symbol, binding),
            None => self.bindings.remove(&symbol),
        };
    }

    /// The first and last value of a range, each where it is known.
    pub fn range(&mut self, expr: &Expr) -> Option<(Option<i128>, Option<i128>)> {
        let Kind::Range { start, end, inclusive } = &expr.peeled().kind else { return None };
        let first = start.as_ref().and_then(|start| self.constant(start));
        Some((first, end.as_ref().and_then(|end| self.constant(end)?.checked_sub(i128::from(!inclusive)))))
    }

    /// The least and the greatest value of a set, each where it is known.
    pub fn extremes(&mut self, set: &Expr) -> (Option<i128>, Option<i128>) {
        self.range(set).unwrap_or_else(|| {
            let values = self.values(set).unwrap_or_default();
            (values.first().copied(), values.last().copied())
        })
    }

    /// The values of a list of constants, ascending.
    pub fn values(&mut self, expr: &Expr) -> Option<Vec<i128>> {
        let values: BTreeSet<i128> =
            self.list(expr)?.iter().map(Linear::as_constant).collect::<Option<_>>()?;
        Some(values.into_iter().collect())
    }

    /// Whether a condition holds, if that is the same for all values of the declared domains.
    pub fn truth(&mut self, expr: &Expr) -> Option<bool> {
        match &expr.kind {
            Kind::Bool(value) => Some(*value),
            Kind::Paren(inner) => self.truth(inner),
            Kind::Not(inner) => self.truth(inner).map(|truth| !truth),
            Kind::Binary(Operator::Compare(comparison), left, right, _) => {
                let difference = self.integer(left).plus(-1, &self.integer(right));
                let truth = compare(*comparison, self.bounds(&difference)?)?;
                (!truth || !difference.partial).then_some(truth)
            }
            Kind::Builtin(builtin, arguments) if builtin.is_monotone() => {
                let items = self.list(arguments.first()?)?;
                // `all` is the negation of `any` over the negations.
                let is_all = builtin.name == "all";
                let truths = items.iter().map(|item| item.as_constant().map(|value| (value != 0) != is_all));
                truths.fold(Some(false), either).map(|found| found != is_all)
            }
            Kind::Binary(Operator::In, left, right, _) => self.membership(left, right),
            Kind::Binary(operator, left, right, _) => match (operator, self.truth(left), self.truth(right)) {
                (Operator::Xor, a, b) => Some(a? ^ b?),
                (Operator::And, a, b) => either(a.map(|a| !a), b.map(|b| !b)).map(|fails| !fails),
                (Operator::Or, a, b) => either(a, b),
                (Operator::Implies, a, b) => either(a.map(|a| !a), b),
                _ => None,
            },
            _ => None,
        }
    }

    fn membership(&mut self, value: &Expr, set: &Expr) -> Option<bool> {
        let value = self.integer(value);
        let (low, high) = self.bounds(&value)?;
        let Some((first, last)) = self.range(set) else {
            return self.values(set)?.iter().all(|member| !(low..=high).contains(member)).then_some(false);
        };
        if first.is_some_and(|first| high < first) || last.is_some_and(|last| last < low) {
            return Some(false);
        }
        (first? <= low && high <= last? && !value.partial).then_some(true)
    }
}

fn either(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    if a == Some(true) || b == Some(true) { Some(true) } else { a.and(b) }
}

/// How everything in an interval compares with zero.
fn compare(comparison: Comparison, (low, high): Interval) -> Option<bool> {
    let (always, never) = match comparison {
        Comparison::Equal => (low == 0 && high == 0, low > 0 || high < 0),
        Comparison::Less => (high < 0, low >= 0),
        Comparison::LessEqual => (high <= 0, low > 0),
        _ => return compare(comparison.negated(), (low, high)).map(|truth| !truth),
    };
    (always || never).then_some(always)
}
