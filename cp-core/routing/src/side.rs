//! Constraints and costs that a fleet's data cannot express.

use crate::route::Itinerary;

/// Which quantities of a fleet the side constraints read.
#[derive(Clone, Debug, Default)]
pub struct Interest {
    /// By stop: whether they read anything of it, and whether they read its start.
    pub stops: Vec<bool>,
    pub starts: Vec<bool>,
    /// Whether they read anything that any stop can change, such as a length or the successors.
    pub routes: bool,
    /// Whether they read any time at all, and any duration.
    pub times: bool,
    pub durations: bool,
    /// Whether [`Score::cost`] can change, and whether it is the whole objective rather than an addition to the
    /// fleet's own costs, which are then only a guide.
    pub has_cost: bool,
    pub has_whole_cost: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    pub cost: f64,
    /// The weighted sum of the violations. It is exactly 0 if there is none.
    pub violation: f64,
}

/// An incremental evaluator of side constraints. A stop keeps its last values until it is told of again.
pub trait Side {
    fn interest(&self) -> Interest;

    /// Takes in what a vehicle does.
    fn set_itinerary(&mut self, itinerary: &Itinerary);

    fn leave_out(&mut self, stop: usize);

    /// Brings everything up to date with what it has taken in.
    fn score(&mut self) -> Score;

    /// Remembers its state, of which it has just given the score. Only one such state is remembered.
    fn save(&mut self);

    /// Returns to the state that was saved.
    fn restore(&mut self);

    /// Makes its state, of which it has just given the score, the one that [`revert`](Self::revert) returns to.
    fn commit(&mut self);

    fn revert(&mut self);

    /// Lists the nodes of the fleet that some violated constraint reads, as of the last commit.
    fn conflicts(&mut self, nodes: &mut Vec<usize>);

    /// Gives more weight to the constraints that are violated as of the last commit.
    fn raise_weights(&mut self);

    /// Takes the values of the variables that are not the fleet's from a solution of the model.
    fn adopt(&mut self, solution: &[i64]);

    /// Its work since this was last called.
    fn take_work(&mut self) -> u64;
}
