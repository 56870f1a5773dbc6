//! Passing on the output of `cargo test`, and reading from it which tests failed.
//!
//! On stable Rust this text is all that libtest offers. Rows do not depend on it, since they record
//! themselves, so a line that is not understood costs only a test's name.

use std::collections::BTreeMap;
use std::io::Write;
use std::mem;

use anstyle::AnsiColor;

use super::verdicts::{BinaryVerdict, Failure, PLAIN_FAILURE, TestVerdict};
use crate::terminal::console;

/// The most bytes that are kept of one line, and of one test's output. A row keeps as much.
const MAX_BYTES: usize = 16 * 1024;

/// How libtest's process ends when a test has failed. Any other ending is news.
const TESTS_FAILED: [&str; 2] = ["exit status: 101", "exit code: 101"];

#[derive(Default)]
pub struct Reader {
    line: Vec<u8>,
    /// Cargo's `Running` line for the present binary.
    running: Option<String>,
    /// The captured output of each failed test, and whose is being read.
    outputs: BTreeMap<String, String>,
    output_of: Option<String>,
    /// The tests that were shown as failed as they ended. After a crash, no other list comes.
    failed_so_far: Vec<String>,
    /// The names after the latest `failures:`.
    listed: Option<Vec<String>>,
    /// The failed tests of each `test result:` since the binary started.
    results: Vec<Vec<String>>,
    binaries: Vec<BinaryVerdict>,
}

impl Reader {
    /// Takes the next bytes of standard output and standard error together.
    pub fn take(&mut self, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend(piece);
            // Cargo's own words may be at the end of a long line, so the middle goes.
            if self.line.len() > MAX_BYTES {
                self.line
                    .drain(MAX_BYTES / 2..self.line.len() - MAX_BYTES / 2);
            }
            self.show(piece);
            if piece.ends_with(b"\n") {
                let line = String::from_utf8_lossy(&mem::take(&mut self.line)).into_owned();
                self.read(anstream::adapter::strip_str(&line).to_string().trim_end());
            }
        }
    }

    /// libtest leaves out its colours when it writes to a pipe, so they are put back here.
    fn show(&self, piece: &[u8]) {
        let (line, text) = (self.line.trim_ascii_end(), piece.trim_ascii_end());
        let colours = [
            ("ok", AnsiColor::Green),
            ("FAILED", AnsiColor::Red),
            ("ignored", AnsiColor::Yellow),
        ];
        let outcome = colours.into_iter().find(|(word, _)| {
            line.starts_with(b"test ")
                && text.ends_with(word.as_bytes())
                && line[..line.len().saturating_sub(word.len())].ends_with(b" ... ")
        });
        let painted = outcome.filter(|_| console::cargo_color() == "always");
        let painted = painted.map(|(word, colour)| {
            let style = colour.on_default();
            let (before, after) = (&text[..text.len() - word.len()], &piece[text.len()..]);
            [before, format!("{style}{word}{style:#}").as_bytes(), after].concat()
        });
        // There is nowhere left to report a closed standard error.
        let _ = std::io::stderr().write_all(painted.as_deref().unwrap_or(piece));
    }

    fn read(&mut self, line: &str) {
        let between = |start: &str, end: &str| line.strip_prefix(start)?.strip_suffix(end);
        // A process that dies leaves its last line open, and Cargo goes on in that line.
        let failed_target = line.rsplit_once("test failed, to rerun pass `");
        let failed_target = failed_target
            .filter(|(before, _)| before.ends_with("error: ") || before.ends_with("error: doc"))
            .and_then(|(_, label)| label.strip_suffix('`'));
        if let Some(label) = failed_target {
            self.end_binary(label);
        } else if let Some(name) = between("---- ", " stdout ----") {
            self.output_of = Some(name.to_owned());
        } else if line == "failures:" || line == "failures (time limit exceeded):" {
            // This heading comes twice: above the tests' output, and above the list of their names.
            (self.output_of, self.listed) = (None, Some(Vec::new()));
        } else if line.starts_with("test result: ") {
            self.output_of = None;
            self.results.push(self.listed.take().unwrap_or_default());
        } else if let Some(name) = &self.output_of {
            let output = self.outputs.entry(name.clone()).or_default();
            if output.len() < MAX_BYTES {
                output.extend([line, "\n"]);
            }
        } else if line.contains("     Running ") || line.contains("   Doc-tests ") {
            self.running = Some(line.to_owned());
            self.outputs.clear();
            self.results.clear();
        } else if line.starts_with("running ") && !self.is_in_doctests() {
            self.results.clear();
            self.failed_so_far.clear();
        } else if let Some(name) = between("test ", " ... FAILED").or(between("", " --- FAILED")) {
            let name = name.trim_end_matches(" - should panic");
            self.failed_so_far.push(name.to_owned());
        } else if let Some(command) = between("  process didn't exit successfully: `", ")") {
            self.read_exit(command);
        } else if let (Some(names), Some(name)) = (&mut self.listed, line.strip_prefix("    ")) {
            names.push(name.to_owned());
        }
    }

    /// Documentation tests run in several batches, each with a result of its own.
    fn is_in_doctests(&self) -> bool {
        let mut names = self.results.iter().flatten();
        names.any(|name| name.contains("(line "))
    }

    fn end_binary(&mut self, label: &str) {
        let has_finished = !self.results.is_empty();
        let failed_so_far = mem::take(&mut self.failed_so_far);
        if !has_finished {
            self.results.push(failed_so_far);
        }
        let mut outputs = mem::take(&mut self.outputs);
        let verdict = |name: String| {
            let failure = Some(Failure {
                kind: "test failure".to_owned(),
                output: outputs.remove(&name).unwrap_or_default().trim().to_owned(),
                timed_out_after: None,
            });
            let verdict = TestVerdict {
                has_passed: false,
                failure,
                fails_the_run: true,
            };
            (name, verdict)
        };
        let tests: BTreeMap<String, TestVerdict> =
            self.results.drain(..).flatten().map(verdict).collect();
        (self.output_of, self.listed) = (None, None);
        self.binaries.push(BinaryVerdict {
            label: label.to_owned(),
            mention: self.running.take(),
            exit: (tests.is_empty() || !has_finished).then(|| PLAIN_FAILURE.to_owned()),
            tests,
            has_finished,
        });
    }

    /// Reads ``COMMAND` (STATUS``, which Cargo adds to the failure of the last binary.
    fn read_exit(&mut self, text: &str) {
        if let (Some(binary), Some((command, status))) =
            (self.binaries.last_mut(), text.rsplit_once("` ("))
            && (binary.exit.is_some() || !TESTS_FAILED.contains(&status))
        {
            binary.mention = Some(command.to_owned());
            binary.exit = Some(status.to_owned());
        }
    }

    /// The binaries that failed.
    pub fn finish(self) -> Vec<BinaryVerdict> {
        self.binaries
    }
}
