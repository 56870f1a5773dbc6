//! The columns that a parameter gets from its type: one, or one for each field, element or flag.

use la_resolve::{Field, Finite, Flags, Reach, Reason, Resolver, Stop, Struct};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Error, Expr, Result};

use super::variants::enums_in;
use super::vary::Varied;
use super::{Column, Input, Parameters, Source, Typed, Variant, is_within, unlisted, values};
use crate::cfg::Configuration;
use crate::label;
use crate::parse::{Function, entries};

/// Reads the type `ty` of the parameter `name`.
///
/// If what is within the local reach makes a suite, any other field keeps its `Default` unless it
/// is `varied`. Otherwise everything is read.
pub(super) fn read(
    resolver: &mut Resolver<'_>,
    name: &str,
    ty: &str,
    varied: &[Varied<'_>],
) -> std::result::Result<Finite, Stop> {
    match resolver.resolve(ty, Reach::Local) {
        Ok(mut local) if local.width() > 0 && can_be_built(&local) => {
            if !varied.is_empty() || may_lack_a_field(&local) {
                complete(
                    &mut local,
                    &resolver.resolve(ty, Reach::Full)?,
                    name,
                    varied,
                );
            }
            Ok(local)
        }
        Err(needs @ Stop::Needs(_)) => Err(needs),
        _ => resolver.resolve(ty, Reach::Full),
    }
}

/// Whether one of its fields exists only with a feature of another package.
fn may_lack_a_field(finite: &Finite) -> bool {
    let is_in_doubt = |field: &Field| match &field.ty {
        Ok(inner) => may_lack_a_field(inner),
        Err(error) => matches!(error.reason, Reason::ForeignCfg { .. }),
    };
    matches!(finite, Finite::Struct(definition) if definition.fields.iter().any(is_in_doubt))
}

/// Takes from the `full` reading which fields exist, and the types of those that are `varied`.
fn complete(local: &mut Finite, full: &Finite, name: &str, varied: &[Varied<'_>]) {
    let (Finite::Struct(local), Finite::Struct(full)) = (local, full) else {
        return;
    };
    local.removed.clone_from(&full.removed);
    local.fields.retain_mut(|field| {
        let Some(whole) = full.fields.iter().find(|it| it.name == field.name) else {
            return false;
        };
        let path = format!("{name}.{}", field.name);
        let is_wanted =
            |it: &Varied<'_>| it.name == path || (field.ty.is_err() && is_within(&it.name, &path));
        if varied.iter().any(is_wanted) {
            field.ty.clone_from(&whole.ty);
        } else if let (Ok(inner), Ok(whole)) = (&mut field.ty, &whole.ty) {
            complete(inner, whole, &path, varied);
        }
        true
    });
}

/// Adds the columns of one parameter.
pub(super) struct Splitter<'a, 'c> {
    pub(super) function: &'a Function,
    pub(super) input: &'a Input,
    pub(super) varied: &'a [Varied<'a>],
    pub(super) configuration: &'a mut Configuration<'c>,
    pub(super) parameters: &'a mut Parameters,
}

impl Splitter<'_, '_> {
    pub(super) fn source(mut self, finite: &Finite) -> Result<Source> {
        let columns_before = self.parameters.columns.len();
        let typed = self.value(&self.input.name, finite, false)?;
        let (columns, removed) = (
            &self.parameters.columns[columns_before..],
            &self.parameters.removed,
        );
        let ty = label::of(&self.input.parameter.ty);
        let is_unused = |field: &&Varied<'_>| {
            let is_field = |column: &Column| is_within(&column.name, &field.name);
            let is_varied = matches!(finite, Finite::Struct(_)) && columns.iter().any(is_field);
            !is_varied && !removed.iter().any(|gone| is_within(&field.name, gone))
        };
        if let Some(field) = self.varied.iter().find(is_unused) {
            let message = format!(
                "`{ty}` has no field `{}` that this test can set; `#[vary]` takes the names of a struct's visible fields",
                label::of(&field.tokens)
            );
            return Err(Error::new_spanned(&field.tokens, message));
        }
        if columns.is_empty() {
            let cause = match finite {
                Finite::Struct(definition) => format!(
                    "`{ty}` has no field that is an enum, a `bool` or an `Option` of these{}",
                    advice_to_vary(&self.input.name, definition).unwrap_or_default()
                ),
                _ => format!("`{ty}` has nothing to vary"),
            };
            return Err(unlisted::error(self.function, self.input, &cause, &[]));
        }
        Ok(Source::Type(typed))
    }

    /// `in_default` says that the value is a field of a struct that starts as its default.
    fn value(&mut self, name: &str, finite: &Finite, in_default: bool) -> Result<Typed> {
        match finite {
            Finite::Struct(definition) => self.fields(name, definition, in_default),
            Finite::Array(element, length) => {
                let element = |index| self.value(&format!("{name}[{index}]"), element, false);
                (0..*length)
                    .map(element)
                    .collect::<Result<_>>()
                    .map(Typed::Elements)
            }
            Finite::Flags(definition) => Ok(self.flags(name, definition)),
            _ => self.whole(name, finite),
        }
    }

    fn flags(&mut self, name: &str, definition: &Flags) -> Typed {
        let parameters = &mut *self.parameters;
        let first_column = parameters.columns.len();
        for flag in &definition.flags {
            let column = parameters.add(Column {
                name: format!("{name}.{}", flag.name),
                labels: vec![false.to_string(), true.to_string()],
                ..Column::default()
            });
            let implications = flag.implies.iter().map(|it| (column, first_column + it));
            parameters.implications.extend(implications);
        }
        let removed = definition
            .removed
            .iter()
            .map(|flag| format!("{name}.{flag}"));
        parameters.removed.extend(removed);
        let definition = definition.clone();
        Typed::Flags {
            definition,
            first_column,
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
            return Err(self.no_default(name, definition, "it is `#[non_exhaustive]`"));
        }
        let mut fields = Vec::new();
        for field in &definition.fields {
            let path = format!("{name}.{}", field.name);
            match self.field(&path, field, from_default)? {
                Some(typed) => fields.push((field.name.clone(), typed)),
                None if from_default => self.parameters.defaults.push(path),
                None => {
                    let cause = match &field.ty {
                        Err(cause) if field.visible => {
                            format!("in its field `{}`, {cause}", field.name)
                        }
                        _ => format!("its field `{}` is private", field.name),
                    };
                    return Err(self.no_default(name, definition, &cause));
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

    /// `None` if the field is not varied.
    fn field(&mut self, name: &str, field: &Field, in_default: bool) -> Result<Option<Typed>> {
        if !field.visible {
            return Ok(None);
        }
        let varied = self.varied.iter().find(|it| it.name == name);
        if let Some(Varied {
            attribute,
            values: Some(list),
            ..
        }) = varied
        {
            let (ty, entries) = (TokenStream::new(), entries::<Expr>(list.clone()));
            let (column, values) = values::column(
                name,
                ty,
                attribute,
                entries,
                self.configuration,
                self.parameters,
            )?;
            let takes_text = field.ty.as_ref().is_err_and(|error| {
                matches!(&error.reason, Reason::NotFinite { name } if name.starts_with('&'))
            });
            return Ok(Some(Typed::Listed {
                column,
                values,
                takes_text,
            }));
        }
        let holds_varied = self.varied.iter().any(|it| is_within(&it.name, name));
        match (&field.ty, varied) {
            (Ok(finite), _) if !in_default || holds_varied || finite.width() > 0 => {
                self.value(name, finite, in_default).map(Some)
            }
            (Err(cause), Some(varied)) => Err(unlisted::field(varied, cause)),
            _ => Ok(None),
        }
    }

    fn no_default(&self, path: &str, definition: &Struct, cause: &str) -> Error {
        let name = &definition.name;
        let mut cause = format!("`{name}` cannot be built field by field: {cause}");
        let has_columns = definition
            .fields
            .iter()
            .filter_map(listed)
            .any(|it| it.width() > 0);
        if has_columns && !definition.is_published {
            cause +=
                &format!("\nimplement `Default` for `{name}` to vary the other fields, or else");
        }
        if !definition.open && definition.fields.iter().all(|it| it.visible) {
            cause.extend(advice_to_vary(path, definition));
        }
        unlisted::error(self.function, self.input, &cause, &[])
    }
}

/// A line of an error, if the struct at `path` has a field that could be given values.
fn advice_to_vary(path: &str, definition: &Struct) -> Option<String> {
    let field = definition
        .fields
        .iter()
        .find(|it| it.visible && it.ty.is_err())?;
    let path = format!("{path}.{}", field.name);
    let (_parameter, field) = path.split_once('.')?;
    Some(format!(
        "\ngive a field its values with `#[vary({field} = […, …])]`, or else"
    ))
}

/// The field's values, if the test can both list and set them.
fn listed(field: &Field) -> Option<&Finite> {
    field.ty.as_ref().ok()
}

/// Whether it can be built with no default, at any depth.
fn is_fully_listed(definition: &Struct) -> bool {
    let is_listed = |field: &Field| match listed(field) {
        Some(Finite::Struct(inner)) => is_fully_listed(inner),
        other => other.is_some(),
    };
    !definition.open && definition.fields.iter().all(is_listed)
}

/// Whether each struct in it has a default, or needs none.
fn can_be_built(finite: &Finite) -> bool {
    let Finite::Struct(definition) = finite else {
        return true;
    };
    let is_buildable = |field: &Field| listed(field).is_some_and(can_be_built);
    definition.has_default || (!definition.open && definition.fields.iter().all(is_buildable))
}
