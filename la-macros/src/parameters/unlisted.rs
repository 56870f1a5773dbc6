//! The error for a parameter whose values cannot be told from its type. It shows what to write.

use la_resolve::{Reason, Unreadable};
use syn::Error;

use super::Input;
use super::vary::Varied;
use crate::label;
use crate::parse::{Function, ParameterExt, Role};

pub(super) fn unreadable(function: &Function, input: &Input, cause: &Unreadable) -> Error {
    let unknown = ["…", "…"].map(str::to_owned);
    let variants = match cause.reason {
        Reason::Syntax { .. } => return Error::new_spanned(&input.parameter.ty, cause),
        Reason::External { .. } | Reason::PerhapsExternal { .. } | Reason::NotFound { .. }
            if cause.variants.is_empty() && !label::of(&input.parameter.ty).contains('<') =>
        {
            &unknown[..]
        }
        _ => &cause.variants,
    };
    error(function, input, &cause.to_string(), variants)
}

/// For a field that `#[vary]` names without values.
pub(super) fn field(varied: &Varied<'_>, cause: &Unreadable) -> Error {
    let examples = match &cause.reason {
        Reason::NotFinite { name } if cause.held_by.is_none() => examples(name, &[]),
        _ => examples(cause.owner.as_deref().unwrap_or_default(), &cause.variants),
    };
    let (name, field) = (&varied.name, label::of(&varied.tokens));
    let message = format!(
        "cannot tell the values of `{name}`: {cause}\nlist the ones to test: `#[vary({field} = [{examples}])]`"
    );
    Error::new_spanned(&varied.tokens, message)
}

pub(super) fn error(function: &Function, input: &Input, cause: &str, variants: &[String]) -> Error {
    let (name, ty) = (&input.name, &input.parameter.ty);
    let (examples, declaration) = (examples(&label::of(ty), variants), input.parameter.text());
    let mut message = format!(
        "cannot tell the values of `{name}`: {cause}\nlist the ones to test: `#[values({examples})] {declaration}`"
    );
    if input.names_a_fixture {
        message = format!(
            "`{name}` is a fixture; write `#[injected] {declaration}`, with `#[rstest]` below `#[locating_tests]`"
        );
    } else if [Role::Rstest, Role::Runtime, Role::Other]
        .iter()
        .any(|&role| function.has(role))
    {
        message += &format!("\nor, if a macro below fills it: `#[injected] {declaration}`");
    }
    Error::new_spanned(ty, message)
}

fn examples(ty: &str, variants: &[String]) -> String {
    let path = ty.split('<').next().unwrap_or(ty).trim_end_matches(':');
    let is_path = path
        .chars()
        .all(|letter| letter.is_alphanumeric() || "_:$".contains(letter));
    match path {
        "String" => r#"String::new(), "text".to_owned()"#.to_owned(),
        "&str" | "&'static str" => r#""", "text""#.to_owned(),
        "char" => "'a', 'é'".to_owned(),
        "f32" | "f64" => "0.0, 1.5".to_owned(),
        "u8" | "u16" | "u32" | "u64" | "u128" | "usize" | "i8" | "i16" | "i32" | "i64" | "i128"
        | "isize" => format!("0, 1, {ty}::MAX"),
        "Vec" => "vec![], vec![…]".to_owned(),
        "Option" => "None, Some(…)".to_owned(),
        "Result" => "Ok(…), Err(…)".to_owned(),
        _ if variants.is_empty() || !is_path || path.is_empty() => "…, …".to_owned(),
        _ => {
            let qualified = variants.iter().map(|variant| format!("{path}::{variant}"));
            qualified.collect::<Vec<_>>().join(", ")
        }
    }
}
