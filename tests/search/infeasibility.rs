use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use arcwise::expr::eq;
use arcwise::propagator::{Events, Pruner};
use arcwise::search::CancelToken;
use arcwise::view::Affine;
use arcwise::{Status, model};

use crate::{Queens, Tseitin};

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
    let mut hopeless = Tseitin::model().unwrap();
    let limit = Duration::from_millis(300);
    assert_eq!(hopeless.search().time_limit(limit).explain_infeasibility().status, Status::Unknown);
}

#[test]
fn a_stopped_diagnosis_still_conflicts_and_says_that_it_may_not_be_minimal() {
    let mut model = model! {
        #![allow(infeasible)]
        var hole[4] in 0..3;
        var spare in 0..9;
        spare > 2;
        for i in 0..4 {
            for j in 0..i {
                hole[i] != hole[j] ;
            }
        }
    }
    .unwrap();
    // The callback runs at the start of each check, and stops the second that it is part of.
    let (token, checks, spare) =
        (CancelToken::new(), AtomicU32::new(0), model.builder().helper_int(0..=0).unwrap());
    let stopper = token.clone();
    let stop_the_second = move |_: &mut Pruner<'_>, _: &[Affine], _| {
        if checks.fetch_add(1, Ordering::Relaxed) == 1 {
            stopper.cancel();
        }
        Ok(())
    };
    model.builder().on_change([spare], Events::FIX, stop_the_second).unwrap();
    let diagnosis = model.search().cancel_on(&token).explain_infeasibility();
    assert_eq!((diagnosis.status, diagnosis.is_minimal), (Status::Infeasible, false));
    assert_eq!(diagnosis.constraints.iter().filter(|origin| origin.text().starts_with("hole")).count(), 6);
    assert!(diagnosis.to_string().ends_with("so some of these may not be needed\n"));
}

#[test]
fn a_diagnosis_shows_the_assumptions_that_take_part() {
    let line = line!() + 4;
    let mut model = model! {
        var engine, seats in 0..4;
        var towbar, roof: bool;
        towbar => engine >= 2;
        roof => seats >= 2;
    }
    .unwrap();
    let vars = model.vars();
    let choices = [vars.roof.into(), vars.towbar.into(), eq(vars.seats, 3), eq(vars.engine, 1)];
    let (diagnosis, call) = (model.search().assume(choices).unwrap().explain_infeasibility(), line!());
    assert_eq!((&diagnosis.assumptions[..], diagnosis.is_minimal), (&[1, 3][..], true));
    let expected = format!(
        "error: no solution: this constraint cannot hold under these assumptions\n  --> {0}:{line}\n\
         {line} | towbar => engine >= 2\n  --> {0}:{call}\n   = assumption 1: towbar == 1\n   = assumption 3: engine == 1\n",
        file!()
    );
    assert_eq!(diagnosis.to_string(), expected);
    let diagnosis = model.search().assume([eq(vars.engine * vars.seats, 5)]).unwrap().explain_infeasibility();
    assert!(diagnosis.to_string().starts_with("error: no solution: this assumption cannot hold\n"));
}

#[test]
fn an_assumption_on_an_enum_shows_its_variant() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, arcwise::Value)]
    enum Frame {
        Road,
        Touring,
        Cargo,
    }
    let mut model =
        model! { var frame[2]: Frame; var gears in 0..3; frame[1] == Frame::Touring => gears > 1; }.unwrap();
    let vars = model.vars();
    let choices = [vars.frame[1].is(Frame::Touring), eq(vars.gears, 1)];
    let diagnosis = model.search().assume(choices).unwrap().explain_infeasibility().to_string();
    assert!(diagnosis.contains("frame[1] == Touring") && diagnosis.contains("gears == 1"), "{diagnosis}");
}

#[test]
fn a_conflict_is_found_at_any_distance_from_the_assumptions() {
    let mut model = model! {
        var on[60]: bool;
        for i in 1..60 {
            on[i - 1] => on[i];
        }
    }
    .unwrap();
    let on = model.vars().on;
    for distance in [1, 2, 5, 8, 9, 40] {
        let choices = [on[59], on[10], !on[0], !on[10 + distance]];
        let diagnosis = model.search().assume(choices).unwrap().explain_infeasibility();
        let links =
            diagnosis.constraints.iter().flat_map(|origin| origin.loop_values()).map(|(_, i)| i as usize);
        assert_eq!(links.collect::<Vec<_>>(), Vec::from_iter(11..=10 + distance));
        assert_eq!((&diagnosis.assumptions[..], diagnosis.is_minimal), (&[1, 3][..], true));
    }
}

#[test]
fn an_understaffed_roster_is_blamed_on_cover_and_workload() {
    // Each case has the people, the days, the cover, the workload, and how many days it takes to exceed the staff.
    for (people, days, cover, workload, needed_days) in [(8, 7, 6, 5, 7), (30, 28, 19, 17, 27)] {
        let mut roster = model! {
            var works[people][days]: bool;
            for d in 0..days {
                #[label = "cover"]
                count(works[p][d] for p in 0..people) >= cover;
            }
            for p in 0..people {
                #[label = "workload"]
                count(works[p][d] for d in 0..days) <= workload;
                for d in 6..days {
                    #[label = "rest"]
                    any(!works[p][d - back] for back in 0..7);
                }
            }
        }
        .unwrap();
        let diagnosis = roster.explain_infeasibility();
        let count =
            |label| diagnosis.constraints.iter().filter(|origin| origin.label() == Some(label)).count();
        assert!(diagnosis.is_minimal);
        assert_eq!(["cover", "workload", "rest"].map(count), [needed_days, people, 0]);
    }
}
