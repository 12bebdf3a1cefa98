//! Checks a plan by driving it, without the solver.

use arcwise::Route;

use crate::reader::Fleet;

/// The length of all routes, or what is wrong with them.
pub fn distance(fleet: &Fleet, tours: &[Route]) -> Result<i64, String> {
    let mut served: Vec<_> = tours.iter().flat_map(|tour| tour.stops.iter().copied()).collect();
    served.sort_unstable();
    if tours.len() > fleet.vehicles || !served.into_iter().eq(1..fleet.places.len()) {
        return Err("the fleet does not serve each customer just once".to_owned());
    }
    let mut distance = 0;
    for (number, tour) in (1..).zip(tours) {
        if tour.stops.iter().map(|&stop| fleet.places[stop].demand).sum::<usize>() > fleet.capacity {
            return Err(format!("route {number} is overloaded"));
        }
        let (mut at, mut time) = (0, fleet.places[0].ready);
        for &next in tour.stops.iter().chain(&[0]) {
            let (leg, place) = (fleet.travel[at][next], &fleet.places[next]);
            time = place.ready.max(time + fleet.places[at].service + leg);
            if time > place.due {
                return Err(format!("route {number} is late at place {}", place.number));
            }
            (at, distance) = (next, distance + leg);
        }
    }
    Ok(distance)
}
