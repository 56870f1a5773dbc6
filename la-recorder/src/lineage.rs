//! Who started this process, and with which arguments.
//!
//! A test may start its own binary again, by hand or through rusty-fork. That *child* is part of
//! the same run: it must get the same values, and must leave the recording to its parent. We cannot
//! tell it so, since setting a variable in a running test is unsound. So `cargo locate` sets one for
//! its follow-ups, and on Linux a process also looks at its ancestors.

use std::env;

use crate::files::file_name;
use crate::protocol::REQUEST_VARIABLE;

/// This process's arguments, with those of a harness that keeps them from its tests.
pub(crate) fn own_arguments() -> Vec<String> {
    let own = env::args_os().skip(1);
    let own = own.map(|argument| argument.to_string_lossy().into_owned());
    own.chain(system::harness_arguments()).collect()
}

/// The arguments of the follow-up that this process is, or that it descends from.
pub(crate) fn follow_up_arguments() -> Option<Vec<String>> {
    let request = env::var(REQUEST_VARIABLE).ok()?;
    let mut lines = request.lines();
    // A test may also run the tests of another project.
    let is_ours = lines.next()? == file_name(&env::current_exe().ok()?);
    is_ours.then(|| lines.map(str::to_owned).collect())
}

pub(crate) use system::parent_arguments;

/// Under `-Zpanic-abort-tests`, libtest starts itself again for each test, with no arguments.
#[cfg(all(unix, not(miri)))]
fn is_started_by_libtest() -> bool {
    cfg!(panic = "abort") && env::args_os().len() == 1
}

#[cfg(all(target_os = "linux", not(miri)))]
mod system {
    use std::os::unix::process::parent_id;
    use std::{env, fs, iter};

    use super::is_started_by_libtest;

    /// The arguments of the harness, if it started this process and kept them to itself.
    pub(super) fn harness_arguments() -> Vec<String> {
        let parent = Process(parent_id());
        if is_started_by_libtest() || parent.is_nextest() {
            parent.arguments()
        } else {
            Vec::new()
        }
    }

    /// The arguments of the test that started this process, if one in this binary did.
    pub(crate) fn parent_arguments() -> Option<Vec<String>> {
        let binary = env::current_exe().ok()?;
        let ancestors = iter::successors(Some(Process(parent_id())), |it| it.parent());
        let runs_tests = |process: &Process| {
            // A process with one thread has only started itself again before `main`.
            fs::read_link(process.file("exe")).is_ok_and(|its| its == binary)
                && process.status("Threads:") > Some(1)
        };
        let harnesses = usize::from(is_started_by_libtest());
        let first = ancestors.skip(harnesses).filter(runs_tests).last()?;
        let nextest = first.parent().filter(Process::is_nextest);
        let both = iter::once(first).chain(nextest);
        Some(both.flat_map(Process::arguments).collect())
    }

    #[derive(Clone, Copy)]
    struct Process(u32);

    impl Process {
        fn file(self, name: &str) -> String {
            format!("/proc/{}/{name}", self.0)
        }

        fn status(self, key: &str) -> Option<u32> {
            let status = fs::read_to_string(self.file("status")).ok()?;
            let value = status.lines().find_map(|line| line.strip_prefix(key))?;
            value.trim().parse().ok()
        }

        fn parent(self) -> Option<Self> {
            self.status("PPid:").filter(|&id| id != 0).map(Self)
        }

        /// With the program's name first.
        fn arguments(self) -> Vec<String> {
            let line = fs::read(self.file("cmdline")).unwrap_or_default();
            let line = String::from_utf8_lossy(&line);
            line.split('\0').map(str::to_owned).collect()
        }

        fn is_nextest(&self) -> bool {
            env::var_os("NEXTEST").is_some() && self.arguments()[0].ends_with("cargo-nextest")
        }
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
mod system {
    pub(super) fn harness_arguments() -> Vec<String> {
        // `ps` is slow, and cannot tell a space in an argument from one between two.
        #[cfg(all(unix, not(miri)))]
        if super::is_started_by_libtest() {
            let parent = std::os::unix::process::parent_id().to_string();
            let mut ps = std::process::Command::new("ps");
            let output = ps.args(["-ww", "-o", "args=", "-p", &parent]).output();
            let line = output.map(|it| it.stdout).unwrap_or_default();
            let line = String::from_utf8_lossy(&line);
            return line.split_whitespace().map(str::to_owned).collect();
        }
        Vec::new()
    }

    /// Here only rusty-fork's children can tell, and they cannot see the arguments.
    pub(crate) fn parent_arguments() -> Option<Vec<String>> {
        std::env::var_os("RUSTY_FORK_OCCURS").map(|_| Vec::new())
    }
}
