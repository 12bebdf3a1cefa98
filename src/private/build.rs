//! The operators and functions of the language, on arguments of fixed types so that expansions compile fast.

use arcwise_core::model::{self as expr, IntoAutomaton, Table};

use super::{
    Condition, Domain, Expr, Level, RoutesVar, Rows, SetExpr, StopVar, TaskVar, ToursVar, VehicleVar,
};

macro_rules! functions {
    ($($name:ident($($parameter:ident: $kind:ty),*) -> $result:ty = $body:expr;)*) => {$(
        pub fn $name($($parameter: $kind),*) -> $result {
            $body
        }
    )*};
}

/// Those that the builder API has under the same name.
macro_rules! forwarded {
    ($($name:ident($($parameter:ident: $kind:ty),*) -> $result:ty;)*) => {
        functions!($($name($($parameter: $kind),*) -> $result = expr::$name($($parameter),*);)*);
    };
}

type List = Vec<Expr>;
type Conditions = Vec<Condition>;
type Tasks = Vec<TaskVar>;

functions! {
    constant(value: i64) -> Expr = value.into();
    negated(a: Expr) -> Expr = -a;
    plus(a: Expr, b: Expr) -> Expr = a + b;
    minus(a: Expr, b: Expr) -> Expr = a - b;
    times(a: Expr, b: Expr) -> Expr = a * b;
    quotient(a: Expr, b: Expr) -> Expr = a / b;
    remainder(a: Expr, b: Expr) -> Expr = a % b;
    min_2(a: Expr, b: Expr) -> Expr = expr::min([a, b]);
    max_2(a: Expr, b: Expr) -> Expr = expr::max([a, b]);
    choice(condition: Condition, then: Expr, otherwise: Expr) -> Expr =
        expr::if_then_else(condition, then, otherwise);
    element(shape: &[usize], cells: List, subscripts: &[Expr]) -> Expr =
        expr::element_at(shape, cells, subscripts);
    card(set: SetExpr) -> Expr = set.card();
    stop(tours: &ToursVar, stop: i64) -> StopVar = tours.stop(stop);
    vehicle(tours: &ToursVar, vehicle: i64) -> VehicleVar = tours.vehicle(vehicle);

    constant_set(values: Domain) -> SetExpr = values.into();
    intersection(a: SetExpr, b: SetExpr) -> SetExpr = a & b;
    union(a: SetExpr, b: SetExpr) -> SetExpr = a | b;
    difference(a: SetExpr, b: SetExpr) -> SetExpr = a - b;

    equal(a: Expr, b: Expr) -> Condition = expr::eq(a, b);
    not_equal(a: Expr, b: Expr) -> Condition = expr::ne(a, b);
    less(a: Expr, b: Expr) -> Condition = expr::lt(a, b);
    less_equal(a: Expr, b: Expr) -> Condition = expr::le(a, b);
    greater(a: Expr, b: Expr) -> Condition = expr::gt(a, b);
    greater_equal(a: Expr, b: Expr) -> Condition = expr::ge(a, b);
    holds(a: Expr) -> Condition = expr::eq(a, 1);
    same_sets(a: SetExpr, b: SetExpr) -> Condition = a.equals(b);
    subset(a: SetExpr, b: SetExpr) -> Condition = a.is_subset(b);
    is_member(value: Expr, set: SetExpr) -> Condition = set.contains(value);
    not(a: Condition) -> Condition = !a;
    and(a: Condition, b: Condition) -> Condition = a & b;
    or(a: Condition, b: Condition) -> Condition = a | b;
    xor(a: Condition, b: Condition) -> Condition = a ^ b;
    either(condition: Condition, then: Condition, otherwise: Condition) -> Condition =
        expr::implies(&condition, then) & (condition | otherwise);
}

forwarded! {
    abs(a: Expr) -> Expr;
    pow(base: Expr, exponent: Expr) -> Expr;
    min(list: List) -> Expr;
    max(list: List) -> Expr;
    sum(list: List) -> Expr;
    count(conditions: Conditions) -> Expr;
    all(conditions: Conditions) -> Condition;
    any(conditions: Conditions) -> Condition;
    implies(a: Condition, b: Condition) -> Condition;
    is_in(value: Expr, set: Domain) -> Condition;
    all_different(list: List) -> Condition;
    all_different_except(list: List, value: i64) -> Condition;
    table(list: List, rows: Table) -> Condition;
    forbidden(list: List, rows: Table) -> Condition;
    circuit(next: List) -> Condition;
    subcircuit(next: List) -> Condition;
    inverse(f: List, g: List) -> Condition;
    cumulative(starts: List, durations: List, demands: List, capacity: Expr) -> Condition;
    cumulative_optional(starts: List, durations: List, demands: List, present: Conditions, capacity: Expr) -> Condition;
    disjunctive(starts: List, durations: List) -> Condition;
    disjunctive_optional(starts: List, durations: List, present: Conditions) -> Condition;
    global_cardinality(list: List, values: Vec<i64>, counts: List) -> Condition;
    nvalue(list: List, count: Expr) -> Condition;
    bin_packing(bins: List, sizes: Vec<i64>, loads: List) -> Condition;
    no_overlap(xs: List, ys: List, widths: List, heights: List) -> Condition;
    increasing(list: List) -> Condition;
    lex_less(a: List, b: List) -> Condition;
    lex_less_eq(a: List, b: List) -> Condition;
    value_precedence(list: List, values: Vec<i64>) -> Condition;
    precedes(first: TaskVar, second: TaskVar) -> Condition;
    alternative(task: TaskVar, options: Tasks) -> Condition;
    disjunctive_tasks(tasks: Tasks) -> Condition;
    sequence(tasks: Tasks, setups: Rows<'_>) -> Condition;
    stock(times: List, amounts: List, initial: Expr, capacity: Expr) -> Condition;
    route_times(routes: RoutesVar, starts: List, services: List, travel: Rows<'_>, departure: Expr) -> Condition;
    route_length(routes: RoutesVar, distances: Rows<'_>) -> Expr;
    vehicles_used(routes: RoutesVar) -> Expr;
    vehicle_of(routes: RoutesVar, place: i64) -> Expr;
}

#[inline]
pub fn integer<T: Clone + Into<Expr>>(value: &T) -> Expr {
    value.clone().into()
}

pub fn cumulative_tasks(tasks: Tasks, demands: List, capacity: Level) -> Condition {
    match capacity {
        Level::Constant(level) => expr::cumulative_tasks(tasks, demands, level),
        Level::Steps(steps) => expr::cumulative_tasks(tasks, demands, steps),
    }
}

/// One capacity stands for that of each vehicle.
pub fn route_loads(routes: RoutesVar, demands: Vec<i64>, capacities: Vec<i64>) -> Condition {
    let capacities = if let [each] = capacities[..] { vec![each; routes.vehicles()] } else { capacities };
    expr::route_loads(routes, demands, capacities)
}

pub fn set<T: Clone + Into<SetExpr>>(value: &T) -> SetExpr {
    value.clone().into()
}

pub fn regular(list: List, automaton: &(impl IntoAutomaton + ?Sized)) -> Condition {
    expr::regular(list, automaton)
}
