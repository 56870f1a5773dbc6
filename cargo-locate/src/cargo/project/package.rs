//! A package and its targets.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cargo_metadata::DependencyKind;
use cargo_metadata::cargo_platform::Platform;

#[derive(Clone, Debug)]
pub struct Package {
    pub id: String,
    pub name: String,
    pub version: String,
    /// The folder of its manifest.
    pub dir: PathBuf,
    pub targets: Vec<Target>,
    /// Each feature, with what it enables.
    pub features: BTreeMap<String, Vec<String>>,
    /// What it asks of the packages that its library and its tests use.
    pub dependencies: Vec<Dependency>,
    /// Its optional dependencies, by the names that features give them, each with the platforms
    /// that it is listed for. `None` is every platform.
    pub optional_dependencies: BTreeMap<String, Vec<Option<Platform>>>,
    /// Whether it has `publish = false`.
    pub is_private: bool,
    /// Its `rust-version`, as in `1.85`.
    pub rust_version: Option<String>,
    /// Its `[package.metadata]`.
    pub metadata: serde_json::Value,
    /// The folders of the path dependencies that its library and build script use.
    pub path_dependencies: Vec<PathBuf>,
    /// The folders of the path dependencies that only its tests use.
    pub dev_path_dependencies: Vec<PathBuf>,
}

/// An entry of `[dependencies]` or `[dev-dependencies]`.
#[derive(Clone, Debug)]
pub struct Dependency {
    pub package: String,
    /// The entry's key, which is how features name it.
    pub name: String,
    /// With `default`, unless that is turned off.
    pub features: Vec<String>,
    pub is_dev: bool,
}

impl From<&cargo_metadata::Dependency> for Dependency {
    fn from(entry: &cargo_metadata::Dependency) -> Self {
        let default = entry.uses_default_features.then(|| "default".to_owned());
        Self {
            package: entry.name.clone(),
            name: entry.rename.clone().unwrap_or_else(|| entry.name.clone()),
            features: entry.features.iter().cloned().chain(default).collect(),
            is_dev: entry.kind == DependencyKind::Development,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Target {
    pub name: String,
    /// `lib`, `bin`, `example`, `test`, `bench`, or `build` for a build script.
    pub kind: &'static str,
    /// The root of its crate.
    pub source: PathBuf,
    pub required_features: Vec<String>,
}

impl From<&cargo_metadata::Package> for Package {
    fn from(package: &cargo_metadata::Package) -> Self {
        let path_dependencies = |dev: bool| {
            let dependencies = package.dependencies.iter();
            let of_kind = dependencies
                .filter(|dependency| (dependency.kind == DependencyKind::Development) == dev);
            of_kind
                .filter_map(|dependency| Some(dependency.path.clone()?.into()))
                .collect()
        };
        let mut optional_dependencies: BTreeMap<String, Vec<_>> = BTreeMap::new();
        for entry in package.dependencies.iter().filter(|entry| entry.optional) {
            let platforms = optional_dependencies.entry(Dependency::from(entry).name);
            platforms.or_default().push(entry.target.clone());
        }
        let rust_version = package.rust_version.as_ref();
        Self {
            id: package.id.repr.clone(),
            name: package.name.to_string(),
            version: package.version.to_string(),
            dir: package
                .manifest_path
                .as_std_path()
                .parent()
                .unwrap_or(Path::new(""))
                .to_owned(),
            targets: package.targets.iter().map(Target::from).collect(),
            features: package.features.clone(),
            dependencies: (package.dependencies.iter())
                .filter(|entry| entry.kind != DependencyKind::Build)
                .map(Dependency::from)
                .collect(),
            optional_dependencies,
            is_private: package.publish.as_ref().is_some_and(Vec::is_empty),
            rust_version: rust_version.map(|it| format!("{}.{}", it.major, it.minor)),
            metadata: package.metadata.clone(),
            path_dependencies: path_dependencies(false),
            dev_path_dependencies: path_dependencies(true),
        }
    }
}

impl Package {
    pub fn manifest(&self) -> PathBuf {
        self.dir.join("Cargo.toml")
    }

    /// The target of this [`Target::kind`], by its own name or that of its crate.
    pub fn target(&self, kind: &str, name: &str) -> Option<&Target> {
        let mut of_kind = self.targets.iter().filter(|target| target.kind == kind);
        let exact = of_kind.clone().find(|target| target.name == name);
        exact.or_else(|| of_kind.find(|target| target.crate_name() == name))
    }

    /// Whether `-p spec` chooses this package.
    pub fn matches(&self, spec: &str) -> bool {
        let has_version = |(_, version): (&str, &str)| {
            format!("{}.", self.version).starts_with(&format!("{version}."))
        };
        spec == self.id
            || (is_named(spec, &self.name)
                && spec.split_once(VERSION_MARKS).is_none_or(has_version))
    }
}

const VERSION_MARKS: [char; 2] = ['@', ':'];

/// Whether the name in `-p spec`, which may be a glob, fits `name`.
pub(super) fn is_named(spec: &str, name: &str) -> bool {
    let pattern = spec.split(VERSION_MARKS).next().unwrap_or(spec);
    glob::Pattern::new(pattern).is_ok_and(|pattern| pattern.matches(name))
}

impl From<&cargo_metadata::Target> for Target {
    fn from(target: &cargo_metadata::Target) -> Self {
        let kind = match target {
            _ if target.is_bin() => "bin",
            _ if target.is_example() => "example",
            _ if target.is_test() => "test",
            _ if target.is_bench() => "bench",
            _ if target.is_custom_build() => "build",
            _ => "lib",
        };
        Self {
            name: target.name.clone(),
            kind,
            source: target.src_path.clone().into(),
            required_features: target.required_features.clone(),
        }
    }
}

impl Target {
    pub fn crate_name(&self) -> String {
        self.name.replace('-', "_")
    }

    /// The flags that make Cargo choose it.
    pub fn flags(&self) -> Vec<String> {
        target_flags(self.kind, &self.name)
    }
}

/// The flags that make Cargo choose the target of this [`Target::kind`] and name.
pub fn target_flags(kind: &str, name: &str) -> Vec<String> {
    let name = (kind != "lib").then(|| name.to_owned());
    [format!("--{kind}")].into_iter().chain(name).collect()
}
