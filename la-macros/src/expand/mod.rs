//! Step four: the tokens that replace the function.
//!
//! They are a *dispatcher*, which turns value numbers into a call of the body, and a module with a
//! test for each row. Both have the function's name.
//!
//! No lint is allowed here unless the user's own code calls for it, as any `allow` is an error under
//! a `forbid`. Lints pass over our tokens because their spans belong to the macro.

mod body;
mod description;
mod dispatch;
mod each;
mod exhaustive;
mod files;
mod fingerprint;
mod generics;
mod injected;
mod names;
mod recorded;
mod rows;
mod stand_ins;
mod tokens;
mod typed;

use std::path::PathBuf;

use la_runtime::Model;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;

use self::injected::Injected;
pub(crate) use self::recorded::recorded;
pub(crate) use self::stand_ins::{again, failure, in_editor, misplaced, without_source};
use self::tokens::{generated, identifier, number};
use crate::parameters::Parameters;
use crate::parse::{Arguments, Function, Role};
use crate::validate::{Harness, PlannedSuite};

/// All that is known of a suite.
pub(crate) struct Expansion<'a> {
    pub(crate) arguments: &'a Arguments,
    pub(crate) function: &'a Function,
    pub(crate) parameters: &'a Parameters,
    pub(crate) harness: Harness<'a>,
    pub(crate) suite: PlannedSuite,
    /// The path of a module or a crate that the function uses, and that has the function's name.
    pub(crate) namesake: Option<String>,
    /// The files that its types and constants were read from.
    pub(crate) files: Vec<PathBuf>,
}

impl Expansion<'_> {
    pub(crate) fn tokens(&self) -> TokenStream {
        let name = generated_name(self.function);
        let model = Some(&self.suite.model);
        let mut tokens = dispatcher(self.arguments, self.function, self.parameters, model, &name);
        tokens.extend(self.module());
        tokens
    }
}

/// The dispatcher, which holds the user's function and calls it as `callee`.
fn dispatcher(
    arguments: &Arguments,
    function: &Function,
    parameters: &Parameters,
    model: Option<&Model>,
    callee: &Ident,
) -> TokenStream {
    let (krate, name) = (crate_path(arguments), generated_name(function));
    let lints = function.with_role(Role::Lint);
    let asyncness = function.is_async().then(|| quote!(async));
    let (numbers, injected) = (
        tokens::numbers(),
        Injected::of(function, parameters).received,
    );
    let body = body::callable(function, parameters);
    let call = dispatch::call(&krate, function, parameters, model, callee);
    quote! {
        #[cfg(test)]
        #(#lints)*
        #asyncness fn #name(#numbers: &'static [::core::primitive::u16], #injected) -> #krate::__private::Returned {
            #body
            #call
        }
    }
}

/// The path of `locating_tests` in the function's module.
fn crate_path(arguments: &Arguments) -> TokenStream {
    let given = arguments.krate.clone();
    given.unwrap_or_else(|| quote!(::locating_tests))
}

/// The function's name, for our own items.
fn generated_name(function: &Function) -> Ident {
    let name = function.name();
    identifier(&name.unraw().to_string(), generated(name.span()))
}
