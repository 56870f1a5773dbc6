//! Reads the definition that a type's name has led to: an enum, a struct or an alias.

use super::{Context, Evaluator, Generic, TypeUse, all, hidden, whole};
use crate::find_path::PathFinder;
use crate::lean::IntoVec;
use crate::module_tree::ItemRef;
use crate::resolution::Blocker;
use crate::syntax::{Cfg, Definition, FieldSyntax, ItemKind, Style, VariantSyntax, tidy};
use crate::{Enum, Fields, Finite, Reason, Stop, TypePath, Variant};

impl Evaluator<'_, '_> {
    pub(super) fn definition(&mut self, item: &ItemRef, used: TypeUse<'_>) -> Result<Finite, Stop> {
        let not_finite = || {
            Stop::from(Reason::NotFinite {
                name: tidy(used.text),
            })
        };
        if matches!(item.kind, ItemKind::OtherType) {
            return Err(not_finite());
        }
        let mut outer = std::iter::successors(used.context.within, |(_, outer)| outer.within);
        if outer.any(|(owner, _)| owner == item) {
            return Err(Reason::Recursive {
                name: item.name.clone(),
            }
            .into());
        }
        let source = &item.fragment.source;
        let definition = Definition::parse(item.text());
        let generics = definition.parameters.iter().enumerate();
        let generics = generics.map(|(index, &(name, default))| Generic {
            name,
            argument: used.arguments.get(index).copied(),
            default,
        });
        let context = Context {
            module: item.fragment.module,
            within: Some((item, used.context)),
            generics: generics.into_vec(),
        };
        // What a macro takes or writes need not be Rust.
        let blocker = if item.in_macro_input || source.is_expansion {
            Blocker::Macro
        } else {
            Blocker::Syntax(source.path.clone())
        };
        let unparsed = || hidden(&blocker, used.text);
        if matches!(item.kind, ItemKind::Struct { .. }) {
            let written = match definition.fields() {
                Some(written) => written,
                None if blocker == Blocker::Macro => return Err(not_finite()),
                None => return Err(unparsed().into()),
            };
            self.note_file(item);
            return self.structure(item, used, &written, &context);
        }
        let ItemKind::Enum { non_exhaustive, .. } = &item.kind else {
            return self.ty(
                definition.assigned().ok_or_else(unparsed)?,
                &context,
                Some((&used, item)),
            );
        };
        let written = definition.variants().ok_or_else(unparsed)?;
        self.note_file(item);
        let open = self.is_foreign_non_exhaustive(item, non_exhaustive)?;
        let variants = self
            .variants(item, &written, &context)
            .map_err(|stop| self.with_variants(stop, item, &written))?;
        let tree = &self.names.tree;
        let mut deprecated = used.names(item).any(|(_, name)| tree.is_deprecated(name));
        let mut removed = Vec::new();
        for variant in &written {
            match tree.holds(item.fragment.module, &variant.cfg) {
                Some(_) => deprecated |= variant.deprecated,
                None => removed.push(variant.name.to_owned()),
            }
        }
        Ok(Finite::Enum(Enum {
            name: item.name.clone(),
            path: self.path(item, used)?,
            open,
            deprecated,
            variants,
            removed,
        }))
    }

    /// Whether `#[non_exhaustive]`, present under `cfg`, may bind the test's crate.
    pub(super) fn is_foreign_non_exhaustive(
        &self,
        item: &ItemRef,
        cfg: &Cfg,
    ) -> Result<bool, Stop> {
        let tree = &self.names.tree;
        let is_foreign = tree.root(item.fragment.module) != tree.root(self.site);
        match tree.holds(item.fragment.module, cfg) {
            Some(unknowns) if is_foreign => unknowns.ask().map(|()| true),
            _ => Ok(false),
        }
    }

    /// Whether a variant or a field of `item` exists.
    pub(super) fn is_present(&self, item: &ItemRef, cfg: &Cfg) -> Result<bool, Stop> {
        self.holds(item.fragment.module, cfg, &item.name)
    }

    fn variants(
        &mut self,
        item: &ItemRef,
        written: &[VariantSyntax<'_>],
        context: &Context<'_>,
    ) -> Result<Vec<Variant>, Stop> {
        all(written.len(), &mut |index| {
            let variant = &written[index];
            if !self.is_present(item, &variant.cfg)? {
                return Ok(None);
            }
            if self.is_foreign_non_exhaustive(item, &variant.non_exhaustive)? {
                return Err(Reason::SealedVariant {
                    name: item.name.clone(),
                    variant: variant.name.to_owned(),
                }
                .into());
            }
            let fields = all(variant.fields.len(), &mut |index| {
                self.field(item, variant, &variant.fields[index], context)
            })?;
            let fields = match variant.style {
                Style::Unit => Fields::Unit,
                Style::Tuple => Fields::Tuple(fields.into_iter().map(|(_, ty)| ty).into_vec()),
                Style::Named => Fields::Named(fields),
            };
            Ok(Some(Variant {
                name: variant.name.to_owned(),
                fields,
            }))
        })
    }

    fn field(
        &mut self,
        item: &ItemRef,
        variant: &VariantSyntax<'_>,
        field: &FieldSyntax<'_>,
        context: &Context<'_>,
    ) -> Result<Option<(String, Finite)>, Stop> {
        if !self.is_present(item, &field.cfg)? {
            return Ok(None);
        }
        match self.ty(field.ty, context, None).and_then(whole) {
            Ok(ty) => Ok(Some((field.name.to_owned(), ty))),
            Err(Stop::Unreadable(mut error)) => {
                error
                    .held_by
                    .get_or_insert_with(|| format!("{}::{}", item.name, variant.name));
                Err(Stop::Unreadable(error))
            }
            Err(needs) => Err(needs),
        }
    }

    /// Adds to an error the variants that the user could list instead.
    fn with_variants(&self, stop: Stop, item: &ItemRef, written: &[VariantSyntax<'_>]) -> Stop {
        let Stop::Unreadable(mut error) = stop else {
            return stop;
        };
        let usable = written.iter().filter(|variant| {
            self.names
                .tree
                .holds(item.fragment.module, &variant.cfg)
                .is_some()
                && self.is_foreign_non_exhaustive(item, &variant.non_exhaustive) != Ok(true)
        });
        let shown = usable.map(|variant| match variant.style {
            Style::Unit => variant.name.to_owned(),
            Style::Tuple => format!("{}(…)", variant.name),
            Style::Named => format!("{} {{ … }}", variant.name),
        });
        error.variants = shown.into_vec();
        Stop::Unreadable(error)
    }

    /// A path to the type `item` from the test's module. That of an alias serves as well.
    pub(super) fn path(&mut self, item: &ItemRef, used: TypeUse<'_>) -> Result<TypePath, Stop> {
        if let Some(path) = self.paths.get(&item.id()) {
            return Ok(path.clone());
        }
        let uses: Vec<(&TypeUse<'_>, &ItemRef)> = used.names(item).into_vec();
        let (site, is_shared) = (self.site, self.is_shared);
        let mut conditional = None;
        for is_thorough in [false, true] {
            for &(used, target) in uses.iter().rev() {
                let mut finder = PathFinder {
                    names: self.names,
                    site,
                    is_shared,
                    assumed: &self.assumed,
                    target,
                    conditional,
                };
                let path = if is_thorough {
                    finder.anywhere()
                } else {
                    let is_at_site = used.context.module == site;
                    is_at_site
                        .then(|| finder.as_written(used.path))
                        .flatten()
                        .or_else(|| finder.near_definition())
                };
                if let Some(path) = path {
                    // An alias may fix generic arguments that another use of the enum does not share.
                    if target == item {
                        self.paths.insert(&item.id(), path.clone());
                    }
                    return Ok(path);
                }
                conditional = finder.conditional;
            }
        }
        let (path, unknowns) = conditional.ok_or(Reason::Private {
            name: item.name.clone(),
        })?;
        unknowns.ask().map(|()| path)
    }
}
