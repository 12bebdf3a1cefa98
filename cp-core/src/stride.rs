//! Stride scheduling (Waldspurger and Weihl, 1995): rivals share work in proportion to weights that may change,
//! and the next turn goes to the one that is furthest behind its share.

#[derive(Default)]
pub(crate) struct Stride {
    /// By rival, the work that it is owed: its share of every turn so far, less its own turns.
    credits: Vec<f64>,
}

impl Stride {
    pub(crate) fn new(rivals: usize) -> Self {
        Self { credits: vec![0.0; rivals] }
    }

    /// The rival that is owed most, and of equals the first. `fee` gives the work that each must pay before it can
    /// start, or `None` if it is not ready.
    pub(crate) fn next(&self, fee: &dyn Fn(usize) -> Option<f64>) -> Option<usize> {
        let dues =
            self.credits.iter().enumerate().filter_map(|(rival, credit)| Some((rival, credit - fee(rival)?)));
        dues.min_by(|a, b| b.1.total_cmp(&a.1)).map(|due| due.0)
    }

    /// Books a turn. A rival that is not ready has weight 0, and so does not make up for the time afterwards.
    pub(crate) fn charge(&mut self, rival: usize, work: f64, weights: &[f64]) {
        let total: f64 = weights.iter().sum();
        for (credit, weight) in self.credits.iter_mut().zip(weights).filter(|entry| *entry.1 > 0.0) {
            *credit += work * weight / total;
        }
        self.credits[rival] -= work;
    }
}

#[cfg(test)]
mod tests {
    use super::Stride;

    #[test]
    fn turns_follow_the_weights_of_those_that_are_ready() {
        let (mut stride, mut turns) = (Stride::new(3), [0; 3]);
        for turn in 0..120 {
            let weights = [4.0, 2.0, if turn < 60 { 0.0 } else { 6.0 }];
            let rival = stride.next(&|rival| (weights[rival] > 0.0).then_some(0.0)).unwrap();
            stride.charge(rival, 1.0, &weights);
            turns[rival] += 1;
        }
        assert_eq!(turns, [60, 30, 30]);
    }
}
