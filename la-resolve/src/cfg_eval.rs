//! Evaluates `cfg` predicates when only some of their options are known.

use crate::error::{Reason, Stop};
use crate::syntax::Cfg;

/// Keys of which a target has just one value, with the values of the targets that tests usually run on.
const USUAL_TARGETS: [(&str, &[&str]); 5] = [
    (
        "target_os",
        &[
            "linux", "macos", "windows", "freebsd", "android", "wasi", "unknown",
        ],
    ),
    (
        "target_arch",
        &["x86_64", "aarch64", "x86", "arm", "riscv64", "wasm32"],
    ),
    ("target_env", &["", "gnu", "musl", "msvc", "p1", "p2"]),
    ("target_vendor", &["unknown", "apple", "pc"]),
    ("target_abi", &["", "eabihf", "llvm"]),
];

/// The truth of `cfg` options in the crate being compiled, by their text.
#[derive(Default)]
pub struct Facts(Vec<(String, bool)>);

impl Facts {
    pub fn all(&self) -> &[(String, bool)] {
        &self.0
    }

    pub fn get(&self, option: &str) -> Option<bool> {
        Some(self.0.iter().find(|(known, _)| known == option)?.1)
    }

    pub fn set(&mut self, option: &str, holds: bool) {
        for (known, value) in &mut self.0 {
            if known == option {
                *value = holds;
                return;
            }
        }
        self.0.push((option.to_owned(), holds));
    }
}

/// An option on which something depends, and whose truth is not known.
#[derive(Clone, PartialEq)]
enum Unknown {
    /// The attribute can ask the compiler, by expanding itself again.
    Askable(String),
    /// It belongs to another package's build, so nobody here can tell.
    Foreign { package: String, option: String },
}

/// The unknown options that decide whether something exists. If there are none, it does.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Unknowns(Vec<Unknown>);

impl Unknowns {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn add(&mut self, other: &Self) {
        for unknown in &other.0 {
            if !self.0.contains(unknown) {
                self.0.push(unknown.clone());
            }
        }
    }

    pub(crate) fn with(mut self, other: &Self) -> Self {
        self.add(other);
        self
    }

    pub(crate) fn is_within(&self, other: &Self) -> bool {
        self.0.iter().all(|unknown| other.0.contains(unknown))
    }

    /// Stops to ask the compiler, if it can settle any of them.
    pub(crate) fn ask(&self) -> Result<(), Stop> {
        let mut options = Vec::new();
        for unknown in &self.0 {
            if let Unknown::Askable(option) = unknown {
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
    pub(crate) fn foreign(&self, name: &str) -> Option<Reason> {
        self.0.iter().find_map(|unknown| match unknown.clone() {
            Unknown::Askable(_) => None,
            Unknown::Foreign { package, option } => Some(Reason::ForeignCfg {
                name: name.to_owned(),
                package,
                option,
            }),
        })
    }
}

/// How a crate is related to the one being compiled, which decides what `cfg` options they share.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    Itself,
    /// The library of the same package, which is built with the same features.
    SamePackage,
    OtherPackage,
}

/// The options of one crate, as far as they are known.
pub(crate) struct CfgOptions<'a> {
    pub(crate) facts: &'a Facts,
    pub(crate) relation: Relation,
    pub(crate) package: &'a str,
    /// Those that Cargo gave another package, if that is known.
    pub(crate) recorded: Option<&'a [Cfg]>,
}

impl CfgOptions<'_> {
    /// `None` if `cfg` is false. Otherwise the unknowns about it, so none if it is true.
    pub(crate) fn holds(&self, cfg: &Cfg) -> Option<Unknowns> {
        match cfg {
            Cfg::Option { name, value: None } => self.option(cfg, name),
            Cfg::Option {
                name,
                value: Some(value),
            } => self.option(cfg, &format!("{name} = {value:?}")),
            Cfg::Opaque(text) => Some(self.foreign(text)),
            Cfg::Not(inner) => match self.holds(inner) {
                None => Some(Unknowns::default()),
                Some(unknowns) => (!unknowns.is_empty()).then_some(unknowns),
            },
            Cfg::All(parts) => {
                let mut all = Unknowns::default();
                for part in parts {
                    all.add(&self.holds(part)?);
                }
                Some(all)
            }
            Cfg::Any(parts) => {
                let mut any: Option<Unknowns> = None;
                for part in parts {
                    match self.holds(part) {
                        Some(part) if part.is_empty() => return Some(part),
                        Some(part) => any.get_or_insert_default().add(&part),
                        None => {}
                    }
                }
                any
            }
        }
    }

    fn option(&self, cfg: &Cfg, option: &str) -> Option<Unknowns> {
        let is_shared = option.starts_with("target_")
            || option.starts_with("panic = ")
            || matches!(option, "unix" | "windows" | "debug_assertions" | "miri");
        match (self.relation, option) {
            (Relation::SamePackage | Relation::OtherPackage, "test" | "doctest" | "doc")
            | (Relation::OtherPackage, "docsrs") => None,
            (Relation::OtherPackage, _) if !is_shared => match self.recorded {
                Some(recorded) => recorded.contains(cfg).then(Unknowns::default),
                None => Some(self.foreign(option)),
            },
            (Relation::OtherPackage, _) if self.recorded.is_some() => self.of_target(option),
            _ => self.asked(option),
        }
    }

    fn asked(&self, option: &str) -> Option<Unknowns> {
        match self.facts.get(option) {
            Some(holds) => holds.then(Unknowns::default),
            None => Some(Unknowns(vec![Unknown::Askable(option.to_owned())])),
        }
    }

    /// Asks for the usual values of the option's key first, since one of those rules out all others.
    /// Dependencies name targets that this compiler does not know, and asking about such a target
    /// would give the user a warning.
    fn of_target(&self, option: &str) -> Option<Unknowns> {
        let key = option.split(" = ").next();
        let mut unasked = Unknowns::default();
        for (key, values) in USUAL_TARGETS.iter().filter(|(own, _)| Some(*own) == key) {
            for usual in values.iter().map(|value| format!("{key} = {value:?}")) {
                match self.asked(&usual) {
                    Some(none) if none.is_empty() => return (usual == option).then_some(none),
                    Some(unknowns) => unasked.add(&unknowns),
                    None => {}
                }
            }
        }
        if unasked.is_empty() {
            self.asked(option)
        } else {
            Some(unasked)
        }
    }

    fn foreign(&self, option: &str) -> Unknowns {
        Unknowns(vec![Unknown::Foreign {
            package: self.package.to_owned(),
            option: option.to_owned(),
        }])
    }
}
