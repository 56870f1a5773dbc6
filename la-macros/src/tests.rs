//! A snapshot of what each function in `tests/expansions/suites.rs` expands to.

use std::path::Path;

use la_resolve::{CallSite, Position};
use quote::ToTokens;
use syn::Item;

const SUITES: &str = include_str!("../tests/expansions/suites.rs");

#[test]
fn each_form_expands_as_before() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let path = package.join("tests/expansions/suites.rs");
    for item in syn::parse_file(SUITES).unwrap().items {
        let Item::Fn(mut function) = item else {
            continue;
        };
        let name = function.sig.ident.to_string();
        let ours = function.attrs.remove(0);
        let arguments = ours.meta.require_list().map(|list| list.tokens.clone());
        let declaration = format!("fn {name}");
        let line = SUITES.lines().position(|it| it.contains(&declaration));
        let position = Position {
            file: path.clone(),
            line: line.unwrap() + 1,
            column: 1,
        };
        let expansion = crate::expand(
            arguments.unwrap_or_default(),
            function.to_token_stream(),
            |_| Some(CallSite::new(position, Vec::new())),
        );
        let absolute = format!("{:?}", path.canonicalize().unwrap());
        let expansion = expansion.to_string().replace(&absolute, "\"suites.rs\"");
        let expansion = prettyplease::unparse(&syn::parse_file(&expansion).unwrap());
        insta::with_settings!({
            snapshot_path => "../tests/expansions",
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, { insta::assert_snapshot!(name, expansion) });
    }
}
