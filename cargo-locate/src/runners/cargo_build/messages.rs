//! The JSON messages that Cargo prints while it builds.

use serde_json::Value as Json;

/// What Cargo said about one build.
#[derive(Debug, Default)]
pub struct Messages<'a> {
    pub errors: Vec<CompilerError>,
    /// Whether everything compiled. It is `None` if Cargo never got as far as compiling, or was killed.
    pub compiled: Option<bool>,
    /// The features with which the package itself was compiled.
    pub features: Vec<String>,
    /// Whether any other package had to be compiled.
    pub built_dependencies: bool,
    /// What the tests or the program printed afterwards.
    pub rest: &'a str,
}

#[derive(Debug)]
pub struct CompilerError {
    /// As the compiler would have printed it.
    pub text: String,
    /// The file and line that it points to. An error from the linker has none.
    pub place: Option<String>,
    /// Whether it comes from a `compile_error!` in the package itself.
    pub is_deliberate: bool,
}

impl<'a> Messages<'a> {
    /// Reads the output of a command that built the package with this ID.
    pub fn read(stdout: &'a str, package_id: &str) -> Self {
        let mut messages = Self {
            rest: stdout,
            ..Self::default()
        };
        let mut unread = stdout;
        for line in stdout.split_inclusive('\n') {
            unread = &unread[line.len()..];
            // A procedural macro may print lines of its own.
            let Ok(message) = serde_json::from_str::<Json>(line) else {
                continue;
            };
            messages.rest = unread;
            let is_own = message["package_id"] == package_id;
            match message["reason"].as_str() {
                Some("compiler-message") => {
                    (messages.errors).extend(CompilerError::read(&message["message"], is_own));
                }
                Some("compiler-artifact") if is_own => {
                    let features = list(&message["features"]).iter().filter_map(Json::as_str);
                    messages.features = features.map(str::to_owned).collect();
                }
                Some("compiler-artifact") => {
                    messages.built_dependencies |= message["fresh"] == false;
                }
                Some("build-finished") => {
                    messages.compiled = message["success"].as_bool();
                    break;
                }
                _ => {}
            }
        }
        messages
    }
}

impl CompilerError {
    /// The error in one of rustc's diagnostics, unless that is a warning or a note.
    fn read(diagnostic: &Json, is_own: bool) -> Option<Self> {
        if !diagnostic["level"].as_str()?.starts_with("error") {
            return None;
        }
        let span = (list(&diagnostic["spans"]).iter()).find(|span| span["is_primary"] == true);
        let place = span.and_then(|span| {
            Some(format!(
                "{}:{}",
                span["file_name"].as_str()?,
                span["line_start"]
            ))
        });
        Some(Self {
            text: diagnostic["rendered"].as_str()?.to_owned(),
            place,
            is_deliberate: is_own
                && diagnostic["code"].is_null()
                && span.is_some_and(points_at_compile_error),
        })
    }
}

/// An error that a procedural macro raises points at the macro's input instead, and so does not count.
fn points_at_compile_error(span: &Json) -> bool {
    let line = &span["text"][0];
    let start = line["highlight_start"].as_u64().unwrap_or(1) as usize;
    let source = line["text"].as_str().unwrap_or_default().chars();
    let marked: String = source.skip(start.saturating_sub(1)).collect();
    marked.split_once('!').is_some_and(|(path, _)| {
        let is_path = path
            .chars()
            .all(|c| c.is_alphanumeric() || "_:$ ".contains(c));
        is_path && path.rsplit("::").next().map(str::trim) == Some("compile_error")
    })
}

fn list(value: &Json) -> &[Json] {
    value.as_array().map_or(&[], Vec::as_slice)
}
