//! Reads the definition that a type's name has led to: an enum, a struct or an alias.

use syn::{GenericArgument, GenericParam, Item, ItemEnum};

use super::{Context, Evaluator, Generic, TypeUse, all, parse_item, whole};
use crate::error::{Reason, Stop};
use crate::find_path::PathFinder;
use crate::module_tree::ItemRef;
use crate::syntax::parsed::{self, shown};
use crate::syntax::{Attributes, ItemKind};
use crate::types::{Enum, Fields, Finite, TypePath, Variant};

impl Evaluator<'_, '_> {
    pub(super) fn definition(&mut self, item: &ItemRef, used: TypeUse<'_>) -> Result<Finite, Stop> {
        let not_finite = || {
            Stop::from(Reason::NotFinite {
                name: shown(used.ty),
            })
        };
        if matches!(item.kind, ItemKind::OtherType) {
            return Err(not_finite());
        }
        let mut outer = std::iter::successors(used.context.within, |(_, outer)| outer.within);
        if outer.any(|(owner, _)| owner == item) {
            let name = item.name.clone();
            return Err(Reason::Recursive { name }.into());
        }
        if let Some(written) = self.flags_of(item) {
            return self.flags(item, used, &written);
        }
        let inside = |generics: &syn::Generics| Context {
            module: item.fragment.module,
            within: Some((item, used.context)),
            generics: bind(generics, used.arguments),
        };
        match parse_item(item, used.ty)? {
            Item::Type(alias) => self.ty(&alias.ty, &inside(&alias.generics), Some((&used, item))),
            Item::Struct(written) => {
                self.note_file(item);
                self.structure(item, used, &written.fields, &inside(&written.generics))
            }
            Item::Enum(written) => {
                self.note_file(item);
                self.enumeration(item, used, &written, &inside(&written.generics))
            }
            _ => Err(not_finite()),
        }
    }

    fn enumeration(
        &mut self,
        item: &ItemRef,
        used: TypeUse<'_>,
        written: &ItemEnum,
        context: &Context<'_>,
    ) -> Result<Finite, Stop> {
        let open = self.is_foreign_non_exhaustive(item, &item.attributes)?;
        let tree = &self.names.tree;
        let mut deprecated = used.names(item).any(|(_, name)| tree.is_deprecated(name));
        let (mut kept, mut hidden, mut removed) = (Vec::new(), Vec::new(), Vec::new());
        for variant in &written.variants {
            let (name, attributes) = (
                parsed::name(&variant.ident),
                parsed::attributes(&variant.attrs),
            );
            if tree.holds(item.fragment.module, &attributes.cfg).is_none() {
                removed.push(name);
                continue;
            }
            let is_deprecated = |field: &syn::Field| parsed::attributes(&field.attrs).deprecated;
            deprecated |= attributes.deprecated || variant.fields.iter().any(is_deprecated);
            if !self.is_hidden(item, &name, &attributes) {
                kept.push((variant, attributes));
            } else if self.is_present(item, &attributes)? {
                hidden.push(name);
            }
        }
        let variants = kept.iter();
        let variants =
            all(variants
                .map(|(variant, attributes)| self.variant(item, variant, attributes, context)));
        let with_variants = |mut stop| {
            if let Stop::Unreadable(error) = &mut stop {
                error.owner = Some(item.name.clone());
                error.variants = self.examples(item, &kept);
            }
            stop
        };
        Ok(Finite::Enum(Enum {
            name: item.name.clone(),
            variants: variants.map_err(with_variants)?,
            path: self.path(item, used)?,
            open,
            deprecated,
            hidden,
            removed,
        }))
    }

    /// Whether a `#[non_exhaustive]` on `item`, or on one of its variants, may bind the test's crate.
    pub(super) fn is_foreign_non_exhaustive(
        &self,
        item: &ItemRef,
        attributes: &Attributes,
    ) -> Result<bool, Stop> {
        let tree = &self.names.tree;
        let is_foreign = tree.root(item.fragment.module) != tree.root(self.site);
        match tree.holds(item.fragment.module, &attributes.non_exhaustive) {
            Some(unknowns) if is_foreign => unknowns.ask().map(|()| true),
            _ => Ok(false),
        }
    }

    /// Whether a variant or a field of `item` exists.
    pub(super) fn is_present(&self, item: &ItemRef, attributes: &Attributes) -> Result<bool, Stop> {
        self.holds(item.fragment.module, &attributes.cfg, &item.name)
    }

    /// `None` if `cfg` removes the variant.
    fn variant(
        &mut self,
        item: &ItemRef,
        written: &syn::Variant,
        attributes: &Attributes,
        context: &Context<'_>,
    ) -> Result<Option<Variant>, Stop> {
        if !self.is_present(item, attributes)? {
            return Ok(None);
        }
        let name = parsed::name(&written.ident);
        if self.is_foreign_non_exhaustive(item, attributes)? {
            let (name, variant) = (item.name.clone(), name);
            return Err(Reason::SealedVariant { name, variant }.into());
        }
        let holder = format!("{}::{name}", item.name);
        let fields = written.fields.iter();
        let fields = all(fields.map(|field| self.field(item, &holder, field, context)))?;
        let fields = match written.fields {
            syn::Fields::Unit => Fields::Unit,
            syn::Fields::Unnamed(_) => {
                Fields::Tuple(fields.into_iter().map(|(_, ty)| ty).collect())
            }
            syn::Fields::Named(_) => Fields::Named(fields),
        };
        Ok(Some(Variant { name, fields }))
    }

    fn field(
        &mut self,
        item: &ItemRef,
        holder: &str,
        field: &syn::Field,
        context: &Context<'_>,
    ) -> Result<Option<(String, Finite)>, Stop> {
        if !self.is_present(item, &parsed::attributes(&field.attrs))? {
            return Ok(None);
        }
        let name = field.ident.as_ref().map(parsed::name).unwrap_or_default();
        match self.ty(&field.ty, context, None).and_then(whole) {
            Ok(ty) => Ok(Some((name, ty))),
            Err(Stop::Unreadable(mut error)) => {
                error.held_by.get_or_insert_with(|| holder.to_owned());
                Err(Stop::Unreadable(error))
            }
            Err(needs) => Err(needs),
        }
    }

    /// The variants that the user could list, where the enum as a whole cannot be read.
    fn examples(&self, item: &ItemRef, variants: &[(&syn::Variant, Attributes)]) -> Vec<String> {
        let usable = variants
            .iter()
            .filter(|(_, attributes)| self.is_foreign_non_exhaustive(item, attributes) != Ok(true));
        let example = |(variant, _): &(&syn::Variant, _)| {
            let name = parsed::name(&variant.ident);
            match variant.fields {
                syn::Fields::Unit => name,
                syn::Fields::Unnamed(_) => format!("{name}(…)"),
                syn::Fields::Named(_) => format!("{name} {{ … }}"),
            }
        };
        usable.map(example).collect()
    }

    /// A path to the type `item` from the test's module. That of an alias serves as well.
    pub(super) fn path(&mut self, item: &ItemRef, used: TypeUse<'_>) -> Result<TypePath, Stop> {
        if let Some(path) = self.paths.get(&item.id()) {
            return Ok(path.clone());
        }
        let uses: Vec<(&TypeUse<'_>, &ItemRef)> = used.names(item).collect();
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
                        self.paths.insert(item.id(), path.clone());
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

/// Pairs a definition's generic parameters with the arguments of one use.
fn bind<'c>(generics: &syn::Generics, arguments: &[&'c GenericArgument]) -> Vec<Generic<'c>> {
    let mut arguments = arguments.iter().copied();
    let generic = |parameter: &GenericParam| {
        let (name, default) = match parameter.clone() {
            GenericParam::Lifetime(_) => return None,
            GenericParam::Type(it) => (it.ident, it.default.map(|it| GenericArgument::Type(it.1))),
            GenericParam::Const(it) => {
                (it.ident, it.default.map(|it| GenericArgument::Const(it.1)))
            }
        };
        Some(Generic {
            name: parsed::name(&name),
            argument: arguments.next(),
            default,
        })
    };
    generics.params.iter().filter_map(generic).collect()
}
