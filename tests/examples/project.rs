use crate::run::{as_people_save, assert_refuses, file, numbers, output};

const J301: &str = include_str!("../../examples/data/j301_1.sm");

fn table(title: &str, header_lines: usize) -> Vec<Vec<usize>> {
    let rows = J301.lines().skip_while(|line| !line.starts_with(title)).skip(header_lines);
    rows.take(32).map(numbers).collect()
}

#[test]
fn schedules_j301_in_43() {
    let printed = output("project", &[]);
    assert!(printed.starts_with("Makespan 43 (optimal)"), "{printed}");

    let tasks = printed.lines().filter(|line| line.starts_with("task"));
    let start: Vec<_> = tasks.map(|line| numbers(line)[1]).collect();
    let mut free = [[12_usize, 13, 4, 12]; 43];
    for (task, (precedence, request)) in table("PRECEDENCE", 2).iter().zip(table("REQUESTS", 3)).enumerate() {
        let end = start[task] + request[2];
        assert!(precedence[3..].iter().all(|successor| start[successor - 1] >= end), "{printed}");
        for moment in &mut free[start[task]..end] {
            for (free, demand) in moment.iter_mut().zip(&request[3..]) {
                *free = free.checked_sub(*demand).expect("a resource suffices");
            }
        }
    }
}

#[test]
fn reads_a_file_however_it_is_saved() {
    for path in as_people_save("j301", J301) {
        assert!(output("project", &[&path]).starts_with("Makespan 43 "), "{path}");
    }
}

#[test]
fn names_the_line_of_a_mistake() {
    for (line, text, message) in [
        (
            9,
            "RESAUCES",
            ":9: expected a PSPLIB header line such as `horizon : 158`; the line was taken for part of the header",
        ),
        (
            11,
            "- nonrenewable : 2 N",
            ":11: only renewable resources are supported; the line was taken for part of the header",
        ),
        (
            24,
            "5 3 1 20",
            ":24: only jobs with a single mode are supported; the line was taken for the successors of job 5",
        ),
        (
            24,
            "5 1 2 20",
            ":24: expected the number of successors, then that many jobs; the line was taken for the successors of job 5",
        ),
        (
            24,
            "5 1 1 33",
            ":24: successor 33 is not between 1 and 32; the line was taken for the successors of job 5",
        ),
        (24, "6 1 1 20", ":24: expected the row of job 5; the line was taken for the successors of job 5"),
        (24, "5 1 1 4", "no schedule exists"),
        (
            57,
            "2 1 8 4 0 0",
            ":57: expected a duration and 4 demands; the line was taken for the requests of job 2",
        ),
        (87, "", ":53: this table has 31 jobs, the one before it 32"),
        (92, "Revised in May", ":92: expected one line of capacities; the line was taken for the capacities"),
        (88, "Draft", "found \"Draft\"; the line was taken for the requests of job 33"),
        (3, "Horizon: 2030", ":8: an earlier line has another horizon; the line was taken for the horizon"),
        (91, "", ":89: expected one line of capacities"),
    ] {
        let mut lines: Vec<_> = J301.lines().collect();
        lines[line - 1] = text;
        assert_refuses("project", &[&file("bad-project", lines.join("\n"))], message);
    }
}

#[test]
fn heeds_the_horizon() {
    let with = |horizon| file("horizon", J301.replace(":  158", horizon));
    assert!(output("project", &[&with(": 43")]).starts_with("Makespan 43 "));
    assert_refuses(
        "project",
        &[&with(": 42")],
        ":8: a horizon of 42 is too short: the best schedule found takes 43",
    );
    assert_refuses(
        "project",
        &[&with(": soon")],
        ":8: expected a whole number from 0 to 4294967295, found \"soon\"; the line was taken for the horizon",
    );
}
