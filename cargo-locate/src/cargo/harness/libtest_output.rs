//! Passing on the output of `cargo test`, and reading from it which tests failed.
//!
//! On stable Rust this text is all that libtest offers. Rows do not depend on it, since they record
//! themselves, so a line that is not understood costs only a test's name.
//!
//! A test that starts a test binary, often its own, puts that child's lines among its parent's. So
//! each `running N tests` is paired with the summary that counts N tests, and only the outermost
//! summary is believed. libtest prints that when every test has ended.

use std::collections::BTreeMap;
use std::io::Write;
use std::mem;

use anstyle::AnsiColor;

use crate::cargo::verdicts::{BinaryVerdict, Failure, PLAIN_FAILURE, TestVerdict};
use crate::terminal::console;

/// The most bytes that are kept of one line, and of one test's output. A row keeps as much.
const MAX_BYTES: usize = 16 * 1024;

/// How libtest's process ends when a test has failed. Any other ending is news.
const TESTS_FAILED: [&str; 2] = ["exit status: 101", "exit code: 101"];

/// The [`BinaryVerdict::exit`] of a process in which one test failed, and another called `exit(0)`.
const EARLY_SUCCESS: &str = "exit code 0 before they had all finished";

#[derive(Default)]
pub struct Reader {
    line: Vec<u8>,
    present: BinaryOutput,
    failed: Vec<BinaryVerdict>,
}

/// What has been printed since one binary started.
#[derive(Default)]
struct BinaryOutput {
    /// Cargo's `Running` line.
    running: Option<String>,
    /// The number of tests in each run that has had no summary yet, outermost first.
    open_runs: Vec<usize>,
    /// The captured output of each failed test, and whose is being read.
    outputs: BTreeMap<String, String>,
    output_of: Option<String>,
    /// The tests that were shown as failed as they ended, and that no summary has listed. After a
    /// crash, no other list comes.
    unlisted: Vec<String>,
    /// The names after the latest `failures:`.
    listed: Vec<String>,
    /// The failed tests in the binary's own summary, once it has given one.
    summary: Option<Vec<String>>,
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
        let is_start = line.contains("     Running ") || line.contains("   Doc-tests ");
        if let Some(label) = failed_target(line) {
            self.failed
                .push(mem::take(&mut self.present).verdict(label));
        } else if self.present.output_of.is_some() {
            self.present.read(line);
        } else if is_start {
            self.end_passed_binary();
            self.present.running = Some(line.to_owned());
        } else if let Some(text) = between(line, "  process didn't exit successfully: `", ")") {
            self.read_exit(text);
        } else {
            self.present.read(line);
        }
    }

    /// Ends a binary of which Cargo has said no ill.
    fn end_passed_binary(&mut self) {
        let output = mem::take(&mut self.present);
        // It takes two tests, one to fail and one to exit. A run of one is a child that died.
        if !output.unlisted.is_empty() && output.open_runs.iter().any(|&tests| tests > 1) {
            self.failed.push(BinaryVerdict {
                exit: Some(EARLY_SUCCESS.to_owned()),
                ..output.verdict("")
            });
        }
    }

    /// Reads ``COMMAND` (STATUS``, which Cargo adds to the failure of the last binary.
    fn read_exit(&mut self, text: &str) {
        if let (Some(binary), Some((command, status))) =
            (self.failed.last_mut(), text.rsplit_once("` ("))
            && (binary.exit.is_some() || !TESTS_FAILED.contains(&status))
        {
            binary.mention = Some(command.to_owned());
            binary.exit = Some(status.to_owned());
        }
    }

    /// The binaries that failed.
    pub fn finish(mut self) -> Vec<BinaryVerdict> {
        self.end_passed_binary();
        self.failed
    }
}

impl BinaryOutput {
    fn read(&mut self, line: &str) {
        if let Some(name) = between(line, "---- ", " stdout ----") {
            self.output_of = Some(name.to_owned());
        } else if line == "failures:" || line == "failures (time limit exceeded):" {
            // This heading comes twice: above the tests' output, and above the list of their names.
            self.output_of = None;
            self.listed.clear();
        } else if let Some(counts) = line.strip_prefix("test result: ") {
            self.close_run(counts);
        } else if let Some(tests) = tests_to_run(line) {
            self.open_runs.push(tests);
        } else if let Some(name) = &self.output_of {
            let output = self.outputs.entry(name.clone()).or_default();
            if output.len() < MAX_BYTES {
                output.extend([line, "\n"]);
            }
        } else if let Some(name) = failed_test(line) {
            self.unlisted.push(name.to_owned());
        } else if let Some(name) = line.strip_prefix("    ") {
            self.listed.push(name.to_owned());
        }
    }

    /// Reads a summary, such as `FAILED. 7 passed; 1 failed; 0 ignored; 0 measured; …`.
    fn close_run(&mut self, counts: &str) {
        let mut counts = counts.split(' ').flat_map(str::parse::<usize>);
        let [passed, failed, ignored, measured] = [(); 4].map(|()| counts.next().unwrap_or(0));
        let tests = [passed, failed, ignored, measured]
            .into_iter()
            .fold(0, usize::saturating_add);
        let mut names = mem::take(&mut self.listed);
        names.truncate(failed);
        for name in &names {
            if let Some(place) = self.unlisted.iter().rposition(|shown| shown == name) {
                self.unlisted.remove(place);
            }
        }
        // Any run after the one that ends here was a child that died.
        let Some(depth) = self.open_runs.iter().rposition(|&open| open == tests) else {
            return;
        };
        self.open_runs.truncate(depth);
        if self.open_runs.is_empty() {
            self.output_of = None;
            self.unlisted.clear();
            // Documentation tests run in several batches, each with a summary of its own.
            let earlier = self.summary.take().into_iter().flatten();
            let doctests = earlier.filter(|name| name.contains("(line "));
            self.summary = Some(doctests.chain(names).collect());
        }
    }

    fn verdict(mut self, label: &str) -> BinaryVerdict {
        let summary = self.summary.filter(|_| self.open_runs.is_empty());
        let has_finished = summary.is_some();
        let verdict = |name: String| {
            let output = self.outputs.remove(&name).unwrap_or_default();
            let verdict = TestVerdict {
                has_passed: false,
                failure: Some(Failure {
                    kind: "test failure".to_owned(),
                    output: output.trim().to_owned(),
                    timed_out_after: None,
                }),
                fails_the_run: true,
            };
            (name, verdict)
        };
        let names = summary.unwrap_or(self.unlisted);
        let tests: BTreeMap<String, TestVerdict> = names.into_iter().map(verdict).collect();
        BinaryVerdict {
            label: label.to_owned(),
            mention: self.running,
            exit: (tests.is_empty() || !has_finished).then(|| PLAIN_FAILURE.to_owned()),
            tests,
            has_finished,
        }
    }
}

fn between<'a>(line: &'a str, start: &str, end: &str) -> Option<&'a str> {
    line.strip_prefix(start)?.strip_suffix(end)
}

/// The flags in ``error: test failed, to rerun pass `--test draw` ``.
fn failed_target(line: &str) -> Option<&str> {
    // A process that dies leaves its last line open, and Cargo goes on in that line.
    let (before, flags) = line.rsplit_once("test failed, to rerun pass `")?;
    let is_error = before.ends_with("error: ") || before.ends_with("error: doc");
    flags.strip_suffix('`').filter(|_| is_error)
}

fn tests_to_run(line: &str) -> Option<usize> {
    let (count, rest) = line.strip_prefix("running ")?.split_once(' ')?;
    count.parse().ok().filter(|_| rest.starts_with("test"))
}

fn failed_test(line: &str) -> Option<&str> {
    let name = between(line, "test ", " ... FAILED").or(between(line, "", " --- FAILED"))?;
    Some(name.trim_end_matches(" - should panic"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const CARGO_FAILS: &str = "error: test failed, to rerun pass `--test t`\n";

    /// What libtest prints for a run of `tests`, of which these fail.
    fn run(tests: usize, failed: &[&str], children: &str) -> String {
        let (passed, count) = (tests - failed.len(), failed.len());
        let list = failed.join("\n    ");
        format!(
            "{}{children}\nfailures:\n    {list}\n\n\
             test result: FAILED. {passed} passed; {count} failed; 0 ignored; 0 measured; 3 filtered out\n",
            cut_off(tests, failed)
        )
    }

    /// The same for a run that never gives its summary.
    fn cut_off(tests: usize, failed: &[&str]) -> String {
        let lines = failed
            .iter()
            .map(|name| format!("test {name} ... FAILED\n"));
        format!("\nrunning {tests} tests\n{}", lines.collect::<String>())
    }

    /// The failed tests of each failed binary, with `!` if it did not finish.
    fn failures(output: &str) -> Vec<String> {
        let mut reader = Reader::default();
        output.lines().for_each(|line| reader.read(line));
        let words = |binary: BinaryVerdict| {
            let names: Vec<String> = binary.tests.into_keys().collect();
            names.join(" ") + if binary.has_finished { "" } else { "!" }
        };
        reader.finish().into_iter().map(words).collect()
    }

    #[test]
    fn a_child_s_failures_are_not_its_parent_s() {
        let child = run(1, &["row"], "");
        let dead_child = cut_off(1, &["row"]);
        for (output, expected) in [
            (run(9, &["own"], &child), "own"),
            (run(1, &["own"], &child), "own"),
            (run(9, &["own"], &dead_child), "own"),
            (run(9, &["row"], &child), "row"),
            (cut_off(9, &["own"]) + &child, "own!"),
            (cut_off(9, &[]) + &child, "!"),
        ] {
            assert_eq!(
                failures(&(output.clone() + CARGO_FAILS)),
                [expected],
                "{output}"
            );
        }
        for children in [child, dead_child] {
            for tests in [1, 9] {
                assert!(failures(&run(tests, &[], &children)).is_empty());
            }
        }
    }

    #[test]
    fn a_failure_before_a_successful_exit_counts() {
        let next = run(2, &[], "");
        for rest in [
            String::new(),
            format!("     Running tests/u.rs\n{next}"),
            next,
        ] {
            assert_eq!(
                failures(&(cut_off(9, &["own"]) + &rest)),
                ["own!"],
                "{rest}"
            );
        }
    }
}
