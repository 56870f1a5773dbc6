//! Holds every way from a run to an exit code to one rule: only a clean pass succeeds.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use fastrand::Rng;
use la_recorder::record::{Attempt, Ending, History, RowRecord, names};
use la_runtime::{Model, Row, plan};

use crate::cargo::project::ProjectArgs;
use crate::exit::Exit;
use crate::report::Report;
use crate::store::journal::{self, Circumstances, Journal, Plan};
use crate::store::log::{Kind, RunLog, RunResult};
use crate::store::{Recording, Subject, merge_shards};
use crate::terminal::partition::Partition;

const TRIALS: u64 = 300;

/// Makes up runs, most of which pass, and remembers whether any gave cause for doubt.
struct Story {
    rng: Rng,
    is_clean: bool,
}

impl Story {
    fn goes_wrong(&mut self, once_in: usize) -> bool {
        let does = self.rng.usize(..once_in) == 0;
        self.is_clean &= !does;
        does
    }

    fn ending(&mut self) -> Ending {
        if self.goes_wrong(120) {
            Ending::Failed("no".to_owned())
        } else {
            Ending::Passed
        }
    }

    /// Adds follow-ups, many of them repeats of rows, and may set some runs aside.
    fn follow_up(&mut self, model: &Model, log: &mut RunLog) {
        let rows = log.row_runs();
        for _ in 0..self.rng.usize(..20) {
            let levels = model.levels().iter();
            let new: Row = levels.map(|&it| self.rng.u16(..it as u16)).collect();
            let row = rows.get(self.rng.usize(..2 * rows.len()));
            let row = row.map_or(&new, |run| &run.row);
            if model.allows(row) {
                log.push(row, RunResult::new(self.ending(), None));
            }
        }
        if self.goes_wrong(30) {
            log.set_aside(Kind::Passed.into(), "it wrote a file");
        }
        if self.goes_wrong(30) {
            log.set_aside_row(&rows[0].row, "rows spoil each other");
            log.push(&rows[0].row, Kind::Passed.into());
        }
        if log.follow_up_count() > 0 && self.goes_wrong(30) {
            log.set_aside_from(0, "the service is down");
        }
    }

    /// May flip a bit of the file, or cut off its last bytes.
    fn damage(&mut self, path: &Path) {
        let mut bytes = fs::read(path).unwrap();
        let place = self.rng.usize(..bytes.len());
        if self.goes_wrong(30) {
            bytes[place] ^= 1;
        } else if self.goes_wrong(30) {
            bytes.truncate(bytes.len() - self.rng.usize(1..10));
        }
        fs::write(path, bytes).unwrap();
    }
}

/// Checks the report on what `write` leaves in each of one or two shards' folders.
fn check(write: impl Fn(&mut Story, &Path, Partition)) {
    let mut clean = 0;
    for seed in 0..TRIALS {
        let dir = tempfile::tempdir().unwrap();
        let (rng, is_clean) = (Rng::with_seed(seed), true);
        let mut story = Story { rng, is_clean };
        let count = story.rng.usize(1..=2);
        for index in 0..count {
            if !story.goes_wrong(30) {
                let folder = dir.path().join(index.to_string());
                write(&mut story, &folder, Partition { index, count });
            }
        }
        let results = [dir.path().to_owned()];
        let mut found = merge_shards(&results, None).unwrap();
        found.journals = journal::in_results(&results, &ProjectArgs::default(), &mut found.gaps);
        let succeeds = Report::from(found).exit() == Exit::Success;
        assert_eq!(succeeds, story.is_clean, "seed {seed}");
        clean += u64::from(story.is_clean);
    }
    assert!((TRIALS / 4..TRIALS * 3 / 4).contains(&clean), "{clean}");
}

#[test]
fn a_test_suite_succeeds_only_if_nothing_failed_or_was_lost() {
    let records = "../tests/fixtures/records-1/render-204398d27ce0f23e/0a9ef6388b2b87b2";
    let records = Path::new(env!("CARGO_MANIFEST_DIR")).join(records);
    check(|story, folder, share| {
        let dir = folder.join("render-0000000000000000/0000000000000000");
        fs::create_dir_all(&dir).unwrap();
        for name in [names::SUITE, names::BUILD] {
            fs::copy(records.join(name), dir.join(name)).unwrap();
        }
        let read = || Recording::read(&dir, &|_| true).unwrap().unwrap();
        let rows = read().description.rows.len();
        let run_rows = |second: u64, ending: &mut dyn FnMut() -> Ending| {
            for row in Partition::of(Some(share), 0..rows) {
                let record = RowRecord {
                    run: None,
                    attempts: vec![Attempt {
                        started: SystemTime::UNIX_EPOCH + Duration::from_secs(second),
                        duration: Duration::ZERO,
                        ending: ending(),
                        symptom: None,
                    }],
                    history: History::default(),
                };
                fs::write(dir.join(names::row(row)), record.to_text()).unwrap();
            }
        };
        run_rows(1, &mut || story.ending());
        let mut recording = read();
        // Only where there is one shard can a follow-up not stand in for a lost shard's row.
        if share.count == 1 {
            story.follow_up(&recording.model, &mut recording.log);
        }
        recording.save();
        if story.goes_wrong(20) {
            // A failure is found, and then the rows run again and pass.
            let row = recording.row_runs().remove(0).row;
            recording.log.push(&row, Kind::Failed(None).into());
            recording.save();
            run_rows(2, &mut || Ending::Passed);
        } else {
            story.damage(&dir.join("follow-ups.bin"));
        }
    });
}

#[test]
fn a_journal_succeeds_only_if_nothing_failed_or_was_lost() {
    let model = Model::from_levels(&[2, 3, 2, 3]).unwrap();
    let array = plan(&model, 2).unwrap().into_array();
    let plan = Plan {
        subject: Subject::Command,
        name: "net".to_owned(),
        package: None,
        location: None,
        model,
        is_pict: false,
        strength: 2,
        rows: array.rows().map(Row::from).collect(),
        repeatable: false,
        baseline: None,
        likely_passes: Vec::new(),
        aims: Vec::new(),
        rejected: Vec::new(),
        warnings: Vec::new(),
    };
    check(|story, folder, share| {
        let circumstances = Circumstances::new("");
        let mut journal = Journal::open(folder, plan.clone(), circumstances, Some(share));
        for row in journal.pending_rows() {
            journal.record(&row, RunResult::new(story.ending(), None), String::new());
        }
        story.follow_up(&plan.model, &mut journal.log);
        journal.finish();
        let files = fs::read_dir(folder).unwrap();
        let mut files = files.map(|entry| entry.unwrap().path());
        story.damage(
            &files
                .find(|it: &PathBuf| !it.ends_with(names::RUN))
                .unwrap(),
        );
    });
}
