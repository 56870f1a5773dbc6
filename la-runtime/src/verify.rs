//! Checks that an array is (1̄,t)-locating for a model, with or without exclusions.
//!
//! Each row has a random key, and an interaction's sum is that of the rows that hold it. Equal sums
//! only suggest that two interactions are in the same rows. The rows themselves are then compared,
//! so the answer is exact.
//!
//! This runs unoptimised inside the attribute, which is why its inner loops are `while` loops.

use std::fmt;

use crate::known_rows::without_known_rows;
use crate::required::{self, Requirements, Size};
use crate::rng::Rng;
use crate::shape::{self, Shape};
use crate::text::joined;
use crate::{Array, Interaction, Model, Solver, Value};

/// The most interactions that [`verify`] takes on. At 12 bytes each, that is 1.2 GB.
const MAX_INTERACTIONS: u64 = 100_000_000;

/// Why an array is not accepted as locating. Rows and exclusions count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Defect {
    /// The array's columns do not have the model's numbers of values.
    WrongLevels,
    /// An exclusion forbids a row.
    Excluded {
        /// The row's index.
        row: usize,
        /// The exclusion's index.
        exclusion: usize,
    },
    /// This interaction is possible, but in no row.
    Missing(Interaction),
    /// These interactions are in the same rows, although an allowed row could tell them apart.
    Collision(Interaction, Interaction),
    /// The array is locating, but an include or a cover asks for this interaction, which is in no row.
    Required(Interaction),
    /// The model has too many interactions of this strength to check.
    TooLarge,
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = |interaction: &Interaction| {
            let cells = interaction.cells();
            joined(cells.len(), ", ", &|at| {
                format!("p{} = {}", cells[at].0 + 1, cells[at].1)
            })
        };
        match self {
            Self::WrongLevels => f.write_str("the array's columns are not the model's parameters"),
            Self::Excluded { row, exclusion } => {
                write!(f, "row {} matches exclusion {}", row + 1, exclusion + 1)
            }
            Self::Missing(missing) | Self::Required(missing) => {
                write!(f, "({}) is in no row", words(missing))
            }
            Self::Collision(one, other) => {
                let (one, other) = (words(one), words(other));
                write!(f, "({one}) and ({other}) are in the same rows")
            }
            Self::TooLarge => write!(
                f,
                "there are more than {MAX_INTERACTIONS} interactions to check; \
                 use a lower strength or fewer parameters"
            ),
        }
    }
}

impl std::error::Error for Defect {}

/// Checks exactly that `array` is a (1̄,`strength`)-locating array for `model`.
///
/// Every row must be allowed, every possible interaction must be in some row, and two interactions
/// may be in the same rows only if no allowed row could tell them apart. With `strength` or fewer
/// parameters of two or more values, that asks for every allowed combination. The array must also
/// hold all that the model's includes and covers ask for.
///
/// ```
/// use la_runtime::{Array, Defect, Model, verify};
///
/// let model = Model::from_levels(&[2, 2])?;
/// let array = Array::new(model.levels(), [[0, 0], [0, 1], [1, 0]])?;
/// assert_eq!(verify(&model, 1, &array), Ok(()));
/// assert!(matches!(verify(&model, 2, &array), Err(Defect::Missing(_))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The first defect of the first kind, in the order of [`Defect`]'s variants; or
/// [`Defect::TooLarge`], at once, past 100 million interactions.
pub fn verify(model: &Model, strength: usize, array: &Array) -> Result<(), Defect> {
    let levels = model.levels();
    if array.levels() != levels {
        return Err(Defect::WrongLevels);
    }
    for (exclusion, rule) in model.exclusions().iter().enumerate() {
        if let Some(row) = array.rows().position(|values| rule.matches(values)) {
            return Err(Defect::Excluded { row, exclusion });
        }
    }
    if !model.known().is_empty() {
        // A row that is sure to fail says nothing about its other values.
        let (outside, array) = without_known_rows(model, array);
        return verify(&outside, strength, &array);
    }
    // A parameter with one value is in every row, and so changes no row set.
    let columns = shape::varying_columns(levels);
    let solver = Solver::new(model);
    if strength >= columns.len() {
        return verify_exhaustive(array, &solver, &columns);
    }
    let count = Shape::of(levels).interactions(strength);
    if count.max(Size::of(model, strength).interactions) > MAX_INTERACTIONS.into() {
        return Err(Defect::TooLarge);
    }
    if strength > 0 {
        let mut walk = Walk::new(model, array, &solver, columns, strength, count as usize);
        walk.extend(0, &vec![0; array.len()], 1)?;
        walk.collision.map_or(Ok(()), Err)?;
    } else if array.is_empty() && solver.admits(&[]) {
        return Err(Defect::Missing(Interaction::default()));
    }
    match Requirements::of(model, strength).first_unmet(array, &solver) {
        Some(unmet) => Err(Defect::Required(unmet)),
        None => Ok(()),
    }
}

/// Checks that `array` has every allowed row. It lists no more of those than the array has, so it
/// is quick however many combinations the `columns` have.
fn verify_exhaustive(array: &Array, solver: &Solver, columns: &[usize]) -> Result<(), Defect> {
    let present = required::sorted(array.to_rows());
    for row in solver.rows(array.len() + 1) {
        if present.binary_search(&row).is_err() {
            let mut cells: Vec<(usize, Value)> = Vec::new();
            for &column in columns {
                cells.push((column, row[column]));
            }
            return Err(Defect::Missing(Interaction::new(cells)));
        }
    }
    Ok(())
}

/// A walk over every choice of `strength` columns, which numbers the interactions as it meets them.
struct Walk<'a> {
    levels: &'a [usize],
    columns: Vec<usize>,
    strength: usize,
    solver: &'a Solver,
    /// The array, column by column.
    values: Vec<Vec<Value>>,
    /// Never zero, and too small for a sum to overflow, so that only an empty row set sums to zero.
    keys: Vec<u64>,
    /// The columns chosen so far.
    chosen: Vec<usize>,
    /// Each choice of columns that was met, end to end, and the number of its first interaction.
    choices: Vec<u32>,
    firsts: Vec<u32>,
    next_number: usize,
    /// An open hash table. A used slot has 32 bits of a sum's hash, then the interaction's number + 1.
    slots: Vec<u64>,
    collision: Option<Defect>,
}

impl<'a> Walk<'a> {
    fn new(
        model: &'a Model,
        array: &Array,
        solver: &'a Solver,
        columns: Vec<usize>,
        strength: usize,
        count: usize,
    ) -> Self {
        let mut rng = Rng::new(0);
        let headroom = usize::BITS - array.len().leading_zeros();
        let (mut values, mut keys) = (vec![Vec::new(); model.levels().len()], Vec::new());
        for row in array.rows() {
            keys.push(rng.next() >> headroom | 1);
            for &column in &columns {
                values[column].push(row[column]);
            }
        }
        Self {
            levels: model.levels(),
            columns,
            strength,
            solver,
            values,
            keys,
            chosen: Vec::new(),
            choices: Vec::new(),
            firsts: Vec::new(),
            next_number: 0,
            slots: vec![0; count + count / 2 + 1],
            collision: None,
        }
    }

    /// Adds columns from `columns[from..]` to those chosen. These have `span` combinations, and
    /// `codes` says which of them each row holds.
    fn extend(&mut self, from: usize, codes: &[usize], span: usize) -> Result<(), Defect> {
        let needed = self.strength - self.chosen.len();
        let rows = codes.len();
        let mut longer: Vec<usize> = vec![0; if needed > 1 { rows } else { 0 }];
        for place in from..=self.columns.len() - needed {
            let column = self.columns[place];
            let (level, values) = (self.levels[column], &self.values[column][..]);
            self.chosen.push(column);
            let mut row = 0;
            if needed > 1 {
                let longer = &mut longer[..];
                while row < rows {
                    longer[row] = codes[row] * level + values[row] as usize;
                    row += 1;
                }
                self.extend(place + 1, longer, span * level)?;
            } else {
                let (sums, keys) = (&mut vec![0; span * level][..], &self.keys[..]);
                while row < rows {
                    sums[codes[row] * level + values[row] as usize] += keys[row];
                    row += 1;
                }
                self.check(sums)?;
            }
            self.chosen.pop();
        }
        Ok(())
    }

    /// Checks the interactions on the chosen columns, given the sum of each.
    fn check(&mut self, sums: &[u64]) -> Result<(), Defect> {
        let first = self.next_number;
        self.next_number += sums.len();
        self.firsts.push(first as u32);
        for &column in &self.chosen {
            self.choices.push(column as u32);
        }
        let mut code = 0;
        while code < sums.len() {
            if sums[code] == 0 {
                let cells = self.cells(first + code);
                if self.solver.admits(&cells) {
                    return Err(Defect::Missing(Interaction::new(cells)));
                }
            } else if self.collision.is_none() {
                self.insert(first + code, sums[code]);
            }
            code += 1;
        }
        Ok(())
    }

    /// Enters an interaction in the table, unless an earlier one is in the same rows.
    fn insert(&mut self, number: usize, sum: u64) {
        let hash = sum.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let (size, tag) = (self.slots.len(), hash << 32);
        let mut slot = (((hash >> 32) * size as u64) >> 32) as usize;
        loop {
            let entry = self.slots[slot];
            if entry == 0 {
                self.slots[slot] = tag | (number as u64 + 1);
                return;
            }
            if (entry ^ tag) >> 32 == 0 && self.share_rows(entry as u32 as usize - 1, number) {
                return;
            }
            slot = if slot + 1 == size { 0 } else { slot + 1 };
        }
    }

    /// Whether two interactions are in the same rows, which is noted as a collision if it need not be.
    fn share_rows(&mut self, earlier: usize, later: usize) -> bool {
        let (one, other) = (self.cells(earlier), self.cells(later));
        // Every row is allowed, so inseparable interactions need no look at the rows.
        if self.solver.forces(&one, &other) && self.solver.forces(&other, &one) {
            return true;
        }
        let holds = |cells: &[(usize, Value)], row: usize| {
            cells.iter().all(|&(c, value)| self.values[c][row] == value)
        };
        let same = (0..self.keys.len()).all(|row| holds(&one, row) == holds(&other, row));
        if same {
            let (one, other) = (Interaction::new(one), Interaction::new(other));
            self.collision = Some(Defect::Collision(one, other));
        }
        same
    }

    /// The cells of the interaction with this number.
    fn cells(&self, number: usize) -> Vec<(usize, Value)> {
        let choice = self.firsts.partition_point(|&n| n as usize <= number) - 1;
        let mut code = number - self.firsts[choice] as usize;
        let mut cells: Vec<(usize, Value)> = vec![(0, 0); self.strength];
        for place in (0..self.strength).rev() {
            let column = self.choices[choice * self.strength + place] as usize;
            cells[place] = (column, (code % self.levels[column]) as Value);
            code /= self.levels[column];
        }
        cells
    }
}
