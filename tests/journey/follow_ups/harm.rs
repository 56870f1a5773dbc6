//! Follow-ups leave nothing behind, and blame no value for the state of the machine.

use std::fs::File;

use serde_json::json;

use super::{JSON, assert_has, assert_pair, suite, summary, wider_suite, write_test};
use crate::sample;
use crate::scratch::Project;

const PROVE: &str = "locate diagnose --confirm --time 600 --format json";
const PAIR: &str = "assert!(!(a && b));";

#[test]
fn follow_ups_stop_at_the_first_file_that_they_add() {
    let project = Project::new("golden-files");
    let golden = r#"let got = (std::env::var("BUG").is_ok() && a && c == 2).to_string();
        let path = format!("golden/{}.txt", locating_tests::combination());
        match std::fs::read_to_string(&path) {
            Ok(wanted) => assert_eq!(got, wanted),
            Err(_) => std::fs::write(&path, got).unwrap(),
        }"#;
    let logs = r#"if std::env::var("BUG").is_ok() {
        std::fs::write(format!("logs/{}", std::process::id()), "");
    }"#;
    let ignored = r#"std::fs::write(format!("out/{}", locating_tests::combination()), "");"#;
    let suites = [
        wider_suite("golden", "", golden),
        suite("logs", "", &format!("{logs} {PAIR}")),
        suite("ignored", "", &format!("{ignored} {PAIR}")),
        suite(
            "same",
            "",
            &format!(
                r#"if !(a || b || c || d || e) {{ std::fs::write("same.txt", "same"); }} {PAIR}"#
            ),
        ),
    ];
    write_test(&project, "files", &suites);
    project.write(".gitignore", "/out\n").write("out/none", "");
    project.write("golden/none", "").write("same.txt", "same");
    project.write("logs/none", "").cargo("test --test files");
    let count = || sample::files(&project.path("golden")).len();
    let of_rows = count();

    // The command's own log is in the project too.
    let mut command = project.command(&["locate", "test", "--time", "600", "--verbose"]);
    let log = File::create(project.path("log.txt")).unwrap();
    command.env("BUG", "1").stderr(log).output().unwrap();
    let bug = [("BUG", "1")];
    let isolated = project.cargo_with(&format!("{PROVE} golden --isolate"), &bug);
    assert_has(&isolated.suite("golden")["warnings"], "added `golden");
    for ran in [project.cargo(JSON), project.cargo_with(PROVE, &bug)] {
        assert_eq!(count(), of_rows + 1);
        // Beside `none`, there is one for the rows' process, and one for the first run after it.
        assert_eq!(sample::files(&project.path("logs")).len(), 3);
        assert_has(&ran.suite("logs")["warnings"], "added `logs");
        let golden = ran.suite("golden");
        assert_has(&golden["warnings"], "added `golden");
        assert_has(&golden["warnings"], "--allow-writes");
        assert_eq!(golden["causes"][0]["certainty"], "suspected");
        assert_pair(&ran.suite("ignored"), "proved");
        assert_pair(&ran.suite("same"), "proved");
    }

    let allowed = project.cargo(&format!("{PROVE} golden --explore --allow-writes"));
    assert!(
        !allowed.suite("golden")["warnings"]
            .to_string()
            .contains("added")
    );
}

#[test]
fn temporary_files_and_proptests_seeds_do_not_pile_up() {
    let proptest = "proptest = { version = '1', default-features = false, features = ['std'] }";
    let project = Project::with_manifest("litter", proptest);
    // The files are sparse, so they take no room. It fails if 200 MB of them are there at once.
    let litters = format!(
        r#"if std::env::var("ROWS").is_err() {{
            let file = std::env::temp_dir().join(locating_tests::combination());
            std::fs::File::create(file).unwrap().set_len(4 << 20).unwrap();
            assert!(std::env::temp_dir().read_dir().unwrap().count() < 50);
        }} {PAIR}"#
    );
    // It fails once, in a follow-up, as a property does that few inputs break.
    let rarely = r#"if a && b && std::fs::remove_file("out/armed").is_ok() {
        proptest::proptest!(|(n in 0..9)| assert!(n > 9));
    }"#;
    let suites = [
        wider_suite("litters", "", &litters),
        suite(
            "rarely",
            "",
            &format!(r#"if std::env::args().any(|it| it.starts_with("work-in:")) {{ {rarely} }}"#),
        ),
    ];
    write_test(&project, "litter", &suites);
    project.write(".gitignore", "/out\n").write("out/armed", "");
    project.cargo_with("test --test litter", &[("ROWS", "1")]);
    let before = sample::files(&project.path("")).len();

    let temporary = tempfile::tempdir().unwrap();
    let variables = ["TMPDIR", "TMP"].map(|name| (name, temporary.path().to_str().unwrap()));
    let ran = project.cargo_with(&format!("{PROVE} --explore"), &variables);
    assert_pair(&ran.suite("litters"), "proved");
    assert_eq!(ran.suite("litters")["notes"], json!([]));
    assert_eq!(temporary.path().read_dir().unwrap().count(), 0);
    assert_has(&ran.suite("rarely")["warnings"], "failed once");
    project.cargo("locate diagnose rarely").exits(3);
    assert_eq!(sample::files(&project.path("")).len(), before - 1);
}

#[test]
fn an_outage_is_blamed_on_no_value() {
    let project = Project::new("outage");
    let body = r#"let calls = std::fs::File::options().append(true).open("out/calls").unwrap();
        std::io::Write::write(&mut &calls, b".");
        assert!(calls.metadata().unwrap().len() < 70, "too many requests");"#;
    write_test(&project, "service", &[wider_suite("calls", "", body)]);
    project.write(".gitignore", "/out\n").write("out/calls", "");
    let ran = project.cargo("locate test --explore --time 600 --format json");
    let suite = ran.exits(3).suite("calls");
    assert_eq!(suite["causes"], json!([]), "{}", summary(&suite));
    assert_has(&suite["warnings"], "probably down");
    assert_has(&suite["warnings"], "too many requests");
}

#[cfg(target_os = "linux")]
#[test]
fn a_hanging_follow_up_ends_when_the_command_is_killed() {
    use std::path::Path;
    use std::process::Stdio;
    use std::time::Duration;

    let project = Project::new("killed-command");
    let body = format!(
        r#"if std::env::var("HANG").is_ok() {{
            let said = format!("{{}}\n{{}}", std::process::id(), std::env::temp_dir().display());
            std::fs::write("draft", said).unwrap();
            std::fs::rename("draft", "hanging").unwrap();
            loop {{ std::thread::park() }}
        }} {PAIR}"#
    );
    write_test(&project, "hangs", &[suite("hangs", "", &body)]);
    project.cargo("test --test hangs").exits(101);
    let mut command = project.command(&["locate", "diagnose", "--confirm"]);
    command
        .env("HANG", "1")
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let mut command = command.spawn().unwrap();
    let wait_until = |is_so: &dyn Fn() -> bool| {
        let mut tries = 0..30_000;
        while !is_so() {
            tries
                .next()
                .expect("it should take far less than five minutes");
            std::thread::sleep(Duration::from_millis(10));
        }
    };
    wait_until(&|| project.path("hanging").exists());
    command.kill().unwrap();
    command.wait().unwrap();

    let said = project.read("hanging");
    let (id, dir) = said.split_once('\n').unwrap();
    // A process that has ended has no program, even before something collects it.
    wait_until(&|| !Path::new(&format!("/proc/{id}/exe")).exists() && !Path::new(dir).exists());
}
