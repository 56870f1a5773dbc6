//! JSON reports against `docs/report.schema.json`.
//!
//! The check is stricter than JSON Schema: a field that the schema does not describe is an error.

use std::fs;

use serde_json::{Value as Json, json};

use super::*;

fn document(name: &str) -> String {
    fs::read_to_string(format!("{}/../docs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn schema() -> Json {
    serde_json::from_str(&document("report.schema.json")).unwrap()
}

fn type_of(value: &Json) -> &'static str {
    match value {
        Json::Null => "null",
        Json::Bool(_) => "boolean",
        Json::Number(number) if number.is_f64() => "number",
        Json::Number(_) => "integer",
        Json::String(_) => "string",
        Json::Array(_) => "array",
        Json::Object(_) => "object",
    }
}

/// Checks `value` against `schema`, a part of `root`. It panics at a keyword that it does not know.
fn validate(root: &Json, schema: &Json, value: &Json) -> Result<(), String> {
    let items = |json: &Json| {
        json.as_array()
            .cloned()
            .unwrap_or_else(|| vec![json.clone()])
    };
    for (keyword, rule) in schema.as_object().unwrap() {
        let holds = match keyword.as_str() {
            "$schema" | "$defs" | "title" | "description" => true,
            "type" => items(rule).contains(&json!(type_of(value))),
            "const" | "enum" => items(rule).contains(value),
            "required" => {
                value.is_null()
                    || items(rule)
                        .iter()
                        .all(|name| value.get(name.as_str().unwrap()).is_some())
            }
            "$ref" => {
                let target = root.pointer(&rule.as_str().unwrap()[1..]).unwrap();
                validate(root, target, value).map(|()| true)?
            }
            "items" => {
                let mut items = value.as_array().into_iter().flatten();
                items
                    .try_for_each(|item| validate(root, rule, item))
                    .map(|()| true)?
            }
            "properties" | "additionalProperties" => {
                for (name, field) in value.as_object().into_iter().flatten() {
                    let rule = schema["properties"]
                        .get(name)
                        .or(schema.get("additionalProperties"));
                    validate(
                        root,
                        rule.ok_or(format!("`{name}` is not described"))?,
                        field,
                    )?;
                }
                true
            }
            unknown => panic!("this check does not know `{unknown}`"),
        };
        if !holds {
            return Err(format!("{value} breaks {keyword}: {rule}"));
        }
    }
    Ok(())
}

#[test]
fn reports_match_the_schema() {
    let schema = schema();
    for report in [
        medley(),
        Report::default(),
        hostile::infested(hostile::NASTY[0]),
    ] {
        assert_eq!(validate(&schema, &schema, &json_of(&report)), Ok(()));
    }
}

#[test]
fn the_schema_rejects_wrong_reports() {
    let (schema, report) = (
        schema(),
        json_of(&report([confirmed(editor(Vec::new()), PAIR)])),
    );
    for (pointer, wrong) in [
        ("/version", json!(2)),
        ("/suites/0/verdict", json!("Located")),
        ("/suites/0/rows/0", json!({})),
        ("/suites/0/rows/0/values/cached", json!(true)),
        ("/suites/0/faults/0/evidence/exhaustive", json!("yes")),
    ] {
        let mut report = report.clone();
        *report.pointer_mut(pointer).unwrap() = wrong;
        assert!(validate(&schema, &schema, &report).is_err(), "{pointer}");
    }
}

#[test]
fn the_manual_names_every_field_down_to_a_symptom_s() {
    let (schema, manual) = (schema(), document("reports.md"));
    let parts = ["suite", "symptom", "group", "known"].map(|name| &schema["$defs"][name]);
    for object in parts.into_iter().chain([&schema]) {
        for (name, _) in object["properties"].as_object().into_iter().flatten() {
            assert_says(&manual, &format!("`{name}`"));
        }
    }
}

#[test]
fn faults_stay_apart_and_values_keep_their_order() {
    let suite = confirmed(editor(Vec::new()), |row| row[0] < 2 && row[2] == 1);
    let json = json_of(&report([suite]));
    let faults = json["suites"][0]["faults"].as_array().unwrap().iter();
    let mut values: Vec<String> = faults.map(|fault| fault["values"].to_string()).collect();
    values.sort();
    assert_eq!(
        values,
        [
            r#"{"edit":"Insert","cached":"true"}"#,
            r#"{"edit":"Replace","cached":"true"}"#
        ]
    );
}
