//! The user's workspace, as Cargo describes it.

mod build;
mod package;
mod target_args;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use cargo_metadata::{Metadata, MetadataCommand};

pub use build::{TestBinary, build_tests};
pub use package::{Package, Target, target_flags};
pub use target_args::TargetArgs;

/// The flags that choose packages.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Package selection")]
pub struct ProjectArgs {
    /// Path to Cargo.toml
    #[arg(long, value_name = "PATH")]
    pub manifest_path: Option<PathBuf>,

    /// The folder for Cargo's build output
    #[arg(long, value_name = "DIR")]
    pub target_dir: Option<PathBuf>,

    /// Only this package; may be repeated
    #[arg(short, long, value_name = "SPEC")]
    pub package: Vec<String>,

    /// All packages in the workspace
    #[arg(long, alias = "all")]
    pub workspace: bool,
}

impl ProjectArgs {
    /// `--manifest-path` and `--target-dir`, where given, for a command of ours or of Cargo's.
    pub fn path_flags(&self) -> Vec<String> {
        let flags = [
            ("--manifest-path", &self.manifest_path),
            ("--target-dir", &self.target_dir),
        ];
        let words = |(flag, path): (&str, &Option<PathBuf>)| {
            Some([flag.to_owned(), path.as_ref()?.display().to_string()])
        };
        flags.into_iter().filter_map(words).flatten().collect()
    }

    /// Whether there is a manifest to read, be it good or bad.
    pub fn has_manifest(&self) -> bool {
        let here = std::env::current_dir().unwrap_or_default();
        self.manifest_path.is_some() || here.ancestors().any(|dir| dir.join("Cargo.toml").exists())
    }

    /// Whether `-p` lets a package through, when only its name is known.
    pub fn allows(&self, name: &str) -> bool {
        self.package.is_empty()
            || self
                .package
                .iter()
                .any(|spec| package::is_named(spec, name))
    }

    /// All of these flags, for Cargo.
    pub fn flags(&self) -> Vec<String> {
        let packages = self
            .package
            .iter()
            .flat_map(|spec| ["-p".to_owned(), spec.clone()]);
        let workspace = self.workspace.then(|| "--workspace".to_owned());
        self.path_flags()
            .into_iter()
            .chain(packages)
            .chain(workspace)
            .collect()
    }
}

/// A workspace, and the packages in it that the user chose.
#[derive(Debug)]
pub struct Project {
    pub args: ProjectArgs,
    pub root: PathBuf,
    /// The target folder, and the build folder where that is another.
    pub output_dirs: Vec<PathBuf>,
    pub members: Vec<Package>,
    /// The names of the chosen members.
    selected: Vec<String>,
}

impl Project {
    /// Asks Cargo, which compiles and downloads nothing for this.
    pub fn load(args: &ProjectArgs) -> Result<Self> {
        let metadata = metadata(args.manifest_path.as_deref(), args.target_dir.as_deref())?;
        let members: Vec<Package> = metadata.packages.iter().map(Package::from).collect();
        if let Some(spec) = args
            .package
            .iter()
            .find(|spec| !members.iter().any(|member| member.matches(spec)))
        {
            let names: Vec<&str> = members.iter().map(|member| member.name.as_str()).collect();
            bail!(
                "`{spec}` is no package of this workspace; choose from: {}",
                names.join(", ")
            );
        }
        let is_selected = |member: &&Package| match args.package.as_slice() {
            _ if args.workspace => true,
            [] => metadata
                .workspace_default_members
                .iter()
                .any(|id| id.repr == member.id),
            specs => specs.iter().any(|spec| member.matches(spec)),
        };
        let selected = members
            .iter()
            .filter(is_selected)
            .map(|member| member.name.clone())
            .collect();
        let output_dirs = [Some(metadata.target_directory), metadata.build_directory];
        let mut output_dirs: Vec<PathBuf> = output_dirs
            .into_iter()
            .flatten()
            .map(PathBuf::from)
            .collect();
        output_dirs.dedup();
        Ok(Self {
            args: args.clone(),
            root: metadata.workspace_root.into(),
            output_dirs,
            members,
            selected,
        })
    }

    /// The packages that Cargo would choose with the same flags.
    pub fn selected(&self) -> impl Iterator<Item = &Package> {
        self.members
            .iter()
            .filter(|member| self.selected.contains(&member.name))
    }

    pub fn member(&self, name: &str) -> Option<&Package> {
        self.members.iter().find(|member| member.name == name)
    }
}

/// The Cargo that ran us.
pub fn cargo_path() -> OsString {
    std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into())
}

/// A command that runs that Cargo.
pub fn cargo() -> Command {
    let mut command = Command::new(cargo_path());
    command.env("CARGO_TERM_COLOR", crate::terminal::console::cargo_color());
    command
}

fn metadata(manifest: Option<&Path>, target_dir: Option<&Path>) -> Result<Metadata> {
    let mut command = MetadataCommand::new();
    command.no_deps();
    if let Some(manifest) = manifest {
        command.manifest_path(manifest);
    }
    let output = (command
        .cargo_command()
        .envs(target_dir.map(|dir| ("CARGO_TARGET_DIR", dir)))
        .env("CARGO_TERM_COLOR", "never")
        .stdin(Stdio::null())
        .output())
    .context("cannot run `cargo`; check that it is on your PATH")?;
    if !output.status.success() {
        let stderr = String::from_utf8_lossy(&output.stderr);
        let cause = stderr.trim().trim_start_matches("error: ");
        bail!("{cause}\n\nRun this in a project that Cargo can read, or pass --manifest-path.");
    }
    MetadataCommand::parse(String::from_utf8_lossy(&output.stdout))
        .context("cannot read the output of `cargo metadata`; update cargo-locate")
}
