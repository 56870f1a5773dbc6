//! The GitHub Actions recipes in `docs/ci.md`.
#![cfg(unix)]

use std::env;
use std::path::Path;

use serde_json::Value as Json;

use crate::docs::blocks;
use crate::sandbox::{Output, Sandbox};

/// The scripts of several lines in the recipe with a job for each row: one in each of its jobs.
fn scripts() -> [String; 3] {
    let mut recipes = blocks("ci.md", "yaml").into_iter();
    let recipe = recipes
        .find(|block| block.contains("--format matrix"))
        .unwrap();
    let script = |rest: &str| {
        let lines = rest
            .lines()
            .map_while(|line| line.strip_prefix("          "));
        lines.collect::<Vec<_>>().join("\n")
    };
    let scripts = recipe.split("run: |\n").skip(1).map(script);
    scripts.collect::<Vec<_>>().try_into().unwrap()
}

/// Runs `script` as GitHub runs a step with `shell: bash`.
fn step(sandbox: &Sandbox, script: &str, variables: &[(&str, &str)]) -> Output {
    let binary = Path::new(env!("CARGO_BIN_EXE_cargo-locate"));
    let path = format!(
        "{}:{}",
        binary.parent().unwrap().display(),
        env::var("PATH").unwrap()
    );
    let mut bash = sandbox.program("bash");
    // Cargo would prefer an installed copy of the command to the one in `PATH`.
    let script = script.replace("cargo locate", "cargo-locate");
    bash.args(["-eo", "pipefail", "-c", &script])
        .env("PATH", path);
    Output::of(bash.envs(variables.iter().copied()))
}

/// Runs the workflow, and gives its last step. A job without an `outcome` is lost.
fn workflow(outcome: impl Fn(&Json) -> Option<&'static str>) -> Output {
    let [plan, save, diagnose] = scripts();
    let sandbox = Sandbox::new();
    sandbox.write(".github/matrix.toml", &blocks("ci.md", "toml")[0]);
    step(&sandbox, &plan, &[("GITHUB_OUTPUT", "output")]).exits(0);
    let output = sandbox.read("output");
    assert_eq!(output.lines().count(), 1);
    let matrix: Json = serde_json::from_str(output.strip_prefix("matrix=").unwrap()).unwrap();

    for (index, row) in matrix["include"].as_array().unwrap().iter().enumerate() {
        let Some(outcome) = outcome(row) else {
            continue;
        };
        let label = |name: &str| row[name].as_str().unwrap();
        let variables = [
            ("RUNS_ON", label("os")),
            ("TOOLCHAIN", label("toolchain")),
            ("PROFILE", label("profile")),
            ("FEATURES", label("features")),
            ("OUTCOME", outcome),
        ];
        step(&sandbox, &save, &variables).exits(0);
        sandbox.write(
            &format!("rows/row-{index}/row.csv"),
            sandbox.read("row.csv"),
        );
    }
    step(&sandbox, &diagnose, &[])
}

#[test]
fn the_last_job_names_the_cause() {
    let outcome = |row: &Json| {
        if row["os"] == "macos-latest" && row["features"] == "tls,gzip" {
            Some("failure")
        } else {
            Some("success")
        }
    };
    let output = workflow(outcome).exits(1).says("::error");
    output.says("os = macos-latest, features = (tls,gzip)");
}

#[test]
fn the_last_job_passes_only_if_every_pair_ran() {
    workflow(|_| Some("success")).exits(0);
    let unless_beta = |row: &Json| (row["toolchain"] != "beta").then_some("success");
    workflow(unless_beta).exits(1).says("is in no row");
    workflow(|row| unless_beta(row).or(Some("skipped"))).exits(3);
}

#[test]
#[ignore = "needs actionlint"]
fn actionlint_accepts_each_workflow() {
    let mut workflows = ["recipes.md", "ci.md", "features.md"]
        .map(|page| blocks(page, "yaml"))
        .concat();
    workflows.retain(|block| block.starts_with("name: "));
    assert!(workflows.len() >= 3);
    let sandbox = Sandbox::new();
    for workflow in workflows {
        sandbox.write("workflow.yml", workflow);
        Output::of(sandbox.program("actionlint").arg("workflow.yml")).exits(0);
    }
}
