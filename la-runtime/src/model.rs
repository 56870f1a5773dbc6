//! What is being tested: parameters, their values, and the combinations that cannot run.

use std::fmt;

use crate::{Condition, Cover, Interaction, Known, Row, Solver, integer, order};

/// The number of a value within its parameter, from 0.
pub type Value = u16;

/// A named parameter and the labels of its values. It is a column of an [`Array`](crate::Array).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Parameter {
    name: String,
    labels: Vec<String>,
}

impl Parameter {
    /// A parameter whose values are numbered in the order of `labels`.
    pub fn new(name: impl Into<String>, labels: impl IntoIterator<Item: Into<String>>) -> Self {
        Self {
            name: name.into(),
            labels: labels.into_iter().map(Into::into).collect(),
        }
    }

    /// The parameter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The label of each value, in order.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// The label of `value`.
    ///
    /// # Panics
    ///
    /// If the parameter has no such value.
    pub fn label(&self, value: Value) -> &str {
        &self.labels[usize::from(value)]
    }

    /// The value that has this label.
    pub fn value(&self, label: &str) -> Option<Value> {
        let position = self.labels.iter().position(|known| known == label)?;
        Value::try_from(position).ok()
    }

    /// How many values the parameter has.
    pub fn level(&self) -> usize {
        self.labels.len()
    }

    /// The number of each value, if every label is an integer, as `4_096` and `u16::MAX` are.
    pub fn numbers(&self) -> Option<Vec<i128>> {
        self.labels.iter().map(|label| integer(label)).collect()
    }
}

/// Parameters, the combinations that cannot run, and any that must. It is checked to be well formed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Model {
    parameters: Vec<Parameter>,
    levels: Vec<usize>,
    exclusions: Vec<Condition>,
    includes: Vec<Condition>,
    covers: Vec<Cover>,
    known: Vec<Known>,
}

impl Model {
    /// The most values that one parameter can have.
    pub const MAX_LEVEL: usize = Value::MAX as usize;

    /// A model with distinct names, distinct labels within each parameter, and exclusions that
    /// refer only to these. Whether the exclusions leave any row is not checked here.
    pub fn new(parameters: Vec<Parameter>, exclusions: Vec<Condition>) -> Result<Self, ModelError> {
        if let Some(name) = first_repeat(parameters.len(), &|column| parameters[column].name()) {
            return Err(ModelError::RepeatedName(name.to_owned()));
        }
        for Parameter { name, labels } in &parameters {
            if labels.is_empty() {
                return Err(ModelError::NoValues(name.clone()));
            }
            if labels.len() > Self::MAX_LEVEL {
                return Err(ModelError::TooManyValues(name.clone()));
            }
            if let Some(label) = first_repeat(labels.len(), &|value| &labels[value]) {
                return Err(ModelError::RepeatedLabel {
                    parameter: name.clone(),
                    label: label.to_owned(),
                });
            }
        }
        let levels: Vec<usize> = parameters.iter().map(Parameter::level).collect();
        if let Some(index) = first_misfit(&exclusions, &levels) {
            return Err(ModelError::MalformedExclusion(index));
        }
        Ok(Self {
            parameters,
            levels,
            exclusions,
            includes: Vec::new(),
            covers: Vec::new(),
            known: Vec::new(),
        })
    }

    /// The same model with these `includes` in place of any that it had.
    ///
    /// An include gives values to some or all of the parameters, and some row of the array must
    /// hold them. If it lists several values for a parameter, then each combination of its values
    /// that the exclusions allow must be in some row.
    ///
    /// ```
    /// use la_runtime::{Condition, Model, plan};
    ///
    /// let include = Condition::new([(0, vec![2]), (1, vec![0]), (3, vec![1])]);
    /// let model = Model::from_levels(&[3; 5])?.with_includes(vec![include.clone()])?;
    /// assert!(plan(&model, 2)?.array().rows().any(|row| include.matches(row)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_includes(self, includes: Vec<Condition>) -> Result<Self, ModelError> {
        match first_misfit(&includes, &self.levels) {
            Some(index) => Err(ModelError::MalformedInclude(index)),
            None => Ok(Self { includes, ..self }),
        }
    }

    /// The same model with these `covers` in place of any that it had.
    pub fn with_covers(self, covers: Vec<Cover>) -> Result<Self, ModelError> {
        let width = self.levels.len();
        match covers.iter().position(|cover| !cover.fits(width)) {
            Some(index) => Err(ModelError::MalformedCover(index)),
            None => Ok(Self { covers, ..self }),
        }
    }

    /// The same model with these `known` failures in place of any that it had.
    pub fn with_known(self, known: Vec<Known>) -> Result<Self, ModelError> {
        for (index, rule) in known.iter().enumerate() {
            let fits = |when: &Condition| when.terms().is_empty() || when.fits(&self.levels);
            if rule.reason().trim().is_empty() {
                return Err(ModelError::KnownWithoutReason(index));
            }
            if rule.conditions().is_empty() || !rule.conditions().iter().all(fits) {
                return Err(ModelError::MalformedKnown(index));
            }
        }
        Ok(Self { known, ..self })
    }

    /// The same parameters and exclusions, without includes, covers or known failures.
    #[must_use]
    pub fn without_requirements(&self) -> Self {
        Self {
            includes: Vec::new(),
            covers: Vec::new(),
            known: Vec::new(),
            ..self.clone()
        }
    }

    /// A model without exclusions, whose parameters are named `p1`… and hold `0`….
    #[inline]
    pub fn from_levels(levels: &[usize]) -> Result<Self, ModelError> {
        let parameter = |(column, &level): (usize, &usize)| {
            let name = format!("p{}", column + 1);
            if level > Self::MAX_LEVEL {
                return Err(ModelError::TooManyValues(name));
            }
            Ok(Parameter::new(
                name,
                (0..level).map(|value| value.to_string()),
            ))
        };
        let parameters = levels
            .iter()
            .enumerate()
            .map(parameter)
            .collect::<Result<_, _>>()?;
        Self::new(parameters, Vec::new())
    }

    /// The parameters, in column order.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The number of values of each parameter.
    pub fn levels(&self) -> &[usize] {
        &self.levels
    }

    /// The exclusions, in the order given.
    pub fn exclusions(&self) -> &[Condition] {
        &self.exclusions
    }

    /// The includes, in the order given.
    pub fn includes(&self) -> &[Condition] {
        &self.includes
    }

    /// The covers, in the order given.
    pub fn covers(&self) -> &[Cover] {
        &self.covers
    }

    /// The known failures, in the order given.
    pub fn known(&self) -> &[Known] {
        &self.known
    }

    /// The column of the parameter that has this name.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.parameters
            .iter()
            .position(|parameter| parameter.name == name)
    }

    /// Whether no exclusion forbids `row`.
    pub fn allows(&self, row: &[Value]) -> bool {
        !self.exclusions.iter().any(|rule| rule.matches(row))
    }
}

/// What the exclusions allow, directly or through other parameters.
///
/// The answers are exact and the same on every machine. Each call reads all the exclusions anew.
/// These methods panic if they are given a column or a value that the model lacks.
///
/// ```
/// use la_runtime::{Condition, Interaction, Model, Parameter};
///
/// let parameters = ["a", "b", "c"].map(|name| Parameter::new(name, ["off", "on"]));
/// let needs = |this: usize, that: usize| Condition::new([(this, vec![1]), (that, vec![0])]);
/// let model = Model::new(parameters.to_vec(), vec![needs(0, 1), needs(1, 2)])?;
///
/// // No rule names both `a` and `c`, yet `a` cannot be on while `c` is off.
/// assert!(!model.is_possible(&Interaction::new([(0, 1), (2, 0)])));
/// # Ok::<(), la_runtime::ModelError>(())
/// ```
impl Model {
    /// If the exclusions leave no row, the indices of some that do so together. None of those can
    /// be spared.
    pub fn conflicting_exclusions(&self) -> Option<Vec<usize>> {
        Solver::new(self).conflict()
    }

    /// Each column and value that no allowed row has, in order.
    pub fn impossible_values(&self) -> Vec<(usize, Value)> {
        Solver::new(self).impossible_values()
    }

    /// The index of the first include that no allowed row meets.
    pub fn impossible_include(&self) -> Option<usize> {
        let solver = Solver::new(self);
        self.includes.iter().position(|rule| !solver.meets(rule))
    }

    /// The index of the first known failure that no allowed row matches.
    pub fn impossible_known(&self) -> Option<usize> {
        let solver = Solver::new(self);
        let is_possible = |rule: &Known| rule.conditions().iter().any(|when| solver.meets(when));
        self.known.iter().position(|rule| !is_possible(rule))
    }

    /// The model whose locating array the rows must hold. It has no known failures, and excludes
    /// what the strict ones match, unless that is everything.
    #[must_use]
    pub fn outside_known(&self) -> Self {
        let whole = Self {
            known: Vec::new(),
            ..self.clone()
        };
        let strict = self.known.iter().filter(|rule| rule.is_strict());
        let inside: Vec<Condition> = strict.flat_map(Known::conditions).cloned().collect();
        if inside.is_empty() || inside.contains(&Condition::default()) {
            return whole;
        }
        let mut outside = whole.clone();
        outside.exclusions.extend(inside);
        let solver = Solver::new(&outside);
        outside.includes.retain(|include| solver.meets(include));
        if solver.conflict().is_some() {
            whole
        } else {
            outside
        }
    }

    /// Whether some allowed row holds `interaction`.
    pub fn is_possible(&self, interaction: &Interaction) -> bool {
        Solver::new(self).is_possible(interaction)
    }

    /// An allowed row that holds `holding` and none of `avoiding`, if there is one. Each column in
    /// turn keeps its value in `near` if it can, or else takes the next that it can, wrapping round.
    pub fn nearest_row(
        &self,
        holding: &Interaction,
        avoiding: &[Interaction],
        near: &[Value],
    ) -> Option<Row> {
        Solver::new(self).row(holding, avoiding, near)
    }
}

/// The first of `count` texts that equals an earlier one.
fn first_repeat<'a>(count: usize, text: &dyn Fn(usize) -> &'a str) -> Option<&'a str> {
    let ranking = order::ranking_by(count, &|one, other| text(one).cmp(text(other)));
    let mut first = count;
    for place in 1..count {
        if text(ranking[place - 1]) == text(ranking[place]) {
            first = first.min(ranking[place]);
        }
    }
    (first < count).then(|| text(first))
}

/// The index of the first condition that does not fit these `levels`.
fn first_misfit(conditions: &[Condition], levels: &[usize]) -> Option<usize> {
    conditions.iter().position(|rule| !rule.fits(levels))
}

/// Why parameters and exclusions do not form a [`Model`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelError {
    /// Two parameters have this name.
    RepeatedName(String),
    /// The named parameter has no values.
    NoValues(String),
    /// The named parameter has more than [`Model::MAX_LEVEL`] values.
    TooManyValues(String),
    /// A parameter has two values with one label.
    RepeatedLabel {
        /// The parameter's name.
        parameter: String,
        /// The label that occurs twice.
        label: String,
    },
    /// The exclusion at this index is empty, repeats a column, or names an unknown column or value.
    MalformedExclusion(usize),
    /// The include at this index is empty, repeats a column, or names an unknown column or value.
    MalformedInclude(usize),
    /// The cover at this index repeats a column, names an unknown one, or has a strength of 0 or of
    /// more than its number of columns.
    MalformedCover(usize),
    /// The known failure at this index has no condition, or one that does not fit the parameters.
    MalformedKnown(usize),
    /// The known failure at this index has an empty reason.
    KnownWithoutReason(usize),
}

impl fmt::Display for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::RepeatedName(name) => write!(f, "two parameters are named `{name}`; rename one"),
            Self::NoValues(name) => write!(f, "`{name}` has no values; give it at least one"),
            Self::TooManyValues(name) => {
                write!(
                    f,
                    "`{name}` has more than {} values; use fewer",
                    Model::MAX_LEVEL
                )
            }
            Self::RepeatedLabel { parameter, label } => {
                write!(f, "`{parameter}` has the value `{label}` twice; remove one")
            }
            Self::MalformedExclusion(index) => write!(
                f,
                "exclusion {} must name one or more parameters, each once and with some of its values",
                index + 1
            ),
            Self::MalformedInclude(index) => write!(
                f,
                "include {} must name one or more parameters, each once and with some of its values",
                index + 1
            ),
            Self::MalformedKnown(index) => write!(
                f,
                "known failure {} matches no combination; correct or remove it",
                index + 1
            ),
            Self::KnownWithoutReason(index) => write!(
                f,
                "known failure {} has no reason; give one, such as a link to the bug's report",
                index + 1
            ),
            Self::MalformedCover(index) => write!(
                f,
                "cover {} must name each of its parameters once, and its `t` must be from 1 to their number",
                index + 1
            ),
        }
    }
}

impl std::error::Error for ModelError {}
