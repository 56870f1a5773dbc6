//! The files from which Cargo, rustup and nextest take their settings, none of which lists them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use la_recorder::record::Build;
use toml::{Table, Value};

use super::nextest;
use super::typed_command::TypedCommand;

/// The files whose change might give the tests in `build`, which `ran` in the workspace at `root`,
/// another outcome. They need not exist.
pub fn behind(build: &Build, ran: SystemTime, root: &Path) -> Vec<PathBuf> {
    let typed = TypedCommand::kept_for(&build.binary.path, ran);
    let starts = typed.iter().map(|typed| &typed.dir);
    let starts = starts.chain([&build.manifest_dir]);
    let above: BTreeSet<&Path> = starts.flat_map(|dir| dir.ancestors()).collect();
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(env::home_dir()?.join(".cargo")));

    let (mut files, mut configs) = (Vec::new(), Vec::new());
    for dir in &above {
        files.extend(["rust-toolchain.toml", "rust-toolchain"].map(|name| dir.join(name)));
    }
    for dir in (above.iter().map(|dir| dir.join(".cargo"))).chain(home.clone()) {
        configs.extend(["config.toml", "config"].map(|name| dir.join(name)));
        // Only its folder's time shows that a file was deleted. But Cargo writes in its home.
        if dir.starts_with(root) && Some(&dir) != home.as_ref() {
            files.push(dir);
        }
    }
    if nextest::profile(build).is_some() {
        files.push(root.join(".config/nextest.toml"));
    }
    if let Some(typed) = &typed {
        let flags = typed.flags();
        let named = |flag: &str| flags.values(flag).into_iter();
        let tools = named("--tool-config-file").filter_map(|it| Some(it.split_once(':')?.1));
        files.extend((named("--config-file").chain(tools)).map(|file| typed.dir.join(file)));
        configs.extend(named("--config").map(|file| typed.dir.join(file)));
    }

    let mut seen = BTreeSet::new();
    while let Some(config) = configs.pop() {
        if config.canonicalize().is_ok_and(|real| seen.insert(real)) {
            configs.extend(included_by(&config));
            files.push(config);
        }
    }
    files
}

/// The files that one of Cargo's names under `include`.
fn included_by(config: &Path) -> Vec<PathBuf> {
    let text = fs::read_to_string(config).unwrap_or_default();
    let entries = match text.parse::<Table>().unwrap_or_default().remove("include") {
        Some(Value::Array(entries)) => entries,
        one => one.into_iter().collect(),
    };
    let paths = (entries.iter()).filter_map(|entry| entry.get("path").unwrap_or(entry).as_str());
    let dir = config.parent().unwrap_or(config);
    paths.map(|path| dir.join(path)).collect()
}
