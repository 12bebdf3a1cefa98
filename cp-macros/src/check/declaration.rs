//! `var` and `pub let`: what becomes a variable, or a field of the solution.

use proc_macro2::Ident;

use super::{Checker, key_type::key_type, statement::Position, want::Want};
use crate::{
    source::Source,
    tree::{Axes, Axis, Declared, Domain, Expr, ItemKind, Kind, Published, Type},
};

impl Checker<'_> {
    pub(super) fn declaration(&mut self, declared: &mut [Declared], domain: &mut Domain, position: Position) {
        // The domain sees the names that the dimensions bind, and each dimension those of the ones before it.
        let mark = self.scope.enter();
        for axis in declared.iter_mut().flat_map(|variable| &mut variable.axes) {
            self.axis(axis, position);
        }
        match domain {
            Domain::Booleans | Domain::Variants(_, None) => {}
            Domain::Integers(values) => self.values(values, Want::Set, position),
            Domain::Variants(_, Some(values)) => self.values(values, Want::Variants, position),
            // A set with no values to hold is the empty set.
            Domain::Subsets(values) => self.values(values, Want::Set, position.allowing_infeasible()),
            Domain::Tasks { durations, calendar, times, .. } => {
                let want = match calendar {
                    Some(_) => Want::Number("the work of a task"),
                    None => Want::Amounts("the durations of a task"),
                };
                durations.iter_mut().for_each(|durations| self.expect(durations, want));
                calendar.iter_mut().for_each(|calendar| self.expect(calendar, Want::Datum("a `Calendar`")));
                self.values(times, Want::Set, position);
            }
            Domain::Routes { vehicles, places } => {
                self.expect(vehicles, Want::Number("the number of vehicles"));
                self.expect(places, Want::Number("the number of places"));
            }
            Domain::Tours(fleet) => self.expect(fleet, Want::Datum("a `Fleet`")),
        }
        self.scope.leave(mark);
        let is_helper = position.in_block || position.item == ItemKind::Predicate;
        if is_helper && matches!(domain, Domain::Tasks { .. } | Domain::Routes { .. }) {
            let message =
                "tasks and routes are part of the solution, so they are declared at the top level of a model";
            let help = "declare an array there, as in `var step[j in 0..n][steps[j]]: task in 0..=horizon;`";
            self.report.error(Source::from(declared[0].name.clone()).advise(message, help));
        }
        let is_tours = matches!(domain, Domain::Tours(_));
        if is_helper && is_tours {
            let message = "tours are part of the solution, so they are declared at the top level of a model";
            let help = "declare an array there, as in `var plan[fleet in &fleets]: tours(fleet);`";
            self.report.error(Source::from(declared[0].name.clone()).advise(message, help));
        }
        for Declared { name, axes, symbol } in declared {
            self.check_unique(name, !position.in_block);
            let keyed = axes
                .iter()
                .rev()
                .fold(0, |keyed, axis| keyed << 1 | u32::from(matches!(axis, Axis::Keyed(..))));
            *symbol =
                self.scope.declare(name, Type::array(domain.scalar(), Axes { rank: axes.len(), keyed }));
            let bound = &mut self.scope.symbols[*symbol];
            bound.is_variable = true;
            let size = |axis: &Axis| {
                if let Axis::Size(size) = axis { size.constant.filter(|&size| size >= 0) } else { None }
            };
            bound.sizes = axes.iter().map(size).collect();
            if let Domain::Variants(enumeration, _) = domain {
                bound.enumeration = Some(enumeration.clone());
            }
            // A fleet brings its own constraints.
            if !is_tours && !position.allowed.unconstrained && !name.to_string().starts_with('_') {
                self.watched.push(*symbol);
            }
        }
    }

    fn check_unique(&mut self, name: &Ident, is_field: bool) {
        let variable =
            self.scope.find(name).map(|id| &self.scope.symbols[id]).filter(|symbol| symbol.is_variable);
        let field = self.fields.iter().find(|&field| is_field && field == name);
        if let Some(earlier) = variable.map(|symbol| &symbol.name).or(field) {
            let message = format!("`{name}` is already declared on line {}", earlier.span().start().line);
            self.report.error(Source::from(name.clone()).advise(message, "give this variable another name"));
        }
        self.fields.extend(is_field.then(|| name.clone()));
    }

    fn axis(&mut self, axis: &mut Axis, position: Position) {
        let header = match axis {
            Axis::Size(size) => {
                self.expect(size, Want::Number("the size of an array"));
                if size.constant.is_some_and(|size| size < 0) {
                    self.report.error(size.source.error("the size of an array cannot be negative"));
                }
                return;
            }
            Axis::Named(header) | Axis::Keyed(header, _) => header,
        };
        self.loop_header(header);
        if let Type::List(..) = header.iterator.ty {
            let text = &header.iterator.source;
            let help = format!(
                "write `{}`",
                if header.iterator.ty.is_keyed() {
                    format!("{text}.keys()")
                } else {
                    format!("0..{text}.len()")
                }
            );
            self.report.error(
                text.advise(format!("`{text}` holds variables, but a dimension runs over Rust data"), help),
            );
        }
        if let (Axis::Keyed(header, ty @ None), Some(parameters), false) =
            (axis, self.signature, position.in_block)
        {
            *ty = key_type(&header.iterator, parameters);
            if ty.is_none() && header.iterator.ty.is_data() {
                let (name, keys) = (&header.pattern.source, &header.iterator.source);
                let message = "the solution's struct has a name, so it needs the type of these keys";
                self.report
                    .error(name.advise(message, format!("write it as in `{{{name}: String in {keys}}}`")));
            }
        }
    }

    fn values(&mut self, values: &mut Expr, want: Want, position: Position) {
        self.expect(values, want);
        self.check_domain(values, position);
    }

    fn check_domain(&mut self, domain: &Expr, position: Position) {
        let text = &domain.source;
        let help = match &domain.peeled().kind {
            Kind::Range { start: Some(start), end: Some(end), inclusive } => {
                match (start.constant, end.constant) {
                    (Some(low), Some(high)) if low > high => {
                        format!("put the smaller bound first: `{}..={}`", end.source, start.source)
                    }
                    (Some(low), Some(high)) if low == high && !inclusive => {
                        format!("`..` leaves out its end; write `{}..={}`", start.source, end.source)
                    }
                    _ => return,
                }
            }
            Kind::Range { .. } => {
                return self
                    .report
                    .error(text.advise("a domain needs both of its bounds", "write it as in `0..=100`"));
            }
            Kind::List(values) if values.is_empty() => "list at least one value".to_owned(),
            _ => return,
        };
        if !position.allowed.infeasible {
            self.report.error(text.advise(format!("the domain `{text}` is empty"), help));
        }
    }

    /// Checks a `pub let`, whose value has its type.
    pub(super) fn publish(&mut self, name: &Ident, value: &mut Expr, field: &Published, position: Position) {
        if position.in_block || position.item == ItemKind::Predicate {
            let message = "`pub let` makes a field of the solution, so it stands at the top level of a model";
            return self.report.error(
                Source::from(name.clone())
                    .advise(message, "leave out `pub`, or name a list of all the values there"),
            );
        }
        self.check_unique(name, true);
        leave_open(value);
        let text = &value.source;
        if value.ty.special().is_some() {
            let message = "`pub let` takes an integer, a condition or a list of them";
            self.report
                .error(text.advise(message, format!("declare a variable, and require `{name} == {text}`")));
        } else if self.signature.is_some()
            && field.annotation.is_none()
            && matches!(value.ty, Type::Data | Type::DataList | Type::Opaque)
        {
            let message = "the solution's struct has a name, so it needs the type of this field";
            let help = format!("write it as in `pub let {name}: i64`, or with `bool` or `Vec<i64>`");
            self.report.error(Source::from(name.clone()).advise(message, help));
        }
    }
}

/// Lets a list of what Rust code gives keep that code's type, which decides between integers and Booleans.
fn leave_open(list: &mut Expr) {
    let items = match &mut list.kind {
        Kind::Generator(item, _) => std::slice::from_mut(&mut **item),
        Kind::List(items) => items,
        _ => return,
    };
    items.iter_mut().for_each(leave_open);
    if !list.ty.is_data() && items.iter().all(|item| item.ty == Type::Opaque) {
        list.ty = Type::Opaque;
    }
}
