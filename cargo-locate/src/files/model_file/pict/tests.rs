//! Random constraints against their plain meaning, and damaged models against panics.

use fastrand::Rng;
use la_runtime::Value;

use super::parse;

const PARAMETERS: &str = "N: 1, 2.5, -3, 10\nM: <N>\nS: ab, AC, b\nT: b, Ab\n";
const NAMES: [&str; 4] = ["N", "m", "S", "t"];
const NUMBERS: [f64; 4] = [1.0, 2.5, -3.0, 10.0];
const WORDS: [&[&str]; 2] = [&["AB", "AC", "B"], &["B", "AB"]];

/// A piece of a constraint, and whether each of [`every_row`] meets it.
type Piece = (String, Vec<bool>);

fn every_row() -> impl Iterator<Item = [usize; 4]> {
    (0..96).map(|n| [n % 4, n / 4 % 4, n / 16 % 3, n / 48])
}

fn piece(text: String, holds: impl Fn([usize; 4]) -> bool) -> Piece {
    (text, every_row().map(holds).collect())
}

fn compare<T: PartialOrd>(left: T, sign: &str, right: T) -> bool {
    match sign {
        "=" => left == right,
        "<>" => left != right,
        "<" => left < right,
        "<=" => left <= right,
        ">" => left > right,
        _ => left >= right,
    }
}

fn term(rng: &mut Rng) -> Piece {
    let sign = ["=", "<>", "<", "<=", ">", ">="][rng.usize(..6)];
    let (side, number, word) = (
        rng.usize(..2),
        NUMBERS[rng.usize(..4)],
        WORDS[0][rng.usize(..3)],
    );
    let (numeric, textual) = (NAMES[side], NAMES[2 + side]);
    let number_in = move |row: [usize; 4]| NUMBERS[row[side]];
    let word_in = move |row: [usize; 4]| WORDS[side][row[2 + side]];
    match rng.usize(..8) {
        0 => piece(format!("[{numeric}] {sign} {number}"), |r| {
            compare(number_in(r), sign, number)
        }),
        1 => piece(
            format!("[{textual}]{sign}\"{}\"", word.to_lowercase()),
            |r| compare(word_in(r), sign, word),
        ),
        2 => piece(format!("[N] {sign} [M]"), |r| {
            compare(NUMBERS[r[0]], sign, NUMBERS[r[1]])
        }),
        3 => piece(format!("[S] {sign} [T]"), |r| {
            compare(WORDS[0][r[2]], sign, WORDS[1][r[3]])
        }),
        4 => piece(format!("[{numeric}] in {{{number}, 1e1}}"), |r| {
            [number, 10.0].contains(&number_in(r))
        }),
        5 => piece(format!("[{textual}] NOT IN {{\"{word}\"}}"), |r| {
            word_in(r) != word
        }),
        6 => piece(format!("[{textual}] LIKE \"a?\""), |r| {
            word_in(r).starts_with('A')
        }),
        _ => piece(format!("[{textual}] not like \"*b\""), |r| {
            !word_in(r).ends_with('B')
        }),
    }
}

fn clause(rng: &mut Rng, depth: usize) -> Piece {
    match rng.usize(..4) {
        0 => {
            let (text, truth) = clause(rng, depth);
            (
                format!("NOT {text}"),
                truth.iter().map(|holds| !holds).collect(),
            )
        }
        1 if depth > 0 => {
            let (text, truth) = predicate(rng, depth - 1);
            (format!("({text})"), truth)
        }
        _ => term(rng),
    }
}

/// Clauses joined by `AND` and `OR` without parentheses, so that precedence is tested.
fn predicate(rng: &mut Rng, depth: usize) -> Piece {
    let conjunction = |rng: &mut Rng| {
        let clauses = (0..rng.usize(1..3)).map(|_| clause(rng, depth));
        join(clauses.collect(), " AND ", |a, b| a && b)
    };
    let conjunctions = (0..rng.usize(1..4)).map(|_| conjunction(rng));
    join(conjunctions.collect(), "\n  or ", |a, b| a || b)
}

fn join(pieces: Vec<Piece>, word: &str, combine: fn(bool, bool) -> bool) -> Piece {
    let both = |(left, a): Piece, (right, b): Piece| {
        let truth = a.into_iter().zip(b).map(|(a, b)| combine(a, b));
        (format!("{left}{word}{right}"), truth.collect())
    };
    pieces.into_iter().reduce(both).unwrap()
}

fn constraint(rng: &mut Rng) -> Piece {
    let [(a, when), (b, then), (c, otherwise)] = [(); 3].map(|()| predicate(rng, 2));
    let rows = 0..when.len();
    match rng.usize(..3) {
        0 => (format!("{a};"), when),
        1 => (
            format!("IF {a} THEN {b};"),
            rows.map(|r| !when[r] || then[r]).collect(),
        ),
        _ => (
            format!("if {a} then {b} else {c};"),
            rows.map(|r| if when[r] { then[r] } else { otherwise[r] })
                .collect(),
        ),
    }
}

#[test]
fn exclusions_forbid_exactly_what_a_constraint_does() {
    for seed in 0..600 {
        let (text, truth) = constraint(&mut Rng::with_seed(seed));
        let allowed: Vec<bool> = match parse(&format!("{PARAMETERS}{text}")) {
            Ok(parsed) => {
                let allows = |row: [usize; 4]| parsed.model.allows(&row.map(|v| v as Value));
                every_row().map(allows).collect()
            }
            Err(error) => {
                assert!(
                    error.message.starts_with("no row can meet"),
                    "{text}\n{error:?}"
                );
                vec![false; truth.len()]
            }
        };
        assert_eq!(allowed, truth, "seed {seed}: {text}");
    }
}

#[test]
fn a_damaged_model_is_read_or_gets_an_error_with_a_place() {
    let signs: Vec<&str> =
        "( ) [ ] { } < > \" \\ ; : , | ~ # @ $ * = \n 0 - 1e999 é “ ß NOT IF ELSE \
                            IsNegative( <N> (2)"
            .split(' ')
            .collect();
    let (mut read, mut refused) = (0, 0);
    for seed in 0..4000 {
        let rng = &mut Rng::with_seed(seed);
        let extras = "Größe, ~x | y (3), z\nB: ~0, 1\n{ N, S, T } @ 3\nIsPositive(B) OR [B] = 0;\n";
        let whole = format!("{PARAMETERS}{extras}{}", constraint(rng).0);
        let mut pieces: Vec<String> = whole.chars().map(String::from).collect();
        for _ in 0..rng.usize(1..4) {
            // Half of the damage goes to the first lines, as the constraint is far longer.
            let reach = if rng.bool() { 130 } else { usize::MAX };
            let place = rng.usize(..=pieces.len().min(reach));
            match rng.usize(..8) {
                0 => pieces.truncate(place),
                1 | 2 => drop(pieces.drain(place..pieces.len().min(place + rng.usize(..6)))),
                _ => pieces.insert(place, signs[rng.usize(..signs.len())].to_owned()),
            }
        }
        let text = pieces.concat();
        let diagnostics = match parse(&text) {
            Ok(parsed) => {
                read += 1;
                assert_eq!(parsed.sources.len(), parsed.model.exclusions().len());
                parsed.warnings
            }
            Err(error) => {
                refused += 1;
                vec![error]
            }
        };
        for diagnostic in diagnostics {
            assert!(
                text.is_char_boundary(diagnostic.offset),
                "seed {seed}: {diagnostic:?}"
            );
        }
    }
    assert!(
        read > 200 && refused > 200,
        "{read} read, {refused} refused"
    );
}

#[test]
fn a_written_constraint_forbids_its_condition_and_no_more() {
    let text =
        "File system: FAT 32, NTFS | nt, \"it's\", C:\\\nSize: 0, 2.5 (3), -1, ~0\nA]: , x, 1\n";
    let model = parse(text).unwrap().model;
    let rows = (0..48).map(|n: Value| [n % 4, n / 4 % 4, n / 16]);
    let mut rng = Rng::with_seed(1);
    for _ in 0..200 {
        let terms = model.levels().iter().enumerate().map(|(column, &level)| {
            let first = rng.usize(..level);
            let values = (0..level).filter(|&value| value == first || rng.u8(..3) == 0);
            (column, values.map(|value| value as Value).collect())
        });
        let condition = la_runtime::Condition::new(terms.collect::<Vec<_>>());
        if model.levels().iter().enumerate().all(|(column, &level)| {
            (condition.values(column)).is_none_or(|values| values.len() == level)
        }) {
            continue;
        }
        let line = super::write::constraint(&model, &condition);
        let sub_model = super::write::sub_model(&model, &condition).unwrap();
        let narrowed = parse(&format!("{text}{sub_model}\n{line}")).unwrap().model;
        assert_eq!(narrowed.covers().len(), 1, "{sub_model}");
        for row in rows.clone() {
            assert_eq!(narrowed.allows(&row), !condition.matches(&row), "{line}");
        }
    }
}
