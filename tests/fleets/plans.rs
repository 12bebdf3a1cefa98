//! What the builder declares for routes and tours, and what a user can do with a plan.

use arcwise::expr::*;
use arcwise::routing::{Fleet, Limit, NO_ROAD, Obstacle, Shipment, Stop, Tour, ToursVar, Vehicle};
use arcwise::{Builder, Model, Status};

use crate::grid;

/// Places on a line, 10 apart.
fn line() -> Fleet {
    Fleet::from_fn(9, |from, to| 10 * from.abs_diff(to))
}

fn model(
    fleet: &Fleet,
    add: impl FnOnce(&mut Builder, &ToursVar) -> Result<(), arcwise::Error>,
) -> Model<Vec<Tour>> {
    let mut builder = Builder::new();
    let plan = builder.tours(fleet).unwrap();
    add(&mut builder, &plan).unwrap();
    builder.build(move |solution| solution.tours(&plan))
}

fn starts(tour: &Tour) -> Vec<i64> {
    tour.visits.iter().map(|visit| visit.start).collect()
}

#[test]
fn routes_lower_nothing_until_an_exact_search_needs_it() {
    let (travel, mut builder) = (grid(0, 300, 1000), Builder::new());
    let (routes, starts) = (builder.routes(20, 300).unwrap(), builder.ints(300, 0..=1_000_000).unwrap());
    builder.post(route_loads(&routes, [1; 300], [30; 20])).unwrap();
    builder.post(route_times(&routes, starts, [5; 300], &travel, 0)).unwrap();
    let length = builder.view(route_length(&routes, &travel)).unwrap();
    assert_eq!(builder.view(route_length(&routes, &travel)).unwrap(), length);
    assert_eq!((builder.remaining().forms().len(), builder.declarations().len()), (0, 4));
}

#[test]
fn matrices_that_differ_late_keep_their_own_entries() {
    let (near, mut builder) = (grid(3, 5, 20), Builder::new());
    let mut far = near.clone();
    far[4][0] += 100_000;
    let routes = builder.routes(1, 5).unwrap();
    let lengths = [&near, &far, &near].map(|matrix| builder.view(route_length(&routes, matrix)).unwrap());
    let mut model = builder
        .build(move |solution| (solution.routes(&routes), lengths.map(|length| solution.value(length))));
    for (routes, lengths) in model.solutions() {
        let places = [&[0], &routes[0].stops[..], &[0]].concat();
        assert_eq!(
            lengths,
            [&near, &far, &near]
                .map(|matrix| places.windows(2).map(|leg| matrix[leg[0]][leg[1]]).sum::<i64>())
        );
    }
}

#[test]
fn a_stop_that_is_left_out_is_on_no_vehicle() {
    let fleet =
        line().vehicles([Vehicle::starting_at(0)]).stops([Stop::at(1).optional(), Stop::at(2).optional()]);
    let mut builder = Builder::new();
    let [plan, other] = [(); 2].map(|()| builder.tours(&fleet).unwrap());
    builder.post(!(plan.vehicle(0).is_used | other.vehicle(0).is_used)).unwrap();
    for value in [plan.stop(1).vehicle, other.stop(0).vehicle, Expr::from(-1), 0.into(), 1.into()] {
        builder.post(ne(plan.stop(0).vehicle, &value) & !eq(plan.stop(0).vehicle, value)).unwrap();
    }
    builder.post(ge(plan.stop(0).start, 5000)).unwrap();
    assert_eq!(builder.build(|_| ()).count().solutions, 1);
}

#[test]
fn times_are_as_early_as_other_constraints_and_the_objective_allow() {
    let fleet = line()
        .vehicles([Vehicle::starting_at(0), Vehicle::starting_at(8).ending_at(8)])
        .stops([1, 2, 7, 6].map(Stop::at));
    let mut model = model(&fleet, |builder, plan| {
        builder.post(all((0..4).map(|stop| eq(plan.stop(stop).vehicle, stop / 2))))?;
        builder.post(ge(plan.stop(0).start, 100) & le(abs(plan.stop(1).start - plan.stop(2).start), 5))?;
        builder
            .post(lt(plan.stop(0).start, plan.stop(1).start) & lt(plan.stop(2).start, plan.stop(3).start))?;
        builder.minimize(plan.vehicle(1).duration)
    });
    let best = model.solve();
    let tours = best.solution.unwrap();
    assert_eq!(best.objective, Some(40));
    assert_eq!((tours[0].departure, starts(&tours[0]), tours[0].visits[0].arrival), (0, vec![100, 110], 10));
    assert_eq!((tours[1].departure, starts(&tours[1]), tours[1].end), (95, vec![105, 115], 135));
}

#[test]
fn late_hints_and_assumptions_leave_no_needless_waiting() {
    let fleet = line().vehicles([Vehicle::starting_at(0).rest(30, 0..=500)]).stops([1, 2, 3].map(Stop::at));
    let mut builder = Builder::new();
    let plan = builder.tours(&fleet).unwrap();
    let mut late = fleet.tour(0, [0, 1, 2]).unwrap();
    late.visits.iter_mut().for_each(|visit| visit.start += 1000);
    (late.end, late.duration, late.rests[0]) = (1030, 1030, 0);
    let (hints, second) = (plan.values(&[late]), plan.stop(1).start);
    let mut model = builder.build(move |solution| solution.tours(&plan));
    let tours =
        model.search().hints(hints).unwrap().assume([ge(second, 200)]).unwrap().solve().solution.unwrap();
    assert_eq!((starts(&tours[0]), tours[0].end), (vec![10, 200, 210], 210));
}

#[test]
fn a_leg_with_no_road_is_never_driven() {
    let fleet = Fleet::new([[0, NO_ROAD, 5], [1, 0, NO_ROAD], [9, 7, NO_ROAD]])
        .vehicles([Vehicle::starting_at(0).ending_at(0)]);
    let all = Vec::from_iter(model(&fleet.clone().stops([1, 2].map(Stop::at)), |_, _| Ok(())).solutions());
    assert_eq!(
        Vec::from_iter(all.iter().map(|tours| (tours[0].length, starts(&tours[0])))),
        [(13, vec![5, 12])]
    );
    assert_eq!(model(&fleet.stops([Stop::at(1)]), |_, _| Ok(())).solve().status, Status::Infeasible);
}

#[test]
fn each_limit_is_given_as_a_reason() {
    let van = || Vehicle::starting_at(0);
    let vehicles = [
        van().travel_times_from_fn(|_, to| (to != 3).then_some(1)),
        van().longest_distance(29),
        van().capacity([9, 1]),
        van().shift(50..),
        van().shift(..35),
        van().longest_shift(39),
        van().rest(50, 0..=0),
        van().capacity([3, 9]),
        van(),
    ];
    let stops = [
        Stop::at(3).delivery([2, 2]).service(10).window(0..=60).optional(),
        Stop::at(1).delivery([2, 0]),
        Stop::at(5),
    ];
    let fleet = line().vehicles(vehicles).stops(stops);
    let mut tours = vec![Tour::default(); 7];
    tours.extend([fleet.tour(7, [1]).unwrap(), fleet.tour(8, [2]).unwrap()]);
    let why = fleet.why_left_out(&tours, 0).unwrap();
    let alone = [
        Limit::Road,
        Limit::Distance,
        Limit::Capacity(1),
        Limit::Window,
        Limit::Shift,
        Limit::LongestShift,
        Limit::Rest,
    ];
    assert_eq!(why.obstacles[..7], alone.map(Obstacle::Alone));
    assert_eq!(why.obstacles[7], Obstacle::Tour(Limit::Capacity(0)));
    assert!(matches!(why.obstacles[8], Obstacle::Model { position: 0, detour: 0, .. }));
    assert!(
        why.to_string().contains("\n  vehicle 4 would end after its shift, even with no other stops\n"),
        "{why}"
    );
    assert_eq!(
        fleet.why_left_out(&tours, 1).unwrap_err().message(),
        "stop 1 is not left out: vehicle 7 serves it"
    );
    assert_eq!(
        fleet.tour(1, [0]).unwrap_err().message(),
        "on this tour, vehicle 1 would exceed its longest distance"
    );
    let half = fleet.shipments([Shipment::between(1, 2)]).tour(8, [2, 1]).unwrap_err();
    assert!(half.message().contains("shipment"), "{half}");
}

#[test]
fn a_diagnosis_tells_which_constraint_rules_a_stop_out() {
    let fleet = line()
        .vehicles([Vehicle::starting_at(0), Vehicle::starting_at(8)])
        .stops([Stop::at(1).window(..=20).optional()]);
    let mut builder = Builder::new();
    let plan = builder.tours(&fleet).unwrap();
    builder.post_labelled("skill", ne(plan.stop(0).vehicle, 0)).unwrap();
    builder.post_labelled("short", le(plan.vehicle(1).length, 500)).unwrap();
    let diagnosis =
        builder.build(|_| ()).search().assume([plan.stop(0).is_visited]).unwrap().explain_infeasibility();
    assert_eq!(
        Vec::from_iter(diagnosis.constraints.iter().map(|origin| origin.label())),
        [None, Some("skill")]
    );
}

#[test]
fn subproblems_know_their_fleet() {
    let fleet = |service: i64| {
        line().vehicles([Vehicle::starting_at(0)]).stops([1, 2, 3].map(|at| Stop::at(at).service(service)))
    };
    let parts = model(&fleet(1), |_, _| Ok(())).split(3);
    let count = |part| model(&fleet(1), |_, _| Ok(())).search().subproblem(part).unwrap().count().solutions;
    assert_eq!(parts.iter().map(count).sum::<u64>(), 6);
    assert!(model(&fleet(2), |_, _| Ok(())).search().subproblem(&parts[0]).is_err());
}

#[test]
fn a_check_says_what_is_wrong_with_a_plan() {
    type Edit<'a> = &'a dyn Fn(&mut Vec<Tour>);
    let stops = [Stop::at(1).delivery([4]), Stop::at(3).delivery([4]), Stop::at(5).optional()];
    let fleet = line().vehicles(vec![Vehicle::starting_at(0).capacity([5]); 2]).stops(stops);
    let model = arcwise::model! {
        var plan: tours(&fleet);
        plan.stop(2).start >= 100;
    };
    let mut model = model.unwrap();
    let mut solution = model.solve().solution.unwrap();
    let right = vec![fleet.tour(0, [0]).unwrap(), fleet.tour(1, [1]).unwrap()];
    let mut faults = |edit: Edit<'_>| {
        solution.plan.clone_from(&right);
        edit(&mut solution.plan);
        match model.check(&solution) {
            Ok(broken) => broken.iter().map(ToString::to_string).collect(),
            Err(error) => error.to_string(),
        }
    };
    assert_eq!(faults(&|_| {}), "");
    let together = |plan: &mut Vec<Tour>| {
        let first = std::mem::take(&mut plan[0]).visits.remove(0);
        plan[1].visits.insert(0, first);
    };
    let cases: [(Edit<'_>, &str); 5] = [
        (&together, "vehicle 1 carries 8 on the way to stop 0, over its capacity 5"),
        (&|plan| plan[1].visits[0].start = 29, "vehicle 1 cannot be at stop 1 by 29, but only by 30"),
        (&|plan| plan[0].length = 9, "vehicle 0 drives 10, but has the length 9"),
        (&|plan| plan[0].visits.clear(), "`plan` leaves out stop 0, which is not optional"),
        (&|plan| plan[0].visits[0].stop = 1, "`plan` visits stop 1 twice"),
    ];
    for (edit, message) in cases {
        let found = faults(edit);
        assert!(found.contains(message), "{found}");
    }
}
