//! The test binary that ran a suite, and what it takes to run it again.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::document::{Document, FormatError, Writer, nanoseconds};

/// One test binary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Build {
    /// The package's name.
    pub package: String,
    /// The kind of target.
    pub kind: TargetKind,
    /// The target triple.
    pub triple: String,
    /// The package's folder.
    pub manifest_dir: PathBuf,
    /// The file that ran.
    pub binary: Binary,
    /// The variables that [`Build::keeps_variable`] allows, in the order of their names.
    pub environment: Vec<(String, String)>,
}

/// The kinds of target that a crate can tell apart as it is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TargetKind {
    /// A library.
    Lib,
    /// A binary or an example.
    Bin,
    /// An integration test or a benchmark.
    Test,
}

/// A file, and enough to notice that it has been rebuilt.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binary {
    /// Where it was.
    pub path: PathBuf,
    /// Its size in bytes.
    pub len: u64,
    /// When it was linked.
    pub modified: SystemTime,
}

impl TargetKind {
    /// `lib`, `bin` or `test`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lib => "lib",
            Self::Bin => "bin",
            Self::Test => "test",
        }
    }
}

impl Binary {
    /// The file that is at `path` now.
    pub fn at(path: &Path) -> io::Result<Self> {
        let metadata = path.metadata()?;
        Ok(Self {
            path: path.to_owned(),
            len: metadata.len(),
            modified: metadata.modified()?,
        })
    }
}

impl Build {
    /// Whether a record may hold this variable. Records get uploaded, so the list is closed: it has
    /// only what Cargo sets for a test, and no prefix that a token could also have.
    pub fn keeps_variable(name: &str) -> bool {
        const PACKAGE: [&str; 14] = [
            "NAME",
            "VERSION",
            "VERSION_MAJOR",
            "VERSION_MINOR",
            "VERSION_PATCH",
            "VERSION_PRE",
            "AUTHORS",
            "DESCRIPTION",
            "HOMEPAGE",
            "REPOSITORY",
            "LICENSE",
            "LICENSE_FILE",
            "RUST_VERSION",
            "README",
        ];
        const LIBRARY_PATH: &str = if cfg!(windows) {
            "PATH"
        } else if cfg!(target_os = "macos") {
            "DYLD_FALLBACK_LIBRARY_PATH"
        } else {
            "LD_LIBRARY_PATH"
        };
        PACKAGE.contains(&name.strip_prefix("CARGO_PKG_").unwrap_or(""))
            || name.starts_with("CARGO_BIN_EXE_")
            || ["CARGO_MANIFEST_DIR", "CARGO_MANIFEST_PATH", "OUT_DIR"].contains(&name)
            || name == "NEXTEST_PROFILE"
            || name == LIBRARY_PATH
            || (cfg!(windows) && name.eq_ignore_ascii_case(LIBRARY_PATH))
    }

    /// The value of a variable in the environment.
    pub fn variable(&self, name: &str) -> Option<&str> {
        let (_, value) = self.environment.iter().find(|(known, _)| known == name)?;
        Some(value)
    }

    /// Reads what [`Build::to_text`] wrote.
    pub fn parse(text: &str) -> Result<Self, FormatError> {
        let document = Document::parse(text, "build")?;
        let kind = document.first("kind").text()?;
        let kinds = [TargetKind::Lib, TargetKind::Bin, TargetKind::Test];
        let mut binary = document.first("binary");
        Ok(Self {
            package: document.first("package").text()?,
            kind: kinds
                .into_iter()
                .find(|known| known.name() == kind)
                .ok_or(FormatError::Damaged)?,
            triple: document.first("triple").text()?,
            manifest_dir: document.first("manifest-dir").text()?.into(),
            binary: Binary {
                path: binary.text()?.into(),
                len: binary.number()?,
                modified: binary.time()?,
            },
            environment: (document.all("variable"))
                .map(|mut fields| Ok((fields.text()?, fields.text()?)))
                .collect::<Result<_, _>>()?,
        })
    }

    /// The text of the record.
    pub fn to_text(&self) -> String {
        let Binary {
            path,
            len,
            modified,
        } = &self.binary;
        let mut writer = Writer::new("build");
        writer.line("package", &[&self.package]);
        writer.line("kind", &[&self.kind.name()]);
        writer.line("triple", &[&self.triple]);
        writer.line("manifest-dir", &[&self.manifest_dir.display()]);
        writer.line("binary", &[&path.display(), len, &nanoseconds(*modified)]);
        for (name, value) in &self.environment {
            writer.line("variable", &[name, value]);
        }
        writer.finish()
    }
}
