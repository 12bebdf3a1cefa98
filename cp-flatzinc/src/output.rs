//! Solutions and status lines, as the FlatZinc specification words them.

use std::{
    fmt::{Display, Write as _},
    io::{self, Write as _},
    process,
};

use crate::program::Output;

pub const COMPLETE: &str = "==========\n";
pub const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====\n";
pub const UNKNOWN: &str = "=====UNKNOWN=====\n";

/// The text of a solution. `values` holds those of the terms of the outputs, in order.
pub fn solution(outputs: &[Output], values: &[i64]) -> String {
    let mut text = String::new();
    let mut values = values.iter();
    for output in outputs {
        let is_array = !output.dimensions.is_empty();
        let _ = write!(text, "{} = ", output.name);
        if is_array {
            let _ = write!(text, "array{}d(", output.dimensions.len());
            for (first, last) in &output.dimensions {
                let _ = write!(text, "{first}..{last}, ");
            }
            text.push('[');
        }
        for (position, &value) in values.by_ref().take(output.terms.range().len()).enumerate() {
            text.push_str(if position == 0 { "" } else { ", " });
            let _ = if output.is_boolean { write!(text, "{}", value != 0) } else { write!(text, "{value}") };
        }
        text.push_str(if is_array { "]);\n" } else { ";\n" });
    }
    text + "----------\n"
}

/// Writes to standard output at once. The process ends if it cannot: quietly, if the reader has gone.
pub fn print(text: &str) {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => process::exit(0),
        Err(error) => {
            log(format_args!("fzn-arcwise: error: cannot write the output: {error}"));
            process::exit(1);
        }
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn log(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
