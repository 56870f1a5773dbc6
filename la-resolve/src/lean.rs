//! A map and a `collect` that compile to little code.
//!
//! Every user compiles this crate and the macro, unoptimised, and most of that time goes on the
//! standard library's generic code. `HashMap` is compiled anew for each type of key and value, and
//! `collect` is a dozen functions for each iterator.

use std::collections::HashMap;
use std::fmt::Debug;

/// A hash map that tells keys apart by their `Debug` text, so that all share one `HashMap`.
pub struct Table<V> {
    places: Places,
    values: Vec<V>,
}

impl<V> Table<V> {
    pub fn get(&self, key: &dyn Debug) -> Option<&V> {
        Some(&self.values[self.places.find(key)?])
    }

    /// Returns whether the key is new.
    pub fn insert(&mut self, key: &dyn Debug, value: V) -> bool {
        let place = self.places.find_or_add(key);
        let is_new = place == self.values.len();
        if is_new {
            self.values.push(value);
        } else {
            self.values[place] = value;
        }
        is_new
    }

    pub fn get_or_insert(&mut self, key: &dyn Debug, value: V) -> &mut V {
        let place = self.places.find_or_add(key);
        if place == self.values.len() {
            self.values.push(value);
        }
        &mut self.values[place]
    }
}

impl<V> Default for Table<V> {
    fn default() -> Self {
        Self {
            places: Places::default(),
            values: Vec::new(),
        }
    }
}

/// Numbers the keys in the order in which they came.
#[derive(Default)]
struct Places(HashMap<String, usize>);

impl Places {
    fn find(&self, key: &dyn Debug) -> Option<usize> {
        self.0.get(&format!("{key:?}")).copied()
    }

    fn find_or_add(&mut self, key: &dyn Debug) -> usize {
        let next = self.0.len();
        *self.0.entry(format!("{key:?}")).or_insert(next)
    }
}

/// The keys that have been seen.
#[derive(Default)]
pub struct Seen(Table<()>);

impl Seen {
    /// Returns whether the key is new.
    pub fn insert(&mut self, key: &dyn Debug) -> bool {
        self.0.insert(key, ())
    }
}

pub trait IntoVec: Iterator + Sized {
    /// `collect`, for a `Vec`.
    fn into_vec(self) -> Vec<Self::Item> {
        let mut items = Vec::new();
        for item in self {
            items.push(item);
        }
        items
    }
}

impl<I: Iterator> IntoVec for I {}
