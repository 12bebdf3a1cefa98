//! The value stage of `all_different_except`.

use crate::domain::Events;
use crate::propagation::{Cost, Engine, Progress, Propagation, Propagator, Setup};
use crate::view::Affine;

#[derive(Clone)]
pub struct ByValueExcept {
    pub views: Vec<Affine>,
    pub except: i64,
}

impl Propagator for ByValueExcept {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.set_cost(Cost::Constant);
        for (position, &x) in self.views.iter().enumerate() {
            setup.watch_tagged(x, Events::FIX, position);
        }
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        while let Some(position) = engine.next_changed() {
            let fixed = self.views[position];
            let Some(value) = engine.value(fixed).filter(|&value| value != self.except) else { continue };
            for &other in self.views[..position].iter().chain(&self.views[position + 1..]) {
                engine.remove(other, value, |why| why.value_of(fixed))?;
            }
            if engine.should_stop() {
                break;
            }
        }
        Ok(Progress::NoFixpoint)
    }
}
