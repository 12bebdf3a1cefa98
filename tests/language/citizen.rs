//! The macro works wherever Rust code may stand.

use arcwise::model;

use crate::{each, project::Project};

#[test]
fn inside_macro_rules() {
    macro_rules! below {
        ($name:ident, $limit:expr, $range:expr) => {
            model! { var $name in $range; var x in 0..9; x == 3; $name < 2 * $limit; x != $limit; }
        };
    }
    // The caller's `x` is not the macro's, and `x - 1` keeps its precedence.
    let x = 2;
    assert_eq!(each(below!(y, x - 1, 0..=5), |s| s.y), [0, 1]);
    assert_eq!(each(below!(y, x, 3..9), |s| s.y), [3]);
}

#[test]
fn inside_generic_functions_and_closures() {
    fn among<T: Copy + Into<i64>, const N: usize>(values: [T; N]) -> Vec<i64> {
        let build = |least: i64| model! { var x in values.map(Into::<i64>::into); x >= least + N; };
        each(build(1), |s| s.x)
    }
    assert_eq!(among([1_u8, 3]), [3]);
}

#[test]
fn with_names_that_the_expansion_might_use() {
    struct Solution(i64);
    #[allow(dead_code)]
    struct Vec;
    #[allow(dead_code, non_snake_case)]
    fn Ok() {}
    let (builder, context, cells, model) = (1, 2, 3, Solution(4));
    let found = model! {
        var value, count, r#type, sum[2] in 0..9;
        value == builder && count == context && r#type == cells;
        for items in 0..2 {
            sum[items] == { Solution(model.0).0 };
        }
        sum(sum) == count([value > 0]) + 7;
    };
    assert_eq!(each(found, |s| (s.value, s.count, s.r#type, s.sum[1])), [(1, 2, 3, 4)]);
}

/// A library of edition 2021 renames the dependency, leaves out its default features, exports the macro and a predicate, and is used by a
/// program of edition 2024 that does not depend on Arcwise itself. Both deny every pedantic lint.
#[test]
fn across_crates_and_editions_with_serde() {
    let library = Project::new(
        "rules",
        "edition = \"2021\"\n[dependencies]\ncp = { package = \"arcwise\", path = {arcwise}, default-features = false, features = [\"serde\"] }",
    );
    library.write("src/lib.rs", include_str!("citizen/library.rs"));
    let program = Project::new(
        "planner",
        "edition = \"2024\"\n[dependencies]\nrules = { path = \"../rules\" }\nserde_json = \"1\"",
    );
    program.write("src/main.rs", include_str!("citizen/program.rs"));
    program.expect_success("run");
    library.expect_success("clippy");
    program.expect_success("clippy");
}
