//! Checkpoints behind symbolic links, and beside files that are not theirs.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use super::OFTEN;
use super::checkpoints::{assert_refused, count_queens};
use crate::Queens;

fn list_queens(path: &Path) -> Vec<Queens> {
    let mut queens = Queens::model(8).unwrap();
    queens.search().checkpoint(path, OFTEN).solutions().unwrap().map(Result::unwrap).collect()
}

pub fn names_in(folder: &Path) -> Vec<String> {
    let name = |entry: std::io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string().unwrap();
    crate::sorted(fs::read_dir(folder).unwrap().map(name))
}

#[test]
fn a_link_stays_a_link_and_its_target_is_kept_up_to_date() {
    let folder = tempfile::tempdir().unwrap();
    let [scratch, target, near, far] =
        ["scratch", "scratch/queens", "near", "far"].map(|name| folder.path().join(name));
    fs::create_dir(&scratch).unwrap();
    // A chain of a relative and an absolute link, whose target does not exist yet.
    symlink("scratch/queens", &near).unwrap();
    symlink(&near, &far).unwrap();
    let mut queens = Queens::model(10).unwrap();
    queens.search().solution_limit(1).checkpoint(&far, OFTEN).count().unwrap();
    assert_eq!(count_queens(10, &near), Ok(724));
    let again = queens.search().checkpoint(&target, OFTEN).count().unwrap();
    assert_eq!((again.solutions, again.stats.nodes), (724, 0));
    assert!(near.is_symlink() && far.is_symlink());
    assert_eq!(names_in(folder.path()), ["far", "near", "scratch"]);

    fs::remove_file(&target).unwrap();
    let listed = list_queens(&far);
    assert_eq!(names_in(&scratch), ["queens", "queens.solutions"]);
    assert_eq!((list_queens(&target), listed.len()), (listed, 92));
}

#[test]
fn a_checkpoint_that_was_moved_behind_a_link_finds_its_solutions() {
    let folder = tempfile::tempdir().unwrap();
    let [path, moved] = ["queens", "moved"].map(|name| folder.path().join(name));
    let listed = list_queens(&path);
    fs::rename(&path, &moved).unwrap();
    symlink(&moved, &path).unwrap();
    assert_eq!(list_queens(&path), listed);
}

#[test]
fn all_names_of_a_checkpoint_share_its_lock() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("real")).unwrap();
    symlink("real", path("alias")).unwrap();
    symlink("../alias/queens", path("real/link")).unwrap();
    let mut queens = Queens::model(6).unwrap();
    let _running = queens.search().checkpoint(path("real/link"), OFTEN).solutions().unwrap();
    for name in ["real/queens", "alias/queens", "alias/link", "real/../real/./queens"] {
        assert_refused(count_queens(6, &path(name)), "is in use by another run");
    }
    symlink("loop", path("loop")).unwrap();
    assert_refused(count_queens(6, &path("loop")), "its symbolic links form a loop");
}

#[test]
fn only_what_a_killed_run_has_left_is_removed() {
    let folder = tempfile::tempdir().unwrap();
    let [path, draft, lock, other] =
        ["queens", "queens.new", "queens.arcwise-lock", "other"].map(|name| folder.path().join(name));
    fs::write(&other, "").unwrap();
    for taken in [&draft, &lock] {
        fs::write(taken, "someone else's").unwrap();
        assert_refused(count_queens(6, &path), "which another file has");
        assert_eq!(fs::read(taken).unwrap(), b"someone else's");
        fs::remove_file(taken).unwrap();
        symlink(&other, taken).unwrap();
        assert_refused(count_queens(6, &path), "which another file has");
        fs::remove_file(taken).unwrap();
    }
    for left in [&b""[..], b"Arcwise check", b"Arcwise checkpoint\n\x01", &[0; 40]] {
        fs::write(&draft, left).unwrap();
        fs::write(&lock, "").unwrap();
        assert_eq!(count_queens(6, &path), Ok(4));
        assert_eq!(names_in(folder.path()), ["other", "queens"]);
    }
}

#[test]
fn a_run_whose_lock_is_removed_writes_no_more() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut queens) = (folder.path().join("queens"), Queens::model(8).unwrap());
    let mut first = queens.search().checkpoint(&path, OFTEN).solutions().unwrap();
    fs::remove_file(folder.path().join("queens.arcwise-lock")).unwrap();
    let listed = list_queens(&path);
    assert_refused(first.next().unwrap(), "queens.arcwise-lock has been removed");
    assert_eq!((list_queens(&path), listed.len()), (listed, 92));
}
