//! Enums inside macros' inputs, and suites inside macros' definitions.

use super::{MANIFEST, Project, library};

#[test]
fn an_enum_in_a_macros_input_is_read_as_written() {
    library(
        "wrap! { #[derive(Debug)] pub enum Wrapped { A } } describe! { enum Real { Copy } } enum Real { B }
        on! { enum Twice { A } } off! { enum Twice { B } } table! { enum Table { A => 1 } } /*here*/",
    )
    .finds("Wrapped", "self::Wrapped{A}")
    .finds("Real", "self::Real{B}")
    .refuses("Twice", "several definitions")
    .refuses("Table", "a macro makes it");
}

#[test]
fn an_import_of_what_a_macro_makes_hides_a_namesake() {
    library("mod made { make!(Mode); } mod other { pub enum Mode { A } } use {made::Mode, other::*}; /*here*/")
        .refuses("Mode", "a macro makes it");
}

#[test]
fn a_suite_in_a_macro_is_resolved_where_the_macro_is_called() {
    Project::new(
        "my_lib",
        &[
            (
                "src/lib.rs",
                "#[macro_use] mod macros; mod user; enum Top { T }",
            ),
            (
                "src/macros.rs",
                "enum Mode { Wrong } macro_rules! suite { () => { /*here*/ fn f() {} } }",
            ),
            (
                "src/user.rs",
                "// suite!();\nmod inner { enum Mode { Right } suite!(); }",
            ),
        ],
    )
    .finds("Mode", "self::Mode{Right}")
    .finds("$crate::Top", "crate::Top{T}");
}

#[test]
fn the_tokens_that_a_call_gives_tell_which_call_it_is() {
    let source = "macro_rules! suite { ($name:ident) => { /*here*/ fn $name() {} } }
        enum Shared { S(Inner) } enum Inner { I }
        mod a { use super::Shared; enum Mode { A } suite!(one); }
        mod b { pub mod c { use crate::Shared; enum Mode { B } suite!(/*given*/two); } }";
    library(source).finds("Mode", "self::Mode{B}");
    library(&source.replace("/*given*/", ""))
        .finds("Shared", "self::Shared{S(crate::Inner{I})}")
        .refuses("Mode", "several definitions");
}

#[test]
fn a_macro_may_write_modules_imports_and_other_calls_around_its_suite() {
    library(
        "mod x { pub enum Mode { X } } mod y { pub enum Mode { Y } } enum Pair<A, B> { Both(A, B) }
        macro_rules! suite { (@other) => {}; ($name:ident: $ty:ty, from $from:ident) => {
            mod $name { use super::*; use crate::$from::Mode; type Given = $ty; enum Own { O } /*here*/ }
        } }
        macro_rules! outer { ($from:ident) => { suite!(tests: Pair<bool, ()>, from $from); } }
        mod a { use super::*; outer!(x); } mod b { use super::*; outer!(/*given*/y); }",
    )
    .finds("Mode", "self::Mode{Y}")
    .finds("Given", "self::Given{Both(bool, ())}")
    .finds("Own", "self::Own{O}");
}

#[test]
fn a_macro_may_repeat_its_suite_or_call_itself() {
    library(
        "macro_rules! suites { ($($name:ident),*) => { $(mod $name { use super::*; /*here*/ })* suites!(); } }
        mod a { enum Mode { A(Inner) } enum Inner { I } suites!(/*given*/one, two); }",
    )
    .finds("Mode", "self::Mode{A(super::Inner{I})}");
}

#[test]
fn a_suite_may_come_from_another_crates_macro() {
    Project::new(
        "it",
        &[
            (
                "Cargo.toml",
                &format!("{MANIFEST}[dev-dependencies]\nkit.path = 'kit'"),
            ),
            ("tests/it.rs", "enum Mode { Caller } kit::suite!();"),
            (
                "kit/Cargo.toml",
                "[package]\nname = 'kit'\nedition = '2021'",
            ),
            (
                "kit/src/lib.rs",
                "pub enum Mode { Kit } macro_rules! suite { () => { /*here*/ } }",
            ),
        ],
    )
    .finds("Mode", "self::Mode{Caller}")
    .finds("$crate::Mode", "::kit::Mode{Kit}");
}

#[test]
fn a_file_whose_module_a_macro_declares_is_placed_by_its_folder() {
    Project::new(
        "my_lib",
        &[
            ("src/lib.rs", "mod cases; enum Top { T }"),
            (
                "src/cases.rs",
                "automod::dir!(\"src/cases\"); enum Mode { A }",
            ),
            ("src/cases/one.rs", "use super::*; /*here*/"),
        ],
    )
    .finds("Mode", "self::Mode{A}")
    .finds("crate::Top", "crate::Top{T}");
}

#[test]
fn what_a_build_script_writes_is_read() {
    let mut project =
        library(r#"mod made { include!(concat!(env!("OUT_DIR"), "/made.rs")); } /*here*/"#);
    project.write("out/made.rs", "pub enum Mode { A }");
    project.site.cargo.out_dir = Some(project.dir.path().join("out"));
    project.finds("made::Mode", "self::made::Mode{A}");
}

#[test]
fn a_module_may_have_a_pasted_name() {
    library(
        "macro_rules! suite { ($name:ident) => { paste! { mod [<$name _tests>] { enum Own { A } /*here*/ } } } }
        enum Mode { B } suite!(one);",
    )
    .finds("Own", "self::Own{A}")
    .finds("super::Mode", "super::Mode{B}");
}

#[test]
fn items_in_a_macros_input_may_be_separated_in_any_way() {
    for input in [
        "enum A { X }, enum B { Y }",
        "enum A { X },enum B { Y },",
        "enum A { X } => enum B { Y }",
        "enum A { X }> enum B { Y };",
        "(enum A { X }), [enum B { Y }]",
        "name: a { enum A { X } } name: b { enum B { Y } }",
        "struct S(u8), enum A { X }, type T = u8, enum B { Y }",
        "const N: u8 = 1, enum A { X }, fn f(), #[cfg(not(test))] enum B { Z }, impl S, enum B { Y }",
    ] {
        library(&format!("m! {{ {input} }} /*here*/"))
            .finds("A", "self::A{X}")
            .finds("B", "self::B{Y}");
    }
}

#[test]
fn a_call_for_another_rule_gives_the_suite_nothing() {
    library(
        "macro_rules! suite { (one $ty:ty) => { type Given = $ty; /*here*/ }; (two $ty:ty) => { suite!(); } }
        mod a { enum A { X } suite!(one A); } mod b { enum B { Y } suite!(two B); }",
    )
    .finds("Given", "self::Given{X}");
}

#[test]
fn only_the_first_of_very_many_calls_are_compared() {
    let source = |calls: usize| {
        let alike = (0..calls).map(|call| format!("mod m{call} {{ enum Mode {{ A }} suite!(); }}"));
        let alike = alike.collect::<String>();
        format!(
            "macro_rules! suite {{ () => {{ /*here*/ }} }} {alike} mod last {{ enum Mode {{ B }} suite!(); }}"
        )
    };
    library(&source(63)).refuses("Mode", "several definitions");
    library(&source(64)).finds("Mode", "self::Mode{A}");
}
