//! `cargo locate`: name the combination of parameters that makes a test fail.

mod cargo;
mod cli;
mod exit;
mod features;
mod files;
mod report;
mod runners;
mod store;
mod suites;
mod suspects;
mod terminal;

use std::process::ExitCode;

use crate::exit::Exit;
use crate::terminal::{console, verbose};

fn main() -> ExitCode {
    if runners::child::guardian::serve_if_asked() {
        return ExitCode::SUCCESS;
    }
    if let Some(exit) = cargo::stand_in::play() {
        return exit;
    }
    let cli = cli::parse();
    console::set_color(cli.color);
    if cli.verbose > 0 {
        verbose::enable();
    }
    let exit = cli.run().unwrap_or_else(|error| {
        console::error(format_args!("{error:#}"));
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}
