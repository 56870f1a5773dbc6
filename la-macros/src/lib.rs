//! The `#[locating_tests]` attribute. Depend on the `locating-tests` crate, which re-exports it.
//!
//! An expansion has four steps, each in its own module: `parse` reads the tokens, `columns` lists
//! each parameter's values (with `resolve`, which finds enums), `validate` makes a model and its
//! array of them, and `expand` writes the tests.

mod columns;
mod expand;
mod facts;
mod label;
mod parse;
mod resolve;
mod validate;

use la_resolve::cache;
use proc_macro2::TokenStream;
use syn::ext::IdentExt;

use crate::columns::{Columns, Listing};
use crate::expand::Expansion;
use crate::parse::{Arguments, Function};
use crate::resolve::{CallSite, Resolver};
use crate::validate::Suite;

/// Runs a test with a few combinations of its parameters' values, chosen so that the failing ones
/// name the fault.
///
/// ```
/// # use la_macros::locating_tests;
/// enum Level { Fast, Best }
/// enum Codec { Plain, Gzip(Level) }
///
/// #[locating_tests(t = 2, exclude(codec = Gzip(_), chunk = 1))]
/// fn upload(codec: Codec, tls: bool, resume: Option<bool>, #[values(1, 4096)] chunk: usize) {
///     // an ordinary test body
/// }
/// ```
///
/// The function becomes a module with a test for each combination, or *row*, such as
/// `upload::row_07_gzip_fast_true_none_4096`. When some fail, run `cargo locate diagnose`.
///
/// # Arguments
///
/// | Argument | Meaning |
/// |---|---|
/// | `t = 2` | The most values that a fault may involve and still be located without further runs, from 1 to 8. The default is 2 |
/// | `exclude(a = X \| Y, b = Z(_))` | A row that matches every part never runs. It may be repeated |
/// | `crate = path` | Where `locating_tests` is, if the dependency is renamed or re-exported |
///
/// # Parameters
///
/// | Parameter | Values |
/// |---|---|
/// | An enum | Its variants, each with every value of what it holds |
/// | `bool` | Both |
/// | An `Option` or a tuple of these | All that it can be |
/// | Any type, with `#[values(a, b, …)]` | The expressions, each evaluated only in its own rows |
///
/// An enum needs no annotation. It is read from the source of this package or of a path dependency;
/// for any other, the error shows the `#[values]` to write. The compiler checks that no variant was
/// missed, except in another crate's `#[non_exhaustive]` enum, where it can check only that they exist.
///
/// # Other attributes
///
/// Put them below this one. `#[ignore]`, `#[should_panic]` and macros such as `#[serial]` apply to
/// each row. An `async` function needs its runtime's attribute, such as `#[tokio::test]`. The function
/// may return whatever a test may, and an `Err` fails its row.
#[proc_macro_attribute]
pub fn locating_tests(
    arguments: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    let item = TokenStream::from(item);
    let expansion = match Function::parse(item.clone()) {
        Ok(function) => try_expand(arguments.into(), &function)
            .unwrap_or_else(|error| expand::failure(&error, &function)),
        Err(error) => error.into_compile_error().into_iter().chain(item).collect(),
    };
    expansion.into()
}

/// The last attribute of a row that has others. It is no part of the interface.
#[doc(hidden)]
#[proc_macro_attribute]
pub fn __recorded(
    arguments: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    expand::recorded(arguments.into(), item.into()).into()
}

fn try_expand(arguments: TokenStream, function: &Function) -> syn::Result<TokenStream> {
    let arguments = Arguments::parse(arguments)?;
    let harness = validate::harness(function)?;
    let site = resolve::call_site(function);
    if site.as_ref().is_some_and(CallSite::is_in_a_body) {
        return Ok(expand::misplaced(function));
    }
    let mut resolver = site
        .as_ref()
        .map(|site| Resolver::new(site, &function.facts));
    let columns = match Columns::list(function, resolver.as_mut())? {
        Listing::Complete(columns) => columns,
        Listing::Needs(questions) => return Ok(expand::again(&arguments, function, &questions)),
        Listing::NoSource => return Ok(expand::placeholder(function)),
    };
    let suite = Suite::new(&arguments, function, &columns)?;
    suite.print_warnings();
    let namesake = resolver
        .as_mut()
        .filter(|_| function.uses_a_namesake())
        .and_then(|resolver| resolver.hidden_by(&function.name().unraw().to_string()));
    let expansion = Expansion {
        arguments: &arguments,
        function,
        harness,
        columns,
        suite,
        namesake,
        files: resolver.map(Resolver::into_files).unwrap_or_default(),
    };
    Ok(expansion.tokens())
}
