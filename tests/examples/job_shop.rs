use std::process::Stdio;

use crate::run::{as_people_save, assert_refuses, assert_refuses_line, file, numbers, output, run};

const FT06: &str = include_str!("../../examples/data/ft06.txt");
const TINY: &str = "2 2\n0 3 1 2\n1 4 0 1\n";

#[test]
fn schedules_ft06_in_55() {
    let printed = output("job_shop", &[]);
    assert!(printed.starts_with("Makespan 55 (optimal)"), "{printed}");

    let starts: Vec<_> = printed.lines().filter(|line| line.starts_with("job")).map(numbers).collect();
    assert_eq!(starts.len(), 6);
    let mut busy = [[false; 55]; 6];
    for (job, starts) in FT06.lines().skip(2).map(numbers).zip(starts) {
        let mut ready = 0;
        for (step, &[machine, duration]) in job.as_chunks().0.iter().enumerate() {
            assert!(starts[step] >= ready, "{printed}");
            ready = starts[step] + duration;
            let period = &mut busy[machine][starts[step]..ready];
            assert!(!period.contains(&true), "{printed}");
            period.fill(true);
        }
    }
    let drawn = printed.lines().filter_map(|line| line.split('|').nth(1));
    let drawn: Vec<Vec<_>> = drawn.map(|row| row.chars().map(|mark| mark != '.').collect()).collect();
    assert_eq!(drawn, busy);
}

#[test]
fn reads_a_file_however_it_is_saved() {
    for path in as_people_save("ft06", FT06) {
        assert!(output("job_shop", &[&path]).starts_with("Makespan 55 "), "{path}");
    }
}

#[test]
fn picks_an_instance_from_a_collection() {
    let text = format!(
        "Two instances.\n +++++\n instance ft06\n +++++\n Six jobs\n{FT06} +++++\n \
         instance tiny\n +++++\n Two jobs\n{TINY} +++++ EOF +++++\n"
    );
    let path = file("collection", text);
    assert!(output("job_shop", &[&path, "tiny"]).starts_with("Makespan 6 "));
    assert!(output("job_shop", &[&path, "ft06"]).starts_with("Makespan 55 "));
    assert_refuses("job_shop", &[&path], "name one of the file's instances: ft06 tiny");
}

#[test]
fn names_the_line_of_a_mistake() {
    for (from, to, message, taken_for) in [
        ("2 2", "2 0", ":1: expected the numbers of jobs and machines, both above 0", "the sizes"),
        ("2 2", "3 2", ":1: 3 jobs are announced here, but 2 follow", "the sizes"),
        ("2 2", "1 2", ":3: expected nothing after the 1 jobs", "another job"),
        ("1 4", "2 4", ":3: machine 2 is not between 0 and 1", "a job"),
        ("0 3", "0", ":2: expected pairs of machine and duration, found 3 numbers", "job 1"),
        ("0 3", "0 -3", ":2: expected a whole number from 0 to 4294967295, found \"-3\"", "job 1"),
    ] {
        assert_refuses_line("job_shop", &file("bad-shop", TINY.replace(from, to)), message, taken_for);
    }
}

#[test]
fn reads_taillards_layout_machines_from_one_and_commas() {
    let jobs: Vec<_> = FT06.lines().skip(2).map(numbers).collect();
    let table = |row: &dyn Fn(&[usize; 2]) -> String| -> String {
        jobs.iter()
            .map(|job| job.as_chunks().0.iter().map(row).collect::<Vec<_>>().join(" ") + "\n")
            .collect()
    };
    let (times, machines) = (table(&|step| step[1].to_string()), table(&|step| (step[0] + 1).to_string()));
    let title = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound";
    let taillard = format!("{title}\n 6 6 840612802 398197754 55 52\nTimes\n{times}Machines\n{machines}");
    let from_one = format!("6 6\n{}", table(&|step| format!("{} {}", step[0] + 1, step[1])));
    for text in [&taillard, &format!("6 6\n{times}{machines}"), &from_one, &from_one.replace(' ', ", ")] {
        let printed = output("job_shop", &[&file("layout", text)]);
        assert!(printed.starts_with("Makespan 55 (optimal)\n\nmachine 1 |"), "{text}{printed}");
    }

    let path =
        file("taillard", format!("{taillard}{title}\n2 2 1 1 6 6\nTimes\n3 2\n4 1\nMachines\n1 2\n2 1\n"));
    assert!(output("job_shop", &[&path, "2"]).starts_with("Makespan 6 "));
    assert_refuses("job_shop", &[&path], "name one of the file's instances: 1 to 2");
    let short = file("taillard-short", "2 2\nTimes\n3 2\nMachines\n1 2\n2 1\n");
    assert_refuses_line(
        "job_shop",
        &short,
        ":1: expected 2 lines of times and 2 of machines, found 3 in all",
        "the sizes",
    );
}

#[test]
fn jobs_may_differ_in_length_and_return_to_a_machine() {
    // Machine 0 has 9 units of work, and job B fits between the two visits of job A.
    let jobs = "0 3 1 4 0 2\n0 4\n2 5 1 1\n";
    for text in [format!("3 3\n{jobs}"), format!("3 4000000000\n{}", jobs.replace('\n', " -1 -1\n"))] {
        let printed = output("job_shop", &[&file("reentrant", text)]);
        assert!(printed.starts_with("Makespan 9 (optimal)\n\nmachine 0 |AAABBBBAA|"), "{printed}");
        assert!(
            printed.contains("job A starts its steps at [0, 3, 7]\njob B starts its steps at [3]"),
            "{printed}"
        );
    }
    for (text, cause) in [
        ("2 2\n0 3 -1 -1\n1 4 0 1\n", ":3: expected `-1 -1` at the end, as other jobs have"),
        ("2 2\n0 3 -1 -1\n-1 -1\n", ":3: expected pairs of machine and duration, found 0 numbers"),
    ] {
        assert_refuses_line("job_shop", &file("unended", text), cause, "job 2");
    }
    let cut = run("job_shop", &[&file("cut-shop", FT06.replace(" 4 4 2 1", ""))], Stdio::null());
    assert!(
        String::from_utf8(cut.stderr).unwrap().contains(":8: the last job has fewer steps than all others")
    );
}

#[test]
fn a_note_is_no_job() {
    let no_number = |word: &str| format!("expected a whole number from 0 to 4294967295, found {word:?}");
    for (text, cause, taken_for) in [
        (
            format!("{TINY}\nUpdated on 3 January\n"),
            ":5: expected nothing after the 2 jobs".to_owned(),
            "another job",
        ),
        (TINY.replace("1 4", "Rush order\n1 4"), no_number("Rush"), "job 2"),
        (format!("3 January\n{TINY}"), no_number("January"), "the sizes"),
    ] {
        assert_refuses_line("job_shop", &file("noted-shop", text), &cause, taken_for);
    }
}
