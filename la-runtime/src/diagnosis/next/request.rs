//! What is asked of the planner, and what it answers.

use crate::Row;
use crate::diagnosis::Goal;
use crate::diagnosis::certainty::Case;
use crate::diagnosis::options::Source;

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
    /// Whether it wants more than confirming.
    pub(super) fn goes_further(self) -> bool {
        match self.goal {
            Goal::Confirm => false,
            Goal::Prove => !self.case.runs.failed.is_empty(),
            Goal::Explore => true,
        }
    }

    /// Whether confirming takes in the runs for examples. Builds and runs by hand are too dear for
    /// that, and so are those of a caller who counts them, so there the examples come with proving.
    pub(super) fn wants_examples(self) -> bool {
        self.repeats && self.case.options.source == Source::Harness
    }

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
