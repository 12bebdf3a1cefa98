//! Reads the plain Rust in a model, to find where it compares variables as handles.
//!
//! It follows variables through names, subscripts, patterns and the usual methods of lists and iterators, and
//! reports only what is certain. A comparison whose outcome is stated is a mistake, and any other a doubt. Where it
//! loses track of the variables, the expansion vets the code's value instead.

use std::mem::{replace, take};

use proc_macro2::{Delimiter, Ident, TokenTree};

use super::{
    advice::{Doubt, Method, method_advice, operator_advice},
    scope::Scope,
};
use crate::{
    parse::Cursor,
    source::Source,
    tree::{Holding, Symbol, Type},
};

/// Methods whose result holds what the receiver holds.
const KEEPING: &str = "iter into_iter iter_mut copied cloned clone to_owned to_vec as_slice as_ref rev skip take \
    step_by peekable collect unwrap expect unwrap_or chain cycle by_ref filter skip_while take_while inspect drain";
/// Methods that give one item.
const PICKING: &str = "first last next next_back nth get pop find remove swap_remove reduce max_by_key min_by_key \
    max_by min_by";
/// Methods whose closure takes items, and selects among them.
const SELECTING: &str =
    "filter find position rposition filter_map find_map skip_while take_while retain partition";
/// The other methods whose closure takes items, and nothing else.
const VISITING: &str = "all any map flat_map for_each inspect reduce";
const KEYWORDS: &str = "let for if else match while loop return break unsafe const in mut";

fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

#[derive(Default)]
pub struct Reader<'a> {
    pub scope: Option<&'a Scope>,
    /// The names that the code binds itself, innermost last.
    pub locals: Vec<(Ident, Holding)>,
    /// What to write instead of a comparison here.
    pub advice: Option<String>,
    /// Whether the value of the whole code is stated, and whether the part at hand selects within it.
    pub is_stated: bool,
    pub selects: bool,
    pub in_filter: bool,
    /// Those of the whole model, and where the ones about this code start.
    pub doubts: Vec<Doubt>,
    pub first_doubt: usize,
    pub mistake: Option<syn::Error>,
    /// Of the calls that hand a single variable to code that is out of sight, the most arguments of one that hold
    /// variables. With one, that code has nothing to compare it with but the keys of a map or a set.
    pub keys: usize,
    /// Whether the code has an assertion, which may compare handles as it likes.
    pub asserts: bool,
}

impl<'a> Reader<'a> {
    fn report(&mut self, code: &Source, help: String, is_mistake: bool) {
        let doubt = Doubt { code: code.clone(), help };
        if is_mistake { _ = self.mistake.get_or_insert(doubt.error()) } else { self.doubts.push(doubt) }
    }

    fn states(&self) -> bool {
        self.is_stated && !self.selects
    }

    fn selecting(&mut self, read: impl FnOnce(&mut Self) -> Holding) -> Holding {
        let (outer, value) = (replace(&mut self.selects, true), read(self));
        self.selects = outer;
        value
    }

    fn hand_on<'h>(&mut self, arguments: impl Iterator<Item = &'h Holding> + Clone) {
        if arguments.clone().any(Holding::is_handle) {
            self.keys = self.keys.max(arguments.filter(|holds| holds.compares_handles()).count());
        }
    }

    /// The name of the model that this code is, if it is one.
    pub fn symbol(&self, code: &Source) -> Option<&'a Symbol> {
        let ([TokenTree::Ident(name)], Some(scope)) = (code.tokens(), self.scope) else { return None };
        Some(&scope.symbols[scope.find(name)?]).filter(|_| self.locals.iter().all(|(local, _)| local != name))
    }

    /// Reads statements and expressions, and returns what the last holds.
    pub fn code(&mut self, source: Source) -> Holding {
        let (mut input, mark, mut last) = (Cursor::new(source), self.locals.len(), Holding::Unknown);
        while !input.is_empty() {
            let start = input.position;
            last = self.statement(&mut input);
            input.position = input.position.max(start + 1);
        }
        self.locals.truncate(mark);
        last
    }

    fn statement(&mut self, input: &mut Cursor) -> Holding {
        let is_loop = input.eat_word("for");
        if is_loop || input.eat_word("let") {
            let bound = input.until(|rest| rest.at("=") || rest.at(";") || rest.at_word("in"));
            _ = input.eat("=") || input.eat_word("in");
            let value = self.selecting(|reader| reader.expression(input));
            let mark = self.locals.len();
            self.locals.extend(if is_loop { value.item() } else { value }.destructure(&bound));
            if input.at_group(Delimiter::Brace) {
                self.operand(input);
                self.locals.truncate(mark);
            }
        } else if input.eat_word("if") || input.eat_word("while") {
            self.selecting(|reader| reader.expression(input));
        } else if input.eat_word("fn") || input.eat_word("match") {
            input.until(|rest| rest.at_group(Delimiter::Brace));
            input.group(Delimiter::Brace);
        } else {
            return self.expression(input);
        }
        Holding::Unknown
    }

    fn expression(&mut self, input: &mut Cursor) -> Holding {
        let (mut start, mut left) = (input.position, self.operand(input));
        let mut whole = left.clone();
        while input.position > start && !input.at("=>") && !input.at("->") {
            let (first, is_shift) = (input.since(start), input.eat("<<") || input.eat(">>"));
            let mut comparisons =
                [("==", "eq"), ("!=", "ne"), ("<=", "le"), (">=", "ge"), ("<", "lt"), (">", "gt")].iter();
            if let Some(&(_, function)) = comparisons.find(|(symbol, _)| !is_shift && input.eat(symbol)) {
                let (middle, right) = (input.position, self.operand(input));
                // A filter may set one of a declaration's variables apart from the others.
                let is_akin = left.origin().is_some() && left.origin() == right.origin();
                let is_meant = self.in_filter && function == "ne" && is_akin;
                if (left.compares_handles() || right.compares_handles()) && !is_meant {
                    let is_lists = matches!((&left, &right), (Holding::Items(_), Holding::Items(_)));
                    let help = self.advice.clone().unwrap_or_else(|| operator_advice(function, is_lists));
                    // Between two declared names the outcome is known from the text, so it selects nothing.
                    let is_declared = |side| self.symbol(side).is_some_and(|name| name.is_variable);
                    let is_known = is_declared(&first) && is_declared(&input.since(middle));
                    let is_mistake = is_known && (self.is_stated || !is_among(function, "eq ne"));
                    self.report(&input.since(start), help, is_mistake || self.states());
                }
                left = Holding::Unknown;
            } else if is_shift
                || ["&&", "||", "+", "-", "*", "/", "%", "&", "|", "^"].iter().any(|symbol| input.eat(symbol))
            {
                (start, left) = (input.position, self.operand(input));
            } else {
                break;
            }
            whole = Holding::Unknown;
        }
        whole
    }

    fn operand(&mut self, input: &mut Cursor) -> Holding {
        let start = input.position;
        while ["&", "*", "!"].iter().any(|prefix| input.eat(prefix)) || input.eat_word("mut") {}
        let holds = match input.peek().cloned() {
            _ if input.at("|") || input.at_word("move") => return self.closure(input, &[]),
            Some(TokenTree::Ident(word)) if is_among(&word.to_string(), KEYWORDS) => return Holding::Unknown,
            Some(TokenTree::Ident(name)) => self.path(input, &name),
            Some(TokenTree::Group(group)) => {
                input.position += 1;
                match group.delimiter() {
                    Delimiter::Brace => self.code(Source::new(group.stream())),
                    delimiter => collected(delimiter, self.items(Cursor::inside(&group))),
                }
            }
            Some(TokenTree::Literal(_)) => {
                input.position += 1;
                Holding::Unknown
            }
            _ => return Holding::Unknown,
        };
        self.suffixes(input, start, holds)
    }

    fn items(&mut self, input: Cursor) -> Vec<Holding> {
        input.parts().into_iter().map(|part| self.code(part)).collect()
    }

    /// A name, a path, a call or a macro.
    fn path(&mut self, input: &mut Cursor, name: &Ident) -> Holding {
        let start = input.position;
        input.position += 1;
        while input.eat("::") {
            input.skip_angles();
            input.ident();
        }
        let path = input.since(start);
        if let Some(TokenTree::Group(arguments)) = input.peek_at(1).cloned().filter(|_| input.at("!")) {
            input.position += 2;
            if name.to_string().contains("assert") || name == "matches" {
                self.asserts |= name != "matches";
                return Holding::Unknown;
            }
            let items = self.items(Cursor::inside(&arguments));
            if name == "vec" {
                return collected(Delimiter::Bracket, items);
            }
            self.hand_on(items.iter());
        } else if let Some(arguments) = input.group(Delimiter::Parenthesis) {
            let arguments = self.items(arguments);
            self.call(&path, &arguments, &input.since(start));
        } else if path.tokens().len() == 1 {
            let local = self.locals.iter().rev().find(|(local, _)| local == name).map(|(_, holds)| holds);
            return local.or_else(|| Some(&self.symbol(&path)?.holds)).cloned().unwrap_or_default();
        }
        Holding::Unknown
    }

    /// Takes in a call of the function at `path`.
    pub fn call(&mut self, path: &Source, arguments: &[Holding], whole: &Source) {
        self.hand_on(arguments.iter());
        let name = path.tokens().last().map(ToString::to_string).unwrap_or_default();
        // The builder's `max` takes one list.
        if matches!(arguments, [a, b] if a.is_handle() && b.is_handle()) && is_among(&name, "min max") {
            let operands = whole.slice(path.tokens().len()..whole.tokens().len());
            self.report(whole, format!("write `{name}{operands}` in the model"), true);
        }
    }

    /// Reads a closure whose parameters hold these, and returns what its value holds.
    fn closure(&mut self, input: &mut Cursor, parameters: &[Holding]) -> Holding {
        input.eat_word("move");
        input.eat("|");
        let (mark, patterns) = (self.locals.len(), Cursor::new(input.until(|rest| rest.at("|"))).parts());
        input.eat("|");
        for (position, bound) in patterns.iter().enumerate() {
            self.locals.extend(parameters.get(position).cloned().unwrap_or_default().destructure(bound));
        }
        if input.at("->") {
            input.until(|rest| rest.at_group(Delimiter::Brace));
        }
        let value = self.code(input.until(|rest| rest.at(";")));
        self.locals.truncate(mark);
        // Only a caller that supplies the arguments gets the value; to any other this is a closure.
        if parameters.is_empty() { Holding::Unknown } else { value }
    }

    /// Subscripts, fields and methods, after an operand that began at `start`.
    pub fn suffixes(&mut self, input: &mut Cursor, start: usize, mut holds: Holding) -> Holding {
        loop {
            let receiver = input.since(start);
            if let Some(mut subscript) = input.group(Delimiter::Bracket) {
                let key = self.code(subscript.clone().until(|_| false));
                self.hand_on([&key].into_iter());
                subscript.until(|rest| rest.at(".."));
                holds = if subscript.is_empty() { holds.item() } else { holds };
            } else if !input.at("..") && input.eat(".") {
                let Some(name) = input.peek().map(ToString::to_string) else { return Holding::Unknown };
                input.position += 1;
                if input.eat("::") {
                    input.skip_angles();
                }
                holds = match (input.group(Delimiter::Parenthesis), holds, name.as_str()) {
                    (Some(arguments), holds, _) => {
                        let (arguments, whole) = (arguments.parts(), input.since(start));
                        self.method(&Method { receiver, name, arguments, whole }, holds)
                    }
                    (None, Holding::Pair(part, _), "0") | (None, Holding::Pair(_, part), "1") => {
                        (*part).clone()
                    }
                    _ => Holding::Unknown,
                };
            } else if !input.eat("?") {
                return holds;
            }
        }
    }

    fn method(&mut self, call: &Method, holds: Holding) -> Holding {
        let (name, item) = (call.name.as_str(), holds.item());
        let visits = name.contains("_by") && !name.starts_with("dedup") || is_among(name, VISITING);
        let parameters = match name {
            "fold" => [Holding::Unknown, item.clone()],
            _ if visits || is_among(name, SELECTING) => [item.clone(), item.clone()],
            _ => Default::default(),
        };
        let arguments: Vec<Holding> =
            call.arguments.iter().map(|part| self.argument(call, part, &parameters)).collect();
        let last = arguments.last().cloned().unwrap_or_default();
        self.examine(call, &holds, &last);
        match name {
            "enumerate" => Holding::pair(Holding::Unknown, item).nested(1),
            "zip" => Holding::pair(item, last.item()).nested(1),
            "windows" | "chunks" | "chunks_exact" => holds.nested(1),
            "flatten" | "concat" if matches!(item, Holding::Items(_)) => item,
            "values" | "into_values" if let Holding::Pair(_, value) = &item => {
                Holding::clone(value).nested(1)
            }
            "flat_map" => last,
            "map" => last.nested(1),
            _ if is_among(name, KEEPING) => holds,
            _ if is_among(name, PICKING) => {
                self.hand_on(arguments.iter());
                item
            }
            _ => {
                let receiver =
                    Some(&holds).filter(|holds| holds.is_handle() && !is_among(name, "is_some is_none"));
                self.hand_on(arguments.iter().chain(receiver));
                Holding::Unknown
            }
        }
    }

    /// Reports a method that compares the handles in its receiver, or in its `last` argument.
    fn examine(&mut self, call: &Method, receiver: &Holding, last: &Holding) {
        let (name, list) = (call.name.as_str(), call.list());
        let verb = name.split('_').next().unwrap_or(name);
        let is_set = |code: &Source| ["HashSet", "BTreeSet"].iter().any(|set| code.to_string().contains(set));
        let made = self.symbol(&call.receiver).filter(|symbol| symbol.ty == Type::Opaque);
        let made_by = made.and_then(|symbol| symbol.code.as_ref());
        let reducer = call.arguments.last().and_then(|last| last.tokens().last()).map(ToString::to_string);
        let advice = match name {
            // A list that is sorted to rid it of duplicates is in no order that matters.
            _ if verb == "dedup" => return self.doubts.retain(|doubt| !doubt.sorts(&list)),
            "count" if self.states() && self.doubts.len() > self.first_doubt => {
                return self.mistake = self.doubts.pop().map(Doubt::error);
            }
            _ if name.contains("_by_") => method_advice(verb, &list, "").filter(|_| last.compares_handles()),
            "contains" if !self.states() && made_by.is_some_and(is_set) => None,
            "contains" if last.compares_handles() && (!receiver.compares_handles() || made_by.is_some()) => {
                let is_literal = matches!(call.receiver.tokens(), [TokenTree::Group(_)]);
                let help = format!("write `any(item == {} for item in {list})`", call.argument());
                return self.report(&call.whole, help, is_literal && self.states());
            }
            _ if !receiver.compares_handles() => None,
            "sum" => {
                let message = "Rust's `sum` does not apply to variables, which have no values yet";
                return self.mistake = Some(call.whole.advise(message, format!("write `sum({list})`")));
            }
            "len" if is_set(&call.receiver) => {
                Some("write `all_different(list)` or `nvalue(list, count)`".to_owned())
            }
            "reduce" | "fold" => reducer.and_then(|reducer| method_advice(&reducer, &list, "")),
            _ if matches!(receiver, Holding::Items(_)) => method_advice(name, &list, &call.argument()),
            _ => method_advice(name, &format!("{}, {}", call.receiver, call.argument()), ""),
        };
        if let Some(help) = advice {
            let gives_extreme = is_among(verb, "min max clamp reduce fold");
            self.report(&call.whole, help, gives_extreme || self.states() && verb != "sort");
        }
    }

    fn argument(&mut self, call: &Method, argument: &Source, parameters: &[Holding]) -> Holding {
        let mut input = Cursor::new(argument.clone());
        if !input.at("|") && !input.at_word("move") {
            return self.code(argument.clone());
        }
        let advice = call.generator(input.clone()).or_else(|| self.advice.clone());
        let outer = (replace(&mut self.advice, advice), replace(&mut self.in_filter, call.name == "filter"));
        let (keys, mut read) =
            (take(&mut self.keys), |reader: &mut Self| reader.closure(&mut input, parameters));
        let selects = is_among(&call.name, SELECTING) || call.name.starts_with("sort");
        let value = if selects { self.selecting(read) } else { read(self) };
        if let Some(help) = self.advice.clone().filter(|_| self.keys > 1 && self.in_filter) {
            // Its test runs only when the items are drawn, which is after the vetting.
            self.report(argument, help, false);
        }
        ((self.advice, self.in_filter), self.keys) = (outer, self.keys.max(keys));
        value
    }
}

/// What a list, a tuple or parentheses with these items hold.
fn collected(delimiter: Delimiter, items: Vec<Holding>) -> Holding {
    match (delimiter, &items[..]) {
        (Delimiter::Bracket, [first, ..]) => first.clone().nested(1),
        (_, [only]) => only.clone(),
        (_, [first, second]) => Holding::pair(first.clone(), second.clone()),
        _ => Holding::Unknown,
    }
}
