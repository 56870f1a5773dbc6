//! What a look-up finds: a type whose values can be listed, or the value of a constant.

use crate::error::Unreadable;
use crate::syntax::escaped;

/// A type with few enough values to list.
#[derive(Clone, PartialEq)]
pub enum Finite {
    Bool,
    Option(Box<Finite>),
    /// With no elements, this is `()`.
    Tuple(Vec<Finite>),
    Enum(Enum),
    /// Inside any of the above, all of its fields are listed and it is not `open`.
    Struct(Struct),
}

impl Finite {
    /// How many values it has, or `usize::MAX` if that is more.
    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Bool => 2,
            Self::Option(inner) => inner.count().saturating_add(1),
            Self::Tuple(_) | Self::Struct(_) => product(&self.parts()),
            Self::Enum(found) => {
                let counts = found.variants.iter().map(|it| product(&it.fields.types()));
                counts.fold(0, usize::saturating_add)
            }
        }
    }

    /// The types that it holds directly, where they can be listed.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Bool => Vec::new(),
            Self::Option(inner) => vec![inner],
            Self::Tuple(elements) => elements.iter().collect(),
            Self::Struct(found) => found.fields.iter().flat_map(|it| &it.ty).collect(),
            Self::Enum(found) => found
                .variants
                .iter()
                .flat_map(|it| it.fields.types())
                .collect(),
        }
    }
}

fn product(types: &[&Finite]) -> usize {
    types
        .iter()
        .map(|ty| ty.count())
        .fold(1, usize::saturating_mul)
}

impl Fields {
    pub fn types(&self) -> Vec<&Finite> {
        match self {
            Self::Unit => Vec::new(),
            Self::Tuple(types) => types.iter().collect(),
            Self::Named(fields) => fields.iter().map(|(_, ty)| ty).collect(),
        }
    }
}

/// An enum, without the variants that `cfg` removes.
#[derive(Clone, PartialEq)]
pub struct Enum {
    /// The name in its definition.
    pub name: String,
    pub path: TypePath,
    /// It is another crate's and `#[non_exhaustive]`, so a `match` on it needs a wildcard.
    pub open: bool,
    /// Naming it, or one of its variants or fields, may give a warning.
    pub deprecated: bool,
    pub variants: Vec<Variant>,
    /// The names of the variants that `cfg` removes.
    pub removed: Vec<String>,
}

#[derive(Clone, PartialEq)]
pub struct Variant {
    /// Without `r#`.
    pub name: String,
    pub fields: Fields,
}

#[derive(Clone, PartialEq)]
pub enum Fields {
    Unit,
    Tuple(Vec<Finite>),
    /// The names are without `r#`.
    Named(Vec<(String, Finite)>),
}

/// A struct with no fields, or with at least one whose values can be listed.
#[derive(Clone, PartialEq)]
pub struct Struct {
    /// The name in its definition.
    pub name: String,
    pub path: TypePath,
    /// Without those that `cfg` removes.
    pub fields: Vec<Field>,
    /// The names of the fields that `cfg` removes.
    pub removed: Vec<String>,
    /// It is another crate's and `#[non_exhaustive]`, so the test cannot write it as a literal.
    pub open: bool,
    /// Naming it or one of its fields may give a warning.
    pub deprecated: bool,
    /// It needs a default, being `open` or having a field that is not listed, and the source
    /// derives or implements `Default` for it.
    pub has_default: bool,
}

#[derive(Clone, PartialEq)]
pub struct Field {
    /// Without `r#`. In a tuple struct, it is a number.
    pub name: String,
    /// Whether the test's module may set it. If not, `ty` is an error.
    pub visible: bool,
    pub ty: Result<Finite, Unreadable>,
}

/// The value of a constant expression.
#[derive(Clone, PartialEq)]
pub enum Constant {
    /// An array or a slice.
    Elements {
        /// Each as it is written, on one line. Those that `cfg` removes are left out.
        texts: Vec<String>,
        /// It is an array by value and no `static`, so elements can be moved out of it.
        is_owned: bool,
    },
    Integer(i128),
    /// The integers from `start` up to, but not including, `end`.
    Range {
        start: i128,
        end: i128,
    },
}

/// A path that the test function's module may use for a type. It has no generic arguments.
#[derive(Clone, PartialEq)]
pub struct TypePath {
    pub(crate) start: Start,
    /// Without `r#`.
    pub(crate) segments: Vec<String>,
}

/// Where a [`TypePath`] starts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    /// `crate::`
    Crate,
    /// `::`, before the name of a dependency.
    Extern,
    /// This many modules above the test function's, so 0 is `self::`.
    Above(usize),
}

impl TypePath {
    pub(crate) fn at(start: Start) -> Self {
        Self {
            start,
            segments: Vec::new(),
        }
    }

    pub(crate) fn join(&self, name: &str) -> Self {
        let mut path = self.clone();
        path.segments.push(name.to_owned());
        path
    }

    /// The path as source text.
    pub fn spelled(&self) -> String {
        let mut text = match self.start {
            Start::Crate => "crate".to_owned(),
            Start::Extern => String::new(),
            Start::Above(0) => "self".to_owned(),
            Start::Above(levels) => vec!["super"; levels].join("::"),
        };
        for segment in &self.segments {
            text += "::";
            text += &escaped(segment);
        }
        text
    }
}
