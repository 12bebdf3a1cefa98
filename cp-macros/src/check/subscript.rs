//! Subscripts: by data, by a range, or by variables.

use proc_macro2::TokenTree;

use super::{Checker, want::Want};
use crate::tree::{Axes, Expr, Kind, Scalar, Type, Usage};

impl Checker<'_> {
    /// The type of a whole chain `a[i][j]`.
    pub(super) fn subscripts(&mut self, expr: &mut Expr) -> Type {
        self.infer_chain(expr);
        let (root, subscripts) = expr.subscripted();
        if root.ty == Type::Invalid || subscripts.iter().any(|subscript| subscript.ty == Type::Invalid) {
            return Type::Invalid;
        }
        if let Some(error) = wrong_rank(expr, root, &subscripts) {
            self.report.error(error);
            return Type::Invalid;
        }
        self.demand(root, Want::Rust);
        let mut container = root.ty;
        for subscript in &subscripts {
            let want = match &subscript.kind {
                _ if subscript.ty == Type::ENUM => Want::Variant,
                _ if container.is_keyed() && (is_range(subscript) || !subscript.ty.is_data()) => {
                    let message = format!(
                        "`{}` has keys here, so its subscript is a key or an enum variable",
                        root.source
                    );
                    let help =
                        "list the items that a variable may pick, as in `[array[key] for key in keys][x]`";
                    self.report.error(subscript.source.advise(message, help));
                    return Type::Invalid;
                }
                _ if container.is_keyed() && subscript.ty != Type::Number => Want::Rust,
                _ if root.ty == Type::Data && is_key(subscript) => Want::Rust,
                Kind::Range { .. } => Want::Set,
                _ => Want::Integer,
            };
            self.demand(subscript, want);
            container = if is_range(subscript) { container } else { container.item() };
        }
        self.check_literal_subscripts(root, &subscripts);
        match root.ty {
            _ if !expr.is_element() => expr.ty,
            Type::List(Scalar::Enum, _) => Type::ENUM,
            Type::List(scalar, _) if !scalar.is_numeric() => {
                let message = format!(
                    "a variable cannot pick an item of `{}`, which is {}",
                    root.source,
                    root.describe()
                );
                let (name, rest) = (&root.source, &expr.source.to_string()[root.source.to_string().len()..]);
                let help = match (scalar, subscripts.len()) {
                    (Scalar::Set, 1) => format!(
                        "pick what you need of it, as in `[card(s) for s in {name}]{rest}` or `[v in s for s in {name}]{rest}`"
                    ),
                    (Scalar::Task, 1) => {
                        format!("pick what you need of it, as in `[task.end for task in {name}]{rest}`")
                    }
                    _ => {
                        "state the constraint for each item, as in `for i in 0..n { x == i => … }`".to_owned()
                    }
                };
                self.report.error(expr.source.advise(message, help));
                Type::Invalid
            }
            Type::List(scalar, _) if scalar.is_boolean() => Type::BOOLEAN,
            _ => Type::INTEGER,
        }
    }

    /// Types each link as if its subscript were data.
    fn infer_chain(&mut self, expr: &mut Expr) {
        let Kind::Index(base, subscript) = &mut expr.kind else { return self.infer(expr) };
        self.infer_chain(base);
        self.using(Usage::Named, |checker| checker.infer(subscript));
        expr.ty = match base.ty {
            ty if ty.is_data() => Type::Data,
            Type::List(..) if is_range(subscript) => base.ty,
            Type::List(..) => base.ty.item(),
            Type::Scalar(_) => Type::Scalar(Scalar::Expr),
            ty => ty,
        };
    }

    fn check_literal_subscripts(&mut self, root: &Expr, subscripts: &[&Expr]) {
        let sizes = match &root.kind {
            Kind::Name(_, Some(id)) => self.scope.symbols[*id].sizes.clone(),
            Kind::List(items) => vec![Some(items.len() as i128)],
            _ => Vec::new(),
        };
        let keyed = if let Type::List(_, axes) = root.ty { axes.keyed } else { 0 };
        for (_, (&size, subscript)) in
            sizes.iter().zip(subscripts).enumerate().filter(|(axis, _)| keyed >> axis & 1 == 0)
        {
            let outside = |value: i128| value < 0 || size.is_some_and(|size| value >= size);
            let is_out_of_range = match &subscript.kind {
                Kind::Range { start, end, inclusive } => {
                    let bound = |bound: &Option<Box<Expr>>| bound.as_ref().and_then(|bound| bound.constant);
                    let end = bound(end).map(|end| end.saturating_add(i128::from(*inclusive)));
                    bound(start).into_iter().chain(end).any(|bound| bound != 0 && outside(bound - 1))
                }
                _ => subscript.constant.is_some_and(outside),
            };
            if is_out_of_range {
                let help = match size {
                    Some(0) => "it has no items".to_owned(),
                    Some(size) => format!("its subscripts here run from 0 to {}", size - 1),
                    None => "subscripts start at 0".to_owned(),
                };
                let message =
                    format!("subscript `{}` is out of range for `{}`", subscript.source, root.source);
                self.report.error(subscript.source.advise(message, help));
            }
            if is_range(subscript) {
                break;
            }
        }
    }
}

fn is_range(subscript: &Expr) -> bool {
    matches!(subscript.kind, Kind::Range { .. })
}

/// Whether the text shows that a subscript of Rust data is no integer, but the key of a map or a matrix.
pub fn is_key(subscript: &Expr) -> bool {
    subscript.ty.is_data() && matches!(subscript.kind, Kind::Text(_) | Kind::Tuple(_) | Kind::List(_))
}

fn wrong_rank(whole: &Expr, root: &Expr, subscripts: &[&Expr]) -> Option<syn::Error> {
    let (name, text) = (&root.source, &whole.source);
    let given = subscripts.iter().filter(|subscript| !is_range(subscript)).count();
    let plural =
        |count: usize| if count == 1 { "1 subscript".to_owned() } else { format!("{count} subscripts") };
    match root.ty {
        Type::Scalar(_) | Type::Number | Type::Truth => {
            let is_name = matches!(name.tokens(), [TokenTree::Ident(_)]);
            let help = if is_name {
                format!("declare an array, as in `var {name}[n]`")
            } else {
                "remove it".to_owned()
            };
            Some(text.advise(format!("`{name}` is {}, so it takes no subscript", root.describe()), help))
        }
        Type::List(_, Axes { rank, .. }) if given > rank || given < rank && whole.is_element() => {
            let message = format!("`{name}` takes {}, but has {given} here", plural(rank));
            Some(if given > rank {
                text.error(message)
            } else {
                text.advise(message, "a variable subscript picks one item, so give every subscript")
            })
        }
        _ if whole.is_element() && subscripts.iter().skip_while(|s| s.ty.is_data()).any(|s| is_range(s)) => {
            Some(text.error("a variable subscript picks one item, so no range can follow it"))
        }
        _ => None,
    }
}
