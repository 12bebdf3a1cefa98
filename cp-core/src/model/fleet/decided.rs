//! Spares a check the exact encodings of the fleets that it has already judged by their meaning.

use super::routes::place_of;
use crate::domain::Atom;
use crate::model::{Builder, Declarations};
use crate::propagation::Owner;
use crate::structures::Declaration;
use crate::structures::fleet::{Matrix, Part};
use crate::view::{Affine, View};

impl Builder {
    /// The declared parts that a search needs in order to complete `values` under the `undecided` statements, which
    /// are in ascending order. Adds to `given` the lengths of routes whose successors have values.
    pub(crate) fn undecided_parts(
        &self,
        values: &[Option<i64>],
        undecided: &[Owner],
        given: &mut Vec<Atom>,
    ) -> Declarations {
        let length = |own: usize, distances: &Matrix| {
            let next = self.declarations.parts().find_map(|part| match part {
                Declaration::Fleet(Part::Routes { id, next, .. }) if *id == own => Some(next),
                _ => None,
            })?;
            let place = |node: usize| place_of(node, distances.places() - 1);
            let leg = |(from, to): (usize, &Affine)| {
                Some(distances.at(place(from), place(values[to.base.index()]? as usize)))
            };
            next.iter().enumerate().map(leg).sum::<Option<i64>>()
        };
        let needed = self.declarations.0.iter().filter(|deferred| match &deferred.declaration {
            Declaration::Fleet(Part::Length { id, distances, total }) => {
                length(*id, distances).map(|length| given.push(total.equals(length))).is_none()
            }
            Declaration::Fleet(_) => undecided.binary_search(&deferred.owner).is_ok(),
            Declaration::Schedule(_) => true,
        });
        Declarations(needed.cloned().collect())
    }
}
