//! `diagnose --table`.

use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use serde_json::{Value as Json, json};

use crate::sandbox::{Output, Sandbox};

pub const MODEL: &str = "[parameters]\nos = ['linux', 'mac']\ntls = [false, true]\nsize = [1, 2]\n";

/// The fault is `os = mac, tls = true`.
pub const CLEAN: &str = "\
os,tls,size,outcome
linux,false,1,pass
linux,false,2,pass
linux,true,1,pass
mac,false,2,pass
mac,true,1,fail
mac,true,2,fail
";

fn run(table: impl AsRef<[u8]>, model: &str, flags: &str) -> Output {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", table).write("m.toml", model);
    sandbox.locate(&format!("diagnose --table t.csv --format json {flags}"))
}

fn suite(output: Output) -> Json {
    output.json()["suites"][0].take()
}

pub fn diagnose(table: impl AsRef<[u8]>, flags: &str) -> Output {
    run(table, MODEL, flags)
}

/// `CLEAN`, with each line changed by a function of its number from 0.
pub fn each_line(change: impl Fn(usize, &str) -> String) -> String {
    let lines = CLEAN.lines().enumerate();
    lines.map(|(n, line)| change(n, line) + "\n").collect()
}

#[track_caller]
pub fn assert_located(table: impl AsRef<[u8]>, flags: &str) -> Json {
    let suite = suite(diagnose(&table, flags).exits(1));
    let shown = String::from_utf8_lossy(table.as_ref());
    assert_eq!(suite["verdict"], "located", "{shown}");
    let fault = json!({ "os": "mac", "tls": "true" });
    assert_eq!(suite["faults"][0]["values"], fault, "{shown}");
    assert_eq!(suite["parameters"].as_array().unwrap().len(), 3, "{shown}");
    suite
}

#[test]
fn rows_above_the_header_are_not_lost_in_silence() {
    let table = format!("linux,true,2,pass\nmac,false,1,pass\n{CLEAN}");
    diagnose(table, "").says("left out 2 lines that look like rows");
}

#[test]
fn an_include_that_no_row_holds_is_named_in_the_models_words() {
    let model = format!("{MODEL}[[include]]\nos = 'mac'\ntls = false\nsize = 1\n");
    let warnings = suite(run(CLEAN, &model, "--model m.toml"))["warnings"].take();
    let warning = "(os = mac, tls = false, size = 1) is in no row, although an include or a cover \
                   of the model asks for it";
    assert_eq!(warnings, json!([warning]));
}

#[test]
fn a_clean_table_names_its_fault_without_a_warning() {
    let suite = assert_located(CLEAN, "");
    assert_eq!(suite["warnings"], json!([]));
    assert_eq!(suite["rows"][4]["test"], "line 6");
    diagnose(CLEAN.replace("fail", "pass"), "").exits(0);
}

#[test]
fn a_table_reads_the_same_however_it_was_typed() {
    let texts = [
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        CLEAN
            .replace("mac,", "\"mac\",")
            .replace(",true", ", \"true\""),
        format!("Nightly, week 3,,\nStatus,draft\n\n{CLEAN}"),
        format!(
            "{}\n,,,\n  \nTested on Monday\n",
            CLEAN.replace('\n', "\n\n")
        ),
        format!("{CLEAN}Total,,9,6\n"),
        format!("{CLEAN}{CLEAN}"),
        CLEAN.replace("pass", "OK").replace("fail", "Error"),
        CLEAN.replacen("linux", "Linux", 1),
        each_line(|_, line| format!(",{line},")),
        each_line(|n, line| format!("{n},{line},{}", ["notes", "", "a;b"][n.min(2)])),
        each_line(|n, line| {
            let rule = if n == 0 { "\n|---|---|---|---|" } else { "" };
            format!("| {} |{rule}", line.replace(',', " | "))
        }),
    ];
    for table in texts {
        assert_located(&table, "");
        assert_located(&table, "--model m.toml");
    }
    assert_located(CLEAN.replace(",2,", ",2.0,"), "--model m.toml");
}

#[test]
fn grouped_digits_are_read_where_the_model_leaves_no_doubt() {
    let read = |cell: &str, sizes: &str| {
        let table = CLEAN.replace(",2,", &format!(",\"{cell}\","));
        run(table, &MODEL.replace("1, 2", sizes), "--model m.toml")
    };
    for cell in ["2,000", "2.000", "2\u{a0}000"] {
        let suite = suite(read(cell, "1, 2000").exits(1));
        assert_eq!(suite["rows"][1]["values"]["size"], "2000");
    }
    let output = read("2.000", "1, 2, 2000").exits(2);
    output.says("`2.000` could be `2` or `2000`");
}

#[test]
fn a_code_page_is_found_from_the_model_or_the_flag_or_else_stated() {
    for (word, page) in [
        ("größe", WINDOWS_1252),
        ("яблоко", WINDOWS_1251),
        ("東京都の設定", SHIFT_JIS),
    ] {
        let (table, model) = (CLEAN.replace("mac", word), MODEL.replace("mac", word));
        let flag = format!("--encoding {}", page.name());
        for (flags, warnings) in [("--model m.toml", 0), (&flag, 0), ("", 1)] {
            let suite = suite(run(page.encode(&table).0, &model, flags));
            assert_eq!(suite["faults"][0]["values"]["os"], word, "{flags}");
            assert_eq!(suite["warnings"].as_array().unwrap().len(), warnings);
        }
    }
}

#[test]
fn says_which_columns_it_left_out() {
    let table = each_line(|n, line| match n {
        0 => format!("id,{line},notes"),
        5 => format!("{n},{line},timed out"),
        _ => format!("{n},{line},"),
    });
    let suite = assert_located(&table, "");
    assert_eq!(suite["rows"][4]["message"], "timed out");
    diagnose(&table, "")
        .says("column 1 (`id`), as it never repeats a value")
        .says("column 6 (`notes`), as it has an empty cell on line 2");
    let named = assert_located(&table, "--parameters OS,tls,size");
    assert_eq!(named["warnings"], json!([]));
}

#[test]
fn never_guesses_at_outcomes() {
    let digits = CLEAN.replace("pass", "0").replace("fail", "1");
    let output = diagnose(&digits, "").exits(2).says("--pass and --fail");
    output.says("t.csv, line 2, column 4 (`outcome`): `0`");
    diagnose(&digits, "--pass 0").exits(2).says("line 6");
    diagnose(&digits, "--pass 0 --fail 0").exits(2);
    assert_located(&digits, "--pass 0 --fail 1");

    let renamed = CLEAN.replace("outcome", "verdict");
    diagnose(&renamed, "").exits(2).says("--outcome");
    assert_located(&renamed, "--outcome verdict");
    let twice = each_line(|n, line| format!("{line},{}", ["status", "ok"][n.min(1)]));
    diagnose(twice, "").exits(2).says("could be the outcome");
}

#[test]
fn an_error_gives_its_line_and_column() {
    let with = |line: &str| format!("Title\n\n{CLEAN}\n{line}\nmac,true,2,fail\n");
    for (line, message) in [
        (
            "linxu,true,2,pass",
            ", column 1 (`os`): the model has no value",
        ),
        ("mac,,2,pass", ", column 2 (`tls`): the cell is empty"),
        (
            "mac,true,2,fail,slow",
            ", column 5: `slow` is beyond the end",
        ),
        ("mac,true,2,\"fail", ": a quotation mark is never closed"),
    ] {
        let output = diagnose(with(line), "--model m.toml").exits(2);
        output.says(&format!("t.csv, line 11{message}"));
    }
    diagnose("", "").exits(2).says("is empty");
    diagnose("os,outcome\n", "").exits(2).says("no rows");
    diagnose(b"PK\x03\x04", "").exits(2).says("as CSV");
    diagnose(CLEAN, "--confirm").exits(2);
}

#[test]
fn missing_contradictory_and_excluded_rows_give_no_verdict() {
    let strict = format!("{MODEL}[[exclude]]\nos = 'mac'\nsize = 1\n");
    for output in [
        diagnose(CLEAN.replacen("pass", "", 1), ""),
        diagnose(format!("{CLEAN}mac,true,1,pass\n"), ""),
        run(CLEAN, &strict, "--model m.toml").says("the row on line 6 is excluded"),
    ] {
        let suite = suite(output.exits(1));
        assert_eq!(suite["verdict"], "incomplete");
        assert_eq!(suite["faults"], json!([]));
    }
    diagnose(CLEAN.replace("fail", ""), "").exits(3);
}

#[test]
fn a_table_that_is_not_locating_says_so_and_blames_nothing_in_particular() {
    let table = "os,tls,size,outcome\nlinux,false,1,pass\nlinux,true,2,pass\n\
                 mac,false,2,pass\nmac,true,1,fail\n";
    let suite = suite(diagnose(table, "").says("not a locating array at t = 2"));
    assert_eq!(suite["verdict"], "ambiguous");
    assert_eq!(suite["candidates"].as_array().unwrap().len(), 3);
}

#[test]
fn messages_that_repeat_are_symptoms_and_remarks_are_not() {
    let count = |messages: [&str; 4]| {
        let rows = ["mac,true,1", "mac,true,2", "linux,false,2", "mac,false,2"];
        let mut table = "os,tls,size,outcome,message\nlinux,false,1,pass,\n".to_owned();
        for (row, message) in rows.iter().zip(messages) {
            table += &format!("{row},fail,{message}\n");
        }
        let suite = suite(diagnose(table, "").exits(1));
        suite["symptoms"].as_array().unwrap().len()
    };
    let (slow, slower) = ("Timed out after 31s", "timed out after 45s");
    assert_eq!(
        count([slow, slower, "no disk on linux", "no disk on mac"]),
        2
    );
    assert_eq!(count([slow, "ask Ops", "seen twice", "no disk"]), 1);
    assert_eq!(count([slow, slow, "no disk", ""]), 1);
    let places =
        [3, 3, 7, 9].map(|line| format!("thread 'main' panicked at src/a.rs:{line}:5: no"));
    assert_eq!(count(places.each_ref().map(String::as_str)), 3);
}
