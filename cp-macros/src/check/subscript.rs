//! Subscripts: by data, by a range, or by variables.

use proc_macro2::TokenTree;

use super::{
    Checker,
    demand::{Want, describe},
};
use crate::tree::{Expr, Kind, Scalar, Type};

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
        for subscript in &subscripts {
            match &subscript.kind {
                _ if root.ty == Type::Data && is_key(subscript) => self.demand(subscript, Want::Rust),
                Kind::Range { .. } => self.demand(subscript, Want::Set),
                _ => self.demand(subscript, Want::Integer),
            }
        }
        self.check_literal_subscripts(root, &subscripts);
        match root.ty {
            _ if !expr.is_element() => expr.ty,
            Type::List(scalar, _) if scalar.is_boolean() => Type::BOOLEAN,
            _ => Type::INTEGER,
        }
    }

    /// Types each link as if its subscript were data.
    fn infer_chain(&mut self, expr: &mut Expr) {
        let Kind::Index(base, subscript) = &mut expr.kind else { return self.infer(expr) };
        self.infer_chain(base);
        self.infer(subscript);
        expr.ty = match base.ty {
            ty if ty.is_data() => Type::Data,
            Type::List(..) if is_range(subscript) => base.ty,
            Type::List(scalar, 1) => Type::Scalar(scalar),
            Type::List(scalar, rank) => Type::List(scalar, rank - 1),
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
        for (&size, subscript) in sizes.iter().zip(subscripts) {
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
            Some(text.advise(format!("`{name}` is {}, so it takes no subscript", describe(root)), help))
        }
        Type::List(_, rank) if given > rank || given < rank && whole.is_element() => {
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
