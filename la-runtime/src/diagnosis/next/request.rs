//! What is asked of the planner, and what it answers.

use crate::Row;
use crate::diagnosis::Goal;
use crate::diagnosis::certainty::Case;

/// What is wanted of one batch.
#[derive(Clone, Copy)]
pub(in crate::diagnosis) struct Request<'a> {
    pub case: Case<'a>,
    pub goal: Goal,
    pub size: usize,
    /// Whether a combination may run again merely to see if its outcome changes.
    pub repeats: bool,
}

impl Request<'_> {
    /// How many runs of this batch go to something that gets one follow-up in every `period`.
    pub(super) fn turns(self, period: usize) -> usize {
        let done = self.case.runs.follow_up_count();
        (done + self.size) / period - done / period
    }
}

/// One batch, and the lowest goal for which it is all needed.
pub(in crate::diagnosis) struct Plan {
    pub rows: Vec<Row>,
    pub goal: Goal,
}
