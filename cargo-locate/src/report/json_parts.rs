//! The parts that the JSON of several commands shares.

use la_runtime::{Model, Parameter, Value};
use serde_json::{Value as Json, json};

use crate::terminal::escape;

/// Changes only if a field changes its meaning or goes.
pub const VERSION: u32 = 1;

pub fn parameters(model: &Model) -> Json {
    let one = |p: &Parameter| json!({ "name": p.name(), "values": p.labels() });
    model.parameters().iter().map(one).collect()
}

/// An object from each parameter's name to its label.
pub fn values(model: &Model, cells: impl Iterator<Item = (usize, Value)>) -> Json {
    let parameters = model.parameters();
    cells
        .map(|(column, value)| (parameters[column].name(), parameters[column].label(value)))
        .collect()
}

/// The document as we print it: indented, and safe for a terminal or a log.
pub fn text(document: &Json) -> String {
    escape::json(&format!("{document:#}\n"))
}
