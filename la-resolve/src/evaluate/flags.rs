//! Reads the flags of a `bitflags!` type, and which of them contain others.

use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Expr, Ident, Token, Type, UnOp, braced};

use super::integers::{apply, integer_type};
use super::{Evaluator, Scope, TypeUse, all, check_count};
use crate::error::{Reason, Stop};
use crate::module_tree::ItemRef;
use crate::syntax::parsed::{self, shown};
use crate::syntax::{Attributes, ItemKind};
use crate::types::{Finite, Flag, Flags, Reach};

/// `struct Name: Type { … }` or `impl Name: Type { … }`, without its keyword.
pub(super) struct FlagsSyntax {
    name: String,
    ty: Type,
    flags: Vec<FlagSyntax>,
}

struct FlagSyntax {
    /// `_` for bits that have no name.
    name: String,
    attributes: Attributes,
    value: Expr,
}

impl Parse for FlagsSyntax {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let name = parsed::name(&input.parse()?);
        input.parse::<Token![:]>()?;
        let ty = input.parse()?;
        let body;
        braced!(body in input);
        let flags = body.parse_terminated(FlagSyntax::parse, Token![;])?;
        let flags = flags.into_iter().collect();
        Ok(Self { name, ty, flags })
    }
}

impl Parse for FlagSyntax {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let attributes = parsed::attributes(&input.call(Attribute::parse_outer)?);
        input.parse::<Token![const]>()?;
        let name = parsed::name(&input.call(Ident::parse_any)?);
        input.parse::<Token![=]>()?;
        let value = input.parse()?;
        Ok(Self {
            name,
            attributes,
            value,
        })
    }
}

/// The flags that exist in this build, whose values may name one another.
struct Siblings<'s> {
    item: &'s ItemRef,
    flags: Vec<&'s FlagSyntax>,
    /// The bits that the type has.
    mask: i128,
}

impl Evaluator<'_, '_> {
    /// The flags that a macro gives the type `item`. It may define the type too, or only add them.
    pub(super) fn flags_of(&mut self, item: &ItemRef) -> Option<FlagsSyntax> {
        if self.names.tree.reach == Reach::Local {
            return None;
        }
        let text = item.text().strip_prefix("struct")?;
        if item.in_macro_input
            && let Ok(flags) = parsed::parse(text)
        {
            return Some(flags);
        }
        let blocks = self.names.tree.impls_in(item.fragment.module);
        blocks.iter().find_map(|(block, _)| match &block.kind {
            ItemKind::Impl { head, body }
                if block.in_macro_input && block.text().contains(&item.name) =>
            {
                let text = &block.fragment.source.text[head.start..=body.end];
                parsed::parse(text)
                    .ok()
                    .filter(|flags: &FlagsSyntax| flags.name == item.name)
            }
            _ => None,
        })
    }

    pub(super) fn flags(
        &mut self,
        item: &ItemRef,
        used: TypeUse<'_>,
        written: &FlagsSyntax,
    ) -> Result<Finite, Stop> {
        self.note_file(item);
        check_count(written.flags.len(), used.ty)?;
        let present = |flag: &FlagSyntax| self.is_present(item, &flag.attributes);
        let width = integer_type(&shown(&written.ty)).map_or(64, |ty| ty.bits.min(127));
        let siblings = Siblings {
            item,
            flags: all(written
                .flags
                .iter()
                .map(|it| Ok(present(it)?.then_some(it))))?,
            mask: i128::MAX >> (127 - width),
        };
        let named = all(siblings.flags.iter().enumerate().map(|(index, &flag)| {
            if flag.name == "_" || self.is_hidden(item, &flag.name, &flag.attributes) {
                return Ok(None);
            }
            let bits = self.bits_of(index, &siblings)?;
            Ok(Some(Valued { flag, bits }))
        }))?;
        let open = named.len() < siblings.flags.len();
        let tree = &self.names.tree;
        let deprecated = used.names(item).any(|(_, name)| tree.is_deprecated(name))
            || named.iter().any(|it| it.flag.attributes.deprecated);
        let (own, unions) = by_own_bit(named);
        let flag = |valued: &Valued<'_>| Flag {
            name: valued.flag.name.clone(),
            implies: (0..own.len())
                .filter(|&it| valued.implies(&own[it]))
                .collect(),
        };
        let is_removed = |flag: &&FlagSyntax| siblings.flags.iter().all(|it| it.name != flag.name);
        Ok(Finite::Flags(Flags {
            name: item.name.clone(),
            path: self.path(item, used)?,
            flags: own.iter().map(flag).collect(),
            unions: unions.iter().map(|it| it.flag.name.clone()).collect(),
            removed: written
                .flags
                .iter()
                .filter(is_removed)
                .map(|it| it.name.clone())
                .collect(),
            open,
            deprecated,
        }))
    }

    /// A flag whose value only the compiler can work out is taken to be a bit that no other has.
    /// Nearly all such flags are, and the generated code checks it.
    fn bits_of(&mut self, index: usize, siblings: &Siblings<'_>) -> Result<i128, Stop> {
        let spare_bits = 64..127;
        match self.bits(&siblings.flags[index].value, siblings) {
            Err(Stop::Unreadable(error)) => match spare_bits.rev().nth(index) {
                Some(bit) => Ok(1 << bit),
                None => Err(Stop::Unreadable(error)),
            },
            known => known,
        }
    }

    fn bits(&mut self, written: &Expr, siblings: &Siblings<'_>) -> Result<i128, Stop> {
        let not_listed = || {
            Stop::from(Reason::NotListed {
                name: shown(written),
            })
        };
        self.nested(written, |this| match written {
            Expr::Paren(inner) => this.bits(&inner.expr, siblings),
            Expr::Cast(cast) => this.bits(&cast.expr, siblings),
            // Version 1 of `bitflags` has a field where version 2 has a method.
            Expr::Field(field) if shown(&field.member) == "bits" => {
                this.bits(&field.base, siblings)
            }
            Expr::MethodCall(call) if call.method == "bits" => this.bits(&call.receiver, siblings),
            Expr::MethodCall(call) if call.method == "union" && call.args.len() == 1 => {
                Ok(this.bits(&call.receiver, siblings)? | this.bits(&call.args[0], siblings)?)
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => {
                Ok(!this.bits(&unary.expr, siblings)? & siblings.mask)
            }
            Expr::Binary(binary) => {
                let left = this.bits(&binary.left, siblings)?;
                apply(left, &binary.op, this.bits(&binary.right, siblings)?).ok_or_else(not_listed)
            }
            _ => match siblings.named_by(written) {
                Some(index) => this.bits_of(index, siblings),
                None => this.integer(written, Scope::of(siblings.item.fragment.module)),
            },
        })
    }
}

impl Siblings<'_> {
    /// The index of the flag that `Self::NAME` or `Type::NAME` means.
    fn named_by(&self, written: &Expr) -> Option<usize> {
        let Expr::Path(path) = written else {
            return None;
        };
        match &parsed::path(&path.path).segments[..] {
            [.., owner, name] if owner == "Self" || *owner == self.item.name => {
                self.flags.iter().position(|flag| flag.name == *name)
            }
            _ => None,
        }
    }
}

struct Valued<'s> {
    flag: &'s FlagSyntax,
    bits: i128,
}

impl Valued<'_> {
    fn implies(&self, other: &Self) -> bool {
        self.bits != other.bits && self.bits & other.bits == other.bits
    }
}

/// The flags that have a bit that no smaller one has, and the rest. Of two names for the same bits,
/// the one that is not deprecated has them, or else the first.
fn by_own_bit(flags: Vec<Valued<'_>>) -> (Vec<Valued<'_>>, Vec<Valued<'_>>) {
    let mut smallest_first: Vec<&Valued<'_>> = flags.iter().collect();
    smallest_first.sort_by_key(|it| (it.bits.count_ones(), it.flag.attributes.deprecated));
    let (mut owners, mut taken) = (Vec::new(), 0);
    for &Valued { flag, bits } in smallest_first {
        if bits & !taken != 0 {
            owners.push(&flag.name);
        }
        taken |= bits;
    }
    flags
        .into_iter()
        .partition(|it| owners.contains(&&it.flag.name))
}
