//! What a CI system reads from our output: commands in its log, and paths in JUnit.

use crate::scratch::{Project, manifest};

const SUITE: &str = r###"
#[locating_tests::locating_tests]
fn quote(#[values("plain", "##[error]label")] text: &str, bold: bool, wide: bool) {
    assert!(text == "plain" || !(bold || wide), "\n::error::message");
}
"###;

#[test]
fn users_text_gives_no_commands_and_paths_start_at_the_repository() {
    let project = Project::empty();
    project
        .write(".git/HEAD", "")
        .write("rust/Cargo.toml", manifest("in-ci") + "[workspace]")
        .write("rust/Cargo.lock", project.read("Cargo.lock"))
        .write("rust/tests/quote.rs", SUITE)
        .write("rows.csv", "::error::name,b\n##[error]x,1\ny,2\n");
    let manifest = "--manifest-path rust/Cargo.toml";
    project.cargo(&format!("test {manifest}")).exits(101);

    for line in [
        format!("locate list quote {manifest}"),
        format!("locate diagnose --confirm --time 0 {manifest}"),
        "locate verify rows.csv".to_owned(),
    ] {
        let ran = project.cargo(&line).says("[error]").omits("##[");
        let mut lines = ran.stdout.lines().chain(ran.stderr.lines());
        assert!(
            !lines.any(|it| it.trim_start().starts_with("::")),
            "{ran:?}"
        );
    }
    project
        .cargo(&format!("locate diagnose --format junit {manifest}"))
        .exits(1)
        .says(r#"file="rust/tests/quote.rs""#);
}
