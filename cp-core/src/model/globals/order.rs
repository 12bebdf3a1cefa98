//! Orders that break symmetry: `increasing`, `lex_less`, `lex_less_eq` and `value_precedence`.

use rustc_hash::FxHashMap;

use super::{Global, unequal_lengths};
use crate::form::Form;
use crate::model::{Condition, Error, Expr, Lowering, Strength, all, eq, exprs, global, implies, le, lt};
use crate::view::{Affine, BoolVar};

/// Each item is at most the next.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let list = builder.ints(2, 0..3)?;
/// builder.post(arcwise::expr::increasing(list))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 6);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn increasing(list: impl IntoIterator<Item: Into<Expr>>) -> Condition {
    all(exprs(list).windows(2).map(|pair| le(&pair[0], &pair[1])))
}

/// `a` comes before `b` in dictionary order. They have one length.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let word = builder.ints(2, 0..3)?;
/// builder.post(arcwise::expr::lex_less(word, [1, 1]))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 4);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn lex_less(a: impl IntoIterator<Item: Into<Expr>>, b: impl IntoIterator<Item: Into<Expr>>) -> Condition {
    lex("lex_less", vec![exprs(a), exprs(b)], true)
}

/// `a` equals `b` or comes before it in dictionary order. They have one length.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let word = builder.ints(2, 0..3)?;
/// builder.post(arcwise::expr::lex_less_eq(word, [1, 1]))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 5);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn lex_less_eq(
    a: impl IntoIterator<Item: Into<Expr>>,
    b: impl IntoIterator<Item: Into<Expr>>,
) -> Condition {
    lex("lex_less_eq", vec![exprs(a), exprs(b)], false)
}

fn lex(name: &'static str, args: Vec<Vec<Expr>>, is_strict: bool) -> Condition {
    unequal_lengths(name, &args).unwrap_or_else(|| global(name, args, Lex { is_strict }))
}

/// Each of `values` but the first occurs in the list only after the one before it has.
///
/// ```
/// let mut builder = arcwise::Builder::new();
/// let colours = builder.ints(3, 0..3)?;
/// builder.post(arcwise::expr::value_precedence(colours, [0, 1, 2]))?;
/// assert_eq!(builder.build(|_| ()).count().solutions, 5);
/// # Ok::<(), arcwise::Error>(())
/// ```
pub fn value_precedence(
    list: impl IntoIterator<Item: Into<Expr>>,
    values: impl IntoIterator<Item = i64>,
) -> Condition {
    global("value_precedence", vec![exprs(list), exprs(values)], Precedence)
}

struct Lex {
    is_strict: bool,
}

impl Global for Lex {
    fn holds(&self, args: &[&[i64]]) -> bool {
        if self.is_strict { args[0] < args[1] } else { args[0] <= args[1] }
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let pairs = args[0].iter().copied().zip(args[1].iter().copied()).filter(|(x, y)| x != y).collect();
        lowering.add(Form::Lex { pairs, is_strict: self.is_strict });
        Ok(())
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let mut rest_holds = if self.is_strict { BoolVar::FALSE } else { BoolVar::TRUE };
        for (x, y) in args[0].iter().zip(&args[1]).rev() {
            rest_holds = lowering.literal(le(x, y) & (lt(x, y) | rest_holds))?;
        }
        Ok(rest_holds.into())
    }
}

struct Precedence;

impl Global for Precedence {
    fn holds(&self, args: &[&[i64]]) -> bool {
        let mut first = FxHashMap::default();
        args[0].iter().enumerate().for_each(|(position, value)| _ = first.entry(value).or_insert(position));
        args[1].windows(2).all(|pair| {
            first.get(&pair[1]).is_none_or(|later| first.get(&pair[0]).is_some_and(|earlier| earlier < later))
        })
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let definition = self.decompose(lowering, args)?;
        lowering.post(definition)
    }

    fn decompose(&self, lowering: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let mut rules = Vec::new();
        for pair in args[1].windows(2) {
            let mut seen = BoolVar::FALSE;
            for x in &args[0] {
                rules.push(implies(eq(x, pair[1]), seen));
                seen = lowering.literal(seen | eq(x, pair[0]))?;
            }
        }
        Ok(all(rules))
    }
}
