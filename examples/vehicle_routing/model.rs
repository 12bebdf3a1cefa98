//! The tours of a day's vehicles, at the least cost of distance, vehicles and prizes missed.

use arcwise::routing::{Fleet, Stop, Vehicle};

use crate::day::{Day, Place, Van};

/// Above so many places, computing a distance is quicker than reading it from a table that the cache cannot hold.
const MOST_TABULATED: usize = 3000;

arcwise::model! {
    pub model Plan(day: &Day, fleet: &Fleet) {
        var tours: tours(fleet);
        for (v, van) in day.vans.iter().enumerate().filter(|(_, van)| !van.serves.is_empty()) {
            for (s, &place) in day.customers.iter().enumerate() {
                if !van.serves[place] { tours.stop(s).vehicle != v; }
            }
        }
        let prizes = Vec::from_iter(day.customers.iter().map(|&place| day.places[place].prize.unwrap_or(0)));
        minimize sum(van.rate * tours.vehicle(v).length + van.fixed_cost * tours.vehicle(v).is_used
                     for (v, van) in day.vans.iter().enumerate())
            + sum(prize * !tours.stop(s).is_visited for (s, &prize) in prizes.iter().enumerate());
    }
}

pub fn fleet(day: &Day) -> Fleet {
    let (size, unit) = (day.places.len(), day.unit);
    let mut is_customer = vec![false; size];
    day.customers.iter().for_each(|&place| is_customer[place] = true);
    let picks_up: Vec<bool> =
        day.places.iter().map(|place| place.backhaul > 0 && place.demand == 0).collect();
    // Backhauls come last, and never first, because no road leads to them from a depot, or from them to a delivery.
    let has_road = move |from: usize, to: usize| {
        if picks_up[to] { is_customer[from] } else { !(picks_up[from] && is_customer[to]) }
    };
    let roads = if size > MOST_TABULATED && day.table.is_empty() {
        let places = day.places.clone();
        Fleet::from_fn(size, move |from, to| {
            has_road(from, to).then(|| unit.between(&places[from], &places[to]))
        })
    } else {
        let has_road = &has_road;
        Fleet::new(
            (0..size).map(|from| (0..size).map(move |to| has_road(from, to).then(|| day.distance(from, to)))),
        )
    };
    roads
        .vehicles(day.vans.iter().map(|van| vehicle(day, van)))
        .stops(day.customers.iter().map(|&place| stop(place, &day.places[place])))
}

fn vehicle(day: &Day, van: &Van) -> Vehicle {
    let (depot, opens) =
        (&day.places[van.depot], day.places[van.depot].ready + day.places[van.depot].service);
    let mut vehicle = Vehicle::starting_at(van.depot).ending_at(van.depot).capacity([van.capacity]);
    vehicle = match depot.due {
        Some(due) => vehicle.shift(opens..=due),
        None => vehicle.shift(opens..),
    };
    vehicle = van.longest_shift.into_iter().fold(vehicle, Vehicle::longest_shift);
    vehicle = van.longest_distance.into_iter().fold(vehicle, Vehicle::longest_distance);
    van.reload_depots.iter().fold(vehicle, |vehicle, &depot| vehicle.reloads_at(depot, van.most_reloads, 0))
}

fn stop(index: usize, place: &Place) -> Stop {
    let mut stop = Stop::at(index).delivery([place.demand]).pickup([place.backhaul]).service(place.service);
    if let Some(due) = place.due {
        stop = stop.window(place.ready..=due);
    }
    if place.release > 0 {
        stop = stop.release(place.release);
    }
    if place.prize.is_some() { stop.optional() } else { stop }
}
