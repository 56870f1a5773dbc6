//! The lines of a PICT model that define parameters, such as `OS: Linux (3), Mac | macOS, ~DOS`.

use std::collections::{HashMap, HashSet};

use la_runtime::{Limits, Model, Parameter, Value};
use unicode_normalization::UnicodeNormalization;

use super::Span;
use crate::files::model_file::parsed::{Diagnostic, Synonyms};
use crate::files::spelling::{advice, quote};

/// The most text in all values together. `<Reuse>` could otherwise make a small file vast.
const MAX_BYTES: usize = 16 << 20;

const EXAMPLE: &str = "`OS: Linux, Mac`";

/// One value of a parameter.
#[derive(Clone, Debug)]
pub struct PictValue {
    /// Its first name, with `~` in front if it is negative. PICT prints it so too.
    label: String,
    /// What else a table may call it: its other names, and its first without `~`.
    synonyms: Vec<String>,
    /// Its first name as constraints see it: without `~`, and [`caseless`].
    pub key: String,
    pub number: Option<f64>,
    pub is_negative: bool,
}

#[derive(Debug)]
pub struct PictParameter {
    pub name: String,
    pub offset: usize,
    pub values: Vec<PictValue>,
    /// Whether every value is a number. Constraints then compare them as numbers.
    pub is_numeric: bool,
}

impl PictParameter {
    /// The values that pass `test`, in order.
    pub fn select(&self, test: impl Fn(&PictValue) -> bool) -> Vec<Value> {
        let numbered = self.values.iter().zip(0..=Value::MAX);
        numbered.filter(|(v, _)| test(v)).map(|(_, n)| n).collect()
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> + Clone {
        self.values.iter().map(|value| value.label.as_str())
    }
}

/// The parameters of a model, which are looked up without regard to letter case.
#[derive(Debug, Default)]
pub struct Parameters {
    list: Vec<PictParameter>,
    levels: Vec<usize>,
    columns: HashMap<String, usize>,
    /// How much of [`MAX_BYTES`] is used.
    bytes: usize,
}

/// Warnings that are given for the first place in the file only.
struct Once<'a> {
    given: HashSet<&'static str>,
    warnings: &'a mut Vec<Diagnostic>,
}

impl Once<'_> {
    fn warn(&mut self, place: Span, message: &'static str) {
        if self.given.insert(message) {
            self.warnings.push(place.diagnostic(message));
        }
    }
}

impl Parameters {
    pub fn parse(lines: &[Span], warnings: &mut Vec<Diagnostic>) -> Result<Self, Diagnostic> {
        if lines.is_empty() {
            let message = format!("there are no parameters; start with a line such as {EXAMPLE}");
            return Err(Diagnostic::at(0, message));
        }
        // A name ends at a colon, or in the older form at a comma. Where every name ends at a
        // comma, the colon in `Ratio,4:3,16:9` belongs to a value.
        let is_old = |line: &Span| line.text.split(':').next().is_some_and(|t| t.contains(','));
        let all_old = lines.iter().all(is_old) && lines.iter().any(|l| !l.text.contains(':'));

        let given = HashSet::new();
        let (mut parameters, mut once) = (Self::default(), Once { given, warnings });
        let has_colons = !all_old && lines.iter().any(|line| line.text.contains(':'));
        for line in lines {
            if has_colons && !line.text.contains(':') {
                let message = "this line has no `:`, so its first item names a new parameter; if \
                               it continues the line above, join the two";
                once.warn(*line, message);
            }
            let halves = line.split_once(':').filter(|_| !all_old);
            let (name, values) =
                (halves.or_else(|| line.split_once(','))).ok_or_else(|| not_a_parameter(*line))?;
            parameters.define(name, values, &mut once)?;
        }
        Ok(parameters)
    }

    fn define(&mut self, mut name: Span, list: Span, once: &mut Once) -> Result<(), Diagnostic> {
        if let Some((bare, order)) = name.split_once('@')
            && number(order.text).is_some()
        {
            let message = "the order of a single parameter has no effect; use a sub-model or `-t`";
            once.warn(order, message);
            name = bare;
        }
        if name.text.starts_with('$') {
            once.warn(
                name,
                "`$` has no effect: a result is varied like any other parameter",
            );
        }
        let (key, quoted) = (caseless(name.text), quote(name.text));
        let limit = Limits::COMMAND.parameters;
        if name.text.is_empty() {
            return Err(name.diagnostic("this parameter has no name; give it one"));
        } else if list.text.is_empty() {
            return Err(name.diagnostic(format!("{quoted} has no values; give it at least one")));
        } else if self.columns.contains_key(&key) {
            return Err(name.diagnostic(format!(
                "two parameters are named {quoted}, as letter case does not count; rename one"
            )));
        } else if self.list.len() == limit {
            let message = format!("this is over the limit of {limit} parameters; use fewer");
            return Err(name.diagnostic(message));
        }

        let values = self.values(list, once)?;
        // PICT's `/d` option chooses another separator, and the file does not say so.
        if values.len() == 1 && list.text.contains([';', '\t', '，', '、']) {
            let message = "this is read as one value; if it is several, separate them with commas";
            once.warn(list, message);
        }
        self.columns.insert(key, self.list.len());
        self.levels.push(values.len());
        self.list.push(PictParameter {
            name: name.text.to_owned(),
            offset: name.offset,
            is_numeric: values.iter().all(|value| value.number.is_some()),
            values,
        });
        Ok(())
    }

    fn values(&mut self, list: Span, once: &mut Once) -> Result<Vec<PictValue>, Diagnostic> {
        let mut values: Vec<PictValue> = Vec::new();
        let mut places: HashMap<String, usize> = HashMap::new();
        for item in list.split(',') {
            let reused = item
                .text
                .strip_prefix('<')
                .and_then(|t| t.strip_suffix('>'));
            let items = match reused.map(|name| self.columns.get(&caseless(name.trim()))) {
                Some(Some(&column)) => self.list[column].values.clone(),
                Some(None) => {
                    let message = "no parameter above has this name, so it is read as one value";
                    once.warnings.push(item.diagnostic(message));
                    vec![parse_value(item, once)]
                }
                None => vec![parse_value(item, once)],
            };
            for value in items {
                let names = value.synonyms.iter().chain([&value.label]);
                self.bytes += names
                    .map(|name| name.len() + size_of::<String>())
                    .sum::<usize>();
                if let Some(&place) = places.get(&value.label) {
                    once.warn(item, "repeating a value has no effect");
                    values[place].synonyms.extend(value.synonyms);
                } else {
                    places.insert(value.label.clone(), values.len());
                    values.push(value);
                }
            }
            if values.len() > Model::MAX_LEVEL || self.bytes > MAX_BYTES {
                return Err(item.diagnostic(format!(
                    "this is over the limit of {} values for a parameter, or {} MB for all \
                     values; use fewer",
                    Model::MAX_LEVEL,
                    MAX_BYTES >> 20
                )));
            }
        }
        Ok(values)
    }

    /// The column of the parameter called `name`.
    pub fn column(&self, name: Span) -> Result<usize, Diagnostic> {
        let found = self.columns.get(&caseless(name.text.trim()));
        found.copied().ok_or_else(|| {
            let advice = advice(name.text, self.iter().map(|p| p.name.as_str()));
            name.diagnostic(format!(
                "there is no parameter {}; {advice}",
                quote(name.text)
            ))
        })
    }

    pub fn get(&self, column: usize) -> &PictParameter {
        &self.list[column]
    }

    pub fn iter(&self) -> impl Iterator<Item = &PictParameter> + Clone {
        self.list.iter()
    }

    pub fn levels(&self) -> &[usize] {
        &self.levels
    }

    pub fn for_model(&self) -> Vec<Parameter> {
        let parameter = |p: &PictParameter| Parameter::new(&p.name, p.labels());
        self.iter().map(parameter).collect()
    }

    pub fn synonyms(&self) -> Vec<Synonyms> {
        let of_parameter = |parameter: &PictParameter| -> Synonyms {
            let numbered = parameter.values.iter().zip(0..=Value::MAX);
            numbered
                .flat_map(|(value, n)| value.synonyms.iter().map(move |name| (name.clone(), n)))
                .collect()
        };
        self.iter().map(of_parameter).collect()
    }
}

/// Reads `~first | second (weight)`, in which only `first` is needed.
fn parse_value(item: Span, once: &mut Once) -> PictValue {
    // Text pasted from a web page has no-break spaces, which a program would not take for spaces.
    let plain = item.text.replace('\u{a0}', " ");
    let mut text = plain.as_str();
    // Other text in parentheses is part of the name, as in `(none)`.
    if let Some((names, weight)) = text.strip_suffix(')').and_then(|t| t.rsplit_once('('))
        && number(weight.trim()).is_some_and(|weight| weight >= 1.0)
    {
        once.warn(
            item,
            "weights have no effect, as every value is tested alike",
        );
        text = names;
    }
    let mut names = text.split('|').map(str::trim);
    let first = names.next().unwrap_or_default();
    let mut synonyms: Vec<String> = names.map(str::to_owned).collect();
    if !synonyms.is_empty() {
        once.warn(
            item,
            "aliases have no effect on the rows, which use a value's first name",
        );
    }
    if first.is_empty() {
        once.warn(
            item,
            "this value is empty; if it is not meant, remove the comma",
        );
    }
    if first.contains(" #") || first.contains("\t#") {
        let message = "`#` is part of this value; if it starts a comment, put it on its own line";
        once.warn(item, message);
    }

    // PICT prints quotation marks as they are, and a table's reader takes them off.
    let unquoted = first.strip_prefix('"').and_then(|t| t.strip_suffix('"'));
    synonyms.extend(unquoted.map(str::to_owned));

    let negative = first.strip_prefix('~').map(str::trim);
    if let Some(bare) = negative {
        let marked: Vec<String> = synonyms.iter().map(|name| format!("~{name}")).collect();
        synonyms.extend(marked.into_iter().chain([bare.to_owned()]));
    }
    let bare = negative.unwrap_or(first);
    PictValue {
        label: negative.map_or(first.to_owned(), |bare| format!("~{bare}")),
        synonyms,
        key: caseless(bare),
        number: number(bare),
        is_negative: negative.is_some(),
    }
}

fn not_a_parameter(line: Span) -> Diagnostic {
    line.diagnostic(if line.text.starts_with("```") {
        "this is a Markdown code fence; remove it".to_owned()
    } else {
        format!(
            "{} is not a parameter with its values; write one as {EXAMPLE}, or start a comment \
             with `#`",
            quote(line.text)
        )
    })
}

/// `text` in the form in which it is compared. It is upper case, since that decides where `_` sorts.
pub fn caseless(text: &str) -> String {
    let plain = text.nfc().map(|c| if c == '\u{a0}' { ' ' } else { c });
    plain.flat_map(char::to_uppercase).collect()
}

/// `text` as a number. Rust would also take `inf` and `NaN`, which are words here.
pub fn number(text: &str) -> Option<f64> {
    text.parse::<f64>().ok().filter(|number| number.is_finite())
}
