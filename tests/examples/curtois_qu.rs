//! The roster example, on files in Curtois and Qu's format.

use crate::run::{as_people_save, assert_refuses, assert_refuses_line, file, numbers, output, picture};

const CLINIC: &str = include_str!("../../examples/data/clinic.txt");

/// A's day off leaves day 1 uncovered, at 100. L on day 2 is one too many, at 1, which is less than A's request.
const TINY: &str = "SECTION_HORIZON\n3\nSECTION_SHIFTS\nE,480,\nL,480,E\nSECTION_STAFF\nA,E=3|L=3,1440,0,3,1,1,1\n\
                    SECTION_DAYS_OFF\nA,1\nSECTION_SHIFT_ON_REQUESTS\nA,2,L,2\nSECTION_SHIFT_OFF_REQUESTS\nA,0,E,3\n\
                    SECTION_COVER\n0,E,1,100,1\n1,E,1,100,1\n2,L,-0,100,1\n";
const SOLVED: &str =
    "Penalty 104 (optimal)\n\nA | E . L\n\nFor requests 3, for too few 100, for too many 1\n";

#[test]
fn prices_requests_and_cover_however_the_file_is_saved() {
    let sheet = format!("Week 1;;\n{}", TINY.replace(',', ";").replace('\n', ";;\n"));
    for path in as_people_save("tiny-ward", TINY).into_iter().chain([file("tiny-sheet", sheet)]) {
        assert_eq!(output("roster", &[&path]), SOLVED, "{path}");
    }
    let drawn = picture("roster", &[&file("tiny-drawn", TINY)]);
    assert_eq!(drawn.matches("stroke=\"red\"").count(), 1);
    assert!(drawn.contains("requested not E") && drawn.contains("+1") && drawn.contains("-1"), "{drawn}");
}

#[test]
fn the_sample_has_its_optimum() {
    assert!(output("roster", &[&file("clinic", CLINIC)]).starts_with("Penalty 2 (optimal)"));
}

#[test]
fn random_contracts_get_the_penalty_of_brute_force() {
    const DAYS: usize = 8;
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..10 {
        let [most_late, max_run, min_run, min_rest, weekends] =
            [0..4, 2..6, 1..4, 1..4, 0..2].map(|range| random.usize(range));
        let (min_minutes, max_minutes) = (random.usize(0..4), random.usize(6..16));
        // By day and shift, the people needed, and the price of too few and of too many.
        let cover =
            [(); DAYS].map(|()| [(); 2].map(|()| [0..3, 0..9, 0..9].map(|range| random.usize(range))));
        let mut text = format!(
            "SECTION_HORIZON\n{DAYS}\nSECTION_SHIFTS\nE,2,\nL,3,E\nSECTION_STAFF\n\
             A,L={most_late},{max_minutes},{min_minutes},{max_run},{min_run},{min_rest},{weekends}\nSECTION_COVER\n"
        );
        let cells = || (0..DAYS).flat_map(|day| [(day, 0, 'E'), (day, 1, 'L')]);
        for (day, s, shift) in cells() {
            let [need, under, over] = cover[day][s];
            text += &format!("{day},{shift},{need},{under},{over}\n");
        }
        let penalty = |row: String| {
            let (work, late) = (row.replace(['E', 'L'], "W"), row.matches('L').count());
            let is_allowed = !row.contains("LE")
                && late <= most_late
                && (min_minutes..=max_minutes).contains(&(2 * row.matches('E').count() + 3 * late))
                && !work.contains(&"W".repeat(max_run + 1))
                && (1..min_run).all(|days| !work.contains(&format!(".{}.", "W".repeat(days))))
                && (1..min_rest).all(|days| !work.contains(&format!("W{}W", ".".repeat(days))))
                && (weekends > 0 || &work[5..7] == "..");
            let price = |(day, s, shift): (usize, usize, char)| {
                let ([need, under, over], people) =
                    (cover[day][s], usize::from(row[day..].starts_with(shift)));
                under * need.saturating_sub(people) + over * people.saturating_sub(need)
            };
            is_allowed.then(|| cells().map(price).sum::<usize>())
        };
        let row =
            |code: usize| (0..DAYS as u32).map(|day| ['.', 'E', 'L'][code / 3_usize.pow(day) % 3]).collect();
        let least = (0..3_usize.pow(DAYS as u32)).map(row).filter_map(penalty).min();
        assert_eq!(Some(numbers(&output("roster", &[&file("random-ward", &text)]))[0]), least, "{text}");
    }
}

#[test]
fn names_the_line_of_a_mistake_or_a_note() {
    for (from, to, cause, taken_for) in [
        ("\n3\n", "\n4000000\n", ":2: expected one number of days, from 1 to 3660", "the horizon"),
        ("\n3\n", "\n3\n2026\n", ":3: expected one number of days, from 1 to 3660", "the horizon"),
        ("L,480,E", "L,480,N", ":5: there is no shift \"N\"", "a shift"),
        (
            "L,480,E",
            "L,480,E\nRevised, 2026",
            ":6: neither the staff nor the cover names \"Revised\"",
            "a shift",
        ),
        ("1,1,1\n", "1,1,1\nUpdated on 3 January\n", ":8: expected 8 fields, found 1", "a person"),
        ("E=3", "E", ":7: expected SHIFT=NUMBER, found \"E\"", "a person"),
        ("A,1\n", "A,3\n", ":9: day 3 is not between 0 and 2", "a person's days off"),
        ("A,2,L", "B,2,L", ":11: there is no person \"B\"", "a request"),
        ("1,E,1", "0,E,1", ":16: there is already a row for shift E on day 0", "the cover of a shift"),
        ("DAYS_OFF", "LEAVE", "SHIFT_ON_REQUESTS, SHIFT_OFF_REQUESTS", "the title of a section"),
    ] {
        assert_refuses_line("roster", &file("bad-sections", TINY.replace(from, to)), cause, taken_for);
    }
    let cut = file("bad-sections", TINY.split("SECTION_COVER").next().unwrap());
    assert_refuses("roster", &[&cut], ":13: the file ends here, and has no rows under SECTION_COVER");
    assert_refuses(
        "roster",
        &[&file("bad-sections", TINY.replace("1440,0", "1440,1000"))],
        "no roster exists",
    );
}
