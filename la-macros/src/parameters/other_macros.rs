//! What people write for rstest and test-case, and what to write in its place.

use proc_macro2::TokenStream;
use syn::parse::Nothing;
use syn::{Attribute, Error, Expr, PatType, Result, Token};

use super::{Input, Parameters, Source};
use crate::error::warn;
use crate::label;
use crate::parse::{
    AttributeExt, Function, ParameterExt, PlainToken, Role, advice_for_other_macros, elements,
    entries, mentions, split_once,
};

/// Refuses the function's attributes that only rstest or test-case can honour, or that are
/// ours but misplaced.
pub(super) fn check_function(function: &Function) -> Result<()> {
    let needs_rstest = |attribute: &Attribute| {
        let is_rstests = attribute.is("awt")
            || attribute.is("test_attr")
            || attribute.is("timeout") && mentions(attribute, "Duration");
        is_rstests && !function.has(Role::Rstest)
    };
    let takes_a_case = |parameter: &PatType| parameter.attrs.iter().any(|it| it.is("case"));
    let has_cases_elsewhere = !function.has(Role::Case) && function.parameters().any(takes_a_case);
    for attribute in &function.attributes {
        let arguments = attribute.arguments();
        let message = match attribute.name().as_str() {
            "test_case" => as_case(&arguments, None),
            "test_matrix" => as_values(&arguments, function),
            // rstest's older syntax, in which it would multiply each row.
            "rstest" => match entries::<Nothing>(arguments).iter().find_map(advice_for_other_macros)
            {
                Some(advice) => advice,
                None => continue,
            },
            "apply" if has_cases_elsewhere => "a template's cases arrive too late to be combined; write them here, as in `#[case::empty(\"\", 0)]`, or share a constant through `#[each(CASES)]`".to_owned(),
            name @ ("values" | "each" | "files" | "given" | "injected") if attribute.is(name) => format!(
                "`#[{name}]` goes on a parameter, as in `fn {}({} {})`",
                function.name(),
                label::of(attribute),
                function.parameters().next().map(PatType::text).unwrap_or_default()
            ),
            "types" if attribute.is("types") => format!(
                "`#[types]` goes on a type parameter, as in `fn {}<{} T>`",
                function.name(),
                label::of(attribute)
            ),
            name @ ("exclude" | "include" | "cover" | "known") if attribute.is(name) => format!(
                "`{name}` is an argument of the attribute; write `#[locating_tests({name}({}))]`",
                label::of(&arguments)
            ),
            name if needs_rstest(attribute) => format!(
                "`#[{name}]` is read by rstest; put `#[rstest]` between `#[locating_tests]` and this"
            ),
            _ => continue,
        };
        return Err(Error::new_spanned(attribute, message));
    }
    Ok(())
}

/// The parts of test-case's `values => expected ; "name"`, of which the last two may be empty.
fn parts_of_a_case(arguments: &TokenStream) -> (TokenStream, TokenStream, TokenStream) {
    let whole = |tokens: &TokenStream| (tokens.clone(), TokenStream::new());
    let (rest, description) =
        split_once::<Token![;]>(arguments).unwrap_or_else(|| whole(arguments));
    let (values, expected) = split_once::<Token![=>]>(&rest).unwrap_or_else(|| whole(&rest));
    (values, expected, description)
}

/// The advice for test-case's `values => expected ; "name"`.
fn as_case(arguments: &TokenStream, name: Option<&str>) -> String {
    let (inputs, expected, description) = parts_of_a_case(arguments);
    let mut values = label::of(&inputs);
    let first_word = expected.clone().into_iter().next().map(|it| it.to_string());
    let note = match first_word.as_deref() {
        None => "",
        Some("panics") => "\na case that must panic needs a `#[should_panic]` test of its own",
        Some("ignore" | "inconclusive") => {
            "\nto leave it out, add `exclude(case = …)` with its name"
        }
        Some("matches" | "with" | "using" | "is" | "it") => "\ncheck the result in the body",
        Some(_) => {
            values += &format!(", {}", label::of(&expected));
            "\nwhat is expected is one more `#[case]` parameter, which the body asserts on"
        }
    };
    let described = label::snake_case(&label::of(&description));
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
fn as_values(arguments: &TokenStream, function: &Function) -> String {
    let (lists, ..) = parts_of_a_case(arguments);
    let mut message = "`#[test_matrix]` would run every combination of each row; list the values on the parameters instead:".to_owned();
    for (list, parameter) in entries::<Expr>(lists)
        .into_iter()
        .zip(function.parameters())
    {
        let attribute =
            as_attribute(&list).unwrap_or_else(|| format!("#[values({})]", label::of(&list)));
        message += &format!("\n`{attribute} {}`", parameter.text());
    }
    message
}

/// The attribute that gives a value for each element, if `sequence` is an array or a range.
fn as_attribute(sequence: &TokenStream) -> Option<String> {
    if let Some(values) = elements(sequence) {
        return Some(format!("#[values({})]", label::of(&values)));
    }
    split_once::<Token![..]>(sequence).map(|_| format!("#[each({})]", label::of(sequence)))
}

/// Refuses an array or a range as the only value of a number, a character or a `bool`.
pub(super) fn check_not_a_sequence(value: &TokenStream, parameter: &PatType) -> Result<()> {
    const SCALARS: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize";
    let ty = label::of(&parameter.ty);
    match as_attribute(value) {
        Some(attribute) if SCALARS.split(' ').any(|scalar| scalar == ty) => {
            let message = format!(
                "this is one value, and no `{ty}`; for each of its elements, write `{attribute} {}`",
                parameter.text()
            );
            Err(Error::new_spanned(value, message))
        }
        _ => Ok(()),
    }
}

/// Refuses `=> expected` and `; "name"` in a value of `#[values]` or `#[case]`.
pub(super) fn check_value(value: &TokenStream, attribute: &Attribute) -> Result<()> {
    let (_, expected, description) = parts_of_a_case(value);
    if expected.is_empty() && description.is_empty() {
        return Ok(());
    }
    let message = match &attribute.segments()[..] {
        [case, name @ ..] if case == "case" => {
            as_case(&attribute.arguments(), name.first().map(String::as_str))
        }
        _ => "a value is one expression; to name it, or to pair it with what is expected, write `#[case::name(value, expected)]` on the function and `#[case]` on the parameters".to_owned(),
    };
    Err(Error::new_spanned(value, message))
}

/// The error for an attribute on a parameter that is neither ours nor a lint level.
pub(super) fn on_parameter(attribute: &Attribute, parameter: &PatType) -> Error {
    let (name, declaration) = (attribute.segments().join("::"), parameter.text());
    let written = label::of(attribute);
    let message = match name.as_str() {
        "dirs" | "base_dir" | "exclude" | "include_dot_files" | "mode" => format!(
            "`#[{name}]` goes with `#[files]`, as in `#[files(\"tests/data/*\")] {written} {declaration}`"
        ),
        "types" => format!(
            "`#[types]` goes on a type parameter, as in `fn test<{written} T>(#[given(T::default())] value: T)`"
        ),
        "future" | "from" | "with" | "by_ref" | "context" | "notrace" | "ignore" => format!(
            "`#[{name}]` is for a parameter that rstest fills\n\
             for a fixture, write `#[injected] {written} {declaration}`, with `#[rstest]` below `#[locating_tests]`\n\
             for a value that you list or compute, remove it: `#[values(…)]` and `#[given(…)]` may borrow and `.await`"
        ),
        _ => format!(
            "`#[{name}]` means nothing on this parameter; use `#[values]`, `#[each]`, `#[files]`, `#[case]` or `#[given]`\n\
             if another macro reads it, write `#[injected] {written} {declaration}`"
        ),
    };
    Error::new_spanned(attribute, message)
}

/// Under `#[rstest]`, refuses to vary a parameter that has the name of a fixture.
pub(super) fn check_not_a_fixture(function: &Function, input: &Input) -> Result<()> {
    if function.has(Role::Rstest) && input.names_a_fixture {
        return Err(Error::new_spanned(
            &input.parameter.pat,
            fixture_advice(input),
        ));
    }
    Ok(())
}

/// Warns of what compiles, or fails to, with another meaning than it has under rstest.
pub(crate) fn warn_of_rstest_habits(function: &Function, parameters: &Parameters) {
    warn_of_fixtures(function, parameters);
    for (index, input) in parameters.inputs.iter().enumerate() {
        warn_of_earlier_parameters(input, &parameters.inputs[..index]);
    }
}

/// rstest lets a listed value use an earlier parameter. This is no error of ours, since the name may
/// also be a function's. If it is not, the compiler's error follows.
fn warn_of_earlier_parameters(input: &Input, earlier: &[Input]) {
    let Source::Listed { values, .. } = &input.source else {
        return;
    };
    let mut variables = Vec::new();
    for value in values {
        collect_variables(&PlainToken::list(&value.tokens), &mut variables);
    }
    if let Some(used) = earlier.iter().find(|it| variables.contains(&it.name)) {
        warn(&format!(
            "the values of `{}` cannot use the parameter `{}`; compute it with `#[given(…)] {}`, and list what varies on a parameter of its own",
            input.name,
            used.name,
            input.parameter.text()
        ));
    }
}

/// Adds the words of an expression that are no field, call or part of a path. It passes over
/// whatever may bind names of its own.
fn collect_variables(tokens: &[PlainToken], variables: &mut Vec<String>) {
    let is_any = |token: &PlainToken, words: &[&str]| words.iter().any(|word| token.is(word));
    if tokens
        .iter()
        .any(|it| is_any(it, &["|", "let", "match", "for", "fn"]))
    {
        return;
    }
    for (at, token) in tokens.iter().enumerate() {
        match (&tokens[..at], token, &tokens[at + 1..]) {
            (_, PlainToken::Group(_, contents), _) => collect_variables(contents, variables),
            ([.., before], ..) if before.is(".") => {}
            ([.., first, second], ..) if first.is(":") && second.is(":") => {}
            (.., [PlainToken::Group('(', _), ..]) => {}
            (.., [after, ..]) if is_any(after, &[":", "!"]) => {}
            (_, PlainToken::Word(word), _) => variables.push(word.clone()),
        }
    }
}

/// Warns if a parameter that we vary may have been meant as a fixture.
fn warn_of_fixtures(function: &Function, parameters: &Parameters) {
    let mut typed = parameters
        .inputs
        .iter()
        .filter(|it| matches!(it.source, Source::Type(_)));
    if let Some(fixture) = typed.clone().find(|it| it.names_a_fixture) {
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
