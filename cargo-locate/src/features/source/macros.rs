//! Follows conditions through macros, such as `cfg_if!` and a crate's own `cfg_net! { … }`.
//!
//! A `macro_rules!` is not expanded. Its body is walked at the place of the call, which shows under
//! which conditions it writes out its `$fragments`. The call's input is then walked under those.

use std::collections::{BTreeSet, HashMap};

use la_resolve::syntax;

use super::cfg_table::Cfg;
use super::tokens::Token::{self, Braces, Brackets, Parens, Punct, Text, Word};
use super::tokens::{Tokens, split_commas};
use super::walk::{FileId, Scope, Walker};

#[derive(Default)]
pub struct Macros {
    /// The body of each rule of each macro.
    bodies: HashMap<String, Vec<Tokens>>,
    /// The condition of the input, for each macro, file, condition of the call and argument.
    expansions: HashMap<(String, FileId, Cfg, Option<Cfg>), Cfg>,
    /// The macros whose bodies are being walked, each with the conditions of its fragments so far.
    active: Vec<(String, BTreeSet<Cfg>)>,
}

impl Macros {
    pub fn define(&mut self, name: &str, rules: &Token) {
        let rules = rules.inside().map_or(&[][..], |rules| rules);
        let body = |tokens: &[Token]| match tokens {
            [Punct('='), Punct('>'), body] => body.inside().cloned(),
            _ => None,
        };
        // Of two definitions under opposite conditions, one is often empty.
        let bodies: Vec<Tokens> = rules.windows(3).filter_map(body).collect();
        if bodies.iter().any(|body| !body.is_empty()) {
            self.bodies.insert(name.to_owned(), bodies);
        }
    }

    pub fn note_fragment(&mut self, cfg: Cfg) {
        if let Some((_, fragments)) = self.active.last_mut() {
            fragments.insert(cfg);
        }
    }

    pub fn forget_expansions(&mut self) {
        self.expansions.clear();
    }
}

impl Walker<'_> {
    /// Reads the call `name!(input)`.
    pub fn invoke(&mut self, name: &str, input: &Tokens, scope: &Scope) {
        if let Some(arms) = syntax::arms(name, &input.lexed()) {
            for (when, body) in arms {
                let taken = self.table.read(&when, scope.argument);
                let inner = self.under(taken, scope);
                self.walk(&Tokens::of(&input.text[body]), &inner);
            }
            return;
        }
        match (name, &input[..]) {
            ("compile_error", _) if scope.is_certain => {
                self.found.rejected.insert(scope.cfg);
            }
            ("cfg", _) => {
                let condition = self.table.parse(&input.lexed(), scope.argument);
                self.under(condition, scope);
                self.asked.push(condition);
            }
            ("include", [Text(path)]) => self.file(scope.folder.file("", Some(path)), scope),
            ("cfg_aliases", _) => {
                for alias in split_commas(input) {
                    if let [Word(name), Punct(':'), Braces(condition)] = alias {
                        let condition = self.table.parse(&condition.lexed(), None);
                        self.table.aliases.insert(name.clone(), condition);
                    }
                }
            }
            _ => {
                let mut inner = scope.clone();
                let argument = self.argument(input, scope);
                match self.expand(name, argument, scope) {
                    Some(cfg) => inner.cfg = cfg,
                    // Another crate's macro, such as `quote!`, may not compile its input at all.
                    None => {
                        inner.is_certain = false;
                        if let Some(condition) = argument.filter(|_| argument != scope.argument) {
                            self.under(condition, scope);
                        }
                    }
                }
                self.walk(input, &inner);
            }
        }
    }

    /// The condition that a call starts with: `"name"`, `all(…)`, `feature = "name"` or `#![…]`.
    fn argument(&mut self, input: &Tokens, scope: &Scope) -> Option<Cfg> {
        let condition = match &input[..] {
            [Punct('#'), Punct('!'), Brackets(condition), ..] => condition,
            [Punct('#'), Brackets(condition), ..] | [Parens(condition), ..] => condition,
            _ => input,
        };
        let length = match &condition[..] {
            [Word(key), Punct('='), Text(_), ..] if key == "feature" => 3,
            [Word(word), Parens(_), ..] if ["all", "any", "not"].contains(&word.as_str()) => 2,
            [Word(word), Parens(inside)] if word == "cfg" => {
                return Some(self.table.parse(&inside.lexed(), scope.argument));
            }
            [Text(name), ..] => {
                return Some(self.table.feature(name)).filter(|&cfg| cfg != Cfg::NEVER);
            }
            _ => return scope.argument,
        };
        Some(
            self.table
                .parse(&condition.lexed()[..length], scope.argument),
        )
    }

    /// The condition under which a macro of this package compiles its input.
    fn expand(&mut self, name: &str, argument: Option<Cfg>, scope: &Scope) -> Option<Cfg> {
        let bodies = self.macros.bodies.get(name)?.clone();
        let key = (name.to_owned(), scope.file, scope.cfg, argument);
        if let Some(&known) = self.macros.expansions.get(&key) {
            return Some(known);
        }
        if self.macros.active.iter().any(|(active, _)| active == name) {
            return Some(scope.cfg);
        }
        let mut inner = scope.clone();
        inner.argument = argument;
        inner.is_certain &= bodies.len() == 1;
        self.macros.active.push((name.to_owned(), BTreeSet::new()));
        bodies.iter().for_each(|body| self.walk(body, &inner));
        let (_, fragments) = self.macros.active.pop()?;
        let cfg = self.table.any(fragments);
        self.found.all.insert(cfg);
        self.macros.expansions.insert(key, cfg);
        Some(cfg)
    }
}
