//! Every value of a finite type, with each variant's payload expanded.

use la_resolve::{Enum, Fields, Finite, Struct, escaped};

/// One value of a finite type.
#[derive(Clone, Default)]
pub(crate) struct Variant {
    /// Such as `Gzip(Fast)`.
    pub(crate) label: String,
    /// The source of an expression that builds it in the function's module.
    pub(crate) source: String,
}

impl Variant {
    /// In the order of declaration, with the last field changing fastest.
    pub(crate) fn all_of(finite: &Finite) -> Vec<Self> {
        match finite {
            Finite::Bool => vec![Self::new("false", "false"), Self::new("true", "true")],
            Finite::Option(inner) => {
                let named =
                    |name: &str| Self::new(name, &format!("::core::option::Option::{name}"));
                let mut values = named("Some").holding("(", &[], &[inner], ")");
                values.insert(0, named("None"));
                values
            }
            Finite::Tuple(elements) => {
                let close = if elements.len() == 1 { ",)" } else { ")" };
                Self::default().holding("(", &[], &finite.parts(), close)
            }
            Finite::Array(element, length) => {
                Self::default().holding("[", &[], &vec![&**element; *length], "]")
            }
            Finite::Flags(_) => unreachable!("flags are in no other value"),
            Finite::Struct(definition) => Self::of_struct(definition, &finite.parts()),
            Finite::Enum(found) => {
                let path = found.path.spelled();
                let mut values = Vec::new();
                for variant in &found.variants {
                    let head = Self::new(
                        &variant.name,
                        &format!("{path}::{}", escaped(&variant.name)),
                    );
                    let types = variant.fields.types();
                    values.append(&mut match &variant.fields {
                        Fields::Unit => vec![head],
                        Fields::Tuple(_) => head.holding("(", &[], &types, ")"),
                        Fields::Named(fields) if fields.is_empty() => vec![head.then(" {}", " {}")],
                        Fields::Named(fields) => {
                            let names: Vec<&str> =
                                fields.iter().map(|(name, _)| name.as_str()).collect();
                            head.holding(" { ", &names, &types, " }")
                        }
                    });
                }
                values
            }
        }
    }

    /// For a struct within another value. Each of its fields can then be listed.
    fn of_struct(definition: &Struct, types: &[&Finite]) -> Vec<Self> {
        let head = Self::new(&definition.name, &definition.path.spelled());
        let names: Vec<&str> = definition
            .fields
            .iter()
            .map(|it| it.name.as_str())
            .collect();
        if names.is_empty() {
            return vec![head.then("", " {}")];
        }
        let mut values = head.holding(" { ", &names, types, " }");
        // An alias of a tuple struct cannot be called, so only the label takes that form.
        if names[0] == "0" {
            for (index, called) in head.holding("(", &[], types, ")").into_iter().enumerate() {
                values[index].label = called.label;
            }
        }
        values
    }

    fn new(label: &str, source: &str) -> Self {
        Self {
            label: label.to_owned(),
            source: source.to_owned(),
        }
    }

    fn then(&self, label: &str, source: &str) -> Self {
        Self {
            label: format!("{}{label}", self.label),
            source: format!("{}{source}", self.source),
        }
    }

    /// This, followed by each combination of the values of `types`. A tuple has no `names`.
    fn holding(&self, open: &str, names: &[&str], types: &[&Finite], close: &str) -> Vec<Self> {
        let fields: Vec<Vec<Self>> = types.iter().map(|ty| Self::all_of(ty)).collect();
        // The product is then empty, however large its other factors are.
        if fields.iter().any(Vec::is_empty) {
            return Vec::new();
        }
        let mut starts = vec![self.then(open, open)];
        for (index, values) in fields.iter().enumerate() {
            let comma = if index == 0 { "" } else { ", " };
            let mut lead = Self::new(comma, comma);
            if let Some(name) = names.get(index) {
                lead = lead.then(&format!("{name}: "), &format!("{}: ", escaped(name)));
            }
            for start in std::mem::take(&mut starts) {
                let start = start.then(&lead.label, &lead.source);
                for value in values {
                    starts.push(start.then(&value.label, &value.source));
                }
            }
        }
        starts
            .iter()
            .map(|start| start.then(close, close))
            .collect()
    }
}

/// The enums that `finite` is or holds.
pub(super) fn enums_in(finite: &Finite) -> Vec<&Enum> {
    let mut enums = Vec::new();
    if let Finite::Enum(found) = finite {
        enums.push(found);
    }
    for part in finite.parts() {
        enums.append(&mut enums_in(part));
    }
    enums
}

/// Whether building one of its values may name something deprecated.
pub(crate) fn has_deprecated(finite: &Finite) -> bool {
    let is_deprecated = match finite {
        Finite::Enum(found) => found.deprecated,
        Finite::Struct(definition) => definition.deprecated,
        Finite::Flags(definition) => definition.deprecated,
        _ => false,
    };
    is_deprecated || finite.parts().into_iter().any(has_deprecated)
}
