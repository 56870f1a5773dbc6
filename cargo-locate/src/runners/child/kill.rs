//! Ending a process together with those that it started.

pub use system::{family, group, in_own_group};

#[cfg(unix)]
mod system {
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    use rustix::process::{Pid, Signal, getpgrp, kill_process, kill_process_group};

    pub fn in_own_group(command: &mut Command) -> &mut Command {
        command.process_group(0)
    }

    /// Nothing, for the numbers that would reach every process or our own group.
    fn target(id: u32) -> Option<Pid> {
        let id = Pid::from_raw(i32::try_from(id).ok()?)?;
        (!id.is_init() && id != getpgrp()).then_some(id)
    }

    /// Kills the group that the process `leader` began, even if that process has ended.
    pub fn group(leader: u32) {
        if let Some(leader) = target(leader) {
            let _ = kill_process_group(leader, Signal::KILL);
        }
    }

    /// Kills the process `root` and its descendants.
    pub fn family(root: u32) {
        if target(root).is_none() {
            return;
        }
        // Most are in its group. Those that started a group of their own, as `timeout` and nextest
        // do, can only be found while their parents live.
        let (parents, mut family) = (parents(), vec![root]);
        while let Some(&(found, _)) =
            (parents.iter()).find(|(id, parent)| family.contains(parent) && !family.contains(id))
        {
            family.push(found);
        }
        group(root);
        for member in family.into_iter().filter_map(target) {
            let _ = kill_process(member, Signal::KILL);
        }
    }

    /// The id of each process, with its parent's.
    #[cfg(target_os = "linux")]
    fn parents() -> Vec<(u32, u32)> {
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
    #[cfg(not(target_os = "linux"))]
    fn parents() -> Vec<(u32, u32)> {
        let listed = Command::new("ps")
            .args(["-A", "-o", "pid=", "-o", "ppid="])
            .output();
        let listed = listed.map(|output| output.stdout).unwrap_or_default();
        let read = |line: &str| {
            let mut numbers = line.split_whitespace().flat_map(str::parse);
            Some((numbers.next()?, numbers.next()?))
        };
        let listed = String::from_utf8_lossy(&listed);
        listed.lines().filter_map(read).collect()
    }

    #[test]
    fn no_number_reaches_every_process_or_our_own_group() {
        let own = getpgrp().as_raw_nonzero().get() as u32;
        for id in [0, 1, own, u32::MAX] {
            assert_eq!(target(id), None, "{id}");
        }
    }
}

#[cfg(windows)]
mod system {
    use std::os::windows::process::CommandExt;
    use std::process::Command;

    const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;

    pub fn in_own_group(command: &mut Command) -> &mut Command {
        command.creation_flags(CREATE_NEW_PROCESS_GROUP)
    }

    /// Windows finds a process's descendants only while it lives.
    pub fn group(_leader: u32) {}

    pub fn family(root: u32) {
        let _ = Command::new("taskkill")
            .args(["/T", "/F", "/PID", &root.to_string()])
            .output();
    }
}
