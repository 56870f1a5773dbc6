//! The planner and the solver, on models with exclusions, includes and covers.

mod exclusions;
mod requirements;
mod sizes;
mod small_models;
