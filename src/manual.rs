//! Compiles the examples of the README and the manual as tests.

macro_rules! pages {
    ($($name:ident = $path:literal;)*) => {$(
        #[doc = include_str!($path)]
        struct $name;
    )*};
}

pages! {
    Constraints = "../docs/constraints.md";
    Errors = "../docs/errors.md";
    Language = "../docs/language.md";
}
