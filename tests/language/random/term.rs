//! Expressions, each as its text and as its meaning.

use std::rc::Rc;

use fastrand::Rng;

/// The values of the variables of a model.
pub type Point = [i64; 5];

#[derive(Clone)]
pub struct Term<T> {
    pub text: String,
    pub value: Rc<dyn Fn(&Point) -> T>,
}

/// `None` where it is undefined.
pub type Integer = Term<Option<i64>>;
pub type Boolean = Term<bool>;

pub fn term<T>(text: impl Into<String>, value: impl Fn(&Point) -> T + 'static) -> Term<T> {
    Term { text: text.into(), value: Rc::new(value) }
}

pub fn binary<A: 'static, T>(
    a: Term<A>,
    b: Term<A>,
    form: &str,
    join: impl Fn(A, A) -> T + 'static,
) -> Term<T> {
    let text = form.replace("{a}", &a.text).replace("{b}", &b.text);
    term(text, move |point| join((a.value)(point), (b.value)(point)))
}

pub fn list<T: 'static>(items: Vec<Term<T>>) -> Term<Vec<T>> {
    let texts: Vec<&str> = items.iter().map(|item| item.text.as_str()).collect();
    term(format!("[{}]", texts.join(", ")), move |point| {
        items.iter().map(|item| (item.value)(point)).collect()
    })
}

pub fn map<A: 'static, T>(a: Term<A>, form: &str, function: impl Fn(A, &Point) -> T + 'static) -> Term<T> {
    term(form.replace("{a}", &a.text), move |point| function((a.value)(point), point))
}

pub fn at<T: Copy>(items: &[T], index: Option<i64>) -> Option<T> {
    items.get(usize::try_from(index?).ok()?).copied()
}

/// Every choice of one value for each variable, in ascending order.
pub fn points(domains: [&[i64]; 5]) -> Vec<Point> {
    domains.into_iter().enumerate().fold(vec![[0; 5]], |points, (position, values)| {
        let extend = |point: Point| {
            values
                .iter()
                .map(move |&value| std::array::from_fn(|i| if i == position { value } else { point[i] }))
        };
        points.into_iter().flat_map(extend).collect()
    })
}

pub struct RandomModel {
    /// The statements.
    pub text: String,
    /// By brute force, in ascending order.
    pub solutions: Vec<Point>,
}

/// A model that requires, negates and combines some of the constraints that `constraint` draws.
pub fn combined(
    rng: &mut Rng,
    declarations: &str,
    mut solutions: Vec<Point>,
    constraint: fn(&mut Rng) -> Boolean,
) -> RandomModel {
    let mut text = declarations.to_owned();
    for _ in 0..rng.u32(1..4) {
        let (a, b) = (constraint(rng), constraint(rng));
        let statement = match rng.u32(0..7) {
            0 => map(a, "!({a})", |a, _| !a),
            1 => binary(a, b, "({a}) => ({b})", |a, b| !a || b),
            2 => binary(a, b, "({a}) != ({b})", |a, b| a != b),
            _ => a,
        };
        solutions.retain(|point| (statement.value)(point));
        text += &format!(" {};", statement.text);
    }
    RandomModel { text, solutions }
}

/// A square matrix of numbers below `limit`.
pub fn matrix(rng: &mut Rng, size: usize, limit: i64) -> Vec<Vec<i64>> {
    (0..size).map(|_| (0..size).map(|_| rng.i64(0..limit)).collect()).collect()
}
