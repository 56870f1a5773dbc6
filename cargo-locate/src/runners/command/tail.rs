//! The last lines that a program prints, kept in constant memory however much it prints.

use std::io::{self, PipeWriter, Read};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

/// Enough for a compiler's error or a backtrace's end. Every failing run's tail is recorded.
const MAX_BYTES: usize = 4096;
const MAX_LINES: usize = 20;

/// How long to wait for the end of the output once the program has ended. It comes at once, unless
/// the program left a server running that still holds the pipe.
const GRACE: Duration = Duration::from_millis(250);

pub struct Tail {
    bytes: Arc<Mutex<Vec<u8>>>,
    /// Disconnects at the end of the output.
    end: Receiver<()>,
}

impl Tail {
    /// Starts to collect what is written to the pipe that it gives.
    pub fn start() -> io::Result<(Self, PipeWriter)> {
        let (mut reader, writer) = io::pipe()?;
        let bytes: Arc<Mutex<Vec<u8>>> = Arc::default();
        let (shared, (at_end, end)) = (Arc::clone(&bytes), mpsc::channel());
        thread::Builder::new().spawn(move || {
            let mut buffer = [0; 16 * 1024];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                let mut kept = shared.lock().expect("no holder of the lock panics");
                kept.extend(&buffer[..length]);
                let excess = kept.len().saturating_sub(MAX_BYTES);
                kept.drain(..excess);
            }
            drop(at_end);
        })?;
        Ok((Self { bytes, end }, writer))
    }

    /// The last lines, without colours. Drop every copy of the pipe first.
    pub fn finish(self) -> String {
        let _ = self.end.recv_timeout(GRACE);
        let bytes = self.bytes.lock().expect("no holder of the lock panics");
        let text = anstream::adapter::strip_str(&String::from_utf8_lossy(&bytes)).to_string();
        let lines: Vec<&str> = text.trim().lines().collect();
        lines[lines.len().saturating_sub(MAX_LINES)..].join("\n")
    }
}
