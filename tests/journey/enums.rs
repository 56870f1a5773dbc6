//! Enums are found wherever they live, and those that cannot be read get one error each.

use std::collections::BTreeMap;
use std::process::Command;

use crate::scratch::{Project, Ran, manifest, target_dir};

/// A suite of one parameter, whose rows are therefore the values of `ty`.
fn suite(name: &str, ty: &str) -> String {
    format!("#[cfg(test)]\n#[locating_tests::locating_tests]\nfn {name}(_value: {ty}) {{}}\n")
}

/// Replaces each line `suite NAME: TYPE` of a source with that suite.
fn with_suites(source: &str) -> String {
    let lines = source.lines().map(|line| {
        match line
            .trim()
            .strip_prefix("suite ")
            .and_then(|rest| rest.split_once(": "))
        {
            Some((name, ty)) => suite(name, ty),
            None => format!("{line}\n"),
        }
    });
    lines.collect()
}

fn write(project: &Project, files: &[(&str, &str)]) {
    for (path, source) in files {
        project.write(path, with_suites(source));
    }
}

/// Checks the values of the rows that passed, suite by suite, in alphabetical order.
#[track_caller]
fn assert_rows(ran: &Ran, expected: &[(&str, &str)]) {
    let mut suites: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for line in ran.stdout.lines() {
        let test = line
            .strip_prefix("test ")
            .and_then(|line| line.strip_suffix(" ... ok"));
        if let Some((path, row)) = test.and_then(|test| test.split_once("::row_")) {
            let values = suites.entry(path.rsplit("::").next().unwrap()).or_default();
            values.push(row.split_once('_').unwrap().1);
            values.sort_unstable();
        }
    }
    for (suite, values) in expected {
        assert_eq!(
            suites.get(suite).map(|values| values.join(" ")).as_deref(),
            Some(*values),
            "{suite}"
        );
    }
}

#[test]
fn enums_are_found_throughout_a_package() {
    let project = Project::with_manifest(
        "enums-package",
        "[lib]\nname = \"own\"\npath = \"code/root.rs\"\ndoctest = false\n[features]\nextra = []\n",
    );
    write(
        &project,
        &[
            (
                "code/root.rs",
                r#"
            #![deny(warnings)]
            mod detail;
            pub use detail::{Codec, Effort as Level};
            #[non_exhaustive]
            #[repr(u8)]
            pub enum Open { One = 1, Two = 1 << 1 }
            pub enum Gated {
                Always,
                #[cfg(test)] Inside,
                #[cfg(feature = "extra")] Extra,
                #[cfg(any(unix, windows))] Hosted,
                #[cfg(target_os = "none")] Bare,
            }
            #[cfg(feature = "extra")] pub enum Whole { With }
            #[cfg(not(feature = "extra"))] pub enum Whole { Without }
            #[cfg(test)]
            mod tests {
                use super::*;
                suite gated_inside: Gated
                suite open_inside: Open
            }
        "#,
            ),
            (
                "code/detail.rs",
                "pub enum Codec { Raw, Gzip(Effort) }\npub enum Effort { Fast, Best }",
            ),
            (
                "tests/common/mod.rs",
                "
            pub enum Shared { Folder }
            suite shared: super::Mode
        ",
            ),
            (
                "tests/other.rs",
                "
            mod common;
            use common::Shared as Mode;
        ",
            ),
            ("tests/places/beside.rs", "pub enum Mode { Beside }"),
            ("tests/places/deep/odd name.rs", "pub enum Mode { Pathed }"),
            (
                "tests/places/included.rs",
                "
            enum Included { Text }
            suite in_included: Mode
        ",
            ),
            (
                "tests/places/main.rs",
                r#"
            #![deny(warnings)]
            mod beside;
            #[path = "../common/mod.rs"] mod common;
            #[path = "deep/odd name.rs"] mod pathed;
            mod windows;
            include!("included.rs");

            enum Mode { Root }
            suite before: Mode
            suite after: Later
            enum Later { Below }
            suite child: self::left::Mode
            suite file: beside::Mode
            suite folder: crate::common::Shared
            suite by_path: pathed::Mode
            suite included: Included
            suite saved_on_windows: windows::Mode

            mod left { pub enum Mode { Left } }
            mod right {
                enum Mode { Right }
                suite namesake: Mode
                suite parent: super::Mode
                suite sibling: super::left::Mode
            }

            mod ping { pub use super::pong::*; pub enum Kind { Ping } }
            mod pong { pub use super::ping::*; pub(crate) use crate::left::Mode as Relayed; }
            mod imports {
                use crate::{beside::Mode as Renamed, {pong::*}};
                type Maybe<T> = Option<T>;
                suite renamed: Renamed
                suite glob_cycle: Kind
                suite chain: crate::ping::Relayed
                suite alias: Maybe<Kind>
            }

            suite library: own::Codec
            suite open_outside: own::Open
            suite gated_outside: own::Gated
            suite whole: own::Whole
        "#,
            ),
        ],
    );
    let windows = with_suites(
        "pub enum Mode { Crlf }\nmod inner {\nenum Mode { Inner }\nsuite in_windows: Mode\n}",
    );
    project.write(
        "tests/places/windows.rs",
        format!("\u{feff}{}", windows.replace('\n', "\r\n")),
    );

    assert_rows(
        &project.cargo("test").exits(0),
        &[
            ("before", "root"),
            ("after", "below"),
            ("child", "left"),
            ("parent", "root"),
            ("sibling", "left"),
            ("namesake", "right"),
            ("file", "beside"),
            ("folder", "folder"),
            ("by_path", "pathed"),
            ("shared", "folder root"),
            ("included", "text"),
            ("in_included", "root"),
            ("saved_on_windows", "crlf"),
            ("in_windows", "inner"),
            ("renamed", "beside"),
            ("glob_cycle", "ping"),
            ("chain", "left"),
            ("alias", "none some_ping"),
            ("library", "gzip_best gzip_fast raw"),
            ("open_inside", "one two"),
            ("open_outside", "one two"),
            ("gated_inside", "always hosted inside"),
            ("gated_outside", "always hosted"),
            ("whole", "without"),
        ],
    );

    project.edit("tests/places/beside.rs", "Beside", "Beside, New");
    project.edit("tests/places/deep/odd name.rs", "Pathed", "Pathed, New");
    project.edit("tests/places/windows.rs", "Crlf", "Crlf, New");
    project.edit("tests/places/main.rs", "{ Below }", "{ Below, New }");
    project.edit("code/root.rs", "One = 1,", "New = 0, One = 1,");
    assert_rows(
        &project.cargo("test --test places").exits(0),
        &[
            ("after", "below new"),
            ("file", "beside new"),
            ("by_path", "new pathed"),
            ("saved_on_windows", "crlf new"),
            ("open_outside", "new one two"),
        ],
    );

    assert_rows(
        &project
            .cargo("test --test places --features extra")
            .exits(0),
        &[("gated_outside", "always extra hosted"), ("whole", "with")],
    );
}

#[test]
fn enums_are_found_in_path_dependencies() {
    let project = Project::empty();
    let package = |name: &str| {
        format!("[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2021\"\n")
    };
    let app = manifest("enums-app")
        + "enums-member = { path = \"../member\" }\n\
           short = { path = \"../long\", package = \"enums-long\" }\n\
           enums-inherited.workspace = true\n";
    write(
        &project,
        &[
            (
                "Cargo.toml",
                "[workspace]\nresolver = \"3\"\nmembers = [\"app\"]\n[workspace.dependencies]\nenums-inherited = { path = \"inherited\" }",
            ),
            ("app/Cargo.toml", &app),
            (
                "member/Cargo.toml",
                &(package("enums-member") + "[dependencies]\nenums-long = { path = \"../long\" }"),
            ),
            (
                "member/src/lib.rs",
                "
            pub use enums_long::Mode as Relayed;
            #[non_exhaustive] pub enum Mode { Member }
            #[macro_export]
            macro_rules! conformance { () => {
                suite exported: $crate::Mode
            } }
        ",
            ),
            ("long/Cargo.toml", &package("enums-long")),
            ("long/src/lib.rs", "pub enum Mode { Long }"),
            (
                "inherited/Cargo.toml",
                &(package("enums-inherited") + "[lib]\nname = \"heir\""),
            ),
            ("inherited/src/lib.rs", "pub enum Mode { Inherited }"),
            (
                "app/src/bin/a-tool/main.rs",
                "fn main() {} enum Mode { Tool } #[cfg(test)] mod tests;",
            ),
            (
                "app/src/bin/a-tool/tests.rs",
                "use super::*;\nsuite in_binary: Mode",
            ),
            (
                "app/examples/demo.rs",
                "fn main() {} enum Mode { Demo }\nsuite in_example: Mode",
            ),
            (
                "app/benches/speed.rs",
                "use short::*;\nsuite in_bench: Mode",
            ),
            (
                "app/src/main.rs",
                "
            fn main() {}
            suite member: enums_member::Mode
            suite relayed: enums_member::Relayed
            suite renamed: ::short::Mode
            suite inherited: heir::Mode
            #[cfg(test)]
            enums_member::conformance!();

            #[cfg(test)]
            macro_rules! backend { ($name:ident, $krate:ident) => { mod $name {
                use $krate::Mode;
                suite $name: Mode
            } } }
            #[cfg(test)] backend!(first, short);
            #[cfg(test)] backend!(second, heir);
        ",
            ),
        ],
    );
    // The compiler gives paths from the workspace's root, which is not the package's folder.
    let cargo_in_member = |targets: &str| {
        let mut command = project.command(&["test", targets]);
        Ran::from(command.current_dir(project.path("app"))).exits(0)
    };
    assert_rows(
        &cargo_in_member("--all-targets"),
        &[
            ("in_binary", "tool"),
            ("in_example", "demo"),
            ("in_bench", "long"),
            ("member", "member"),
            ("relayed", "long"),
            ("renamed", "long"),
            ("inherited", "inherited"),
            ("exported", "member"),
            ("first", "long"),
            ("second", "inherited"),
        ],
    );

    project.edit("member/src/lib.rs", "{ Member }", "{ Member, New }");
    project.edit("long/src/lib.rs", "Long", "Long, New");
    assert_rows(
        &cargo_in_member("--bin=enums-app"),
        &[
            ("member", "member new"),
            ("relayed", "long new"),
            ("renamed", "long new"),
        ],
    );
}

/// The library of both versions of a vendored crate. Its build script sets an option and writes a file.
const CODEC: &str = r#"
    #[derive(Clone, Copy)]
    pub enum Mode {
        VERSION,
        #[cfg(feature = "zstd")] Zstd,
        #[cfg(feature = "lz4")] Lz4,
        #[cfg(scripted)] Scripted,
        #[cfg(any(unset, target_os = "no such system"))] Unset,
        #[doc(hidden)] Secret(u8),
        __Nonexhaustive,
    }
    pub const SIZES: [u8; 2] = [1, #[cfg(feature = "zstd")] 2, #[cfg(not(feature = "zstd"))] 3];
    #[cfg(any(unix, windows))] mod hosted { include!(concat!(env!("OUT_DIR"), "/made.rs")); }
    #[cfg(any(unix, windows))] pub use hosted::*;
"#;

const CODEC_SCRIPT: &str = r##"fn main() {
    println!("cargo:rustc-cfg=scripted");
    let file = std::env::var("OUT_DIR").unwrap() + "/made.rs";
    std::fs::write(file, "#[non_exhaustive] pub enum Made { Here }").unwrap();
}"##;

#[test]
fn a_dependency_is_read_as_this_build_has_it() {
    let project = Project::empty();
    let package = |name: &str, version: &str| {
        format!("[package]\nname = '{name}'\nversion = '{version}'\nedition = '2021'\n")
    };
    for (version, variant) in [("1.0.0", "First"), ("2.0.0", "Second")] {
        let manifest = package("enums-codec", version) + "[features]\nzstd = []\nlz4 = []";
        let library = CODEC.replace("VERSION", variant);
        for (file, text) in [
            ("Cargo.toml", manifest.as_str()),
            ("build.rs", CODEC_SCRIPT),
            ("src/lib.rs", &library),
            (".cargo-checksum.json", r#"{"files":{}}"#),
        ] {
            project.write(&format!("a vendor/codec-{version}/{file}"), text);
        }
    }
    let codec = "package = 'enums-codec', registry = 'shelf'";
    // Cargo keeps a checkout for each place and commit, so both are the same on every run.
    let facade = target_dir().join("enums-facade");
    let _ = std::fs::remove_dir_all(&facade);
    let repository = facade.to_str().unwrap().replace('\\', "/");
    let app = manifest("enums-published")
        + &format!(
            "enums-facade.git = 'file:///{}'\n\
             enums-near = {{ path = 'near', features = ['on'] }}\n\
             [lib]\ncrate-type = ['cdylib', 'rlib']\n[dependencies]\nold = {{ version = '1', {codec} }}\n\
             [features]\nmore = ['old/lz4']\n[workspace]\nexclude = ['a vendor']\n",
            repository.trim_start_matches('/')
        );
    write(
        &project,
        &[
            ("Cargo.toml", &app),
            ("src/lib.rs", "pub use old::Mode;"),
            (
                ".cargo/config.toml",
                "
            registries.shelf.index = 'file:///shelf'
            source.shelf = { registry = 'file:///shelf', replace-with = 'vendored' }
            source.vendored.directory = 'a vendor'
        ",
            ),
            (
                &format!("{repository}/Cargo.toml"),
                &(package("enums-facade", "0.1.0")
                    + &format!(
                        "[dependencies]\ninner = {{ version = '2', features = ['zstd'], {codec} }}\n[workspace]"
                    )),
            ),
            (
                &format!("{repository}/src/lib.rs"),
                "
            pub mod prelude { pub use inner::*; }
            pub enum Outer { Plain, Coded(inner::Made) }
        ",
            ),
            (
                "near/Cargo.toml",
                &(package("enums-near", "0.1.0") + "[features]\non = []\noff = []"),
            ),
            (
                "near/src/lib.rs",
                r#"
            pub enum Gated { #[cfg(feature = "on")] On, #[cfg(feature = "off")] Off, #[doc(hidden)] Own }
            #[derive(Default)]
            pub struct Options { pub a: bool, #[cfg(feature = "on")] pub b: bool, #[cfg(feature = "off")] pub c: bool }
        "#,
            ),
            (
                "tests/it.rs",
                "
            #![deny(warnings)]
            use enums_facade::prelude::*;
            suite direct: old::Mode
            suite through_own: enums_published::Mode
            suite relayed: Mode
            suite payload: enums_facade::Outer
            suite gated: enums_near::Gated
            suite kept: enums_near::Options
            #[locating_tests::locating_tests]
            fn constant(#[each(SIZES)] _size: u8) {}
        ",
            ),
        ],
    );
    for line in [
        "init -q",
        "add .",
        "-c user.name=a -c user.email=a@example.com commit -qm a",
    ] {
        let mut git = Command::new("git");
        git.envs(
            ["GIT_AUTHOR_DATE", "GIT_COMMITTER_DATE"].map(|name| (name, "2020-01-01T00:00:00Z")),
        );
        Ran::from(git.args(line.split(' ')).current_dir(&facade)).exits(0);
    }
    assert_rows(
        &project
            .cargo("test --test it --config net.offline=false")
            .exits(0),
        &[
            ("direct", "first scripted"),
            ("through_own", "first scripted"),
            ("relayed", "scripted second zstd"),
            ("payload", "coded_here plain"),
            ("gated", "on own"),
            ("kept", "false true"),
            ("constant", "1 2"),
        ],
    );
    assert_rows(
        &project
            .cargo("test --test it --offline --features more")
            .exits(0),
        &[
            ("direct", "first lz4 scripted"),
            ("through_own", "first lz4 scripted"),
            ("relayed", "scripted second zstd"),
        ],
    );
}

#[test]
fn an_enum_that_cannot_be_read_gets_one_error() {
    let project = Project::with_manifest("enums-unread", "bitflags = \"2\"\nitoa = \"1\"\n");
    write(&project, &[
        ("tests/unread.rs", "
            macro_rules! make { ($name:ident) => { enum $name { A } } }
            make!(Made);
            enum Text { Plain, Own(String) }
            suite registry: itoa::Buffer
            suite made: Made
            suite standard: std::cmp::Ordering
            suite text: Text
        "),
        ("tests/typing.rs", "
            enum Mode { A B }
            suite typing: Mode
        "),
        ("tests/nested.rs", "
            #[test]
            fn outer() {
                enum Mode { Local }
                suite inner: Mode
            }
        "),
        ("tests/deceived.rs", "
            macro_rules! extend { (enum $name:ident { $($variant:ident),* }) => { enum $name { $($variant,)* Added } } }
            extend! { enum Mode { Written } }
            suite deceived: Mode

            const fn both() -> u8 { 3 }
            bitflags::bitflags! { struct Overlapping: u8 { const A = 1; const B = both(); } }
            suite overlapping: Overlapping

            macro_rules! more { (struct $name:ident: u8 { $($flags:tt)* }) => {
                bitflags::bitflags! { struct $name: u8 { $($flags)* const ADDED = 2; } }
            } }
            more! { struct Longer: u8 { const A = 1; } }
            suite longer: Longer
        "),
    ]);
    project
        .cargo("test --test unread")
        .exits(101)
        .says("`itoa::Buffer` is a struct with no visible field")
        .says("a macro makes it")
        .says("#[values(Made::…, Made::…)]")
        .says("comes from the crate `std`")
        .says("`Text::Own` holds a `String`")
        .says("#[values(Text::Plain, Text::Own(…))]")
        .says("due to 4 previous errors");
    project
        .cargo("test --test typing")
        .exits(101)
        .says("found `B`")
        .omits("#[values")
        .omits("panicked");
    project
        .cargo("test --test nested")
        .exits(101)
        .says("move `inner` and its enums out to a module")
        .says("due to 1 previous error");
    project
        .cargo("test --test deceived")
        .exits(101)
        .says("Mode::Added")
        .says("not covered")
        .says("did not show how these flags overlap")
        .says("did not show all of these flags");
}
