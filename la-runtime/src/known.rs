//! Failures that are expected for now, and are watched so that their fix is noticed.

use crate::{Condition, Value};

/// A known failure: the combinations that fail, and why that is accepted.
///
/// It is *strict* unless it is marked [`sometimes`](Self::sometimes): every combination that it
/// matches must fail.
///
/// ```
/// use la_runtime::{Condition, Known, Model, plan};
///
/// let when = Condition::new([(0, vec![1]), (2, vec![0])]);
/// let known = Known::new("parser#12", "p1 = 1, p3 = 0", vec![when]).says("overflow");
/// assert!(known.explains(&[1, 1, 0], "attempt to add with overflow"));
///
/// let model = Model::from_levels(&[3; 5])?.with_known(vec![known.clone()])?;
/// assert_eq!(plan(&model, 2)?.array().rows().filter(|row| known.matches(row)).count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Known {
    reason: String,
    rule: String,
    conditions: Vec<Condition>,
    is_strict: bool,
    message_part: Option<String>,
}

impl Known {
    /// A strict known failure of the rows that meet one of `conditions`. `rule` is their text.
    pub fn new(
        reason: impl Into<String>,
        rule: impl Into<String>,
        conditions: Vec<Condition>,
    ) -> Self {
        Self {
            reason: reason.into(),
            rule: rule.into(),
            conditions,
            is_strict: true,
            message_part: None,
        }
    }

    /// Only some of the combinations that it matches fail.
    #[must_use]
    pub fn sometimes(mut self) -> Self {
        self.is_strict = false;
        self
    }

    /// Only a failure whose message has `text` is this one.
    #[must_use]
    pub fn says(mut self, text: impl Into<String>) -> Self {
        self.message_part = Some(text.into());
        self
    }

    /// Why the failure is accepted, such as a link to its report.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// Its conditions as users write them.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// It matches a row that meets any of these.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// Whether every combination that it matches must fail.
    pub fn is_strict(&self) -> bool {
        self.is_strict
    }

    /// The text that was given to [`Self::says`].
    pub fn message_part(&self) -> Option<&str> {
        self.message_part.as_deref()
    }

    /// Whether `row` is among its combinations.
    pub fn matches(&self, row: &[Value]) -> bool {
        self.conditions.iter().any(|when| when.matches(row))
    }

    /// Whether a failure of `row` with this `message` is the known one.
    pub fn explains(&self, row: &[Value], message: &str) -> bool {
        self.matches(row)
            && self
                .message_part()
                .is_none_or(|part| message.contains(part))
    }
}
