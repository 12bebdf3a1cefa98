//! Checks a plan by driving it at the times that it states, without the solver.

use arcwise::routing::{Tour, Visit};

use crate::day::{Day, Van};

/// The cost of the tours, one for each vehicle, or what is wrong with them.
pub fn cost(day: &Day, tours: &[Tour]) -> Result<i64, String> {
    let (mut visits, mut cost) = (vec![0; day.customers.len()], 0);
    for (number, (van, tour)) in
        (1..).zip(day.vans.iter().zip(tours)).filter(|entry| !entry.1.1.visits.is_empty())
    {
        let distance =
            drive(day, van, tour).map_err(|fault| format!("the route of vehicle {number} {fault}"))?;
        cost += van.fixed_cost + van.rate * distance;
        tour.visits.iter().for_each(|visit| visits[visit.stop] += 1);
    }
    for (place, visits) in day.customers.iter().map(|&place| &day.places[place]).zip(visits) {
        cost += match (visits, place.prize) {
            (1, _) => 0,
            (0, Some(prize)) => prize,
            _ => return Err(format!("place {} is served {visits} times", place.number)),
        };
    }
    Ok(cost)
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

/// The length of a tour.
fn drive(day: &Day, van: &Van, tour: &Tour) -> Result<i64, String> {
    let (depot, place_of) = (&day.places[van.depot], |visit: &Visit| &day.places[day.customers[visit.stop]]);
    require(tour.departure >= depot.ready + depot.service, || "starts too early".to_owned())?;
    let (mut at, mut time, mut distance) = (van.depot, tour.departure, 0);
    let mut go = |to: usize, time: i64| {
        let leg = day.distance(std::mem::replace(&mut at, to), to);
        distance += leg;
        time + leg
    };
    let trips: Vec<&[Visit]> = tour.visits.split_inclusive(|visit| visit.reload.is_some()).collect();
    require(trips.len() - 1 <= van.most_reloads * van.reload_depots.len(), || {
        "reloads too often".to_owned()
    })?;
    for trip in trips {
        let (leaves, mut load) = (time, trip.iter().map(|visit| place_of(visit).demand).sum::<i64>());
        let picks_up = trip.iter().map(|visit| place_of(visit).backhaul > 0 && place_of(visit).demand == 0);
        require(picks_up.clone().is_sorted() && picks_up.clone().next() == Some(false), || {
            "picks up too soon".to_owned()
        })?;
        require(load <= van.capacity, || "is overloaded".to_owned())?;
        for visit in trip {
            let (index, place) = (day.customers[visit.stop], place_of(visit));
            let is_in_time = visit.start >= go(index, time).max(place.ready)
                && place.due.is_none_or(|due| visit.start <= due);
            (time, load) = (visit.start + place.service, load - place.demand + place.backhaul);
            require(is_in_time && place.release <= leaves, || {
                format!("is not on time at place {}", place.number)
            })?;
            require(load <= van.capacity && visit.load == [load], || {
                format!("has a wrong load at place {}", place.number)
            })?;
            require(van.serves.get(index) != Some(&false), || {
                format!("may not serve place {}", place.number)
            })?;
            if let Some(reload) = &visit.reload {
                let is_valid =
                    van.reload_depots.contains(&reload.place) && reload.start >= go(reload.place, time);
                require(is_valid, || format!("cannot reload after place {}", place.number))?;
                time = reload.start;
            }
        }
    }
    let back = go(van.depot, time);
    require(depot.due.is_none_or(|due| back <= due), || "is back too late".to_owned())?;
    require(van.longest_shift.is_none_or(|most| back - tour.departure <= most), || {
        "takes too long".to_owned()
    })?;
    require(van.longest_distance.is_none_or(|most| distance <= most), || "is too long".to_owned())?;
    Ok(distance)
}
