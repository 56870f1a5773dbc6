//! The automaton must report the same matches as a naive scan.

use aho_corasick::{AhoCorasickBuilder, MatchKind};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Search {
    Standard,
    Overlapping,
    LeftmostFirst,
    LeftmostLongest,
}

/// How the patterns relate to each other.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Patterns {
    Single,
    Unrelated,
    OneIsPrefix,
    OneIsSuffix,
    Digits,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Haystack {
    Short,
    Long,
}

#[locating_tests::locating_tests]
fn check(
    search: Search,
    patterns: Patterns,
    haystack: Haystack,
    ignore_case: bool,
    dfa: bool,
    prefilter: bool,
    byte_classes: bool,
) {
    let patterns: &[&str] = match patterns {
        Patterns::Single => &["moon"],
        Patterns::Unrelated => &["moon", "river"],
        Patterns::OneIsPrefix => &["moon", "moonlight"],
        Patterns::OneIsSuffix => &["light", "moonlight"],
        Patterns::Digits => &["19", "1969", "69"],
    };
    let text = "moonlight on the River, 1969; MOON and light. ".repeat(match haystack {
        Haystack::Short => 1,
        Haystack::Long => 3,
    });

    let automaton = AhoCorasickBuilder::new()
        .match_kind(match search {
            Search::Standard | Search::Overlapping => MatchKind::Standard,
            Search::LeftmostFirst => MatchKind::LeftmostFirst,
            Search::LeftmostLongest => MatchKind::LeftmostLongest,
        })
        .ascii_case_insensitive(ignore_case)
        .dfa(dfa)
        .prefilter(prefilter)
        .byte_classes(byte_classes)
        .build(patterns);
    let matches: Vec<_> = match search {
        Search::Overlapping => automaton.find_overlapping_iter(&text).collect(),
        _ => automaton.find_iter(&text).collect(),
    };
    let mut found: Vec<_> = matches
        .iter()
        .map(|m| (m.start(), m.end(), m.pattern()))
        .collect();

    // All occurrences as (start, end, pattern), ordered by the preference of the search.
    let folded = if ignore_case {
        text.to_ascii_lowercase()
    } else {
        text.clone()
    };
    let mut expected = Vec::new();
    for start in 0..folded.len() {
        for (id, pattern) in patterns.iter().enumerate() {
            if folded[start..].starts_with(pattern) {
                expected.push((start, start + pattern.len(), id));
            }
        }
    }
    match search {
        Search::Standard | Search::Overlapping => {
            expected.sort_by_key(|&(start, end, _)| (end, start))
        }
        Search::LeftmostFirst => expected.sort_by_key(|&(start, _, id)| (start, id)),
        Search::LeftmostLongest => {
            expected.sort_by_key(|&(start, end, _)| (start, std::cmp::Reverse(end)))
        }
    }
    if search != Search::Overlapping {
        let mut resume = 0;
        expected.retain(|&(start, end, _)| {
            let keep = start >= resume;
            if keep {
                resume = end;
            }
            keep
        });
    }
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}
