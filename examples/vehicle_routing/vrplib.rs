//! Reads VRPLIB, with the sections that PyVRP has added for mixed fleets, several depots, prizes, allowed vehicles,
//! backhauls, release times and reloads.

use crate::day::{Day, MOST_PLACES, Place, Unit, Van, coordinate};
use crate::sections::{Parsed, Sections, numbered};
use crate::support::cli::Result;
use crate::support::number::whole;
use crate::support::text::Line;

/// The collections with any of these have costs to three decimals. Other ones with time windows have tenths.
const FINE: [&str; 5] = [
    "VEHICLES_UNIT_DISTANCE_COST",
    "VEHICLES_FIXED_COST",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_DEPOT",
    "VEHICLES_ALLOWED_CLIENTS",
];

fn amount(word: &str) -> Parsed<i64> {
    whole(word).map(|amount| amount as i64)
}

fn count(word: &str) -> Parsed<usize> {
    numbered(word, MOST_PLACES).map(|index| index + 1)
}

pub fn read(lines: &[Line]) -> Result<Day> {
    let mut file = Sections::new(lines)?;
    let unit = if FINE.iter().any(|name| file.has(name)) {
        Unit::Thousandths
    } else if file.has("TIME_WINDOW") {
        Unit::Tenths
    } else {
        Unit::Whole
    };
    let size =
        file.key("DIMENSION", count)?.ok_or_else(|| file.missing("line `DIMENSION : number of places`"))?;
    let table = table(&mut file, size, unit)?;
    let mut places = places(&mut file, size, unit)?;
    let mut depots = Vec::new();
    file.list("DEPOT", |word| {
        depots.extend((word != "-1").then(|| numbered(word, size)).transpose()?);
        Ok(())
    })?;
    if depots.is_empty() {
        depots.push(0);
    }
    // A service time for all places is meant for the customers.
    depots.iter().for_each(|&depot| (places[depot].service, places[depot].prize) = (0, None));
    let customers: Vec<usize> = (0..size).filter(|place| !depots.contains(place)).collect();
    if customers.is_empty() {
        return Err(file.missing("customer"));
    }
    let mut day = Day { unit, places, table, customers, vans: Vec::new() };
    day.vans = vans(&mut file, &day, &depots)?;
    file.finish()?;
    let largest = day.vans.iter().map(|van| van.capacity).max().unwrap_or(0);
    let required =
        day.customers.iter().map(|&place| &day.places[place]).filter(|place| place.prize.is_none());
    if let Some(place) = required.into_iter().find(|place| place.demand.max(place.backhaul) > largest) {
        return Err(format!("the demand of place {} exceeds the capacity of {largest}", place.number).into());
    }
    Ok(day)
}

fn places(file: &mut Sections<'_>, size: usize, unit: Unit) -> Result<Vec<Place>> {
    let mut places: Vec<Place> = (1..=size).map(|number| Place { number, ..Place::default() }).collect();
    file.rows(("NODE_COORD", Some(2)), &mut places, |place, words| {
        (place.x, place.y) = (coordinate(words[0])?, coordinate(words[1])?);
        Ok(())
    })?;
    file.rows(("TIME_WINDOW", Some(2)), &mut places, |place, words| {
        let (ready, due) = (unit.read("a time", words[0])?, unit.read("a time", words[1])?);
        (place.ready, place.due) = (ready, Some(due));
        if ready <= due {
            Ok(())
        } else {
            Err(format!("the window ends at {} before it begins at {}", words[1], words[0]))
        }
    })?;
    let mut column = |name: &str, read: &dyn Fn(&str) -> Parsed<i64>, set: fn(&mut Place, i64)| {
        file.rows((name, Some(1)), &mut places, |place, words| read(words[0]).map(|value| set(place, value)))
    };
    column("DEMAND", &amount, |place, demand| place.demand = demand)?;
    column("LINEHAUL", &amount, |place, demand| place.demand = demand)?;
    column("BACKHAUL", &amount, |place, backhaul| place.backhaul = backhaul)?;
    column("SERVICE_TIME", &|word| unit.read("a time", word), |place, service| place.service = service)?;
    column("RELEASE_TIME", &|word| unit.read("a time", word), |place, release| place.release = release)?;
    column("PRIZE", &|word| unit.read("a prize", word), |place, prize| {
        place.prize = Some(prize).filter(|&prize| prize > 0)
    })?;
    Ok(places)
}

/// The distances if the file lists them.
fn table(file: &mut Sections<'_>, size: usize, unit: Unit) -> Result<Vec<Vec<i64>>> {
    let one_of = |names: &'static [&'static str]| {
        move |word: &str| {
            let name = names.iter().find(|name| name.eq_ignore_ascii_case(word));
            name.copied().ok_or_else(|| format!("expected {}, found {word:?}", names.join(" or ")))
        }
    };
    let kind = file.key("EDGE_WEIGHT_TYPE", one_of(&["EUC_2D", "EXPLICIT"]))?;
    let format = file.key(
        "EDGE_WEIGHT_FORMAT",
        one_of(&["FULL_MATRIX", "LOWER_ROW", "LOWER_DIAG_ROW", "UPPER_ROW", "FUNCTION"]),
    )?;
    let mut entries = Vec::new();
    let Some(heading) =
        file.list("EDGE_WEIGHT", |word| unit.read("a distance", word).map(|entry| entries.push(entry)))?
    else {
        return match kind {
            Some("EXPLICIT") => Err(file.missing("EDGE_WEIGHT_SECTION")),
            _ if !file.has("NODE_COORD") => Err(file.missing("NODE_COORD_SECTION")),
            _ => Ok(Vec::new()),
        };
    };
    let columns = |row: usize| match format {
        Some("LOWER_ROW") => 0..row,
        Some("LOWER_DIAG_ROW") => 0..row + 1,
        Some("UPPER_ROW") => row + 1..size,
        _ => 0..size,
    };
    let wanted: usize = (0..size).map(|row| columns(row).len()).sum();
    if entries.len() != wanted {
        return Err(
            heading.error(format!("expected {wanted} distances in this section, found {}", entries.len()))
        );
    }
    let (mut table, cells) =
        (vec![vec![0; size]; size], (0..size).flat_map(|row| columns(row).map(move |column| (row, column))));
    for ((row, column), entry) in cells.zip(entries) {
        table[row][column] = entry;
        if wanted < size * size {
            table[column][row] = entry;
        }
    }
    Ok(table)
}

fn vans(file: &mut Sections<'_>, day: &Day, depots: &[usize]) -> Result<Vec<Van>> {
    let (unit, size, customers) = (day.unit, day.places.len(), day.customers.len());
    let demand: i64 = day.places.iter().map(|place| place.demand + place.backhaul).sum();
    if demand > 0 && !file.has("CAPACITY") {
        return Err(file.missing("CAPACITY"));
    }
    let stated = file.key("VEHICLES", count)?;
    let van = Van { depot: depots[0], rate: 1, most_reloads: usize::MAX, ..Van::default() };
    let mut vans = vec![van; stated.unwrap_or(if file.has("CAPACITY") { customers } else { 1 })];
    let mut column = |name: &str, read: &dyn Fn(&str) -> Parsed<i64>, set: fn(&mut Van, i64)| {
        file.rows((name, Some(1)), &mut vans, |van, words| read(words[0]).map(|value| set(van, value)))
    };
    let depot = |word: &str| {
        let place = numbered(word, size)?;
        if depots.contains(&place) { Ok(place) } else { Err(format!("place {word} is not a depot")) }
    };
    let time = |word: &str| unit.read("a time", word);
    column("CAPACITY", &amount, |van, capacity| van.capacity = capacity)?;
    column("VEHICLES_DEPOT", &|word| depot(word).map(|depot| depot as i64), |van, depot| {
        van.depot = depot as usize
    })?;
    column("VEHICLES_FIXED_COST", &|word| unit.read("a cost", word), |van, cost| van.fixed_cost = cost)?;
    column("VEHICLES_UNIT_DISTANCE_COST", &amount, |van, rate| van.rate = rate)?;
    column("VEHICLES_MAX_DURATION", &time, |van, duration| van.longest_shift = Some(duration))?;
    // In CVRPLIB, this limit counts the service times too.
    column("DISTANCE", &time, |van, duration| van.longest_shift = Some(duration))?;
    column("VEHICLES_MAX_DISTANCE", &|word| unit.read("a distance", word), |van, most| {
        van.longest_distance = Some(most)
    })?;
    column("VEHICLES_MAX_RELOADS", &amount, |van, most| van.most_reloads = most as usize)?;
    file.rows(("VEHICLES_RELOAD_DEPOT", None), &mut vans, |van, words| {
        van.reload_depots = words.iter().map(|word| depot(word)).collect::<Parsed<_>>()?;
        match van.reload_depots.len() {
            2.. if van.most_reloads < usize::MAX => {
                Err("this example cannot limit the reloads at several depots".to_owned())
            }
            _ => Ok(()),
        }
    })?;
    file.rows(("VEHICLES_ALLOWED_CLIENTS", None), &mut vans, |van, words| {
        van.serves = vec![false; size];
        words.iter().try_for_each(|word| numbered(word, size).map(|place| van.serves[place] = true))
    })?;
    vans.iter_mut().for_each(|van| van.most_reloads = van.most_reloads.min(customers - 1));
    Ok(vans)
}
