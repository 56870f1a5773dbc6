//! Many follow-ups in one process, and the tests that cannot have that.

use serde_json::json;

use super::{JSON, assert_has, assert_pair, suite, summary, write_test};
use crate::sample;
use crate::scratch::Project;

const PAIR: &str = r#"assert!(!(a && b), "a and b clash");"#;
/// Several of these tests keep count in files.
const PROVE: &str = "locate diagnose --confirm --allow-writes --time 60 --format json";

/// Leaves one file in `processes` for each process.
const COUNT: &str = r#"
    static COUNTED: std::sync::Once = std::sync::Once::new();
    COUNTED.call_once(|| std::fs::write(format!("processes/{}", std::process::id()), "").unwrap());"#;

/// A suite of 4,096 combinations, whose body also has `n`, their number.
fn large(name: &str, body: &str) -> String {
    let more: String = (2..12).map(|bit| format!(", p{bit}: bool")).collect();
    let sum: String = (2..12)
        .map(|bit| format!(" | (p{bit} as u32) << {bit}"))
        .collect();
    format!(
        "#[locating_tests::locating_tests]\n\
         fn {name}(a: bool, b: bool{more}) {{ let n = a as u32 | (b as u32) << 1{sum}; {body} }}\n"
    )
}

fn processes(project: &Project) -> usize {
    sample::files(&project.path("processes")).len()
}

#[test]
fn thousands_of_follow_ups_share_processes() {
    let tokio = "tokio = { version = '1', features = ['io-util', 'macros', 'rt'] }";
    let project = Project::with_manifest("workers", tokio);
    project.write("processes/none", "");
    let waits = format!("{COUNT} tokio::task::yield_now().await; {PAIR}");
    let suites = [
        large("plain", &format!("{COUNT} println!(\"noise\"); {PAIR}")),
        suite("asynchronous", "#[tokio::test] async", &waits),
        suite(
            "panics",
            "#[should_panic]",
            &format!("{COUNT} assert!(a && b);"),
        ),
    ];
    write_test(&project, "many", &suites);
    project.cargo("test --test many").exits(101);

    // Stopping and going on loses nothing, and `--jobs` changes nothing.
    let first = project.cargo(&format!("{PROVE} --max-runs 1000")).exits(1);
    assert_eq!(first.suite("plain")["follow_up_count"], 1000);
    let ran = project.cargo_with(&format!("{PROVE} --jobs 2"), &[("RUST_BACKTRACE", "1")]);
    let ran = ran.exits(1).omits("noise");
    for name in ["plain", "asynchronous", "panics"] {
        assert_pair(&ran.suite(name), "proved");
        assert_eq!(ran.suite(name)["notes"], json!([]));
    }
    let plain = ran.suite("plain");
    assert_eq!(plain["coverage"]["combinations_run"], 4096);
    assert!(
        plain["follow_up_count"].as_u64() < Some(4300),
        "{}",
        summary(&plain)
    );
    assert_has(&plain["causes"][0]["message"], "a and b clash");
    // Most of them are the checks, of which each command makes some 600.
    assert!(processes(&project) < 1500, "{}", processes(&project));
    assert_eq!(project.cargo(JSON).json(), ran.json());

    let before = processes(&project);
    let alone = project.cargo(&format!("{PROVE} asynchronous --isolate"));
    assert_pair(&alone.suite("asynchronous"), "proved");
    assert!(processes(&project) - before > 20);
}

#[test]
fn a_test_that_remembers_gets_a_process_for_each_follow_up() {
    // The rows remember nothing, as under nextest.
    let counted = r#"static RUNS: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(0);
        let step = std::env::var("ROWS").is_err().into();
        let before = RUNS.fetch_add(step, std::sync::atomic::Ordering::Relaxed);"#;
    let cached = r#"static FIRST: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
        assert!(!if std::env::var("ROWS").is_ok() { a && b } else { *FIRST.get_or_init(|| a && b) });"#;
    let project = Project::new("remembering");
    let suites = [
        suite(
            "sets_once",
            "",
            &format!("{counted} assert_eq!(before, 0); {PAIR}"),
        ),
        suite(
            "runs_out",
            "",
            &format!("{counted} assert!(before < 6); {PAIR}"),
        ),
        suite(
            "dies",
            "",
            &format!("{counted} if before > 2 {{ std::process::abort() }} {PAIR}"),
        ),
        suite("caches", "", cached),
    ];
    write_test(&project, "state", &suites);
    project
        .cargo_with("test --test state", &[("ROWS", "1")])
        .exits(101);
    let ran = project.cargo(PROVE).exits(1);
    for name in ["sets_once", "runs_out", "dies", "caches"] {
        assert_pair(&ran.suite(name), "proved");
        assert_has(&ran.suite(name)["notes"], "a process of its own");
    }
    assert_eq!(project.cargo(JSON).json(), ran.json());
}

#[test]
fn a_cache_hides_no_failure_from_exploring() {
    let project = Project::new("caching");
    // The rows leave their values behind, so that the fault can be put where none of them is.
    let body = r#"static FIRST: std::sync::OnceLock<[bool; 5]> = std::sync::OnceLock::new();
        let is_row = std::env::var("ROWS").is_ok();
        let values = if is_row { [a, b, c, d, e] } else { *FIRST.get_or_init(|| [a, b, c, d, e]) };
        let name = format!("rows/{values:?}");
        if is_row { std::fs::write(&name, "").unwrap() }
        assert!(std::fs::exists(name).unwrap() || !(values[0] && values[1]));"#;
    write_test(&project, "cache", &[suite("caches", "", body)]);
    project.write("rows/none", "");
    project
        .cargo_with("test --test cache", &[("ROWS", "1")])
        .exits(0);
    let suite = project
        .cargo(&format!("{PROVE} --explore"))
        .exits(1)
        .suite("caches");
    let rows = sample::rows(&suite).iter().map(|row| &row["values"]);
    let spared = rows.filter(|row| row["a"] == "true" && row["b"] == "true");
    assert_eq!(
        suite["coverage"]["combinations_failed"],
        8 - spared.count(),
        "{}",
        summary(&suite)
    );
}

#[test]
fn suites_that_could_each_take_all_the_time_share_it() {
    let project = Project::new("sharing-time");
    let nap = "std::thread::sleep(std::time::Duration::from_millis(2));";
    let suites = [
        large("first", nap),
        large("second", nap),
        suite("small", "", PAIR),
    ];
    write_test(&project, "naps", &suites);
    let ran = project.cargo("locate test --test naps --explore --time 4 --format json");
    assert_pair(&ran.suite("small"), "proved");
    for suite in ["first", "second"].map(|name| ran.suite(name)) {
        assert!(suite["follow_up_count"].as_u64() > Some(0));
        assert_eq!(suite["coverage"]["exhaustive"], false);
        assert_eq!(summary(&suite)[1], "passed");
    }
}

#[test]
fn a_crash_or_a_hang_deep_in_a_batch_costs_one_combination() {
    let project = Project::new("deep");
    let suites = [
        large("aborts", "if n == 2741 { std::process::abort() }"),
        large("hangs", "while n == 2741 { std::thread::park() }"),
    ];
    write_test(&project, "rare", &suites);
    project.cargo("test --test rare").exits(0);
    let ran = project
        .cargo(&format!("{PROVE} --explore --timeout 1"))
        .exits(1);
    for (name, message) in [("aborts", "ended its process"), ("hangs", "timed out")] {
        let suite = ran.suite(name);
        assert_eq!(
            suite["coverage"]["combinations_run"],
            4096,
            "{}",
            summary(&suite)
        );
        let [cause] = &suite["causes"].as_array().unwrap()[..] else {
            panic!("{}", suite["causes"]);
        };
        assert_eq!(cause["when"].as_object().unwrap().len(), 12);
        assert_has(&cause["message"], message);
    }
    project
        .cargo("locate diagnose")
        .says("if they are only slow");

    // These flags discard the follow-ups, which must not leave only the passing rows.
    for flags in ["aborts --isolate", "hangs --timeout 0.5"] {
        let line = format!("locate diagnose --confirm --max-runs 1 {flags}");
        project.cargo(&line).exits(1);
    }
}

#[cfg(unix)]
#[test]
fn a_server_that_a_failure_leaves_running_fails_no_other_run() {
    let project = Project::new("orphans");
    // The server holds the port for as long as it lives. The rows start none.
    let body = format!(
        r#"use std::os::{{fd::OwnedFd, unix::net::*}};
        if std::env::var("ROWS").is_err() {{
            assert!(UnixStream::connect("port").is_err(), "the port is taken");
            if a && b {{
                std::fs::remove_file("port");
                let port = OwnedFd::from(UnixListener::bind("port").unwrap());
                std::process::Command::new("sleep").arg("20").stdin(port).spawn();
            }}
        }}
        {PAIR}"#
    );
    write_test(&project, "server", &[suite("serves", "", &body)]);
    project.cargo_with("test --test server", &[("ROWS", "1")]);
    assert_pair(&project.cargo(PROVE).suite("serves"), "proved");
}

#[test]
fn a_flaky_test_is_not_blamed_on_sharing() {
    let project = Project::new("sometimes");
    let chance = "use std::hash::BuildHasher; let dice = std::hash::RandomState::new().hash_one(0);
        assert!(!(a && b && dice % 10 < 3));";
    write_test(&project, "dice", &[suite("sometimes", "", chance)]);
    // Rerun until a row has met the fault.
    while project.cargo("test --test dice").code == Some(0) {}
    let suite = project
        .cargo(&format!("{PROVE} --explore"))
        .suite("sometimes");
    assert_eq!(
        suite["causes"][0]["certainty"],
        "intermittent",
        "{}",
        summary(&suite)
    );
    assert_eq!(
        (&suite["notes"], &suite["warnings"]),
        (&json!([]), &json!([]))
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_reports_what_is_known_and_leaves_no_process() {
    use std::process::{Command, Stdio};

    let project = Project::new("interrupted");
    let body = format!(
        r#"if std::path::Path::new("hang").exists() && std::fs::metadata("runs").unwrap().len() > 3 {{
            std::fs::write("id", std::process::id().to_string()).unwrap();
            std::fs::rename("id", "hanging").unwrap();
            loop {{ std::thread::park() }}
        }}
        if std::env::args().any(|it| it.starts_with("work-in:")) {{
            std::io::Write::write(&mut std::fs::File::options().append(true).open("runs").unwrap(), b".");
        }}
        {PAIR}"#
    );
    write_test(&project, "slow", &[suite("slow", "", &body)]);
    project
        .write("runs", "")
        .cargo("test --test slow")
        .exits(101);
    project.write("runs", "").write("hang", "");

    let mut command = project.command(&PROVE.split(' ').collect::<Vec<_>>());
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while !project.path("hanging").exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    let signal = |name: &str, id: &str| Command::new("kill").args([name, id]).output().unwrap();
    signal("-INT", &child.id().to_string());
    let output = child.wait_with_output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_has(&report["suites"][0]["warnings"], "Ctrl-C");
    assert_eq!(report["suites"][0]["follow_up_count"], 4);
    assert!(!signal("-0", &project.read("hanging")).status.success());

    std::fs::remove_file(project.path("hang")).unwrap();
    assert_eq!(project.cargo(JSON).suite("slow")["follow_up_count"], 4);
    assert_pair(&project.cargo(PROVE).suite("slow"), "proved");
}
