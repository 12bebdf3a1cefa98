//! Colours South America with as few colours as possible, so that neighbours differ.
//!
//! `cargo run --example map_colouring`

use arcwise::model;

const COLOURS: [&str; 6] = ["red", "green", "blue", "yellow", "purple", "orange"];

/// Each country, with its neighbours further down the list.
const MAP: [(&str, &[&str]); 13] = [
    ("Argentina", &["Bolivia", "Brazil", "Chile", "Paraguay", "Uruguay"]),
    ("Bolivia", &["Brazil", "Chile", "Paraguay", "Peru"]),
    (
        "Brazil",
        &["Colombia", "French Guiana", "Guyana", "Paraguay", "Peru", "Suriname", "Uruguay", "Venezuela"],
    ),
    ("Chile", &["Peru"]),
    ("Colombia", &["Ecuador", "Peru", "Venezuela"]),
    ("Ecuador", &["Peru"]),
    ("French Guiana", &["Suriname"]),
    ("Guyana", &["Suriname", "Venezuela"]),
    ("Paraguay", &[]),
    ("Peru", &[]),
    ("Suriname", &[]),
    ("Uruguay", &[]),
    ("Venezuela", &[]),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let palette: Vec<usize> = (0..COLOURS.len()).collect();
    let mut map = model! {
        var colour[MAP.len()] in 0..COLOURS.len();
        for (a, (_, neighbours)) in MAP.iter().enumerate() {
            for (b, (country, _)) in MAP.iter().enumerate() {
                if neighbours.contains(country) {
                    colour[a] != colour[b];
                }
            }
        }
        // Swapping two colours changes nothing, so let them first appear in the palette's order.
        value_precedence(colour, palette);

        minimize max(colour) + 1;
        branch(colour, first_fail, min);
    }?;

    let outcome = map.solve();
    let (best, needed) = outcome.solution.zip(outcome.objective).ok_or("too few colours")?;
    println!("{needed} colours are needed");
    for (number, name) in (0..needed).zip(COLOURS) {
        let painted = MAP.iter().zip(&best.colour).filter(|&(_, &colour)| colour == number);
        let countries: Vec<_> = painted.map(|((country, _), _)| *country).collect();
        println!("{name:>6}: {}", countries.join(", "));
    }
    Ok(())
}
