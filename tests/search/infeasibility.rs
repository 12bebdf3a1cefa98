use std::time::Duration;

use arcwise::{Status, model};

use crate::{Pigeons, Queens};

#[test]
fn a_diagnosis_reads_like_a_compilers() {
    let (n, line) = (4, line!() + 5);
    let mut model = model! {
        var x[n] in 0..9;
        for i in 0..n {
            #[label = "step {i}"]
            x[i] + 5 * (i % 3).min(1) <= x[(i + 1) % n] + 20 * (i / 3);
        }
    }
    .unwrap();
    let expected = format!(
        "error: no solution: these 2 constraints cannot all hold\n  --> {}:{line}\n\
         {line} | x[i] + 5 * (i % 3).min(1) <= x[(i + 1) % n] + 20 * (i / 3)\n   = step 1 (i = 1)\n   = step 2 (i = 2)\n",
        file!()
    );
    assert_eq!(model.explain_infeasibility().to_string(), expected);
}

#[test]
fn it_says_when_there_is_a_solution_or_no_time() {
    assert_eq!(Queens::model(6).unwrap().explain_infeasibility().status, Status::Feasible);
    let mut pigeons = Pigeons::model().unwrap();
    let limit = Duration::from_millis(300);
    assert_eq!(pigeons.search().time_limit(limit).explain_infeasibility().status, Status::Unknown);
}
