//! Bugs in published crates. Beside each test in `real_bugs/` is the truth about it, which comes
//! from running every combination.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::scratch::{CHECKOUT, Project, Ran};

const CASES: [&str; 7] = [
    "aho_overlap",
    "base64_padding",
    "comfy_truncate",
    "csv_escape",
    "quick_xml_expand",
    "ron_implicit_some",
    "similar_lcs",
];

fn read(file: &str) -> String {
    let folder = Path::new(CHECKOUT).join("tests/journey/real_bugs");
    fs::read_to_string(folder.join(file)).unwrap()
}

fn truth(case: &str) -> Value {
    serde_json::from_str(&read(&format!("{case}.json"))).unwrap()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

/// One test binary, with each case at each strength as a module.
fn project() -> Project {
    let mut dependencies = String::new();
    for case in CASES {
        for line in items(&truth(case)["dependencies"]) {
            // Two cases use serde, and only one needs its derive.
            if line != "serde = \"1\"" {
                dependencies += &format!("{}\n", line.as_str().unwrap());
            }
        }
    }
    let project = Project::with_manifest("real-bugs", &dependencies);
    let mut modules = String::new();
    for case in CASES {
        for t in [2, 3] {
            let file = format!("tests/bugs/{case}_{t}.rs");
            project.write(&file, read(&format!("{case}.rs")));
            project.edit(&file, "(t = 2)]", &format!("(t = {t})]"));
            modules += &format!("mod {case}_{t};\n");
        }
    }
    project.write("tests/bugs/main.rs", modules);
    project
}

/// A fault as text, whatever the order of its parameters.
fn words(values: &Value) -> BTreeSet<String> {
    let values = values.as_object().unwrap().iter();
    values
        .map(|(name, label)| format!("{name} = {label}"))
        .collect()
}

fn named(suite: &Value) -> BTreeSet<BTreeSet<String>> {
    items(&suite["faults"])
        .map(|fault| words(&fault["values"]))
        .collect()
}

#[test]
fn each_is_proved_and_then_kept_green_until_its_fix() {
    let project = project();
    project
        .cargo("test --test bugs")
        .exits(101)
        .says("test result: FAILED");
    let rows_alone = project.cargo("locate diagnose --format json").exits(1);
    let explored = project
        .cargo("locate diagnose --explore --time 600 --format json")
        .exits(1);

    for case in CASES {
        let truth = truth(case);
        let faults: BTreeSet<_> = items(&truth["faults"]).map(words).collect();
        // Exploring finds even a fault that has too many values to be in any row.
        for t in [2, 3] {
            let suite = explored.suite(&format!("{case}_{t}::check"));
            assert_eq!(suite["verdict"], "confirmed", "{case}");
            assert_eq!(named(&suite), faults);
            assert_eq!(suite["coverage"]["combinations_run"], truth["total"]);
            assert!(items(&suite["causes"]).all(|cause| cause["certainty"] == "proved"));
        }
        if faults.iter().all(|fault| fault.len() == 2) {
            let located = rows_alone.suite(&format!("{case}_2::check"));
            assert_eq!(located["verdict"], "located", "{case}");
            assert_eq!(named(&located), faults);
        }
    }

    // It takes twelve faults of single values to say what these two causes do.
    let base64 = explored.suite("base64_padding_2::check");
    let needed = json!({
        "padding": ["Canonical", "Indifferent"], "tail": ["OneByte", "TwoBytes"], "text": ["TwoJoined"],
    });
    let with = |name: &str, labels: Value| {
        let mut when = needed.clone();
        when[name] = labels;
        when
    };
    assert_eq!(
        items(&base64["causes"])
            .map(|cause| cause["when"].clone())
            .collect::<Vec<Value>>(),
        [
            with("source", json!(["ByteByByte", "SevenAtATime"])),
            with("buffer", json!(["Tiny"]))
        ]
    );
    assert_eq!(base64["needed"], needed);
    assert_eq!(base64["irrelevant"], json!(["alphabet", "trailing_bits"]));
    project
        .cargo("locate diagnose base64_padding_2")
        .says("112 of its 972");

    paste_rules(&project, &explored);
    project
        .cargo("locate test --test excluded --explore --time 600")
        .exits(0);
    project.cargo("test --test known").exits(0);
    let known = project
        .cargo("locate test --test known --time 600 --format json")
        .exits(0);
    for case in CASES {
        assert_eq!(statuses(&known, case), ["fails"].into(), "{case}");
    }

    // This one's rule is a summary, whose `says` must fit every failure.
    project
        .cargo("locate diagnose comfy_truncate::check --explore --time 600")
        .exits(0);

    upgrade(&project);
    project.cargo("test --test known").exits(101);
    let upgraded = project
        .cargo("locate test --test known --time 600 --format json")
        .exits(1);
    for case in CASES {
        let is_fixed = truth(case)["fixed_in"].is_string();
        let status = if is_fixed { "fixed" } else { "fails" };
        assert_eq!(statuses(&upgraded, case), [status].into(), "{case}");
    }
}

/// Writes two more test binaries: one that excludes each case's groups, and one with the `known`
/// rules that its report offers.
fn paste_rules(project: &Project, report: &Ran) {
    let [mut excluded, mut known] = [String::new(), String::new()];
    for case in CASES {
        let suite = report.suite(&format!("{case}_2::check"));
        let text = |rule: &Value| rule.as_str().unwrap().to_owned();
        let module = |rules: Vec<String>| {
            let arguments = format!("(t = 2, {})]", rules.join(", "));
            let source = read(&format!("{case}.rs")).replace("(t = 2)]", &arguments);
            format!("mod {case} {{\n{source}}}\n")
        };
        let groups = items(&suite["symptoms"]).flat_map(|symptom| items(&symptom["groups"]));
        let exclude = |group: &Value| format!("exclude({})", text(&group["rule"]));
        excluded += &module(groups.map(exclude).collect());
        known += &module(items(&suite["rules_until_fixed"]).map(text).collect());
    }
    project.write("tests/excluded.rs", excluded);
    project.write("tests/known.rs", known);
}

fn statuses(report: &Ran, case: &str) -> BTreeSet<&'static str> {
    let suite = report.suite(&format!("{case}::check"));
    let is_given = |status: &&str| items(&suite["known"]).any(|it| it["status"] == *status);
    let all = ["fails", "narrower", "fixed", "unchecked"];
    all.into_iter().filter(is_given).collect()
}

/// Moves each crate to the version that fixes its bug, if there is one.
fn upgrade(project: &Project) {
    for truth in CASES.map(truth) {
        let Some(fixed) = truth["fixed_in"].as_str() else {
            continue;
        };
        let line = truth["dependencies"][0].as_str().unwrap();
        let upgraded = line.replace(truth["version"].as_str().unwrap(), fixed);
        project.edit("Cargo.toml", line, &upgraded);
    }
}
