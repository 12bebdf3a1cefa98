use std::process::Stdio;

use crate::run::{assert_refuses, assert_refuses_line, file, numbers, output, picture, run};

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
    for (from, to, message, taken_for) in [
        (
            "early,,1,1",
            "early,,1",
            ":2: under \"Tue\", which was taken for a day, expected a whole number from 0 to 4294967295, found \"\"",
            "the needs of a shift",
        ),
        (
            "need early",
            "need day",
            ":2: expected `need early`, `need late` or `need night`",
            "the needs of a shift",
        ),
        ("B & <C>", "\n\nA", ":6: each person needs a name of their own, found \"A\"", "a person"),
        (
            "B & <C>,2,,off 3",
            "-----",
            ":4: each person needs a name of their own, found \"-----\"",
            "a person",
        ),
        ("A,2", "A,1.2E+03", "found \"1.2E+03\"", "a person"),
        ("off 5", "of", "`early 3` or `off!`, found \"of\"", "a person"),
        ("off 5", "off,5", ":3: \"5\" is in a column without a header", "a person"),
    ] {
        assert_refuses_line("roster", &file("bad-ward", PAIR.replace(from, to)), message, taken_for);
    }
    assert_refuses(
        "roster",
        &[&file("bad-ward", PAIR.replace("name", "who"))],
        ": expected a header with a column `name`",
    );
    let latin = file("latin-ward", [PAIR.as_bytes(), b"Ren\xe9,2\n"].concat());
    assert_refuses("roster", &[&latin], ":5: this line is not in UTF-8; save the file as \"CSV UTF-8\"");
    assert_refuses("roster", &["--time-limit", "-1"], "--time-limit takes a number of seconds, not \"-1\"");
}

/// [`PAIR`] with another column before its days.
fn with_column(heading: &str, [need, a, b]: [&str; 3]) -> String {
    format!(
        "name,max shifts,{heading},Mon,Tue\nneed early,,{need},1,1\nA,2,{a},off!,off 5\nB & <C>,2,{b},,off 3\n"
    )
}

#[test]
fn a_note_is_never_a_person() {
    let hint = "would be taken for a person, but may be a note; start a note with `#`, \
                or give a person a wish or `any` on some day";
    let footnote = file("footnote", format!("{WARD},,,,,,,,,,\nUpdated on 3 January,,,,,,,,,,\n"));
    assert_refuses("roster", &[&footnote], &format!(":12: \"Updated on 3 January\" {hint}"));
    for note in [
        "Updated on 3 January",
        "Ask Sam first",
        "Night Team",
        "DO NOT EDIT",
        "Draft",
        "Happy Christmas",
        "Ward B",
        "Page 1",
        "03/01/2026",
        "* new",
    ] {
        let between = WARD.replace("Nurse D", &format!("{note}\nNurse D"));
        for (text, line) in [(format!("{WARD}{note},,,\n"), 11), (between, 8)] {
            assert_refuses("roster", &[&file("note", text)], &format!(":{line}: {note:?} {hint}"));
        }
    }
    // Set apart or worded as a note, though it has the form of a name or a number beside it.
    for (row, name) in [("\nSam Jones", "Sam Jones"), ("Version,3,3,3", "Version"), ("Beds,24", "Beds")] {
        assert_refuses("roster", &[&file("note", format!("{WARD}{row}\n"))], &format!("{name:?} {hint}"));
    }
    // Without limits, only the style of a name tells.
    for note in ["Ask Sam first", "URGENT", "Page 1", "Thanks", "\nCy Young"] {
        let text = format!("name,Mon\nneed late,1\nAnn Lee,off\nBo de Wit\n{note}\n");
        assert_refuses("roster", &[&file("note", text)], &format!("{:?} {hint}", note.trim()));
    }
    let clean = output("roster", &[&file("no-note", PAIR)]);
    for note in
        ["# Updated on 3 January", "Note: ask Sam,,,", "Total shifts,4,1,1", ",# draft", ",Notes,ask Sam"]
    {
        assert_eq!(output("roster", &[&file("marked-note", format!("{PAIR}\n{note}\n"))]), clean, "{note}");
    }
}

#[test]
fn a_person_needs_no_wish_and_no_limit() {
    for row in ["D,,,", "\nDee van Dam,2", "\nNight Team 2,,any"] {
        let printed = output("roster", &[&file("third", format!("{PAIR}{row}\n"))]);
        assert!(printed.starts_with("Penalty 0 ") && printed.matches(" | ").count() == 3, "{printed}");
    }
    let bare = output("roster", &[&file("bare", "name,Mon\nneed late,2\n\nAnn Lee\nBo de Wit\n")]);
    assert!(bare.contains("Ann Lee   | L\nBo de Wit | L\n"), "{bare}");
}

#[test]
fn a_column_is_read_or_skipped_or_said_to_be_taken_for_a_day() {
    let clean = output("roster", &[&file("no-column", PAIR)]);
    for (heading, cells) in [
        ("Role", ["", "RN", "HCA"]),
        ("Phone", ["", "0123", ""]),
        ("Staff ID", ["", "7", "8"]),
        ("Weekly total", ["2", "", ""]),
    ] {
        assert_eq!(output("roster", &[&file("column", with_column(heading, cells))]), clean, "{heading}");
    }
    // Only B can work on Monday, but no night.
    let nights = with_column("Max night shifts", ["", "2", "0"]).replace("need early", "need night");
    assert_refuses("roster", &[&file("column", &nights)], "no roster exists");
    assert!(output("roster", &[&file("column", nights.replace(",0,", ",2,"))]).contains("| NN"));

    for (heading, cells) in [("Max weekends", ["", "1", "1"]), ("Hours", ["16", "", ""])] {
        let message = format!(
            ":1: the column {heading:?} would be taken for a day, but unlike the others it names no date or weekday; \
             the limits are `min shifts`, `max shifts`, `max nights`, and a column named `notes` is skipped"
        );
        assert_refuses("roster", &[&file("column", with_column(heading, cells))], &message);
    }
    let reversed = file("column", with_column("Wed", ["1", "", ""]).replace("Mon,Tue", "Tue,Mon"));
    assert_refuses("roster", &[&reversed], "each column is taken for the day after the last");
    let twice = file("column", with_column("Maximum days", ["", "1", "1"]));
    assert_refuses("roster", &[&twice], "\"Maximum days\" was taken for `max shifts`, as an earlier one was");
}

#[test]
fn reads_the_words_and_layouts_of_other_sheets() {
    let clean = output("roster", &[&file("usual", PAIR)]);
    for text in [
        PAIR.replace("name", "Employee"),
        PAIR.replace("A,2", "A,1.20E+01").replace("off 3", "off 3e0"),
        format!("Name:,Ward 3\nStaff\n{}", PAIR.replace("name", "Nurse")),
        PAIR.replace("off!", "AL").replace("off 5", "Annual leave 5"),
        PAIR.replace("\nB", "\nname,max shifts,Mon,Tue\nB"),
        format!("#,{}", PAIR.trim_end().replace('\n', "\n7,")),
    ] {
        assert_eq!(output("roster", &[&file("other-sheet", &text)]), clean, "{text}");
    }
    for (days, tuesday) in
        [("5 Jan,6 Jan\n,,Mon,Tue", "6 Jan Tue"), ("5,6\nDay,,M,T", "6 T"), ("Mon,Tue\n,,5/1,6/1", "Tue 6/1")]
    {
        let printed = output("roster", &[&file("two-headers", PAIR.replace("Mon,Tue", days))]);
        assert_eq!(printed, clean.replace("Tue", tuesday));
    }
}
