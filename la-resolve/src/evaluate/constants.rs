//! Reads a constant expression: the elements of an array, an integer or a range.

use super::{Evaluator, all, hidden};
use crate::module_tree::{ItemRef, ModuleId};
use crate::name_resolution::{Namespace, PathContext};
use crate::resolution::{Blocker, Def, Resolution};
use crate::syntax::{
    Cfg, Definition, ExpressionSyntax, ItemKind, Path, integer_type, one_line, tidy,
};
use crate::{Constant, Reason, Stop};

/// Where an expression is written.
#[derive(Clone, Copy)]
pub(super) struct Scope<'c> {
    pub(super) module: ModuleId,
    /// What `Self` stands for, inside an `impl`.
    pub(super) self_type: Option<&'c str>,
}

impl Evaluator<'_, '_> {
    pub(crate) fn evaluate_constant(mut self, text: &str) -> Result<Constant, Stop> {
        let scope = Scope {
            module: self.site,
            self_type: None,
        };
        self.expression(text, scope)
    }

    fn expression(&mut self, text: &str, scope: Scope<'_>) -> Result<Constant, Stop> {
        self.enter(text)?;
        let value = self.value_of(text, scope);
        self.depth -= 1;
        value?.ok_or_else(|| Reason::NotListed { name: tidy(text) }.into())
    }

    /// `None` if only the compiler can evaluate it.
    fn value_of(&mut self, text: &str, scope: Scope<'_>) -> Result<Option<Constant>, Stop> {
        Ok(match ExpressionSyntax::parse(text) {
            ExpressionSyntax::Array(elements) => Some(self.array(text, &elements, scope)?),
            ExpressionSyntax::Repeat(element, length) => {
                let length = usize::try_from(self.integer(length, scope)?).unwrap_or(usize::MAX);
                super::check_count(length, text)?;
                Some(Constant::Elements {
                    texts: vec![one_line(element); length],
                    is_owned: true,
                })
            }
            ExpressionSyntax::Borrowed(inner) => Some(self.expression(inner, scope)?.borrowed()),
            ExpressionSyntax::Wrapped(inner) => Some(self.expression(inner, scope)?),
            ExpressionSyntax::Length(inner) => match self.expression(inner, scope)? {
                Constant::Elements { texts, .. } => Some(Constant::Integer(texts.len() as i128)),
                _ => None,
            },
            ExpressionSyntax::Integer(integer) => Some(Constant::Integer(integer)),
            ExpressionSyntax::Negated(inner) => {
                let integer = self.integer(inner, scope)?;
                integer.checked_neg().map(Constant::Integer)
            }
            ExpressionSyntax::Cast(inner, ty) => match self.expression(inner, scope)? {
                // A cast that changes the number is left to the compiler.
                Constant::Integer(integer) => integer_type(ty)
                    .is_none_or(|ty| (ty.min..=ty.max).contains(&integer))
                    .then_some(Constant::Integer(integer)),
                other => Some(other),
            },
            ExpressionSyntax::Binary("", ..) | ExpressionSyntax::Binary(.., "") => None,
            ExpressionSyntax::Binary(left, operator, right) => {
                let (left, right) = (self.integer(left, scope)?, self.integer(right, scope)?);
                apply(left, operator, right)
            }
            ExpressionSyntax::Path(path) => Some(self.constant_at(text, &path, scope)?),
            ExpressionSyntax::Qualified {
                owner,
                of_trait,
                name,
            } => Some(self.associated(text, (owner, of_trait, name), scope)?),
            ExpressionSyntax::Other => None,
        })
    }

    fn integer(&mut self, text: &str, scope: Scope<'_>) -> Result<i128, Stop> {
        match self.expression(text, scope)? {
            Constant::Integer(integer) => Ok(integer),
            _ => Err(Reason::NotListed { name: tidy(text) }.into()),
        }
    }

    fn array(
        &self,
        text: &str,
        elements: &[(Cfg, &str)],
        scope: Scope<'_>,
    ) -> Result<Constant, Stop> {
        let name = tidy(text);
        super::check_count(elements.len(), text)?;
        let texts = all(elements.len(), &mut |index| {
            let (cfg, element) = &elements[index];
            let is_present = self.holds(scope.module, cfg, &name)?;
            Ok(is_present.then(|| one_line(element)))
        })?;
        // A macro's repetition stands for any number of elements.
        if elements
            .iter()
            .any(|(_, element)| element.starts_with("$("))
        {
            return Err(Reason::NotListed { name }.into());
        }
        Ok(Constant::Elements {
            texts,
            is_owned: true,
        })
    }

    fn constant_at(&mut self, text: &str, path: &Path, scope: Scope<'_>) -> Result<Constant, Stop> {
        let (module, context) = (scope.module, PathContext::Type);
        let found = self
            .names
            .resolve_in(Namespace::Values, module, path, context);
        let owner = text.rsplit_once("::").map(|(owner, _)| owner.trim());
        let name = &path.segments[path.segments.len() - 1];
        let def = match owner {
            Some(owner) if owner == "Self" || integer_type(owner).is_some() => Def::Associated,
            _ => the_one(found, text)?,
        };
        match def {
            Def::Constant(item) => {
                let scope = Scope {
                    module: item.fragment.module,
                    self_type: None,
                };
                self.initializer(&item, scope)
            }
            Def::Associated => self.associated(text, (owner.unwrap_or(text), None, name), scope),
            Def::External(mut path) => Err(Reason::External {
                name: tidy(text),
                krate: path.swap_remove(0),
            }
            .into()),
            Def::Hidden(blocker) => Err(hidden(&blocker, text).into()),
            Def::Module(_) | Def::Type(_) => Err(Reason::NotListed { name: tidy(text) }.into()),
        }
    }

    /// The value of a `const` or a `static`.
    pub(super) fn initializer(
        &mut self,
        item: &ItemRef,
        scope: Scope<'_>,
    ) -> Result<Constant, Stop> {
        self.note_file(item);
        let Some(text) = Definition::parse(item.text()).assigned() else {
            return Err(Reason::NotListed {
                name: item.name.clone(),
            }
            .into());
        };
        let value = self.expression(text, scope)?;
        Ok(match item.kind {
            ItemKind::Constant {
                is_static: true, ..
            } => value.borrowed(),
            _ => value,
        })
    }
}

impl Constant {
    fn borrowed(mut self) -> Self {
        if let Self::Elements { is_owned, .. } = &mut self {
            *is_owned = false;
        }
        self
    }
}

/// `None` if the result overflows.
fn apply(left: i128, operator: &str, right: i128) -> Option<Constant> {
    let shift = || u32::try_from(right).ok().filter(|&bits| bits < 127);
    let range = |end: i128| Constant::Range { start: left, end };
    Some(Constant::Integer(match operator {
        ".." => return Some(range(right)),
        "..=" => return Some(range(right.checked_add(1)?)),
        "+" => left.checked_add(right)?,
        "-" => left.checked_sub(right)?,
        "*" => left.checked_mul(right)?,
        "/" => left.checked_div(right)?,
        "%" => left.checked_rem(right)?,
        "<<" => left.checked_mul(1 << shift()?)?,
        ">>" => left >> shift()?,
        "&" => left & right,
        "|" => left | right,
        "^" => left ^ right,
        _ => return None,
    }))
}

/// The only meaning of the path `text`, once the compiler has settled what it can.
pub(super) fn the_one(mut found: Resolution, text: &str) -> Result<Def, Stop> {
    let unknowns = found.unknowns();
    unknowns.ask()?;
    let name = tidy(text);
    match found.candidates.pop() {
        Some(only) if found.candidates.is_empty() => Ok(only.def),
        Some(_) => Err(unknowns
            .foreign(&name)
            .unwrap_or(Reason::Ambiguous { name })
            .into()),
        None => Err(hidden(&found.blocker.unwrap_or(Blocker::Macro), text).into()),
    }
}
