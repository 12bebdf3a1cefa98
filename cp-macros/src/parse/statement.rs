//! Statements. A mistake costs one statement: parsing resumes at the next.

use proc_macro2::{Delimiter, Ident, TokenTree};
use syn::Result;

use super::{
    attributes,
    cursor::Cursor,
    declaration::{declaration, split_type},
    expr::{Structs, at_infix, expr, header, items, loop_header, selection, unary},
    pattern::pattern,
};
use crate::{
    catalogue::VARIABLE_ORDERS,
    report::{Report, nearest},
    source::Source,
    tree::{Attributes, Body, Code, Expr, Kind, Published, Statement, StatementKind},
};

const KEYWORDS: [&str; 6] = ["var", "let", "for", "minimize", "maximize", "post"];

pub fn body(mut input: Cursor, report: &mut Report) -> Body {
    let allowed = attributes::inner(&mut input, report);
    Body { allowed, statements: statements(input, report), symbols: Vec::new() }
}

fn statements(mut input: Cursor, report: &mut Report) -> Vec<Statement> {
    let mut statements = Vec::new();
    while !input.is_empty() {
        if !input.eat(";") {
            let attributes = attributes::outer(&mut input, report);
            statements.push(statement(&mut input, attributes, ";", report));
        }
    }
    statements
}

/// `end` is the token that ends a statement here: `;`, or `,` in an arm of a `match`.
fn statement(input: &mut Cursor, attributes: Attributes, end: &str, report: &mut Report) -> Statement {
    let start = input.position;
    let has_block = ["for", "if", "while"].iter().any(|word| input.at_word(word)) || at_match(input);
    let parsed = if has_block { compound(input, report) } else { simple(input, end, report) };
    let (kind, source) = parsed.unwrap_or_else(|error| {
        report.error(error);
        input.position = start;
        let source = skip(input, end, has_block);
        (StatementKind::Invalid(intended_names(&source)), source)
    });
    Statement { attributes, kind, source, is_valid: false }
}

/// Whether a `match` comes next that is a statement, and not the first operand of a constraint.
fn at_match(input: &Cursor) -> bool {
    let mut rest = input.clone();
    if !rest.eat_word("match") {
        return false;
    }
    rest.until(|rest| rest.at_group(Delimiter::Brace));
    let last_line = rest.peek().map(|arms| arms.span().end().line);
    rest.position += 1;
    let is_on_that_line = rest.peek().map(|next| next.span().start().line) == last_line;
    !(at_infix(&rest) || is_on_that_line && ["-", "*", "&", "|"].iter().any(|symbol| rest.at(symbol)))
}

fn skip(input: &mut Cursor, end: &str, has_block: bool) -> Source {
    let source = input.until(|rest| rest.at(end) || has_block && rest.at_group(Delimiter::Brace));
    if input.group(Delimiter::Brace).is_some() && input.at_word("else") {
        skip(input, end, true);
    }
    source
}

/// What follows `=>` in a `match` of statements.
fn arm(input: &mut Cursor, report: &mut Report) -> Result<Vec<Statement>> {
    let is_unit = matches!(input.peek(), Some(TokenTree::Group(group)) if group.stream().is_empty());
    let body = if is_unit || input.at_group(Delimiter::Brace) {
        input.group(Delimiter::Parenthesis).map_or_else(|| block(input, report), |_| Ok(Vec::new()))?
    } else {
        let attributes = attributes::outer(input, report);
        vec![statement(input, attributes, ",", report)]
    };
    input.eat(",");
    Ok(body)
}

/// The names that a broken declaration was meant to declare, so that their uses stay quiet.
fn intended_names(source: &Source) -> Vec<Ident> {
    let mut input = Cursor::new(source.clone());
    input.eat_word("pub");
    if input.eat_word("let") {
        return pattern(input.until(|rest| rest.at("=") || rest.at_word("in"))).names;
    }
    let mut names = Vec::new();
    if input.ident().is_some() {
        while let Some(name) = input.ident().filter(|name| name != "in") {
            names.push(name);
            while input.group(Delimiter::Bracket).or_else(|| input.group(Delimiter::Brace)).is_some() {}
            if !input.eat(",") {
                break;
            }
        }
    }
    names
}

/// A statement that ends with a block.
fn compound(input: &mut Cursor, report: &mut Report) -> Result<(StatementKind, Source)> {
    let start = input.position;
    if input.eat_word("while") {
        return Err(input
            .since(start)
            .advise("a model has no `while` loop", "write `for pattern in iterator { … }`"));
    }
    if input.eat_word("for") {
        let header = loop_header(input)?;
        let source = input.since(start);
        return Ok((StatementKind::For { header, body: block(input, report)? }, source));
    }
    if input.eat_word("match") {
        let selection = selection(input, |input| arm(input, report))?;
        let whole = input.since(start);
        return Ok((StatementKind::Match(selection), whole.slice(0..whole.tokens().len() - 1)));
    }
    input.eat_word("if");
    let (condition, bound) = if input.eat_word("let") {
        let bound = Some(pattern(input.until(|rest| rest.at("="))));
        input.until(|rest| rest.at_group(Delimiter::Brace));
        (Expr::new(Kind::Rust, input.since(start + 1)), bound)
    } else {
        (header(input)?, None)
    };
    let source = input.since(start);
    let then = block(input, report)?;
    let otherwise = if !input.eat_word("else") {
        Vec::new()
    } else if input.at_word("if") {
        vec![statement(input, Attributes::default(), ";", report)]
    } else {
        block(input, report)?
    };
    Ok((StatementKind::If { condition, bound, then, otherwise }, source))
}

fn block(input: &mut Cursor, report: &mut Report) -> Result<Vec<Statement>> {
    let inner = input.group(Delimiter::Brace).ok_or_else(|| input.expected("`{`"))?;
    Ok(statements(inner, report))
}

/// A statement that ends with `end`, which the last of a block may omit.
fn simple(input: &mut Cursor, end: &str, report: &mut Report) -> Result<(StatementKind, Source)> {
    let start = input.position;
    let before_word =
        matches!(input.peek_at(1), Some(TokenTree::Ident(word)) if word != "in" && word != "as");
    let before_parentheses = matches!(input.peek_at(1), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis);
    let maximize = input.at_word("maximize");
    let kind = if input.eat_word("var") {
        declaration(input)?
    } else if input.eat_word("let") {
        binding(input, start, false)?
    } else if input.eat_word("pub") {
        if !input.eat_word("let") {
            let help = "write `pub let name = …;`; a top-level `var` is a field without it";
            return Err(input.since(start).advise("only `let` takes `pub`", help));
        }
        binding(input, start, true)?
    } else if input.eat_word("minimize") || input.eat_word("maximize") {
        StatementKind::Objective { maximize, value: expr(input)? }
    } else if input.eat_word("break") || input.eat_word("continue") {
        StatementKind::Jump
    } else if before_parentheses && input.eat_word("branch") {
        branch(input, start)?
    } else if before_word && input.eat_word("post") {
        StatementKind::Post(Code { source: until_end(input, end), variables: Vec::new() })
    } else if input.at_word("return") {
        until_end(input, end);
        StatementKind::Run
    } else if let Some(assignment) = assignment(input)? {
        assignment
    } else if let Some(error) = misspelled_keyword(input, before_word) {
        return Err(error);
    } else {
        StatementKind::Constraint(expr(input)?)
    };
    let source = input.since(start);
    if !input.eat(end) && !input.is_empty() {
        let last = source.slice(source.tokens().len() - 1..source.tokens().len());
        let starts_line = input.peek().is_some_and(|next| next.span().start().line > last.span().end().line);
        if !starts_line || input.at(";") {
            return Err(input.expected(&format!("an operator or `{end}`")));
        }
        report.error(last.error(format!("expected `{end}` after this")));
    }
    Ok((kind, source))
}

fn until_end(input: &mut Cursor, end: &str) -> Source {
    if end == "," { input.until_comma() } else { input.until(|rest| rest.at(end)) }
}

/// `target = value` or `target += value`, if that is what comes next.
fn assignment(input: &mut Cursor) -> Result<Option<StatementKind>> {
    let mut rest = input.clone();
    let Ok(target) = unary(&mut rest, Structs::Allowed) else { return Ok(None) };
    let start = rest.position;
    let is_plain = !["==", "=>", "=<"].iter().any(|symbol| rest.at(symbol)) && rest.eat("=");
    let compounds = ["+=", "-=", "*=", "/=", "%=", "|=", "&=", "^=", "<<=", ">>="];
    if !is_plain && !compounds.iter().any(|symbol| rest.eat(symbol)) {
        return Ok(None);
    }
    let operator = rest.since(start);
    *input = rest;
    Ok(Some(StatementKind::Assign { target, operator, value: expr(input)? }))
}

/// A word before parentheses may be a predicate, unless the rest shows otherwise.
fn misspelled_keyword(input: &Cursor, before_word: bool) -> Option<syn::Error> {
    let mut rest = input.clone();
    let word = rest.ident()?;
    let names_an_order = |mut arguments: Cursor| {
        arguments.until(|rest| VARIABLE_ORDERS.iter().any(|order| rest.at_word(order)));
        !arguments.is_empty()
    };
    let help = match word.to_string().as_str() {
        "minimise" => "did you mean `minimize`?".to_owned(),
        "maximise" => "did you mean `maximize`?".to_owned(),
        word if !before_word => {
            let keyword = nearest(word, &["branch"])?;
            rest.group(Delimiter::Parenthesis)
                .is_some_and(names_an_order)
                .then(|| format!("did you mean `{keyword}`?"))?
        }
        "constraint" => "write the constraint on its own, as in `x < y;`".to_owned(),
        "int" | "bool" => "declare variables as in `var x in 0..=9;` or `var b: bool;`".to_owned(),
        "not" => "write `!`".to_owned(),
        word => format!("did you mean `{}`?", nearest(word, &KEYWORDS)?),
    };
    Some(Source::from(word.clone()).advise(format!("no statement starts with `{word}`"), help))
}

fn binding(input: &mut Cursor, start: usize, is_public: bool) -> Result<StatementKind> {
    let mut source = input.until(|rest| rest.at("=") || rest.at(";"));
    let field = is_public.then(|| Published { annotation: split_type(&mut source) });
    let pattern = pattern(source);
    if pattern.source.tokens().is_empty() || !input.eat("=") {
        let help = "write `let name = value;`, or declare a variable with `var`";
        return Err(input.since(start).advise("this `let` has no value", help));
    }
    if is_public && pattern.single().is_none() {
        return Err(pattern.source.advise(
            "`pub let` takes a single name, for its field",
            "write one `pub let name = …;` for each",
        ));
    }
    Ok(StatementKind::Let { pattern, value: expr(input)?, symbol: None, field })
}

fn branch(input: &mut Cursor, start: usize) -> Result<StatementKind> {
    let mut arguments = input.group(Delimiter::Parenthesis).ok_or_else(|| input.expected("`(`"))?;
    if arguments.at("|") || arguments.at_word("move") {
        return Ok(StatementKind::BranchWith(Code {
            source: arguments.until(|_| false),
            variables: Vec::new(),
        }));
    }
    let wrong_shape = || {
        let message = "`branch` takes a list, a variable order and a value choice";
        input.since(start).advise(message, "write it as in `branch(q, first_fail, min);`")
    };
    let [list, order, choice] = <[Expr; 3]>::try_from(items(&mut arguments)?).map_err(|_| wrong_shape())?;
    match (order.kind, choice.kind) {
        (Kind::Name(order, _), Kind::Name(choice, _)) => Ok(StatementKind::Branch { list, order, choice }),
        _ => Err(wrong_shape()),
    }
}
