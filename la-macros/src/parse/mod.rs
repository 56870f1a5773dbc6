//! Step one: the attribute's arguments and the function, as they were written.
//!
//! syn reads all but the body. Listed values keep their own tokens, since labels are made of those.

mod arguments;
mod attribute;
mod function;
mod known;
mod list;
mod parameter;
mod plain_token;
mod role;
mod rule;
mod tokens;
mod wrapper;

pub(crate) use arguments::{Arguments, advice_for_other_macros};
pub(crate) use attribute::AttributeExt;
pub(crate) use function::Function;
pub(crate) use known::Known;
pub(crate) use list::{elements, entries, split_once};
pub(crate) use parameter::ParameterExt;
pub(crate) use plain_token::PlainToken;
pub(crate) use role::Role;
pub(crate) use rule::{Cover, Name, Operator, Rule, Strength, Term};
pub(crate) use tokens::{identifiers, mentions};
pub(crate) use wrapper::Wrapper;
