//! A child process that ends, with all that it started, at a time-out or on Ctrl-C.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use la_recorder::protocol::pause;

use crate::terminal::interrupt;

#[cfg(windows)]
const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;

pub enum End {
    Exited(ExitStatus),
    TimedOut,
    Interrupted,
}

/// Runs `command` to its end, or for `timeout` at most. If it ends by itself, a server that it has
/// started goes on running.
pub fn run(command: &mut Command, timeout: Duration) -> io::Result<End> {
    let mut process = Process::spawn(command)?;
    process.spares_orphans = true;
    process.wait(timeout)
}

/// A process that is killed, with its descendants, when this is dropped.
pub struct Process {
    child: Child,
    /// Whether the descendants may outlive a process that ends by itself.
    spares_orphans: bool,
}

impl Process {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        // In a group of its own it misses Ctrl-C, so we never take that for a crash of the test.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        #[cfg(windows)]
        std::os::windows::process::CommandExt::creation_flags(command, CREATE_NEW_PROCESS_GROUP);
        Ok(Self {
            child: command.spawn()?,
            spares_orphans: false,
        })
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
            kill_descendants(&self.child);
            let _ = self.child.kill();
            // Windows keeps its files locked until it is quite gone.
            let _ = self.child.wait();
        } else if !self.spares_orphans {
            // A test that fails may leave its server on a port, which would fail every later run.
            kill_group(&self.child);
        }
    }
}

#[cfg(unix)]
fn kill_group(child: &Child) {
    use rustix::process::{Pid, Signal, kill_process_group};

    let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
}

/// Windows finds a process's descendants only while it lives.
#[cfg(not(unix))]
fn kill_group(_: &Child) {}

#[cfg(unix)]
fn kill_descendants(child: &Child) {
    use rustix::process::{Pid, Signal, kill_process};

    // Most are in the child's group. Those that started a group of their own, as `timeout` and
    // nextest do, can only be found while their parents live.
    let (parents, root) = (parents(), Pid::from_child(child));
    let mut family = vec![root.as_raw_nonzero().get()];
    while let Some(&(found, _)) =
        (parents.iter()).find(|(id, parent)| family.contains(parent) && !family.contains(id))
    {
        family.push(found);
    }
    kill_group(child);
    for member in family.into_iter().filter_map(Pid::from_raw) {
        let _ = kill_process(member, Signal::KILL);
    }
}

/// The id of each process, with its parent's.
#[cfg(target_os = "linux")]
fn parents() -> Vec<(i32, i32)> {
    let read = |entry: std::fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        // The line reads `id (name) state parent …`, and the name may hold anything.
        let line = std::fs::read_to_string(entry.path().join("stat")).ok()?;
        let parent = line.rsplit_once(") ")?.1.split(' ').nth(1)?;
        Some((id, parent.parse().ok()?))
    };
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(read).collect()
}

/// The id of each process, with its parent's.
#[cfg(all(unix, not(target_os = "linux")))]
fn parents() -> Vec<(i32, i32)> {
    let listed = Command::new("ps")
        .args(["-A", "-o", "pid=", "-o", "ppid="])
        .output();
    let listed = listed.map(|output| output.stdout).unwrap_or_default();
    let read = |line: &str| {
        let mut numbers = line.split_whitespace().flat_map(str::parse);
        Some((numbers.next()?, numbers.next()?))
    };
    String::from_utf8_lossy(&listed)
        .lines()
        .filter_map(read)
        .collect()
}

#[cfg(not(unix))]
fn kill_descendants(child: &Child) {
    let _ = Command::new("taskkill")
        .args(["/T", "/F", "/PID", &child.id().to_string()])
        .output();
}
