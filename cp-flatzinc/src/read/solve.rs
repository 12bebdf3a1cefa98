//! The solve item and its search annotations.

use arcwise_core::{
    model::{ValueChoice, VariableOrder},
    search::Restarts,
};

use super::{NO_FLOATS, Reader, Token, Value};
use crate::{
    program::{Goal, Kind, Neighbourhood, Phase, Span, Term},
    source::{Message, Result},
};

const MAX_NESTING: usize = 100;

impl Reader<'_> {
    pub(super) fn solve_item(&mut self) -> Result<()> {
        self.program.goal_offset = self.lexer.offset;
        self.lexer.advance()?;
        self.annotations(|reader, name| reader.search_annotation(name, 0))?;
        let goal = match self.lexer.token {
            Token::Name("satisfy") => return self.lexer.advance(),
            Token::Name("minimize") => Goal::Minimize,
            Token::Name("maximize") => Goal::Maximize,
            _ => return Err(self.lexer.unexpected("`satisfy`, `minimize` or `maximize`")),
        };
        self.lexer.advance()?;
        let offset = self.lexer.offset;
        self.program.goal = match self.expression()? {
            Value::Term { term, .. } => goal(term),
            Value::Float(_) => return Err(Message::new(offset, NO_FLOATS)),
            _ => return Err(Message::new(offset, "the objective must be an integer")),
        };
        Ok(())
    }

    /// Reads the arguments of an annotation inside `depth` others, if it is known.
    fn search_annotation(&mut self, name: &str, depth: usize) -> Result<bool> {
        let arguments: fn(&mut Self, usize) -> Result<()> = match name {
            "seq_search" | "warm_start_array" => Self::sequence,
            "int_search" | "bool_search" => |reader, _| reader.phase(),
            "warm_start" => |reader, _| reader.terms().and_then(|terms| reader.hints(terms)),
            "relax_and_reconstruct" => |reader, _| reader.neighbourhood(),
            "restart_luby" => |reader, _| reader.restarts(Restarts::Luby),
            "restart_linear" => |reader, _| reader.restarts(Restarts::Linear),
            "restart_constant" => |reader, _| reader.restarts(Restarts::Constant),
            "restart_geometric" => |reader, _| reader.geometric_restarts(),
            "restart_none" => {
                self.program.strategy.restarts = Some(Restarts::Never);
                return Ok(true);
            }
            _ => return Ok(false),
        };
        self.lexer.expect(b'(')?;
        arguments(self, depth)?;
        self.lexer.expect(b')').map(|()| true)
    }

    fn sequence(&mut self, depth: usize) -> Result<()> {
        self.list(*b"[]", |reader| {
            if depth + 1 >= MAX_NESTING {
                return Err(reader
                    .lexer
                    .error(format!("annotations are nested more than {MAX_NESTING} deep")));
            }
            reader.annotation(|reader, name| reader.search_annotation(name, depth + 1))
        })
    }

    fn phase(&mut self) -> Result<()> {
        let terms = self.terms()?;
        let order = self.heuristic(variable_order, "`dom_w_deg` is used")?.unwrap_or(VariableOrder::DomWdeg);
        let choice = self.heuristic(value_choice, "`indomain_min` is used")?.unwrap_or(ValueChoice::Min);
        if self.lexer.eat(Token::Symbol(b','))? {
            self.annotation(|_, name| Ok(name == "complete"))?;
        }
        self.program.strategy.phases.push(Phase { terms, order, choice });
        Ok(())
    }

    /// Reads a comma and a name, and warns if `find` does not know it.
    fn heuristic<T>(&mut self, find: fn(&str) -> Option<T>, consequence: &str) -> Result<Option<T>> {
        self.lexer.expect(b',')?;
        let offset = self.lexer.offset;
        let name = self.lexer.expect_name()?;
        let found = find(name);
        if found.is_none() {
            self.warn_once(offset, name, consequence);
        }
        self.skip_arguments().map(|()| found)
    }

    fn terms(&mut self) -> Result<Span> {
        let offset = self.lexer.offset;
        match self.expression()? {
            Value::Array { terms, .. } => Ok(terms),
            _ => Err(Message::new(offset, format!("expected {}", Kind::Ints.description()))),
        }
    }

    /// Reads a comma and the values to try first for `terms`.
    fn hints(&mut self, terms: Span) -> Result<()> {
        self.lexer.expect(b',')?;
        let values = self.terms()?;
        let pool = &self.program.terms;
        let pairs = pool[terms.range()].iter().zip(&pool[values.range()]);
        self.program
            .strategy
            .hints
            .extend(pairs.filter_map(|(&term, value)| Some((term, value.constant()?))));
        Ok(())
    }

    fn neighbourhood(&mut self) -> Result<()> {
        let terms = self.terms()?;
        self.lexer.expect(b',')?;
        let percent_kept = self.constant()?;
        self.program.strategy.neighbourhood = Some(Neighbourhood { terms, percent_kept });
        if self.lexer.token == Token::Symbol(b',') { self.hints(terms) } else { Ok(()) }
    }

    fn restarts(&mut self, schedule: impl FnOnce(u64) -> Restarts) -> Result<()> {
        self.program.strategy.restarts = Some(schedule(self.constant()?.max(1).unsigned_abs()));
        Ok(())
    }

    fn geometric_restarts(&mut self) -> Result<()> {
        let offset = self.lexer.offset;
        let factor = match self.expression()? {
            Value::Float(factor) => factor,
            Value::Term { term: Term::Constant(factor), .. } => factor as f64,
            _ => return Err(Message::new(offset, "expected a number")),
        };
        self.lexer.expect(b',')?;
        self.restarts(|scale| Restarts::Geometric(scale, factor))
    }

    fn constant(&mut self) -> Result<i64> {
        let offset = self.lexer.offset;
        match self.expression()? {
            Value::Term { term: Term::Constant(value), .. } => Ok(value),
            _ => Err(Message::new(offset, format!("expected {}", Kind::Constant.description()))),
        }
    }
}

fn variable_order(name: &str) -> Option<VariableOrder> {
    Some(match name {
        "input_order" => VariableOrder::InputOrder,
        "first_fail" => VariableOrder::FirstFail,
        "anti_first_fail" => VariableOrder::AntiFirstFail,
        "smallest" => VariableOrder::Smallest,
        "largest" => VariableOrder::Largest,
        "occurrence" => VariableOrder::Degree,
        "most_constrained" => VariableOrder::MostConstrained,
        "max_regret" => VariableOrder::MaxRegret,
        // Both prefer the variables that have caused the most pruning.
        "dom_w_deg" | "impact" => VariableOrder::DomWdeg,
        "random_order" => VariableOrder::Random,
        _ => return None,
    })
}

fn value_choice(name: &str) -> Option<ValueChoice> {
    Some(match name {
        "indomain" => ValueChoice::Each,
        "indomain_min" => ValueChoice::Min,
        "indomain_max" => ValueChoice::Max,
        "indomain_middle" => ValueChoice::Middle,
        "indomain_median" => ValueChoice::Median,
        "indomain_random" => ValueChoice::Random,
        "indomain_split" => ValueChoice::Split,
        "indomain_reverse_split" => ValueChoice::ReverseSplit,
        "indomain_split_random" => ValueChoice::RandomSplit,
        "indomain_interval" => ValueChoice::FirstInterval,
        "outdomain_min" => ValueChoice::ExcludeMin,
        "outdomain_max" => ValueChoice::ExcludeMax,
        "outdomain_median" => ValueChoice::ExcludeMedian,
        "outdomain_random" => ValueChoice::ExcludeRandom,
        _ => return None,
    })
}
