//! The speeds over Gecode as a bar chart in SVG.

use std::fmt::{self, Write};

use crate::table::{geometric_mean, times};
use crate::versus::Speed;

const WIDTH: f64 = 760.0;
const LABEL_WIDTH: f64 = 300.0;
const BAR_WIDTH: f64 = 390.0;
/// Longer bars are cut off, so that the others stay readable.
const LONGEST_BAR: f64 = 12.0;
const LINE_HEIGHT: usize = 22;

pub fn draw(groups: &[(&str, Vec<Speed>)]) -> Result<String, fmt::Error> {
    let all = || groups.iter().flat_map(|(_, speeds)| speeds);
    let unit = BAR_WIDTH / all().map(|speed| speed.ratio).fold(1.0, f64::max).min(LONGEST_BAR);
    let height = LINE_HEIGHT * (all().count() + groups.len() + 3);
    let parity = LABEL_WIDTH + unit;

    let mut svg = String::new();
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13">"#
    )?;
    writeln!(svg, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    writeln!(
        svg,
        r#"<text x="10" y="20" font-size="16" font-weight="bold">Arcwise's speed as a multiple of Gecode's</text>"#
    )?;
    let mut y = LINE_HEIGHT;
    for (name, speeds) in groups {
        y += LINE_HEIGHT;
        let mean = times(geometric_mean(speeds.iter().map(|speed| speed.ratio)));
        writeln!(svg, r#"<text x="10" y="{y}" font-weight="bold">{name}: geometric mean {mean}</text>"#)?;
        for speed in speeds {
            y += LINE_HEIGHT;
            let (title, length) = (speed.title.replace('`', ""), speed.ratio.min(LONGEST_BAR) * unit);
            let colour = if speed.ratio < 1.0 { "#d55e00" } else { "#0072b2" };
            writeln!(svg, r#"<text x="{}" y="{y}" text-anchor="end">{title}</text>"#, LABEL_WIDTH - 8.0)?;
            writeln!(
                svg,
                r#"<rect x="{LABEL_WIDTH}" y="{}" width="{length:.1}" height="16" fill="{colour}"/>"#,
                y - 13
            )?;
            let end = (LABEL_WIDTH + length).max(parity) + 6.0;
            writeln!(svg, r#"<text x="{end:.1}" y="{y}">{}</text>"#, times(speed.ratio))?;
        }
    }
    writeln!(
        svg,
        r#"<path d="M{parity:.1} {}V{}" stroke="black" stroke-dasharray="3"/>"#,
        2 * LINE_HEIGHT + 4,
        y + 10
    )?;
    writeln!(svg, r#"<text x="{parity:.1}" y="{}" text-anchor="middle">Gecode</text>"#, y + 24)?;
    writeln!(svg, "</svg>")?;
    Ok(svg)
}
