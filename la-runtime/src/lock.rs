//! The text of `locate.lock`, which `cargo locate optimize` writes and the attribute reads.

use std::fmt;

use crate::text::joined;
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
        let damaged = |offset: usize, problem: String| LockError::Damaged {
            line: Some(
                text.bytes()
                    .take(offset)
                    .filter(|&byte| byte == b'\n')
                    .count()
                    + 1,
            ),
            problem,
        };
        if let Some(offset) = text.find(['\0', char::REPLACEMENT_CHARACTER]) {
            return Err(damaged(offset, "it is not UTF-8 text".to_owned()));
        }
        let root = la_toml::Node::parse(text)
            .map_err(|error| damaged(error.offset, error.problem.to_owned()))?;
        let root = Node(&root);
        match root.get("version").and_then(Node::number) {
            Ok(version) if version > VERSION => return Err(LockError::Newer(version)),
            version => version.and_then(|_| root.list("suite", Node::entry)),
        }
        .map(|entries| Self { entries })
        .map_err(|Flaw { offset, problem }| damaged(offset, problem))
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
        let mut version = 1;
        for Entry { model, .. } in &self.entries {
            if !model.includes().is_empty() || !model.covers().is_empty() {
                version = VERSION;
            }
        }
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
    write_list(f, "parameters", parameters.len(), &|column| {
        let (name, labels) = (parameters[column].name(), parameters[column].labels());
        let labels = joined(labels.len(), ", ", &|value| quoted(&labels[value]));
        format!("{{ name = {}, values = [{labels}] }}", quoted(name))
    })?;
    for (key, conditions) in [
        ("exclude", model.exclusions()),
        ("include", model.includes()),
    ] {
        write_list(f, key, conditions.len(), &|index| {
            condition_text(&conditions[index], parameters)
        })?;
    }
    write_list(f, "cover", model.covers().len(), &|index| {
        let (t, columns) = (
            model.covers()[index].strength(),
            model.covers()[index].columns(),
        );
        let names = joined(columns.len(), ", ", &|place| {
            quoted(parameters[columns[place]].name())
        });
        format!("{{ t = {t}, parameters = [{names}] }}")
    })?;
    write_list(f, "rows", entry.array.len(), &|index| {
        let row = entry.array.row(index);
        quoted(&joined(row.len(), " ", &|column| row[column].to_string()))
    })
}

fn condition_text(condition: &Condition, parameters: &[Parameter]) -> String {
    let terms = joined(condition.terms().len(), ", ", &|place| {
        let (column, values) = &condition.terms()[place];
        let parameter = &parameters[*column];
        let labels = joined(values.len(), ", ", &|place| {
            quoted(parameter.label(values[place]))
        });
        format!("{} = [{labels}]", quoted(parameter.name()))
    });
    format!("{{ {terms} }}")
}

/// Gives the text of the item at an index.
type Item<'a> = &'a dyn Fn(usize) -> String;

/// One item a line, so that changes diff well.
fn write_list(f: &mut fmt::Formatter<'_>, key: &str, count: usize, item: Item<'_>) -> fmt::Result {
    match count {
        0 => Ok(()),
        _ => writeln!(f, "{key} = [\n    {},\n]", joined(count, ",\n    ", item)),
    }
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

struct Flaw {
    offset: usize,
    problem: String,
}

type Read<T> = Result<T, Flaw>;

#[derive(Clone, Copy)]
struct Node<'a>(&'a la_toml::Node);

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
        let la_toml::Value::Table(table) = &self.0.value else {
            return Err(self.flaw("expected a table"));
        };
        let mut terms: Vec<(usize, Vec<Value>)> = Vec::new();
        for (name, labels) in table {
            let column = self.column(name, parameters)?;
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
        self.0.get(&[key]).map(Node)
    }

    fn get(self, key: &str) -> Read<Self> {
        self.optional(key)
            .ok_or_else(|| self.flaw(format!("`{key}` is missing")))
    }

    fn each<T>(self, read: impl Fn(Self) -> Read<T>) -> Read<Vec<T>> {
        let la_toml::Value::Array(items) = &self.0.value else {
            return Err(self.flaw("expected a list"));
        };
        let mut all: Vec<T> = Vec::new();
        for item in items {
            all.push(read(Node(item))?);
        }
        Ok(all)
    }

    fn text(self) -> Read<&'a str> {
        self.0
            .text(&[])
            .ok_or_else(|| self.flaw("expected a string"))
    }

    fn number(self) -> Read<usize> {
        self.0
            .natural()
            .filter(|&number| number > 0)
            .ok_or_else(|| self.flaw("expected a positive number"))
    }

    fn flaw(self, problem: impl ToString) -> Flaw {
        Flaw {
            offset: self.0.offset,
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
