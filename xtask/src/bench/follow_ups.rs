//! How quickly follow-ups run, beside a plain loop with `catch_unwind`, and what they take to keep.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::{cargo, scratch, timed};

/// With this many booleans there are just over a million combinations.
const PARAMETERS: usize = 20;

/// A name, the microseconds that each run takes, whether a quarter of them fail, and how many to run.
const CASES: [(&str, u32, bool, usize); 3] = [
    ("100 µs, passing", 100, false, 50_000),
    ("100 µs, a quarter failing", 100, true, 50_000),
    ("Empty, passing", 0, false, 250_000),
];

/// The suite, and a test that times the same body in a loop. Both read the case from variables.
const SOURCE: &str = r#"
use std::sync::LazyLock;
use std::time::{Duration, Instant};

fn setting(name: &str) -> u32 {
    std::env::var(name).unwrap().parse().unwrap()
}

fn body(a: bool, b: bool) {
    static CASE: LazyLock<(u32, u32)> = LazyLock::new(|| (setting("MICROSECONDS"), setting("FAILS")));
    let (microseconds, fails) = *CASE;
    if microseconds > 0 {
        let end = Instant::now() + Duration::from_micros(microseconds.into());
        while Instant::now() < end {}
    }
    assert!(!(fails == 1 && a && b));
}

#[locating_tests::locating_tests]
fn suite(a: bool, b: bool, OTHERS) {
    body(a, b);
}

#[test]
fn plain_loop() {
    std::panic::set_hook(Box::new(|_| {}));
    let start = Instant::now();
    for number in 0..setting("RUNS") {
        let _ = std::panic::catch_unwind(|| body(number & 1 == 1, number & 2 == 2));
    }
    println!("took {} s", start.elapsed().as_secs_f64());
}
"#;

/// Times `command`, or else a release build of this checkout's `cargo-locate`.
pub fn print(command: Option<&Path>) -> Result<()> {
    let (project, target) = (scratch().join("follow-ups"), scratch().join("target"));
    write_project(&project)?;
    let command = command.map_or_else(build_command, |path| Ok(path.canonicalize()?))?;
    timed(cargo(&project, &target).args(["test", "--no-run"]))?;

    println!("| Test | Runs | Plain loop, s | `diagnose --explore`, s | Peak MB | Records, MB |");
    println!("|---|--:|--:|--:|--:|--:|");
    for (name, microseconds, fails, runs) in CASES {
        let records = project.join("records");
        let _ = fs::remove_dir_all(&records);
        let settings = [
            ("MICROSECONDS", microseconds.to_string()),
            ("FAILS", u32::from(fails).to_string()),
            ("RUNS", runs.to_string()),
            ("LOCATE_DIR", "records".to_owned()),
            ("RUST_BACKTRACE", "1".to_owned()),
        ];
        let test = |filter: &str| {
            let mut test = cargo(&project, &target);
            test.args(["test", "--test", "suite", filter, "--", "--nocapture"]);
            test.envs(settings.clone()).output()
        };
        test("suite::")?;
        let printed = String::from_utf8(test("plain_loop")?.stdout)?;
        let plain = between(&printed, "took ", " s")?.parse::<f64>()?;

        let report = project.join("report.json");
        let mut diagnose = Command::new(&command);
        diagnose
            .args(["diagnose", "--explore", "--time=600", "--format=json"])
            .arg(format!("--max-runs={runs}"))
            .arg("--output")
            .arg(&report)
            .current_dir(&project)
            .envs(settings.clone());
        let (seconds, peak) = time_and_peak(&mut diagnose)?;
        let report = fs::read_to_string(report)?;
        let ran = between(&report, "\"follow_up_count\":", ",")?.trim();
        let peak = peak.map_or(String::new(), |kilobytes| (kilobytes / 1024).to_string());
        let stored = size(&records) as f64 / 1e6;
        println!("| {name} | {ran} | {plain:.2} | {seconds:.2} | {peak} | {stored:.1} |");
    }
    Ok(())
}

fn write_project(dir: &Path) -> Result<()> {
    let manifest = format!(
        "[package]\nname = \"follow-ups\"\nedition = \"2024\"\n\n[workspace]\n\n\
         [dev-dependencies]\nlocating-tests = {{ path = {:?} }}\n",
        crate::root()
    );
    let others: String = (2..PARAMETERS).map(|n| format!("_p{n}: bool, ")).collect();
    fs::create_dir_all(dir.join("tests"))?;
    fs::write(dir.join("Cargo.toml"), manifest)?;
    fs::write(
        dir.join("tests/suite.rs"),
        SOURCE.replace("OTHERS", &others),
    )?;
    Ok(())
}

/// `cargo-locate` as `cargo install` would build it.
pub(super) fn build_command() -> Result<PathBuf> {
    let target = crate::root().join("target");
    timed(cargo(crate::root(), &target).args(["build", "--release", "-p", "cargo-locate"]))?;
    Ok(target.join("release/cargo-locate"))
}

/// The seconds that a command takes and, on Linux, its peak resident kilobytes.
fn time_and_peak(command: &mut Command) -> Result<(f64, Option<u64>)> {
    let began = Instant::now();
    let mut child = command.stderr(Stdio::null()).spawn()?;
    let mut peak = None;
    while child.try_wait()?.is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let now = between(&status, "VmHWM:", "kB").ok();
        peak = peak.max(now.and_then(|kilobytes| kilobytes.trim().parse().ok()));
        std::thread::sleep(Duration::from_millis(5));
    }
    Ok((began.elapsed().as_secs_f64(), peak))
}

fn between<'a>(text: &'a str, before: &str, after: &str) -> Result<&'a str> {
    let found = text
        .split_once(before)
        .and_then(|(_, rest)| rest.split_once(after));
    Ok(found
        .with_context(|| format!("no `{before}` in:\n{text}"))?
        .0)
}

/// The bytes in the files at or below `path`.
fn size(path: &Path) -> u64 {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().map(|entry| size(&entry.path())).sum(),
        Err(_) => path.metadata().map_or(0, |file| file.len()),
    }
}
