//! Constraint items.

use arcwise_core::model::Strength;

use super::{NO_FLOATS, NO_SETS, Reader, Value, flow};
use crate::{
    program::{Argument, Constraint, Control, Form, Global, Kind, Predicate, Signature, Span, Term},
    source::{Message, Result},
};

impl Reader<'_> {
    pub(super) fn constraint(&mut self) -> Result<()> {
        self.lexer.advance()?;
        let offset = self.lexer.offset;
        let name = self.lexer.expect_name()?;
        let mut values = Vec::new();
        self.list(*b"()", |reader| {
            values.push((reader.lexer.offset, reader.expression()?));
            Ok(())
        })?;
        let signature =
            Signature::find(name, values.len()).ok_or_else(|| Message::new(offset, unknown(name)))?;
        if values.len() != signature.arity() {
            let (arity, found) = (signature.arity(), values.len());
            return Err(Message::new(offset, format!("`{name}` takes {arity} arguments, not {found}")));
        }
        let (arguments, control) = self.store_arguments(name, &signature, &values)?;
        if let (Predicate::Linear(_), [coefficients, terms, _]) =
            (signature.predicate, &self.program.arguments[arguments.range()])
        {
            let [coefficients, terms] = [coefficients, terms].map(|array| self.program.terms_of(array).len());
            if coefficients != terms {
                return Err(Message::new(
                    offset,
                    format!("`{name}` has {coefficients} coefficients for {terms} terms"),
                ));
            }
        }
        let strength = self.strength()?;
        let constraint = Constraint { predicate: signature.predicate, arguments, control, strength, offset };
        if constraint.predicate == Predicate::Global(Global::FlowCost) {
            flow::add_equations(&mut self.program, constraint).map_err(|text| Message::new(offset, text))?;
        }
        self.program.constraints.push(constraint);
        Ok(())
    }

    fn store_arguments(
        &mut self,
        name: &str,
        signature: &Signature,
        values: &[(u32, Value)],
    ) -> Result<(Span, Control)> {
        let pool = &mut self.program.arguments;
        let start = pool.len();
        for (position, (&(offset, value), &kind)) in
            values.iter().zip(signature.kinds.iter().chain(&[Kind::Bool])).enumerate()
        {
            let mismatch = || format!("argument {} of `{name}` must be {}", position + 1, kind.description());
            pool.push(value.as_kind(kind).ok_or_else(|| Message::new(offset, mismatch()))?);
        }
        let control = match pool.pop_if(|_| signature.form != Form::Plain) {
            Some(Argument::Term(term @ (Term::Constant(0) | Term::Variable(_)))) => {
                if signature.form == Form::Reified { Control::Iff(term) } else { Control::If(term) }
            }
            _ => Control::Always,
        };
        if signature.has_result_first() {
            pool[start..].rotate_left(1);
        }
        Ok((Span::new(start..pool.len()), control))
    }

    fn strength(&mut self) -> Result<Option<Strength>> {
        let mut strength = None;
        self.annotations(|_, name| {
            strength = Some(match name {
                "domain" | "domain_propagation" => Strength::Domain,
                "bounds" | "bounds_propagation" | "boundsZ" | "boundsR" | "boundsD" => Strength::Bounds,
                "value_propagation" => Strength::Value,
                _ => return Ok(false),
            });
            Ok(true)
        })?;
        Ok(strength)
    }
}

fn unknown(name: &str) -> String {
    if name.contains("float") {
        NO_FLOATS.to_owned()
    } else if name.starts_with("set_") || name.ends_with("set_element") {
        NO_SETS.to_owned()
    } else {
        format!("unknown predicate `{name}`; was the model flattened with `minizinc --solver arcwise`?")
    }
}
