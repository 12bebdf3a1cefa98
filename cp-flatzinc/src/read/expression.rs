//! Literals, arrays and names.

use arcwise_core::domain::Domain;

use super::{Reader, Token};
use crate::{
    program::{Argument, Kind, NO_MAX, NO_MIN, Span, Term},
    source::{Message, Result},
};

/// How many array entries a model may use. Without a limit, a small file could name one array again and again.
const MAX_ENTRIES: usize = 1_000_000_000;

/// An expression, with as much of its type as signatures ask about.
#[derive(Clone, Copy)]
pub(super) enum Value {
    Term {
        term: Term,
        is_boolean: bool,
    },
    Array {
        terms: Span,
        is_boolean: bool,
        is_fixed: bool,
    },
    Set(usize),
    Float(f64),
    /// An array of floats or sets, or a set of floats: a parameter that no supported predicate takes.
    Unusable,
}

impl Value {
    /// The value as an argument, if it is of that kind. Booleans pass for integers.
    pub(super) fn as_kind(self, kind: Kind) -> Option<Argument> {
        match (self, kind) {
            (Self::Term { term, .. }, Kind::Int)
            | (Self::Term { term, is_boolean: true }, Kind::Bool)
            | (Self::Term { term: term @ Term::Constant(_), .. }, Kind::Constant) => {
                Some(Argument::Term(term))
            }
            (Self::Array { terms, .. }, Kind::Ints)
            | (Self::Array { terms, is_boolean: true, .. }, Kind::Bools)
            | (Self::Array { terms, is_fixed: true, .. }, Kind::Constants) => Some(Argument::Array(terms)),
            (Self::Set(index), Kind::Set) => Some(Argument::Set(index)),
            _ => None,
        }
    }
}

impl Reader<'_> {
    pub(super) fn expression(&mut self) -> Result<Value> {
        if self.lexer.token == Token::Symbol(b'[') { self.array() } else { self.flat_expression() }
    }

    /// Anything but an array literal.
    pub(super) fn flat_expression(&mut self) -> Result<Value> {
        match self.lexer.token {
            Token::Int(value) => {
                self.lexer.advance()?;
                if self.lexer.token != Token::DotDot {
                    return Ok(Value::Term { term: Term::Constant(value), is_boolean: false });
                }
                self.rest_of_range(value).map(|range| self.add_set(range))
            }
            Token::Float(value) => {
                self.lexer.advance()?;
                if !self.lexer.eat(Token::DotDot)? {
                    return Ok(Value::Float(value));
                }
                self.lexer.advance().map(|()| Value::Unusable)
            }
            Token::Name(word @ ("true" | "false")) => {
                self.lexer.advance()?;
                Ok(Value::Term { term: Term::Constant((word == "true").into()), is_boolean: true })
            }
            Token::Name(name) => {
                let value =
                    self.lookup(name).ok_or_else(|| self.lexer.error(format!("`{name}` is not declared")))?;
                self.use_name(value)
            }
            Token::Symbol(b'{' | b'-') => self.set().map(|set| self.add_set(set)),
            _ => Err(self.lexer.unexpected("a value")),
        }
    }

    pub(super) fn lookup(&self, name: &str) -> Option<Value> {
        self.names.get(name).copied()
    }

    /// Steps over a name that stands for `value`, and over a subscript after it.
    fn use_name(&mut self, value: Value) -> Result<Value> {
        let offset = self.lexer.offset;
        self.lexer.advance()?;
        let Value::Array { terms, is_boolean, .. } = value else { return Ok(value) };
        let length = terms.range().len();
        if !self.lexer.eat(Token::Symbol(b'['))? {
            self.entries += length;
            if self.entries > MAX_ENTRIES {
                return Err(Message::new(
                    offset,
                    format!("the model uses more than {MAX_ENTRIES} array entries, the limit"),
                ));
            }
            return Ok(value);
        }
        let index = self.lexer.expect_int()?;
        self.lexer.expect(b']')?;
        let term =
            usize::try_from(index - 1).ok().and_then(|index| self.program.terms[terms.range()].get(index));
        let term =
            *term.ok_or_else(|| Message::new(offset, format!("index {index} is outside 1..{length}")))?;
        Ok(Value::Term { term, is_boolean })
    }

    fn array(&mut self) -> Result<Value> {
        let start = self.program.terms.len();
        let (mut all_boolean, mut is_fixed, mut is_usable) = (true, true, true);
        self.list(*b"[]", |reader| {
            let offset = reader.lexer.offset;
            match reader.flat_expression()? {
                Value::Term { term, is_boolean } => {
                    all_boolean &= is_boolean;
                    is_fixed &= term.constant().is_some();
                    reader.program.terms.push(term);
                }
                Value::Array { .. } => return Err(Message::new(offset, "an array cannot hold arrays")),
                Value::Set(_) | Value::Float(_) | Value::Unusable => is_usable = false,
            }
            Ok(())
        })?;
        let terms = Span::new(start..self.program.terms.len());
        Ok(if is_usable {
            Value::Array { terms, is_boolean: all_boolean, is_fixed }
        } else {
            Value::Unusable
        })
    }

    /// `{1, 3}` or `1..3`. A range may be infinite.
    pub(super) fn set(&mut self) -> Result<Domain> {
        if self.lexer.token == Token::Symbol(b'{') {
            let mut values = Vec::new();
            self.list(*b"{}", |reader| reader.integer().map(|value| values.push(value)))?;
            return Ok(values.into_iter().collect());
        }
        let min = if self.lexer.eat(Token::Symbol(b'-'))? {
            self.lexer.expect_keyword("infinity").map(|()| NO_MIN)?
        } else if let Token::Huge(min @ ..0) = self.lexer.token {
            self.lexer.advance().map(|()| min)?
        } else {
            self.integer()?
        };
        self.rest_of_range(min)
    }

    fn rest_of_range(&mut self, min: i64) -> Result<Domain> {
        if !self.lexer.eat(Token::DotDot)? {
            return Err(self.lexer.unexpected("`..`"));
        }
        let max = match self.lexer.token {
            Token::Name("infinity") => self.lexer.advance().map(|()| NO_MAX)?,
            Token::Huge(max @ 0..) => self.lexer.advance().map(|()| max)?,
            _ => self.integer()?,
        };
        Ok(Domain::interval(min, max))
    }

    fn integer(&mut self) -> Result<i64> {
        match self.lexer.token {
            Token::Float(_) => Err(self.lexer.error(super::NO_FLOATS)),
            _ => self.lexer.expect_int(),
        }
    }

    fn add_set(&mut self, set: Domain) -> Value {
        self.program.sets.push(set);
        Value::Set(self.program.sets.len() - 1)
    }
}
