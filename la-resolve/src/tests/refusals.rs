//! Types that cannot be listed, and source that is broken or extreme.

use super::{Project, Stop, library};

#[test]
fn the_error_names_the_cause_and_the_variants() {
    let project = library(
        "use std::{cmp::Ordering, net::*}; struct Point(u8); enum Text { Plain, Own(String), At { x: &'static str } }
        enum List { End, More(Option<Self>) } type A = B; type B = Option<A>; /*here*/",
    );
    project
        .refuses("Text", "`Text::Own` holds a `String`")
        .refuses("Option<Point>", "`Point.0` holds a `u8`")
        .refuses("Vec < u8 >", "`Vec<u8>` is not an enum")
        .refuses("& mut Text", "`&mut Text` is not an enum")
        .refuses("Ordering", "comes from the crate `std`")
        .refuses("Shutdown", "seems to come from the crate `std`")
        .refuses("<Point as Trait>::Kind", "associated type")
        .refuses("List", "`List` holds itself")
        .refuses("A", "`A` holds itself");
    let Err(Stop::Unreadable(error)) = project.resolve("Text") else {
        panic!()
    };
    assert_eq!(error.variants, ["Plain", "Own(…)", "At { … }"]);
}

#[test]
fn another_crates_non_exhaustive_variant_cannot_be_built() {
    Project::new(
        "it",
        &[
            ("tests/it.rs", "/*here*/"),
            ("src/lib.rs", "pub enum E { A, #[non_exhaustive] B {} }"),
        ],
    )
    .refuses("my_lib::E", "`E::B` is `#[non_exhaustive]`");
}

#[test]
fn a_file_that_does_not_parse_is_named_as_the_cause() {
    for text in [
        "pub enum Mode { A B }",
        "pub enum Mode { A,",
        "fn f() { \npub enum Mode { A }",
        "pub enum { A }",
        "pub type Mode = ;",
    ] {
        Project::new(
            "my_lib",
            &[
                ("src/lib.rs", "mod a; use a::*; /*here*/"),
                ("src/a.rs", text),
            ],
        )
        .refuses("Mode", "syntax error in")
        .finds("bool", "bool");
    }
    library("fn half(x: u8) ->\npub enum Mode { A } /*here*/").finds("Mode", "self::Mode{A}");
}

#[test]
fn extreme_types_are_refused() {
    let doubling = |leaf: &str| {
        let levels: String = (0..50)
            .map(|level| format!("enum E{level} {{ V(E{0}, E{0}) }}", level + 1))
            .collect();
        library(&format!("{levels} enum E50 {{ {leaf} }} /*here*/"))
    };
    doubling("A, B").refuses("E0", "more than 4096 values");
    doubling("A").refuses("E0", "too many nested");
    let nested = format!("{}bool{}", "Option<".repeat(500), ">".repeat(500));
    library("/*here*/").refuses(&nested, "too many nested");
    let chain: String = (0..1000)
        .map(|link| format!("use E{} as E{link};", link + 1))
        .collect();
    library(&format!("{chain} enum E1000 {{ A }} /*here*/")).refuses("E0", "too many nested");
}

#[test]
fn extreme_source_does_not_hide_an_enum_beside_it() {
    let nest = |open: &str, close: &str| open.repeat(2000) + &close.repeat(2000);
    let source = format!(
        "#[path = \"lib.rs\"] mod again; include!(\"lib.rs\"); use {}; #[cfg({})] mod a {{}} {} {} enum Mode {{ A }} /*here*/",
        nest("{", "}"),
        nest("not(", ")"),
        nest("m! {", "}"),
        nest("mod m {", "}"),
    );
    library(&source)
        .finds("Mode", "self::Mode{A}")
        .refuses("again::Mode", "again::Mode");
}

#[test]
fn modules_are_not_followed_in_a_circle_or_without_end() {
    library("#[path = \"lib.rs\"] pub mod again; pub enum Mode { A } /*here*/")
        .refuses("again::Mode", "again::Mode");
    for (depth, is_found) in [(100, true), (200, false)] {
        let (open, close) = ("pub mod m {".repeat(depth), "}".repeat(depth));
        let project = library(&format!("{open} pub enum Mode {{ A }} {close} /*here*/"));
        let found = project.resolve(&format!("{}Mode", "m::".repeat(depth)));
        assert_eq!(found.is_ok(), is_found, "{depth}");
    }
}

#[test]
fn mangled_source_never_panics() {
    const SOURCE: &str = r##"#![cfg(all())] use a::{self as b, c::*}; extern crate self as me;
        pub(in crate) mod a { #[cfg_attr(any(), path = "x\\y.rs")] pub mod c { pub type T<X = bool> = Option<X>; } }
        const S: [&str; 2] = [r#"é"#, "\""]; fn f<'a>(_: char) { '日'; /* /* */ */ }
        cfg_if! { if #[cfg(not(test))] { include!(concat!(env!("A"), "b")); } else { struct U; } }
        enum Mode<'a> { A = 1, #[cfg(test)] B(T, (b::c::T<()>,)), C { x: me::a::c::T } }
        macro_rules! m { ($v:vis $n:ident, ($t:ty)) => { $v mod $n { use super::*; type U = $t; /*here*/ } } } m!(pub n, (Mode));"##;
    let project = library(SOURCE);
    assert!(project.resolve("U").is_ok());
    let letters: Vec<char> = SOURCE.chars().collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut below = |bound: usize| random.usize(..bound);
    let mut found = 0;
    for _ in 0..2000 {
        let mut mangled = letters.clone();
        for _ in 0..=below(4) {
            let at = below(mangled.len());
            match below(8) {
                0 => mangled.truncate(at + 1),
                1..=3 if mangled.len() > 1 => drop(mangled.remove(at)),
                _ => mangled.insert(at, letters[below(letters.len())]),
            }
        }
        project.write("src/lib.rs", &mangled.iter().collect::<String>());
        found += usize::from(project.resolve("U").is_ok());
    }
    assert!((1..2000).contains(&found), "{found} were found");
}
