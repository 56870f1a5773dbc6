//! `*` in a table, which generators write where any value will do.

use std::collections::HashSet;

use anyhow::{Result, bail};
use la_runtime::{Array, Interaction, Model, Row, Solver, Value};

pub(super) const MARK: &str = "*";

/// The most rows that the marks of one table may add, which is far more than anyone has run.
const MAX_ADDED: usize = 100_000;

/// A line's value for each parameter, or `None` for any.
pub(super) type Cells = Vec<Option<Value>>;

/// The values that `cells` gives.
pub(super) fn given(cells: &Cells) -> Interaction {
    let cells = cells.iter().enumerate();
    Interaction::new(cells.filter_map(|(column, cell)| Some((column, (*cell)?))))
}

/// A row for each of `lines`. A mark becomes the first value that the model allows.
pub(super) fn filled(model: &Model, lines: &[Cells]) -> Result<Array> {
    let solver = Solver::new(model);
    let row = |cells: &Cells| {
        let first: Row = cells.iter().map(|cell| cell.unwrap_or(0)).collect();
        let allowed = cells
            .contains(&None)
            .then(|| solver.row(&given(cells), &[], &first));
        allowed.flatten().unwrap_or(first)
    };
    Ok(Array::new(model.levels(), lines.iter().map(row))?)
}

/// Each row that `lines` stand for, with the place of its line. A line with marks gives way to one
/// that spells a row out, unless it would then stand for nothing.
pub(super) fn expanded(model: &Model, lines: &[Cells]) -> Result<Vec<(usize, Row)>> {
    let spelt = lines
        .iter()
        .filter_map(|cells| cells.iter().copied().collect::<Option<Row>>());
    let spelt: HashSet<Row> = spelt.collect();
    let mut all: Vec<(usize, Row)> = Vec::new();
    for (place, cells) in lines.iter().enumerate() {
        let mut rows: Vec<Vec<Value>> = vec![cells.iter().map(|it| it.unwrap_or(0)).collect()];
        for column in (0..cells.len()).filter(|&column| cells[column].is_none()) {
            let (level, count) = (model.levels()[column], rows.len());
            if all.len() + count * level > place + MAX_ADDED {
                bail!(
                    "the cells with `*` stand for more than {MAX_ADDED} runs; write the values that ran"
                );
            }
            rows = rows.into_iter().cycle().take(count * level).collect();
            for (at, row) in rows.iter_mut().enumerate() {
                row[column] = (at / count) as Value;
            }
        }
        let mut rows: Vec<Row> = rows.into_iter().map(Row::from).collect();
        let preferences: [&dyn Fn(&Row) -> bool; 2] =
            [&|row| model.allows(row), &|row| !spelt.contains(row)];
        for is_preferred in preferences {
            if rows.len() > 1 && rows.iter().any(is_preferred) {
                rows.retain(is_preferred);
            }
        }
        all.extend(rows.into_iter().map(|row| (place, row)));
    }
    Ok(all)
}
