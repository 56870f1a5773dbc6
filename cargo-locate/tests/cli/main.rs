//! The commands that need no project, run as users run them.

mod columns;
mod docs;
mod generate;
mod mangled;
mod matrix;
mod models;
mod pict;
mod run;
mod sandbox;
mod saved;
mod tables;
mod timed;
mod verify;
