//! A Cargo project of its own, for what shows only in another crate or in the compiler's output.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

pub struct Project {
    root: PathBuf,
}

pub struct Output {
    pub success: bool,
    pub messages: String,
}

impl Project {
    /// `manifest` follows the package's name. In it, `{arcwise}` stands for the path of this checkout.
    pub fn new(name: &str, manifest: &str) -> Self {
        let (checkout, project) = (env!("CARGO_MANIFEST_DIR"), Self { root: scratch().join(name) });
        let manifest = manifest.replace("{arcwise}", &format!("{checkout:?}"));
        project.write(
            "Cargo.toml",
            &format!("[workspace]\n[profile.dev]\ndebug = false\n[package]\nname = {name:?}\n{manifest}"),
        );
        fs::copy(Path::new(checkout).join("Cargo.lock"), project.root.join("Cargo.lock")).unwrap();
        project
    }

    pub fn write(&self, path: &str, text: &str) {
        let path = self.root.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn cargo(&self, command: &str) -> Output {
        let output = Command::new(env!("CARGO"))
            .args([command, "--quiet", "--message-format=short", "--color=never"])
            .env("CARGO_TARGET_DIR", scratch().join("target"))
            .current_dir(&self.root)
            .output()
            .unwrap();
        Output {
            success: output.status.success(),
            messages: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    #[track_caller]
    pub fn expect_success(&self, command: &str) {
        let Output { success, messages } = self.cargo(command);
        assert!(success, "`cargo {command}` failed in {}:\n{messages}", self.root.display());
    }
}

fn scratch() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("language")
}
