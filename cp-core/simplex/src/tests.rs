//! Random programs, each answer checked by its certificate: no other solver is needed.

use super::{Entry, Limits, Lists, Simplex, Status, column_scales};

const UNLIMITED: Limits = Limits { iterations: 100_000, work: u64::MAX, cutoff: f64::INFINITY };

struct Program {
    costs: Vec<f64>,
    bounds: Vec<[f64; 2]>,
    rows: Vec<(Vec<Entry>, [f64; 2])>,
    /// A point that satisfies every row.
    inside: Vec<f64>,
    /// Each column's entries are divided by this, and its bounds multiplied.
    units: Vec<f64>,
    is_badly_scaled: bool,
}

impl Program {
    /// Small integers make it highly degenerate.
    fn random(random: &mut fastrand::Rng, is_badly_scaled: bool) -> Self {
        let width = random.usize(1..60);
        let units: Vec<f64> =
            (0..width).map(|_| if is_badly_scaled { 10_f64.powi(random.i32(0..6)) } else { 1.0 }).collect();
        let mut program = Self {
            costs: units.iter().map(|unit| f64::from(random.i32(-2..4)) / unit).collect(),
            bounds: units.iter().map(|unit| [-unit * f64::from(random.u8(0..2)), 2.0 * unit]).collect(),
            rows: Vec::new(),
            inside: units.iter().map(|unit| unit * f64::from(random.u8(0..3))).collect(),
            units,
            is_badly_scaled,
        };
        (0..random.usize(0..50)).for_each(|_| program.add_row(random));
        program
    }

    fn add_row(&mut self, random: &mut fastrand::Rng) {
        let scale = if self.is_badly_scaled { 10_f64.powi(random.i32(0..9)) } else { 1.0 };
        let mut entries = Vec::new();
        for (column, unit) in self.units.iter().enumerate() {
            if random.usize(..self.units.len()) < 5 {
                entries.push(Entry::new(column, [1.0, 1.0, -1.0, 3.0][random.usize(..4)] * scale / unit));
            }
        }
        let at: f64 = entries.iter().map(|entry| entry.value * self.inside[entry.at()]).sum();
        let sides = [[at, at], [at, f64::INFINITY], [f64::NEG_INFINITY, at + scale], [at - scale, at]];
        self.rows.push((entries, sides[random.usize(..4)]));
    }

    fn load(&self) -> Simplex {
        let mut matrix = Lists::default();
        self.rows.iter().for_each(|row| matrix.add(row.0.iter().copied()));
        let mut simplex = Simplex::new(&self.costs, &self.bounds, column_scales(&self.bounds, &matrix));
        self.rows.iter().for_each(|(entries, sides)| simplex.add_row(entries, *sides));
        simplex
    }

    /// The lower bound on `weight` times the cost that any multipliers prove.
    fn bound(&self, weight: f64, multipliers: &[Entry]) -> f64 {
        let mut reduced: Vec<f64> = self.costs.iter().map(|cost| weight * cost).collect();
        let mut bound = 0.0;
        for multiplier in multipliers {
            let (entries, sides) = &self.rows[multiplier.at()];
            let side = sides[usize::from(multiplier.value < 0.0)];
            if side.is_finite() {
                bound += multiplier.value * side;
                entries.iter().for_each(|entry| reduced[entry.at()] -= multiplier.value * entry.value);
            }
        }
        bound + reduced.iter().zip(&self.bounds).map(|(d, [min, max])| (d * min).min(d * max)).sum::<f64>()
    }

    /// Solves and checks. Returns the optimum, if there is one.
    fn solve(&self, simplex: &mut Simplex) -> Option<f64> {
        let mut multipliers = Vec::new();
        if simplex.solve(UNLIMITED) == Status::Infeasible {
            simplex.ray(&mut multipliers);
            assert!(self.bound(0.0, &multipliers) > 0.0);
            return None;
        }
        for (column, [min, max]) in self.bounds.iter().enumerate() {
            let margin = 1e-5 * self.units[column];
            assert!((min - margin..=max + margin).contains(&simplex.value(column)));
        }
        for (entries, [lower, upper]) in &self.rows {
            let sum: f64 = entries.iter().map(|entry| entry.value * simplex.value(entry.at())).sum();
            let margin =
                entries.iter().map(|entry| 1e-5 * entry.value.abs() * self.units[entry.at()]).sum::<f64>();
            assert!((lower - margin..=upper + margin).contains(&sum));
        }
        let cost: f64 =
            self.costs.iter().enumerate().map(|(column, cost)| cost * simplex.value(column)).sum();
        simplex.duals(&mut multipliers);
        if cost - self.bound(1.0, &multipliers) > 1e-5 {
            assert!(simplex.sharpen(), "the dual values do not prove {cost}");
            return self.solve(simplex);
        }
        Some(cost)
    }
}

#[test]
fn every_answer_has_a_certificate_through_changes_of_bounds_and_rows() {
    let (mut optimal, mut infeasible) = (0, 0);
    for seed in 0..300 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut program = Program::random(random, seed % 2 == 1);
        let (mut simplex, widest) = (program.load(), program.bounds.clone());
        assert!(program.solve(&mut simplex).is_some());
        for _ in 0..30 {
            for _ in 0..random.usize(1..5) {
                let column = random.usize(..widest.len());
                let fixed = [program.units[column] * f64::from(random.u8(0..3)); 2];
                program.bounds[column] = if random.u8(..4) == 0 { fixed } else { widest[column] };
                simplex.set_bounds(column, program.bounds[column]);
            }
            if random.u8(..4) == 0 {
                let mut dropped: Vec<bool> = (0..program.rows.len())
                    .map(|row| !simplex.is_tight(row) && random.u8(..4) == 0)
                    .collect();
                simplex.remove_rows(&dropped);
                dropped.reverse();
                program.rows.retain(|_| dropped.pop() == Some(false));
                program.add_row(random);
                program.rows.last().into_iter().for_each(|(entries, sides)| simplex.add_row(entries, *sides));
            }
            *if program.solve(&mut simplex).is_some() { &mut optimal } else { &mut infeasible } += 1;
        }
    }
    assert!(optimal > 1000 && infeasible > 1000, "{optimal} optimal, {infeasible} infeasible");
}

#[test]
fn a_probe_agrees_with_a_fresh_solve_and_leaves_no_trace() {
    for seed in 0..200 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut program = Program::random(random, false);
        let (mut simplex, mut multipliers) = (program.load(), Vec::new());
        let optimum = program.solve(&mut simplex).unwrap();
        for _ in 0..5 {
            let (column, fixed) = (random.usize(..program.costs.len()), [f64::from(random.u8(0..3)); 2]);
            let limits = Limits { cutoff: optimum + 1.25, ..UNLIMITED };
            let (status, rise) = simplex.probe(column, fixed, limits, &mut multipliers);
            let widest = std::mem::replace(&mut program.bounds[column], fixed);
            match status {
                Status::Optimal => {
                    assert!((program.solve(&mut program.load()).unwrap() - optimum - rise).abs() < 1e-3);
                }
                Status::Cutoff => assert!(program.bound(1.0, &multipliers) > optimum + 1.249),
                Status::Infeasible => assert!(program.bound(0.0, &multipliers) > 0.0),
                Status::Stopped => panic!("no limit was near"),
            }
            program.bounds[column] = widest;
        }
        let iterations = simplex.iterations();
        assert!((program.solve(&mut simplex).unwrap() - optimum).abs() < 1e-6);
        assert_eq!(simplex.iterations(), iterations);
    }
}

#[test]
fn a_stopped_solve_goes_on_where_it_was() {
    for seed in 0..50 {
        let program = Program::random(&mut fastrand::Rng::with_seed(seed), false);
        let (mut whole, mut pieces) = (program.load(), program.load());
        let optimum = program.solve(&mut whole).unwrap();
        while pieces.solve(Limits { iterations: 1, ..UNLIMITED }) == Status::Stopped {}
        assert!((program.solve(&mut pieces).unwrap() - optimum).abs() < 1e-6);
        assert!(pieces.iterations() <= 2 * whole.iterations());
    }
}
