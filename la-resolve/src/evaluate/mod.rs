//! Turns a written type into the tree of its values, and a constant into its value.

mod associated;
mod constants;
mod definition;
mod flags;
mod integers;
mod structs;

use std::collections::HashMap;
use std::path::PathBuf;

use quote::ToTokens;
use syn::{GenericArgument, PathArguments, Type, TypeArray};

use crate::cfg_eval::Unknowns;
use crate::error::{Reason, Stop, Unreadable};
use crate::module_tree::{ItemId, ItemRef, ModuleId};
use crate::name_resolution::{NameResolver, PathContext};
use crate::resolution::{Blocker, Candidate, Def, Resolution};
use crate::syntax::parsed::{self, Snippet, Unparsed, shown, tidy};
use crate::syntax::{Attributes, Cfg, Path};
use crate::types::{Finite, Reach, TypePath};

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
    name: String,
    argument: Option<&'c GenericArgument>,
    default: Option<GenericArgument>,
}

impl Context<'_> {
    /// What the generic parameter `name` stands for, and where that is written.
    fn argument(&self, name: &str) -> Option<(&GenericArgument, &Context<'_>)> {
        let generic = self.generics.iter().find(|generic| generic.name == name)?;
        match generic.argument {
            Some(argument) => Some((argument, self.within?.1)),
            None => Some((generic.default.as_ref()?, self)),
        }
    }
}

/// Where an expression is written.
#[derive(Clone, Copy)]
struct Scope<'c> {
    module: ModuleId,
    /// What `Self` stands for, inside an `impl`.
    self_type: Option<&'c Type>,
    /// The source that it was parsed from, which has the text of an array's elements.
    source: Option<&'c Snippet>,
}

impl Scope<'_> {
    /// That of a number, which is in no `impl`.
    fn of(module: ModuleId) -> Self {
        Self {
            module,
            self_type: None,
            source: None,
        }
    }
}

/// One use of a named type.
#[derive(Clone, Copy)]
struct TypeUse<'c> {
    ty: &'c Type,
    path: &'c Path,
    /// Without lifetimes.
    arguments: &'c [&'c GenericArgument],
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
    paths: HashMap<ItemId, TypePath>,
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
            paths: HashMap::new(),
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
        let ty = parsed::parse(text).map_err(|unparsed| match unparsed {
            Unparsed::Invalid => Reason::NotFinite { name: tidy(text) },
            Unparsed::TooDeep => Reason::TooDeep { name: tidy(text) },
        })?;
        self.ty(&ty, &context, None)
    }

    fn ty(
        &mut self,
        ty: &Type,
        context: &Context<'_>,
        alias: Option<(&TypeUse<'_>, &ItemRef)>,
    ) -> Result<Finite, Stop> {
        let finite = self.nested(ty, |this| match ty {
            Type::Path(named) if !is_associated(named) => this.named(TypeUse {
                ty,
                path: &parsed::path(&named.path),
                arguments: &arguments(&named.path),
                context,
                alias,
            }),
            Type::Path(_) => Err(Reason::Associated { name: shown(ty) }.into()),
            Type::Paren(inner) => this.ty(&inner.elem, context, alias),
            Type::Tuple(tuple) => {
                let element = |element| whole(this.ty(element, context, None)?).map(Some);
                all(tuple.elems.iter().map(element)).map(Finite::Tuple)
            }
            Type::Array(array) if this.names.tree.reach == Reach::Full => {
                this.elements(array, context)
            }
            Type::Macro(_) => Err(Reason::NotFound { name: shown(ty) }.into()),
            _ => Err(Reason::NotFinite { name: shown(ty) }.into()),
        })?;
        match finite {
            // Each part of these is a parameter of its own, so their product is never listed.
            Finite::Struct(_) | Finite::Array(..) | Finite::Flags(_) => {
                check_count(finite.width(), ty)?
            }
            _ => check_count(finite.count(), ty)?,
        }
        Ok(finite)
    }

    fn elements(&mut self, array: &TypeArray, context: &Context<'_>) -> Result<Finite, Stop> {
        let element = whole(self.ty(&array.elem, context, None)?)?;
        let length = usize::try_from(self.length(&array.len, context)?).unwrap_or(usize::MAX);
        check_count(length, array)?;
        Ok(Finite::Array(Box::new(element), length))
    }

    /// An array's length, which may be a generic parameter.
    fn length(&mut self, written: &dyn ToTokens, context: &Context<'_>) -> Result<i128, Stop> {
        let name = shown(written);
        if let Some((argument, outer)) = context.argument(&name) {
            return self.nested(written, |this| this.length(argument, outer));
        }
        let length =
            syn::parse2(written.to_token_stream()).map_err(|_| Reason::NotListed { name })?;
        self.integer(&length, Scope::of(context.module))
    }

    /// Evaluates a type or an expression one level deeper, within the limits.
    fn nested<T>(
        &mut self,
        written: &dyn ToTokens,
        evaluate: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        self.steps += 1;
        if self.depth >= MAX_DEPTH || self.steps > MAX_STEPS {
            return Err(Reason::TooDeep {
                name: shown(written),
            }
            .into());
        }
        self.depth += 1;
        let result = evaluate(self);
        self.depth -= 1;
        result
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

    /// Whether a variant, a field or a flag of `item` is one that its crate's users should not use.
    /// The project's own are there to be tested.
    fn is_hidden(&self, item: &ItemRef, name: &str, attributes: &Attributes) -> bool {
        self.names.tree.is_published(item.fragment.module)
            && (attributes.hidden || name.starts_with("__"))
    }

    /// Notes that the answer depends on the file that holds `item`.
    fn note_file(&mut self, item: &ItemRef) {
        let path = &item.fragment.source.path;
        // A published crate never changes, and Cargo knows when another takes its place.
        if !self.files.contains(path) && !self.names.tree.is_published(item.fragment.module) {
            self.files.push(path.clone());
        }
    }

    fn named(&mut self, used: TypeUse<'_>) -> Result<Finite, Stop> {
        let TypeUse {
            ty, path, context, ..
        } = used;
        let first = path.segments[0].as_str();
        let is_bare = path.segments.len() == 1 && !path.global;
        match (context.argument(first), context.within) {
            (Some(_), _) if !is_bare => return Err(Reason::Associated { name: shown(ty) }.into()),
            (Some((GenericArgument::Type(argument), outer)), _) => {
                return self.ty(argument, outer, None);
            }
            (None, Some((owner, _))) if first == "Self" => {
                let name = owner.name.clone();
                return Err(Reason::Recursive { name }.into());
            }
            _ => {}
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
            Err(hidden(found.blocker.as_ref().unwrap_or(&Blocker::Macro), ty).into())
        });
        for other in results {
            match (&first, other) {
                (Err(Stop::Needs(_)), _) | (Err(_), Err(Stop::Unreadable(_))) => {}
                (_, Err(needs @ Stop::Needs(_))) => return Err(needs),
                (first, other) if *first == other => {}
                _ => return Err(ambiguous(&unknowns, ty).into()),
            }
        }
        first
    }

    fn candidate(&mut self, def: &Def, used: TypeUse<'_>) -> Result<Finite, Stop> {
        let name = || shown(used.ty);
        let reason = match def {
            Def::Type(item) => return self.definition(item, used),
            Def::External(path) => {
                let is_standard = matches!(path[0].as_str(), "std" | "core" | "alloc");
                match (path[path.len() - 1].as_str(), used.arguments) {
                    ("bool", []) if is_standard => return Ok(Finite::Bool),
                    ("Option", [GenericArgument::Type(inner)]) if is_standard => {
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
            Def::Undecided => Reason::NotFound { name: name() },
            Def::Hidden(blocker) => hidden(blocker, used.ty),
        };
        Err(reason.into())
    }
}

fn check_count(count: usize, written: &dyn ToTokens) -> Result<(), Stop> {
    if count <= MAX_VALUES {
        return Ok(());
    }
    let (name, limit) = (shown(written), MAX_VALUES);
    Err(Reason::TooManyValues { name, limit }.into())
}

fn hidden(blocker: &Blocker, written: &dyn ToTokens) -> Reason {
    let name = shown(written);
    match blocker.clone() {
        Blocker::Macro => Reason::NotFound { name },
        Blocker::Crate(krate) => Reason::PerhapsExternal { name, krate },
        Blocker::Private => Reason::Private { name },
        Blocker::Syntax(file) => Reason::Syntax { name, file },
        Blocker::TooDeep => Reason::TooDeep { name },
    }
}

fn ambiguous(unknowns: &Unknowns, written: &dyn ToTokens) -> Reason {
    let name = shown(written);
    unknowns
        .foreign(&name)
        .unwrap_or(Reason::Ambiguous { name })
}

/// The only meaning of a path, once the compiler has settled what it can.
fn the_one(mut found: Resolution, written: &dyn ToTokens) -> Result<Def, Stop> {
    let unknowns = found.unknowns();
    unknowns.ask()?;
    match found.candidates.pop().map(|only| only.def) {
        Some(_) if !found.candidates.is_empty() => Err(ambiguous(&unknowns, written).into()),
        Some(Def::Hidden(blocker)) => Err(hidden(&blocker, written).into()),
        Some(def) => Ok(def),
        None => Err(hidden(&found.blocker.unwrap_or(Blocker::Macro), written).into()),
    }
}

/// The definition of `item`, which is `written` so.
fn parse_item(item: &ItemRef, written: &dyn ToTokens) -> Result<syn::Item, Reason> {
    let source = &item.fragment.source;
    parsed::parse(item.text()).map_err(|unparsed| {
        let blocker = match unparsed {
            Unparsed::TooDeep => Blocker::TooDeep,
            // What a macro takes or writes need not be Rust.
            Unparsed::Invalid if item.in_macro_input || source.is_expansion => Blocker::Macro,
            Unparsed::Invalid => Blocker::Syntax(source.path.clone()),
        };
        hidden(&blocker, written)
    })
}

/// Whether it is `<T as Trait>::Name` or `Type<T>::Name`.
fn is_associated(ty: &syn::TypePath) -> bool {
    let mut owners = ty.path.segments.iter().rev().skip(1);
    ty.qself.is_some() || owners.any(|owner| !owner.arguments.is_none())
}

/// The generic arguments of a path's last name, other than lifetimes.
fn arguments(path: &syn::Path) -> Vec<&GenericArgument> {
    let is_lifetime = |argument: &GenericArgument| matches!(argument, GenericArgument::Lifetime(_));
    match path.segments.last().map(|last| &last.arguments) {
        Some(PathArguments::AngleBracketed(list)) => {
            list.args.iter().filter(|it| !is_lifetime(it)).collect()
        }
        _ => Vec::new(),
    }
}

/// The values among `results`, or else the first error. Every question for the compiler is asked
/// at once.
fn all<T>(results: impl Iterator<Item = Result<Option<T>, Stop>>) -> Result<Vec<T>, Stop> {
    let (mut values, mut needs) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.extend(value),
            Err(Stop::Needs(mut options)) => {
                options.retain(|option| !needs.contains(option));
                needs.extend(options);
            }
            Err(unreadable) => return Err(unreadable),
        }
    }
    if needs.is_empty() {
        Ok(values)
    } else {
        Err(Stop::Needs(needs))
    }
}

/// Refuses a struct that is not wholly listed. Inside an `Option`, a tuple or a variant, a struct
/// is one value among others, and each of its fields must be given.
fn whole(finite: Finite) -> Result<Finite, Stop> {
    match first_gap(&finite) {
        Some(error) => Err(Stop::Unreadable(Box::new(error))),
        None => Ok(finite),
    }
}

fn first_gap(finite: &Finite) -> Option<Unreadable> {
    let found = match finite {
        Finite::Struct(found) => found,
        Finite::Flags(found) => {
            let name = found.name.clone();
            return Some(Reason::NestedFlags { name }.into());
        }
        _ => return None,
    };
    for field in &found.fields {
        let gap = match &field.ty {
            Ok(ty) => first_gap(ty),
            Err(error) => Some(error.clone()),
        };
        if let Some(mut error) = gap {
            let holder = format!("{}.{}", found.name, field.name);
            error.held_by.get_or_insert(holder);
            error.variants.clear();
            return Some(error);
        }
    }
    let name = found.name.clone();
    found.open.then(|| Reason::SealedStruct { name }.into())
}
