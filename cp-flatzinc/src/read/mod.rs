//! Reads FlatZinc text into a [`Program`], in one pass that resolves names and checks types.

mod annotation;
mod constraint;
mod declaration;
mod expression;
mod flow;
mod lexer;
mod solve;

use expression::Value;
use lexer::{Lexer, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    program::Program,
    source::{Message, Result},
};

const NO_FLOATS: &str = "floats are not supported: Arcwise solves models over integers, Booleans and sets";
const NO_SETS: &str = "set variables are not supported in FlatZinc: flatten with `minizinc --solver arcwise`, which turns them into Booleans";

/// The program, and warnings about what it asks for in vain.
pub fn read(bytes: &[u8]) -> Result<(Program, Vec<Message>)> {
    let mut reader = Reader {
        lexer: Lexer::new(bytes)?,
        program: Program::default(),
        names: FxHashMap::default(),
        warnings: Vec::new(),
        ignored: FxHashSet::default(),
        entries: 0,
    };
    reader.items()?;
    Ok((reader.program, reader.warnings))
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    program: Program,
    names: FxHashMap<&'a str, Value>,
    warnings: Vec<Message>,
    /// The annotations that have had their warning.
    ignored: FxHashSet<&'a str>,
    /// How many array entries have been used, counting a named array at each use.
    entries: usize,
}

impl Reader<'_> {
    fn items(&mut self) -> Result<()> {
        loop {
            match self.lexer.token {
                Token::Name("constraint") => self.constraint()?,
                Token::Name("predicate") => self.skip_predicate()?,
                Token::Name("var" | "array" | "int" | "bool" | "float" | "set") => self.declaration()?,
                Token::Name("solve") => break,
                Token::Name("include") => {
                    return Err(self
                        .lexer
                        .error("this is MiniZinc, not FlatZinc: run `minizinc --solver arcwise` on it"));
                }
                Token::End => return Err(self.lexer.unexpected("a solve item")),
                _ => return Err(self.lexer.unexpected("a declaration, a constraint or a solve item")),
            }
            self.lexer.expect(b';')?;
        }
        self.solve_item()?;
        self.lexer.expect(b';')?;
        if self.lexer.token == Token::End {
            Ok(())
        } else {
            Err(self.lexer.unexpected("nothing after the solve item"))
        }
    }

    /// A predicate's declaration tells nothing that its name does not.
    fn skip_predicate(&mut self) -> Result<()> {
        self.lexer.advance()?;
        self.lexer.expect_name()?;
        self.skip_parentheses()
    }

    fn skip_parentheses(&mut self) -> Result<()> {
        self.lexer.expect(b'(')?;
        let mut depth = 1;
        while depth > 0 {
            match self.lexer.token {
                Token::Symbol(b'(') => depth += 1,
                Token::Symbol(b')') => depth -= 1,
                Token::Symbol(b';') | Token::End => return Err(self.lexer.unexpected("`)`")),
                _ => {}
            }
            self.lexer.advance()?;
        }
        Ok(())
    }

    /// Calls `item` for each entry of a list, from `open` to `close`.
    fn list(&mut self, [open, close]: [u8; 2], mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.lexer.expect(open)?;
        while !self.lexer.eat(Token::Symbol(close))? {
            item(self)?;
            if !self.lexer.eat(Token::Symbol(b','))? && self.lexer.token != Token::Symbol(close) {
                return Err(self.lexer.unexpected(&format!("`,` or `{}`", close as char)));
            }
        }
        Ok(())
    }
}
