//! Where a suite's array comes from: `locate.lock`, an earlier suite, or the planner.

use std::env;
use std::fmt::Display;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use la_resolve::cache::{Cache, lock};
use la_runtime::lock::{FILE_NAME, Lock};
use la_runtime::{Array, Condition, Cover, Known, Model, PlanError, with_known_rows};

/// All that an array depends on.
#[derive(PartialEq)]
struct Shape {
    levels: Vec<usize>,
    exclusions: Vec<Condition>,
    includes: Vec<Condition>,
    covers: Vec<Cover>,
    known: Vec<Known>,
    strength: usize,
}

/// How many arrays are remembered. It bounds the memory of a process that keeps the macro loaded, and
/// is well above the number of different shapes in one crate.
const MAX_REMEMBERED: usize = 256;

/// Plans once for each shape in this process, whatever the parameters are called.
pub(super) fn planned(model: &Model, strength: usize) -> Result<Array, PlanError> {
    static REMEMBERED: Mutex<Vec<(Shape, Array)>> = Mutex::new(Vec::new());
    let shape = Shape {
        levels: model.levels().to_vec(),
        exclusions: model.exclusions().to_vec(),
        includes: model.includes().to_vec(),
        covers: model.covers().to_vec(),
        known: model.known().to_vec(),
        strength,
    };
    if let Some((_, array)) = lock(&REMEMBERED).iter().find(|(known, _)| *known == shape) {
        return Ok(array.clone());
    }
    let array = la_runtime::plan(model, strength)?.into_array();
    let mut remembered = lock(&REMEMBERED);
    if remembered.len() == MAX_REMEMBERED {
        remembered.remove(0);
    }
    remembered.push((shape, array.clone()));
    Ok(array)
}

/// The `locate.lock` of the package being compiled.
pub(super) struct LockFile {
    pub(super) path: PathBuf,
    /// Or else what is wrong with it.
    parsed: Arc<Result<Lock, String>>,
}

impl LockFile {
    pub(super) fn read() -> Result<Option<Self>, String> {
        static LOCKS: Cache = Cache::new();
        let Some(package) = env::var_os("CARGO_MANIFEST_DIR") else {
            return Ok(None);
        };
        let path = Path::new(&package).join(FILE_NAME);
        match LOCKS.read(&path, |text| {
            Lock::parse(&text).map_err(|error| error.to_string())
        }) {
            Ok(parsed) => Ok(Some(Self { path, parsed })),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(format!(
                "cannot read `{}`: {error}; restore it from version control, or delete it and run `cargo locate optimize`",
                path.display()
            )),
        }
    }

    /// The verified array that it pins for this model, and then the rows that watch known failures.
    pub(super) fn array(&self, model: &Model, strength: usize) -> Result<Option<Array>, String> {
        let explain = |error: &dyn Display| format!("`{}` {error}", self.path.display());
        let lock = Result::as_ref(&self.parsed).map_err(|error| explain(error))?;
        let array = lock
            .array(&model.outside_known(), strength)
            .map_err(|error| explain(&error))?;
        Ok(array.map(|array| with_known_rows(model, array)))
    }
}
