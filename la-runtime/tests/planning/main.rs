//! The planner and the solver, on models with exclusions, includes and covers.

mod exclusions;
mod requirements;
mod rules;
mod sizes;
mod small_models;
