//! Evaluates `cfg` predicates when only some of their options are known.

use super::syntax::Cfg;
use super::{Facts, Reason, Stop};

/// An option on which something depends, and whose truth is not known.
#[derive(Clone, PartialEq)]
enum Doubt {
    /// The compiler can tell.
    Askable(String),
    /// Only the build of that package could.
    Foreign { package: String, option: String },
}

/// What stands between something and its certain existence. Empty if nothing does.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Doubts(Vec<Doubt>);

impl Doubts {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn add(&mut self, other: &Self) {
        for doubt in &other.0 {
            if !self.0.contains(doubt) {
                self.0.push(doubt.clone());
            }
        }
    }

    pub(super) fn with(mut self, other: &Self) -> Self {
        self.add(other);
        self
    }

    pub(super) fn is_within(&self, other: &Self) -> bool {
        self.0.iter().all(|doubt| other.0.contains(doubt))
    }

    /// Stops to ask the compiler, if it can settle any of them.
    pub(super) fn ask(&self) -> Result<(), Stop> {
        let mut options = Vec::new();
        for doubt in &self.0 {
            if let Doubt::Askable(option) = doubt {
                options.push(option.clone());
            }
        }
        if options.is_empty() {
            Ok(())
        } else {
            Err(Stop::Needs(options))
        }
    }

    /// Why the type `name` cannot be read, if the compiler cannot settle one of them.
    pub(super) fn foreign(&self, name: &str) -> Option<Reason> {
        self.0.iter().find_map(|doubt| match doubt.clone() {
            Doubt::Askable(_) => None,
            Doubt::Foreign { package, option } => Some(Reason::ForeignCfg {
                name: name.to_owned(),
                package,
                option,
            }),
        })
    }
}

/// How a crate stands to the one being compiled.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Relation {
    Itself,
    /// The library of the same package, which is built with the same features.
    SamePackage,
    OtherPackage,
}

/// The options of one crate, as far as they are known.
pub(super) struct Options<'a> {
    pub(super) facts: &'a Facts,
    pub(super) relation: Relation,
    pub(super) package: &'a str,
}

impl Options<'_> {
    /// `None` if `cfg` is false. Otherwise the doubts about it, so none if it is true.
    pub(super) fn holds(&self, cfg: &Cfg) -> Option<Doubts> {
        match cfg {
            Cfg::Option(option) => self.option(option),
            Cfg::Opaque(text) => Some(self.foreign(text)),
            Cfg::Not(inner) => match self.holds(inner) {
                None => Some(Doubts::default()),
                Some(doubts) => (!doubts.is_empty()).then_some(doubts),
            },
            Cfg::All(parts) => parts.iter().try_fold(Doubts::default(), |all, part| {
                Some(all.with(&self.holds(part)?))
            }),
            Cfg::Any(parts) => {
                parts
                    .iter()
                    .filter_map(|part| self.holds(part))
                    .reduce(|any, part| {
                        if any.is_empty() || part.is_empty() {
                            Doubts::default()
                        } else {
                            any.with(&part)
                        }
                    })
            }
        }
    }

    fn option(&self, option: &str) -> Option<Doubts> {
        let is_shared = option.starts_with("target_")
            || option.starts_with("panic = ")
            || matches!(option, "unix" | "windows" | "debug_assertions" | "miri");
        match (self.relation, option) {
            (Relation::SamePackage | Relation::OtherPackage, "test" | "doctest" | "doc")
            | (Relation::OtherPackage, "docsrs") => None,
            (Relation::OtherPackage, _) if !is_shared => Some(self.foreign(option)),
            _ => match self.facts.get(option) {
                Some(holds) => holds.then(Doubts::default),
                None => Some(Doubts(vec![Doubt::Askable(option.to_owned())])),
            },
        }
    }

    fn foreign(&self, option: &str) -> Doubts {
        Doubts(vec![Doubt::Foreign {
            package: self.package.to_owned(),
            option: option.to_owned(),
        }])
    }
}
