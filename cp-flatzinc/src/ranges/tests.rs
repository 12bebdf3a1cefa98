//! The rules and the radius against brute force.

use fastrand::Rng;

use super::{
    components::Components,
    interval::{INFINITY, Interval},
    rules::Rules,
};
use crate::{
    program::{Program, Term},
    read::read,
};

type Definition = fn(i128, i128) -> Option<i128>;

fn program(constraints: &str) -> Program {
    read(format!("var int: x; var int: y; var int: z; {constraints} solve satisfy;").as_bytes()).unwrap().0
}

fn interval_around(value: i128, random: &mut Rng) -> Interval {
    let mut slack = || [0, 0, 1, 2, 7, 1 << 40, 1 << 62, INFINITY][random.usize(..8)];
    Interval::new(value.saturating_sub(slack()), value.saturating_add(slack()))
}

#[test]
fn no_rule_loses_a_solution() {
    fn power(x: i128, y: i128) -> Option<i128> {
        let power = x.pow(y.unsigned_abs() as u32);
        if y < 0 { 1_i128.checked_div(power) } else { Some(power) }
    }
    let cases: [(&str, Definition); 12] = [
        ("int_times(x, y, z)", |x, y| Some(x * y)),
        ("int_times(x, x, z)", |x, _| Some(x * x)),
        ("int_times(-3, y, z)", |_, y| Some(-3 * y)),
        ("int_div(x, y, z)", i128::checked_div),
        ("int_mod(x, y, z)", i128::checked_rem),
        ("int_pow(x, y, z)", power),
        ("int_abs(x, z)", |x, _| Some(x.abs())),
        ("int_min(x, y, z)", |x, y| Some(x.min(y))),
        ("int_max(x, y, z)", |x, y| Some(x.max(y))),
        ("int_lin_eq([2, -3, -1], [x, y, z], 4)", |x, y| Some(2 * x - 3 * y - 4)),
        ("int_lt(x, z)", |x, y| Some(x + 1 + y.abs())),
        ("array_var_int_element(y, [x, 5], z)", |x, y| [x, 5].get(usize::try_from(y - 1).ok()?).copied()),
    ];
    let mut random = Rng::with_seed(1);
    for (call, definition) in cases {
        let (program, mut narrowed) = (program(&format!("constraint {call};")), 0);
        for _ in 0..5000 {
            let (x, y) = (random.i128(-9..=9), random.i128(-5..=5));
            let Some(z) = definition(x, y) else { continue };
            let (bounds, mut findings) =
                ([x, y, z].map(|value| interval_around(value, &mut random)), Vec::new());
            Rules { program: &program, bounds: &bounds, findings: &mut findings }
                .apply(&program.constraints[0]);
            for (term, allowed) in findings {
                let value = match term {
                    Term::Constant(value) => value.into(),
                    Term::Variable(index) => [x, y, z][index],
                };
                assert!(allowed.contains(value), "{call} at {x}, {y} in {bounds:?}: {term:?} in {allowed:?}");
                narrowed += usize::from(allowed != Interval::ALL);
            }
        }
        assert!(narrowed > 100, "{call}");
    }
}

#[test]
fn a_solvable_system_has_a_solution_within_its_radius() {
    const SEARCHED: i128 = 60;
    let (mut random, mut within_sight) = (Rng::with_seed(2), 0);
    for _ in 0..300 {
        let rows: Vec<[i128; 3]> = (0..random.usize(2..=3))
            .map(|_| [random.i128(-3..=3), random.i128(-3..=3), random.i128(-4..=1)])
            .collect();
        let text: String =
            rows.iter().map(|[a, b, c]| format!("constraint int_lin_le([{a}, {b}], [x, y], {c});")).collect();
        let radius = Components::find(&program(&text), &[Interval::ALL; 3]).of(0).unwrap().radius(0);
        let points = (-SEARCHED..=SEARCHED).flat_map(|x| (-SEARCHED..=SEARCHED).map(move |y| (x, y)));
        let solutions = points.filter(|&(x, y)| rows.iter().all(|[a, b, c]| a * x + b * y <= *c));
        let nearest = solutions.map(|(x, y)| x.abs().max(y.abs())).min();
        assert!(nearest.is_none_or(|nearest| nearest <= radius), "{text}");
        within_sight += usize::from(nearest.is_some() && radius < SEARCHED);
    }
    assert!(within_sight > 20);
}
