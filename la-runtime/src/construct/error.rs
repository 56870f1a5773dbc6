//! The ways in which a construction's hypotheses can fail.

use std::fmt;

use crate::check::CheckError;

/// Why a construction does not apply.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConstructError {
    /// The levels or the strength break the hypothesis that the text states.
    Sizes(&'static str),
    /// The arrays that were given do not fit together in the way that the text states.
    Mismatch(&'static str),
    /// The array has no column with this index.
    NoSuchColumn(usize),
    /// An array lacks a property that the construction relies on.
    #[non_exhaustive]
    Property {
        /// What must hold.
        needed: &'static str,
        /// The evidence that it does not.
        cause: CheckError,
    },
    /// The result would take more than 256 MB, or have a level above [`Model::MAX_LEVEL`](crate::Model::MAX_LEVEL).
    TooLarge,
}

impl ConstructError {
    /// Turns a failed check into the error that `needed` does not hold.
    pub(super) fn lacks(needed: &'static str) -> impl Fn(CheckError) -> Self {
        move |cause| Self::Property { needed, cause }
    }
}

/// Passes if a hypothesis on the sizes `holds`.
pub(super) fn require(holds: bool, hypothesis: &'static str) -> Result<(), ConstructError> {
    holds.then_some(()).ok_or(ConstructError::Sizes(hypothesis))
}

impl fmt::Display for ConstructError {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sizes(hypothesis) | Self::Mismatch(hypothesis) => f.write_str(hypothesis),
            Self::NoSuchColumn(column) => write!(f, "the array has no column {column}"),
            Self::Property { needed, cause } => write!(f, "{needed}, but {cause}"),
            Self::TooLarge => f.write_str("the array would be too large; use fewer values"),
        }
    }
}

impl std::error::Error for ConstructError {}
