//! Lower bounds on the rows of a (1̄,t) locating array without exclusions.
//!
//! Levels may come in any order, and columns with one value are ignored. A bound too large for a
//! `u64` is given as `u64::MAX`. Exclusions remove interactions, so no bound here applies to a
//! model that has any.
//!
//! ```
//! use la_runtime::bound;
//!
//! let levels = [2, 2, 2, 2, 100];
//! assert_eq!(bound::published(&levels, 2).rows(), 202);
//! assert_eq!(bound::best(&levels, 2).rows(), 400);
//! ```

mod counting;
mod theorem;

use std::fmt;

use crate::Model;
use crate::required::Requirements;
use crate::shape::{Shape, product};

/// A number of rows that no locating array can go below, and the argument for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    rows: u64,
    reason: Reason,
}

impl Bound {
    fn new(rows: u128, reason: Reason) -> Self {
        let rows = u64::try_from(rows).unwrap_or(u64::MAX);
        Self { rows, reason }
    }

    /// The fewest rows that an array might have.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Why it cannot have fewer.
    pub fn reason(&self) -> Reason {
        self.reason
    }

    /// Takes `other` only if it is higher, so that the plainer argument wins a tie.
    fn raise(&mut self, other: Self) {
        if other.rows > self.rows {
            *self = other;
        }
    }
}

/// The argument behind a [`Bound`]. It displays as a clause that can follow "because".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// There are at most `t` columns, so each combination is an interaction.
    EveryCombination,
    /// Each combination of the `t` largest columns needs a row.
    Covering,
    /// A case of the theorem of Shi, Jin and Tsuchiya.
    #[non_exhaustive]
    Theorem {
        /// From 1 to 4, as the paper numbers them.
        case: u8,
    },
    /// The theorem, on some of the columns.
    #[non_exhaustive]
    Truncation {
        /// The largest level that was kept.
        level: usize,
    },
    /// The rows that share one value of a column are a locating array of strength `t − 1`.
    #[non_exhaustive]
    Derivation {
        /// That column's level.
        level: usize,
        /// The bound for the other columns at strength `t − 1`.
        rows_each: u64,
    },
    /// Fewer rows have too few small subsets to give each interaction its own.
    Counting,
    /// The model's includes, or one of its covers, ask for that many different rows.
    Required,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EveryCombination => {
                f.write_str("with t or fewer parameters, every combination needs a row")
            }
            Self::Covering => {
                f.write_str("every combination of the t largest parameters needs a row")
            }
            Self::Theorem { case: 1 } => write!(f, "{} (case 1 of the theorem)", Self::Covering),
            Self::Theorem { case } => write!(
                f,
                "no row can be the only one for two interactions (case {case} of the theorem)"
            ),
            Self::Truncation { level } => write!(
                f,
                "the parameters of up to {level} values need that many by themselves (truncation)"
            ),
            Self::Derivation { level, rows_each } => write!(
                f,
                "each of one parameter's {level} values needs {rows_each} rows to tell the other \
                 parameters apart (derivation)"
            ),
            Self::Required => f.write_str("the includes or a cover ask for that many"),
            Self::Counting => f.write_str(
                "fewer rows cannot give every interaction a set of rows of its own (counting)",
            ),
        }
    }
}

/// The bound of Shi, Jin and Tsuchiya's theorem alone, from whichever of its four cases applies.
///
/// Case 2 allows several choices of columns; this takes the best of them.
pub fn published(levels: &[usize], strength: usize) -> Bound {
    theorem::bound(&Shape::of(levels), strength)
}

/// The highest bound from the theorem, covering, truncation, derivation and counting.
pub fn best(levels: &[usize], strength: usize) -> Bound {
    best_of_sorted(&Shape::of(levels), strength)
}

/// The [`best`] bound for `model`, raised to what its includes and covers need. None is known if it
/// has exclusions. The model must be within [`Limits::COMMAND`](crate::Limits::COMMAND).
pub fn for_model(model: &Model, strength: usize) -> Option<Bound> {
    if !model.exclusions().is_empty() || model.known().iter().any(crate::Known::is_strict) {
        return None;
    }
    let mut bound = best(model.levels(), strength);
    let required = Requirements::of(model, strength).fewest_rows();
    bound.raise(Bound::new(required as u128, Reason::Required));
    Some(bound)
}

fn best_of_sorted(levels: &[usize], strength: usize) -> Bound {
    let mut best = theorem::bound(levels, strength);
    if strength == 0 || levels.len() <= strength || best.rows == u64::MAX {
        return best;
    }
    let covering = product(&levels[levels.len() - strength..]);
    best.raise(Bound::new(covering, Reason::Covering));
    if best.rows == u64::MAX {
        return best;
    }

    // The theorem already ignores small columns, so only dropping large ones can tell more.
    for kept in (strength + 1..levels.len()).rev() {
        let level = levels[kept - 1];
        if level < levels[kept] {
            let rows = theorem::bound(&levels[..kept], strength).rows;
            best.raise(Bound::new(rows.into(), Reason::Truncation { level }));
        }
    }

    if strength > 1 {
        let (level, others) = (levels[levels.len() - 1], &levels[..levels.len() - 1]);
        let rows_each = best_of_sorted(others, strength - 1).rows;
        let rows = u128::from(rows_each) * level as u128;
        best.raise(Bound::new(rows, Reason::Derivation { level, rows_each }));
    }

    let rows = counting::fewest_rows(levels, strength, best.rows);
    best.raise(Bound::new(rows.into(), Reason::Counting));
    best
}
