//! Our end of a process that runs many combinations, as [`protocol`] describes.

use std::fs::File;
use std::io::{Read, Write};
use std::process::ExitStatus;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use la_recorder::protocol;
use la_runtime::Row;
use walkdir::WalkDir;

use super::run_dirs::RunDirs;
use super::time_limit::TimeLimit;
use crate::runners::child::{End, Process};
use crate::runners::machine;
use crate::store::log::{Kind, RunResult};
use crate::terminal::interrupt;

/// A worker keeps every batch, so it is replaced after this many bytes of values. That is a hundred
/// thousand runs or more, next to which a new process costs nothing.
const BYTES_PER_WORKER: usize = 8 << 20;
/// A test may leak memory or threads in each run, so a worker is also replaced when it is this old.
const SHORTEST_LIFE: Duration = Duration::from_secs(1);
/// It lives longer if its first result was slow to come, so that setting up takes 5% at most.
const LIFE_PER_START: u32 = 20;
/// It is also replaced when its runs have piled up this many bytes, in memory and in its temporary
/// folder. What they left goes with it.
const MOST_LITTER: u64 = 64 << 20;
/// What a file counts as besides its content, since many small ones are slow to remove.
const BYTES_PER_FILE: u64 = 64 << 10;

/// How long past the deadline a batch may go on. Killing a worker can leave a test's files behind,
/// and batches are sized to take a fraction of this, so only a surprise is cut short.
const GRACE: Duration = Duration::from_secs(1);

const UNWRITABLE: &str = "cannot write to the temporary folder for follow-ups";

pub struct Worker {
    // Fields drop in order, and Windows removes no folder in which a file is open.
    process: Process,
    batches: File,
    outcomes: File,
    dirs: RunDirs,
    /// What it has written and we have not yet understood.
    unread: Vec<u8>,
    bytes_sent: usize,
    last_heard: Instant,
    born: Instant,
    /// Known once it has given a result.
    life: Option<Duration>,
    runs: usize,
    /// The bytes that it held after its first batch, which may have set something up, and `runs` then.
    settled: Option<(u64, usize)>,
    /// The bytes that it has gained since.
    litter: u64,
}

/// How to run one batch.
#[derive(Clone, Copy)]
pub struct BatchSettings {
    pub limit: TimeLimit,
    pub deadline: Option<Instant>,
    pub wants_messages: bool,
}

/// Why a worker did not finish its batch. It is of no further use.
pub enum Halt {
    /// It crashed or hung, which is this result for the run that it had reached.
    Died(RunResult),
    /// The deadline has passed, or the user asked to stop.
    Stopped,
    /// Another macro keeps the test's body from running in it.
    RunsOnlyOnce,
}

impl Halt {
    /// The result of the run that the worker died in, if it did.
    pub fn into_result(self) -> Option<RunResult> {
        match self {
            Self::Died(result) => Some(result),
            Self::Stopped | Self::RunsOnlyOnce => None,
        }
    }
}

impl Worker {
    /// The worker that `spawn` starts in `dirs`, unless the process never says that it is one.
    pub fn start(
        dirs: RunDirs,
        spawn: impl FnOnce() -> Result<Process>,
        timeout: Duration,
    ) -> Result<Option<Self>> {
        let path = dirs.exchange().join(protocol::OUTCOMES);
        File::create(&path).context(UNWRITABLE)?;
        let mut worker = Self {
            batches: File::create(dirs.exchange().join(protocol::BATCHES)).context(UNWRITABLE)?,
            outcomes: File::open(&path)?,
            process: spawn()?,
            dirs,
            unread: Vec::new(),
            bytes_sent: 0,
            last_heard: Instant::now(),
            born: Instant::now(),
            life: None,
            runs: 0,
            settled: None,
            litter: 0,
        };
        let is_ready = worker.listen(timeout)?.is_none() && worker.unread == [protocol::READY];
        worker.unread.clear();
        Ok(is_ready.then_some(worker))
    }

    /// Whether it can take another batch.
    pub fn is_usable(&mut self) -> bool {
        !self.is_full()
            && self.life.is_none_or(|life| self.born.elapsed() < life)
            && self.last_heard.elapsed() < protocol::IDLE_LIMIT / 2
            && matches!(self.process.status(), Ok(None))
    }

    pub fn is_full(&self) -> bool {
        self.bytes_sent >= BYTES_PER_WORKER || self.litter >= MOST_LITTER
    }

    /// How many runs would pile up half of what a worker may, going by those so far.
    pub fn capacity(&self) -> Option<usize> {
        let (_, settled_runs) = self.settled?;
        let each = self.litter.checked_div((self.runs - settled_runs) as u64)?;
        Some((MOST_LITTER / 2 / each.max(1)) as usize)
    }

    /// Notes what it holds, now that it has finished `runs` more.
    fn weigh(&mut self, runs: usize) {
        let files = WalkDir::new(self.dirs.temporary()).into_iter().flatten();
        let sizes = files.flat_map(|file| file.metadata());
        let on_disk: u64 = sizes.map(|file| file.len() + BYTES_PER_FILE).sum();
        let held = on_disk + machine::memory_of(self.process.id()).unwrap_or(0);
        self.runs += runs;
        let (settled, _) = *self.settled.get_or_insert((held, self.runs));
        self.litter = held.saturating_sub(settled);
    }

    /// Adds the results of `batch` to `results`, up to any halt.
    pub fn run(
        &mut self,
        batch: &[Row],
        settings: BatchSettings,
        results: &mut Vec<RunResult>,
    ) -> Result<Option<Halt>> {
        let mut bytes =
            Vec::with_capacity(protocol::BATCH_HEADER + batch.len() * batch[0].len() * 2);
        bytes.extend((batch.len() as u32).to_le_bytes());
        bytes.extend(1_u16.to_le_bytes());
        bytes.push(settings.wants_messages.into());
        for row in batch {
            bytes.extend(row.iter().flat_map(|value| value.to_le_bytes()));
        }
        self.send(&bytes)?;

        let (sent, wanted) = (Instant::now(), results.len() + batch.len());
        loop {
            match self.listen(settings.limit.duration())? {
                None => {}
                Some(End::Exited(status)) => return Ok(Some(Halt::Died(crashed(status, "")))),
                Some(End::TimedOut) => return Ok(Some(Halt::Died(settings.limit.exceeded()))),
                Some(End::Interrupted) => return Ok(Some(Halt::Stopped)),
            }
            self.life
                .get_or_insert(SHORTEST_LIFE.max(self.born.elapsed() * LIFE_PER_START));
            let mut rest = self.unread.as_slice();
            while let Some(result) = take_result(&mut rest) {
                results.push(result);
            }
            if rest.first() == Some(&protocol::NOT_ENTERED) {
                return Ok(Some(Halt::RunsOnlyOnce));
            }
            self.unread.drain(..self.unread.len() - rest.len());
            if results.len() >= wanted {
                self.weigh(batch.len());
                return Ok(None);
            }
            if settings
                .deadline
                .is_some_and(|end| Instant::now() >= end + GRACE)
            {
                return Ok(Some(Halt::Stopped));
            }
            // Waking for each result would take the processor from the worker, so we sleep through
            // half of the time that the rest should take.
            let left = wanted - results.len();
            let each = sent.elapsed() / (batch.len() - left).max(1) as u32;
            thread::sleep((each * left as u32 / 2).min(protocol::LONGEST_PAUSE));
        }
    }

    /// Lets it end by itself, and gives the status with which it does, if it does in time.
    pub fn close(mut self, timeout: Duration) -> Result<Option<ExitStatus>> {
        self.send(&[0; protocol::BATCH_HEADER])?;
        Ok(match self.process.wait(timeout)? {
            End::Exited(status) => Some(status),
            End::TimedOut | End::Interrupted => None,
        })
    }

    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.batches.write_all(bytes).context(UNWRITABLE)?;
        self.bytes_sent += bytes.len();
        Ok(())
    }

    /// Waits until it writes something, or else says why it never will.
    fn listen(&mut self, timeout: Duration) -> Result<Option<End>> {
        let start = Instant::now();
        loop {
            // In this order, nothing that it wrote before it ended can be missed.
            let status = self.process.status()?;
            let is_late = start.elapsed() > timeout;
            if interrupt::requested() {
                return Ok(Some(End::Interrupted));
            } else if self.outcomes.read_to_end(&mut self.unread)? > 0 {
                self.last_heard = Instant::now();
                return Ok(None);
            } else if let Some(status) = status {
                return Ok(Some(End::Exited(status)));
            } else if is_late {
                return Ok(Some(End::TimedOut));
            }
            thread::sleep(protocol::pause(start.elapsed()));
        }
    }
}

/// The result of a run whose process ended in the middle of it, having printed `output`.
pub fn crashed(status: ExitStatus, output: &str) -> RunResult {
    let message = format!("the test ended its process ({status})\n{output}");
    RunResult {
        kind: Kind::Failed(Some(format!("by ending its process ({status})"))),
        message: Some(message.trim_end().to_owned()),
    }
}

/// Takes one run's result from the front of `bytes`, if all of it is there.
fn take_result(bytes: &mut &[u8]) -> Option<RunResult> {
    let (&tag, mut rest) = bytes.split_first()?;
    let (kind, message) = match tag {
        protocol::PASSED => (Kind::Passed, None),
        protocol::FAILED => (Kind::Failed(take_text(&mut rest)?), take_text(&mut rest)?),
        protocol::SKIPPED => (Kind::Skipped(take_text(&mut rest)?), take_text(&mut rest)?),
        _ => return None,
    };
    *bytes = rest;
    Some(RunResult { kind, message })
}

/// The inner option is `None` for an empty text.
fn take_text(bytes: &mut &[u8]) -> Option<Option<String>> {
    let (length, rest) = bytes.split_first_chunk()?;
    let (text, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    *bytes = rest;
    Some((!text.is_empty()).then(|| String::from_utf8_lossy(text).into_owned()))
}
