//! Expressions: Rust's, with `=>`, `in` and generators added. A precedence-climbing parser.

use proc_macro2::{Delimiter, Literal, TokenTree};
use syn::{Lit, Result};

use super::{cursor::Cursor, pattern::pattern};
use crate::source::Source;
use crate::tree::{Arithmetic, Arm, Clause, Comparison, Expr, Kind, Loop, Match, Operator};

const IMPLICATION: u8 = 1;
const COMPARISON: u8 = 4;
const RANGE: u8 = 5;
const CAST: u8 = 12;

/// Each operator with its precedence; a spelling comes before any that it starts with.
const OPERATORS: [(&str, Operator, u8); 19] = [
    ("=>", Operator::Implies, IMPLICATION),
    ("||", Operator::Or, 2),
    ("&&", Operator::And, 3),
    ("<<", Operator::Bits, 9),
    (">>", Operator::Bits, 9),
    ("==", Operator::Compare(Comparison::Equal), COMPARISON),
    ("!=", Operator::Compare(Comparison::NotEqual), COMPARISON),
    ("<=", Operator::Compare(Comparison::LessEqual), COMPARISON),
    (">=", Operator::Compare(Comparison::GreaterEqual), COMPARISON),
    ("<", Operator::Compare(Comparison::Less), COMPARISON),
    (">", Operator::Compare(Comparison::Greater), COMPARISON),
    ("|", Operator::Bits, 6),
    ("^", Operator::Xor, 7),
    ("&", Operator::Bits, 8),
    ("+", Operator::Arithmetic(Arithmetic::Add), 10),
    ("-", Operator::Arithmetic(Arithmetic::Subtract), 10),
    ("*", Operator::Arithmetic(Arithmetic::Multiply), 11),
    ("/", Operator::Arithmetic(Arithmetic::Divide), 11),
    ("%", Operator::Arithmetic(Arithmetic::Remainder), 11),
];

/// Spellings from other languages, with ours.
const MISSPELLINGS: [(&str, &str); 8] = [
    ("===", "=="),
    ("!==", "!="),
    ("==>", "=>"),
    ("->", "=>"),
    ("<>", "!="),
    ("=<", "<="),
    ("and", "&&"),
    ("or", "||"),
];

/// Whether `Name { … }` is a struct literal, which it is not just before a block.
#[derive(Clone, Copy, PartialEq)]
pub enum Structs {
    Allowed,
    Forbidden,
}

pub fn expr(input: &mut Cursor) -> Result<Expr> {
    binary(input, 0, Structs::Allowed)
}

/// The expression between `if` or `in` and a block.
pub fn header(input: &mut Cursor) -> Result<Expr> {
    binary(input, 0, Structs::Forbidden)
}

fn binary(input: &mut Cursor, lowest: u8, structs: Structs) -> Result<Expr> {
    let start = input.position;
    let mut left = if input.at("..") { range(input, start, None, structs)? } else { unary(input, structs)? };
    while !input.is_empty() {
        let before = input.position;
        if input.at("..") && lowest <= RANGE {
            left = range(input, start, Some(left), structs)?;
            continue;
        }
        if lowest <= CAST && input.eat_word("as") {
            if input.group(Delimiter::None).is_none() {
                path(input)?;
            }
            left = Expr::new(Kind::Postfix(Box::new(left), input.since(before)), input.since(start));
            continue;
        }
        if input.at("<=>") || input.at("<->") {
            // It binds loosest where it comes from, so only the outermost call has its whole left side.
            if lowest > 0 {
                break;
            }
            return Err(equivalence(input, &left, structs));
        }
        let Some((operator, precedence)) = operator(input)? else { break };
        if precedence < lowest {
            input.position = before;
            break;
        }
        let tokens = input.since(before);
        // Only `=>` groups to the right.
        let right = binary(input, precedence + u8::from(precedence != IMPLICATION), structs)?;
        if let (COMPARISON, Kind::Binary(Operator::Compare(_) | Operator::In, _, middle, _)) =
            (precedence, &left.kind)
        {
            let help = format!("write `{} && {} {tokens} {}`", left.source, middle.source, right.source);
            let help = format!("{help}, or put parentheses around the comparison that is meant as a Boolean");
            return Err(input.since(start).advise("comparisons cannot be chained", help));
        }
        left = Expr::new(Kind::Binary(operator, Box::new(left), Box::new(right), tokens), input.since(start));
    }
    Ok(left)
}

/// The error for `a <=> b`.
fn equivalence(input: &mut Cursor, left: &Expr, structs: Structs) -> syn::Error {
    let start = input.position;
    input.position += 3;
    let tokens = input.since(start);
    let side = |side: &Expr| match side.kind {
        Kind::Binary(..) => format!("({})", side.source),
        _ => side.source.to_string(),
    };
    let right = binary(input, IMPLICATION, structs).map_or("…".to_owned(), |right| side(&right));
    tokens.advise(format!("`{tokens}` is not an operator"), format!("write `{} == {right}`", side(left)))
}

/// Whether an operator comes next that continues an expression, and cannot start one.
pub fn at_infix(input: &Cursor) -> bool {
    let is_prefix = |symbol: &str| ["-", "*", "&", "|"].contains(&symbol);
    OPERATORS.iter().any(|(symbol, ..)| !is_prefix(symbol) && input.at(symbol))
        || [".", "?"].iter().any(|symbol| input.at(symbol))
        || ["in", "as"].iter().any(|word| input.at_word(word))
}

fn operator(input: &mut Cursor) -> Result<Option<(Operator, u8)>> {
    let start = input.position;
    if input.at(";") || input.at(",") {
        return Ok(None);
    }
    if input.eat_word("in") {
        return Ok(Some((Operator::In, COMPARISON)));
    }
    if let Some((wrong, right)) =
        MISSPELLINGS.iter().find(|(wrong, _)| input.eat(wrong) || input.eat_word(wrong))
    {
        return Err(input
            .since(start)
            .advise(format!("`{wrong}` is not an operator"), format!("write `{right}`")));
    }
    if let Some(&(_, operator, precedence)) = OPERATORS.iter().find(|(symbol, ..)| input.eat(symbol)) {
        return Ok(Some((operator, precedence)));
    }
    if input.eat("=") {
        return Err(input.since(start).advise("a model has no assignment", "write `==` to require equality"));
    }
    Ok(None)
}

fn range(input: &mut Cursor, start: usize, first: Option<Expr>, structs: Structs) -> Result<Expr> {
    let inclusive = input.eat("..=");
    if !inclusive {
        input.eat("..");
    }
    let before_block = structs == Structs::Forbidden && input.at_group(Delimiter::Brace);
    let open = input.is_empty()
        || [";", ",", "||", "&&", "=>"].iter().any(|next| input.at(next))
        || input.at_word("for")
        || before_block;
    let end = if open && !inclusive { None } else { Some(Box::new(binary(input, RANGE + 1, structs)?)) };
    Ok(Expr::new(Kind::Range { start: first.map(Box::new), end, inclusive }, input.since(start)))
}

pub fn unary(input: &mut Cursor, structs: Structs) -> Result<Expr> {
    let start = input.position;
    let kind = if input.eat("-") {
        Kind::Negate(Box::new(unary(input, structs)?))
    } else if input.eat("!") {
        Kind::Not(Box::new(unary(input, structs)?))
    } else if input.eat("*") || input.eat("&") {
        input.eat_word("mut");
        Kind::Prefix(input.since(start), Box::new(unary(input, structs)?))
    } else {
        return postfix(input, structs);
    };
    Ok(Expr::new(kind, input.since(start)))
}

fn postfix(input: &mut Cursor, structs: Structs) -> Result<Expr> {
    let start = input.position;
    let mut base = Expr::new(primary(input, structs)?, input.since(start));
    loop {
        let before = input.position;
        let kind = if let Some(mut inner) = input.group(Delimiter::Bracket) {
            let index = expr(&mut inner)?;
            if inner.at(",") {
                let help = format!("give each subscript its own brackets, as in `{}[i][j]`", base.source);
                return Err(input.since(before).advise("subscripts are not separated by commas", help));
            }
            inner.finish("`]`")?;
            Kind::Index(Box::new(base), Box::new(index))
        } else if let Some(mut inner) = input.group(Delimiter::Parenthesis) {
            if let Some(error) = foreign_generator(&base, &input.since(before), &input.since(start)) {
                return Err(error);
            }
            Kind::Call(Box::new(base), items(&mut inner))
        } else if input.eat("?") {
            Kind::Postfix(Box::new(base), input.since(before))
        } else if !input.at("..") && input.eat(".") {
            if !matches!(input.peek(), Some(TokenTree::Ident(_) | TokenTree::Literal(_))) {
                return Err(input.expected("a field or a method"));
            }
            input.position += 1;
            if input.eat("::") {
                input.skip_angles();
            }
            input.group(Delimiter::Parenthesis);
            Kind::Postfix(Box::new(base), input.since(before))
        } else {
            return Ok(base);
        };
        base = Expr::new(kind, input.since(start));
    }
}

/// The error for MiniZinc's `sum(i in 0..3)(x[i])`, if `head` and `item` are its two parts.
fn foreign_generator(head: &Expr, item: &Source, whole: &Source) -> Option<syn::Error> {
    let ([TokenTree::Ident(name), TokenTree::Group(ranges)], [TokenTree::Group(item)]) =
        (head.source.tokens(), item.tokens())
    else {
        return None;
    };
    let function = match name.to_string().as_str() {
        "forall" => "all".to_owned(),
        "exists" => "any".to_owned(),
        name @ ("sum" | "count" | "min" | "max" | "all" | "any") => name.to_owned(),
        _ => return None,
    };
    let (mut clauses, mut names) = (String::new(), Vec::new());
    for part in Cursor::inside(ranges).parts() {
        let mut part = Cursor::new(part);
        names.push(part.until(|rest| rest.at_word("in")));
        if part.eat_word("in") {
            let range = part.until(|rest| rest.at_word("where"));
            clauses.extend(names.drain(..).map(|name| format!(" for {name} in {range}")));
            if part.eat_word("where") {
                clauses += &format!(" if {}", part.until(|_| false));
            }
        }
    }
    let help = format!("write `{function}({}{clauses})`", Source::new(item.stream()));
    (!clauses.is_empty()).then(|| whole.advise("a generator has its item first, and then its loops", help))
}

fn primary(input: &mut Cursor, structs: Structs) -> Result<Kind> {
    let start = input.position;
    match input.peek().cloned() {
        Some(TokenTree::Literal(token)) => {
            input.position += 1;
            Ok(literal(token))
        }
        Some(TokenTree::Group(group)) => {
            input.position += 1;
            grouped(group.delimiter(), Cursor::inside(&group))
        }
        _ if input.at("|")
            || ["move", "return", "break", "continue"].iter().any(|word| input.at_word(word)) =>
        {
            input.until(|rest| rest.at(";"));
            Ok(Kind::Rust)
        }
        _ if input.eat_word("true") => Ok(Kind::Bool(true)),
        _ if input.eat_word("false") => Ok(Kind::Bool(false)),
        _ if input.eat_word("_") => Ok(Kind::Wildcard),
        _ if input.eat_word("if") => conditional(input),
        _ if input.eat_word("match") => {
            let mut whole = input.clone();
            input.until(|rest| rest.at_group(Delimiter::Brace));
            // The scrutinee may have braces of its own.
            let parsed = selection(&mut whole, arm_value).inspect(|_| input.position = whole.position - 1);
            input.group(Delimiter::Brace).ok_or_else(|| input.expected("the arms of the `match`"))?;
            Ok(Kind::Match(parsed.map(Box::new)))
        }
        _ if ["unsafe", "const", "loop"].iter().any(|word| input.eat_word(word)) => {
            input.until(|rest| rest.at_group(Delimiter::Brace));
            input.group(Delimiter::Brace).map(|_| Kind::Rust).ok_or_else(|| input.expected("a block"))
        }
        _ if ["for", "in", "let", "else", "while", "fn"].iter().any(|word| input.at_word(word)) => {
            Err(input.expected("an expression"))
        }
        first => {
            path(input)?;
            let is_macro = input.at("!") && matches!(input.peek_at(1), Some(TokenTree::Group(_)));
            if is_macro {
                input.position += 2;
            } else if structs == Structs::Allowed {
                input.group(Delimiter::Brace);
            }
            Ok(match first {
                Some(TokenTree::Ident(name)) if input.position == start + 1 => Kind::Name(name, None),
                _ => Kind::Rust,
            })
        }
    }
}

fn path(input: &mut Cursor) -> Result<()> {
    input.eat("::");
    loop {
        if input.at("<") {
            input.skip_angles();
        } else if input.ident().is_none() {
            return Err(input.expected("an expression"));
        }
        if !input.eat("::") {
            return Ok(());
        }
    }
}

fn literal(token: Literal) -> Kind {
    match Lit::new(token) {
        Lit::Int(int) if int.suffix().starts_with('f') => Kind::Float,
        Lit::Int(int) => Kind::Integer(int.base10_parse().unwrap_or(i128::MAX)),
        Lit::Float(_) => Kind::Float,
        Lit::Str(text) => Kind::Text(text.value()),
        _ => Kind::Rust,
    }
}

fn grouped(delimiter: Delimiter, mut inner: Cursor) -> Result<Kind> {
    // `[value; length]` is Rust's.
    if delimiter == Delimiter::Brace || inner.has_semicolon() {
        return Ok(Kind::Rust);
    }
    let mut items = match items(&mut inner) {
        Err(_) if delimiter == Delimiter::None => return Ok(Kind::Rust),
        items => items?,
    };
    let sole = items.len() == 1 && items[0].source.tokens().len() == inner.position;
    Ok(match delimiter {
        Delimiter::Bracket if sole && matches!(items[0].kind, Kind::Generator(..)) && inner.position > 1 => {
            items.remove(0).kind
        }
        Delimiter::Bracket => Kind::List(items),
        Delimiter::None if sole && inner.position == 1 => items.remove(0).kind,
        _ if sole => Kind::Paren(Box::new(items.remove(0))),
        _ => Kind::Tuple(items),
    })
}

/// Expressions between commas, or one generator.
pub fn items(input: &mut Cursor) -> Result<Vec<Expr>> {
    let mut items = Vec::new();
    while !input.is_empty() {
        let start = input.position;
        let item = expr(input)?;
        if input.at_word("for") {
            let generator = Expr::new(Kind::Generator(Box::new(item), clauses(input)?), input.since(start));
            if !items.is_empty() || input.eat(",") && !input.is_empty() {
                let help = format!("write `[{}]`", generator.source);
                return Err(generator
                    .source
                    .advise("a generator beside other items needs its own brackets", help));
            }
            input.finish("`for`, `if` or the end of the generator")?;
            return Ok(vec![generator]);
        }
        items.push(item);
        if !input.eat(",") {
            input.finish("an operator or `,`")?;
        }
    }
    Ok(items)
}

fn clauses(input: &mut Cursor) -> Result<Vec<Clause>> {
    let mut clauses = Vec::new();
    loop {
        if input.eat_word("for") {
            clauses.push(Clause::For(loop_header(input)?));
        } else if input.eat_word("if") {
            clauses.push(Clause::If(expr(input)?));
        } else {
            return Ok(clauses);
        }
    }
}

/// What follows `for`.
pub fn loop_header(input: &mut Cursor) -> Result<Loop> {
    let pattern = pattern(input.until(|rest| rest.at_word("in") || rest.at(";")));
    if pattern.source.tokens().is_empty() || !input.eat_word("in") {
        return Err(pattern
            .source
            .advise("expected `for pattern in iterator`", "write it as in `for i in 0..n`"));
    }
    Ok(Loop { pattern, iterator: header(input)?, symbols: Vec::new(), over_values: false })
}

/// What follows `if` in an expression. With `if let` or without `else`, it can only be Rust.
fn conditional(input: &mut Cursor) -> Result<Kind> {
    let start = input.position - 1;
    let condition = if input.at_word("let") {
        input.until(|rest| rest.at_group(Delimiter::Brace));
        None
    } else {
        Some(header(input)?)
    };
    let then = branch(input)?;
    if !input.eat_word("else") {
        return Err(input
            .since(start)
            .advise("this `if` has no value without an `else`", "add `else { 0 }`"));
    }
    let before = input.position;
    let otherwise = if input.eat_word("if") {
        Expr::new(conditional(input)?, input.since(before))
    } else {
        branch(input)?
    };
    Ok(condition
        .map_or(Kind::Rust, |condition| Kind::If(Box::new(condition), Box::new(then), Box::new(otherwise))))
}

/// One block of a conditional: a model expression, or else plain Rust.
fn branch(input: &mut Cursor) -> Result<Expr> {
    let start = input.position;
    let mut inner = input.group(Delimiter::Brace).ok_or_else(|| input.expected("`{`"))?;
    if inner.has_semicolon() {
        return Ok(Expr::new(Kind::Rust, input.since(start)));
    }
    let value = expr(&mut inner)?;
    inner.finish("an operator or `}`")?;
    Ok(value)
}

/// What follows `match`. `body` parses what follows each `=>`, with its comma.
pub fn selection<B>(input: &mut Cursor, mut body: impl FnMut(&mut Cursor) -> Result<B>) -> Result<Match<B>> {
    let scrutinee = header(input)?;
    let mut inner = input.group(Delimiter::Brace).ok_or_else(|| input.expected("the arms of the `match`"))?;
    let mut arms = Vec::new();
    while !inner.is_empty() {
        let mut bound = pattern(inner.until(|rest| rest.at("=>") || rest.at_word("if") || rest.at(";")));
        let guard = if !inner.eat_word("if") {
            None
        } else if inner.at_word("let") {
            let source = inner.until(|rest| rest.at("=>"));
            let mut binding = Cursor::new(source.slice(1..source.tokens().len()));
            bound.names.extend(pattern(binding.until(|rest| rest.at("="))).names);
            Some(Expr::new(Kind::Rust, source))
        } else {
            Some(binary(&mut inner, IMPLICATION + 1, Structs::Allowed)?)
        };
        if bound.source.tokens().is_empty() || !inner.eat("=>") {
            return Err(inner.expected("a pattern and `=>`"));
        }
        arms.push(Arm { pattern: bound, guard, body: body(&mut inner)? });
    }
    Ok(Match { scrutinee, arms })
}

fn arm_value(input: &mut Cursor) -> Result<Expr> {
    let has_block = ["if", "match"].iter().any(|word| input.at_word(word));
    let value = if input.at_group(Delimiter::Brace) {
        let value = branch(input)?;
        input.eat(",");
        return Ok(value);
    } else if input.at("|") || ["move", "return", "break", "continue"].iter().any(|word| input.at_word(word))
    {
        Expr::new(Kind::Rust, input.until_comma())
    } else {
        expr(input)?
    };
    if !input.eat(",") && !has_block {
        input.finish("an operator or `,`")?;
    }
    Ok(value)
}
