//! An attribute on the function, on a parameter or on a listed value.

use proc_macro2::TokenStream;
use syn::{Attribute, Meta};

/// What we ask of an [`Attribute`].
pub(crate) trait AttributeExt {
    /// Whether its whole path is `name`.
    fn is(&self, name: &str) -> bool;

    /// The segments of its path.
    fn segments(&self) -> Vec<String>;

    /// The last segment of its path.
    fn name(&self) -> String;

    /// Whether it is a path and nothing more.
    fn is_bare(&self) -> bool;

    /// What it has in brackets after its path, if anything.
    fn arguments(&self) -> TokenStream;
}

impl AttributeExt for Attribute {
    fn is(&self, name: &str) -> bool {
        self.path().is_ident(name)
    }

    fn segments(&self) -> Vec<String> {
        let segments = self.path().segments.iter();
        segments.map(|it| it.ident.to_string()).collect()
    }

    fn name(&self) -> String {
        self.segments().pop().unwrap_or_default()
    }

    fn is_bare(&self) -> bool {
        matches!(self.meta, Meta::Path(_))
    }

    fn arguments(&self) -> TokenStream {
        match &self.meta {
            Meta::List(list) => list.tokens.clone(),
            _ => TokenStream::new(),
        }
    }
}
