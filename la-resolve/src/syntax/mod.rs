//! Reads just enough Rust to find a type or a constant, and to list its values.
//!
//! A macro is compiled without optimisation, where syn is slow to build and slow to run (see
//! `docs/performance.md`). This reader steps over everything in brackets until asked for it,
//! survives text that does not parse, and holds no token of the compiler's, so what it reads can be
//! cached. `tests/against_syn.rs` compares the two on real source.

mod attributes;
mod cfg;
mod expression;
mod items;
mod lexer;
mod list;
mod literal;
mod macro_rules;
mod outline;
mod path;
mod types;

pub(crate) use cfg::Cfg;
pub(crate) use expression::{ExpressionSyntax, one_line};
pub(crate) use literal::integer_type;
pub(crate) use macro_rules::{Rule, constant_string};
pub(crate) use outline::{Item, ItemKind, Outline};
pub(crate) use path::{Path, Visibility};
pub(crate) use types::{Definition, FieldSyntax, ImplHead, Style, TypeSyntax, VariantSyntax, tidy};

/// How deep `cfg` predicates, `use` groups and macros' inputs may nest. Real code stays far below
/// it, and it keeps the compiler's stack from overflowing.
const MAX_NESTING: usize = 64;
