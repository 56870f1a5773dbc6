//! Compares our index of items with syn, on the source of this workspace and of its locked dependencies.
//!
//! Each side describes a module as a list of lines, and the lists must be equal.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::visit::Visit;
use toml::de::DeTable;

use crate::syntax::parsed::{ImplHead, Snippet, parse};
use crate::syntax::{Item, ItemKind, Visibility, read_outline};

/// Forms that are rare in real source.
const ODD: &str = r#"
    enum A { X = <u8 as Tr<u8, u8>>::N, Y = 1 << <u8 as Tr<u8, u8>>::N, Z = B as C<D, E>, W = f::<A, B>() }
    enum B<const N: usize = { 1 }, T = fn() -> u8> where [u8; N]: Tr<{ N } , { N } > { X(Map<T, T>) }
    struct C<#[cfg(x)] T>(pub (u8, u8), pub(crate) T) where T: Fn() -> u8;
    type D = m! { a }; fn e() -> m! { a } {} fn f() -> ! {} fn g<'a>() -> impl Tr + use <'a> {}
    impl<T> !Tr for dyn for<'a> Fn(&'a T) {} impl dyn for<'a> Tr<'a> {} impl Tr<{ 1 } > for u8 {}
    const H: [u8; 9] = [a < b, a > b, a? | b || c, a as u8 <= b, a as u8 * 2 < b, a < <B as C<D, E>>::F,
        <<A as B>::C as D<E, F>>::G < 1, &a as &dyn b::C<D, E> as *const F<G, H>, #[cfg(x)] |a, b| a < b,
        move |a: Map<A, B>, b| -> Result<A, B> { a }, || |a, b| a | b, 1. < 2., 'a' < 'b', x.0 << 1, ..];
"#;

#[test]
fn odd_forms_are_read_as_syn_reads_them() {
    assert!(Comparison::default().compare(ODD, Path::new("ODD")));
}

#[test]
fn a_sample_of_real_source_is_read_as_syn_reads_it() {
    compare_files(25);
}

#[test]
#[ignore = "takes minutes"]
fn all_real_source_is_read_as_syn_reads_it() {
    compare_files(1);
}

fn compare_files(step: usize) {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let lock = fs::read_to_string(workspace.join("Cargo.lock")).unwrap();
    let home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.unwrap_or_else(|| std::env::home_dir().unwrap().join(".cargo"));
    let registries = children(&home.join("registry/src"));
    let mut files = Vec::new();
    let lock = DeTable::parse(&lock).unwrap().into_inner();
    for package in lock["package"].get_ref().as_array().unwrap() {
        let text = |key| package.get_ref()[key].get_ref().as_str().unwrap();
        let [name, version] = ["name", "version"].map(text);
        collect(&workspace.join(name), &mut files);
        // These are generated, huge and all alike.
        if !name.starts_with("windows") && name != "linux-raw-sys" {
            for registry in &registries {
                collect(&registry.join(format!("{name}-{version}")), &mut files);
            }
        }
    }
    let mut comparison = Comparison::default();
    for file in files.iter().step_by(step) {
        comparison.compare(&fs::read_to_string(file).unwrap_or_default(), file);
    }
    println!("{comparison:?}");
    assert!(comparison.items > 20 && comparison.lists > 20);
}

fn children(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn collect(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in children(folder) {
        match path.extension() {
            Some(extension) if extension == "rs" => files.push(path),
            _ => collect(&path, files),
        }
    }
}

/// What has been compared so far, and how long each side took to read the files.
#[derive(Debug, Default)]
struct Comparison {
    files: usize,
    bytes: usize,
    items: usize,
    lists: usize,
    our_time: Duration,
    syn_time: Duration,
}

impl Comparison {
    /// False if syn cannot parse `text`.
    fn compare(&mut self, text: &str, path: &Path) -> bool {
        let start = Instant::now();
        let file = syn::parse_file(text).ok();
        let Some(file) = file.filter(|file| file.shebang.is_none()) else {
            return false;
        };
        self.syn_time += start.elapsed();
        let text = text.trim_start_matches('\u{feff}');
        let start = Instant::now();
        read_outline(text, 0..text.len());
        self.our_time += start.elapsed();
        (self.files, self.bytes) = (self.files + 1, self.bytes + text.len());
        self.module(text, 0..text.len(), &file.items, path);
        self.visit_file(&file);
        true
    }

    fn module(&mut self, text: &str, body: Range<usize>, items: &[syn::Item], path: &Path) {
        let outline = read_outline(text, body);
        assert!(!outline.broken, "{}", path.display());
        let outside = || outline.items.iter().filter(|item| !item.in_macro_input);
        let mut ours: Vec<String> = outside().map(|item| our_line(text, item)).collect();
        let mut theirs: Vec<String> = items.iter().flat_map(their_lines).collect();
        // We list a module once for each `#[path]`.
        ours.dedup();
        theirs.dedup();
        self.items += theirs.len();
        // We also read the items inside `cfg_if!`.
        if outside().any(|item| matches!(item.name.as_str(), "cfg_if" | "cfg_select")) {
            let missing = theirs.iter().find(|line| !ours.contains(line));
            return assert_eq!(missing, None, "{}", path.display());
        }
        for index in 0..ours.len().max(theirs.len()) {
            assert_eq!(ours.get(index), theirs.get(index), "{}", path.display());
        }
        let mut bodies: Vec<Range<usize>> = outside()
            .filter_map(|item| match &item.kind {
                ItemKind::Module { body, .. } => body.clone(),
                _ => None,
            })
            .collect();
        bodies.dedup();
        let contents = items.iter().filter_map(|item| match item {
            syn::Item::Mod(module) => module.content.as_ref(),
            _ => None,
        });
        for (body, (_, items)) in bodies.into_iter().zip(contents) {
            self.module(text, body, items, path);
        }
    }

    fn list<'e>(&mut self, entries: impl Iterator<Item = &'e syn::Expr>) {
        let entries: Vec<&syn::Expr> = entries.collect();
        if entries.len() < 2 {
            return;
        }
        let text = quote!([#(#entries),*]).to_string();
        let snippet = Snippet::new(&text).unwrap();
        let elements = snippet.elements(&snippet.parse().unwrap()).unwrap();
        for ((_, ours), theirs) in elements.iter().zip(entries) {
            // Ours has no attributes, and may lack a comma at the end of a line.
            let bare = |text: String| text.replace(',', "");
            assert!(
                !ours.is_empty() && bare(printed(theirs)).ends_with(&bare(squeezed(ours))),
                "{text}"
            );
        }
        self.lists += 1;
    }
}

/// Few constants hold odd expressions, so every list of arguments stands in for an array too.
impl Visit<'_> for Comparison {
    fn visit_expr(&mut self, expression: &syn::Expr) {
        match expression {
            syn::Expr::Array(array) => self.list(array.elems.iter()),
            syn::Expr::Tuple(tuple) => self.list(tuple.elems.iter()),
            syn::Expr::Call(call) => self.list(call.args.iter()),
            syn::Expr::MethodCall(call) => self.list(call.args.iter()),
            _ => {}
        }
        syn::visit::visit_expr(self, expression);
    }
}

/// Tokens without any spacing.
fn printed(tokens: impl ToTokens) -> String {
    squeezed(&tokens.into_token_stream().to_string())
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

/// What a look-up reads of a definition.
fn shape(item: &syn::Item) -> String {
    let types = |fields: &syn::Fields| -> String {
        fields.iter().map(|field| printed(&field.ty)).collect()
    };
    match item {
        syn::Item::Enum(item) => {
            let variant = |it: &syn::Variant| format!("{}({})", it.ident, types(&it.fields));
            item.variants.iter().map(variant).collect()
        }
        syn::Item::Struct(item) => types(&item.fields),
        syn::Item::Type(item) => printed(&item.ty),
        syn::Item::Const(item) => printed(&item.ty),
        syn::Item::Static(item) => printed(&item.ty),
        _ => unreachable!(),
    }
}

fn our_visibility(visibility: &Visibility) -> String {
    match visibility {
        Visibility::Private => String::new(),
        Visibility::Public => "pub".to_owned(),
        Visibility::Within(path) => path.segments.join("::"),
    }
}

fn their_visibility(visibility: &syn::Visibility) -> String {
    match visibility {
        syn::Visibility::Restricted(within) => printed(&within.path),
        other => printed(other),
    }
}

fn our_line(text: &str, item: &Item) -> String {
    let detail = match &item.kind {
        ItemKind::Type { definition, .. } | ItemKind::Constant { definition } => {
            shape(&parse(&text[definition.clone()]).unwrap())
        }
        ItemKind::Impl { head, body } => {
            let head: ImplHead = parse(&text[head.clone()]).unwrap();
            let members = read_outline(text, body.clone()).items.into_iter();
            let constants = members.filter(|item| {
                matches!(item.kind, ItemKind::Constant { .. }) && !item.in_macro_input
            });
            let names: Vec<String> = constants.map(|item| item.name).collect();
            format!(
                "impl {} for {} {names:?}",
                printed(head.of_trait),
                printed(head.ty)
            )
        }
        ItemKind::Import(path) | ItemKind::Glob(path) => {
            format!("use {}", path.segments.join("::"))
        }
        ItemKind::ExternCrate(name) => format!("crate {name}"),
        ItemKind::Module { .. } => "mod".to_owned(),
        ItemKind::OtherType => "other".to_owned(),
        ItemKind::Fixture => "fixture".to_owned(),
        ItemKind::MacroRules { .. } => "rules".to_owned(),
        ItemKind::MacroCall { .. } => "call".to_owned(),
    };
    format!(
        "{} {}: {detail}",
        our_visibility(&item.visibility),
        item.name
    )
}

fn their_lines(whole: &syn::Item) -> Vec<String> {
    let private = &syn::Visibility::Inherited;
    let line = |visibility: &syn::Visibility, name: &syn::Ident, detail: &str| {
        format!(
            "{} {}: {detail}",
            their_visibility(visibility),
            name.unraw()
        )
    };
    let is_fixture = |attribute: &syn::Attribute| {
        let path = printed(attribute.path()).replace(' ', "");
        path == "fixture" || path == "rstest::fixture"
    };
    vec![match whole {
        syn::Item::Fn(item) if item.attrs.iter().any(is_fixture) => {
            line(&item.vis, &item.sig.ident, "fixture")
        }
        syn::Item::Enum(item) => line(&item.vis, &item.ident, &shape(whole)),
        syn::Item::Struct(item) => line(&item.vis, &item.ident, &shape(whole)),
        syn::Item::Type(item) => line(&item.vis, &item.ident, &shape(whole)),
        syn::Item::Const(item) => line(&item.vis, &item.ident, &shape(whole)),
        syn::Item::Static(item) => line(&item.vis, &item.ident, &shape(whole)),
        syn::Item::Trait(item) => line(&item.vis, &item.ident, "other"),
        syn::Item::Union(item) => line(&item.vis, &item.ident, "other"),
        syn::Item::Mod(item) => line(&item.vis, &item.ident, "mod"),
        syn::Item::ExternCrate(item) => {
            let name = item.rename.as_ref().map_or(&item.ident, |(_, name)| name);
            line(&item.vis, name, &format!("crate {}", item.ident))
        }
        syn::Item::Macro(item) => match &item.ident {
            Some(name) => line(private, name, "rules"),
            None => line(
                private,
                &item.mac.path.segments.last().unwrap().ident,
                "call",
            ),
        },
        syn::Item::Impl(item) => {
            let constants = item.items.iter().filter_map(|member| match member {
                syn::ImplItem::Const(constant) => Some(constant.ident.unraw().to_string()),
                _ => None,
            });
            let names: Vec<String> = constants.collect();
            let of_trait = printed(item.trait_.as_ref().map(|(path, _)| path));
            format!(
                " : impl {of_trait} for {} {names:?}",
                printed(&item.self_ty)
            )
        }
        syn::Item::Use(item) => {
            return their_imports(&item.tree, &their_visibility(&item.vis), &[]);
        }
        _ => return Vec::new(),
    }]
}

fn their_imports(tree: &syn::UseTree, visibility: &str, above: &[String]) -> Vec<String> {
    let below = |name: &syn::Ident| match name.unraw().to_string() {
        name if name == "self" && !above.is_empty() => above.to_vec(),
        name => [above, &[name]].concat(),
    };
    let (name, path) = match tree {
        syn::UseTree::Path(path) => {
            return their_imports(&path.tree, visibility, &below(&path.ident));
        }
        syn::UseTree::Group(group) => {
            let trees = group.items.iter();
            return trees
                .flat_map(|tree| their_imports(tree, visibility, above))
                .collect();
        }
        syn::UseTree::Name(name) => (below(&name.ident).pop().unwrap(), below(&name.ident)),
        syn::UseTree::Rename(rename) => (rename.rename.unraw().to_string(), below(&rename.ident)),
        syn::UseTree::Glob(_) => (String::new(), above.to_vec()),
    };
    vec![format!("{visibility} {name}: use {}", path.join("::"))]
}
