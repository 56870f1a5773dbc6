//! Why a run is stale.

use std::fmt::{self, Display};
use std::path::PathBuf;

/// Something that has happened since a run, so that its outcomes may no longer hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    /// This file was edited or deleted. The path starts at the workspace, if the file is in it.
    File(PathBuf),
    /// Something in one of the folders that are watched as a whole.
    Sources,
    Rebuilt,
    BinaryDeleted,
    DependencyRebuilt,
    /// A file is gone from a folder that a build script watches.
    WatchedByScript,
    /// This test has a new outcome in the same binary.
    Outcome(String),
}

/// A clause that can follow "since this run".
impl Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => write!(f, "`{}` has changed", path.display()),
            Self::Sources => f.write_str("sources have changed"),
            Self::Rebuilt => f.write_str("the tests have been built again"),
            Self::BinaryDeleted => f.write_str("the test binary has been deleted"),
            Self::DependencyRebuilt => f.write_str("code that the tests use has been built again"),
            Self::WatchedByScript => f.write_str("a file that a build script watches has changed"),
            Self::Outcome(test) => write!(
                f,
                "`{test}` has a new outcome although its code is the same, so something around \
                 the tests has changed"
            ),
        }
    }
}
