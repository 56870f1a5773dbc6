//! A package's Cargo features as a model, whose rows are builds.
//!
//! 1. `manifest`, `graph` and `rules` read which features exist, enable each other or conflict.
//! 2. `roles` and `umbrella` decide which of them vary, and `columns` makes parameters of those.
//! 3. `source` finds the code's `cfg` conditions, each a `predicate` on the parameters.
//! 4. `rows` chooses the builds, with `aimed_rows` and `first_fit` for those that the conditions call for.
//! 5. `plan` holds all of that for one package, and `build_all` builds it.

mod aimed_rows;
mod build_all;
mod columns;
mod first_fit;
mod graph;
mod manifest;
mod plan;
mod predicate;
mod roles;
mod rows;
mod rules;
mod source;
mod umbrella;

use la_runtime::Value;

pub use build_all::{BuildArgs, build_all};
pub use plan::{BuildPlan, Request};
pub use rules::{RuleArgs, skips_package};

const OFF: Value = 0;
const ON: Value = 1;
