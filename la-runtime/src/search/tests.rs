//! The search against the verifier, on shapes and rules of every kind.

use std::ops::ControlFlow;

use super::Search;
use super::numbering::{Cell, Numbering};
use crate::rng::Rng;
use crate::{Array, Condition, Model, Solver, Value, verify};

fn with_rules(levels: &[usize], rules: Vec<Condition>) -> Model {
    let parameters = Model::from_levels(levels).unwrap().parameters().to_vec();
    Model::new(parameters, rules).unwrap()
}

fn random_model(rng: &mut Rng, rules: usize) -> Model {
    let levels: Vec<usize> = (0..1 + rng.below(7)).map(|_| 1 + rng.below(4)).collect();
    let mut rule = |_| {
        let (first, width) = (rng.below(levels.len()), 1 + rng.below(3));
        let columns = (first..levels.len()).chain(0..first).take(width);
        Condition::new(columns.map(|column| {
            let values = (0..=rng.below(2)).map(|_| rng.below(levels[column]) as Value);
            (column, values.collect())
        }))
    };
    with_rules(&levels, (0..rules).map(&mut rule).collect())
}

fn hurried(model: &Model, strength: usize, budget: u64) -> Search {
    Search {
        budget,
        ..Search::new(model, strength)
    }
}

#[test]
fn numbers_and_cells_agree() {
    for strength in 1..=5 {
        let numbering = Numbering::new(&[4, 3, 3, 2, 2], strength);
        let mut cells = vec![Cell::default(); strength];
        for number in 0..numbering.interactions() {
            numbering.cells(number, &mut cells);
            let pairs: Vec<_> = cells.iter().map(|c| (c.column, c.value as Value)).collect();
            assert_eq!(numbering.number(&pairs), number);
        }
    }
}

#[test]
fn ends_with_a_locating_array_whatever_the_model_and_the_budget() {
    let mut rng = Rng::new(1);
    for case in 0..600 {
        let model = random_model(&mut rng, case % 6);
        if Solver::new(&model).conflict().is_some() {
            continue;
        }
        let (strength, budget) = (1 + rng.below(5), [0, 3_000, 100_000][rng.below(3)]);
        let array = hurried(&model, strength, budget).find(case as u64);
        assert_eq!(
            verify(&model, strength, &array),
            Ok(()),
            "{model:?} at {strength}"
        );
    }
}

#[test]
fn takes_extreme_shapes() {
    let cases: [(&[usize], usize); 6] = [
        (&[], 2),
        (&[2; 250], 2),
        (&[2; 9], 7),
        (&[2, 300, 2, 2], 2),
        (&[40; 3], 2),
        (&[900; 4], 1),
    ];
    for (levels, strength) in cases {
        let model = Model::from_levels(levels).unwrap();
        let array = hurried(&model, strength, 1_000_000).find(0);
        assert_eq!(verify(&model, strength, &array), Ok(()), "{levels:?}");
    }
}

#[test]
fn meets_known_optima() {
    let cases: [(&[usize], usize); 4] = [
        (&[2, 3, 4], 16),
        (&[3, 3, 4], 17),
        (&[5, 2, 5, 2], 25),
        (&[2, 2, 3, 8], 32),
    ];
    for (levels, rows) in cases {
        let model = Model::from_levels(levels).unwrap();
        assert_eq!(Search::new(&model, 2).down_to(rows).find(0).len(), rows);
    }
}

/// A large parameter needs some number of rows for each value, which the wrong row's going spoils.
#[test]
fn keeps_a_large_parameter_balanced() {
    let model = Model::from_levels(&[vec![2; 40], vec![8]].concat()).unwrap();
    assert_eq!(hurried(&model, 2, 3_000_000).find(0).len(), 56);
}

#[test]
fn moves_along_a_chain_of_implications() {
    let needs = |this: usize| Condition::new([(this, vec![1]), (this - 1, vec![0])]);
    let model = with_rules(&[2; 24], (1..24).map(needs).collect());
    let array = hurried(&model, 2, 300_000).find(0);
    assert_eq!(verify(&model, 2, &array), Ok(()));
    assert_eq!(
        array.len(),
        25,
        "every allowed row is needed, and none twice"
    );
}

#[test]
fn improves_any_start_and_stops_when_told() {
    let model = Model::from_levels(&[3, 2, 4]).unwrap();
    let search = Search::new(&model, 2).down_to(16);
    let wasteful = hurried(&model, 3, 0).find(0);
    assert_eq!(
        search
            .improve(&wasteful, 0, |_| ControlFlow::Break(()))
            .len(),
        24
    );

    let empty = Array::new(model.levels(), [[0; 3]; 0]).unwrap();
    for start in [wasteful, empty] {
        let best = search.improve(&start, 0, |best| {
            assert_eq!(verify(&model, 2, best), Ok(()));
            ControlFlow::Continue(())
        });
        assert_eq!(best.len(), 16);
    }
}

/// Fails where a machine's word size, or anything else but the model and the seed, has a say.
/// A deliberate change to the search changes these figures.
#[test]
fn gives_the_same_array_everywhere() {
    let model = with_rules(
        &[3, 2, 4, 2, 3, 2],
        vec![Condition::new([(0, vec![1]), (2, vec![0, 3])])],
    );
    let array = hurried(&model, 2, 200_000).find(7);
    let digest =
        (array.rows().flatten()).fold(0, |sum: u64, &v| (sum * 31 + u64::from(v)) % 1_000_003);
    assert_eq!((array.len(), digest), (18, 820_508));
}
