//! The limit on memory, and models that are too large to lay out whole.

use arcwise::expr::{all_different, le, ne, route_length, route_loads, sequence, sum};
use arcwise::{Builder, ErrorKind, Model, Status};

const MIB: u64 = 1 << 20;

/// Its size is some 60,000 variables and terms.
fn chain() -> Model<()> {
    let mut builder = Builder::new();
    let x = builder.ints(15_000, 0..=3).unwrap();
    x.windows(2).for_each(|pair| builder.post(ne(pair[0], pair[1])).unwrap());
    builder.post(le(sum(&x[..10]), 20)).unwrap();
    builder.minimize(sum(&x[..10])).unwrap();
    builder.build(|_| ())
}

fn deliveries(places: usize) -> Model<usize> {
    let distances = (0..places).map(|a| (0..places).map(move |b| a.abs_diff(b) % 97 + usize::from(a != b)));
    let mut builder = Builder::new();
    let routes = builder.routes(places / 10, places).unwrap();
    builder.post(route_loads(&routes, vec![1; places], vec![15; places / 10])).unwrap();
    builder.minimize(route_length(&routes, distances)).unwrap();
    builder.build(move |found| found.routes(&routes).iter().map(|route| route.stops.len()).sum())
}

#[test]
fn a_model_that_cannot_fit_gets_an_error_that_says_what_it_needs() {
    for learning in [true, false] {
        let outcome = chain().search().learning(learning).memory_limit(MIB).solve();
        let error = outcome.error.unwrap();
        assert_eq!((outcome.status, error.kind()), (Status::Unknown, ErrorKind::Memory));
        assert!(error.message().contains("limit on memory of 1 MiB: there is no room for"), "{error}");
        assert!(outcome.left_out.iter().all(|left_out| left_out.bytes > MIB));
    }
}

#[test]
fn a_limit_that_is_wide_enough_changes_nothing() {
    let [free, limited] = [u64::MAX, 1 << 40].map(|limit| chain().search().memory_limit(limit).solve());
    assert_eq!((limited.status, limited.objective, limited.left_out), (Status::Optimal, Some(5), Vec::new()));
    assert_eq!(limited.stats.nodes, free.stats.nodes);
}

#[test]
fn a_count_that_cannot_fit_is_not_called_complete() {
    let count = chain().search().memory_limit(MIB).count();
    assert_eq!((count.solutions, count.complete, count.error), (0, false, Some(ErrorKind::Memory)));
}

#[test]
fn large_routes_have_a_solution_before_any_exact_worker_is_set_up() {
    let outcome = deliveries(1500).search().solution_limit(1).solve();
    assert_eq!((outcome.solution, outcome.stats.presolve, outcome.stats.failures), (Some(1499), None, 0));
}

/// The cases that look at the whole process run in one of their own, whose address space is limited as by `ulimit -v`.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod in_four_gigabytes {
    use super::*;

    fn is_in_own_process(name: &str) -> bool {
        if std::env::var_os("ARCWISE_LIMITED").is_some() {
            return true;
        }
        let output = std::process::Command::new("sh")
            .args(["-c", r#"ulimit -v 4000000 && exec "$0" --exact "memory::in_four_gigabytes::$1""#])
            .args([std::env::current_exe().unwrap().as_os_str(), name.as_ref()])
            .env("ARCWISE_LIMITED", "1")
            .output()
            .unwrap();
        let [printed, errors] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        assert!(printed.contains("1 passed"), "{printed}{errors}");
        false
    }

    #[test]
    fn workers_that_do_not_fit_are_left_out_and_named() {
        if is_in_own_process("workers_that_do_not_fit_are_left_out_and_named") {
            let outcome = deliveries(150).search().memory_limit(12 * MIB).work_limit(1_500_000_000).solve();
            assert_eq!(
                (outcome.status, outcome.solution, outcome.error),
                (Status::Feasible, Some(149), None)
            );
            assert!(!outcome.left_out.is_empty());
            assert!(
                outcome.left_out.iter().all(|left_out| left_out.to_string().contains("which needs about"))
            );
        }
    }

    #[test]
    fn routes_of_3000_places() {
        if is_in_own_process("routes_of_3000_places") {
            let outcome = deliveries(3000).search().solution_limit(1).solve();
            assert_eq!(outcome.solution, Some(2999));
            let unaided = deliveries(3000).search().learning(false).memory_limit(64 * MIB).solve();
            assert_eq!(unaided.error.map(|error| error.kind()), Some(ErrorKind::Memory));
        }
    }

    #[test]
    fn a_sequence_of_3000_tasks() {
        if is_in_own_process("a_sequence_of_3000_tasks") {
            let mut builder = Builder::new();
            let tasks = Vec::from_iter((0..3000).map(|_| builder.task(0..=1_000_000, [10]).unwrap()));
            let setups = (0..3000).map(|a| (0..3000).map(move |b| u32::from(a % 7 != b % 7)));
            builder.post(sequence(&tasks, setups)).unwrap();
            assert_eq!(builder.build(|_| ()).solve().status, Status::Feasible);
        }
    }

    #[test]
    fn threads_beyond_the_room_for_them() {
        if is_in_own_process("threads_beyond_the_room_for_them") {
            for learning in [true, false] {
                let mut builder = Builder::new();
                let x = builder.ints(100, 0..1_000_000).unwrap();
                builder.post(all_different(&x)).unwrap();
                let outcome = builder.build(|_| ()).search().learning(learning).threads(256).solve();
                let threads = outcome.left_out.iter().find(|left_out| left_out.worker == "a further thread");
                assert_eq!(outcome.status, Status::Feasible);
                assert!((200..255).contains(&threads.unwrap().count));
            }
        }
    }
}
