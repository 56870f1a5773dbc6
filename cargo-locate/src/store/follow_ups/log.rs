//! The file that holds a suite's follow-ups. It only grows, so an interrupted command loses at most
//! its last batch.
//!
//! After a line with the version come frames: a tag byte, a `u32` length, that many bytes, and a
//! `u64` checksum of all three. The bytes are runs as [`FollowUps`] holds them, or a JSON [`Note`].

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use la_recorder::record::{Description, FirstFollowUps, FormatError, names};
use serde::{Deserialize, Serialize};

use super::{Conditions, FollowUps, Kind, RunResult};
use crate::store::recording::{read_file, unreadable};

const FILE: &str = "follow-ups.bin";
const START: &str = "locating-tests follow-up-log ";
const VERSION: u32 = 1;

const RUNS: u8 = b'r';
const NOTE: u8 = b'n';
/// The most runs in one frame, which keeps its length far inside a `u32`.
const FRAME_RUNS: usize = 1 << 16;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Note {
    /// Comes first. It is a hash of the row records that the runs followed.
    After(String),
    /// Takes the next place in the list of kinds.
    Kind(Kind),
    Message(usize, String),
    Conditions(Conditions),
}

/// The file, open for appending, and how much of the follow-ups it has.
pub struct Log {
    file: File,
    run_bytes: usize,
    kinds: usize,
    messages: usize,
    conditions: Conditions,
}

impl Log {
    /// Replaces the file in `dir` with one that holds `follow_ups`, which ran `after` some rows.
    pub fn create(dir: &Path, after: &str, follow_ups: &FollowUps) -> io::Result<Self> {
        // Until the new file is whole, the old one stays in place.
        let draft = dir.join(format!("follow-ups.{}.tmp", std::process::id()));
        let mut bytes = format!("{START}{VERSION}\n").into_bytes();
        add_note(&mut bytes, &Note::After(after.to_owned()));
        let mut log = Self {
            file: File::create(&draft)?,
            run_bytes: 0,
            kinds: 0,
            messages: 0,
            conditions: Conditions::default(),
        };
        (log.file.write_all(&bytes))
            .and_then(|()| log.catch_up(follow_ups))
            .and_then(|()| fs::rename(&draft, dir.join(FILE)))
            .inspect_err(|_| drop(fs::remove_file(&draft)))?;
        Ok(log)
    }

    /// Appends whatever `follow_ups` has gained.
    pub fn catch_up(&mut self, follow_ups: &FollowUps) -> io::Result<()> {
        let mut bytes = Vec::new();
        if self.conditions != follow_ups.conditions {
            self.conditions = follow_ups.conditions.clone();
            add_note(&mut bytes, &Note::Conditions(self.conditions.clone()));
        }
        for (kind, _) in &follow_ups.kinds[self.kinds..] {
            add_note(&mut bytes, &Note::Kind(kind.clone()));
        }
        for runs in follow_ups.runs[self.run_bytes..].chunks(FRAME_RUNS * follow_ups.run_width()) {
            add_frame(&mut bytes, RUNS, runs);
        }
        for (run, text) in &follow_ups.messages[self.messages..] {
            add_note(&mut bytes, &Note::Message(*run, text.clone()));
        }
        self.kinds = follow_ups.kinds.len();
        self.run_bytes = follow_ups.runs.len();
        self.messages = follow_ups.messages.len();
        self.file.write_all(&bytes)
    }
}

fn add_note(bytes: &mut Vec<u8>, note: &Note) {
    let json = serde_json::to_vec(note).expect("a note has only strings and numbers");
    add_frame(bytes, NOTE, &json);
}

fn add_frame(bytes: &mut Vec<u8>, tag: u8, content: &[u8]) {
    let start = bytes.len();
    bytes.push(tag);
    bytes.extend((content.len() as u32).to_le_bytes());
    bytes.extend(content);
    bytes.extend(checksum(&bytes[start..]));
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

impl FollowUps {
    /// Adds the runs stored in `dir`, unless they ran `after` other rows than those with this hash.
    /// It keeps those before any damage, and reports that.
    pub fn read(
        &mut self,
        dir: &Path,
        description: &Description,
        after: Option<&str>,
    ) -> Result<()> {
        let path = dir.join(FILE);
        match fs::read(&path) {
            Ok(bytes) => (self.parse(&bytes, after)).map_err(|error| unreadable(&path, error)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                self.read_first_format(dir, description, after)
            }
            Err(_) => Err(unreadable(&path, FormatError::Damaged)),
        }
    }

    fn parse(&mut self, bytes: &[u8], after: Option<&str>) -> Result<(), FormatError> {
        let mut lines = bytes.splitn(2, |&byte| byte == b'\n');
        let header = str::from_utf8(lines.next().unwrap_or_default()).unwrap_or_default();
        match header.strip_prefix(START).map(str::parse) {
            Some(Ok(VERSION)) => {}
            Some(Ok(newer)) if newer > VERSION => return Err(FormatError::Newer(newer)),
            _ => return Err(FormatError::Damaged),
        }
        let mut rest = lines.next().ok_or(FormatError::Damaged)?;
        let mut kinds_read = 0;
        while !rest.is_empty() {
            let (tag, content) = take_frame(&mut rest).ok_or(FormatError::Damaged)?;
            if tag == RUNS {
                let mut runs = content.chunks(self.run_width());
                let kind = |run: &[u8]| run.get(self.packing.width()).copied().map(usize::from);
                if !runs.all(|run| kind(run).is_some_and(|kind| kind < kinds_read)) {
                    return Err(FormatError::Damaged);
                }
                self.runs.extend_from_slice(content);
                continue;
            }
            match serde_json::from_slice(content) {
                Ok(Note::After(rows)) if after.is_some_and(|it| it != rows) => return Ok(()),
                Ok(Note::Kind(kind)) if self.number(&kind) == kinds_read => kinds_read += 1,
                Ok(Note::Kind(_)) => return Err(FormatError::Damaged),
                Ok(Note::Message(run, text)) => self.messages.push((run, text)),
                Ok(Note::Conditions(conditions)) => self.conditions = conditions,
                // A later release may add notes within this version.
                Ok(Note::After(_)) | Err(_) => {}
            }
        }
        Ok(())
    }

    /// Release 0.1 kept a line of text for each run.
    fn read_first_format(
        &mut self,
        dir: &Path,
        description: &Description,
        after: Option<&str>,
    ) -> Result<()> {
        let path = dir.join(names::FOLLOW_UPS);
        let stored = read_file(&path, FirstFollowUps::parse)?;
        let Some(FirstFollowUps { runs, .. }) =
            stored.filter(|stored| after.is_none_or(|it| it == stored.after))
        else {
            return Ok(());
        };
        if !runs.iter().all(|(values, _)| description.fits(values)) {
            return Err(unreadable(&path, FormatError::Damaged));
        }
        for (values, ending) in runs {
            let RunResult { kind, message } = RunResult::new(ending, None);
            // Unlike `push`, this keeps every message.
            if let Some(message) = message {
                self.set_message(self.len(), message);
            }
            self.push(
                &values,
                RunResult {
                    kind,
                    message: None,
                },
            );
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use la_runtime::Model;
    use la_runtime::diagnosis::Run;

    use super::*;

    fn model() -> Model {
        Model::from_levels(&[3; 13]).unwrap()
    }

    /// `count` runs in batches of 1,000, of which every third fails at one of 300 places.
    fn stored(count: usize) -> (Vec<Run>, Vec<u8>) {
        let dir = tempfile::tempdir().unwrap();
        let mut follow_ups = FollowUps::new(&model());
        let mut log = Log::create(dir.path(), "rows", &follow_ups).unwrap();
        let mut runs = Vec::new();
        for number in 0..count {
            let values = [1, 3, 9, 27, 81, 243, 729, 2187, 1, 1, 1, 1, 1];
            let result = match number % 3 {
                0 => RunResult {
                    kind: Kind::Failed(Some(format!("at line {}", number % 900))),
                    message: Some(format!("run {number} went wrong")),
                },
                _ => RunResult {
                    kind: Kind::Passed,
                    message: None,
                },
            };
            runs.push(follow_ups.push(&values.map(|unit| (number / unit % 3) as u16), result));
            if number % 1000 == 999 {
                log.catch_up(&follow_ups).unwrap();
            }
        }
        (runs, fs::read(dir.path().join(FILE)).unwrap())
    }

    #[test]
    fn runs_come_back_whole_from_a_few_bytes_each() {
        let (runs, bytes) = stored(50_000);
        assert!(bytes.len() < 5 * runs.len(), "{} bytes", bytes.len());
        let mut read = FollowUps::new(&model());
        read.parse(&bytes, Some("rows")).unwrap();
        assert!(read.runs().eq(runs));
        assert_eq!(read.message(3).unwrap(), "run 3 went wrong");
        assert_eq!(
            read.message(903).unwrap(),
            "it failed at line 3, like another run, which said: run 3 went wrong"
        );
        assert_eq!(read.message(904), None);

        let mut after_other_rows = FollowUps::new(&model());
        after_other_rows.parse(&bytes, Some("others")).unwrap();
        assert!(after_other_rows.is_empty());
    }

    #[test]
    fn damage_costs_only_the_runs_from_there_on() {
        let (runs, whole) = stored(3000);
        let mut flipped = whole.clone();
        flipped[whole.len() - 100] ^= 1;
        for damaged in [&whole[..whole.len() - 1], &flipped] {
            let mut read = FollowUps::new(&model());
            assert_eq!(read.parse(damaged, Some("rows")), Err(FormatError::Damaged));
            assert!(read.runs().eq(runs[..2000].iter().cloned()));
        }
        let newer =
            FollowUps::new(&model()).parse(b"locating-tests follow-up-log 2\n", Some("rows"));
        assert_eq!(newer, Err(FormatError::Newer(2)));
    }
}
