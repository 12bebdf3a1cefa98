//! Random models with enums, sets, keyed and ragged arrays, `match`, `pub let` and soft constraints.

use fastrand::Rng;

use super::term::{Boolean, Integer, Point, Term, at, binary, map, points, term};

/// What the models may mention. `point` reads a solution as the values of `c["a"]`, `c["b"]` and `r[1][0]`, and the
/// members of `s[0]` and `s[1]` as bits.
pub const PRELUDE: &str = "
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
enum Colour { Red = 7, Green = 3, Blue = 5 }
use Colour::*;
const NEXT: [Colour; 3] = [Green, Blue, Blue];
const COST: [i8; 3] = [2, -1, 0];
const UNIVERSES: [&[u8]; 2] = [&[0, 1, 2], &[1, 5]];
macro_rules! point {
    ($s:ident) => {{
        let [first, second] = [0, 1].map(|i| $s.s[i].iter().map(|member| 1 << member).sum());
        let [a, b] = [\"a\", \"b\"].map(|key| arcwise::Value::position($s.c[key]) as i64);
        [a, b, $s.r[1][0], first, second]
    }};
}";

const DECLARATIONS: &str = r#"var c{key in ["a", "b"]}: Colour; var r[i in 0..2][i] in -i..=i + 1;
    var s[universe in UNIVERSES]: set of universe;"#;
const NAMES: [&str; 3] = ["Red", "Green", "Blue"];

/// A position, or `None` where it is undefined.
type Variant = Integer;
/// The members as bits.
type Set = Term<i64>;

pub struct TypedModel {
    pub text: String,
    /// Each solution in ascending order, with the value of its field `shown`.
    pub solutions: Vec<(Point, i64)>,
    /// The least cost of the soft constraints that a solution breaks.
    pub least_cost: Option<i64>,
}

pub struct Generator(Rng);

impl Generator {
    pub fn model(seed: u64) -> TypedModel {
        let mut generator = Self(Rng::with_seed(seed));
        let hard: Vec<Boolean> = (0..generator.0.u32(2..5)).map(|_| generator.statement()).collect();
        let soft: Vec<(i64, Boolean)> =
            (0..3).map(|_| (generator.0.i64(0..5), generator.boolean(1))).collect();
        let shown = generator.integer(1);
        let mut points =
            points([&[0, 1, 2], &[0, 1, 2], &[-1, 0, 1, 2], &[0, 1, 2, 3, 4, 5, 6, 7], &[0, 2, 32, 34]]);
        points.retain(|point| hard.iter().all(|statement| (statement.value)(point)));
        let solutions: Vec<_> =
            points.into_iter().filter_map(|point| Some((point, (shown.value)(&point)?))).collect();
        let cost = |point: &Point| soft.iter().filter(|wish| !(wish.1.value)(point)).map(|wish| wish.0).sum();
        let mut text = format!("{DECLARATIONS} pub let shown = {};", shown.text);
        text.extend(hard.iter().map(|statement| format!(" {}", statement.text)));
        text.extend(soft.iter().map(|(weight, wish)| format!(" #[soft({weight})] ({});", wish.text)));
        TypedModel { text, least_cost: solutions.iter().map(|solution| cost(&solution.0)).min(), solutions }
    }

    fn statement(&mut self) -> Boolean {
        let (first, second) = (self.boolean(1), self.boolean(0));
        let arms = |form| binary(first.clone(), second, form, |a, b| [a, b]);
        match self.0.u32(0..6) {
            0 => self.selection(arms("Green => {a}, _ => { {b}; }"), |variant| usize::from(variant != 1)),
            1 => {
                let arms = arms("(Red, _) | (_, Blue) => {a}, (p, q) if p == q => {b}, _ => {}");
                map(arms, r#"match (c["a"], c["b"]) { {a} }"#, |[a, b], point| match (point[0], point[1]) {
                    (0, _) | (_, 2) => a,
                    (p, q) => p != q || b,
                })
            }
            2 => map(
                arms("Some(n) if n > 1 => {a}, _ => {b},"),
                "match COST.first().copied() { {a} }",
                |[a, _], _| a,
            ),
            _ => map(first, "({a});", |holds, _| holds),
        }
    }

    /// A `match` on one of the variables, where `arm` tells which of the two values a position picks.
    fn selection<T: Copy + 'static>(&mut self, arms: Term<[T; 2]>, arm: fn(i64) -> usize) -> Term<T> {
        let which = self.0.usize(0..2);
        let form = format!("match c[{:?}] {{ {{a}} }}", ["a", "b"][which]);
        map(arms, &form, move |values, point| values[arm(point[which])])
    }

    fn variable(&mut self) -> Variant {
        let which = self.0.usize(0..2);
        term(format!("c[{:?}]", ["a", "b"][which]), move |point| Some(point[which]))
    }

    fn variant(&mut self) -> Variant {
        let constant = self.0.usize(0..3);
        match self.0.u32(0..7) {
            0 => map(self.variable(), "NEXT[{a}]", |a, _| at(&[1, 2, 2], a)),
            1 => term("NEXT[r[1][0]]", |point| at(&[1, 2, 2], Some(point[2]))),
            2 => {
                let arms = map(self.variable(), "Blue => {a}, _ => Red", |a, _| [a, Some(0)]);
                map(self.selection(arms, |variant| usize::from(variant != 2)), "({a})", |a, _| a)
            }
            3 | 4 => self.variable(),
            _ => term(NAMES[constant], move |_| Some(constant as i64)),
        }
    }

    fn set(&mut self, depth: u32) -> Set {
        let which = self.0.usize(0..2);
        let Some(depth) = depth.checked_sub(1) else {
            return term(format!("s[{which}]"), move |point| point[3 + which]);
        };
        let constant = [term("[1, 4]", |_| 0b10010), term("(2..6)", |_| 0b111100)][which].clone();
        let (mut a, mut b) = (self.set(depth), if self.0.bool() { self.set(0) } else { constant });
        if self.0.bool() {
            std::mem::swap(&mut a, &mut b);
        }
        match self.0.u32(0..3) {
            0 => binary(a, b, "({a} & {b})", |a, b| a & b),
            1 => binary(a, b, "({a} | {b})", |a, b| a | b),
            _ => binary(a, b, "({a} - {b})", |a, b| a & !b),
        }
    }

    fn integer(&mut self, depth: u32) -> Integer {
        match self.0.u32(0..4 + depth) {
            0 => map(self.set(depth), "card({a})", |a, _| Some(a.count_ones().into())),
            1 => map(self.variable(), "COST[{a}]", |a, _| at(&[2, -1, 0], a)),
            2 => term("r[1][0]", |point| Some(point[2])),
            3 => {
                let arms = term("Red | Blue => 5, Green => 1", |_| [Some(5), Some(1)]);
                map(self.selection(arms, |variant| usize::from(variant == 1)), "({a})", |a, _| a)
            }
            _ => {
                let arms =
                    map(self.integer(0), "Red => 2 / r[1][0], _ => {a}", |a, p| [2_i64.checked_div(p[2]), a]);
                map(self.selection(arms, |variant| usize::from(variant != 0)), "({a})", |a, _| a)
            }
        }
    }

    fn boolean(&mut self, depth: u32) -> Boolean {
        let (a, b) = (self.set(depth), self.set(2 * depth));
        match self.0.u32(0..8 + 4 * depth) {
            0 => binary(self.variable(), self.variant(), "{a} == {b}", |a, b| a == b),
            1 => binary(self.variant(), self.variable(), "{a} != {b}", |a, b| a.is_some() && a != b),
            2 => map(self.variant(), "{a} in [Red, Blue]", |a, _| matches!(a, Some(0 | 2))),
            3 => binary(a, b, "subset({a}, {b})", |a, b| a & !b == 0),
            4 => binary(a, b, "{a} == {b}", |a, b| a == b),
            5 => binary(a, b, "{a} != {b}", |a, b| a != b),
            6 => {
                let value = self.integer(depth);
                term(format!("{} in {}", value.text, b.text), move |point| {
                    (value.value)(point).is_some_and(|value| value >= 0 && (b.value)(point) >> value & 1 == 1)
                })
            }
            7 => binary(self.integer(depth), self.integer(0), "{a} <= {b}", |a, b| a.is_some() && a <= b),
            8 => map(self.boolean(0), "!({a})", |a, _| !a),
            9 => binary(self.boolean(0), self.boolean(0), "({a}) || ({b})", |a, b| a || b),
            10 => term(r#"regular(c, "Red . | [Green Blue] Blue")"#, |point| point[0] == 0 || point[1] == 2),
            _ => {
                let arms = binary(self.boolean(0), self.boolean(0), "Blue => {a}, _ => {b}", |a, b| [a, b]);
                map(self.selection(arms, |variant| usize::from(variant != 2)), "!{a}", |a, _| !a)
            }
        }
    }
}
