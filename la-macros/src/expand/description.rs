//! The suite's description, which the test binary carries for the recorder and for `cargo locate`.

use std::fmt::Display;

use la_runtime::Condition;
use proc_macro2::TokenStream;
use quote::quote;

use super::{Expansion, fingerprint, number};
use crate::parse::{Role, Strength};
use crate::validate::Expect;
use crate::{call_site, label};

impl Expansion<'_> {
    /// A call of the recorder's `suite!`. `names` are those of the rows.
    pub(super) fn description(&self, private: &TokenStream, names: &[String]) -> TokenStream {
        let (function, suite) = (self.function, &self.suite);
        let place = call_site::place(function.name().span());
        let (file, line) = place.map(|it| (it.file(), it.line())).unwrap_or_default();
        let (file, line) = (label::printable(&file), number(line));
        let source = fingerprint::of(function);
        let (strength, ignored) = (number(suite.strength), function.has(Role::Ignore));
        let expect = match &self.harness.expect {
            Expect::Return => quote!(Return),
            Expect::Panic => quote!(Panic),
            Expect::PanicWith(text) => quote!(PanicWith(#text)),
        };
        let parameters = suite.model.parameters().iter().map(|parameter| {
            let (name, labels) = (parameter.name(), parameter.labels());
            quote!(#name [#(#labels)*])
        });
        let exclusions = suite.model.exclusions().iter().map(terms);
        let lines = self.optional_lines();
        let rows = suite.array.rows().map(joined);
        quote! {
            #private::suite! {
                file: #file, line: #line, source: #source,
                strength: #strength, ignored: #ignored, expect: #private::Expect::#expect,
                parameters: [#(#parameters)*], exclusions: [#([#exclusions])*], lines: [#lines],
                rows: [#(#names #rows)*],
            }
        }
    }

    fn optional_lines(&self) -> TokenStream {
        let mut lines = TokenStream::new();
        for include in self.suite.model.includes() {
            let terms = terms(include);
            lines.extend(quote!("include" [#terms]));
        }
        for cover in self.suite.model.covers() {
            let (strength, columns) = (number(cover.strength()), joined(cover.columns()));
            lines.extend(quote!("cover" [#strength #columns]));
        }
        for (index, known) in self.suite.model.known().iter().enumerate() {
            let how_often = if known.is_strict() {
                "always"
            } else {
                "sometimes"
            };
            let says = known.message_part().unwrap_or_default();
            let fields = [known.reason(), known.rule(), how_often, says].map(escaped);
            lines.extend(quote!("known" [#(#fields)*]));
            for condition in known.conditions() {
                let (index, terms) = (number(index), terms(condition));
                lines.extend(quote!("known-when" [#index #terms]));
            }
        }
        if self.arguments.strength == Strength::All {
            lines.extend(quote!("every-combination"["true"]));
        }
        if self.arguments.rows_only {
            lines.extend(quote!("rows-only"["true"]));
        }
        for field in &self.parameters.defaults {
            lines.extend(quote!("default" [#field]));
        }
        lines
    }
}

/// `text` as one field of a line, in the recorder's escapes.
fn escaped(text: &str) -> String {
    text.replace('\u{10}', "\u{10}e")
        .replace('\t', "\u{10}t")
        .replace('\n', "\u{10}n")
        .replace('\r', "\u{10}r")
}

/// Such as `"0=1" "2=0,1"`.
fn terms(condition: &Condition) -> TokenStream {
    let terms = condition.terms().iter();
    let terms = terms.map(|(column, values)| format!("{column}={}", joined(values)));
    quote!(#(#terms)*)
}

fn joined(values: &[impl Display]) -> String {
    let texts: Vec<String> = values.iter().map(ToString::to_string).collect();
    texts.join(",")
}
