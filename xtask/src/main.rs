//! `cargo xtask`: regenerate the catalogue, or run the benchmarks.

mod bench;
mod catalogue;

use std::path::Path;

use anyhow::{Result, bail};

const USAGE: &str = "\
usage: cargo xtask bench [sizes] [builds] [large-builds] [follow-ups] [plot] [--tune] [--models FOLDER]
                         [--command FILE]
       cargo xtask bench [patterns] [whole-patterns] [--patterns FILE]... [--every N] [published FILE]
       cargo xtask bench lines [--every N] [--command FILE]
       cargo xtask catalogue SECONDS [uniform] [symmetric] [mixed]

Each runs all of its parts unless some are named.

bench      Prints rows and build times, and draws docs/rows.svg. `builds` compares everyday suites
           with rstest and plain tests, in about two minutes. --tune adds the rows after
           `generate --time`, and --models adds each model file in FOLDER. --command times
           follow-ups with that cargo-locate instead of building one.
           `patterns` scores the diagnosis in the runs that a slow test gets, and `whole-patterns`
           in those of a quick one. Both take every Nth failure pattern of each FILE, or else of
           xtask/data/mutants.jsonl. `published` counts the runs for each system in its FILE.
           `lines` scores `--lines` on every Nth mutant in xtask/data/lines.
catalogue  Spends about SECONDS on each stored shape, and keeps any smaller array.

example: cargo xtask bench sizes --tune";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match arguments[..] {
        _ if arguments.contains(&"--help") => {
            println!("{USAGE}");
            Ok(())
        }
        ["bench", ref rest @ ..] => bench::run(rest),
        ["catalogue", ref rest @ ..] => catalogue::run(rest),
        _ => bail!("name a task\n\n{USAGE}"),
    }
}

/// The root of the workspace.
fn root() -> &'static Path {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    package
        .parent()
        .expect("the package is inside the workspace")
}
