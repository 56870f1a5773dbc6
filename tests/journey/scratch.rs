//! Scratch projects that depend on this checkout. They share one target folder, to stay quick.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use serde_json::Value;
use tempfile::TempDir;

/// The root of this checkout.
pub const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

/// A package in a temporary folder.
pub struct Project {
    dir: TempDir,
}

impl Project {
    /// A library with us as its only dev-dependency. Cargo tells packages in the shared target
    /// folder apart by name, so each test needs a `name` of its own.
    pub fn new(name: &str) -> Self {
        Self::with_manifest(name, "")
    }

    /// The same, with `extra` at the end of the manifest, where `[dev-dependencies]` is still open.
    pub fn with_manifest(name: &str, extra: &str) -> Self {
        let project = Self::empty();
        project.write(
            "Cargo.toml",
            format!("[workspace]\n\n{}{extra}", manifest(name)),
        );
        project.write("src/lib.rs", "");
        project
    }

    /// A folder with only this checkout's `Cargo.lock`, so that dependencies keep their versions.
    pub fn empty() -> Self {
        let dir = tempfile::Builder::new()
            .prefix("locate 試験 ")
            .tempdir()
            .unwrap();
        fs::copy(
            Path::new(CHECKOUT).join("Cargo.lock"),
            dir.path().join("Cargo.lock"),
        )
        .unwrap();
        Self { dir }
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.dir.path().join(relative)
    }

    pub fn write(&self, relative: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn read(&self, relative: &str) -> String {
        fs::read_to_string(self.path(relative)).unwrap()
    }

    /// Replaces text that the file must contain.
    #[track_caller]
    pub fn edit(&self, relative: &str, from: &str, to: &str) -> &Self {
        let text = self.read(relative);
        assert!(text.contains(from), "{relative} has no {from:?}");
        self.write(relative, text.replace(from, to))
    }

    /// `cargo ARGUMENTS` in this project, not yet run. `cargo locate` is this checkout's.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let is_ours = arguments.first() == Some(&"locate");
        let mut command = Command::new(if is_ours {
            cargo_locate()
        } else {
            Path::new(env!("CARGO"))
        });
        for (name, _) in std::env::vars_os() {
            let text = name.to_string_lossy();
            if [
                "LOCATE_",
                "NEXTEST",
                "GITHUB_",
                "CARGO_BUILD_",
                "CARGO_TERM_",
            ]
            .iter()
            .any(|start| text.starts_with(start))
            {
                command.env_remove(&name);
            }
        }
        command
            .args(arguments)
            .current_dir(self.dir.path())
            .env("CARGO_TARGET_DIR", target_dir())
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .env("CARGO_INCREMENTAL", "0")
            .env("RUST_BACKTRACE", "0");
        command
    }

    /// Runs `cargo` with the words of `line`.
    pub fn cargo(&self, line: &str) -> Ran {
        self.cargo_with(line, &[])
    }

    /// Runs `cargo` with the words of `line`, and these variables.
    pub fn cargo_with(&self, line: &str, variables: &[(&str, &str)]) -> Ran {
        let words: Vec<&str> = line.split_whitespace().collect();
        Ran::from(self.command(&words).envs(variables.iter().copied()))
    }
}

/// The `[package]` and `[dev-dependencies]` of a package that uses this checkout.
pub fn manifest(name: &str) -> String {
    format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n\
         [dev-dependencies]\nlocating-tests = {{ path = '{CHECKOUT}' }}\n"
    )
}

/// The target folder that scratch projects share.
pub fn target_dir() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("journey")
}

/// This checkout's subcommand. Cargo builds another package's binary for no test, so we ask it to.
pub fn cargo_locate() -> &'static Path {
    static BINARY: OnceLock<PathBuf> = OnceLock::new();
    BINARY.get_or_init(|| {
        let mut build = Command::new(env!("CARGO"));
        // With the features of `cargo test --workspace`, which then has built it already.
        build
            .args(["test", "--workspace", "--test=cli", "--no-run"])
            .arg("--message-format=json-render-diagnostics")
            .current_dir(CHECKOUT);
        let built = Ran::from(&mut build).exits(0);
        let messages = built
            .stdout
            .lines()
            .filter_map(|line| serde_json::from_str::<Value>(line).ok());
        let mut binaries =
            messages.filter_map(|message| message["executable"].as_str().map(PathBuf::from));
        binaries
            .find(|path| path.file_stem().is_some_and(|stem| stem == "cargo-locate"))
            .unwrap()
    })
}

/// A command that has ended.
#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<&mut Command> for Ran {
    fn from(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.output());
        self
    }

    /// Checks that either stream has `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.output().contains(text),
            "no {text:?} in:\n{}",
            self.output()
        );
        self
    }

    /// Checks that neither stream has `text`.
    #[track_caller]
    pub fn omits(self, text: &str) -> Self {
        assert!(
            !self.output().contains(text),
            "{text:?} in:\n{}",
            self.output()
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error} in:\n{}", self.output()))
    }

    /// The suite of this name in a JSON report.
    #[track_caller]
    pub fn suite(&self, name: &str) -> Value {
        let report = self.json();
        let suite = report["suites"]
            .as_array()
            .unwrap()
            .iter()
            .find(|suite| suite["name"] == name);
        suite
            .unwrap_or_else(|| panic!("no suite {name} in:\n{}", self.output()))
            .clone()
    }

    /// The arguments of the `cargo test` line that a human report suggests.
    #[track_caller]
    pub fn rerun(&self) -> &str {
        let mut lines = self.stdout.lines().map(str::trim);
        &lines.find(|line| line.starts_with("cargo test ")).unwrap()["cargo ".len()..]
    }

    fn output(&self) -> String {
        format!("{}\n{}", self.stdout, self.stderr)
    }
}
