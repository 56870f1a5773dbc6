//! The terminal: results go to standard output or a file, and all else to standard error.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

const STATUS: Style = AnsiColor::Green.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const ERROR: Style = AnsiColor::Red.on_default().bold();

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

/// Writes a command's result. Styles in `text` reach only a terminal that wants them.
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

pub fn warning(message: impl Display) {
    say(format_args!("{WARNING}warning{WARNING:#}: {message}"));
}

pub fn error(message: impl Display) {
    say(format_args!("{ERROR}error{ERROR:#}: {message}"));
}

fn say(line: impl Display) {
    // There is nowhere left to report a closed standard error.
    let _ = writeln!(anstream::stderr(), "{line}");
}

/// A line that shows the current step of long work on a terminal, and is cleared when dropped.
pub struct Progress {
    verb: &'static str,
    bar: ProgressBar,
}

impl Progress {
    pub fn new(verb: &'static str) -> Self {
        let template = "{prefix:>12.cyan.bold} [{elapsed}] {wide_msg}";
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::new_spinner()
            .with_style(style)
            .with_prefix(verb);
        bar.enable_steady_tick(Duration::from_millis(250));
        Self { verb, bar }
    }

    /// Shows `message` on a terminal only.
    pub fn set(&self, message: impl Display) {
        self.bar.set_message(message.to_string());
    }

    /// Turns the line into a bar that is `done` out of `total` full, on a terminal only. The unit
    /// is the caller's, such as runs or milliseconds, and is not shown.
    #[allow(dead_code, clippy::allow_attributes)]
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
        if io::stderr().is_terminal() {
            self.set(message);
        } else {
            status(self.verb, message);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
