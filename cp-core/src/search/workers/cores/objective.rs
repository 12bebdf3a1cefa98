//! The cost as core-guided search rewrites it.

use super::terms::CostSum;
use crate::domain::{Atom, MAX_VALUE, Store};
use crate::learning::Learner;
use crate::propagators::linear::{Goal, LongSum, Term};
use crate::sorting::sort_by_key;
use crate::view::{Affine, BoolVar, View};

/// The most that any part of the rewritten cost may come to. It leaves room in 128 bits to add them all up.
const MAX_MAGNITUDE: i128 = 1 << 90;

/// `weight * view`, where the view is a variable or its opposite.
#[derive(Clone, Copy)]
struct Penalty {
    view: Affine,
    weight: i128,
}

/// That a penalty stays at or below a value.
#[derive(Clone, Copy)]
pub(super) struct Assumption {
    /// Its position among the penalties.
    pub(super) penalty: usize,
    pub(super) view: Affine,
    pub(super) most: i64,
}

impl Assumption {
    pub(super) fn atom(self) -> Atom {
        self.view.at_most(self.most)
    }
}

/// `scale * cost >= constant + Σ penalties + Σ weight * excess of each waiting core`, in every solution.
///
/// The excess of a core is how far its members are above what was assumed, in all. It is at least 1.
pub(super) struct Objective {
    scale: i128,
    constant: i128,
    penalties: Vec<Penalty>,
    /// The cores that have yet to get a variable for their excess, with their weights.
    waiting: Vec<(Vec<Assumption>, i128)>,
    /// Only penalties of at least this weight are assumed away.
    stratum: i128,
}

impl Objective {
    /// `None` if the numbers are too large.
    pub(super) fn new(sum: CostSum, store: &Store) -> Option<Self> {
        let mut penalties = Vec::with_capacity(sum.terms.len());
        for (coefficient, base) in sum.terms {
            let size = store.max(base).max(-store.min(base)).max(1);
            coefficient.abs().checked_mul(size.into()).filter(|&product| product < MAX_MAGNITUDE)?;
            let view = Affine { base, factor: coefficient.signum() as i64, shift: 0 };
            penalties.push(Penalty { view, weight: coefficient.abs() });
        }
        sort_by_key(&mut penalties, |penalty| -penalty.weight);
        let (scale, constant) = (sum.scale, sum.constant);
        (constant.abs() < MAX_MAGNITUDE).then_some(Self {
            scale,
            constant,
            penalties,
            waiting: Vec::new(),
            stratum: i128::MAX,
        })
    }

    /// The number of penalties.
    pub(super) fn len(&self) -> usize {
        self.penalties.len()
    }

    /// The least value of the right-hand side.
    fn least_total(&self, root: &Store) -> i128 {
        let penalties =
            self.penalties.iter().map(|penalty| penalty.weight * i128::from(root.min(penalty.view)));
        self.constant + penalties.chain(self.waiting.iter().map(|core| core.1)).sum::<i128>()
    }

    pub(super) fn least_cost(&self, root: &Store) -> i64 {
        crate::domain::saturate(-(-self.least_total(root)).div_euclid(self.scale))
    }

    fn is_open(penalty: &Penalty, root: &Store) -> bool {
        penalty.weight > 0 && !root.is_fixed(penalty.view)
    }

    /// That each penalty of the stratum takes its least value.
    pub(super) fn assumptions(&self, root: &Store) -> Vec<Assumption> {
        let is_assumed =
            |entry: &(usize, &Penalty)| entry.1.weight >= self.stratum && Self::is_open(entry.1, root);
        let assumed = self.penalties.iter().enumerate().filter(is_assumed);
        assumed
            .map(|(penalty, &Penalty { view, .. })| Assumption { penalty, view, most: root.min(view) })
            .collect()
    }

    /// Takes in the heaviest penalties that are left out, and all that weigh over half as much
    /// (Ansótegui, Bonet, Gabàs and Levy, "Improving SAT-based weighted MaxSAT solvers", 2012). Tells whether any were.
    pub(super) fn lower_stratum(&mut self, root: &Store) -> bool {
        let left_out = self
            .penalties
            .iter()
            .filter(|penalty| penalty.weight < self.stratum && Self::is_open(penalty, root));
        let heaviest = left_out.map(|penalty| penalty.weight).max();
        self.stratum = heaviest.unwrap_or(0) / 2 + 1;
        heaviest.is_some()
    }

    /// Moves the weight that the members of a core have in common to their excess.
    pub(super) fn relax(&mut self, core: Vec<Assumption>) {
        let weight = core.iter().map(|member| self.penalties[member.penalty].weight).min().unwrap_or(0);
        for member in &core {
            self.penalties[member.penalty].weight -= weight;
            self.constant += weight * i128::from(member.most);
        }
        self.waiting.push((core, weight));
    }

    pub(super) fn has_waiting_cores(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Gives each waiting core a variable for its excess, as a new penalty. The learner's root is at a fixpoint.
    /// Returns `false` if a sum would overflow.
    pub(super) fn add_excess_variables(&mut self, learner: &mut Learner) -> bool {
        let mut sums = Vec::with_capacity(self.waiting.len());
        for (core, weight) in std::mem::take(&mut self.waiting) {
            let root = learner.root_store();
            let total = |value: &dyn Fn(&Assumption) -> i64| {
                core.iter().map(|member| i128::from(value(member))).sum::<i128>()
            };
            let magnitude = total(&|member| root.max(member.view).abs().max(member.most.abs()));
            // The excess is up to twice this, and the propagator adds it, the members and the bound.
            if 4 * magnitude > MAX_VALUE.into() {
                return false;
            }
            let (assumed, most) =
                (total(&|member| member.most) as i64, total(&|member| root.max(member.view)) as i64);
            // If the members can no longer exceed what was assumed, there is no solution, and any domain will do.
            let excess = learner.add_variable(1, (most - assumed).max(1));
            let members = core.iter().map(|member| Term::new(member.view.factor, member.view.base));
            let terms: Vec<Term> = members.chain([Term::new(-1, excess)]).collect();
            sums.push(LongSum::new(&terms, Goal { bound: assumed, equal: false, guard: BoolVar::TRUE }));
            self.penalties.push(Penalty { view: Affine::of(excess), weight });
        }
        learner.space.add_propagators(sums);
        true
    }

    /// The bounds on the penalties that follow from costing less than `best_cost`, where they are news.
    pub(super) fn hardened(&self, root: &Store, best_cost: i64) -> Vec<Atom> {
        let gap = self.scale * (i128::from(best_cost) - 1) - self.least_total(root);
        if gap < 0 {
            return vec![Atom::FALSE];
        }
        let bound = |&Penalty { view, weight }: &Penalty| {
            let width = i128::from(root.max(view) - root.min(view));
            (weight * width > gap).then(|| view.at_most(root.min(view) + (gap / weight) as i64))
        };
        self.penalties.iter().filter_map(bound).collect()
    }
}
