//! One ward in several spellings. Its wishes and its cover are those of a hidden roster, except that the last day asks for
//! more people than there are. So the optimum is known: what the hidden roster costs.

use arcwise::expr::{count, eq, ge, implies, le, ne, sum};
use arcwise::{Builder, Outcome, Value, model};
use fastrand::Rng;

use crate::within;

const PEOPLE: usize = 14;
const DAYS: usize = 21;
const HOURS: [i64; 3] = [0, 8, 10];
const WORK: u64 = 150;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Value)]
enum Shift {
    Off,
    Day,
    Night,
}

const SHIFTS: [Shift; 3] = [Shift::Off, Shift::Day, Shift::Night];

/// People work two to four days in a row and rest two or more, and no day shift follows a night.
struct Ward {
    hidden: Vec<Vec<usize>>,
    /// By person.
    hours: Vec<i64>,
    weekends: Vec<usize>,
    /// By day and shift.
    need: Vec<[usize; 3]>,
    /// A person, a day and a shift.
    wishes: Vec<(usize, usize, usize)>,
}

/// One too few costs this, and one too many 1.
const SHORT: i64 = 50;
/// The last day asks for so many more than there are.
const LACKING: usize = 3;
const OPTIMUM: i64 = SHORT * LACKING as i64;

fn ward() -> Ward {
    let mut rng = Rng::with_seed(3);
    let mut row = || {
        let mut row = Vec::new();
        while row.len() < DAYS {
            let (length, nights) = (rng.usize(2..=4), rng.usize(0..=2));
            row.extend((0..length).map(|day| 1 + usize::from(day < nights)).chain(vec![0; rng.usize(2..=3)]));
        }
        Vec::from_iter(row[..DAYS].iter().rev().copied())
    };
    let hidden = Vec::from_iter((0..PEOPLE).map(|_| row()));
    let mut need =
        Vec::from_iter((0..DAYS).map(|d| [0, 1, 2].map(|s| hidden.iter().filter(|row| row[d] == s).count())));
    need[DAYS - 1][1] += LACKING;
    let wish = |p: usize| {
        let d = rng.usize(..DAYS);
        (p, d, hidden[p][d])
    };
    Ward {
        hours: hidden.iter().map(|row| row.iter().map(|&s| HOURS[s]).sum()).collect(),
        weekends: hidden
            .iter()
            .map(|row| row.chunks(7).filter(|week| week[5] + week[6] > 0).count())
            .collect(),
        wishes: (0..3 * PEOPLE).map(|wish| wish / 3).map(wish).collect(),
        need,
        hidden,
    }
}

/// The cost is at most a few wishes above the optimum, and the bound is nearly there.
#[track_caller]
fn assert_near_optimum<S>(outcome: Outcome<S>) {
    let (cost, bound) = (outcome.objective.unwrap(), outcome.bound.unwrap());
    assert!((OPTIMUM..=OPTIMUM + 10).contains(&cost), "{cost}");
    assert!((OPTIMUM * 9 / 10..=OPTIMUM).contains(&bound), "{bound}");
}

model! {
    model Integers(ward: &Ward, has_side_rules: bool) {
        var duty[PEOPLE][DAYS] in 0..3;
        for p in 0..PEOPLE {
            let works = [duty[p][d] != 0 for d in 0..DAYS];
            for d in 1..DAYS { forbidden([duty[p][d - 1], duty[p][d]], [[2, 1]]); }
            for d in 4..DAYS { any(!works[e] for e in d - 4..=d); }
            for d in 1..DAYS - 1 {
                !works[d - 1] && works[d] => works[d + 1];
                works[d - 1] && !works[d] => !works[d + 1];
            }
            sum(HOURS[duty[p][d]] for d in 0..DAYS) in ward.hours[p] - 8..=ward.hours[p];
            count(works[7 * w + 5] || works[7 * w + 6] for w in 0..DAYS / 7) <= ward.weekends[p];
        }
        for &(p, d, s) in &ward.wishes { #[soft(2)] duty[p][d] == s; }
        if has_side_rules {
            let nights = [count(x == 2 for x in row) for row in duty];
            let hidden = Vec::from_iter(ward.hidden.iter().map(|row| row.iter().filter(|&&s| s == 2).count()));
            max(nights) - min(nights) <= hidden.iter().max().unwrap() - hidden.iter().min().unwrap();
            for d in 0..DAYS {
                if ward.hidden[0][d] + ward.hidden[1][d] < 4 { forbidden([duty[0][d], duty[1][d]], [[2, 2]]); }
            }
        }
        let staffed = [[count(row[d] == s for row in duty) for s in 0..3] for d in 0..DAYS];
        minimize sum(SHORT * max(0, ward.need[d][s] - staffed[d][s]) + max(0, staffed[d][s] - ward.need[d][s]) for d in 0..DAYS for s in 1..3);
    }
}

#[test]
fn integers_with_implications_and_maxima() {
    assert_near_optimum(within(&mut Integers::model(&ward(), false).unwrap(), WORK));
}

#[test]
fn side_constraints_are_met_at_little_cost() {
    assert_near_optimum(within(&mut Integers::model(&ward(), true).unwrap(), 3 * WORK));
}

#[test]
fn booleans_by_day_with_sums_and_slack_variables() {
    let ward = ward();
    let model = model! {
        var x[DAYS][PEOPLE][2]: bool;
        var weekend[PEOPLE][DAYS / 7]: bool;
        var under[DAYS][2] in 0..=1000;
        var over[DAYS][2] in 0..=1000;
        for p in 0..PEOPLE {
            let works = [count(x[d][p]) for d in 0..DAYS];
            for d in 0..DAYS { works[d] <= 1; }
            for d in 1..DAYS { x[d - 1][p][1] => !x[d][p][0]; }
            for d in 4..DAYS { sum(works[e] for e in d - 4..=d) <= 4; }
            for d in 1..DAYS - 1 { works[d - 1] - works[d] + works[d + 1] in 0..=1; }
            let hours = sum(HOURS[s + 1] * x[d][p][s] for d in 0..DAYS for s in 0..2);
            hours <= ward.hours[p];
            hours >= ward.hours[p] - 8;
            for w in 0..DAYS / 7 { works[7 * w + 5] + works[7 * w + 6] <= 2 * weekend[p][w]; }
            count(weekend[p]) <= ward.weekends[p];
        }
        for &(p, d, s) in &ward.wishes {
            if s == 0 { #[soft(2)] !any(x[d][p]); } else { #[soft(2)] x[d][p][s - 1]; }
        }
        for d in 0..DAYS {
            for s in 0..2 { count(x[d][p][s] for p in 0..PEOPLE) + under[d][s] - over[d][s] == ward.need[d][s + 1]; }
        }
        minimize sum(SHORT * under[d][s] + over[d][s] for d in 0..DAYS for s in 0..2);
    };
    assert_near_optimum(within(&mut model.unwrap(), WORK));
}

#[test]
fn enums_with_patterns_and_a_hard_cover() {
    let ward = ward();
    let model = model! {
        var duty[PEOPLE][DAYS]: Shift;
        for p in 0..PEOPLE {
            let works = [duty[p][d] != Shift::Off for d in 0..DAYS];
            regular(works, "(0* | 1{1,4} 0{2} 0*) (1{2,4} 0{2} 0*)* (1{1,4} | 1{2,4} 0)?");
            for d in 1..DAYS { duty[p][d - 1] == Shift::Night => duty[p][d] != Shift::Day; }
            sum(HOURS[s] * count(x == SHIFTS[s] for x in duty[p]) for s in 1..3) in ward.hours[p] - 8..=ward.hours[p];
        }
        for &(p, d, s) in &ward.wishes { #[soft(2)] duty[p][d] == SHIFTS[s]; }
        for d in 0..DAYS {
            for s in 1..3 {
                if d < DAYS - 1 || s == 2 { count(row[d] == SHIFTS[s] for row in duty) == ward.need[d][s]; }
            }
        }
        minimize SHORT * abs(count(row[DAYS - 1] == Shift::Day for row in duty) - ward.need[DAYS - 1][1]);
    };
    assert_near_optimum(within(&mut model.unwrap(), WORK));
}

#[test]
fn a_builder_that_declares_no_array() {
    let (ward, mut builder) = (ward(), Builder::new());
    let duty = Vec::from_iter((0..PEOPLE).map(|_| builder.ints(DAYS, 0..3).unwrap()));
    for (row, &hours) in duty.iter().zip(&ward.hours) {
        for days in row.windows(2) {
            builder.post(ne(days[0], 2) | ne(days[1], 1)).unwrap();
        }
        for days in row.windows(3) {
            builder.post(implies(eq(days[0], 0) & eq(days[2], 0), eq(days[1], 0))).unwrap();
        }
        for days in row.windows(5) {
            builder.post(ge(count(days.iter().map(|&x| eq(x, 0))), 1)).unwrap();
        }
        builder
            .post(le(sum((1..3).map(|s| count(row.iter().map(|&x| eq(x, s))) * HOURS[s])), hours))
            .unwrap();
    }
    for &(p, d, s) in &ward.wishes {
        builder.post_soft(eq(duty[p][d], s), 2).unwrap();
    }
    let mut costs = Vec::new();
    for (d, s) in (0..DAYS).flat_map(|d| [(d, 1), (d, 2)]) {
        let under = builder.int(0..=99).unwrap();
        builder.post(ge(count(duty.iter().map(|row| eq(row[d], s))) + under, ward.need[d][s])).unwrap();
        costs.push(under * SHORT);
    }
    builder.minimize(sum(costs)).unwrap();
    assert_near_optimum(within(&mut builder.build(|_| ()), WORK));
}

#[test]
fn the_search_repeats_itself() {
    let solve = || within(&mut Integers::model(&ward(), false).unwrap(), 20).solution.unwrap().duty;
    assert_eq!(solve(), solve());
}
