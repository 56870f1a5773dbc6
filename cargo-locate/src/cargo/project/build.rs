//! Compiling test binaries without running them.

use std::path::PathBuf;
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use cargo_metadata::Message;

use super::{Package, Project, Target, cargo};

/// A test binary of a member.
#[derive(Debug)]
pub struct TestBinary<'a> {
    pub package: &'a Package,
    pub target: &'a Target,
    pub path: PathBuf,
}

/// Runs `cargo test --no-run` with `arguments`. Cargo's own output goes to standard error.
pub fn build_tests<'a>(project: &'a Project, arguments: &[String]) -> Result<Vec<TestBinary<'a>>> {
    let output = cargo()
        .args([
            "test",
            "--no-run",
            "--message-format=json-render-diagnostics",
        ])
        .args(project.args.flags())
        .args(arguments)
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run `cargo test`")?;
    ensure!(
        output.status.success(),
        "the tests did not build; fix the errors above"
    );
    let binary = |message: Message| match message {
        Message::CompilerArtifact(artifact) if artifact.profile.test => {
            let mut members = project.members.iter();
            let package = members.find(|member| member.id == artifact.package_id.repr)?;
            let built = Target::from(&artifact.target);
            Some(TestBinary {
                package,
                target: package.target(built.kind, &built.name)?,
                path: artifact.executable?.into(),
            })
        }
        _ => None,
    };
    let mut binaries: Vec<TestBinary> = Message::parse_stream(output.stdout.as_slice())
        .flatten()
        .filter_map(binary)
        .collect();
    binaries.sort_by_key(|binary| (&binary.package.name, &binary.target.name));
    Ok(binaries)
}
