//! Random small rosters and timetables against brute force: every proposal is a solution, and every bound holds.
//! Set `ARCWISE_SEEDS` to try more.

use std::rc::Rc;

use arcwise_core::model::*;
use arcwise_core::search::Technique;
use arcwise_structures::rows::Bound;
use fastrand::Rng;

use crate::confirm::Confirmer;
use crate::graph::{ArrayRow, Outline};
use crate::methods::Context;
use crate::parts::{Part, PartOutcome, PartSolver};
use crate::propagation::{Fixpoint, Mode};
use crate::view::{Affine, IntVar};

/// A function of the cells' values, by row.
type Meaning = Rc<dyn Fn(&[Vec<i64>]) -> i64>;

/// An expression with its meaning. A condition is 0 or 1.
#[derive(Clone)]
struct Term(Expr, Meaning);

impl Term {
    fn test(&self, condition: impl FnOnce(Expr) -> Condition, holds: impl Fn(i64) -> bool + 'static) -> Self {
        self.map(|x| condition(x).into(), move |x| holds(x).into())
    }

    fn map(&self, expr: impl FnOnce(Expr) -> Expr, value: impl Fn(i64) -> i64 + 'static) -> Self {
        let meaning = Rc::clone(&self.1);
        Self(expr(self.0.clone()), Rc::new(move |cells| value(meaning(cells))))
    }

    fn of(
        terms: Vec<Self>,
        expr: impl FnOnce(Vec<Expr>) -> Expr,
        value: impl Fn(&[i64]) -> i64 + 'static,
    ) -> Self {
        let expr = expr(terms.iter().map(|term| term.0.clone()).collect());
        Self(expr, Rc::new(move |cells| value(&Vec::from_iter(terms.iter().map(|term| term.1(cells))))))
    }

    fn sum(terms: impl Iterator<Item = Self>) -> Self {
        Self::of(terms.collect(), sum, |values| values.iter().sum())
    }

    fn is(&self, value: i64) -> Self {
        self.test(|x| eq(x, value), move |x| x == value)
    }
}

struct Case {
    builder: Builder,
    rng: Rng,
    values: i64,
    cells: Vec<Vec<Term>>,
    arrays: Vec<ArrayRow>,
    rules: Vec<Meaning>,
    costs: Vec<Term>,
}

impl Case {
    /// Cells are integers or a Boolean for each value but 0. Their subscripts may lie so far apart that no row is local.
    fn new(seed: u64, is_boolean: bool) -> Self {
        let (mut builder, mut rng, mut arrays) = (Builder::new(), Rng::with_seed(seed), Vec::new());
        let (rows, days, values) = [(2, 3, 3), (3, 3, 2), (2, 4, 3), (3, 4, 2), (2, 3, 4)][rng.usize(..5)];
        let spacing = [1, 4][rng.usize(..2)];
        let mut cell = |row: usize, day: usize| {
            let vars = if is_boolean {
                builder.ints(values as usize - 1, 0..=1)
            } else {
                builder.ints(1, 0..values)
            }
            .unwrap();
            builder.post(le(sum(&vars), if is_boolean { 1 } else { values })).unwrap();
            let subscripts = [row as u32, (day * spacing) as u32, 0][..2 + usize::from(is_boolean)].into();
            arrays.push(ArrayRow { vars: vars[0].index()..vars[0].index() + vars.len(), subscripts });
            Term(
                sum(vars.iter().zip(1..).map(|(&x, value)| x * value)),
                Rc::new(move |cells| cells[row][day]),
            )
        };
        let cells = (0..rows).map(|row| (0..days).map(|day| cell(row, day)).collect()).collect();
        arrays.truncate(if rng.u8(..5) == 0 { 0 } else { usize::MAX });
        Self { builder, rng, values, cells, arrays, rules: Vec::new(), costs: Vec::new() }
    }

    fn require(&mut self, condition: Condition, meaning: Meaning) {
        self.builder.post(condition).unwrap();
        self.rules.push(meaning);
    }

    fn charge(&mut self, term: &Term) {
        let weight = self.rng.i64(-1..12);
        self.costs.push(term.map(|x| x * weight, move |x| x * weight));
    }

    /// Makes a condition hard or soft.
    fn post(
        &mut self,
        terms: Vec<Term>,
        condition: impl FnOnce(Vec<Expr>) -> Condition,
        holds: impl Fn(&[i64]) -> bool + 'static,
    ) {
        let condition = condition(terms.iter().map(|term| term.0.clone()).collect());
        let truth = Term::of(terms, |_| condition.clone().into(), move |values| holds(values).into());
        if self.rng.u8(..3) == 0 {
            self.charge(&truth.map(|x| -x + 1, |x| 1 - x))
        } else {
            self.require(condition, truth.1)
        }
    }

    /// Limits or prices a total, in one of the ways to say so.
    fn limit(&mut self, total: Term, most: i64) {
        let (k, weight) = (self.rng.i64(0..=most), self.rng.i64(1..20));
        match self.rng.u8(..9) {
            0 => self.post(vec![total], |x| le(&x[0], k.max(1)), move |x| x[0] <= k.max(1)),
            1 => self.post(vec![total], |x| ge(&x[0], k / 2), move |x| x[0] >= k / 2),
            2 => self.post(vec![total], |x| ne(&x[0], k), move |x| x[0] != k),
            3 => self.post(vec![total], |x| is_in(&x[0], k / 2..=k), move |x| (k / 2..=k).contains(&x[0])),
            4 => self.charge(&total.map(|x| max([Expr::from(0), -x + k]), move |x| (k - x).max(0))),
            5 => self.charge(&total.map(|x| abs(x - k), move |x| (x - k).abs())),
            6 => self.charge(&total.map(|x| (x.clone() - k) * (x - k), move |x| (x - k).pow(2))),
            7 => {
                let [under, over] = [0, 1].map(|_| self.builder.int(0..=1000).unwrap());
                self.builder.post(eq(total.0.clone() + under - over, k)).unwrap();
                self.costs.push(total.map(|_| under * weight + over, move |x| ((k - x) * weight).max(x - k)));
            }
            _ => {
                let excess = self.builder.int(0..=1).unwrap();
                self.require(
                    le(total.0.clone() - excess, k),
                    total.map(|x| x, move |x| (x <= k + 1).into()).1,
                );
                self.costs.push(total.map(|_| excess * weight, move |x| (x - k).max(0) * weight));
            }
        }
    }

    fn add_row_rule(&mut self, row: &[Term]) {
        let (a, b, day) =
            (self.rng.i64(0..self.values), self.rng.i64(0..self.values), self.rng.usize(2..row.len()));
        let (pair, three) = (row[day - 1..=day].to_vec(), row[day - 2..=day].to_vec());
        let data = Vec::from_iter((0..self.values).map(|_| 30 * self.rng.i64(-1..4)));
        let look_up = |cell: &Term| {
            cell.map(|x| element(data.clone(), x), {
                let data = data.clone();
                move |x| data[x as usize]
            })
        };
        match self.rng.u8(..11) {
            0 => self.post(pair, |x| forbidden(x, [[a, b], [b, b]]), move |x| x != [a, b] && x != [b, b]),
            1 => self.post(
                three,
                |x| implies(eq(&x[0], a) & ne(&x[1], a), ne(&x[2], b)),
                move |x| x[0] != a || x[1] == a || x[2] != b,
            ),
            2 => self.post(three, |x| any(x.iter().map(|x| eq(x, a))), move |x| x.contains(&a)),
            3 => self.post(
                row.to_vec(),
                |x| regular(x, "0* (1 | 2 | 3)* 0*"),
                |x| x.chunk_by(|a, b| (*a == 0) == (*b == 0)).filter(|run| run[0] > 0).count() < 2,
            ),
            4 => self.post(
                three,
                |x| all_different_except(x, 0),
                |x| (0..3).all(|i| x[i] == 0 || !x[..i].contains(&x[i])),
            ),
            5 => self.limit(Term::sum(row.iter().map(|cell| cell.is(a))), row.len() as i64),
            6 => self.limit(Term::sum(row.iter().map(look_up)), 200),
            7 => {
                let either = |days: &[Term]| {
                    Term::of(
                        days.to_vec(),
                        |x| any(x.iter().map(|x| eq(x, a))).into(),
                        move |x| x.contains(&a).into(),
                    )
                };
                self.limit(Term::sum(row.windows(2).map(either)), 2);
            }
            8 => self.charge(&Term::of(pair, max, |x| x[0].max(x[1]))),
            9 => self.charge(&look_up(&row[day])),
            _ => self.post(vec![row[day].clone()], |x| ne(&x[0], a), move |x| x[0] != a),
        }
    }

    fn add_roster_rules(&mut self) {
        let cells = self.cells.clone();
        for row in &cells {
            (0..self.rng.usize(1..5)).for_each(|_| self.add_row_rule(row));
        }
        for day in 0..cells[0].len() {
            let (column, value) =
                (Vec::from_iter(cells.iter().map(|row| row[day].clone())), self.rng.i64(1..self.values));
            match self.rng.u8(..8) {
                0 => self.post(
                    column,
                    |x| all_different_except(x, 0),
                    |x| (0..x.len()).all(|i| x[i] == 0 || !x[..i].contains(&x[i])),
                ),
                1 => self.post(column, |x| any(x.iter().map(|x| eq(x, value))), move |x| x.contains(&value)),
                2 => self.post(column, |x| ne(&x[0], &x[1]), |x| x[0] != x[1]),
                _ => self.limit(Term::sum(column.iter().map(|cell| cell.is(value))), cells.len() as i64),
            }
        }
        // What no rows can state.
        let loads = Vec::from_iter(cells.iter().map(|row| Term::sum(row.iter().cloned())));
        match self.rng.u8(..6) {
            0 => self.charge(&Term::of(loads, max, |x| x.iter().copied().fold(0, i64::max))),
            1 => self.post(
                vec![cells[0][1].clone(), cells[1][2].clone()],
                |x| forbidden(x, [[0, 1], [1, 1]]),
                |x| x[0] > 1 || x[1] != 1,
            ),
            _ => {}
        }
    }

    fn add_timetable_rules(&mut self) {
        let mut events = self.cells.concat();
        for _ in 0..2 {
            self.rng.shuffle(&mut events);
            for clique in events.chunks_exact(2.max(self.values as usize - 1)) {
                let differs = Term::of(
                    clique.to_vec(),
                    |_| 0.into(),
                    |x| (0..x.len()).all(|i| !x[..i].contains(&x[i])).into(),
                );
                self.require(all_different(clique.iter().map(|event| event.0.clone())), differs.1);
            }
        }
        self.cells.clone().iter().for_each(|row| (0..2).for_each(|_| self.add_row_rule(row)));
        events.iter().for_each(|event| self.charge(event));
        self.charge(&events[0].map(|x| x / 2, |x| x / 2));
        self.charge(&events[1].map(|x| x % 3, |x| x % 3));
    }

    fn optimum(&self) -> Option<i64> {
        let (mut cells, days) = (vec![vec![0; self.cells[0].len()]; self.cells.len()], self.cells[0].len());
        let costs = (0..self.values.pow((cells.len() * days) as u32)).filter_map(|mut code| {
            cells
                .iter_mut()
                .flatten()
                .for_each(|cell| (*cell, code) = (code % self.values, code / self.values));
            self.rules
                .iter()
                .all(|rule| rule(&cells) == 1)
                .then(|| self.costs.iter().map(|term| term.1(&cells)).sum())
        });
        costs.min()
    }
}

struct NoParts;

impl PartSolver for NoParts {
    fn solve(&self, _: Part) -> PartOutcome {
        PartOutcome::default()
    }
}

/// How many models a method ran on, found the optimum of, and proved it for.
#[derive(Debug, Default)]
struct Tally {
    recognized: u64,
    solved: u64,
    proved: u64,
}

fn check(mut case: Case, seed: u64, is_timetable: bool, tally: &mut Tally) {
    let (optimum, cost) = (case.optimum(), case.builder.int(-10_000_000..=10_000_000).unwrap());
    case.builder.post(eq(cost, sum(case.costs.iter().map(|term| term.0.clone())))).unwrap();
    let mut space = case.builder.problem().compile(Mode::Plain);
    if space.propagate() == Fixpoint::Reached {
        let mut outline = Outline::new(
            &case.builder.problem(),
            space.store().clone(),
            Some(Affine::of(cost)),
            Default::default(),
        );
        outline.arrays = case.arrays.clone();
        let (outline, mut confirmer) = (Rc::new(outline), Confirmer::new(space, Some(Affine::of(cost)), 0));
        for bound in arcwise_recognition::rows::recognize(&outline)
            .iter()
            .filter(|bound| matches!(bound, Bound::Timetable(_)) == is_timetable)
        {
            let (outline, rng) = (Rc::clone(&outline), Rng::with_seed(seed));
            let is_exact = matches!(bound, Bound::Rows(rows) if rows.absorbed.len() == outline.forms.len());
            let mut context = Context {
                outline,
                hints: Vec::new(),
                rng,
                has_tiny_limits: seed.is_multiple_of(2),
                parts: Rc::new(NoParts),
            };
            let (mut method, mut best) = (super::method(bound, &mut context).unwrap(), None);
            for _ in 0..100 {
                method.search(20_000);
                assert!(
                    optimum.is_none_or(|optimum| method.least_cost() <= optimum),
                    "seed {seed}: the bound is too high"
                );
                let Some(atoms) = method.propose() else { continue };
                let Some(solution) = confirmer.confirm(&atoms, None, best.unwrap_or(i64::MAX)) else {
                    assert!(!is_exact, "seed {seed}: a proposal is no solution below {best:?}");
                    method.reject();
                    continue;
                };
                best = Some(solution[cost.index()]);
                method.adopt(&solution, !seed.is_multiple_of(3));
            }
            tally.recognized += u64::from(optimum.is_some());
            tally.solved += u64::from(optimum.is_some() && best == optimum);
            tally.proved += u64::from(Some(method.least_cost()) == optimum);
        }
    }
    for row in &case.arrays {
        let subscripts =
            |var: usize| Vec::from_iter((0..row.subscripts.len()).map(|axis| row.subscript(axis, var)));
        row.vars.clone().for_each(|var| {
            case.builder.name_cell(IntVar::new(var, cost.origin()), "x".into(), &subscripts(var))
        });
    }
    case.builder.minimize(cost).unwrap();
    let outcome =
        case.builder.build(|_| ()).search().force(Technique::Heuristics).tiny_limits().seed(seed).solve();
    assert_eq!(outcome.objective, optimum, "seed {seed}");
}

fn seeds(default: u64) -> u64 {
    std::env::var("ARCWISE_SEEDS").map_or(default, |seeds| seeds.parse().unwrap())
}

#[test]
fn rosters_agree_with_brute_force() {
    let (mut tally, seeds) = (Tally::default(), seeds(200));
    for seed in 0..seeds {
        let mut case = Case::new(seed, seed % 5 < 2);
        case.add_roster_rules();
        check(case, seed, false, &mut tally);
    }
    assert!(2 * tally.recognized > seeds, "{tally:?}");
    assert!(10 * tally.solved > 8 * tally.recognized && 2 * tally.proved > tally.recognized, "{tally:?}");
}

#[test]
fn timetables_agree_with_brute_force() {
    let (mut tally, seeds) = (Tally::default(), seeds(60));
    for seed in 0..seeds {
        let mut case = Case::new(seed, false);
        case.add_timetable_rules();
        check(case, seed, true, &mut tally);
    }
    assert!(5 * tally.recognized > seeds && 10 * tally.solved > 7 * tally.recognized, "{tally:?}");
}
