//! Annotations in general: finding them, and passing over those that mean nothing here.

use super::{Reader, Token};
use crate::source::{Message, Result};

impl<'a> Reader<'a> {
    /// Reads each `:: name` that follows. `understand` reads the arguments of one that it knows, and says if it did.
    pub(super) fn annotations(
        &mut self,
        mut understand: impl FnMut(&mut Self, &'a str) -> Result<bool>,
    ) -> Result<()> {
        while self.lexer.eat(Token::ColonColon)? {
            // A string is short for the name of a constraint.
            if !self.lexer.eat(Token::Text)? {
                self.annotation(&mut understand)?;
            }
        }
        Ok(())
    }

    pub(super) fn annotation(
        &mut self,
        understand: impl FnOnce(&mut Self, &'a str) -> Result<bool>,
    ) -> Result<()> {
        let offset = self.lexer.offset;
        let name = self.lexer.expect_name()?;
        if understand(self, name)? {
            return Ok(());
        }
        if !is_bookkeeping(name) {
            self.warn_once(offset, name, "it is ignored");
        }
        self.skip_arguments()
    }

    pub(super) fn skip_arguments(&mut self) -> Result<()> {
        if self.lexer.token == Token::Symbol(b'(') { self.skip_parentheses() } else { Ok(()) }
    }

    pub(super) fn warn_once(&mut self, offset: u32, name: &'a str, consequence: &str) {
        /// Finding a warning's line takes a pass over the file.
        const MAX_WARNINGS: usize = 20;
        if self.warnings.len() < MAX_WARNINGS && self.ignored.insert(name) {
            self.warnings.push(Message::new(offset, format!("unknown annotation `{name}`: {consequence}")));
        }
    }
}

/// Whether MiniZinc writes this annotation for its own tools, or to say what the constraints show anyway.
fn is_bookkeeping(name: &str) -> bool {
    name.starts_with("mzn_")
        || name.starts_with("ctx_")
        || name.starts_with("promise_")
        || matches!(
            name,
            "defines_var"
                | "is_reverse_map"
                | "domain_change_constraint"
                | "maybe_partial"
                | "add_to_output"
                | "output"
                | "no_output"
                | "no_cse"
                | "cache_result"
                | "doc_comment"
                | "expression_name"
                | "constraint_name"
                | "empty_annotation"
        )
}
