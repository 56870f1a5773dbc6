//! Writing records. Nothing here can change a test's result.
//!
//! Each row has a file of its own, replaced in one step, so threads and processes need no lock.

use std::env;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Once, OnceLock};
use std::time::SystemTime;

use crate::format::{Attempt, Binary, Build, Ending, History, RowRecord, TargetKind, hash, names};
use crate::place;
use crate::suite::Suite;

/// The folder for one suite in one build.
#[derive(Debug)]
pub(crate) struct Recorder {
    dir: PathBuf,
}

impl Recorder {
    pub(crate) fn open(suite: &Suite) -> Option<Self> {
        // Miri ends a test that touches a file, and plain WebAssembly has none.
        if cfg!(any(miri, target_os = "unknown")) {
            return None;
        }
        Self::create(suite).inspect_err(warn).ok()
    }

    fn create(suite: &Suite) -> io::Result<Self> {
        let build = describe_build(suite)?;
        let description = suite.description();
        let binary = &build.binary;

        // No path of the binary goes into a name: nextest unpacks one archive to many places.
        let file_name = binary
            .path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let compiled_in = suite.origin.manifest_dir.unwrap_or_default();
        let place = hash(&[compiled_in, &file_name, &description.path]);
        let version = hash(&[
            &binary.len.to_string(),
            &format!("{:?}", binary.modified),
            suite.text,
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
        write_if_changed(&suite_file, suite.text)
            .and_then(|()| write_if_changed(&build_file, &build.to_text()))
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

fn describe_build(suite: &Suite) -> io::Result<Build> {
    let origin = suite.origin;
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

/// A row that has started.
#[derive(Debug)]
pub(crate) struct Entry {
    path: PathBuf,
    earlier: RowRecord,
    started: SystemTime,
}

impl Entry {
    pub(crate) fn start(path: PathBuf) -> Self {
        static PROCESS_STARTED: OnceLock<SystemTime> = OnceLock::new();
        let run = env::var("NEXTEST_RUN_ID").ok().map(|id| hash(&[&id]));
        let process_started = *PROCESS_STARTED.get_or_init(SystemTime::now);
        let text = fs::read_to_string(&path).unwrap_or_default();
        let earlier = match RowRecord::parse(&text).ok() {
            // Only a retry within one nextest run adds to a record. Anything else replaces it.
            Some(retried) if run.is_some() && retried.run == run => retried,
            replaced => RowRecord {
                run,
                attempts: Vec::new(),
                history: History::after(replaced.as_ref(), process_started),
            },
        };
        let entry = Self {
            path,
            earlier,
            started: SystemTime::now(),
        };
        entry.save(Attempt::starting(entry.started));
        entry
    }

    pub(crate) fn finish(&self, failure: Option<String>) {
        self.save(Attempt {
            started: self.started,
            duration: self.started.elapsed().unwrap_or_default(),
            ending: failure.map_or(Ending::Passed, Ending::failed),
            symptom: None,
        });
    }

    /// Leaves the row as not run, unless a child process has recorded it meanwhile.
    pub(crate) fn withdraw(&self) {
        let ours = self.text_with(Attempt::starting(self.started));
        if holds(&self.path, &ours) {
            let _ = fs::remove_file(&self.path);
        }
    }

    fn text_with(&self, attempt: Attempt) -> String {
        let mut record = self.earlier.clone();
        record.add(attempt);
        record.to_text()
    }

    fn save(&self, attempt: Attempt) {
        if let Err(error) = write_atomically(&self.path, &self.text_with(attempt)) {
            // No outcome is better than an outdated one.
            let _ = fs::remove_file(&self.path);
            warn(&with_path(&error, &self.path));
        }
    }
}

fn holds(path: &Path, text: &str) -> bool {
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

fn with_path(error: &io::Error, path: &Path) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

fn warn(error: &io::Error) {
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
