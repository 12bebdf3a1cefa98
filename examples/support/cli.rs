//! What every example that prints a lot or reads a file does around its work.

use std::error::Error;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

/// The result of a step whose error is only ever shown.
pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// Runs an example on its arguments. A closed pipe, as in `… | head`, is no error.
pub fn main(run: fn(&[String], &mut dyn Write) -> Result) -> ExitCode {
    let arguments = std::env::args_os().skip(1);
    let arguments: Vec<_> = arguments.map(|text| text.to_string_lossy().into_owned()).collect();
    let Err(error) = run(&arguments, &mut io::stdout()) else {
        return ExitCode::SUCCESS;
    };
    if error.downcast_ref().map(io::Error::kind) == Some(ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {error}");
    ExitCode::FAILURE
}
