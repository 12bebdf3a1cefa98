//! Parameters, variables and arrays of them.

use arcwise_core::domain::Domain;

use super::{NO_FLOATS, NO_SETS, Reader, Token, Value};
use crate::{
    program::{NO_MAX, NO_MIN, Output, Span, Term, Variable},
    source::{Message, Result},
};

enum Type {
    Bool,
    /// With its domain, if it has one.
    Int(Option<Domain>),
    Set,
    Float,
}

/// What the annotations of a declaration say.
#[derive(Default)]
struct Marks {
    is_introduced: bool,
    is_defined: bool,
    /// The dimensions under which solutions show it.
    output: Option<Vec<(i64, i64)>>,
}

impl Reader<'_> {
    pub(super) fn declaration(&mut self) -> Result<()> {
        let length = self.array_length()?;
        let type_offset = self.lexer.offset;
        let is_variable = self.lexer.eat(Token::Name("var"))?;
        let declared = self.element_type()?;
        match declared {
            Type::Float if is_variable => return Err(Message::new(type_offset, NO_FLOATS)),
            Type::Set if is_variable => return Err(Message::new(type_offset, NO_SETS)),
            _ => self.lexer.expect(b':')?,
        }
        let offset = self.lexer.offset;
        let name = self.lexer.expect_name()?;
        let marks = self.marks()?;
        let is_boolean = matches!(declared, Type::Bool);

        let value = if is_variable && length.is_none() && self.lexer.token != Token::Symbol(b'=') {
            let domain = match declared {
                Type::Int(domain) => domain.unwrap_or_else(|| Domain::interval(NO_MIN, NO_MAX)),
                _ => Domain::interval(0, 1),
            };
            let Marks { is_introduced, is_defined, .. } = marks;
            self.program.variables.push(Variable { domain, offset, is_boolean, is_introduced, is_defined });
            Value::Term { term: Term::Variable(self.program.variables.len() - 1), is_boolean }
        } else {
            self.lexer.expect(b'=')?;
            self.assigned_value(&declared, length)?
        };
        if let Some(dimensions) = marks.output {
            self.add_output(name, value, is_boolean, dimensions)
                .map_err(|text| Message::new(offset, text))?;
        }
        match self.names.insert(name, value) {
            Some(_) => Err(Message::new(offset, format!("`{name}` is declared twice"))),
            None => Ok(()),
        }
    }

    /// Reads `array [1..n] of`, if that comes next.
    fn array_length(&mut self) -> Result<Option<usize>> {
        if !self.lexer.eat(Token::Name("array"))? {
            return Ok(None);
        }
        self.lexer.expect(b'[')?;
        if !(self.lexer.eat(Token::Int(1))? && self.lexer.eat(Token::DotDot)?) {
            return Err(self.lexer.unexpected("an index set `1..n`"));
        }
        let length = usize::try_from(self.lexer.expect_int()?).unwrap_or(0);
        self.lexer.expect(b']')?;
        self.lexer.expect_keyword("of")?;
        Ok(Some(length))
    }

    fn element_type(&mut self) -> Result<Type> {
        let keyword = match self.lexer.token {
            Token::Name("bool") => Type::Bool,
            Token::Name("int") => Type::Int(None),
            Token::Name("float") => Type::Float,
            Token::Name("set") => {
                self.lexer.advance()?;
                self.lexer.expect_keyword("of")?;
                if !self.lexer.eat(Token::Name("int"))? {
                    self.set()?;
                }
                return Ok(Type::Set);
            }
            Token::Int(_) | Token::Huge(_) | Token::Float(_) | Token::Symbol(b'{' | b'-') => {
                return Ok(Type::Int(Some(self.set()?)));
            }
            _ => return Err(self.lexer.unexpected("a type")),
        };
        self.lexer.advance().map(|()| keyword)
    }

    fn marks(&mut self) -> Result<Marks> {
        let mut marks = Marks::default();
        self.annotations(|reader, name| {
            match name {
                "var_is_introduced" => marks.is_introduced = true,
                "is_defined_var" => marks.is_defined = true,
                "output_var" => marks.output = Some(Vec::new()),
                "output_array" => marks.output = Some(reader.dimensions()?),
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        Ok(marks)
    }

    fn dimensions(&mut self) -> Result<Vec<(i64, i64)>> {
        let mut dimensions = Vec::new();
        self.lexer.expect(b'(')?;
        self.list(*b"[]", |reader| {
            reader.set().map(|indices| dimensions.push(indices.bounds().unwrap_or((1, 0))))
        })?;
        self.lexer.expect(b')')?;
        Ok(dimensions)
    }

    fn assigned_value(&mut self, declared: &Type, length: Option<usize>) -> Result<Value> {
        let offset = self.lexer.offset;
        let value = self.expression()?;
        let suits = |is_boolean| matches!((declared, is_boolean), (Type::Bool, true) | (Type::Int(_), _));
        let terms = match (value, length, declared) {
            (Value::Set(_), None, Type::Set) => return Ok(value),
            (_, Some(_), Type::Set) | (_, _, Type::Float) => return Ok(Value::Unusable),
            (Value::Term { term, is_boolean }, None, _) if suits(is_boolean) => self.single(term),
            (Value::Array { terms, is_boolean, .. }, Some(length), _) if suits(is_boolean) => {
                let found = terms.range().len();
                if found != length {
                    return Err(Message::new(
                        offset,
                        format!("this array has {found} entries, not {length} as declared"),
                    ));
                }
                terms
            }
            _ => return Err(Message::new(offset, "this value does not have the declared type")),
        };
        if let Type::Int(Some(domain)) = declared {
            terms.range().for_each(|position| self.restrict(self.program.terms[position], domain, offset));
        }
        Ok(value)
    }

    fn restrict(&mut self, term: Term, allowed: &Domain, offset: u32) {
        let variables = &mut self.program.variables;
        match term {
            Term::Variable(index) => variables[index].domain = variables[index].domain.intersection(allowed),
            Term::Constant(value) if allowed.contains(value) => {}
            // A variable with no value makes the model infeasible, as it should be.
            Term::Constant(_) => variables.push(Variable {
                domain: Domain::default(),
                offset,
                is_boolean: false,
                is_introduced: true,
                is_defined: false,
            }),
        }
    }

    fn single(&mut self, term: Term) -> Span {
        Span::append(&mut self.program.terms, [term])
    }

    fn add_output(
        &mut self,
        name: &str,
        value: Value,
        is_boolean: bool,
        dimensions: Vec<(i64, i64)>,
    ) -> Result<(), String> {
        let size = dimensions.iter().fold(1_i128, |size, &(first, last)| {
            size.saturating_mul(i128::from(last) - i128::from(first) + 1)
        });
        let terms = match value {
            Value::Term { term, .. } if dimensions.is_empty() => self.single(term),
            Value::Array { terms, .. } if !dimensions.is_empty() && size == terms.range().len() as i128 => {
                terms
            }
            _ => return Err(format!("the output annotation does not fit the type or size of `{name}`")),
        };
        self.program.outputs.push(Output { name: name.to_owned(), is_boolean, dimensions, terms });
        Ok(())
    }
}
