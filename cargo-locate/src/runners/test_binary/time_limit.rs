//! How long a follow-up may take, and what it means if it takes longer.

use std::time::Duration;

use crate::store::log::{Kind, RunResult, TIMED_OUT};

/// A guess allows this, plus [`SLOWDOWN`] times the slowest run so far. Both are generous, since a
/// wrong guess costs a result and a right one only saves some waiting.
const BASE: Duration = Duration::from_secs(10);
const SLOWDOWN: u32 = 10;
/// The guess for a row that has never finished. The other rows say little about it, as the slow
/// ones are the likeliest to be cut off. This is when libtest and nextest start to call a test slow.
const FOR_UNKNOWN: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug)]
pub enum TimeLimit {
    /// The user or nextest set it, so a run that takes longer has failed.
    Set(Duration),
    /// It only keeps a hang from stopping us, and a run that takes longer is no evidence.
    Guessed(Duration),
}

impl TimeLimit {
    /// The guess for a test whose slowest run took this long.
    pub fn guess(slowest: Duration) -> Self {
        Self::Guessed(BASE.saturating_add(slowest.saturating_mul(SLOWDOWN)))
    }

    /// Raises a guess, now that a run has taken this long.
    pub fn allow_for(&mut self, took: Duration) {
        if let Self::Guessed(guess) = self {
            *guess = Self::guess(took).duration().max(*guess);
        }
    }

    /// How long a worker may take to start or to end. No run is to blame for that time.
    pub fn for_overhead(self) -> Duration {
        self.duration().max(FOR_UNKNOWN)
    }

    /// The limit for something of which we have seen nothing like.
    pub fn for_unknown(self) -> Self {
        match self {
            Self::Guessed(guess) => Self::Guessed(guess.max(FOR_UNKNOWN)),
            set => set,
        }
    }

    pub fn duration(self) -> Duration {
        let (Self::Set(duration) | Self::Guessed(duration)) = self;
        duration
    }

    /// The result of a run that was stopped at this limit.
    pub fn exceeded(self) -> RunResult {
        let seconds = self.duration().as_secs_f64();
        RunResult {
            kind: match self {
                Self::Set(_) => Kind::Failed(Some(TIMED_OUT.to_owned())),
                Self::Guessed(_) => Kind::Abandoned,
            },
            message: Some(format!(
                "timed out: the test did not finish within {seconds:.1} s"
            )),
        }
    }
}
