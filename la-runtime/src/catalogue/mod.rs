//! Arrays from long searches, so that common shapes need no search at all.
//!
//! `cargo xtask catalogue` writes `arrays.txt`. This module is public for that command alone, and
//! may change in any release. The planner verifies whatever it takes from here.

mod entry;

use std::sync::LazyLock;

pub use self::entry::{Entry, parse_shape};
use crate::rng::Rng;
use crate::shape::Shape;
use crate::{Array, Row, Value, order};

static ENTRIES: LazyLock<Vec<Entry<'static>>> = LazyLock::new(|| {
    let mut entries: Vec<Entry<'_>> = Vec::new();
    for line in include_str!("arrays.txt").lines() {
        if let Some(entry) = Entry::parse(line) {
            entries.push(entry);
        }
    }
    entries
});

/// A locating array with these `levels` that a short search is unlikely to beat.
///
/// Where all levels are equal, only the widest array of each size is stored, and the narrower
/// shapes take some of its columns.
pub(crate) fn lookup(levels: &[usize], strength: usize) -> Option<Array> {
    let shape = Shape::of(levels);
    let (least, most) = (*shape.first()?, *shape.last()?);
    let serves = |stored: &[usize]| {
        if least == most {
            stored.len() >= shape.len() && stored[0] == least && stored[stored.len() - 1] == most
        } else {
            stored == &*shape
        }
    };
    adapt(&smallest(strength, &serves)?, levels)
}

/// A start for a search: the smallest stored array with enough columns and values, cut down to
/// `levels`. It need not be locating.
pub(crate) fn approximate(levels: &[usize], strength: usize) -> Option<Array> {
    let shape = Shape::of(levels);
    let serves = |stored: &[usize]| {
        let spare = stored.len().checked_sub(shape.len());
        spare.is_some_and(|spare| (0..shape.len()).all(|at| shape[at] <= stored[spare + at]))
    };
    adapt(&smallest(strength, &serves)?, levels)
}

fn smallest(strength: usize, serves: &dyn Fn(&[usize]) -> bool) -> Option<Array> {
    let mut best: Option<&Entry<'_>> = None;
    for entry in ENTRIES.iter() {
        if entry.strength == strength && serves(&entry.levels) {
            best = Some(best.filter(|best| best.rows <= entry.rows).unwrap_or(entry));
        }
    }
    best?.array()
}

/// Gives each of `levels` the least unused column of `array` that has enough values, and turns any
/// values that it has too many into random ones. `array`'s levels must be in ascending order.
///
/// The result is locating if `array` is, no value had to change, and enough columns are left.
pub fn adapt(array: &Array, levels: &[usize]) -> Option<Array> {
    let mut rows: Vec<Row> = vec![vec![0; levels.len()].into(); array.len()];
    let (mut source, mut rng) = (0, Rng::new(0));
    for column in order::ranking(levels) {
        if levels[column] < 2 {
            continue;
        }
        while *array.levels().get(source)? < levels[column] {
            source += 1;
        }
        for (index, row) in rows.iter_mut().enumerate() {
            row[column] = match array.row(index)[source] {
                value if usize::from(value) < levels[column] => value,
                _ => rng.below(levels[column]) as Value,
            };
        }
        source += 1;
    }
    order::sort(&mut rows);
    Array::new(levels, &rows[..]).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Model, Origin, plan, verify};

    const TEXT: &str = include_str!("arrays.txt");

    #[test]
    fn every_line_is_a_locating_array() {
        assert!(TEXT.len() < 200_000);
        for line in TEXT.lines().filter(|line| !line.starts_with('#')) {
            let entry = Entry::parse(line).expect(line);
            let (model, array) = (
                Model::from_levels(&entry.levels).unwrap(),
                entry.array().unwrap(),
            );
            assert!(entry.levels.is_sorted(), "{line}");
            assert_eq!(verify(&model, entry.strength, &array), Ok(()), "{line}");
            assert_eq!(Entry::line(entry.strength, &array), line);
        }
    }

    #[test]
    fn everyday_shapes_need_no_search() {
        let mut shapes: Vec<Vec<usize>> = (9..=16).map(|width| vec![2; width]).collect();
        for counts in crate::combinations::tuples(&[9; 4]) {
            let runs = (2..6)
                .zip(counts.iter())
                .map(|(level, &n)| vec![level; n.into()]);
            shapes.extend(Some(runs.rev().flatten().collect()).filter(|s: &Vec<_>| s.len() <= 8));
        }
        for levels in shapes {
            let plan = plan(&Model::from_levels(&levels).unwrap(), 2).unwrap();
            assert_ne!(*plan.origin(), Origin::Search, "{levels:?}");
        }
    }

    #[test]
    fn serves_columns_in_any_order() {
        let levels = [3, 1, 5, 2, 3, 4, 1, 2];
        let array = lookup(&levels, 2).unwrap();
        assert_eq!(
            verify(&Model::from_levels(&levels).unwrap(), 2, &array),
            Ok(())
        );
    }

    #[test]
    fn mangled_lines_do_not_panic() {
        let (mut rng, mut read) = (Rng::new(0), 0);
        for line in TEXT.lines().step_by(3) {
            let mut bytes = line.as_bytes().to_vec();
            bytes.truncate(bytes.len() - rng.below(2));
            let place = rng.below(bytes.len().min(20));
            bytes[place] = b"0 19,^A/!"[rng.below(9)];
            let line = String::from_utf8(bytes).unwrap();
            read += usize::from(
                Entry::parse(&line)
                    .and_then(|entry| entry.array())
                    .is_some(),
            );
        }
        assert!(read < TEXT.lines().count() / 3);
    }
}
