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

/// Whether this is a standard annotation that asks nothing of the solver where it stands: MiniZinc writes it for its
/// own tools, or to say what the constraints show anyway, or passes it on from an expression to a part of that.
fn is_bookkeeping(name: &str) -> bool {
    const PREFIXES: [&str; 3] = ["mzn_", "ctx_", "promise_"];
    const NAMES: &[&str] = &[
        "add_to_output",
        "annotated_expression",
        "array_check_form",
        "bounds",
        "bounds_propagation",
        "cache_result",
        "computed_domain",
        "constraint_name",
        "defines_var",
        "doc_comment",
        "domain",
        "domain_change_constraint",
        "domain_propagation",
        "empty_annotation",
        "expression_name",
        "expression_name_dbg",
        // These two can only be over constants, since a float or set variable is refused.
        "float_search",
        "set_search",
        "is_defined_var",
        "is_reverse_map",
        "json_section",
        "maybe_partial",
        "no_cse",
        "no_output",
        "output",
        "output_only",
        "value_propagation",
        "var_is_introduced",
    ];
    PREFIXES.iter().any(|prefix| name.starts_with(prefix)) || NAMES.contains(&name)
}
