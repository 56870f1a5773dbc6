//! From the outcomes of rows to the faults that explain them.
//!
//! An [`Investigation`] hands out combinations to run, takes their outcomes and gives the diagnosis.
//! Two functions do the same for simple uses: [`diagnose`] says what a list of runs shows, and
//! [`confirm`] chooses further runs until they establish the faults.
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

// Words that these modules share:
//
// - A run is one try of a combination. The rows are the first runs, and follow-ups are the rest.
// - A run meets a condition if its values match it, and holds a choice of values if it has them
//   all.
// - A combination is open until it passes, fails or skips, and flaky if it has both passed and
//   failed.
// - A condition is steady if every run that meets it fails, and thin if few runs back it.
// - A claim is something that one run could refute, and its region is the combinations it speaks
//   of.
// - A gap is a choice of values in a region that no supporting run holds. A survey lists them.
// - A probe is a follow-up that is built to close gaps.
//
// The four stages, each of which uses only those before it.
mod runs;

mod causes;

mod certainty;

mod next;

// What a diagnosis says, and the ways in.
mod account;
mod accounts;
mod cause;
mod confirm;
mod faults;
mod goal;
mod investigation;
mod judge;
mod options;
mod run;
mod summary;
mod verdict;
mod watch;

pub use account::{Account, Direction, Group, Trend, Twin};
pub use cause::{Cause, Certainty, Rate};
pub use confirm::{Confirmation, confirm, diagnose, next_rows};
pub use goal::{DEFAULT_MAX_RUNS, Goal, Stop};
pub use investigation::Investigation;
pub use options::Options;
pub use run::{Outcome, Run, Symptom};
pub use verdict::{Candidate, Contradiction, Coverage, Diagnosis, Evidence, Fault, Verdict};

/// A column and its value.
type Cell = (usize, crate::Value);
