//! A cyclic group that acts on the rows, the columns and the values of an array all at once.

use std::fmt;

/// A set of rows, one bit each.
pub type Rows = u128;

/// A column with a value, numbered `column * level + value`.
pub type Item = usize;

/// Moves each row, and each column, one place round its cycle. A column that comes round to the
/// start of its cycle also moves its values round theirs.
pub struct Symmetry {
    pub rows: usize,
    pub level: usize,
    pub width: usize,
    pub order: usize,
    /// Where each item goes.
    pub images: Vec<Item>,
    column_cycle: usize,
    /// The rows are in cycles of `order`, then perhaps one of `short`, and the rest stay put.
    short: usize,
    moving: Rows,
    long_ends: Rows,
    short_end: Rows,
    fixed: Rows,
}

impl Symmetry {
    /// Some symmetry for an array of `rows` and about `width` columns, though no fewer.
    pub fn random(rows: usize, level: usize, width: usize) -> Option<Self> {
        let value_cycle =
            fastrand::choice([1, level, level, level - 1, fastrand::usize(1..=level)])?;
        let spare = usize::from(fastrand::u8(..4) == 0);
        let cycles = fastrand::choice([1, 2, 3, fastrand::usize(1..=width / 2), width])?;
        let column_cycle = (width - spare).div_ceil(cycles);
        let order = column_cycle * value_cycle;
        let wide = cycles * column_cycle + spare;
        if !(3..=rows).contains(&order)
            || rows > Rows::BITS as usize
            || wide > width + width / 8 + 1
        {
            return None;
        }

        let divisors = |most: usize| (1..=most).filter(|n| order % n == 0).collect::<Vec<_>>();
        let long = rows - rows % order;
        let short = fastrand::choice(divisors((rows - long).max(1)))?.min(rows - long);
        // More fixed rows than values would be nearly alike.
        if rows - long - short > level {
            return None;
        }

        let turn = |value: usize, cycle: usize| {
            if value < level - level % cycle {
                value - value % cycle + (value + 1) % cycle
            } else {
                value
            }
        };
        let spare_cycle = fastrand::choice(divisors(level))?;
        let image = |item: Item| match (item / level, item % level) {
            (column, value) if column == cycles * column_cycle => {
                item - value + turn(value, spare_cycle)
            }
            (column, _) if (column + 1) % column_cycle != 0 => item + level,
            (column, value) => (column + 1 - column_cycle) * level + turn(value, value_cycle),
        };
        let set =
            |rows: &mut dyn Iterator<Item = usize>| rows.fold(0, |set: Rows, row| set | 1 << row);
        let long_ends = set(&mut (order - 1..long).step_by(order));
        let short_end = set(&mut (long..long + short).last().into_iter());
        Some(Self {
            rows,
            level,
            width: wide,
            order,
            images: (0..wide * level).map(image).collect(),
            column_cycle,
            short: short.max(1),
            moving: set(&mut (0..long + short)) & !long_ends & !short_end,
            long_ends,
            short_end,
            fixed: set(&mut (long + short..rows)),
        })
    }

    /// Where `rows` go.
    pub fn turn(&self, rows: Rows) -> Rows {
        (rows & self.moving) << 1
            | (rows & self.long_ends) >> (self.order - 1)
            | (rows & self.short_end) >> (self.short - 1)
            | rows & self.fixed
    }

    /// The number of the cycle that `column` is in.
    pub fn cycle_of(&self, column: usize) -> usize {
        column / self.column_cycle
    }
}

impl fmt::Display for Symmetry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (order, cycle) = (self.order, self.column_cycle);
        write!(
            f,
            "a symmetry of order {order}, with columns in cycles of {cycle}"
        )
    }
}
