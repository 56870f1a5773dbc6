//! Simulated feature builds, in which code is compiled while an item that it uses is not.

use fastrand::Rng;
use la_runtime::diagnosis::{Certainty, Goal, Investigation, Options, Outcome, Run, Symptom};
use la_runtime::{Condition, Row, Value};

use crate::simulation::Suite;

const FEATURES: usize = 12;

/// A `cfg` condition: any of some lists of features, each of which is on or off.
struct Cfg(Vec<Condition>);

impl Cfg {
    /// One or two lists, of up to `longest` features. One feature in six is negated.
    fn random(rng: &mut Rng, longest: usize) -> Self {
        let count = rng.usize(1..=2);
        let mut list = |_| {
            let length = rng.usize(1..=longest);
            let features = rng.choose_multiple(0..FEATURES, length).into_iter();
            Condition::new(features.map(|feature| (feature, vec![Value::from(rng.u8(..6) > 0)])))
        };
        Self((0..count).map(&mut list).collect())
    }

    fn holds(&self, row: &[Value]) -> bool {
        self.0.iter().any(|list| list.matches(row))
    }
}

fn row_of(bits: usize) -> Row {
    let value = |feature: usize| (bits >> feature & 1) as Value;
    (0..FEATURES).map(value).collect()
}

/// No features, each alone, all of them, and a locating array.
fn rows(suite: &Suite) -> Vec<Row> {
    let alone = (0..FEATURES).map(|feature| 1 << feature);
    let usual = alone.chain([0, (1 << FEATURES) - 1]).map(row_of);
    usual.chain(suite.array.rows().map(Row::from)).collect()
}

fn confirmed(
    suite: &Suite,
    rows: &[Row],
    stated: Vec<Condition>,
    build: impl Fn(&Row) -> Run,
) -> Investigation {
    let options = Options::default().repeatable().undivided();
    let options = options.baseline(row_of(0)).stated(stated);
    let runs: Vec<Run> = rows.iter().map(&build).collect();
    let mut investigation = Investigation::new(&suite.model, 2, &runs, options);
    while let Ok(batch) = investigation.next_batch(Goal::Confirm, 1) {
        investigation.record(&build(&batch[0]));
    }
    investigation
}

/// The totals of some trials.
#[derive(Debug, Default)]
struct Score {
    confirmed: usize,
    /// The confirmed causes that some passing combination meets.
    wrong: usize,
    follow_ups: usize,
}

fn score(trials: usize, tells_errors_apart: bool) -> Score {
    let suite = Suite::of(&[2; FEATURES], 2);
    let (rows, mut rng) = (rows(&suite), Rng::with_seed(1));
    let mut score = Score::default();
    for _ in 0..trials {
        let bugs: Vec<(Cfg, Cfg)> = (0..rng.usize(1..=2))
            .map(|_| (Cfg::random(&mut rng, 2), Cfg::random(&mut rng, 3)))
            .collect();
        let error = |row: &Row| {
            (bugs.iter()).position(|(used, defined)| used.holds(row) && !defined.holds(row))
        };
        let investigation = confirmed(&suite, &rows, Vec::new(), |row| match error(row) {
            Some(bug) => Run::new(row.clone(), Outcome::Failed)
                .with_symptom(tells_errors_apart.then_some(Symptom(bug as u32))),
            None => Run::new(row.clone(), Outcome::Passed),
        });
        score.follow_ups += investigation.follow_up_count();
        for cause in investigation.diagnosis().causes {
            if cause.certainty != Certainty::Suspected {
                let mut all = (0..1 << FEATURES).map(row_of);
                score.confirmed += 1;
                score.wrong +=
                    usize::from(all.any(|r| cause.when.matches(&r) && error(&r).is_none()));
            }
        }
    }
    score
}

#[test]
fn telling_errors_apart_saves_builds_and_confirms_no_false_cause() {
    let (told, blind) = (score(6, true), score(6, false));
    assert!(told.confirmed >= 6 && told.wrong == 0, "{told:?}");
    assert!(told.follow_ups < blind.follow_ups, "{told:?} {blind:?}");
}

#[test]
#[ignore = "prints the figures in docs/performance.md, which takes a minute"]
fn figures() {
    let (told, blind) = (score(150, true), score(150, false));
    println!("{told:?}\n{blind:?}");
    assert!(100 * told.wrong <= told.confirmed);
}

#[test]
fn a_stated_cause_needs_only_its_bare_build_and_a_false_statement_changes_nothing() {
    let suite = Suite::of(&[2; FEATURES], 2);
    let pair = |a: usize, b: usize| Condition::new([(a, vec![1]), (b, vec![1])]);
    let build = |row: &Row| {
        if pair(0, 1).matches(row) {
            Run::new(row.clone(), Outcome::Failed)
        } else {
            Run::new(row.clone(), Outcome::Passed)
        }
    };
    let follow_ups = |stated: Condition| {
        let investigation = confirmed(&suite, &rows(&suite), vec![stated], build);
        let causes = investigation.diagnosis().causes;
        let named: Vec<_> = causes.into_iter().map(|c| (c.when, c.certainty)).collect();
        assert_eq!(named, [(pair(0, 1), Certainty::Confirmed)]);
        investigation.follow_up_count()
    };
    assert!(follow_ups(pair(0, 1)) + 4 <= follow_ups(pair(2, 3)));
}
