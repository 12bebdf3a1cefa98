//! `fzn-arcwise install`: makes the solver known to MiniZinc.

use std::{
    env, fs, io,
    path::{self, Path, PathBuf},
};

/// The name and text of each file of the MiniZinc library.
const LIBRARY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/mznlib.rs"));
const LIBRARY_FOLDER: &str = "arcwise-mznlib";

/// Writes the configuration and the library, and says what to do next.
pub fn install(folder: Option<PathBuf>) -> Result<String, String> {
    let chosen = folder.is_some();
    let folder = folder.or_else(user_folder).ok_or("there is no home folder: name a folder with --dir")?;
    let folder =
        write_files(&folder).map_err(|error| format!("cannot install in {}: {error}", folder.display()))?;
    let search_path =
        if chosen { format!("MZN_SOLVER_PATH=\"{}\" ", folder.display()) } else { String::new() };
    Ok(format!(
        "Installed in {}. Run a model with:\n    {search_path}minizinc --solver arcwise model.mzn",
        folder.display()
    ))
}

/// Where MiniZinc looks for a user's solvers.
fn user_folder() -> Option<PathBuf> {
    let settings = if cfg!(windows) {
        Path::new(&env::var_os("APPDATA")?).join("MiniZinc")
    } else {
        env::home_dir()?.join(".minizinc")
    };
    Some(settings.join("solvers"))
}

fn write_files(folder: &Path) -> io::Result<PathBuf> {
    let folder = path::absolute(folder)?;
    let library = folder.join(LIBRARY_FOLDER);
    // A file of an earlier version could name a predicate that is gone.
    if library.exists() {
        fs::remove_dir_all(&library)?;
    }
    fs::create_dir_all(&library)?;
    for (name, text) in LIBRARY {
        fs::write(library.join(name), text)?;
    }
    fs::write(folder.join("arcwise.msc"), configuration(&env::current_exe()?)?)?;
    Ok(folder)
}

fn configuration(program: &Path) -> io::Result<String> {
    let program =
        program.to_str().ok_or_else(|| io::Error::other("the path of this program is not in UTF-8"))?;
    let program = program.replace('\\', "\\\\").replace('"', "\\\"");
    let version = env!("CARGO_PKG_VERSION");
    Ok(format!(
        r#"{{
  "id": "org.arcwise.arcwise",
  "name": "Arcwise",
  "description": "The Arcwise constraint solver",
  "version": "{version}",
  "executable": "{program}",
  "mznlib": "{LIBRARY_FOLDER}",
  "tags": ["cp", "lcg", "int", "restart"],
  "stdFlags": ["-a", "-i", "-n", "-f", "-p", "-r", "-s", "-t", "-v"],
  "extraFlags": [
    ["--no-learning", "Search without learning clauses", "bool", "false"],
    ["--no-presolve", "Search the model without simplifying it first", "bool", "false"],
    ["--gap", "Stop once the objective is proved to lie within this share of the best", "float", "0.0"]
  ],
  "supportsMzn": false,
  "supportsFzn": true,
  "needsSolns2Out": true
}}
"#
    ))
}
