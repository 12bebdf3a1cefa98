//! The command line of the examples that take a time limit and draw a picture.

use std::time::Duration;

use lexopt::Arg::{Long, Short, Value};
use lexopt::ValueExt;

use super::cli::Result;

pub struct Options {
    pub file: Option<String>,
    pub time_limit: Duration,
    /// Where to write the picture.
    pub svg: Option<String>,
}

impl Options {
    pub fn parse(program: &str, arguments: &[String]) -> Result<Self> {
        let usage = format!("usage: {program} [FILE] [--time-limit SECONDS] [--svg FILE]");
        let mut options = Self { file: None, time_limit: Duration::from_secs(10), svg: None };
        let mut parser = lexopt::Parser::from_args(arguments);
        while let Some(argument) = parser.next()? {
            match argument {
                Long("time-limit") => options.time_limit = seconds(&parser.value()?.string()?)?,
                Long("svg") => options.svg = Some(parser.value()?.string()?),
                Long("help") | Short('h') => return Err(usage.into()),
                Value(file) if options.file.is_none() => options.file = Some(file.string()?),
                _ => return Err(format!("{}\n{usage}", argument.unexpected()).into()),
            }
        }
        Ok(options)
    }
}

fn seconds(word: &str) -> Result<Duration> {
    let limit = word.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    Ok(limit.ok_or(format!("--time-limit takes a number of seconds, not {word:?}"))?)
}
