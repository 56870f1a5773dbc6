//! Finds out which `cfg` predicates hold, by asking the compiler.
//!
//! A macro cannot see the configuration, but the compiler expands every `cfg_attr` on an item before
//! it calls the item's macros. So we emit the function again under our own attribute, with an
//! [`ASKED`] marker for each predicate and a [`HOLDS`] marker inside a `cfg_attr` on it. One round
//! answers any number of predicates, and no predicate is asked twice.

use la_resolve::Facts;
use proc_macro2::TokenStream;
use syn::parse::Nothing;
use syn::{Attribute, Error, Expr, ExprLit, Lit, Result, parse2};

use crate::label;
use crate::parse::{AttributeExt, entries};

/// The attribute that says a predicate was asked.
pub(crate) const ASKED: &str = "__locating_tests_asked";

/// The attribute that says a predicate is true.
pub(crate) const HOLDS: &str = "__locating_tests_holds";

/// Predicates to ask about, each after its text.
pub(crate) type Questions = Vec<(String, TokenStream)>;

/// Removes the markers from a function's attributes, and returns what they say.
pub(crate) fn take_facts(attributes: &mut Vec<Attribute>) -> Facts {
    // Everything that we emit is under `cfg(test)`.
    let mut facts = Facts::default();
    facts.set("test", true);
    attributes.retain(|attribute| {
        let holds = attribute.is(HOLDS);
        if (holds || attribute.is(ASKED))
            && let Ok(marker) = attribute.meta.require_name_value()
            && let Expr::Lit(ExprLit {
                lit: Lit::Str(predicate),
                ..
            }) = &marker.value
        {
            let predicate = predicate.value();
            facts.set(&predicate, holds || facts.get(&predicate) == Some(true));
            return false;
        }
        true
    });
    facts
}

/// Applies `cfg` and `cfg_attr` where the compiler leaves them to us: on parameters and values.
pub(crate) struct Configuration<'a> {
    facts: &'a Facts,
    pub(crate) questions: Questions,
}

impl<'a> Configuration<'a> {
    pub(crate) fn new(facts: &'a Facts) -> Self {
        Self {
            facts,
            questions: Questions::new(),
        }
    }

    /// The attributes that remain, or `None` if they remove what they stand on. An unknown
    /// predicate joins the questions, and counts as false until it is answered.
    pub(crate) fn apply(&mut self, attributes: &[Attribute]) -> Result<Option<Vec<Attribute>>> {
        let mut remaining = Vec::new();
        let mut is_present = true;
        for attribute in attributes {
            if !attribute.is("cfg") && !attribute.is("cfg_attr") {
                remaining.push(attribute.clone());
                continue;
            }
            let parts = entries::<Nothing>(attribute.arguments());
            let Some((predicate, guarded)) = parts.split_first() else {
                let message = "expected a condition, as in `#[cfg(unix)]`";
                return Err(Error::new_spanned(attribute, message));
            };
            let holds = self.holds(predicate);
            if attribute.is("cfg") {
                is_present &= holds;
            } else if holds {
                let expand = |contents: &TokenStream| {
                    let meta = parse2(contents.clone())?;
                    Ok(Attribute {
                        meta,
                        ..attribute.clone()
                    })
                };
                let guarded: Vec<Attribute> = guarded.iter().map(expand).collect::<Result<_>>()?;
                match self.apply(&guarded)? {
                    Some(guarded) => remaining.extend(guarded),
                    None => is_present = false,
                }
            }
        }
        Ok(is_present.then_some(remaining))
    }

    /// Adds the predicates that the source reader needs to the questions.
    pub(crate) fn ask(&mut self, predicates: Vec<String>) {
        for text in predicates {
            let predicate = text.parse().unwrap_or_default();
            self.questions.push((text, predicate));
        }
    }

    fn holds(&mut self, predicate: &TokenStream) -> bool {
        let text = label::of(predicate);
        self.facts.get(&text).unwrap_or_else(|| {
            self.questions.push((text, predicate.clone()));
            false
        })
    }
}
