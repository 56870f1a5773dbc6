//! The attribute in an editor, through rust-analyzer's language server.

use serde_json::Value;

use super::language_server::LanguageServer;
use crate::scratch::Project;

const SOURCE: &str = r#"use locating_tests::locating_tests;

enum Codec { Plain, Gzip }

/// The largest chunk.
const LIMIT: usize = 4096;
const SIZES: [usize; 2] = [1, 2];

#[locating_tests(t = 2)]
#[case::small(LIMIT / 2)]
fn upload(
    codec: Codec,
    #[values(1, LIMIT, #[cfg(test)] usize::MAX)] chunk: usize,
    #[each(SIZES)] size: usize,
    #[case] part: usize,
    #[given(chunk.min(LIMIT))] capped: usize,
) {
    assert!(matches!(codec, Codec::Gzip) && size.pow(2) > capped + part);
}

#[locating_tests(t = 2)]
fn listed(#[values(1, LIMIT)] count: usize, flag: bool) {
    assert!(flag && count == 0);
}
"#;

#[test]
#[ignore = "it needs rust-analyzer"]
fn the_editor_understands_a_suite() {
    let project = Project::new("attribute-in-editor");
    project.write("tests/suites.rs", SOURCE);
    let mut server = LanguageServer::open(&project, "tests/suites.rs");

    let diagnostics = server.ask("textDocument/diagnostic");
    assert_eq!(diagnostics["items"], Value::Array(Vec::new()));

    for context in ["values(1, LI|MIT, ", "small(LI|MIT", "min(LI|MIT"] {
        let hover = server.ask_at("textDocument/hover", context).to_string();
        assert!(hover.contains("The largest chunk."), "{context}: {hover}");
    }
    for (context, offer) in [
        ("usize::M|AX", "MIN"),
        ("each(SI|ZES", "SIZES"),
        ("chunk.m|in", "max"),
        ("size.p|ow", "isqrt"),
    ] {
        let offers = server.ask_at("textDocument/completion", context);
        assert!(offers.to_string().contains(offer), "{context}: {offers}");
    }

    for (context, name) in [
        ("const LI|MIT", "LIMIT"),
        ("const SI|ZES", "SIZES"),
        ("fn up|load", "upload"),
        ("fn li|sted", "listed"),
        ("] co|unt", "count"),
    ] {
        assert_eq!(
            server.renamed(context),
            SOURCE.replace(name, "RENAMED"),
            "{context}"
        );
    }

    // Every row fails, so nothing that the editor offers to run for a suite may pass.
    let runnables = server.ask("experimental/runnables");
    for suite in ["upload", "listed"] {
        let all = runnables.as_array().unwrap().iter();
        let offered: Vec<&Value> = all
            .filter(|it| it["label"].to_string().contains(suite))
            .collect();
        assert_eq!(offered.len(), 1, "{runnables}");
        let words = |key: &str| -> Vec<&str> {
            let words = offered[0]["args"][key].as_array().unwrap();
            words.iter().map(|word| word.as_str().unwrap()).collect()
        };
        let command = [words("cargoArgs"), words("executableArgs")].map(|it| it.join(" "));
        let ran = project.cargo(&command.join(" -- ")).exits(101);
        ran.says(&format!("{suite}::row_01")).says("0 passed");
    }
}
