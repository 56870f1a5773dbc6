//! What other tools read and write: `*`, tabs, objects in a matrix, and formats that we refuse.

use serde_json::json;

use crate::sandbox::{Sandbox, locate};
use crate::tables::{CLEAN, MODEL, diagnose};

#[test]
fn a_file_in_another_format_is_named() {
    let files = [
        (
            "YAML",
            "os: [ubuntu-latest, macos-latest]\nrust: [stable, beta]\n",
        ),
        (
            "YAML",
            "# CI\nstrategy:\n  matrix:\n    os:\n      - linux\n      - mac\n",
        ),
        (
            "YAML",
            "---\n- os: linux\n  outcome: pass\n- os: mac\n  outcome: fail\n",
        ),
        (
            "JUnit XML",
            "<?xml version=\"1.0\"?>\n<testsuites>\n</testsuites>\n",
        ),
        (
            "an ACTS model in XML",
            "<System name=\"a\">\n<Parameters/>\n</System>\n",
        ),
        ("XML", "<rows><row os=\"mac\"/></rows>\n"),
        (
            "an ACTS model",
            "[System]\nName: a\n\n[Parameter]\nos (enum) : linux, mac\n",
        ),
        (
            "a CTWedge model",
            "Model a\nParameters:\nos : {linux mac}\ntls : Boolean\n",
        ),
        ("a CASA file", "2\n3\n2 2 3\n"),
        ("JSON", "{\"os\": [\"linux\", \"mac\"]}\n"),
    ];
    for (format, text) in files {
        let sandbox = Sandbox::new();
        sandbox.write("file.txt", text);
        for command in ["generate --model", "diagnose --table", "verify"] {
            let output = sandbox.locate(&format!("{command} file.txt"));
            output
                .exits(2)
                .says(&format!("`file.txt` is {format}, which is not read"));
        }
    }
    for command in [
        "generate --levels 2,2",
        "diagnose --table t.csv",
        "verify t.csv",
    ] {
        locate(&format!("{command} --output rows.XLSX"))
            .exits(2)
            .says("an Excel workbook");
    }
}

#[test]
fn a_pict_model_with_brackets_is_in_no_other_format() {
    for text in [
        "System: a, b\nParameter: c, d\n[System] = \"a\" OR\n[Parameter] = \"c\";\n",
        "os: linux, mac\nproxy: [none]\n",
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("model.txt", text);
        sandbox.locate("generate --model model.txt").exits(0);
    }
}

#[test]
fn text_that_looks_like_a_failing_row_is_never_dropped() {
    let passing = CLEAN.replace("fail", "pass");
    let noted = passing.replace("outcome", "outcome,notes");
    let tables = [
        (1, format!("mac,true,2,fail\n{passing}")),
        (2, format!("Monday\nbsd;maybe;3;FAILED\n\n{passing}")),
        (8, format!("{passing}mac;true;2;fail\n")),
        (8, format!("{passing}mac\ttrue\t2\tflaky\n")),
        (8, format!("{passing}mac true 2 fail\n")),
        (8, format!("{passing}total,true,2,fail\n")),
        (8, format!("{noted}mac,true,1,pass,,mac,true,2,fail\n")),
        (
            9,
            format!("{noted}mac,true,1,pass,\"5 inch\nmac,true,3,fail,on the 7\" one\n"),
        ),
        (2, "os,tls,notes,outcome\nmac,on,\"5 inch,fail\nmac,off,,pass\nbsd,on,7\",pass\nbsd,off,,pass\n".to_owned()),
    ];
    for (line, table) in tables {
        diagnose(table, "")
            .exits(2)
            .says(&format!("line {line}: this looks like a row that failed"));
    }
    let own_words = format!("mac,true,2,red\n{passing}");
    diagnose(own_words, "--fail red")
        .exits(2)
        .says("line 1: this looks like");
}

#[test]
fn titles_remarks_and_messages_may_speak_of_failure() {
    let noted = CLEAN.replace("outcome", "outcome,notes");
    let table = format!(
        "Runs that fail on mac\n\n{noted}mac,true,2,fail,\"no handshake\nerror\"\nthe last ones fail every time\n"
    );
    diagnose(table, "").exits(1);
}

#[test]
fn a_star_is_any_value_and_covers_nothing() {
    let rows = "os,tls,size\nlinux,false,1\nlinux,true,2\nmac,false,2\n";
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", MODEL);
    sandbox.write(
        "whole.csv",
        format!("# by a generator\n{rows}mac,true,1\nmac,*,*\n"),
    );
    sandbox.write("gap.csv", format!("{rows}mac,true,*\n"));
    for model in ["", "--model m.toml"] {
        let verify = |table: &str| {
            sandbox.locate(&format!("verify {table} --covering --format json {model}"))
        };
        assert_eq!(
            verify("whole.csv").exits(0).json()["parameters"][2]["values"],
            json!(["1", "2"])
        );
        let missing = json!([{ "os": "mac", "size": "1" }, { "tls": "true", "size": "1" }]);
        assert_eq!(verify("gap.csv").exits(1).json()["missing"], missing);
    }
    let extended = sandbox
        .locate("generate --model m.toml --include gap.csv")
        .exits(0);
    assert!(
        extended
            .stdout
            .lines()
            .nth(4)
            .unwrap()
            .starts_with("mac,true,")
    );

    let table = CLEAN.replace("mac,true,1,fail\nmac,true,2,fail", "mac,true,*,fail");
    let report = diagnose(table, "")
        .exits(1)
        .says("read `*` on line 6 as any value")
        .json();
    assert_eq!(
        report["suites"][0]["faults"][0]["values"],
        json!({ "os": "mac", "tls": "true" })
    );
}

#[test]
fn a_star_is_a_value_where_the_model_or_its_column_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", "[parameters]\nop = ['+', '/', '*']\nn = [1, 2]\n");
    sandbox.write("t.csv", "op,n\n+,1\n+,2\n/,1\n/,2\n*,1\n*,1\n");
    for model in ["", "--model m.toml"] {
        let output = sandbox.locate(&format!("verify t.csv --covering --format json {model}"));
        assert_eq!(
            output.exits(1).json()["missing"],
            json!([{ "op": "*", "n": "2" }])
        );
    }
}

#[test]
fn inline_tables_are_objects_in_a_matrix() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.toml",
        "[parameters]\nhost = [{ os = 'linux', cross = true }, { os = 'mac' }]\nrust = ['stable', 'beta']\n\
         [[exclude]]\nhost = { os = 'linux' }\nrust = 'beta'\n",
    );
    let jobs = json!([
        { "host": { "os": "linux", "cross": true }, "rust": "stable" },
        { "host": { "os": "mac" }, "rust": "stable" },
        { "host": { "os": "mac" }, "rust": "beta" },
    ]);
    assert_eq!(
        sandbox
            .locate("generate --model m.toml --format matrix")
            .exits(0)
            .json()["include"],
        jobs
    );
    sandbox
        .locate("generate --model m.toml --output t.csv")
        .exits(0);
    sandbox.locate("verify t.csv --model m.toml").exits(0);
}

#[test]
fn every_combination_is_written_with_tabs() {
    let text = locate("generate --levels 2^9 -t all --format tsv")
        .exits(0)
        .stdout;
    let rows: std::collections::HashSet<&str> = text.lines().skip(1).collect();
    assert_eq!(rows.len(), 512);
    assert!(text.lines().all(|line| line.split('\t').count() == 9));
    locate("generate --levels 2^40 -t all").exits(2);
}
