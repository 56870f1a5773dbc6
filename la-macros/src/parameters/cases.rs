//! `#[case::name(…)]` on the function, and `#[case]` on the parameters that each case fills.
//!
//! However many parameters they fill, the cases are one column, named `case`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Error, Expr, Result};

use super::{Column, Input, Listed, Parameters, Source, values};
use crate::label;
use crate::parse::{AttributeExt, Function, Role, entries};

const COLUMN: &str = "case";

/// A function's cases, which are handed out to its `#[case]` parameters in turn.
pub(super) struct Cases<'a> {
    cases: Vec<Case<'a>>,
    column: Option<usize>,
    /// How many parameters have taken their values.
    filled: usize,
}

struct Case<'a> {
    attribute: &'a Attribute,
    arguments: Vec<Listed>,
}

impl<'a> Cases<'a> {
    pub(super) fn parse(function: &'a Function) -> Result<Self> {
        let attributes = function.with_role(Role::Case);
        if let Some(last) = attributes.last() {
            values::check_count(COLUMN, attributes.len() as u128, last)?;
            check_nothing_is_for_one_case(function)?;
        }
        Ok(Self {
            cases: attributes
                .into_iter()
                .map(Case::parse)
                .collect::<Result<_>>()?,
            column: None,
            filled: 0,
        })
    }

    /// Moves on to the next `#[case]` parameter. One that has a mistake of its own counts too.
    pub(super) fn advance(&mut self) {
        self.filled += 1;
    }

    /// The source of the current parameter, which has the `marker` `#[case]`.
    pub(super) fn source(
        &mut self,
        input: &Input,
        marker: &Attribute,
        parameters: &mut Parameters,
    ) -> Result<Source> {
        if self.cases.is_empty() || !marker.is_bare() {
            let message = format!(
                "`#[case]` stands alone on `{}`, and takes its values from cases on the function; write each below `#[locating_tests]`, as in `#[case::empty(\"\", 0)]`",
                input.name
            );
            return Err(Error::new_spanned(marker, message));
        }
        let column = match self.column {
            Some(column) => column,
            None => parameters.add(self.column()?),
        };
        self.column = Some(column);
        // A case that is too short is reported by `check`.
        let argument = |case: &Case<'_>| case.arguments.get(self.filled - 1).cloned();
        let values = self.cases.iter().filter_map(argument).collect();
        Ok(Source::Listed { column, values })
    }

    /// Checks that each case has a value for each `#[case]` parameter.
    pub(super) fn check(&self) -> Result<()> {
        let Some(case) = self
            .cases
            .iter()
            .find(|it| it.arguments.len() != self.filled)
        else {
            return Ok(());
        };
        let message = match (case.arguments.len(), self.filled) {
            (_, 0) => "no parameter takes this case's values; put `#[case]` on each that does, as in `#[case] input: &str`".to_owned(),
            (given, wanted) => format!(
                "this case must have one value for each `#[case]` parameter, which makes {wanted}, but it has {given}"
            ),
        };
        Err(Error::new_spanned(case.attribute, message))
    }

    fn column(&self) -> Result<Column> {
        let listed: Vec<TokenStream> = self.cases.iter().map(Case::name).collect();
        let labels: Vec<String> = self.cases.iter().map(Case::label).collect();
        if let Some(repeat) = values::first_repeat(&listed) {
            let message = format!(
                "there are two cases `{}`; remove one, or give each a name of its own, as in `#[case::name(…)]`",
                labels[repeat]
            );
            return Err(Error::new_spanned(self.cases[repeat].attribute, message));
        }
        Ok(Column {
            name: COLUMN.to_owned(),
            labels,
            listed,
            ..Column::default()
        })
    }
}

impl<'a> Case<'a> {
    fn parse(attribute: &'a Attribute) -> Result<Self> {
        let mut arguments = Vec::new();
        for entry in entries::<Expr>(attribute.arguments()) {
            let argument = values::parse(entry, attribute)?;
            values::check_attributes(&argument, COLUMN).map_err(|_| {
                let message = "the values of a case can carry only lint levels; to make a case conditional, write `#[cfg_attr(unix, case::name(…))]`";
                Error::new_spanned(attribute, message)
            })?;
            arguments.push(argument);
        }
        if arguments.is_empty() {
            let message = "a case needs its values, as in `#[case::empty(\"\", 0)]`";
            return Err(Error::new_spanned(attribute, message));
        }
        Ok(Self {
            attribute,
            arguments,
        })
    }

    /// What `exclude` knows it by: its name, or else its values.
    fn name(&self) -> TokenStream {
        let values = self.arguments.iter().map(|argument| &argument.tokens);
        match (&self.attribute.segments()[..], &self.arguments[..]) {
            ([_, name], _) => name.parse().unwrap_or_default(),
            (_, [only]) => only.tokens.clone(),
            _ => quote!((#(#values),*)),
        }
    }

    fn label(&self) -> String {
        if let [_, name] = &self.attribute.segments()[..] {
            return name.trim_start_matches("r#").to_owned();
        }
        let labels: Vec<String> = self
            .arguments
            .iter()
            .map(|it| label::of(&it.tokens))
            .collect();
        match &labels[..] {
            [only] => only.clone(),
            all => format!("({})", all.join(", ")),
        }
    }
}

/// rstest applies an attribute to the case below it alone. We would apply it to every row.
fn check_nothing_is_for_one_case(function: &Function) -> Result<()> {
    let attributes = &function.attributes;
    let is_case = |attribute: &Attribute| Role::of(attribute) == Role::Case;
    let first = attributes.iter().position(is_case).unwrap_or(0);
    let last = attributes.iter().rposition(is_case).unwrap_or(0);
    for (at, attribute) in attributes[..last].iter().enumerate() {
        let is_for_one = match Role::of(attribute) {
            Role::Ignore | Role::ShouldPanic => true,
            Role::Case | Role::Lint | Role::Body => false,
            // Above the first case is also where a macro for the whole test belongs.
            _ => at > first,
        };
        if is_for_one {
            let message = format!(
                "`#[{}]` cannot apply to a single case; give that case a test of its own, or move this below the last case to apply it to all",
                attribute.name()
            );
            return Err(Error::new_spanned(attribute, message));
        }
    }
    Ok(())
}
