//! Model files.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use crate::sandbox::{Output, Sandbox};

const SWITCHES: &str = "[parameters]\nalpha = [0, 1]\nbeta = [0, 1]\ngamma = [0, 1]\n";

fn generate(model: impl AsRef<[u8]>) -> Output {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", model);
    sandbox.locate("generate --model m.toml --format json")
}

#[test]
fn the_first_release_s_format_still_opens() {
    let array = generate(include_str!("../fixtures/model-0.1.toml"));
    let array = array.exits(0).json();
    let parameters = json!([
        { "name": "os", "values": ["linux", "mac", "windows"] },
        { "name": "browser", "values": ["edge", "firefox"] },
        { "name": "tls", "values": ["false", "true"] },
        { "name": "buffer", "values": ["1", "4096", "16", "-1"] },
        { "name": "python", "values": ["3.9", "3.10"] },
        { "name": "release date", "values": ["2024-02-29"] },
    ]);
    assert_eq!(array["parameters"], parameters);
    assert_eq!(array["bound"], Json::Null);
    for row in array["rows"].as_array().unwrap() {
        assert!(row["browser"] != "edge" || row["os"] == "windows");
        let is_small = row["buffer"] == "1" || row["buffer"] == "16";
        assert!(!(row["tls"] == "true" && is_small && row["python"] == "3.9"));
    }
}

#[test]
fn a_mistake_has_its_line_and_a_remedy() {
    for (rest, message) in [
        (
            "[[exlude]]",
            "5: unknown key `exlude`; did you mean `exclude`?",
        ),
        (
            "[[exclude]]\nalhpa = 1",
            "6: there is no parameter `alhpa`; did",
        ),
        (
            "[[exclude]]\nbeta = [\n0,\n2]",
            "8: `beta` has no value `2`; use",
        ),
        ("[[exclude]]\nbeta = []", "6: `beta` lists no values"),
        ("\n[[exclude]]", "6: this rule is empty"),
        (
            "[exclude]\nbeta = 1",
            "5: start each rule with `[[exclude]]`",
        ),
        (
            "[include]\nbeta = 1",
            "5: start each rule with `[[include]]`",
        ),
        ("[[include]]\nbeta = 2", "6: `beta` has no value `2`"),
        (
            "[[exclude]]\nbeta = 1\ngamma = 1\n[[include]]\nbeta = 1\ngamma = 1",
            "8: the exclusions leave no row with `beta = 1, gamma = 1`",
        ),
        ("[[cover]]\nt = 1", "5: write `[[cover]]`, then"),
        ("[[cover]]\nstrength = 1", "6: unknown key `strength`"),
        (
            "[[cover]]\nparameters = ['beta']\nt = 2",
            "7: `t` cannot be `2`; use 1 to 1",
        ),
        (
            "[[cover]]\nparameters = ['beta', 'beta']\nt = 1",
            "6: this cover names `beta` twice",
        ),
        ("delta = 3", "5: `delta` needs a list of values"),
        ("delta = []", "5: `delta` has no values"),
        ("delta = [1, '1']", "5: `delta` has the value `1` twice"),
        ("delta = [[1]]", "5: a list cannot be a value"),
        ("beta = [0]", "5: this is not TOML"),
        (
            "delta =\u{a0}[0]",
            "5: this is not TOML: it has a no-break space",
        ),
        ("delta = [“a”]", "5: this is not TOML: it has curly quotes"),
        ("```", "5: this is not TOML: it is a Markdown code fence"),
    ] {
        let output = generate(format!("{SWITCHES}{rest}\n")).exits(2);
        output.says(&format!("m.toml, line {message}"));
    }
    generate("").exits(2).says("there are no parameters");
}

#[test]
fn includes_and_covers_get_their_rows() {
    let names = ["a", "b", "c", "d", "e", "f", "g"];
    let each = |value: &str| String::from_iter(names.map(|name| format!("{name} = {value}\n")));
    let cover = "[[cover]]\nparameters = ['a', 'c', 'e', 'g']\nt = 4";
    let model = format!(
        "[parameters]\n{}[[include]]\n{}{cover}",
        each("[0, 1]"),
        each("1")
    );
    let array = generate(model).exits(0).json();
    let rows = array["rows"].as_array().unwrap();
    assert!(names.iter().all(|&name| rows[0][name] == "1"));
    let covered = |row: &Json| ["a", "c", "e", "g"].map(|name| row[name] == "1");
    assert_eq!(BTreeSet::from_iter(rows.iter().map(covered)).len(), 16);
}

#[test]
fn a_conflict_names_only_the_rules_in_it() {
    let rules = "[[exclude]]\nalpha = 0\n[[exclude]]\nbeta = 0\ngamma = 0\n\
                 [[exclude]]\nalpha = 1\nbeta = [0, 1]\n";
    generate(format!("{SWITCHES}{rules}")).exits(2).says(
        "one of them:\n  m.toml, line 5: alpha = 0\n  m.toml, line 10: alpha = 1, beta = 0 | 1\n",
    );
}

#[test]
fn an_impossible_value_is_a_warning() {
    let rules = "[[exclude]]\nalpha = 1\nbeta = 0\n[[exclude]]\nalpha = 1\nbeta = 1\n";
    let output = generate(format!("{SWITCHES}{rules}")).exits(0);
    assert_eq!(output.stderr.matches("no row with `alpha = 1`").count(), 1);
    assert_eq!(output.json()["rows"].as_array().unwrap().len(), 4);
}

#[test]
fn reads_what_notepad_saves() {
    let text = format!("\u{feff}{}", SWITCHES.replace('\n', "\r\n"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let clean = generate(SWITCHES).exits(0).stdout;
    assert_eq!(generate(text).stdout, clean);
    assert_eq!(generate(utf16).stdout, clean);

    let accents = "'é' = ['ä', 'b']\n[[exclude]]\nbeta = 0\n'e\u{301}' = 'a\u{308}'\n";
    generate(format!("{SWITCHES}{accents}")).exits(0);
}

#[test]
fn awkward_values_survive_the_round_trip_and_stay_text() {
    let model = r#"[parameters]
        "=名前" = ["=1+1", "'=x", "-O2", "@me", "-1", "a,b;\"c\"", "two\nlines"]
        other = ["", " ", "größe", "GRÖSSE", "a", "A", "日本語"]"#;
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", model);
    let output = sandbox.locate("generate --model m.toml --output t.csv");
    output.exits(0);
    let table = sandbox.read("t.csv");
    assert!(table.starts_with("\u{feff}'=名前,other\n"));
    for start in ["'=1+1,", "''=x,", "'-O2,", "'@me,", "-1,"] {
        assert!(table.lines().any(|line| line.starts_with(start)), "{start}");
    }
    // At this strength it takes every combination, so each cell was read as the value it was.
    sandbox.locate("verify t.csv --model m.toml").exits(0);
}
