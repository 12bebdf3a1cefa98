//! What the compiler says about models. After changing a message, run with `TRYBUILD=overwrite` and read the difference.

mod allowed_findings;
mod contradictions_that_may_not_run;

#[test]
fn mistakes_are_reported_in_the_terms_of_the_model() {
    trybuild::TestCases::new().compile_fail("tests/ui/fail/*.rs");
}
