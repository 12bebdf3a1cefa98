use crate::run::{as_people_save, assert_refuses, file, numbers, output, picture};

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
        let expected = "Distance 12.0 (optimal), vehicles used: 1\n\nRoute #1: 2 1\n";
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
        (
            "9 20",
            "9.25 20",
            ":5: expected a time from 0 to 1000000000 with at most one decimal, found \"9.25\"",
        ),
        ("2 3 4", "2 NaN 4", ":6: expected a coordinate within ±1000000000, found \"NaN\""),
        ("2 3 4", "1 3 4", ":6: there is already a place 1"),
        ("0 6 1", "0 6", "ready time, due date and service time, found 6 fields"),
        ("0 6 1", "0 4 1", "no plan exists"),
    ] {
        assert_refuses("vehicle_routing", &[&file("bad-fleet", TINY.replace(from, to))], message);
    }
}
