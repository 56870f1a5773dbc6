//! The catalogue's file, which only ever takes verified arrays that are smaller than its own.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use la_runtime::catalogue::{Entry, adapt};
use la_runtime::{Array, Model, verify};

const HEADER: &str = "# Written by `cargo xtask catalogue`. entry.rs describes the format.\n";

pub struct Shelf {
    path: PathBuf,
    /// By strength and levels.
    arrays: BTreeMap<(usize, Vec<usize>), Array>,
}

impl Shelf {
    pub fn open(path: PathBuf) -> Result<Self> {
        let mut shelf = Self {
            path,
            arrays: BTreeMap::new(),
        };
        shelf.read()?;
        Ok(shelf)
    }

    fn read(&mut self) -> Result<()> {
        let text = fs::read_to_string(&self.path)
            .with_context(|| format!("cannot read `{}`", self.path.display()))?;
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            let (strength, array) = Entry::parse(line)
                .and_then(|entry| Some((entry.strength, entry.array()?)))
                .with_context(|| format!("remove this damaged line of the catalogue: {line}"))?;
            self.keep(strength, array);
        }
        Ok(())
    }

    fn keep(&mut self, strength: usize, array: Array) -> bool {
        let key = (strength, array.levels().to_vec());
        let is_better = self
            .arrays
            .get(&key)
            .is_none_or(|kept| array.len() < kept.len());
        if is_better {
            self.arrays.insert(key, array);
        }
        is_better
    }

    /// Stores `array`, whose levels must be in ascending order, if it is the smallest of its shape.
    pub fn offer(&mut self, strength: usize, array: Array) -> Result<()> {
        verify(&Model::from_levels(array.levels())?, strength, &array)?;
        if self.keep(strength, array) {
            self.write()
        } else {
            Ok(())
        }
    }

    /// The smallest locating array for `levels` among the columns of those stored.
    pub fn best(&self, strength: usize, levels: &[usize]) -> Option<Array> {
        self.smallest(strength, levels, |stored| {
            let mut stored = stored.iter();
            levels
                .iter()
                .all(|level| stored.any(|other| other == level))
        })
    }

    /// The smallest stored array with enough columns and values, cut down to `levels`.
    pub fn approximate(&self, strength: usize, levels: &[usize]) -> Option<Array> {
        self.smallest(strength, levels, |stored| {
            let mut stored = stored.iter();
            levels
                .iter()
                .all(|level| stored.any(|other| other >= level))
        })
    }

    fn smallest(
        &self,
        strength: usize,
        levels: &[usize],
        serves: impl Fn(&[usize]) -> bool,
    ) -> Option<Array> {
        let serving = self
            .arrays
            .iter()
            .filter(|((t, stored), _)| *t == strength && serves(stored));
        adapt(
            serving
                .map(|(_, array)| array)
                .min_by_key(|array| array.len())?,
            levels,
        )
    }

    /// Merges with the file first, so that several runs can work at once.
    fn write(&mut self) -> Result<()> {
        self.read()?;
        let mut text = HEADER.to_owned();
        for ((strength, levels), array) in &self.arrays {
            if !self.is_superseded(*strength, levels, array.len()) {
                text += &Entry::line(*strength, array);
                text.push('\n');
            }
        }
        let draft = self.path.with_extension(std::process::id().to_string());
        fs::write(&draft, text)
            .and_then(|()| fs::rename(&draft, &self.path))
            .with_context(|| format!("cannot write `{}`", self.path.display()))
    }

    /// Whether the levels are all equal, and a wider array of that level has no more than `rows`.
    fn is_superseded(&self, strength: usize, levels: &[usize], rows: usize) -> bool {
        let is_even = |others: &[usize]| others.iter().all(|&level| level == levels[0]);
        is_even(levels)
            && self.arrays.iter().any(|((t, wider), array)| {
                *t == strength
                    && wider.len() > levels.len()
                    && array.len() <= rows
                    && is_even(wider)
            })
    }
}
