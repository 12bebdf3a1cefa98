//! Variables over an enum of the user's, and `match` on them.

use std::collections::{BTreeMap, HashMap};
use std::ops::Index;

use arcwise::expr::{Automaton, all_different, eq, ne};
use arcwise::{Builder, EnumVar, Value, model};

use crate::Shift::{self, Early, Late, Night, Off};
use crate::{assert_error, each, solutions};

/// Its discriminants are not its positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Value)]
enum Size {
    Small = 20,
    Large = 40,
}

#[test]
fn a_solution_holds_variants() {
    let allowed = vec![Late, Night];
    let found = solutions(model! {
        var duty[1][2]: Shift;
        var cover: Shift in [Shift::Early, Shift::Late];
        var extra: crate::Shift in allowed;
        var size: Size;
        duty[0][0] == Shift::Night => duty[0][1] in [Shift::Night, Shift::Off];
        Night == duty[0][0] && duty[0][1] != duty[0][0];
        cover == extra && size != Size::Small;
    });
    let [only] = &found[..] else { panic!("{found:?}") };
    let duty: &Vec<Vec<Shift>> = &only.duty;
    assert_eq!((duty, only.cover, only.extra, only.size), (&vec![vec![Night, Off]], Late, Late, Size::Large));
}

#[test]
fn enum_variables_get_the_propagators_of_integers() {
    let chosen = |printed: String| -> Vec<String> {
        printed.lines().map(|line| line.rsplit(" => ").next().unwrap().to_owned()).collect()
    };
    let enums =
        model! { var q[3]: Shift; all_different(q); count(s == Off for s in q) <= 1; q[0] in [Off, Late]; };
    let integers =
        model! { var q[3] in 0..4; all_different(q); count(s == 0 for s in q) <= 1; q[0] in [0, 2]; };
    assert_eq!(chosen(enums.unwrap().to_string()), chosen(integers.unwrap().to_string()));
}

#[test]
fn variants_come_from_any_rust_data() {
    struct Wish {
        shift: Shift,
    }
    let (wishes, rest) = ([Wish { shift: Late }], [Off, Night]);
    let model = model! {
        var duty[2][2]: Shift;
        for wish in &wishes {
            duty[0][0] == wish.shift;
        }
        for s in Shift::VARIANTS {
            if s in rest { duty[0][1] != s; }
        }
        count(s == Late for s in duty.iter().flatten()) == 2;
        duty.last().unwrap()[0] == Off;
        let pair = [duty[1][0], duty[1][1]];
        pair[1] == if wishes.len() > 5 { Off } else { Night };
    };
    assert_eq!(each(model, |s| s.duty), [[[Late, Late], [Off, Night]]]);
}

#[test]
fn an_enum_is_a_subscript() {
    struct Hours;
    impl Index<Shift> for Hours {
        type Output = u8;
        fn index(&self, shift: Shift) -> &u8 {
            if shift == Off { &0 } else { &8 }
        }
    }
    let (pay, grid, hours) = ([0, 10, 12, 20], [[1, 2], [3, 4], [5, 6], [7, 8]], &Hours);
    let next = HashMap::from([(Off, Early), (Early, Late), (Late, Night), (Night, Off)]);
    let is_hard = BTreeMap::from([(Off, false), (Early, false), (Late, true), (Night, true)]);
    let model = model! {
        var a, b: Shift;
        var size: Size;
        var load[4] in 0..2;
        var x in 0..2;
        let (after, wage) = (&next, &pay);
        let then = after[a];
        let earned = wage[a];
        b == then && earned > 10 && is_hard[a] && next[b] != Early;
        pay[a] + hours[b] == pay[Late] + 8;
        grid[b][size] == 8 && grid[a][x] == 5;
        load[a] == 1 && load[Night] == 0 && sum(load) == 1;
        [a, b][x] == Late;
    };
    assert_eq!(each(model, |s| (s.a, s.b, s.size, s.load)), [(Late, Night, Size::Large, vec![0, 0, 1, 0])]);
}

#[test]
fn data_that_lacks_a_variant_is_an_error() {
    let (short, partial) = ([1, 2, 3], HashMap::from([(Off, 1)]));
    assert_error(model! { var a: Shift; short[a] == 1; }, &["length 3", "Night"]);
    assert_error(model! { var a: Shift; partial[a] == 1; }, &["no key Early"]);
}

#[test]
fn an_integer_variable_picks_a_variant() {
    let rota = [Night, Off, Night];
    let model =
        model! { var x in 0..3; var b: bool; rota[x] == Night; (if b { rota[x] } else { Off }) in [Night]; };
    assert_eq!(each(model, |s| (s.x, s.b)), [(0, true), (2, true)]);
}

#[test]
fn globals_take_enums() {
    let model = model! { var q[3]: Shift; all_different(q); value_precedence(q, [Late, Early, Night, Off]); };
    assert_eq!(each(model, |s| s.q), [[Late, Early, Night]]);
    let model =
        model! { var q[3]: Shift in [Off, Late]; all_different_except(q, Off); nvalue(q, 2); q[0] != Off; };
    assert_eq!(each(model, |s| s.q), [[Late, Off, Off]]);
    let model = model! {
        var q[3]: Shift;
        var nights in 0..=3;
        global_cardinality(q, Shift::VARIANTS, [1, 0, 0, nights]);
        regular(q, "Shift::Night{1,2} [Off Early]+");
        branch(q, first_fail, max);
    };
    assert_eq!(each(model, |s| (s.q, s.nights)), [(vec![Night, Night, Off], 2)]);
    let (pattern, rest) = (String::from("Early+ Nihgt"), Automaton::from_pattern("0*").unwrap());
    assert_error(model! { var q[2]: Shift; regular(q, pattern); }, &["`Nihgt` is none of `Off`"]);
    assert_eq!(each(model! { var q[2]: Shift; regular(q, rest); }, |s| s.q), [[Off, Off]]);
}

#[test]
fn each_column_of_a_table_has_its_type() {
    let rows = vec![(Early, Some(Size::Small), 1), (Late, None, 2)];
    let model = model! {
        var duty: Shift;
        var size: Size;
        var x in 0..9;
        table([duty, size, x], rows);
        forbidden([duty, size], [[Shift::Late, Size::Small], [Shift::Night, _]]);
        branch([size, x, duty], input_order, min);
    };
    assert_eq!(each(model, |s| (s.duty, s.size, s.x)), [(Early, Size::Small, 1), (Late, Size::Large, 2)]);
    let swapped = model! { var duty: Shift; var size: Size; var x in 0..9; table([size, duty, x], rows); };
    assert_error(swapped, &["row 0", "Shift` in column 0", "Size`"]);
}

#[test]
fn each_arm_holds_under_its_condition() {
    let (strict, pay) = (true, [0, 1, 2, 3]);
    let model = model! {
        var duty: Shift;
        var x in 0..4;
        match duty {
            Off if !strict => {}
            Off | Early => { var half in 0..4; x == 2 * half; x > 0; }
            other => x == pay[other],
        }
    };
    assert_eq!(each(model, |s| (s.duty, s.x)), [(Off, 2), (Early, 2), (Late, 2), (Night, 3)]);
}

#[test]
fn a_match_on_variables_is_an_expression() {
    let mut model = model! {
        var duty[2]: Shift;
        var x in 0..3;
        duty[1] == match duty[0] { Night => Off, Off => Early, same => same };
        match duty[1] { Off => x == 1, _ => false } || match x > 1 { true => duty[0] == Late, false => false };
        maximize sum(match duty[d] { Night => 3, Off => 0, _ => 1 } for d in 0..2) + match duty[0] { Late => x, _ => 0 };
    }
    .unwrap();
    assert_eq!(model.count().solutions, 2);
    let outcome = model.solve();
    assert_eq!((outcome.objective, outcome.solution.unwrap().duty), (Some(4), vec![Late, Late]));
}

#[test]
fn a_tuple_is_matched_case_by_case() {
    let count = |is_weekend: bool| {
        let model = model! {
            var a, b: Shift;
            var paid: bool;
            match (a, b, is_weekend, paid) {
                (Night, Early | Late, ..) => false,
                (first, second, true, _) if first == second => false,
                (_, Night, _, false) => a == Off,
                _ => {}
            }
        };
        solutions(model).len()
    };
    assert_eq!([false, true].map(count), [32 - 4 - 3, 32 - 4 - 8 - 2]);
}

model! {
    predicate rests(var row[]: Shift, var after: Shift) {
        for d in 1..row.len() {
            row[d - 1] == after => row[d] == Off;
        }
    }

    model Week(days: usize) {
        var duty[days]: Shift in [Off, Night];
        rests(duty, Night);
        !rests([duty[0], Late], duty[2]);
    }
}

#[test]
fn predicates_and_named_models_take_enums() {
    let found =
        [[Off, Off, Off], [Off, Night, Off], [Night, Off, Night]].map(|duty| Week { duty: duty.into() });
    assert_eq!(solutions(Week::model(3)), found);
    let mut model = Week::model(3).unwrap();
    let first = model.vars().duty[0];
    assert_eq!(model.search().assume([first.is(Night)]).unwrap().count().solutions, 1);
}

#[test]
fn the_builder_has_enum_variables() -> Result<(), arcwise::Error> {
    let mut builder = Builder::new();
    let row = [builder.enum_var(Shift::VARIANTS)?, builder.enum_var([Off, Late, Night])?];
    let spare = builder.helper_enum_var([Night, Off])?;
    builder.post(all_different(row) & ne(row[0], Off) & eq(row[1], spare))?;
    builder.post(EnumVar::regular(row, "(Early | Night) ."))?;
    let model = builder.build(move |found| row.map(|var| found.variant(var)));
    assert_eq!(solutions(Ok(model)), [[Early, Off], [Early, Night], [Night, Off]]);
    assert_eq!(row[0].variants(&[1, 3].into()), [Early, Night]);
    Ok(())
}

#[test]
fn an_enum_variable_gets_the_propagators_of_an_integer() {
    let chosen = |model: String| {
        Vec::from_iter(model.lines().map(|line| line.rsplit(" => ").next().unwrap().to_owned()))
    };
    let mut enums = model! {
        var a[3]: Shift;
        a[0] != a[1];
        a[2] == a[0];
        a[1] == Shift::Early;
        a[0] != Shift::Off;
        a[0] == Shift::Late => a[2] in [Shift::Off, Shift::Night];
    }
    .unwrap();
    let integers = model! { var a[3] in 0..4; a[0] != a[1]; a[2] == a[0]; a[1] == 1; a[0] != 0; a[0] == 2 => a[2] in [0, 3]; };
    assert_eq!(chosen(enums.to_string()), chosen(integers.unwrap().to_string()));
    assert_eq!(Vec::from_iter(enums.solutions().map(|s| s.a)), [[Shift::Night, Shift::Early, Shift::Night]]);
}
