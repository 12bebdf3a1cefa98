//! The propagators that read a schedule's own data: calendars and setups by family.
//!
//! Each gives reasons and takes time in the number of stretches or families, whatever the unit of time. All have the
//! form `Opaque`, since no other stage reasons about them, but presolve and neighbourhoods can restate them.

mod changeovers;
mod open_time;
mod pausing;
mod task_on_calendar;
mod within;

use std::sync::Arc;

pub(super) use self::changeovers::{Changeover, Changeovers};
pub(super) use self::open_time::open_times;
pub(super) use self::pausing::{Member, PausingResource};
pub(super) use self::task_on_calendar::TaskOnCalendar;
pub(super) use self::within::TaskWithin;
use crate::form::Form;
use crate::model::Lowering;
use crate::propagation::{Compiler, Install, Propagator};
use crate::structures::schedule::{Calendar, TaskVars};
use crate::view::{Affine, Opposite};

/// A calendar as given and with time negated. A rule for lower bounds serves upper bounds on the second.
type Directions = [Arc<Calendar>; 2];

/// A propagator that is right for any views, constant and repeated ones too.
pub(super) trait OnViews: Propagator {
    fn for_each_view(&mut self, visit: &mut dyn FnMut(&mut Affine));
}

struct Restatable<P>(P);

impl<P: OnViews> Install for Restatable<P> {
    fn install(&self, compiler: &mut Compiler) {
        compiler.propagator(self.0.clone());
    }

    fn name(&self) -> &'static str {
        std::any::type_name::<P>()
    }

    fn restated(&self, visit: &mut dyn FnMut(&mut Affine)) -> Option<Arc<dyn Install>> {
        let mut propagator = self.0.clone();
        propagator.for_each_view(visit);
        Some(Arc::new(Self(propagator)))
    }
}

pub(super) fn post_propagator(lowering: &mut Lowering<'_>, mut propagator: impl OnViews) {
    let mut scope = Vec::new();
    propagator.for_each_view(&mut |x| scope.push(x.base));
    lowering.add(Form::Opaque { scope, propagator: Arc::new(Restatable(propagator)) });
}

fn opposite(x: Affine) -> Affine {
    Affine::of(Opposite(x))
}

fn shifted(x: Affine, by: i64) -> Affine {
    Affine { shift: x.shift + by, ..x }
}

/// A start and an end, with time running forward in direction 0 and backward in direction 1.
fn directed([start, end]: [Affine; 2], direction: usize) -> [Affine; 2] {
    if direction == 0 { [start, end] } else { [opposite(end), opposite(start)] }
}

fn visit_task(task: &mut TaskVars<Affine>, visit: &mut dyn FnMut(&mut Affine)) {
    [&mut task.start, &mut task.end, &mut task.duration, &mut task.present].into_iter().for_each(visit);
}
