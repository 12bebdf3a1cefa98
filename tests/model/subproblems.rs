//! A part belongs to the models that have the same solutions for the same reasons, however they were put together.

use arcwise::expr::{all, any, eq, ge, gt, le, lt, max, ne};
use arcwise::{Builder, Error, ErrorKind, IntVar, Model, model};

type Statements = fn(&mut Builder, [IntVar; 3]) -> Result<(), Error>;

fn build(state: Statements) -> Model<()> {
    let mut builder = Builder::new();
    let vars = [(); 3].map(|()| builder.int(0..6).unwrap());
    state(&mut builder, vars).unwrap();
    builder.build(|_| ())
}

fn accepts<S>(source: &Model<impl Sized>, mut target: Model<S>) -> bool {
    let refusal = target.search().subproblem(&source.split(2)[0]).err();
    refusal.inspect(|error| assert_eq!(error.kind(), ErrorKind::Foreign)).is_none()
}

#[test]
#[allow(clippy::erasing_op)] // A product with 0 still needs its other factor to be defined.
fn models_that_differ_in_what_decides_their_solutions_refuse_each_others_parts() {
    let models: [Statements; 14] = [
        |b, [x, ..]| b.helper_int(0..3).and_then(|helper| b.post(eq(x, helper))),
        |b, [x, ..]| b.helper_int(0..4).and_then(|helper| b.post(eq(x, helper))),
        |b, [x, y, _]| b.literal(lt(x, y)).and_then(|literal| b.post(literal)),
        |b, [x, y, _]| b.literal(le(x, y)).and_then(|literal| b.post(literal)),
        |b, [x, y, z]| b.view(x + y).and_then(|view| b.post(eq(view, z))),
        |b, [x, y, z]| b.view(x * y).and_then(|view| b.post(eq(view, z))),
        |b, [x, y, _]| b.minimize(x / y),
        |b, [x, y, _]| b.minimize(y / x),
        |b, [x, y, _]| b.minimize(x + y),
        |b, [x, y, z]| b.post(ne(x / y, z)),
        |b, [x, y, z]| b.post(!eq(x / y, z)),
        |b, [x, y, z]| b.post(le(z + x / y * 0, 3)),
        |b, [.., z]| b.post(le(z, 3)),
        |b, [x, y, _]| {
            let helpers = [b.helper_int(0..3)?, b.helper_int(0..3)?];
            b.post(eq(x, helpers[0]) & eq(y, helpers[1]))
        },
    ];
    for (i, &source) in models.iter().enumerate() {
        for (j, &target) in models.iter().enumerate() {
            assert_eq!(accepts(&build(source), build(target)), i == j, "{i} and {j}");
        }
    }
}

#[test]
fn the_way_that_an_expression_is_put_together_does_not_matter() {
    let ways: [Statements; 4] = [
        |b, [x, y, z]| b.post(all([lt(x, y), ne(y + 1, z), any([eq(x, 2), le(max([x, y, z]), 4)])])),
        |b, [x, y, z]| {
            let (first, greater) = (lt(x, y) & ne(y + 1, z), max([x, y]));
            let last = any([eq(x, 2), le(max([greater.clone(), z.into()]), 4)]);
            b.post(first.clone() & last)
        },
        |b, [x, y, z]| {
            b.post(le(max([z, y, x]), 4) | eq(2, x))?;
            b.post(ne(z - 1, y))?;
            b.post(!ge(x + x, y + x))
        },
        |b, [x, y, z]| {
            let (is_two, greatest) = (b.literal(eq(x, 2))?, b.view(max([x, y, z]))?);
            b.post(gt(y, x) & ne(y + 1, z) & (is_two | le(greatest, 4)))
        },
    ];
    let inline = model! { var x, y, z in 0..6; x < y; y + 1 != z; x == 2 || max([x, y, z]) <= 4; }.unwrap();
    for (number, way) in ways.into_iter().enumerate() {
        assert!(accepts(&inline, build(way)), "{number}");
    }
}

#[cfg(feature = "serde")]
mod stored {
    use arcwise::search::Subproblem;
    use serde_json::{from_str, to_string};

    use super::*;

    fn example() -> Model<impl Sized> {
        let model = model! {
            var q[4] in 0..6;
            var b: bool;
            all_different(q);
            q[0] + 2 != q[1];
            q[0] > 1 && q[1] / q[2] % 2 <= abs(q[3] - pow(q[0], 2));
            q[0] + q[1] - 2 * q[2] <= max(q[q[3]], if b { 1 } else { 2 });
            b == (q[2] * q[3] > 6) || table(q[..2], [[1, 2], [3, 4]]) ^ (q[3] in [1, 4]);
        };
        model.unwrap()
    }

    /// Users store these, so this text must open, and mean the same, in every release.
    #[test]
    fn a_part_has_a_version_and_covers_the_declared_domain() {
        let stored = r#"[{"model":"024a3a16-8df5e55a","ranges":[[0,0,3]],"version":2},{"model":"024a3a16-8df5e55a","ranges":[[0,4,5]],"version":2}]"#;
        let mut model = example();
        assert_eq!(to_string(&model.split(2)).unwrap(), stored);
        let parts: Vec<Subproblem> = from_str(stored).unwrap();
        let counts = parts.iter().map(|part| model.search().subproblem(part).unwrap().count().solutions);
        assert_eq!(counts.sum::<u64>(), model.count().solutions);
    }

    #[test]
    fn a_format_without_field_names_reads_both_versions() {
        let parts: [Subproblem; 2] = from_str(r#"[["f476",[[0,0,2]]],["f4-76",[],2]]"#).unwrap();
        let named = r#"[{"model":"f476","ranges":[[0,0,2]]},{"model":"f4-76","ranges":[],"version":2}]"#;
        assert_eq!(to_string(&parts).unwrap(), named);
    }

    #[test]
    fn a_part_of_a_later_version_is_an_error_that_says_so() {
        let part = from_str(r#"{"model":"0-0","ranges":[],"version":3,"more":1}"#).unwrap();
        let error = example().search().subproblem(&part).err().unwrap();
        assert_eq!(error.message(), "this subproblem has version 3; this release reads 1 to 2");
    }
}
