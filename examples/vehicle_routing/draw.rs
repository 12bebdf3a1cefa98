//! Draws the routes on a map, with north up and the depot as a black square.

use arcwise::Route;
use svg::node::element::{Circle, Polygon, Title};

use crate::reader::{Fleet, Place, decimal};
use crate::support::picture::{Picture, block, colour, text};

const SIDE: f64 = 760.0;
const MARGIN: f64 = 45.0;

pub fn map(fleet: &Fleet, tours: &[Route], title: &str) -> Picture {
    let range = |of: fn(&Place) -> f64| {
        fleet.places.iter().map(of).fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)))
    };
    let ((west, east), (south, north)) = (range(|place| place.x), range(|place| place.y));
    // All places may lie at one point.
    let scale = SIDE / (east - west).max(north - south).max(0.1);
    let at = |place: &Place| (MARGIN + scale * (place.x - west), MARGIN + scale * (north - place.y));
    let size = |span: f64| 2.0 * MARGIN + scale * span;

    let mut picture = Picture::new(size(east - west), size(north - south), title);
    for (index, tour) in tours.iter().enumerate() {
        let corners = [0].iter().chain(&tour.stops).map(|&stop| at(&fleet.places[stop]));
        let points: Vec<_> = corners.map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let line = Polygon::new().set("points", points.join(" ")).set("fill", "none");
        picture.add(line.set("stroke", colour(index)).set("stroke-width", 2));
        for place in tour.stops.iter().map(|&stop| &fleet.places[stop]) {
            let (x, y) = at(place);
            let tip =
                format!("demand {}, from {} to {}", place.demand, decimal(place.ready), decimal(place.due));
            let dot = Circle::new().set("cx", x).set("cy", y).set("r", 5).set("fill", colour(index));
            picture.add(dot.add(Title::new(tip)));
            picture.add(text(x + 7.0, y - 7.0, &place.number.to_string()));
        }
    }
    let (x, y) = at(&fleet.places[0]);
    picture.add(block([x - 7.0, y - 7.0, 14.0, 14.0], "black", "depot"));
    picture
}
