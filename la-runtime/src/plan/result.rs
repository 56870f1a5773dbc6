//! What the planner gives back: an array and how it was made, or the reason that there is none.

use std::fmt;

use crate::bound::Bound;
use crate::text::joined;
use crate::{Array, LimitError};

/// A verified locating array for a model, and what is known about it.
///
/// It displays as one line, such as `17 rows, by search; optimal`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(super) array: Array,
    pub(super) origin: Origin,
    pub(super) bound: Option<Bound>,
    pub(super) warnings: Vec<Warning>,
}

impl Plan {
    /// The array, with its columns in the order of the model's parameters.
    pub fn array(&self) -> &Array {
        &self.array
    }

    /// The array alone.
    pub fn into_array(self) -> Array {
        self.array
    }

    /// How the array was made.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The best lower bound known. There is none for a model with exclusions.
    pub fn bound(&self) -> Option<Bound> {
        self.bound
    }

    /// How many rows the array has above the bound, if there is one.
    pub fn excess(&self) -> Option<u64> {
        Some((self.array.len() as u64).saturating_sub(self.bound?.rows()))
    }

    /// Whether it is proved that no array has fewer rows.
    pub fn is_optimal(&self) -> bool {
        self.origin == Origin::EveryCombination || self.excess() == Some(0)
    }

    /// What is legal in the model, but probably not meant.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.array.len();
        let plural = if rows == 1 { "" } else { "s" };
        write!(f, "{rows} row{plural}, {}; ", self.origin)?;
        match (self.bound, self.excess()) {
            _ if self.is_optimal() => f.write_str("optimal"),
            (Some(bound), Some(excess)) => {
                write!(f, "{excess} above the lower bound of {}", bound.rows())
            }
            _ => f.write_str("no lower bound is known with exclusions"),
        }
    }
}

/// How a [`Plan`]'s array was made. It displays as a phrase that can follow "17 rows,".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// With `t` or fewer parameters, the array is every allowed combination.
    EveryCombination,
    /// By the constructions that the text names.
    Construction(String),
    /// From the stored results of long searches.
    Catalogue,
    /// By search.
    Search,
}

impl Origin {
    /// One word for programs: `exhaustive`, `construction`, `catalogue` or `search`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::EveryCombination => "exhaustive",
            Self::Construction(_) => "construction",
            Self::Catalogue => "catalogue",
            Self::Search => "search",
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EveryCombination => f.write_str("one for each combination"),
            Self::Construction(steps) => write!(f, "by {steps}"),
            Self::Catalogue => f.write_str("from the catalogue"),
            Self::Search => f.write_str("by search"),
        }
    }
}

/// Something in a model that is legal, but probably not meant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// The exclusions leave no row with this value.
    #[non_exhaustive]
    ImpossibleValue {
        /// The parameter's name.
        parameter: String,
        /// The value's label.
        label: String,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ImpossibleValue { parameter, label } => write!(
                f,
                "the exclusions leave no row with `{parameter} = {label}`, so it is never tested"
            ),
        }
    }
}

/// Why a model has no [`Plan`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlanError {
    /// The request is too large, or its strength is 0.
    Limit(LimitError),
    /// The exclusions leave no row.
    #[non_exhaustive]
    Conflict {
        /// The indices, in [`Model::exclusions`](crate::Model::exclusions), of rules that do so together.
        rules: Vec<usize>,
        /// Each of those rules as users write it: `os = Linux | Mac, browser = Edge`.
        texts: Vec<String>,
    },
    /// The exclusions leave no row that meets an include.
    #[non_exhaustive]
    ImpossibleInclude {
        /// Its index in [`Model::includes`](crate::Model::includes).
        include: usize,
        /// The include as users write it: `os = Linux, browser = Edge`.
        text: String,
    },
    /// The exclusions leave no row that a known failure matches.
    #[non_exhaustive]
    ImpossibleKnown {
        /// Its index in [`Model::known`](crate::Model::known).
        known: usize,
        /// Its rule as users write it.
        text: String,
    },
    /// [`Method::Construct`](super::Method::Construct) was asked for, and no construction applies.
    #[non_exhaustive]
    NoConstruction {
        /// Whether that is because the model has exclusions.
        has_exclusions: bool,
        /// Whether it is because the constructed array lacks what an include or a cover asks for.
        has_requirements: bool,
    },
    /// The array that was made failed verification, which is a bug in this library.
    Unverified(String),
}

impl From<LimitError> for PlanError {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

impl fmt::Display for PlanError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Limit(error) => error.fmt(f),
            Self::Conflict { texts, .. } => {
                let rule = |index: usize| format!("`exclude({})`", texts[index]);
                match texts.len() - 1 {
                    0 => write!(f, "{} leaves no row to run; remove or narrow it", rule(0)),
                    last => write!(
                        f,
                        "{} and {} together leave no row to run; remove or narrow one of them",
                        joined(last, ", ", &rule),
                        rule(last)
                    ),
                }
            }
            Self::ImpossibleInclude { text, .. } => write!(
                f,
                "the exclusions leave no row for `include({text})`; remove it, or narrow the exclusions"
            ),
            Self::ImpossibleKnown { text, .. } => write!(
                f,
                "every combination with `{text}` is excluded, so this known failure can never run; remove the `exclude` to watch it, or else the `known`"
            ),
            Self::NoConstruction {
                has_exclusions,
                has_requirements,
            } => {
                let what = if *has_exclusions {
                    "a model with exclusions"
                } else if *has_requirements {
                    "these includes and covers"
                } else {
                    "these sizes at this strength"
                };
                write!(
                    f,
                    "no construction applies to {what}; use the method `auto` or `search`"
                )
            }
            Self::Unverified(defect) => write!(
                f,
                "the array that was made is faulty ({defect}); this is a bug in la-runtime, please report it"
            ),
        }
    }
}

impl std::error::Error for PlanError {}
