//! The result of resolving a name: the definitions that it may refer to.
//!
//! Until the compiler has told us which `cfg` options hold, a name may have several definitions.
//! Each is kept with the options that it depends on. Asking costs another expansion of the
//! attribute, so we ask only about those that decide the type that is wanted.

use std::path::PathBuf;

use crate::cfg_eval::Unknowns;
use crate::module_tree::{ItemRef, ModuleId};

/// What a path names.
#[derive(Clone, PartialEq)]
pub(crate) enum Def {
    Module(ModuleId),
    /// An enum, a struct, an alias or another type.
    Type(ItemRef),
    /// A `const`, a `static` or a fixture.
    Constant(ItemRef),
    /// A path into a crate that is not read, starting with the crate's name.
    External(Vec<String>),
    /// A type's member: `Type::Name`.
    Associated,
    /// It was not followed, since the compiler has yet to say whether it exists.
    Undecided,
    /// An import shows that the name exists, but its definition cannot be read.
    Hidden(Blocker),
}

/// Why a name that was not found may exist all the same. Later variants make better error
/// messages, so they win when there are several.
#[derive(Clone, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum Blocker {
    Macro,
    /// A glob imports from this crate, which is not read.
    Crate(String),
    Private,
    Syntax(PathBuf),
    TooDeep,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Candidate {
    pub(crate) def: Def,
    pub(crate) unknowns: Unknowns,
}

/// The result of resolving a name or a path.
#[derive(Clone, Default)]
pub(crate) struct Resolution {
    pub(crate) candidates: Vec<Candidate>,
    pub(crate) blocker: Option<Blocker>,
}

impl Resolution {
    pub(crate) fn only(def: Def) -> Self {
        Self {
            candidates: vec![Candidate {
                def,
                unknowns: Unknowns::default(),
            }],
            blocker: None,
        }
    }

    pub(crate) fn blocker(blocker: Blocker) -> Self {
        Self {
            candidates: Vec::new(),
            blocker: Some(blocker),
        }
    }

    /// The `cfg` options that any of its definitions depends on.
    pub(crate) fn unknowns(&self) -> Unknowns {
        let candidates = self.candidates.iter();
        candidates.fold(Unknowns::default(), |all, candidate| {
            all.with(&candidate.unknowns)
        })
    }

    /// Whether it has a definition under every `cfg`, and so shadows those of outer scopes.
    pub(crate) fn is_certain(&self) -> bool {
        self.candidates
            .iter()
            .any(|candidate| candidate.unknowns.is_empty())
    }

    /// Whether it certainly is a type, a constant or a module. An unread import may be a function or a macro.
    pub(crate) fn is_definite(&self) -> bool {
        self.candidates.iter().any(Candidate::is_definite)
    }

    /// Adds the definitions of `other`, each of which now also depends on `unknowns`.
    pub(crate) fn add(&mut self, other: Self, unknowns: &Unknowns) {
        for mut candidate in other.candidates {
            candidate.unknowns.add(unknowns);
            match self
                .candidates
                .iter_mut()
                .find(|known| known.def == candidate.def)
            {
                Some(known) if known.unknowns.is_empty() || candidate.unknowns.is_empty() => {
                    known.unknowns = Unknowns::default()
                }
                Some(known) => known.unknowns.add(&candidate.unknowns),
                None => self.candidates.push(candidate),
            }
        }
        self.note(other.blocker);
    }

    pub(crate) fn retain(&mut self, is_kept: &dyn Fn(&Candidate) -> bool) {
        self.candidates.retain(is_kept);
    }

    pub(crate) fn note(&mut self, blocker: Option<Blocker>) {
        if blocker > self.blocker {
            self.blocker = blocker;
        }
    }

    /// Two definitions of one name in one scope do not compile. So if one certainly exists, the
    /// others cannot.
    pub(crate) fn keep_definite(&mut self) {
        if self.is_definite() {
            self.retain(&Candidate::is_definite);
        }
    }

    /// Adds the definitions of an outer scope, unless one here certainly shadows them.
    pub(crate) fn or_else(mut self, further: impl FnOnce() -> Self) -> Self {
        if !self.is_certain() {
            self.add(further(), &Unknowns::default());
        }
        self
    }
}

impl Candidate {
    fn is_definite(&self) -> bool {
        self.unknowns.is_empty()
            && matches!(self.def, Def::Module(_) | Def::Type(_) | Def::Constant(_))
    }
}
