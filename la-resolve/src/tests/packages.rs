//! Finding the crate being compiled, and the crates that it depends on.

use super::{MANIFEST, Project};

#[test]
fn every_kind_of_target_has_its_own_root() {
    let manifest = format!("{MANIFEST}[[test]]\nname = 'cus-tom'\npath = 'checks/all.rs'");
    for (crate_name, root, module) in [
        ("my_lib", "src/main.rs", "src/suite.rs"),
        ("a_tool", "src/bin/a-tool.rs", "src/bin/suite/mod.rs"),
        ("tool", "src/bin/tool/main.rs", "src/bin/tool/suite.rs"),
        ("it", "tests/it.rs", "tests/suite/mod.rs"),
        ("it", "tests/it/main.rs", "tests/it/suite.rs"),
        ("my_lib", "tests/my_lib.rs", "tests/suite.rs"),
        ("demo", "examples/demo.rs", "examples/suite/mod.rs"),
        ("speed", "benches/speed.rs", "benches/suite/mod.rs"),
        ("cus_tom", "checks/all.rs", "checks/suite.rs"),
    ] {
        let files = [
            ("Cargo.toml", &*manifest),
            ("src/lib.rs", "pub enum Mode { Library }"),
            ("tests/another.rs", "mod suite; enum Mode { Another }"),
            (root, "mod suite; enum Mode { Root }"),
            (module, "/*here*/"),
        ];
        Project::new(crate_name, &files)
            .finds("crate::Mode", "crate::Mode{Root}")
            .finds("my_lib::Mode", "::my_lib::Mode{Library}");
    }
}

#[test]
fn a_module_of_both_library_and_binary_belongs_to_the_one_being_compiled() {
    let files = [
        ("src/lib.rs", "mod both; enum Mode { Library }"),
        ("src/main.rs", "mod both; enum Mode { Binary }"),
        ("src/both.rs", "/*here*/"),
    ];
    let mut project = Project::new("my_lib", &files);
    project.finds("super::Mode", "super::Mode{Library}");
    project.site.cargo.is_executable = true;
    project.finds("super::Mode", "super::Mode{Binary}");
}

#[test]
fn without_cargo_the_file_is_the_root() {
    let mut project = Project::new(
        "",
        &[
            ("lone.rs", "mod a; /*here*/"),
            ("a.rs", "pub enum Mode { A }"),
        ],
    );
    project.site.cargo = super::CargoEnv::default();
    project.finds("crate::a::Mode", "crate::a::Mode{A}");
}

#[test]
fn path_dependencies_are_found_however_they_are_declared() {
    let package = |name: &str, more: &str| {
        format!("[package]\nname = '{name}'\nedition.workspace = true\n{more}")
    };
    let mut project = Project::new(
        "app",
        &[
            (
                "Cargo.toml",
                "\u{feff}[workspace]\r\npackage.edition = '2021'\r\n[workspace.dependencies]\r\n\
                 shared = { path = 'one', package = 'one' }\r\n[patch.crates-io]\r\npatched = { path = 'patched' }",
            ),
            (
                "app/Cargo.toml",
                &package(
                    "app",
                    "[dependencies]\nshared.workspace = true\npatched = '1'\nxml-rs = '1'\nfar = '1'\n\
                     [target.'cfg(unix)'.dev-dependencies.two-pkg]\npath = '../two'",
                ),
            ),
            (
                "app/src/lib.rs",
                "extern crate shared as alias; mod tests { mod shared {} /*here*/ }",
            ),
            (
                "one/Cargo.toml",
                &package("one", "[dependencies]\ndeep-er.path = '../deeper'"),
            ),
            ("one/src/lib.rs", "pub use deep_er::{self as inner, Outer};"),
            ("deeper/Cargo.toml", &package("deep-er", "")),
            (
                "deeper/src/lib.rs",
                "pub enum Outer { V(Inner) } pub enum Inner { I }",
            ),
            (
                "two/Cargo.toml",
                &package("two-pkg", "[lib]\nname = 'second'\npath = 'code.rs'"),
            ),
            ("two/code.rs", "pub enum Mode { Two }"),
            ("patched/Cargo.toml", &package("patched", "")),
            ("patched/src/lib.rs", "pub enum Mode { Patched }"),
        ],
    );
    project.site.cargo.manifest_dir = Some(project.dir.path().join("app"));
    project
        .finds(
            "::shared::Outer",
            "::shared::Outer{V(::shared::inner::Inner{I})}",
        )
        .finds("alias::inner::Inner", "::alias::inner::Inner{I}")
        .finds("second::Mode", "::second::Mode{Two}")
        .finds("patched::Mode", "::patched::Mode{Patched}")
        .refuses("far::Mode", "comes from the crate `far`")
        .refuses("xml::Mode", "seems to come from the crate `xml`")
        .refuses("shared::Outer", "no definition");
}

#[test]
fn imports_of_the_2015_edition_start_at_the_root() {
    Project::new(
        "it",
        &[
            ("Cargo.toml", &format!("{MANIFEST}[dependencies]\nold.path = 'old'")),
            ("tests/it.rs", "/*here*/"),
            ("old/Cargo.toml", "[package]\nname = 'old'"),
            ("old/src/lib.rs", "pub mod a { pub enum E { Root } } pub mod b { mod a {} pub use a::E; pub enum F { V(::a::E) } }"),
        ],
    )
    .finds("old::b::E", "::old::b::E{Root}")
    .finds("old::b::F", "::old::b::F{V(::old::a::E{Root})}");
}

#[test]
fn a_global_path_of_the_2015_edition_is_spelled_anew() {
    let files = [
        ("Cargo.toml", "[package]\nname = 'my-lib'"),
        ("src/lib.rs", "enum Mode { A } mod tests { /*here*/ }"),
    ];
    Project::new("my_lib", &files).finds("::Mode", "crate::Mode{A}");
}
