use arcwise::Strength;
use arcwise::expr::{circuit, inverse, subcircuit, table};
use arcwise::testing::Harness;
use arcwise::view::{Affine, Constant};

use crate::error_of;

/// Whether the nodes form one cycle, less those that point at themselves if that is allowed.
fn is_tour(next: &[i64], is_partial: bool) -> bool {
    let on_tour: Vec<i64> =
        (0..).zip(next).filter(|(node, to)| !is_partial || node != *to).map(|arc| arc.0).collect();
    let Some(&start) = on_tour.first() else { return true };
    let step = |&node: &i64| next.get(node as usize).copied();
    let walk: Vec<i64> = std::iter::successors(Some(start), step).take(on_tour.len() + 1).collect();
    walk.get(on_tour.len()) == Some(&start) && on_tour.iter().all(|node| walk.contains(node))
}

fn are_inverse(f: &[i64], g: &[i64]) -> bool {
    (0..).zip(f).all(|(i, &j)| g.get(j as usize) == Some(&i))
}

#[test]
fn tours_hold_negated_and_reified() {
    for (arity, values) in [(0, 0..=0), (1, -1..=1), (2, -1..=2), (3, 0..=3), (4, 0..=3)] {
        let harness =
            |is_partial| Harness::new(arity, move |v| is_tour(v, is_partial)).values(values.clone());
        harness(false).without_fixpoint_check().check_condition(|x| circuit(x.to_vec()));
        harness(true).check_condition(|x| subcircuit(x.to_vec()));
    }
}

#[test]
fn longer_tours_match_their_definition() {
    for arity in [5, 6, 7] {
        let harness = |is_partial| {
            Harness::new(arity, move |v| is_tour(v, is_partial)).values(0..=arity as i64 - 1).seeds(0..200)
        };
        harness(false).without_fixpoint_check().check(|builder, x| builder.post(circuit(x.to_vec())));
        harness(true).check(|builder, x| builder.post(subcircuit(x.to_vec())));
    }
}

#[test]
fn tours_may_span_several_words() {
    for len in [66, 260] {
        // A fixed path from node 0 leads to the last five nodes, whose successors are open.
        let first = len - 5;
        let node = move |value: i64| if value == first { 0 } else { value };
        let whole = |v: &[i64]| (1..=first).chain(v.iter().map(|&value| node(value))).collect::<Vec<_>>();
        for is_partial in [false, true] {
            let harness = Harness::new(5, |v| is_tour(&whole(v), is_partial)).values(first..=len - 1);
            harness.without_fixpoint_check().seeds(0..10).check(|builder, x| {
                let mut next: Vec<Affine> = (1..=first).map(|to| Affine::of(Constant(to))).collect();
                for &choice in x {
                    let to = builder.int(0..=len - 1)?;
                    let rows: Vec<_> = (first..len).map(|value| [value, node(value)]).collect();
                    builder.post(table([choice, Affine::of(to)], rows))?;
                    next.push(Affine::of(to));
                }
                builder.post(if is_partial { subcircuit(next) } else { circuit(next) })
            });
        }
    }
}

#[test]
fn inverse_holds_negated_and_reified() {
    for (len, values) in [(0, 0..=0), (1, -1..=1), (2, -1..=2), (3, 0..=2)] {
        Harness::new(2 * len, |v| are_inverse(&v[..len], &v[len..]))
            .values(values)
            .check_condition(|x| inverse(x[..len].to_vec(), x[len..].to_vec()));
    }
}

#[test]
fn inverse_reaches_domain_strength() {
    Harness::new(8, |v| are_inverse(&v[..4], &v[4..]))
        .values(0..=3)
        .strength(Strength::Domain)
        .seeds(0..100)
        .check(|builder, x| {
            builder.post(inverse(x[..4].to_vec(), x[4..].to_vec()).with_strength(Strength::Domain))
        });
}

#[test]
fn inverse_needs_lists_of_one_length() {
    assert!(error_of(inverse([0_i64], [0_i64, 1])).contains("lengths 1 and 2"));
}
