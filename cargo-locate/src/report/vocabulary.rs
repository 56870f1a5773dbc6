//! The words that depend on what a suite's parameters are.

use super::{Subject, SuiteReport};

#[derive(Debug)]
pub struct Vocabulary {
    /// The suite's `kind` in JSON.
    pub kind: &'static str,
    /// What fails, unless the suite's name says it.
    pub what_fails: Option<&'static str>,
    pub parameters: &'static str,
    pub value: &'static str,
    /// Where its rules are written.
    pub rules_home: &'static str,
    /// What turns a guess into an answer, for a suite that has no command to do so.
    pub how_to_settle: Option<&'static str>,
}

const TEST: Vocabulary = Vocabulary {
    kind: "test",
    what_fails: None,
    parameters: "parameters",
    value: "value",
    rules_home: "the attribute",
    how_to_settle: None,
};

const TABLE: Vocabulary = Vocabulary {
    kind: "table",
    what_fails: Some("the test"),
    rules_home: "the table's model file",
    how_to_settle: Some("run the rows that are listed below, and add their outcomes to the table"),
    ..TEST
};

const COMMAND: Vocabulary = Vocabulary {
    kind: "command",
    what_fails: Some("the command"),
    rules_home: "the model file",
    how_to_settle: Some("resume the run, and allow it more runs or more time"),
    ..TEST
};

const FEATURES: Vocabulary = Vocabulary {
    kind: "features",
    what_fails: None,
    parameters: "features",
    value: "feature",
    rules_home: "`Cargo.toml`",
    how_to_settle: Some("build again, and allow it more runs or more time"),
};

impl SuiteReport {
    pub(super) fn vocabulary(&self) -> &'static Vocabulary {
        match self.subject {
            Subject::Test => &TEST,
            Subject::Table => &TABLE,
            Subject::Command => &COMMAND,
            Subject::Features => &FEATURES,
        }
    }
}
