//! Small constraints on the public API, each of which says what the wrapper needs to know of it.

use arcwise::propagator::{Conflict, Cost, Engine, Events, Progress, Propagation, Store, View, no_reason};
use arcwise::view::Affine;

pub trait Part: Clone + Send + Sync + 'static {
    const EVENTS: Events;
    const COST: Cost;
    /// The cost of a second stage, if it has one.
    const SECOND_COST: Option<Cost> = None;

    fn views(&self) -> Vec<Affine>;

    fn run<E: Engine>(&mut self, engine: &mut E) -> Propagation;

    fn second_stage<E: Engine>(&mut self, _: &mut E) -> Result<(), Conflict> {
        Ok(())
    }

    /// Whether it can come to have no use for a view.
    const DROPS_VIEWS: bool = false;

    fn is_done_with(&self, _: &Store, _position: usize) -> bool {
        false
    }
}

#[derive(Clone)]
pub struct Differ<X, Y>(pub X, pub Y);

impl<X: View, Y: View> Part for Differ<X, Y> {
    const EVENTS: Events = Events::FIX;
    const COST: Cost = Cost::Constant;

    fn views(&self) -> Vec<Affine> {
        vec![Affine::of(self.0), Affine::of(self.1)]
    }

    fn run<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        match (engine.value(self.0), engine.value(self.1)) {
            (Some(value), _) => engine.remove(self.1, value, no_reason)?,
            (_, Some(value)) => engine.remove(self.0, value, no_reason)?,
            _ => return Ok(Progress::Fixpoint),
        }
        Ok(Progress::Subsumed)
    }
}

/// The views add up to zero.
#[derive(Clone)]
pub struct ZeroSum(pub [Affine; 3]);

impl Part for ZeroSum {
    const EVENTS: Events = Events::BOUNDS;
    const COST: Cost = Cost::Constant;

    fn views(&self) -> Vec<Affine> {
        self.0.to_vec()
    }

    fn run<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let ranges = self.0.map(|x| (engine.min(x), engine.max(x)));
        let (least, most) = ranges.iter().fold((0, 0), |sum, range| (sum.0 + range.0, sum.1 + range.1));
        let mut met_a_hole = false;
        for (x, (min, max)) in self.0.into_iter().zip(ranges) {
            let wanted = (min.max(max - most), max.min(min - least));
            engine.set_bounds(x, wanted, no_reason, no_reason)?;
            met_a_hole |= (engine.min(x), engine.max(x)) != wanted;
        }
        Ok(match (met_a_hole, least == most) {
            (true, _) => Progress::NoFixpoint,
            (false, true) => Progress::Subsumed,
            (false, false) => Progress::Fixpoint,
        })
    }
}

/// All different: by value, then by Hall intervals in quadratic time.
#[derive(Clone)]
pub struct Distinct {
    views: Vec<Affine>,
    by_max: Vec<(i64, i64)>,
}

impl Distinct {
    pub fn new(views: Vec<Affine>) -> Self {
        Self { by_max: vec![(0, 0); views.len()], views }
    }
}

impl Part for Distinct {
    const EVENTS: Events = Events::BOUNDS;
    const COST: Cost = Cost::Linear;
    const SECOND_COST: Option<Cost> = Some(Cost::Quadratic);

    fn views(&self) -> Vec<Affine> {
        self.views.clone()
    }

    fn run<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let mut progress = Progress::Fixpoint;
        while let Some(position) = engine.next_changed() {
            let Some(value) = engine.value(self.views[position]) else { continue };
            for &other in self.views[..position].iter().chain(&self.views[position + 1..]) {
                if engine.contains(other, value) {
                    engine.remove(other, value, no_reason)?;
                    progress = Progress::NoFixpoint;
                }
            }
        }
        Ok(progress)
    }

    fn second_stage<E: Engine>(&mut self, engine: &mut E) -> Result<(), Conflict> {
        self.by_max
            .iter_mut()
            .zip(&self.views)
            .for_each(|(range, &x)| *range = (engine.max(x), engine.min(x)));
        self.by_max.sort_unstable();
        for &(_, first) in self.by_max.iter().filter(|range| range.0 != range.1) {
            for (inside, &(last, _)) in (1..).zip(self.by_max.iter().filter(|range| range.1 >= first)) {
                if inside > last - first + 1 {
                    return Err(engine.fail(no_reason));
                }
                for &x in self.views.iter().filter(|_| inside == last - first + 1) {
                    if engine.min(x) >= first && engine.max(x) > last {
                        engine.set_min(x, last + 1, no_reason)?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// The first view is the greatest of the others.
#[derive(Clone)]
pub struct Greatest(pub Vec<Affine>);

impl Part for Greatest {
    const EVENTS: Events = Events::BOUNDS;
    const COST: Cost = Cost::Linear;
    const DROPS_VIEWS: bool = true;

    fn views(&self) -> Vec<Affine> {
        self.0.clone()
    }

    fn run<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        let (result, list) = (self.0[0], &self.0[1..]);
        let hull = |(min, max): (i64, i64), &x: &Affine| (min.max(engine.min(x)), max.max(engine.max(x)));
        let bounds = list.iter().fold((i64::MIN, i64::MIN), hull);
        engine.set_bounds(result, bounds, no_reason, no_reason)?;
        list.iter().try_for_each(|&x| engine.set_max(x, engine.max(result), no_reason))?;
        Ok(Progress::NoFixpoint)
    }

    fn is_done_with(&self, store: &Store, position: usize) -> bool {
        position > 0 && store.max(self.0[position]) < store.min(self.0[0])
    }
}
