//! The test that notices when `#[files]` would now find other files.

use la_files::Search;
use proc_macro2::TokenStream;
use quote::quote;

use super::Expansion;
use crate::parameters::Files;
use crate::parse::Role;

impl Expansion<'_> {
    pub(super) fn test_of_files(&self, private: &TokenStream) -> Option<TokenStream> {
        let searches = &self.parameters.files;
        let checks = searches.iter().map(|files| check(private, files));
        // It must run whenever the rows do.
        let ignore = self.function.with_role(Role::Ignore);
        (!searches.is_empty()).then(|| {
            quote! {
                #(#ignore)*
                #[::core::prelude::v1::test]
                fn files_are_as_built() { #(#checks)* }
            }
        })
    }
}

fn check(private: &TokenStream, files: &Files) -> TokenStream {
    let Search {
        package,
        base,
        patterns,
        excluded,
        dot_files,
        folders,
    } = &files.search;
    let (paths, variables) = (&files.paths, &files.variables);
    let owned = quote!(::core::convert::From::from);
    quote! {
        // Cargo rebuilds when a variable that the compiler has read changes.
        #(let _ = ::core::option_env!(#variables);)*
        #private::Search {
            package: #owned(#package),
            base: #owned(#base),
            patterns: #owned([#(#owned(#patterns)),*]),
            excluded: #owned([#(#owned(#excluded)),*]),
            dot_files: #dot_files,
            folders: #folders,
        }
        .assert_finds(&[#(#paths),*], ::core::file!());
    }
}
