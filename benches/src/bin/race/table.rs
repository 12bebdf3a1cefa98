//! Markdown tables, printed a row at a time so that a long race shows its progress.

use crate::side::Report;

/// Starts a table whose first column is text and whose others are numbers.
pub fn start(heading: &str, columns: &[&str]) {
    println!("\n### {heading}\n");
    println!("| {} |", columns.join(" | "));
    println!("| --- |{}", " ---: |".repeat(columns.len() - 1));
}

pub fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

pub fn seconds(seconds: f64) -> String {
    format!("{seconds:.3}")
}

pub fn times(ratio: f64) -> String {
    format!("{ratio:.2}×")
}

pub fn mebibytes(report: &Report) -> String {
    format!("{:.1}", report.cost.peak_kib as f64 / 1024.0)
}

pub fn geometric_mean(ratios: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = ratios.len() as f64;
    (ratios.map(f64::ln).sum::<f64>() / count).exp()
}
