//! The folder that holds one suite's records. Nothing here can change a test's result.

use std::env;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Once, OnceLock};
use std::time::SystemTime;

use crate::fingerprint::Units;
use crate::format::{Binary, Build, Description, Ingredients, TargetKind, hash, names};
use crate::place;

/// What Cargo told the compiler about the target.
#[derive(Clone, Copy)]
pub struct Origin {
    /// The package's name.
    pub package: Option<&'static str>,
    /// The package's folder.
    pub manifest_dir: Option<&'static str>,
    /// The name of a binary or an example.
    pub bin_name: Option<&'static str>,
    /// Whether this is an integration test or a benchmark.
    pub integration: bool,
}

/// The folder for one suite in one build.
pub(crate) struct Folder {
    dir: PathBuf,
}

impl Folder {
    /// Creates the folder of the suite whose `description` was read from `text`.
    pub(crate) fn open(text: &str, description: &Description, origin: Origin) -> Option<Self> {
        // Miri ends a test that touches a file, and plain WebAssembly has none.
        if cfg!(any(miri, target_os = "unknown")) {
            return None;
        }
        Self::create(text, description, origin)
            .inspect_err(warn)
            .ok()
    }

    fn create(text: &str, description: &Description, origin: Origin) -> io::Result<Self> {
        let build = describe_build(origin)?;
        let binary = &build.binary;

        // No path of the binary goes into a name: nextest unpacks one archive to many places.
        let file_name = binary
            .path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let compiled_in = origin.manifest_dir.unwrap_or_default();
        let place = hash(&[compiled_in, &file_name, &description.path]);
        let version = hash(&[
            &binary.len.to_string(),
            &format!("{:?}", binary.modified),
            text,
        ]);
        let readable: String = description
            .function()
            .chars()
            .filter(char::is_ascii)
            .take(32)
            .collect();

        let records = place::records(&binary.path, &build.manifest_dir, &description.file);
        let builds = records.join(format!("{readable}-{place}"));
        let dir = builds.join(&version);
        let (suite_file, build_file) = (dir.join(names::SUITE), dir.join(names::BUILD));
        write_if_changed(&suite_file, text)
            .and_then(|()| write_if_changed(&build_file, &build.to_text()))
            .and_then(|()| write_ingredients(&dir, &build, &description.file))
            .map_err(|error| with_path(&error, &records))?;

        // This binary has replaced the earlier ones of its name, which can never run again.
        for earlier in fs::read_dir(&builds)?
            .flatten()
            .filter(|entry| entry.file_name() != *version)
        {
            let _ = fs::remove_dir_all(earlier.path());
        }
        Ok(Self { dir })
    }

    pub(crate) fn row_path(&self, index: usize) -> PathBuf {
        self.dir.join(names::row(index))
    }
}

fn describe_build(origin: Origin) -> io::Result<Build> {
    // A package can be moved after it is compiled, and then only the running Cargo knows where to.
    let is_own_cargo = env::var("CARGO_PKG_NAME").ok().as_deref() == origin.package;
    let running_in = env::var_os("CARGO_MANIFEST_DIR").filter(|_| is_own_cargo);
    let manifest_dir = running_in.or(origin.manifest_dir.map(Into::into));
    Ok(Build {
        package: origin.package.unwrap_or_default().to_owned(),
        kind: match origin {
            _ if origin.integration => TargetKind::Test,
            _ if origin.bin_name.is_some() => TargetKind::Bin,
            _ => TargetKind::Lib,
        },
        triple: place::TRIPLE.to_owned(),
        manifest_dir: manifest_dir.map_or_else(env::current_dir, |dir| Ok(dir.into()))?,
        binary: Binary::at(&env::current_exe()?)?,
        environment: env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
            .filter(|(name, _)| Build::keeps_variable(name))
            .collect(),
    })
}

/// These take reading every source, so only the first row of a new binary does it.
fn write_ingredients(dir: &Path, build: &Build, source: &str) -> io::Result<()> {
    static TEXT: OnceLock<String> = OnceLock::new();
    let path = dir.join(names::INGREDIENTS);
    if fs::read_to_string(&path).is_ok_and(|text| Ingredients::parse(&text).is_ok()) {
        return Ok(());
    }
    let text = TEXT.get_or_init(|| {
        let root = place::workspace_root(&build.manifest_dir, Path::new(source));
        let units = Units::of(&build.binary.path, &root);
        Ingredients::of(&build.binary.path, units.as_ref()).to_text()
    });
    write_atomically(&path, text)
}

pub(crate) fn holds(path: &Path, text: &str) -> bool {
    fs::read(path).is_ok_and(|present| present == text.as_bytes())
}

fn write_if_changed(path: &Path, text: &str) -> io::Result<()> {
    if holds(path, text) {
        return Ok(());
    }
    write_atomically(path, text)
}

/// Creates or replaces a file, so that a reader sees all of the old text or all of the new.
pub fn write_atomically(path: &Path, text: &str) -> io::Result<()> {
    static WRITES: AtomicUsize = AtomicUsize::new(0);
    let count = WRITES.fetch_add(1, Ordering::Relaxed);
    // Containers that share a folder also share process numbers, so the name holds the time too.
    let draft = path.with_extension(format!(
        "{}.tmp",
        hash(&[&format!("{count} {:?} {}", SystemTime::now(), process_id())])
    ));
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(&draft, text))
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| drop(fs::remove_file(&draft)))
}

fn process_id() -> u32 {
    // WASI has files but no processes, and panics if asked.
    if cfg!(target_family = "wasm") {
        0
    } else {
        std::process::id()
    }
}

pub(crate) fn with_path(error: &io::Error, path: &Path) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

pub(crate) fn warn(error: &io::Error) {
    static WARNED: Once = Once::new();
    WARNED.call_once(|| {
        let variable = place::DIRECTORY_VARIABLE;
        // The harness would swallow `eprintln!` in a row that passes.
        let _ = writeln!(
            io::stderr(),
            "warning: cannot record outcomes for `cargo locate` ({error}); set {variable} to a writable folder"
        );
    });
}
