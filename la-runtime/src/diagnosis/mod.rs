//! From the outcomes of rows to the faults that explain them.
//!
//! [`diagnose`] says what a list of runs shows, and [`confirm`] chooses further runs until they
//! establish the faults. Only the first ever gives a verdict, so stored runs give the same one later.
//!
//! ```
//! use la_runtime::diagnosis::{DEFAULT_MAX_RUNS, Outcome, Run, Verdict, confirm, diagnose};
//! use la_runtime::{Interaction, Model, plan};
//!
//! let model = Model::from_levels(&[2, 3, 3, 4])?;
//! let bug = Interaction::new([(1, 2), (3, 0)]);
//! let test = |row: &[u16]| if bug.is_in(row) { Outcome::Failed } else { Outcome::Passed };
//!
//! let array = plan(&model, 2)?.into_array();
//! let rows: Vec<Run> = array.rows().map(|row| Run::new(row, test(row))).collect();
//! assert_eq!(diagnose(&model, 2, &rows, &[]).verdict, Verdict::Located);
//!
//! let more = confirm(&model, 2, &rows, &[], DEFAULT_MAX_RUNS, |row| Some(test(row)));
//! let diagnosis = diagnose(&model, 2, &rows, &more.follow_ups);
//! assert_eq!(diagnosis.verdict, Verdict::Confirmed);
//! assert_eq!(diagnosis.faults[0].interaction, bug);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod candidates;
mod cause;
mod confirm;
mod control;
mod cover;
mod evidence;
mod experiment;
mod facts;
mod investigation;
mod judge;
mod probe;
mod rivals;
mod suspects;
mod tally;
mod verdict;

pub use cause::{Cause, Certainty, Rate};
pub use confirm::{Confirmation, DEFAULT_MAX_RUNS, Stop, confirm, next_rows};
pub use investigation::{Goal, Investigation, Options};
pub use judge::diagnose;
pub use verdict::{
    Candidate, Contradiction, Coverage, Diagnosis, Evidence, Fault, Outcome, Run, Symptom, Verdict,
};

/// A column and its value.
type Cell = (usize, crate::Value);
