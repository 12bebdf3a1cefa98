//! Runs an example as a user would.

use std::path::Path;
use std::process::{Command, Output, Stdio};

/// Runs the example with `input` as its standard input.
pub fn run(example: &str, arguments: &[&str], input: Stdio) -> Output {
    // Through cargo, since `cargo test --test examples` alone would leave the programs stale.
    Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--example", example])
        // With the features of this build, the engine need not be compiled again.
        .args(cfg!(feature = "serde").then_some("--all-features"))
        .arg("--")
        .args(arguments)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdin(input)
        .output()
        .expect("cargo starts")
}

/// What the example prints when it succeeds.
#[track_caller]
pub fn output(example: &str, arguments: &[&str]) -> String {
    let output = run(example, arguments, Stdio::null());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Checks that the example fails, without a panic, and that its message ends with `expected`.
#[track_caller]
pub fn assert_refuses(example: &str, arguments: &[&str], expected: &str) {
    let output = run(example, arguments, Stdio::null());
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{message}");
    assert!(message.trim_end().ends_with(expected), "{message}");
}

/// The picture that the example draws.
#[track_caller]
pub fn picture(example: &str, arguments: &[&str]) -> String {
    let path = file(&format!("{example}.svg"), "");
    output(example, &[arguments, &["--svg", &path]].concat());
    std::fs::read_to_string(path).unwrap()
}

/// Writes a scratch file and returns its path.
pub fn file(name: &str, content: impl AsRef<[u8]>) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, content).unwrap();
    path.to_str().unwrap().to_owned()
}

/// The paths of files that hold `text` as various editors would save it.
pub fn as_people_save(name: &str, text: &str) -> Vec<String> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let commented = [b"% caf\xe9\n\n", text.replace('\n', "  // note\n\n").as_bytes()].concat();
    let forms = [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into_bytes(),
        text.replace('\n', "\r").trim_end().into(),
        text.replace("  ", "\t").replace(" 1", "\t1").into_bytes(),
        commented,
    ];
    (0..).zip(forms).map(|(form, bytes)| file(&format!("{name}-{form}"), bytes)).collect()
}

/// The whole numbers in a piece of text.
pub fn numbers(text: &str) -> Vec<usize> {
    text.split(|c: char| !c.is_ascii_digit()).flat_map(str::parse).collect()
}
