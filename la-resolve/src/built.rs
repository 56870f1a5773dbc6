//! What rustc and Cargo recorded when they compiled a dependency.
//!
//! The compiler's `--extern` arguments name each direct dependency's library. Beside that is rustc's
//! list of the files that it read, the crate's root first. Cargo's fingerprint adds the features
//! and the library's own dependencies. So there is no version to choose and no feature to resolve,
//! and it does not matter whether the source came from a registry, Git or a vendor folder.
//!
//! The fingerprint is Cargo's own affair. If it cannot be read, only what depends on it is refused.

use std::fs;
use std::path::{self, Path, PathBuf};

use crate::manifest::Manifest;
use crate::syntax::{Cfg, Lexer, Token};

/// A library, as this build compiled it.
pub(crate) struct Built {
    /// Its `.rlib` or `.rmeta` file, without that extension.
    pub(crate) artifact: PathBuf,
    pub(crate) manifest: Manifest,
    /// Its features, and the options that its build script and `RUSTFLAGS` set.
    pub(crate) options: Option<Vec<Cfg>>,
    dep_info: String,
    fingerprint: Option<Fingerprint>,
}

impl Built {
    pub(crate) fn read(artifact: &Path) -> Option<Self> {
        // A procedural macro has neither file, and no types.
        let exists = |extension| artifact.with_extension(extension).is_file();
        if !exists("rmeta") && !exists("rlib") {
            return None;
        }
        let stem = artifact.file_stem()?.to_str()?.strip_prefix("lib")?;
        let name = stem.split('-').next()?;
        let dep_info = fs::read_to_string(artifact.with_file_name(format!("{stem}.d"))).ok()?;
        let root = path::absolute(first_source(&dep_info)?).ok()?;
        let mut manifests = root.ancestors().filter_map(Manifest::read);
        let manifest = manifests.find(|manifest| manifest.library_name() == name)?;
        let unit = Unit::of(artifact, manifest.name());
        let fingerprint = unit.and_then(|unit| Fingerprint::read(unit, name));
        Some(Self {
            artifact: artifact.with_extension(""),
            options: fingerprint.as_ref().and_then(Fingerprint::options),
            manifest,
            dep_info,
            fingerprint,
        })
    }

    /// What `env!(name)` gave in it.
    pub(crate) fn variable(&self, name: &str) -> Option<String> {
        let prefix = format!("# env-dep:{name}=");
        let value = self
            .dep_info
            .lines()
            .find_map(|it| it.strip_prefix(&prefix))?;
        Some(value.replace(r"\\", r"\"))
    }

    /// The library that it calls `name`, which one of `packages` gave.
    pub(crate) fn dependency(&self, name: &str, packages: &[&str]) -> Option<Self> {
        let (unit, target) = self.fingerprint.as_ref()?.dependency(name, packages)?;
        let name = target.strip_prefix("lib-")?;
        let artifact = unit.artifact(name);
        Self::read(&artifact).or_else(|| Self::read(&artifact.with_file_name(format!("lib{name}"))))
    }
}

/// The first prerequisite in a Makefile, where a space in a path follows a backslash.
fn first_source(dep_info: &str) -> Option<String> {
    let (_, sources) = dep_info.lines().next()?.split_once(": ")?;
    let mut path = String::new();
    for word in sources.split(' ') {
        match word.strip_suffix('\\') {
            Some(word) => path.extend([word, " "]),
            None => return Some(path + word),
        }
    }
    None
}

/// One job of Cargo's: to compile a library, or to run a build script.
struct Unit {
    /// Such as `target/debug`.
    profile: PathBuf,
    layout: Layout,
    package: String,
    id: String,
}

/// How Cargo arranges a profile's folder.
#[derive(Clone, Copy)]
enum Layout {
    /// `deps`, `.fingerprint/PACKAGE-ID` and `build/PACKAGE-ID`.
    ByKind,
    /// `out`, `fingerprint` and `run`, in `build/PACKAGE/ID`.
    ByUnit,
}

impl Unit {
    /// The unit that wrote a library of `package`.
    fn of(artifact: &Path, package: &str) -> Option<Self> {
        let (folder, stem) = (artifact.parent()?, artifact.file_stem()?.to_str()?);
        let unit = |profile: &Path, layout, id: &str| Self {
            profile: profile.to_owned(),
            layout,
            package: package.to_owned(),
            id: id.to_owned(),
        };
        if folder.with_file_name("fingerprint").is_dir() {
            let id = folder.parent()?.file_name()?.to_str()?;
            return Some(unit(folder.ancestors().nth(4)?, Layout::ByUnit, id));
        }
        if let Some((_, id)) = stem.split_once('-') {
            return Some(unit(folder.parent()?, Layout::ByKind, id));
        }
        // The files of a library that is also a `cdylib` have no id. Its unit is the one that has
        // no files under its own.
        let name = stem.strip_prefix("lib")?;
        let units = unit(folder.parent()?, Layout::ByKind, "").others(&[package]);
        units.into_iter().find(|unit| {
            unit.fingerprints().join(format!("lib-{name}")).is_file()
                && !unit.artifact(name).with_extension("rmeta").is_file()
        })
    }

    fn fingerprints(&self) -> PathBuf {
        let Self { package, id, .. } = self;
        self.profile.join(match self.layout {
            Layout::ByKind => format!(".fingerprint/{package}-{id}"),
            Layout::ByUnit => format!("build/{package}/{id}/fingerprint"),
        })
    }

    fn artifact(&self, name: &str) -> PathBuf {
        let Self { package, id, .. } = self;
        self.profile.join(match self.layout {
            Layout::ByKind => format!("deps/lib{name}-{id}"),
            Layout::ByUnit => format!("build/{package}/{id}/out/lib{name}-{id}"),
        })
    }

    fn script_output(&self) -> PathBuf {
        let Self { package, id, .. } = self;
        self.profile.join(match self.layout {
            Layout::ByKind => format!("build/{package}-{id}/output"),
            Layout::ByUnit => format!("build/{package}/{id}/run/stdout"),
        })
    }

    /// Every unit of `packages` in the same profile, including those of other builds.
    fn others(&self, packages: &[&str]) -> Vec<Self> {
        let unit = |package: &str, id: &str| Self {
            profile: self.profile.clone(),
            layout: self.layout,
            package: package.to_owned(),
            id: id.to_owned(),
        };
        match self.layout {
            Layout::ByKind => names_in(&self.profile.join(".fingerprint"))
                .filter_map(|name| {
                    let (package, id) = name.rsplit_once('-')?;
                    packages.contains(&package).then(|| unit(package, id))
                })
                .collect(),
            Layout::ByUnit => {
                let of_package = |package: &&str| {
                    let ids = names_in(&self.profile.join("build").join(package));
                    ids.map(|id| unit(package, &id)).collect::<Vec<_>>()
                };
                packages.iter().flat_map(of_package).collect()
            }
        }
    }
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok())
}

/// What Cargo noted of a library, to tell whether it must be compiled again.
struct Fingerprint {
    unit: Unit,
    features: Vec<String>,
    flags: Vec<String>,
    /// The name of each, and the hash of its own fingerprint.
    dependencies: Vec<(String, u64)>,
}

impl Fingerprint {
    /// The file is JSON, whose tokens are also Rust's. That spares every user a build of serde.
    fn read(unit: Unit, name: &str) -> Option<Self> {
        let text = fs::read_to_string(unit.fingerprints().join(format!("lib-{name}.json"))).ok()?;
        let object = Lexer::tokens(&text).first()?.inside();
        let value = |key: &str| {
            let is_key = |entry: &&[Token<'_>]| entry[0].text.trim_matches('"') == key;
            object.windows(3).find(is_key).map(|entry| entry[2])
        };
        let strings = |list: &Token<'_>| list.inside().iter().filter_map(Token::string).collect();
        let dependency = |entry: &Token<'_>| {
            let parts = entry.inside();
            let name = parts.iter().find_map(Token::string)?;
            Some((name, parts.last()?.text.parse().ok()?))
        };
        Some(Self {
            unit,
            features: strings(Lexer::tokens(&value("features")?.string()?).first()?),
            flags: strings(&value("rustflags")?),
            dependencies: value("deps")?
                .inside()
                .iter()
                .filter_map(dependency)
                .collect(),
        })
    }

    /// The unit that gave the dependency `name`, and the name of its fingerprint's file.
    fn dependency(&self, name: &str, packages: &[&str]) -> Option<(Unit, String)> {
        let (_, hash) = self.dependencies.iter().find(|(own, _)| own == name)?;
        // The file holds the hash's bytes, the lowest first.
        let hash = format!("{:016x}", hash.swap_bytes());
        self.unit.others(packages).into_iter().find_map(|unit| {
            let folder = unit.fingerprints();
            let holds_hash = |file: &String| {
                (file.starts_with("lib-") || file.starts_with("run-"))
                    && fs::read_to_string(folder.join(file)).is_ok_and(|text| text == hash)
            };
            Some((unit, names_in(&folder).find(holds_hash)?))
        })
    }

    fn options(&self) -> Option<Vec<Cfg>> {
        let mut texts: Vec<String> = self
            .features
            .iter()
            .map(|it| format!("feature = {it:?}"))
            .collect();
        let pairs = self.flags.windows(2).filter(|pair| pair[0] == "--cfg");
        texts.extend(pairs.map(|pair| pair[1].clone()));
        let joined = self.flags.iter().filter_map(|it| it.strip_prefix("--cfg="));
        texts.extend(joined.map(str::to_owned));
        for (name, _) in &self.dependencies {
            if name.starts_with("build_script_") {
                let (script, _) = self.dependency(name, &[&self.unit.package])?;
                let output = fs::read(script.script_output()).ok()?;
                texts.extend(String::from_utf8_lossy(&output).lines().filter_map(|line| {
                    let instruction = line.strip_prefix("cargo:")?.trim_start_matches(':');
                    Some(instruction.strip_prefix("rustc-cfg=")?.to_owned())
                }));
            }
        }
        Some(
            texts
                .iter()
                .map(|it| Cfg::parse(&Lexer::tokens(it)))
                .collect(),
        )
    }
}
