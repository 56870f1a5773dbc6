//! The runs that a model's known failures account for.

use la_runtime::{Known, Value};

use super::{Kind, RunLog, RunResult, is_fatal};

impl RunLog {
    /// `result`, as a known failure if some rule says that these `values` fail in that way.
    pub fn classify(&self, values: &[Value], result: RunResult) -> RunResult {
        let message = result.message.as_deref().unwrap_or_default();
        let explains = |known: &Known| match result.kind {
            _ if result.kind.symptom().is_some_and(is_fatal) => false,
            Kind::Failed(_) | Kind::Rejected(_) => known.explains(values, message),
            Kind::Flaky(_) => !known.is_strict() && known.explains(values, message),
            _ => false,
        };
        let all = self.known();
        let rules: Vec<usize> = (0..all.len()).filter(|&it| explains(&all[it])).collect();
        if rules.is_empty() {
            return result;
        }
        RunResult {
            kind: Kind::Known(rules),
            ..result
        }
    }

    pub fn known(&self) -> &[Known] {
        self.model.known()
    }

    /// Whether a failure can be told from a known one only by its message.
    pub(super) fn depends_on_messages(&self) -> bool {
        self.known().iter().any(|it| it.message_part().is_some())
    }
}

#[cfg(test)]
mod tests {
    use la_runtime::{Condition, Model};

    use super::super::TIMED_OUT;
    use super::*;

    #[test]
    fn a_crash_or_a_hang_inside_a_rule_is_a_new_failure() {
        let rule = Known::new("why", "p1 = 1", vec![Condition::new([(0, vec![1])])]);
        let model = Model::from_levels(&[2, 2]).unwrap();
        let log = RunLog::new(model.with_known(vec![rule]).unwrap(), 1, []);
        for (symptom, is_known) in [
            ("at src/a.rs:1:1", true),
            ("exit code 1", true),
            ("by ending its process (signal: 11)", false),
            (TIMED_OUT, false),
        ] {
            let result = log.classify(&[1, 0], Kind::Failed(Some(symptom.to_owned())).into());
            assert_eq!(result.kind.is_known_as(0), is_known, "{symptom}");
        }
    }
}
