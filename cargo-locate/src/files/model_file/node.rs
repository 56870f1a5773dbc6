//! One tree for TOML and JSON, since rules come both from model files and from Cargo's metadata.

use serde_json::Value as Json;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::parsed::Diagnostic;

/// A key or a label, and the byte at which it stands in its file.
#[derive(Debug)]
pub(super) struct Word {
    pub text: String,
    pub offset: usize,
}

/// A value in a document. JSON has no places, so its offsets are 0.
#[derive(Debug)]
pub(super) struct Node {
    pub offset: usize,
    pub content: Content,
}

#[derive(Debug)]
pub(super) enum Content {
    Scalar(Json),
    List(Vec<Node>),
    /// In the order of the file.
    Table(Vec<(Word, Node)>),
}

impl Node {
    pub fn of_toml(item: &Spanned<DeValue<'_>>) -> Self {
        let content = match item.get_ref() {
            DeValue::String(text) => Content::Scalar(text.as_ref().into()),
            DeValue::Boolean(flag) => Content::Scalar((*flag).into()),
            DeValue::Integer(integer) => {
                let number = i128::from_str_radix(integer.as_str(), integer.radix());
                Content::Scalar(match number.map(|it| (i64::try_from(it), it)) {
                    Ok((Ok(small), _)) => small.into(),
                    Ok((Err(_), large)) => large.to_string().into(),
                    Err(_) => integer.to_string().into(),
                })
            }
            // As written, since version 3.10 is not version 3.1.
            DeValue::Float(float) => Content::Scalar(float.as_str().into()),
            DeValue::Datetime(moment) => Content::Scalar(moment.to_string().into()),
            DeValue::Array(items) => Content::List(items.iter().map(Self::of_toml).collect()),
            DeValue::Table(table) => Content::Table(entries(table)),
        };
        let offset = item.span().start;
        Self { offset, content }
    }

    pub fn of_json(json: &Json) -> Self {
        let entry = |(key, value): (&String, &Json)| {
            let text = key.clone();
            (Word { text, offset: 0 }, Self::of_json(value))
        };
        let content = match json {
            Json::Array(items) => Content::List(items.iter().map(Self::of_json).collect()),
            Json::Object(entries) => Content::Table(entries.iter().map(entry).collect()),
            scalar => Content::Scalar(scalar.clone()),
        };
        Self { offset: 0, content }
    }

    pub fn json(&self) -> Json {
        match &self.content {
            Content::Scalar(scalar) => scalar.clone(),
            Content::List(items) => items.iter().map(Self::json).collect(),
            Content::Table(entries) => {
                let entries = entries.iter().map(|(key, value)| (&key.text, value.json()));
                entries.collect()
            }
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        match &self.content {
            Content::Scalar(scalar) => scalar.as_str(),
            _ => None,
        }
    }

    pub fn as_table(&self) -> Option<&[(Word, Node)]> {
        match &self.content {
            Content::Table(entries) => Some(entries),
            _ => None,
        }
    }

    /// The items of a list, or else this node alone.
    pub fn items(&self) -> &[Node] {
        match &self.content {
            Content::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The text of a value. That of an inline table is JSON, which any program can read.
    pub fn label(&self) -> Result<Word, Diagnostic> {
        let offset = self.offset;
        if let Content::List(_) = self.content {
            let message = "a list cannot be a value; put it in quotes, or in an inline table";
            return Err(Diagnostic::at(offset, message));
        }
        let text = self
            .as_str()
            .map_or_else(|| self.json().to_string(), str::to_owned);
        Ok(Word { text, offset })
    }

    /// The labels of one value, or of a list of them.
    pub fn labels(&self) -> Result<Vec<Word>, Diagnostic> {
        self.items().iter().map(Self::label).collect()
    }
}

/// A table's keys and values, in the order of the file.
pub(super) fn entries(table: &DeTable<'_>) -> Vec<(Word, Node)> {
    let mut entries: Vec<(Word, Node)> = Vec::new();
    for (key, item) in table {
        let (text, offset) = (key.get_ref().to_string(), key.span().start);
        entries.push((Word { text, offset }, Node::of_toml(item)));
    }
    entries.sort_by_key(|(key, _)| key.offset);
    entries
}
