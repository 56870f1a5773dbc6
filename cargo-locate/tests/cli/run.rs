//! `cargo locate run`, with shell scripts as the programs.
#![cfg(unix)]

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStrExt;

use serde_json::{Value as Json, json};

use crate::sandbox::{Output, Sandbox};

const MODEL: &str = "os: linux, mac, bsd\ntls: off, on\nbuffer-size: 1, 2, 3\nlog: no, yes\n";

/// Fails with `os = mac, tls = on`.
const FAULTY: &str = r#"if [ "$1 $LOCATE_TLS" = "mac on" ]; then echo handshake >&2; exit 7; fi"#;

fn sandbox(script: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let logged = "echo $1 $LOCATE_TLS $LOCATE_BUFFER_SIZE $LOCATE_LOG >> runs.log";
    sandbox
        .write("net.txt", MODEL)
        .write("check.sh", format!("{logged}\n{script}\n"));
    sandbox
}

fn run(sandbox: &Sandbox, flags: &str) -> Output {
    sandbox.locate(&format!(
        "run --model net.txt --format json {flags} -- sh check.sh {{os}}"
    ))
}

fn suite(output: Output) -> Json {
    output.json()["suites"][0].take()
}

fn rows_that<'a>(suite: &'a Json, outcome: &'a str) -> impl Iterator<Item = &'a Json> {
    let rows = suite["rows"].as_array().unwrap().iter();
    rows.filter(move |row| row["outcome"] == outcome)
}

#[track_caller]
fn assert_names_the_fault(suite: &Json) {
    assert_eq!(suite["verdict"], "confirmed", "{suite:#}");
    assert_eq!(suite["causes"].as_array().unwrap().len(), 1);
    assert_eq!(
        suite["causes"][0]["when"],
        json!({ "os": ["mac"], "tls": ["on"] })
    );
}

#[test]
fn it_names_the_cause_and_diagnose_reports_it_again() {
    let sandbox = sandbox(FAULTY);
    let first = suite(run(&sandbox, "").exits(1));
    assert_names_the_fault(&first);
    assert_eq!(
        (&first["kind"], &first["name"]),
        (&json!("command"), &json!("net"))
    );
    assert_eq!(first["file"], "net.txt");
    let failed = rows_that(&first, "failed").next().unwrap();
    assert_eq!(failed["message"], "handshake\n(exit code 7)");

    let log = sandbox.read("runs.log");
    assert_eq!(
        suite(sandbox.locate("diagnose --format json").exits(1)),
        first
    );
    for format in ["human", "markdown", "html", "junit", "github"] {
        let output = sandbox.locate(&format!("diagnose --format {format}"));
        output.exits(1).says("handshake");
    }
    assert_eq!(sandbox.read("runs.log"), log);
    // Here `test` is the name of a suite, and not the command.
    let other = sandbox.locate("--color=never diagnose test --format json");
    other.exits(2).says("no suite found here is called `test`");

    let mut by_hand = sandbox.program("sh");
    let status = by_hand
        .args(["-c", failed["command"].as_str().unwrap()])
        .output()
        .unwrap()
        .status;
    assert_eq!(status.code(), Some(7));
}

#[test]
fn a_program_that_passes_runs_once_for_each_row() {
    let sandbox = sandbox("cat; yes | head -c 1000000");
    let suite = suite(run(&sandbox, "").exits(0));
    assert_eq!(
        sandbox.read("runs.log").lines().count(),
        rows_that(&suite, "passed").count()
    );

    sandbox.write("check.sh", "exit 1");
    sandbox.locate("diagnose").exits(3);
}

#[test]
fn a_run_that_cannot_be_recorded_is_no_success() {
    for (script, code) in [("", 3), (FAULTY, 1)] {
        let sandbox = sandbox(script);
        let mut command = sandbox.command("run --model net.txt -- sh check.sh {os}");
        let output = Output::of(command.env("LOCATE_DIR", "net.txt/records"));
        let output = output.exits(code).says("cannot record outcomes");
        assert!(!output.stdout.contains("stale"), "{}", output.stdout);
    }
}

#[test]
fn each_place_that_panics_is_a_symptom() {
    let script = r#"fail() { printf "noise\nthread 'main' (7) panicked at src/main.rs:$1:5:\n$2\n"; exit 101; }
        [ "$1 $LOCATE_TLS" = "mac on" ] && fail 3 handshake
        [ "$1 $LOCATE_LOG" = "bsd yes" ] && fail 9 overflow
        exit 0"#;
    let suite = suite(run(&sandbox(script), "").exits(1));
    let symptoms = suite["symptoms"].as_array().unwrap().iter();
    let lines: BTreeSet<_> = symptoms.map(|it| it["site"]["line"].as_u64()).collect();
    assert_eq!(lines, [Some(3), Some(9)].into());
}

#[test]
fn labels_stay_text() {
    let labels = [
        "$(touch x)",
        "a b; exit 1",
        "",
        "'\"\\",
        "{v}",
        "*",
        "two\nlines",
        "größe",
    ];
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", format!("[parameters]\nv = {}", json!(labels)));
    sandbox.write(
        "s.sh",
        r#"[ $# = 2 ] && [ "$1" = "$LOCATE_V" ] && printf '%s\0' "$1" >> seen"#,
    );
    let mut command = sandbox.command("run --model m.toml -- sh s.sh {v}");
    Output::of(command.arg(std::ffi::OsStr::from_bytes(b"\xff"))).exits(0);
    let seen = sandbox.read("seen");
    assert_eq!(
        BTreeSet::from_iter(seen.split_terminator('\0')),
        labels.into()
    );
}

#[test]
fn a_time_out_or_a_signal_is_a_failure_and_leaves_no_child() {
    let sandbox = Sandbox::new();
    sandbox.write("m.txt", "how: pass, hang, crash");
    let script =
        "case $1 in hang) sleep 600 & echo $! >> children; wait;; crash) kill -KILL $$;; esac";
    sandbox.write("s.sh", script);
    let flags = "--timeout 1.5 --max-runs 0 --format json";
    let output = sandbox.locate(&format!("run --model m.txt {flags} -- sh s.sh {{how}}"));
    output
        .exits(1)
        .says("timed out after 1.5 s")
        .says("SIGKILL");

    let mut ps = sandbox.program("ps");
    let state = ps
        .args(["-o", "stat=", "-p", sandbox.read("children").trim()])
        .output()
        .unwrap();
    // A process that has ended stays listed as a zombie until something collects it.
    assert!(
        matches!(state.stdout.trim_ascii().first(), None | Some(b'Z')),
        "{state:?}"
    );
}

#[test]
fn a_program_that_cannot_start_is_an_error() {
    let sandbox = sandbox("");
    for (command, message) in [
        ("no-such-program", "cannot start `no-such-program`"),
        ("./check.sh", "make it executable"),
        ("A=1 sh check.sh", "`env NAME=VALUE PROGRAM`"),
        ("sh check.sh {tsl}", "did you mean `tls`?"),
    ] {
        let output = sandbox.locate(&format!("run --model net.txt -- {command}"));
        assert_eq!(output.exits(2).says(message).stdout, "");
    }
    sandbox.write("m.txt", "a-b: 1, 2\na b: 1, 2");
    let output = sandbox.locate("run --model m.txt -- true").exits(2);
    output.says("would share the variable LOCATE_A_B");
}

#[test]
fn jobs_run_side_by_side() {
    // Each run waits until a second has started, so with one job the first would time out.
    let meet = "while [ $(wc -l < runs.log) -lt 2 ]; do sleep 0.05; done";
    let sandbox = sandbox(&format!("{meet}\n{FAULTY}"));
    assert_names_the_fault(&suite(run(&sandbox, "--jobs 3 --timeout 20").exits(1)));
}

#[test]
fn shares_run_each_row_once_and_merge() {
    let sandbox = sandbox("");
    let share = |k: usize| {
        let arguments = format!("run --model net.txt --partition {k}/2 -- sh check.sh {{os}}");
        Output::of(
            sandbox
                .command(&arguments)
                .env("LOCATE_DIR", format!("out/{k}")),
        )
        .exits(0)
    };
    share(1);
    sandbox
        .locate("diagnose --results out")
        .exits(3)
        .says("--partition 2/2");
    share(2);
    let merged = suite(
        sandbox
            .locate("diagnose --results out --format json")
            .exits(0),
    );
    let log = sandbox.read("runs.log");
    assert_eq!(BTreeSet::from_iter(log.lines()).len(), log.lines().count());
    assert_eq!(rows_that(&merged, "passed").count(), log.lines().count());
}

#[test]
fn ctrl_c_is_no_outcome_and_only_resume_keeps_the_earlier_ones() {
    let stop = "if [ $(wc -l < runs.log) = 4 ]; then kill -INT $PPID; sleep 600; fi";
    for (flags, kept) in [("--resume", 3), ("", 0)] {
        let sandbox = sandbox(stop);
        let stopped = suite(run(&sandbox, "").exits(3).says("--resume"));
        assert_eq!(rows_that(&stopped, "passed").count(), 3);
        let rows = rows_that(&suite(run(&sandbox, flags).exits(0)), "passed").count();
        assert_eq!(sandbox.read("runs.log").lines().count(), 4 + rows - kept);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn what_a_run_leaves_running_ends_with_it() {
    let servers = "sleep 60 >/dev/null 2>&1 & echo $! >> servers
        setsid sleep 60 >/dev/null 2>&1 & echo $! >> servers";
    let none_alive = "for id in $(cat servers); do [ -e /proc/$id/exe ] && exit 9; done";
    let sandbox = sandbox(&format!("{none_alive}\n{servers}\n{FAULTY}"));
    sandbox.write("servers", "");
    assert_names_the_fault(&suite(run(&sandbox, "").exits(1)));
    for id in sandbox.read("servers").lines() {
        assert!(!std::path::Path::new(&format!("/proc/{id}/exe")).exists());
    }
}

#[test]
fn an_outage_is_blamed_on_no_value() {
    // The first limit is met among the rows, and the second among the follow-ups.
    for limit in [4, 20] {
        let outage =
            format!("[ $(wc -l < runs.log) -lt {limit} ] || [ -e up ] || {{ echo 429; exit 8; }}");
        let sandbox = sandbox(&outage);
        for flags in ["", "--resume"] {
            let output = run(&sandbox, &format!("--explore --time 600 {flags}"));
            let stopped = suite(output.exits(3).says("probably down").says("429"));
            assert_eq!(stopped["causes"], json!([]));
        }
        sandbox.write("up", "");
        run(&sandbox, "--explore --time 600 --resume").exits(0);
    }
}

#[test]
fn a_slow_program_shows_its_guess_and_max_time_stops_it() {
    let sandbox = sandbox(&format!("sleep 0.1\n{FAULTY}"));
    let stopped = suite(run(&sandbox, "--max-time 0").exits(1).says("--max-time 0"));
    assert_eq!(stopped["follow_up_count"], 0);
    let output = run(&sandbox, "--time 0").exits(1);
    output.says("best guess `os = mac, tls = on`; confirming it takes about");
}
