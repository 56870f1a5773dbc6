//! Rows for each benchmark model, from the real `cargo locate generate`.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::{cargo, timed};

/// Each shape and strength, with the fewest rows found elsewhere. The docs explain the sources.
pub const SHAPES: &[(&str, usize, &str)] = &[
    ("2,3,4", 2, "16 (paper)"),
    ("3,3,4", 2, "17 (paper)"),
    ("2,4,4", 2, "16 (paper)"),
    ("2,2,3,4", 2, "16 (paper)"),
    ("2,2,5,5", 2, "25 (paper)"),
    ("2,3,3,4", 2, "17 (paper)"),
    ("2,2,3,8", 2, "32 (paper)"),
    ("2^3,3^2,4", 2, "20 (SA4LA)"),
    ("2^10", 2, "12 (v4)"),
    ("3^6", 2, "18 (SA4LA)"),
    ("4^5", 2, "32 (SA4LA)"),
    ("3^10", 2, "26 (SA4LA)"),
    ("2^20", 2, "18 (thesis)"),
    ("4^10", 2, "47 (thesis)"),
    ("5^10", 2, "71 (thesis)"),
    ("3^20", 2, "37 (thesis)"),
    ("2^100", 2, "29 (thesis)"),
    ("2^13,4^5", 2, "34 (unreviewed)"),
    ("2^49,3,4^2", 2, "32 (unreviewed)"),
    ("2^42,3^2,4^11", 2, "50 (unreviewed)"),
    ("2^189,3^10", 2, ""),
    ("2^158,3^8,4^4,5,6", 2, ""),
    ("2^3,3^7,4^5,5^9", 2, "109 (v4, stored)"),
    (
        "2^28,3^9,4^6,5^4,6^10,7^5,8^4,9,10^8",
        2,
        "293 (unreviewed)",
    ),
    ("2^10", 3, "30 (SA4LA)"),
    ("3^6", 3, "71 (SA4LA)"),
    ("2^13,4^5", 3, ""),
    ("2^49,3,4^2", 3, ""),
];

pub fn print(tune: bool, models: Option<&Path>) -> Result<()> {
    let generator = Generator::build()?;
    println!("| Model | t | Elsewhere | Default | Seconds | Search alone | Tuned |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for &(shape, strength, peer) in SHAPES {
        let figures =
            generator.figures("--levels", shape.as_ref(), strength, tune.then_some("10"))?;
        println!("| `{shape}` | {strength} | {peer} | {figures} |");
    }
    for file in models.map_or(Ok(Vec::new()), model_files)? {
        let figures = generator.figures("--model", file.as_ref(), 2, tune.then_some("60"))?;
        let name = file.file_stem().unwrap_or_default().display();
        println!("| {name} | 2 | | {figures} |");
    }
    println!();
    Ok(())
}

fn model_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files: Vec<PathBuf> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .with_context(|| format!("cannot read the folder `{}`", folder.display()))?;
    files.retain(|file| {
        file.extension()
            .is_some_and(|extension| extension == "toml")
    });
    files.sort();
    Ok(files)
}

/// The `cargo-locate` binary.
struct Generator(PathBuf);

impl Generator {
    fn build() -> Result<Self> {
        let target = crate::root().join("target");
        timed(cargo(crate::root(), &target).args([
            "build",
            "--release",
            "--package",
            "cargo-locate",
        ]))?;
        let name = format!("cargo-locate{}", std::env::consts::EXE_SUFFIX);
        Ok(Self(target.join("release").join(name)))
    }

    /// The last four columns of the table.
    fn figures(
        &self,
        flag: &str,
        source: &OsStr,
        strength: usize,
        time: Option<&str>,
    ) -> Result<String> {
        let generate = |options: &[&str]| -> Result<(usize, f64)> {
            let mut command = Command::new(&self.0);
            command.args(["locate", "generate", flag]).arg(source);
            let (csv, seconds) = timed(command.args(["-t", &strength.to_string()]).args(options))?;
            Ok((csv.lines().count() - 1, seconds))
        };
        let (rows, seconds) = generate(&[])?;
        let (searched, _) = generate(&["--method", "search"])?;
        let tuned = match time {
            Some(time) => generate(&["--time", time])?.0.to_string(),
            None => String::new(),
        };
        Ok(format!("{rows} | {seconds:.2} | {searched} | {tuned}"))
    }
}
