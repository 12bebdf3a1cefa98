//! The temperature of simulated annealing when the time limit is not known: runs that grow ever longer.

use fastrand::Rng;

/// Each run is so much longer than the last, so the last whole run has had a good part of the time.
const GROWTH: f64 = 1.5;

pub(super) struct Cooling {
    /// The first and last temperature of a run.
    range: (f64, f64),
    /// The steps of this run.
    length: f64,
    temperature: f64,
    /// What a step multiplies the temperature by.
    factor: f64,
}

impl Cooling {
    pub(super) fn new(first: f64, last: f64, length: usize) -> Self {
        let mut cooling = Self { range: (first, last), length: length as f64, temperature: 0.0, factor: 0.0 };
        cooling.start_run();
        cooling
    }

    fn start_run(&mut self) {
        self.temperature = self.range.0;
        self.factor = (self.range.1 / self.range.0).powf(1.0 / self.length.max(1.0));
    }

    /// Cools by one step. Tells whether that has ended a run, and begun the next.
    pub(super) fn step(&mut self) -> bool {
        self.temperature *= self.factor;
        let has_ended = self.temperature <= self.range.1;
        if has_ended {
            self.length *= GROWTH;
            self.start_run();
        }
        has_ended
    }

    /// By how much the next move may be worse and still be taken.
    pub(super) fn tolerance(&self, rng: &mut Rng) -> f64 {
        -self.temperature * (1.0 - rng.f64()).ln()
    }
}
