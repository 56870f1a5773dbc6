//! What `cfg` hides, and which options the compiler is asked for.

use super::{Finite, MANIFEST, Project, library};

#[test]
fn only_the_options_on_the_way_are_asked_for_and_all_at_once() {
    let mut project = library(
        r#"#[cfg(other)] mod other {} #[cfg(other)] use other::*; #[cfg(other)] enum Other {}
        enum Inner { #[cfg(feature="a")] A, #[cfg(false)] Never }
        enum Mode { Plain(Inner), #[cfg(all(unix, not(test)))] No, #[cfg(any(windows, test))] Yes,
                    #[cfg_attr(unix, cfg(big))] Big(#[cfg(any())] String) } /*here*/"#,
    );
    project.finds("Option<bool>", "Option<bool>");
    project.finds("Mode", r#"needs big, feature = "a", unix"#);
    project
        .know("big", false)
        .know(r#"feature = "a""#, true)
        .know("unix", false);
    project.finds("Mode", "self::Mode{Plain(self::Inner{A}), Yes, Big()}");
    let Ok(Finite::Enum(found)) = project.resolve("Mode") else {
        panic!()
    };
    assert_eq!(found.removed, ["No"]);
}

#[test]
fn an_option_chooses_between_definitions() {
    for choice in [
        "#[cfg(unix)] enum Mode { Unix } #[cfg(not(unix))] enum Mode { Other }",
        "#[cfg(unix)] use unix::Mode; use other::*; mod unix; mod other;",
        "mod a { #![cfg(unix)] pub enum Mode { Unix } } mod b { #![cfg(not(unix))] pub enum Mode { Other } } use {a::*, b::*};",
        "#[cfg_attr(unix, path = \"unix.rs\")] mod other; use other::Mode;",
        "#[cfg(unix)] include!(\"unix.rs\"); #[cfg(not(unix))] include!(\"other.rs\");",
        "cfg_if::cfg_if! { if #[cfg(any())] { enum Mode {} } else if #[cfg(unix)] { mod unix; use unix::*; } else { enum Mode { Other } } }",
        "cfg_select! { unix => { enum Mode { Unix } } _ => { enum Mode { Other } } }",
    ] {
        let source = format!("{choice} /*here*/");
        let files = [
            ("src/lib.rs", &*source),
            ("src/unix.rs", "pub enum Mode { Unix }"),
            ("src/other.rs", "pub enum Mode { Other }"),
        ];
        let mut project = Project::new("my_lib", &files);
        project.finds("Mode", "needs unix");
        project.know("unix", true).finds("Mode", "self::Mode{Unix}");
        project
            .know("unix", false)
            .finds("Mode", "self::Mode{Other}");
    }
}

#[test]
fn a_library_seen_from_outside_is_not_under_test() {
    let source =
        "#[non_exhaustive] pub enum Mode { A, #[cfg(test)] Test, #[cfg(feature = \"b\")] B }";
    Project::new("it", &[("tests/it.rs", "/*here*/"), ("src/lib.rs", source)])
        .know(r#"feature = "b""#, true)
        .finds("my_lib::Mode", "::my_lib::Mode{A, B, ..}");
    library(&format!("{source} /*here*/"))
        .know(r#"feature = "b""#, false)
        .finds("Mode", "self::Mode{A, Test}");
}

#[test]
fn another_packages_features_matter_only_where_they_change_the_values() {
    Project::new(
        "my_lib",
        &[
            ("Cargo.toml", &format!("{MANIFEST}[dependencies]\ndep.path = 'dep'")),
            ("src/lib.rs", "/*here*/"),
            ("dep/Cargo.toml", "[package]\nname = 'dep'\nedition = '2021'"),
            (
                "dep/src/lib.rs",
                r#"pub enum Gated { A, #[cfg(feature = "x")] X }
                pub enum Target { A, #[cfg(any(unix, feature = "x"))] Unix, #[cfg(test)] Test }
                #[cfg(feature = "x")] pub mod extra { pub enum Outer { V(Inner) } pub enum Inner { A } }
                #[cfg(feature = "x")] pub enum Either { X } #[cfg(not(feature = "x"))] pub enum Either { Y }"#,
            ),
        ],
    )
    .know(r#"feature = "x""#, true)
    .know("unix", true)
    .refuses("dep::Gated", r#"depends on `cfg(feature = "x")` in the package `dep`"#)
    .refuses("dep::Either", r#"depends on `cfg(feature = "x")` in the package `dep`"#)
    .finds("dep::Target", "::dep::Target{A, Unix}")
    .finds("dep::extra::Outer", "::dep::extra::Outer{V(::dep::extra::Inner{A})}");
}

#[test]
fn a_definition_that_always_exists_needs_no_question_about_its_namesake() {
    library("enum Mode { A } #[cfg(unix)] enum Mode { B } /*here*/").finds("Mode", "self::Mode{A}");
}

#[test]
fn an_inner_attribute_in_a_macros_input_applies_to_that_input() {
    library("wrap! { #![cfg(unix)] enum Mode { A } } enum Other { B } /*here*/")
        .finds("Mode", "needs unix")
        .finds("Other", "self::Other{B}");
}

#[test]
fn a_payload_that_only_an_option_exports_is_asked_about() {
    library(
        "mod a { mod private { pub enum Inner { X } } #[cfg(unix)] pub use self::private::Inner;
                 pub enum Outer { V(private::Inner) } } /*here*/",
    )
    .finds("a::Outer", "needs unix");
}
