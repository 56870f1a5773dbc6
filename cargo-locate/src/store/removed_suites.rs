//! Stale suites that would stay stale however often the tests ran, because they no longer run.

use std::collections::HashMap;
use std::path::PathBuf;

use la_recorder::record::{Binary, Description};

use super::recording::Recording;
use crate::cargo::binary::suites_in;
use crate::cargo::project::Project;
use crate::suites::described;

/// Tells which stale suites are gone, and reads each binary once at most.
pub struct RemovedSuites {
    /// The most recently built binary of each crate.
    newest: HashMap<CrateKey, Binary>,
    /// The suites in the binaries that have been read.
    suites: HashMap<PathBuf, Option<Vec<Description>>>,
}

/// A package, a kind of target and a crate's name.
type CrateKey = (String, &'static str, String);

impl RemovedSuites {
    pub fn new(recordings: &[Recording]) -> Self {
        let present =
            |it: &Recording| Some((Self::key(it), Binary::at(&it.build.binary.path).ok()?));
        let mut binaries: Vec<(CrateKey, Binary)> = recordings.iter().filter_map(present).collect();
        binaries.sort_by_key(|(_, binary)| binary.modified);
        Self {
            newest: binaries.into_iter().collect(),
            suites: HashMap::new(),
        }
    }

    fn key(recording: &Recording) -> CrateKey {
        let (package, name) = (&recording.build.package, recording.description.crate_name());
        (package.clone(), recording.target().0, name.to_owned())
    }

    /// Whether the suite has been deleted, renamed or ignored.
    pub fn contains(&mut self, recording: &Recording, project: &Project) -> bool {
        let Recording {
            description, build, ..
        } = recording;
        // A binary that was built later knows best. Failing that, look in the source.
        let newest = self.newest.get(&Self::key(recording));
        if let Some(rebuilt) = newest.filter(|binary| binary.modified > build.binary.modified)
            && let Some(suites) = (self.suites.entry(rebuilt.path.clone()))
                .or_insert_with_key(|path| suites_in(path).ok())
        {
            let mut running = suites.iter().filter(|suite| !suite.ignored);
            return !running.any(|suite| suite.path == description.path);
        }
        let file = project.root.join(&description.file);
        description.ignored || !described::is_written_in(description.function(), &file)
    }
}
