//! Reads the plant and its orders. All times become minutes of the [clock](crate::clock).

mod orders;
mod plant;
mod sheet;

pub use orders::{Order, orders};
pub use plant::{Plant, plant};

/// `Cost_per-Hour:` is `cost per hour`.
fn keyword(text: &str) -> String {
    let text = text.to_lowercase();
    Vec::from_iter(text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())).join(" ")
}
