//! What the chosen modes spend, and choices of modes that stay within the budgets.

use fastrand::Rng;

use crate::layout::Layout;

#[derive(Clone, Default)]
pub(crate) struct Budgets {
    /// By budget, what is spent beyond it. It is negative while some is left.
    over: Vec<i64>,
}

impl Budgets {
    pub(crate) fn count(&mut self, layout: &Layout, modes: &[u32]) {
        self.over.clear();
        self.over.extend(layout.budgets.iter().map(|limit| -limit));
        for (task, &mode) in modes.iter().enumerate().take_while(|_| !layout.budgets.is_empty()) {
            self.add(layout, layout.way(task, mode), 1);
        }
    }

    #[inline]
    fn add(&mut self, layout: &Layout, way: usize, sign: i64) {
        layout.spending[way].iter().for_each(|&(budget, amount)| self.over[budget as usize] += sign * amount);
    }

    pub(crate) fn switch(&mut self, layout: &Layout, old: usize, new: usize) {
        self.add(layout, old, -1);
        self.add(layout, new, 1);
    }

    /// What is spent beyond the budgets, in all.
    pub(crate) fn excess(&self) -> f64 {
        self.over.iter().map(|&over| over.max(0) as f64).sum()
    }

    /// By how much the weighted excess would grow with a switch.
    #[inline]
    fn growth(&mut self, layout: &Layout, old: usize, new: usize, weights: &[f64]) -> f64 {
        let mut growth = 0.0;
        for (way, sign) in [(old, -1), (new, 1)] {
            for &(budget, amount) in &layout.spending[way] {
                let over = &mut self.over[budget as usize];
                let weight = weights.get(budget as usize).unwrap_or(&1.0);
                growth += weight * ((*over + sign * amount).max(0) - (*over).max(0)) as f64;
                *over += sign * amount;
            }
        }
        self.switch(layout, new, old);
        growth
    }

    /// Whether a switch from one way to another adds nothing to the excess.
    #[inline]
    pub(crate) fn allow(&mut self, layout: &Layout, old: usize, new: usize) -> bool {
        self.over.is_empty() || self.growth(layout, old, new, &[]) <= 0.0
    }

    /// Switches modes until the budgets hold, at most `switches` times and never that of `kept`. Of a sample of tasks,
    /// each switch takes the one that adds least to the sum of `burdens` for the excess that it removes. Where none
    /// removes any, the budgets that are exceeded gain weight. Returns the work done.
    pub(crate) fn repair(
        &mut self,
        layout: &Layout,
        modes: &mut [u32],
        burdens: &[f64],
        (kept, switches, sample): (usize, usize, usize),
        rng: &mut Rng,
    ) -> u64 {
        let (mut work, mut weights) = (0, Vec::new());
        for _ in 0..if layout.flexible.is_empty() { 0 } else { switches } {
            if self.over.iter().all(|&over| over <= 0) {
                break;
            }
            let mut best: Option<(f64, usize, usize)> = None;
            for _ in 0..sample {
                let task = layout.flexible[rng.usize(..layout.flexible.len())] as usize;
                let old = layout.way(task, modes[task]);
                for new in layout.ways_of(task).filter(|&new| new != old && task != kept) {
                    let (relief, burden) =
                        (-self.growth(layout, old, new, &weights), burdens[new] - burdens[old]);
                    let price = if burden > 0.0 { burden / relief } else { burden - relief * f64::EPSILON };
                    work += 15 + 6 * layout.spending[new].len() as u64;
                    if relief > 0.0 && best.is_none_or(|best| price < best.0) {
                        best = Some((price, task, new));
                    }
                }
            }
            if let Some((_, task, new)) = best {
                self.switch(layout, layout.way(task, modes[task]), new);
                modes[task] = (new - layout.way(task, 0)) as u32;
            } else {
                weights.resize(self.over.len(), 1.0);
                weights
                    .iter_mut()
                    .zip(&self.over)
                    .filter(|entry| *entry.1 > 0)
                    .for_each(|entry| *entry.0 += 0.5);
            }
            work += 2 * self.over.len() as u64;
        }
        work
    }
}

/// By way, an estimate of what it adds to the cost: its own cost, its share of the resources for its duration, and its
/// duration on a path.
pub(crate) fn burdens(layout: &Layout) -> Vec<f64> {
    let capacities: Vec<f64> =
        layout.resources.iter().map(|resource| resource.capacity.max().max(1) as f64).collect();
    let used = layout.users.iter().filter(|users| !users.is_empty()).count().max(1) as f64;
    let weight: f64 = layout.goals.iter().map(|goal| goal.weight.abs()).sum::<f64>().max(f64::EPSILON);
    // About the square root of the tasks lie on a critical path.
    let criticality = (layout.active.len().max(1) as f64).sqrt().recip();
    let burden = |(index, way): (usize, &crate::layout::Way)| {
        let share: f64 =
            layout.uses[index].iter().map(|own| own.demand as f64 / capacities[own.resource as usize]).sum();
        way.cost + weight * way.shortest as f64 * (share / used + criticality)
    };
    layout.ways.iter().enumerate().map(burden).collect()
}
