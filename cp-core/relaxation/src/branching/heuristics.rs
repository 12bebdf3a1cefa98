//! Looking for solutions by the relaxation: rounding, dives, and neighbourhoods where it agrees with the best
//! solution (Danna, Rothberg and Le Pape, "Exploring relaxation induced neighborhoods", 2005).
//!
//! All of them only make decisions, so whatever is learned on the way holds everywhere.

use super::pseudo_costs::{PseudoCosts, Split, split_at};
use crate::domain::{Atom, Store};
use crate::program::{INTEGRALITY, Program};
use crate::simplex::{Entry, sort_by_value};

/// A dive that has failed this often has lost its way. A neighbourhood is searched like a small tree.
const DIVE_CONFLICTS: u32 = 10;
const NEIGHBOURHOOD_CONFLICTS: u32 = 60;

/// Decisions to make in order, less those that are already settled either way.
#[derive(Default)]
pub(super) struct Fixings {
    atoms: Vec<Atom>,
    next: usize,
}

impl Fixings {
    /// Holds each column at its value. Those above their least value go first, since they tend to imply the rest.
    fn of(program: &mut Program, values: &[(usize, i64)]) -> Self {
        let mut atoms = Vec::new();
        for side in 0..2 {
            let moved = values.iter().filter(|&&(column, value)| value != program.root[column][side]);
            atoms.extend(moved.map(|&(column, value)| program.meanings[column].bound_atom(side, value)));
        }
        program.own_work += 30 * values.len() as u64;
        Self { atoms, next: 0 }
    }

    /// Holds the columns that the relaxation has at integers.
    pub(super) fn of_integral(program: &mut Program) -> Self {
        let values: Vec<_> = integral_columns(program).collect();
        Self::of(program, &values)
    }

    pub(super) fn next(&mut self, store: &Store) -> Option<Atom> {
        while let Some(&atom) = self.atoms.get(self.next) {
            self.next += 1;
            if !store.entails(atom) && !store.refutes(atom) {
                return Some(atom);
            }
        }
        None
    }

    /// Starts over after a backjump, and returns the work that this will take.
    pub(super) fn rewind(&mut self) -> u64 {
        5 * std::mem::take(&mut self.next) as u64
    }
}

fn integral_columns(program: &Program) -> impl Iterator<Item = (usize, i64)> + '_ {
    let visible = program
        .open
        .iter()
        .map(|&column| column as usize)
        .filter(|&column| program.meanings[column].is_visible());
    visible.filter_map(|column| {
        let ([min, max], value) = (program.root[column], program.values[column]);
        ((value - value.round()).abs() <= INTEGRALITY)
            .then_some((column, (value.round() as i64).clamp(min, max)))
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A dive that rounds the largest fraction up: in most models a choice made implies more than one ruled out.
    Upward,
    /// A small tree, under the columns that the relaxation has at integers.
    Integral,
    /// A small tree, under the columns on which the relaxation and the best solution agree.
    Agreement,
    /// A dive that rounds the column whose two sides differ most in pseudo-cost, to the cheaper.
    Cheaper,
    /// A dive that rounds the column nearest to its value in the best solution.
    Guided,
}

/// In the order of their first turns.
const KINDS: [Kind; 5] = [Kind::Upward, Kind::Integral, Kind::Agreement, Kind::Cheaper, Kind::Guided];

impl Kind {
    pub(super) fn is_neighbourhood(self) -> bool {
        matches!(self, Self::Integral | Self::Agreement)
    }
}

/// One run of a heuristic.
pub(super) struct Dive {
    pub(super) kind: Kind,
    /// The neighbourhood, and the learner's depth under it.
    pub(super) fixings: Fixings,
    pub(super) fixed_depth: Option<usize>,
    pub(super) conflicts_left: u32,
    pub(super) work: u64,
    pub(super) work_limit: u64,
    pub(super) has_improved: bool,
}

pub(super) struct Heuristics {
    /// By column, its value in the best solution, once there is one.
    best: Vec<i64>,
    /// By column, the size of its reduced cost at the root.
    pub(super) reduced_costs: Vec<f64>,
    /// The share of the columns that a neighbourhood leaves free although they agree with the best solution.
    freedom: f64,
    /// By kind, its work, and its merit: a start that favours neighbourhoods, and one for each run that improved.
    records: [(f64, f64); KINDS.len()],
    random: fastrand::Rng,
}

impl Heuristics {
    pub(super) fn new(columns: usize, seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        Self {
            best: Vec::new(),
            reduced_costs: vec![0.0; columns],
            freedom: 0.02,
            records: KINDS.map(|kind| (0.0, if kind.is_neighbourhood() { 2.0 } else { 0.7 })),
            random,
        }
    }

    pub(super) fn has_solution(&self) -> bool {
        !self.best.is_empty()
    }

    pub(super) fn adopt(&mut self, solution: &[i64], program: &mut Program) {
        self.best.resize(program.root.len(), 0);
        for column in program.open.iter().map(|&column| column as usize) {
            self.best[column] = program.meanings[column].value_in(solution).unwrap_or(0);
        }
        program.own_work += 4 * program.open.len() as u64;
    }

    /// The heuristic that has had the least work for its successes, around the program's solution.
    pub(super) fn start(&mut self, program: &mut Program, work_limit: u64) -> Dive {
        let applies = |kind: &Kind| self.has_solution() || !matches!(kind, Kind::Guided | Kind::Agreement);
        let price = |kind: &Kind| {
            let (work, merit) = self.records[*kind as usize];
            work / merit
        };
        let kind = KINDS
            .into_iter()
            .filter(applies)
            .min_by(|a, b| price(a).total_cmp(&price(b)))
            .unwrap_or(Kind::Upward);
        let fixings = match kind {
            Kind::Integral => Fixings::of_integral(program),
            Kind::Agreement => self.agreement(program),
            Kind::Upward | Kind::Cheaper | Kind::Guided => Fixings::default(),
        };
        let conflicts_left = if kind.is_neighbourhood() { NEIGHBOURHOOD_CONFLICTS } else { DIVE_CONFLICTS };
        Dive { kind, fixings, fixed_depth: None, conflicts_left, work_limit, work: 0, has_improved: false }
    }

    /// The columns on which the relaxation and the best solution agree, less some that are cheap to change.
    fn agreement(&mut self, program: &mut Program) -> Fixings {
        let agreeing = integral_columns(program).filter(|&(column, value)| value == self.best[column]);
        let firmness = |column: usize, noise: f64| -(self.reduced_costs[column] + INTEGRALITY) * noise;
        let mut order: Vec<_> = agreeing
            .map(|(column, _)| Entry::new(column, firmness(column, 0.2 + self.random.f64())))
            .collect();
        sort_by_value(&mut order);
        program.own_work += 60 * order.len() as u64;
        order.truncate((order.len() as f64 * (1.0 - self.freedom)) as usize);
        Fixings::of(
            program,
            &order.iter().map(|entry| (entry.at(), self.best[entry.at()])).collect::<Vec<_>>(),
        )
    }

    /// Books a heuristic's result. Neighbourhoods widen after one was searched to the end, and narrow after one was not.
    pub(super) fn finish(&mut self, dive: &Dive, was_refuted: bool) {
        let (work, merit) = &mut self.records[dive.kind as usize];
        *work += dive.work as f64;
        *merit += f64::from(u8::from(dive.has_improved));
        if dive.kind == Kind::Agreement {
            self.freedom = (self.freedom * if was_refuted { 1.6 } else { 0.7 }).clamp(1e-3, 0.8);
        }
    }

    /// The next decision of a dive. There is a fractional column.
    pub(super) fn round(&mut self, kind: Kind, program: &mut Program, pseudo_costs: &PseudoCosts) -> Atom {
        if kind.is_neighbourhood() {
            let split = pseudo_costs.guess(program);
            let gains = pseudo_costs.estimates(&split);
            return split.atom(usize::from(gains[1] < gains[0]), program);
        }
        let mut rate = |split: Split| {
            let (side, badness) = match kind {
                Kind::Guided => {
                    let best = self.best[split.column] as f64;
                    (usize::from(best > split.value), (best - split.value).abs())
                }
                Kind::Cheaper => {
                    let gains = pseudo_costs.estimates(&split);
                    let side = if split.distance(1) < 0.3 { 1 } else { usize::from(gains[1] < gains[0]) };
                    (
                        side,
                        split.distance(side) * (gains[side] + INTEGRALITY) / (gains[1 - side] + INTEGRALITY),
                    )
                }
                Kind::Upward | Kind::Integral | Kind::Agreement => (1, split.distance(1)),
            };
            // Wide columns tend to become integers by themselves once the Booleans are.
            let delay = if program.is_boolean(split.column as u32) { 0.0 } else { 1e3 };
            (delay + badness * (1.0 + 0.01 * self.random.f64()), split, side)
        };
        let rated = program.fractional.iter().map(|&column| rate(split_at(program, column as usize)));
        let (_, split, side) = rated.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a column is fractional");
        program.own_work += 20 * program.fractional.len() as u64;
        split.atom(side, program)
    }
}
