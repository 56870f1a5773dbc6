//! Walks a package's modules, keeping track of the condition under which each token is compiled.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

use la_resolve::syntax::{self, Attribute, Folder};

use super::cfg_table::{Cfg, CfgTable};
use super::macros::Macros;
use super::tokens::Token::{self, Braces, Brackets, Parens, Punct, Text, Word};
use super::tokens::{self, MAX_DEPTH, Tokens, element_length};
use super::{BuildContext, Conditions};
use crate::cargo::project::{Package, Target};

/// The number of a source file.
pub type FileId = usize;

/// The most conditions, tested in one piece of code, of which every combination is wanted. Each
/// one more doubles the rows that this takes.
const MAX_ASKED: usize = 5;

/// The most tokens to visit in one pass. It is far above any real crate, and stops macros that
/// expand without end.
const MAX_STEPS: usize = 20_000_000;

/// Where some tokens are, and when they are compiled.
#[derive(Clone, Debug)]
pub struct Scope {
    pub cfg: Cfg,
    pub file: FileId,
    pub folder: Rc<Folder>,
    /// The `#[path]` of the item that comes next.
    path: Option<String>,
    /// In a macro's body, the condition that the macro was given.
    pub argument: Option<Cfg>,
    /// Whether the tokens are sure to be compiled, unlike one of a macro's several rules.
    pub is_certain: bool,
    is_build_script: bool,
    depth: usize,
}

pub struct Walker<'a> {
    package: &'a Package,
    pub table: CfgTable<'a>,
    pub macros: Macros,
    pub found: Conditions,
    /// The conditions that code has tested at run time so far, in order.
    pub asked: Vec<Cfg>,
    files: HashMap<PathBuf, Option<(FileId, Tokens)>>,
    visited: HashSet<(FileId, Cfg)>,
    steps: usize,
}

impl<'a> Walker<'a> {
    pub fn read(package: &'a Package, context: &'a BuildContext<'a>) -> Conditions {
        let mut walker = Self {
            package,
            table: CfgTable::new(context),
            macros: Macros::default(),
            found: Conditions::default(),
            asked: Vec::new(),
            files: HashMap::new(),
            visited: HashSet::new(),
            steps: 0,
        };
        let is_built = |target: &&Target| {
            context.builds_tests || matches!(target.kind, "lib" | "bin" | "build")
        };
        let mut targets: Vec<&Target> = package.targets.iter().filter(is_built).collect();
        targets.sort_by_key(|target| (target.kind != "build", &target.source));
        // A macro can be used above its definition, so the first pass only collects the macros.
        for _ in 0..2 {
            (walker.found, walker.steps) = Default::default();
            walker.visited.clear();
            walker.macros.forget_expansions();
            targets.iter().for_each(|target| walker.target(target));
        }
        walker.dependencies();
        Conditions {
            predicates: walker.table.predicates,
            ..walker.found
        }
    }

    fn target(&mut self, target: &Target) {
        let mut cfg = Cfg::ALWAYS;
        for name in &target.required_features {
            if self.package.features.contains_key(name) {
                let feature = self.table.feature(name);
                cfg = self.table.and(cfg, feature);
            }
        }
        let folder = Folder::beside(&target.source);
        let scope = Scope {
            cfg,
            file: 0,
            folder: Rc::new(folder.clone()),
            path: None,
            argument: None,
            is_certain: true,
            is_build_script: target.kind == "build",
            depth: 0,
        };
        self.file((target.source.clone(), folder), &scope);
    }

    /// An optional dependency, or a feature of a dependency, exists only if a feature brings it in.
    fn dependencies(&mut self) {
        let mut bringers: BTreeMap<&str, Vec<Cfg>> = BTreeMap::new();
        for (feature, entries) in &self.package.features {
            let cfg = self.table.feature(feature);
            for entry in entries.iter().filter(|entry| entry.contains(['/', ':'])) {
                bringers.entry(entry).or_default().push(cfg);
            }
        }
        for cfgs in bringers.into_values().filter(|cfgs| cfgs.len() > 1) {
            self.found.all.insert(self.table.any(cfgs));
        }
    }

    pub fn file(&mut self, (path, folder): (PathBuf, Folder), scope: &Scope) {
        let next = self.files.len();
        let real = path.canonicalize().unwrap_or_default();
        let read = || Some((next, tokens::read(&path)?));
        if let Some((file, tokens)) = self.files.entry(real).or_insert_with(read).clone()
            && self.visited.insert((file, scope.cfg))
        {
            let inner = Scope {
                file,
                folder: Rc::new(folder),
                path: None,
                ..scope.clone()
            };
            self.walk(&tokens, &inner);
        }
    }

    pub fn walk(&mut self, tokens: &[Token], scope: &Scope) {
        let mut scope = scope.clone();
        scope.depth += 1;
        let first_asked = self.asked.len();
        let mut statement_asked = first_asked;
        let mut place = 0;
        while place < tokens.len() && self.can_enter(&scope) {
            if matches!(tokens[place], Punct(';') | Braces(_)) {
                self.note_asked_since(statement_asked);
                statement_asked = self.asked.len();
            }
            place += self.step(&tokens[place..], &mut scope);
        }
        self.note_asked_since(first_asked);
    }

    fn can_enter(&mut self, scope: &Scope) -> bool {
        self.steps += 1;
        scope.cfg != Cfg::NEVER && scope.depth < 2 * MAX_DEPTH && self.steps < MAX_STEPS
    }

    /// Reads what starts `tokens`, and says how many of them that took.
    fn step(&mut self, tokens: &[Token], scope: &mut Scope) -> usize {
        match tokens {
            [Punct('#'), Punct('!'), Brackets(attribute), ..] => {
                self.attribute(attribute, scope);
                3
            }
            [Punct('#'), Brackets(_), ..] => self.attributed(tokens, scope),
            [Word(keyword), Punct('!'), Word(name), body, ..] if keyword == "macro_rules" => {
                self.macros.define(name, body);
                4
            }
            [
                Word(name),
                Punct('!'),
                Parens(input) | Brackets(input) | Braces(input),
                ..,
            ] => {
                self.invoke(name, input, scope);
                3
            }
            [
                Word(keyword),
                Word(name),
                body @ (Punct(';') | Braces(_)),
                ..,
            ] if keyword == "mod" => {
                self.module(name, body, scope);
                3
            }
            [Punct('$'), Word(name), ..] => {
                if name != "crate" {
                    self.macros.note_fragment(scope.cfg);
                }
                2
            }
            [Text(text), ..] if scope.is_build_script => {
                self.script_text(text);
                1
            }
            [token, ..] => {
                if let Some(inside) = token.inside() {
                    self.walk(inside, scope);
                }
                1
            }
            [] => 0,
        }
    }

    /// Reads outer attributes, along with what they apply to if they narrow its condition.
    fn attributed(&mut self, tokens: &[Token], scope: &Scope) -> usize {
        let mut inner = scope.clone();
        let mut start = 0;
        while let [Punct('#'), Brackets(attribute), ..] = &tokens[start..] {
            self.attribute(attribute, &mut inner);
            start += 2;
        }
        if inner.cfg == scope.cfg && inner.path == scope.path {
            return start;
        }
        let end = start + element_length(&tokens[start..]);
        self.walk(&tokens[start..end], &inner);
        end
    }

    fn attribute(&mut self, attribute: &Tokens, scope: &mut Scope) {
        for (when, attribute) in Attribute::parse(&attribute.lexed()) {
            let mut inner = scope.clone();
            if when != syntax::Cfg::TRUE {
                let condition = self.table.read(&when, scope.argument);
                inner = self.under(condition, scope);
            }
            match attribute {
                _ if inner.cfg == Cfg::NEVER => {}
                Attribute::Cfg(condition) => {
                    let condition = self.table.read(&condition, scope.argument);
                    *scope = self.under(condition, scope);
                }
                Attribute::Path(path) => scope.path = Some(path),
                Attribute::Other(_) => {}
            }
        }
    }

    /// `scope`, narrowed by `condition`.
    pub fn under(&mut self, condition: Cfg, scope: &Scope) -> Scope {
        let cfg = self.table.and(scope.cfg, condition);
        self.found.all.insert(cfg);
        Scope {
            cfg,
            ..scope.clone()
        }
    }

    fn module(&mut self, name: &str, body: &Token, scope: &Scope) {
        let path = scope.path.as_deref();
        let Braces(items) = body else {
            return self.file(scope.folder.file(name, path), scope);
        };
        let inner = Scope {
            folder: Rc::new(scope.folder.inline(name, path)),
            path: None,
            ..scope.clone()
        };
        self.walk(items, &inner);
    }

    /// A build script asks for a feature by its variable, and sets options by printing them.
    fn script_text(&mut self, text: &str) {
        let spelled = |name: &str| name.to_uppercase().replace('-', "_");
        let variable = spelled(text.trim_start_matches("CARGO_FEATURE_"));
        match self
            .package
            .features
            .keys()
            .find(|name| spelled(name) == variable)
        {
            Some(name) => self.asked.push(self.table.feature(name)),
            None => {
                let option = text.rsplit("rustc-cfg=").next().unwrap_or(text);
                self.table.scripted.insert(option.to_owned());
            }
        }
    }

    fn note_asked_since(&mut self, start: usize) {
        let mut asked: BTreeSet<Cfg> = BTreeSet::new();
        for &cfg in &self.asked[start..] {
            asked.extend((cfg != Cfg::ALWAYS && cfg != Cfg::NEVER).then_some(cfg));
            if asked.len() > MAX_ASKED {
                return;
            }
        }
        if asked.len() > 1 {
            self.found.asked_together.insert(asked);
        }
    }
}
