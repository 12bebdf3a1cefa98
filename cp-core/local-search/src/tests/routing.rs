mod declared;

use std::rc::Rc;

use arcwise_structures::Structures;
use fastrand::Rng;

use super::Case;
use crate::graph::Outline;
use crate::propagation::{Fixpoint, Mode};
use crate::view::{Affine, IntVar};
use crate::{Context, Method, Part, PartOutcome, PartSolver, general_method, methods};
use arcwise_core::model::{
    Builder, Expr, all_different, circuit, element, eq, ge, implies, le, lt, max, ne, route_length,
    route_loads, route_times, subcircuit, sum, vehicle_of,
};

struct NoParts;

impl PartSolver for NoParts {
    fn solve(&self, _: Part) -> PartOutcome {
        PartOutcome::default()
    }
}

/// The structures of a case, from its declarations and its remaining constraints.
fn recognize(case: &Case, seed: u64) -> (Structures<Affine>, Context) {
    let mut space = case.builder.remaining().compile(Mode::Plain);
    assert_eq!(space.propagate(), Fixpoint::Reached);
    let (domains, cost) = (space.store().clone(), Some(Affine::of(case.cost)));
    let outline = Rc::new(Outline::new(case.builder.remaining(), domains, cost, Default::default()));
    let structures = arcwise_recognition::recognize(&outline, &mut case.builder.declarations().into_iter());
    let (rng, parts) = (Rng::with_seed(seed), Rc::new(NoParts));
    (structures, Context { outline, hints: Vec::new(), rng, has_tiny_limits: false, parts })
}

fn method(case: &Case, seed: u64) -> Box<dyn Method> {
    let (structures, mut context) = recognize(case, seed);
    assert_eq!(structures.fleets.len(), 1);
    methods(&structures, &mut context).remove(0)
}

/// Distances along a grid, with a random toll on each arc if there is a `toll`. Nodes from `places` on are at one place.
fn distances(rng: &mut Rng, nodes: usize, places: usize, toll: i64) -> Vec<Vec<i64>> {
    let points: Vec<[i64; 2]> = (0..=places).map(|_| [rng.i64(0..30), rng.i64(0..30)]).collect();
    let length = |a: [i64; 2], b: [i64; 2]| (a[0] - b[0]).abs() + (a[1] - b[1]).abs();
    let mut arc =
        |a: usize, b: usize| length(points[a.min(places)], points[b.min(places)]) + rng.i64(0..=toll);
    (0..nodes).map(|a| (0..nodes).map(|b| arc(a, b)).collect()).collect()
}

fn total(table: &[Vec<i64>], next: &[IntVar]) -> Expr {
    sum(table.iter().zip(next).map(|(row, &x)| element(row.clone(), x)))
}

#[test]
fn short_tours_are_solved_to_optimality() {
    for seed in 0..10 {
        let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
        let next = builder.ints(10, 0..10).unwrap();
        builder.post(circuit(&next)).unwrap();
        let toll = if seed % 2 == 0 { 0 } else { 15 };
        let mut case = Case::new(builder, total(&distances(&mut rng, 10, 10, toll), &next));
        let fleet = recognize(&case, seed).0.fleets.remove(0).fleet;
        assert!(arcwise_routing::Search::new(fleet, false, None, Default::default(), rng).is_plain_tour());
        assert_eq!(case.best_of(&mut *method(&case, seed), 10), case.optimum(), "seed {seed}");
    }
}

#[derive(Clone, Copy, Debug)]
enum Style {
    Elements,
    Implications,
    BigM,
    /// The time is an equation with a maximum, and the load an equation.
    Equations,
}

/// Six customers with time windows, and three depot nodes that start a vehicle each.
fn deliveries(seed: u64, style: Style, minimizes_times: bool) -> Case {
    let (mut builder, mut rng, customers, nodes) = (Builder::new(), Rng::with_seed(seed), 6, 9);
    let lengths = distances(&mut rng, nodes, customers, 0);
    let demands: Vec<i64> =
        (0..nodes).map(|node| if node < customers { rng.i64(1..=5) } else { 0 }).collect();
    let opens: Vec<i64> = (0..nodes).map(|node| if node < customers { rng.i64(0..70) } else { 0 }).collect();
    let next = builder.ints(nodes, 0..nodes as i64).unwrap();
    let mut declare = |node: usize, min: i64, max: i64| {
        builder.int(if node < customers { min..=max } else { 0..=0 }).unwrap()
    };
    let times: Vec<IntVar> = (0..nodes).map(|node| declare(node, opens[node], opens[node] + 70)).collect();
    let loads: Vec<IntVar> = (0..nodes).map(|node| declare(node, 0, 12)).collect();
    builder.post(circuit(&next)).unwrap();
    for (tail, &x) in next.iter().enumerate() {
        let (arrival, load) =
            (times[tail] + 5 + element(lengths[tail].clone(), x), loads[tail] + element(demands.clone(), x));
        let follows = match style {
            Style::Elements => ge(element(&times, x), arrival) & ge(element(&loads, x), load),
            Style::Equations => {
                eq(element(&times, x), max([arrival, element(opens.clone(), x)]))
                    & eq(element(&loads, x), load)
            }
            Style::Implications | Style::BigM => {
                for head in (0..customers).filter(|&head| head != tail) {
                    let gaps = [
                        times[head] - times[tail] - 5 - lengths[tail][head],
                        loads[head] - loads[tail] - demands[head],
                    ];
                    for gap in gaps {
                        builder
                            .post(match style {
                                Style::BigM => ge(gap + Expr::from(ne(x, head as i64)) * 1000, 0),
                                _ => implies(eq(x, head as i64), ge(gap, 0)),
                            })
                            .unwrap();
                    }
                }
                continue;
            }
        };
        builder.post(implies(lt(x, customers as i64), follows)).unwrap();
    }
    Case::new(builder, if minimizes_times { sum(&times) } else { total(&lengths, &next) })
}

#[test]
fn times_and_loads_are_found_however_they_are_written() {
    for (seed, style) in (0..3).flat_map(|seed| {
        [Style::Elements, Style::Implications, Style::BigM, Style::Equations].map(|style| (seed, style))
    }) {
        let mut case = deliveries(seed, style, seed == 2);
        let circuit = recognize(&case, seed).0.fleets.remove(0).circuit.unwrap();
        assert!(!circuit.clock.is_empty() && !circuit.levels.is_empty(), "seed {seed}, {style:?}");
        let best = case.best_of(&mut *method(&case, seed), 40);
        assert_eq!(best, case.optimum(), "seed {seed}, {style:?}");
    }
}

#[test]
fn general_moves_carry_times_and_loads_along() {
    for (seed, style) in [(0, Style::Elements), (1, Style::Implications)] {
        let mut case = deliveries(seed, style, true);
        let (structures, mut context) = recognize(&case, seed);
        let mut search = general_method(&structures, &mut context);
        assert_eq!(case.best_of(&mut *search, 200), case.optimum(), "{style:?}");
    }
}

#[test]
fn prizes_are_collected_within_a_budget() {
    for seed in 0..5 {
        let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
        let next = builder.ints(9, 0..9).unwrap();
        builder.post(subcircuit(&next) & ne(next[0], 0)).unwrap();
        builder.post(le(total(&distances(&mut rng, 9, 9, 0), &next), 70)).unwrap();
        let missed = sum((0..).zip(&next).map(|(node, &x)| Expr::from(eq(x, node)) * rng.i64(1..20)));
        let mut case = Case::new(builder, missed);
        let mut search = method(&case, rng.u64(..));
        assert_eq!(case.best_of(&mut *search, 40), case.optimum(), "seed {seed}");
    }
}

#[test]
fn a_permutation_whose_times_rule_out_subtours_is_a_route() {
    let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(4));
    let (next, times) = (builder.ints(8, 0..8).unwrap(), builder.ints(8, 0..=300).unwrap());
    let lengths = distances(&mut rng, 8, 8, 5);
    builder.post(all_different(&next) & eq(times[0], 0) & le(times[5], 30)).unwrap();
    for (tail, head) in (0..8).flat_map(|tail| (1..8).map(move |head| (tail, head))) {
        builder
            .post(implies(
                eq(next[tail], head as i64),
                ge(times[head], times[tail] + 1 + lengths[tail][head]),
            ))
            .unwrap();
    }
    let mut case = Case::new(builder, total(&lengths, &next));
    let mut search = method(&case, rng.u64(..));
    assert_eq!(case.best_of(&mut *search, 20), case.optimum());
}

#[test]
fn a_boolean_for_each_arc_makes_routes() {
    // One tour, at most three routes, and just three.
    for (seed, fleet) in [(0, 1..=1), (1, 0..=3), (2, 3..=3)] {
        let (mut builder, mut rng, nodes) = (Builder::new(), Rng::with_seed(seed), 8);
        let (lengths, capacity) = (distances(&mut rng, nodes, nodes, 4), if seed == 0 { 30 } else { 10 });
        let demands: Vec<i64> = (0..nodes).map(|_| rng.i64(1..5)).collect();
        let loads: Vec<IntVar> =
            demands.iter().map(|&demand| builder.int(demand..=capacity).unwrap()).collect();
        let pairs =
            (0..nodes).flat_map(|tail| (0..nodes).map(move |head| (tail, head))).filter(|arc| arc.0 != arc.1);
        let arcs: Vec<_> = pairs.map(|(tail, head)| (tail, head, builder.bool())).collect();
        for node in 0..nodes {
            let (least, most) = if node == 0 { (*fleet.start(), *fleet.end()) } else { (1, 1) };
            for is_leaving in [true, false] {
                let degree = sum(arcs
                    .iter()
                    .filter(|arc| node == if is_leaving { arc.0 } else { arc.1 })
                    .map(|arc| arc.2));
                builder.post(if least == most { eq(degree, most) } else { le(degree, most) }).unwrap();
            }
        }
        for &(tail, head, taken) in arcs.iter().filter(|arc| arc.0 > 0 && arc.1 > 0) {
            builder
                .post(le(loads[tail] - loads[head] + Expr::from(taken) * capacity, capacity - demands[head]))
                .unwrap();
        }
        let mut case = Case::new(
            builder,
            sum(arcs.iter().map(|&(tail, head, taken)| Expr::from(taken) * lengths[tail][head])),
        );
        let mut search = method(&case, rng.u64(..));
        assert_eq!(case.best_of(&mut *search, 20), case.optimum(), "seed {seed}");
    }
}

#[test]
fn the_routes_of_a_fleet_get_their_least_length_or_last_return() {
    for seed in 0..4 {
        let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
        let (routes, lengths) = (builder.routes(3, 7).unwrap(), distances(&mut rng, 7, 7, 0));
        let mut starts = vec![builder.int(0..=400).unwrap()];
        starts.extend((1..7).map(|_| rng.i64(0..60)).map(|opens| builder.int(opens..=opens + 90).unwrap()));
        builder.post(route_loads(&routes, [0, 3, 4, 2, 5, 1, 3], [6, 10, 8])).unwrap();
        builder.post(route_times(&routes, &starts, [0, 4, 4, 4, 4, 4, 4], &lengths, 0)).unwrap();
        let mut case = Case::new(
            builder,
            if seed % 2 == 0 { route_length(&routes, &lengths) } else { starts[0].into() },
        );
        let mut search = method(&case, rng.u64(..));
        assert_eq!(case.best_of(&mut *search, 40), case.optimum(), "seed {seed}");
    }
}

#[test]
fn a_delivery_follows_its_pickup_on_one_route() {
    for seed in 0..4 {
        let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
        let (routes, lengths) = (builder.routes(2, 7).unwrap(), distances(&mut rng, 7, 7, 0));
        let starts = builder.ints(7, 0..=150).unwrap();
        builder.post(route_times(&routes, &starts, [0, 4, 4, 4, 4, 4, 4], &lengths, 0)).unwrap();
        for pickup in [1, 3, 5] {
            builder.post(eq(vehicle_of(&routes, pickup), vehicle_of(&routes, pickup + 1))).unwrap();
            // The last pair may come in either order.
            if pickup < 5 {
                builder.post(le(starts[pickup], starts[pickup + 1])).unwrap();
            }
        }
        let mut case = Case::new(builder, route_length(&routes, &lengths));
        let mut search = method(&case, rng.u64(..));
        assert_eq!(case.best_of(&mut *search, 40), case.optimum(), "seed {seed}");
    }
}
