//! What outcomes depend on beside a run's values. Outcomes mix only where these agree.

/// Named values, in the order in which a difference is best told: one may change those after it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facts(Vec<(String, String)>);

impl Facts {
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<String>) -> Self {
        self.0.push((name.to_owned(), value.into()));
        self
    }

    #[must_use]
    pub fn with_all<'a>(self, facts: impl Iterator<Item = (&'a String, &'a String)>) -> Self {
        facts.fold(self, |all, (name, value)| all.with(name, value))
    }

    /// The name of the first fact that both know, and on which they differ.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let differs = |name: &&String| {
            let mut pairs = self.values(name).zip(other.values(name));
            pairs.any(|(ours, theirs)| ours != theirs)
        };
        self.0.iter().map(|(name, _)| name).find(differs).cloned()
    }

    /// One thing may be known in several ways.
    fn values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a String> {
        let named = self.0.iter().filter(move |(known, _)| known == name);
        named.map(|(_, value)| value)
    }
}
