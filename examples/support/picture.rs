//! Pictures in SVG. The `svg` crate escapes their text.

use svg::node::element::{Rectangle, Text, Title};
use svg::{Document, Node};

use super::cli::Result;

/// The width of an average letter, for making room for text.
pub const LETTER: f64 = 7.5;

pub struct Picture(Document);

impl Picture {
    /// A white picture, of which `title` takes the top 30 units.
    pub fn new(width: f64, height: f64, title: &str) -> Self {
        let width = width.max(20.0 + LETTER * title.chars().count() as f64);
        let document = Document::new().set("viewBox", (0.0, 0.0, width, height)).set("width", width);
        let mut picture = Self(document.set("font-family", "sans-serif").set("font-size", 12));
        picture.add(Rectangle::new().set("width", "100%").set("height", "100%").set("fill", "white"));
        picture.add(text(10.0, 15.0, title).set("font-weight", "bold"));
        picture
    }

    pub fn add(&mut self, node: impl Into<Box<dyn Node>>) {
        self.0.append(node);
    }

    pub fn save(&self, path: &str) -> Result {
        Ok(svg::save(path, &self.0).map_err(|error| format!("cannot write {path}: {error}"))?)
    }
}

/// Text that starts at `x`, with its middle at the height `y`.
pub fn text(x: f64, y: f64, content: &str) -> Text {
    Text::new(printable(content)).set("x", x).set("y", y).set("dominant-baseline", "central")
}

/// A box that shows `tip` under the pointer.
pub fn block([x, y, width, height]: [f64; 4], fill: &str, tip: &str) -> Rectangle {
    let shape = Rectangle::new().set("x", x).set("y", y).set("width", width).set("height", height);
    shape.set("fill", fill).add(Title::new(printable(tip)))
}

/// A colour on which black text can be read. Steps of the golden angle keep any few in a row far apart.
pub fn colour(index: usize) -> String {
    format!("hsl({}, 65%, 68%)", index * 137 % 360)
}

/// XML has no way to write most control characters.
fn printable(content: &str) -> String {
    content.replace(char::is_control, " ")
}
