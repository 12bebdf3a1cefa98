//! Seeded random models that are large enough for conflicts to matter. Every way of searching must agree
//! with plain depth-first search, which the propagators' tests compare with brute force.
//!
//! Set `ARCWISE_SEEDS` to try more.

use arcwise::expr::*;
use arcwise::search::{Restarts, Restoration, Technique, ValueChoice, VariableOrder};
use arcwise::{Builder, IntVar, Model, Status, Strength};
use fastrand::Rng;

use crate::sorted;

struct Generator {
    rng: Rng,
    vars: Vec<IntVar>,
}

impl Generator {
    fn list(&mut self, length: usize) -> Vec<Expr> {
        self.rng.shuffle(&mut self.vars);
        self.vars.iter().cycle().take(length).map(Expr::from).collect()
    }

    fn numbers(&mut self, length: usize, most: i64) -> Vec<i64> {
        (0..length).map(|_| self.rng.i64(0..=most)).collect()
    }

    fn term(&mut self) -> Expr {
        let [a, b, c] = self.list(3).try_into().unwrap();
        match self.rng.u8(0..14) {
            0 => a * b - 2,
            1 => abs(a - b),
            2 => max([a, b, c]),
            3 => element(self.numbers(5, 5), a),
            4 => element([b, c, 2.into(), 4.into()], a),
            5 => (a + 3) / b,
            6 => (a * 2) % 3,
            7 => count([eq(a, 1), le(b, 2), ne(c, 0)]),
            8 => a * self.rng.i64(-3..=3) + b,
            9 => a + b - c,
            _ => a + self.rng.i64(-1..=1),
        }
    }

    fn comparison(&mut self) -> Condition {
        let (a, b) = (self.term(), if self.rng.bool() { self.term() } else { self.rng.i64(0..4).into() });
        [eq, ne, ne, le, lt, ge][self.rng.usize(..6)](a, b)
    }

    fn global(&mut self) -> Condition {
        let (list, other) = (self.list(4), self.list(4));
        let global = match self.rng.u8(0..17) {
            0 | 1 => all_different(list),
            2 => all_different_except(list, 0),
            3 => table(&list[..3], (0..50).map(|_| self.numbers(3, 4)).collect::<Vec<_>>()),
            4 => forbidden(&list[..2], (0..8).map(|_| self.numbers(2, 4)).collect::<Vec<_>>()),
            5 => regular(list, "(0 | 1 2 | 3+ | 4 1)*"),
            6 => circuit(list),
            7 => subcircuit(list),
            8 => cumulative(list, self.numbers(4, 3), self.numbers(4, 2), 3),
            9 => cumulative(list, [2, 1, 2, 1], &other, 4),
            10 => disjunctive(list, self.numbers(4, 2)),
            11 => disjunctive_optional(list, [2, 1, 2, 1], other.iter().map(|x| le(x, 2))),
            12 => global_cardinality(list, [0, 2], &other[..2]),
            13 => nvalue(list, &other[0]),
            14 => bin_packing(&list[..3], [1, 2, 2], other),
            15 => inverse(&list[..3], &other[..3]),
            _ => lex_less(list, other),
        };
        match self.rng.u8(0..4) {
            0 => global.with_strength(Strength::Bounds),
            1 => global.with_strength(Strength::Domain),
            _ => global,
        }
    }

    fn constraint(&mut self) -> Condition {
        match self.rng.u8(0..12) {
            0..3 => self.global(),
            3 => self.global() | self.comparison(),
            4..8 => self.comparison() | self.comparison(),
            8 => self.comparison() ^ self.comparison(),
            9 => le(sum(self.list(5).into_iter().zip(self.numbers(5, 4)).map(|(x, a)| x * a)), 20),
            10 => eq(sum(self.list(5)), self.rng.i64(6..12)),
            _ => self.comparison(),
        }
    }
}

/// Seven variables of the solution and one helper.
pub fn random_model(seed: u64, has_objective: bool) -> Model<Vec<i64>> {
    let (mut builder, mut rng) = (Builder::new(), Rng::with_seed(seed));
    let shown: Vec<_> = (0..7).map(|_| builder.int(rng.i64(-1..=0)..=rng.i64(3..=4)).unwrap()).collect();
    let mut generator = Generator { rng, vars: [&shown[..], &[builder.helper_int(0..4).unwrap()]].concat() };
    for _ in 0..generator.rng.usize(6..12) {
        builder.post(generator.constraint()).unwrap();
    }
    if generator.rng.bool() {
        use {ValueChoice::*, VariableOrder::*};
        let order = [InputOrder, FirstFail, Smallest, Largest, Degree][generator.rng.usize(..5)];
        let choice = [Min, Max, Median, Split, ReverseSplit, Each][generator.rng.usize(..6)];
        builder.branch(generator.list(5), order, choice).unwrap();
    }
    if has_objective {
        builder
            .maximize(sum(generator.list(6).into_iter().zip([3, -2, 5, 1, -4, 2]).map(|(x, a)| x * a)))
            .unwrap();
    }
    builder.build(move |solution| shown.iter().map(|&x| solution.value(x)).collect())
}

pub fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("ARCWISE_SEEDS").map_or(120, |seeds| seeds.parse().unwrap())
}

#[test]
fn every_search_enumerates_the_same_solutions_once() {
    let mut solvable = 0;
    for seed in seeds() {
        let mut model = random_model(seed, false);
        let expected = sorted(model.search().learning(false).solution_limit(1500).solutions());
        if expected.len() == 1500 {
            continue;
        }
        solvable += usize::from(!expected.is_empty());
        assert!(expected.windows(2).all(|pair| pair[0] != pair[1]), "seed {seed}");
        for way in 0..6 {
            let search = match way {
                0 => model.search().learning(true),
                1 => model.search().free_search(true).restarts(Restarts::Luby(2)),
                2 => model.search().learning(false).restarts(Restarts::Luby(3)),
                3 => model.search().threads(3),
                4 => model.search().restoration(Restoration::Adaptive(3)),
                _ => model.search().limited_discrepancy(u32::MAX),
            };
            assert_eq!(sorted(search.solutions()), expected, "seed {seed}, way {way}");
        }
    }
    assert!(solvable > 25, "{solvable}");
}

#[test]
fn every_search_proves_the_same_optimum() {
    for seed in seeds() {
        let mut model = random_model(seed, true);
        let expected = model.search().learning(false).solve();
        assert!(matches!(expected.status, Status::Optimal | Status::Infeasible));
        for way in 0..12 {
            let search = match way {
                0 => model.search().learning(true),
                1 => model.search().free_search(true).restarts(Restarts::Luby(1)),
                2 => model.search().learning(false).restarts(Restarts::Geometric(2, 1.3)),
                3 => model.search().learning(false).threads(3),
                4 => model.search().free_search(true).threads(4),
                5 => model.search().large_neighbourhood(),
                6 => model.search().learning(false).large_neighbourhood().tiny_limits(),
                7 => model.search().force(Technique::Neighbourhoods).tiny_limits(),
                8 => model.search().free_search(true).tiny_limits().seed(seed),
                9 => model.search().free_search(true).tiny_limits().threads(2 + seed as usize % 12),
                10 => model.search().learning_with_fallback().tiny_limits(),
                _ => model.search().learning(false).restoration(Restoration::Batch(2)),
            };
            let found = search.solve();
            let answers =
                [&found, &expected].map(|outcome| (outcome.status, outcome.objective, outcome.bound));
            assert_eq!(answers[0], answers[1], "seed {seed}, way {way}");
        }
    }
}

#[test]
fn nogoods_hold_under_every_way_of_restoring() {
    use Restoration::*;
    for seed in seeds().step_by(2) {
        let mut model = random_model(seed, false);
        let expected = model.search().learning(false).node_limit(3000).count();
        for restoration in [Trail, Copy, Adaptive(4), Batch(3)].into_iter().filter(|_| expected.complete) {
            let search = model.search().learning(false).restoration(restoration);
            assert_eq!(
                search.restarts(Restarts::Constant(1)).count().solutions,
                expected.solutions,
                "seed {seed}"
            );
        }
    }
}

/// A random model with few enough solutions to list, its variables, and those solutions.
fn listed_model(seed: u64) -> (Model<Vec<i64>>, Vec<IntVar>, Vec<Vec<i64>>) {
    let (mut builder, rng) = (Builder::new(), Rng::with_seed(seed));
    let vars = builder.ints(5, 0..5).unwrap();
    let mut generator = Generator { rng, vars: vars.clone() };
    (0..4).for_each(|_| builder.post(generator.constraint()).unwrap());
    let shown = vars.clone();
    let mut model = builder.build(move |solution| shown.iter().map(|&x| solution.value(x)).collect());
    let solutions = model.solutions().collect();
    (model, vars, solutions)
}

#[test]
fn possible_values_are_those_of_the_solutions() {
    for seed in seeds() {
        let (mut model, vars, mut solutions) = listed_model(seed);
        solutions.retain(|solution| solution[0] + solution[1] != 4);
        let search = model.search().assume([ne(vars[0] + vars[1], 4)]).unwrap();
        let possible = if seed % 2 == 0 { search } else { search.tiny_limits() }.possible_values();
        assert!(possible.complete && (possible.status == Status::Infeasible) == solutions.is_empty());
        for (position, &x) in vars.iter().enumerate() {
            assert_eq!(
                possible.of(x),
                solutions.iter().map(|solution| solution[position]).collect(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_pareto_front_has_each_undominated_point_once() {
    for seed in seeds().step_by(2) {
        let (mut model, x, solutions) = listed_model(seed);
        let point = |s: &Vec<i64>| vec![s[0] + 2 * s[1] - s[2], s[2] * s[3] - s[0], -s[1] - s[4]];
        let mut points = sorted(solutions.iter().map(point));
        points.dedup();
        let is_dominated =
            |p: &Vec<i64>| points.iter().any(|q| q != p && q.iter().zip(p).all(|(a, b)| a <= b));
        let expected: Vec<_> = points.iter().filter(|p| !is_dominated(p)).cloned().collect();
        let front =
            model.search().pareto([x[0] + x[1] * 2 - x[2], x[2] * x[3] - x[0], -x[1] - x[4]]).unwrap();
        assert_eq!((&front.points, front.complete), (&expected, true), "seed {seed}");
        assert!(
            front
                .into_iter()
                .all(|solution| solutions.contains(&solution) && expected.contains(&point(&solution)))
        );
        assert_eq!(model.count().solutions, solutions.len() as u64);
    }
}

#[test]
fn all_ways_of_restoring_walk_the_same_tree() {
    use Restoration::*;
    for seed in seeds() {
        let mut model = random_model(seed, seed % 2 == 0);
        let trees = [Trail, Copy, Recompute(3), Adaptive(4), Batch(3)].map(|restoration| {
            let search = model.search().learning(false).node_limit(1000).restoration(restoration);
            let mut solutions = search.solutions();
            (solutions.by_ref().collect::<Vec<_>>(), solutions.stats().nodes, solutions.stats().failures)
        });
        assert!(trees.iter().all(|tree| *tree == trees[0]), "seed {seed}");
    }
}

#[test]
fn a_core_of_assumptions_is_infeasible_by_itself() {
    let mut shortened = 0;
    for seed in seeds() {
        let (mut builder, rng) = (Builder::new(), Rng::with_seed(seed));
        let mut generator = Generator { rng, vars: builder.ints(7, 0..5).unwrap() };
        let conditions: Vec<_> = (0..14).map(|_| generator.constraint()).collect();
        builder.post(all(&conditions[..2])).unwrap();
        let mut model = builder.build(|_| ());
        let assumed = &conditions[2..];
        let outcome = model.search().assume(assumed).unwrap().solve();
        let mut status_with = |part: Vec<&Condition>| {
            model.scope(|model| {
                model.post(all(part)).unwrap();
                model.search().learning(false).solve().status
            })
        };
        assert_eq!(outcome.status, status_with(assumed.iter().collect()), "seed {seed}");
        if outcome.status == Status::Infeasible {
            let core = outcome.core.iter().map(|&position| &assumed[position]).collect();
            assert_eq!(status_with(core), Status::Infeasible, "seed {seed}");
            shortened += usize::from(outcome.core.len() < assumed.len());
        }
    }
    assert!(shortened > 20, "{shortened}");
}

#[test]
fn a_diagnosis_conflicts_and_has_no_constraint_to_spare() {
    let mut diagnosed = 0;
    for seed in seeds().step_by(3) {
        let (mut builder, rng) = (Builder::new(), Rng::with_seed(seed));
        let mut generator = Generator { rng, vars: builder.ints(6, 0..4).unwrap() };
        let conditions: Vec<_> = (0..16).map(|_| generator.constraint()).collect();
        let mut model = builder.build(|_| ());
        let diagnosis = model.scope(|model| {
            for (number, condition) in conditions.iter().enumerate() {
                model.builder().post_labelled(number.to_string(), condition).unwrap();
            }
            if seed % 2 == 0 {
                model.explain_infeasibility()
            } else {
                model.search().tiny_limits().explain_infeasibility()
            }
        });
        if diagnosis.status != Status::Infeasible {
            continue;
        }
        diagnosed += 1;
        assert!(diagnosis.is_minimal);
        let blamed: Vec<usize> =
            diagnosis.constraints.iter().map(|origin| origin.label().unwrap().parse().unwrap()).collect();
        for spared in blamed.iter().map(Some).chain([None]) {
            let status = model.scope(|model| {
                let kept = blamed.iter().filter(|&number| Some(number) != spared);
                model.post(all(kept.map(|&number| &conditions[number]))).unwrap();
                model.search().learning(false).solve().status
            });
            assert_eq!(status == Status::Infeasible, spared.is_none(), "seed {seed}, without {spared:?}");
        }
    }
    assert!(diagnosed > 15, "{diagnosed}");
}
