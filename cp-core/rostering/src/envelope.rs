//! The convex envelope of a penalty, from which multipliers and prices are derived.

use arcwise_structures::rows::Penalty;

pub(crate) struct Envelope {
    /// Each total at which the slope rises, with the slope before it. A limit that cannot be passed is left out.
    knots: Vec<(f64, f64)>,
    last_slope: f64,
    /// The greatest rise of the slope at a knot that is no limit, or else the greatest magnitude of a slope.
    pub(crate) steepness: f64,
}

impl Envelope {
    pub(crate) fn new(penalty: &Penalty) -> Self {
        let mut hull: Vec<(i32, i64)> = Vec::new();
        for &knot in &penalty.knots {
            while matches!(hull[..], [.., a, b] if Penalty::bend(a, b, knot) <= 0) {
                hull.pop();
            }
            hull.push(knot);
        }
        let slope = |pair: &[(i32, i64)]| (pair[1].1 - pair[0].1) as f64 / f64::from(pair[1].0 - pair[0].0);
        let slopes: Vec<f64> = hull.windows(2).map(slope).collect();
        let rises = slopes.windows(2).map(|pair| pair[1] - pair[0]);
        let steepness = rises.reduce(f64::max).unwrap_or(slopes.first().map_or(0.0, |slope| slope.abs()));
        let before = [f64::NEG_INFINITY].into_iter().chain(slopes);
        let mut knots: Vec<(f64, f64)> = hull.iter().map(|knot| f64::from(knot.0)).zip(before).collect();
        let ([min, max], mut last_slope) = (penalty.limits(), f64::INFINITY);
        if min < max && max == penalty.most {
            last_slope = knots.pop().map_or(last_slope, |knot| knot.1);
        }
        if min < max && min == 0 {
            knots.remove(0);
        }
        Self { knots, last_slope, steepness }
    }

    /// The slope at `total` of the augmented Lagrangian
    /// `min over z of envelope(z) + multiplier * (total - z) + stiffness / 2 * (total - z)^2`.
    /// This is also the multiplier after a proximal step.
    #[inline]
    pub(crate) fn slope(&self, multiplier: f64, stiffness: f64, total: f64) -> f64 {
        let mut most = self.last_slope;
        for &(knot, before) in self.knots.iter().rev() {
            let slope = multiplier + stiffness * (total - knot);
            if slope >= before {
                return slope.min(most);
            }
            most = before;
        }
        most
    }

    /// By how much `total` exceeds the nearest total at which `multiplier` is a subgradient.
    pub(crate) fn excess(&self, multiplier: f64, total: f64) -> f64 {
        let first_steeper = self.knots.partition_point(|knot| knot.1 < multiplier);
        let is_past = first_steeper == self.knots.len() && multiplier > self.last_slope;
        let min = first_steeper.checked_sub(1).map_or(0.0, |before| self.knots[before].0);
        let is_level = self.knots.get(first_steeper).map_or(self.last_slope, |knot| knot.1) == multiplier;
        let max = match self.knots.get(first_steeper) {
            _ if !is_level && !is_past => min,
            Some(knot) => knot.0,
            None => f64::INFINITY,
        };
        total - total.clamp(min, max)
    }
}

/// The least of `penalty(z) - multiplier * z`.
pub(crate) fn conjugate(penalty: &Penalty, multiplier: f64) -> f64 {
    let values = penalty.knots.iter().map(|&(total, cost)| cost as f64 - multiplier * f64::from(total));
    values.fold(f64::INFINITY, f64::min)
}
