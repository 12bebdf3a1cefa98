//! Each builtin, plain, reified and half-reified, against its definition on every assignment.

use crate::support::run;

/// The values of x, y, z, and of the Booleans p, q, r.
type Values = [i64; 6];
type Definition = fn(Values) -> bool;

const NAMES: [&str; 6] = ["x", "y", "z", "p", "q", "r"];
const DOMAINS: [&[i64]; 6] =
    [&[-3, -2, -1, 0, 1, 3], &[-2, -1, 0, 1, 2, 3], &[-2, -1, 0, 1, 2, 4], &[0, 1], &[0, 1], &[0, 1]];

fn power(base: i64, exponent: i64) -> Option<i64> {
    let power = base.pow(exponent.unsigned_abs() as u32);
    if exponent < 0 { 1_i64.checked_div(power) } else { Some(power) }
}

fn entry<const N: usize>(array: [i64; N], index: i64) -> Option<i64> {
    array.get(usize::try_from(index - 1).ok()?).copied()
}

/// Checks that the solutions of one call are the assignments, with that of `b`, for which `holds` is true.
fn check_form(name: &str, arguments: &str, flags: &str, holds: impl Fn(Values, bool) -> bool) {
    let words: Vec<&str> = arguments.split(|c: char| !c.is_alphabetic()).collect();
    let mut model = "var bool: b :: output_var;\n".to_owned();
    let mut assignments =
        vec![([0; 6], false, "b = false;".to_owned()), ([0; 6], true, "b = true;".to_owned())];
    for (position, name) in NAMES.into_iter().enumerate().filter(|(_, name)| words.contains(name)) {
        let is_boolean = position >= 3;
        let domain = format!("{:?}", DOMAINS[position]).replace('[', "{").replace(']', "}");
        model += &format!("var {}: {name} :: output_var;\n", if is_boolean { "bool" } else { &domain });
        let extend = |(mut values, b, text): (Values, bool, String)| {
            DOMAINS[position].iter().map(move |&value| {
                values[position] = value;
                let shown = if is_boolean { (value == 1).to_string() } else { value.to_string() };
                (values, b, format!("{text} {name} = {shown};"))
            })
        };
        assignments = assignments.into_iter().flat_map(extend).collect();
    }
    model += &format!("constraint {name}({arguments});\nsolve satisfy;");
    let mut expected: Vec<String> =
        assignments.into_iter().filter(|row| holds(row.0, row.1)).map(|row| row.2).collect();
    expected.sort();
    assert_eq!(run(flags, &model).all_solutions(), expected, "{flags} {model}");
}

/// Checks a constraint whose reified form is called `reified`.
fn check_controlled(name: &str, reified: &str, arguments: &str, holds: Definition) {
    let implied = format!("{name}_imp");
    for flags in ["-a", "-a -f"] {
        check_form(reified, &format!("{arguments}, b"), flags, |values, b| b == holds(values));
        check_form(&implied, &format!("{arguments}, b"), flags, |values, b| !b || holds(values));
    }
    check_form(reified, &format!("{arguments}, true"), "-a", |values, _| holds(values));
    check_form(reified, &format!("{arguments}, false"), "-a", |values, _| !holds(values));
    check_form(&implied, &format!("{arguments}, false"), "-a", |_, _| true);
}

fn check(cases: &[(&str, &str, Definition)]) {
    for &(name, arguments, holds) in cases {
        check_form(name, arguments, "-a", |values, _| holds(values));
        check_controlled(name, &format!("{name}_reif"), arguments, holds);
    }
}

#[test]
fn comparisons() {
    check(&[
        ("int_eq", "x, y", |[x, y, ..]| x == y),
        ("int_eq", "x, 1", |[x, ..]| x == 1),
        ("int_ne", "x, y", |[x, y, ..]| x != y),
        ("int_ne", "2, x", |[x, ..]| x != 2),
        ("int_le", "x, y", |[x, y, ..]| x <= y),
        ("int_le", "0, x", |[x, ..]| 0 <= x),
        ("int_lt", "x, y", |[x, y, ..]| x < y),
        ("int_lt", "x, x", |_| false),
        ("set_in", "x, {-2, 0, 2, 3}", |[x, ..]| [-2, 0, 2, 3].contains(&x)),
        ("set_in", "x, -1..infinity", |[x, ..]| x >= -1),
        ("set_in", "x, {}", |_| false),
    ]);
}

#[test]
fn sums() {
    check(&[
        ("int_lin_eq", "[2, -3, 1], [x, y, z], 1", |[x, y, z, ..]| 2 * x - 3 * y + z == 1),
        ("int_lin_eq", "[2, -1], [x, y], -1", |[x, y, ..]| 2 * x - y == -1),
        ("int_lin_eq", "[2, 3], [x, y], 0", |[x, y, ..]| 2 * x + 3 * y == 0),
        ("int_lin_eq", "[2, 2], [x, y], 1", |_| false),
        ("int_lin_eq", "[1, -1], [x, x], 0", |_| true),
        ("int_lin_ne", "[2, -3, 1], [x, y, z], 1", |[x, y, z, ..]| 2 * x - 3 * y + z != 1),
        ("int_lin_le", "[2, 0, -1, 2], [x, y, z, 1], 1", |[x, _, z, ..]| 2 * x - z + 2 <= 1),
        ("int_lin_le", "[], [], -1", |_| false),
        ("bool_lin_eq", "[1, 2, -1], [p, q, r], x", |[x, _, _, p, q, r]| p + 2 * q - r == x),
        ("bool_lin_eq", "[-3], [p], x", |[x, _, _, p, ..]| -3 * p == x),
        ("bool_lin_le", "[1, 2, -1], [p, q, r], 1", |[.., p, q, r]| p + 2 * q - r <= 1),
        ("int_plus", "x, y, z", |[x, y, z, ..]| x + y == z),
        ("int_plus", "x, 2, z", |[x, _, z, ..]| x + 2 == z),
    ]);
}

#[test]
fn functions() {
    check(&[
        ("int_times", "x, y, z", |[x, y, z, ..]| x * y == z),
        ("int_times", "x, x, z", |[x, _, z, ..]| x * x == z),
        ("int_times", "-2, y, z", |[_, y, z, ..]| -2 * y == z),
        ("int_times", "x, 0, z", |[_, _, z, ..]| z == 0),
        ("int_div", "x, y, z", |[x, y, z, ..]| x.checked_div(y) == Some(z)),
        ("int_div", "x, 0, z", |_| false),
        ("int_mod", "x, y, z", |[x, y, z, ..]| x.checked_rem(y) == Some(z)),
        ("int_mod", "x, 0, z", |_| false),
        ("int_pow", "x, y, z", |[x, y, z, ..]| power(x, y) == Some(z)),
        ("int_pow_fixed", "x, -1, z", |[x, _, z, ..]| power(x, -1) == Some(z)),
        ("int_pow_fixed", "x, 0, z", |[_, _, z, ..]| z == 1),
        ("int_abs", "x, z", |[x, _, z, ..]| x.abs() == z),
        ("int_min", "x, y, z", |[x, y, z, ..]| x.min(y) == z),
        ("int_max", "x, y, z", |[x, y, z, ..]| x.max(y) == z),
        ("array_int_minimum", "z, [x, 1, y]", |[x, y, z, ..]| x.min(y).min(1) == z),
        ("array_int_maximum", "z, [x, 1, y]", |[x, y, z, ..]| x.max(y).max(1) == z),
    ]);
}

#[test]
fn elements() {
    check(&[
        ("array_int_element", "y, [4, -1], z", |[_, y, z, ..]| entry([4, -1], y) == Some(z)),
        ("array_int_element", "3, [4, -1], z", |_| false),
        ("array_int_element", "y, [], z", |_| false),
        ("array_var_int_element", "y, [x, 2, y], z", |[x, y, z, ..]| entry([x, 2, y], y) == Some(z)),
        ("array_bool_element", "y, [true, false], p", |[_, y, _, p, ..]| entry([1, 0], y) == Some(p)),
        ("array_var_bool_element", "y, [q, true, r], p", |[_, y, _, p, q, r]| entry([q, 1, r], y) == Some(p)),
    ]);
}

#[test]
fn booleans() {
    check(&[
        ("bool2int", "p, x", |[x, _, _, p, ..]| p == x),
        ("bool_eq", "p, q", |[.., p, q, _]| p == q),
        ("bool_not", "p, q", |[.., p, q, _]| p != q),
        ("bool_not", "p, p", |_| false),
        ("bool_xor", "p, q", |[.., p, q, _]| p != q),
        ("bool_le", "p, q", |[.., p, q, _]| p <= q),
        ("bool_lt", "p, q", |[.., p, q, _]| p < q),
        ("bool_clause", "[p, false], [q, r]", |[.., p, q, r]| p == 1 || q == 0 || r == 0),
        ("bool_clause", "[], []", |_| false),
        ("array_bool_xor", "[p, q, true, r]", |[.., p, q, r]| (p + q + r) % 2 == 0),
        ("array_bool_xor", "[]", |_| false),
    ]);
}

#[test]
fn connectives() {
    let cases: [(&str, &str, Definition); 7] = [
        ("bool_and", "p, q", |[.., p, q, _]| p + q == 2),
        ("bool_or", "p, q", |[.., p, q, _]| p + q > 0),
        ("bool_xor", "p, q", |[.., p, q, _]| p != q),
        ("array_bool_and", "[p, q, r]", |[.., p, q, r]| p + q + r == 3),
        ("array_bool_and", "[]", |_| true),
        ("array_bool_or", "[p, q, r]", |[.., p, q, r]| p + q + r > 0),
        ("array_bool_or", "[]", |_| false),
    ];
    for (name, arguments, holds) in cases {
        check_controlled(name, name, arguments, holds);
    }
}
