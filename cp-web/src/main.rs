//! Builds the solver for WebAssembly, puts it beside the page, and serves both on this machine.
//!
//! `cargo run --manifest-path cp-web/Cargo.toml -- [--port N] [--debug]`

use std::error::Error;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use lexopt::prelude::*;
use tiny_http::{Header, Request, Response, Server};
use wasm_bindgen_cli_support::Bindgen;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const TARGET: &str = "wasm32-unknown-unknown";
const USAGE: &str = "usage: arcwise-web [--port N] [--debug]; port 0 is any that is free";

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn run() -> Result {
    let (mut port, mut is_debug, mut parser) = (8000_u16, false, lexopt::Parser::from_env());
    while let Some(argument) = parser.next()? {
        match argument {
            Long("port") => port = parser.value()?.parse()?,
            Long("debug") => is_debug = true,
            _ => return Err(USAGE.into()),
        }
    }
    let server = Server::http(("127.0.0.1", port))
        .map_err(|cause| format!("cannot listen on port {port}: {cause}; choose another with --port"))?;
    let site = build(is_debug)?;
    println!("Serving {} at http://{}/", site.display(), server.server_addr());
    for request in server.incoming_requests() {
        // A browser that hangs up is no reason to stop.
        drop(answer(request, &site));
    }
    Ok(())
}

/// Returns the folder of the site, which any static host can serve.
fn build(is_debug: bool) -> Result<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (target, site) = (root.join("target"), root.join("target/site"));
    let libraries =
        Command::new("rustc").args(["--print", "target-libdir", "--target", TARGET]).output()?.stdout;
    if !Path::new(String::from_utf8_lossy(&libraries).trim()).exists() {
        let added = Command::new("rustup").args(["target", "add", TARGET]).status();
        if !added.is_ok_and(|status| status.success()) {
            return Err(format!("Rust's target {TARGET} is missing, and rustup could not add it").into());
        }
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(root).args(["build", "--package", "roster-solver", "--target", TARGET]);
    if !cargo.arg("--target-dir").arg(&target).args((!is_debug).then_some("--release")).status()?.success() {
        return Err("the solver did not build".into());
    }
    let module =
        target.join(TARGET).join(if is_debug { "debug" } else { "release" }).join("roster_solver.wasm");
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).web(true)?.omit_default_module_path(false).remove_name_section(!is_debug);
    bindgen.generate(&site)?;
    for entry in fs::read_dir(root.join("www"))? {
        let entry = entry?;
        fs::copy(entry.path(), site.join(entry.file_name()))?;
    }
    Ok(site)
}

/// Serves only the files that the site's folder lists, whatever else the address names.
fn answer(request: Request, site: &Path) -> Result {
    let name = match request.url().split('?').next().unwrap_or_default().trim_start_matches('/') {
        "" => "index.html",
        name => name,
    };
    let is_listed = fs::read_dir(site)?.flatten().any(|entry| entry.file_name() == name);
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css",
        Some("js") => "text/javascript",
        Some("wasm") => "application/wasm",
        _ => "text/plain; charset=utf-8",
    };
    if !is_listed {
        return Ok(request.respond(Response::empty(404))?);
    }
    let kind = Header::from_bytes("Content-Type", kind).map_err(|()| "a header is not ASCII")?;
    let response = Response::from_file(File::open(site.join(name))?).with_header(kind);
    Ok(request.respond(response)?)
}
