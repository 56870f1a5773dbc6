//! A package's Cargo features as a model, whose rows are builds.
//!
//! 1. `request` holds what the user asks, and `packages` chooses whom it is asked of.
//! 2. `manifest`, `graph` and `rules` read which features exist, enable each other or conflict.
//! 3. `roles` and `umbrella` decide which of them vary, and `columns` makes parameters of those.
//! 4. `source` finds the code's `cfg` conditions, each a `predicate` on the parameters.
//! 5. `rows` chooses the builds, with `aimed_rows` and `first_fit` for those that the conditions call for.
//! 6. `target_plan` holds that for one `--target`, and `plan` for one package.
//! 7. `build_all` builds each plan, and then the packages `together`.

mod aimed_rows;
mod build_all;
mod columns;
mod dev_dependencies;
mod first_fit;
mod graph;
mod manifest;
mod packages;
mod plan;
mod predicate;
mod request;
mod roles;
mod rows;
mod rules;
mod source;
mod target_plan;
mod together;
mod umbrella;

use la_runtime::Value;

pub use build_all::{BuildArgs, build_all};
pub use packages::PackageArgs;
pub use plan::BuildPlan;
pub use request::{Request, SettingArgs};
pub use rules::RuleArgs;
pub use together::Together;

const OFF: Value = 0;
const ON: Value = 1;
