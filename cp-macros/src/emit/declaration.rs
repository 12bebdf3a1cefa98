//! `var`, and the subscripts of the keyed arrays that it makes.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use super::{
    Emitter,
    list::Cell,
    tokens::{attempt, converted, exit, hidden, kept, located},
};
use crate::{
    parse::Cursor,
    tree::{Axis, Declared, Domain, Expr, Kind, Loop, Type},
};

/// What an item of an array is called: a name, and the subscripts since the last key.
struct ItemName {
    name: TokenStream,
    subscripts: Vec<Ident>,
}

impl Emitter<'_> {
    pub(super) fn declaration(&self, declared: &[Declared], domain: &Domain, is_helper: bool) -> TokenStream {
        let context = hidden("context");
        let is_regular = |variable: &Declared| variable.axes.iter().all(|axis| matches!(axis, Axis::Size(_)));
        // The domain is evaluated once, unless it can differ from item to item.
        let (once, each) = if declared.iter().all(is_regular) {
            (self.domain(domain), None)
        } else {
            (None, self.domain(domain))
        };
        let arrays = declared.iter().map(|variable| {
            let text = variable.name.to_string().replace("r#", "");
            let name = ItemName { name: quote!(#text), subscripts: Vec::new() };
            let item = |name: &ItemName| {
                let variable = variable_in(domain, name);
                quote!({ #each #variable })
            };
            // The other kinds can fail to be declared, which a closure cannot pass on.
            let is_infallible =
                matches!(domain, Domain::Integers(_) | Domain::Booleans | Domain::Variants(..));
            if each.is_none() && is_regular(variable) && is_infallible {
                self.regular_array(&variable.axes, name, domain)
            } else {
                self.array(&variable.axes, name, &item)
            }
        });
        let names = declared.iter().map(|variable| &variable.name);
        let fields = declared.iter().filter(|_| !is_helper).map(|Declared { name, symbol, .. }| {
            let kept = kept(*symbol);
            quote!(let #kept = __arcwise::Clone::clone(&#name);)
        });
        let role = if is_helper { quote!(Helper) } else { quote!(Solution) };
        quote! {
            #once
            #context.declaring(__arcwise::Role::#role);
            #[allow(non_snake_case, unused_variables)]
            let (#(#names,)*) = (#(#arrays,)*);
            #(#fields)*
        }
    }

    /// A statement that names the values.
    fn domain(&self, domain: &Domain) -> Option<TokenStream> {
        let (values, sort) = (hidden("domain"), hidden("sort"));
        let value = match domain {
            Domain::Booleans => return None,
            Domain::Tasks { durations: Some(work), calendar: Some(calendar), times, .. } => {
                let (times, work, calendar) =
                    (self.integers(times), self.number(work), self.reference(calendar));
                quote!((#times, #work, #calendar))
            }
            Domain::Tours(fleet) => self.reference(fleet),
            Domain::Tasks { durations, times, .. } => {
                let any = quote!(__arcwise::Domain::interval(0, __arcwise::MAX_VALUE));
                let (times, durations) =
                    (self.integers(times), durations.as_ref().map_or(any, |set| self.integers(set)));
                quote!((#times, #durations))
            }
            Domain::Routes { vehicles, places } => {
                let (vehicles, places) = (self.number(vehicles), self.number(places));
                quote!([#vehicles, #places])
            }
            Domain::Integers(set) | Domain::Subsets(set) => self.integers(set),
            Domain::Variants(enumeration, variants) => {
                let listed = variants.as_ref().map(|variants| self.cells(variants, Cell::SortedSpan));
                let value = listed.map_or(quote!(#sort.all()), |cells| attempt(quote!(#sort.listed(#cells))));
                let of_enum = self.sort_of(enumeration);
                quote!({ let #sort = #of_enum; #value })
            }
        };
        Some(quote!(let #values = #value;))
    }

    /// A `Domain`.
    fn integers(&self, set: &Expr) -> TokenStream {
        let cells = self.cells(set, Cell::Span);
        attempt(quote!(#cells.domain()))
    }

    /// An array whose sizes are all known before it is begun.
    fn regular_array(&self, axes: &[Axis], mut name: ItemName, domain: &Domain) -> TokenStream {
        let lengths = hidden("sizes");
        name.subscripts = (0..axes.len()).map(|axis| hidden(&format!("index_{axis}"))).collect();
        let variable = variable_in(domain, &name);
        if axes.is_empty() {
            return variable;
        }
        let nest = name.subscripts.iter().enumerate().rev().fold(
            variable,
            |inner, (axis, index)| quote!(__arcwise::array(#lengths[#axis], |#index| #inner)),
        );
        let sizes = axes
            .iter()
            .filter_map(|axis| if let Axis::Size(size) = axis { Some(self.number(size)) } else { None });
        let sizes = attempt(quote!(__arcwise::sizes([#(#sizes),*])));
        quote!({ let #lengths = #sizes; #nest })
    }

    /// Any array, as nested loops around `item`.
    fn array(
        &self,
        axes: &[Axis],
        mut name: ItemName,
        item: &dyn Fn(&ItemName) -> TokenStream,
    ) -> TokenStream {
        let Some((axis, inner)) = axes.split_first() else { return item(&name) };
        let (array, entry, index) =
            (hidden("array"), hidden("entry"), hidden(&format!("index_{}", inner.len())));
        let context = hidden("context");
        let is_sound = attempt(quote!(#context.is_sound()));
        let items = attempt(match axis {
            Axis::Size(size) => {
                let size = self.number(size);
                let sizes = attempt(quote!(__arcwise::sizes([#size])));
                quote!(__arcwise::axis(0..#sizes[0]))
            }
            Axis::Named(header) | Axis::Keyed(header, _) => {
                let items = self.lent_items(header);
                quote_spanned!(located(header.iterator.source.span())=> __arcwise::axis(#items))
            }
        });
        let (empty, add) = match axis {
            Axis::Keyed(header, ty) => {
                let (key, text, exit) = (hidden("key"), hidden("text"), exit());
                let (bind, ItemName { name, subscripts }) = (key_binding(header, ty.as_ref()), name);
                let inner_name = hidden(&format!("name_{}", inner.len()));
                let item =
                    self.array(inner, ItemName { name: quote!(&#inner_name), subscripts: Vec::new() }, item);
                let add = quote! {
                    #bind
                    let #text = __arcwise::Shown(&#key).text();
                    let #inner_name = __arcwise::item_name(#name, &[#(#subscripts),*], __arcwise::Some(&#text));
                    if #array.insert(#key, #item).is_some() {
                        break #exit __arcwise::Err(__arcwise::repeated_key(#name, &#text));
                    }
                };
                (quote!(BTreeMap), add)
            }
            _ => {
                name.subscripts.push(index.clone());
                let pattern =
                    if let Axis::Named(header) = axis { Some(&header.pattern.source) } else { None }
                        .into_iter();
                let item = self.array(inner, name, item);
                (quote!(Vec), quote!(#(let #pattern = #entry;)* #array.push(#item);))
            }
        };
        quote!({
            let mut #array = __arcwise::#empty::new();
            for (#index, #entry) in #items { #is_sound; #add }
            #array
        })
    }

    /// What a dimension runs over. A collection that has a name stays usable.
    fn lent_items(&self, header: &Loop) -> TokenStream {
        if !header.iterator.is_stored() {
            return self.iterator(header);
        }
        let items = self.reference(&header.iterator);
        quote_spanned!(located(header.iterator.source.span())=> __arcwise::Lent(#items).each())
    }

    /// The item of the keyed array `*map` at a key of data, as a place. `array` is what messages call the array.
    pub(super) fn keyed_item(&self, map: &TokenStream, array: &Expr, subscript: &Expr) -> TokenStream {
        let (key, span, array) = (hidden("key"), located(subscript.source.span()), array.source.to_string());
        let value = match &subscript.peeled().kind {
            Kind::Tuple(parts) => {
                let parts = parts.iter().map(|part| match part.ty {
                    Type::Number => self.integer_key(part, &array),
                    _ => key_part(&self.reference(part)),
                });
                quote_spanned!(span=> &(#(#parts,)*))
            }
            _ if subscript.ty == Type::Number => {
                let key = self.integer_key(subscript, &array);
                quote_spanned!(span=> &#key)
            }
            _ => self.reference(subscript),
        };
        let mut shown = key.clone();
        shown.set_span(span);
        let item = attempt(quote_spanned!(span=> __arcwise::Keyed(#map).item(#shown)
            .ok_or_else(|| __arcwise::missing_key(#array, &__arcwise::Shown(#key).text()))));
        quote!((*match #value { #key => #item }))
    }

    fn integer_key(&self, key: &Expr, array: &str) -> TokenStream {
        if key.constant.is_some() {
            return self.place(key);
        }
        let number = self.number(key);
        attempt(quote!(__arcwise::integer_key(#number, #array)))
    }
}

/// One variable, over the values that [`Emitter::domain`] has named.
fn variable_in(domain: &Domain, ItemName { name, subscripts }: &ItemName) -> TokenStream {
    let (context, values) = (hidden("context"), hidden("domain"));
    let name = quote!(#name, &[#(#subscripts),*]);
    match domain {
        Domain::Integers(_) => quote!(#context.int(&#values, #name)),
        Domain::Booleans => quote!(#context.bool(#name)),
        Domain::Variants(..) => quote!(#context.enum_var(&#values, #name)),
        Domain::Subsets(_) => attempt(quote!(#context.set(&#values, #name))),
        Domain::Tasks { is_optional, calendar: Some(calendar), .. } => {
            let calendar = converted("calendar", &respanned(&values, calendar, quote!(.2)), &calendar.source);
            attempt(quote!(#context.task_on(&#values.0, #values.1, #calendar, #is_optional, #name)))
        }
        Domain::Tours(fleet) => {
            let fleet = converted("fleet", &respanned(&values, fleet, quote!()), &fleet.source);
            attempt(quote!(#context.tours(#fleet, #name)))
        }
        Domain::Tasks { is_optional, .. } => attempt(quote!(#context.task(&#values, #is_optional, #name))),
        Domain::Routes { .. } => attempt(quote!(#context.routes(&#values))),
    }
}

/// A field of the named domain, reported at the user's tokens for it.
fn respanned(values: &Ident, written: &Expr, field: TokenStream) -> TokenStream {
    let span = located(written.source.span());
    let respan = |mut token: TokenTree| {
        token.set_span(span);
        token
    };
    quote!(#values #field).into_iter().map(respan).collect()
}

/// An owned copy of `*reference`, as whatever type of key is expected.
fn key_part(reference: &TokenStream) -> TokenStream {
    quote!(__arcwise::IntoKey::into_key(__arcwise::Lent(#reference).owned()))
}

/// Statements that bind the pattern to an entry of the keys, and give the key. A tuple of names is owned part by part.
fn key_binding(header: &Loop, ty: Option<&TokenStream>) -> TokenStream {
    let (key, entry, pattern) = (hidden("key"), hidden("entry"), &header.pattern);
    let owned = |name: &Ident| match ty {
        Some(_) => key_part(&quote!(&#name)),
        None => quote!(__arcwise::Lent(&__arcwise::Lent(&#name).owned()).lasting()),
    };
    let (ty, source) = (ty.iter(), &pattern.source);
    let is_flat = |tuple| {
        let parts = Cursor::inside(tuple).parts();
        parts.len() == pattern.names.len()
            && parts.iter().all(|part| matches!(part.tokens(), [TokenTree::Ident(_)]))
    };
    match source.tokens() {
        [TokenTree::Group(tuple)]
            if tuple.delimiter() == proc_macro2::Delimiter::Parenthesis && is_flat(tuple) =>
        {
            let parts = pattern.names.iter().map(owned);
            quote!(let #source = #entry; let #key #(: #ty)* = (#(#parts,)*);)
        }
        _ => {
            let value = owned(&entry);
            quote!(let #key #(: #ty)* = #value; let #source = #entry;)
        }
    }
}
