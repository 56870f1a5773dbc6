//! The array that `cargo locate generate` prints, and how it came about.

use std::collections::HashMap;
use std::fmt;

use anyhow::Result;
use la_runtime::{Array, Condition, Origin, Plan, Value};

/// The planner's array, after any longer search, and in the order of any `--include` table.
///
/// It displays as one line, such as `17 rows, by search; optimal`.
pub struct Generated {
    pub array: Array,
    pub origin: Origin,
    /// No array has fewer rows. None is known with exclusions.
    pub bound: Option<u64>,
    /// Whether it is proved that no array for the request has fewer rows.
    pub is_optimal: bool,
    /// How many of the first rows come from the table, if there is one.
    pub kept: Option<usize>,
    /// How many rows a longer search took off.
    saved: usize,
}

impl From<Plan> for Generated {
    fn from(plan: Plan) -> Self {
        Self {
            origin: plan.origin().clone(),
            bound: plan.bound().map(|bound| bound.rows()),
            is_optimal: plan.is_optimal(),
            array: plan.into_array(),
            kept: None,
            saved: 0,
        }
    }
}

impl Generated {
    /// Takes `array`, the result of a longer search, if it has fewer rows.
    pub fn improve(&mut self, array: Array) {
        if array.len() < self.array.len() {
            self.saved = self.array.len() - array.len();
            self.is_optimal = self.bound == Some(array.len() as u64);
            (self.array, self.origin) = (array, Origin::Search);
        }
    }

    /// Moves the rows that hold the `table`'s to the front, in its order.
    ///
    /// A full row that the table repeats is repeated here too, so that the lines still match up.
    /// Rows with empty cells may share one row.
    pub fn begin_with(&mut self, table: &[Condition]) -> Result<()> {
        let array = &self.array;
        let indices: HashMap<&[Value], usize> = array.rows().zip(0..).collect();
        let index_of_full = |row: &Condition| {
            let values: Vec<Value> = row.terms().iter().map(|term| term.1[0]).collect();
            indices.get(&values[..]).copied()
        };
        // Full rows have no choice, so they claim theirs first.
        let mut order: Vec<Option<usize>> = table.iter().map(index_of_full).collect();
        let mut is_taken: Vec<bool> = vec![false; array.len()];
        order.iter().flatten().for_each(|&row| is_taken[row] = true);
        self.is_optimal |= !is_taken.contains(&false);
        for (index, row) in order.iter_mut().zip(table) {
            if index.is_none() {
                *index = (0..array.len()).find(|&at| !is_taken[at] && row.matches(array.row(at)));
                index.iter().for_each(|&row| is_taken[row] = true);
            }
        }

        let mut order: Vec<usize> = order.into_iter().flatten().collect();
        self.kept = Some(order.len());
        order.extend((0..array.len()).filter(|&row| !is_taken[row]));
        self.array = Array::new(array.levels(), order.iter().map(|&row| array.row(row)))?;
        Ok(())
    }
}

impl fmt::Display for Generated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.array.len();
        write!(f, "{rows} row{}", if rows == 1 { "" } else { "s" })?;
        if let Some(kept) = self.kept {
            write!(f, " ({kept} from the table, {} added)", rows - kept)?;
        }
        match self.saved {
            0 if self.kept.is_some() => {}
            0 => write!(f, ", {}", self.origin)?,
            saved => write!(f, ", down from {} by a longer search", rows + saved)?,
        }
        match self.bound {
            _ if self.is_optimal => f.write_str("; optimal"),
            // The bound knows how many rows the table has, but not how little they may tell apart.
            _ if self.kept.is_some() => Ok(()),
            Some(bound) => write!(
                f,
                "; {} above the lower bound of {bound}",
                rows as u64 - bound
            ),
            None => f.write_str("; no lower bound is known with exclusions"),
        }
    }
}
