//! A child process that ends, with all that it started, at a time-out or on Ctrl-C.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use crate::terminal::interrupt;

pub enum End {
    Exited(ExitStatus),
    TimedOut,
    Interrupted,
}

pub fn run(command: &mut Command, timeout: Duration) -> io::Result<End> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let mut child = command.spawn()?;
    let start = Instant::now();
    let end = loop {
        match child.try_wait()? {
            // Where Ctrl-C reaches the child too, its death says nothing about the test.
            _ if interrupt::requested() => break End::Interrupted,
            Some(status) => return Ok(End::Exited(status)),
            None if start.elapsed() > timeout => break End::TimedOut,
            None => thread::sleep(
                (start.elapsed() / 8).clamp(Duration::from_millis(1), Duration::from_millis(25)),
            ),
        }
    };
    kill_descendants(&child);
    let _ = child.kill();
    child.wait()?;
    Ok(end)
}

#[cfg(unix)]
fn kill_descendants(child: &Child) {
    use rustix::process::{Pid, Signal, kill_process_group};
    let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
}

#[cfg(not(unix))]
fn kill_descendants(child: &Child) {
    let _ = Command::new("taskkill")
        .args(["/T", "/F", "/PID", &child.id().to_string()])
        .output();
}
