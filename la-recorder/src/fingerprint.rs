//! What Cargo and rustc noted as they built a test binary: from which crates, with which features,
//! from which files, and when.
//!
//! Cargo calls these notes fingerprints, and keeps one for each *unit*: a crate that it compiled, or
//! a build script that it ran. They are its private files, so whatever uses them must also work
//! where they cannot be read. They are JSON, but every user would have to compile a parser for it,
//! and searching for a few keys is enough.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::place::profile_dir;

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
        let mut folders = folders_in(profile);
        // With `--target`, build scripts and macros are one level further up.
        if let (Some(top), Some(name)) = (profile.ancestors().nth(2), profile.file_name()) {
            folders.append(&mut folders_in(&top.join(name)));
        }
        let own = folders.iter().find(|folder| folder.id == id)?.read(root)?;
        let mut units = Self {
            all: vec![own],
            has_replaced_unit: false,
            folders,
        };
        units.add_dependencies(root);
        units.add_script_inputs();
        Some(units)
    }

    /// A breadth-first search. A unit names each dependency by the hash of its fingerprint.
    fn add_dependencies(&mut self, root: &Path) {
        let mut seen: Vec<String> = Vec::new();
        let mut next = 0;
        while let Some(unit) = self.all.get(next).cloned() {
            next += 1;
            for (name, hash) in unit.dependencies() {
                if seen.contains(&hash) {
                    continue;
                }
                // A target folder can hold thousands of units, so look under the likely names first,
                // and further only for the user's own crates, which may have renamed it.
                let is_local = !unit.inputs.is_empty();
                let is_likely = |folder: &&Folder| {
                    folder.package == unit.package || is_same_name(&folder.package, name)
                };
                let likely = self.folders.iter().filter(is_likely);
                let others = self.folders.iter().filter(|_| is_local);
                match likely.chain(others).find(|folder| folder.has_hash(&hash)) {
                    Some(folder) => self.all.extend(folder.read(root)),
                    None => self.has_replaced_unit |= is_local,
                }
                seen.push(hash);
            }
        }
        // If none was found, it is rather that this Cargo keeps its notes in another way.
        self.has_replaced_unit &= self.all.len() > 1;
    }

    fn add_script_inputs(&mut self) {
        for index in 0..self.all.len() {
            let run = &self.all[index];
            let is_its_script = |unit: &&Unit| {
                unit.package == run.package && run.name.strip_prefix("run-") == Some(&unit.name)
            };
            let Some(script) = self.all.iter().find(is_its_script) else {
                continue;
            };
            let mut above = script
                .inputs
                .first()
                .into_iter()
                .flat_map(|file| file.ancestors());
            let Some(package) = above.find(|dir| dir.join("Cargo.toml").is_file()) else {
                continue;
            };
            let watches_all = run.json.contains("\"Precalculated\"");
            let inputs = match watches_all {
                true => named_by(script, package),
                false => (strings(run.field("paths")).iter())
                    .map(|path| package.join(path))
                    .collect(),
            };
            (self.all[index].inputs, self.all[index].goes_by_time) = (inputs, !watches_all);
        }
    }

    /// The latest build of each program of the binary's package that has the same features. An
    /// integration test can start these, but its fingerprint leaves them out.
    #[cfg(feature = "read")]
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
    let mut source = String::new();
    for file in &script.inputs {
        source += &fs::read_to_string(file)
            .unwrap_or_default()
            .replace('/', "\"");
    }
    let mut named = entries(package);
    named.retain(|path| source.contains(&format!("\"{}\"", file_name(path))));
    named
}

fn folders_in(profile: &Path) -> Vec<Folder> {
    let mut folders = Vec::new();
    let mut add = |path: PathBuf, package: &str, id: &str| {
        folders.push(Folder {
            path,
            package: package.to_owned(),
            id: id.to_owned(),
            profile: profile.to_owned(),
        });
    };
    for path in entries(&profile.join(".fingerprint")) {
        if let Some((package, id)) = file_name(&path).rsplit_once('-') {
            add(path.clone(), package, id);
        }
    }
    // Cargo's new layout has `build/PACKAGE/ID/fingerprint` instead.
    for package in entries(&profile.join("build")) {
        if !crate::format::names::ends_in_hash(&package) {
            for unit in entries(&package) {
                add(
                    unit.join("fingerprint"),
                    file_name(&package),
                    file_name(&unit),
                );
            }
        }
    }
    folders
}

impl Folder {
    /// The file that holds the fingerprint's hash. The same name with `.json` holds its parts.
    fn hash_file(&self) -> Option<PathBuf> {
        let files = entries(&self.path);
        let name = files
            .iter()
            .find_map(|file| file_name(file).strip_suffix(".json"))?;
        Some(self.path.join(name))
    }

    /// Where the old layout keeps a build script, or what it printed.
    fn script_dir(&self) -> PathBuf {
        self.profile.join("build").join(file_name(&self.path))
    }

    fn has_hash(&self, hash: &str) -> bool {
        self.hash_file()
            .is_some_and(|file| fs::read_to_string(file).is_ok_and(|text| text == hash))
    }

    fn read(&self, root: &Path) -> Option<Unit> {
        let hash_file = self.hash_file()?;
        let name = file_name(&hash_file).to_owned();
        let json = fs::read_to_string(self.path.join(format!("{name}.json"))).ok()?;
        // Cargo's own list of the sources, whose time it sets to the start of the compilation.
        let list = self.path.join(format!("dep-{name}"));
        let time = |file: &Path| file.metadata().ok()?.modified().ok();
        let (mut inputs, mut variables) = self.dep_info(&name, root).unwrap_or_default();
        for entry in json.split("\"RerunIfEnvChanged\":{\"var\":\"").skip(1) {
            let entry = entry.split('}').next().unwrap_or_default();
            variables.push(entry.replace("\",\"val\":", "="));
        }
        let tracked = fs::read(&list).unwrap_or_default();
        let is_tracked =
            |file: &PathBuf| String::from_utf8_lossy(&tracked).contains(file_name(file));
        if !inputs.first().is_some_and(is_tracked) {
            inputs.clear();
        }
        let outputs = [
            self.script_dir().join("output"),
            self.path.with_file_name("run").join("stdout"),
        ];
        let mut outputs = outputs.iter().filter(|_| name.starts_with("run-"));
        Some(Unit {
            printed: outputs
                .find_map(|file| fs::read_to_string(file).ok())
                .unwrap_or_default(),
            package: self.package.clone(),
            id: self.id.clone(),
            built: time(&list).or_else(|| time(&hash_file))?,
            goes_by_time: !json.contains("\"checksum\":true"),
            inputs,
            variables,
            name,
            json,
        })
    }

    /// The files and the variables in rustc's dep-info file, without the files that the build made.
    fn dep_info(&self, unit: &str, root: &Path) -> Option<(Vec<PathBuf>, Vec<String>)> {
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
        let (dir, text) = [format!("{name}-{id}.d"), format!("{name}.d")]
            .iter()
            .find_map(|file| {
                dirs.iter()
                    .find_map(|dir| Some((dir, fs::read_to_string(dir.join(file)).ok()?)))
            })?;
        let path = |escaped: &str| root.join(escaped.replace("\\ ", " "));
        // The first rule is for a file in `dir`. It shows where the compiler saw the profile's
        // folder, which is elsewhere if it ran in a container.
        let output = path(text.split(": ").next()?);
        let depth = dir.components().count() - profile.components().count();
        let seen_profile = output.ancestors().nth(depth + 1).unwrap_or(profile);

        let (mut files, mut variables) = (Vec::new(), Vec::new());
        for line in text.lines() {
            if let Some(variable) = line.strip_prefix("# env-dep:") {
                variables.push(variable.to_owned());
            // Each file has a Makefile rule of its own, with nothing after the colon.
            } else if let Some(file) = line.strip_suffix(':').map(path)
                && !line.starts_with('#')
                && !file.starts_with(seen_profile)
            {
                files.push(file);
            }
        }
        Some((files, variables))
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
    (kinds.iter()).find_map(|(start, kind)| Some((*kind, unit.strip_prefix(start)?)))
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
        let list = self.field(key).strip_prefix('"').unwrap_or_default();
        strings(&list.replace("\\\"", "\""))
    }

    /// Cargo's hash of the compiler's version (`rustc`), or of the profile's settings (`profile`).
    pub(crate) fn number(&self, key: &str) -> &str {
        self.field(key).split(',').next().unwrap_or_default()
    }

    /// The flags that `RUSTFLAGS` or Cargo's configuration gave the compiler.
    pub fn rustflags(&self) -> Vec<String> {
        strings(self.field("rustflags"))
    }

    /// Reads `[[package, "name", public, hash], …]`.
    fn dependencies(&self) -> Vec<(&str, String)> {
        let list = self.field("deps").split("],\"").next().unwrap_or_default();
        let mut dependencies = Vec::new();
        for entry in list.split(']') {
            let hash = entry.rsplit(',').next().map(str::parse::<u64>);
            if let (Some(name), Some(Ok(hash))) = (entry.split('"').nth(1), hash) {
                dependencies.push((name, format!("{:016x}", hash.swap_bytes())));
            }
        }
        dependencies
    }

    /// The text from the value of `key` onwards.
    fn field(&self, key: &str) -> &str {
        let parts = self.json.split_once(&format!("\"{key}\":"));
        parts.map_or("", |(_, rest)| rest)
    }
}

/// Reads the list of JSON strings with which `text` starts.
fn strings(text: &str) -> Vec<String> {
    let mut strings: Vec<String> = Vec::new();
    let mut open: Option<String> = None;
    let mut characters = text.strip_prefix('[').unwrap_or_default().chars();
    while let Some(character) = characters.next() {
        match (character, &mut open) {
            (']', None) => break,
            ('"', None) => open = Some(String::new()),
            (_, None) => {}
            ('"', Some(_)) => strings.extend(open.take()),
            ('\\', Some(string)) => string.extend(characters.next()),
            (_, Some(string)) => string.push(character),
        }
    }
    strings
}

/// Whether a package's name gives this crate name, which has `_` for `-`.
fn is_same_name(package: &str, name: &str) -> bool {
    package.len() == name.len() && package.replace('-', "_") == name
}

/// `path` if it is a file, and otherwise the files below it. Hidden folders, build output and our
/// own records are left out.
pub fn files_at(path: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut pending = vec![path.to_owned()];
    while let Some(next) = pending.pop() {
        if next.is_file() {
            files.push(next);
        } else if !next.join("CACHEDIR.TAG").exists()
            && !next.join(crate::format::names::RUN).exists()
            && !crate::format::names::ends_in_hash(&next)
            // A link to a folder may lead in a circle.
            && (next == path || !(next.is_symlink() || file_name(&next).starts_with('.')))
        {
            pending.append(&mut entries(&next));
        }
    }
    files
}

fn entries(dir: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(dir).into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).collect()
}

fn file_name(path: &Path) -> &str {
    path.file_name()
        .and_then(|name| name.to_str())
        .unwrap_or_default()
}
