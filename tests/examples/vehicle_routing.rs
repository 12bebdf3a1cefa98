use crate::run::{as_people_save, assert_refuses, assert_refuses_line, file, numbers, output, picture};

/// A triangle with sides of 3, 4 and 5. The windows allow just one direction.
const TINY: &str = "VEHICLE\n2 10\nCUSTOMER\n0 0 0 0 0 50 0\n1 3 0 5 9 20 1\n2 3 4 5 0 6 1\n";

/// The least distance in tenths that finishes a plan. A place is x, y, demand, ready and due; service takes 1.
fn shortest(places: &[[usize; 5]], left: u32, [at, time, load, vehicles]: [usize; 4]) -> Option<usize> {
    if left == 0 && at == 0 {
        return Some(0);
    }
    let go = |next: usize| {
        let ([x, y, demand, ready, due], from) = (places[next], places[at]);
        let leg = (100 * (x.abs_diff(from[0]).pow(2) + y.abs_diff(from[1]).pow(2))).isqrt();
        let start = (time + leg).max(10 * ready);
        let state =
            if next == 0 { [0, 0, 0, vehicles - 1] } else { [next, start + 10, load + demand, vehicles] };
        let fits = start <= 10 * due && load + demand <= 10;
        Some(leg + fits.then(|| shortest(places, left & !(1 << next), state))??)
    };
    let is_open = |&next: &usize| vehicles > 0 && if next == 0 { at != 0 } else { left >> next & 1 == 1 };
    (0..places.len()).filter(is_open).filter_map(go).min()
}

#[test]
fn random_plans_are_as_short_as_by_brute_force() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..4 {
        let mut places = vec![[10, 10, 0, 0, 120]];
        let mut text = "3 10\n0 10 10 0 0 120 0\n".to_owned();
        for number in 1..=6 {
            let [x, y, demand, ready] = [0..20, 0..20, 1..6, 0..60].map(|range| random.usize(range));
            places.push([x, y, demand, ready, ready + 25]);
            text += &format!("{number} {x} {y} {demand} {ready} {} 1\n", ready + 25);
        }
        let printed = numbers(&output("vehicle_routing", &[&file("random-fleet", &text)]));
        assert_eq!(Some(10 * printed[0] + printed[1]), shortest(&places, 0b111_1110, [0, 0, 0, 3]), "{text}");
    }
}

#[test]
fn heeds_windows_however_the_file_is_saved() {
    let decimals = file("decimals", TINY.replace("3 0 5 9", "3.00,0.00,5.00,9.00"));
    for path in as_people_save("triangle", TINY).into_iter().chain([decimals]) {
        let expected = "Distance 12.0 (optimal), vehicles used: 1\n\nRoute #1: 2 1
   place       time     load
       0        0.0       10
       2        5.0        5
       1       10.0        0
       0       14.0        0
";
        assert_eq!(output("vehicle_routing", &[&path]), expected, "{path}");
    }
}

#[test]
fn draws_the_sample() {
    let drawn = picture("vehicle_routing", &[]);
    assert!(drawn.contains("Distance 360.6 (optimal), vehicles used: 4"), "{drawn}");
    assert_eq!((drawn.matches("<circle").count(), drawn.matches("<polygon").count()), (10, 4));
}

#[test]
fn names_the_line_of_a_mistake() {
    for (from, to, message) in [
        ("2 10", "0 10", ":2: expected the number of vehicles, above 0, and their capacity"),
        ("2 10", "1 9", ":2: these vehicles cannot carry the total demand of 10"),
        ("2 10", "2 4", ":5: a demand of 5 exceeds the capacity of 4"),
        ("9 20", "29 20", ":5: the ready time 29.0 is after the due date 20.0"),
        ("2 3 4", "1 3 4", ":6: there is already a place 1"),
        ("0 6 1", "0 4 1", "no plan exists"),
    ] {
        assert_refuses("vehicle_routing", &[&file("bad-fleet", TINY.replace(from, to))], message);
    }
    for (from, to, cause) in [
        (
            "9 20",
            "9.25 20",
            ":5: expected a time from 0 to 1000000000 with at most one decimal, found \"9.25\"",
        ),
        ("2 3 4", "2 NaN 4", ":6: expected a coordinate within ±1000000000, found \"NaN\""),
        ("0 6 1", "0 6", "ready time, due date and service time, found 6 fields"),
        ("0 6 1", "0 6 1\nUpdated on 3 January", "found 4 fields"),
    ] {
        assert_refuses_line(
            "vehicle_routing",
            &file("bad-customer", TINY.replace(from, to)),
            cause,
            "a customer",
        );
    }
}

/// The same triangle in VRPLIB's format, with two vehicles. A test puts its own lines in place of `MORE`.
const TRIANGLE: &str = "NAME : triangle\nDIMENSION : 3\nVEHICLES : 2\nCAPACITY : 10\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n\
                        DEMAND_SECTION\n1 0\n2 5\n3 5\nMORE\nEOF\n";

#[test]
fn heeds_each_variant_of_vrplib() {
    for (more, expected) in [
        ("", "Distance 12 (optimal), vehicles used: 1"),
        ("CAPACITY_SECTION\n1 5\n2 5", "Distance 16 (optimal), vehicles used: 2"),
        (
            "VEHICLES_FIXED_COST_SECTION\n1 9\n2 1.5\nVEHICLES_UNIT_DISTANCE_COST_SECTION\n1 1\n2 2",
            "Cost 21.000 (optimal)",
        ),
        ("VEHICLES_MAX_DURATION : 13\nSERVICE_TIME : 1", "Distance 16.000 (optimal)"),
        ("VEHICLES_ALLOWED_CLIENTS_SECTION\n1 3\n2 2", "Route #1 (vehicle 2): 2\n"),
        ("PRIZE_SECTION\n1 0\n2 7\n3 5", "Left out: 3"),
        ("DEPOT_SECTION\n1\n2\n-1\nVEHICLES_DEPOT_SECTION\n1 1\n2 2", "Distance 8.000 (optimal)"),
        ("LINEHAUL_SECTION\n1 0\n2 0\n3 9\nBACKHAUL_SECTION\n1 0\n2 8\n3 0", "Route #1: 3 2\n"),
        ("EDGE_WEIGHT_FORMAT : LOWER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n9", "Distance 6 (optimal)"),
        (
            "CAPACITY_SECTION\n1 5\n2 0\nVEHICLES_RELOAD_DEPOT : 1\nRELEASE_TIME_SECTION\n1 0\n2 0\n3 20\n\
             TIME_WINDOW_SECTION\n1 0 99\n2 0 9\n3 0 99",
            "1       20.0   reload\n       3       25.0        0",
        ),
    ] {
        let printed = output("vehicle_routing", &[&file("variant", TRIANGLE.replace("MORE", more))]);
        assert!(printed.contains(expected), "{more}\n{printed}");
    }
    let noted =
        format!("Plan for 3 January\nUpdated: 2024\n{}2 lorries are away", TRIANGLE.replace("MORE", ""));
    for path in as_people_save("noted", &noted) {
        assert!(output("vehicle_routing", &[&path]).starts_with("Distance 12 (optimal)"), "{path}");
    }
    assert!(output("vehicle_routing", &["examples/data/depots.vrp"]).contains("Left out: 10"));
}

#[test]
fn refuses_vrplib_that_it_cannot_heed() {
    for (more, message) in [
        (
            "4 1",
            ":13: expected a number from 1 to 3, found \"4\"; the line was taken for a row of the DEMAND_SECTION",
        ),
        ("3 January", ":13: there is already a row 3; the line was taken for a row of the DEMAND_SECTION"),
        ("PRIZE_SECTION\n1 0\n3 5", ":13: the PRIZE_SECTION has no row 2"),
        ("GROUP_SECTION\n1 2 3", ":13: this example cannot heed a GROUP_SECTION"),
        ("MAX_STOPS : 1", ":13: this example cannot heed MAX_STOPS; if the line is a note, put # before it"),
        ("CAPACITY_SECTION\n1 4\n2 4", "the demand of place 2 exceeds the capacity of 4"),
    ] {
        assert_refuses("vehicle_routing", &[&file("bad-variant", TRIANGLE.replace("MORE", more))], message);
    }
}
