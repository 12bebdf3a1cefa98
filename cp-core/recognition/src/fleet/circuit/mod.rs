//! Infers fleets from circuits that were written by hand or flattened.
//!
//! [`find`] lists what may be the arcs of routes. A [`survey`] probes each arc for what it costs and which differences it
//! implies, which gives a [`network`]. [`depots`] splits that into vehicles, and [`bind`] states it as a fleet.

mod arcs;
mod bind;
mod depots;
mod dimensions;
mod find;
mod network;
mod survey;

use arcwise_structures::fleet::Bound;

use self::survey::Survey;
use crate::graph::Outline;
use crate::view::Affine;

/// Unless it `may_guess`, it looks only at what the model states to be a circuit.
pub(super) fn infer(outline: &Outline, may_guess: bool) -> Vec<Bound<Affine>> {
    let mut found = Vec::new();
    for mut survey in
        find::find_arcs(outline, may_guess).into_iter().filter_map(|arcs| Survey::new(outline, arcs))
    {
        while !survey.is_done() {
            if outline.should_stop() {
                return Vec::new();
            }
            survey.advance(outline);
        }
        let network = survey.into_network(outline);
        if network.arcs.circuit().is_some() || !network.dimensions.is_empty() {
            found.extend(bind::bind(outline, &network).map(|bound| (bound, network.has_cost())));
        }
    }
    let any_has_cost = found.iter().any(|entry| entry.1);
    for (bound, has_cost) in &mut found {
        bound.circuit.iter_mut().for_each(|circuit| circuit.is_searched = *has_cost == any_has_cost);
    }
    found.into_iter().map(|entry| entry.0).collect()
}
