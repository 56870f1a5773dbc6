//! The solver and `verify` against their plain definitions, on models small enough to list.

use la_runtime::{Array, Defect, Exclusion, Interaction, Model, Solver, Value, plan, verify};

use crate::small_models::{allowed_rows, by_rows, for_models, is_locating, with_rules};

#[test]
fn answers_are_those_of_the_allowed_rows() {
    for_models(400, |dice, model, allowed| {
        let solver = Solver::new(model);
        let mut impossible = by_rows(allowed, 1).remove(&Vec::new()).unwrap_or_default();
        let cells = impossible.drain(..).map(|single| single.cells()[0]);
        assert_eq!(solver.impossible_values(), cells.collect::<Vec<_>>());
        for size in [0, 1, 1, 2, 2, 2, 3, 3] {
            let one = dice.interaction(model.levels(), size);
            let other = dice.interaction(model.levels(), 2);
            let (ours, theirs) = (allowed.row_set(&one), allowed.row_set(&other));
            assert_eq!(solver.is_possible(&one), !ours.is_empty());
            assert_eq!(solver.implies(&one, &other), ours.is_subset(&theirs));
            assert_eq!(solver.are_inseparable(&one, &other), ours == theirs);
            let common = ours.iter().next().map(|first| {
                let cells = allowed.row(first).iter().copied().enumerate();
                Interaction::new(
                    cells.filter(|&(c, v)| ours.iter().all(|r| allowed.row(r)[c] == v)),
                )
            });
            assert_eq!(solver.consequences(&one), common, "{model:?} {one:?}");
        }
    });
}

#[test]
fn a_row_is_the_nearest_that_fits() {
    for_models(400, |dice, model, allowed| {
        let (solver, levels) = (Solver::new(model), model.levels());
        for round in 0..12 {
            let (holding, near) = (dice.interaction(levels, round % 3), dice.row(levels));
            let avoided = (0..round / 2).map(|_| dice.interaction(levels, 3));
            let avoiding: Vec<Interaction> = avoided.collect();
            let fits =
                |row: &&[Value]| holding.is_in(row) && !avoiding.iter().any(|a| a.is_in(row));
            let steps = |row: &&[Value]| -> Vec<usize> {
                let step = |c: usize| (row[c] as usize + levels[c] - near[c] as usize) % levels[c];
                (0..levels.len()).map(step).collect()
            };
            let nearest = allowed.rows().filter(fits).min_by_key(steps);
            assert_eq!(solver.row(&holding, &avoiding, &near).as_deref(), nearest);
        }
    });
}

#[test]
fn ties_are_those_of_the_allowed_rows() {
    for_models(300, |_, model, allowed| {
        for strength in 1..=4 {
            let mut groups = by_rows(allowed, strength);
            let mut ties = Solver::new(model).ties(strength);
            let impossible = groups.remove(&Vec::new()).unwrap_or_default();
            assert_eq!(ties.impossible, impossible, "{model:?}");
            let mut classes: Vec<_> = groups.into_values().filter(|g| g.len() > 1).collect();
            classes.sort();
            ties.inseparable.sort();
            assert_eq!(ties.inseparable, classes, "t = {strength}, {model:?}");
        }
    });
}

#[test]
fn a_conflict_leaves_no_row_and_has_no_rule_to_spare() {
    for_models(400, |_, model, allowed| {
        let conflict = Solver::new(model).conflict();
        assert_eq!(conflict.is_some(), allowed.is_empty());
        let Some(rules) = conflict else { return };
        let leaves_rows_without = |spared: Option<usize>| {
            let kept = rules.iter().filter(|&&rule| Some(rule) != spared);
            let kept = kept.map(|&rule| model.exclusions()[rule].clone());
            !allowed_rows(&with_rules(model.levels(), kept.collect())).is_empty()
        };
        assert!(!leaves_rows_without(None));
        assert!(rules.iter().all(|&rule| leaves_rows_without(Some(rule))));
    });
}

#[test]
fn verify_agrees_with_the_definition_and_its_counterexamples_hold() {
    for_models(500, |dice, model, allowed| {
        for strength in 1..=3 {
            let share = 1 + dice.below(8);
            let rows = allowed.rows().filter(|_| dice.below(8) < share);
            let array = Array::new(model.levels(), rows).unwrap();
            let verdict = verify(model, strength, &array);
            let expected = is_locating(&array, allowed, strength);
            assert_eq!(verdict.is_ok(), expected, "{model:?} {array:?}");
            match verdict {
                Ok(()) => {}
                Err(Defect::Missing(missing)) => {
                    assert!(array.row_set(&missing).is_empty());
                    assert!(!allowed.row_set(&missing).is_empty());
                }
                Err(Defect::Collision(one, other)) => {
                    assert_eq!(array.row_set(&one), array.row_set(&other));
                    assert_ne!(allowed.row_set(&one), allowed.row_set(&other));
                }
                Err(other) => panic!("{other}"),
            }
        }
    });
}

#[test]
fn plans_are_locating_by_the_definition() {
    for_models(60, |dice, model, allowed| {
        let strength = 1 + dice.below(3);
        let Ok(plan) = plan(model, strength) else {
            return assert!(allowed.is_empty());
        };
        assert!(plan.array().rows().all(|row| model.allows(row)));
        assert!(is_locating(plan.array(), allowed, strength), "{model:?}");
    });
}

/// Each switch needs the next, so the possible pairs can be counted by hand, and the component is
/// wider than a word of the solver's sets.
#[test]
fn a_long_chain_of_rules_is_followed_to_its_end() {
    let needs_next = |c: usize| Exclusion::new([(c, vec![1]), (c + 1, vec![0])]);
    let model = with_rules(&[2; 50], (0..49).map(needs_next).collect());
    let ties = Solver::new(&model).ties(2);
    let on_then_off = |pair: &Interaction| matches!(pair.cells(), [(_, 1), (_, 0)]);
    assert_eq!(ties.impossible.len(), 50 * 49 / 2);
    assert!(ties.impossible.iter().all(on_then_off));
    // One class for each first switch that is on and each last that is off, given two partners.
    assert_eq!(ties.inseparable.len(), 2 * 48);
}

#[test]
fn verify_refuses_what_it_cannot_judge() {
    let model = with_rules(&[2, 2], vec![Exclusion::new([(0, vec![1]), (1, vec![1])])]);
    let array = Array::new(&[2, 2], [[0, 0], [1, 1]]).unwrap();
    let (row, exclusion) = (1, 0);
    let excluded = Defect::Excluded { row, exclusion };
    assert_eq!(verify(&model, 2, &array), Err(excluded));

    let wide = Model::from_levels(&[2; 500]).unwrap();
    assert_eq!(verify(&wide, 2, &array), Err(Defect::WrongLevels));
    let array = Array::new(wide.levels(), [[0; 500]]).unwrap();
    for strength in [4, 31, 499] {
        assert_eq!(verify(&wide, strength, &array), Err(Defect::TooLarge));
    }
    assert!(matches!(
        verify(&wide, usize::MAX, &array),
        Err(Defect::Missing(_))
    ));
}

#[test]
fn a_defect_is_worded_without_the_parameters_that_have_one_value() {
    let model = Model::from_levels(&[1, 2, 2, 2]).unwrap();
    let defect = |rows: &[[Value; 4]]| {
        let array = Array::new(model.levels(), rows).unwrap();
        verify(&model, 2, &array).unwrap_err().to_string()
    };
    let rows = [[0, 0, 0, 0], [0, 0, 1, 1], [0, 1, 0, 1], [0, 1, 1, 0]];
    assert_eq!(defect(&rows[..1]), "(p2 = 0, p3 = 1) is in no row");
    assert_eq!(
        defect(&rows),
        "(p2 = 0, p3 = 0) and (p2 = 0, p4 = 0) are in the same rows"
    );
}

#[test]
fn exclusions_that_form_a_hard_puzzle_are_refused() {
    let all_different = |width: usize, level: usize| {
        let pairs = (0..width).flat_map(|one| (0..one).map(move |other| [one, other]));
        let equal = |pair: [usize; 2]| {
            (0..level as Value).map(move |value| Exclusion::new(pair.map(|c| (c, vec![value]))))
        };
        with_rules(&vec![level; width], pairs.flat_map(equal).collect())
    };
    let refusal = |model: &Model| plan(model, 1).unwrap_err().to_string();
    assert!(refusal(&all_different(13, 12)).contains("too hard to solve"));
    assert!(refusal(&all_different(5, 4)).contains("leave no row to run"));
    assert!(plan(&all_different(13, 13), 1).is_ok());
}
