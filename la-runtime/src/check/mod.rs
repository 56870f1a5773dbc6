//! Exact checks of the properties that an array without exclusions can have.
//!
//! Each check that fails gives a [`Counterexample`]. Columns with one value are ignored, and a
//! strength above the number of the other columns means all of them. To check a (1̄,t) locating
//! array against a model, exclusions included, use [`verify`](crate::verify).
//!
//! ```
//! use la_runtime::{Array, check::{self, Faults}};
//!
//! let array = Array::new(&[2, 2, 2], [[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]])?;
//! assert!(check::covering(&array, 2, 1).is_ok());
//!
//! let error = check::locating(&array, 2, Faults::AtMost(1)).unwrap_err();
//! assert_eq!(
//!     error.to_string(),
//!     "(p1 = 0, p2 = 0) and (p1 = 0, p3 = 0) are in the same rows"
//! );
//! # Ok::<(), la_runtime::ArrayError>(())
//! ```

mod column_set;
mod counterexample;
mod row_counts;
mod row_sets;

pub use counterexample::{CheckError, Counterexample};
pub use row_counts::{covering, mca2_star, orthogonal, pdimoa, pdimoa_star, uncovered};
pub use row_sets::{Faults, detecting, locating};
