//! Reads Solomon's format: a line with the number of vehicles and their capacity, then a line for each
//! place, the depot first, with its number, x, y, demand, ready time, due date and service time. The lines
//! of text around them are headings.
//!
//! A distance is Euclidean and cut off after one decimal, as is usual for these files.

use std::collections::HashSet;

use crate::day::{Day, MOST_PLACES, Place, Unit, Van, coordinate};
use crate::support::cli::Result;
use crate::support::number::whole;
use crate::support::numbers::{numbers, words};
use crate::support::taken::TakenFor;
use crate::support::text::Line;

const UNIT: Unit = Unit::Tenths;

pub fn read(lines: &[Line]) -> Result<Day> {
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    // A row with a slip in it is still mostly numbers. One word is the name, even if that is a number.
    let is_data = |line: &&Line| {
        let (count, numeric) = (words(line).count(), words(line).filter(|word| is_number(word)).count());
        count > 1 && (2 * numeric > count || words(line).next().is_some_and(is_number))
    };
    // What stands above the heading of the vehicles is a title, whatever numbers it has.
    let heading = lines.iter().position(|line| words(line).map(str::to_uppercase).eq(["NUMBER", "CAPACITY"]));
    let mut rows = lines[heading.unwrap_or(0)..].iter().filter(is_data);
    const SIZES: &str = "expected the number of vehicles, above 0, and their capacity";
    let sizes = rows.next().ok_or_else(|| lines[0].error(SIZES))?;
    let [vehicles @ 1..=usize::MAX, capacity] =
        numbers(sizes).taken_for("the number of vehicles and their capacity")?[..]
    else {
        return Err(sizes.error(SIZES));
    };
    let capacity = capacity as i64;

    let (mut places, mut known) = (Vec::<Place>::new(), HashSet::new());
    // From the depot on there are no headings, so that no customer can pass for one.
    let depot =
        rows.next().ok_or_else(|| sizes.error("expected the depot and the customers after this line"))?;
    let table =
        lines.iter().skip_while(|line| line.place != depot.place).filter(|line| words(line).next().is_some());
    for line in table.take_while(|line| words(line).next() != Some("EOF")) {
        let place = place(line).map_err(|cause| line.error(cause)).taken_for(if places.is_empty() {
            "the depot"
        } else {
            "a customer"
        })?;
        let fault = if places.len() == MOST_PLACES {
            format!("there are more than {MOST_PLACES} places")
        } else if !known.insert(place.number) {
            format!("there is already a place {}", place.number)
        } else if places.is_empty() && place.demand > 0 {
            "the first place is the depot, which has no demand".to_owned()
        } else if place.demand > capacity {
            format!("a demand of {} exceeds the capacity of {capacity}", place.demand)
        } else if let Some(due) = place.due.filter(|&due| place.ready > due) {
            format!("the ready time {} is after the due date {}", UNIT.show(place.ready), UNIT.show(due))
        } else {
            places.push(place);
            continue;
        };
        return Err(line.error(fault));
    }
    if places.len() < 2 {
        return Err(depot.error("expected customers after the depot"));
    }
    let (demand, vehicles) =
        (places.iter().map(|place| place.demand).sum::<i64>(), vehicles.min(places.len() - 1));
    if demand > vehicles as i64 * capacity {
        return Err(sizes.error(format!("these vehicles cannot carry the total demand of {demand}")));
    }
    let vans = vec![Van { capacity, rate: 1, ..Van::default() }; vehicles];
    Ok(Day { unit: UNIT, customers: (1..places.len()).collect(), places, table: Vec::new(), vans })
}

fn place(line: &Line) -> std::result::Result<Place, String> {
    let words: Vec<_> = words(line).collect();
    let [number, x, y, demand, ready, due, service] = words[..] else {
        let expected = "expected a number, x, y, demand, ready time, due date and service time";
        return Err(format!("{expected}, found {} fields", words.len()));
    };
    Ok(Place {
        number: whole(number)?,
        x: coordinate(x)?,
        y: coordinate(y)?,
        demand: whole(demand)? as i64,
        ready: UNIT.read("a time", ready)?,
        due: Some(UNIT.read("a time", due)?),
        service: UNIT.read("a time", service)?,
        ..Place::default()
    })
}
