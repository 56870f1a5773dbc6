//! What the readers of both formats give: a model, and where in the file its parts came from.

use std::collections::HashMap;
use std::ops::Range;

use la_runtime::{Model, Value};
use serde_json::Value as Json;

/// The most conditions for one file. Planning slows down with every one, and takes seconds at this
/// many. Models that people write by hand give hundreds.
pub const MAX_CONDITIONS: usize = 20_000;

/// Other words that a table may use for the values of one parameter.
pub type Synonyms = Vec<(String, Value)>;

#[derive(Debug)]
pub struct Parsed {
    pub model: Model,
    /// One for each of the model's exclusions.
    pub sources: Vec<Source>,
    /// The byte at which each of the model's includes starts.
    pub include_offsets: Vec<usize>,
    /// The same for its known failures.
    pub known_offsets: Vec<usize>,
    /// The values that are inline tables, by their labels.
    pub tables: HashMap<String, Json>,
    /// For each parameter, or empty if the format has none.
    pub synonyms: Vec<Synonyms>,
    pub warnings: Vec<Diagnostic>,
}

/// The part of a file that gave an exclusion. Places are counted in bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// An `[[exclude]]` that starts here.
    Exclude(usize),
    /// A PICT constraint, which may give many exclusions.
    Constraint(Range<usize>),
    /// The negative values of the PICT parameter that starts here, and those of an earlier one.
    Negatives(usize),
}

/// An error or a warning about the text at some byte of a file.
#[derive(Debug)]
pub struct Diagnostic {
    pub offset: usize,
    pub message: String,
}

impl Diagnostic {
    /// The most warnings that are shown for one file.
    pub const MAX_SHOWN: usize = 20;

    pub fn at(offset: usize, message: impl Into<String>) -> Self {
        Self {
            offset,
            message: message.into(),
        }
    }
}
