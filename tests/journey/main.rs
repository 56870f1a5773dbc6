//! The whole journey, through real `cargo` runs on scratch projects.

mod attribute;
mod builds;
mod ci_logs;
mod confirm;
mod damage;
mod docs;
mod enums;
mod examples;
mod features;
mod follow_ups;
mod known;
mod lines;
mod locate_test;
mod lock;
mod nextest;
mod prerequisites;
mod real_bugs;
mod recipes;
mod recording;
mod release;
mod sample;
mod scratch;
mod shards;
mod staleness;
mod tutorial;
mod verdicts;
