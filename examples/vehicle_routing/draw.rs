//! Draws the routes on a map, with north up and each depot as a black square.

use arcwise::routing::{Tour, Visit};
use svg::node::element::{Circle, Polygon, Title};

use crate::day::{Day, Place};
use crate::support::picture::{Picture, block, colour, text};

const SIDE: f64 = 760.0;
const MARGIN: f64 = 45.0;

/// With more places than this, their numbers would hide the routes.
const MOST_LABELLED: usize = 200;

pub fn map(day: &Day, tours: &[Tour], title: &str) -> Picture {
    let range = |of: fn(&Place) -> f64| {
        day.places.iter().map(of).fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)))
    };
    let ((west, east), (south, north)) = (range(|place| place.x), range(|place| place.y));
    // All places may lie at one point.
    let scale = SIDE / (east - west).max(north - south).max(0.1);
    let at = |place: usize| {
        (MARGIN + scale * (day.places[place].x - west), MARGIN + scale * (north - day.places[place].y))
    };
    let size = |span: f64| 2.0 * MARGIN + scale * span;

    let mut picture = Picture::new(size(east - west), size(north - south), title);
    let mut colours = vec!["lightgray".to_owned(); day.places.len()];
    for (index, (van, tour)) in
        day.vans.iter().zip(tours).filter(|entry| !entry.1.visits.is_empty()).enumerate()
    {
        let places = |visit: &Visit| {
            [day.customers[visit.stop]].into_iter().chain(visit.reload.as_ref().map(|reload| reload.place))
        };
        let corners = [van.depot].into_iter().chain(tour.visits.iter().flat_map(places));
        let points: Vec<_> = corners.map(at).map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let line = Polygon::new().set("points", points.join(" ")).set("fill", "none");
        picture.add(line.set("stroke", colour(index)).set("stroke-width", 2));
        tour.visits.iter().for_each(|visit| colours[day.customers[visit.stop]] = colour(index));
    }
    let is_labelled = day.places.len() <= MOST_LABELLED;
    for (index, (place, colour)) in day.places.iter().zip(colours).enumerate() {
        let (x, y) = at(index);
        if day.customers.binary_search(&index).is_err() {
            picture.add(block([x - 7.0, y - 7.0, 14.0, 14.0], "black", "depot"));
            continue;
        }
        let window =
            place.due.map(|due| format!(", from {} to {}", day.unit.show(place.ready), day.unit.show(due)));
        let tip = format!("place {}: demand {}{}", place.number, place.demand, window.unwrap_or_default());
        let dot = Circle::new().set("cx", x).set("cy", y).set("r", if is_labelled { 5 } else { 2 });
        picture.add(dot.set("fill", colour).add(Title::new(tip)));
        if is_labelled {
            picture.add(text(x + 7.0, y - 7.0, &place.number.to_string()));
        }
    }
    picture
}
