//! Reads what Cargo and its children print for people: the first error, and why a process died.

/// SIGHUP, SIGINT, SIGKILL and SIGTERM come from outside a process. Others mean that it crashed.
pub const OUTSIDE_SIGNALS: [i32; 4] = [1, 2, 9, 15];

/// How clang, gcc and nextest say that a process was killed, without giving the signal's number.
const KILLED: [&str; 6] = [
    "unable to execute command: Killed",
    "unable to execute command: Terminated",
    "Killed signal terminated program",
    "Terminated signal terminated program",
    "SIGKILL [",
    "SIGTERM [",
];

/// The machine lacks something that any build needs.
const MACHINE_ERRORS: [&str; 8] = [
    "No space left on device",
    "not enough space on the disk",
    "Disk quota exceeded",
    "Cannot allocate memory",
    "Too many open files",
    "target may not be installed",
    "error: linker `",
    "could not execute process",
];

/// The most lines of one error to keep. That holds most of rustc's with their notes, and keeps a
/// linker's pages of output out of the journal.
const MAX_LINES: usize = 40;

/// Whether something from outside ended a process.
pub fn was_killed(output: &str) -> bool {
    signals(output).any(|signal| OUTSIDE_SIGNALS.contains(&signal)) || mentions(output, &KILLED)
}

/// The signals that `output` says ended a process. A shell adds 128 to make an exit code of one.
pub fn signals(output: &str) -> impl Iterator<Item = i32> {
    let numbers_after = move |words: &'static str| {
        let lines = output.lines().filter(|line| !quotes_source(line));
        lines
            .flat_map(move |line| line.split(words).skip(1))
            .filter_map(|rest| {
                let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
                digits.parse::<i32>().ok()
            })
    };
    let from_shell = numbers_after("exit status: ").map(|code| code - 128);
    (numbers_after("signal: ").chain(numbers_after("with signal ")))
        .chain(from_shell.filter(|signal| OUTSIDE_SIGNALS.contains(signal)))
}

pub fn blames_machine(output: &str) -> bool {
    mentions(output, &MACHINE_ERRORS)
}

fn mentions(output: &str, phrases: &[&str]) -> bool {
    let mut lines = output.lines().filter(|line| !quotes_source(line));
    lines.any(|line| phrases.iter().any(|phrase| line.contains(phrase)))
}

/// Whether this is a line of the user's code within a diagnostic: `12 | let x = …`.
fn quotes_source(line: &str) -> bool {
    line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit())
        .starts_with('|')
}

/// The first error in a command's text output.
pub fn first_error(output: &str) -> Option<String> {
    let is_error = |line: &str| line.starts_with("error:") || line.starts_with("error[");
    let mut lines = output.lines().skip_while(|line| !is_error(line));
    let first = lines.next()?;
    let is_next = |line: &str| {
        let starts = ["warning", "For more information", "Some errors have"];
        is_error(line) || starts.iter().any(|start| line.starts_with(start))
    };
    // Only Cargo's own errors go on after an empty line.
    let goes_on = lines.clone().take(4).any(|line| line == "Caused by:");
    let rest = lines.take_while(|line| !is_next(line) && (goes_on || !line.is_empty()));
    Some(excerpt([first].into_iter().chain(rest)))
}

pub fn first_panic(output: &str) -> Option<String> {
    let lines = (output.lines())
        .skip_while(|line| {
            !(line.trim_start().starts_with("thread '") && line.contains(" panicked at "))
        })
        .take_while(|line| {
            let line = line.trim_start();
            !line.is_empty() && !line.starts_with("note: run with") && line != "stack backtrace:"
        });
    Some(excerpt(lines)).filter(|panic| !panic.is_empty())
}

/// Where a panic or one of the compiler's errors says that it was raised.
pub fn first_place(error: &str) -> Option<String> {
    error.lines().find_map(|line| {
        let in_panic = line.split_once(" panicked at ").map(|(_, place)| place);
        let place = in_panic.or(line.trim_start().strip_prefix("--> "))?;
        Some(place.trim_end_matches(':').to_owned())
    })
}

pub fn ending(output: &str) -> String {
    let skipped = output.lines().count().saturating_sub(MAX_LINES / 4);
    excerpt(output.lines().skip(skipped))
}

pub fn excerpt<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let lines: Vec<&str> = lines.take(MAX_LINES).collect();
    lines.join("\n").trim().to_owned()
}
