//! Reads a constant expression: the elements of an array, an integer or a range.

use syn::{
    Block, Expr, ExprArray, ExprBlock, ExprConst, ExprPath, ExprRange, Item, Lit, RangeLimits,
    Stmt, Type, UnOp, parse_quote,
};

use super::integers::{apply, integer_type};
use super::{Evaluator, Scope, all, check_count, the_one};
use crate::error::{Reason, Stop};
use crate::module_tree::ItemRef;
use crate::name_resolution::{Namespace, PathContext};
use crate::resolution::Def;
use crate::syntax::parsed::{self, Snippet, shown, tidy};
use crate::types::Constant;

impl Evaluator<'_, '_> {
    pub(crate) fn evaluate_constant(mut self, text: &str) -> Result<Constant, Stop> {
        let not_listed = |_| Reason::NotListed { name: tidy(text) };
        let source = Snippet::new(text).map_err(not_listed)?;
        let scope = Scope {
            module: self.site,
            self_type: None,
            source: Some(&source),
        };
        self.expression(&source.parse().map_err(not_listed)?, scope)
    }

    fn expression(&mut self, written: &Expr, scope: Scope<'_>) -> Result<Constant, Stop> {
        let value = self.nested(written, |this| this.value_of(written, scope))?;
        value.ok_or_else(|| {
            Reason::NotListed {
                name: shown(written),
            }
            .into()
        })
    }

    /// `None` if only the compiler can evaluate it.
    fn value_of(&mut self, written: &Expr, scope: Scope<'_>) -> Result<Option<Constant>, Stop> {
        if let Some(inner) = borrowed_from(written) {
            return Ok(Some(self.expression(inner, scope)?.borrowed()));
        }
        Ok(match written {
            Expr::Array(array) => self.array(array, scope)?,
            Expr::Repeat(repeat) => {
                let length = self.integer(&repeat.len, scope)?;
                let length = usize::try_from(length).unwrap_or(usize::MAX);
                check_count(length, written)?;
                let element = scope.source.and_then(|it| it.spelling(&repeat.expr));
                element.map(|element| Constant::owned(vec![element; length]))
            }
            Expr::Paren(inner) => Some(self.expression(&inner.expr, scope)?),
            Expr::Block(ExprBlock { block, .. }) | Expr::Const(ExprConst { block, .. }) => {
                result_of(block)
                    .map(|result| self.expression(result, scope))
                    .transpose()?
            }
            Expr::MethodCall(call) if call.method == "len" => {
                match self.expression(&call.receiver, scope)? {
                    Constant::Elements { texts, .. } => {
                        Some(Constant::Integer(texts.len() as i128))
                    }
                    _ => None,
                }
            }
            Expr::Lit(literal) => match &literal.lit {
                Lit::Int(integer) => integer.base10_parse().ok().map(Constant::Integer),
                Lit::Byte(byte) => Some(Constant::Integer(byte.value().into())),
                _ => None,
            },
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
                let integer = self.integer(&unary.expr, scope)?;
                integer.checked_neg().map(Constant::Integer)
            }
            Expr::Cast(cast) => match self.expression(&cast.expr, scope)? {
                // A cast that changes the number is left to the compiler.
                Constant::Integer(integer) => integer_type(&shown(&cast.ty))
                    .is_none_or(|ty| (ty.min..=ty.max).contains(&integer))
                    .then_some(Constant::Integer(integer)),
                other => Some(other),
            },
            Expr::Binary(binary) => {
                let left = self.integer(&binary.left, scope)?;
                let right = self.integer(&binary.right, scope)?;
                apply(left, &binary.op, right).map(Constant::Integer)
            }
            Expr::Range(ExprRange {
                start: Some(start),
                limits,
                end: Some(end),
                ..
            }) => {
                let (start, end) = (self.integer(start, scope)?, self.integer(end, scope)?);
                let end = match limits {
                    RangeLimits::HalfOpen(_) => Some(end),
                    RangeLimits::Closed(_) => end.checked_add(1),
                };
                end.map(|end| Constant::Range { start, end })
            }
            Expr::Path(path) => Some(self.constant_at(path, scope)?),
            _ => None,
        })
    }

    pub(super) fn integer(&mut self, written: &Expr, scope: Scope<'_>) -> Result<i128, Stop> {
        match self.expression(written, scope)? {
            Constant::Integer(integer) => Ok(integer),
            _ => Err(Reason::NotListed {
                name: shown(written),
            }
            .into()),
        }
    }

    fn array(&self, array: &ExprArray, scope: Scope<'_>) -> Result<Option<Constant>, Stop> {
        check_count(array.elems.len(), array)?;
        let Some(elements) = scope.source.and_then(|it| it.elements(array)) else {
            return Ok(None);
        };
        // A macro's repetition stands for any number of elements.
        if elements.iter().any(|(_, text)| text.starts_with("$(")) {
            return Ok(None);
        }
        let name = shown(array);
        let texts = all(elements
            .into_iter()
            .map(|(cfg, text)| Ok(self.holds(scope.module, &cfg, &name)?.then_some(text))))?;
        Ok(Some(Constant::owned(texts)))
    }

    fn constant_at(&mut self, written: &ExprPath, scope: Scope<'_>) -> Result<Constant, Stop> {
        if let Some(qualified) = &written.qself {
            return self.associated(written, &qualified.ty, scope);
        }
        let syn::Path {
            leading_colon,
            segments,
        } = &written.path;
        let owners: Vec<_> = segments.iter().take(segments.len() - 1).collect();
        let def = match &owners[..] {
            [owner] if owner.ident == "Self" || integer_type(&shown(owner)).is_some() => {
                Def::Associated
            }
            _ => {
                let (path, context) = (parsed::path(&written.path), PathContext::Type);
                let found = self
                    .names
                    .resolve_in(Namespace::Values, scope.module, &path, context);
                the_one(found, written)?
            }
        };
        let name = shown(written);
        match def {
            Def::Constant(item) => self.initializer(&item, None),
            Def::Associated if !owners.is_empty() => {
                self.associated(written, &parse_quote!(#leading_colon #(#owners)::*), scope)
            }
            Def::External(mut path) => {
                let krate = path.swap_remove(0);
                Err(Reason::External { name, krate }.into())
            }
            _ => Err(Reason::NotListed { name }.into()),
        }
    }

    /// The value of a `const` or a `static`, which may be in an `impl` of `self_type`.
    pub(super) fn initializer(
        &mut self,
        item: &ItemRef,
        self_type: Option<&Type>,
    ) -> Result<Constant, Stop> {
        self.note_file(item);
        let not_listed = || Reason::NotListed {
            name: item.name.clone(),
        };
        let source = Snippet::new(item.text()).map_err(|_| not_listed())?;
        let scope = Scope {
            module: item.fragment.module,
            self_type,
            source: Some(&source),
        };
        match source.parse() {
            Ok(Item::Const(constant)) => self.expression(&constant.expr, scope),
            Ok(Item::Static(constant)) => Ok(self.expression(&constant.expr, scope)?.borrowed()),
            _ => Err(not_listed().into()),
        }
    }
}

impl Constant {
    fn owned(texts: Vec<String>) -> Self {
        let is_owned = true;
        Self::Elements { texts, is_owned }
    }

    fn borrowed(mut self) -> Self {
        if let Self::Elements { is_owned, .. } = &mut self {
            *is_owned = false;
        }
        self
    }
}

/// The `a` of `&a`, `*a`, `a[..]` or `a.as_slice()`.
fn borrowed_from(written: &Expr) -> Option<&Expr> {
    match written {
        Expr::Reference(reference) => Some(&reference.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => Some(&unary.expr),
        Expr::Index(index) if shown(&index.index) == ".." => Some(&index.expr),
        Expr::MethodCall(call) if call.method == "as_slice" => Some(&call.receiver),
        _ => None,
    }
}

/// The value of a block. Statements could change what a name in it means, so they may come only
/// before an array, as in `{ use Mode::*; [Fast, Best] }`.
fn result_of(block: &Block) -> Option<&Expr> {
    let is_array = |result: &Expr| {
        matches!(
            borrowed_from(result).unwrap_or(result),
            Expr::Array(_) | Expr::Repeat(_)
        )
    };
    match &block.stmts[..] {
        [Stmt::Expr(result, None)] => Some(result),
        [.., Stmt::Expr(result, None)] if is_array(result) => Some(result),
        _ => None,
    }
}
