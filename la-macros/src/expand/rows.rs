//! The module that holds the suite's description and a test for each row.

use std::fmt::Display;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Meta};

use super::{Expansion, fingerprint, generated_name, names, number, recorded, spelled};
use crate::label;
use crate::parse::{Arguments, Role};
use crate::validate::Expect;

impl Expansion<'_> {
    pub(super) fn module(&self) -> TokenStream {
        let Self {
            arguments,
            function,
            harness,
            suite,
            ..
        } = self;
        let name = generated_name(function);
        let private = private_path(arguments);
        let names = names::rows(&suite.model, &suite.array);
        let description = self.description(&private, &names);

        // Cargo rebuilds when an included file changes. It knows nothing of one that we only read.
        let files = self
            .files
            .iter()
            .chain(&suite.lock)
            .filter_map(|path| path.to_str());

        let has = |role: Role| {
            harness
                .attributes
                .iter()
                .any(|attribute| Role::of(attribute) == role)
        };
        let needs_scope = arguments.krate.is_some() || has(Role::Runtime) || has(Role::Wrapper);
        let scope = needs_scope.then(|| {
            quote!(
                use super::*;
            )
        });

        // A glob import of `test` would be ambiguous with the built-in, so it gets a name of its own.
        let alias = format_ident!("__{}_test", name.unraw(), span = name.span());
        let import = has(Role::ScopedTest).then(|| quote!(#[cfg(test)] use test as #alias;));
        let attributes = harness
            .attributes
            .iter()
            .map(|attribute| row_attribute(attribute, &alias));
        let test = (!harness.has_test_attribute).then(|| quote!(#[::core::prelude::v1::test]));
        let attributes = quote!(#(#attributes)*);

        let is_wrapped = has(Role::Runtime) || has(Role::Wrapper) || has(Role::ScopedTest);
        let rows = names.iter().enumerate().map(|(index, row)| {
            let recorded = is_wrapped.then(|| recorded::attribute(&private, index));
            let function = self.row(row, index, is_wrapped, &private);
            quote!(#attributes #recorded #test #function)
        });

        // This module hides its namesake, so it must offer what that holds.
        let hidden = format_ident!("__{}_namesake", name.unraw(), span = name.span());
        let namesake = self.namesake.as_ref().map(|path| {
            let path = spelled(path, name.span());
            (
                quote!(#[cfg(test)] use #path as #hidden;),
                quote!(pub(super) use super::#hidden::*;),
            )
        });
        let (namesake, offer) = namesake.unzip();

        quote! {
            #import
            #namesake

            #[cfg(test)]
            mod #name {
                #scope
                #offer
                #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#files);)*
                static __SUITE: #private::CompiledSuite = #description;
                #(#rows)*
            }
        }
    }

    /// A row's function. It records itself, unless it `is_wrapped` in other macros.
    fn row(&self, row: &str, index: usize, is_wrapped: bool, private: &TokenStream) -> TokenStream {
        let name = generated_name(self.function);
        let (row, index) = (Ident::new(row, name.span()), number(index));
        let is_async = self.function.signature.is_async();
        let asyncness = is_async.then(|| quote!(async));
        let run = if is_async {
            quote!(#private::call_async(&__SUITE, #index, super::#name).await)
        } else if is_wrapped {
            quote!(#private::call(&__SUITE, #index, super::#name))
        } else {
            quote!(#private::run(&__SUITE, #index, super::#name))
        };
        if self.harness.has_output {
            quote!(#asyncness fn #row() -> #private::Returned { #run })
        } else {
            quote!(#asyncness fn #row() { let _ = #run; })
        }
    }

    fn description(&self, private: &TokenStream, names: &[String]) -> TokenStream {
        let Self {
            arguments,
            function,
            harness,
            suite,
            ..
        } = self;
        let place = function.name().span().unwrap();
        let (file, line) = (label::printable(&place.file()), number(place.line()));
        let source = fingerprint::of(function);
        let (strength, ignored) = (number(arguments.strength()), harness.is_ignored);
        let expect = match &harness.expect {
            Expect::Return => quote!(Return),
            Expect::Panic => quote!(Panic),
            Expect::PanicWith(text) => quote!(PanicWith(#text)),
        };
        let parameters = suite.model.parameters().iter().map(|parameter| {
            let (name, labels) = (parameter.name(), parameter.labels());
            quote!(#name [#(#labels)*])
        });
        let exclusions = suite.model.exclusions().iter().map(|exclusion| {
            let terms = exclusion
                .terms()
                .iter()
                .map(|(column, values)| format!("{column}={}", joined(values)));
            quote!([#(#terms)*])
        });
        let rows = suite.array.rows().map(joined);
        quote! {
            #private::suite! {
                file: #file, line: #line, source: #source,
                strength: #strength, ignored: #ignored, expect: #private::Expect::#expect,
                parameters: [#(#parameters)*], exclusions: [#(#exclusions)*], lines: [], rows: [#(#names #rows)*],
            }
        }
    }
}

/// The path of `__private` in the rows' module.
fn private_path(arguments: &Arguments) -> TokenStream {
    let krate = super::crate_path(arguments);
    let first = arguments
        .krate
        .as_ref()
        .and_then(|path| path.segments.first());
    let up = first
        .filter(|segment| segment.ident == "super")
        .map(|_| quote!(super::));
    quote!(#up #krate::__private)
}

fn row_attribute(attribute: &Attribute, test_alias: &Ident) -> TokenStream {
    match (Role::of(attribute), &attribute.meta) {
        (Role::ScopedTest, Meta::List(list)) => {
            let arguments = &list.tokens;
            quote!(#[super::#test_alias(#arguments)])
        }
        (Role::ScopedTest, _) => quote!(#[super::#test_alias]),
        _ => attribute.to_token_stream(),
    }
}

fn joined(values: &[impl Display]) -> String {
    let texts: Vec<String> = values.iter().map(ToString::to_string).collect();
    texts.join(",")
}
