//! Why a look-up gave no answer.

use std::fmt;
use std::path::PathBuf;

/// A look-up that ended without an answer.
#[derive(Clone, PartialEq)]
pub enum Stop {
    /// Ask again with the truth of these `cfg` options, such as `unix` or `feature = "zstd"`.
    /// If there are none, only a build of the tests can tell.
    Needs(Vec<String>),
    Unreadable(Box<Unreadable>),
}

/// A type or a constant whose values cannot be listed.
#[derive(Clone, PartialEq)]
pub struct Unreadable {
    pub reason: Reason,
    /// The variant, such as `Format::Custom`, that holds the type at fault.
    pub held_by: Option<String>,
    /// The name of the outermost enum.
    pub owner: Option<String>,
    /// The variants of that enum, as far as they are known: `Plain`, `Custom(…)`.
    pub variants: Vec<String>,
}

/// The cause. Each `name` is the type or the expression at fault.
#[derive(Clone, PartialEq)]
pub enum Reason {
    /// A number, a reference and so on.
    NotFinite {
        name: String,
    },
    /// Its crate is the standard library, or is out of reach.
    External {
        name: String,
        krate: String,
    },
    /// It was not found, and a glob imports from such a crate.
    PerhapsExternal {
        name: String,
        krate: String,
    },
    /// A trait's associated type.
    Associated {
        name: String,
    },
    /// No definition is in the source, so a macro makes it or the name is wrong.
    NotFound {
        name: String,
    },
    /// A macro's input defines it twice, or the suite's macro is called where it means different things.
    Ambiguous {
        name: String,
    },
    /// It depends on a `cfg` option that only another package's build knows.
    ForeignCfg {
        name: String,
        package: String,
        option: String,
    },
    /// The test's module has no path to it.
    Private {
        name: String,
    },
    /// Another crate's `#[non_exhaustive]` variant, which only that crate can build.
    SealedVariant {
        name: String,
        variant: String,
    },
    /// Another crate's `#[non_exhaustive]` struct, where a whole value is needed.
    SealedStruct {
        name: String,
    },
    /// The test's module cannot set a field of this struct.
    PrivateField {
        name: String,
    },
    /// A struct whose fields are all private.
    NoVisibleField {
        name: String,
    },
    /// A `bitflags!` type, where a whole value is needed.
    NestedFlags {
        name: String,
    },
    /// An expression that only the compiler can evaluate, such as a call.
    NotListed {
        name: String,
    },
    /// Several `impl` blocks give the type a constant of this name.
    SeveralImpls {
        name: String,
    },
    Recursive {
        name: String,
    },
    TooManyValues {
        name: String,
        limit: usize,
    },
    TooDeep {
        name: String,
    },
    /// A file on the way does not parse. The compiler reports that too, and better.
    Syntax {
        name: String,
        file: PathBuf,
    },
    /// The test function is in no file that can be read.
    NoSource {
        name: String,
    },
}

impl From<Reason> for Unreadable {
    fn from(reason: Reason) -> Self {
        Self {
            reason,
            held_by: None,
            owner: None,
            variants: Vec::new(),
        }
    }
}

impl From<Reason> for Stop {
    fn from(reason: Reason) -> Self {
        Self::Unreadable(Box::new(reason.into()))
    }
}

/// A clause that gives the cause and no remedy.
impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.held_by, &self.reason) {
            (Some(variant), Reason::NotFinite { name }) => write!(
                f,
                "`{variant}` holds a `{name}`, which is not an enum, a `bool` or an `Option` of these"
            ),
            (Some(variant), reason) => write!(f, "in `{variant}`, {reason}"),
            (None, reason) => reason.fmt(f),
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotFinite { name } => write!(
                f,
                "`{name}` is not an enum, a `bool` or an `Option` of these"
            ),
            Self::External { name, krate } => write!(
                f,
                "`{name}` comes from the crate `{krate}`, whose source is not available to the attribute"
            ),
            Self::PerhapsExternal { name, krate } => write!(
                f,
                "`{name}` seems to come from the crate `{krate}`, whose source is not available to the attribute"
            ),
            Self::Associated { name } => write!(
                f,
                "`{name}` is an associated type, which only the compiler can work out"
            ),
            Self::NotFound { name } => write!(
                f,
                "no definition of `{name}` was found in the source: it is not in scope here, or a macro makes it"
            ),
            Self::Ambiguous { name } => write!(
                f,
                "`{name}` has several definitions, and which one applies here depends on a macro"
            ),
            Self::ForeignCfg {
                name,
                package,
                option,
            } => write!(
                f,
                "`{name}` depends on `cfg({option})` in the package `{package}`, which cannot be seen from this one"
            ),
            Self::Private { name } => {
                write!(f, "`{name}` is private, so this module cannot name it")
            }
            Self::SealedVariant { name, variant } => write!(
                f,
                "`{name}::{variant}` is `#[non_exhaustive]`, so only its own crate can build it"
            ),
            Self::SealedStruct { name } => write!(
                f,
                "`{name}` is `#[non_exhaustive]`, so only its own crate can build it"
            ),
            Self::PrivateField { name } => {
                write!(f, "the field is private to the module of `{name}`")
            }
            Self::NoVisibleField { name } => {
                write!(f, "`{name}` is a struct with no visible field")
            }
            Self::NestedFlags { name } => write!(
                f,
                "`{name}` is a set of flags, which can be varied only as a parameter or a field of one"
            ),
            Self::NotListed { name } => write!(
                f,
                "`{name}` is not written as an array, a range or an integer, so only the compiler can work it out"
            ),
            Self::SeveralImpls { name } => write!(
                f,
                "`{name}` is defined in several `impl` blocks, and only `<Type as Trait>::NAME` tells them apart"
            ),
            Self::Recursive { name } => {
                write!(f, "`{name}` holds itself, so it has endless values")
            }
            Self::TooManyValues { name, limit } => {
                write!(f, "`{name}` has more than {limit} values")
            }
            Self::TooDeep { name } => write!(
                f,
                "`{name}` is behind too many nested types, aliases or imports"
            ),
            Self::Syntax { name, file } => write!(
                f,
                "`{name}` cannot be read until the syntax error in {} is fixed",
                file.display()
            ),
            Self::NoSource { name } => write!(
                f,
                "`{name}` cannot be looked up, because this function is in no source file that can be read"
            ),
        }
    }
}
