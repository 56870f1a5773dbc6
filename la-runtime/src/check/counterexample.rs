//! The evidence that an array lacks a property.

use std::fmt;

use crate::{Interaction, Model, Value};

/// Why a check did not pass.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CheckError {
    /// The array lacks the property.
    Fails(Counterexample),
    /// There is too much to compare, so nothing is known either way.
    TooLarge,
}

impl From<Counterexample> for CheckError {
    fn from(counterexample: Counterexample) -> Self {
        Self::Fails(counterexample)
    }
}

impl fmt::Display for CheckError {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fails(counterexample) => counterexample.fmt(f),
            Self::TooLarge => f.write_str(
                "there are too many sets of interactions to compare; lower `t` or the number of faults",
            ),
        }
    }
}

impl std::error::Error for CheckError {}

/// Interactions or columns that show an array to lack a property.
///
/// It displays with parameters named `p1`… and values `0`…; [`Self::describe`] uses a model's words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Counterexample {
    /// An interaction is in too few rows.
    TooRare {
        /// The interaction.
        interaction: Interaction,
        /// How many rows hold it.
        rows: usize,
        /// How many must.
        needed: usize,
    },
    /// An interaction that must be in one row is in several.
    Repeated {
        /// The interaction.
        interaction: Interaction,
        /// How many rows hold it.
        rows: usize,
    },
    /// Two different sets of faults would fail the same rows.
    SameRows {
        /// One set. It is empty if the other would fail no row.
        first: Vec<Interaction>,
        /// The other.
        second: Vec<Interaction>,
    },
    /// Every row that holds an interaction also holds one of some others.
    Hidden {
        /// The interaction.
        interaction: Interaction,
        /// The others.
        behind: Vec<Interaction>,
    },
    /// Two interactions of the same columns are in different numbers of rows.
    Unbalanced {
        /// The one in fewer rows.
        rarer: Interaction,
        /// The one in more.
        commoner: Interaction,
    },
    /// Two sets of columns have the same index.
    SameIndex {
        /// One set.
        first: Vec<usize>,
        /// The other.
        second: Vec<usize>,
        /// The number of rows that hold each of their interactions.
        index: usize,
    },
}

impl Counterexample {
    /// One sentence, in the names and labels of `model`.
    ///
    /// # Panics
    ///
    /// If the model lacks a column or a value of the array that was checked.
    #[inline]
    pub fn describe(&self, model: &Model) -> String {
        let parameters = model.parameters();
        self.sentence(
            &|column| parameters[column].name().to_owned(),
            &|column, value| parameters[column].label(value).to_owned(),
        )
    }

    #[inline]
    fn sentence(
        &self,
        name: &dyn Fn(usize) -> String,
        label: &dyn Fn(usize, Value) -> String,
    ) -> String {
        let one = |interaction: &Interaction| {
            let cell = |&(column, value): &(usize, Value)| {
                format!("{} = {}", name(column), label(column, value))
            };
            let cells: Vec<String> = interaction.cells().iter().map(cell).collect();
            format!("({})", cells.join(", "))
        };
        let any = |set: &[Interaction]| set.iter().map(one).collect::<Vec<_>>().join(" or ");
        let names = |set: &[usize]| set.iter().map(|&c| name(c)).collect::<Vec<_>>().join(", ");
        match self {
            Self::TooRare {
                interaction,
                rows: 0,
                ..
            } => format!("no row holds {}", one(interaction)),
            Self::TooRare {
                interaction,
                rows,
                needed,
            } => format!(
                "{} is in only {rows} of the {needed} rows that it needs",
                one(interaction)
            ),
            Self::Repeated { interaction, rows } => {
                format!("{} is in {rows} rows rather than one", one(interaction))
            }
            Self::SameRows { first, second } => match (&first[..], &second[..]) {
                ([], _) => format!("no row holds {}", any(second)),
                ([a], [b]) => format!("{} and {} are in the same rows", one(a), one(b)),
                _ => format!(
                    "the rows that hold {} are those that hold {}",
                    any(first),
                    any(second)
                ),
            },
            Self::Hidden {
                interaction,
                behind,
            } => format!(
                "every row that holds {} also holds {}",
                one(interaction),
                any(behind)
            ),
            Self::Unbalanced { rarer, commoner } => {
                format!("{} is in fewer rows than {}", one(rarer), one(commoner))
            }
            Self::SameIndex {
                first,
                second,
                index,
            } => format!(
                "({}) and ({}) both have index {index}",
                names(first),
                names(second)
            ),
        }
    }
}

impl fmt::Display for Counterexample {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |column: usize| format!("p{}", column + 1);
        f.write_str(&self.sentence(&name, &|_, value| value.to_string()))
    }
}
