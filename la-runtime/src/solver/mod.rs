//! Exact answers about what a model's exclusions allow, directly or through other parameters.

mod component;
mod implied_values;
mod inseparable;
mod sat;

use std::cell::OnceCell;
use std::fmt;

use self::component::{Cell, Component};
pub use self::inseparable::Ties;
use crate::{Exclusion, Interaction, Model, Row, Value};

/// Answers questions about the rows that a model allows.
///
/// Each answer is defined by the model alone, so it is the same on every machine, whatever was
/// asked before. Without exclusions, no question reaches a SAT solver. Methods panic if given a
/// column or a value that the model lacks.
///
/// ```
/// use la_runtime::{Exclusion, Interaction, Model, Parameter, Solver};
///
/// let parameters = ["a", "b", "c"].map(|name| Parameter::new(name, ["off", "on"]));
/// let needs = |this: usize, that: usize| Exclusion::new([(this, vec![1]), (that, vec![0])]);
/// let model = Model::new(parameters.to_vec(), vec![needs(0, 1), needs(1, 2)])?;
///
/// // No rule names both `a` and `c`, yet `a` cannot be on while `c` is off.
/// assert!(!Solver::new(&model).is_possible(&Interaction::new([(0, 1), (2, 0)])));
/// # Ok::<(), la_runtime::ModelError>(())
/// ```
pub struct Solver {
    levels: Vec<usize>,
    exclusions: Vec<Exclusion>,
    components: Vec<Component>,
    /// For each column. One that can take either of two values in any row has none.
    places: Vec<Option<Place>>,
    has_rows: OnceCell<bool>,
}

/// Where a column of the model is among the components.
#[derive(Clone, Copy)]
struct Place {
    component: usize,
    column: usize,
}

impl Solver {
    /// A solver for `model`. It does no real work until it is asked something.
    pub fn new(model: &Model) -> Self {
        Self::from_parts(model.levels().to_vec(), model.exclusions().to_vec())
    }

    fn from_parts(levels: Vec<usize>, exclusions: Vec<Exclusion>) -> Self {
        let mut places: Vec<Option<Place>> = vec![None; levels.len()];
        let mut components: Vec<Component> = Vec::new();
        for columns in linked_columns(&levels, &exclusions) {
            let component = components.len();
            for (column, &model_column) in columns.iter().enumerate() {
                places[model_column] = Some(Place { component, column });
            }
            components.push(Component::new(columns, &levels));
        }
        let place = |column: usize| places[column].expect("a rule's columns are in a component");
        for (number, rule) in exclusions.iter().enumerate() {
            let terms = rule.terms().iter();
            let local = terms.map(|(column, values)| (place(*column).column, values.clone()));
            components[place(rule.terms()[0].0).component].add_rule(number, Exclusion::new(local));
        }
        Self {
            levels,
            exclusions,
            components,
            places,
            has_rows: OnceCell::new(),
        }
    }

    /// If the exclusions leave no row: the indices of some that do so, none of which can be spared.
    pub fn conflict(&self) -> Option<Vec<usize>> {
        self.components.iter().find_map(Component::conflict)
    }

    /// Each column and value that no allowed row has, in order.
    pub fn impossible_values(&self) -> Vec<(usize, Value)> {
        let cells = self.levels.iter().enumerate();
        cells
            .flat_map(|(column, &level)| (0..level).map(move |value| (column, value as Value)))
            .filter(|&cell| !self.admits(&[cell]))
            .collect()
    }

    /// Whether some allowed row holds `interaction`.
    pub fn is_possible(&self, interaction: &Interaction) -> bool {
        self.admits(interaction.cells())
    }

    /// Whether some allowed row meets `condition`.
    pub(crate) fn meets(&self, condition: &Exclusion) -> bool {
        // Such a row is one that is still allowed once all other values are excluded.
        let mut cells: Vec<Cell> = Vec::new();
        let mut rules: Vec<Exclusion> = Vec::new();
        for (column, values) in condition.terms() {
            if let [value] = values[..] {
                cells.push((*column, value));
            } else if values.len() < self.levels[*column] {
                let mut others: Vec<Value> = (0..self.levels[*column] as Value).collect();
                others.retain(|value| !values.contains(value));
                rules.push(Exclusion::new(vec![(*column, others)]));
            }
        }
        if rules.is_empty() {
            return self.admits(&cells);
        }
        rules.extend_from_slice(&self.exclusions);
        Self::from_parts(self.levels.clone(), rules).admits(&cells)
    }

    /// Whether every allowed row that holds `premise` also holds `conclusion`.
    pub fn implies(&self, premise: &Interaction, conclusion: &Interaction) -> bool {
        self.forces(premise.cells(), conclusion.cells()) || !self.is_possible(premise)
    }

    /// Whether every allowed row holds both interactions or neither.
    pub fn are_inseparable(&self, one: &Interaction, other: &Interaction) -> bool {
        self.implies(one, other) && self.implies(other, one)
    }

    /// All the values that every allowed row with `interaction` has, its own among them, or `None`
    /// if it is impossible. Possible interactions are inseparable exactly when these are equal.
    pub fn consequences(&self, interaction: &Interaction) -> Option<Interaction> {
        let mut cells: Vec<Cell> = interaction.cells().to_vec();
        for (index, component) in self.components.iter().enumerate() {
            let forced = component.consequences(&self.part(interaction.cells(), index))?;
            cells.extend(forced.iter().map(|&(c, v)| (component.columns[c], v)));
        }
        Some(Interaction::new(cells))
    }

    /// An allowed row that holds `holding` and none of `avoiding`, if there is one.
    ///
    /// Each column in turn takes its value in `near` if it can, or else the first after that one,
    /// wrapping round, that it can.
    pub fn row(
        &self,
        holding: &Interaction,
        avoiding: &[Interaction],
        near: &[Value],
    ) -> Option<Row> {
        let mut rules: Vec<Exclusion> = Vec::new();
        for avoided in avoiding {
            let cells = avoided.cells().iter();
            if cells
                .clone()
                .any(|&(column, value)| holding.get(column).is_some_and(|held| held != value))
            {
                continue;
            }
            if avoided.is_part_of(holding) {
                return None;
            }
            let open = cells.filter(|cell| holding.get(cell.0).is_none());
            rules.push(Exclusion::new(open.map(|&(c, v)| (c, vec![v]))));
        }
        let mut row = Row::from(near);
        for &(column, value) in holding.cells() {
            row[column] = value;
        }
        let mut all_rules = rules.iter().chain(&self.exclusions);
        if !all_rules.any(|rule| rule.matches(&row)) {
            return Some(row);
        }
        if rules.is_empty() {
            return self.repair(row, holding);
        }
        rules.extend_from_slice(&self.exclusions);
        Self::from_parts(self.levels.clone(), rules).repair(row, holding)
    }

    /// The allowed rows in ascending order, as far as the first `most`.
    pub(crate) fn rows(&self, most: usize) -> Vec<Row> {
        // A depth-first walk. It enters only the prefixes that some allowed row begins with, so its
        // time follows the number of allowed rows, however many others there are.
        let mut rows: Vec<Row> = Vec::new();
        let mut prefix: Vec<Cell> = Vec::new();
        while rows.len() < most {
            let depth = prefix.len();
            // The rest of the prefix is known to be possible, so only the last cell is in question.
            let is_possible = match prefix.last().and_then(|cell| self.places[cell.0]) {
                Some(Place { component, .. }) => {
                    self.components[component].admits(&self.part(&prefix, component), None)
                }
                None => self.has_rows(),
            };
            if is_possible {
                if depth < self.levels.len() {
                    prefix.push((depth, 0));
                    continue;
                }
                rows.push(prefix.iter().map(|cell| cell.1).collect());
            }
            loop {
                let Some((column, value)) = prefix.pop() else {
                    return rows;
                };
                if usize::from(value) + 1 < self.levels[column] {
                    prefix.push((column, value + 1));
                    break;
                }
            }
        }
        rows
    }

    fn repair(&self, mut row: Row, holding: &Interaction) -> Option<Row> {
        for (index, component) in self.components.iter().enumerate() {
            let near: Vec<Value> = component.columns.iter().map(|&c| row[c]).collect();
            let values = component.nearest_row(&self.part(holding.cells(), index), &near)?;
            for (&column, value) in component.columns.iter().zip(values) {
                row[column] = value;
            }
        }
        Some(row)
    }

    fn has_rows(&self) -> bool {
        let all_admit = || self.components.iter().all(|part| part.admits(&[], None));
        self.exclusions.is_empty() || *self.has_rows.get_or_init(all_admit)
    }

    /// Whether some allowed row has all of `cells`.
    pub(crate) fn admits(&self, cells: &[Cell]) -> bool {
        if self.exclusions.is_empty() {
            return true;
        }
        let mut asked = usize::MAX;
        for &(column, _) in cells {
            let Some(Place { component, .. }) = self.places[column] else {
                continue;
            };
            if component != asked
                && !self.components[component].admits(&self.part(cells, component), None)
            {
                return false;
            }
            asked = component;
        }
        self.has_rows()
    }

    /// Whether every allowed row with `premise`, which must be possible, has `conclusion`.
    pub(crate) fn forces(&self, premise: &[Cell], conclusion: &[Cell]) -> bool {
        for cell @ &(column, value) in conclusion {
            if self.levels[column] == 1 || premise.contains(cell) {
                continue;
            }
            let Some(Place { component, column }) = self.places[column] else {
                return false;
            };
            let holding = self.part(premise, component);
            if self.components[component].admits(&holding, Some((column, value))) {
                return false;
            }
        }
        true
    }

    /// Those of `cells` that are in a component, in its own numbering.
    fn part(&self, cells: &[Cell], component: usize) -> Vec<Cell> {
        let mut part: Vec<Cell> = Vec::new();
        for &(column, value) in cells {
            match self.places[column] {
                Some(place) if place.component == component => part.push((place.column, value)),
                _ => {}
            }
        }
        part
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("levels", &self.levels)
            .field("exclusions", &self.exclusions)
            .finish_non_exhaustive()
    }
}

/// The columns that are not free, grouped by the rules that link them.
fn linked_columns(levels: &[usize], exclusions: &[Exclusion]) -> Vec<Vec<usize>> {
    fn root(parents: &mut [usize], mut column: usize) -> usize {
        while parents[column] != column {
            parents[column] = parents[parents[column]];
            column = parents[column];
        }
        column
    }

    let mut parents: Vec<usize> = (0..levels.len()).collect();
    let mut is_bound: Vec<bool> = levels.iter().map(|&level| level == 1).collect();
    for rule in exclusions {
        let first = root(&mut parents, rule.terms()[0].0);
        for &(column, _) in rule.terms() {
            is_bound[column] = true;
            let other = root(&mut parents, column);
            parents[other] = first;
        }
    }
    let mut groups: Vec<Vec<usize>> = vec![Vec::new(); levels.len()];
    for column in (0..levels.len()).filter(|&column| is_bound[column]) {
        groups[root(&mut parents, column)].push(column);
    }
    groups.retain(|group| !group.is_empty());
    groups
}
