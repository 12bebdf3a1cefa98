use crate::run::{assert_refuses, assert_refuses_line, file, output, picture};

const HEADER: &str = "order,family,release,due,cost per hour,cut,mill,harden\n";
const PLANT: &str = include_str!("../../examples/data/plant.toml");

fn orders(name: &str, rows: &str) -> String {
    file(&format!("orders-{name}.csv"), format!("{HEADER}{rows}\n"))
}

/// The kiln works from 22:00 to 6:00, which is seven hours in the night to 28 March and nine in that to 31 October.
#[test]
fn a_night_shift_follows_the_clocks() {
    let spring =
        output("factory", &[&orders("spring", "K,steel,2027-03-27 12:00,2027-03-28 06:00,6,,,8:00")]);
    assert!(spring.starts_with("Lateness costs 102.00 (optimal)"), "{spring}");
    assert!(spring.contains("Kiln: K from Sat 2027-03-27 22:00 to Sun 2027-03-28 23:00"), "{spring}");

    let plant =
        file("autumn.toml", PLANT.replace("2027-03-22", "2027-10-25").replace("2027-04-09", "2027-11-05"));
    let rows = orders("autumn", "K,steel,2027-10-30 12:00,2027-10-31 06:00,6,,,540");
    let autumn = output("factory", &[&rows, "--plant", &plant]);
    assert!(autumn.starts_with("Lateness costs 0.00 (optimal)"), "{autumn}");
    assert!(autumn.contains("Kiln: K from Sat 2027-10-30 22:00 to Sun 2027-10-31 06:00"), "{autumn}");
}

/// The saw closes at 14:00 on Thursday for four days. Of the setup of 30 minutes, 10 are done by then.
#[test]
fn a_setup_waits_for_open_time_and_is_drawn() {
    let rows =
        "S,steel,2027-03-25 12:50,2027-03-25,100,60,,\nB,brass,2027-03-25 12:50,2027-03-30 07:00,3,60,,";
    let path = orders("setup", rows);
    let text = output("factory", &[&path]);
    assert!(text.contains("Saw: B from Tue 2027-03-30 06:20 to Tue 2027-03-30 07:20"), "{text}");
    assert!(text.contains("B is late by 0 h 20 min, for 1.00"), "{text}");
    let svg = picture("factory", &[&path]);
    for tip in [
        "closed from Thu 2027-03-25 14:00 to Tue 2027-03-30 06:00",
        "setup from Tue 2027-03-30 06:00 to Tue 2027-03-30 06:20",
        "late from Tue 2027-03-30 07:00 to Tue 2027-03-30 07:20",
    ] {
        assert!(svg.contains(tip), "{tip}");
    }
}

#[test]
fn the_sample_runs_every_step() {
    let text = output("factory", &["--time-limit", "2"]);
    assert_eq!(text.lines().filter(|line| line.contains(" from ")).count(), 22, "{text}");
}

#[test]
fn sheets_are_read_as_people_write_them() {
    let expected =
        output("factory", &[&orders("plain", "#7,steel,2027-03-23 06:00,2027-03-23 07:00,12.5,90,,")]);
    assert!(expected.starts_with("Lateness costs 6.25"), "{expected}");
    let german = "Plan\r\n\r\nNotes;Order;Family;Release;Due date;Cost per hour;Cut;Mill;Harden\r\n\
                  x;#7;Steel;23.03.2027 06:00;23.03.2027 07:00:00;12,50 €;1:30;-;\r\n;;;;\r\nTotal;;;;;;90\r\n# checked\r\n";
    let american = format!("{HEADER}#7,steel,3/23/2027 6:00 AM,2027-03-23T06:00Z,$12.50,90.0,0,");
    for (name, text) in [("german.csv", german), ("american.csv", &american)] {
        assert_eq!(output("factory", &[&file(name, text)]), expected, "{name}");
    }
}

#[test]
fn bad_orders_are_named() {
    for (position, (row, cause)) in [
        (
            "A,wood,,2027-03-23,1,5,,",
            "column `family`: expected one of steel, brass, aluminium, found \"wood\"",
        ),
        (
            "Updated on 3 January,,,,,,,",
            "column `family`: expected one of steel, brass, aluminium, found \"\"",
        ),
        (
            "A,steel,,01/04/2027,1,5,,",
            "may have the day or the month first; write the year first, as in 2027-03-22",
        ),
        ("A,steel,,2027-03-28 02:30,1,5,,", "or its offset from UTC, as in 2027-10-31T02:30+01:00"),
        ("A,steel,,2027-03-23,1.200,5,,", "with no mark for thousands, found \"1.200\""),
        ("A,steel,,2027-03-23,1,1.5,,", "column `cut`: expected minutes such as 90 or 1:30, found \"1.5\""),
        (
            "A,steel,,2027-03-23,1,9000,,",
            "open for 9000 minutes between Mon 2027-03-22 00:00 and the end of the plan",
        ),
    ]
    .into_iter()
    .enumerate()
    {
        assert_refuses_line("factory", &orders(&format!("bad-{position}"), row), cause, "an order");
    }
}

#[test]
fn a_bad_plant_is_named() {
    for (position, (old, new, message)) in [
        ("Mon-Thu 12:30", "Mon-Thu 11:30", "and \"Mon-Thu 11:30-16:30\" overlap on Mon 2027-03-22 11:30"),
        ("Europe/Berlin", "Berlin", "\"Berlin\" is no time zone such as \"Europe/Berlin\""),
        ("    [20, 0, 45],\n", "", "`setups` needs a row and a column for each of the 3 families"),
        ("people = 2", "people = 5", "more people are away on Wed 2027-03-24 10:00 than the crew has"),
    ]
    .into_iter()
    .enumerate()
    {
        let plant = file(&format!("plant-{position}.toml"), PLANT.replace(old, new));
        assert_refuses("factory", &["--plant", &plant], message);
    }
}
