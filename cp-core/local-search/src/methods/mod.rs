//! For each kind of structure, the method that adapts its heuristic to the variables of a model.

pub(crate) mod routes;
pub(crate) mod rows;
pub(crate) mod schedule;

use std::rc::Rc;

use arcwise_structures::Structures;
use fastrand::Rng;

use crate::domain::Atom;
use crate::graph::Outline;
use crate::method::Method;
use crate::parts::PartSolver;
use crate::view::Affine;

/// What a method is to know beyond its structure.
pub struct Context {
    /// The remaining constraints, as recognition read them. It has the stop flag too.
    pub outline: Rc<Outline>,
    /// Atoms `x == v` to start from. They need neither be complete nor fit the constraints.
    pub hints: Vec<Atom>,
    pub rng: Rng,
    /// Whether runs and turns are so short that tests reach every path, and states check themselves.
    pub has_tiny_limits: bool,
    pub parts: Rc<dyn PartSolver>,
}

/// The method of each structure that has one.
pub fn methods(structures: &Structures<Affine>, context: &mut Context) -> Vec<Box<dyn Method>> {
    let mut methods = Vec::new();
    methods.extend(structures.fleets.iter().filter_map(|fleet| routes::method(fleet, context)));
    methods.extend(structures.schedules.iter().filter_map(|schedule| schedule::method(schedule, context)));
    methods.extend(structures.rows.iter().filter_map(|rows| rows::method(rows, context)));
    methods
}
