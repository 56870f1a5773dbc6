//! Recorded outcomes of runs that we start ourselves: feature builds, and `cargo locate run`.
//!
//! A journal is one file. It starts with the plan, and gains a line as each run ends, so a command
//! that was interrupted can resume, and `diagnose` can report without running anything.

mod circumstances;
mod find;
mod format;

use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use la_recorder::record::{hash, names, run_marker, write_atomically};
use la_runtime::diagnosis::{Investigation, Options, Outcome, Run, Symptom};
use la_runtime::{Condition, Interaction, Model, Row};

use super::{Location, Subject};
use crate::terminal::console;
use crate::terminal::partition::Partition;

pub use circumstances::Circumstances;
pub use find::{choose, in_project, in_results};

/// What is to run, and all that its diagnosis needs beside the outcomes.
#[derive(Clone, Debug)]
pub struct Plan {
    pub subject: Subject,
    pub name: String,
    pub package: Option<String>,
    pub location: Option<Location>,
    pub model: Model,
    /// Whether the model was read from a file in PICT's format.
    pub is_pict: bool,
    pub strength: usize,
    /// The rows of every share.
    pub rows: Vec<Row>,
    /// This and the next three are the [`Options`] of the same names.
    pub repeatable: bool,
    pub baseline: Option<Row>,
    pub likely_passes: Vec<Row>,
    pub aims: Vec<Interaction>,
    /// The conditions under which the source seems to ask for a failure, with `compile_error!`.
    pub rejected: Vec<Condition>,
    pub warnings: Vec<String>,
}

/// One run that has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub row: Row,
    pub outcome: Outcome,
    /// Why it failed or was skipped.
    pub message: Option<String>,
    /// A shell line that runs it again.
    pub command: Option<String>,
    /// Text that is equal for runs that failed in the same way.
    pub symptom: Option<String>,
    /// Whether the code asked for this failure, as with `compile_error!`.
    pub deliberate: bool,
}

/// The runs of one [`Plan`] under one set of [`Circumstances`].
#[derive(Debug)]
pub struct Journal {
    plan: Plan,
    circumstances: Circumstances,
    share: Option<Partition>,
    entries: Vec<Entry>,
    /// The number of each symptom, in the order in which they were met.
    symptoms: HashMap<String, Symptom>,
    /// Whether its command ran to the end, so that the next one starts afresh.
    is_finished: bool,
    /// Whether a watched file has changed since the runs.
    is_stale: bool,
    /// Where entries go. A journal that is only read has no file, and nor has one that cannot be written.
    file: Option<(PathBuf, File)>,
}

impl Journal {
    /// Starts a journal in `folder`. It takes over the entries of an unfinished one, if that had
    /// the same plan and circumstances.
    ///
    /// A finished journal is never reused, since runs also depend on what we cannot watch, such as
    /// system libraries. A folder that cannot be written costs a warning, and changes no outcome.
    pub fn open(
        folder: &Path,
        plan: Plan,
        circumstances: Circumstances,
        share: Option<Partition>,
    ) -> Self {
        let mut journal = Self::new(plan, circumstances, share);
        let path = folder.join(journal.file_name());
        if let Ok(earlier) = format::read(&path)
            && !earlier.is_finished
            && earlier.difference(&journal).is_none()
        {
            journal.absorb(earlier);
        }
        journal.start_file(path);
        journal
    }

    fn new(plan: Plan, circumstances: Circumstances, share: Option<Partition>) -> Self {
        Self {
            plan,
            circumstances,
            share,
            entries: Vec::new(),
            symptoms: HashMap::new(),
            is_finished: false,
            is_stale: false,
            file: None,
        }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The runs so far, in the order in which they ended.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Drops the entries that were taken over from an unfinished journal.
    pub fn start_afresh(&mut self) {
        self.entries.clear();
        self.symptoms.clear();
        if let Some((path, _)) = self.file.take() {
            self.start_file(path);
        }
    }

    /// This share's rows, each with its number in the whole plan, from 1.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &Row)> {
        Partition::of(self.share, (1..).zip(&self.plan.rows))
    }

    /// This share's rows that have not run yet.
    pub fn pending_rows(&self) -> Vec<Row> {
        let done: BTreeSet<&Row> = self.entries.iter().map(|entry| &entry.row).collect();
        let rows = self.rows().map(|(_, row)| row);
        rows.filter(|row| !done.contains(row)).cloned().collect()
    }

    /// Writes `entry` down, and gives it in the form that an [`Investigation`] takes.
    pub fn record(&mut self, entry: Entry) -> Run {
        self.append(&format::entry_line(&entry));
        self.remember(entry);
        self.run(&self.entries[self.entries.len() - 1])
    }

    /// Adds a warning to the report, unless it has that one.
    pub fn warn(&mut self, warning: String) {
        if !self.plan.warnings.contains(&warning) {
            self.append(&format::warning_line(&warning));
            self.plan.warnings.push(warning);
        }
    }

    /// Takes a watched file as it is now, for one that the first run itself writes.
    pub fn accept_change_to(&mut self, watched: impl AsRef<Path>) {
        if self.circumstances.watch_again(watched.as_ref())
            && let Some((path, _)) = self.file.take()
        {
            self.start_file(path);
        }
    }

    /// Says that nothing is left to resume.
    pub fn finish(&mut self) {
        self.append(&format::last_line());
        self.is_finished = true;
    }

    /// An investigation of this share's rows that knows of every entry.
    pub fn investigation(&self) -> Investigation {
        self.investigation_with(|options| options)
    }

    /// The same, with options that only decide what runs next, such as [`Options::at_once`].
    pub fn investigation_with(&self, adjust: impl FnOnce(Options) -> Options) -> Investigation {
        let plan = &self.plan;
        let mut options = Options::default()
            .likely_passes(plan.likely_passes.clone())
            .aims(self.aims())
            .stated(plan.rejected.clone());
        if plan.repeatable {
            // Nothing is built twice, so the rows may be all the evidence that a cause needs.
            options = options.repeatable().undivided();
        }
        if let Some(row) = &plan.baseline {
            options = options.baseline(row.clone());
        }
        if let Some(Partition { index, count }) = self.share {
            options = options.partition(index, count);
        }

        let (rows, follow_ups) = self.sorted_entries();
        let run = |((_, row), entry): ((usize, &Row), Option<&Entry>)| match entry {
            Some(entry) => self.run(entry),
            None => Run::new(row.clone(), Outcome::NotRun),
        };
        let rows: Vec<Run> = self.rows().zip(rows).map(run).collect();
        let mut investigation =
            Investigation::new(&plan.model, plan.strength, &rows, adjust(options));
        for entry in follow_ups {
            investigation.record(&self.run(entry));
        }
        investigation
    }

    /// The aims that this share's rows hold. The others are left to their own shares.
    fn aims(&self) -> Vec<Interaction> {
        let is_ours = |aim: &&Interaction| self.rows().any(|(_, row)| aim.is_in(row));
        self.plan.aims.iter().filter(is_ours).cloned().collect()
    }

    /// The entry behind each run of [`Self::investigation`]. A row that has not run has none.
    pub fn entries_by_run(&self) -> Vec<Option<&Entry>> {
        let (mut entries, follow_ups) = self.sorted_entries();
        entries.extend(follow_ups.into_iter().map(Some));
        entries
    }

    pub fn share(&self) -> Option<Partition> {
        self.share
    }

    pub fn is_stale(&self) -> bool {
        // A journal with a file is that of this command, during which a source may have been edited.
        self.is_stale || (self.file.is_some() && self.circumstances.have_changed())
    }

    /// Whether there are more shares than rows, and this one got none.
    pub fn is_idle(&self) -> bool {
        self.entries.is_empty() && self.rows().next().is_none()
    }

    /// The first entry of each of this share's rows, and then all the others, which are follow-ups.
    fn sorted_entries(&self) -> (Vec<Option<&Entry>>, Vec<&Entry>) {
        let mut open: HashMap<&Row, Vec<usize>> = HashMap::new();
        let mut rows = Vec::new();
        for (_, row) in self.rows() {
            open.entry(row).or_default().push(rows.len());
            rows.push(None);
        }
        let mut follow_ups = Vec::new();
        for entry in &self.entries {
            match open.remove(&entry.row) {
                Some(places) => places.iter().for_each(|&place| rows[place] = Some(entry)),
                None => follow_ups.push(entry),
            }
        }
        (rows, follow_ups)
    }

    fn run(&self, entry: &Entry) -> Run {
        let symptom = entry.symptom.as_ref().map(|text| self.symptoms[text]);
        Run::new(entry.row.clone(), entry.outcome).with_symptom(symptom)
    }

    fn remember(&mut self, entry: Entry) {
        if let Some(text) = &entry.symptom {
            let next = Symptom(self.symptoms.len() as u32);
            self.symptoms.entry(text.clone()).or_insert(next);
        }
        self.entries.push(entry);
    }

    fn absorb(&mut self, other: Self) {
        for warning in other.plan.warnings {
            self.warn(warning);
        }
        for entry in other.entries {
            self.remember(entry);
        }
    }

    /// What keeps the outcomes of `other` from being mixed with these, in words that follow "another".
    fn difference<'a>(&'a self, other: &'a Self) -> Option<&'a str> {
        let (a, b) = (&self.plan, &other.plan);
        let is_same_plan = (a.strength, &a.model, &a.rows) == (b.strength, &b.model, &b.rows);
        let circumstance = self.circumstances.difference(&other.circumstances);
        circumstance.or((!is_same_plan).then_some("set of rows"))
    }

    /// Each suite, command and share has a file of its own, so that they can use one folder.
    fn file_name(&self) -> String {
        let Plan { name, .. } = &self.plan;
        let readable = name.chars().filter(char::is_ascii_alphanumeric).take(40);
        let slot = hash(&[name, &self.circumstances.slot()]);
        let share = self
            .share
            .map(|Partition { index, count }| format!("-{}-of-{count}", index + 1));
        format!(
            "{}-{slot}{}{}",
            String::from_iter(readable),
            share.unwrap_or_default(),
            format::EXTENSION
        )
    }

    fn start_file(&mut self, path: PathBuf) {
        let text = format::first_line(self)
            + &String::from_iter(self.entries.iter().map(format::entry_line));
        // Replacing the file leaves any other command that has it open with the old one.
        let start = || -> io::Result<File> {
            // The marker makes `--expect-shards` count the folder.
            write_atomically(&path.with_file_name(names::RUN), &run_marker())?;
            write_atomically(&path, &text)?;
            fs::OpenOptions::new().append(true).open(&path)
        };
        match start() {
            Ok(file) => self.file = Some((path, file)),
            Err(error) => warn_unwritable(&path, &error),
        }
    }

    fn append(&mut self, line: &str) {
        if let Some((path, file)) = &mut self.file
            && let Err(error) = file.write_all(line.as_bytes())
        {
            warn_unwritable(path, &error);
            self.file = None;
        }
    }
}

fn warn_unwritable(path: &Path, error: &io::Error) {
    console::warning(format_args!(
        "cannot record outcomes in `{}`: {error}; to keep them, set LOCATE_DIR to a folder that can be written",
        path.display()
    ));
}
