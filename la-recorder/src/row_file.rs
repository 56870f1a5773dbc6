//! The record of one row. Nothing here can change a test's result.
//!
//! Each row has a file of its own, replaced in one step, so threads and processes need no lock.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::SystemTime;
use std::{env, fs};

use crate::files::read;
use crate::folder::{warn, with_path, write_atomically};
use crate::format::{Attempt, Ending, RowRecord, hash};

/// The file of a row that has started. It says "unfinished" until the row ends, so a crash shows.
pub(crate) struct RowFile {
    path: PathBuf,
    earlier: RowRecord,
    started: SystemTime,
}

impl RowFile {
    pub(crate) fn start(path: PathBuf) -> Self {
        static PROCESS_STARTED: OnceLock<SystemTime> = OnceLock::new();
        let run = env::var("NEXTEST_RUN_ID").ok().map(|id| hash(&[&id]));
        let process_started = *PROCESS_STARTED.get_or_init(SystemTime::now);
        let text = read(&path).unwrap_or_default();
        let earlier = match RowRecord::parse(&text).ok() {
            // Only a retry within one nextest run adds to a record. Anything else replaces it.
            Some(retried) if run.is_some() && retried.run == run => retried,
            replaced => RowRecord {
                run,
                attempts: Vec::new(),
                history: RowRecord::history_after(replaced.as_ref(), process_started),
            },
        };
        let file = Self {
            path,
            earlier,
            started: SystemTime::now(),
        };
        file.save(Attempt::starting(file.started));
        file
    }

    pub(crate) fn finish(&self, ending: Ending, symptom: Option<String>) {
        self.save(Attempt {
            started: self.started,
            duration: self.started.elapsed().unwrap_or_default(),
            ending,
            symptom,
        });
    }

    /// Leaves the row as not run.
    pub(crate) fn withdraw(&self) {
        let _ = fs::remove_file(&self.path);
    }

    fn save(&self, attempt: Attempt) {
        let mut record = self.earlier.clone();
        record.add(attempt);
        if let Err(error) = write_atomically(&self.path, &record.to_text()) {
            // No outcome is better than an outdated one.
            let _ = fs::remove_file(&self.path);
            warn(&with_path(&error, &self.path));
        }
    }
}
