//! Step one: the attribute's arguments and the function, as they were written.
//!
//! Expressions, patterns and types are only passed on, so this module finds where they end and does
//! not parse them. That spares each user's first build from compiling syn (`docs/performance.md` has
//! the figure). `against_syn` checks that the two agree on real source.

#[cfg(test)]
mod against_syn;
mod arguments;
mod attribute;
mod function;
mod list;
mod plain_token;
mod role;
mod rule;
mod signature;
pub(crate) mod tokens;
mod wrapper;

pub(crate) use arguments::{Arguments, Strength, advice_for_other_macros};
pub(crate) use attribute::Attribute;
pub(crate) use function::Function;
pub(crate) use list::{Entries, entries};
pub(crate) use plain_token::PlainToken;
pub(crate) use role::Role;
pub(crate) use rule::{Cover, Name, Operator, Rule, Term};
pub(crate) use signature::{Generics, Parameter, Signature};
pub(crate) use wrapper::Wrapper;
