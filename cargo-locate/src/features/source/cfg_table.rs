//! The distinct conditions of a package, each under a number.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use la_runtime::Interaction;

use super::BuildContext;
use super::tokens::{Token, split_commas};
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

    pub fn not(&mut self, cfg: Cfg) -> Cfg {
        self.add(self.get(cfg).is(false))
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

    /// The condition inside `cfg(…)`. In a macro's body, `argument` stands for any `$name`.
    pub fn parse(&mut self, tokens: &[Token], argument: Option<Cfg>) -> Cfg {
        let parts = split_commas(tokens).map(|part| self.predicate(part, argument));
        self.add(Predicate::all(parts))
    }

    fn predicate(&self, tokens: &[Token], argument: Option<Cfg>) -> Predicate {
        use Token::{Parens, Punct, Text, Word};
        match tokens {
            [Word(key), Punct('='), Text(name)] if key == "feature" => {
                self.context.columns.has_feature(name)
            }
            [Word(key), Punct('='), Text(value)] => {
                Predicate::constant(self.context.options.contains(&format!("{key}=\"{value}\"")))
            }
            [Word(name)] => match self.aliases.get(name) {
                Some(&cfg) => self.get(cfg),
                None => Predicate::constant(self.is_set(name)),
            },
            [Word(operator), Parens(inside)] => {
                let parts = split_commas(inside).map(|part| self.predicate(part, argument));
                match operator.as_str() {
                    "all" => Predicate::all(parts),
                    "any" => Predicate::any(parts),
                    "not" => Predicate::all(parts).is(false),
                    _ => Predicate::constant(true),
                }
            }
            _ => self.get(argument.unwrap_or(Cfg::ALWAYS)),
        }
    }

    fn is_set(&self, option: &str) -> bool {
        option == "true"
            || (option == "test" && self.context.builds_tests)
            || self.context.options.contains(option)
            || self.scripted.contains(option)
    }

    fn get(&self, cfg: Cfg) -> Predicate {
        self.predicates[cfg.0].clone()
    }
}
