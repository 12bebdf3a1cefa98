//! The expansion of `#[derive(Value)]`.

/// These impls cannot be written once for every `Value`, because they would
/// overlap those for references and collections.
#[doc(hidden)]
#[macro_export]
macro_rules! __value {
    ($name:ident: $($variant:ident $text:literal $position:literal)*) => {
        const _: () = {
            use $crate::__private as __arcwise;

            #[automatically_derived]
            impl __arcwise::Value for $name {
                const VARIANTS: &'static [Self] = &[$(Self::$variant),*];
                const NAMES: &'static [&'static __arcwise::str] = &[$($text),*];

                fn position(self) -> __arcwise::usize {
                    match self {
                        $(Self::$variant => $position,)*
                    }
                }
            }

            $crate::__value!(@data $name: $name [*], &$name [**], &&$name [***]);
            $crate::__portable_value!($name);

            #[diagnostic::do_not_recommend]
            impl __arcwise::Sorted for $name {
                type Sort = Self;
                fn term(&self) -> __arcwise::Result<__arcwise::Expr, __arcwise::Fault> {
                    __arcwise::position(self).expr()
                }
            }

            impl __arcwise::Known for $name {}
            #[diagnostic::do_not_recommend]
            impl<__Cell: __arcwise::HoldsVariant<$name>> __arcwise::Nested<__Cell> for $name {
                fn visit(&self, cells: &mut __arcwise::Cells<__Cell>) {
                    cells.push(__Cell::hold(__arcwise::position(self)));
                }
            }

            impl __arcwise::From<$name> for __arcwise::Expr {
                fn from(variant: $name) -> Self {
                    Self::from(__arcwise::Value::position(variant))
                }
            }
        };
    };
    (@data $name:ident: $($kind:ty [$($stars:tt)*]),*) => {$(
        #[diagnostic::do_not_recommend]
        impl __arcwise::Datum for $kind {
            type Sort = $name;
            fn datum(&self) -> __arcwise::Number {
                __arcwise::number(&__arcwise::Value::position($($stars)* self))
            }
        }
    )*};
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __portable_value {
    ($name:ident) => {};
}
