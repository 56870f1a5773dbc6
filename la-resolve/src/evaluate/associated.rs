//! Finds an associated constant, such as `Mode::ALL`, among the `impl` blocks of its type.

use syn::{ExprPath, Item, Type};

use super::integers::integer_type;
use super::{Evaluator, NOT_FINITE, Scope, arguments, parse_item, the_one};
use crate::error::{Reason, Stop};
use crate::module_tree::{Impl, ItemRef, ModuleId};
use crate::name_resolution::PathContext;
use crate::resolution::{Def, Resolution};
use crate::syntax::ItemKind;
use crate::syntax::parsed::{self, ImplHead, shown};
use crate::types::Constant;

/// The constant that `Type::NAME` or `<Type as Trait>::NAME` asks for.
struct Wanted<'w> {
    written: &'w ExprPath,
    owner: Def,
    of_trait: Option<String>,
    name: String,
}

/// A constant of the wanted name, in a block of the wanted type.
struct Match {
    head: ImplHead,
    constant: ItemRef,
}

impl Match {
    fn is_inherent(&self) -> bool {
        self.head.of_trait.is_none()
    }
}

impl Evaluator<'_, '_> {
    /// The value of `written`, which is a constant of the type `ty`.
    pub(super) fn associated(
        &mut self,
        written: &ExprPath,
        ty: &Type,
        scope: Scope<'_>,
    ) -> Result<Constant, Stop> {
        let ty = scope
            .self_type
            .filter(|_| shown(ty) == "Self")
            .unwrap_or(ty);
        let mut names = written.path.segments.iter().rev();
        let name = names
            .next()
            .map(|last| parsed::name(&last.ident))
            .unwrap_or_default();
        let of_trait = names
            .next()
            .filter(|_| written.qself.is_some())
            .map(|it| shown(it));
        match (integer_type(&shown(ty)), &of_trait, name.as_str()) {
            (Some(ty), None, "MIN") => return Ok(Constant::Integer(ty.min)),
            (Some(ty), None, "MAX") => return Ok(Constant::Integer(ty.max)),
            (Some(ty), None, "BITS") => return Ok(Constant::Integer(ty.bits.into())),
            _ => {}
        }
        let owner = self.owner(ty, scope.module)?;
        let wanted = Wanted {
            written,
            owner,
            of_trait,
            name,
        };
        let mut matches = self.search(&wanted, scope.module)?;
        let name = shown(written);
        // The type's own constant hides a trait's. Generic arguments tell `impl A<B>` from `impl A<C>`.
        if matches.iter().any(Match::is_inherent) {
            matches.retain(Match::is_inherent);
        }
        if matches.len() > 1 {
            matches.retain(|found| shown_arguments(&found.head.ty) == shown_arguments(ty));
            if matches.len() != 1 {
                return Err(Reason::SeveralImpls { name }.into());
            }
        }
        match (matches.pop(), wanted.owner) {
            (Some(found), _) => self.initializer(&found.constant, Some(&found.head.ty)),
            (None, Def::External(mut path)) => {
                let krate = path.swap_remove(0);
                Err(Reason::External { name, krate }.into())
            }
            (None, _) => Err(Reason::NotFound { name }.into()),
        }
    }

    /// Looks beside the type first. Failing that, it reads the type's crate, and the crate in which
    /// the constant is `used`, which may implement a trait of its own for the type.
    fn search(&mut self, wanted: &Wanted<'_>, used: ModuleId) -> Result<Vec<Match>, Stop> {
        let mut roots = vec![self.names.tree.root(used)];
        if let Def::Type(item) = &wanted.owner {
            let near = self.names.tree.impls_in(item.fragment.module);
            let matches = self.matches(wanted, near)?;
            if matches.iter().any(Match::is_inherent) {
                return Ok(matches);
            }
            roots.push(self.names.tree.root(item.fragment.module));
            roots.dedup();
        }
        let tree = &mut self.names.tree;
        let blocks = roots
            .into_iter()
            .flat_map(|root| tree.impls_under(root))
            .collect();
        self.matches(wanted, blocks)
    }

    fn matches(&mut self, wanted: &Wanted<'_>, blocks: Vec<Impl>) -> Result<Vec<Match>, Stop> {
        let mut matches = Vec::new();
        for (block, unknowns) in blocks {
            for constant in self.names.tree.associated_constants(&block, &wanted.name) {
                let own = self.names.tree.exists(&constant);
                let (Some(own), Ok(head)) = (own, parsed::parse::<ImplHead>(block.text())) else {
                    continue;
                };
                if (wanted.of_trait.is_some() && head.trait_name() != wanted.of_trait)
                    || self.owner(&head.ty, block.fragment.module).as_ref() != Ok(&wanted.owner)
                {
                    continue;
                }
                let unknowns = own.with(&unknowns);
                unknowns.ask()?;
                if let Some(reason) = unknowns.foreign(&shown(wanted.written)) {
                    return Err(reason.into());
                }
                matches.push(Match { head, constant });
            }
        }
        Ok(matches)
    }

    /// The definition of `ty`, behind any aliases.
    pub(super) fn owner(&mut self, ty: &Type, module: ModuleId) -> Result<Def, Stop> {
        let name = shown(ty);
        let Type::Path(syn::TypePath {
            qself: None, path, ..
        }) = ty
        else {
            return Err(Reason::NotFound { name }.into());
        };
        let mut found = self
            .names
            .resolve(module, &parsed::path(path), PathContext::Type);
        if found.candidates.is_empty() && (name == "bool" || NOT_FINITE.contains(&name.as_str())) {
            found = Resolution::only(Def::External(vec!["std".to_owned(), name]));
        }
        let def = the_one(found, ty)?;
        if let Def::Type(item) = &def
            && matches!(item.kind, ItemKind::Type { is_alias: true, .. })
            && let Item::Type(alias) = parse_item(item, ty)?
        {
            return self.nested(ty, |this| this.owner(&alias.ty, item.fragment.module));
        }
        Ok(def)
    }
}

/// The generic arguments of a type, spaced alike.
fn shown_arguments(ty: &Type) -> Vec<String> {
    match ty {
        Type::Path(ty) => arguments(&ty.path)
            .into_iter()
            .map(|it| shown(it))
            .collect(),
        _ => Vec::new(),
    }
}
