//! A parameter of the function.

use syn::{Ident, Pat, PatType, Type, TypeReference};

use crate::label;

/// What we ask of a `pattern: Type`.
pub(crate) trait ParameterExt {
    /// The name that it binds, unless its pattern is more than a name.
    fn identifier(&self) -> Option<&Ident>;

    /// Its type, if that is a reference.
    fn reference(&self) -> Option<&TypeReference>;

    /// Its type, if that is a reference that a local variable can give.
    fn local_reference(&self) -> Option<&TypeReference>;

    /// `pattern: Type`, for a message.
    fn text(&self) -> String;
}

impl ParameterExt for PatType {
    fn identifier(&self) -> Option<&Ident> {
        match &*self.pat {
            Pat::Ident(binding) => Some(&binding.ident),
            _ => None,
        }
    }

    fn reference(&self) -> Option<&TypeReference> {
        let mut ty = &*self.ty;
        // `macro_rules!` puts an invisible group round a fragment.
        while let Type::Group(group) = ty {
            ty = &group.elem;
        }
        match ty {
            Type::Reference(reference) => Some(reference),
            _ => None,
        }
    }

    fn local_reference(&self) -> Option<&TypeReference> {
        let reference = self.reference()?;
        let lifetime = reference.lifetime.as_ref();
        (lifetime.is_none_or(|it| it.ident != "static")).then_some(reference)
    }

    fn text(&self) -> String {
        format!("{}: {}", label::of(&self.pat), label::of(&self.ty))
    }
}
