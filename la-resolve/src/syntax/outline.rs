//! The items of one module that a look-up can need: all but its ordinary functions.

use std::collections::HashMap;
use std::ops::Range;

use super::attributes::Attributes;
use super::cfg::Cfg;
use super::path::{Path, Visibility};

pub(crate) struct Item {
    /// Empty for a glob and an `impl`.
    pub(crate) name: String,
    pub(crate) kind: ItemKind,
    pub(crate) visibility: Visibility,
    /// Their `cfg` takes in that of any macro around the item.
    pub(crate) attributes: Attributes,
    /// It is in a macro's input, and we suppose that the macro keeps it.
    pub(crate) in_macro_input: bool,
}

impl Item {
    /// Its body, if it is an inline module that holds the byte at `offset`.
    pub(crate) fn body_around(&self, offset: usize) -> Option<Range<usize>> {
        match &self.kind {
            ItemKind::Module { body, .. } => body.clone().filter(|body| body.contains(&offset)),
            _ => None,
        }
    }
}

/// Each range is of bytes in the source.
pub(crate) enum ItemKind {
    /// An enum, a struct or an alias, from its keyword on.
    Type {
        definition: Range<usize>,
        is_alias: bool,
    },
    /// A union or a trait.
    OtherType,
    /// A `const` or a `static`, from its keyword on.
    Constant {
        definition: Range<usize>,
    },
    /// A function under rstest's `#[fixture]`.
    Fixture,
    Impl {
        head: Range<usize>,
        body: Range<usize>,
    },
    /// A module with several `#[path]`s is one item for each.
    Module {
        path: Option<String>,
        body: Option<Range<usize>>,
    },
    Import(Path),
    Glob(Path),
    ExternCrate(String),
    MacroRules {
        rules: Range<usize>,
    },
    MacroCall {
        input: Range<usize>,
    },
}

pub(crate) struct Outline {
    pub(crate) items: Vec<Item>,
    /// The module's own `#![cfg]`.
    pub(crate) cfg: Cfg,
    /// It has `#![deprecated]`.
    pub(crate) deprecated: bool,
    /// Some of it does not parse, so items may be missing.
    pub(crate) broken: bool,
    /// The braces of its functions, `impl`s and constants.
    pub(crate) bodies: Vec<Range<usize>>,
    /// Indices of `items`, as are `calls` and the values of `names`.
    pub(crate) globs: Vec<usize>,
    pub(crate) calls: Vec<usize>,
    names: HashMap<String, Vec<usize>>,
}

impl Outline {
    pub(super) fn empty() -> Self {
        Self {
            items: Vec::new(),
            cfg: Cfg::TRUE,
            deprecated: false,
            broken: false,
            bodies: Vec::new(),
            globs: Vec::new(),
            calls: Vec::new(),
            names: HashMap::new(),
        }
    }

    /// The items that bind `name`, in any namespace but that of macros.
    pub(crate) fn named(&self, name: &str) -> &[usize] {
        self.names.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn push(&mut self, item: Item) {
        let index = self.items.len();
        match item.kind {
            ItemKind::Glob(_) => self.globs.push(index),
            ItemKind::MacroCall { .. } => self.calls.push(index),
            ItemKind::MacroRules { .. } | ItemKind::Impl { .. } => {}
            _ => self.names.entry(item.name.clone()).or_default().push(index),
        }
        self.items.push(item);
    }
}
