//! Compares our parsers with syn, on every function and list of expressions in real source.

use std::path::{Path, PathBuf};
use std::{env, fs};

use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{Expr, FnArg, GenericParam};

use super::{Entries, Function, entries};

#[test]
fn this_workspace_is_read_as_syn_reads_it() {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let comparison =
        compare(&["la-runtime/src", "la-resolve/src", "tests"].map(|it| workspace.join(it)));
    assert!(comparison.functions > 500 && comparison.expressions > 2_000);
}

/// `RUST_SOURCES` may name other folders, such as that of the standard library.
#[test]
#[ignore = "takes minutes"]
fn every_downloaded_crate_is_read_as_syn_reads_it() {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.unwrap_or_else(|| env::home_dir().unwrap().join(".cargo"));
    let folders = env::var_os("RUST_SOURCES").unwrap_or(home.join("registry/src").into());
    let comparison = compare(&Vec::from_iter(env::split_paths(&folders)));
    println!("{comparison:?}");
    assert!(comparison.functions > 0);
}

fn compare(folders: &[PathBuf]) -> Comparison {
    let mut comparison = Comparison::default();
    let mut pending = folders.to_vec();
    while let Some(path) = pending.pop() {
        pending.extend(
            fs::read_dir(&path)
                .into_iter()
                .flatten()
                .map(|it| it.unwrap().path()),
        );
        // Larger files are generated tables.
        if path.extension().is_some_and(|extension| extension == "rs")
            && let Ok(text) = fs::read_to_string(&path)
            && text.len() < 200_000
            && let Ok(file) = syn::parse_file(&text)
        {
            comparison.lines += text.lines().count();
            comparison.visit_file(&file);
        }
    }
    assert_eq!(comparison.differences, [""; 0]);
    comparison
}

#[derive(Debug, Default)]
struct Comparison {
    lines: usize,
    functions: usize,
    expressions: usize,
    differences: Vec<String>,
}

/// Without spaces, which differ with the way that tokens were put together.
fn text(tokens: &dyn ToTokens) -> String {
    tokens.to_token_stream().to_string().replace(' ', "")
}

impl Comparison {
    fn function(
        &mut self,
        attributes: &[syn::Attribute],
        visibility: &syn::Visibility,
        theirs: &syn::Signature,
    ) {
        let is_outer = |it: &&syn::Attribute| matches!(it.style, syn::AttrStyle::Outer);
        let attributes: Vec<&syn::Attribute> = attributes.iter().filter(is_outer).collect();
        let item = quote!(#(#attributes)* #visibility #theirs {});
        let ours = Function::parse(item.clone()).ok().map(|it| describe(&it));
        self.functions += 1;
        if theirs.variadic.is_none() && ours != Some(describe_syn(&attributes, theirs)) {
            self.differences.push(item.to_string());
        }
    }
}

fn describe(function: &Function) -> Vec<String> {
    let signature = &function.signature;
    let mut parts: Vec<String> = function
        .attributes
        .iter()
        .map(|it| it.path.join("::"))
        .collect();
    parts.extend(signature.generics.lifetimes.iter().cloned());
    parts.extend(signature.generics.types_and_constants.iter().cloned());
    let has_self = signature.receiver().is_some();
    for parameter in &signature.parameters[usize::from(has_self)..] {
        let attributes = &parameter.attributes;
        parts.extend([
            text(&quote!(#(#attributes)*)),
            text(&parameter.pattern),
            text(&parameter.ty),
        ]);
    }
    parts.extend([
        text(&signature.name),
        text(&signature.output),
        text(&signature.where_clause),
    ]);
    parts.push(signature.is_async().to_string());
    parts
}

fn describe_syn(attributes: &[&syn::Attribute], signature: &syn::Signature) -> Vec<String> {
    let path = |attribute: &&syn::Attribute| text(&attribute.path().segments);
    let mut parts: Vec<String> = attributes.iter().map(path).collect();
    parts.extend(
        signature
            .generics
            .lifetimes()
            .map(|it| text(&it.lifetime.ident)),
    );
    for generic in &signature.generics.params {
        match generic {
            GenericParam::Type(generic) => parts.push(text(&generic.ident)),
            GenericParam::Const(generic) => parts.push(text(&generic.ident)),
            GenericParam::Lifetime(_) => {}
        }
    }
    for parameter in &signature.inputs {
        if let FnArg::Typed(parameter) = parameter {
            let attributes = &parameter.attrs;
            parts.extend([
                text(&quote!(#(#attributes)*)),
                text(&parameter.pat),
                text(&parameter.ty),
            ]);
        }
    }
    parts.extend([
        text(&signature.ident),
        text(&signature.output),
        text(&signature.generics.where_clause),
    ]);
    parts.push(signature.asyncness.is_some().to_string());
    parts
}

impl Visit<'_> for Comparison {
    fn visit_item_fn(&mut self, item: &syn::ItemFn) {
        self.function(&item.attrs, &item.vis, &item.sig);
        visit::visit_item_fn(self, item);
    }

    fn visit_impl_item_fn(&mut self, item: &syn::ImplItemFn) {
        self.function(&item.attrs, &item.vis, &item.sig);
        visit::visit_impl_item_fn(self, item);
    }

    /// Any expression could be a listed value. A list of it twice must split in the middle.
    fn visit_expr(&mut self, expression: &Expr) {
        let has_no_operator = matches!(expression, Expr::Lit(_) | Expr::Block(_) | Expr::Paren(_))
            || matches!(expression, Expr::Path(path) if path.path.get_ident().is_some());
        if !has_no_operator {
            let tokens = expression.to_token_stream();
            let parts = entries(quote!(#tokens, #tokens), Entries::Expressions);
            let length = tokens.clone().into_iter().count();
            self.expressions += 1;
            if !matches!(&parts[..], [first, _] if first.clone().into_iter().count() == length) {
                self.differences.push(tokens.to_string());
            }
        }
        visit::visit_expr(self, expression);
    }
}
