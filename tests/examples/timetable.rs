use std::process::Stdio;

use crate::run::{assert_refuses, file, output, picture, run};

/// Both classes must start at once, and share a teacher and a laboratory.
const PAIR: &str = "class,subject,teacher,lessons,rooms\nA,maths,M,5\nA,science,S,5,lab\nB,maths,M,5\nB,science,S,5,lab,hall\n";

#[test]
fn classes_take_turns_with_their_teachers() {
    let path = file("timetable-pair", PAIR);
    let printed = output("timetable", &[&path]);
    assert!(printed.starts_with("Penalty 0 (optimal)"), "{printed}");
    let days = Vec::from_iter(printed.lines().filter_map(|line| Some(line.split_once(": ")?.1)));
    assert_eq!(days.len(), 10, "{printed}");
    for (a, b) in days[..5].iter().zip(&days[5..]) {
        let orders = [
            ("maths (A), science (lab)", "science (lab), maths (B)"),
            ("science (lab), maths (A)", "maths (B), science (lab)"),
        ];
        assert!(orders.contains(&(*a, *b)), "{printed}");
    }
    assert_eq!(picture("timetable", &[&path]).matches("science with S").count(), 10);
}

#[test]
fn says_why_there_is_no_timetable() {
    let ran = run("timetable", &[&file("timetable-full", "A,maths,M,20\nA,art,P,20\n")], Stdio::null());
    let printed = String::from_utf8(ran.stdout).unwrap();
    assert_eq!(ran.status.code(), Some(1));
    assert!(printed.contains("A has one lesson at a time"), "{printed}");
}

#[test]
fn names_the_line_of_a_mistake() {
    let refuses = |to: &str, message| {
        assert_refuses("timetable", &[&file("timetable-bad", PAIR.replace("B,maths,M,5", to))], message)
    };
    refuses("B,maths,5", ":4: expected a class, a subject, a teacher, the lessons a week, and rooms");
    refuses("B,maths,M,99", ":4: a week has only 35 periods, not 99");
}
