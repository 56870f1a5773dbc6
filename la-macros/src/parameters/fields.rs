//! The columns that a parameter gets from its type: one, or for a struct one for each field.

use la_resolve::{Field, Finite, Struct};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Error, Result};

use super::variants::enums_in;
use super::{Column, Input, Parameters, Source, Typed, Variant, unlisted};
use crate::label;
use crate::parse::Function;

pub(super) fn source(
    function: &Function,
    input: &Input,
    finite: &Finite,
    parameters: &mut Parameters,
) -> Result<Source> {
    let columns_before = parameters.columns.len();
    let mut splitter = Splitter {
        function,
        input,
        parameters,
    };
    let typed = splitter.value(&input.name, finite, false)?;
    if parameters.columns.len() == columns_before {
        let ty = label::of(&input.parameter.ty);
        let cause =
            format!("`{ty}` has no field that is an enum, a `bool` or an `Option` of these");
        return Err(unlisted::error(function, input, &cause, &[]));
    }
    Ok(Source::Type(typed))
}

struct Splitter<'a> {
    function: &'a Function,
    input: &'a Input,
    parameters: &'a mut Parameters,
}

impl Splitter<'_> {
    /// `in_default` says that the value is a field of a struct that starts as its default.
    fn value(&mut self, name: &str, finite: &Finite, in_default: bool) -> Result<Typed> {
        match finite {
            Finite::Struct(definition) => self.fields(name, definition, in_default),
            _ => self.whole(name, finite),
        }
    }

    fn whole(&mut self, name: &str, finite: &Finite) -> Result<Typed> {
        let ty = &self.input.parameter.ty;
        let variants = Variant::all_of(finite);
        if variants.is_empty() {
            let message = format!(
                "`{}` has no values, so no row can run; add a variant, or remove `{name}`",
                label::of(ty)
            );
            return Err(Error::new_spanned(ty, message));
        }
        let is_field = name != self.input.name;
        let mut column = Column {
            name: name.to_owned(),
            labels: variants.iter().map(|it| it.label.clone()).collect(),
            ty: if is_field {
                TokenStream::new()
            } else {
                ty.to_token_stream()
            },
            ..Column::default()
        };
        for found in enums_in(finite) {
            column.enums.push(found.name.clone());
            column.removed_variants.extend_from_slice(&found.removed);
        }
        Ok(Typed::Whole {
            column: self.parameters.add(column),
            finite: finite.clone(),
            variants,
        })
    }

    fn fields(&mut self, name: &str, definition: &Struct, in_default: bool) -> Result<Typed> {
        // The outermost default wins, as it may give an inner struct other values than that one's own.
        let from_default = !is_fully_listed(definition) && (in_default || definition.has_default);
        if !from_default && definition.open {
            return Err(self.no_default(definition, "it is `#[non_exhaustive]`"));
        }
        let mut fields = Vec::new();
        for field in &definition.fields {
            let path = format!("{name}.{}", field.name);
            match listed(field) {
                Some(finite) if !from_default || has_a_column(finite) => {
                    fields.push((field.name.clone(), self.value(&path, finite, from_default)?));
                }
                _ if from_default => self.parameters.defaults.push(path),
                _ => {
                    let cause = match &field.ty {
                        Err(cause) if field.visible => {
                            format!("in its field `{}`, {cause}", field.name)
                        }
                        _ => format!("its field `{}` is private", field.name),
                    };
                    return Err(self.no_default(definition, &cause));
                }
            }
        }
        for field in &definition.removed {
            self.parameters.removed.push(format!("{name}.{field}"));
        }
        Ok(Typed::Fields {
            definition: definition.clone(),
            from_default,
            fields,
        })
    }

    fn no_default(&self, definition: &Struct, cause: &str) -> Error {
        let name = &definition.name;
        let mut cause = format!("`{name}` cannot be built field by field: {cause}");
        if definition
            .fields
            .iter()
            .filter_map(listed)
            .any(has_a_column)
        {
            cause +=
                &format!("\nimplement `Default` for `{name}` to vary the other fields, or else");
        }
        unlisted::error(self.function, self.input, &cause, &[])
    }
}

/// The field's values, if the test can both list and set them.
fn listed(field: &Field) -> Option<&Finite> {
    field.ty.as_ref().ok().filter(|_| field.visible)
}

/// Whether it can be built with no default, at any depth.
fn is_fully_listed(definition: &Struct) -> bool {
    let is_listed = |field: &Field| match listed(field) {
        Some(Finite::Struct(inner)) => is_fully_listed(inner),
        other => other.is_some(),
    };
    !definition.open && definition.fields.iter().all(is_listed)
}

fn has_a_column(finite: &Finite) -> bool {
    match finite {
        Finite::Struct(definition) => definition
            .fields
            .iter()
            .filter_map(listed)
            .any(has_a_column),
        _ => true,
    }
}
