//! Searches for a smaller array, on every core, for as long as the user allows.
//!
//! The threads search with different seeds. When one finds a smaller array, all go on from that.

use std::num::NonZero;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use la_runtime::search::Search;
use la_runtime::{Array, Model, bound, with_known_rows, without_known_rows};

use crate::terminal::console::Progress;
use crate::terminal::interrupt;

/// The bytes that all the threads together may take. Each has its own table of the interactions,
/// so a huge model gets fewer threads. 1 GB is what a small CI machine can spare.
const MEMORY: usize = 1 << 30;

/// A verified array with no more rows than `start`, which must be a locating array of `model`.
///
/// It ends after `time`, at the lower bound, or on Ctrl-C. `label` names the work on a terminal.
pub fn improve(
    model: &Model,
    strength: usize,
    start: Array,
    time: Duration,
    seed: u64,
    label: &str,
) -> Result<Array> {
    if !model.known().is_empty() {
        let (outside, start) = without_known_rows(model, &start);
        let best = improve(&outside, strength, start, time, seed, label)?;
        return Ok(with_known_rows(model, &best));
    }
    interrupt::catch();
    let floor = bound::for_model(model, strength).map_or(0, |bound| bound.rows() as usize);
    if start.len() <= floor || time.is_zero() || interrupt::requested() {
        return Ok(start);
    }
    let race = Race {
        began: Instant::now(),
        time,
        search: Search::new(model, strength).down_to(floor),
        first_rows: start.len(),
        best: Mutex::new(start),
        progress: Progress::new("Searching"),
        label,
    };
    race.show(race.first_rows);

    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    let threads = (MEMORY / race.search.memory()).clamp(1, cores) as u64;
    thread::scope(|scope| {
        for thread in 0..threads {
            let race = &race;
            scope.spawn(move || race.run(seed.wrapping_add(thread << 32)));
        }
    });

    let best = race.best().clone();
    la_runtime::verify(model, strength, &best)
        .context("the search gave a wrong array; this is a bug in cargo-locate")?;
    Ok(best)
}

/// Threads that each try to take a row off the best array that any of them has found.
struct Race<'a> {
    search: Search,
    best: Mutex<Array>,
    first_rows: usize,
    began: Instant,
    time: Duration,
    progress: Progress,
    label: &'a str,
}

impl Race<'_> {
    fn run(&self, mut seed: u64) {
        loop {
            let start = self.best().clone();
            if self.is_over(&start) {
                return;
            }
            seed = seed.wrapping_add(1);
            let mut overtaken = false;
            let found = self.search.improve(&start, seed, |ours| {
                let best = self.offer(ours);
                overtaken = best.len() < ours.len();
                if overtaken || self.is_over(&best) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
            drop(self.offer(&found));
            if !overtaken {
                return;
            }
        }
    }

    /// Keeps `array` if it is the smallest yet, and gives the smallest.
    fn offer(&self, array: &Array) -> MutexGuard<'_, Array> {
        let mut best = self.best();
        if array.len() < best.len() {
            best.clone_from(array);
            self.show(best.len());
        }
        best
    }

    fn is_over(&self, best: &Array) -> bool {
        best.len() <= self.search.floor()
            || self.began.elapsed() >= self.time
            || interrupt::requested()
    }

    fn best(&self) -> MutexGuard<'_, Array> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn show(&self, rows: usize) {
        self.progress.set(format_args!(
            "{}: {rows} rows, from {}; Ctrl-C keeps the best so far",
            self.label, self.first_rows
        ));
    }
}
