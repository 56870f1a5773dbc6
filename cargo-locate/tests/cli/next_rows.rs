//! Tables that grow by the rows that their reports suggest, and long tables with stray failures.

use serde_json::{Value as Json, json};

use crate::sandbox::Sandbox;

const MODEL: &str = "\
[parameters]
a = [0, 1, 2]
b = [0, 1, 2]
c = [0, 1]
d = [0, 1]
e = [0, 1, 2]

[[exclude]]
a = 0
e = 2
";

const HEADER: &str = "a,b,c,d,e,outcome\n";

type Row = [u64; 5];

/// Numbers below a limit that look random, and are the same in every run.
fn dice() -> impl FnMut(u64) -> u64 {
    let mut state: u64 = 1;
    move |limit| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 33) % limit
    }
}

fn line([a, b, c, d, e]: Row, fails: bool) -> String {
    let outcome = if fails { "fail" } else { "pass" };
    format!("{a},{b},{c},{d},{e},{outcome}\n")
}

/// Runs the generated rows and then the suggested ones, and gives the report that suggests no more.
fn follow(mut fails: impl FnMut(Row) -> bool) -> Json {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", MODEL);
    let array = sandbox.locate("generate --model m.toml --format json");
    let mut next = array.json()["rows"].take();
    let mut table = String::from(HEADER);
    for _ in 0..60 {
        for values in next.as_array().unwrap() {
            let value = |name: &str| values[name].as_str().unwrap().parse().unwrap();
            let row: Row = ["a", "b", "c", "d", "e"].map(value);
            assert_ne!((row[0], row[4]), (0, 2));
            table += &line(row, fails(row));
        }
        sandbox.write("t.csv", &table);
        let output = sandbox.locate("diagnose --table t.csv --model m.toml --format json");
        let mut suite = output.json()["suites"][0].take();
        next = suite["next_rows"].take();
        if next == json!([]) {
            return suite;
        }
    }
    panic!("no end in sight:\n{table}");
}

/// The certainty of the suite's only cause, which must be `a = 1, c = 0`.
#[track_caller]
fn certainty_of_the_pair(suite: &Json) -> &str {
    let causes = &suite["causes"];
    assert_eq!(causes.as_array().unwrap().len(), 1, "{causes:#}");
    assert_eq!(causes[0]["when"], json!({ "a": ["1"], "c": ["0"] }));
    causes[0]["certainty"].as_str().unwrap()
}

#[test]
fn they_confirm_a_pair_without_running_anything_twice() {
    let mut seen = std::collections::HashSet::new();
    let suite = follow(|row @ [a, _, c, ..]| {
        assert!(seen.insert(row));
        (a, c) == (1, 0)
    });
    assert_eq!(suite["verdict"], "confirmed");
    assert_ne!(certainty_of_the_pair(&suite), "suspected");
}

#[test]
fn they_lead_to_both_faults() {
    let suite = follow(|[a, b, c, _, e]| (a, c) == (1, 0) || (b, e) == (2, 1));
    assert_eq!(suite["verdict"], "confirmed");
    let faults = suite["faults"].as_array().unwrap().iter();
    let mut faults: Vec<String> = faults.map(|fault| fault["values"].to_string()).collect();
    faults.sort();
    assert_eq!(faults, [r#"{"a":"1","c":"0"}"#, r#"{"b":"2","e":"1"}"#]);
}

#[test]
fn a_pair_that_fails_every_other_time_is_not_taken_for_many_that_always_do() {
    let mut fails = false;
    let suite = follow(|[a, _, c, ..]| {
        let holds_pair = (a, c) == (1, 0);
        fails ^= holds_pair;
        holds_pair && fails
    });
    assert_eq!(certainty_of_the_pair(&suite), "intermittent");
}

#[test]
fn a_long_history_shows_its_cause_among_strays() {
    for (percent, certainty, code) in [(100, "proved", 1), (30, "intermittent", 3)] {
        let (mut below, mut table) = (dice(), String::from(HEADER));
        for _ in 0..2000 {
            let row @ [a, _, c, ..]: Row = [3, 3, 2, 2, 3].map(&mut below);
            let risk = if (a, c) == (1, 0) { percent } else { 2 };
            table += &line(row, below(100) < risk);
        }
        let sandbox = Sandbox::new();
        sandbox.write("t.csv", &table);
        let output = sandbox.locate("diagnose --table t.csv --format json");
        let suite = output.exits(code).json()["suites"][0].take();
        assert_eq!(certainty_of_the_pair(&suite), certainty);
        assert_eq!(suite["next_rows"], json!([]));
        let tally = format!("{} of 2,000 rows failed", table.matches("fail").count());
        sandbox.locate("diagnose --table t.csv").says(&tally);
    }
}
