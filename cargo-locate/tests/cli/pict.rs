//! Models in PICT's format.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use crate::sandbox::{Output, Sandbox};

const BAKERY: &str = "\
# Orders at a bakery
Flour:     Wheat (3), Rye, Spelt | Dinkel
Weight g:  250, 500, 1e3
Topping:   None, Poppy seed, Pumpkin seed
Filling:   <topping>, Jam

IF [flour] = \"RYE\" THEN [Weight g] >= 500
  # The oven is too small for the others.
  ELSE [Weight g] < 1000;
[Topping] <> [Filling] OR NOT ([Topping] LIKE \"P* seed\");
";

fn generate(model: impl AsRef<[u8]>) -> Output {
    let sandbox = Sandbox::new();
    // The name says nothing of the format.
    sandbox.write("model", model);
    sandbox.locate("generate --model model --format json")
}

/// The combinations that the rows give to these parameters, as `a/b`.
fn seen(array: &Json, names: &[&str]) -> BTreeSet<String> {
    let labels =
        |row: &Json| Vec::from_iter(names.iter().map(|&n| row[n].as_str().unwrap())).join("/");
    array["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(labels)
        .collect()
}

#[test]
fn the_rows_hold_exactly_what_the_constraints_allow() {
    let array = generate(BAKERY).exits(0).json();
    let filling = ["None", "Poppy seed", "Pumpkin seed", "Jam"];
    assert_eq!(
        array["parameters"][3],
        json!({ "name": "Filling", "values": filling })
    );
    let loaves = [
        "Rye/1e3",
        "Rye/500",
        "Spelt/250",
        "Spelt/500",
        "Wheat/250",
        "Wheat/500",
    ];
    assert_eq!(Vec::from_iter(seen(&array, &["Flour", "Weight g"])), loaves);
    let pairs = seen(&array, &["Topping", "Filling"]);
    assert_eq!(pairs.len(), 10);
    assert!(pairs.contains("None/None") && !pairs.contains("Poppy seed/Poppy seed"));
}

#[test]
fn a_name_may_end_at_a_comma() {
    let array = generate("Ratio,4:3,16:9\nDepth, 8 ,16\n").exits(0).json();
    assert_eq!(array["parameters"][0]["values"], json!(["4:3", "16:9"]));
    assert_eq!(array["parameters"][1]["values"], json!(["8", "16"]));
}

#[test]
fn a_row_has_one_negative_value_at_most() {
    let model = "A: ~-1, 0, 1\nB: ~-1, ~9, 1\nC: ~x, y\nIF [A] = -1 THEN [B] = 1;";
    let array = generate(model).exits(0).json();
    let rows = seen(&array, &["A", "B", "C"]);
    assert!(rows.iter().all(|row| row.matches('~').count() <= 1));
    assert_eq!(seen(&array, &["A", "B"]).len(), 7);
}

#[test]
fn a_sub_model_is_a_cover() {
    let model = "A: 1, 2, 3\nB: <A>\nC: <A>\nD: <A>\n{ a, b, d } @ 3\n";
    let array = generate(model).exits(0).json();
    assert_eq!(seen(&array, &["A", "B", "D"]).len(), 27);
    assert_eq!(array["warnings"], json!([]));
}

#[test]
fn what_has_no_effect_is_said_once() {
    let output = generate("A: a (2), b (3) , c|d\nB: e|f (4), (g)\n").exits(0);
    assert_eq!(output.stderr.matches("weights have no effect").count(), 1);
    assert_eq!(output.stderr.matches("aliases have no effect").count(), 1);
    assert_eq!(
        output.json()["parameters"][1]["values"],
        json!(["e", "(g)"])
    );
}

#[test]
fn another_separator_gets_a_warning() {
    let output = generate("A: 1, 2\nB: x; y; z\n").exits(0);
    output.says("line 2, column 4: this is read as one value");
}

#[test]
fn a_wrapped_line_gets_a_warning() {
    let output = generate("A: 1, 2\n   3, 4\nB: x, y\n").exits(0);
    output.says("line 2, column 4: this line has no `:`");
}

#[test]
fn a_table_may_use_any_name_of_a_value() {
    let sandbox = Sandbox::new();
    sandbox.write("m.txt", "A: a | b, ~c\nB: 1, \"2\"\n");
    sandbox.write("t.tsv", "A\tB\na\t1\nb\t\"2\"\n~c\t1\nc\t2\n");
    sandbox.locate("verify t.tsv --model m.txt").exits(0);
}

#[test]
fn an_error_has_its_line_and_column() {
    for (line, message) in [
        (
            "IF [Größe] = 1 THEN [Kin] = \"a\";",
            "21: there is no parameter `Kin`; did you",
        ),
        (
            "[Größe] = \"1\";",
            "11: `Größe` holds numbers; compare it with a number",
        ),
        ("[Kind] = 1;", "10: `Kind` holds text, as `a` is no number"),
        ("[Kind] = [Größe];", "10: `Kind` holds text"),
        (
            "[Größe] LIKE \"1*\";",
            "14: `Größe` holds numbers, and `LIKE`",
        ),
        (
            "IF [Größe] = 1 [Kind] = \"a\";",
            "16: expected `AND`, `OR` or `THEN`",
        ),
        (
            "[Kind] = \"a\"",
            "13: expected `AND`, `OR` or `;`, but the file ends",
        ),
        ("[Kind] = \"a;", "10: this `\"` is not closed"),
        ("[Größe] > 2;", "1: no row can meet this constraint"),
        ("{ Kind, Größe } @ 3", "19: `3` cannot be the order"),
        ("  KIND: c", "3: two parameters are named `KIND`"),
        ("Other", "1: `Other` is not a parameter with its values"),
    ] {
        let output = generate(format!("Größe: 1, 2\nKind: a, b\n{line}\n"));
        output
            .exits(2)
            .says(&format!("model, line 3, column {message}"));
    }
    let output = generate("A: ~1, ~2\nB: ~1\n").exits(2);
    output.says("line 2, column 1: this parameter and an earlier one have only `~` values");
    let conflict = "A: 1, 2\nB: 1, 2\n[A] = 1;\n[B] = 1;\n[A] =  2;";
    let output = generate(conflict).exits(2);
    output.says("them:\n  model, line 3: `[A] = 1;`\n  model, line 5: `[A] = 2;`\n");
}

#[test]
fn what_is_too_deep_or_too_large_is_refused() {
    let deep = format!(
        "A: 1, 2\n{}[A] = 1{};",
        "(".repeat(100_000),
        ")".repeat(100_000)
    );
    generate(deep)
        .exits(2)
        .says("line 2, column 129: parentheses are nested deeper");

    let parameters: String = (0..80).map(|n| format!("P{n}: 0, 1\n")).collect();
    let pairs = (0..40).map(|n| format!("([P{n}] = 1 AND [P{}] = 1)", n + 40));
    let large = format!("{parameters}{};", Vec::from_iter(pairs).join(" OR "));
    generate(large)
        .exits(2)
        .says("line 81, column 1: with this constraint, the model is too large");
}

#[test]
fn a_model_reads_the_same_however_it_was_saved() {
    let clean = generate(BAKERY).exits(0).json();
    let windows = format!("\u{feff}{}", BAKERY.replace('\n', "\r\n"));
    for saved in [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into_bytes(),
        BAKERY.replace('\n', " \t\n\n  ").into_bytes(),
        BAKERY.replace(", ", " ,\u{a0}").into_bytes(),
        BAKERY.replace(" seed,", "\u{a0}seed,").into_bytes(),
        BAKERY.replace("\"RYE\"", "“Rye”").into_bytes(),
    ] {
        assert_eq!(generate(saved).exits(0).json()["rows"], clean["rows"]);
    }
}
