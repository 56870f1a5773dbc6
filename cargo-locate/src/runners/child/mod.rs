//! A child process that ends, with all that it started, at a time-out, on Ctrl-C, or with us.

pub mod guardian;
mod kill;
mod orphans;

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use la_recorder::protocol::pause;

use crate::terminal::interrupt;
use guardian::Ward;
use orphans::Adoption;

pub enum End {
    Exited(ExitStatus),
    TimedOut,
    Interrupted,
}

/// Runs `command` to its end, or for `timeout` at most. If it ends by itself, a server that it has
/// started goes on running, as a compiler's cache should.
pub fn run(command: &mut Command, timeout: Duration) -> io::Result<End> {
    Process::start(command, None)?.wait(timeout)
}

/// A process that is killed, with its descendants, when this is dropped.
pub struct Process {
    child: Child,
    /// With this, not even a process that ends by itself leaves any behind.
    adoption: Option<Adoption>,
    _ward: Ward,
}

impl Process {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        guardian::start();
        Self::start(command, Some(Adoption::begin()))
    }

    fn start(command: &mut Command, adoption: Option<Adoption>) -> io::Result<Self> {
        // In a group of its own it misses Ctrl-C, so we never take that for a crash of the test.
        let child = kill::in_own_group(command).spawn()?;
        Ok(Self {
            _ward: Ward::process(child.id()),
            child,
            adoption,
        })
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Its exit status, once it has ended.
    pub fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.try_wait()
    }

    pub fn wait(&mut self, timeout: Duration) -> io::Result<End> {
        let start = Instant::now();
        loop {
            match self.status()? {
                // Ctrl-Break and a cancelled CI job reach the child too, which says nothing of the test.
                _ if interrupt::requested() => return Ok(End::Interrupted),
                Some(status) => return Ok(End::Exited(status)),
                None if start.elapsed() > timeout => return Ok(End::TimedOut),
                None => thread::sleep(pause(start.elapsed())),
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if !matches!(self.status(), Ok(Some(_))) {
            kill::family(self.id());
            let _ = self.child.kill();
            // Windows keeps its files locked until it is quite gone.
            let _ = self.child.wait();
        } else if self.adoption.is_some() {
            // A run that fails may leave its server on a port, which would fail every later run.
            kill::group(self.id());
        }
    }
}
