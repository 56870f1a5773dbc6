//! Follow-ups in real test binaries.

mod body;
mod harm;
mod like_rows;
mod settings;
mod surroundings;
mod workers;

use serde_json::{Value, json};

use crate::scratch::Project;

const JSON: &str = "locate diagnose --format json";

/// A suite of five booleans, `a` to `e`, with these attributes, keywords and body.
fn suite(name: &str, before_fn: &str, body: &str) -> String {
    format!(
        "#[locating_tests::locating_tests]\n{before_fn} \
         fn {name}(a: bool, b: bool, c: bool, d: bool, e: bool) {{ {body} }}\n"
    )
}

/// A suite of 216 combinations, of the booleans `a`, `b` and `f`, and of `c`, `d` and `e` from 0 to 2.
fn wider_suite(name: &str, before_fn: &str, body: &str) -> String {
    let numbers = ["c", "d", "e"].map(|name| format!("#[values(0, 1, 2)] {name}: u8"));
    format!(
        "#[locating_tests::locating_tests]\n{before_fn} \
         fn {name}(a: bool, b: bool, {}, f: bool) {{ {body} }}\n",
        numbers.join(", ")
    )
}

fn write_test(project: &Project, name: &str, suites: &[String]) {
    let text = format!("#![allow(unused)]\n{}", suites.concat());
    project.write(&format!("tests/{name}.rs"), text);
}

/// Checks that `a = true, b = true` is the only cause, with this certainty.
#[track_caller]
fn assert_pair(suite: &Value, certainty: &str) {
    let causes = suite["causes"].as_array().unwrap().iter();
    let causes: Vec<_> = causes
        .map(|cause| json!([cause["when"], cause["certainty"]]))
        .collect();
    let expected = json!([{ "a": ["true"], "b": ["true"] }, certainty]);
    assert_eq!(causes, [expected], "{}", summary(suite));
}

#[track_caller]
fn assert_has(text: &Value, part: &str) {
    assert!(text.to_string().contains(part), "no {part:?} in {text}");
}

fn summary(suite: &Value) -> Value {
    ["name", "verdict", "follow_up_count", "warnings", "notes"]
        .map(|field| suite[field].clone())
        .into()
}
