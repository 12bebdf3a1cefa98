//! Makes a propagator of a part, with one technique left out. Which one is in the type.

use arcwise::propagator::{Cost, Engine, Events, Progress, Propagation, Propagator, Setup, Watch};

use crate::parts::Part;

pub const NOTHING: u8 = 0;
pub const EVENTS: u8 = 1;
pub const FIXPOINTS: u8 = 2;
pub const SUBSUMPTION: u8 = 3;
pub const PRIORITIES: u8 = 4;
pub const STAGING: u8 = 5;
pub const DYNAMIC_WATCHES: u8 = 6;

#[derive(Clone)]
pub struct Without<const OFF: u8, P> {
    part: P,
    /// The watches that have not been paused on this path come first.
    watches: Vec<(usize, Watch)>,
    live: arcwise::propagator::Rev<usize>,
}

impl<const OFF: u8, P: Part> Without<OFF, P> {
    pub fn new(part: P) -> Self {
        Self { part, watches: Vec::new(), live: Default::default() }
    }

    fn cost(cost: Cost) -> Cost {
        if OFF == PRIORITIES { Cost::Linear } else { cost }
    }

    fn drop_watches<E: Engine>(&mut self, engine: &mut E) {
        for index in (0..engine.get(self.live)).rev() {
            let ((position, watch), last) = (self.watches[index], engine.get(self.live) - 1);
            if self.part.is_done_with(engine, position) {
                engine.pause(watch);
                engine.set(self.live, last);
                self.watches.swap(index, last);
            }
        }
    }
}

impl<const OFF: u8, P: Part> Propagator for Without<OFF, P> {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        let events = if OFF == EVENTS { Events::ANY } else { P::EVENTS };
        for (position, x) in self.part.views().into_iter().enumerate() {
            let wants_tags = P::SECOND_COST.is_some();
            let watch =
                if wants_tags { setup.watch_tagged(x, events, position) } else { setup.watch(x, events) };
            self.watches.push((position, watch));
        }
        self.live = setup.reversible(self.watches.len());
        setup.set_cost(Self::cost(P::SECOND_COST.filter(|_| OFF == STAGING).unwrap_or(P::COST)));
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        if P::SECOND_COST.is_some() && engine.in_second_stage() {
            return self.part.second_stage(engine).map(|()| Progress::NoFixpoint);
        }
        let progress = self.part.run(engine)?;
        if P::DROPS_VIEWS && OFF != DYNAMIC_WATCHES {
            self.drop_watches(engine);
        }
        Ok(match (progress, P::SECOND_COST) {
            (_, Some(_)) if OFF == STAGING => {
                self.part.second_stage(engine).map(|()| Progress::NoFixpoint)?
            }
            (Progress::Fixpoint, Some(cost)) => Progress::Defer(Self::cost(cost)),
            (Progress::Fixpoint, None) if OFF == FIXPOINTS => Progress::NoFixpoint,
            (Progress::Subsumed, _) if OFF == SUBSUMPTION => Progress::Fixpoint,
            _ => progress,
        })
    }
}
