//! The weights by which the methods of a local search share its work: what each has earned lately.

/// What a rival that always earns gets, for each unit of one that never does.
const MAX_FAVOUR: f64 = 12.0;

/// The part of all earnings that passes to the rival that finds a solution.
const TRANSFER: f64 = 0.3;

/// By rival, from 0 to 1. Earnings fade only as others earn, so the last to earn stays in favour.
#[derive(Default)]
pub(super) struct Earnings(Vec<f64>);

impl Earnings {
    pub(super) fn new(rivals: usize) -> Self {
        Self(vec![0.0; rivals])
    }

    pub(super) fn reward(&mut self, rival: usize) {
        self.0.iter_mut().for_each(|earnings| *earnings *= 1.0 - TRANSFER);
        self.0[rival] += TRANSFER;
    }

    pub(super) fn weight(&self, rival: usize) -> f64 {
        1.0 + (MAX_FAVOUR - 1.0) * self.0[rival]
    }
}
