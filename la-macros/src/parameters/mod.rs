//! Step two: where each of the function's parameters gets its value, and which values are combined.
//!
//! A parameter of the function is an [`Input`], and a parameter of the model is a [`Column`]. Most
//! inputs have one column. A struct has one for each field, all the `#[case]` inputs share one, and
//! `#[given]` and `#[injected]` have none.

mod cases;
mod each;
mod fields;
mod files;
mod generics;
mod lister;
mod other_macros;
mod unlisted;
mod values;
mod variants;
mod vary;

use la_resolve::{Finite, Flags, Struct};
use proc_macro2::TokenStream;
use syn::{Attribute, PatType};

pub(crate) use self::files::Files;
pub(crate) use self::generics::Generic;
pub(crate) use self::lister::{Listing, list};
pub(crate) use self::other_macros::warn_of_rstest_habits;
pub(crate) use self::variants::{Variant, has_deprecated};
use crate::parse::mentions;

/// All that is known of a function's parameters.
#[derive(Default)]
pub(crate) struct Parameters {
    /// In the function's order, without those that `cfg` removes.
    pub(crate) inputs: Vec<Input>,
    /// The type and const parameters, in order, without those that `cfg` removes.
    pub(crate) generics: Vec<Generic>,
    pub(crate) columns: Vec<Column>,
    /// What was found for each parameter with `#[files]`.
    pub(crate) files: Vec<Files>,
    /// The names of the parameters and fields that `cfg` removes.
    pub(crate) removed: Vec<String>,
    /// Pairs of columns of flags, of which the first contains the second.
    pub(crate) implications: Vec<(usize, usize)>,
    /// The fields that keep their `Default`, such as `options.name`.
    pub(crate) defaults: Vec<String>,
}

impl Parameters {
    /// Whether every column is known. In an editor, enums and constants are not read.
    pub(crate) fn is_complete(&self) -> bool {
        let is_unread = |input: &Input| matches!(input.source, Source::Unread(_));
        !self.inputs.iter().any(is_unread)
    }

    pub(crate) fn has_injected(&self) -> bool {
        let is_injected = |input: &Input| matches!(input.source, Source::Injected(_));
        self.inputs.iter().any(is_injected)
    }

    /// In how many ways the generic parameters can be filled.
    pub(crate) fn instantiations(&self) -> usize {
        let varied = self.generics.iter().flat_map(|generic| &generic.varied);
        varied.fold(1, |count, (_, values)| count.saturating_mul(values.len()))
    }

    /// Whether the compiler must infer the type of `input` from its value.
    pub(crate) fn is_inferred(&self, input: &Input) -> bool {
        let ty = &input.parameter.ty;
        let mut inferred = self.generics.iter().filter(|it| it.varied.is_none());
        mentions(ty, "impl") || inferred.any(|it| mentions(ty, &it.name.to_string()))
    }

    /// Returns the new column's index.
    fn add(&mut self, column: Column) -> usize {
        self.columns.push(column);
        self.columns.len() - 1
    }
}

/// A parameter of the function.
pub(crate) struct Input {
    pub(crate) name: String,
    /// Its declaration, with no attributes but lint levels.
    pub(crate) parameter: PatType,
    /// Whether its type has an `impl Trait`, or one of the function's type or const parameters.
    pub(crate) is_generic: bool,
    /// Whether it has none of our attributes, and rstest would fill it with a fixture.
    pub(crate) names_a_fixture: bool,
    pub(crate) source: Source,
}

/// Where an [`Input`] gets its value. Each `column` is an index in [`Parameters::columns`].
pub(crate) enum Source {
    /// `#[values]`, `#[case]` or `#[files]`: an expression for each value of the column.
    Listed { column: usize, values: Vec<Listed> },
    /// `#[each]`: an element of `expression` for each value of the column.
    Each {
        column: usize,
        expression: TokenStream,
        sequence: Sequence,
    },
    /// Its type has few enough values to list.
    Type(Typed),
    /// `#[given]`, with its expression.
    Given(TokenStream),
    /// `#[injected]`, with the attributes that are meant for the macro that fills it.
    Injected(Vec<Attribute>),
    /// There is no source to read its values from. It holds the expression of an `#[each]`.
    Unread(Option<TokenStream>),
}

/// One entry of `#[values(…)]` or `#[case(…)]`.
#[derive(Clone)]
pub(crate) struct Listed {
    pub(crate) attributes: Vec<Attribute>,
    /// The expression, exactly as it was written.
    pub(crate) tokens: TokenStream,
}

/// What `#[each]` goes through, as it was read. The compiler checks the numbers.
pub(crate) enum Sequence {
    /// A constant array, whose elements can be moved out.
    Array { length: usize },
    /// A slice or a static, whose elements must be borrowed or cloned.
    Slice { length: usize },
    /// The numbers from `start` up to, but not including, `end`. `range` is without any `step_by`.
    Range {
        range: TokenStream,
        start: i128,
        end: i128,
    },
    /// A range between two literals, which leaves nothing to check.
    LiteralRange,
}

/// How to build a value from the columns that its type gave.
pub(crate) enum Typed {
    /// One column picks among all the values of the type.
    Whole {
        column: usize,
        finite: Finite,
        variants: Vec<Variant>,
    },
    /// A struct, whose fields vary separately.
    Fields {
        definition: Struct,
        /// Whether it starts as a default, in which `fields` are then set. Otherwise they are all.
        from_default: bool,
        fields: Vec<(String, Typed)>,
    },
    /// An array, whose elements vary separately.
    Elements(Vec<Typed>),
    /// A `bitflags!` type, with a column for each flag.
    Flags {
        definition: Flags,
        first_column: usize,
    },
    /// A field whose values `#[vary]` lists. Unless it `takes_text`, a string literal is parsed.
    Listed {
        column: usize,
        values: Vec<Listed>,
        takes_text: bool,
    },
}

/// A parameter of the model, with at least one value.
#[derive(Default)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) labels: Vec<String>,
    /// The listed expressions, and after them those that `cfg` removes. Empty if nothing is listed.
    pub(crate) listed: Vec<TokenStream>,
    /// The declared type. In `exclude`, any name in it may stand before a variant.
    pub(crate) ty: TokenStream,
    /// The enums that its values hold, which may too.
    pub(crate) enums: Vec<String>,
    /// Their variants that `cfg` removes.
    pub(crate) removed_variants: Vec<String>,
}

impl Column {
    /// Whether it has other values in another build.
    pub(crate) fn depends_on_cfg(&self) -> bool {
        self.listed.len() > self.labels.len() || !self.removed_variants.is_empty()
    }
}

/// Whether `name` is `outer` or one of its fields or elements.
pub(crate) fn is_within(name: &str, outer: &str) -> bool {
    let rest = name.strip_prefix(outer);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}
