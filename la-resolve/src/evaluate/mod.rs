//! Turns a written type into the tree of its values, and a constant into its value.

mod associated;
mod constants;
mod definition;
mod structs;

use std::path::PathBuf;

use self::structs::whole;
use super::cfg_eval::Unknowns;
use super::module_tree::{ItemRef, ModuleId};
use super::name_resolution::{NameResolver, PathContext};
use super::resolution::{Blocker, Candidate, Def};
use super::syntax::{Cfg, Path, TypeSyntax, tidy};
use super::{Finite, Reason, Stop, TypePath};
use crate::lean::Table;

/// How many values one type or constant may have. Each value needs a test of its own, so a suite
/// with more would be refused anyway, only later.
const MAX_VALUES: usize = 4096;
/// How deep types, aliases and constants may nest. It keeps the compiler's stack from overflowing.
const MAX_DEPTH: usize = 64;
/// How many types or expressions one look-up may visit. Without it, a chain of definitions that
/// each use the next one twice would take exponential time.
const MAX_STEPS: usize = 4 * MAX_VALUES;

/// The prelude's and the built-in types, other than `bool` and `Option`.
const NOT_FINITE: &[&str] = &[
    "String", "Vec", "Box", "str", "char", "f32", "f64", "u8", "u16", "u32", "u64", "u128",
    "usize", "i8", "i16", "i32", "i64", "i128", "isize",
];

/// Where a type is written.
struct Context<'c> {
    module: ModuleId,
    /// The enum, struct or alias whose definition holds it, and where that was used.
    within: Option<(&'c ItemRef, &'c Context<'c>)>,
    /// Its generic parameters. One with no argument has its default.
    generics: Vec<Generic<'c>>,
}

struct Generic<'c> {
    name: &'c str,
    argument: Option<&'c str>,
    default: Option<&'c str>,
}

/// One use of a named type.
#[derive(Clone, Copy)]
struct TypeUse<'c> {
    text: &'c str,
    path: &'c Path,
    arguments: &'c [&'c str],
    context: &'c Context<'c>,
    /// The use of the alias that stands for it, and that alias.
    alias: Option<(&'c TypeUse<'c>, &'c ItemRef)>,
}

impl<'c> TypeUse<'c> {
    /// This use of `item`, and then those of the aliases that led to it.
    fn names(&'c self, item: &'c ItemRef) -> impl Iterator<Item = (&'c Self, &'c ItemRef)> {
        std::iter::successors(Some((self, item)), |(used, _)| used.alias)
    }
}

pub(crate) struct Evaluator<'s, 'a> {
    names: &'s mut NameResolver<'a>,
    files: &'s mut Vec<PathBuf>,
    site: ModuleId,
    is_shared: bool,
    assumed: Unknowns,
    /// By [`ItemRef::id`].
    paths: Table<TypePath>,
    depth: usize,
    steps: usize,
}

impl<'s, 'a> Evaluator<'s, 'a> {
    /// `is_shared` if the result must hold in other modules than `site` too.
    pub(crate) fn new(
        names: &'s mut NameResolver<'a>,
        files: &'s mut Vec<PathBuf>,
        site: ModuleId,
        is_shared: bool,
    ) -> Self {
        Self {
            names,
            files,
            site,
            is_shared,
            assumed: Unknowns::default(),
            paths: Table::default(),
            depth: 0,
            steps: 0,
        }
    }

    pub(crate) fn evaluate(mut self, text: &str) -> Result<Finite, Stop> {
        let context = Context {
            module: self.site,
            within: None,
            generics: Vec::new(),
        };
        self.ty(text, &context, None)
    }

    fn ty(
        &mut self,
        text: &str,
        context: &Context<'_>,
        alias: Option<(&TypeUse<'_>, &ItemRef)>,
    ) -> Result<Finite, Stop> {
        self.enter(text)?;
        let finite = match TypeSyntax::parse(text) {
            TypeSyntax::Path(path, arguments) => self.named(TypeUse {
                text,
                path: &path,
                arguments: &arguments,
                context,
                alias,
            }),
            TypeSyntax::Parenthesized(inner) => self.ty(inner, context, alias),
            TypeSyntax::Tuple(elements) => all(elements.len(), &mut |index| {
                Ok(Some(whole(self.ty(elements[index], context, None)?)?))
            })
            .map(Finite::Tuple),
            TypeSyntax::Associated => Err(Reason::Associated { name: tidy(text) }.into()),
            TypeSyntax::Macro => Err(Reason::NotFound { name: tidy(text) }.into()),
            TypeSyntax::Other => Err(Reason::NotFinite { name: tidy(text) }.into()),
        };
        self.depth -= 1;
        let finite = finite?;
        // Each field of a struct is a parameter of its own, so their product is never listed.
        if !matches!(finite, Finite::Struct(_)) {
            check_count(finite.count(), text)?;
        }
        Ok(finite)
    }

    /// Goes one level deeper, within the limits. The caller takes 1 off `depth` when it is done.
    fn enter(&mut self, text: &str) -> Result<(), Stop> {
        self.steps += 1;
        if self.depth >= MAX_DEPTH || self.steps > MAX_STEPS {
            return Err(Reason::TooDeep { name: tidy(text) }.into());
        }
        self.depth += 1;
        Ok(())
    }

    /// Whether `cfg` holds in `module`. An error says that `name` depends on it.
    fn holds(&self, module: ModuleId, cfg: &Cfg, name: &str) -> Result<bool, Stop> {
        let Some(unknowns) = self.names.tree.holds(module, cfg) else {
            return Ok(false);
        };
        unknowns.ask()?;
        unknowns
            .foreign(name)
            .map_or(Ok(true), |reason| Err(reason.into()))
    }

    /// Notes that the answer depends on the file that holds `item`.
    fn note_file(&mut self, item: &ItemRef) {
        let path = &item.fragment.source.path;
        if !self.files.contains(path) {
            self.files.push(path.clone());
        }
    }

    fn named(&mut self, used: TypeUse<'_>) -> Result<Finite, Stop> {
        let TypeUse {
            text,
            path,
            context,
            ..
        } = used;
        let first = path.segments[0].as_str();
        let is_bare = path.segments.len() == 1 && !path.global;
        if let Some((owner, outer)) = context.within {
            match context
                .generics
                .iter()
                .find(|generic| generic.name == first)
            {
                Some(_) if !is_bare => return Err(Reason::Associated { name: tidy(text) }.into()),
                Some(Generic {
                    argument: Some(argument),
                    ..
                }) => return self.ty(argument, outer, None),
                Some(Generic {
                    default: Some(default),
                    ..
                }) => return self.ty(default, context, None),
                None if first == "Self" => {
                    return Err(Reason::Recursive {
                        name: owner.name.clone(),
                    }
                    .into());
                }
                _ => {}
            }
        }
        let mut found = self.names.resolve(context.module, path, PathContext::Type);
        // A module never hides a built-in type, and is never one.
        found.retain(&|candidate| !matches!(candidate.def, Def::Module(_)));
        if is_bare
            && !found.is_certain()
            && (matches!(first, "bool" | "Option" | "Result") || NOT_FINITE.contains(&first))
        {
            let def = Def::External(vec!["std".to_owned(), first.to_owned()]);
            found.candidates.push(Candidate {
                def,
                unknowns: Unknowns::default(),
            });
        }
        let unknowns = found.unknowns();
        unknowns.ask()?;
        // Some options belong to another package and stay unknown. The user's code compiles, so one
        // of the definitions exists, and it does not matter which as long as they all agree.
        self.assumed.add(&unknowns);
        let mut results = found
            .candidates
            .iter()
            .map(|candidate| self.candidate(&candidate.def, used));
        let first = results.next().unwrap_or_else(|| {
            Err(hidden(found.blocker.as_ref().unwrap_or(&Blocker::Macro), text).into())
        });
        for other in results {
            match (&first, other) {
                (Err(Stop::Needs(_)), _) | (Err(_), Err(Stop::Unreadable(_))) => {}
                (_, Err(needs @ Stop::Needs(_))) => return Err(needs),
                (first, other) if *first == other => {}
                _ => {
                    return Err(unknowns
                        .foreign(&tidy(text))
                        .unwrap_or(Reason::Ambiguous { name: tidy(text) })
                        .into());
                }
            }
        }
        first
    }

    fn candidate(&mut self, def: &Def, used: TypeUse<'_>) -> Result<Finite, Stop> {
        let name = || tidy(used.text);
        let reason = match def {
            Def::Type(item) => return self.definition(item, used),
            Def::External(path) => {
                let is_standard = matches!(path[0].as_str(), "std" | "core" | "alloc");
                match (path[path.len() - 1].as_str(), used.arguments) {
                    ("bool", []) if is_standard => return Ok(Finite::Bool),
                    ("Option", [inner]) if is_standard => {
                        let inner = whole(self.ty(inner, used.context, None)?)?;
                        return Ok(Finite::Option(Box::new(inner)));
                    }
                    (last, _) if is_standard && NOT_FINITE.contains(&last) => {
                        Reason::NotFinite { name: name() }
                    }
                    _ => Reason::External {
                        name: name(),
                        krate: path[0].clone(),
                    },
                }
            }
            Def::Module(_) | Def::Constant(_) => Reason::NotFinite { name: name() },
            Def::Associated => Reason::Associated { name: name() },
            Def::Hidden(blocker) => hidden(blocker, used.text),
        };
        Err(reason.into())
    }
}

fn check_count(count: usize, text: &str) -> Result<(), Stop> {
    if count <= MAX_VALUES {
        return Ok(());
    }
    let (name, limit) = (tidy(text), MAX_VALUES);
    Err(Reason::TooManyValues { name, limit }.into())
}

fn hidden(blocker: &Blocker, text: &str) -> Reason {
    let name = tidy(text);
    match blocker.clone() {
        Blocker::Macro => Reason::NotFound { name },
        Blocker::Crate(krate) => Reason::PerhapsExternal { name, krate },
        Blocker::Private => Reason::Private { name },
        Blocker::Syntax(file) => Reason::Syntax { name, file },
        Blocker::TooDeep => Reason::TooDeep { name },
    }
}

/// What `evaluate` finds at each index below `count`, or else the first error. Every question for
/// the compiler is asked at once.
fn all<T>(
    count: usize,
    evaluate: &mut dyn FnMut(usize) -> Result<Option<T>, Stop>,
) -> Result<Vec<T>, Stop> {
    let (mut values, mut needs) = (Vec::new(), Vec::new());
    for index in 0..count {
        match evaluate(index) {
            Ok(Some(value)) => values.push(value),
            Ok(None) => {}
            Err(stop) => add_needs(stop, &mut needs)?,
        }
    }
    if needs.is_empty() {
        Ok(values)
    } else {
        Err(Stop::Needs(needs))
    }
}

/// Adds the questions of `stop` to `needs`. Any other reason to stop is an error.
fn add_needs(stop: Stop, needs: &mut Vec<String>) -> Result<(), Stop> {
    let Stop::Needs(options) = stop else {
        return Err(stop);
    };
    for option in options {
        if !needs.contains(&option) {
            needs.push(option);
        }
    }
    Ok(())
}
