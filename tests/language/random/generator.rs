//! Random models, each as its text and as its meaning.

use fastrand::Rng;

use super::term::{Boolean, Integer, RandomModel, at, binary, list, map, points, term};

/// The Rust data that the models may mention.
pub const DATA: &str = "let (none, two, minus, yes) = (0_usize, 2_u8, -3_i32, true);
    let (costs, grid) = (vec![2_i16, -1, 0], [[1_u64, 3], [0, 2]]);";

const COSTS: [i64; 3] = [2, -1, 0];
const GRID: [[i64; 2]; 2] = [[1, 3], [0, 2]];

pub struct Generator(Rng);

impl Generator {
    /// Its points are the values of `x`, `y`, `q[0]`, `q[1]` and `b`.
    pub fn model(seed: u64) -> RandomModel {
        let mut generator = Self(Rng::with_seed(seed));
        let [(x_text, xs), (y_text, ys), (q_text, qs)] = [(); 3].map(|()| generator.domain());
        let depth = generator.0.u32(0..3);
        let statements: Vec<Boolean> =
            (0..generator.0.u32(1..5 - depth)).map(|_| generator.statement(depth)).collect();
        let mut points = points([&xs, &ys, &qs, &qs, &[0, 1]]);
        points.retain(|point| statements.iter().all(|statement| (statement.value)(point)));
        let body: Vec<&str> = statements.iter().map(|statement| statement.text.as_str()).collect();
        let text = format!(
            "var x in {x_text}; var y in {y_text}; var q[2] in {q_text}; var b: bool; {}",
            body.join(" ")
        );
        RandomModel { text, solutions: points }
    }

    fn domain(&mut self) -> (String, Vec<i64>) {
        let low = self.0.i64(-3..=1);
        let high = low + self.0.i64(0..=3);
        match self.0.u32(0..4) {
            0 => (format!("[{}, {low}, {}]", high + 3, high + 1), vec![low, high + 1, high + 3]),
            1 => (format!("{low}..{}", high + 1), (low..=high).collect()),
            _ => (format!("{low}..={high}"), (low..=high).collect()),
        }
    }

    fn statement(&mut self, depth: u32) -> Boolean {
        let condition = self.boolean(depth);
        match self.0.u32(0..14) {
            0 => map(condition, "for _ in 0..none { {a}; }", |_, _| true),
            1 => map(condition, "if !yes { {a}; }", |_, _| true),
            2 => map(condition, "for i in 0..2 { if i == 1 { {a}; } }", |holds, _| holds),
            3 => binary(self.boolean(0), condition, "if {a} { {b}; }", |a, b| !a || b),
            4 => binary(self.boolean(0), condition, "if {a} {} else { {b}; }", |a, b| a || b),
            5 => map(self.linear(), "for i in 0..2 { let e = {a}; q[i] + i <= e; }", |e, p| {
                Some(p[2].max(p[3] + 1)) <= e
            }),
            6 => map(self.linear(), "if yes { var t in -1..=2; t >= {a}; }", |e, _| e <= Some(2)),
            7 => map(condition, "#[domain] {a};", |holds, _| holds),
            _ => map(condition, "{a};", |holds, _| holds),
        }
    }

    fn variable(&mut self) -> Integer {
        let position = self.0.usize(0..9) % 5;
        term(["x", "y", "q[0]", "q[1]", "b"][position], move |point| Some(point[position]))
    }

    fn constant(&mut self) -> Integer {
        let named = [("none", 0), ("two", 2), ("minus", -3), ("costs[1]", -1), ("(none - two)", -2)];
        let literal = self.0.i64(-3..=4);
        let (text, value) = named
            .get(self.0.usize(0..20))
            .map_or((literal.to_string(), literal), |&(t, v)| (t.to_owned(), v));
        term(text, move |_| Some(value))
    }

    fn linear(&mut self) -> Integer {
        let variable = self.variable();
        match self.0.u32(0..8) {
            0 => binary(self.constant(), variable, "{a} * {b}", |a, b| Some(a? * b?)),
            1 => binary(self.linear(), self.constant(), "{a} + {b}", |a, b| Some(a? + b?)),
            2 => binary(self.linear(), variable, "{a} + {b}", |a, b| Some(a? + b?)),
            3 => binary(variable, self.linear(), "{a} - ({b})", |a, b| Some(a? - b?)),
            4 => binary(self.linear(), self.constant(), "-({a}) * {b}", |a, b| Some(-a? * b?)),
            _ => variable,
        }
    }

    fn integer(&mut self, depth: u32) -> Integer {
        let Some(depth) = depth.checked_sub(1) else { return self.linear() };
        let (a, b) = (self.integer(depth), self.integer(depth));
        match self.0.u32(0..16) {
            0 => binary(a, b, "({a}) * ({b})", |a, b| Some(a? * b?)),
            1 => binary(a, b, "({a}) / ({b})", |a, b| a?.checked_div(b?)),
            2 => binary(a, b, "({a}) % ({b})", |a, b| a?.checked_rem(b?)),
            3 => map(a, "abs({a})", |a, _| Some(a?.abs())),
            4 => map(a, "pow({a}, 2)", |a, _| Some(a?.pow(2))),
            5 => binary(a, b, "min({a}, {b})", |a, b| Some(a?.min(b?))),
            6 => binary(a, b, "max([{a}, 1, {b}])", |a, b| Some(a?.max(1).max(b?))),
            7 => binary(a, b, "sum([{a}, {b}, two])", |a, b| Some(a? + b? + 2)),
            8 => map(a, "costs[{a}]", |a, _| at(&COSTS, a)),
            9 => map(a, "q[{a}]", |a, point| at(&point[2..4], a)),
            10 => binary(a, b, "grid[{a}][{b}]", |a, b| at(&at(&GRID, a)?, b)),
            11 => map(list(vec![self.boolean(depth), self.boolean(0)]), "count({a})", |a, _| {
                Some(a.into_iter().map(i64::from).sum())
            }),
            12 => {
                let branches = binary(a, b, "{ {a} } else { {b} }", |a, b| (a, b));
                let condition = self.boolean(0);
                term(format!("(if {} {})", condition.text, branches.text), move |point| {
                    let (a, b) = (branches.value)(point);
                    if (condition.value)(point) { a } else { b }
                })
            }
            13 => map(self.boolean(depth), "({a})", |a, _| Some(a.into())),
            _ => a,
        }
    }

    fn comparison(&mut self, depth: u32) -> Boolean {
        type Test = fn(&i64, &i64) -> bool;
        let operators: [(&str, Test); 6] = [
            ("==", i64::eq),
            ("!=", i64::ne),
            ("<", i64::lt),
            ("<=", i64::le),
            (">", i64::gt),
            (">=", i64::ge),
        ];
        let (symbol, holds) = operators[self.0.usize(0..6)];
        let right = if self.0.bool() { self.constant() } else { self.linear() };
        binary(self.integer(depth), right, &format!("{{a}} {symbol} {{b}}"), move |a, b| {
            a.zip(b).is_some_and(|(a, b)| holds(&a, &b))
        })
    }

    fn boolean(&mut self, depth: u32) -> Boolean {
        let Some(inner) = depth.checked_sub(1) else {
            return match self.0.u32(0..12) {
                0 => term("b", |point| point[4] == 1),
                1 => map(self.linear(), "{a} in -1..2", |a, _| matches!(a, Some(-1..2))),
                2 => map(list((0..3).map(|_| self.linear()).collect()), "all_different({a})", |v, _| {
                    v[0] != v[1] && v[0] != v[2] && v[1] != v[2]
                }),
                3 => map(list((0..3).map(|_| self.linear()).collect()), "increasing({a})", |v, _| {
                    v.is_sorted()
                }),
                _ => self.comparison(0),
            };
        };
        let (a, b) = (self.boolean(inner), self.boolean(inner));
        match self.0.u32(0..16) {
            0 => map(a, "!({a})", |a, _| !a),
            1 => binary(a, b, "({a}) && ({b})", |a, b| a && b),
            2 => binary(a, b, "({a}) || ({b})", |a, b| a || b),
            3 => binary(a, b, "({a}) ^ ({b})", |a, b| a ^ b),
            4 => binary(a, b, "({a}) => ({b})", |a, b| !a || b),
            5 => binary(a, b, "({a}) == ({b})", |a, b| a == b),
            6 => binary(a, b, "all([{a}, yes, {b}])", |a, b| a && b),
            7 => binary(a, b, "!any([{a}, {b}])", |a, b| !(a || b)),
            8 => map(self.integer(depth), "{a} in [-2, 0, two]", |a, _| matches!(a, Some(-2 | 0 | 2))),
            9 => map(self.comparison(depth), "!({a})", |a, _| !a),
            _ => self.comparison(depth),
        }
    }
}
