//! Compiles the examples of the README and the manual as tests.

macro_rules! pages {
    ($($name:ident = $path:literal;)*) => {$(
        #[doc = include_str!($path)]
        struct $name;
    )*};
}

pages! {
    Readme = "../README.md";
    Architecture = "../docs/architecture.md";
    Builder = "../docs/builder.md";
    Constraints = "../docs/constraints.md";
    Errors = "../docs/errors.md";
    Language = "../docs/language.md";
    Presolve = "../docs/presolve.md";
    Propagators = "../docs/propagators.md";
    Recipes = "../docs/recipes.md";
    Rosters = "../docs/rosters.md";
    Routes = "../docs/routes.md";
    Scheduling = "../docs/scheduling.md";
    Search = "../docs/search.md";
    Types = "../docs/types.md";
    Tasks = "../docs/tasks.md";
    Tutorial = "../docs/tutorial.md";
}
