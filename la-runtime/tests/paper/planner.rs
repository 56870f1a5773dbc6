//! The planner gives a true array for any model, and a true account of it.

use la_runtime::{
    Exclusion, Limits, Method, Model, Origin, Parameter, Plan, PlanError, PlanOptions, plan,
    plan_with,
};

use crate::definition::locates;
use crate::samples::Samples;

fn by(method: Method, levels: &[usize], strength: usize) -> Plan {
    let options = PlanOptions::default()
        .method(method)
        .limits(Limits::COMMAND);
    plan_with(&Model::from_levels(levels).unwrap(), strength, options)
        .unwrap_or_else(|error| panic!("{levels:?} at t = {strength}: {error}"))
}

fn browsers(exclusions: &[&[(usize, &[u16])]]) -> Model {
    let parameters = vec![
        Parameter::new("os", ["linux", "mac", "windows"]),
        Parameter::new("browser", ["edge", "firefox"]),
        Parameter::new("tls", ["false", "true"]),
    ];
    let rule = |terms: &&[(usize, &[u16])]| {
        Exclusion::new(terms.iter().map(|&(c, values)| (c, values.to_vec())))
    };
    Model::new(parameters, exclusions.iter().map(rule).collect()).unwrap()
}

#[test]
fn the_constructions_reach_any_shape_and_never_beat_the_bound() {
    let mut samples = Samples::new();
    for _ in 0..400 {
        let strength = samples.number(1..=3);
        let largest = samples.number(2..=[40, 16, 7][strength - 1]);
        let smallest = samples.number(1..=largest);
        let levels = samples.levels(1..=7, smallest..=largest);
        let plan = by(Method::Construct, &levels, strength);
        assert!(matches!(
            plan.origin(),
            Origin::Construction(_) | Origin::EveryCombination
        ));
        assert!(
            plan.bound().unwrap().rows() <= plan.array().len() as u64,
            "{levels:?}"
        );
    }
}

#[test]
fn the_default_is_no_worse_than_the_constructions_and_never_beats_the_bound() {
    let mut samples = Samples::new();
    for _ in 0..25 {
        let (levels, strength) = (samples.levels(2..=5, 1..=6), samples.number(1..=2));
        let plan = by(Method::Auto, &levels, strength);
        let rows = plan.array().len();
        assert!(locates(plan.array(), strength, 0..=1));
        assert!(
            rows <= by(Method::Construct, &levels, strength).array().len(),
            "{levels:?}"
        );
        assert!(plan.bound().unwrap().rows() <= rows as u64, "{levels:?}");
    }
}

#[test]
fn an_optimal_construction_is_taken_for_sizes_in_any_order() {
    let cases: [(&[usize], usize, usize); 8] = [
        (&[7, 3, 6], 2, 42),
        (&[4, 1, 4, 2], 2, 16),
        (&[8, 2, 8, 2], 2, 64),
        (&[4, 4, 2, 4], 3, 64),
        (&[18, 2, 12, 3], 2, 216),
        (&[9, 4, 4, 4, 4], 1, 9),
        (&[2; 100], 1, 8),
        (&[100, 7, 50], 2, 5_000),
    ];
    for (levels, strength, rows) in cases {
        for method in [Method::Auto, Method::Construct] {
            let plan = by(method, levels, strength);
            assert_eq!(
                (plan.array().len(), plan.is_optimal()),
                (rows, true),
                "{levels:?}"
            );
            assert!(
                matches!(plan.origin(), Origin::Construction(_)),
                "{levels:?}"
            );
        }
    }
}

#[test]
fn it_says_how_the_array_was_made_and_how_good_it_is() {
    assert_eq!(
        by(Method::Construct, &[7; 7], 2).to_string(),
        "98 rows, by a super-simple orthogonal array; 4 above the lower bound of 94"
    );
    assert_eq!(
        by(Method::Search, &[2, 4, 4], 2).to_string(),
        "16 rows, by search; optimal"
    );
    assert_eq!(
        by(Method::Auto, &[3, 1, 4], 2).to_string(),
        "12 rows, one for each combination; optimal"
    );
}

#[test]
fn few_parameters_get_every_allowed_combination() {
    let plan = plan(&browsers(&[&[(0, &[0, 1]), (1, &[0])]]), 3).unwrap();
    assert_eq!(
        (plan.array().len(), plan.origin()),
        (8, &Origin::EveryCombination)
    );
}

#[test]
fn no_bound_or_construction_is_claimed_with_exclusions() {
    let model = browsers(&[&[(0, &[0, 1]), (1, &[0])]]);
    let plan = plan(&model, 2).unwrap();
    assert_eq!(
        (plan.bound(), plan.is_optimal(), plan.warnings()),
        (None, false, &[][..])
    );

    let error = plan_with(&model, 2, PlanOptions::default().method(Method::Construct)).unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("no construction applies to a model with exclusions")
    );
}

#[test]
fn conflicting_exclusions_are_named() {
    let model = browsers(&[&[(0, &[0, 1])], &[(1, &[0]), (2, &[1])], &[(0, &[2])]]);
    let error = plan(&model, 2).unwrap_err();
    assert!(matches!(&error, PlanError::Conflict { rules, .. } if rules == &[0, 2]));
    assert_eq!(
        error.to_string(),
        "`exclude(os != windows)` and `exclude(os = windows)` together leave no row to run; \
         remove or narrow one of them"
    );
}

#[test]
fn a_value_that_cannot_run_is_a_warning() {
    let model = browsers(&[&[(1, &[0]), (2, &[0])], &[(1, &[0]), (2, &[1])]]);
    let warnings: Vec<String> = plan(&model, 2)
        .unwrap()
        .warnings()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(
        warnings,
        ["the exclusions leave no row with `browser = edge`, so it is never tested"]
    );
}

#[test]
fn a_model_past_the_limits_is_refused() {
    let model = Model::from_levels(&[1_000; 30]).unwrap();
    assert!(matches!(plan(&model, 6), Err(PlanError::Limit(_))));
}
