//! The module that holds the suite's description and a test for each row.

use std::path::PathBuf;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Meta;

use super::tokens::{local, numbers, one_module_down, spelled};
use super::{Expansion, Injected, generated_name, names, number, recorded};
use crate::parameters::Files;
use crate::parse::{Role, Wrapper};

impl Expansion<'_> {
    pub(super) fn module(&self) -> TokenStream {
        let (function, suite) = (self.function, &self.suite);
        let name = generated_name(function);
        let rows = RowWriter::new(self);
        let paths: Vec<usize> = self.parameters.files.iter().map(|it| it.column).collect();
        let names = names::rows(&suite.model, &suite.array, &paths);
        let (private, description) = (&rows.private, self.description(&rows.private, &names));

        // What stands beside the module, and what it starts with.
        let (mut beside, mut within) = (TokenStream::new(), TokenStream::new());
        if rows.is_under_macros || self.arguments.krate.is_some() {
            within.extend(quote! { use super::*; });
        }
        // A glob import of `test` would be ambiguous with the built-in, so it comes by way of an
        // alias. In the end it is called `test` again, as other macros know it by that name.
        if self
            .harness
            .attributes
            .iter()
            .any(|it| Role::of(it) == Role::ScopedTest)
        {
            let alias = format_ident!("__{}_test", name, span = name.span());
            beside.extend(quote! { #[cfg(test)] use test as #alias; });
            within.extend(quote! { mod __scoped { pub(super) use super::super::#alias as test; } });
        }
        // This module hides its namesake, so it must offer what that holds.
        if let Some(path) = &self.namesake {
            let path = spelled(path, name.span());
            let hidden = format_ident!("__{}_namesake", name, span = name.span());
            beside.extend(quote! { #[cfg(test)] use #path as #hidden; });
            within.extend(quote! { pub(super) use super::#hidden::*; });
        }
        // Cargo rebuilds when an included file changes. It knows nothing of one that we only read.
        let listed = self.parameters.files.iter().flat_map(Files::watched);
        let watched: Vec<PathBuf> = self
            .files
            .iter()
            .chain(&suite.lock)
            .cloned()
            .chain(listed)
            .collect();
        for file in watched.iter().filter_map(|path| path.to_str()) {
            within.extend(
                quote! { const _: &[::core::primitive::u8] = ::core::include_bytes!(#file); },
            );
        }
        // If the macro makes no test of a row after all, the suite must not pass by never running.
        let must_run = self.harness.trusts_a_macro.then(|| {
            let reason = "no macro made this row a test; add `#[test]`, or your runtime's attribute, below the other macros";
            // The lint passes over whatever a macro has touched, as it may have the rows. So they
            // all call this function, which has the user's span.
            let witness = quote_spanned!(function.name().span()=> const fn runs_as_a_test() {});
            quote!(#[deny(dead_code, reason = #reason)] #witness)
        });

        let (shared, test_of_files) = (rows.shared(), self.test_of_files(private));
        let tests = names
            .iter()
            .enumerate()
            .map(|(index, row)| rows.test(index, row));
        quote! {
            #beside

            #[cfg(test)]
            mod #name {
                #within
                #must_run
                static __SUITE: #private::CompiledSuite = #description;
                #shared
                #(#tests)*
                #test_of_files
            }
        }
    }

    /// The path of `__private` in the rows' module.
    fn private_path(&self) -> TokenStream {
        let krate = one_module_down(super::crate_path(self.arguments));
        quote!(#krate::__private)
    }
}

/// What all the rows of a suite have in common.
struct RowWriter {
    private: TokenStream,
    /// Whether other macros rewrite each row.
    is_under_macros: bool,
    /// The user's attributes, which come before ours.
    attributes: TokenStream,
    /// Our `#[test]`, if it is needed, and the keywords.
    head: TokenStream,
    /// The span of each row's name.
    span: Span,
    parameters: TokenStream,
    /// With its arrow, unless the user's function returns nothing.
    output: TokenStream,
    /// What turns value numbers into a call of the body.
    dispatcher: TokenStream,
    /// The call that shows the compiler that a row is in use, if that is in doubt.
    witness: Option<TokenStream>,
    is_async: bool,
    wrapper: Option<Wrapper>,
}

impl RowWriter {
    fn new(expansion: &Expansion<'_>) -> Self {
        let (function, harness) = (expansion.function, &expansion.harness);
        let (private, name) = (expansion.private_path(), generated_name(function));
        let wrapper = Wrapper::find(&function.body);
        let mut is_under_macros = wrapper.is_some();
        let mut attributes = TokenStream::new();
        for attribute in &harness.attributes {
            let role = Role::of(attribute);
            is_under_macros |= !matches!(role, Role::Ignore | Role::ShouldPanic);
            attributes.extend(match (role, &attribute.meta) {
                (Role::ScopedTest, Meta::List(list)) => {
                    let arguments = &list.tokens;
                    quote!(#[__scoped::test(#arguments)])
                }
                (Role::ScopedTest, _) => quote!(#[__scoped::test]),
                _ => one_module_down(quote!(#attribute)),
            });
        }

        let span = name.span();
        let is_async = function.is_async();
        let mut head = TokenStream::new();
        if !harness.has_test_attribute && !harness.trusts_a_macro {
            head.extend(quote!(#[::core::prelude::v1::test]));
        }
        head.extend(is_async.then(|| quote_spanned!(span=> async)));
        head.extend(quote_spanned!(span=> fn));

        let Injected {
            declared, passed, ..
        } = Injected::of(function, expansion.parameters);
        let numbers = numbers();
        let dispatcher = if passed.is_empty() {
            quote!(super::#name)
        } else {
            quote!(move |#numbers| super::#name(#numbers, #passed))
        };
        let output = function.has_output().then(|| quote!(-> #private::Returned));
        Self {
            private,
            is_under_macros,
            attributes,
            head,
            span,
            parameters: declared,
            output: output.unwrap_or_default(),
            dispatcher,
            witness: harness.trusts_a_macro.then(|| quote!(runs_as_a_test();)),
            is_async,
            wrapper,
        }
    }

    /// What plain rows call. Each token in a row is compiled once for every row, and this only once.
    fn shared(&self) -> Option<TokenStream> {
        let (output, index) = (&self.output, local("__index", Span::call_site()));
        let call = self.call(quote!(run), &index);
        (!self.is_under_macros)
            .then(|| quote!(fn __row(#index: ::core::primitive::usize) #output { #call }))
    }

    /// The test of row `index`. It records itself, unless it is under other macros.
    fn test(&self, index: usize, name: &str) -> TokenStream {
        let Self {
            attributes,
            head,
            parameters,
            output,
            ..
        } = self;
        let recorded = self
            .is_under_macros
            .then(|| recorded::attribute(&self.private, index));
        let (name, index) = (Ident::new(name, self.span), number(index));
        let mut body = if self.is_async {
            self.call(quote!(call_async), &index)
        } else if self.is_under_macros {
            self.call(quote!(call), &index)
        } else {
            quote!(__row(#index))
        };
        if let Some(wrapper) = &self.wrapper {
            body = wrapper.around(output, &body);
        }
        let witness = &self.witness;
        let block = quote_spanned!(self.span=> { #witness #body });
        quote!(#attributes #recorded #head #name(#parameters) #output #block)
    }

    /// Has the recorder's function `runner` run row `index`.
    fn call(&self, runner: TokenStream, index: &dyn ToTokens) -> TokenStream {
        let (private, dispatcher) = (&self.private, &self.dispatcher);
        let wait = self.is_async.then(|| quote!(.await));
        let call = quote!(#private::#runner(&__SUITE, #index, #dispatcher) #wait);
        if self.output.is_empty() {
            quote!(let _ = #call;)
        } else {
            call
        }
    }
}
