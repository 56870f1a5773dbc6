//! The code that builds a parameter whose values come from its type.

use la_resolve::{Finite, Flags, Struct};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};

use super::exhaustive;
use super::tokens::{choose, identifier, listed, local, located, member, spelled, value_number};
use crate::parameters::{Typed, has_deprecated};

/// A statement that gives `variable` the value that the columns pick, or `borrow`s it.
pub(super) fn binding(
    krate: &TokenStream,
    variable: &Ident,
    borrow: Option<TokenStream>,
    typed: &Typed,
    span: Span,
) -> TokenStream {
    let allow = names_deprecated(typed).then(|| quote_spanned!(span=> #[allow(deprecated)]));
    let value = Builder { krate, span }.value(typed);
    quote_spanned!(span=> #allow let #variable = #borrow #value;)
}

fn names_deprecated(typed: &Typed) -> bool {
    match typed {
        Typed::Whole { finite, .. } => has_deprecated(finite),
        Typed::Fields { definition, .. } => has_deprecated(&Finite::Struct(definition.clone())),
        Typed::Elements(elements) => elements.first().is_some_and(names_deprecated),
        Typed::Flags { definition, .. } => definition.deprecated,
        Typed::Listed { .. } => false,
    }
}

struct Builder<'a> {
    krate: &'a TokenStream,
    span: Span,
}

impl Builder<'_> {
    fn value(&self, typed: &Typed) -> TokenStream {
        let span = self.span;
        match typed {
            Typed::Whole {
                column,
                finite,
                variants,
            } => {
                let values = variants
                    .iter()
                    .map(|variant| spelled(&variant.source, span));
                let choice = choose(*column, values.enumerate().collect());
                exhaustive::checked(self.krate, finite, choice, span)
            }
            Typed::Fields {
                definition,
                from_default: true,
                fields,
            } => {
                let built = local("__built", span);
                let assignments = self.assignments(&built.to_token_stream(), definition, fields);
                quote_spanned!(span=> {
                    let mut #built = ::core::default::Default::default();
                    #assignments
                    #built
                })
            }
            // The compiler refuses a literal that lacks a field, so none can have been missed.
            Typed::Fields {
                definition, fields, ..
            } => {
                let path = spelled(&definition.path.spelled(), span);
                let mut initializers = TokenStream::new();
                for (name, field) in fields {
                    let (name, value) = (member(name, span), self.value(field));
                    initializers.extend(quote_spanned!(span=> #name: #value,));
                }
                quote_spanned!(span=> #path { #initializers })
            }
            Typed::Elements(elements) => {
                let elements = elements.iter().map(|element| self.value(element));
                quote_spanned!(span=> [#(#elements),*])
            }
            Typed::Flags {
                definition,
                first_column,
            } => self.flags(definition, *first_column),
            Typed::Listed {
                column,
                values,
                takes_text,
            } => {
                let values = values.iter().map(|it| listed(self.krate, it, *takes_text));
                choose(*column, values.enumerate().collect())
            }
        }
    }

    /// The set of the flags whose columns are true, after a check of what was read.
    fn flags(&self, definition: &Flags, first_column: usize) -> TokenStream {
        let span = self.span;
        let (krate, built) = (located(self.krate, span), local("__built", span));
        let path = spelled(&definition.path.spelled(), span);
        let names: Vec<Ident> = definition
            .flags
            .iter()
            .map(|it| identifier(&it.name, span))
            .collect();
        let all = if definition.open {
            let unions = definition.unions.iter().map(|name| identifier(name, span));
            let named = names.iter().cloned().chain(unions);
            quote_spanned!(span=> #path::empty().bits() #(| #path::#named.bits())*)
        } else {
            quote_spanned!(span=> #path::all().bits())
        };
        let read = definition.flags.iter().zip(&names).map(|(flag, name)| {
            let implied = &flag.implies;
            quote_spanned!(span=> (#path::#name.bits() as _, &[#(#implied),*]))
        });
        let numbers = (first_column..).map(value_number).take(names.len());
        quote_spanned!(span=> {
            const _: () = #krate::__private::check_flags((#all) as _, &[#(#read),*]);
            let mut #built = #path::empty();
            #(if #numbers == 1 { #built.insert(#path::#names); })*
            #built
        })
    }

    /// Statements that set `fields` in the default value at `place`.
    fn assignments(
        &self,
        place: &TokenStream,
        definition: &Struct,
        fields: &[(String, Typed)],
    ) -> TokenStream {
        let span = self.span;
        // This pattern gives the default its type, and refuses a field that was not read.
        let path = spelled(&definition.path.spelled(), span);
        let visible = definition.fields.iter().filter(|field| field.visible);
        let names: Vec<TokenStream> = visible.map(|field| member(&field.name, span)).collect();
        let has_more = definition.open || names.len() < definition.fields.len();
        let rest = has_more.then(|| quote_spanned!(span=> ..));
        let mut statements = quote_spanned!(span=> let #path { #(#names: _,)* #rest } = #place;);
        for (name, field) in fields {
            let name = member(name, span);
            let place = quote_spanned!(span=> #place.#name);
            statements.extend(match field {
                Typed::Fields {
                    definition,
                    from_default: true,
                    fields,
                } => self.assignments(&place, definition, fields),
                _ => {
                    let value = self.value(field);
                    quote_spanned!(span=> #place = #value;)
                }
            });
        }
        statements
    }
}
