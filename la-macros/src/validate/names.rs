//! Finds the columns that the attribute's arguments name.

use syn::{Error, LitStr, Result, parse2};

use super::suggest;
use crate::parameters::{Parameters, Source, is_within};
use crate::parse::{Name, Term};

/// The index of the column `name`, or `None` if `cfg` has removed it.
pub(super) fn column_named(name: &Name, parameters: &Parameters) -> Result<Option<usize>> {
    let (text, columns) = (&name.text, &parameters.columns);
    if let Some(index) = columns.iter().position(|column| column.name == *text) {
        return Ok(Some(index));
    }
    if parameters
        .removed
        .iter()
        .any(|removed| is_within(text, removed))
    {
        return Ok(None);
    }
    let input = parameters.inputs.iter().find(|input| input.name == *text);
    let message = match (
        input.map(|input| &input.source),
        fields_of(name, parameters).first(),
    ) {
        (_, Some(&field)) => format!(
            "each field of `{text}` is a parameter of its own; name one, such as `{}`",
            columns[field].name
        ),
        (Some(&Source::Listed { column, .. }), _) => format!(
            "`{text}` is filled by the cases; name a case instead, as in `case = {}`",
            columns[column].labels[0]
        ),
        (Some(_), _) => format!("`{text}` is not varied, so it has no values to name"),
        _ if parameters.defaults.iter().any(|kept| is_within(text, kept)) => {
            format!(
                "`{text}` keeps its `Default`, so it has no values to name; `#[vary]` on its parameter can give it some"
            )
        }
        _ => {
            let names: Vec<String> = columns.iter().map(|column| column.name.clone()).collect();
            let advice = suggest::advice(text, &names, "the parameters");
            format!("no parameter is named `{text}`{advice}")
        }
    };
    Err(Error::new_spanned(&name.tokens, message))
}

/// The name after the operator, if it is a parameter's. A string there is always a value.
pub(super) fn parameter_on_the_right(term: &Term, parameters: &Parameters) -> Option<Name> {
    let [only] = &term.patterns[..] else {
        return None;
    };
    let name = parse2::<Name>(only.clone()).ok()?;
    let is_known = parameters.columns.iter().any(|it| it.name == name.text)
        || parameters.removed.contains(&name.text);
    (is_known && parse2::<LitStr>(only.clone()).is_err()).then_some(name)
}

/// The columns of the fields or the elements of `name`, at any depth.
pub(super) fn fields_of(name: &Name, parameters: &Parameters) -> Vec<usize> {
    let columns = &parameters.columns;
    let is_field = |&index: &usize| {
        columns[index].name != name.text && is_within(&columns[index].name, &name.text)
    };
    (0..columns.len()).filter(is_field).collect()
}
