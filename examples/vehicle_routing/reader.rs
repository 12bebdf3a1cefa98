//! Reads Solomon's format: a line with the number of vehicles and their capacity, then a line for each
//! place, the depot first, with its number, x, y, demand, ready time, due date and service time. The lines
//! of text around them are headings.
//!
//! Distances and times are held in tenths. A distance is Euclidean and cut off after one decimal, as is
//! usual for these files, and takes as long to travel.

use crate::support::cli::Result;
use crate::support::number::whole;
use crate::support::numbers::{numbers, words};
use crate::support::text::Line;

/// The model has a table of distances, which grows with the square of this.
const MOST_PLACES: usize = 3000;
/// With coordinates and times up to this, no route's length comes near the limits of the solver.
const LARGEST: f64 = 1e9;

pub struct Fleet {
    /// No more than there are customers.
    pub vehicles: usize,
    pub capacity: usize,
    /// The depot, then at least one customer.
    pub places: Vec<Place>,
    /// The distance from each place to each.
    pub travel: Vec<Vec<i64>>,
}

pub struct Place {
    /// What the file calls it.
    pub number: usize,
    pub x: f64,
    pub y: f64,
    pub demand: usize,
    /// Service starts from `ready` to `due`. For the depot, these are when vehicles may leave and must be back.
    pub ready: i64,
    pub due: i64,
    pub service: i64,
}

/// A number of tenths, as the file would have it.
pub fn decimal(tenths: i64) -> String {
    format!("{}.{}", tenths / 10, tenths % 10)
}

pub fn fleet(lines: &[Line]) -> Result<Fleet> {
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    // A row with a slip in it is still mostly numbers. One word is the name, even if that is a number.
    let is_data = |line: &&Line| {
        let (count, numeric) = (words(line).count(), words(line).filter(|word| is_number(word)).count());
        count > 1 && (2 * numeric > count || words(line).next().is_some_and(is_number))
    };
    let mut rows = lines.iter().filter(is_data);
    const SIZES: &str = "expected the number of vehicles, above 0, and their capacity";
    let sizes = rows.next().ok_or_else(|| lines[0].error(SIZES))?;
    let [vehicles @ 1..=usize::MAX, capacity] = numbers(sizes)?[..] else {
        return Err(sizes.error(SIZES));
    };

    let mut places: Vec<Place> = Vec::new();
    // From the depot on there are no headings, so that no customer can pass for one.
    let depot =
        rows.next().ok_or_else(|| sizes.error("expected the depot and the customers after this line"))?;
    let table = lines.iter().skip_while(|line| line.place != depot.place);
    for line in table.filter(|line| words(line).next().is_some_and(|word| word != "EOF")) {
        let place = place(line).map_err(|cause| line.error(cause))?;
        let fault = if places.len() == MOST_PLACES {
            format!("there are more than {MOST_PLACES} places")
        } else if places.iter().any(|other| other.number == place.number) {
            format!("there is already a place {}", place.number)
        } else if places.is_empty() && place.demand > 0 {
            "the first place is the depot, which has no demand".to_owned()
        } else if place.demand > capacity {
            format!("a demand of {} exceeds the capacity of {capacity}", place.demand)
        } else if place.ready > place.due {
            format!("the ready time {} is after the due date {}", decimal(place.ready), decimal(place.due))
        } else {
            places.push(place);
            continue;
        };
        return Err(line.error(fault));
    }
    if places.len() < 2 {
        return Err(depot.error("expected customers after the depot"));
    }
    let demand: usize = places.iter().map(|place| place.demand).sum();
    if demand.div_ceil(vehicles) > capacity {
        return Err(sizes.error(format!("these vehicles cannot carry the total demand of {demand}")));
    }

    let distance = |a: &Place, b: &Place| {
        let (dx, dy) = (10.0 * a.x - 10.0 * b.x, 10.0 * a.y - 10.0 * b.y);
        (dx * dx + dy * dy).sqrt() as i64
    };
    let travel = places.iter().map(|a| places.iter().map(|b| distance(a, b)).collect()).collect();
    Ok(Fleet { vehicles: vehicles.min(places.len() - 1), capacity, places, travel })
}

fn place(line: &Line) -> std::result::Result<Place, String> {
    let words: Vec<_> = words(line).collect();
    let [number, x, y, demand, ready, due, service] = words[..] else {
        let expected = "expected a number, x, y, demand, ready time, due date and service time";
        return Err(format!("{expected}, found {} fields", words.len()));
    };
    let real = |word: &str| word.parse::<f64>().ok().filter(|value| value.abs() <= LARGEST);
    let coordinate = |word: &str| {
        real(word).ok_or_else(|| format!("expected a coordinate within ±{LARGEST}, found {word:?}"))
    };
    let time = |word: &str| {
        let tenths = real(word).map(|time| 10.0 * time);
        let tenths = tenths.filter(|tenths| *tenths >= 0.0 && (tenths - tenths.round()).abs() < 1e-5);
        let expected =
            || format!("expected a time from 0 to {LARGEST} with at most one decimal, found {word:?}");
        tenths.map(|tenths| tenths.round() as i64).ok_or_else(expected)
    };
    Ok(Place {
        number: whole(number)?,
        x: coordinate(x)?,
        y: coordinate(y)?,
        demand: whole(demand)?,
        ready: time(ready)?,
        due: time(due)?,
        service: time(service)?,
    })
}
