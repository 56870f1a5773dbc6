//! The arguments that we pass on, read the way Cargo and nextest read them.

use std::ffi::OsString;

/// The flags of Cargo's commands and of `cargo nextest run` that take a value. Without this list, a
/// value would look like a subcommand or a test's name.
const CARGO_OPTIONS: &str = "\
    -p --package --exclude --bin --example --test --bench -F --features -j --jobs --profile \
    --target --target-dir --manifest-path --lockfile-path --message-format --color --config -Z \
    -C --artifact-dir --crate-type \
    --build-jobs --cargo-profile --cargo-message-format -R --rerun --run-ignored --partition \
    -E --filterset --filter-expr --platform-filter --test-threads --retries --flaky-result \
    --max-fail --debugger --tracer --no-tests --stress-count --stress-duration --failure-output \
    --success-output --status-level --final-status-level --show-progress --max-progress-running \
    --message-format-version --archive-file --archive-format --extract-to --cargo-metadata \
    --workspace-remap --binaries-metadata --target-dir-remap --build-dir-remap --config-file \
    --user-config-file --tool-config-file -P";

/// The same for libtest, the harness in a test binary.
const LIBTEST_OPTIONS: &str = "--skip --test-threads --color --format --logfile --shuffle-seed -Z";

/// One argument, however it was typed: `-qpcore` is the two flags `-q` and `-p core`.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Argument {
    Flag {
        name: String,
        value: Option<String>,
    },
    /// A subcommand, or a part of a test's name.
    Plain(String),
}

impl Argument {
    /// Whether this is one of the flags in `names`, which are separated by spaces.
    fn is_among(&self, names: &str) -> bool {
        matches!(self, Self::Flag { name, .. } if lists(names, name))
    }

    fn words(&self) -> Vec<String> {
        match self {
            Self::Plain(word)
            | Self::Flag {
                name: word,
                value: None,
            } => vec![word.clone()],
            Self::Flag {
                name,
                value: Some(value),
            } if name.starts_with("--") || is_flag(value) => {
                vec![format!("{name}={value}")]
            }
            // clap would take `-pcore` for one of Cargo's, as it knows no `-c`.
            Self::Flag {
                name,
                value: Some(value),
            } => vec![name.clone(), value.clone()],
        }
    }
}

fn lists(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

/// The arguments for one program. Wherever flags are named, they are separated by spaces.
#[derive(Clone, Debug, Default)]
pub struct Flags(Vec<Argument>);

impl Flags {
    /// Reads the words of Cargo or nextest, up to any `--`.
    pub fn of_cargo(words: &[String]) -> Self {
        Self::parse(split_at_dashes(words).0, |name| lists(CARGO_OPTIONS, name))
    }

    fn parse(words: &[String], takes_value: impl Fn(&str) -> bool) -> Self {
        let mut arguments = Vec::new();
        let mut words = words.iter().peekable();
        while let Some(word) = words.next() {
            let mut push = |name: String, attached: Option<&str>| {
                // A bare `--test` asks Cargo for a list, so the next flag is not its value.
                let is_value = |next: &&String| takes_value(&name) && !is_flag(next);
                let value = attached.map(str::to_owned);
                let value = value.or_else(|| words.next_if(is_value).cloned());
                arguments.push(Argument::Flag { name, value });
            };
            if !is_flag(word) {
                arguments.push(Argument::Plain(word.clone()));
            } else if word.starts_with("--") {
                match word.split_once('=') {
                    Some((name, value)) => push(name.to_owned(), Some(value)),
                    None => push(word.clone(), None),
                }
            } else {
                // In a cluster of short flags, the first that takes a value takes all the rest.
                for (at, letter) in word.char_indices().skip(1) {
                    let (name, rest) = (format!("-{letter}"), &word[at + letter.len_utf8()..]);
                    if takes_value(&name) && !rest.is_empty() {
                        push(name, Some(rest.strip_prefix('=').unwrap_or(rest)));
                        break;
                    }
                    push(name, None);
                }
            }
        }
        Self(arguments)
    }

    pub fn has(&self, names: &str) -> bool {
        self.find(names).is_some()
    }

    /// The first of these flags that was given.
    pub fn find(&self, names: &str) -> Option<&str> {
        self.0.iter().find_map(|argument| match argument {
            Argument::Flag { name, .. } if lists(names, name) => Some(name.as_str()),
            _ => None,
        })
    }

    /// The values given to these flags, in order.
    pub fn values(&self, names: &str) -> Vec<&str> {
        let values = self.0.iter().filter_map(|argument| match argument {
            Argument::Flag { name, value } if lists(names, name) => value.as_deref(),
            _ => None,
        });
        values.collect()
    }

    /// The parts of test names that choose what runs.
    pub fn filters(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|argument| match argument {
            Argument::Plain(filter) => Some(filter.as_str()),
            Argument::Flag { .. } => None,
        })
    }

    pub fn push(&mut self, name: &str, value: Option<String>) {
        let name = name.to_owned();
        self.0.push(Argument::Flag { name, value });
    }

    /// Only these flags.
    pub fn only(&self, names: &str) -> Self {
        self.keeping(|argument| argument.is_among(names))
    }

    /// All but these flags.
    pub fn without(&self, names: &str) -> Self {
        self.keeping(|argument| !argument.is_among(names))
    }

    fn keeping(&self, is_kept: impl Fn(&Argument) -> bool) -> Self {
        Self(self.0.iter().filter(|one| is_kept(one)).cloned().collect())
    }

    pub fn words(&self) -> Vec<String> {
        self.0.iter().flat_map(Argument::words).collect()
    }
}

/// A lone `-` and a negative number, as in `-j -1`, are values.
fn is_flag(word: &str) -> bool {
    word.strip_prefix('-')
        .is_some_and(|rest| rest.starts_with(|first: char| !first.is_ascii_digit()))
}

/// What `cargo locate test` was given and does not know itself.
#[derive(Debug)]
pub struct Arguments {
    /// Those for Cargo or nextest.
    pub cargo: Flags,
    /// Those after `--`.
    pub libtest: Flags,
    /// Those after `--` as they were typed, since a binary may have a harness of its own.
    typed: Vec<String>,
}

impl Arguments {
    pub fn new(words: &[String]) -> Self {
        let (before, typed) = split_at_dashes(words);
        Self {
            cargo: Flags::of_cargo(before),
            libtest: Flags::parse(typed.get(1..).unwrap_or_default(), |name| {
                lists(LIBTEST_OPTIONS, name)
            }),
            typed: typed.to_vec(),
        }
    }

    /// The `--` and what follows it, if there is one.
    pub fn after_dashes(&self) -> &[String] {
        &self.typed
    }
}

/// The place of the first of Cargo's `words` that is neither a flag nor a flag's value.
pub fn first_plain_word(words: &[String]) -> Option<usize> {
    (0..words.len()).find(|&end| Flags::of_cargo(&words[..=end]).filters().next().is_some())
}

/// The words before the first `--`, and the rest.
pub fn split_at_dashes(words: &[String]) -> (&[String], &[String]) {
    let dashes = words.iter().position(|word| word == "--");
    words.split_at(dashes.unwrap_or(words.len()))
}

/// Puts the flags that `command` knows first, and all else after a `--`. Left to itself, clap takes
/// everything after the first unknown flag for Cargo's.
pub fn separate(words: &[OsString], command: &clap::Command) -> Vec<OsString> {
    let texts = words.iter().map(|word| word.to_str().map(str::to_owned));
    let Some(texts) = texts.collect::<Option<Vec<String>>>() else {
        // Only a path can be other than Unicode, and clap reads that if our flags come first.
        return words.to_vec();
    };
    let known = |name: &str| {
        command.get_arguments().find(|flag| {
            let aliases = flag.get_all_aliases().unwrap_or_default();
            let mut longs = flag.get_long().into_iter().chain(aliases);
            longs.any(|long| name == format!("--{long}"))
                || flag
                    .get_short()
                    .is_some_and(|short| name == format!("-{short}"))
        })
    };
    let (before, rest) = split_at_dashes(&texts);
    let all = Flags::parse(before, |name| match known(name) {
        Some(flag) => flag.get_action().takes_values(),
        None => lists(CARGO_OPTIONS, name),
    });
    let is_ours = |argument: &Argument| matches!(argument, Argument::Flag { name, .. } if known(name).is_some());
    let (ours, theirs) = (all.keeping(is_ours), all.keeping(|one| !is_ours(one)));
    let words = [
        ours.words(),
        vec!["--".to_owned()],
        theirs.words(),
        rest.to_vec(),
    ];
    words.into_iter().flatten().map(OsString::from).collect()
}

#[cfg(test)]
mod tests {
    use clap::{Arg, ArgAction, Command};

    use super::*;

    fn separated(line: &str) -> String {
        let mut command = Command::new("test").args([
            Arg::new("package").short('p').long("package"),
            Arg::new("format").long("format"),
            (Arg::new("workspace").long("workspace").alias("all")).action(ArgAction::SetTrue),
        ]);
        command.build();
        let words: Vec<OsString> = line.split(' ').map(OsString::from).collect();
        let words = separate(&words, &command);
        words.join(" ".as_ref()).into_string().unwrap()
    }

    #[test]
    fn our_flags_are_found_however_they_are_typed() {
        for (typed, expected) in [
            ("-qp core", "-p core -- -q"),
            ("-vvrp=core name", "-p core -- -v -v -r name"),
            ("-qpcore --format json", "-p core --format=json -- -q"),
            ("-qFpretty", "-- -q -F pretty"),
            ("-j -1 --all", "--all -- -j -1"),
            ("--test --package core", "--package=core -- --test"),
            (
                "--config a=b -- --format terse -p",
                "-- --config=a=b -- --format terse -p",
            ),
        ] {
            assert_eq!(separated(typed), expected);
        }
    }

    #[test]
    fn a_value_is_never_taken_for_a_filter() {
        let line = "-qF fancy -rj 2 one -Z flag --test=a -- -qZ unstable-options --skip two three";
        let arguments = Arguments::new(&shell_words::split(line).unwrap());
        let filters = arguments.cargo.filters().chain(arguments.libtest.filters());
        assert_eq!(filters.collect::<Vec<_>>(), ["one", "three"]);
        assert_eq!(arguments.libtest.values("--skip"), ["two"]);
    }
}
