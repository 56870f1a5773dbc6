//! Planted faults, and whether a confirmation finds them. The benchmark shares this file.

use fastrand::Rng;
use la_runtime::diagnosis::{
    Confirmation, DEFAULT_MAX_RUNS, Diagnosis, Outcome, Run, Verdict, confirm, diagnose,
};
use la_runtime::{Array, Exclusion, Interaction, Model, Solver, Value, plan};

/// Shapes of 6 to 8 parameters.
pub const SMALL_SHAPES: [&[usize]; 6] = [
    &[3; 6],
    &[2, 2, 3, 3, 4, 4],
    &[2, 2, 2, 3, 3, 3, 5],
    &[2, 2, 2, 2, 2, 4, 5],
    &[2; 8],
    &[2, 2, 2, 3, 3, 3, 4, 4],
];

pub fn model(levels: &[usize], exclusions: Vec<Exclusion>) -> Model {
    let parameters = Model::from_levels(levels).unwrap().parameters().to_vec();
    Model::new(parameters, exclusions).unwrap()
}

/// A model and its rows.
pub struct Suite {
    pub model: Model,
    pub strength: usize,
    pub array: Array,
}

impl Suite {
    pub fn new(model: Model, strength: usize) -> Self {
        let array = plan(&model, strength).unwrap().into_array();
        Self {
            model,
            strength,
            array,
        }
    }

    pub fn of(levels: &[usize], strength: usize) -> Self {
        Self::new(model(levels, Vec::new()), strength)
    }

    /// The rows, with the outcomes that the `planted` faults give them.
    pub fn rows(&self, planted: &[Interaction]) -> Vec<Run> {
        let run = |row: &[Value]| Run::new(row, outcome(planted, row));
        self.array.rows().map(run).collect()
    }

    /// Random faults of the sizes that `sizes` draws, under which some rows fail and some pass.
    pub fn plant(&self, rng: &mut Rng, sizes: impl Fn(&mut Rng) -> Vec<usize>) -> Vec<Interaction> {
        loop {
            let sizes = sizes(rng).into_iter();
            let planted: Vec<Interaction> = sizes.map(|size| self.fault(rng, size)).collect();
            if self.is_split_by(&planted) {
                return planted;
            }
        }
    }

    /// Two or three faults that share one or two values, and have one or two more each.
    pub fn plant_overlapping(&self, rng: &mut Rng) -> Vec<Interaction> {
        loop {
            let (size, count) = (rng.usize(1..=2), rng.usize(2..=3));
            let shared = self.fault(rng, size);
            let extend = |_| {
                let more = rng.usize(1..=3 - size);
                let own = self.fault(rng, more);
                Interaction::new([shared.cells(), own.cells()].concat())
            };
            let planted: Vec<Interaction> = (0..count).map(extend).collect();
            if self.is_split_by(&planted) {
                return planted;
            }
        }
    }

    pub fn fault(&self, rng: &mut Rng, size: usize) -> Interaction {
        let levels = self.model.levels();
        let mut columns: Vec<usize> = (0..levels.len()).collect();
        rng.shuffle(&mut columns);
        let cell = |&column: &usize| (column, rng.u16(..levels[column] as Value));
        Interaction::new(columns.iter().take(size).map(cell))
    }

    pub fn is_split_by(&self, planted: &[Interaction]) -> bool {
        let some = |wanted| self.array.rows().any(|row| outcome(planted, row) == wanted);
        some(Outcome::Failed) && some(Outcome::Passed)
    }

    /// Runs the rows, confirms and diagnoses.
    pub fn trial(&self, planted: &[Interaction]) -> Trial {
        let (model, rows) = (&self.model, self.rows(planted));
        let confirmation = confirm(model, self.strength, &rows, &[], DEFAULT_MAX_RUNS, |row| {
            assert!(model.allows(row), "{row:?} is excluded");
            Some(outcome(planted, row))
        });
        let diagnosis = diagnose(model, self.strength, &rows, &confirmation.follow_ups);
        Trial {
            rows,
            confirmation,
            diagnosis,
        }
    }

    /// Whether each confirmed fault always fails and cannot be shortened, and together they cover
    /// every failing run and every planted fault of at most `t` values.
    pub fn is_right(&self, planted: &[Interaction], trial: &Trial) -> bool {
        let (solver, named) = (Solver::new(&self.model), trial.named());
        let within = |inner: &Interaction, faults: &[Interaction]| {
            solver.row(inner, faults, self.array.row(0)).is_none()
        };
        let is_prime = |fault: &Interaction| {
            let mut parts = fault.cells().iter().map(|cell| fault.without(cell.0));
            within(fault, planted) && !parts.any(|part| within(&part, planted))
        };
        let mut small = planted
            .iter()
            .filter(|fault| fault.strength() <= self.strength);
        trial.diagnosis.verdict == Verdict::Confirmed
            && named.iter().all(is_prime)
            && trial
                .runs()
                .all(|run| outcome(&named, &run.row) == run.outcome)
            && small.all(|fault| within(fault, &named))
    }
}

/// All that came of some planted faults.
pub struct Trial {
    pub rows: Vec<Run>,
    pub confirmation: Confirmation,
    pub diagnosis: Diagnosis,
}

impl Trial {
    pub fn runs(&self) -> impl Iterator<Item = &Run> + Clone {
        self.rows.iter().chain(&self.confirmation.follow_ups)
    }

    pub fn named(&self) -> Vec<Interaction> {
        let faults = self.diagnosis.faults.iter();
        faults.map(|fault| fault.interaction.clone()).collect()
    }
}

pub fn outcome(faults: &[Interaction], row: &[Value]) -> Outcome {
    if faults.iter().any(|fault| fault.is_in(row)) {
        Outcome::Failed
    } else {
        Outcome::Passed
    }
}

/// The results of many trials.
#[derive(Default)]
pub struct Score {
    pub right: usize,
    /// Confirmed, but not right.
    pub wrong: usize,
    /// For each trial.
    pub follow_ups: Vec<usize>,
}

impl Score {
    /// Makes `trials` seeded trials on each suite.
    pub fn of(
        suites: &[Suite],
        trials: usize,
        plant: impl Fn(&Suite, &mut Rng) -> Vec<Interaction>,
    ) -> Self {
        let mut score = Self::default();
        let mut rng = Rng::with_seed(1);
        for suite in suites {
            for _ in 0..trials {
                let planted = plant(suite, &mut rng);
                let trial = suite.trial(&planted);
                let right = suite.is_right(&planted, &trial);
                score.right += usize::from(right);
                score.wrong += usize::from(!right && trial.diagnosis.verdict == Verdict::Confirmed);
                score.follow_ups.push(trial.confirmation.follow_ups.len());
            }
        }
        score.follow_ups.sort_unstable();
        score
    }

    /// The follow-ups that `percent` of the trials stayed within.
    pub fn percentile(&self, percent: usize) -> usize {
        self.follow_ups[(self.follow_ups.len() * percent).div_ceil(100) - 1]
    }
}

/// The sizes of two or three faults of 1 to 3 values.
pub fn several(rng: &mut Rng) -> Vec<usize> {
    (0..rng.usize(2..=3)).map(|_| rng.usize(1..=3)).collect()
}
