//! Which columns of a table count as parameters, when nothing names them.

use serde_json::{Value as Json, json};

use crate::tables::{CLEAN, assert_located, diagnose, each_line};

/// `CLEAN` with one more column. Its last two rows are the failing ones.
fn with_column(cells: [&str; 7]) -> String {
    each_line(|n, line| format!("{},{line}", cells[n]))
}

fn warnings(suite: &Json) -> String {
    suite["warnings"].to_string()
}

#[test]
fn an_empty_cell_never_drops_a_parameter() {
    let one_blank = CLEAN.replace("mac,true,1", "mac,,1");
    let output = diagnose(one_blank, "").exits(2);
    output.says("t.csv, line 6, column 2 (`tls`): the cell is empty; write");

    for title in ["error_mode", "Message size", "comment_style"] {
        let table = CLEAN
            .replace("size", title)
            .replace("mac,true,1", "mac,true,");
        let output = diagnose(table, "").exits(2);
        output.says(&format!("line 6, column 3 (`{title}`): the cell is empty"));
    }

    let ticked = CLEAN.replace("false", "").replace("true", "x");
    let output = diagnose(ticked, "").exits(2);
    output.says("line 2, column 2 (`tls`): the cell is empty, as are 2 more");

    let ticked_on_failures = with_column(["gzip", "", "", "", "", "x", "x"]);
    diagnose(ticked_on_failures, "").exits(2).says("(`gzip`)");

    let merged = each_line(|n, line| match n {
        0 | 1 | 4 => line.to_owned(),
        _ => line[line.find(',').unwrap()..].to_owned(),
    });
    diagnose(merged, "")
        .exits(2)
        .says("line 3, column 1 (`os`)");
}

#[test]
fn what_people_write_beside_the_runs_is_no_suspect() {
    for cells in [
        ["notes", "ok", "ok", "ok", "ok", "timeout", "timeout"],
        ["Tester Comments", "a", "b", "a", "b", "timeout", "b"],
        ["error_message", "-", "-", "-", "-", "timeout", "timeout"],
    ] {
        let suite = assert_located(with_column(cells), "");
        assert_eq!(suite["rows"][4]["message"], "timeout");
        assert!(warnings(&suite).contains(cells[0]));
    }
    for cells in [
        ["exit code", "0", "0", "0", "0", "1", "1"],
        ["log", "-", "-", "-", "-", "it timed out", "it timed out"],
        ["JIRA", "", "", "", "", "AB-7", "AB-7"],
        ["Bemerkung", "", "langsam", "", "", "kaputt", ""],
    ] {
        assert!(warnings(&assert_located(with_column(cells), "")).contains(cells[0]));
    }

    let thrice = CLEAN.lines().chain(CLEAN.lines().skip(1).cycle().take(12));
    let timed = thrice.enumerate().map(|(n, line)| match n {
        0 => format!("{line},took\n"),
        _ => format!("{line},{}\n", n.min(17)),
    });
    let output = diagnose(timed.collect::<String>(), "").exits(1);
    output.says("(`took`), as it hardly ever repeats a value");
}

#[test]
fn what_times_or_identifies_the_runs_of_a_long_history_is_no_parameter() {
    let history = |title: &str, values: usize| {
        let rows = CLEAN.lines().skip(1).cycle().take(150).enumerate();
        let rows = rows.map(|(n, line)| format!("{},{line}\n", n / 6 % values));
        let table = format!("{title},os,tls,size,outcome\n{}", String::from_iter(rows));
        let suite = diagnose(table, "").exits(1).json()["suites"][0].take();
        suite["parameters"].as_array().unwrap().len()
    };
    for title in ["Build ID", "duration (s)", "started_at"] {
        assert_eq!(history(title, 25), 3, "{title}");
    }
    assert_eq!(history("timeout_ms", 5), 4);
    assert_eq!(history("time_zone", 25), 4);
}

#[test]
fn a_parameter_may_have_the_title_of_a_note() {
    for title in ["comments", "message"] {
        let suite = diagnose(CLEAN.replace("tls", title), "").exits(1).json()["suites"][0].take();
        let fault = json!({ "os": "mac", title: "true" });
        assert_eq!(suite["faults"][0]["values"], fault);
        assert_eq!(suite["warnings"], json!([]));
    }
}

#[test]
fn a_parameter_with_the_title_of_a_report_may_be_the_whole_cause() {
    let one_value = CLEAN.replace("mac,false,2,pass", "mac,false,2,fail");
    for title in ["error_mode", "comment_style"] {
        let output = diagnose(one_value.replace("os,", &format!("{title},")), "");
        let suite = output.exits(1).json()["suites"][0].take();
        assert_eq!(suite["faults"][0]["values"], json!({ title: "mac" }));
        assert_eq!(suite["warnings"], json!([]));
    }
}

#[test]
fn stray_failures_do_not_make_an_exit_code_a_parameter() {
    let coded = with_column(["exit code", "0", "0", "0", "0", "1", "1"]).repeat(10);
    let table = format!("{coded}0,mac,true,1,pass\n1,linux,false,1,fail\n");
    diagnose(table, "").says("left out column 1 (`exit code`)");
}

#[test]
fn an_unknown_column_that_mirrors_the_outcome_gets_a_warning() {
    let table = with_column(["colour", "green", "green", "green", "green", "red", "red"]);
    diagnose(table, "")
        .exits(1)
        .says("(`colour`) alone separates the failing rows");

    let one_value = CLEAN.replace("mac,false,2,pass", "mac,false,2,fail");
    assert_eq!(
        diagnose(one_value, "").json()["suites"][0]["warnings"],
        json!([])
    );
}
