//! What a name may mean.
//!
//! Where `cfg` options are unknown a name may have several meanings. All are kept, each with its
//! doubts, so that only the options that matter to the type itself are ever asked for.

use std::path::PathBuf;

use super::doubt::Doubts;
use super::tree::{ItemRef, ModuleId};

/// What a path names.
#[derive(Clone, PartialEq)]
pub(super) enum Def {
    Module(ModuleId),
    /// An enum, an alias or another type.
    Type(ItemRef),
    /// A path into a crate that is not read, starting with the crate's name.
    External(Vec<String>),
    /// A type's member: `Type::Name`.
    Associated,
    /// Something that exists, by all signs, and that we cannot see.
    Hidden(Gap),
}

/// Why a name may exist though it was not found, from the vaguest cause to the most telling.
#[derive(Clone, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Gap {
    Macro,
    /// A glob imports from this crate, which is not read.
    Crate(String),
    Private,
    Syntax(PathBuf),
    TooDeep,
}

#[derive(Clone, PartialEq)]
pub(super) struct Meaning {
    pub(super) def: Def,
    pub(super) doubts: Doubts,
}

/// The result of resolving a name or a path.
#[derive(Clone, Default)]
pub(super) struct Found {
    pub(super) meanings: Vec<Meaning>,
    pub(super) gap: Option<Gap>,
}

impl Found {
    pub(super) fn only(def: Def) -> Self {
        Self {
            meanings: vec![Meaning {
                def,
                doubts: Doubts::default(),
            }],
            gap: None,
        }
    }

    pub(super) fn gap(gap: Gap) -> Self {
        Self {
            meanings: Vec::new(),
            gap: Some(gap),
        }
    }

    /// The doubts about any of its meanings.
    pub(super) fn doubts(&self) -> Doubts {
        let meanings = self.meanings.iter();
        meanings.fold(Doubts::default(), |all, meaning| all.with(&meaning.doubts))
    }

    /// Whether it has a meaning under every `cfg`, and so shadows what is further out.
    pub(super) fn is_certain(&self) -> bool {
        self.meanings
            .iter()
            .any(|meaning| meaning.doubts.is_empty())
    }

    /// Whether it certainly is a type or a module. An unread import may be a function or a macro.
    pub(super) fn is_settled(&self) -> bool {
        self.meanings.iter().any(Meaning::is_settled)
    }

    /// Adds the meanings of `other`, which hold only as far as `doubts` allow.
    pub(super) fn add(&mut self, other: Self, doubts: &Doubts) {
        for mut meaning in other.meanings {
            meaning.doubts.add(doubts);
            match self
                .meanings
                .iter_mut()
                .find(|known| known.def == meaning.def)
            {
                Some(known) if known.doubts.is_empty() || meaning.doubts.is_empty() => {
                    known.doubts = Doubts::default()
                }
                Some(known) => known.doubts.add(&meaning.doubts),
                None => self.meanings.push(meaning),
            }
        }
        self.note(other.gap);
    }

    pub(super) fn note(&mut self, gap: Option<Gap>) {
        if gap > self.gap {
            self.gap = gap;
        }
    }

    /// Among equals, two meanings of one name do not compile. So a settled one is the only one.
    pub(super) fn keep_settled(&mut self) {
        if self.is_settled() {
            self.meanings.retain(Meaning::is_settled);
        }
    }

    /// Falls back on what is further out, unless this shadows it.
    pub(super) fn or_else(mut self, further: impl FnOnce() -> Self) -> Self {
        if !self.is_certain() {
            self.add(further(), &Doubts::default());
        }
        self
    }
}

impl Meaning {
    fn is_settled(&self) -> bool {
        self.doubts.is_empty() && matches!(self.def, Def::Module(_) | Def::Type(_))
    }
}
