//! Finds the module in which the test function stands.
//!
//! The compiler gives only a file, a line and a column. We walk down from the crate's root to that
//! file, and then into its inline modules. For a test inside `macro_rules!`, names mean what they
//! mean where the macro is called, so we look for its calls.

use std::collections::HashSet;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use crate::call_site::{CallSite, CargoEnv, Position};
use crate::manifest::{Manifest, Target};
use crate::module_tree::{Fragment, ItemRef, ModuleId, ModuleTree};
use crate::source::Source;
use crate::syntax::{ItemKind, Outline, Rule};

/// How far macros that call macros, and modules within them, are followed. Each level takes stack
/// and time, and real suites are one or two levels deep.
const MAX_DEPTH: usize = 32;
/// How many calls of a macro are compared, when nothing tells which is being expanded. Each costs
/// a look-up, and the compiler still checks the answer for the calls that are left out.
const MAX_CALLS: usize = 64;

/// Where the test function may be.
#[derive(Default)]
pub(crate) struct EnclosingModules {
    /// Several, if it is in a macro that is called in several.
    pub(crate) modules: Vec<ModuleId>,
    /// The root of the crate that defines that macro, if it is another crate.
    pub(crate) macro_home: Option<ModuleId>,
}

impl EnclosingModules {
    pub(crate) fn find(tree: &mut ModuleTree<'_>, site: &CallSite) -> Self {
        let Some(attribute) = Location::read(&site.attribute) else {
            return Self::default();
        };
        let mut crates = Vec::new();
        for file in &roots(tree, &site.cargo) {
            if let Some(source) = Source::read(file) {
                crates.push(tree.own_crate(source));
            }
        }
        let mut search = Search {
            tree,
            roots: crates,
            hints: Vec::new(),
            macros: Vec::new(),
        };
        let mut macro_home = None;
        if attribute.enclosing_rule().is_some() {
            search.hints = site.others.iter().filter_map(Location::read).collect();
            if search.declared(&attribute.source).is_none() {
                let package = attribute.source.path.ancestors().find_map(Manifest::read);
                macro_home = package.and_then(|package| search.tree.library(&package, None));
            }
        }
        let mut places = search.places(&attribute);
        if places.is_empty() {
            places.push(search.place_in_file(&attribute));
        }
        let mut modules = Vec::new();
        for place in &places {
            if !modules.contains(&place.fragment.module) {
                modules.push(place.fragment.module);
            }
        }
        Self {
            modules,
            macro_home,
        }
    }
}

impl CallSite {
    /// Whether the function stands inside another, or in an `impl`.
    pub fn is_in_a_body(&self) -> bool {
        Location::read(&self.attribute).is_some_and(|location| {
            let outline = location.outline();
            outline
                .bodies
                .iter()
                .any(|body| body.contains(&location.offset))
        })
    }
}

/// The files that may be the root of the crate being compiled, the likeliest first.
fn roots(tree: &ModuleTree<'_>, cargo: &CargoEnv) -> Vec<PathBuf> {
    let (Some(package), Some(name)) = (&tree.package, &cargo.crate_name) else {
        return Vec::new();
    };
    let of = |[first, second]: [Target; 2]| {
        let mut roots = package.roots(first, name);
        roots.append(&mut package.roots(second, name));
        roots
    };
    if cargo.is_executable {
        return of([Target::Bin, Target::Example]);
    }
    let mut roots = of([Target::Test, Target::Bench]);
    if package.library_name() == *name {
        roots.insert(
            if cargo.is_integration { roots.len() } else { 0 },
            package.library_root(),
        );
    }
    roots.append(&mut of([Target::Example, Target::Bin]));
    roots
}

/// A byte of a source.
#[derive(Clone)]
struct Location {
    source: Arc<Source>,
    offset: usize,
}

impl Location {
    fn read(position: &Position) -> Option<Self> {
        let source = Source::read(&std::path::absolute(&position.file).ok()?)?;
        Some(Self {
            offset: source.offset(position.line, position.column),
            source,
        })
    }

    /// The outline of the innermost inline module around it, or else of its file.
    fn outline(&self) -> Arc<Outline> {
        let mut outline = self.source.outline(self.source.body());
        for _ in 0..MAX_DEPTH {
            let mut items = outline.items.iter();
            match items.find_map(|item| item.body_around(self.offset)) {
                Some(body) => outline = self.source.outline(body),
                None => break,
            }
        }
        outline
    }

    /// The name of the macro whose output holds it, and the rule.
    fn enclosing_rule(&self) -> Option<(String, Rule)> {
        self.outline()
            .items
            .iter()
            .find_map(|item| match &item.kind {
                ItemKind::MacroRules { rules } if rules.contains(&self.offset) => {
                    let mut rules = Rule::all(&self.source.text, rules.clone()).into_iter();
                    let rule = rules.find(|rule| rule.output.contains(&self.offset))?;
                    Some((item.name.clone(), rule))
                }
                _ => None,
            })
    }
}

/// A byte of a module's fragment.
struct Place {
    fragment: Rc<Fragment>,
    offset: usize,
}

/// A macro's call.
struct Call {
    source: Arc<Source>,
    input: Range<usize>,
}

struct Search<'t, 'a> {
    tree: &'t mut ModuleTree<'a>,
    roots: Vec<ModuleId>,
    /// Tokens of the function, some of which may come from the call that is being expanded.
    hints: Vec<Location>,
    /// The macros whose calls are being followed.
    macros: Vec<String>,
}

impl Search<'_, '_> {
    /// Where the code at `location` ends up: in one place, or in one for each call of its macro.
    fn places(&mut self, location: &Location) -> Vec<Place> {
        let Some((name, rule)) = location.enclosing_rule() else {
            return vec![self.place_in_file(location)];
        };
        if self.macros.contains(&name) || self.macros.len() >= MAX_DEPTH {
            return Vec::new();
        }
        let calls = self.calls(&name);
        self.macros.push(name);
        let mut places = Vec::new();
        for call in calls {
            if places.len() >= MAX_CALLS {
                break;
            }
            // The call's closing bracket is in none of the modules that its input may hold.
            for caller in self.places(&Location {
                source: call.source,
                offset: call.input.end,
            }) {
                let input =
                    caller
                        .fragment
                        .outline
                        .items
                        .iter()
                        .find_map(|item| match &item.kind {
                            ItemKind::MacroCall { input } if input.end == caller.offset => {
                                Some(input.clone())
                            }
                            _ => None,
                        });
                let input = &caller.fragment.source.text[input.unwrap_or_default()];
                let (output, offset) = rule.expand(&location.source.text, input, location.offset);
                let fragment = self
                    .tree
                    .splice(&caller.fragment, &location.source.expansion(output));
                places.push(self.descend(fragment, offset));
            }
        }
        self.macros.pop();
        places
    }

    /// The calls of a macro that may be the one being expanded.
    fn calls(&mut self, name: &str) -> Vec<Call> {
        let mut calls = Vec::new();
        for hint in &self.hints {
            collect_calls(&hint.source, hint.source.body(), name, 0, &mut calls);
            for call in std::mem::take(&mut calls) {
                if call.input.contains(&hint.offset) {
                    return vec![call];
                }
            }
        }
        let mut files: Vec<Arc<Source>> = self
            .hints
            .iter()
            .map(|hint| Arc::clone(&hint.source))
            .collect();
        if let Some(&root) = self.roots.first() {
            self.walk(root, &|_| false, &mut |fragment| {
                if !fragment.source.is_expansion {
                    files.push(Arc::clone(&fragment.source));
                }
                false
            });
        }
        let mut seen = HashSet::new();
        for file in &files {
            if seen.insert(&file.path) {
                collect_calls(file, file.body(), name, 0, &mut calls);
            }
        }
        calls
    }

    fn place_in_file(&mut self, location: &Location) -> Place {
        let fragment = self
            .declared(&location.source)
            .unwrap_or_else(|| self.undeclared(&location.source));
        self.descend(fragment, location.offset)
    }

    /// Enters the inline modules of `fragment` that hold `offset`.
    fn descend(&mut self, mut fragment: Rc<Fragment>, offset: usize) -> Place {
        loop {
            let inner = ItemRef::all(&fragment).find(|item| {
                item.body_around(offset).is_some() && self.tree.exists(item).is_some()
            });
            match inner.and_then(|inner| self.tree.child(&inner)) {
                Some(inner) => fragment = Rc::clone(&self.tree.fragments(inner)[0]),
                None => return Place { fragment, offset },
            }
        }
    }

    /// The fragment of the crate that `file` is. It also settles which of the roots is the crate's.
    fn declared(&mut self, file: &Source) -> Option<Rc<Fragment>> {
        let names: Vec<&str> = file
            .path
            .iter()
            .filter_map(|name| name.to_str())
            .map(|name| name.strip_suffix(".rs").unwrap_or(name))
            .collect();
        let is_likely = |item: &ItemRef| {
            names.contains(&item.name.as_str())
                || matches!(item.kind, ItemKind::Module { path: Some(_), .. })
        };
        for root in self.roots.clone() {
            if let Some(fragment) = self.walk(root, &is_likely, &mut |fragment| {
                fragment.source.is_same_file(file)
            }) {
                self.roots = vec![root];
                return Some(fragment);
            }
        }
        None
    }

    /// Places a file whose `mod` a macro writes, or that Cargo does not know, by where it is.
    fn undeclared(&mut self, file: &Arc<Source>) -> Rc<Fragment> {
        let module = match self.roots.first() {
            Some(&root) => {
                let mut owner = None;
                for folder in file.folder().ancestors().take(2) {
                    for path in &[folder.join("mod.rs"), folder.with_extension("rs")] {
                        owner = owner.or_else(|| self.declared(&*Source::read(path)?));
                    }
                }
                self.tree
                    .adopt(owner.map_or(root, |owner| owner.module), file)
            }
            None => self.tree.own_crate(Arc::clone(file)),
        };
        Rc::clone(&self.tree.fragments(module)[0])
    }

    /// The first fragment under `root` that is wanted. Likely modules are read before any other.
    fn walk(
        &mut self,
        root: ModuleId,
        is_likely: &dyn Fn(&ItemRef) -> bool,
        is_wanted: &mut dyn FnMut(&Fragment) -> bool,
    ) -> Option<Rc<Fragment>> {
        // The last likely module is next, or else the first of the others.
        let (mut likely, mut others, mut next) = (Vec::new(), Vec::new(), 0);
        let mut module = Some(root);
        loop {
            for fragment in module
                .map(|module| self.tree.fragments(module))
                .unwrap_or_default()
            {
                if is_wanted(fragment) {
                    return Some(Rc::clone(fragment));
                }
                for item in ItemRef::all(fragment)
                    .filter(|item| matches!(item.kind, ItemKind::Module { .. }))
                {
                    match self.tree.exists(&item) {
                        Some(_) if is_likely(&item) => likely.push(item),
                        Some(_) => others.push(item),
                        None => {}
                    }
                }
            }
            if likely.is_empty() {
                likely.push(others.get(next)?.clone());
                next += 1;
            }
            module = self.tree.child(&likely.pop()?);
        }
    }
}

/// Adds the calls of the macro `name` in `body`, in its inline modules and in its macros.
fn collect_calls(
    source: &Arc<Source>,
    body: Range<usize>,
    name: &str,
    depth: usize,
    calls: &mut Vec<Call>,
) {
    if depth >= MAX_DEPTH {
        return;
    }
    let mut entered = None;
    for item in &source.outline(body).items {
        match &item.kind {
            ItemKind::MacroCall { input } if item.name == name => calls.push(Call {
                source: Arc::clone(source),
                input: input.clone(),
            }),
            ItemKind::Module {
                body: Some(body), ..
            } if entered.replace(body.start) != Some(body.start) => {
                collect_calls(source, body.clone(), name, depth + 1, calls);
            }
            ItemKind::MacroRules { rules } => {
                for rule in Rule::all(&source.text, rules.clone()) {
                    collect_calls(source, rule.output, name, depth + 1, calls);
                }
            }
            _ => {}
        }
    }
}
