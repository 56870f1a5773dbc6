//! How much disk and memory the machine has left, so that runs stop well before either is gone.

use std::path::PathBuf;
use std::{env, fs};

/// On a large disk, half of the room would be far more litter than anyone wants to find.
const MOST_DISK: u64 = 4 << 30;
/// Other programs take and free memory all the time, which matters only once it is this low.
const LOW_MEMORY: u64 = 1 << 30;

/// What is running short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortage {
    Disk,
    Memory,
}

/// The free bytes at one moment, where they can be learnt.
pub struct Room {
    /// On the disks of the current folder and of the temporary one.
    disks: [Option<u64>; 2],
    memory: Option<u64>,
}

impl Room {
    pub fn now() -> Self {
        Self {
            disks: [PathBuf::from("."), env::temp_dir()].map(|dir| fs4::available_space(dir).ok()),
            memory: free_memory(),
        }
    }

    /// What has shrunk too far since `before`. A machine that was always short is not our doing.
    pub fn shortage_since(&self, before: &Self) -> Option<Shortage> {
        let disks = self.disks.iter().zip(before.disks);
        let mut disks = disks.filter_map(|(now, before)| now.zip(before));
        if disks.any(|(now, before)| before.saturating_sub(now) > MOST_DISK.min(before / 2)) {
            return Some(Shortage::Disk);
        }
        let (now, before) = self.memory.zip(before.memory)?;
        (now < LOW_MEMORY.min(before / 2)).then_some(Shortage::Memory)
    }
}

/// The bytes that the machine, and any container that we are in, can still give. Linux only.
fn free_memory() -> Option<u64> {
    let on_machine = number_in("/proc/meminfo", "MemAvailable:")? << 10;
    let limit = number_in("/sys/fs/cgroup/memory.max", "");
    // The rest of what a container uses is mostly cached files, which make way.
    let used = number_in("/sys/fs/cgroup/memory.stat", "anon ");
    let in_container = limit
        .zip(used)
        .map(|(limit, used)| limit.saturating_sub(used));
    Some(on_machine.min(in_container.unwrap_or(u64::MAX)))
}

/// The bytes that a process holds. Linux only.
pub fn memory_of(process: u32) -> Option<u64> {
    Some(number_in(&format!("/proc/{process}/status"), "RssAnon:")? << 10)
}

/// The number after `key`, in the first line of `file` that starts with it.
fn number_in(file: &str, key: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn room_is_short_once_much_of_it_has_gone() {
        let room = |disk: u64, memory: u64| Room {
            disks: [None, Some(disk << 20)],
            memory: Some(memory << 20),
        };
        for (before, now, expected) in [
            (room(100, 100), room(90, 90), None),
            (room(100, 100), room(49, 100), Some(Shortage::Disk)),
            (room(900_000, 100), room(895_000, 100), Some(Shortage::Disk)),
            (room(100, 64_000), room(200, 8000), None),
            (room(100, 64_000), room(100, 900), Some(Shortage::Memory)),
            (room(100, 800), room(100, 300), Some(Shortage::Memory)),
        ] {
            assert_eq!(now.shortage_since(&before), expected);
        }
    }
}
