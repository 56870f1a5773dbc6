//! The user's command line, and how a combination's labels get into its arguments and environment.

use std::collections::HashMap;
use std::ffi::OsString;

use anyhow::{Result, bail};
use la_runtime::{Model, Parameter, Value};

use crate::files::spelling::{advice, nearest, quote};
use crate::terminal::shell;

/// A command line with placeholders such as `{os}`, each of which names a parameter.
#[derive(Debug)]
pub struct Template {
    parameters: Vec<Parameter>,
    /// The environment variable of each parameter.
    variables: Vec<String>,
    /// The program comes first.
    words: Vec<Word>,
}

#[derive(Debug)]
enum Word {
    /// One argument, whatever the labels hold.
    Joined(Vec<Piece>),
    /// `{name...}`: an argument for each word in the label of this column.
    Spread(usize),
}

#[derive(Debug)]
enum Piece {
    Text(OsString),
    Label(usize),
}

impl Template {
    pub fn parse(words: &[OsString], model: &Model) -> Result<Self> {
        let words = words.iter().map(|word| match word.to_str() {
            Some(text) => parse_word(text, model),
            None => Ok(Word::Joined(vec![Piece::Text(word.clone())])),
        });
        Ok(Self {
            words: words.collect::<Result<_>>()?,
            variables: variables(model)?,
            parameters: model.parameters().to_vec(),
        })
    }

    /// The program and its arguments for `row`. Labels are not searched for placeholders in turn.
    pub fn words(&self, row: &[Value]) -> Vec<OsString> {
        let label = |column: usize| self.parameters[column].label(row[column]);
        let mut words: Vec<OsString> = Vec::new();
        for word in &self.words {
            match word {
                Word::Spread(column) => {
                    words.extend(label(*column).split_whitespace().map(OsString::from));
                }
                Word::Joined(pieces) => {
                    let texts = pieces.iter().map(|piece| match piece {
                        Piece::Text(text) => text.as_os_str(),
                        Piece::Label(column) => label(*column).as_ref(),
                    });
                    words.push(texts.collect());
                }
            }
        }
        words
    }

    /// Each parameter's variable, with its label in `row`.
    pub fn environment(&self, row: &[Value]) -> impl Iterator<Item = (&str, &str)> {
        let labels = self.parameters.iter().zip(row).map(|(p, &v)| p.label(v));
        self.variables.iter().map(String::as_str).zip(labels)
    }

    /// A line that runs `row` by hand, in a POSIX shell or, on Windows, in PowerShell.
    pub fn shell_line(&self, row: &[Value]) -> String {
        let assign = |(variable, label): (&str, &str)| match shell::line([label]) {
            _ if !cfg!(windows) => shell::line([format!("{variable}={label}")]),
            // PowerShell would take a bare word here for a command.
            bare if bare == label => format!("${{env:{variable}}}='{bare}';"),
            quoted => format!("${{env:{variable}}}={quoted};"),
        };
        let settings: Vec<String> = self.environment(row).map(assign).collect();
        let settings = settings.join(" ");
        let words = shell::line(self.words(row).iter().map(|word| word.to_string_lossy()));
        if cfg!(windows) {
            format!("{settings} & {words}")
        } else {
            format!("env {settings} {words}")
        }
    }
}

/// Finds the placeholders in one argument. Other braces, as in JSON or a shell script, are text.
fn parse_word(word: &str, model: &Model) -> Result<Word> {
    let spread = |inside: &str| model.column(inside.strip_suffix("...")?);
    let whole = word.strip_prefix('{').and_then(|w| w.strip_suffix('}'));
    if let Some(column) = whole.and_then(spread) {
        return Ok(Word::Spread(column));
    }

    let names = model.parameters().iter().map(Parameter::name);
    let mut pieces: Vec<Piece> = Vec::new();
    let mut rest = word;
    while let Some((head, mut after)) = rest.split_once('}') {
        let literal = &rest[..=head.len()];
        let Some((before, inside)) = head.rsplit_once('{') else {
            pieces.push(Piece::Text(literal.into()));
            rest = after;
            continue;
        };
        let column = model.column(inside);
        let looks_like_name = column.is_some()
            || is_identifier(inside.trim_end_matches('.'))
            || (inside.starts_with(char::is_alphabetic)
                && nearest(inside, names.clone()).is_some());
        if looks_like_name && before.ends_with('{') && after.starts_with('}') {
            pieces.push(Piece::Text(format!("{before}{inside}}}").into()));
            after = &after[1..];
        } else if let Some(column) = column {
            pieces.extend([Piece::Text(before.into()), Piece::Label(column)]);
        } else if spread(inside).is_some() {
            let placeholder = quote(&format!("{{{inside}}}"));
            bail!("{placeholder} stands for several arguments, so make it an argument of its own");
        } else if looks_like_name && !before.ends_with(['$', '%', '@', '^']) {
            // Passing a misspelt placeholder on as text could make every run pass. The exceptions
            // are other programs' syntax: `${HOME}`, `%{http_code}`, `@{upstream}`, `^{tree}`.
            bail!(
                "the model has no parameter {} for the argument {}; {}\n\
                 To pass the braces on as text, double them: {}",
                quote(inside),
                quote(word),
                advice(inside, names),
                quote(&format!("{{{{{inside}}}}}"))
            );
        } else {
            pieces.push(Piece::Text(literal.into()));
        }
        rest = after;
    }
    pieces.push(Piece::Text(rest.into()));
    Ok(Word::Joined(pieces))
}

fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || "_-".contains(c))
}

/// The variable of each parameter: `LOCATE_OPT_LEVEL` for `opt-level`.
fn variables(model: &Model) -> Result<Vec<String>> {
    let mut owners: HashMap<String, &str> = HashMap::new();
    let mut variables: Vec<String> = Vec::new();
    for parameter in model.parameters() {
        let name = parameter.name();
        let plain = name.replace(|c: char| !c.is_alphanumeric(), "_");
        let variable = format!("LOCATE_{}", plain.to_uppercase());
        if let Some(other) = owners.insert(variable.clone(), name) {
            let (other, name) = (quote(other), quote(name));
            bail!("{other} and {name} would share the variable {variable}; rename one");
        }
        if parameter.labels().iter().any(|label| label.contains('\0')) {
            let name = quote(name);
            bail!(
                "a value of {name} holds a NUL character, which no program can be given; remove it"
            );
        }
        variables.push(variable);
    }
    Ok(variables)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expand(word: &str) -> Result<Vec<OsString>> {
        let parameters = [("os", "{flags}"), ("flags", " -a  -b"), ("File system", "")];
        let parameters = parameters.map(|(name, label)| Parameter::new(name, [label]));
        let model = Model::new(parameters.to_vec(), Vec::new())?;
        Ok(Template::parse(&[word.into()], &model)?.words(&[0; 3]))
    }

    #[test]
    fn placeholders_become_labels_and_other_braces_stay() {
        for (word, expected) in [
            ("{os}", &["{flags}"][..]),
            ("-x={flags},{File system}.", &["-x= -a  -b,."]),
            ("{File system}", &[""]),
            ("{flags...}", &["-a", "-b"]),
            ("{File system...}", &[]),
            ("{{os}} {{print}}", &["{os} {print}"]),
            (r#"{"a":{"b":{flags}}}"#, &[r#"{"a":{"b": -a  -b}}"#]),
        ] {
            assert_eq!(expand(word).unwrap(), expected, "{word}");
        }
        for word in [
            "",
            "{}",
            "}{",
            "${HOME}",
            "a{2}",
            "{print $1}",
            "{ os; }",
            "{{.Id}}",
        ] {
            assert_eq!(expand(word).unwrap(), [word]);
        }
    }

    #[test]
    fn a_misspelt_placeholder_is_refused() {
        for (word, message) in [
            ("{OS}", "did you mean `os`?"),
            ("--fs={file system}", "did you mean `File system`?"),
            ("{print}", "double them: `{{print}}`"),
            ("{flag...}", "no parameter `flag...`"),
            ("-C{flags...}", "an argument of its own"),
        ] {
            let error = expand(word).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
