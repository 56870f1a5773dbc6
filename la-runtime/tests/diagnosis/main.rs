//! Diagnosis against its plain definition, and against planted faults.

mod accounts;
mod builds;
mod causes;
mod confirming;
mod definition;
mod driving;
mod flaky;
mod known;
mod noise;
mod planted;
mod simulation;
mod skips;
mod snapshots;
mod verdicts;
