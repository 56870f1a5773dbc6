//! `#[files("tests/data/*.csv")]`, and the attributes that go with it in rstest.

use std::collections::BTreeSet;
use std::env;
use std::path::{Path, PathBuf};

use la_files::Search;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use regex_lite::{Captures, Regex};
use syn::spanned::Spanned;
use syn::{Attribute, Error, LitStr, Meta, Result, parse2};

use super::{Column, Input, Listed, Parameters, Source, other_macros, values};
use crate::label;
use crate::parse::{AttributeExt, ParameterExt};

/// The compiler reads each file that Cargo is to watch, so a larger one is not watched.
const MAX_WATCHED_BYTES: u64 = 1 << 20;

/// What was found for one parameter.
pub(crate) struct Files {
    pub(crate) column: usize,
    pub(crate) search: Search,
    /// From the package's folder.
    pub(crate) paths: Vec<String>,
    /// The environment variables that the search was made from.
    pub(crate) variables: Vec<String>,
}

impl Files {
    /// Those whose change or removal should rebuild the suite, which makes its records stale.
    pub(crate) fn watched(&self) -> impl Iterator<Item = PathBuf> {
        let is_small = |path: &PathBuf| {
            let metadata = path.metadata();
            metadata.is_ok_and(|it| it.is_file() && it.len() <= MAX_WATCHED_BYTES)
        };
        let package = Path::new(&self.search.package);
        self.paths
            .iter()
            .map(|it| package.join(it))
            .filter(is_small)
    }
}

/// What the parameter gets of each file.
#[derive(Clone, Copy)]
enum Mode {
    Path,
    Text,
    Bytes,
}

/// `patterns` are the `#[files]` attributes, of which there is at least one.
pub(super) fn source(
    input: &Input,
    patterns: &[Attribute],
    companions: &[Attribute],
    parameters: &mut Parameters,
) -> Result<Source> {
    let first = &patterns[0];
    let package = env::var("CARGO_MANIFEST_DIR").map_err(|_| {
        let message = "`#[files]` starts from the package's folder; build with Cargo, or set `CARGO_MANIFEST_DIR`";
        Error::new_spanned(first, message)
    })?;
    let mut search = Search {
        package,
        ..Search::default()
    };
    let mut variables = Variables {
        may_be_unset: companions.iter().any(|it| it.is("ignore_missing_env_vars")),
        used: Vec::new(),
    };
    let mut mode = Mode::Path;
    for companion in companions {
        match companion.segments().join("::").as_str() {
            "base_dir" => search.base = variables.expand(&text(companion, " = \"tests\"")?)?,
            "exclude" => search
                .excluded
                .push(text(companion, "(\"draft\")")?.value()),
            "include_dot_files" => search.dot_files = true,
            "dirs" => search.folders = true,
            "mode" => mode = Mode::of(companion)?,
            "ignore_missing_env_vars" => {}
            _ => return Err(other_macros::on_parameter(companion, &input.parameter)),
        }
    }

    let mut paths = BTreeSet::new();
    for attribute in patterns {
        let written = text(attribute, "(\"tests/data/*.csv\")")?;
        let pattern = variables.expand(&written)?;
        let found = search.find(&pattern);
        let found = found.map_err(|message| Error::new(written.span(), message))?;
        if found.is_empty() {
            return Err(Error::new(written.span(), no_match(&search, &pattern)));
        }
        paths.extend(found);
        search.patterns.push(pattern);
    }
    values::check_count(&input.name, paths.len() as u128, first)?;

    let value = |path: &String| Listed {
        attributes: Vec::new(),
        tokens: mode.value(&Path::new(&search.package).join(path), input),
    };
    let values = paths.iter().map(value).collect();
    let column = parameters.add(Column {
        name: input.name.clone(),
        labels: paths.iter().map(|path| label::printable(path)).collect(),
        listed: paths.iter().map(ToTokens::to_token_stream).collect(),
        ..Column::default()
    });
    parameters.files.push(Files {
        column,
        search,
        paths: paths.into_iter().collect(),
        variables: variables.used,
    });
    Ok(Source::Listed { column, values })
}

/// The string in `#[name("text")]` or `#[name = "text"]`. `example` is what may follow the name.
fn text(attribute: &Attribute, example: &str) -> Result<LitStr> {
    parse2(argument(attribute)).map_err(|_| {
        let name = attribute.name();
        let message = format!("`#[{name}]` takes one string, as in `#[{name}{example}]`");
        Error::new_spanned(attribute, message)
    })
}

fn argument(attribute: &Attribute) -> TokenStream {
    match &attribute.meta {
        Meta::NameValue(pair) => pair.value.to_token_stream(),
        _ => attribute.arguments(),
    }
}

fn no_match(search: &Search, pattern: &str) -> String {
    let start = match search.base.as_str() {
        "" => "the package's folder".to_owned(),
        base => format!("`{base}`"),
    };
    let advice = if search.excluded.is_empty() {
        "correct the pattern, or add a file"
    } else {
        "correct the pattern, or narrow `#[exclude]`"
    };
    format!("no file matches `{pattern}`, starting from {start}; {advice}")
}

impl Mode {
    fn of(attribute: &Attribute) -> Result<Self> {
        match argument(attribute).to_string().as_str() {
            "path" => Ok(Self::Path),
            "str" => Ok(Self::Text),
            "bytes" => Ok(Self::Bytes),
            _ => {
                let message = "expected `#[mode = path]`, `#[mode = str]` or `#[mode = bytes]`";
                Err(Error::new_spanned(attribute, message))
            }
        }
    }

    /// The expression for the file at `path`.
    fn value(self, path: &Path, input: &Input) -> TokenStream {
        let span = Span::call_site().located_at(input.parameter.ty.span());
        let path = LitStr::new(&path.to_string_lossy(), span);
        match self {
            Self::Text => quote_spanned!(span=> ::core::include_str!(#path)),
            Self::Bytes => quote_spanned!(span=> &::core::include_bytes!(#path)[..]),
            Self::Path if input.parameter.reference().is_some() => {
                quote_spanned!(span=> ::core::convert::AsRef::as_ref(#path))
            }
            // As with any listed string, this is parsed into a `PathBuf` or the like.
            Self::Path => path.into_token_stream(),
        }
    }
}

/// The environment, as patterns use it: `$NAME`, `${NAME}` or `${NAME:-default}`.
struct Variables {
    may_be_unset: bool,
    used: Vec<String>,
}

impl Variables {
    fn expand(&mut self, text: &LitStr) -> Result<String> {
        let variable = Regex::new(r"\$(?:(\w+)|\{(\w+)(?::-([^}]*))?\})").expect("it is valid");
        let (written, mut unset) = (text.value(), None);
        let expanded = variable.replace_all(&written, |found: &Captures<'_>| {
            let name = found.get(1).or(found.get(2)).map_or("", |it| it.as_str());
            self.used.push(name.to_owned());
            let default = || found.get(3).map(|it| it.as_str().to_owned());
            env::var(name).ok().or_else(default).unwrap_or_else(|| {
                unset = Some(name.to_owned());
                String::new()
            })
        });
        match unset {
            Some(name) if !self.may_be_unset => {
                let message = format!(
                    "the environment variable `{name}` is not set; set it, or write `${{{name}:-default}}`"
                );
                Err(Error::new(text.span(), message))
            }
            _ => Ok(expanded.into_owned()),
        }
    }
}
