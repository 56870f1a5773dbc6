//! Random models that are small enough to list, and the plain definitions to check against.

use std::collections::BTreeMap;

use la_runtime::{Array, Exclusion, Interaction, Model, Value};

pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    pub fn row(&mut self, levels: &[usize]) -> Vec<Value> {
        levels.iter().map(|&n| self.below(n) as Value).collect()
    }

    pub fn interaction(&mut self, levels: &[usize], most: usize) -> Interaction {
        let row = self.row(levels);
        let columns = (0..most).map(|_| self.below(levels.len()));
        Interaction::new(columns.map(|column| (column, row[column])))
    }

    pub fn model(&mut self) -> Model {
        let width = 1 + self.below(6);
        let mut level = || [1, 2, 2, 2, 2, 3, 3, 4][self.below(8)];
        let levels: Vec<usize> = (0..width).map(|_| level()).collect();
        let mut rules: Vec<Exclusion> = Vec::new();
        for _ in 0..self.below(2 * width) {
            let size = 2 + self.below(3);
            let mut terms: Vec<(usize, Vec<Value>)> = Vec::new();
            for &(column, value) in self.interaction(&levels, size).cells() {
                let other = self.below(levels[column]) as Value;
                let count = if levels[column] > 2 { 2 } else { 1 };
                terms.push((column, [value, other][..count].to_vec()));
            }
            rules.push(Exclusion::new(terms));
        }
        with_rules(&levels, rules)
    }
}

pub fn with_rules(levels: &[usize], rules: Vec<Exclusion>) -> Model {
    let parameters = Model::from_levels(levels).unwrap().parameters().to_vec();
    Model::new(parameters, rules).unwrap()
}

/// Runs `check` on each of `count` random models, with every row that it allows.
pub fn for_models(count: u64, check: impl Fn(&mut Dice, &Model, &Array)) {
    for seed in 0..count {
        let mut dice = Dice(seed);
        let model = dice.model();
        check(&mut dice, &model, &allowed_rows(&model));
    }
}

pub fn allowed_rows(model: &Model) -> Array {
    let values = |whole: &Interaction| whole.cells().iter().map(|cell| cell.1).collect();
    let all = interactions(model.levels(), model.levels().len());
    let rows = all.iter().map(values);
    Array::new(
        model.levels(),
        rows.filter(|row: &Vec<Value>| model.allows(row)),
    )
    .unwrap()
}

pub fn interactions(levels: &[usize], strength: usize) -> Vec<Interaction> {
    let mut all = vec![Interaction::default()];
    for (column, &level) in levels.iter().enumerate() {
        for shorter in all.clone().iter().filter(|i| i.strength() < strength) {
            all.extend((0..level).map(|value| shorter.with(column, value as Value)));
        }
    }
    all.retain(|interaction| interaction.strength() == strength);
    all.sort();
    all
}

/// The interactions, grouped by the rows of `array` that hold them.
pub fn by_rows(array: &Array, strength: usize) -> BTreeMap<Vec<usize>, Vec<Interaction>> {
    let mut groups: BTreeMap<Vec<usize>, Vec<Interaction>> = BTreeMap::new();
    for interaction in interactions(array.levels(), strength) {
        let rows = array.row_set(&interaction).iter().collect();
        groups.entry(rows).or_default().push(interaction);
    }
    groups
}

/// An array is locating when it groups the interactions just as all the allowed rows do.
pub fn is_locating(array: &Array, allowed: &Array, strength: usize) -> bool {
    let groups = |array: &Array| {
        let mut groups = by_rows(array, strength.min(array.levels().len()));
        let in_no_row = groups.remove(&Vec::new());
        let mut others: Vec<Vec<Interaction>> = groups.into_values().collect();
        others.sort();
        (in_no_row, others)
    };
    groups(array) == groups(allowed)
}
