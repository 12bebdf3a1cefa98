use std::fs;
use std::path::Path;

use arcwise::expr::{ge, le};
use arcwise::{Error, ErrorKind, Status, model};

use super::OFTEN;
use crate::{Golomb, Queens, sorted};

pub fn count_queens(n: usize, path: &Path) -> Result<u64, Error> {
    Ok(Queens::model(n)?.search().checkpoint(path, OFTEN).count()?.solutions)
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T, Error>, cause: &str) {
    let error = result.err().expect("an error");
    assert!(error.kind() == ErrorKind::Checkpoint && error.message().contains(cause), "{error}");
}

#[test]
fn a_count_goes_on_where_it_was_stopped() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut queens) = (folder.path().join("queens"), Queens::model(11).unwrap());
    let first = queens.search().solution_limit(100).checkpoint(&path, OFTEN).count().unwrap();
    assert_eq!((first.solutions, first.complete), (100, false));
    let rest = queens.search().threads(3).checkpoint(&path, OFTEN).count().unwrap();
    assert_eq!((rest.solutions, rest.complete), (2680, true));
    assert!(rest.stats.failures < queens.count().stats.failures);
    let again = queens.search().checkpoint(&path, OFTEN).count().unwrap();
    assert_eq!((again.solutions, again.complete, again.stats.nodes), (2680, true, 0));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn any_damage_is_an_error_and_leaves_the_file_as_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("queens");
    Queens::model(12).unwrap().search().solution_limit(1).checkpoint(&path, OFTEN).count().unwrap();
    let whole = fs::read(&path).unwrap();
    let flipped = (0..whole.len()).map(|at| [&whole[..at], &[whole[at] ^ 4], &whole[at + 1..]].concat());
    let cut = (0..whole.len()).map(|length| whole[..length].to_vec());
    for bytes in flipped.chain(cut).chain([[&whole[..], b"\n"].concat()]) {
        fs::write(&path, &bytes).unwrap();
        assert_refused(count_queens(12, &path), "is damaged");
        assert_eq!(fs::read(&path).unwrap(), bytes);
    }
    assert_refused(count_queens(6, folder.path()), "cannot be read");
    assert_refused(count_queens(6, &folder.path().join("missing/queens")), "cannot be written");
}

#[test]
fn the_file_of_solutions_is_checked_too() {
    let folder = tempfile::tempdir().unwrap();
    let (path, log) = (folder.path().join("queens"), folder.path().join("queens.solutions"));
    let mut queens = Queens::model(8).unwrap();
    let mut list = || queens.search().checkpoint(&path, OFTEN).solutions()?.collect::<Result<Vec<_>, _>>();
    fs::write(&log, "someone else's").unwrap();
    assert_refused(list(), "which another file has");
    fs::remove_file(&log).unwrap();
    let all = list().unwrap();
    let whole = fs::read(&log).unwrap();
    // A run that is killed while it appends leaves more than the checkpoint knows of.
    fs::write(&log, [&whole[..], b"half a batch"].concat()).unwrap();
    assert_eq!((list().unwrap(), all.len()), (all.clone(), 92));
    fs::write(&log, &whole[..whole.len() - 1]).unwrap();
    assert_refused(list(), "is cut short or changed");
    fs::remove_file(&path).unwrap();
    assert_eq!(list().unwrap(), all);
    fs::remove_file(&log).unwrap();
    assert_refused(list(), "queens.solutions cannot be read");
}

#[test]
fn a_checkpoint_of_another_question_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("queens");
    count_queens(6, &path).unwrap();
    assert_refused(count_queens(7, &path), "another model");
    let mut queens = Queens::model(6).unwrap();
    assert_refused(queens.search().checkpoint(&path, OFTEN).solve(), "another call, `count`");
    let q = queens.vars().q;
    for condition in [ge(q[0], 1), le(q[0] + q[1], 6)] {
        assert_refused(
            queens.search().assume([condition]).unwrap().checkpoint(&path, OFTEN).count(),
            "assumption",
        );
    }
    let path = folder.path().join("wishes");
    let solve = |weight: i64| {
        model! { var x in 0..9; #[soft(weight)] x > 5; #[soft(3)] x < 5; }?
            .search()
            .checkpoint(&path, OFTEN)
            .solve()
    };
    assert_eq!(solve(2).unwrap().objective, Some(2));
    assert_refused(solve(4), "another objective");
}

#[test]
fn two_runs_cannot_share_a_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut queens) = (folder.path().join("queens"), Queens::model(6).unwrap());
    let _running = queens.search().checkpoint(&path, OFTEN).solutions().unwrap();
    assert_refused(Queens::model(6).unwrap().search().checkpoint(&path, OFTEN).solutions(), "in use");
}

#[test]
fn a_gap_limit_does_not_pass_for_a_proof_in_the_next_run() {
    let folder = tempfile::tempdir().unwrap();
    let mut ruler = Golomb::model(9).unwrap();
    let second = ruler.vars().mark[1];
    let mut solve = |gap| {
        let search = ruler.search().then_maximize(second).unwrap().gap_limit(gap);
        search.checkpoint(folder.path().join("ruler"), OFTEN).solve().unwrap()
    };
    assert_eq!(solve(100.0).status, Status::Feasible);
    let outcome = solve(0.0);
    assert_eq!(
        (outcome.status, outcome.objective, outcome.solution.unwrap().mark[1]),
        (Status::Optimal, Some(44), 3)
    );
}

#[test]
fn what_cannot_be_resumed_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut queens) = (folder.path().join("queens"), Queens::model(6).unwrap());
    let error = queens.search().limited_discrepancy(2).checkpoint(&path, OFTEN).count().unwrap_err();
    assert!(error.kind() == ErrorKind::Invalid && error.message().contains("discrepancies"));
    queens.builder().branch_with(|_| Vec::new());
    assert!(queens.search().checkpoint(&path, OFTEN).count().unwrap_err().message().contains("closure"));
    assert!(!path.exists());
}

/// Users store these, so the files must open, and mean the same, in every release.
#[test]
fn stored_checkpoints_keep_their_meaning() {
    let folder = tempfile::tempdir().unwrap();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/search/jobs/version-1");
    for name in ["count", "list", "list.solutions", "ruler"] {
        fs::copy(stored.join(name), folder.path().join(name)).unwrap();
    }
    let mut queens = Queens::model(11).unwrap();
    let q = queens.vars().q;
    let assumed = [ge(q[0], 1), le(q[0] + q[1], 14)];
    let whole = queens.search().assume(&assumed).unwrap().count();
    let rest = queens
        .search()
        .assume(&assumed)
        .unwrap()
        .checkpoint(folder.path().join("count"), OFTEN)
        .count()
        .unwrap();
    assert!(rest.solutions == whole.solutions && (1..whole.stats.failures).contains(&rest.stats.failures));
    let listed = queens.search().checkpoint(folder.path().join("list"), OFTEN).solutions().unwrap();
    assert_eq!(sorted(listed.map(Result::unwrap)), sorted(queens.solutions()));
    let mut ruler = Golomb::model(9).unwrap();
    let improving = ruler.search().checkpoint(folder.path().join("ruler"), OFTEN).solutions().unwrap();
    let lengths: Vec<_> = improving.map(|ruler| ruler.unwrap().mark[8]).collect();
    assert!(lengths[0] < 65 && lengths.ends_with(&[44]), "{lengths:?}");
}
