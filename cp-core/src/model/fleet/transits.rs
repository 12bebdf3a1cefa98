//! A quantity that builds up along the arcs of a tour, in terms of which routes state their rules.

use super::Global;
use super::matrix::Matrix;
use crate::form::Form;
use crate::model::{Condition, Error, Expr, Lowering, Strength, all, exprs, global, le, ne};
use crate::view::{Affine, IntVar};

/// `leave[i] + steps[i][next[i]] <= reach[next[i]]` for each node `i` that is not its own successor.
/// The successors are declared as nodes.
pub(super) fn transits(
    next: &[IntVar],
    leave: Vec<Expr>,
    reach: Vec<Expr>,
    steps: Option<Matrix>,
) -> Condition {
    global("transits", vec![exprs(next), leave, reach], Transits(steps))
}

struct Transits(Option<Matrix>);

impl Transits {
    fn step(&self, from: usize, to: usize) -> i64 {
        self.0.as_ref().map_or(0, |steps| steps.at(from, to))
    }
}

impl Global for Transits {
    fn holds(&self, args: &[&[i64]]) -> bool {
        args[0].iter().map(|&to| to as usize).enumerate().all(|(from, to)| {
            from == to || args[2].get(to).is_some_and(|&reach| args[1][from] + self.step(from, to) <= reach)
        })
    }

    fn post(
        &self,
        lowering: &mut Lowering<'_>,
        args: &[Vec<Affine>],
        _: Option<Strength>,
    ) -> Result<(), Error> {
        let [next, leave, reach] = [0, 1, 2].map(|list| args[list].clone());
        lowering.add(Form::Transits {
            next,
            leave,
            reach,
            steps: self.0.as_ref().map(|steps| steps.cells.clone()),
        });
        Ok(())
    }

    fn decompose(&self, _: &mut Lowering<'_>, args: &[Vec<Affine>]) -> Result<Condition, Error> {
        let nodes = args[0].len();
        let arcs =
            (0..nodes).flat_map(|from| (0..nodes).filter(move |&to| to != from).map(move |to| (from, to)));
        Ok(all(arcs
            .map(|(from, to)| ne(args[0][from], to) | le(args[1][from] + self.step(from, to), args[2][to]))))
    }

    fn digest(&self) -> i64 {
        self.0.as_ref().map_or(0, Matrix::digest)
    }
}
