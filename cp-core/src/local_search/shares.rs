//! Shares work among rivals by what each has earned lately.

/// What a rival that always earns gets, for each unit of one that never does.
const MAX_FAVOUR: f64 = 12.0;

pub(super) struct Shares {
    /// For each rival, its work so far, each part divided by its weight at the time. The least goes next.
    passes: Vec<f64>,
    /// For each, from 0 to 1.
    earnings: Vec<f64>,
}

impl Shares {
    pub(super) fn new(rivals: usize) -> Self {
        Self { passes: vec![0.0; rivals], earnings: vec![0.0; rivals] }
    }

    /// The rival that is furthest behind its share. One that was not ready does not make up for the time.
    pub(super) fn next(&mut self, is_ready: &dyn Fn(usize) -> bool) -> Option<usize> {
        let ready = (0..self.passes.len()).filter(|&rival| is_ready(rival));
        let next = ready.min_by(|&a, &b| self.passes[a].total_cmp(&self.passes[b]))?;
        let now = self.passes[next];
        self.passes.iter_mut().for_each(|pass| *pass = pass.max(now));
        Some(next)
    }

    /// Earnings fade only as others earn, so the last to earn stays in favour.
    pub(super) fn charge(&mut self, rival: usize, work: u64, has_earned: bool) {
        if has_earned {
            self.earnings.iter_mut().for_each(|earnings| *earnings *= 0.7);
            self.earnings[rival] += 0.3;
        }
        self.passes[rival] += work as f64 / (1.0 + (MAX_FAVOUR - 1.0) * self.earnings[rival]);
    }
}
