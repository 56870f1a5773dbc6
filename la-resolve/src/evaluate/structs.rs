//! Reads a struct's fields, and whether it has a `Default` for those that cannot be listed.

use super::{Context, Evaluator, TypeUse, all};
use crate::module_tree::ItemRef;
use crate::resolution::Def;
use crate::syntax::{Cfg, FieldSyntax, ImplHead, ItemKind, tidy};
use crate::{Field, Finite, Reason, Stop, Struct, Unreadable};

impl Evaluator<'_, '_> {
    pub(super) fn structure(
        &mut self,
        item: &ItemRef,
        used: TypeUse<'_>,
        written: &[FieldSyntax<'_>],
        context: &Context<'_>,
    ) -> Result<Finite, Stop> {
        let ItemKind::Struct {
            non_exhaustive,
            derives_default,
            ..
        } = &item.kind
        else {
            return Err(Reason::NotFinite {
                name: tidy(used.text),
            }
            .into());
        };
        let mut fields: Vec<Field> = all(written.len(), &mut |index| {
            self.struct_field(item, &written[index], context)
        })?;
        // The fields of a tuple struct are numbered after `cfg` has removed some.
        for (index, field) in fields.iter_mut().enumerate() {
            if field.name.is_empty() {
                field.name = index.to_string();
            }
        }
        let unlisted = fields.iter().filter(|field| field.ty.is_err()).count();
        if unlisted > 0 && unlisted == fields.len() {
            return Err(Reason::NoListedField {
                name: tidy(used.text),
            }
            .into());
        }
        let open = self.is_foreign_non_exhaustive(item, non_exhaustive)?;
        // The search may read the whole crate, so it is made only where the answer matters.
        let has_default = (open || unlisted > 0) && self.has_default(item, derives_default)?;
        let tree = &self.names.tree;
        let deprecated = written.iter().any(|field| field.deprecated)
            || used.names(item).any(|(_, name)| tree.is_deprecated(name));
        let mut removed = Vec::new();
        for field in written {
            if !field.name.is_empty() && tree.holds(item.fragment.module, &field.cfg).is_none() {
                removed.push(field.name.to_owned());
            }
        }
        Ok(Finite::Struct(Struct {
            name: item.name.clone(),
            path: self.path(item, used)?,
            fields,
            removed,
            open,
            deprecated,
            has_default,
        }))
    }

    /// `None` if `cfg` removes the field.
    fn struct_field(
        &mut self,
        item: &ItemRef,
        field: &FieldSyntax<'_>,
        context: &Context<'_>,
    ) -> Result<Option<Field>, Stop> {
        let tree = &self.names.tree;
        let visible = tree.allows(item.fragment.module, &field.visibility, Some(self.site));
        let ty = match self.is_present(item, &field.cfg) {
            Ok(false) => return Ok(None),
            Ok(true) if visible => self.ty(field.ty, context, None),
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
                Err(error)
            }
            Err(stop) => return Err(stop),
        };
        Ok(Some(Field {
            name: field.name.to_owned(),
            visible,
            ty,
        }))
    }

    fn has_default(&mut self, item: &ItemRef, derived: &Cfg) -> Result<bool, Stop> {
        let home = item.fragment.module;
        if let Some(unknowns) = self.names.tree.holds(home, derived) {
            return unknowns.ask().map(|()| true);
        }
        let wanted = Def::Type(item.clone());
        for is_thorough in [false, true] {
            let tree = &mut self.names.tree;
            let impls = match is_thorough {
                false => tree.impls_in(home),
                true => tree.impls_under(tree.root(home)),
            };
            for (block, unknowns) in impls {
                let head = ImplHead::parse(block.text());
                if head.is_of_trait("Default")
                    && self.owner(head.ty, block.fragment.module).as_ref() == Ok(&wanted)
                {
                    return unknowns.ask().map(|()| true);
                }
            }
        }
        Ok(false)
    }
}

/// Refuses a struct that is not wholly listed. Inside an `Option`, a tuple or a variant, a struct
/// is one value among others, and each of its fields must be given.
pub(super) fn whole(finite: Finite) -> Result<Finite, Stop> {
    match first_gap(&finite) {
        Some(error) => Err(Stop::Unreadable(error)),
        None => Ok(finite),
    }
}

fn first_gap(finite: &Finite) -> Option<Unreadable> {
    let Finite::Struct(found) = finite else {
        return None;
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
