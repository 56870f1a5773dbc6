//! Has the compiler check the variants that were read against the real type.
//!
//! Building each value refuses a variant that does not exist, and passing it to the body refuses a
//! namesake. What remains is a variant that was not read, which an exhaustive `match` refuses.

use la_resolve::{Enum, Fields, Finite};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;

use super::tokens::{identifier, local, located, member, spelled};

/// An expression with the same value as `choice`, which compiles only if `finite` is complete.
pub(super) fn checked(
    krate: &TokenStream,
    finite: &Finite,
    choice: TokenStream,
    span: Span,
) -> TokenStream {
    if matches!(finite, Finite::Bool) {
        return choice;
    }
    let checker = Checker { krate, span };
    let local = checker.local(0);
    let check = checker.value(finite, &quote_spanned!(span=> &#local));
    quote_spanned!(span=> {
        let #local = #choice;
        #check
        #local
    })
}

struct Checker<'a> {
    krate: &'a TokenStream,
    span: Span,
}

impl Checker<'_> {
    fn local(&self, index: usize) -> Ident {
        local(&format!("__field_{index}"), self.span)
    }

    /// Statements that match on each enum within `reference`.
    fn value(&self, finite: &Finite, reference: &TokenStream) -> TokenStream {
        match finite {
            Finite::Bool | Finite::Flags(_) => TokenStream::new(),
            Finite::Array(element, _) => {
                let (locals, checks) = self.fields(&[element]);
                quote_spanned!(self.span=> for #(#locals)* in #reference { #checks })
            }
            Finite::Option(inner) => {
                let (locals, checks) = self.fields(&[inner]);
                quote_spanned!(self.span=> if let ::core::option::Option::Some(#(#locals)*) = #reference { #checks })
            }
            Finite::Tuple(_) => {
                let (locals, checks) = self.fields(&finite.parts());
                quote_spanned!(self.span=> { let (#(#locals,)*) = #reference; #checks })
            }
            Finite::Struct(definition) => {
                let path = spelled(&definition.path.spelled(), self.span);
                let names = definition
                    .fields
                    .iter()
                    .map(|field| member(&field.name, self.span));
                let (locals, checks) = self.fields(&finite.parts());
                quote_spanned!(self.span=> { let #path { #(#names: #locals),* } = #reference; #checks })
            }
            Finite::Enum(found) => self.variants(found, reference),
        }
    }

    fn variants(&self, found: &Enum, reference: &TokenStream) -> TokenStream {
        let krate = located(self.krate, self.span);
        let path = spelled(&found.path.spelled(), self.span);
        // The compiler's error quotes this wrapper, and so tells the user what went wrong.
        let wrapper = quote_spanned!(self.span=> #krate::__private::UnreadVariant);
        if found.variants.is_empty() && found.hidden.is_empty() && !found.open {
            return quote_spanned!(self.span=> let _ = || match *#reference {};);
        }
        let arms = found.variants.iter().map(|variant| {
            let (locals, checks) = self.fields(&variant.fields.types());
            let fields = match &variant.fields {
                Fields::Unit => TokenStream::new(),
                Fields::Tuple(_) => quote_spanned!(self.span=> (#(#locals),*)),
                Fields::Named(fields) => {
                    let names = fields.iter().map(|(name, _)| identifier(name, self.span));
                    quote_spanned!(self.span=> { #(#names: #locals),* })
                }
            };
            let name = identifier(&variant.name, self.span);
            quote_spanned!(self.span=> #wrapper(#path::#name #fields) => { #checks })
        });
        let hidden = found.hidden.iter().map(|name| identifier(name, self.span));
        let unknown = found.open.then(|| quote_spanned!(self.span=> _ => {}));
        quote_spanned!(self.span=> match #wrapper(#reference) { #(#arms)* #(#wrapper(#path::#hidden { .. }) => {})* #unknown })
    }

    /// A name for each field, and the statements that check what it is bound to.
    fn fields(&self, types: &[&Finite]) -> (Vec<Ident>, TokenStream) {
        let (mut locals, mut checks) = (Vec::new(), TokenStream::new());
        for ty in types {
            let local = self.local(locals.len());
            checks.extend(self.value(ty, &quote_spanned!(self.span=> #local)));
            locals.push(local);
        }
        (locals, checks)
    }
}
