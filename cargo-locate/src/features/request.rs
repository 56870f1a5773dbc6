//! What the user asks of every package.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::dev_dependencies;
use super::manifest::Manifest;
use super::rules::RuleArgs;
use crate::cargo::project::{Package, Project};
use crate::cargo::toolchain::{self, Compiler};
use crate::runners::cargo_build::CargoCommand;
use crate::store::journal::Circumstances;
use crate::terminal::console;

/// The flags that decide what the code is built with, beside its features.
#[derive(Debug, clap::Args)]
pub struct SettingArgs {
    /// Build without the features that dev-dependencies turn on. The manifest is not touched
    #[arg(long)]
    no_dev_deps: bool,

    /// Build each package with the Rust of its `rust-version`, which rustup installs if need be
    #[arg(long)]
    rust_version: bool,
}

#[derive(Debug)]
pub struct Request<'a> {
    pub project: &'a Project,
    pub rules: &'a RuleArgs,
    pub strength: usize,
    /// Whether the builds have Cargo's first feature resolver.
    pub has_first_resolver: bool,
    /// The root of the workspace that is built, which is the project's or its mirror's.
    root: PathBuf,
    command: CargoCommand,
    /// For each package, by name.
    settings: BTreeMap<&'a str, Setting>,
}

/// The command with one toolchain.
#[derive(Clone, Debug)]
pub struct Setting {
    pub command: CargoCommand,
    /// Each `--target` as it was typed, or else the one that Cargo picks, with its compiler.
    pub targets: Vec<(String, Compiler)>,
}

impl<'a> Request<'a> {
    pub fn new(
        project: &'a Project,
        command: CargoCommand,
        rules: &'a RuleArgs,
        strength: usize,
    ) -> Result<Self> {
        Ok(Self {
            has_first_resolver: Manifest::read(&project.root)?.has_first_resolver(),
            root: project.root.clone(),
            settings: BTreeMap::new(),
            project,
            rules,
            strength,
            command,
        })
    }

    /// Gets ready to build `packages` as `args` say.
    pub fn set_up(
        &mut self,
        packages: &[&'a Package],
        args: &SettingArgs,
        is_dry_run: bool,
    ) -> Result<()> {
        if !is_dry_run {
            mark_as_cache(&self.project.output_dirs[0]);
        }
        if args.no_dev_deps {
            self.keep_dev_dependencies_apart(packages)?;
        }
        let mut by_version: BTreeMap<Option<&str>, Setting> = BTreeMap::new();
        for package in packages {
            let version = args
                .rust_version
                .then(|| rust_version(package))
                .transpose()?;
            if let Entry::Vacant(entry) = by_version.entry(version) {
                let mut command = self.command.clone();
                if let Some(version) = version {
                    let name = toolchain::of_version(version, &command.targets(), !is_dry_run)?;
                    command = command.with_toolchain(&name)?;
                }
                let targets = command.compilers();
                entry.insert(Setting { command, targets });
            }
            self.settings
                .insert(&package.name, by_version[&version].clone());
        }
        Ok(())
    }

    fn keep_dev_dependencies_apart(&mut self, packages: &[&Package]) -> Result<()> {
        let mut dependencies = packages.iter().flat_map(|package| &package.dependencies);
        if !dependencies.any(|dependency| dependency.is_dev) {
            return Ok(());
        }
        if self.has_first_resolver {
            let project = self.project;
            mark_as_cache(&project.output_dirs[0]);
            self.root = dev_dependencies::mirror(project, &Manifest::read(&project.root)?)?;
            self.has_first_resolver = false;
            let reason =
                "the workspace with `resolver = \"2\"`, which keeps dev-dependencies apart";
            console::status("Mirroring", reason);
        }
        if self.command.builds_tests() {
            self.command.check_first();
            console::note(
                "the command needs dev-dependencies, so each build starts with a `cargo check` without them",
            );
        }
        Ok(())
    }

    pub fn setting(&self, package: &Package) -> &Setting {
        &self.settings[package.name.as_str()]
    }

    /// Where the builds find this `path` of the project.
    pub fn place(&self, path: &Path) -> PathBuf {
        match path.strip_prefix(&self.project.root) {
            Ok(below) => self.root.components().chain(below.components()).collect(),
            Err(_) => path.to_owned(),
        }
    }

    /// The command that builds `packages`, which must have one toolchain.
    pub fn command_for(&self, packages: &[&Package]) -> CargoCommand {
        let project = self.project;
        // The first feature resolver ignores `--no-default-features` for a package that only `-p`
        // chose. At the root, though, `default-members` could choose other packages.
        let (dir, needs_names) = match packages {
            [one] => (
                &one.dir,
                one.dir == project.root && project.members.len() > 1,
            ),
            _ => (&project.root, true),
        };
        let names = packages
            .iter()
            .filter(|_| needs_names)
            .map(|it| it.name.as_str());
        let command = &self.setting(packages[0]).command;
        command.choosing(&self.place(dir), names, project.args.target_dir.as_deref())
    }

    /// All that the outcomes of `packages` depend on beside the features, as far as it can be seen.
    pub fn circumstances(&self, packages: &[&Package]) -> Circumstances {
        let Setting { command, targets } = self.setting(packages[0]);
        let compilers = || targets.iter().map(|(_, compiler)| compiler);
        let flags: Vec<String> = compilers().map(|it| it.flags.join(" ")).collect();
        let mut steps: Vec<String> = command.steps().iter().map(CargoCommand::line).collect();
        steps.extend((self.root != self.project.root).then(|| "in a mirror".to_owned()));
        steps.extend(self.rules.dependency_features().map(str::to_owned));
        let facts = Circumstances::new(&self.project.root)
            .fact("command", &steps.join("\n"))
            .fact("toolchain", &targets[0].1.version)
            .fact("set of compiler flags", &flags.join("\n"));

        let mut folders: BTreeSet<&Path> = BTreeSet::new();
        let starts = packages
            .iter()
            .flat_map(|it| it.dev_path_dependencies.iter().chain([&it.dir]));
        let mut pending: Vec<&PathBuf> = starts.collect();
        while let Some(dir) = pending.pop() {
            if folders.insert(dir)
                && let Some(member) = self.project.members.iter().find(|it| it.dir == *dir)
            {
                pending.extend(&member.path_dependencies);
            }
        }
        let files = ["Cargo.toml", "Cargo.lock", ".cargo/config.toml"].map(Path::new);
        folders
            .into_iter()
            .chain(files)
            .fold(facts, Circumstances::watch)
    }
}

fn rust_version(package: &Package) -> Result<&str> {
    package.rust_version.as_deref().with_context(|| {
        let name = &package.name;
        format!("`{name}` has no `rust-version`; give it one, or leave it out with --exclude")
    })
}

/// Cargo marks its target folder as a cache only if it makes the folder, and our files come first.
/// Without the mark, backups would take in the folder, and we would take its files for sources.
fn mark_as_cache(target_dir: &Path) {
    if !target_dir.exists() {
        let tag = "Signature: 8a477f597d28d172789f06886806bc55\n";
        // The first build will report a folder that cannot be written.
        let _ = fs::create_dir_all(target_dir)
            .and_then(|()| fs::write(target_dir.join("CACHEDIR.TAG"), tag));
    }
}
