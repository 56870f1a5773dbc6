//! What a look-up finds: a type whose values can be listed, or the value of a constant.

use crate::error::Unreadable;
use crate::syntax::escaped;

/// How much a look-up reads.
///
/// A struct's field keeps its `Default` if it cannot be listed, so reading more could give a suite
/// more parameters, and with them other rows and names. That is why the lesser reach stays as it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reach {
    /// Enums, structs and constants in the package and its path dependencies.
    Local,
    /// Also arrays, flags, all other dependencies, and the features of each.
    Full,
}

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
    /// An element and a length.
    Array(Box<Finite>, usize),
    /// It is never inside another type, except as a field of the outermost structs.
    Flags(Flags),
}

impl Finite {
    /// How many values it has, or `usize::MAX` if that is more.
    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Bool => 2,
            Self::Array(element, length) => power(element.count(), *length),
            Self::Flags(found) => power(2, found.flags.len()),
            Self::Option(inner) => inner.count().saturating_add(1),
            Self::Tuple(_) | Self::Struct(_) => product(&self.parts()),
            Self::Enum(found) => {
                let counts = found.variants.iter().map(|it| product(&it.fields.types()));
                counts.fold(0, usize::saturating_add)
            }
        }
    }

    /// How many parameters it becomes, or `usize::MAX` if that is more.
    pub fn width(&self) -> usize {
        match self {
            Self::Struct(_) => self
                .parts()
                .into_iter()
                .map(Self::width)
                .fold(0, usize::saturating_add),
            Self::Array(element, length) => element.width().saturating_mul(*length),
            Self::Flags(found) => found.flags.len(),
            Self::Bool | Self::Option(_) | Self::Tuple(_) | Self::Enum(_) => 1,
        }
    }

    /// The types that it holds directly, where they can be listed.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Bool | Self::Flags(_) => Vec::new(),
            Self::Option(inner) | Self::Array(inner, _) => vec![inner],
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

fn power(base: usize, exponent: usize) -> usize {
    base.saturating_pow(exponent.try_into().unwrap_or(u32::MAX))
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
    /// The names of the variants that their crate hides from its users, which are not tested.
    pub hidden: Vec<String>,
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

/// A struct with no fields, or with at least one that is visible.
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
    /// It comes from a registry or from Git, so the user cannot change it.
    pub is_published: bool,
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

impl Field {
    /// Whether anything in it can be listed.
    pub(crate) fn is_listed(&self) -> bool {
        match &self.ty {
            Ok(Finite::Struct(inner)) => {
                inner.fields.is_empty() || inner.fields.iter().any(Self::is_listed)
            }
            other => other.is_ok(),
        }
    }
}

/// A type that `bitflags!` defines. All names are without `r#`.
#[derive(Clone, PartialEq)]
pub struct Flags {
    /// The name in its definition.
    pub name: String,
    pub path: TypePath,
    /// Those that have a bit of their own.
    pub flags: Vec<Flag>,
    /// The names of the others, such as `NONE` and `ALL`.
    pub unions: Vec<String>,
    /// The names of those that `cfg` removes.
    pub removed: Vec<String>,
    /// Its `all()` has bits that are in unnamed or hidden flags.
    pub open: bool,
    /// Naming it or one of its flags may give a warning.
    pub deprecated: bool,
}

#[derive(Clone, PartialEq)]
pub struct Flag {
    pub name: String,
    /// The other flags that it contains, as indices of [`Flags::flags`].
    pub implies: Vec<usize>,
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
