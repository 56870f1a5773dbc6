//! What Cargo and rustc noted as they built a test binary: from which crates, with which features,
//! from which files, and when.
//!
//! Cargo calls these notes fingerprints, and keeps one for each *unit*: a crate that it compiled, or
//! a build script that it ran. They are its private files, so whatever uses them must also work
//! where they cannot be read. A test binary must read them itself, since shards are merged far from
//! the target folder. They are JSON, but every user would have to compile a parser for that, and
//! searching for a few keys is enough.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::files::{entries, file_name, modified, read};
use crate::locations::profile_dir;

/// A crate that Cargo compiled, or a build script that it ran.
#[derive(Clone, Debug)]
pub struct Unit {
    /// Such as `lib-serde` or `test-integration-test-draw`.
    pub name: String,
    /// The package's name.
    pub package: String,
    /// Cargo's hash of its version, features and settings, as in a test binary's name.
    pub id: String,
    /// The files that rustc read, or the files and folders that the script asked Cargo to watch.
    /// A package from a registry has none, since Cargo takes those never to change.
    pub inputs: Vec<PathBuf>,
    /// Whether Cargo compares the times of the `inputs` with `built`, so that it builds the unit
    /// again whenever one is later.
    pub goes_by_time: bool,
    /// When rustc started, or the script ended. Scripts often touch what they watch, as by running
    /// Git, so by the time of their start they would never be up to date.
    pub built: SystemTime,
    /// What a script printed, which holds the flags that it gives the compiler.
    pub(crate) printed: String,
    /// Each variable that `env!` or the script asked for, as `NAME=VALUE`, or `NAME` if it was unset.
    pub variables: Vec<String>,
    json: String,
}

/// The units that went into one test binary.
#[derive(Debug)]
pub struct Units {
    /// The binary's own unit, and then all that it depends on.
    pub all: Vec<Unit>,
    /// Whether a dependency has since been replaced by another build of it.
    pub has_replaced_unit: bool,
    folders: Vec<Folder>,
}

/// Where a unit's fingerprint is.
#[derive(Debug)]
struct Folder {
    path: PathBuf,
    package: String,
    id: String,
    /// The folder, such as `debug`, above it.
    profile: PathBuf,
}

impl Units {
    /// Reads the notes on `binary`, which was built in the workspace at `root`.
    pub fn of(binary: &Path, root: &Path) -> Option<Self> {
        let (_, id) = binary.file_stem()?.to_str()?.rsplit_once('-')?;
        let profile = profile_dir(binary)?;
        let mut folders = Vec::new();
        add_folders(profile, &mut folders);
        // With `--target`, build scripts and macros are one level further up.
        if let Some(above) = profile.parent()
            && let Some(top) = above.parent()
        {
            add_folders(&top.join(file_name(profile)), &mut folders);
        }
        let own = folders.iter().find(|folder| folder.id == id)?.read(root)?;
        let mut units = Self {
            all: Vec::new(),
            has_replaced_unit: false,
            folders,
        };
        units.all.push(own);
        units.add_dependencies(root);
        units.add_script_inputs();
        Some(units)
    }

    /// A breadth-first search. A unit names each dependency by the hash of its fingerprint.
    fn add_dependencies(&mut self, root: &Path) {
        let mut seen: Vec<String> = Vec::new();
        let mut next = 0;
        while next < self.all.len() {
            let is_local = !self.all[next].inputs.is_empty();
            for (name, hash) in &self.all[next].dependencies() {
                if seen.contains(hash) {
                    continue;
                }
                match self.dependency(&self.all[next], name, hash) {
                    Some(folder) => {
                        if let Some(unit) = folder.read(root) {
                            self.all.push(unit);
                        }
                    }
                    None => self.has_replaced_unit |= is_local,
                }
                seen.push(hash.clone());
            }
            next += 1;
        }
        // If none was found, it is rather that this Cargo keeps its notes in another way.
        self.has_replaced_unit &= self.all.len() > 1;
    }

    fn dependency(&self, of: &Unit, name: &str, hash: &str) -> Option<&Folder> {
        // A target folder can hold thousands of units, so look under the likely names first, and
        // further only for the user's own crates, which may have renamed it.
        for folder in &self.folders {
            let is_likely = folder.package == of.package || is_same_name(&folder.package, name);
            if is_likely && folder.has_hash(hash) {
                return Some(folder);
            }
        }
        if of.inputs.is_empty() {
            return None;
        }
        self.folders.iter().find(|folder| folder.has_hash(hash))
    }

    fn add_script_inputs(&mut self) {
        for index in 0..self.all.len() {
            let run = &self.all[index];
            let Some((script, package)) = self.script_of(run) else {
                continue;
            };
            let watches_all = run.json.contains("\"Precalculated\"");
            let inputs = if watches_all {
                named_by(script, package)
            } else {
                let paths = strings(run.field("paths"));
                paths.iter().map(|path| package.join(path)).collect()
            };
            (self.all[index].inputs, self.all[index].goes_by_time) = (inputs, !watches_all);
        }
    }

    /// If `run` is the run of one of the user's build scripts: the script, and its package's folder.
    fn script_of(&self, run: &Unit) -> Option<(&Unit, &Path)> {
        let name = run.name.strip_prefix("run-")?;
        let script = (self.all.iter()).find(|it| it.package == run.package && it.name == name)?;
        let mut package: &Path = script.inputs.first()?;
        while !package.join("Cargo.toml").is_file() {
            package = package.parent()?;
        }
        Some((script, package))
    }

    /// The latest build of each program of the binary's package that has the same features. An
    /// integration test can start these, but its fingerprint leaves them out.
    pub fn programs(&self, root: &Path) -> Vec<Unit> {
        let own = &self.all[0];
        let mut latest: Vec<Unit> = Vec::new();
        for folder in self.folders.iter().filter(|it| it.package == own.package) {
            let is_program =
                |unit: &Unit| unit.name.starts_with("bin-") && unit.features() == own.features();
            let Some(unit) = folder.read(root).filter(is_program) else {
                continue;
            };
            match latest.iter_mut().find(|other| other.name == unit.name) {
                Some(other) if other.built < unit.built => *other = unit,
                Some(_) => {}
                None => latest.push(unit),
            }
        }
        latest
    }
}

/// A script without `rerun-if-changed` runs again whenever any file of its package changes, even a
/// report or a log. Of those files and folders, these are the ones whose names its source holds.
fn named_by(script: &Unit, package: &Path) -> Vec<PathBuf> {
    let source: String = script.inputs.iter().filter_map(|file| read(file)).collect();
    let source = source.replace('/', "\"");
    let mut named = entries(package);
    named.retain(|path| source.contains(&format!("\"{}\"", file_name(path))));
    named
}

fn add_folders(profile: &Path, folders: &mut Vec<Folder>) {
    let mut add = |path: PathBuf, package: &str, id: &str| {
        folders.push(Folder {
            path,
            package: package.to_owned(),
            id: id.to_owned(),
            profile: profile.to_owned(),
        });
    };
    for path in &entries(&profile.join(".fingerprint")) {
        if let Some((package, id)) = file_name(path).rsplit_once('-') {
            add(path.clone(), package, id);
        }
    }
    // Cargo's new layout has `build/PACKAGE/ID/fingerprint` instead.
    for package in &entries(&profile.join("build")) {
        if !crate::format::names::ends_in_hash(package) {
            for unit in &entries(package) {
                add(
                    unit.join("fingerprint"),
                    file_name(package),
                    file_name(unit),
                );
            }
        }
    }
}

impl Folder {
    /// The file that holds the fingerprint's hash. The same name with `.json` holds its parts.
    fn hash_file(&self) -> Option<PathBuf> {
        for file in &entries(&self.path) {
            if let Some(name) = file_name(file).strip_suffix(".json") {
                return Some(self.path.join(name));
            }
        }
        None
    }

    /// Where the old layout keeps a build script, or what it printed.
    fn script_dir(&self) -> PathBuf {
        self.profile.join("build").join(file_name(&self.path))
    }

    fn has_hash(&self, hash: &str) -> bool {
        let Some(file) = self.hash_file() else {
            return false;
        };
        read(&file).as_deref() == Some(hash)
    }

    fn read(&self, root: &Path) -> Option<Unit> {
        let hash_file = self.hash_file()?;
        let name = file_name(&hash_file).to_owned();
        let json = read(&self.path.join(format!("{name}.json")))?;
        // Cargo's own list of the sources, whose time it sets to the start of the compilation.
        let list = self.path.join(format!("dep-{name}"));
        let (mut inputs, mut variables) = self.dep_info(&name, root).unwrap_or_default();
        for entry in json.split("\"RerunIfEnvChanged\":{\"var\":\"").skip(1) {
            variables.push(before(entry, "}").replace("\",\"val\":", "="));
        }
        let tracked = fs::read(&list).unwrap_or_default();
        let tracked = String::from_utf8_lossy(&tracked);
        if !matches!(inputs.first(), Some(file) if tracked.contains(file_name(file))) {
            inputs = Vec::new();
        }
        let mut printed = None;
        if name.starts_with("run-") {
            let in_new_layout = || read(&self.path.with_file_name("run").join("stdout"));
            printed = read(&self.script_dir().join("output")).or_else(in_new_layout);
        }
        Some(Unit {
            printed: printed.unwrap_or_default(),
            package: self.package.clone(),
            id: self.id.clone(),
            built: modified(&list).or_else(|| modified(&hash_file))?,
            goes_by_time: !json.contains("\"checksum\":true"),
            inputs,
            variables,
            name,
            json,
        })
    }

    /// The files and the variables in rustc's dep-info file, without the files that the build made.
    fn dep_info(&self, unit: &str, root: &Path) -> Option<(Vec<PathBuf>, Vec<String>)> {
        let (dir, rules) = self.find_dep_info(unit)?;
        let path = |escaped: &str| root.join(escaped.replace("\\ ", " "));
        // The first rule is for a file in `dir`. It shows where the compiler saw the profile's
        // folder, which is elsewhere if it ran in a container.
        let mut seen_profile = path(before(&rules, ": "));
        seen_profile.pop();
        for _ in dir.strip_prefix(&self.profile).ok()? {
            seen_profile.pop();
        }

        let (mut files, mut variables) = (Vec::new(), Vec::new());
        for line in rules.lines() {
            if let Some(variable) = line.strip_prefix("# env-dep:") {
                variables.push(variable.to_owned());
            // Each file has a Makefile rule of its own, with nothing after the colon.
            } else if let Some(file) = line.strip_suffix(':').map(path)
                && !line.starts_with('#')
                && !file.starts_with(&seen_profile)
            {
                files.push(file);
            }
        }
        Some((files, variables))
    }

    /// The folder of rustc's dep-info file, and its text.
    fn find_dep_info(&self, unit: &str) -> Option<(PathBuf, String)> {
        let Self { id, profile, .. } = self;
        let name = kind_and_target(unit)?.1.replace('-', "_");
        let dirs = [
            self.path.with_file_name("out"),
            self.path.with_file_name("deps"),
            profile.join("deps"),
            profile.join("examples"),
            self.script_dir(),
        ];
        // A dynamic library has no hash in its name.
        for file in &[format!("{name}-{id}.d"), format!("{name}.d")] {
            for dir in &dirs {
                if let Some(text) = read(&dir.join(file)) {
                    return Some((dir.clone(), text));
                }
            }
        }
        None
    }
}

/// The kind of target, as Cargo's flags spell it, and its name, from the [`Unit::name`] of a crate.
pub fn kind_and_target(unit: &str) -> Option<(&'static str, &str)> {
    let unit = unit.strip_prefix("test-").unwrap_or(unit);
    let kinds = [
        ("lib-", "lib"),
        ("bin-", "bin"),
        ("integration-test-", "test"),
        ("example-", "example"),
        ("bench-", "bench"),
        ("build-script-", "build"),
    ];
    for &(start, kind) in &kinds {
        if let Some(target) = unit.strip_prefix(start) {
            return Some((kind, target));
        }
    }
    None
}

impl Unit {
    /// The features that it was compiled with.
    pub fn features(&self) -> Vec<String> {
        self.quoted_list("features")
    }

    /// Whether its package has default features, and they were turned off.
    pub fn lacks_default_features(&self) -> bool {
        let has_default = |key: &str| self.quoted_list(key).iter().any(|it| it == "default");
        has_default("declared_features") && !has_default("features")
    }

    /// Reads a list that is written inside a string.
    fn quoted_list(&self, key: &str) -> Vec<String> {
        let list = self.field(key).strip_prefix("\"").unwrap_or_default();
        strings(&list.replace("\\\"", "\""))
    }

    /// Cargo's hash of the compiler's version (`rustc`), or of the profile's settings (`profile`).
    pub(crate) fn number(&self, key: &str) -> &str {
        before(self.field(key), ",")
    }

    /// The flags that `RUSTFLAGS` or Cargo's configuration gave the compiler.
    pub fn rustflags(&self) -> Vec<String> {
        strings(self.field("rustflags"))
    }

    /// Reads `[[package, "name", public, hash], …]`.
    fn dependencies(&self) -> Vec<(String, String)> {
        let read = |entry: &str| {
            let name = entry.split('"').nth(1)?;
            let hash: u64 = entry.rsplit(',').next()?.parse().ok()?;
            Some((name.to_owned(), format!("{:016x}", hash.swap_bytes())))
        };
        let entries = before(self.field("deps"), "],\"").split(']');
        entries.filter_map(read).collect()
    }

    /// The text from the value of `key` onwards.
    fn field(&self, key: &str) -> &str {
        let parts = self.json.split_once(&format!("\"{key}\":"));
        parts.unwrap_or(("", "")).1
    }
}

/// What stands before the first `mark`, or else all of `text`.
fn before<'a>(text: &'a str, mark: &str) -> &'a str {
    text.split(mark).next().unwrap_or(text)
}

/// Reads the list of JSON strings with which `text` starts.
fn strings(text: &str) -> Vec<String> {
    let mut strings: Vec<String> = Vec::new();
    let (mut string, mut is_open, mut is_escaped) = (String::new(), false, false);
    for character in text.strip_prefix("[").unwrap_or_default().chars() {
        match character {
            ']' if !is_open => break,
            _ if !is_open => is_open = character == '"',
            '\\' if !is_escaped => is_escaped = true,
            '"' if !is_escaped => {
                strings.push(string);
                (string, is_open) = (String::new(), false);
            }
            _ => {
                string.push(character);
                is_escaped = false;
            }
        }
    }
    strings
}

/// Whether a package's name gives this crate name, which has `_` for `-`.
fn is_same_name(package: &str, name: &str) -> bool {
    package.len() == name.len() && package.replace('-', "_") == name
}
