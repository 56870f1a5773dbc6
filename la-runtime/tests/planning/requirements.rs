//! Includes, covers and `t = all`.

use la_runtime::{
    Array, Condition, Cover, Defect, Interaction, Limits, Method, Model, Origin, PlanError,
    PlanOptions, Value, plan, plan_every_combination, plan_with, verify,
};

use crate::small_models::{Dice, for_models, interactions, is_locating, with_rules};

fn whole(row: &[Value]) -> Condition {
    Condition::from(&Interaction::new(row.iter().copied().enumerate()))
}

fn including<'a>(model: &Model, rows: impl IntoIterator<Item = &'a [Value]>) -> Model {
    let includes = rows.into_iter().map(whole).collect();
    model.clone().with_includes(includes).unwrap()
}

/// `model` with a few random includes, each met by a row of `allowed`, and perhaps a cover.
fn with_requirements(dice: &mut Dice, model: &Model, allowed: &Array) -> Model {
    let levels = model.levels();
    let mut includes: Vec<Condition> = Vec::new();
    for _ in 0..dice.below(5) {
        let (row, kept) = (
            allowed.row(dice.below(allowed.len())),
            dice.below(levels.len()),
        );
        let mut terms: Vec<(usize, Vec<Value>)> = Vec::new();
        for (column, &value) in row.iter().enumerate() {
            match dice.below(8) {
                0 | 1 if column != kept => {}
                2 => terms.push((column, vec![value, dice.below(levels[column]) as Value])),
                _ => terms.push((column, vec![value])),
            }
        }
        includes.push(Condition::new(terms));
    }
    let columns: Vec<usize> = (0..levels.len()).filter(|_| dice.below(4) > 0).collect();
    let cover = Cover::new(1 + dice.below(4), columns.clone());
    let covers = Vec::from_iter((cover.strength() <= columns.len()).then_some(cover));
    let model = model.clone().with_includes(includes).unwrap();
    model.with_covers(covers).unwrap()
}

/// By the definition: all that the includes and covers ask for and some allowed row holds.
fn required(model: &Model, allowed: &Array) -> Vec<Interaction> {
    let is_asked = |interaction: &Interaction| {
        let (cells, size) = (interaction.cells(), interaction.strength());
        let is_included = model.includes().iter().any(|include| {
            let lists = |(c, v): &(usize, Value)| include.values(*c).is_some_and(|l| l.contains(v));
            include.terms().len() == size && cells.iter().all(lists)
        });
        let is_covered = model.covers().iter().any(|cover| {
            cover.strength() == size && cells.iter().all(|cell| cover.columns().contains(&cell.0))
        });
        is_included || is_covered
    };
    (1..=model.levels().len())
        .flat_map(|size| interactions(model.levels(), size))
        .filter(|interaction| is_asked(interaction) && !allowed.row_set(interaction).is_empty())
        .collect()
}

#[test]
fn plans_are_locating_and_hold_what_is_required() {
    for_models(120, |dice, model, allowed| {
        if allowed.is_empty() {
            return;
        }
        let (model, strength) = (with_requirements(dice, model, allowed), 1 + dice.below(2));
        let plan = plan(&model, strength).unwrap();
        assert!(plan.array().rows().all(|row| model.allows(row)));
        assert!(is_locating(plan.array(), allowed, strength), "{model:?}");
        for interaction in required(&model, allowed) {
            assert!(!plan.array().row_set(&interaction).is_empty(), "{model:?}");
        }
        let bound = plan.bound().map_or(0, |bound| bound.rows());
        assert!(bound <= plan.array().len() as u64, "{model:?}");
    });
}

#[test]
fn verify_finds_what_is_required_and_missing() {
    for_models(300, |dice, model, allowed| {
        if allowed.is_empty() {
            return;
        }
        let model = with_requirements(dice, model, allowed);
        let rows = allowed.rows().filter(|_| dice.below(4) > 0);
        let array = Array::new(model.levels(), rows).unwrap();
        let is_met = |wanted: &Interaction| !array.row_set(wanted).is_empty();
        let expected =
            is_locating(&array, allowed, 1) && required(&model, allowed).iter().all(is_met);
        let verdict = verify(&model, 1, &array);
        assert_eq!(verdict.is_ok(), expected, "{model:?} {array:?}");
        if let Err(Defect::Required(wanted)) = verdict {
            assert!(!is_met(&wanted) && !allowed.row_set(&wanted).is_empty());
        }
    });
}

#[test]
fn the_fewest_rows_are_added_to_those_included() {
    for_models(200, |dice, model, allowed| {
        if !(6..=12).contains(&allowed.len()) {
            return;
        }
        let (strength, kept) = (
            1 + dice.below(2),
            dice.below(1 << allowed.len()) & 0b1_0110_1101,
        );
        let rows = |set: usize| (0..allowed.len()).filter(move |row| set >> row & 1 == 1);
        let array =
            |set: usize| Array::new(model.levels(), rows(set).map(|r| allowed.row(r))).unwrap();
        let fewest = (0..1 << allowed.len())
            .filter(|set| set & kept == kept && verify(model, strength, &array(*set)).is_ok())
            .map(usize::count_ones)
            .min();
        let model = including(model, array(kept).rows());
        let planned = plan(&model, strength).unwrap().array().len();
        assert_eq!(Some(planned as u32), fewest, "{model:?} at {strength}");
    });
}

#[test]
fn an_include_or_two_cost_no_rows() {
    for (levels, rows) in [(&[2; 20][..], 16), (&[3, 6, 7], 42), (&[5; 10], 60)] {
        let model = Model::from_levels(levels).unwrap();
        let ones: Vec<Value> = vec![1; levels.len()];
        let partial = Condition::new([(0, vec![0]), (1, vec![1]), (2, vec![0])]);
        let model = model.with_includes(vec![whole(&ones), partial]).unwrap();
        let plan = plan(&model, 2).unwrap();
        assert_eq!((plan.array().len(), plan.array().row(0)), (rows, &ones[..]));
    }
}

#[test]
fn including_rows_of_a_plan_gives_that_plan_again() {
    let model = with_rules(
        &[2, 3, 3, 4, 4],
        vec![Condition::new([(0, vec![1]), (3, vec![2])])],
    );
    let before = plan(&model, 2).unwrap().into_array();
    let kept: Vec<&[Value]> = before.rows().skip(3).step_by(2).collect();
    let after = plan(&including(&model, kept.iter().rev().copied()), 2)
        .unwrap()
        .into_array();
    assert!(after.rows().take(kept.len()).eq(kept.into_iter().rev()));
    assert_eq!(after.len(), before.len());
    assert!(
        before
            .rows()
            .all(|row| after.rows().any(|other| other == row))
    );
}

/// The rows of `cargo locate features`: none, each alone, and all.
#[test]
fn included_rows_do_their_share_of_locating() {
    let mut rows: Vec<[Value; 20]> = vec![[0; 20], [1; 20]];
    rows.extend((0..20).map(|on| std::array::from_fn(|column| Value::from(column == on))));
    let model = including(
        &Model::from_levels(&[2; 20]).unwrap(),
        rows.iter().map(|row| &row[..]),
    );
    let planned = plan(&model, 2).unwrap().array().len();
    assert!(planned <= 33, "{planned} rows");
}

#[test]
fn a_cover_shares_its_rows_with_the_rest() {
    let model = Model::from_levels(&[3; 8]).unwrap();
    let model = model.with_covers(vec![Cover::new(3, [1, 3, 5])]).unwrap();
    assert_eq!(
        plan(&model, 2).unwrap().to_string(),
        "27 rows, by search; optimal"
    );

    let error = plan_with(&model, 2, PlanOptions::default().method(Method::Construct));
    assert!(matches!(
        error,
        Ok(_)
            | Err(PlanError::NoConstruction {
                has_requirements: true,
                ..
            })
    ));
}

#[test]
fn an_include_that_the_exclusions_forbid_is_named() {
    let needs = |this: usize, that: usize| Condition::new([(this, vec![1]), (that, vec![0])]);
    let model = with_rules(&[2; 4], vec![needs(0, 1), needs(1, 2)]);
    let model = model.with_includes(vec![needs(2, 3), needs(0, 2)]).unwrap();
    let error = plan(&model, 2).unwrap_err();
    assert!(matches!(
        error,
        PlanError::ImpossibleInclude { include: 1, .. }
    ));
    assert!(error.to_string().contains("`include(p1 = 1, p3 = 0)`"));
}

#[test]
fn a_cover_past_the_limits_is_refused_unless_the_strength_implies_it() {
    let covering = |levels: &[usize], strength: usize| {
        let cover = Cover::new(strength, 0..levels.len());
        let model = Model::from_levels(levels).unwrap().with_covers(vec![cover]);
        Limits::BUILD
            .check_model(&model.unwrap(), 2)
            .map_err(|error| error.to_string())
    };
    assert_eq!(covering(&[2; 900], 2), Ok(()));
    assert_eq!(covering(&[3; 20], 4), Ok(()));
    assert!(
        covering(&[2; 60], 30)
            .unwrap_err()
            .contains("1,073,741,824 rows")
    );
    assert!(
        covering(&[2; 60], 5)
            .unwrap_err()
            .contains("174,768,384 combinations")
    );
    assert!(covering(&[2; 42], 4).is_ok() && covering(&[2; 52], 4).is_ok());
    assert!(covering(&[[2; 48].as_slice(), &[9; 2]].concat(), 3).is_ok());
    assert!(
        covering(&[[2; 48].as_slice(), &[20; 2]].concat(), 3)
            .unwrap_err()
            .contains("steps")
    );
}

#[test]
fn every_combination_is_every_allowed_row() {
    for_models(200, |_, model, allowed| {
        match plan_every_combination(model, Limits::BUILD) {
            Ok(plan) => assert_eq!(
                (plan.array(), plan.origin()),
                (allowed, &Origin::EveryCombination)
            ),
            Err(_) => assert!(allowed.is_empty()),
        }
    });
}

#[test]
fn only_allowed_combinations_count_towards_the_limit() {
    let needs_next = |c: usize| Condition::new([(c, vec![1]), (c + 1, vec![0])]);
    let chain = with_rules(&[2; 70], (0..69).map(needs_next).collect());
    let array = plan_every_combination(&chain, Limits::BUILD)
        .unwrap()
        .into_array();
    assert_eq!((array.len(), verify(&chain, 70, &array)), (71, Ok(())));

    let every =
        |levels: &[usize]| plan_every_combination(&with_rules(levels, vec![]), Limits::BUILD);
    assert_eq!(every(&[10; 4]).unwrap().array().len(), 10_000);
    assert!(
        every(&[73, 137])
            .unwrap_err()
            .to_string()
            .starts_with("`t = all` needs a row")
    );
}
