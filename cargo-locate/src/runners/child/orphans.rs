//! Ends the daemons that runs start, which leave both their parent and its process group.
//!
//! Linux can hand us every orphan among our descendants. It does not say whose each was, so they
//! are ended once no run is going on. Other systems cannot, and there a daemon lives on.

use std::sync::{Mutex, MutexGuard};

/// While any of these exists, orphans become our children. The last one to go kills them.
pub struct Adoption(());

struct Family {
    adoptions: usize,
    /// The children that we had before, such as the `tee` of a shell's `2> >(tee log)`.
    spared: Vec<i32>,
}

fn family() -> MutexGuard<'static, Family> {
    static FAMILY: Mutex<Family> = Mutex::new(Family {
        adoptions: 0,
        spared: Vec::new(),
    });
    FAMILY.lock().expect("no holder of the lock panics")
}

impl Adoption {
    pub fn begin() -> Self {
        let mut family = family();
        if family.adoptions == 0 {
            family.spared = system::start_adopting();
        }
        family.adoptions += 1;
        Self(())
    }
}

impl Drop for Adoption {
    fn drop(&mut self) {
        let mut family = family();
        family.adoptions -= 1;
        if family.adoptions == 0 {
            system::kill_adopted(&family.spared);
        }
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::fs;

    use rustix::process::{
        Pid, Signal, WaitOptions, getpid, kill_process, set_child_subreaper, waitpid,
    };

    /// Gives the children that we have already.
    pub fn start_adopting() -> Vec<i32> {
        let _ = set_child_subreaper(Some(getpid()));
        children()
    }

    pub fn kill_adopted(spared: &[i32]) {
        // Killing one hands us its own children.
        let mut seen = spared.to_vec();
        while let Some(id) = children().into_iter().find(|id| !seen.contains(id)) {
            seen.push(id);
            if let Some(orphan) = Pid::from_raw(id)
                && kill_process(orphan, Signal::KILL).is_ok()
            {
                let _ = waitpid(Some(orphan), WaitOptions::empty());
            }
        }
        let _ = set_child_subreaper(None);
    }

    fn children() -> Vec<i32> {
        let threads = fs::read_dir("/proc/self/task")
            .into_iter()
            .flatten()
            .flatten();
        let lists = threads.flat_map(|thread| fs::read_to_string(thread.path().join("children")));
        let lists: String = lists.collect();
        lists.split_whitespace().flat_map(str::parse).collect()
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn start_adopting() -> Vec<i32> {
        Vec::new()
    }

    pub fn kill_adopted(_spared: &[i32]) {}
}
