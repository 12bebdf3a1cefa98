use crate::run::{as_people_save, assert_refuses_line, file, numbers, output, picture};

/// Two jobs of one step. On machine 1 they take 2 and 3, and only the second can use machine 2.
const TINY: &str = "2 2 1.5\n1 1 1 2\n1 2 1 3 2 9\n";

/// For each job and step, the duration on each of two machines.
type Jobs = [[[usize; 2]; 2]; 3];
/// For each machine, from job to job.
type Setups = [[[usize; 3]; 3]; 2];

/// Tries each order of dispatching. A job has its next step and when it is free, a machine its last job.
fn shortest(
    jobs: &Jobs,
    setups: &Setups,
    done: [(usize, usize); 3],
    last: [Option<(usize, usize)>; 2],
) -> usize {
    let moves = (0..3).filter(|&job| done[job].0 < 2).flat_map(|job| [(job, 0), (job, 1)]);
    let after = |(job, machine): (usize, usize)| {
        let (mut done, mut last) = (done, last);
        let (step, ready) = done[job];
        let free = last[machine].map_or(0, |(before, end)| end + setups[machine][before][job]);
        let end = ready.max(free) + jobs[job][step][machine];
        (done[job], last[machine]) = ((step + 1, end), Some((job, end)));
        shortest(jobs, setups, done, last)
    };
    moves.map(after).min().unwrap_or_else(|| done.iter().map(|job| job.1).max().unwrap())
}

#[test]
fn random_shops_get_the_makespan_of_brute_force() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..4 {
        let jobs: Jobs = [(); 3].map(|()| [(); 2].map(|()| [(); 2].map(|()| random.usize(1..9))));
        let setups: Setups = [(); 2].map(|()| [(); 3].map(|()| [(); 3].map(|()| random.usize(0..9))));
        let mut text = "3 2\n".to_owned();
        for [[a, b], [c, d]] in jobs {
            text += &format!("2  2 1 {a} 2 {b}  2 1 {c} 2 {d}\n");
        }
        for [a, b, c] in setups.as_flattened() {
            text += &format!("{a} {b} {c}\n");
        }
        let printed = output("flexible_job_shop", &[&file("random-shop", &text)]);
        assert_eq!(numbers(&printed)[0], shortest(&jobs, &setups, [(0, 0); 3], [None; 2]), "{text}");
    }
}

#[test]
fn schedules_and_draws_the_sample_however_it_is_saved() {
    for path in as_people_save("workshop", include_str!("../../examples/data/workshop.fjs")) {
        assert!(output("flexible_job_shop", &[&path]).starts_with("Makespan 19 (optimal)"), "{path}");
    }
    assert_eq!(picture("flexible_job_shop", &[]).matches("<title>step ").count(), 10);
}

#[test]
fn reads_each_form_of_setups() {
    for (text, makespan) in [
        (TINY.to_owned(), 5),
        (format!("{TINY}Setups\n0 3\n2 0\n"), 7),
        (format!("{TINY}0 8\n8 0\n0 0\n0 0\n"), 9),
        ("2,2,1,5\n1,1,0,2\n1,2,0,3,1,9\n".to_owned(), 5),
        // By step: 1 from the first to the second.
        ("1 1\n2 1 1 2 1 1 3\n7 1\n7 7\n".to_owned(), 6),
    ] {
        assert_eq!(numbers(&output("flexible_job_shop", &[&file("setups", &text)]))[0], makespan, "{text}");
    }
}

#[test]
fn names_the_line_of_a_mistake() {
    for (from, to, message, taken_for) in [
        (
            "2 2 1.5",
            "2 4000000000",
            ":1: expected the numbers of jobs and of machines, from 1 to 10000",
            "the sizes",
        ),
        ("2 2 1.5", "3 2", ":1: 3 jobs are announced here, but 2 follow", "the sizes"),
        ("1 1 1 2", "4000000000 1 1 2", ":2: the line ends within step 2 of 4000000000", "job 1"),
        ("1 1 1 2", "1 0", ":2: step 1 has no machine", "job 1"),
        ("2 9", "3 9", ":3: machine 3 is not between 1 and 2", "a job"),
        ("2 9", "1 9", ":3: step 1 names machine 1 twice", "job 2"),
        ("2 9", "2 9\n0 1\n1", ":5: expected 2 setup times, found 1", "setup times"),
        (
            "2 9",
            "2 9\n0 1",
            ":4: expected 2 rows of setup times from here, for all machines or for each, found 1",
            "setup times",
        ),
    ] {
        assert_refuses_line(
            "flexible_job_shop",
            &file("bad-fjs", TINY.replace(from, to)),
            message,
            taken_for,
        );
    }
}

#[test]
fn a_note_is_no_data_and_a_row_is_no_note() {
    let noted = file("noted-fjs", format!("Shop 2 2\n{TINY}\nUpdated on 3 January 2026\n"));
    assert!(output("flexible_job_shop", &[&noted]).starts_with("Makespan 5 "));
    for (text, cause, taken_for) in [
        (format!("1 2 minute break\n{TINY}"), "of jobs and of machines, from 1 to 10000", "the sizes"),
        (format!("{TINY}3 January\n"), "found \"January\"", "setup times"),
        (format!("{TINY}Job1 0 3\nJob2 2 0\n"), "and `#` before a note that ends in them", "a heading"),
    ] {
        assert_refuses_line("flexible_job_shop", &file("noted-fjs", text), cause, taken_for);
    }
}
