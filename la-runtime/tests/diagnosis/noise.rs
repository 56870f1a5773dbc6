//! Tests that fail by chance, and whether exploring tells cause from chance. The benchmark shares this file.

use fastrand::Rng;
use la_runtime::diagnosis::{Certainty, Diagnosis, Goal, Investigation, Options, Outcome, Run};
use la_runtime::{Condition, Value};

use crate::simulation::Suite;

/// Six parameters with 324 combinations.
pub const LEVELS: [usize; 6] = [2, 2, 3, 3, 3, 3];

/// How often a test fails, in per cent.
#[derive(Clone, Copy, Debug)]
pub struct Noise {
    /// In the runs that hold a planted pair.
    pub pair: u8,
    /// In any run.
    pub strays: u8,
}

/// What came of one [`Noise::trial`].
pub struct NoisyTrial {
    pub is_right: bool,
    /// The follow-ups after which the answer was right and stayed so.
    pub right_after: usize,
}

impl Noise {
    /// Plants a random pair, and explores until there is nothing to run or `most` have run.
    pub fn trial(self, suite: &Suite, seed: u64, most: usize) -> NoisyTrial {
        let mut rng = Rng::with_seed(seed);
        let pair = Condition::from(&suite.fault(&mut rng, 2));
        let mut run = |row: &[Value]| {
            let fails = pair.matches(row) && rng.u8(..100) < self.pair;
            let is_stray = rng.u8(..100) < self.strays;
            let outcome = [Outcome::Passed, Outcome::Failed][usize::from(fails || is_stray)];
            Run::new(row, outcome)
        };
        let rows: Vec<Run> = suite.array.rows().map(&mut run).collect();
        let mut investigation = Investigation::new(&suite.model, 2, &rows, Options::default());
        let (mut right_after, mut next_look) = (None, 50);
        while investigation.follow_up_count() < most
            && let Ok(batch) = investigation.next_batch(Goal::Explore, 50)
        {
            batch.iter().for_each(|row| investigation.record(&run(row)));
            let done = investigation.follow_up_count();
            if done >= next_look {
                let is_right = self.is_right(&pair, &investigation.diagnosis());
                right_after = right_after.or(Some(done)).filter(|_| is_right);
                next_look = done + done / 4;
            }
        }
        NoisyTrial {
            is_right: self.is_right(&pair, &investigation.diagnosis()),
            right_after: right_after.unwrap_or(investigation.follow_up_count()),
        }
    }

    /// Whether the pair, if there is one, is the only cause beyond suspicion, and is of the right kind.
    fn is_right(self, pair: &Condition, diagnosis: &Diagnosis) -> bool {
        let causes = diagnosis.causes.iter();
        let named: Vec<_> = causes
            .filter(|cause| cause.certainty != Certainty::Suspected)
            .collect();
        match named[..] {
            [] => self.pair == 0,
            [only] => {
                let is_intermittent = only.certainty == Certainty::Intermittent;
                self.pair > 0 && only.when == *pair && is_intermittent == (self.pair < 100)
            }
            _ => false,
        }
    }
}
