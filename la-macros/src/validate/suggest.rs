//! What to suggest for a name that is not known.

/// How many names an error lists: as many as fit in about two lines.
const MAX_SHOWN: usize = 12;

/// The nearest of the `known` names if one is near, and then a list of them.
pub(super) fn advice(written: &str, known: &[String], title: &str) -> String {
    let remoteness = |name: &String| {
        let is_same_item = name.rsplit(':').next() == written.rsplit(':').next();
        if is_same_item || name.trim_matches('"') == written.trim_matches('"') {
            0
        } else {
            distance(written, name)
        }
    };
    let (mut guess, mut too_far) = (String::new(), written.chars().count().div_ceil(2) + 1);
    for name in known {
        if remoteness(name) < too_far {
            (guess, too_far) = (format!("; did you mean `{name}`?"), remoteness(name));
        }
    }
    format!("{guess}\n{}", listing(known, title))
}

/// A sentence that lists the first of the `known` names.
pub(super) fn listing(known: &[String], title: &str) -> String {
    let mut shown: Vec<String> = known
        .iter()
        .take(MAX_SHOWN)
        .map(|name| format!("`{name}`"))
        .collect();
    if known.len() > MAX_SHOWN {
        shown.push(format!("and {} more", known.len() - MAX_SHOWN));
    }
    format!("{title} are {}", shown.join(", "))
}

/// The Levenshtein distance between the starts of two texts, whatever their letter case.
fn distance(first: &str, second: &str) -> usize {
    let start = |text: &str| -> Vec<char> { text.to_lowercase().chars().take(64).collect() };
    let (first, second) = (start(first), start(second));
    let mut costs: Vec<usize> = (0..=second.len()).collect();
    for ours in first {
        let mut diagonal = costs[0];
        costs[0] += 1;
        for (index, &theirs) in second.iter().enumerate() {
            let replaced = diagonal + usize::from(ours != theirs);
            diagonal = costs[index + 1];
            costs[index + 1] = replaced.min(diagonal + 1).min(costs[index] + 1);
        }
    }
    costs[second.len()]
}
