//! Compares this reader with the `toml` crate, on real manifests and on damaged text.

use std::fs;
use std::path::{Path, PathBuf};

use la_toml::{Node, Value};
use toml::de::{DeTable, DeValue};

/// Every rule of the grammar.
const SAMPLE: &str = r##"# é
bare-key_1 = "a\b\t\n\f\r\"\\\e\x41\u00e9\U0001F600 # no comment"  # comment
"quoted.key" . 'C:\x' = 'C:\new'
1.2 = """
one ""two"" \

   three\
"""""
empty = ["", '', """""", [], {}, [[1], ["a"]]]
literal = '''
it's \n'''''
numbers = [ +1_000, -0, 0xDEAD_beef, 0o7, 0b1, 6.0e-3, inf, -nan, true, # why
    false,
]
dates = [1979-05-27 07:32:00Z, 1979-05-27T00:32:00.9-07:00, 07:32, 1979-05-27 ]
inline = { a.b = 1, c = { d = "日本" },
    e = [], # TOML 1.1 allows this
}
[ target . 'cfg(any(a, b = "c"))' ]
[[bin]]
name = "one"
[bin.inner]
[[bin.list]]
[[bin]]
name = "two"
[a.b.c]
[a]
d = 1
"##;

fn agree(ours: &Node, theirs: &DeValue<'_>) -> bool {
    match (&ours.value, theirs) {
        (Value::Text(text), DeValue::String(other)) => text == other,
        (Value::Scalar(text), DeValue::Boolean(other)) => *text == other.to_string(),
        (Value::Scalar(_), DeValue::Integer(other)) => {
            ours.natural() == usize::from_str_radix(other.as_str(), other.radix()).ok()
        }
        (Value::Scalar(_), DeValue::Float(_) | DeValue::Datetime(_)) => true,
        (Value::Array(items), DeValue::Array(others)) => {
            items.len() == others.len()
                && items
                    .iter()
                    .zip(others)
                    .all(|(item, other)| agree(item, other.get_ref()))
        }
        (Value::Table(entries), DeValue::Table(others)) => {
            entries.len() == others.len()
                && others.iter().all(|(key, other)| {
                    ours.get(&[key.get_ref()])
                        .is_some_and(|node| agree(node, other.get_ref()))
                })
        }
        _ => false,
    }
}

/// `toml` leaves this check to whoever uses the number.
fn has_valid_numbers(value: &DeValue<'_>) -> bool {
    match value {
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix()).is_ok(),
        DeValue::Float(number) => number.as_str().parse::<f64>().is_ok(),
        DeValue::Array(items) => items.iter().all(|item| has_valid_numbers(item.get_ref())),
        DeValue::Table(table) => table.values().all(|item| has_valid_numbers(item.get_ref())),
        _ => true,
    }
}

/// Checks that we read `text` as `toml` does, if that reads it. Returns whether it does.
#[track_caller]
fn compare(text: &str) -> bool {
    let (ours, Ok(theirs)) = (Node::parse(text), DeTable::parse(text)) else {
        return false;
    };
    let theirs = DeValue::Table(theirs.into_inner());
    if !has_valid_numbers(&theirs) {
        return false;
    }
    assert!(
        ours.as_ref().is_ok_and(|ours| agree(ours, &theirs)),
        "{text}\n{ours:?}\n{theirs:?}"
    );
    true
}

#[test]
fn every_form_is_read_alike() {
    assert!(compare(SAMPLE));
    assert!(compare(&format!(
        "\u{feff}{}",
        SAMPLE.replace('\n', "\r\n")
    )));
}

#[test]
fn the_manifests_that_cargo_has_downloaded_are_read_alike() {
    let home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.unwrap_or_else(|| std::env::home_dir().unwrap().join(".cargo"));
    let children = |folder: &Path| {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.map(|entry| entry.path()).collect::<Vec<_>>()
    };
    let mut packages = children(&Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    for registry in children(&home.join("registry/src")) {
        packages.extend(children(&registry).into_iter().take(500));
    }
    let mut count = 0;
    for package in packages {
        // The second is the manifest as its author wrote it.
        for name in ["Cargo.toml", "Cargo.toml.orig"] {
            let text = fs::read_to_string(package.join(name));
            count += usize::from(text.is_ok_and(|text| compare(&text)));
        }
    }
    println!("{count} manifests");
    assert!(count > 0);
}

#[test]
fn damaged_text_is_read_alike_and_never_panics() {
    let letters: Vec<char> = SAMPLE.chars().collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut valid = 0;
    for _ in 0..5000 {
        let mut damaged = letters.clone();
        for _ in 0..random.usize(1..3) {
            let at = random.usize(..damaged.len());
            match random.u8(..8) {
                0 => damaged.truncate(at + 1),
                1..=3 if damaged.len() > 1 => drop(damaged.remove(at)),
                _ => damaged.insert(at, letters[random.usize(..letters.len())]),
            }
        }
        valid += usize::from(compare(&String::from_iter(damaged)));
    }
    assert!((500..4500).contains(&valid), "{valid} were valid");
}

#[test]
fn an_error_says_what_and_where() {
    let deep = format!("a = {}", "[".repeat(100_000));
    let dotted = format!("{}a = 1", "a.".repeat(100_000));
    for (text, offset, problem) in [
        ("a = 1\n<<<<<<< HEAD", 6, "expected a key"),
        ("a = 1\na = 2", 6, "a key is given twice"),
        ("[a\nb = 1", 2, "expected `]`"),
        ("a = 1\n[a]", 6, "a key is given twice"),
        ("a = 1 b = 2", 6, "expected the end of the line"),
        ("a = [1 2]", 7, "expected a comma, or the end of the list"),
        ("a = [1,", 7, "expected a value"),
        ("a = yes", 7, "expected a value"),
        ("a = \"b\nc = 1", 6, "a string is not closed"),
        ("a = \"\\q\"", 5, "a string has an invalid escape"),
        (&deep, 104, "it is nested too deeply"),
        (&dotted, 200, "it is nested too deeply"),
    ] {
        let error = Node::parse(text).unwrap_err();
        assert_eq!((error.offset, error.problem), (offset, problem));
    }
}
