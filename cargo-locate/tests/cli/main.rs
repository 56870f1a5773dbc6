//! The commands that need no project, run as users run them.

mod columns;
mod docs;
mod generate;
mod known;
mod mangled;
mod matrix;
mod models;
mod next_rows;
mod other_formats;
mod pict;
mod rules;
mod run;
mod sandbox;
mod saved;
mod tables;
mod timed;
mod verify;
