//! Every value of a finite type, with each variant's payload expanded.

use crate::resolve::{Enum, Fields, Finite, escaped};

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
            Finite::Struct(_) => Vec::new(),
            Finite::Option(inner) => {
                let named =
                    |name: &str| Self::new(name, &format!("::core::option::Option::{name}"));
                let some = named("Some").holding("(", [(None, &**inner)], ")");
                [named("None")].into_iter().chain(some).collect()
            }
            Finite::Tuple(elements) => {
                let close = if elements.len() == 1 { ",)" } else { ")" };
                Self::default().holding("(", elements.iter().map(|element| (None, element)), close)
            }
            Finite::Enum(found) => {
                let path = found.path.spelled();
                let expanded = found.variants.iter().flat_map(|variant| {
                    let head = Self::new(
                        &variant.name,
                        &format!("{path}::{}", escaped(&variant.name)),
                    );
                    match &variant.fields {
                        Fields::Unit => vec![head],
                        Fields::Tuple(types) => {
                            head.holding("(", types.iter().map(|ty| (None, ty)), ")")
                        }
                        Fields::Named(fields) if fields.is_empty() => head.holding(" {", [], "}"),
                        Fields::Named(fields) => {
                            let fields = fields.iter().map(|(name, ty)| (Some(name.as_str()), ty));
                            head.holding(" { ", fields, " }")
                        }
                    }
                });
                expanded.collect()
            }
        }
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

    /// This, followed by each combination of the fields' values.
    fn holding<'a>(
        &self,
        open: &str,
        fields: impl IntoIterator<Item = (Option<&'a str>, &'a Finite)>,
        close: &str,
    ) -> Vec<Self> {
        let fields: Vec<(Option<&str>, Vec<Self>)> = fields
            .into_iter()
            .map(|(name, ty)| (name, Self::all_of(ty)))
            .collect();
        // The product is then empty, however large its other factors are.
        if fields.iter().any(|(_, values)| values.is_empty()) {
            return Vec::new();
        }
        let mut starts = vec![self.then(open, open)];
        for (index, (name, values)) in fields.iter().enumerate() {
            let comma = if index == 0 { "" } else { ", " };
            let mut lead = Self::new(comma, comma);
            if let Some(name) = name {
                lead = lead.then(&format!("{name}: "), &format!("{}: ", escaped(name)));
            }
            let extend = |start: &Self| {
                let start = start.then(&lead.label, &lead.source);
                values
                    .iter()
                    .map(move |value| start.then(&value.label, &value.source))
            };
            starts = starts.iter().flat_map(extend).collect();
        }
        starts
            .iter()
            .map(|start| start.then(close, close))
            .collect()
    }
}

/// The enums that `finite` is or holds.
pub(crate) fn enums_in(finite: &Finite) -> Vec<&Enum> {
    match finite {
        Finite::Bool | Finite::Struct(_) => Vec::new(),
        Finite::Option(inner) => enums_in(inner),
        Finite::Tuple(elements) => elements.iter().flat_map(enums_in).collect(),
        Finite::Enum(found) => {
            let mut enums = vec![found];
            for variant in &found.variants {
                match &variant.fields {
                    Fields::Unit => {}
                    Fields::Tuple(types) => enums.extend(types.iter().flat_map(enums_in)),
                    Fields::Named(fields) => {
                        enums.extend(fields.iter().flat_map(|(_, ty)| enums_in(ty)))
                    }
                }
            }
            enums
        }
    }
}
