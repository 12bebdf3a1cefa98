//! Routes under a capacity and time windows.

use crate::reader::Fleet;

arcwise::model! {
    /// The route of each vehicle, and when service starts at each place.
    pub model Plan(fleet: &Fleet) {
        let places = &fleet.places;
        var tours: routes(fleet.vehicles, places.len());
        var start[place in places] in place.ready..=place.due;

        route_loads(tours, [place.demand for place in places], fleet.capacity);
        route_times(tours, start, [place.service for place in places], &fleet.travel, places[0].ready);
        minimize route_length(tours, &fleet.travel);
    }
}
