//! Which definition a name means within one crate, and how the expansion can name it.

use super::{Finite, Project, Resolver, library};

#[test]
fn variants_of_every_form_are_read() {
    library(
        r#"/*here*/ #[repr(u8)] enum Level { /// Docs, with a comma.
            Fast = 1 << 2, #[doc = "a, b"] r#Best = size_of::<Result<u8, u8>>() as u8,
            Odd = <u8 as Tr<u8, u8>>::N + (1 < 2) as u8, Cast = X as A<u8, u8>, Less = if A < B { 1 } else { 2 }, Last, }
        enum Codec { Raw(), Gzip(Level, bool,), Zstd { r#type: Option<()>, both: (bool, (bool)) } }"#,
    )
    .finds(
        "Codec",
        "self::Codec{Raw(), Gzip(self::Level{Fast, Best, Odd, Cast, Less, Last}, bool), Zstd[type: Option<()>, both: (bool, bool)]}",
    );
}

#[test]
fn text_that_looks_like_an_enum_is_not_one() {
    library(
        r###"#!/usr/bin/env run {
        // enum Mode { Comment } {
        /* /* } */ enum Mode { Block } */
        const A: &str = "enum Mode { \" } \\";
        const B: &[u8] = br##"enum Mode { "# \"##;
        fn f<'a>(x: &'a u8) -> Array<{ 1 }, 2> { ['{', '\'', '"', '日', '\u{7d}']; enum Mode { Local } 'a: loop {} }
        impl Trait for X { type Mode = bool; }
        unsafe extern "C" { type Mode; }
        static S: S = S { a: 1 };
        const C: u8 = if A { 1 } else { 2 } + match B { _ => 3 } as u8;
        pub const unsafe fn g() {} async fn h() {}
        enum Mode { Real } /*here*/"###,
    )
    .finds("Mode", "self::Mode{Real}")
    .refuses("Missing", "no definition of `Missing`");
}

#[test]
fn a_namesake_is_told_apart_by_module() {
    library(
        "enum Mode { Root } mod a { pub enum Mode { A } }
        mod b { enum Mode { B } mod tests { /*here*/ pub mod inner { pub enum Mode { Inner } } } }",
    )
    .finds("super::Mode", "super::Mode{B}")
    .finds("self::super::super::a::Mode", "super::super::a::Mode{A}")
    .finds("crate::Mode", "crate::Mode{Root}")
    .finds("inner::Mode", "self::inner::Mode{Inner}")
    .refuses("Mode", "no definition");
}

#[test]
fn imports_rename_group_and_chain() {
    library(
        "mod a { pub mod r#mod { pub enum Mode { A } } pub use self::r#mod::Mode as Kind; }
        extern crate self as me;
        mod tests { use {crate::a::{self as x, r#mod::{self, Mode as _}, {Kind as K}}}; /*here*/ }",
    )
    .finds("K", "self::K{A}")
    .finds("x::Kind", "self::x::Kind{A}")
    .finds("r#mod::Mode", "self::r#mod::Mode{A}")
    .finds("me::a::Kind", "::me::a::Kind{A}");
}

#[test]
fn a_glob_brings_only_what_is_visible_and_not_shadowed() {
    library(
        "mod private { enum Mode { Private } }
        mod outer { pub mod narrow { pub(super) enum Mode { Narrow } } pub use self::narrow::*; }
        mod scoped { pub mod inner { pub(in crate::scoped) enum Mode { Scoped } } }
        mod far { pub enum Mode { Far } pub enum Kind { Far } }
        mod keeps { use crate::far::*; }
        mod hides { pub use crate::far::*; enum Mode { Hides } }
        mod relay { pub use crate::right::*; }
        mod right { pub(crate) enum Mode { Right } }
        use {private::*, outer::*, scoped::inner::*, keeps::*, hides::*, relay::*};
        enum Kind { Own } /*here*/",
    )
    .finds("Mode", "self::Mode{Right}")
    .finds("Kind", "self::Kind{Own}")
    .refuses("private::Mode", "is private");
}

#[test]
fn globs_may_form_cycles_and_depend_on_each_other() {
    library(
        "mod a { pub use crate::b::*; pub mod one { pub mod two { pub enum Mode { A } } } }
        mod b { pub use crate::a::*; }
        use two::*; use one::*; use b::*; use Loop as Pool; use Pool as Loop; /*here*/",
    )
    .finds("Mode", "self::Mode{A}")
    .finds("bool", "bool")
    .refuses("Loop", "no definition");
}

#[test]
fn many_globs_that_lead_nowhere_end_quickly() {
    let globs: String = (0..40)
        .map(|index| format!("use made{index}::*;"))
        .collect();
    library(&format!(
        "{globs} use a::*; mod a {{ pub enum Mode {{ A }} }} /*here*/"
    ))
    .finds("Mode", "self::Mode{A}")
    .finds("Option<bool>", "Option<bool>");
}

#[test]
fn values_and_macros_do_not_hide_types() {
    library(
        "mod types { pub enum Mode { A } pub mod parse { pub enum Kind { B } } }
        mod values { pub const Mode: u8 = 0; pub fn parse() {} mod parse {} }
        use {types::*, values::{Mode, parse}};
        use derives::Own; enum Own { C } macro_rules! Own { () => {} } /*here*/",
    )
    .finds("Mode", "self::Mode{A}")
    .finds("parse::Kind", "self::parse::Kind{B}")
    .finds("Own", "self::Own{C}");
}

#[test]
fn the_users_own_option_and_bool_come_first() {
    library(
        "mod own { pub enum Option<T> { Nothing, Just(T) } pub enum bool { Maybe } }
        use own::*; use std::option::{self, Option as Maybe}; use std::io::*; /*here*/",
    )
    .finds(
        "Option<bool>",
        "self::Option{Nothing, Just(self::bool{Maybe})}",
    )
    .finds("Maybe<::core::primitive::bool>", "Option<bool>")
    .finds(
        "option::Option<std::option::Option::<()>>",
        "Option<Option<()>>",
    );
    library("mod bool {} use std::io::*; /*here*/").finds("Option<bool>", "Option<bool>");
}

#[test]
fn aliases_and_enums_may_be_generic() {
    library(
        "mod a { pub enum Either<'a, L: Into<u8>, R = Option<L>, const N: usize = 1> where L: Copy { Left(L), Right(R) }
                 pub type Twice<T> = Either<'static, T, T>; pub type Same<T> = T; enum Mode { Wrong } }
        enum Mode { A } type Flag = bool; /*here*/",
    )
    .finds("a::Same<Mode>", "self::Mode{A}")
    .finds("a::Twice<Flag>", "self::a::Twice{Left(bool), Right(bool)}")
    .finds("a::Either<'_, Mode>", "self::a::Either{Left(self::Mode{A}), Right(Option<self::Mode{A}>)}")
    .finds("a::Either<(), a::Either<(), ()>>", "self::a::Either{Left(()), Right(self::a::Either{Left(()), Right(())})}");
}

#[test]
fn module_files_are_where_the_compiler_looks() {
    Project::new(
        "my_lib",
        &[
            ("src/lib.rs", "mod a; mod b; #[path = \"../other/c.rs\"] mod c; include!(\"gen/d.rs\");"),
            ("src/a.rs", "pub mod x; #[path = \"beside.rs\"] pub mod y; pub mod i { pub mod x; #[path = \"p.rs\"] pub mod y; } #[path = \"dir\"] pub mod j { pub mod x; }"),
            ("src/a/x.rs", "pub enum E { Below }"),
            ("src/beside.rs", "pub enum E { Beside }"),
            ("src/a/i/x.rs", "pub enum E { Inline }"),
            ("src/a/i/p.rs", "pub enum E { InlinePath }"),
            ("src/dir/x.rs", "pub enum E { Folder }"),
            ("src/b/mod.rs", "pub mod x;"),
            ("src/b/x.rs", "\u{feff}pub enum E {\r\n    Windows, // note\r\n}\r\n"),
            ("other/c.rs", "pub mod x; enum E { Parent }"),
            ("other/x.rs", "\u{feff}// 日本\r\nmod é {} mod t { use crate::*; /*here*/ }"),
            ("src/gen/d.rs", "enum Included { Yes } mod e;"),
            ("src/gen/e.rs", "pub enum E { BesideIncluded }"),
        ],
    )
    .finds("a::x::E", "self::a::x::E{Below}")
    .finds("a::y::E", "self::a::y::E{Beside}")
    .finds("a::i::x::E", "self::a::i::x::E{Inline}")
    .finds("a::i::y::E", "self::a::i::y::E{InlinePath}")
    .finds("a::j::x::E", "self::a::j::x::E{Folder}")
    .finds("b::x::E", "self::b::x::E{Windows}")
    .finds("super::super::E", "super::super::E{Parent}")
    .finds("Included", "self::Included{Yes}")
    .finds("e::E", "self::e::E{BesideIncluded}");
}

#[test]
fn a_payload_is_named_by_a_path_that_the_test_may_use() {
    Project::new(
        "it",
        &[
            ("tests/it.rs", "use my_lib::*; /*here*/"),
            (
                "src/lib.rs",
                "mod imp { pub enum Up { A } pub enum Far { B } pub enum Aliased { C } pub enum Sealed { D } }
                pub mod open { pub enum Plain { E } }
                pub mod far { pub mod away { pub use crate::imp::Far as Renamed; } }
                pub use imp::Up; pub type Alias = imp::Aliased;
                pub enum Outer { V(imp::Up, imp::Far, Alias, open::Plain) }
                pub enum Closed { V(imp::Sealed) }",
            ),
        ],
    )
    .finds(
        "Outer",
        "self::Outer{V(::my_lib::Up{A}, ::my_lib::far::away::Renamed{B}, ::my_lib::Alias{C}, ::my_lib::open::Plain{E})}",
    )
    .refuses("Closed", "in `Closed::V`, `Sealed` is private");
}

#[test]
fn deprecation_is_noticed_wherever_it_is_inherited_from() {
    let project = library(
        "enum Fresh { A } #[deprecated] enum Whole { A } enum Part { #[deprecated(note = \"x\")] A }
        enum Field { A(#[deprecated] bool) } #[deprecated] mod old { pub enum E { A } }
        #[deprecated] type Alias = Fresh; /*here*/",
    );
    for ty in ["Fresh", "Whole", "Part", "Field", "old::E", "Alias"] {
        let Ok(Finite::Enum(found)) = project.resolve(ty) else {
            panic!("{ty}")
        };
        assert_eq!(found.deprecated, ty != "Fresh", "{ty}");
    }
}

#[test]
fn a_changed_file_is_read_again_by_the_same_process() {
    let project = Project::new(
        "my_lib",
        &[
            ("src/lib.rs", "mod a; /*here*/"),
            ("src/a.rs", "pub enum E { A }"),
        ],
    );
    project.finds("a::E", "self::a::E{A}");
    project.write("src/a.rs", "pub enum E { B }");
    project.finds("a::E", "self::a::E{B}");
}

#[test]
fn a_fixture_is_found_where_it_is_in_scope() {
    let project = library(
        "mod common { #[fixture] #[once] pub async fn verbose() -> bool { true }
                      pub fn plain() -> bool { true } }
         mod other { #[rstest::fixture(n = 1)] pub fn quiet() {} #[fixture] pub fn apart() {} }
         use common::*; use other::quiet as renamed; /*here*/",
    );
    project.write(
        "Cargo.toml",
        &format!("{}[dev-dependencies]\nrstest = '1'", super::MANIFEST),
    );
    let mut resolver = super::Resolver::new(&project.site, &project.facts);
    let names = ["verbose", "renamed", "plain", "apart", "quiet"];
    assert_eq!(
        names.map(|name| resolver.is_fixture(name)),
        [true, true, false, false, false]
    );
    assert!(resolver.constant("verbose").is_err());
}

#[test]
fn a_payload_is_named_by_its_definition_before_any_other_path() {
    library(
        "mod a { pub mod b { pub enum Inner { X } pub enum Outer { V(Inner) } } }
        use a::b::{Inner as Renamed, Outer}; /*here*/",
    )
    .finds("Outer", "self::Outer{V(self::a::b::Inner{X})}");
}

#[test]
fn a_module_that_the_suite_would_hide_is_found_through_its_glob() {
    let project = library(
        "mod empty {} mod outer { pub mod codec {} pub enum Mode {} } use {empty::*, outer::*}; /*here*/",
    );
    let hidden_by = |name: &str| Resolver::new(&project.site, &project.facts).hidden_by(name);
    assert_eq!(hidden_by("codec").as_deref(), Some("outer::codec"));
    assert_eq!(hidden_by("std").as_deref(), Some("::std"));
    assert_eq!(hidden_by("Mode"), None);
}
