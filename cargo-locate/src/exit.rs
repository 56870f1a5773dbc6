//! The exit codes, which are part of the public contract.

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// All is well.
    Success = 0,
    /// A test, build or command failed, or `verify` or `optimize --check` found a problem.
    Failed = 1,
    /// Bad usage or input, or a build error.
    BadInput = 2,
    /// Nothing failed, but outcomes are missing, damaged, flaky or stale.
    Incomplete = 3,
}

impl Exit {
    /// The code for a command in which both happened.
    pub fn worst(self, other: Self) -> Self {
        [Self::BadInput, Self::Failed, Self::Incomplete]
            .into_iter()
            .find(|&exit| exit == self || exit == other)
            .unwrap_or(Self::Success)
    }
}
