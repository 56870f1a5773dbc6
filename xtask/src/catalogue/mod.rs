//! `cargo xtask catalogue`: search for smaller arrays than those stored.

mod annealer;
mod store;
mod symmetry;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use la_runtime::search::Search;
use la_runtime::{Array, Method, Model, PlanOptions, bound, plan_with};

use self::annealer::Annealer;
use self::store::Shelf;
use self::symmetry::Symmetry;

/// The shapes of one strength with up to `width` columns and up to `level` values.
#[derive(Clone, Copy)]
struct Family {
    strength: usize,
    level: usize,
    width: usize,
}

const fn family(strength: usize, level: usize, width: usize) -> Family {
    Family {
        strength,
        level,
        width,
    }
}

/// Every mix of levels in these is stored.
const MIXED: [Family; 5] = [
    family(2, 5, 8),
    family(2, 4, 10),
    family(2, 3, 12),
    family(3, 4, 6),
    family(3, 3, 8),
];

/// Of these, only the shapes in which every column has `level` values.
const UNIFORM: [Family; 9] = [
    family(2, 2, 256),
    family(2, 3, 64),
    family(2, 4, 32),
    family(2, 5, 24),
    family(2, 6, 14),
    family(2, 7, 10),
    family(3, 2, 48),
    family(3, 3, 14),
    family(4, 2, 14),
];

pub fn run(arguments: &[&str]) -> Result<()> {
    let (seconds, stages) = match arguments {
        [seconds] => (seconds, &["uniform", "symmetric", "mixed"][..]),
        [seconds, stages @ ..] => (seconds, stages),
        [] => bail!("give the seconds to spend on each shape: `cargo xtask catalogue 2`"),
    };
    let time = (seconds.parse().ok())
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .with_context(|| format!("`{seconds}` is not a number of seconds"))?;
    let mut shelf = Shelf::open(crate::root().join("la-runtime/src/catalogue/arrays.txt"))?;
    for &stage in stages {
        match stage {
            "symmetric" => UNIFORM
                .iter()
                .try_for_each(|&f| symmetric(&mut shelf, f, time))?,
            "uniform" => UNIFORM
                .iter()
                .try_for_each(|&f| uniform(&mut shelf, f, time))?,
            "mixed" => mixed(&mut shelf, time)?,
            _ => bail!("the stages are `symmetric`, `uniform` and `mixed`, not `{stage}`"),
        }
    }
    Ok(())
}

fn mixed(shelf: &mut Shelf, time: Duration) -> Result<()> {
    let mut shapes: Vec<(usize, Vec<usize>)> = Vec::new();
    for Family {
        strength,
        level,
        width,
    } in MIXED
    {
        let mut layer: Vec<Vec<usize>> = vec![Vec::new()];
        for columns in 1..=width {
            let longer = |shape: &Vec<usize>| {
                let (shape, least) = (shape.clone(), shape.last().copied().unwrap_or(2));
                (least..=level).map(move |next| [&shape[..], &[next]].concat())
            };
            layer = layer.iter().flat_map(longer).collect();
            if columns > strength {
                shapes.extend(layer.iter().map(|shape| (strength, shape.clone())));
            }
        }
    }
    // The largest go first, as each is a start for those below it.
    shapes.sort_by_key(|(t, shape)| (*t, usize::MAX - shape.iter().sum::<usize>(), shape.clone()));
    shapes.dedup();
    shapes
        .iter()
        .try_for_each(|(strength, levels)| improve(shelf, *strength, levels, time))
}

/// Works on the narrowest shape that each stored size serves. If that cannot do with fewer rows,
/// nor can the wider ones.
fn uniform(shelf: &mut Shelf, family: Family, time: Duration) -> Result<()> {
    let Family {
        strength,
        level,
        width,
    } = family;
    let rows =
        |shelf: &Shelf, width: usize| shelf.best(strength, &vec![level; width]).map(|a| a.len());
    if rows(shelf, width).is_none() {
        improve(shelf, strength, &vec![level; width], time)?;
    }
    let mut failed_at = None;
    for width in strength + 1..=width {
        let before = rows(shelf, width);
        if before != failed_at {
            improve(shelf, strength, &vec![level; width], time)?;
            failed_at = before.filter(|_| rows(shelf, width) == before);
        }
    }
    Ok(())
}

/// Tries the constructions, a fresh search, and searches from the nearest stored arrays.
fn improve(shelf: &mut Shelf, strength: usize, levels: &[usize], time: Duration) -> Result<()> {
    let model = Model::from_levels(levels)?;
    let floor = bound::best(levels, strength).rows() as usize;
    let options = PlanOptions::default().method(Method::Construct);
    let constructed = plan_with(&model, strength, options)
        .ok()
        .map(|plan| plan.into_array());
    // A uniform shape is stored even so, or the columns of a wider one would be taken for it.
    if levels.first() != levels.last() && constructed.as_ref().is_some_and(|a| a.len() == floor) {
        return Ok(());
    }

    let stored = shelf.best(strength, levels);
    let before = stored.as_ref().map(Array::len);
    let search = Search::new(&model, strength).down_to(floor);
    let known = stored.into_iter().chain(constructed).min_by_key(Array::len);
    let mut best = known.unwrap_or_else(|| search.find(fastrand::u64(..)));
    let try_from = |start: Option<Array>, best: &mut Array| {
        let (began, limit) = (Instant::now(), best.len());
        let start = start.unwrap_or_else(|| search.find(fastrand::u64(..)));
        let found = search.improve(&start, fastrand::u64(..), |_| {
            if began.elapsed() < time / 2 {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        if found.len() < limit {
            *best = found;
        }
    };
    if best.len() > floor {
        try_from(None, &mut best);
    }
    if best.len() > floor {
        let near = shelf
            .approximate(strength, levels)
            .filter(|near| near.len() < best.len());
        try_from(near.or(Some(best.clone())), &mut best);
    }
    if before.is_none_or(|before| best.len() < before) {
        report(strength, &best, before, "search");
    }
    shelf.offer(strength, best)
}

/// Tries random symmetries, each for a size just below the stored one. Most fail at once, but
/// those that suit give arrays that no plain search comes near.
fn symmetric(shelf: &mut Shelf, family: Family, time: Duration) -> Result<()> {
    let Family {
        strength,
        level,
        width,
    } = family;
    let began = Instant::now();
    while began.elapsed() < time * 20 {
        // Narrow shapes are the more common, so they are drawn more often.
        let narrowest = strength as f64 + 2.0;
        let wanted = narrowest * ((width + 1) as f64 / narrowest).powf(fastrand::f64());
        let Some(stored) = shelf.best(strength, &vec![level; wanted as usize]) else {
            return uniform(shelf, family, time);
        };
        let rows = stored.len() - 1 - fastrand::usize(..=stored.len() / 16);
        let Some(symmetry) = Symmetry::random(rows, level, wanted as usize) else {
            continue;
        };
        if let Some(array) = Annealer::new(&symmetry, strength).and_then(Annealer::run) {
            report(strength, &array, Some(stored.len()), &symmetry.to_string());
            shelf.offer(strength, array)?;
        }
    }
    Ok(())
}

fn report(strength: usize, array: &Array, before: Option<usize>, method: &str) {
    let line = la_runtime::catalogue::Entry::line(strength, array);
    let shape = line.split(' ').nth(1).unwrap_or_default();
    let before = before.map_or(String::new(), |rows| format!(", from {rows}"));
    println!(
        "{shape} at t = {strength}: {} rows{before}, by {method}",
        array.len()
    );
}
