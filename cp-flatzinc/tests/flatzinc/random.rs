//! Random models over unbounded integers. No claim may be refuted by brute force near zero.

use fastrand::Rng;

use crate::support::run;

const NAMES: [&str; 3] = ["x", "y", "z"];
/// Brute force tries the values up to this magnitude.
const NEAR: i128 = 14;

type Point = [i128; 3];

/// A call of a predicate, and its meaning.
struct Call {
    name: &'static str,
    arguments: String,
    holds: Box<dyn Fn(Point) -> bool>,
}

fn call(random: &mut Rng) -> Call {
    type Function = fn(i128, i128) -> Option<i128>;
    const FUNCTIONS: [(&str, Function); 4] = [
        ("int_times", i128::checked_mul),
        ("int_div", i128::checked_div),
        ("int_mod", i128::checked_rem),
        ("int_max", |a, b| Some(a.max(b))),
    ];
    let constant = random.i128(-9..=9);
    if random.usize(..4) == 0 {
        // An operand is a variable, or else the constant.
        let ((name, function), operands) =
            (FUNCTIONS[random.usize(..4)], [(); 3].map(|()| random.usize(..4)));
        let text =
            operands.map(|operand| NAMES.get(operand).map_or(constant.to_string(), |name| name.to_string()));
        let holds = move |point: Point| {
            let [a, b, result] = operands.map(|operand| point.get(operand).copied().unwrap_or(constant));
            function(a, b) == Some(result)
        };
        return Call { name, arguments: text.join(", "), holds: Box::new(holds) };
    }
    let (coefficients, is_equation) =
        ([(); 3].map(|()| random.i128(-3..=3) * random.i128(0..=1)), random.bool());
    let holds = move |point: Point| {
        let sum: i128 = coefficients.iter().zip(point).map(|(coefficient, value)| coefficient * value).sum();
        sum == constant || (!is_equation && sum < constant)
    };
    let name = if is_equation { "int_lin_eq" } else { "int_lin_le" };
    Call { name, arguments: format!("{coefficients:?}, [x, y, z], {constant}"), holds: Box::new(holds) }
}

/// A model without its solve item, in which one call of each group must hold.
fn text(groups: &[Vec<Call>]) -> String {
    let mut text: String = NAMES.map(|name| format!("var int: {name} :: output_var;\n")).concat();
    for (i, group) in groups.iter().enumerate() {
        text += &match &group[..] {
            [only] => format!("constraint {}({});\n", only.name, only.arguments),
            [one, other, ..] => format!(
                "var bool: p{i}; var bool: q{i}; constraint bool_clause([p{i}, q{i}], []);
                constraint {}_imp({}, p{i}); constraint {}_reif({}, q{i});\n",
                one.name, one.arguments, other.name, other.arguments
            ),
            [] => String::new(),
        };
    }
    text
}

fn point(solution: &str) -> Point {
    let mut values = solution.split([' ', ';']).filter_map(|word| word.parse().ok());
    [(); 3].map(|()| values.next().unwrap())
}

#[test]
fn claims_hold_near_zero_and_solutions_are_right() {
    let seeds = std::env::var("ARCWISE_RANDOM_MODELS").map_or(90, |count| count.parse().unwrap());
    let mut claims = [0; 2];
    for seed in 0..seeds {
        let random = &mut Rng::with_seed(seed);
        let groups: Vec<Vec<Call>> = (0..random.usize(3..=6))
            .map(|_| (0..random.usize(1..=2)).map(|_| call(random)).collect())
            .collect();
        let holds = |point: Point| groups.iter().all(|group| group.iter().any(|call| (call.holds)(point)));
        let minimizes = seed % 2 == 0;
        let model = text(&groups) + if minimizes { "solve minimize x;" } else { "solve satisfy;" };
        let run = run(if minimizes { "-t 100" } else { "-t 100 -n 60" }, &model);
        assert_eq!(run.code, Some(0), "{model}\n{}", run.errors);
        let found: Vec<Point> = run.solutions().iter().map(|solution| point(solution)).collect();
        assert!(found.iter().all(|&point| holds(point)), "{model}\n{}", run.out);
        if run.out.ends_with("==========\n") || run.out.ends_with("=====UNSATISFIABLE=====\n") {
            claims[usize::from(found.is_empty())] += 1;
            let near = || -NEAR..=NEAR;
            let points = near().flat_map(|x| near().flat_map(move |y| near().map(move |z| [x, y, z])));
            let is_covered =
                |point: &Point| found.iter().any(|best| best == point || (minimizes && best[0] <= point[0]));
            assert_eq!(
                points.filter(|&point| holds(point)).find(|point| !is_covered(point)),
                None,
                "{model}\n{}",
                run.out
            );
        }
    }
    assert!(claims.iter().all(|&count| count > 0), "{claims:?}");
}
