//! What a suite tests, and where it is written.

/// What the parameters are, which decides the words of a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Subject {
    /// The parameters of a `#[locating_tests]` function.
    Test,
    /// The columns of a table of runs.
    Table,
    /// Cargo features, each with the values `false` and `true`.
    Features,
    /// The parameters of a model file, with which a program is started.
    Command,
}

/// The name of the suite of [`Subject::Features`] whose parameters are packages in one build.
pub const TOGETHER: &str = "packages together";

/// Where a suite is written.
#[derive(Clone, Debug)]
pub struct Location {
    /// Relative to the workspace, with `/`.
    pub file: String,
    pub line: usize,
}
