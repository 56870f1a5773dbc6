//! The terminal: results go to standard output or a file, and all else to standard error.
//!
//! Everything that we print goes through here, so that users' text is escaped in one place.

use std::collections::VecDeque;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{LazyLock, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use super::escape;

const STATUS: Style = AnsiColor::Green.on_default().bold();
const DEBUG: Style = Style::new().dimmed();
const NOTE: Style = AnsiColor::Cyan.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const ERROR: Style = AnsiColor::Red.on_default().bold();

/// A log gets a line at least this often during long work. Some CI systems end a silent job.
const LONGEST_SILENCE: Duration = Duration::from_secs(25);
/// How many of the latest lines are remembered.
const RECENT_LINES: usize = 8;

/// The latest lines on standard error, without their styles.
static RECENT: Mutex<VecDeque<String>> = Mutex::new(VecDeque::new());

/// The progress lines on show, which make way for each message.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

pub fn set_color(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => ColorChoice::Auto,
        clap::ColorChoice::Always => ColorChoice::Always,
        clap::ColorChoice::Never => ColorChoice::Never,
    }
    .write_global();
}

/// The `--color` to pass on to Cargo.
pub fn cargo_color() -> &'static str {
    match AutoStream::choice(&io::stderr()) {
        ColorChoice::Never => "never",
        _ => "always",
    }
}

/// Writes a result that is for people. Styles in `text` reach only a terminal that wants them.
pub fn show(text: &str, output: Option<&Path>) -> Result<()> {
    emit(&escape::for_people(text), output)
}

/// Writes a result whose format has its own way to escape text, such as JSON or CSV.
pub fn emit(text: &str, output: Option<&Path>) -> Result<()> {
    let Some(path) = output else {
        let mut stdout = anstream::stdout().lock();
        return match stdout
            .write_all(text.as_bytes())
            .and_then(|()| stdout.flush())
        {
            // A reader that has seen enough does not change the verdict.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.context("cannot write to standard output"),
        };
    };
    let plain = anstream::adapter::strip_str(text).to_string();
    path.parent()
        .map_or(Ok(()), std::fs::create_dir_all)
        .and_then(|()| File::create(path))
        .and_then(|mut file| file.write_all(plain.as_bytes()))
        .with_context(|| format!("cannot write `{}`; choose another --output", path.display()))
}

/// A line of progress, aligned like Cargo's.
pub fn status(verb: &str, message: impl Display) {
    say(format_args!("{STATUS}{verb:>12}{STATUS:#} {message}"));
}

/// Something to know that calls for no action.
pub fn note(message: impl Display) {
    say(format_args!("{NOTE}note{NOTE:#}: {message}"));
}

/// What was decided and why, for `--verbose`.
pub(super) fn debug(message: impl Display) {
    say(format_args!("{DEBUG}debug{DEBUG:#}: {message}"));
}

pub fn warning(message: impl Display) {
    say(format_args!("{WARNING}warning{WARNING:#}: {message}"));
}

pub fn error(message: impl Display) {
    say(format_args!("{ERROR}error{ERROR:#}: {message}"));
}

fn say(line: impl Display) {
    let line = escape::for_people(&line.to_string());
    if let Ok(mut recent) = RECENT.lock() {
        recent.push_front(anstream::adapter::strip_str(&line).to_string());
        recent.truncate(RECENT_LINES);
    }
    // There is nowhere left to report a closed standard error.
    let _ = BARS.suspend(|| writeln!(anstream::stderr(), "{line}"));
}

/// Whether `text` holds one of our latest lines, as a file does that `2>` or `tee` fills.
pub fn is_copied_in(text: &str) -> bool {
    let plain = anstream::adapter::strip_str(text).to_string();
    (RECENT.lock()).is_ok_and(|recent| recent.iter().any(|line| plain.contains(line)))
}

/// A line that shows the current step of long work on a terminal, and is cleared when dropped. A
/// log gets it now and then.
pub struct Progress {
    verb: &'static str,
    bar: ProgressBar,
    /// Takes each message to the thread that writes it in a log.
    log: Option<Sender<String>>,
}

impl Progress {
    pub fn new(verb: &'static str) -> Self {
        let template = "{prefix:>12.cyan.bold} [{elapsed}] {wide_msg}";
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::new_spinner()
            .with_style(style)
            .with_prefix(verb);
        let bar = BARS.add(bar);
        bar.enable_steady_tick(Duration::from_millis(250));
        let log = (!io::stderr().is_terminal()).then(|| {
            let (sender, messages) = mpsc::channel();
            thread::spawn(move || repeat_latest(&messages, LONGEST_SILENCE, |it| status(verb, it)));
            sender
        });
        Self { verb, bar, log }
    }

    /// Shows `message` on a terminal, and in a log if the work goes on for long.
    pub fn set(&self, message: impl Display) {
        let line = escape::for_people(&message.to_string()).replace('\n', " ");
        if let Some(log) = &self.log {
            let _ = log.send(line.clone());
        }
        self.bar.set_message(line);
    }

    /// Turns the line into a bar that is `done` out of `total` full, on a terminal only. The unit
    /// is the caller's, such as runs or milliseconds, and is not shown.
    pub fn fill(&self, done: u64, total: u64) {
        if self.bar.length().is_none() {
            let template = "{prefix:>12.cyan.bold} [{bar:25}] {wide_msg}";
            let style = ProgressStyle::with_template(template).expect("the template is valid");
            self.bar.set_style(style.progress_chars("=> "));
        }
        self.bar.set_length(total);
        self.bar.set_position(done.min(total));
    }

    /// Shows `message` on a terminal, and gives it a line of its own in a log.
    pub fn step(&self, message: impl Display) {
        if self.log.is_some() {
            status(self.verb, &message);
        }
        self.set(message);
    }
}

/// Calls `print` with the latest of the `messages` once in each `period`, until they end.
fn repeat_latest(messages: &Receiver<String>, period: Duration, mut print: impl FnMut(&str)) {
    let (mut latest, mut due) = (None, Instant::now() + period);
    loop {
        match messages.recv_timeout(due.saturating_duration_since(Instant::now())) {
            Ok(message) => latest = Some(message),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        if Instant::now() >= due {
            latest.as_deref().into_iter().for_each(&mut print);
            due = Instant::now() + period;
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        BARS.remove(&self.bar);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_keeps_hearing_of_work_that_has_no_news() {
        let (sender, messages) = mpsc::channel();
        sender.send("one batch".to_owned()).unwrap();
        let (mut sender, mut lines) = (Some(sender), Vec::new());
        repeat_latest(&messages, Duration::from_millis(1), |line| {
            lines.push(line.to_owned());
            sender.take_if(|_| lines.len() == 3);
        });
        assert_eq!(lines, ["one batch"; 3]);
    }
}
