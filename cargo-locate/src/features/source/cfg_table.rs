//! The distinct conditions of a package, each under a number.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use la_resolve::syntax::{self, Token};
use la_runtime::Interaction;

use super::BuildContext;
use crate::features::predicate::Predicate;

/// The number of a condition. Equal conditions have equal numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cfg(pub usize);

impl Cfg {
    pub const ALWAYS: Self = Self(0);
    pub const NEVER: Self = Self(1);
}

pub struct CfgTable<'a> {
    context: &'a BuildContext<'a>,
    pub predicates: Vec<Predicate>,
    numbers: BTreeMap<Vec<Interaction>, Cfg>,
    /// The result of each `and` so far.
    conjunctions: HashMap<(Cfg, Cfg), Cfg>,
    /// The options that the build script defines with `cfg_aliases!`.
    pub aliases: HashMap<String, Cfg>,
    /// The options that the build script may set. They count as set, so that their code is read.
    pub scripted: BTreeSet<String>,
}

impl<'a> CfgTable<'a> {
    pub fn new(context: &'a BuildContext<'a>) -> Self {
        Self {
            context,
            predicates: vec![Predicate::constant(true), Predicate::constant(false)],
            numbers: BTreeMap::new(),
            conjunctions: HashMap::new(),
            aliases: HashMap::new(),
            scripted: BTreeSet::new(),
        }
    }

    pub fn add(&mut self, predicate: Predicate) -> Cfg {
        if predicate.is_constant() {
            let is_never = predicate.cases(true).is_empty();
            return if is_never { Cfg::NEVER } else { Cfg::ALWAYS };
        }
        let next = Cfg(self.predicates.len());
        let cfg = *self
            .numbers
            .entry(predicate.cases(true).to_vec())
            .or_insert(next);
        if cfg == next {
            self.predicates.push(predicate);
        }
        cfg
    }

    pub fn and(&mut self, a: Cfg, b: Cfg) -> Cfg {
        if let Some(&known) = self.conjunctions.get(&(a, b)) {
            return known;
        }
        let both = self.add(self.predicates[a.0].and(&self.predicates[b.0]));
        self.conjunctions.insert((a, b), both);
        both
    }

    pub fn any(&mut self, cfgs: impl IntoIterator<Item = Cfg>) -> Cfg {
        let distinct: BTreeSet<Cfg> = cfgs.into_iter().collect();
        match distinct.first() {
            Some(&first) if first == Cfg::ALWAYS || distinct.len() == 1 => first,
            _ => self.add(Predicate::any(
                distinct.into_iter().map(|cfg| self.get(cfg)),
            )),
        }
    }

    pub fn feature(&mut self, name: &str) -> Cfg {
        self.add(self.context.columns.has_feature(name))
    }

    /// The condition inside `cfg(…)`.
    pub fn parse(&mut self, tokens: &[Token<'_>], argument: Option<Cfg>) -> Cfg {
        self.read(&syntax::Cfg::parse(tokens), argument)
    }

    /// In a macro's body, `argument` stands for any `$name`.
    pub fn read(&mut self, written: &syntax::Cfg, argument: Option<Cfg>) -> Cfg {
        self.add(self.predicate(written, argument))
    }

    fn predicate(&self, written: &syntax::Cfg, argument: Option<Cfg>) -> Predicate {
        let part = |part: &syntax::Cfg| self.predicate(part, argument);
        match written {
            syntax::Cfg::Option { name, value } => self.option(name, value.as_deref()),
            syntax::Cfg::All(parts) => Predicate::all(parts.iter().map(part)),
            syntax::Cfg::Any(parts) => Predicate::any(parts.iter().map(part)),
            syntax::Cfg::Not(inner) => part(inner).is(false),
            syntax::Cfg::Opaque(_) => self.get(argument.unwrap_or(Cfg::ALWAYS)),
        }
    }

    fn option(&self, name: &str, value: Option<&str>) -> Predicate {
        match (value, self.aliases.get(name)) {
            (Some(feature), _) if name == "feature" => self.context.columns.has_feature(feature),
            (Some(value), _) => Predicate::constant(
                self.context
                    .options
                    .contains(&format!("{name}=\"{value}\"")),
            ),
            (None, Some(&alias)) => self.get(alias),
            (None, None) => Predicate::constant(self.is_set(name)),
        }
    }

    fn is_set(&self, option: &str) -> bool {
        (option == "test" && self.context.builds_tests)
            || self.context.options.contains(option)
            || self.scripted.contains(option)
    }

    fn get(&self, cfg: Cfg) -> Predicate {
        self.predicates[cfg.0].clone()
    }
}
