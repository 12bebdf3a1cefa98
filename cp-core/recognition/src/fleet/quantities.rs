//! Which variables are quantities of a declared fleet.

use arcwise_structures::fleet::{Bound, Measure, Window};
use rustc_hash::FxHashMap;

use crate::graph::Outline;
use crate::view::{Affine, image};

/// A scaled variable with more values than this is taken to have every value between its bounds.
const MAX_LISTED_VALUES: u64 = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    /// Of a stop.
    Vehicle(usize),
    IsVisited(usize),
    Start(usize),
    /// Of a vehicle. `First` is the successor of its start.
    First(usize),
    IsUsed(usize),
    Measure(Measure, usize),
    /// Of `routes`: one of its lengths, and the departure and the last return of its first `route_times`.
    Length(usize),
    Departure,
    LastReturn,
    /// One that the heuristic sets, but has no costs or rules for.
    Other,
}

/// By variable: its quantity, and the view that has the quantity's value.
pub(super) type Quantities = FxHashMap<usize, (Quantity, Affine)>;

/// A variable that is several quantities is listed with the first. A fixed one is not listed.
pub(super) fn quantities(outline: &Outline, bound: &Bound<Affine>) -> Quantities {
    let (all, mut quantities) = (&bound.variables, Quantities::default());
    let mut add = |list: &[Affine], quantity: &dyn Fn(usize) -> Quantity| {
        for (index, &x) in list.iter().enumerate().filter(|entry| !outline.domains.is_fixed(*entry.1)) {
            quantities.entry(x.base.index()).or_insert((quantity(index), x));
        }
    };
    let (of_stops, of_vehicles) = all.next.split_at(bound.fleet.stops.len());
    add(of_vehicles, &Quantity::First);
    add(&all.vehicle, &Quantity::Vehicle);
    add(&all.is_visited, &Quantity::IsVisited);
    add(&all.start, &Quantity::Start);
    add(&all.is_used, &Quantity::IsUsed);
    for (list, measure) in
        [(&all.length, Measure::Length), (&all.duration, Measure::Duration), (&all.finish, Measure::Finish)]
    {
        add(list, &|vehicle| Quantity::Measure(measure, vehicle));
    }
    for (index, length) in bound.lengths.iter().enumerate() {
        add(&[length.1], &|_| Quantity::Length(index));
    }
    if let Some(times) = bound.times.first() {
        add(&times.starts[..1], &|_| Quantity::LastReturn);
        add(&[times.departure], &|_| Quantity::Departure);
    }
    for times in &bound.times {
        [&times.starts[..], &times.services, &[times.departure]]
            .iter()
            .for_each(|list| add(list, &|_| Quantity::Other));
    }
    all.rests
        .iter()
        .map(|rests| &rests[..])
        .chain([of_stops, &all.departure])
        .for_each(|list| add(list, &|_| Quantity::Other));
    quantities
}

pub(super) fn hull(outline: &Outline, x: Affine) -> Window {
    Window::new(outline.domains.min(x), outline.domains.max(x))
}

/// The values of a view, in ascending order.
pub(super) fn windows(outline: &Outline, x: Affine) -> Vec<Window> {
    let (var, is_unit) = (x.base.index(), x.factor.abs() == 1);
    if is_unit && outline.domains.is_solid(var)
        || !is_unit && outline.domains.size_of(var) > MAX_LISTED_VALUES
    {
        return vec![hull(outline, x)];
    }
    let (domain, mut windows) = (outline.domains.domain_of(var), Vec::new());
    let mut add = |low: i64, high: i64| {
        let (a, b) = (image(x, low), image(x, high));
        windows.push(Window::new(a.min(b), a.max(b)));
    };
    if is_unit {
        domain.ranges().for_each(|range| add(*range.start(), *range.end()));
    } else {
        domain.values().for_each(|value| add(value, value));
    }
    if x.factor < 0 {
        windows.reverse();
    }
    windows
}
