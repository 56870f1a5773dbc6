//! A row that runs many combinations for `cargo locate`, as [`protocol`] describes.
//!
//! This is compiled without optimisation, like the user's tests, and a run may take well under a
//! microsecond. So the path of a passing run has plain loops, and neither locks nor allocates.

use std::fs::File;
use std::io::{Read, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;
use std::{process, thread};

use crate::format::Ending;
use crate::judge::Judgement;
use crate::panic_hook::{self, Printing};
use crate::protocol;
use crate::request::Request;
use crate::suite::CompiledSuite;

/// The values of the batch that is running, and how many of them make one combination.
static BATCH: Mutex<Option<(&[u16], usize)>> = Mutex::new(None);
/// Where the running combination starts in [`BATCH`].
static START: AtomicUsize = AtomicUsize::new(0);

/// The combination that is running, if this process is a worker.
pub(crate) fn current_values() -> Option<&'static [u16]> {
    let (batch, width) = (*BATCH.lock().ok()?)?;
    Some(&batch[START.load(Ordering::Relaxed)..][..width])
}

pub(crate) struct Worker {
    batches: File,
    outcomes: File,
    width: usize,
    batch: &'static [u16],
    /// Where the next combination starts in `batch`.
    start: usize,
    runs_left: u32,
    wants_messages: bool,
    /// A write costs as much as a small test, so outcomes wait until there are this many.
    runs_per_write: u16,
    unwritten_runs: u16,
    unwritten: Vec<u8>,
}

impl Worker {
    /// The worker that this process was asked to be, if any.
    pub(crate) fn start(suite: &CompiledSuite) -> Option<Self> {
        let dir = Request::of_this_process()?.worker.as_deref()?;
        let file = dir.join(protocol::OUTCOMES);
        let outcomes = File::options().append(true).open(file).ok()?;
        let batches = File::open(dir.join(protocol::BATCHES)).ok()?;
        panic_hook::install(Printing::Nothing);
        let mut worker = Self {
            batches,
            outcomes,
            width: suite.description().parameters.len(),
            batch: &[],
            start: 0,
            runs_left: 0,
            wants_messages: false,
            runs_per_write: 1,
            unwritten_runs: 0,
            unwritten: vec![protocol::READY],
        };
        worker.write();
        Some(worker)
    }

    /// The next combination to run. When there are no more, it ends the process.
    pub(crate) fn next_values(&mut self) -> &'static [u16] {
        if self.runs_left == 0 {
            self.read_batch();
        }
        let start = self.start;
        self.start += self.width;
        self.runs_left -= 1;
        START.store(start, Ordering::Relaxed);
        &self.batch[start..self.start]
    }

    fn read_batch(&mut self) {
        let mut header = [0; protocol::BATCH_HEADER];
        self.read(&mut header);
        let [a, b, c, d, e, f, wants_messages] = header;
        self.runs_left = u32::from_le_bytes([a, b, c, d]);
        self.runs_per_write = u16::from_le_bytes([e, f]);
        self.wants_messages = wants_messages != 0;
        if self.runs_left == 0 {
            process::exit(0);
        }
        let mut bytes = vec![0; self.runs_left as usize * self.width * 2];
        self.read(&mut bytes);

        // The test's function wants values that live for ever. `cargo locate` replaces a worker
        // long before these add up to much.
        let values = vec![0; bytes.len() / 2].leak();
        let (mut from, mut to) = (&*bytes, &mut *values);
        while let ([low, high, more @ ..], [value, room @ ..]) = (from, to) {
            *value = *low as u16 | (*high as u16) << 8;
            (from, to) = (more, room);
        }
        (self.batch, self.start) = (values, 0);
        if let Ok(mut batch) = BATCH.lock() {
            *batch = Some((self.batch, self.width));
        }
    }

    /// Fills `room` from the batches, waiting for whatever has not been written yet.
    fn read(&mut self, mut room: &mut [u8]) {
        let waiting = Instant::now();
        while !room.is_empty() {
            match self.batches.read(room) {
                Ok(count @ 1..) => room = &mut room[count..],
                _ if waiting.elapsed() > protocol::IDLE_LIMIT => process::exit(1),
                _ => thread::sleep(protocol::pause(waiting.elapsed())),
            }
        }
    }

    /// Reports a run that has nothing to say but its `tag`.
    pub(crate) fn report_tag(&mut self, tag: u8) {
        self.unwritten.push(tag);
        self.count_run();
    }

    pub(crate) fn report(&mut self, judgement: &Judgement) {
        let (tag, message) = match &judgement.ending {
            Ending::Failed(message) => (protocol::FAILED, message.as_str()),
            Ending::Skipped(reason) => (protocol::SKIPPED, reason.as_str()),
            _ => return self.report_tag(protocol::PASSED),
        };
        self.unwritten.push(tag);
        self.add_text(judgement.symptom.as_deref().unwrap_or_default());
        self.add_text(if self.wants_messages { message } else { "" });
        self.count_run();
    }

    fn add_text(&mut self, text: &str) {
        let length = text.len() as u32;
        self.unwritten.extend_from_slice(&length.to_le_bytes());
        self.unwritten.extend_from_slice(text.as_bytes());
    }

    fn count_run(&mut self) {
        self.unwritten_runs += 1;
        if self.unwritten_runs >= self.runs_per_write || self.runs_left == 0 {
            self.write();
        }
    }

    fn write(&mut self) {
        if self.outcomes.write_all(&self.unwritten).is_err() {
            process::exit(1);
        }
        self.unwritten.clear();
        self.unwritten_runs = 0;
    }
}
