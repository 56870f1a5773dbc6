//! Which values a pattern in `exclude` or `include` matches.
//!
//! A pattern is a label in which `_` stands for any value, `..` for any further fields, and `|`
//! between alternatives. The enum's path before a variant may be given or left out.

use crate::parse::PlainToken;

/// The indices of the `labels` that `pattern` matches. `enums` are the names that may qualify a
/// variant.
pub(super) fn matching(
    pattern: &[PlainToken],
    labels: &[Vec<PlainToken>],
    enums: &[String],
) -> Vec<usize> {
    let matcher = Matcher { enums };
    let indices = |test: &dyn Fn(&[PlainToken]) -> bool| -> Vec<usize> {
        (0..labels.len())
            .filter(|&index| test(&labels[index]))
            .collect()
    };
    // A listed expression may itself hold `_`, `..` or `|`, and then it means only itself.
    let mut exact = indices(&|label| label == pattern);
    if exact.is_empty()
        && let [PlainToken::Group('(', inner)] = pattern
    {
        exact = indices(&|label| label == inner);
    }
    if exact.is_empty() {
        indices(&|label| matcher.value(pattern, label))
    } else {
        exact
    }
}

/// `label` without the enum's path, so that `Os::Linux` and `Linux` compare equal.
pub(super) fn unqualified<'a>(label: &'a [PlainToken], enums: &[String]) -> &'a [PlainToken] {
    Matcher { enums }.unqualified(label)
}

struct Matcher<'a> {
    enums: &'a [String],
}

impl Matcher<'_> {
    fn value(&self, pattern: &[PlainToken], label: &[PlainToken]) -> bool {
        if pattern == label {
            return true;
        }
        if pattern.iter().any(|token| token.is("|")) {
            return pattern
                .split(|token| token.is("|"))
                .any(|choice| self.value(choice, label));
        }
        let label = self.unqualified(label);
        match self.unqualified(pattern) {
            [only] if only.is("_") => true,
            pattern => {
                pattern.len() == label.len()
                    && pattern
                        .iter()
                        .zip(label)
                        .all(|(ours, its)| self.token(ours, its))
            }
        }
    }

    fn token(&self, pattern: &PlainToken, label: &PlainToken) -> bool {
        let (PlainToken::Group(open, patterns), PlainToken::Group(its_open, contents)) =
            (pattern, label)
        else {
            return pattern == label;
        };
        if matches!(&patterns[..], [only] if only.is("_")) || is_rest(patterns) {
            return true;
        }
        let (patterns, fields) = (split_fields(patterns), split_fields(contents));
        if open != its_open {
            return false;
        }
        let all_match = |patterns: &[&[PlainToken]], fields: &[&[PlainToken]]| {
            patterns.len() == fields.len()
                && patterns
                    .iter()
                    .zip(fields)
                    .all(|(ours, its)| self.value(ours, its))
        };
        let rest = patterns.iter().position(|pattern| is_rest(pattern));
        if *open == '{' {
            let is_met = |pattern: &&[PlainToken]| {
                is_rest(pattern) || fields.iter().any(|field| self.named_field(pattern, field))
            };
            return (rest.is_some() || patterns.len() == fields.len())
                && patterns.iter().all(is_met);
        }
        let Some(rest) = rest else {
            return all_match(&patterns, &fields);
        };
        let (before, after) = (&patterns[..rest], &patterns[rest + 1..]);
        fields.len() >= before.len() + after.len()
            && all_match(before, &fields[..rest])
            && all_match(after, &fields[fields.len() - after.len()..])
    }

    fn named_field(&self, pattern: &[PlainToken], field: &[PlainToken]) -> bool {
        match (pattern, field) {
            ([name, colon, pattern @ ..], [its_name, its_colon, value @ ..]) if colon.is(":") => {
                (name, colon) == (its_name, its_colon) && self.value(pattern, value)
            }
            _ => pattern == field,
        }
    }

    /// `Linux`, for `Os::Linux` or `crate::Os::Linux`.
    fn unqualified<'p>(&self, tokens: &'p [PlainToken]) -> &'p [PlainToken] {
        let is_qualifier = |window: &[PlainToken]| {
            self.enums.iter().any(|name| window[0].is(name))
                && window[1].is(":")
                && window[2].is(":")
        };
        let is_in_path = |token: &PlainToken| match token {
            PlainToken::Word(word) => {
                word.starts_with(|first: char| first.is_alphabetic() || "_:$".contains(first))
            }
            PlainToken::Group(..) => false,
        };
        let path = match tokens {
            [path @ .., PlainToken::Group(..)] => path,
            path => path,
        };
        match path.windows(3).rposition(is_qualifier) {
            Some(start) if path.iter().all(is_in_path) => &tokens[start + 3..],
            _ => tokens,
        }
    }
}

fn split_fields(contents: &[PlainToken]) -> Vec<&[PlainToken]> {
    contents.split(|token| token.is(",")).collect()
}

fn is_rest(pattern: &[PlainToken]) -> bool {
    matches!(pattern, [first, second] if first.is(".") && second.is("."))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matched(pattern: &str, labels: &[&str]) -> Vec<usize> {
        let tokens = |text: &&str| PlainToken::of_label(text);
        let labels: Vec<Vec<PlainToken>> = labels.iter().map(tokens).collect();
        matching(
            &tokens(&pattern),
            &labels,
            &["Codec".to_owned(), "Level".to_owned()],
        )
    }

    #[test]
    fn matches_variants_as_rust_patterns_do() {
        let labels = [
            "Plain",
            "Gzip(Fast)",
            "Gzip(Best)",
            "Pair(Fast, true)",
            "Pair(Best, false)",
            "Zstd { level: Fast, long: true }",
            "Zstd { level: Best, long: true }",
        ];
        let cases: [(&str, &[usize]); 14] = [
            ("Plain", &[0]),
            ("crate::Codec::Gzip(Level::Best)", &[2]),
            ("Other::Plain", &[]),
            ("Gzip", &[]),
            ("Gzip(_)", &[1, 2]),
            ("Gzip(Fast | Best)", &[1, 2]),
            ("Pair(_)", &[3, 4]),
            ("Pair(_, false)", &[4]),
            ("Pair(.., true)", &[3]),
            ("Pair(Fast)", &[]),
            ("Zstd(_)", &[5, 6]),
            ("Zstd { long: _, level: Best }", &[6]),
            ("Zstd { level: Fast, .. }", &[5]),
            ("Zstd { level: Fast }", &[]),
        ];
        for (pattern, expected) in cases {
            assert_eq!(matched(pattern, &labels), expected, "{pattern}");
        }
    }

    #[test]
    fn a_listed_variant_needs_no_path() {
        let labels = [
            "Codec::Plain",
            "a::Codec::Gzip(Level::Best)",
            "Codec::A | Codec::Plain",
            "Other::Plain",
        ];
        assert_eq!(matched("Plain", &labels), [0]);
        assert_eq!(matched("Gzip(Best)", &labels), [1]);
    }

    #[test]
    fn a_listed_expression_means_only_itself() {
        let labels = ["A", "B", "A | B", "(1, 2)", "f(A | B)", "f(A)", "f(..)"];
        assert_eq!(matched("(A|B)", &labels), [2]);
        assert_eq!(matched("(1,2,)", &labels), [3]);
        assert_eq!(matched("f(A | B)", &labels), [4]);
        assert_eq!(matched("f(..)", &labels), [6]);
        assert_eq!(matched("f(_)", &labels), [4, 5, 6]);
    }
}
