//! A row that runs many combinations for `cargo locate`, as [`protocol`] describes.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::sync::Mutex;
use std::time::Instant;
use std::{process, thread};

use crate::format::Ending;
use crate::judge::Judgement;
use crate::panic_hook::{self, Printing};
use crate::protocol;

/// Runs one combination, and gives nothing if its body was never entered.
pub(crate) type Test<'a> = &'a (dyn Fn(&'static [u16]) -> Option<Judgement> + Sync);

static CURRENT: Mutex<Option<&[u16]>> = Mutex::new(None);

/// The combination that is running, if this process is a worker.
pub(crate) fn current_values() -> Option<&'static [u16]> {
    *CURRENT.lock().ok()?
}

/// Runs the batches that arrive in `dir`, of `width` values for each run, and then ends the process.
pub(crate) fn work(dir: &Path, width: usize, test: Test<'_>) -> ! {
    panic_hook::install(Printing::Nothing);
    let served = Worker::open(dir).and_then(|mut worker| worker.serve(width, test));
    process::exit(served.is_err().into())
}

struct Worker {
    batches: File,
    outcomes: File,
    current: File,
}

impl Worker {
    fn open(dir: &Path) -> io::Result<Self> {
        Ok(Self {
            batches: File::open(dir.join(protocol::BATCHES))?,
            outcomes: (File::options().append(true)).open(dir.join(protocol::OUTCOMES))?,
            current: File::create(dir.join(protocol::CURRENT))?,
        })
    }

    fn serve(&mut self, width: usize, test: Test<'_>) -> io::Result<()> {
        self.outcomes.write_all(&[protocol::READY])?;
        loop {
            let mut header = [0; protocol::BATCH_HEADER];
            self.read(&mut header)?;
            let [a, b, c, d, _, _, wants_messages] = header;
            let count = u32::from_le_bytes([a, b, c, d]) as usize;
            if count == 0 {
                return Ok(());
            }
            let mut batch = vec![0; count * width * 2];
            self.read(&mut batch)?;
            for bytes in batch.chunks(width * 2) {
                self.current.rewind()?;
                self.current.write_all(bytes)?;
                // The test's function wants values that live for ever. `cargo locate` replaces a
                // worker long before these add up to much.
                let judgement = run(protocol::decode(bytes).leak(), test)?;
                (self.outcomes).write_all(&encode(judgement, wants_messages != 0))?;
            }
        }
    }

    /// Fills `room` from the batches, waiting for whatever has not been written yet.
    fn read(&mut self, mut room: &mut [u8]) -> io::Result<()> {
        let waiting = Instant::now();
        while !room.is_empty() {
            match self.batches.read(room) {
                Ok(count @ 1..) => room = &mut room[count..],
                _ if waiting.elapsed() > protocol::IDLE_LIMIT => {
                    return Err(io::ErrorKind::TimedOut.into());
                }
                _ => thread::sleep(protocol::pause(waiting.elapsed())),
            }
        }
        Ok(())
    }
}

/// Runs `values` as libtest runs a row: on a new thread that has the test's name. So no run sees
/// another's thread-locals.
fn run(values: &'static [u16], test: Test<'_>) -> io::Result<Option<Judgement>> {
    if let Ok(mut current) = CURRENT.lock() {
        *current = Some(values);
    }
    let name = thread::current().name().unwrap_or_default().to_owned();
    thread::scope(|scope| {
        let run = (thread::Builder::new().name(name)).spawn_scoped(scope, || test(values))?;
        // Unlike the end of the scope, this also waits for the thread-locals' destructors.
        Ok(run.join().unwrap_or_default())
    })
}

fn encode(judgement: Option<Judgement>, wants_message: bool) -> Vec<u8> {
    let Some(Judgement { ending, symptom }) = judgement else {
        return vec![protocol::NOT_ENTERED];
    };
    let (tag, message) = match &ending {
        Ending::Failed(message) => (protocol::FAILED, message.as_str()),
        Ending::Skipped(reason) => (protocol::SKIPPED, reason.as_str()),
        Ending::Passed | Ending::Unfinished => return vec![protocol::PASSED],
    };
    let mut bytes = vec![tag];
    let message = if wants_message { message } else { "" };
    for text in [symptom.as_deref().unwrap_or_default(), message] {
        bytes.extend((text.len() as u32).to_le_bytes());
        bytes.extend_from_slice(text.as_bytes());
    }
    bytes
}
