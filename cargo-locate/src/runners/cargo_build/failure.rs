//! Decides whether a Cargo command failed because of the code, and picks the error to show.
//!
//! Cargo's JSON messages say how far it got and what the compiler found. They do not say why a
//! process died, so for that alone the text is searched for signals and system errors.

use super::command::Work;
use super::messages::Messages;
use super::plain_output::{
    OUTSIDE_SIGNALS, blames_machine, ending, excerpt, first_error, first_panic, first_place,
    signals, was_killed,
};

/// nextest's documented exit codes.
const NEXTEST_NO_TESTS: i32 = 4;
const NEXTEST_TESTS_FAILED: i32 = 100;
const NEXTEST_BUILD_FAILED: i32 = 101;

/// A command that has ended by itself.
#[derive(Debug)]
pub struct Ended<'a> {
    pub work: Work,
    /// Whether the user has told nextest what to make of having no tests.
    pub decides_no_tests: bool,
    /// The exit code, or else the signal that ended it.
    pub status: Result<i32, i32>,
    /// There are none from a command that prints no JSON.
    pub messages: Option<&'a Messages<'a>>,
    pub stdout: &'a str,
    pub stderr: &'a str,
}

/// Why a command did not succeed.
#[derive(Debug, PartialEq, Eq)]
pub enum Failure {
    /// The code did not compile.
    Build(CodeError),
    /// It compiled, and then its tests or its program failed.
    Run(CodeError),
    /// It may be the code's failure, but Cargo's messages are not there to show it.
    Unexplained(CodeError),
    /// Something killed one of its processes, which may not happen again.
    Killed(String),
    /// Cargo or the machine could not do the job, so nothing is known about the features.
    Obstacle(String),
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct CodeError {
    pub message: String,
    /// Where it was raised, which tells different errors apart.
    pub place: Option<String>,
    /// Whether it is the package's own `compile_error!`.
    pub is_deliberate: bool,
}

impl Ended<'_> {
    /// `None` if the command succeeded.
    pub fn failure(&self) -> Option<Failure> {
        let compiled = self.messages.and_then(|messages| messages.compiled);
        let is_program =
            self.work == Work::Plugin || (self.work, compiled) == (Work::Run, Some(true));
        Some(match (self.work, self.status) {
            (_, Ok(0)) => return None,
            (Work::Nextest, Ok(NEXTEST_NO_TESTS)) if !self.decides_no_tests => return None,
            // On Unix, a plugin or a program takes over Cargo's process, and may crash in it.
            (_, Err(signal)) if !is_program || OUTSIDE_SIGNALS.contains(&signal) => {
                Failure::Killed(format!("Cargo was ended by signal: {signal}"))
            }
            (Work::Nextest, Ok(NEXTEST_TESTS_FAILED | NEXTEST_NO_TESTS)) => self.after_build(),
            (Work::Nextest, Ok(code)) if code != NEXTEST_BUILD_FAILED => self.obstacle(),
            _ => match (self.messages, compiled) {
                (None, _) => self.unless_outside(self.stderr, Failure::Unexplained(self.printed())),
                (Some(messages), Some(false)) => self.in_build(messages),
                (_, Some(true)) if self.work != Work::Compile => self.after_build(),
                _ => self.obstacle(),
            },
        })
    }

    fn in_build(&self, messages: &Messages<'_>) -> Failure {
        // A `compile_error!` explains the errors around it, and one in the source beats the linker's.
        let errors = messages.errors.iter();
        let Some(error) = errors.min_by_key(|error| (!error.is_deliberate, error.place.is_none()))
        else {
            // The compiler always says why it rejects code, so only a build script fails like this.
            let failure = if self.script_failed() {
                Failure::Build(self.printed())
            } else {
                self.obstacle()
            };
            return self.unless_outside(self.stderr, failure);
        };
        let message = excerpt(error.text.lines());
        if error.place.is_none()
            && (signals(&error.text).next().is_some() || was_killed(&error.text))
        {
            Failure::Killed(message)
        } else if blames_machine(&error.text) && !error.is_deliberate {
            Failure::Obstacle(message)
        } else {
            Failure::Build(CodeError {
                message,
                place: error.place.clone(),
                is_deliberate: error.is_deliberate,
            })
        }
    }

    /// No message says that a build script failed, but each that succeeds gets one.
    /// One may also lack it because the build stopped first, so Cargo's error must name its package.
    fn script_failed(&self) -> bool {
        let error = first_error(self.stderr).unwrap_or_default();
        let is_named = |name: &String| {
            error.contains(&format!("`{name} v")) || error.contains(&format!(" {name}@"))
        };
        self.messages.is_some_and(|it| {
            it.compiled == Some(false) && it.unfinished_scripts().iter().any(is_named)
        })
    }

    fn after_build(&self) -> Failure {
        // The tests' own output may say anything, so only the harness's last words count.
        let ending = ending(self.stderr);
        if self.work != Work::Run && was_killed(&ending) {
            Failure::Killed(ending)
        } else {
            Failure::Run(self.printed())
        }
    }

    /// `failure`, unless `output` shows that its cause lies outside the code.
    fn unless_outside(&self, output: &str, failure: Failure) -> Failure {
        if was_killed(output) {
            Failure::Killed(self.cargo_error())
        } else if blames_machine(output) {
            self.obstacle()
        } else {
            failure
        }
    }

    fn obstacle(&self) -> Failure {
        Failure::Obstacle(self.cargo_error())
    }

    fn cargo_error(&self) -> String {
        first_error(self.stderr).unwrap_or_else(|| ending(self.stderr))
    }

    /// The first panic or error in the text that was printed.
    fn printed(&self) -> CodeError {
        let stdout = self.messages.map_or(self.stdout, |messages| messages.rest);
        let panic = first_panic(stdout).or_else(|| first_panic(self.stderr));
        let place = panic.as_deref().and_then(first_place);
        // Cargo's error holds a build script's panic, and says whose script it is.
        let message = (panic.filter(|_| !self.script_failed()))
            .or_else(|| first_error(stdout))
            .or_else(|| first_error(self.stderr));
        let last_words = if self.stderr.trim().is_empty() {
            stdout
        } else {
            self.stderr
        };
        let message = message.unwrap_or_else(|| ending(last_words));
        let in_script = || self.script_failed().then(|| "in a build script".to_owned());
        CodeError {
            place: place.or_else(|| first_place(&message)).or_else(in_script),
            message,
            is_deliberate: false,
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const FAILED: &str = "{\"reason\":\"build-finished\",\"success\":false}\n";
    const COMPILED: &str = "{\"reason\":\"build-finished\",\"success\":true}\n";

    /// A failed build with one error, which marks all of `source` if there is any.
    fn rejected(package: &str, text: &str, source: Option<&str>) -> String {
        let span = |source| {
            json!({ "is_primary": true, "file_name": "src/lib.rs", "line_start": 3, "line_end": 3,
                    "byte_start": 0, "byte_end": 1, "column_start": 1, "column_end": 2,
                    "text": [{ "text": source, "highlight_start": 1, "highlight_end": 2 }] })
        };
        let spans: Vec<_> = source.map(span).into_iter().collect();
        let line = json!({
            "reason": "compiler-message",
            "package_id": package,
            "target": { "name": package, "kind": ["lib"], "src_path": package },
            "message": { "level": "error", "message": "", "rendered": text, "spans": spans, "children": [] },
        });
        format!("{line}\n{FAILED}")
    }

    fn kind(work: Work, status: Result<i32, i32>, stdout: &str, stderr: &str) -> &'static str {
        let messages = Messages::read(stdout, |root| root.ends_with("own"));
        let ended = Ended {
            work,
            decides_no_tests: false,
            status,
            messages: (work != Work::Plugin).then_some(&messages),
            stdout,
            stderr,
        };
        match ended.failure() {
            None => "passed",
            Some(Failure::Build(error)) if error.is_deliberate => "deliberate",
            Some(Failure::Build(_)) => "build",
            Some(Failure::Run(_)) => "run",
            Some(Failure::Unexplained(_)) => "unexplained",
            Some(Failure::Killed(_)) => "killed",
            Some(Failure::Obstacle(_)) => "obstacle",
        }
    }

    #[test]
    fn a_compilers_error_is_the_codes_unless_the_machine_caused_it() {
        let guard = Some("core::compile_error!(\"choose one\");");
        for (package, text, source, expected) in [
            ("own", "error: choose one", guard, "deliberate"),
            ("other", "error: choose one", guard, "build"),
            (
                "own",
                "error: bad",
                Some("derive(X) // compile_error!"),
                "build",
            ),
            (
                "own",
                "error: x\n3 | f(\"No space left on device\")",
                Some("f"),
                "build",
            ),
            (
                "own",
                "error: x\n = note: the target may not be installed",
                Some("f"),
                "obstacle",
            ),
            (
                "own",
                "error: linking failed: exit status: 1\nundefined symbol",
                None,
                "build",
            ),
            (
                "own",
                "error: linking failed: signal: 9 (SIGKILL)",
                None,
                "killed",
            ),
            (
                "own",
                "error: linking failed: exit status: 137",
                None,
                "killed",
            ),
            (
                "own",
                "collect2: ld terminated with signal 11",
                None,
                "killed",
            ),
            ("own", "error: linker `cc` not found", None, "obstacle"),
        ] {
            let stdout = rejected(package, text, source);
            assert_eq!(
                kind(Work::Compile, Ok(101), &stdout, ""),
                expected,
                "{text}"
            );
        }
    }

    #[test]
    fn without_a_compilers_error_the_stage_and_the_status_decide() {
        let script = |status: &str| format!("error: x `own v1.0.0`\n`out/script` ({status})");
        let compiled_script = json!({
            "reason": "compiler-artifact", "package_id": "path+file:///own#1.0.0", "features": [], "filenames": [], "fresh": true,
            "target": { "name": "script", "kind": ["custom-build"], "src_path": "build.rs" },
            "profile": { "opt_level": "0", "debug_assertions": true, "overflow_checks": true, "test": false },
        });
        let in_script: &str = &format!("{compiled_script}\n{FAILED}");
        for (work, status, stdout, stderr, expected) in [
            (Work::Compile, Ok(101), "", "error: new words", "obstacle"),
            (
                Work::Compile,
                Ok(101),
                FAILED,
                "`rustc` (exit status: 3)",
                "obstacle",
            ),
            (
                Work::Compile,
                Ok(101),
                FAILED,
                "`rustc` (signal: 15, SIGTERM)",
                "killed",
            ),
            (
                Work::Compile,
                Ok(101),
                in_script,
                &script("exit status: 101"),
                "build",
            ),
            (
                Work::Compile,
                Ok(101),
                in_script,
                &script("signal: 6, SIGABRT"),
                "build",
            ),
            (
                Work::Compile,
                Ok(101),
                in_script,
                &script("signal: 9, SIGKILL"),
                "killed",
            ),
            (
                Work::Compile,
                Ok(101),
                in_script,
                "error: `other` (exit status: 3)",
                "obstacle",
            ),
            (Work::Compile, Err(11), "", "", "killed"),
            (
                Work::Test,
                Ok(101),
                COMPILED,
                "error: failed to download",
                "run",
            ),
            (
                Work::Test,
                Ok(101),
                COMPILED,
                "`t` (signal: 11, SIGSEGV)",
                "run",
            ),
            (
                Work::Test,
                Ok(101),
                COMPILED,
                "`t` (signal: 9, SIGKILL)",
                "killed",
            ),
            (Work::Run, Err(6), COMPILED, "", "run"),
            (
                Work::Nextest,
                Ok(4),
                COMPILED,
                "error: no tests to run",
                "passed",
            ),
            (Work::Nextest, Ok(100), COMPILED, "", "run"),
            (Work::Nextest, Ok(96), "", "error: bad profile", "obstacle"),
            (
                Work::Plugin,
                Ok(1),
                "",
                "error: unused dependency",
                "unexplained",
            ),
            (
                Work::Plugin,
                Ok(101),
                "",
                "`rustc` (signal: 9, SIGKILL)",
                "killed",
            ),
        ] {
            assert_eq!(kind(work, status, stdout, stderr), expected, "{stderr}");
        }
    }
}
