//! Build times of small projects that use the attribute, beside plain tests and rstest.
//!
//! The projects have no settings of their own, so Cargo builds the macro unoptimised.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use la_runtime::{Model, plan};

use super::{cargo, scratch, sizes, timed};

const MATRIX: &str = "2^3,3^2,4";
const EVERYDAY: [&str; 4] = [MATRIX, "2^16", "2^2,3^2,4^2,5^2", "5^8"];

/// Up to 20 parameters, with a number of exclusions. None is in the catalogue.
const MIDDLING: [(&str, usize); 4] = [
    ("2^13,4^5", 0),
    ("2^5,3^5,4^5,5^5", 0),
    ("4,5^19", 0),
    ("2^5,3^5,4^5,5^5", 15),
];

/// Beside the larger shapes of the table of sizes: a shape, a strength and a number of exclusions.
const LARGE: [(&str, usize, usize); 4] = [
    ("2^10,3^10,4^10,5^10", 2, 100),
    ("2^249,3", 2, 0),
    ("2^60", 3, 0),
    ("2^10", 6, 0),
];

/// What many projects build anyway, and that brings syn with it.
const COMMON: &str = r#"serde = { version = "1", features = ["derive"] }
tokio = { version = "1", features = ["macros", "rt"] }"#;

const RSTEST: &str = r#"rstest = "0.29""#;

const COLD_RUNS: usize = 3;
const WARM_RUNS: usize = 21;

const HEADER: &str = "| Build | Seconds | Beside | Seconds | Ratio | Ratio of CPU time |\n\
                      |---|--:|---|--:|--:|--:|";

/// Cold builds beside rstest's, and rebuilds beside those of plain tests.
pub fn print_everyday() -> Result<()> {
    let (ours, rstest) = (Project::ours()?, Project::rstest()?);
    let plain = Project::new("plain", "")?;
    let matrix = rstest_matrix(&levels(MATRIX)?);

    println!("{HEADER}");
    let source = suite(&levels(MATRIX)?, 2, 0);
    let common = Project::new("common", COMMON)?;
    let with_ours = Project::new("common-ours", &format!("{COMMON}\n{}", our_dependency()))?;
    let with_rstest = Project::new("common-rstest", &format!("{COMMON}\n{RSTEST}"))?;
    let [without, us, them] = typical(
        COLD_RUNS,
        [
            &|| common.cold(&plain_tests(&levels(MATRIX)?, 1), false),
            &|| with_ours.cold(&source, false),
            &|| with_rstest.cold(&matrix, false),
        ],
    )?;
    compare(
        "Added to a cold build with serde's derive and tokio's macros",
        &format!("what rstest's matrix of `{MATRIX}` adds"),
        [us.less(without), them.less(without)],
    );

    let [registry, path, theirs] = typical(
        COLD_RUNS,
        [
            &|| ours.cold(&source, false),
            &|| ours.cold(&source, true),
            &|| rstest.cold(&matrix, true),
        ],
    )?;
    for (source, time) in [("as from a registry", registry), ("by path", path)] {
        compare(
            &format!("Cold, {source}"),
            &format!("rstest's matrix of `{MATRIX}`"),
            [time, theirs],
        );
    }

    for shape in EVERYDAY {
        let levels = levels(shape)?;
        let rows = plan(&Model::from_levels(&levels)?, 2)?.array().len();
        let (source, tests) = (suite(&levels, 2, 0), plain_tests(&levels, rows));
        // The first build of a new suite is no rebuild.
        ours.warm(&source)?;
        plain.warm(&tests)?;
        let times = typical(WARM_RUNS, [&|| ours.warm(&source), &|| plain.warm(&tests)])?;
        compare(
            &format!("Rebuild, `{shape}`"),
            &format!("{rows} plain tests"),
            times,
        );
    }
    println!();
    Ok(())
}

/// Rebuilds of the suites that need a search, or have many rows.
pub fn print_large() -> Result<()> {
    let (ours, rstest) = (Project::ours()?, Project::rstest()?);
    let matrix = rstest_matrix(&levels(MATRIX)?);

    println!("{HEADER}");
    rstest.warm(&matrix)?;
    for (shape, rules) in MIDDLING {
        let source = suite(&levels(shape)?, 2, rules);
        ours.warm(&source)?;
        let times = typical(
            WARM_RUNS,
            [&|| ours.warm(&source), &|| rstest.warm(&matrix)],
        )?;

        compare(
            &format!("Rebuild, {}", name(shape, rules)),
            &format!("rstest's matrix of `{MATRIX}`"),
            times,
        );
    }

    println!("\n| Larger model | t | Rebuild, seconds | Peak MB |\n|---|--:|--:|--:|");
    let tabled = sizes::SHAPES
        .iter()
        .map(|&(shape, strength, _)| (shape, strength, 0));
    for (shape, strength, rules) in tabled.chain(LARGE) {
        let levels = levels(shape)?;
        if strength > 2 || levels.len() > 20 {
            let source = suite(&levels, strength, rules);
            let [time] = typical(COLD_RUNS, [&|| ours.warm(&source)])?;
            let memory = ours
                .peak_megabytes(&source)
                .map_or(String::new(), |mb| mb.to_string());
            let name = name(shape, rules);
            println!("| {name} | {strength} | {:.2} | {memory} |", time.wall);
        }
    }
    println!();
    Ok(())
}

fn compare(name: &str, other: &str, [us, them]: [Time; 2]) {
    let cpu = us.cpu.zip(them.cpu);
    let cpu = cpu.map_or(String::new(), |(us, them)| format!("{:.2}", us / them));
    let (us, them) = (us.wall, them.wall);
    println!(
        "| {name} | {us:.2} | {other} | {them:.2} | {:.2} | {cpu} |",
        us / them
    );
}

fn name(shape: &str, rules: usize) -> String {
    match rules {
        0 => format!("`{shape}`"),
        _ => format!("`{shape}`, {rules} exclusions"),
    }
}

/// The seconds that a build takes.
#[derive(Clone, Copy)]
struct Time {
    wall: f64,
    /// Of all its processes, where the system can tell. Other programs disturb this less.
    cpu: Option<f64>,
}

impl Time {
    fn of(command: &mut Command) -> Result<Self> {
        let before = children_cpu_seconds();
        let (_, wall) = timed(command)?;
        let cpu = children_cpu_seconds().zip(before);
        let cpu = cpu.map(|(after, before)| after - before);
        Ok(Self { wall, cpu })
    }

    fn less(self, other: Self) -> Self {
        Self {
            wall: self.wall - other.wall,
            cpu: self.cpu.zip(other.cpu).map(|(own, other)| own - other),
        }
    }
}

/// The user and system time of the children that have ended, on Linux. It counts in hundredths.
fn children_cpu_seconds() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/stat").ok()?;
    let fields = status.rsplit_once(") ")?.1.split(' ').skip(13).take(2);
    fields
        .map(|ticks| Some(ticks.parse::<f64>().ok()? / 100.0))
        .sum()
}

/// For each measure, the median of its wall times and the mean of its CPU times, which are too
/// coarse for a median. They take turns, so that a busy moment falls on all alike.
fn typical<const N: usize>(
    runs: usize,
    measures: [&dyn Fn() -> Result<Time>; N],
) -> Result<[Time; N]> {
    let mut times = [const { Vec::new() }; N];
    for _ in 0..runs {
        for (times, measure) in times.iter_mut().zip(measures) {
            times.push(measure()?);
        }
    }
    Ok(times.map(|mut times| {
        times.sort_by(|one, other| one.wall.total_cmp(&other.wall));
        let cpu: Option<f64> = times.iter().map(|time| time.cpu).sum();
        Time {
            wall: times[runs / 2].wall,
            cpu: cpu.map(|total| total / runs as f64),
        }
    }))
}

fn our_dependency() -> String {
    format!("locating-tests = {{ path = {:?} }}", crate::root())
}

/// A package with one test file.
struct Project {
    folder: PathBuf,
}

impl Project {
    fn ours() -> Result<Self> {
        Self::new("ours", &our_dependency())
    }

    fn rstest() -> Result<Self> {
        Self::new("rstest", RSTEST)
    }

    fn new(name: &str, dependencies: &str) -> Result<Self> {
        let project = Self {
            folder: scratch().join(name),
        };
        fs::create_dir_all(project.folder.join("tests"))?;
        let package = format!("[package]\nname = \"bench-{name}\"\nedition = \"2024\"\n");
        let manifest = format!("{package}\n[workspace]\n\n[dev-dependencies]\n{dependencies}\n");
        fs::write(project.folder.join("Cargo.toml"), manifest)?;
        project.edit("")?;
        timed(project.cargo().arg("fetch"))?;
        Ok(project)
    }

    fn cargo(&self) -> Command {
        let mut command = cargo(&self.folder, &self.folder.join("target"));
        // The figures are for Cargo's default settings, in which no cache shortens a cold build.
        command.env("RUSTC_WRAPPER", "");
        for (name, _) in std::env::vars_os() {
            if name == "CARGO_INCREMENTAL" || name.to_string_lossy().starts_with("CARGO_PROFILE_") {
                command.env_remove(name);
            }
        }
        command
    }

    fn build(&self) -> Command {
        let mut command = self.cargo();
        command.args(["test", "--no-run", "--offline"]);
        command
    }

    /// Writes `source` with a new number in the test's body.
    fn edit(&self, source: &str) -> Result<()> {
        let source = source.replace("EDIT", &fastrand::u32(1 << 30..1 << 31).to_string());
        Ok(fs::write(self.folder.join("tests/suite.rs"), source)?)
    }

    fn warm(&self, source: &str) -> Result<Time> {
        self.edit(source)?;
        Time::of(&mut self.build())
    }

    /// Cargo compiles a path dependency incrementally, which is slower, and one from a registry not.
    fn cold(&self, source: &str, is_incremental: bool) -> Result<Time> {
        timed(self.cargo().arg("clean"))?;
        self.edit(source)?;
        let incremental = u8::from(is_incremental).to_string();
        Time::of(self.build().env("CARGO_INCREMENTAL", incremental))
    }

    /// The most memory that a process of a rebuild takes, where the system can tell.
    fn peak_megabytes(&self, source: &str) -> Option<u64> {
        self.edit(source).ok()?;
        let mut build = self.build().stderr(Stdio::null()).spawn().ok()?;
        let mut peak = None;
        while build.try_wait().ok()?.is_none() {
            peak = peak.max(largest_child(build.id()));
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        peak.map(|kilobytes| kilobytes / 1024)
    }
}

/// The peak resident kilobytes so far of the largest child of process `id`, on Linux.
fn largest_child(id: u32) -> Option<u64> {
    let threads = fs::read_dir(format!("/proc/{id}/task")).ok()?.flatten();
    let children: String = threads
        .filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok())
        .collect();
    let peak = |child: &str| {
        let status = fs::read_to_string(format!("/proc/{child}/status")).ok()?;
        status
            .split_once("VmHWM:")?
            .1
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    children.split_whitespace().filter_map(peak).max()
}

fn levels(shape: &str) -> Result<Vec<usize>> {
    la_runtime::catalogue::parse_shape(shape).with_context(|| format!("`{shape}` is not a shape"))
}

/// The path of a value of a parameter with `level` values.
fn value(level: usize, value: usize) -> String {
    match level {
        2 => (value == 1).to_string(),
        _ => format!("Level{level}::V{value}"),
    }
}

/// The enums, and a function `check` whose parameters get attributes from `attribute`.
fn function(levels: &[usize], header: &str, attribute: impl Fn(usize) -> String) -> String {
    let mut source = String::from("#![allow(dead_code)]\n");
    for level in (3..=10).filter(|level| levels.contains(level)) {
        let variants: Vec<String> = (0..level).map(|value| format!("V{value}")).collect();
        let _ = writeln!(
            source,
            "#[derive(Clone, Copy)]\nenum Level{level} {{ {} }}",
            variants.join(", ")
        );
    }
    let (mut parameters, mut body) = (String::new(), String::new());
    for (column, &level) in levels.iter().enumerate() {
        let kind = if level == 2 {
            "bool".to_owned()
        } else {
            format!("Level{level}")
        };
        let _ = write!(parameters, "{} p{column}: {kind}, ", attribute(level));
        let _ = write!(body, "sum += p{column} as u32; ");
    }
    format!(
        "{source}{header}\nfn check({parameters}) {{ let mut sum = 0; {body}assert!(sum < EDIT); }}\n"
    )
}

fn suite(levels: &[usize], strength: usize, rules: usize) -> String {
    let mut header = format!("#[locating_tests::locating_tests(t = {strength}");
    let mut rng = fastrand::Rng::with_seed(0);
    for _ in 0..rules {
        // No rule names a first value, so some row is always allowed.
        let columns = rng.choose_multiple(0..levels.len(), 2);
        let [one, other] = [columns[0], columns[1]].map(|column| match levels[column] {
            2 => format!("p{column} = true"),
            level => format!("p{column} = V{}", rng.usize(1..level)),
        });
        let _ = write!(header, ", exclude({one}, {other})");
    }
    function(levels, &format!("{header})]"), |_| String::new())
}

fn rstest_matrix(levels: &[usize]) -> String {
    function(levels, "#[rstest::rstest]", |level| {
        let values: Vec<String> = (0..level).map(|number| value(level, number)).collect();
        format!("#[values({})]", values.join(", "))
    })
}

fn plain_tests(levels: &[usize], rows: usize) -> String {
    let mut source = function(levels, "", |_| String::new());
    for row in 0..rows {
        let values: Vec<String> = levels
            .iter()
            .map(|&level| value(level, row % level))
            .collect();
        let _ = writeln!(
            source,
            "#[test]\nfn row_{row}() {{ check({}) }}",
            values.join(", ")
        );
    }
    source
}
