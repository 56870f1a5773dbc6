//! A TOML file, as far as a look-up reads one: its strings, arrays and tables.

use std::path::Path;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use crate::cache::Cache;

/// Unlike the parser's values, it borrows nothing, so it can be cached.
pub(crate) enum Value {
    Text(String),
    /// The entries of an array have empty keys.
    Entries(Vec<(String, Value)>),
    Other,
}

impl Value {
    /// A file that does not parse has no entries.
    pub(crate) fn read(path: &Path) -> Option<Arc<Self>> {
        static DOCUMENTS: Cache = Cache::new();
        let parse = |text: Arc<String>| match DeTable::parse(&text) {
            Ok(table) => Self::of(&DeValue::Table(table.into_inner())),
            Err(_) => Self::Other,
        };
        DOCUMENTS.read(path, parse).ok()
    }

    fn of(value: &DeValue<'_>) -> Self {
        let mut entries = Vec::new();
        match value {
            DeValue::String(text) => return Self::Text(text.to_string()),
            DeValue::Array(array) => {
                for element in array.iter() {
                    entries.push((String::new(), Self::of(element.get_ref())));
                }
            }
            DeValue::Table(table) => {
                for (key, value) in table {
                    entries.push((key.get_ref().to_string(), Self::of(value.get_ref())));
                }
            }
            _ => return Self::Other,
        }
        Self::Entries(entries)
    }

    pub(crate) fn get(&self, keys: &[&str]) -> Option<&Self> {
        let Some((first, rest)) = keys.split_first() else {
            return Some(self);
        };
        let (_, value) = self.entries(&[]).iter().find(|(key, _)| key == first)?;
        value.get(rest)
    }

    pub(crate) fn text(&self, keys: &[&str]) -> Option<&str> {
        match self.get(keys)? {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn entries(&self, keys: &[&str]) -> &[(String, Self)] {
        match self.get(keys) {
            Some(Self::Entries(entries)) => entries,
            _ => &[],
        }
    }
}
