//! The third stage: brings a linear comparison with a fixed number of terms to its normal form.
//!
//! Such a constraint is posted over views, with no expression tree and no helper variable.
//! Every other constraint is lowered when the model is built, where sizes and domains are known.

use crate::tree::{Arithmetic, Comparison, Expr, Kind, MAX_VALUE, Operator, Scalar, Type};

/// `Σ coefficient * variable + constant`, related to zero.
pub struct Linear<'a> {
    pub terms: Vec<(Amount, &'a Expr)>,
    pub constant: Amount,
    pub relation: Relation,
    /// The Rust data that amounts refer to. Each is evaluated once.
    pub data: Vec<&'a Expr>,
}

#[derive(Clone, Copy)]
pub enum Relation {
    Equal,
    NotEqual,
    LessEqual,
}

/// A number: a literal, plus products of data.
#[derive(Default)]
pub struct Amount {
    pub literal: i128,
    pub products: Vec<Product>,
}

#[derive(Clone)]
pub struct Product {
    pub factor: i128,
    /// Positions in [`Linear::data`].
    pub data: Vec<usize>,
}

impl Amount {
    pub fn as_literal(&self) -> Option<i128> {
        self.products.is_empty().then_some(self.literal)
    }

    fn add(&mut self, product: &Product) -> Option<()> {
        if product.data.is_empty() {
            self.literal = representable(self.literal + product.factor)?;
        } else {
            self.products.push(product.clone());
        }
        Some(())
    }
}

impl Product {
    fn times(&self, factor: i128) -> Option<Self> {
        Some(Self { factor: representable(self.factor.checked_mul(factor)?)?, data: self.data.clone() })
    }
}

fn representable(value: i128) -> Option<i128> {
    (-MAX_VALUE..=MAX_VALUE).contains(&value).then_some(value)
}

pub fn linear(constraint: &Expr) -> Option<Linear<'_>> {
    let Kind::Binary(Operator::Compare(comparison), left, right, _) = &constraint.peeled().kind else {
        return None;
    };
    let (relation, gap, left, right) = match comparison {
        Comparison::Equal => (Relation::Equal, 0, left, right),
        Comparison::NotEqual => (Relation::NotEqual, 0, left, right),
        Comparison::LessEqual => (Relation::LessEqual, 0, left, right),
        Comparison::Less => (Relation::LessEqual, 1, left, right),
        Comparison::GreaterEqual => (Relation::LessEqual, 0, right, left),
        Comparison::Greater => (Relation::LessEqual, 1, right, left),
    };
    let constant = Amount { literal: gap, products: Vec::new() };
    let mut form = Linear { terms: Vec::new(), constant, relation, data: Vec::new() };
    form.add(left, &Product { factor: 1, data: Vec::new() })?;
    form.add(right, &Product { factor: -1, data: Vec::new() })?;
    // A subscript may be out of range, which is an error even in a term that cancels.
    form.terms.retain(|(amount, variable)| {
        amount.as_literal() != Some(0) || !matches!(variable.kind, Kind::Name(..))
    });
    (!form.terms.is_empty()).then_some(form)
}

impl<'a> Linear<'a> {
    /// Adds `scale * expr`, unless that is not linear.
    fn add(&mut self, expr: &'a Expr, scale: &Product) -> Option<()> {
        match &expr.kind {
            _ if expr.ty.is_data() => {
                let product = self.multiply(scale, expr)?;
                self.constant.add(&product)
            }
            Kind::Paren(inner) => self.add(inner, scale),
            Kind::Negate(inner) => self.add(inner, &scale.times(-1)?),
            Kind::Binary(Operator::Arithmetic(arithmetic), left, right, _) => match arithmetic {
                Arithmetic::Add | Arithmetic::Subtract => {
                    self.add(left, scale)?;
                    self.add(right, &scale.times(if *arithmetic == Arithmetic::Add { 1 } else { -1 })?)
                }
                Arithmetic::Multiply if left.ty.is_data() || right.ty.is_data() => {
                    let (factor, rest) = if left.ty.is_data() { (left, right) } else { (right, left) };
                    let scale = self.multiply(scale, factor)?;
                    self.add(rest, &scale)
                }
                _ => None,
            },
            Kind::Builtin(builtin, arguments) if builtin.name == "sum" => match &arguments[0].kind {
                Kind::List(items)
                    if items.iter().all(|item| matches!(item.ty, Type::Scalar(_) | Type::Number)) =>
                {
                    items.iter().try_for_each(|item| self.add(item, scale))
                }
                _ => None,
            },
            _ if matches!(expr.ty, Type::Scalar(Scalar::IntVar | Scalar::BoolVar)) => {
                let like =
                    self.terms.iter().position(|(_, known)| is_same(known, expr)).unwrap_or_else(|| {
                        self.terms.push((Amount::default(), expr));
                        self.terms.len() - 1
                    });
                self.terms[like].0.add(scale)
            }
            _ => None,
        }
    }

    fn multiply(&mut self, scale: &Product, data: &'a Expr) -> Option<Product> {
        if let Some(literal) = data.constant {
            return scale.times(literal);
        }
        self.data.push(data);
        Some(Product { factor: scale.factor, data: [&scale.data[..], &[self.data.len() - 1]].concat() })
    }
}

/// Whether the text shows that two expressions have the same value.
fn is_same(a: &Expr, b: &Expr) -> bool {
    match (&a.kind, &b.kind) {
        (Kind::Name(_, Some(a)), Kind::Name(_, Some(b))) => a == b,
        (Kind::Index(a, i), Kind::Index(b, j)) => is_same(a, b) && is_same(i, j),
        _ => a.constant.is_some() && a.constant == b.constant,
    }
}
