//! The folder that holds one suite's records. Nothing here can change a test's result.

use std::env;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::SystemTime;

use crate::files::{entries, file_name, read};
use crate::fingerprint::Units;
use crate::format::{Binary, Build, Description, Ingredients, TargetKind, hash, names};
use crate::locations;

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

impl Origin {
    fn kind(self) -> TargetKind {
        if self.integration {
            TargetKind::Test
        } else if self.bin_name.is_some() {
            TargetKind::Bin
        } else {
            TargetKind::Lib
        }
    }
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
        let compiled_in = origin.manifest_dir.unwrap_or_default();
        let place = hash(&[compiled_in, file_name(&binary.path), &description.path]);
        let version = hash(&[
            &binary.len.to_string(),
            &format!("{:?}", binary.modified),
            text,
        ]);
        let function = description.function().chars();
        let readable: String = function.filter(char::is_ascii).take(32).collect();

        let records = locations::records(&binary.path, &build.manifest_dir, &description.file);
        let builds = records.join(format!("{readable}-{place}"));
        let dir = builds.join(&version);
        let write = || {
            write_if_changed(&dir.join(names::SUITE), text)?;
            write_if_changed(&dir.join(names::BUILD), &build.to_text())?;
            write_ingredients(&dir, &build, &description.file)
        };
        write().map_err(|error| with_path(&error, &records))?;

        // This binary has replaced the earlier ones of its name, which can never run again.
        for earlier in &entries(&builds) {
            if file_name(earlier) != version {
                let _ = fs::remove_dir_all(earlier);
            }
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
    let manifest_dir = match (env::var_os("CARGO_MANIFEST_DIR"), origin.manifest_dir) {
        (Some(running_in), _) if is_own_cargo => running_in.into(),
        (_, Some(compiled_in)) => compiled_in.into(),
        _ => env::current_dir()?,
    };
    let mut environment: Vec<(String, String)> = variables()
        .filter(|(name, _)| Build::keeps_variable(name))
        .collect();
    environment.sort();
    Ok(Build {
        package: origin.package.unwrap_or_default().to_owned(),
        kind: origin.kind(),
        triple: locations::TRIPLE.to_owned(),
        manifest_dir,
        binary: Binary::at(&env::current_exe()?)?,
        environment,
    })
}

/// The environment variables whose names and values are text.
pub(crate) fn variables() -> impl Iterator<Item = (String, String)> {
    env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
}

/// These take reading every source, so only the first row of a new binary does it.
fn write_ingredients(dir: &Path, build: &Build, source: &str) -> io::Result<()> {
    static TEXT: OnceLock<String> = OnceLock::new();
    let path = dir.join(names::INGREDIENTS);
    if Ingredients::parse(&read(&path).unwrap_or_default()).is_ok() {
        return Ok(());
    }
    let text = TEXT.get_or_init(|| {
        let root = locations::workspace_root(&build.manifest_dir, Path::new(source));
        let units = Units::of(&build.binary.path, &root);
        Ingredients::of(&build.binary.path, units.as_ref()).to_text()
    });
    write_atomically(&path, text)
}

fn write_if_changed(path: &Path, text: &str) -> io::Result<()> {
    if read(path).as_deref() == Some(text) {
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
    if let Some(dir) = path.parent() {
        fs::create_dir_all(dir)?;
    }
    fs::write(&draft, text)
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
    static HAS_WARNED: AtomicBool = AtomicBool::new(false);
    if !HAS_WARNED.swap(true, Ordering::Relaxed) {
        let variable = locations::DIRECTORY_VARIABLE;
        tell(&format!(
            "warning: cannot record outcomes for `cargo locate` ({error}); set {variable} to a writable folder\n"
        ));
    }
}

/// Prints to standard error. The harness would swallow `eprintln!` in a row that passes.
pub(crate) fn tell(text: &str) {
    let _ = io::Write::write_all(&mut io::stderr(), text.as_bytes());
}
