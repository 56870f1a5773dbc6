//! Goes through the function's parameters, and tells by its attributes what each one is.

use std::collections::HashSet;

use la_resolve::{Facts, Resolver, Stop};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Attribute, Error, Expr, PatType, Result};

use super::cases::Cases;
use super::fields::Splitter;
use super::vary::{self, Varied};
use super::{
    Input, Parameters, Source, each, fields, files, generics, other_macros, unlisted, values,
};
use crate::cfg::{Configuration, Questions};
use crate::error;
use crate::parse::{AttributeExt, Function, ParameterExt, Role, entries, identifiers, mentions};

/// The attributes that say where a parameter gets its value.
const SOURCES: [&str; 7] = [
    "values", "vary", "each", "files", "case", "given", "injected",
];

/// How far [`list`] came.
pub(crate) enum Listing {
    Done(Parameters),
    /// The compiler must first say which of these predicates hold.
    Needs(Questions),
}

/// Without a `resolver`, whatever must be read from source is left [`Source::Unread`].
pub(crate) fn list(
    function: &Function,
    facts: &Facts,
    resolver: Option<&mut Resolver<'_>>,
) -> Result<Listing> {
    other_macros::check_function(function)?;
    let mut lister = Lister {
        function,
        configuration: Configuration::new(facts),
        resolver,
        cases: Cases::parse(function)?,
        parameters: Parameters::default(),
    };
    let generics = generics::list(function, &mut lister.configuration, &mut lister.parameters);
    let declared = names_of(function).into_iter().zip(function.parameters());
    let added = error::all(declared.map(|(name, parameter)| lister.add(name, parameter)));
    // An answer may clear an error, as when it brings a `cfg_attr(…, values(…))` into force.
    if !lister.configuration.questions.is_empty() {
        return Ok(Listing::Needs(lister.configuration.questions));
    }
    // Cases that fill no parameter explain why other parameters have no values.
    lister.cases.check()?;
    generics?;
    added?;
    Ok(Listing::Done(lister.parameters))
}

/// The name of each parameter: its identifier, or else its position, unless a pattern uses that.
fn names_of(function: &Function) -> Vec<String> {
    let words = function.parameters().flat_map(|it| identifiers(&it.pat));
    let taken: HashSet<String> = words.map(|word| word.unraw().to_string()).collect();
    let name = |(parameter, number): (&PatType, usize)| {
        let mut position = format!("p{number}");
        while taken.contains(&position) {
            position.push('_');
        }
        parameter
            .identifier()
            .map_or(position, |it| it.unraw().to_string())
    };
    function.parameters().zip(1..).map(name).collect()
}

struct Lister<'a, 'r> {
    function: &'a Function,
    configuration: Configuration<'a>,
    resolver: Option<&'a mut Resolver<'r>>,
    cases: Cases<'a>,
    parameters: Parameters,
}

impl Lister<'_, '_> {
    fn add(&mut self, name: String, declared: &PatType) -> Result<()> {
        let Some(attributes) = self.configuration.apply(&declared.attrs)? else {
            self.parameters.removed.push(name);
            return Ok(());
        };
        let mut parameter = declared.clone();
        parameter.attrs.clear();
        let (mut ours, mut others) = (Vec::new(), Vec::new());
        for attribute in attributes {
            match Role::of(&attribute) {
                _ if SOURCES.iter().any(|name| attribute.is(name)) => ours.push(attribute),
                Role::Lint | Role::Body => parameter.attrs.push(attribute),
                _ => others.push(attribute),
            }
        }
        if ours.iter().any(|attribute| attribute.is("case")) {
            self.cases.advance();
        }
        // rstest passes over one leading `_`.
        let fixture = name.strip_prefix('_').unwrap_or(&name);
        let resolver = self.resolver.as_mut().filter(|_| ours.is_empty());
        let mut input = Input {
            names_a_fixture: resolver.is_some_and(|resolver| resolver.is_fixture(fixture)),
            name,
            is_generic: mentions(&parameter.ty, "impl")
                || self.function.is_generic_over(&parameter.ty),
            parameter,
            source: Source::Unread(None),
        };
        input.source = match (&ours[..], others.first()) {
            ([_, ..], _) if ours.iter().all(|it| it.is("files")) => {
                files::source(&input, &ours, &others, &mut self.parameters)?
            }
            ([first, second, ..], _) => return Err(two_sources(&input.name, first, second)),
            ([only], _) if only.is("injected") => self.injected(&input, only, others)?,
            (_, Some(other)) => return Err(other_macros::on_parameter(other, &input.parameter)),
            ([only], None) => self.attributed(&input, only)?,
            ([], None) => self.typed(&input, &[])?,
        };
        self.parameters.inputs.push(input);
        Ok(())
    }

    fn attributed(&mut self, input: &Input, attribute: &Attribute) -> Result<Source> {
        let (configuration, parameters) = (&mut self.configuration, &mut self.parameters);
        match attribute.name().as_str() {
            "values" => values::source(
                input,
                attribute,
                attribute.arguments(),
                configuration,
                parameters,
            ),
            "vary" => self.typed(input, &vary::parse(attribute, &input.name)?),
            "case" => self.cases.source(input, attribute, parameters),
            "each" => {
                let resolver = self.resolver.as_deref_mut();
                each::source(input, attribute, resolver, configuration, parameters)
            }
            _ => given(attribute),
        }
    }

    fn injected(
        &self,
        input: &Input,
        marker: &Attribute,
        others: Vec<Attribute>,
    ) -> Result<Source> {
        let (name, ty) = (&input.name, &input.parameter.ty);
        if !marker.is_bare() {
            let message =
                "`#[injected]` takes no arguments; to compute the value here, write `#[given(…)]`";
            return Err(Error::new_spanned(marker, message));
        }
        let macros = [Role::Rstest, Role::Runtime, Role::ScopedTest, Role::Other];
        if !macros.iter().any(|&role| self.function.has(role)) {
            let message = format!(
                "no macro is there to inject `{name}`; put one such as `#[rstest]` or `#[sqlx::test]` below `#[locating_tests]`, or compute the value with `#[given(…)]`"
            );
            return Err(Error::new_spanned(marker, message));
        }
        if self.function.is_generic_over(ty) {
            let message = format!(
                "`{name}` is injected, so its type cannot use the function's generic parameters; name the type, or write `impl Trait`"
            );
            return Err(Error::new_spanned(ty, message));
        }
        Ok(Source::Injected(others))
    }

    fn typed(&mut self, input: &Input, varied: &[Varied<'_>]) -> Result<Source> {
        other_macros::check_not_a_fixture(self.function, input)?;
        if input.is_generic {
            return Err(unlisted::error(
                self.function,
                input,
                "its type is generic",
                &[],
            ));
        }
        let referent = input.parameter.local_reference().map(|it| &it.elem);
        let ty = referent.unwrap_or(&input.parameter.ty);
        let ty = ty.to_token_stream().to_string();
        let resolver = self.resolver.as_deref_mut();
        let finite = match resolver.map(|it| fields::read(it, &input.name, &ty, varied)) {
            Some(Ok(finite)) => finite,
            Some(Err(Stop::Needs(predicates))) => {
                self.configuration.ask(predicates);
                return Ok(Source::Unread(None));
            }
            Some(Err(Stop::Unreadable(cause))) => {
                return Err(unlisted::unreadable(self.function, input, &cause));
            }
            None if ty == "bool" => la_resolve::Finite::Bool,
            None => return Ok(Source::Unread(None)),
        };
        let splitter = Splitter {
            function: self.function,
            input,
            varied,
            configuration: &mut self.configuration,
            parameters: &mut self.parameters,
        };
        splitter.source(&finite)
    }
}

fn given(attribute: &Attribute) -> Result<Source> {
    match &entries::<Expr>(attribute.arguments())[..] {
        [expression] => Ok(Source::Given(expression.clone())),
        _ => Err(Error::new_spanned(
            attribute,
            "`#[given]` takes one expression, as in `#[given(Store::open(kind))]`; to combine several values, write `#[values(…)]`",
        )),
    }
}

fn two_sources(name: &str, first: &Attribute, second: &Attribute) -> Error {
    let message = match (first.name().as_str(), second.name().as_str()) {
        ("values", "values") => {
            format!("`{name}` has a second `#[values]`; put all of its values in one")
        }
        (first, second) => {
            format!("`{name}` gets its value from both `#[{first}]` and `#[{second}]`; remove one")
        }
    };
    Error::new_spanned(second, message)
}
