//! `var`, and the variable parameters of a predicate.

use proc_macro2::{Delimiter, Ident, TokenTree};
use quote::ToTokens;
use syn::Result;

use super::{
    cursor::Cursor,
    expr::{expr, items, loop_header},
};
use crate::{
    source::Source,
    tree::{Axis, Declared, Domain, Expr, Parameter, Scalar, StatementKind},
};

/// An array's type has a bit for each.
const MAX_AXES: usize = 32;

/// Names that are taken for a type of integers, or for one that a model does not have.
const NO_ENUMS: &str =
    "i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize int f32 f64 float str String char";

/// What follows `var`.
pub fn declaration(input: &mut Cursor) -> Result<StatementKind> {
    let start = input.position;
    let mut declared = Vec::new();
    loop {
        let name = if input.at_word("in") { None } else { input.ident() };
        let name = name.ok_or_else(|| input.expected("the name of a variable"))?;
        syn::parse2::<Ident>(TokenTree::from(name.clone()).into())?;
        let mut axes = Vec::new();
        while let Some(axis) = axis(input)? {
            axes.push(axis);
        }
        if axes.len() > MAX_AXES {
            return Err(input.since(start).error(format!("an array has at most {MAX_AXES} dimensions")));
        }
        declared.push(Declared { name, axes, symbol: 0 });
        if !input.eat(",") {
            break;
        }
    }
    let names = input.since(start);
    let domain = domain(input)?.ok_or_else(|| {
        let help = format!("write `var {names} in 0..=9;` for integers, or `var {names}: bool;`");
        names.advise("a variable needs a domain", help)
    })?;
    Ok(StatementKind::Var { declared, domain })
}

fn axis(input: &mut Cursor) -> Result<Option<Axis>> {
    let has_loop = |inner: &Cursor| {
        let mut rest = inner.clone();
        rest.until(|rest| rest.at_word("in") || rest.at_word("if"));
        rest.at_word("in")
    };
    if let Some(mut inner) = input.group(Delimiter::Bracket) {
        let axis = if has_loop(&inner) {
            Axis::Named(loop_header(&mut inner)?)
        } else {
            Axis::Size(expr(&mut inner)?)
        };
        inner.finish("`]`: each size has its own brackets, as in `var g[rows][columns]`")?;
        return Ok(Some(axis));
    }
    let Some(mut inner) = input.group(Delimiter::Brace) else { return Ok(None) };
    if !has_loop(&inner) {
        let keys = input.since(input.position - 1);
        return Err(
            keys.advise("these keys have no name", format!("write `{{key in {}}}`", inner.until(|_| false)))
        );
    }
    let mut header = loop_header(&mut inner)?;
    inner.finish("`}`: each dimension has its own braces, as in `var x{a in these}{b in those}`")?;
    let key_type = split_type(&mut header.pattern.source);
    Ok(Some(Axis::Keyed(header, key_type.map(ToTokens::into_token_stream))))
}

/// Takes the `: Type` off a pattern.
pub fn split_type(pattern: &mut Source) -> Option<Source> {
    let mut input = Cursor::new(pattern.clone());
    while !input.is_empty() && (!input.at(":") || input.at("::")) {
        input.position += if input.at("::") { 2 } else { 1 };
    }
    *pattern = input.since(0);
    input.eat(":").then(|| input.until(|_| false))
}

fn domain(input: &mut Cursor) -> Result<Option<Domain>> {
    if input.eat_word("in") {
        return Ok(Some(Domain::Integers(expr(input)?)));
    }
    if !input.eat(":") {
        return Ok(None);
    }
    if input.eat_word("bool") {
        return Ok(Some(Domain::Booleans));
    }
    let start = input.position;
    if input.eat_word("set") {
        if !input.eat_word("of") {
            return Err(input
                .since(start)
                .advise("a set needs the values that it may hold", "write it as in `set of 0..n`"));
        }
        return Ok(Some(Domain::Subsets(expr(input)?)));
    }
    let is_optional = input.eat_word("optional");
    if input.eat_word("task") || is_optional {
        return tasks(input, start, is_optional).map(Some);
    }
    if input.eat_word("routes") {
        let counts = input.group(Delimiter::Parenthesis).map(|mut inner| items(&mut inner)).transpose()?;
        let Some(Ok([vehicles, places])) = counts.map(<[Expr; 2]>::try_from) else {
            let message = "routes need the number of vehicles, and that of places with the depot";
            return Err(input.since(start).advise(message, "write it as in `routes(3, places.len())`"));
        };
        return Ok(Some(Domain::Routes { vehicles, places }));
    }
    if input.eat_word("tours") {
        match input.group(Delimiter::Parenthesis).map(|mut inner| items(&mut inner)).transpose()? {
            Some(mut fleet) if fleet.len() == 1 => return Ok(Some(Domain::Tours(fleet.remove(0)))),
            Some(_) => {
                return Err(input
                    .since(start)
                    .advise("tours need one fleet", "write it as in `tours(&fleet)`"));
            }
            // It is a type of the user's.
            None => input.position = start,
        }
    }
    let Some(enumeration) = enumeration(input) else { return Ok(None) };
    Ok(Some(Domain::Variants(enumeration, input.eat_word("in").then(|| expr(input)).transpose()?)))
}

/// What follows `task`, in a type that began at `start`.
fn tasks(input: &mut Cursor, start: usize, is_optional: bool) -> Result<Domain> {
    if input.since(start).tokens().len() == usize::from(is_optional) {
        return Err(input.expected("`task`"));
    }
    let mut inner = input.group(Delimiter::Parenthesis);
    let durations = inner.as_mut().map(expr).transpose()?;
    let calendar = inner.as_mut().and_then(|inner| inner.eat(",").then(|| expr(inner))).transpose()?;
    inner.map_or(Ok(()), |mut inner| {
        inner.eat(",");
        inner.finish("`)`")
    })?;
    if !input.eat_word("in") {
        let written = input.since(start);
        return Err(written.advise(
            "a task needs the times within which it runs",
            format!("write it as in `{written} in 0..=horizon`"),
        ));
    }
    Ok(Domain::Tasks { is_optional, durations, calendar, times: expr(input)? })
}

/// The path of a type that may be an enum.
fn enumeration(input: &mut Cursor) -> Option<Source> {
    let start = input.position;
    if input.group(Delimiter::None).is_none() {
        input.eat("::");
        while input.ident().is_some() && input.eat("::") {}
    }
    let path = input.since(start);
    let text = path.to_string();
    (!text.is_empty() && !NO_ENUMS.split(' ').any(|name| name == text)).then_some(path)
}

/// What follows `var` in a list of parameters.
pub fn variable_parameter(input: &mut Cursor) -> Result<Parameter> {
    let name = input.ident().ok_or_else(|| input.expected("a name"))?;
    let mut rank = 0;
    while let Some(size) = input.group(Delimiter::Bracket) {
        size.finish("`]`: a list parameter takes its size from the argument")?;
        rank += 1;
    }
    let (scalar, enumeration) = if !input.eat(":") {
        (Scalar::Expr, None)
    } else if input.eat_word("bool") {
        (Scalar::Condition, None)
    } else if input.eat_word("set") {
        (Scalar::Set, None)
    } else if input.eat_word("task") {
        (Scalar::Task, None)
    } else if input.eat_word("routes") {
        (Scalar::Routes, None)
    } else if input.eat_word("tours") {
        (Scalar::Tours, None)
    } else {
        let expected = input.expected("`bool`, `set`, `task`, `routes`, `tours` or an enum");
        (Scalar::Enum, Some(enumeration(input).ok_or(expected)?))
    };
    Ok(Parameter::Variable { name, scalar, rank, enumeration })
}
