//! A run log on disk. The file only grows, so an interrupted command loses at most its last batch.
//!
//! After a line with the version come frames: a tag byte, a `u32` length, that many bytes, and a
//! `u64` checksum of all three. The bytes are follow-ups as [`RunLog`] holds them, or a JSON
//! [`Note`]. Version 1 had fewer notes and kinds, and is otherwise the same.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use la_recorder::record::FormatError;
use la_runtime::Value;
use serde::{Deserialize, Serialize};

use super::{Conditions, Kind, RunLog, RunResult};

const START: &str = "locating-tests follow-up-log ";
const VERSION: u32 = 2;

const RUNS: u8 = b'r';
const NOTE: u8 = b'n';
/// The most runs in one frame, which keeps its length far inside a `u32`.
const FRAME_RUNS: usize = 1 << 16;

/// The first frame, which says whose runs these are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Header {
    /// A test suite's, whose rows have records of their own. This is a hash of those records.
    After(String),
    /// A journal's, with its plan.
    Journal(serde_json::Value),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Note {
    Row(usize, RunResult),
    /// Takes the next place in the list of kinds.
    Kind(Kind),
    Message(usize, String),
    Command(Vec<Value>, String),
    Conditions(Conditions),
}

/// A file that is open for appending, and how much of a log it has.
#[derive(Debug)]
pub struct LogFile {
    path: PathBuf,
    header: Header,
    file: BufWriter<File>,
    generation: usize,
    /// The rows that it is still to be given.
    awaited_rows: Vec<usize>,
    run_bytes: usize,
    kinds: usize,
    messages: usize,
    commands: usize,
    conditions: Conditions,
}

impl LogFile {
    /// Replaces the file at `path`. Any other command that has it open is left with the old one.
    pub fn create(path: &Path, header: Header, log: &RunLog) -> io::Result<Self> {
        // Until the new file is whole, the old one stays in place.
        let draft = path.with_extension(format!("{}.tmp", std::process::id()));
        let mut file = Self {
            path: path.to_owned(),
            file: BufWriter::new(File::create(&draft)?),
            generation: log.generation,
            awaited_rows: match header {
                Header::After(_) => Vec::new(),
                Header::Journal(_) => (0..log.rows.len()).collect(),
            },
            header,
            run_bytes: 0,
            kinds: 0,
            messages: 0,
            commands: 0,
            conditions: Conditions::default(),
        };
        writeln!(file.file, "{START}{VERSION}")
            .and_then(|()| write_note(&mut file.file, &file.header))
            .and_then(|()| file.catch_up(log))
            .and_then(|()| fs::rename(&draft, path))
            .inspect_err(|_| drop(fs::remove_file(&draft)))?;
        Ok(file)
    }

    /// Appends whatever `log` has gained, or starts again if it has lost anything.
    pub fn catch_up(&mut self, log: &RunLog) -> io::Result<()> {
        if self.generation != log.generation {
            *self = Self::create(&self.path, self.header.clone(), log)?;
            return Ok(());
        }
        let out = &mut self.file;
        if self.conditions != log.conditions {
            self.conditions = log.conditions.clone();
            write_note(out, &Note::Conditions(log.conditions.clone()))?;
        }
        let has_run = |index: &mut usize| log.rows[*index].1.kind != Kind::NotRun;
        for index in self.awaited_rows.extract_if(.., has_run) {
            write_note(out, &Note::Row(index, log.rows[index].1.clone()))?;
        }
        for kind in &log.kinds[self.kinds..] {
            write_note(out, &Note::Kind(kind.clone()))?;
        }
        for runs in log.follow_ups[self.run_bytes..].chunks(FRAME_RUNS * log.run_width()) {
            write_frame(out, RUNS, runs)?;
        }
        for (place, text) in &log.messages[self.messages..] {
            write_note(out, &Note::Message(*place, text.clone()))?;
        }
        for (row, line) in &log.commands[self.commands..] {
            write_note(out, &Note::Command(row.to_vec(), line.clone()))?;
        }
        (self.kinds, self.run_bytes) = (log.kinds.len(), log.follow_ups.len());
        (self.messages, self.commands) = (log.messages.len(), log.commands.len());
        out.flush()
    }
}

fn write_note(out: &mut impl Write, note: &impl Serialize) -> io::Result<()> {
    write_frame(out, NOTE, &serde_json::to_vec(note)?)
}

fn write_frame(out: &mut impl Write, tag: u8, content: &[u8]) -> io::Result<()> {
    let mut frame = vec![tag];
    frame.extend((content.len() as u32).to_le_bytes());
    frame.extend(content);
    frame.extend(checksum(&frame));
    out.write_all(&frame)
}

/// Takes a frame's tag and content from the front of `bytes`, unless it is cut short or damaged.
fn take_frame<'a>(bytes: &mut &'a [u8]) -> Option<(u8, &'a [u8])> {
    let [tag, length @ ..] = *bytes.first_chunk::<5>()?;
    let end = (u32::from_le_bytes(length) as usize).checked_add(5)?;
    let (frame, rest) = bytes.split_at_checked(end)?;
    *bytes = rest.strip_prefix(&checksum(frame))?;
    Some((tag, &frame[5..]))
}

/// FNV-1a.
fn checksum(bytes: &[u8]) -> [u8; 8] {
    let step = |sum: u64, &byte: &u8| (sum ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step).to_le_bytes()
}

/// A file's bytes, read as far as the header, which says what log they belong in.
pub struct StoredLog<'a> {
    pub header: Header,
    frames: &'a [u8],
}

impl<'a> StoredLog<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self, FormatError> {
        let mut lines = bytes.splitn(2, |&byte| byte == b'\n');
        let first = str::from_utf8(lines.next().unwrap_or_default()).unwrap_or_default();
        match first.strip_prefix(START).map(str::parse) {
            Some(Ok(1..=VERSION)) => {}
            Some(Ok(newer)) if newer > VERSION => return Err(FormatError::Newer(newer)),
            _ => return Err(FormatError::Damaged),
        }
        let mut frames = lines.next().unwrap_or_default();
        let (_, header) = take_frame(&mut frames).ok_or(FormatError::Damaged)?;
        let header = serde_json::from_slice(header).map_err(|_| FormatError::Damaged)?;
        Ok(Self { header, frames })
    }

    /// Adds the runs to a `log` that has no follow-ups yet. It keeps those before any damage.
    pub fn read_into(mut self, log: &mut RunLog) -> Result<(), FormatError> {
        let mut kinds_read = 0;
        while !self.frames.is_empty() {
            let (tag, content) = take_frame(&mut self.frames).ok_or(FormatError::Damaged)?;
            if tag == RUNS {
                let mut runs = content.chunks(log.run_width());
                let kind = |run: &[u8]| run.get(log.packing.width()).copied().map(usize::from);
                if !runs.all(|run| kind(run).is_some_and(|kind| kind < kinds_read)) {
                    return Err(FormatError::Damaged);
                }
                log.follow_ups.extend_from_slice(content);
                continue;
            }
            match serde_json::from_slice(content) {
                Ok(Note::Row(index, result)) if index < log.rows.len() => {
                    log.rows[index].1 = result;
                }
                Ok(Note::Kind(kind)) if log.number(&kind) == kinds_read => kinds_read += 1,
                Ok(Note::Row(..) | Note::Kind(_)) => return Err(FormatError::Damaged),
                Ok(Note::Message(place, text)) => log.set_message(place, text),
                Ok(Note::Command(row, line)) => log.commands.push((row.into(), line)),
                Ok(Note::Conditions(conditions)) => log.conditions = conditions,
                // A later release may add notes within this version, if no outcome rests on them.
                Err(_) => {}
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use la_runtime::diagnosis::Run;
    use la_runtime::{Model, Row};

    use super::*;

    fn empty_log() -> RunLog {
        let rows = [Row::from(vec![0; 13]), Row::from(vec![1; 13])];
        RunLog::new(Model::from_levels(&[3; 13]).unwrap(), 2, rows)
    }

    fn failure(symptom: &str, message: Option<String>) -> RunResult {
        let kind = Kind::Failed(Some(symptom.to_owned()));
        RunResult { kind, message }
    }

    /// `count` runs in batches of 1,000, of which every third fails at one of 300 places.
    fn stored(count: usize) -> (Vec<Run>, Vec<u8>) {
        let dir = tempfile::tempdir().unwrap();
        let (path, mut log) = (dir.path().join("log"), empty_log());
        let mut file = LogFile::create(&path, Header::After("rows".to_owned()), &log).unwrap();
        let mut runs = Vec::new();
        for number in 0..count {
            let values = [1, 3, 9, 27, 81, 243, 729, 2187, 1, 1, 1, 1, 1];
            let message = (number < 900).then(|| format!("run {number} went wrong"));
            let result = match number % 3 {
                0 => failure(&format!("at line {}", number % 900), message),
                _ => Kind::Passed.into(),
            };
            runs.push(log.push(&values.map(|unit| (number / unit % 3) as u16), result));
            if number % 1000 == 999 {
                file.catch_up(&log).unwrap();
            }
        }
        (runs, fs::read(path).unwrap())
    }

    fn read(bytes: &[u8]) -> (RunLog, Result<(), FormatError>) {
        let mut log = empty_log();
        let result = StoredLog::parse(bytes).and_then(|stored| stored.read_into(&mut log));
        (log, result)
    }

    fn follow_ups(log: &RunLog) -> Vec<Run> {
        log.follow_ups().map(|(row, kind)| kind.run(row)).collect()
    }

    #[test]
    fn runs_come_back_whole_from_a_few_bytes_each() {
        let (runs, bytes) = stored(50_000);
        assert!(bytes.len() < 5 * runs.len(), "{} bytes", bytes.len());
        let (log, result) = read(&bytes);
        assert_eq!((follow_ups(&log), result), (runs, Ok(())));
        assert_eq!(log.message(2 + 3), Some("run 3 went wrong"));
        assert_eq!(log.kind(2 + 903).unwrap().symptom(), Some("at line 3"));
        assert_eq!(log.message(2 + 903), None);
    }

    #[test]
    fn damage_costs_only_the_runs_from_there_on() {
        let (runs, whole) = stored(3000);
        let mut flipped = whole.clone();
        flipped[whole.len() - 100] ^= 1;
        for damaged in [&whole[..whole.len() - 1], &flipped] {
            let (log, result) = read(damaged);
            assert_eq!(result, Err(FormatError::Damaged));
            assert_eq!(follow_ups(&log), runs[..2000]);
        }
        let (_, newer) = read(b"locating-tests follow-up-log 3\n");
        assert_eq!(newer, Err(FormatError::Newer(3)));
    }

    #[test]
    fn rows_commands_and_what_was_set_aside_come_back() {
        let dir = tempfile::tempdir().unwrap();
        let (path, mut log) = (dir.path().join("log"), empty_log());
        let mut file = LogFile::create(&path, Header::Journal(().into()), &log).unwrap();
        for value in [1, 0, 2, 2, 2] {
            let result = failure("here", Some(format!("no {value}")));
            log.record(
                &vec![value; 13].into(),
                result,
                Some(format!("run {value}")),
            );
            file.catch_up(&log).unwrap();
        }
        log.set_aside_row(&vec![0; 13].into(), "it was down");
        log.set_aside_from(1, "it was down");
        file.catch_up(&log).unwrap();

        let (back, result) = read(&fs::read(path).unwrap());
        assert_eq!((back.row_runs(), result), (log.row_runs(), Ok(())));
        assert_eq!(
            (back.kind(0), back.message(1)),
            (Some(&Kind::NotRun), Some("no 1"))
        );
        assert_eq!(back.follow_up_count(), 1);
        assert_eq!(back.command(&vec![2; 13].into()), Some("run 2"));
        assert_eq!(back.runs_set_aside()["it was down"].failures, 3);

        // Merged into another shard, its row is still no evidence.
        let mut whole = empty_log();
        whole.set_row(0, failure("here", None));
        whole.absorb_follow_ups(back);
        assert_eq!(whole.kind(0), Some(&Kind::NotRun));
    }

    #[test]
    fn messages_stop_growing() {
        let mut log = empty_log();
        for _ in 0..10_000 {
            log.push(&[0; 13], failure("here", Some("x".repeat(1000))));
        }
        log.push(&[0; 13], failure("there", Some("new".to_owned())));
        assert!(log.messages.len() < 1100);
        assert_eq!(log.message(2 + 10_000), Some("new"));
    }
}
