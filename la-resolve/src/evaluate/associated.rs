//! Finds an associated constant, such as `Mode::ALL`, among the `impl` blocks of its type.

use super::constants::{Scope, the_one};
use super::{Evaluator, NOT_FINITE, hidden};
use crate::module_tree::{Impl, ItemRef, ModuleId};
use crate::name_resolution::PathContext;
use crate::resolution::{Def, Resolution};
use crate::syntax::{Definition, ImplHead, ItemKind, TypeSyntax, integer_type, tidy};
use crate::{Constant, Reason, Stop};

/// A type, perhaps a trait, and a constant's name, as in `<Type as Trait>::NAME`.
type Member<'t> = (&'t str, Option<&'t str>, &'t str);

/// A constant of the wanted name, in a block of the wanted type.
struct Match {
    block: ItemRef,
    constant: ItemRef,
    is_inherent: bool,
}

impl Evaluator<'_, '_> {
    pub(super) fn associated(
        &mut self,
        text: &str,
        (ty, of_trait, name): Member<'_>,
        scope: Scope<'_>,
    ) -> Result<Constant, Stop> {
        let ty = scope.self_type.filter(|_| ty == "Self").unwrap_or(ty);
        match (integer_type(ty), of_trait, name) {
            (Some(ty), None, "MIN") => return Ok(Constant::Integer(ty.min)),
            (Some(ty), None, "MAX") => return Ok(Constant::Integer(ty.max)),
            (Some(ty), None, "BITS") => return Ok(Constant::Integer(ty.bits.into())),
            _ => {}
        }
        let owner = self.owner(ty, scope.module)?;
        let mut matches = self.search(text, &owner, (ty, of_trait, name), scope.module)?;
        // The type's own constant hides a trait's. Generic arguments tell `impl A<B>` from `impl A<C>`.
        if matches.iter().any(|found| found.is_inherent) {
            matches.retain(|found| found.is_inherent);
        }
        if matches.len() > 1 {
            matches
                .retain(|found| arguments(ImplHead::parse(found.block.text()).ty) == arguments(ty));
            if matches.len() != 1 {
                return Err(Reason::SeveralImpls { name: tidy(text) }.into());
            }
        }
        let Some(Match {
            block, constant, ..
        }) = matches.pop()
        else {
            let name = tidy(text);
            return Err(match owner {
                Def::External(mut path) => Reason::External {
                    name,
                    krate: path.swap_remove(0),
                },
                _ => Reason::NotFound { name },
            }
            .into());
        };
        let scope = Scope {
            module: block.fragment.module,
            self_type: Some(ImplHead::parse(block.text()).ty),
        };
        self.initializer(&constant, scope)
    }

    /// Looks beside the type first. Failing that, it reads the type's crate, and the crate in which
    /// the constant is `used`, which may implement a trait of its own for the type.
    fn search(
        &mut self,
        text: &str,
        owner: &Def,
        member: Member<'_>,
        used: ModuleId,
    ) -> Result<Vec<Match>, Stop> {
        let mut roots = vec![self.names.tree.root(used)];
        if let Def::Type(item) = owner {
            let near = self.names.tree.impls_in(item.fragment.module);
            let matches = self.matches(text, owner, member, near)?;
            if matches.iter().any(|found| found.is_inherent) {
                return Ok(matches);
            }
            roots.push(self.names.tree.root(item.fragment.module));
            roots.dedup();
        }
        let mut matches = Vec::new();
        for root in roots {
            let blocks = self.names.tree.impls_under(root);
            matches.append(&mut self.matches(text, owner, member, blocks)?);
        }
        Ok(matches)
    }

    fn matches(
        &mut self,
        text: &str,
        owner: &Def,
        (_, of_trait, name): Member<'_>,
        blocks: Vec<Impl>,
    ) -> Result<Vec<Match>, Stop> {
        let mut matches = Vec::new();
        for (block, unknowns) in blocks {
            let constants = self.names.tree.associated_constants(&block, name);
            if constants.is_empty() {
                continue;
            }
            let head = ImplHead::parse(block.text());
            if of_trait.is_some_and(|wanted| !head.is_of_trait(wanted))
                || self.owner(head.ty, block.fragment.module).as_ref() != Ok(owner)
            {
                continue;
            }
            for constant in constants {
                let Some(own) = self.names.tree.exists(&constant) else {
                    continue;
                };
                let unknowns = own.with(&unknowns);
                unknowns.ask()?;
                if let Some(reason) = unknowns.foreign(&tidy(text)) {
                    return Err(reason.into());
                }
                matches.push(Match {
                    block: block.clone(),
                    constant,
                    is_inherent: head.of_trait.is_none(),
                });
            }
        }
        Ok(matches)
    }

    /// The definition of the type `text`, behind any aliases.
    pub(super) fn owner(&mut self, text: &str, module: ModuleId) -> Result<Def, Stop> {
        let TypeSyntax::Path(path, _) = TypeSyntax::parse(text) else {
            return Err(Reason::NotFound { name: tidy(text) }.into());
        };
        let mut found = self.names.resolve(module, &path, PathContext::Type);
        if found.candidates.is_empty() && (text == "bool" || NOT_FINITE.contains(&text)) {
            found = Resolution::only(Def::External(vec!["std".to_owned(), text.to_owned()]));
        }
        match the_one(found, text)? {
            Def::Type(item) if matches!(item.kind, ItemKind::Alias { .. }) => {
                self.enter(text)?;
                let aliased = Definition::parse(item.text()).assigned();
                let owner = self.owner(aliased.unwrap_or_default(), item.fragment.module);
                self.depth -= 1;
                owner
            }
            Def::Hidden(blocker) => Err(hidden(&blocker, text).into()),
            def => Ok(def),
        }
    }
}

/// The generic arguments of a type, spaced alike.
fn arguments(ty: &str) -> String {
    tidy(&ty[ty.find('<').unwrap_or(ty.len())..])
}
