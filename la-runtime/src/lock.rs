//! The text of `locate.lock`, which `cargo locate optimize` writes and the attribute reads.

use std::fmt;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Array, Condition, Cover, Model, Parameter, Row, Value, verify};

/// The file's name. It stands beside the package's manifest.
pub const FILE_NAME: &str = "locate.lock";

/// The newest format. It adds `include` and `cover` to format 1, which is still written if no entry
/// has either, so that older releases can read the file.
const VERSION: usize = 2;

/// Stored arrays.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lock {
    pub entries: Vec<Entry>,
}

/// One suite's array, not yet verified.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The suite's path within its target.
    pub name: String,
    /// The suite's file, from the package's folder, with `/`.
    pub file: String,
    pub strength: usize,
    pub model: Model,
    pub array: Array,
}

impl Entry {
    /// The array, once it is verified.
    pub fn verified(&self) -> Result<&Array, LockError> {
        let problem = format!(
            "the rows of `{}` are no locating array of strength {} for its model",
            self.name, self.strength
        );
        verify(&self.model, self.strength, &self.array).map_err(|_| LockError::Damaged {
            line: None,
            problem,
        })?;
        Ok(&self.array)
    }
}

impl Lock {
    /// Reads the file's text, as `String::from_utf8_lossy` gives it.
    pub fn parse(text: &str) -> Result<Self, LockError> {
        let text = text.trim_start_matches('\u{feff}');
        let damaged = |Flaw { offset, problem }| {
            let breaks = text.bytes().take(offset).filter(|&byte| byte == b'\n');
            let line = Some(breaks.count() + 1);
            LockError::Damaged { line, problem }
        };
        if let Some(offset) = text.find(['\0', char::REPLACEMENT_CHARACTER]) {
            let problem = "it is not UTF-8 text".to_owned();
            return Err(damaged(Flaw { offset, problem }));
        }
        let document = DeTable::parse(text).map_err(|error| {
            damaged(Flaw {
                offset: error.span().unwrap_or_default().start,
                problem: error.message().to_owned(),
            })
        })?;
        let root = Spanned::new(document.span(), DeValue::Table(document.into_inner()));
        let root = Node(&root);
        let version = root.get("version").and_then(Node::number);
        let version = version.map_err(damaged)?;
        if version > VERSION {
            return Err(LockError::Newer(version));
        }
        let entries = root.list("suite", Node::entry).map_err(damaged)?;
        Ok(Self { entries })
    }

    /// The verified array for this model and strength. The attribute cannot know its own module's
    /// path, so entries go by model alone, and suites with one model share their rows.
    pub fn array(&self, model: &Model, strength: usize) -> Result<Option<&Array>, LockError> {
        let entries = self
            .entries
            .iter()
            .filter(|entry| entry.strength == strength && entry.model == *model);
        let arrays: Vec<&Array> = entries.map(Entry::verified).collect::<Result<_, _>>()?;
        Ok(arrays.into_iter().min_by_key(|array| array.len()))
    }
}

impl fmt::Display for Lock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "# Written by `cargo locate optimize`. Commit it: it pins the rows of these tests."
        )?;
        let needs_newest = |Entry { model, .. }: &Entry| {
            !model.includes().is_empty() || !model.covers().is_empty()
        };
        let is_newest = self.entries.iter().any(needs_newest);
        let version = if is_newest { VERSION } else { 1 };
        writeln!(f, "version = {version}")?;
        for entry in &self.entries {
            write_entry(f, entry)?;
        }
        Ok(())
    }
}

fn write_entry(f: &mut fmt::Formatter<'_>, entry: &Entry) -> fmt::Result {
    let (name, file, strength) = (quoted(&entry.name), quoted(&entry.file), entry.strength);
    writeln!(
        f,
        "\n[[suite]]\nname = {name}\nfile = {file}\nstrength = {strength}"
    )?;

    let (model, parameters) = (&entry.model, entry.model.parameters());
    let parameter_text = |parameter: &Parameter| {
        let labels = strings(parameter.labels().iter().map(String::as_str));
        format!(
            "{{ name = {}, values = {labels} }}",
            quoted(parameter.name())
        )
    };
    let condition_text = |condition: &Condition| {
        let term = |(column, values): &(usize, Vec<Value>)| {
            let parameter = &parameters[*column];
            let labels = strings(values.iter().map(|&value| parameter.label(value)));
            format!("{} = {labels}", quoted(parameter.name()))
        };
        let terms: Vec<String> = condition.terms().iter().map(term).collect();
        format!("{{ {} }}", terms.join(", "))
    };
    let cover_text = |cover: &Cover| {
        let columns = cover.columns().iter();
        let names = strings(columns.map(|&column| parameters[column].name()));
        format!("{{ t = {}, parameters = {names} }}", cover.strength())
    };
    let row_text = |index: usize| {
        let values: Vec<String> = entry
            .array
            .row(index)
            .iter()
            .map(Value::to_string)
            .collect();
        quoted(&values.join(" "))
    };
    write_list(f, "parameters", parameters.iter().map(parameter_text))?;
    write_list(f, "exclude", model.exclusions().iter().map(condition_text))?;
    write_list(f, "include", model.includes().iter().map(condition_text))?;
    write_list(f, "cover", model.covers().iter().map(cover_text))?;
    write_list(f, "rows", (0..entry.array.len()).map(row_text))
}

/// One item a line, so that changes diff well. An empty list is left out.
fn write_list(
    f: &mut fmt::Formatter<'_>,
    key: &str,
    items: impl Iterator<Item = String>,
) -> fmt::Result {
    let items: Vec<String> = items.collect();
    if items.is_empty() {
        return Ok(());
    }
    writeln!(f, "{key} = [\n    {},\n]", items.join(",\n    "))
}

/// A TOML array of strings, on one line.
fn strings<'a>(texts: impl Iterator<Item = &'a str>) -> String {
    format!("[{}]", texts.map(quoted).collect::<Vec<_>>().join(", "))
}

/// A TOML basic string.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            _ if character.is_control() || character == char::REPLACEMENT_CHARACTER => {
                quoted += &format!("\\u{:04X}", u32::from(character));
            }
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

/// What is wrong, and at which byte.
struct Flaw {
    offset: usize,
    problem: String,
}

type Read<T> = Result<T, Flaw>;

/// A TOML value, and where it is written.
#[derive(Clone, Copy)]
struct Node<'a>(&'a Spanned<DeValue<'a>>);

impl<'a> Node<'a> {
    fn entry(self) -> Read<Entry> {
        let parameter = |node: Self| {
            Ok(Parameter::new(
                node.get("name")?.text()?,
                node.get("values")?.each(Node::text)?,
            ))
        };
        let parameters = self.get("parameters")?.each(parameter)?;
        let conditions = |key: &str| self.list(key, |node| node.condition(&parameters));
        let (exclusions, includes) = (conditions("exclude")?, conditions("include")?);
        let covers = self.list("cover", |node| node.cover(&parameters))?;
        let model = Model::new(parameters, exclusions)
            .and_then(|model| model.with_includes(includes)?.with_covers(covers))
            .map_err(|error| self.flaw(error))?;
        let rows = self.get("rows")?;
        Ok(Entry {
            name: self.get("name")?.text()?.to_owned(),
            file: self.get("file")?.text()?.to_owned(),
            strength: self.get("strength")?.number()?,
            array: Array::new(model.levels(), rows.each(Node::row)?)
                .map_err(|error| rows.flaw(error))?,
            model,
        })
    }

    fn condition(self, parameters: &[Parameter]) -> Read<Condition> {
        let DeValue::Table(table) = self.0.get_ref() else {
            return Err(self.flaw("expected a table"));
        };
        let mut terms: Vec<(usize, Vec<Value>)> = Vec::new();
        for (name, labels) in table {
            let column = self.column(name.get_ref(), parameters)?;
            let value = |label: Self| {
                let value = parameters[column].value(label.text()?);
                value.ok_or_else(|| label.flaw("unknown value"))
            };
            terms.push((column, Node(labels).each(value)?));
        }
        Ok(Condition::new(terms))
    }

    fn cover(self, parameters: &[Parameter]) -> Read<Cover> {
        let column = |name: Self| name.column(name.text()?, parameters);
        let columns = self.get("parameters")?.each(column)?;
        Ok(Cover::new(self.get("t")?.number()?, columns))
    }

    fn column(self, name: &str, parameters: &[Parameter]) -> Read<usize> {
        let column = parameters.iter().position(|known| known.name() == name);
        column.ok_or_else(|| self.flaw(format!("there is no parameter `{name}`")))
    }

    /// The items of the list under `key`, which may be left out.
    fn list<T>(self, key: &str, read: impl Fn(Self) -> Read<T>) -> Read<Vec<T>> {
        match self.optional(key) {
            Some(list) => list.each(read),
            None => Ok(Vec::new()),
        }
    }

    fn row(self) -> Read<Row> {
        let values = self.text()?.split_whitespace().map(str::parse::<Value>);
        values
            .collect::<Result<_, _>>()
            .map_err(|_| self.flaw("expected value numbers"))
    }

    fn optional(self, key: &str) -> Option<Self> {
        self.0.get_ref().get(key).map(Node)
    }

    fn get(self, key: &str) -> Read<Self> {
        self.optional(key)
            .ok_or_else(|| self.flaw(format!("`{key}` is missing")))
    }

    fn each<T>(self, read: impl Fn(Self) -> Read<T>) -> Read<Vec<T>> {
        let DeValue::Array(items) = self.0.get_ref() else {
            return Err(self.flaw("expected a list"));
        };
        items.iter().map(Node).map(read).collect()
    }

    fn text(self) -> Read<&'a str> {
        self.0
            .get_ref()
            .as_str()
            .ok_or_else(|| self.flaw("expected a string"))
    }

    fn number(self) -> Read<usize> {
        self.0
            .get_ref()
            .as_integer()
            .and_then(|number| usize::from_str_radix(number.as_str(), number.radix()).ok())
            .filter(|&number| number > 0)
            .ok_or_else(|| self.flaw("expected a positive number"))
    }

    fn flaw(self, problem: impl ToString) -> Flaw {
        Flaw {
            offset: self.0.span().start,
            problem: problem.to_string(),
        }
    }
}

/// Why the file cannot be used. Its message follows the file's path and a space.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LockError {
    /// It has this version, from a later release.
    Newer(usize),
    Damaged {
        line: Option<usize>,
        problem: String,
    },
}

impl fmt::Display for LockError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Newer(version) => write!(
                f,
                "has format {version}, and this release reads up to {VERSION}; update locating-tests and cargo-locate"
            ),
            Self::Damaged { line, problem } => {
                let place = line
                    .map(|line| format!(" at line {line}"))
                    .unwrap_or_default();
                let remedy =
                    "restore it from version control, or delete it and run `cargo locate optimize`";
                write!(f, "is damaged{place}: {problem}; {remedy}")
            }
        }
    }
}

impl std::error::Error for LockError {}
