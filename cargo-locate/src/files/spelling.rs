//! When two spellings are the same word, and which word a misspelt one was meant to be.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

/// `text` in a form for loose comparison: lower case, single spaces, and plain quotes and dashes.
pub fn fold(text: &str) -> String {
    let plain = anstream::adapter::strip_str(text).to_string();
    let straight = plain.nfkc().filter_map(|c| match c {
        '‘' | '’' => Some('\''),
        '“' | '”' => Some('"'),
        '‐' | '–' | '—' | '−' => Some('-'),
        '\u{200b}' | '\u{200e}' | '\u{200f}' => None,
        _ => Some(c),
    });
    let lower: String = straight.flat_map(char::to_lowercase).collect();
    lower.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Like [`fold`], for the name of a column, in which `Double quote` is `double_quote`.
pub fn fold_name(name: &str) -> String {
    fold(name).replace([' ', '_', '-'], "")
}

/// Finds words by their exact spelling, or else by a looser one that only one of them has.
pub struct WordIndex {
    /// A map for each way to compare, strictest first. `None` marks a key that several words have.
    indices: Vec<(Key, HashMap<String, Option<usize>>)>,
}

type Key = fn(&str) -> String;

impl WordIndex {
    /// For the names of columns.
    pub fn of_names<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Self {
        Self::new(names, &[str::to_owned, trim, fold, fold_name])
    }

    /// For values, which a spreadsheet may have rewritten as numbers.
    pub fn of_values<'a>(labels: impl Iterator<Item = &'a str> + Clone) -> Self {
        Self::new(labels, &[str::to_owned, trim, fold, fold_number])
    }

    fn new<'a>(words: impl Iterator<Item = &'a str> + Clone, keys: &[Key]) -> Self {
        let index = |&key: &Key| {
            let mut places: HashMap<String, Option<usize>> = HashMap::new();
            for (place, word) in words.clone().enumerate() {
                let entry = places.entry(key(word));
                entry.and_modify(|one| *one = None).or_insert(Some(place));
            }
            (key, places)
        };
        Self {
            indices: keys.iter().map(index).collect(),
        }
    }

    /// The place of the word that `text` stands for.
    pub fn find(&self, text: &str) -> Option<usize> {
        let mut indices = self.indices.iter();
        *indices.find_map(|(key, places)| places.get(&key(text)))?
    }
}

fn trim(text: &str) -> String {
    text.trim().to_owned()
}

/// `1.50`, `1,5` and `1.5E+00` are one number. `1,500` could be either of two, so it is neither.
fn fold_number(text: &str) -> String {
    let folded = fold(text);
    let is_grouped = |(_, decimals): (&str, &str)| decimals.len() == 3;
    match folded.replace(',', ".").parse::<f64>() {
        Ok(number) if number.abs() < 1e15 && !folded.split_once(',').is_some_and(is_grouped) => {
            number.to_string()
        }
        _ => folded,
    }
}

/// The digits of a whole number that is written in groups, as `2,000`, `2.000` and `2 000` may be.
pub fn ungrouped(text: &str) -> Option<String> {
    let folded = fold(text);
    let groups: Vec<&str> = folded.split([',', '.', ' ', '\'']).collect();
    let first = groups[0].trim_start_matches('-');
    let is_grouped = groups.len() > 1
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    Some(groups.concat()).filter(|digits| is_grouped && digits.parse::<i64>().is_ok())
}

/// The end of a message about an `unknown` word: the nearest of `known`, or else a list of them.
pub fn advice<'a>(unknown: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    match nearest(unknown, known.clone()) {
        Some(word) => format!("did you mean {}?", quote(word)),
        None => format!("use one of {}", list(known)),
    }
}

/// The word of `known` that `unknown` could be a misspelling of. Like rustc, it allows one edit for
/// every three letters.
pub fn nearest<'a>(unknown: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let start = |word: &str| fold(word).chars().take(100).collect::<String>();
    let unknown = start(unknown);
    let distance = |word: &'a str| (strsim::osa_distance(&unknown, &start(word)), word);
    let (distance, word) = known.map(distance).min_by_key(|pair| pair.0)?;
    (distance <= unknown.chars().count() / 3).then_some(word)
}

/// The first few of `words`, quoted, for a message.
pub fn list<'a>(mut words: impl Iterator<Item = &'a str>) -> String {
    let shown: Vec<String> = words.by_ref().take(12).map(quote).collect();
    match words.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A user's text in a message: on one line, and of a length that can be read.
pub fn quote(text: &str) -> String {
    let mut characters = text.chars();
    let mut shown = String::new();
    for c in characters.by_ref().take(60) {
        if c.is_control() {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    let cut = if characters.next().is_some() {
        "…"
    } else {
        ""
    };
    format!("`{shown}{cut}`")
}
