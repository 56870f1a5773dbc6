//! The place in the code that a symptom names.

use serde::Serialize;

/// The place in the code that panicked, or that the compiler rejected.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Site {
    /// As the compiler gave it, with `/`. A file of the workspace is relative to it.
    pub file: String,
    pub line: usize,
}

impl Site {
    /// Reads "at src/a.rs:7:5" or "src/a.rs:7".
    pub fn parse(symptom: &str) -> Option<Self> {
        let place = symptom.strip_prefix("at ").unwrap_or(symptom);
        let numbered = |text: &'_ str| -> Option<(String, usize)> {
            let (start, number) = text.rsplit_once(':')?;
            Some((start.replace('\\', "/"), number.parse().ok()?))
        };
        let last = numbered(place.trim_end_matches(':'))?;
        let (file, line) = numbered(&last.0).unwrap_or(last);
        Some(Self { file, line })
    }

    /// Whether it is in the standard library, where unrelated bugs end up at the same line.
    pub fn is_in_std(&self) -> bool {
        self.file.starts_with("/rustc/") || self.file.contains("/rustlib/src/")
    }

    /// `file:line`, without the folders in which Cargo and rustc keep other people's code.
    pub fn short(&self) -> String {
        let below = |folder: &str| Some(self.file.split_once(folder)?.1.split_once('/')?.1);
        let folders = ["/registry/src/", "/rustc/", "/rustlib/src/"];
        let file = folders.into_iter().find_map(below).unwrap_or(&self.file);
        format!("{file}:{}", self.line)
    }
}

/// The symptom of the first panic in what a Rust program printed, as a test binary would give it.
pub fn panic_symptom(output: &str) -> Option<String> {
    let place = |line: &str| {
        let place = line.split_once(" panicked at ")?.1.split(": ").next()?;
        let place = place.trim_end().trim_end_matches(':');
        Site::parse(place).map(|_| format!("at {place}"))
    };
    output.lines().find_map(place)
}

#[cfg(test)]
mod tests {
    use super::Site;

    #[test]
    fn a_site_is_read_from_each_runner_s_symptom() {
        for (symptom, site) in [
            ("at tests/a b.rs:7:5", Some("tests/a b.rs:7")),
            ("src/lib.rs:3", Some("src/lib.rs:3")),
            (r"C:\p\src\lib.rs:3:9:", Some("C:/p/src/lib.rs:3")),
            (
                "at /u/.cargo/registry/src/host-1f/csv-1.4.0/src/a.rs:2:1",
                Some("csv-1.4.0/src/a.rs:2"),
            ),
            ("exit code 1", None),
            ("signal: 6 (SIGABRT)", None),
            ("with the error `Io`", None),
        ] {
            assert_eq!(Site::parse(symptom).map(|it| it.short()).as_deref(), site);
        }
    }
}
