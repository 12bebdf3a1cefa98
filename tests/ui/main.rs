//! What the compiler says about models. After changing a message, run with `TRYBUILD=overwrite` and read the difference.

#[test]
fn mistakes_are_reported_in_the_terms_of_the_model() {
    trybuild::TestCases::new().compile_fail("tests/ui/fail/*.rs");
}

#[test]
fn solvable_models_compile_without_warnings() {
    trybuild::TestCases::new().pass("tests/ui/pass/*.rs");
}
