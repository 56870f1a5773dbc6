//! `known("reason", sometimes, says("text"), os = Mac)`.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::{Error, Ident, LitStr, Meta, MetaList, Result, parse2};

use super::list::entries;
use super::rule::{Rule, Term};

/// One `known(…)`.
pub(crate) struct Known {
    pub(crate) reason: String,
    pub(crate) sometimes: bool,
    pub(crate) says: Option<String>,
    /// With no terms, it matches every combination.
    pub(crate) rule: Rule,
}

impl Known {
    /// `input` starts with `keyword`.
    pub(super) fn parse(keyword: &Ident, input: ParseStream<'_>) -> Result<Self> {
        let help = "`known` takes a reason first, such as a link to the bug's report, as in `known(\"parser#12\", os = Mac, tls = true)`";
        let list = input.parse::<MetaList>();
        let list = list.map_err(|_| Error::new(keyword.span(), help))?;
        let mut parts = entries::<Term>(list.tokens.clone()).into_iter();
        let reason = parts.next().and_then(text);
        let reason = reason.filter(|reason| !reason.trim().is_empty());
        let mut known = Self {
            reason: reason.ok_or_else(|| Error::new_spanned(&list, help))?,
            sometimes: false,
            says: None,
            rule: Rule::empty(keyword, list.to_token_stream()),
        };
        for part in parts {
            match parse2(part.clone()) {
                Ok(Meta::Path(word)) if word.is_ident("sometimes") => known.sometimes = true,
                Ok(Meta::List(call)) if call.path.is_ident("says") => known.add_message(&call)?,
                _ => known.rule.add(part)?,
            }
        }
        Ok(known)
    }

    fn add_message(&mut self, call: &MetaList) -> Result<()> {
        if self.says.is_some() {
            let message = "`says` is given twice; write one `known` for each message";
            return Err(Error::new_spanned(call, message));
        }
        let help = "`says` takes some of the failure's message, as in `says(\"overflow\")`";
        let part = text(call.tokens.clone()).filter(|part| !part.is_empty());
        self.says = Some(part.ok_or_else(|| Error::new_spanned(call, help))?);
        Ok(())
    }
}

fn text(tokens: TokenStream) -> Option<String> {
    parse2::<LitStr>(tokens).ok().map(|text| text.value())
}
