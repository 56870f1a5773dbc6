//! The arguments that `cargo locate test` passes on.

use std::ffi::OsString;

/// Those for Cargo or nextest, and those after `--`.
#[derive(Debug)]
pub struct Arguments {
    pub cargo: Vec<String>,
    pub harness: Vec<String>,
}

impl Arguments {
    pub fn new(words: &[String]) -> Self {
        let dashes = words
            .iter()
            .position(|word| word == "--")
            .unwrap_or(words.len());
        Self {
            cargo: words[..dashes].to_vec(),
            harness: words.iter().skip(dashes + 1).cloned().collect(),
        }
    }

    pub fn all(&self) -> Vec<String> {
        let dashes = (!self.harness.is_empty()).then(|| "--".to_owned());
        self.cargo
            .iter()
            .cloned()
            .chain(dashes)
            .chain(self.harness.clone())
            .collect()
    }

    pub fn has(&self, flag: &str) -> bool {
        self.cargo.iter().any(|word| flag_name(word) == flag)
    }

    /// The same, without the `switches`, and without the `options` and their values.
    pub fn without(&self, switches: &[&str], options: &[&str]) -> Self {
        let is_kept = |argument: &&[String]| {
            ![switches, options]
                .concat()
                .contains(&flag_name(&argument[0]))
        };
        let cargo = grouped(&self.cargo, options)
            .into_iter()
            .filter(is_kept)
            .flatten()
            .cloned()
            .collect();
        Self {
            cargo,
            harness: self.harness.clone(),
        }
    }
}

/// `words` in groups of a flag and its value, where `options` are the flags that take one.
pub fn grouped<'a>(mut words: &'a [String], options: &[&str]) -> Vec<&'a [String]> {
    let mut groups = Vec::new();
    while let Some(first) = words.first() {
        let len = if options.contains(&first.as_str()) {
            words.len().min(2)
        } else {
            1
        };
        let (group, rest) = words.split_at(len);
        groups.push(group);
        words = rest;
    }
    groups
}

/// The flag in `--flag=value` or `-fvalue`.
fn flag_name(word: &str) -> &str {
    match word.strip_prefix('-') {
        Some(long) if long.starts_with('-') => word.split('=').next().unwrap_or(word),
        Some(_) => word.get(..2).unwrap_or(word),
        None => word,
    }
}

/// Puts the flags that `command` knows first, and all else after a `--`. Left to itself, clap takes
/// everything after the first unknown flag for Cargo's.
pub fn separate(words: &[OsString], command: &clap::Command) -> Vec<OsString> {
    let (mut ours, mut theirs) = (Vec::new(), vec![OsString::from("--")]);
    let mut words = words.iter().cloned();
    while let Some(word) = words.next() {
        let text = word.to_string_lossy();
        let name = flag_name(&text);
        let known = command.get_arguments().find(|flag| {
            flag.get_long()
                .is_some_and(|long| name == format!("--{long}"))
                || flag
                    .get_short()
                    .is_some_and(|short| name == format!("-{short}"))
        });
        if let Some(flag) = known {
            let value = (flag.get_action().takes_values() && name == text).then(|| words.next());
            ours.extend([Some(word), value.flatten()].into_iter().flatten());
        } else {
            let is_last = text == "--";
            theirs.push(word);
            theirs.extend(words.by_ref().take(if is_last { usize::MAX } else { 0 }));
        }
    }
    [ours, theirs].concat()
}
