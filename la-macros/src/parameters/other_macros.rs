//! What people write for rstest and test-case, and what to write in its place.

use std::sync::Arc;

use la_resolve::cache::Cache;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::{Input, Parameters, Source};
use crate::error::{Error, Result, warn};
use crate::label;
use crate::parse::tokens::{after, group, is_word, mentions, split_at, stream, trees, visible};
use crate::parse::{Attribute, Entries, Function, Parameter, Role, entries};

/// Refuses the function's attributes that only rstest or test-case can honour.
pub(super) fn check_function(function: &Function) -> Result<()> {
    let needs_rstest = |attribute: &Attribute| {
        let is_rstests =
            attribute.is("awt") || attribute.is("timeout") && mentions(attribute, "Duration");
        is_rstests && !function.has(Role::Rstest)
    };
    for attribute in &function.attributes {
        let arguments = || trees(attribute.arguments().unwrap_or_default());
        let message = match attribute.name() {
            "test_case" => as_case(&arguments(), None),
            "test_matrix" => as_values(&arguments(), function),
            name if needs_rstest(attribute) => format!(
                "`#[{name}]` is read by rstest; put `#[rstest]` between `#[locating_tests]` and this"
            ),
            _ => continue,
        };
        return Err(Error::spanning(attribute, message));
    }
    Ok(())
}

/// The advice for test-case's `values => expected ; "name"`.
fn as_case(arguments: &[TokenTree], name: Option<&str>) -> String {
    let (arguments, description) = split_at(arguments, ";").unwrap_or((arguments, &[]));
    let (inputs, expected) = split_at(arguments, "=>").unwrap_or((arguments, &[]));
    let mut values = label::of(&stream(inputs));
    let mut note = "";
    if let Some(first) = expected.first() {
        let keywords = [
            "panics",
            "matches",
            "with",
            "using",
            "is",
            "it",
            "ignore",
            "inconclusive",
        ];
        if !keywords.iter().any(|keyword| is_word(first, keyword)) {
            values += &format!(", {}", label::of(&stream(expected)));
        }
        note = "\nwhat is expected is one more `#[case]` parameter, which the body asserts on";
    }
    let described = label::snake_case(&label::of(&stream(description)));
    let name = match name {
        Some(name) => name,
        None if described.starts_with(char::is_alphabetic) => &described,
        None => "name",
    };
    format!(
        "this is test-case's syntax; write `#[case::{name}({values})]`, and `#[case]` on each parameter that it fills{note}"
    )
}

/// The advice for `#[test_matrix([1, 2], 0..4)]`.
fn as_values(arguments: &[TokenTree], function: &Function) -> String {
    let lists = split_at(arguments, ";").map_or(arguments, |(lists, _)| lists);
    let lists = split_at(lists, "=>").map_or(lists, |(lists, _)| lists);
    let mut message = "`#[test_matrix]` would run every combination of each row; list the values on the parameters instead:".to_owned();
    let lists = entries(stream(lists), Entries::Expressions);
    for (list, parameter) in lists.into_iter().zip(&function.signature.parameters) {
        let attribute =
            as_attribute(&list).unwrap_or_else(|| format!("#[values({})]", label::of(&list)));
        message += &format!("\n`{attribute} {}`", parameter.text());
    }
    message
}

/// The attribute that gives a value for each element, if `sequence` is an array or a range.
fn as_attribute(sequence: &TokenStream) -> Option<String> {
    let tokens = visible(sequence.clone());
    if let [only] = &tokens[..]
        && let Some(array) = group(only, Delimiter::Bracket)
    {
        return Some(format!("#[values({})]", label::of(&array.stream())));
    }
    split_at(&tokens, "..").map(|_| format!("#[each({})]", label::of(sequence)))
}

/// Refuses an array or a range as the only value of a number, a character or a `bool`.
pub(super) fn check_not_a_sequence(value: &TokenStream, parameter: &Parameter) -> Result<()> {
    const SCALARS: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";
    let ty = parameter.ty.to_string();
    match as_attribute(value) {
        Some(attribute) if SCALARS.split(' ').any(|scalar| scalar == ty) => {
            let message = format!(
                "this is one value, and no `{ty}`; for each of its elements, write `{attribute} {}`",
                parameter.text()
            );
            Err(Error::spanning(value, message))
        }
        _ => Ok(()),
    }
}

/// Refuses `=> expected` and `; "name"` in a value of `#[values]` or `#[case]`.
pub(super) fn check_value(value: &[TokenTree], attribute: &Attribute) -> Result<()> {
    let is_marked = |at: usize| {
        after(&value[at..], "=>")
            .or(after(&value[at..], ";"))
            .is_some()
    };
    if !(0..value.len()).any(is_marked) {
        return Ok(());
    }
    let message = match &attribute.path[..] {
        [case, name @ ..] if case == "case" => {
            let arguments = trees(attribute.arguments().unwrap_or_default());
            as_case(&arguments, name.first().map(String::as_str))
        }
        _ => "a value is one expression; to name it, or to pair it with what is expected, write `#[case::name(value, expected)]` on the function and `#[case]` on the parameters".to_owned(),
    };
    Err(Error::spanning(&stream(value), message))
}

/// Whether rstest would make several tests of each row for this attribute of a parameter.
pub(super) fn makes_tests(attribute: &Attribute) -> bool {
    attribute.is("files") || attribute.is("dirs")
}

/// The error for an attribute on a parameter that is neither ours nor a lint level.
pub(super) fn on_parameter(attribute: &Attribute, parameter: &Parameter) -> Error {
    let (name, declaration) = (attribute.path.join("::"), parameter.text());
    let written = label::of(&quote::quote!(#attribute));
    let message = match name.as_str() {
        "files" | "dirs" | "base_dir" | "exclude" | "include_dot_files" | "mode" => format!(
            "`#[{name}]` is rstest's, and files are not searched here; list them, as in `#[values(\"a.txt\", \"b.txt\")] path: &str`"
        ),
        "future" | "from" | "with" | "by_ref" | "context" | "notrace" | "ignore" => format!(
            "`#[{name}]` is for a parameter that rstest fills\n\
             for a fixture, write `#[injected] {written} {declaration}`, with `#[rstest]` below `#[locating_tests]`\n\
             for a value that you list or compute, remove it: `#[values(…)]` and `#[given(…)]` may borrow and `.await`"
        ),
        _ => format!(
            "`#[{name}]` means nothing on this parameter; use `#[values]`, `#[each]`, `#[case]` or `#[given]`\n\
             if another macro reads it, write `#[injected] {written} {declaration}`"
        ),
    };
    Error::spanning(attribute, message)
}

/// Under `#[rstest]`, refuses to vary a parameter that has the name of a fixture.
pub(super) fn check_not_a_fixture(function: &Function, input: &Input) -> Result<()> {
    if function.has(Role::Rstest) && is_fixture(function, &input.name) {
        return Err(Error::spanning(
            &input.parameter.pattern,
            fixture_advice(input),
        ));
    }
    Ok(())
}

/// Warns if a parameter that we vary may have been meant as a fixture.
pub(crate) fn warn_of_fixtures(function: &Function, parameters: &Parameters) {
    let mut typed = parameters
        .inputs
        .iter()
        .filter(|it| matches!(it.source, Source::Type(_)));
    if let Some(fixture) = typed.clone().find(|it| is_fixture(function, &it.name)) {
        warn(&fixture_advice(fixture));
    } else if let Some(first) = typed.next()
        && function.has(Role::Rstest)
        && !parameters.has_injected()
        && !function.attributes.iter().any(|it| it.is("timeout"))
    {
        warn(&format!(
            "`#[rstest]` fills no parameter of `{}`; mark each fixture, as in `#[injected] {}`, or remove `#[rstest]`",
            function.name(),
            first.parameter.text()
        ));
    }
}

fn fixture_advice(input: &Input) -> String {
    format!(
        "`{}` is also the name of a fixture, but would take every value of its type\n\
         for the fixture, write `#[injected] {}`, with `#[rstest]` below `#[locating_tests]`; otherwise rename the parameter",
        input.name,
        input.parameter.text()
    )
}

/// Whether the function's file has `#[fixture] fn name`. rstest passes over one leading `_`.
pub(super) fn is_fixture(function: &Function, name: &str) -> bool {
    static FIXTURES: Cache = Cache::new();
    let Some(file) = function.name().span().unwrap().local_file() else {
        return false;
    };
    let name = name.strip_prefix('_').unwrap_or(name);
    let fixtures = FIXTURES.read(&file, |text: Arc<String>| fixtures_in(&text));
    fixtures.is_ok_and(|fixtures| fixtures.iter().any(|fixture| fixture == name))
}

fn fixtures_in(text: &str) -> Vec<String> {
    let mut fixtures = Vec::new();
    let mut is_marked = false;
    for line in text.lines().map(str::trim_start) {
        is_marked |= line.starts_with("#[fixture") || line.starts_with("#[rstest::fixture");
        if is_marked && let Some((_, rest)) = line.split_once("fn ") {
            fixtures.extend(rest.split(['(', '<']).next().map(str::to_owned));
            is_marked = false;
        }
    }
    fixtures
}
