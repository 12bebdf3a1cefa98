//! A variable's jump value: the one, other than its own, with the least weighted violation of the sums that it is in
//! (Luteberget and Sartor, "Feasibility Jump", 2023). Totals that it is part of are followed; other functions are not.

use fastrand::Rng;

use crate::form::Comparison;
use crate::graph::{Function, Graph, State, Wake};
use crate::view::Affine;

/// How many totals deep a variable is followed, and the most breakpoints that are gathered.
const MAX_DEPTH: u32 = 2;
const MAX_BREAKPOINTS: usize = 512;

/// The penalty as a function of the step, which is linear between breakpoints but for single points.
#[derive(Default)]
pub(super) struct Jump {
    /// The slope left of all breakpoints.
    slope: f64,
    /// Each a step, what the slope rises by there, and a penalty for that step alone.
    breakpoints: Vec<(i64, f64, f64)>,
    /// Their steps and places, sorted.
    order: Vec<(i64, i64)>,
}

impl Jump {
    /// Adds the violation of `0 (relation) slack + rate * step`.
    fn add(&mut self, relation: Comparison, slack: f64, rate: f64, weight: f64) {
        let (root, rise) = (-slack / rate, weight * rate.abs());
        if relation == Comparison::NotEqual {
            if root.fract() == 0.0 {
                self.breakpoints.extend(
                    [(root - 1.0, 0.0), (root, weight), (root + 1.0, 0.0)]
                        .map(|(at, extra)| (at as i64, 0.0, extra)),
                );
            }
            return;
        }
        if relation == Comparison::Equal || rate > 0.0 {
            self.slope -= rise;
            self.breakpoints.push((root.ceil() as i64, rise, 0.0));
        }
        if relation == Comparison::Equal || rate < 0.0 {
            self.breakpoints.push((root.floor() as i64, rise, 0.0));
        }
    }

    /// Adds the sums on a variable that moves by `scale` for each step.
    fn gather(&mut self, graph: &Graph, state: &State, var: usize, scale: f64, depth: u32) {
        for &(position, wake) in graph.readers[var].iter().take(MAX_BREAKPOINTS) {
            let (node, weight) = (&graph.nodes[position as usize], state.weight(position as usize));
            let rate = match wake {
                _ if !matches!(node.function, Function::Sum { .. })
                    || state.read(Affine::of(node.guard)) == 0 =>
                {
                    continue;
                }
                _ if self.breakpoints.len() > MAX_BREAKPOINTS => return,
                Wake::Term(coefficient) => scale * coefficient as f64,
                _ if node.result.base.index() == var => -scale * node.result.factor as f64,
                _ => continue,
            };
            let sum = state.sum(position as usize) as f64;
            if node.claim.is_none() {
                self.add(node.relation, sum - state.read(node.result) as f64, rate, weight);
                continue;
            }
            let [min, max] = graph.range(node.result);
            self.add(Comparison::AtMost, sum - min as f64, rate, weight);
            if node.relation == Comparison::Equal {
                self.add(Comparison::AtMost, max as f64 - sum, -rate, weight);
            }
            if depth < MAX_DEPTH {
                self.gather(
                    graph,
                    state,
                    node.result.base.index(),
                    rate / node.result.factor as f64,
                    depth + 1,
                );
            }
        }
    }

    /// `None` if no sum is on the variable. Ties are broken at random.
    pub(super) fn value(
        &mut self,
        graph: &Graph,
        state: &mut State,
        var: usize,
        rng: &mut Rng,
    ) -> Option<i64> {
        self.slope = 0.0;
        self.breakpoints.clear();
        self.gather(graph, state, var, 1.0, 0);
        state.work +=
            4 * graph.readers[var].len().min(MAX_BREAKPOINTS) as u64 + 25 * self.breakpoints.len() as u64;
        self.breakpoints.first()?;
        let now = state.values[var];
        let [least, most] = graph.bounds[var].map(|bound| bound - now);
        self.breakpoints.extend([least, -1, 1, most, rng.i64(least..=most)].map(|step| (step, 0.0, 0.0)));
        self.order.clear();
        self.order.extend(self.breakpoints.iter().zip(0..).map(|(breakpoint, place)| (breakpoint.0, place)));
        self.order.sort_unstable();
        let (mut at, mut slope, mut penalty) = (least, self.slope, 0.0);
        let (mut best, mut lowest, mut ties) = (None, f64::INFINITY, 0);
        for group in self.order.chunk_by(|a, b| a.0 == b.0).take_while(|group| group[0].0 <= most) {
            let step = group[0].0;
            if step >= least {
                (at, penalty) = (step, penalty + slope * (step - at) as f64);
                let here =
                    penalty + group.iter().map(|entry| self.breakpoints[entry.1 as usize].2).sum::<f64>();
                if step != 0 && here <= lowest && graph.contains(var, now + step) {
                    ties = if here < lowest { 1 } else { ties + 1 };
                    (best, lowest) = (if rng.u32(..ties) == 0 { Some(now + step) } else { best }, here);
                }
            }
            slope += group.iter().map(|entry| self.breakpoints[entry.1 as usize].1).sum::<f64>();
        }
        best
    }
}
