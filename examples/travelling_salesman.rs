//! Finds the shortest round trip through fifteen European capitals, as the crow flies.
//!
//! `cargo run --release --example travelling_salesman`

use arcwise::model;

/// A name, and the latitude and longitude in degrees.
type City = (&'static str, f64, f64);

const CITIES: [City; 15] = [
    ("Amsterdam", 52.37, 4.90),
    ("Athens", 37.98, 23.73),
    ("Berlin", 52.52, 13.40),
    ("Bern", 46.95, 7.45),
    ("Budapest", 47.50, 19.04),
    ("Copenhagen", 55.68, 12.57),
    ("Dublin", 53.35, -6.26),
    ("Lisbon", 38.72, -9.14),
    ("London", 51.51, -0.13),
    ("Madrid", 40.42, -3.70),
    ("Paris", 48.86, 2.35),
    ("Prague", 50.08, 14.44),
    ("Rome", 41.90, 12.50),
    ("Vienna", 48.21, 16.37),
    ("Warsaw", 52.23, 21.01),
];

/// The great-circle distance, by the haversine formula.
fn kilometres(from: City, to: City) -> i64 {
    const EARTH_DIAMETER: f64 = 12_742.0;
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let narrowing = from.1.to_radians().cos() * to.1.to_radians().cos();
    let half_chord = (haversine(to.1 - from.1) + narrowing * haversine(to.2 - from.2)).sqrt();
    (EARTH_DIAMETER * half_chord.asin()).round() as i64
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let n = CITIES.len();
    let distance = CITIES.map(|from| CITIES.map(|to| kilometres(from, to)));

    let mut trip = model! {
        var next[n] in 0..n;
        circuit(next);

        let legs = [distance[city][next[city]] for city in 0..n];
        minimize sum(legs);
        // Try the nearest neighbour first, from the most remote city.
        branch(legs, largest, min);
    }?;

    let outcome = trip.search().progress_line().solve();
    let (best, length) = outcome.solution.zip(outcome.objective).ok_or("no round trip")?;
    println!("Shortest round trip: {length} km");
    let mut from = 0;
    for _ in 0..n {
        let to = usize::try_from(best.next[from])?;
        let leg = distance[from][to];
        let bar = "=".repeat(usize::try_from(leg / 50)?);
        println!("{:>10} -> {:<10} {leg:4} km {bar}", CITIES[from].0, CITIES[to].0);
        from = to;
    }
    Ok(())
}
