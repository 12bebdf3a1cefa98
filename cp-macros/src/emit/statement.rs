//! Statements. Loops stay loops, and each statement is a few calls.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::{
    Emitter,
    list::Cell,
    tokens::{attempt, borrowed, hidden, kept, located},
    vetting::{runs_code, watched},
};
use crate::{
    lower,
    source::Source,
    tree::{Code, Expr, Kind, Scalar, Soft, Statement, StatementKind, SymbolId, Type},
};

/// What a statement inherits from the blocks around it.
#[derive(Clone, Default)]
pub struct Surroundings<'a> {
    /// The loop variables that hold data.
    loops: Vec<SymbolId>,
    label: Option<&'a Source>,
    strength: Option<&'a Ident>,
    soft: Option<&'a Soft>,
    in_block: bool,
    /// Whether its constraints might be required only under a condition.
    conditional: bool,
    /// Whether the text puts it under a condition on variables.
    guarded: bool,
}

impl Surroundings<'_> {
    pub fn of_predicate() -> Self {
        Self { in_block: true, conditional: true, ..Self::default() }
    }

    /// Those of a block inside, which may hold only under a condition on variables.
    fn block(&self, is_guarded: bool) -> Self {
        let (conditional, guarded) = (self.conditional || is_guarded, self.guarded || is_guarded);
        Self { in_block: true, conditional, guarded, ..self.clone() }
    }
}

fn loop_value(symbol: SymbolId) -> Ident {
    hidden(&format!("loop_{symbol}"))
}

impl Emitter<'_> {
    pub(super) fn block(&self, statements: &[Statement], around: &Surroundings<'_>) -> TokenStream {
        statements.iter().map(|statement| self.statement(statement, around)).collect()
    }

    fn statement(&self, statement: &Statement, around: &Surroundings<'_>) -> TokenStream {
        let around = Surroundings {
            label: statement.attributes.label.as_ref().or(around.label),
            soft: statement.attributes.soft.as_ref().or(around.soft),
            strength: statement.attributes.strength.as_ref().or(around.strength),
            ..around.clone()
        };
        if !statement.is_valid || matches!(statement.kind, StatementKind::Invalid(_)) {
            return self.stub(statement);
        }
        let (context, value) = (hidden("context"), hidden("value"));
        let code = match &statement.kind {
            StatementKind::Var { declared, domain } => self.declaration(declared, domain, around.in_block),
            StatementKind::Constraint(condition) => self.constraint(condition, &around),
            StatementKind::For { header, body } => {
                let mut inner = around.block(false);
                let shown = header.symbols.iter().copied().filter(|&id| self.symbols[id].ty == Type::Data);
                inner.loops.extend(shown.clone());
                let (values, names) = (shown.clone().map(loop_value), shown.map(|id| &self.symbols[id].name));
                let body = self.block(body, &inner);
                self.repeat(header, &quote!(#(let #values = __arcwise::Shown(&#names).integer();)* #body))
            }
            StatementKind::If { condition, then, otherwise, .. } => {
                self.conditional(condition, then, otherwise, &around)
            }
            StatementKind::Match(selection) if selection.subjects().is_some() => {
                let inner = around.block(true);
                self.guarded_arms(selection, |body| self.block(body, &inner))
            }
            StatementKind::Match(selection) => {
                let inner = around.block(false);
                let arms = self.arms(selection, |body| self.block(body, &inner));
                quote!(#arms;)
            }
            StatementKind::Assign { target, operator, value } => {
                let (target, value) = (&target.source, self.place(value));
                quote!(#target #operator #value;)
            }
            StatementKind::Let { pattern, value, symbol, field } => {
                let publish = field.as_ref().and(*symbol).map(|id| {
                    let (kept, name) = (kept(id), borrowed(&pattern.source, &value.source));
                    let output = attempt(
                        quote_spanned!(located(value.source.span())=> __arcwise::publish(#name, #context)),
                    );
                    quote!(let #kept = #output;)
                });
                let (pattern, symbol) = (&pattern.source, symbol.map(|id| &self.symbols[id]));
                let value = match symbol {
                    Some(symbol) if symbol.is_exact(value) => self.number(value),
                    Some(symbol) if symbol.ty == Type::Opaque && value.ty == Type::INTEGER => {
                        let term = self.term(value);
                        quote!(#term.named())
                    }
                    Some(_) if value.ty == Type::DataList && value.is_computed() => self.exact(value),
                    Some(_) if is_value_of_known_type(value) => self.vetted_value(value, self.owned(value)),
                    _ if value.ty == Type::Opaque && runs_code(value) => {
                        watched(value, self.owned(value), false)
                    }
                    _ => self.owned(value),
                };
                quote!(let #pattern = #value; #publish)
            }
            StatementKind::Objective { maximize, value: objective } => {
                let objective = self.integer(objective);
                quote!(let #value = #objective; #context.objective(#value, #maximize);)
            }
            StatementKind::Branch { list, order, choice } => {
                // Handles are a tenth of the size of expressions.
                let (cell, method) = match list.ty {
                    _ if list.ty.special().is_some() || list.may_be_enum() => (Cell::Column, quote!(branch)),
                    Type::List(scalar @ (Scalar::IntVar | Scalar::BoolVar), _)
                        if matches!(list.kind, Kind::Name(..)) =>
                    {
                        (Cell::Handle(scalar), quote!(branch_on_views))
                    }
                    _ => (Cell::Expr, quote!(branch)),
                };
                let (list, order, choice) = (self.flat(list, cell), variant(order), variant(choice));
                quote!(let #value = #list; #context.#method(#value, __arcwise::VariableOrder::#order, __arcwise::ValueChoice::#choice);)
            }
            StatementKind::BranchWith(closure) => self.with_code(&quote!(branch_with), closure),
            StatementKind::Post(propagator) => {
                let post = self.with_code(&quote!(propagator), propagator);
                let allowed = attempt(quote!(#context.unconditional()));
                quote!(#allowed; #post)
            }
            StatementKind::Run | StatementKind::Jump | StatementKind::Invalid(_) => {
                let code = &statement.source;
                return quote!(#code;);
            }
        };
        let place = self.set_place(statement, &around);
        quote!(#place #code)
    }

    /// Binds the names of a statement with a mistake, so that their uses raise no further errors.
    /// The invalid value also keeps the compiler from calling unused what only this statement used.
    fn stub(&self, statement: &Statement) -> TokenStream {
        let names = match &statement.kind {
            StatementKind::Var { declared, .. } => {
                declared.iter().flat_map(|d| [d.name.clone(), kept(d.symbol)]).collect()
            }
            StatementKind::Let { pattern, symbol, .. } => {
                pattern.names.iter().cloned().chain(symbol.map(kept)).collect()
            }
            StatementKind::Invalid(names) => names.clone(),
            _ => Vec::new(),
        };
        let invalid = &self.invalid;
        quote!(let _ = #invalid; #(let #names = #invalid;)*)
    }

    fn set_place(&self, statement: &Statement, around: &Surroundings<'_>) -> TokenStream {
        let context = hidden("context");
        let (file, line) =
            (statement.source.span().file(), u32::try_from(statement.source.line()).unwrap_or(0));
        let text = statement.source.to_string();
        let names = around.loops.iter().map(|&id| self.symbols[id].name.to_string());
        let values = around.loops.iter().copied().map(loop_value);
        let is_labelled = matches!(statement.kind, StatementKind::Constraint(_) | StatementKind::Post(_));
        let label = around
            .label
            .filter(|_| is_labelled)
            .map(|label| quote!(#context.label(__arcwise::format!(#label));));
        quote! {
            #context.at(const { &__arcwise::Site::new(#file, #line, #text, &[#(#names),*]) }, &[#(#values),*]);
            #label
        }
    }

    fn constraint(&self, condition: &Expr, around: &Surroundings<'_>) -> TokenStream {
        let (context, value) = (hidden("context"), hidden("value"));
        let is_plain = !around.conditional && around.strength.is_none() && around.soft.is_none();
        if let Some(form) = lower::linear(condition).filter(|_| is_plain) {
            return self.linear(&form);
        }
        if is_plain && let Some(post) = self.enum_comparison(condition) {
            return post;
        }
        // Rust code that gives `()` has been run, and that is all there is to do.
        let (code, usage) = (condition.peeled(), if around.guarded { "require" } else { "run" });
        let post = if let Some(soft) = around.soft {
            let weight = soft.weight.as_ref().map(|weight| self.number(weight));
            let weight = weight.map_or(quote!(1), |number| attempt(quote!(#number.value())));
            let (condition, post) =
                (self.condition(condition, true), attempt(quote!(#context.post_soft(#value, #weight))));
            quote!({ let #value = #condition; #post; })
        } else if let Kind::Call(..) = code.kind {
            let call = self.call(code, usage);
            quote!(#call;)
        } else if matches!(code.kind, Kind::Rust) || code.method().is_some() {
            let applied = Self::applied(&self.vetted(code, self.place(code)), usage, &code.source);
            quote!(#applied;)
        } else {
            let condition = self.condition(condition, true);
            quote!({ let #value = #condition; #context.post(#value); })
        };
        let Some(strength) = around.strength.map(variant) else { return post };
        let outer = hidden("strength");
        quote!({
            let #outer = #context.set_strength(__arcwise::Some(__arcwise::Strength::#strength));
            #post
            #context.set_strength(#outer);
        })
    }

    fn conditional(
        &self,
        condition: &Expr,
        then: &[Statement],
        otherwise: &[Statement],
        around: &Surroundings<'_>,
    ) -> TokenStream {
        let (context, value) = (hidden("context"), hidden("value"));
        let on_data = condition.ty.is_data() || condition.is_binding();
        let inner = around.block(!on_data);
        let (then, otherwise) = (self.block(then, &inner), self.block(otherwise, &inner));
        if on_data {
            let test = self.test(condition);
            return quote!(if #test { #then } else { #otherwise });
        }
        let condition = self.condition(condition, false);
        quote! {
            let #value = #condition;
            #context.assume(#value);
            { #then }
            #context.assume_otherwise();
            { #otherwise }
            #context.end_assumption();
        }
    }

    /// Hands Rust code to the builder, with copies of the variables for it to take.
    fn with_code(&self, method: &TokenStream, code: &Code) -> TokenStream {
        let (context, source) = (hidden("context"), &code.source);
        let names = &code.variables;
        quote_spanned!(located(source.span())=> {
            #(let #names = __arcwise::Clone::clone(&#names);)*
            #context.#method(#source);
        })
    }
}

/// Vetting needs the type at once, which some methods take from the later uses of a name.
fn is_value_of_known_type(value: &Expr) -> bool {
    value.method().is_none_or(|(_, name)| !["collect", "into", "unzip"].contains(&name.as_str()))
}

/// `first_fail` as `FirstFail`.
fn variant(name: &Ident) -> Ident {
    let words: String =
        name.to_string().split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect();
    format_ident!("{words}", span = located(name.span()))
}
