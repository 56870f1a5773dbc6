//! A Boolean function of the features, such as `all(feature = "a", not(feature = "b"))`.

use la_runtime::formula::{Allowance, Formula, Split};
use la_runtime::{Condition, Interaction};

/// The most cases kept for each side of a predicate, shortest first. This is enough for "any two of
/// 16 backends". Past it a predicate still gives only right cases, but not all of them.
const MAX_CASES: usize = 128;

/// The most pairs of cases to join in one `and`. It bounds the time for a huge condition, and loses
/// no case while each side has 64 or fewer, which is far more than people write.
const MAX_JOINS: usize = 4096;

/// The ways to make a function true, and the ways to make it false. Each list is a disjunctive
/// normal form: any one of its cases is enough.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Predicate {
    when_true: Vec<Interaction>,
    when_false: Vec<Interaction>,
}

impl Predicate {
    pub fn new(when_true: Interaction, when_false: Interaction) -> Self {
        Self {
            when_true: vec![when_true],
            when_false: vec![when_false],
        }
    }

    pub fn constant(truth: bool) -> Self {
        let always = Self {
            when_true: vec![Interaction::default()],
            when_false: Vec::new(),
        };
        always.is(truth)
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let and = |so_far: Self, part: Self| so_far.and(&part);
        parts.into_iter().fold(Self::constant(true), and)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::all(parts.into_iter().map(|part| part.is(false))).is(false)
    }

    /// The predicate that holds when this one has the value `truth`.
    #[must_use]
    pub fn is(mut self, truth: bool) -> Self {
        if !truth {
            std::mem::swap(&mut self.when_true, &mut self.when_false);
        }
        self
    }

    #[must_use]
    pub fn and(&self, other: &Self) -> Self {
        let ours = self
            .when_true
            .iter()
            .take(MAX_JOINS / other.when_true.len().max(1));
        let both = Formula::all([any_of(ours), any_of(&other.when_true)]);
        // Multiplying out needs no levels.
        let joined = both.expand(&[], Split::Alternatives, &mut Allowance::new(MAX_JOINS));
        let case = |when: Condition| {
            Interaction::new(
                when.terms()
                    .iter()
                    .map(|(column, values)| (*column, values[0])),
            )
        };
        let joined = joined.unwrap_or_default().into_iter().map(case);
        Self {
            when_true: shortest(joined.collect()),
            when_false: shortest([&self.when_false[..], &other.when_false].concat()),
        }
    }

    /// The ways to give it the value `truth`, shortest first.
    pub fn cases(&self, truth: bool) -> &[Interaction] {
        if truth {
            &self.when_true
        } else {
            &self.when_false
        }
    }

    pub fn is_constant(&self) -> bool {
        self.when_true.is_empty() || self.when_false.is_empty()
    }
}

fn any_of<'a>(cases: impl IntoIterator<Item = &'a Interaction>) -> Formula {
    let term = |&(column, value): &(usize, _)| Formula::Term(column, vec![value]);
    Formula::any((cases.into_iter()).map(|case| Formula::all(case.cells().iter().map(term))))
}

/// The values of both, unless they disagree.
pub fn join(a: &Interaction, b: &Interaction) -> Option<Interaction> {
    let agrees = |&(column, value): &(usize, _)| a.get(column).is_none_or(|own| own == value);
    (b.cells().iter().all(agrees)).then(|| Interaction::new([a.cells(), b.cells()].concat()))
}

/// `cases` without those that only add to a shorter one, by the law of absorption.
fn shortest(mut cases: Vec<Interaction>) -> Vec<Interaction> {
    cases.sort_by(|a, b| (a.strength(), a).cmp(&(b.strength(), b)));
    let mut kept: Vec<Interaction> = Vec::new();
    for case in cases {
        if kept.len() < MAX_CASES && !kept.iter().any(|shorter| shorter.is_part_of(&case)) {
            kept.push(case);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use la_runtime::Value;

    use super::*;

    const WIDTH: usize = 5;

    /// A random predicate, and its truth table with a bit for each row.
    fn random(seed: &mut u64, depth: usize) -> (Predicate, u32) {
        *seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let choice = (*seed >> 33) as usize;
        if depth == 0 {
            let column = choice % WIDTH;
            let [on, off] = [1, 0].map(|value| Interaction::new([(column, value)]));
            let table = (0..32).map(|row: u32| ((row >> column) & 1) << row).sum();
            return (Predicate::new(on, off), table);
        }
        let [(a, a_table), (b, b_table)] = [(); 2].map(|()| random(seed, depth - 1));
        match choice % 3 {
            0 => (Predicate::all([a, b]), a_table & b_table),
            1 => (Predicate::any([a, b]), a_table | b_table),
            _ => (a.is(false), !a_table),
        }
    }

    #[test]
    fn the_cases_agree_with_the_truth_table() {
        for mut seed in 0..200 {
            let (predicate, table) = random(&mut seed, 4);
            for number in 0..32 {
                let row: Vec<Value> = (0..WIDTH).map(|column| (number >> column) & 1).collect();
                for truth in [true, false] {
                    let has_case = predicate.cases(truth).iter().any(|case| case.is_in(&row));
                    assert_eq!(has_case, (table >> number) & 1 == u32::from(truth));
                }
            }
        }
    }
}
