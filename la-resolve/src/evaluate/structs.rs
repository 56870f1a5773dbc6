//! Reads a struct's fields, and whether it has a `Default` for those that cannot be listed.

use super::{Context, Evaluator, TypeUse, all};
use crate::error::{Reason, Stop};
use crate::module_tree::ItemRef;
use crate::resolution::Def;
use crate::syntax::parsed::{self, ImplHead, shown};
use crate::types::{Field, Finite, Struct};

impl Evaluator<'_, '_> {
    pub(super) fn structure(
        &mut self,
        item: &ItemRef,
        used: TypeUse<'_>,
        written: &syn::Fields,
        context: &Context<'_>,
    ) -> Result<Finite, Stop> {
        let mut fields = all(written
            .iter()
            .map(|field| self.struct_field(item, field, context)))?;
        // The fields of a tuple struct are numbered after `cfg` has removed some.
        for (index, field) in fields.iter_mut().enumerate() {
            if field.name.is_empty() {
                field.name = index.to_string();
            }
        }
        if !fields.is_empty() && !fields.iter().any(|field| field.visible) {
            let name = shown(used.ty);
            return Err(Reason::NoVisibleField { name }.into());
        }
        let open = self.is_foreign_non_exhaustive(item, &item.attributes)?;
        // The search may read the whole crate, so it is made only where the answer matters.
        let has_default =
            (open || !fields.iter().all(Field::is_listed)) && self.has_default(item)?;
        let tree = &self.names.tree;
        let mut deprecated = used.names(item).any(|(_, name)| tree.is_deprecated(name));
        let mut removed = Vec::new();
        for field in written {
            let attributes = parsed::attributes(&field.attrs);
            deprecated |= attributes.deprecated;
            if tree.holds(item.fragment.module, &attributes.cfg).is_none() {
                removed.extend(field.ident.as_ref().map(parsed::name));
            }
        }
        Ok(Finite::Struct(Struct {
            name: item.name.clone(),
            path: self.path(item, used)?,
            fields,
            removed,
            open,
            deprecated,
            is_published: self.names.tree.is_published(item.fragment.module),
            has_default,
        }))
    }

    /// `None` if `cfg` removes the field.
    fn struct_field(
        &mut self,
        item: &ItemRef,
        field: &syn::Field,
        context: &Context<'_>,
    ) -> Result<Option<Field>, Stop> {
        let name = field.ident.as_ref().map(parsed::name).unwrap_or_default();
        let (attributes, visibility) = (
            parsed::attributes(&field.attrs),
            parsed::visibility(&field.vis),
        );
        let visible = self
            .names
            .tree
            .allows(item.fragment.module, &visibility, Some(self.site))
            && !self.is_hidden(item, &name, &attributes);
        let ty = match self.is_present(item, &attributes) {
            Ok(false) => return Ok(None),
            Ok(true) if visible => self.ty(&field.ty, context, None),
            Ok(true) => Err(Reason::PrivateField {
                name: item.name.clone(),
            }
            .into()),
            Err(stop) => Err(stop),
        };
        let ty = match ty {
            Ok(ty) => Ok(ty),
            // These two say nothing about the field, so it must not be left to its default.
            Err(Stop::Unreadable(error))
                if !matches!(error.reason, Reason::Syntax { .. } | Reason::TooDeep { .. }) =>
            {
                Err(*error)
            }
            Err(stop) => return Err(stop),
        };
        Ok(Some(Field { name, visible, ty }))
    }

    fn has_default(&mut self, item: &ItemRef) -> Result<bool, Stop> {
        let home = item.fragment.module;
        let tree = &mut self.names.tree;
        if let Some(unknowns) = tree.holds(home, &item.attributes.derives_default) {
            return unknowns.ask().map(|()| true);
        }
        let beside = tree.impls_in(home);
        let mut found = beside
            .into_iter()
            .find(|(block, _)| self.is_default_of(block, item));
        if found.is_none() {
            let anywhere = self.names.tree.impls_under(self.names.tree.root(home));
            found = anywhere
                .into_iter()
                .find(|(block, _)| self.is_default_of(block, item));
        }
        found.map_or(Ok(false), |(_, unknowns)| unknowns.ask().map(|()| true))
    }

    fn is_default_of(&mut self, block: &ItemRef, item: &ItemRef) -> bool {
        block.text().contains("Default")
            && parsed::parse(block.text()).is_ok_and(|head: ImplHead| {
                head.trait_name().is_some_and(|name| name == "Default")
                    && self.owner(&head.ty, block.fragment.module) == Ok(Def::Type(item.clone()))
            })
    }
}
