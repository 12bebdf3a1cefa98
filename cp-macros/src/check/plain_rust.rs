//! Reads the plain Rust in a model, to find where it compares variables as handles.
//!
//! It follows variables through names, subscripts, patterns and the usual methods of lists and iterators, and
//! reports only what is certain. Where it loses track of them, the expansion vets the code's value instead.

use proc_macro2::{Delimiter, Ident, TokenTree};

use super::scope::Scope;
use crate::{
    parse::Cursor,
    source::Source,
    tree::{Holding, Symbol},
};

/// Methods whose result holds what the receiver holds.
const KEEPING: &str = "iter into_iter iter_mut copied cloned clone to_owned to_vec as_slice as_ref rev skip take \
    step_by peekable collect unwrap expect unwrap_or chain cycle by_ref filter skip_while take_while inspect drain";
/// Methods that give one item.
const PICKING: &str = "first last next next_back nth get pop find remove swap_remove reduce max_by_key min_by_key \
    max_by min_by";
/// Methods whose closure takes items, and nothing else.
const VISITING: &str = "all any filter find position rposition map flat_map filter_map find_map for_each skip_while \
    take_while inspect retain partition reduce";
const KEYWORDS: &str = "if else while loop return break unsafe const in mut";

fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

pub struct Reader<'a> {
    /// `None` where the model's names are out of reach.
    scope: Option<&'a Scope>,
    /// The names that the code binds itself, innermost last.
    locals: Vec<(Ident, Holding)>,
    /// What to write instead of a comparison here.
    advice: Option<String>,
    /// The first mistake.
    pub finding: Option<syn::Error>,
    /// Of the calls that hand a single variable to code that is out of sight, the most arguments of one that hold
    /// variables. With one, that code has nothing to compare it with but the keys of a map or a set.
    pub handed_on: usize,
    /// Whether the code chooses what is stated, as the condition of an `if` or a filter does.
    pub selects: bool,
    /// Inside the closure of a `filter`, the name of its list.
    filtered: Option<String>,
    /// Whether the code has an assertion, which may compare handles as it likes.
    pub asserts: bool,
}

impl<'a> Reader<'a> {
    pub fn new(scope: Option<&'a Scope>) -> Self {
        let (locals, advice, finding, filtered) = Default::default();
        Self { scope, locals, advice, finding, handed_on: 0, selects: false, filtered, asserts: false }
    }

    fn report(&mut self, code: &Source, help: &str) {
        let message =
            format!("`{code}` is plain Rust here, so it compares the variables' handles, not their values");
        self.finding.get_or_insert_with(|| code.advise(message, help));
    }

    fn hand_on<'h>(&mut self, arguments: impl Iterator<Item = &'h Holding> + Clone) {
        if arguments.clone().any(Holding::is_handle) {
            self.handed_on = self.handed_on.max(arguments.filter(|holds| holds.compares_handles()).count());
        }
    }

    fn symbol(&self, name: &Ident) -> Option<&'a Symbol> {
        self.scope.and_then(|scope| Some(&scope.symbols[scope.find(name)?]))
    }

    /// Whether this is a name for what Rust code in the model has made, which may be a set of handles.
    fn is_rusts(&self, source: &Source) -> bool {
        let [TokenTree::Ident(name)] = source.tokens() else { return false };
        self.locals.iter().any(|(local, _)| local == name)
            || self.symbol(name).is_some_and(|symbol| symbol.made_by.is_some())
    }

    /// Whether a `!=` in a filter sets one of the list's own variables apart from the others.
    fn leaves_one_out(&self, comparison: &Source) -> bool {
        let Some(list) = &self.filtered else { return false };
        comparison.tokens().iter().any(|token| match token {
            TokenTree::Ident(name) if !self.locals.iter().any(|(local, _)| local == name) => {
                name == list
                    || self.symbol(name).is_some_and(|symbol| symbol.is_looped && symbol.holds.is_handle())
            }
            _ => false,
        })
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
            let value = if input.eat("=") || input.eat_word("in") {
                self.expression(input)
            } else {
                Holding::Unknown
            };
            let mark = self.locals.len();
            self.locals.extend(if is_loop { value.item() } else { value }.destructure(&bound));
            if input.at_group(Delimiter::Brace) {
                self.operand(input);
                self.locals.truncate(mark);
            }
        } else if input.eat_word("fn") {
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
            let is_shift = input.eat("<<") || input.eat(">>");
            let mut comparisons =
                [("==", "eq"), ("!=", "ne"), ("<=", "le"), (">=", "ge"), ("<", "lt"), (">", "gt")].iter();
            if let Some((_, function)) = comparisons.find(|(symbol, _)| !is_shift && input.eat(symbol)) {
                let right = self.operand(input);
                let is_meant = *function == "ne" && self.leaves_one_out(&input.since(start));
                if (left.compares_handles() || right.compares_handles()) && !is_meant {
                    let is_lists = matches!((&left, &right), (Holding::Items(_), Holding::Items(_)));
                    let help = self.advice.clone().unwrap_or_else(|| operator_advice(function, is_lists));
                    self.report(&input.since(start), &help);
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
            _ if input.at_word("let") || input.at_word("for") => return Holding::Unknown,
            _ if input.eat_word("match") => self.arms(input),
            Some(TokenTree::Ident(word)) if is_among(&word.to_string(), KEYWORDS) => {
                input.position += 1;
                return Holding::Unknown;
            }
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
            if name.to_string().contains("assert") {
                self.asserts = true;
                return Holding::Unknown;
            }
            let items = self.items(Cursor::inside(&arguments));
            if name == "vec" {
                return collected(Delimiter::Bracket, items);
            }
            if name == "matches" && matches!(items.first(), Some(Holding::Handle)) {
                self.report(
                    &input.since(start),
                    "write a condition of the model, as in `x in [1, 2]` or `x == y`",
                );
            }
            self.hand_on(items.iter());
        } else if let Some(arguments) = input.group(Delimiter::Parenthesis) {
            let arguments = self.items(arguments);
            self.call(&path, &arguments, &input.since(start));
        } else if path.tokens().len() == 1 {
            let local = self.locals.iter().rev().find(|(local, _)| local == name).map(|(_, holds)| holds);
            return local.or_else(|| Some(&self.symbol(name)?.holds)).cloned().unwrap_or_default();
        }
        Holding::Unknown
    }

    /// Takes in a call of the function at `path`.
    pub fn call(&mut self, path: &Source, arguments: &[Holding], whole: &Source) {
        if !arguments.iter().any(Holding::compares_handles) {
            return;
        }
        self.hand_on(arguments.iter());
        let words: Vec<String> = path.tokens().iter().map(ToString::to_string).collect();
        let Some((name, modules)) = words.split_last() else { return };
        // The builder's `max` takes one list.
        let is_rusts =
            modules.iter().any(|word| is_among(word, "cmp Ord PartialOrd PartialEq IntVar BoolVar"))
                || arguments.len() == 2 && modules.is_empty() && is_among(name, "min max");
        if let Some(TokenTree::Group(inside)) = whole.tokens().last().filter(|_| is_rusts) {
            let operands = Source::new(inside.stream()).to_string();
            method_advice(name, &operands, "").inspect(|help| self.report(whole, help));
        }
    }

    /// What follows `match`.
    fn arms(&mut self, input: &mut Cursor) -> Holding {
        let scrutinee = self.code(input.until(|rest| rest.at_group(Delimiter::Brace)));
        let Some(mut arms) = input.group(Delimiter::Brace) else { return Holding::Unknown };
        while !arms.is_empty() {
            let mark = self.locals.len();
            self.locals
                .extend(scrutinee.destructure(&arms.until(|rest| rest.at("=>") || rest.at_word("if"))));
            self.code(arms.until(|rest| rest.at("=>")));
            arms.eat("=>");
            if arms.at_group(Delimiter::Brace) {
                arms.position += 1;
                self.code(arms.since(arms.position - 1));
            } else {
                self.code(arms.until_comma());
            }
            arms.eat(",");
            self.locals.truncate(mark);
        }
        Holding::Unknown
    }

    /// Reads a closure whose parameters hold these, and returns what its value holds.
    pub fn closure(&mut self, input: &mut Cursor, parameters: &[Holding]) -> Holding {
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
                        let call = Method {
                            receiver,
                            name,
                            arguments: arguments.parts(),
                            whole: input.since(start),
                        };
                        self.method(&call, holds)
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
        let is_keyed = name.ends_with("_by_key") || name.ends_with("_cached_key");
        let parameters = match name {
            "fold" => [Holding::Unknown, item.clone()],
            // A list may be sorted and rid of duplicates. What is picked from it afterwards is vetted.
            _ if name.starts_with("sort") || name.starts_with("dedup") => Default::default(),
            _ if is_keyed || name.ends_with("_by") || is_among(name, VISITING) => {
                [item.clone(), item.clone()]
            }
            _ => Default::default(),
        };
        let arguments: Vec<Holding> =
            call.arguments.iter().map(|part| self.argument(call, part, &parameters)).collect();
        let last = arguments.last().cloned().unwrap_or_default();
        let is_set =
            |source: &Source| ["HashSet", "BTreeSet"].iter().any(|set| source.to_string().contains(set));
        let is_list = matches!(holds, Holding::Items(_));
        let reducer = call.arguments.last().and_then(|last| last.tokens().last()).map(ToString::to_string);
        let advice = match name {
            _ if is_keyed => method_advice(name.split('_').next().unwrap_or(name), &call.list(), "")
                .filter(|_| last.compares_handles()),
            "contains" if self.selects && self.is_rusts(&call.receiver) => {
                self.hand_on([&last].into_iter());
                return Holding::Unknown;
            }
            "contains" if last.compares_handles() && !holds.compares_handles() => {
                Some(format!("write `{} in {}`", call.argument(), call.receiver))
            }
            _ if !holds.compares_handles() => None,
            "sum" | "product" => {
                let help = if name == "sum" {
                    format!("write `sum({})`", call.list())
                } else {
                    "multiply them with `*`".to_owned()
                };
                let message =
                    format!("Rust's `{name}` does not apply to variables, which have no values yet");
                self.finding.get_or_insert_with(|| call.whole.advise(message, help));
                None
            }
            "len" if is_set(&call.receiver) => {
                Some("write `all_different(list)` or `nvalue(list, count)`".to_owned())
            }
            "reduce" | "fold" => reducer.and_then(|reducer| method_advice(&reducer, &call.list(), "")),
            _ if is_list => method_advice(name, &call.list(), &call.argument()),
            _ => method_advice(name, &format!("{}, {}", call.receiver, call.argument()), ""),
        };
        advice.inspect(|help| self.report(&call.whole, help));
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

    fn argument(&mut self, call: &Method, argument: &Source, parameters: &[Holding]) -> Holding {
        let mut input = Cursor::new(argument.clone());
        if !input.at("|") && !input.at_word("move") {
            return self.code(argument.clone());
        }
        let advice = call.generator(input.clone()).or_else(|| self.advice.clone());
        let outer = std::mem::replace(&mut self.advice, advice);
        let is_filter = call.name == "filter";
        let handed_on = std::mem::take(&mut self.handed_on);
        let selects = std::mem::replace(&mut self.selects, is_filter);
        let filtered = std::mem::replace(&mut self.filtered, is_filter.then(|| call.list()));
        let value = self.closure(&mut input, parameters);
        if let Some(help) = self.advice.clone().filter(|_| self.handed_on > 1 && is_filter) {
            // Its test runs only when the items are drawn, which is after the vetting.
            self.report(argument, &help);
        }
        (self.handed_on, self.selects, self.filtered) = (self.handed_on.max(handed_on), selects, filtered);
        self.advice = outer;
        value
    }
}

/// `receiver.name(arguments)`
struct Method {
    receiver: Source,
    name: String,
    arguments: Vec<Source>,
    whole: Source,
}

impl Method {
    /// The receiver as the model would name it.
    fn list(&self) -> String {
        let text = self.receiver.to_string();
        [".copied()", ".cloned()", ".iter()", ".into_iter()"]
            .iter()
            .fold(&*text, |text, end| text.trim_end_matches(end))
            .to_owned()
    }

    fn argument(&self) -> String {
        self.arguments.first().map(ToString::to_string).unwrap_or_default().trim_start_matches('&').to_owned()
    }

    /// This call with its closure, as the model says it.
    fn generator(&self, mut closure: Cursor) -> Option<String> {
        closure.eat_word("move");
        closure.eat("|");
        let bound = closure.until(|rest| rest.at("|")).to_string().replace('&', "");
        closure.eat("|");
        let body = closure.until(|_| false).to_string();
        let words = body
            .split(' ')
            .map(|word| if word == "*" || word == "&&" { word } else { word.trim_start_matches(['*', '&']) });
        let generator = format!("{} for {bound} in {}", words.collect::<Vec<_>>().join(" "), self.list());
        match self.name.as_str() {
            name @ ("all" | "any") => Some(format!("write `{name}({generator})`")),
            "filter" => Some(format!("to count the items, write `count({generator})`")),
            "map" => Some(format!("write `[{generator}]`")),
            name => method_advice(name.strip_suffix("_by")?, &self.list(), ""),
        }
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

fn operator_advice(function: &str, is_lists: bool) -> String {
    if is_lists {
        return "write `all(a[i] == b[i] for i in 0..n)` or `lex_less(a, b)` in the model".to_owned();
    }
    format!(
        "write the comparison outside braces and closures, or in a `predicate`; \
         in Rust code, write `arcwise::expr::{function}(a, b)`"
    )
}

/// What to write for one of Rust's comparing methods or functions, if `name` is one.
fn method_advice(name: &str, operands: &str, sought: &str) -> Option<String> {
    Some(match name {
        "max" | "min" => format!("write `{name}({operands})`"),
        "clamp" | "minmax" => "write it with `min(a, b)` and `max(a, b)`".to_owned(),
        "contains" | "binary_search" => format!("write `any(item == {sought} for item in {operands})`"),
        "is_sorted" | "is" => format!("write `increasing({operands})`"),
        "cmp" | "partial_cmp" | "eq" | "ne" | "lt" | "le" | "gt" | "ge" | "starts_with" | "ends_with" => {
            "write `a == b`, `a < b`, `all(… for …)` or `lex_less(a, b)` in the model".to_owned()
        }
        _ => return None,
    })
}
