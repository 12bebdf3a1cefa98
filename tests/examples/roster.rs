use std::process::Stdio;

use crate::run::{assert_refuses, file, numbers, output, picture, run};

const WARD: &str = include_str!("../../examples/data/ward.csv");
/// One of the two works on each day. Both want Tuesday off, and B has to work on Monday.
const PAIR: &str = "name,max shifts,Mon,Tue\nneed early,,1,1\nA,2,off!,off 5\nB & <C>,2,,off 3\n";

#[test]
fn the_sample_is_covered_and_its_broken_wishes_add_up() {
    let printed = output("roster", &[]);
    assert!(printed.starts_with("Penalty 4 (optimal)"), "{printed}");
    let rows: Vec<_> = printed.lines().filter_map(|line| Some(line.split_once(" | ")?.1)).collect();
    for day in 0..7 {
        let mut shifts: Vec<u8> = rows.iter().map(|row| row.as_bytes()[day]).collect();
        shifts.sort_unstable();
        assert_eq!(shifts, if day < 5 { b"..EELN" } else { b"...ELN" }, "{printed}");
    }
    assert!(rows.iter().all(|row| ["LE", "NE", "NL", "NNNN"].iter().all(|turn| !row.contains(turn))));
    let broken = printed.lines().skip_while(|line| !line.starts_with("Wishes broken")).skip(1);
    assert_eq!(broken.map(|line| numbers(line)[0]).sum::<usize>(), numbers(&printed)[0]);
}

#[test]
fn the_cheaper_wish_gives_way_however_the_file_is_saved() {
    let expected = "Penalty 3 (optimal)\n\nA       | ..\nB & <C> | EE\n\n\
                    Wishes broken: 1\n   3  B & <C> wishes for \"off\" on Tue\n";
    for text in [
        PAIR.to_owned(),
        PAIR.replace("Tue", "Tue,Remarks").replace("off 5", "off 5,asked twice") + "Total,,1,1\n",
        format!("\u{feff}sep=;\r\n{}", PAIR.replace(',', ";").replace('\n', ";;\r\n")),
        format!("Week 1\n\n{}\t\t\t\n", PAIR.replace(',', "\t")),
        PAIR.replace("max shifts", "Max_Shifts").replace(",1", ", 1.0").replace("off 5", "\"OFF 5\""),
    ] {
        assert_eq!(output("roster", &[&file("pair", &text)]), expected, "{text}");
    }
    let drawn = picture("roster", &[&file("pair", PAIR)]);
    assert!(drawn.contains("B &amp; &lt;C&gt;"), "{drawn}");
    assert_eq!(drawn.matches("stroke=\"red\"").count(), 1);
}

#[test]
fn says_why_there_is_no_roster() {
    let path =
        file("no-roster", WARD.replace("A,4,5,3,,", "A,4,5,3,off!,").replace("E,3,4,2,,", "E,3,4,2,off!,"));
    let ran = run("roster", &[&path], Stdio::null());
    let printed = String::from_utf8(ran.stdout).unwrap();
    assert_eq!(ran.status.code(), Some(1));
    assert!(printed.starts_with("error: no solution: these 6 constraints"), "{printed}");
    for part in ["Mon needs 2 on the early shift", "Nurse A must have \"off\" on Mon", "Nurse E must have"] {
        assert!(printed.contains(part), "{printed}");
    }
}

#[test]
fn names_the_line_of_a_mistake() {
    for (from, to, message) in [
        ("name", "who", ": expected a header with a column `name`"),
        (
            "early,,1,1",
            "early,,1",
            ":2: under \"Tue\", expected a whole number from 0 to 4294967295, found \"\"",
        ),
        ("need early", "need day", ":2: expected `need early`, `need late` or `need night`"),
        ("B & <C>", "\n\nA", ":6: each person needs a name of their own, found \"A\""),
        ("B & <C>,2,,off 3", "-----", ":4: each person needs a name of their own, found \"-----\""),
        ("off 5", "of", "`early 3` or `off!`, found \"of\""),
        ("off 5", "off,5", ":3: \"5\" is in a column without a header"),
    ] {
        assert_refuses("roster", &[&file("bad-ward", PAIR.replace(from, to))], message);
    }
    let latin = file("latin-ward", [PAIR.as_bytes(), b"Ren\xe9,2\n"].concat());
    assert_refuses("roster", &[&latin], ":5: this line is not in UTF-8; save the file as \"CSV UTF-8\"");
    assert_refuses("roster", &["--time-limit", "-1"], "--time-limit takes a number of seconds, not \"-1\"");
}
