//! `verify`.

use serde_json::json;

use crate::sandbox::{Output, Sandbox};

/// Every pair is in one row, which it shares with two others.
const COVERING: &str = "os,tls,db\nlinux,off,pg\nlinux,on,my\nmac,off,my\nmac,on,pg\n";

const THE_REST: &str = "linux,off,my\nlinux,on,pg\nmac,off,pg\nmac,on,my\n";

fn verify(table: &str, flags: &str) -> Output {
    let sandbox = Sandbox::new();
    let model = "parameters = { os = ['linux', 'mac'], tls = ['off', 'on'], db = ['pg', 'my'] }\n\
                 exclude = [{ os = 'mac', db = 'pg' }]";
    sandbox.write("t.csv", table).write("m.toml", model);
    sandbox.locate(&format!("verify t.csv {flags}"))
}

#[test]
fn names_a_collision_in_the_words_of_the_file() {
    let words = "(os = linux, tls = off) and (os = linux, db = pg) are in the same rows";
    verify(COVERING, "").exits(1).says(words);
    let verdict = verify(COVERING, "--format json").exits(1).json();
    assert_eq!(verdict["valid"], false);
    assert_eq!(verdict["defect"]["kind"], "collision");
    let pair = json!([{ "os": "linux", "tls": "off" }, { "os": "linux", "db": "pg" }]);
    assert_eq!(verdict["defect"]["interactions"], pair);
    verify(COVERING, "-t 1").exits(0);
}

#[test]
fn names_a_missing_interaction() {
    let words = "(os = linux, tls = off, db = my) is in no row";
    verify(COVERING, "-t 3").exits(1).says(words);
}

#[test]
fn names_an_excluded_row_and_its_rule() {
    let words = "the row on line 5 is excluded (m.toml, line 2: os = mac, db = pg)";
    verify(COVERING, "--model m.toml").exits(1).says(words);
}

#[test]
fn checks_for_more_faults_and_for_detecting() {
    let full = format!("{COVERING}{THE_REST}");
    verify(&full, "--detecting").exits(0);
    verify(COVERING, "--detecting").exits(1);
    verify(&full, "--faults 2").exits(1).says("up to 2 faults");
    verify(&full, "--faults 0").exits(2);
    let output = verify(&full, "--faults 2 --model m.toml");
    output.exits(2).says("only without exclusions");
}

#[test]
fn leaves_out_bookkeeping_but_never_a_faulty_parameter() {
    let kept = "id,a,b,result\n1,0,0,pass\n2,0,1,\n3,1,0,fail\n4,1,1,pass\n";
    let output = verify(kept, "").exits(0);
    output.says("left out column 1").says("left out column 4");
    verify("a,b\n0,0\n1,0\n2,1\n", "").exits(1);
    let output = verify("a,b\n0,0\n0,1\n1,\n1,1\n", "").exits(2);
    output.says("line 4, column 2 (`b`): the cell is empty");
}

#[test]
fn asks_for_a_missing_header() {
    let output = verify(&COVERING.replace("os,tls,db\n", ""), "");
    output.exits(2).says("add a header");
}

#[test]
fn never_writes_over_its_input() {
    for output in ["./t.csv", "m.toml"] {
        let output = verify(COVERING, &format!("--model m.toml --output {output}"));
        output.exits(2).says("would overwrite");
    }
}

#[test]
fn covering_lists_every_pair_that_is_missing() {
    let output = verify(COVERING, "--covering").exits(0);
    output.says("t.csv is a covering array at t = 2");

    let short = COVERING.replace("linux,on,my\n", "");
    let listed = "3 pairs of values are in no row.\n  os = linux, tls = on\n  os = linux, db = my\n  tls = on, db = my\n";
    verify(&short, "--covering").exits(1).says(listed);
    let verdict = verify(&short, "--covering --format json").exits(1).json();
    assert_eq!(verdict["missing_count"], 3);
    assert_eq!(verdict["missing"][2], json!({ "tls": "on", "db": "my" }));
    assert_eq!(verdict["defect"]["interactions"], verdict["missing"]);
    verify(COVERING, "--covering --detecting").exits(2);
}

#[test]
fn an_excluded_row_covers_nothing_and_an_impossible_pair_is_not_missed() {
    let output = verify(COVERING, "--covering --model m.toml").exits(1);
    let listed = "2 pairs of values are in no row.\n  os = mac, tls = on\n  tls = on, db = pg\n";
    output.says("the row on line 5 is excluded").says(listed);
    let allowed = COVERING.replace("mac,on,pg", "mac,on,my\nlinux,on,pg");
    verify(&allowed, "--covering --model m.toml").exits(0);
}

#[test]
fn names_what_the_model_includes_and_the_table_lacks() {
    let sandbox = Sandbox::new();
    let model = "parameters = { a = [0, 1], b = [0, 1] }\ninclude = [{ a = 1, b = 1 }]";
    sandbox
        .write("m.toml", model)
        .write("t.csv", "a,b\n0,0\n0,1\n1,0\n");
    let output = sandbox.locate("verify t.csv --model m.toml -t 1");
    output
        .exits(1)
        .says("(a = 1, b = 1) is in no row, although");
}
