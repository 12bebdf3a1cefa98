//! The limits and the cost of a sum.

/// A piecewise linear function of a total, which need not be convex.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Penalty {
    /// Ascending totals with their costs; at least one. Totals before the first and after the last are forbidden.
    pub knots: Vec<(i32, i64)>,
    /// Ascending totals between the knots that are forbidden too.
    pub holes: Vec<i32>,
    /// No total is negative or larger than this.
    pub most: i32,
}

impl Penalty {
    /// The function through points of ascending totals. `None` if there are none.
    pub fn through(points: &[(i32, i64)], holes: Vec<i32>, most: i32) -> Option<Self> {
        let mut knots: Vec<(i32, i64)> = Vec::new();
        for &point in points {
            if let [.., a, b] = knots[..]
                && Self::bend(a, b, point) == 0
            {
                knots.pop();
            }
            knots.push(point);
        }
        (!knots.is_empty()).then_some(Self { knots, holes, most })
    }

    /// Positive if the slope rises at `b`, and negative if it falls.
    pub fn bend(a: (i32, i64), b: (i32, i64), c: (i32, i64)) -> i128 {
        (i128::from(c.1) - i128::from(b.1)) * i128::from(b.0 - a.0)
            - (i128::from(b.1) - i128::from(a.1)) * i128::from(c.0 - b.0)
    }

    /// The least and the greatest total that are allowed.
    #[inline]
    pub fn limits(&self) -> [i32; 2] {
        [self.knots[0].0, self.knots[self.knots.len() - 1].0]
    }

    /// Whether all totals are allowed.
    pub fn is_soft(&self) -> bool {
        self.limits() == [0, self.most] && self.holes.is_empty()
    }

    /// Whether all totals that are allowed cost the same.
    pub fn is_flat(&self) -> bool {
        self.knots.iter().all(|knot| knot.1 == self.knots[0].1)
    }

    /// How far a total is from the limits. A hole counts 1.
    #[inline]
    pub fn violation(&self, total: i32) -> i32 {
        let [min, max] = self.limits();
        (min - total).max(total - max).max(i32::from(self.holes.binary_search(&total).is_ok()))
    }

    /// The cost of the nearest total within the limits.
    #[inline]
    pub fn cost(&self, total: i32) -> i64 {
        let after = self.knots.partition_point(|knot| knot.0 < total);
        match (self.knots.get(after.wrapping_sub(1)), self.knots.get(after)) {
            (Some(a), Some(b)) if b.0 != total => {
                a.1 + (b.1 - a.1) / i64::from(b.0 - a.0) * i64::from(total - a.0)
            }
            (_, Some(knot)) | (Some(knot), None) => knot.1,
            (None, None) => 0,
        }
    }
}
