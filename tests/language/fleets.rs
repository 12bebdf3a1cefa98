//! `tours`, and the expressions of its stops and vehicles.

use arcwise::routing::{Fleet, Stop, Tour, Vehicle};
use arcwise::{Status, model};

use crate::assert_error;

/// Places on a line, 10 apart.
fn line(places: usize, step: usize) -> Vec<Vec<usize>> {
    (0..places).map(|from| (0..places).map(|to| step * from.abs_diff(to)).collect()).collect()
}

/// Two vehicles at place 0, and optional stops at the places 1 to 3.
fn three_stops() -> Fleet {
    Fleet::new(line(4, 10))
        .vehicles([(); 2].map(|()| Vehicle::starting_at(0).ending_at(0).shift(0..=200)))
        .stops((1..4).map(|place| Stop::at(place).optional()))
}

fn stops(tours: &[Tour]) -> Vec<Vec<usize>> {
    let sorted =
        |tour: &Tour| std::collections::BTreeSet::from_iter(tour.visits.iter().map(|visit| visit.stop));
    tours.iter().map(|tour| Vec::from_iter(sorted(tour))).collect()
}

#[test]
fn a_mixed_fleet_with_an_optional_stop() -> Result<(), arcwise::Error> {
    let (metres, minutes, rate, fee) = (line(5, 10), line(5, 5), [2, 3], [100, 5]);
    let fleet = Fleet::new(&metres)
        .travel_times(&minutes)
        .vehicles([
            Vehicle::starting_at(0).ending_at(0).capacity([100, 40]).shift(480..=1020),
            Vehicle::starting_at(4).longest_shift(510).rest(30, 690..=780),
        ])
        .stops([
            Stop::at(1).delivery([30, 5]).service(10).window(540..=600),
            Stop::at(2).pickup([10, 0]).optional(),
        ]);

    let mut model = model! {
        var plan: tours(&fleet);
        plan.stop(0).vehicle != 1;
        minimize sum(rate[v] * plan.vehicle(v).length + fee[v] * plan.vehicle(v).is_used for v in 0..2)
            + 500 * !plan.stop(1).is_visited;
    }?;

    let tour = &model.solve().solution.unwrap().plan[0];
    let visit = tour.visits.iter().find(|visit| visit.stop == 0).unwrap();
    assert_eq!((tour.length, tour.visits.len(), visit.load[1]), (40, 2, 0));
    assert!(visit.arrival <= visit.start && visit.start == 540);
    let outcome = model.solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(180)));
    assert_eq!(model.check(&outcome.solution.unwrap())?, []);
    Ok(())
}

#[test]
fn a_stop_that_is_left_out_is_on_no_vehicle() {
    let fleet = three_stops();
    let mut model = model! {
        var plan: tours(fleet);
        !plan.stop(0).is_visited && !plan.stop(1).is_visited && plan.stop(2).vehicle == 1;
        pub let on = [[plan.stop(i).vehicle == v for v in 0..plan.vehicles()] for i in 0..plan.stops()];
        pub let off = [plan.stop(0).vehicle != v for v in 0..2];
        pub let together = plan.stop(0).vehicle == plan.stop(1).vehicle;
        pub let apart = plan.stop(0).vehicle != plan.stop(1).vehicle;
        pub let listed = plan.stop(0).vehicle in [0, 1];
    }
    .unwrap();
    let best = model.solve().solution.unwrap();
    assert_eq!(best.on, [[false, false], [false, false], [false, true]]);
    assert_eq!((best.off, best.together, best.apart, best.listed), (vec![true; 2], false, true, false));
}

model! {
    predicate apart(var plan: tours, a: usize, b: u8) {
        plan.stop(a).is_visited && plan.stop(b).is_visited;
        plan.stop(a).vehicle != plan.stop(b).vehicle;
    }

    predicate after(var early, var late, var is_due: bool) {
        is_due => early + 15 <= late;
    }

    model Week(fleets: &[Fleet], prize: u32) {
        var plan[fleet in fleets]: tours(fleet);
        for day in plan {
            apart(day, 0, 2);
            !apart(day, 1, 2);
            day.stop(2).vehicle == 1;
            for i in 0..day.stops() {
                #[soft(prize)]
                day.stop(i).is_visited;
            }
            let (first, last) = (0, day.stops() - 1);
            after(day.stop(last).start, day.stop(first).start, day.vehicle(0).is_used);
        }
        pub let length = [[day.vehicle(v).length for v in 0..day.vehicles()] for day in plan];
        pub let used = count(plan[1].vehicle(v).is_used for v in 0..2);
        minimize sum(length);
    }
}

#[test]
fn tours_stand_in_named_models_arrays_predicates_and_soft_constraints() {
    let mut model = Week::model(&[three_stops(), three_stops()], 7).unwrap();
    let outcome = model.solve();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(160)));
    let week: Week = outcome.solution.unwrap();
    assert_eq!((&week.length, week.used), (&vec![vec![20, 60]; 2], 2));
    assert_eq!(stops(&week.plan[1]), [vec![0], vec![1, 2]]);
    let start = |stop| {
        week.plan[0].iter().flat_map(|tour| &tour.visits).find(|visit| visit.stop == stop).unwrap().start
    };
    assert!(start(2) + 15 <= start(0));
    assert_eq!(model.check(&week), Ok(vec![]));
}

#[test]
fn stops_and_vehicles_are_named_listed_and_chosen() {
    let (pairs, is_first) = (vec![(0_u16, 2_i8)], true);
    let mut model = model! {
        var plan{day in ["Mon"]}: tours(three_stops());
        let day = plan["Mon"];
        let vans = [day.vehicle(v) for v in 0..2];
        let van = if is_first { vans[0] } else { day.vehicle(1) };
        let far = day.stop(day.stops() - 1);
        let when = far.start;
        when >= 50 && far.start <= 50;
        all(stop.is_visited for stop in [day.stop(0), day.stop(1), far]);
        for (a, b) in &pairs { day.stop(a).vehicle != day.stop(b).vehicle; day.stop(a - b + 3).vehicle == 0; }
        if far.is_visited { far.vehicle == 1; }
        match van.is_used { true => van.end - van.departure == van.duration, false => false }
        pub let longest = [each.length for each in vans][far.vehicle];
        pub let spread = max(each.length for each in vans) - min(each.length for each in vans);
        { day.stop(0).start } >= 20;
        minimize sum(each.length for each in vans);
    }
    .unwrap();
    let best = model.solve().solution.unwrap();
    assert_eq!((stops(&best.plan["Mon"]), best.longest, best.spread), (vec![vec![0, 1], vec![2]], 60, 20));
}

#[test]
fn bad_numbers_and_bad_fleets_are_errors_with_their_place() {
    let fleet = three_stops();
    assert_error(
        model! { var plan: tours(&fleet); for i in 0..4 { plan.stop(i).is_visited; } },
        &["plan.stop(i).is_visited", "i = 3"],
    );
    let first = 0_usize;
    assert_error(
        model! { var plan: tours(&fleet); plan.vehicle(first - 1).length <= 5; },
        &["-1", "fleets.rs"],
    );
    let beyond = Fleet::new(line(2, 1)).vehicles([Vehicle::starting_at(0)]).stops([Stop::at(7)]);
    assert_error(model! { var plan: tours(&beyond); }, &["7", "var plan: tours(&beyond)"]);
}

#[test]
fn a_matrix_is_read_from_any_kind_of_data() {
    macro_rules! shortest {
        ($($matrix:tt)*) => {
            model! { var tours: routes(1, 3); minimize route_length(tours, $($matrix)*); }
        };
    }
    let (rows, array) = (line(3, 10), [[0_u8, 1, 2], [1, 0, 1], [2, 1, 0]]);
    let (slices, both) = (Vec::from_iter(rows.iter().map(Vec::as_slice)), [line(3, 2), line(3, 3)]);
    let queue = std::collections::VecDeque::from(line(3, 5));
    macro_rules! objectives {
        ($($model:expr),*) => { [$($model.unwrap().solve().objective.unwrap()),*] };
    }
    let found = objectives!(
        shortest!(rows),
        shortest!(&rows),
        shortest!(array),
        shortest!(slices),
        shortest!(both[1]),
        shortest!(queue),
        shortest!(rows.iter())
    );
    assert_eq!(found, [40, 40, 4, 40, 12, 20, 40]);
    let (huge, ragged) = (vec![vec![u64::MAX; 3]; 3], vec![vec![0; 3], vec![0; 2], vec![0; 3]]);
    assert_error(shortest!(huge), &["18446744073709551615"]);
    assert_error(shortest!(ragged), &["route_length"]);
}

#[test]
fn a_check_finds_values_for_helpers_beside_tours_and_routes() {
    let beside_tours = |most: i64| {
        model! {
            var plan: tours(three_stops());
            plan.stop(0).is_visited && !plan.stop(1).is_visited && !plan.stop(2).is_visited;
            for i in 0..2 { var late in 0..=most; late >= plan.stop(i).start - 5; }
        }
        .unwrap()
    };
    let plan = beside_tours(5).solve().solution.unwrap();
    assert_eq!(beside_tours(5).check(&plan), Ok(vec![]));
    let broken = beside_tours(4).check(&plan).unwrap();
    assert_eq!(Vec::from_iter(broken.iter().flat_map(|origin| origin.loop_values())), [("i", 0)]);

    let beside_routes = |most: i64| {
        let distances = line(3, 10);
        model! { var tours: routes(1, 3); route_length(tours, distances) <= most; }.unwrap()
    };
    let routes = beside_routes(40).solve().solution.unwrap();
    assert_eq!([40, 39].map(|most| beside_routes(most).check(&routes).unwrap().len()), [0, 1]);
}
