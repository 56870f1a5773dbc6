//! What the verdicts mean, by brute force on models small enough to list.

use std::collections::BTreeSet;

use fastrand::Rng;
use la_runtime::diagnosis::{Cause, Fault, Outcome, Run};
use la_runtime::{Condition, Exclusion, Interaction, Model, Value};

use crate::simulation::{model, outcome};

/// A model with every row that it allows.
#[derive(Debug)]
pub struct World {
    pub model: Model,
    pub strength: usize,
    pub allowed: Vec<Vec<Value>>,
}

impl World {
    /// Runs `check` on each of `count` random worlds. Half have exclusions, and many have a
    /// parameter with one value.
    pub fn each(count: u64, mut check: impl FnMut(&Self, &mut Rng)) {
        for seed in 0..count {
            println!("seed {seed}");
            let mut rng = Rng::with_seed(seed);
            check(&Self::random(&mut rng, seed % 2 == 1), &mut rng);
        }
    }

    fn random(rng: &mut Rng, has_exclusions: bool) -> Self {
        loop {
            let width = rng.usize(3..=5);
            let level = |_| [1, 2, 2, 2, 2, 3, 3, 4][rng.usize(..8)];
            let levels: Vec<usize> = (0..width).map(level).collect();
            let mut rules: Vec<Exclusion> = Vec::new();
            for _ in 0..usize::from(has_exclusions) * rng.usize(1..=3) {
                let size = rng.usize(2..=3);
                let columns = rng.choose_multiple(0..width, size).into_iter();
                let term = |column: usize| (column, vec![rng.u16(..levels[column] as Value)]);
                rules.push(Exclusion::new(columns.map(term)));
            }
            let mut world = Self::of(model(&levels, rules), 2);
            if (4..=100).contains(&world.allowed.len()) {
                world.strength = [1, 2, 2, 2, 3][rng.usize(..5)];
                return world;
            }
        }
    }

    pub fn of(model: Model, strength: usize) -> Self {
        let width = model.levels().len();
        let whole = interactions(model.levels()).filter(|each| each.strength() == width);
        let rows = whole.map(|each| each.cells().iter().map(|cell| cell.1).collect());
        Self {
            allowed: rows.filter(|row: &Vec<_>| model.allows(row)).collect(),
            model,
            strength,
        }
    }

    /// The possible interactions of at most `size` values, without the values that every row has.
    pub fn interactions(&self, size: usize) -> Vec<Interaction> {
        let varies =
            |&(column, value): &(usize, Value)| self.allowed.iter().any(|row| row[column] != value);
        interactions(self.model.levels())
            .filter(|each| (1..=size).contains(&each.strength()))
            .filter(|each| each.cells().iter().all(varies) && self.holders(each).next().is_some())
            .collect()
    }

    pub fn holders(&self, interaction: &Interaction) -> impl Iterator<Item = &Vec<Value>> {
        self.allowed.iter().filter(|row| interaction.is_in(row))
    }

    pub fn are_inseparable(&self, one: &Interaction, other: &Interaction) -> bool {
        self.holders(one).eq(self.holders(other))
    }

    /// Up to `most` possible faults of any size.
    pub fn plant(&self, rng: &mut Rng, most: usize) -> Vec<Interaction> {
        let count = rng.usize(1..=most);
        let fault = |_| {
            let (row, size) = (rng.choice(&self.allowed).unwrap(), rng.usize(1..=4));
            Interaction::new(rng.choose_multiple(row.iter().copied().enumerate(), size))
        };
        (0..count).map(fault).collect()
    }

    /// Runs of up to `most` random rows, which may repeat.
    pub fn sample(&self, rng: &mut Rng, most: usize, planted: &[Interaction]) -> Vec<Run> {
        let count = rng.usize(1..=most);
        let rows = (0..count).map(|_| rng.choice(&self.allowed).unwrap());
        rows.map(|row| Run::new(&row[..], outcome(planted, row)))
            .collect()
    }

    /// The interactions of at most `t` values that are in all the failing runs and no passing one.
    pub fn fits(&self, runs: &[Run]) -> Vec<Interaction> {
        let mut fits = self.interactions(self.strength);
        fits.retain(|each| explains(std::slice::from_ref(each), runs));
        fits
    }

    /// The fewest values that any faults which explain `runs` have between them.
    pub fn fewest_values(&self, runs: &[Run]) -> usize {
        let failing: Vec<&Run> = with(runs, Outcome::Failed).collect();
        let mut cheapest = vec![usize::MAX; 1 << failing.len()];
        cheapest[0] = 0;
        for fault in self.interactions(usize::MAX) {
            if with(runs, Outcome::Passed).any(|run| fault.is_in(&run.row)) {
                continue;
            }
            let held = (0..failing.len()).filter(|&run| fault.is_in(&failing[run].row));
            let held: usize = held.map(|run| 1 << run).sum();
            for set in 0..cheapest.len() {
                let cost = cheapest[set].saturating_add(fault.strength());
                cheapest[set | held] = cheapest[set | held].min(cost);
            }
        }
        cheapest[cheapest.len() - 1]
    }

    pub fn check_equivalents(&self, fault: &Fault) {
        let own = &fault.interaction;
        let mut expected = self.interactions(self.strength.max(own.strength()));
        expected.retain(|other| other != own && self.are_inseparable(other, own));
        expected.sort_by_key(|other| (other.strength(), other.clone()));
        assert_eq!(fault.equivalent, expected, "{own:?} in {self:?}");
    }

    /// Checks the four kinds of evidence that `confirmed` claims, and what it reports of them.
    pub fn check_evidence(&self, faults: &[Fault], causes: &[Cause], runs: &[Run]) {
        let named = named(faults);
        let has_passed =
            |part: &Interaction| with(runs, Outcome::Passed).any(|run| part.is_in(&run.row));
        let is_masked = |part: &Interaction| {
            self.holders(part)
                .all(|row| outcome(&named, row) == Outcome::Failed)
        };
        assert!(explains(&named, runs), "{named:?} against {runs:?}");
        for cause in causes {
            self.check_variety(cause, causes, runs);
            for (column, _) in cause.when.terms() {
                let rest = without(&cause.when, *column);
                let is_needed = with(runs, Outcome::Passed).any(|run| rest.matches(&run.row));
                assert!(is_needed, "no run shows that {cause:?} needs {column}");
            }
        }
        for fault in faults {
            let own = &fault.interaction;
            for &(column, _) in own.cells() {
                assert!(self.model.levels()[column] > 1, "{own:?} blames a constant");
                assert!(!is_masked(&own.without(column)), "{own:?} can be shortened");
            }
            self.check_report(fault, runs);
            self.check_equivalents(fault);
        }
        for each in self.interactions(self.strength) {
            assert!(has_passed(&each) || is_masked(&each), "{each:?} may hide");
        }
    }

    /// Each parameter took each value that it can, away from the other causes if it can.
    fn check_variety(&self, cause: &Cause, all: &[Cause], runs: &[Run]) {
        let is_alone = |row: &[Value]| all.iter().all(|c| c == cause || !c.when.matches(row));
        for row in self.allowed.iter().filter(|row| cause.when.matches(row)) {
            for (column, &value) in row.iter().enumerate() {
                let shows = |run: &Run| {
                    cause.when.matches(&run.row)
                        && run.row[column] == value
                        && (is_alone(&run.row) || !is_alone(row))
                };
                let is_shown = with(runs, Outcome::Failed).any(shows);
                assert!(is_shown, "{cause:?} never ran with {column} = {value}");
            }
        }
    }

    fn check_report(&self, fault: &Fault, runs: &[Run]) {
        let (own, evidence) = (&fault.interaction, fault.evidence.as_ref().unwrap());
        let is_failing = |&run: &usize| runs[run].outcome == Outcome::Failed;
        let failing = (0..runs.len()).filter(|&run| own.is_in(&runs[run].row));
        let failing: Vec<_> = failing.filter(is_failing).collect();
        assert_eq!(evidence.failing, failing);

        let columns = evidence.necessary.iter().map(|witness| witness.0);
        assert!(columns.eq(own.cells().iter().map(|cell| cell.0)));
        for &(column, run) in &evidence.necessary {
            assert_eq!(runs[run].outcome, Outcome::Passed);
            assert!(own.without(column).is_in(&runs[run].row));
        }

        let ran: BTreeSet<&[Value]> = failing.iter().map(|&r| &runs[r].row[..]).collect();
        assert_eq!(evidence.exhaustive, ran.len() == self.holders(own).count());
    }
}

/// Every interaction of any size, the empty one included.
fn interactions(levels: &[usize]) -> impl Iterator<Item = Interaction> + use<> {
    let mut all = vec![Interaction::default()];
    for (column, &level) in levels.iter().enumerate() {
        for shorter in all.clone() {
            all.extend((0..level).map(|value| shorter.with(column, value as Value)));
        }
    }
    all.into_iter()
}

pub fn without(condition: &Condition, column: usize) -> Condition {
    let terms = condition.terms().iter();
    Condition::new(terms.filter(|term| term.0 != column).cloned())
}

pub fn with(runs: &[Run], outcome: Outcome) -> impl Iterator<Item = &Run> {
    runs.iter().filter(move |run| run.outcome == outcome)
}

/// Whether every failing run holds one of `faults`, and no passing run does.
pub fn explains(faults: &[Interaction], runs: &[Run]) -> bool {
    let mut ended = with(runs, Outcome::Passed).chain(with(runs, Outcome::Failed));
    ended.all(|run| outcome(faults, &run.row) == run.outcome)
}

pub fn named(faults: &[Fault]) -> Vec<Interaction> {
    faults.iter().map(|f| f.interaction.clone()).collect()
}
