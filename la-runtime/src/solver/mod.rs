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

    pub(crate) fn from_parts(levels: Vec<usize>, exclusions: Vec<Exclusion>) -> Self {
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
            let mut local: Vec<(usize, Vec<Value>)> = rule.terms().to_vec();
            for (column, _) in &mut local {
                *column = place(*column).column;
            }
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
        let mut impossible: Vec<Cell> = Vec::new();
        for (column, &level) in self.levels.iter().enumerate() {
            for value in 0..level as Value {
                if !self.admits(&[(column, value)]) {
                    impossible.push((column, value));
                }
            }
        }
        impossible
    }

    /// Whether it takes fewer than this many dead ends in each component to tell which values are
    /// possible. This uses the solver up.
    pub(crate) fn solves_within(self, dead_ends: u64) -> bool {
        for component in &self.components {
            component.sat().limit(dead_ends);
        }
        self.impossible_values();
        !self.components.iter().any(|part| part.sat().has_given_up())
    }

    /// Whether some allowed row holds `interaction`.
    pub fn is_possible(&self, interaction: &Interaction) -> bool {
        self.admits(interaction.cells())
    }

    /// Whether some allowed row meets `condition`.
    pub fn meets(&self, condition: &Exclusion) -> bool {
        let single = |(column, values): &(usize, Vec<Value>)| match values[..] {
            [value] => Some((*column, value)),
            _ => None,
        };
        let cells: Vec<Cell> = condition.terms().iter().filter_map(single).collect();
        if cells.len() == condition.terms().len() {
            return self.admits(&cells);
        }
        self.within(condition).admits(&cells)
    }

    /// A solver for the allowed rows that meet `condition`, as all other values are excluded.
    pub(crate) fn within(&self, condition: &Exclusion) -> Self {
        let mut rules: Vec<Exclusion> = Vec::new();
        for (column, values) in condition.terms() {
            let all = 0..self.levels[*column] as Value;
            let others: Vec<Value> = all.filter(|it| values.binary_search(it).is_err()).collect();
            if !others.is_empty() {
                rules.push(Exclusion::new([(*column, others)]));
            }
        }
        rules.extend_from_slice(&self.exclusions);
        Self::from_parts(self.levels.clone(), rules)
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
            component.append_to(&mut cells, &forced);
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
        // What is left of an avoided interaction, once `holding` is given, is one more exclusion.
        'avoiding: for avoided in avoiding {
            let mut open: Vec<(usize, Vec<Value>)> = Vec::new();
            for &(column, value) in avoided.cells() {
                match holding.get(column) {
                    None => open.push((column, vec![value])),
                    Some(held) if held != value => continue 'avoiding,
                    Some(_) => {}
                }
            }
            if open.is_empty() {
                return None;
            }
            rules.push(Exclusion::new(open));
        }
        let mut row = Row::from(near);
        for &(column, value) in holding.cells() {
            row[column] = value;
        }
        let breaks = |rules: &[Exclusion]| rules.iter().any(|rule| rule.matches(&row));
        if !breaks(&rules) && !breaks(&self.exclusions) {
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
            let near: Row = component.columns.iter().map(|&c| row[c]).collect();
            let values = component.nearest_row(&self.part(holding.cells(), index), &near)?;
            for (place, &column) in component.columns.iter().enumerate() {
                row[column] = values[place];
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

/// The columns that are not free, grouped by the rules that link them (union-find).
fn linked_columns(levels: &[usize], exclusions: &[Exclusion]) -> Vec<Vec<usize>> {
    fn root(parents: &mut [usize], mut column: usize) -> usize {
        while parents[column] != column {
            parents[column] = parents[parents[column]];
            column = parents[column];
        }
        column
    }

    let mut parents: Vec<usize> = (0..levels.len()).collect();
    let mut is_named: Vec<bool> = vec![false; levels.len()];
    for rule in exclusions {
        let first = root(&mut parents, rule.terms()[0].0);
        for &(column, _) in rule.terms() {
            is_named[column] = true;
            let other = root(&mut parents, column);
            parents[other] = first;
        }
    }
    let mut groups: Vec<Vec<usize>> = vec![Vec::new(); levels.len()];
    for column in 0..levels.len() {
        if is_named[column] || levels[column] == 1 {
            groups[root(&mut parents, column)].push(column);
        }
    }
    groups.retain(|group| !group.is_empty());
    groups
}
