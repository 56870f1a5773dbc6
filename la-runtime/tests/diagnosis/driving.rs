//! Running an [`Investigation`] to its end.

use la_runtime::Value;
use la_runtime::diagnosis::{Goal, Investigation, Options, Run};

use crate::simulation::Suite;

impl Suite {
    /// Gives the rows to `run`, and then every follow-up that `goal` asks for.
    pub fn investigate(
        &self,
        options: Options,
        goal: Goal,
        mut run: impl FnMut(&[Value]) -> Run,
    ) -> Investigation {
        let rows: Vec<Run> = self.array.rows().map(&mut run).collect();
        let mut investigation = Investigation::new(&self.model, self.strength, &rows, options);
        while let Ok(batch) = investigation.next_batch(goal, usize::MAX) {
            for row in batch {
                assert!(self.model.allows(&row), "{row:?} is excluded");
                investigation.record(&run(&row));
            }
        }
        investigation
    }
}
