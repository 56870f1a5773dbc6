//! Locating arrays: small sets of test rows whose failures name the faulty interaction.
//!
//! A [`Model`] lists parameters and their values. An [`Interaction`] gives values to `t` of them,
//! and `t` is its *strength*. In a (1̄,t) locating [`Array`], every such interaction is in some row
//! and no two are in the same rows. So if one of them is faulty, the rows that fail say which.
//!
//! This is the mathematics behind the `locating-tests` attribute and `cargo locate`, and an
//! implementation of Shi, Jin and Tsuchiya, ["Locating arrays with mixed alphabet sizes"][paper].
//! It touches no file, process or clock, and the same request gives the same array on every machine.
//!
//! # From a model to a fault
//!
//! [`plan()`] makes the rows, you run them, and [`diagnosis::diagnose`] reads their outcomes.
//!
//! ```
//! use la_runtime::diagnosis::{Outcome, Run, Verdict, diagnose};
//! use la_runtime::{Exclusion, Interaction, Model, Parameter, plan};
//!
//! let parameters = vec![
//!     Parameter::new("os", ["linux", "mac", "windows"]),
//!     Parameter::new("browser", ["edge", "firefox", "chrome"]),
//!     Parameter::new("tls", ["off", "on"]),
//!     Parameter::new("proxy", ["none", "http", "socks"]),
//! ];
//! // Parameters and values go by their positions. This rules out Edge on Linux or a Mac.
//! let edge_elsewhere = Exclusion::new([(0, vec![0, 1]), (1, vec![0])]);
//! let model = Model::new(parameters, vec![edge_elsewhere])?;
//! let array = plan(&model, 2)?.into_array();
//!
//! // The system under test fails on a Mac behind a SOCKS proxy.
//! let run = |row: &[u16]| match row {
//!     [1, _, _, 2] => Run::new(row, Outcome::Failed),
//!     _ => Run::new(row, Outcome::Passed),
//! };
//! let runs: Vec<Run> = array.rows().map(run).collect();
//!
//! let diagnosis = diagnose(&model, 2, &runs, &[]);
//! assert_eq!(diagnosis.verdict, Verdict::Located);
//! assert_eq!(diagnosis.faults[0].interaction, Interaction::new([(0, 1), (3, 2)]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! `Located` assumes one fault of at most `t` values. [`diagnosis::confirm`] chooses the further
//! runs that test this, and that find larger faults or several.
//!
//! # How good is an array?
//!
//! A [`Plan`] knows how far it is from the best [`bound`], and [`verify()`] checks an array from
//! anywhere. A parameter's number of values is its *level*.
//!
//! ```
//! use la_runtime::{Array, Defect, Model, bound, plan, verify};
//!
//! let model = Model::from_levels(&[3, 6, 7])?;
//! let plan = plan(&model, 2)?;
//! assert_eq!(plan.array().len(), 42);
//! assert_eq!(bound::best(model.levels(), 2).rows(), 42);
//! assert!(plan.is_optimal());
//!
//! let one_row_fewer = Array::new(model.levels(), plan.array().rows().skip(1))?;
//! assert!(matches!(verify(&model, 2, &one_row_fewer), Err(Defect::Missing(_))));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The planner chooses between [`construct`] and [`search`], which can also be used directly, and
//! [`check`] has the other properties of arrays, such as covering and detecting. The planner's
//! arrays may get smaller from one release to the next, so store any that you rely on.
//!
//! [paper]: https://arxiv.org/abs/2001.11712

// Every user of the attribute compiles this crate, unoptimised, so how much code it makes matters.
// Outside `diagnosis`, two habits keep that down:
//
// - Plain loops are preferred to chains of iterator adaptors, each of which is compiled anew.
// - What the planner never calls is `#[inline]`, so that only the crates that use it compile it.
mod array;
mod combinations;
mod condition;
mod interaction;
mod known;
mod known_rows;
mod limits;
mod model;
mod order;
mod plan;
mod required;
mod rng;
mod row_set;
mod rule;
mod shape;
mod solver;
mod text;
mod verify;

pub mod bound;
pub mod check;
pub mod construct;
#[cfg(feature = "diagnosis")]
pub mod diagnosis;
pub mod search;

pub use array::{Array, ArrayError, Row};
pub use condition::{Condition, Condition as Exclusion};
pub use interaction::Interaction;
pub use known::Known;
pub use limits::{LimitError, Limits};
pub use model::{Model, ModelError, Parameter, Value};
pub use plan::{
    Method, Origin, Plan, PlanError, PlanOptions, Warning, plan, plan_every_combination, plan_with,
};
pub use required::Cover;
pub use row_set::RowSet;
pub use rule::{Comparison, Relation, Rule};
pub use verify::{Defect, verify};

// Shared with the other packages of locating-tests, which pin this one's version. These are no part
// of the library's interface.
#[doc(hidden)]
pub mod catalogue;
#[doc(hidden)]
pub mod formula;
#[cfg(feature = "lock")]
#[doc(hidden)]
pub mod lock;
#[doc(hidden)]
pub use known_rows::{with_known_rows, without_known_rows};
#[doc(hidden)]
pub use rule::{integer, syntax};
#[doc(hidden)]
pub use solver::{Solver, Ties};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
