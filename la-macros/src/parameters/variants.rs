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
                let some = named("Some").holding("(", [(None, &**inner)], ")");
                [named("None")].into_iter().chain(some).collect()
            }
            Finite::Tuple(elements) => {
                let close = if elements.len() == 1 { ",)" } else { ")" };
                Self::default().holding("(", elements.iter().map(|element| (None, element)), close)
            }
            Finite::Struct(definition) => Self::of_struct(definition),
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

    /// For a struct within another value. Each of its fields can then be listed.
    fn of_struct(definition: &Struct) -> Vec<Self> {
        let head = Self::new(&definition.name, &definition.path.spelled());
        let mut fields = Vec::new();
        for field in &definition.fields {
            fields.extend(field.ty.iter().map(|ty| (Some(field.name.as_str()), ty)));
        }
        match fields.first() {
            None => vec![head.then("", " {}")],
            // An alias of a tuple struct cannot be called, so only the label takes that form.
            Some((Some("0"), _)) => {
                let mut values = head.holding(" { ", fields.clone(), " }");
                let called = head.holding("(", fields.iter().map(|&(_, ty)| (None, ty)), ")");
                for (value, called) in values.iter_mut().zip(called) {
                    value.label = called.label;
                }
                values
            }
            Some(_) => head.holding(" { ", fields, " }"),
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
pub(super) fn enums_in(finite: &Finite) -> Vec<&Enum> {
    let mut enums = Vec::new();
    if let Finite::Enum(found) = finite {
        enums.push(found);
    }
    for part in parts(finite) {
        enums.extend(enums_in(part));
    }
    enums
}

/// Whether building one of its values may name something deprecated.
pub(crate) fn has_deprecated(finite: &Finite) -> bool {
    let is_deprecated = match finite {
        Finite::Enum(found) => found.deprecated,
        Finite::Struct(definition) => definition.deprecated,
        _ => false,
    };
    is_deprecated || parts(finite).into_iter().any(has_deprecated)
}

/// The types that `finite` holds directly.
fn parts(finite: &Finite) -> Vec<&Finite> {
    let mut parts = Vec::new();
    match finite {
        Finite::Bool => {}
        Finite::Option(inner) => parts.push(&**inner),
        Finite::Tuple(elements) => parts.extend(elements),
        Finite::Struct(definition) => parts.extend(definition.fields.iter().flat_map(|it| &it.ty)),
        Finite::Enum(found) => {
            for variant in &found.variants {
                match &variant.fields {
                    Fields::Unit => {}
                    Fields::Tuple(types) => parts.extend(types),
                    Fields::Named(fields) => parts.extend(fields.iter().map(|(_, ty)| ty)),
                }
            }
        }
    }
    parts
}
