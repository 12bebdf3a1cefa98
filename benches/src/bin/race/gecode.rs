//! Builds Gecode's side of the race.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use arcwise_bench::Result;

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/gecode");
const LIBRARIES: [&str; 5] = ["minimodel", "search", "int", "kernel", "support"];

/// The program, compiled beside this one if it is missing or older than its sources.
pub fn program() -> Result<PathBuf> {
    let program = env::current_exe()?.with_file_name("gecode-side");
    if is_stale(&program)? {
        compile(&program)?;
    }
    Ok(program)
}

fn is_stale(program: &Path) -> Result<bool> {
    let Ok(built) = fs::metadata(program).and_then(|file| file.modified()) else {
        return Ok(true);
    };
    for source in fs::read_dir(SOURCES)? {
        if source?.metadata()?.modified()? > built {
            return Ok(true);
        }
    }
    Ok(false)
}

fn compile(program: &Path) -> Result {
    const ADVICE: &str = "it needs a C++ compiler and Gecode 6 (on Debian: apt install g++ libgecode-dev)";
    eprintln!("race: compiling Gecode's side");
    let status = Command::new(env::var_os("CXX").unwrap_or_else(|| "c++".into()))
        .args(["-std=c++17", "-O3", "-DNDEBUG", "-pthread", "-o"])
        .args([program, &Path::new(SOURCES).join("main.cpp")])
        .args(LIBRARIES.map(|library| format!("-lgecode{library}")))
        .status()
        .map_err(|error| format!("cannot compile Gecode's side ({error}): {ADVICE}"))?;
    if !status.success() {
        return Err(format!("cannot compile Gecode's side: {ADVICE}").into());
    }
    Ok(())
}
