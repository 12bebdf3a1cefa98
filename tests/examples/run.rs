//! Runs an example as a user would.

use std::collections::HashMap;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

/// The path of each example. Cargo builds them, since `cargo test --test examples` alone would leave them stale.
static PROGRAMS: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    let output = Command::new(env!("CARGO"))
        .args(["build", "--examples", "--message-format=json-render-diagnostics"])
        // With the packages and features of the README's test command, the engine need not be compiled again.
        .args(if cfg!(feature = "serde") { &["--workspace", "--all-features"][..] } else { &[] })
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .expect("cargo starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let program = |line: &str| {
        let message: serde_json::Value = serde_json::from_str(line).ok()?;
        Some((message["target"]["name"].as_str()?.to_owned(), message["executable"].as_str()?.to_owned()))
    };
    String::from_utf8_lossy(&output.stdout).lines().filter_map(program).collect()
});

/// Runs the example with `input` as its standard input.
pub fn run(example: &str, arguments: &[&str], input: Stdio) -> Output {
    Command::new(&PROGRAMS[example])
        .args(arguments)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdin(input)
        .output()
        .expect("the example starts")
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

/// As [`assert_refuses`], for a message that goes on to say what it took the line for.
#[track_caller]
pub fn assert_refuses_line(example: &str, path: &str, cause: &str, taken_for: &str) {
    assert_refuses(example, &[path], &format!("{cause}; the line was taken for {taken_for}"));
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
