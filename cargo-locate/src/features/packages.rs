//! Which of a workspace's packages are built.

use std::env;
use std::path::Path;

use anyhow::{Result, bail};

use super::rules::skips_package;
use crate::cargo::project::{Package, Project};
use crate::files::spelling;
use crate::terminal::console;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Package selection")]
pub struct PackageArgs {
    /// Leave out this package; may be repeated
    #[arg(long, value_name = "SPEC")]
    exclude: Vec<String>,

    /// Leave out the packages that have `publish = false`
    #[arg(long, visible_alias = "no-private", overrides_with = "ignore_private")]
    ignore_private: bool,
}

impl PackageArgs {
    /// The packages to build. Each that is left out gets a line that says why.
    pub fn choose<'a>(
        &self,
        project: &'a Project,
        as_cargo_hack: bool,
    ) -> Result<Vec<&'a Package>> {
        for spec in &self.exclude {
            if !project.members.iter().any(|member| member.matches(spec)) {
                let spec = spelling::quote(spec);
                console::warning(format_args!(
                    "--exclude names {spec}, which is no package here"
                ));
            }
        }
        let mut packages = candidates(project, as_cargo_hack);
        leave_out(&mut packages, "--exclude names it", |package| {
            self.exclude.iter().any(|spec| package.matches(spec))
        });
        if packages.is_empty() {
            bail!("--exclude leaves no package to build; exclude fewer, or choose more");
        }
        leave_out(&mut packages, "it has `publish = false`", |package| {
            self.ignore_private && package.is_private
        });
        let is_skipped = |package: &Package| skips_package(project, package);
        if project.args.package.is_empty() && !packages.iter().all(|one| is_skipped(one)) {
            let reason = "another tool's settings leave it out; name it with -p to build it";
            leave_out(&mut packages, reason, is_skipped);
        }
        Ok(packages)
    }
}

/// Cargo's choice. cargo-hack ignores `default-members`, so its lines get its choice as well: the
/// package that the folder belongs to, or all of them.
fn candidates(project: &Project, as_cargo_hack: bool) -> Vec<&Package> {
    let mut chosen: Vec<&Package> = project.selected().collect();
    if as_cargo_hack && project.args.package.is_empty() {
        let here = env::current_dir().unwrap_or_default();
        let start = here.join(
            project
                .args
                .manifest_path
                .as_deref()
                .unwrap_or(Path::new("")),
        );
        let folder = start
            .ancestors()
            .find(|dir| dir.join("Cargo.toml").exists());
        let real = |dir: &Path| dir.canonicalize().ok();
        if folder.and_then(real) == real(&project.root) {
            let root = project.members.iter().find(|it| it.dir == project.root);
            let is_theirs = |member: &Package| root.is_none_or(|root| root.id == member.id);
            let is_ours = |member: &Package| project.selected().any(|it| it.id == member.id);
            let members = project.members.iter();
            chosen = members.filter(|it| is_ours(it) || is_theirs(it)).collect();
        }
    }
    chosen
}

fn leave_out(packages: &mut Vec<&Package>, reason: &str, is_out: impl Fn(&Package) -> bool) {
    for Package { name, .. } in packages.extract_if(.., |package| is_out(package)) {
        console::status("Skipping", format_args!("{name}: {reason}"));
    }
}
