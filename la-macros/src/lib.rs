//! The `#[locating_tests]` attribute. Depend on the `locating-tests` crate, which re-exports it.
//!
//! An expansion has four steps, each in a module that uses only those before it: `parse` reads the
//! tokens, `parameters` finds each parameter's values, `validate` makes a model and an array of
//! them, and `expand` writes the tests.

mod call_site;
mod cfg;
mod error;
mod expand;
mod label;
mod parameters;
mod parse;
#[cfg(test)]
mod tests;
mod validate;

use la_resolve::{CallSite, Facts, Resolver};
use proc_macro2::TokenStream;
use syn::Result;
use syn::ext::IdentExt;

use crate::expand::Expansion;
use crate::parameters::Listing;
use crate::parse::{Arguments, Function};
use crate::validate::{CheckedModel, Harness};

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
/// | `t = 2` | The rows alone locate a fault in up to this many values. From 1 to 8; the default is 2 |
/// | `t = all` | Every combination is a row |
/// | `exclude(a = X \| Y, b != Z(_), c == d, n >= 256)` | A combination that matches every part never runs. It may be repeated |
/// | `include(a = X, b = true)` | Some row has these values. It may be repeated |
/// | `cover(3, a, b, c, d)` | Every choice of 3 values among these parameters is in some row. It may be repeated |
/// | `known("reason", a = X, n = 3..=6)` | Every such combination fails for now, and its row passes until it is fixed. After the reason, `sometimes` says that only some do, and `says("text")` what the message has. It may be repeated |
/// | `rows_only` | No other combination can run, as in a snapshot test |
/// | `crate = path` | Where `locating_tests` is, if the dependency is renamed or re-exported |
///
/// # Parameters
///
/// | Parameter | Values |
/// |---|---|
/// | An enum | Its variants, each with every value of what it holds |
/// | `bool` | Both |
/// | An `Option` or a tuple of these | All that it can be |
/// | A struct | Each field varies separately, as `options.gzip`. One that cannot keeps its `Default` |
/// | `#[vary(style, width = [1, 80])]` | The same, and these fields vary too |
/// | An array, or a `bitflags!` type | Each element or flag varies separately, as `open[0]` or `options.ENABLE_TABLES` |
/// | `#[values(a, b, …)]` | The expressions, each evaluated only in its own rows. A string literal is parsed if the type needs it |
/// | `#[each(Mode::ALL)]`, `#[each(1..=4)]` | The elements of a constant array, a slice or a range |
/// | `#[files("tests/data/*.csv")]` | The path of each file that matches, as in rstest |
/// | `<#[types(u8, u64)] T, #[values(1, 8)] const N: usize>` | Those types and constants |
/// | `#[case]` | Its part of each `#[case::name(a, b, …)]` on the function |
/// | `#[given(expression)]` | Not varied. It is computed for each run, and may use earlier parameters |
/// | `#[injected]` | Not varied. The macro below fills it, as `#[rstest]` and `#[sqlx::test]` do |
///
/// Types and constants need no annotation. They are read from the source of this package or of any
/// dependency; where that fails, the error shows the `#[values]` to write. The compiler checks
/// that nothing was missed, except in another crate's `#[non_exhaustive]` type, where it can check
/// only that what was read exists.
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
    expand(arguments.into(), item.into(), call_site::of).into()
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

/// `find` says where the function is in the source, which tests must do in the compiler's place.
fn expand(
    arguments: TokenStream,
    item: TokenStream,
    find: impl FnOnce(&Function) -> Option<CallSite>,
) -> TokenStream {
    match Function::parse(item.clone()) {
        Ok(mut function) => {
            let facts = cfg::take_facts(&mut function.attributes);
            try_expand(arguments, &function, &facts, find(&function))
                .unwrap_or_else(|error| expand::failure(&error, &function))
        }
        Err(error) => error.into_compile_error().into_iter().chain(item).collect(),
    }
}

fn try_expand(
    arguments: TokenStream,
    function: &Function,
    facts: &Facts,
    site: Option<CallSite>,
) -> Result<TokenStream> {
    let arguments = Arguments::parse(arguments)?;
    validate::check_signature(function)?;
    if site.as_ref().is_some_and(CallSite::is_in_a_body) {
        return Ok(expand::misplaced(function));
    }
    let mut resolver = site.as_ref().map(|site| Resolver::new(site, facts));
    let parameters = match parameters::list(function, facts, resolver.as_mut())? {
        Listing::Done(parameters) => parameters,
        Listing::Needs(questions) => {
            return Ok(expand::again(&arguments, function, facts, &questions));
        }
    };
    let harness = Harness::new(function, &parameters)?;
    if call_site::is_in_editor() {
        return Ok(expand::in_editor(&arguments, function, &parameters));
    }
    if !parameters.is_complete() {
        return Ok(expand::without_source(&arguments, function, &parameters));
    }
    let suite = CheckedModel::new(&arguments, function, &parameters)?.plan()?;
    suite.warn_of_untested_values();
    parameters::warn_of_rstest_habits(function, &parameters);
    let namesake = resolver
        .as_mut()
        .filter(|_| function.uses_a_namesake())
        .and_then(|resolver| resolver.hidden_by(&function.name().unraw().to_string()));
    let expansion = Expansion {
        arguments: &arguments,
        function,
        parameters: &parameters,
        harness,
        suite,
        namesake,
        files: resolver.map(Resolver::into_files).unwrap_or_default(),
    };
    Ok(expansion.tokens())
}
