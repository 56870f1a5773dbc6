//! Finds out which `cfg` predicates hold, by asking the compiler.
//!
//! A macro cannot see the configuration, but the compiler expands every `cfg_attr` on an item before
//! it calls the item's macros. So we emit the function again under our own attribute, with an
//! [`ASKED`] marker for each predicate and a [`HOLDS`] marker inside a `cfg_attr` on it. One round
//! answers any number of predicates, and no predicate is asked twice.

use la_resolve::Facts;
use la_resolve::lean::IntoVec;
use proc_macro2::TokenStream;

use crate::error::{Error, Result};
use crate::label;
use crate::parse::{Attribute, Entries, entries};

/// The attribute that says a predicate was asked.
pub(crate) const ASKED: &str = "__locating_tests_asked";

/// The attribute that says a predicate is true.
pub(crate) const HOLDS: &str = "__locating_tests_holds";

/// Predicates to ask about, each after its text.
pub(crate) type Questions = Vec<(String, TokenStream)>;

/// A predicate's text as a marker holds it. In hexadecimal, it needs no escapes to be read back.
pub(crate) fn encode(text: &str) -> String {
    let mut digits = String::new();
    for byte in text.bytes() {
        digits += &format!("{byte:02x}");
    }
    digits
}

fn decode(digits: &str) -> Option<String> {
    let mut bytes = Vec::new();
    for at in (0..digits.len()).step_by(2) {
        bytes.push(u8::from_str_radix(digits.get(at..at + 2)?, 16).ok()?);
    }
    String::from_utf8(bytes).ok()
}

/// Removes the markers from a function's attributes, and returns what they say.
pub(crate) fn take_facts(attributes: &mut Vec<Attribute>) -> Facts {
    // Everything that we emit is under `cfg(test)`.
    let mut facts = Facts::default();
    facts.set("test", true);
    attributes.retain(|attribute| {
        let holds = attribute.is(HOLDS);
        if (holds || attribute.is(ASKED))
            && let Some(literal) = attribute.value()
            && let Some(predicate) = decode(literal.to_string().trim_matches('"'))
        {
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
            let parts = entries(
                attribute.arguments().unwrap_or_default(),
                Entries::Parameters,
            );
            let Some((predicate, guarded)) = parts.split_first() else {
                let message = "expected a condition, as in `#[cfg(unix)]`";
                return Err(Error::spanning(attribute, message));
            };
            let holds = self.holds(predicate);
            if attribute.is("cfg") {
                is_present &= holds;
            } else if holds {
                let expand = |contents: &TokenStream| attribute.with_contents(contents.clone());
                match self.apply(&guarded.iter().map(expand).into_vec())? {
                    Some(guarded) => remaining.extend_from_slice(&guarded),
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
