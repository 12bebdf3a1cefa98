//! The open time of a calendar before a moment: a clock that stands still while the calendar is closed.

use super::{Directions, OnViews, opposite, post_propagator, shifted};
use crate::domain::{Domain, Events};
use crate::model::{self, Error, Lowering};
use crate::propagation::{Cost, Engine, Inequalities, Progress, Propagation, Propagator, Setup};
use crate::structures::schedule::Calendar;
use crate::view::{Affine, Constant, View};

/// A helper variable for the open time before each of the times.
pub(crate) fn open_times(
    lowering: &mut Lowering<'_>,
    times: &[Affine],
    calendar: &model::Calendar,
) -> Result<Vec<Affine>, Error> {
    let mut list = Vec::with_capacity(times.len());
    for &time in times {
        let store = &lowering.problem.store;
        let [least, most] = [store.min(time), store.max(time)].map(|bound| calendar.data().worked(bound));
        let worked = Affine::of(lowering.declare(&Domain::interval(least, most))?);
        post_propagator(lowering, OpenTime { time, worked, calendars: calendar.directions.clone() });
        list.push(worked);
    }
    Ok(list)
}

/// `worked` is the open time before `time`. Its domain lies between 0 and the calendar's total.
#[derive(Clone)]
struct OpenTime {
    time: Affine,
    worked: Affine,
    calendars: Directions,
}

/// The first time before which there is so much open time, if that is positive.
fn reached(calendar: &Calendar, worked: i64) -> Option<i64> {
    calendar.moment(worked - 1).map(|last| last + 1)
}

impl OpenTime {
    /// The calendar, the time and the open time before it, with time running in each direction.
    fn directions(&self) -> [(&Calendar, Affine, Affine); 2] {
        let [forward, backward] = &self.calendars;
        let left = shifted(opposite(self.worked), forward.total());
        [(forward, self.time, self.worked), (backward, opposite(self.time), left)]
    }
}

impl Propagator for OpenTime {
    fn attach(&mut self, setup: &mut Setup<'_>) {
        setup.watch_all(&[self.time, self.worked], Events::BOUNDS);
        setup.set_cost(Cost::Constant);
    }

    fn propagate<E: Engine>(&mut self, engine: &mut E) -> Propagation {
        for (calendar, time, worked) in self.directions() {
            if let Some(earliest) = reached(calendar, engine.min(worked)) {
                engine.set_min(time, earliest, |why| why.min_of(worked))?;
            }
            let least = calendar.worked(engine.min(time));
            engine.set_min(worked, least, |why| {
                reached(calendar, least).into_iter().for_each(|moment| why.push(time.at_least(moment)));
            })?;
        }
        Ok(Progress::NoFixpoint)
    }

    /// Within a stretch, the two differ by the closed time before it.
    fn inequalities(&self, out: &mut Inequalities<'_>) {
        let store = out.store;
        for (calendar, time, worked) in self.directions() {
            if let Some(&(_, to)) = calendar.stretches().get(calendar.stretch_from(store.min(time))) {
                let total = calendar.worked(to);
                let ways = [shifted(time, total - to), Affine::of(Constant(total))];
                out.at_least_one_of(worked, &mut ways.into_iter(), &mut std::iter::empty());
            }
            let least = store.min(worked);
            if let Some(earliest) = reached(calendar, least) {
                let opening = calendar.stretches()[calendar.stretch_from(earliest - 1)].0;
                let has_begun = worked.at_least(calendar.worked(opening) + 1);
                out.less_equal(shifted(worked, earliest - least), time, &[has_begun]);
            }
        }
    }
}

impl OnViews for OpenTime {
    fn for_each_view(&mut self, visit: &mut dyn FnMut(&mut Affine)) {
        [&mut self.time, &mut self.worked].into_iter().for_each(visit);
    }
}
