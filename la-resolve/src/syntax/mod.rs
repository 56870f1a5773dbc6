//! Reads just enough Rust to find a type or a constant.
//!
//! A macro is compiled without optimisation, where syn is too slow for whole crates (see
//! `docs/performance.md`). So a quick skim makes an index of each module's items. It steps over
//! everything in brackets, survives text that does not parse, and holds no token of the compiler's,
//! so it can be cached. `parsed` then hands syn the few items that a look-up needs.
//!
//! What is public is shared with `cargo locate features`, which reads the same conditions.

mod attributes;
mod cfg;
mod folder;
mod items;
mod lexer;
mod macro_rules;
mod outline;
pub(crate) mod parsed;
mod path;

pub(crate) use attributes::Attributes;
pub use attributes::{Attribute, arms};
pub use cfg::Cfg;
pub use folder::Folder;
pub(crate) use items::read_outline;
pub use lexer::{Kind, Lexer, Token, text_of};
pub(crate) use macro_rules::{Rule, constant_string};
pub(crate) use outline::{Item, ItemKind, Outline};
pub use path::escaped;
pub(crate) use path::{Path, Visibility};
