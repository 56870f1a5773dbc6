//! Diagnosis against its plain definition, and against planted faults.

mod builds;
mod confirming;
mod definition;
mod flaky;
mod planted;
mod simulation;
mod snapshots;
mod verdicts;
