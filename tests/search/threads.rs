use arcwise::{ErrorKind, model};

use crate::{Golomb, Queens, sorted};

#[test]
fn threads_share_one_tree_without_overlap() {
    let mut queens = Queens::model(9).unwrap();
    let (alone, all) = (queens.count(), sorted(queens.solutions()));
    for threads in [0, 2, 7] {
        let count = queens.search().threads(threads).count();
        assert_eq!((count.solutions, count.complete), (352, true));
        assert_eq!(count.stats.failures, alone.stats.failures);
        assert_eq!(sorted(queens.search().threads(threads).solutions()), all);
    }
}

#[test]
fn threads_report_only_improvements() {
    let mut ruler = Golomb::model(7).unwrap();
    for learning in [false, true] {
        let lengths: Vec<_> =
            ruler.search().learning(learning).threads(4).solutions().map(|s| s.mark[6]).collect();
        assert!(lengths.is_sorted_by(|a, b| a > b) && lengths.ends_with(&[25]), "{lengths:?}");
    }
}

#[test]
fn subproblems_cover_the_search_exactly_once() {
    let mut queens = Queens::model(7).unwrap();
    let all = sorted(queens.solutions());
    for (parts, learning) in [(0, false), (1, true), (2, false), (13, true), (13, false), (5000, false)] {
        let mut found = Vec::new();
        for part in queens.split(parts) {
            // As on another machine.
            let mut copy = Queens::model(7).unwrap();
            found.extend(copy.search().learning(learning).subproblem(&part).unwrap().solutions());
        }
        assert_eq!(sorted(found), all);
    }
    assert_eq!(queens.split(13).len(), 13);
}

#[test]
fn a_subproblem_of_another_model_is_an_error() {
    let gap = |gap: i64| model! { var x, y, z in 0..9; x + gap < y; abs(z - y) > 1; }.unwrap();
    let part = gap(1).split(2).remove(0);
    assert!(gap(1).search().subproblem(&part).is_ok());
    assert_eq!(gap(2).search().subproblem(&part).err().unwrap().kind(), ErrorKind::Foreign);
    let variant = |which: usize| {
        model! {
            var x, y in 0..9;
            if which == 0 { x < y; } else { y < x; }
            table([x, y], [[1, 2], [2, 1], [5, which / 2 % 2]]);
            regular([x, y], if which == 4 { ". ." } else { ".*" });
        }
        .unwrap()
    };
    let part = variant(1).split(2).remove(0);
    assert_eq!(
        [0, 1, 2, 4].map(|which| variant(which).search().subproblem(&part).is_ok()),
        [false, true, false, false]
    );
    assert!(Queens::model(3).unwrap().search().subproblem(&part).is_err());
}

/// Users store these, so this text must open, and mean the same, in every release.
#[cfg(feature = "serde")]
#[test]
fn a_stored_subproblem_keeps_its_meaning() {
    let mut model = model! {
        var q[4] in 0..6;
        var b: bool;
        all_different(q);
        q[0] + 2 != q[1];
        q[0] + q[1] - 2 * q[2] <= 1;
        b == (q[2] * q[3] > 6) || table(q[..2], [[1, 2], [3, 4]]);
    }
    .unwrap();
    let stored = r#"{"model":"f47602347aa908d9","ranges":[[0,0,2],[0,0,1]]}"#;
    let part = serde_json::from_str(stored).unwrap();
    let expected = sorted(model.solutions().filter(|found| found.q[0] <= 1));
    assert_eq!(sorted(model.search().subproblem(&part).unwrap().solutions()), expected);
    assert_eq!(serde_json::to_string(&part).unwrap(), stored);
}

#[test]
fn a_model_can_move_to_another_thread() {
    let mut queens = Queens::model(6).unwrap();
    assert_eq!(std::thread::spawn(move || queens.count().solutions).join().unwrap(), 4);
}
