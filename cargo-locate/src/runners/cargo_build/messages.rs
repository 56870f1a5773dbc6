//! The JSON messages that Cargo prints while it builds.

use std::collections::BTreeSet;
use std::path::Path;

use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel, DiagnosticSpan};
use cargo_metadata::{Message, PackageId};

/// What Cargo said about one build.
#[derive(Debug, Default)]
pub struct Messages<'a> {
    pub errors: Vec<CompilerError>,
    /// The first lint that was only a warning.
    pub warning: Option<CompilerError>,
    /// Whether everything compiled. It is `None` if Cargo never got as far as compiling, or was killed.
    pub compiled: Option<bool>,
    /// The features with which the package itself was compiled, if it was.
    pub features: Option<BTreeSet<String>>,
    /// The packages whose build scripts were compiled, and did not run to a good end.
    unfinished_scripts: BTreeSet<PackageId>,
    /// Whether any other package had to be compiled.
    pub built_dependencies: bool,
    /// What the tests or the program printed afterwards.
    pub rest: &'a str,
}

#[derive(Debug)]
pub struct CompilerError {
    /// As the compiler would have printed it.
    pub text: String,
    /// The file, line and column that it points to. An error from the linker has none.
    pub place: Option<String>,
    /// Whether it comes from a `compile_error!` in the package itself.
    pub is_deliberate: bool,
}

impl<'a> Messages<'a> {
    /// Reads the output of a command that built a package, which `owns` the roots of its crates.
    pub fn read(stdout: &'a str, owns: impl Fn(&Path) -> bool) -> Self {
        let mut messages = Self {
            rest: stdout,
            ..Self::default()
        };
        let mut unread = stdout;
        for line in stdout.split_inclusive('\n') {
            unread = &unread[line.len()..];
            // A procedural macro may print lines of its own.
            let Ok(message) = serde_json::from_str(line) else {
                continue;
            };
            messages.rest = unread;
            match message {
                Message::CompilerMessage(said) => {
                    let is_own = owns(said.target.src_path.as_std_path());
                    match said.message.level {
                        DiagnosticLevel::Error | DiagnosticLevel::Ice => {
                            messages
                                .errors
                                .extend(CompilerError::read(said.message, is_own));
                        }
                        DiagnosticLevel::Warning
                            if said.message.code.is_some() && messages.warning.is_none() =>
                        {
                            messages.warning = CompilerError::read(said.message, is_own);
                        }
                        _ => {}
                    }
                }
                Message::CompilerArtifact(built) => {
                    if owns(built.target.src_path.as_std_path()) {
                        messages
                            .features
                            .get_or_insert_default()
                            .extend(built.features);
                    } else {
                        messages.built_dependencies |= !built.fresh;
                    }
                    if built.target.is_custom_build() {
                        messages.unfinished_scripts.insert(built.package_id);
                    }
                }
                Message::BuildScriptExecuted(script) => {
                    messages.unfinished_scripts.remove(&script.package_id);
                }
                Message::BuildFinished(build) => {
                    messages.compiled = Some(build.success);
                    break;
                }
                _ => {}
            }
        }
        messages
    }

    /// The names of the packages whose build scripts did not finish.
    pub fn unfinished_scripts(&self) -> Vec<String> {
        self.unfinished_scripts
            .iter()
            .filter_map(|id| Some(package_name(&id.repr)?.to_owned()))
            .collect()
    }
}

impl CompilerError {
    fn read(diagnostic: Diagnostic, is_own: bool) -> Option<Self> {
        let span = diagnostic.spans.iter().find(|span| span.is_primary);
        Some(Self {
            text: diagnostic.rendered?,
            place: span.map(|span| {
                format!(
                    "{}:{}:{}",
                    span.file_name, span.line_start, span.column_start
                )
            }),
            is_deliberate: is_own
                && diagnostic.code.is_none()
                && span.is_some_and(points_at_compile_error),
        })
    }
}

/// The name in `url#name@1.0.0`, `url/name#1.0.0`, or the `name 1.0.0 (url)` of Cargo before 1.77.
fn package_name(id: &str) -> Option<&str> {
    if let Some((name, _)) = id.split_once(' ') {
        return Some(name);
    }
    let (url, fragment) = id.rsplit_once('#')?;
    match fragment.split_once('@') {
        Some((name, _)) => Some(name),
        None => url.split('?').next()?.rsplit('/').next(),
    }
}

/// An error that a procedural macro raises points at the macro's input instead, and so does not count.
fn points_at_compile_error(span: &DiagnosticSpan) -> bool {
    let Some(line) = span.text.first() else {
        return false;
    };
    let before = line.highlight_start.saturating_sub(1);
    let marked: String = line.text.chars().skip(before).collect();
    marked.split_once('!').is_some_and(|(path, _)| {
        let is_path = path
            .chars()
            .all(|c| c.is_alphanumeric() || "_:$ ".contains(c));
        is_path && path.rsplit("::").next().map(str::trim) == Some("compile_error")
    })
}
