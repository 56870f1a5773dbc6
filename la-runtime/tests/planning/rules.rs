//! Rules: their conditions, their text, and the rows of known failures.

use fastrand::Rng;
use la_runtime::formula::{Allowance, Formula, Split};
use la_runtime::{
    Array, Comparison, Condition, Known, Model, Parameter, PlanError, Relation, Row, Rule, Value,
    plan, plan_every_combination, syntax, verify,
};

fn every_row(model: &Model) -> Vec<Row> {
    let all = plan_every_combination(model, la_runtime::Limits::BUILD).unwrap();
    all.array().rows().map(Row::from).collect()
}

fn some_values(rng: &mut Rng, level: usize) -> Vec<Value> {
    let first = rng.u16(..level as Value);
    (0..level as Value)
        .filter(|&value| value == first || rng.bool())
        .collect()
}

fn random_formula(rng: &mut Rng, levels: &[usize], depth: usize) -> Formula {
    if depth == 0 {
        let column = rng.usize(..levels.len());
        return Formula::term(column, some_values(rng, levels[column]), levels);
    }
    let parts = [(); 3].map(|()| random_formula(rng, levels, depth - 1));
    match rng.u8(..3) {
        0 => Formula::all(parts),
        1 => Formula::any(parts),
        _ => Formula::any(parts).negated(levels),
    }
}

fn is_true(formula: &Formula, row: &[Value]) -> bool {
    match formula {
        Formula::Constant(truth) => *truth,
        Formula::Term(column, values) => values.contains(&row[*column]),
        Formula::All(parts) => parts.iter().all(|part| is_true(part, row)),
        Formula::Any(parts) => parts.iter().any(|part| is_true(part, row)),
    }
}

#[test]
fn a_formula_expands_to_its_truth_table() {
    let levels = [2, 3, 4, 3];
    let rows = every_row(&Model::from_levels(&levels).unwrap());
    for seed in 0..200 {
        let formula = random_formula(&mut Rng::with_seed(seed), &levels, 3);
        for split in [Split::Alternatives, Split::Values] {
            let conditions = formula
                .clone()
                .expand(&levels, split, &mut Allowance::new(5_000));
            let conditions = conditions.unwrap();
            for row in &rows {
                let is_met = conditions.iter().any(|when| when.matches(row));
                assert_eq!(is_met, is_true(&formula, row), "{formula:?} at {row:?}");
            }
        }
    }
}

#[test]
fn a_rule_and_its_conditions_match_what_its_numbers_say() {
    let model = Model::from_levels(&[3, 4, 5]).unwrap();
    let rows = every_row(&model);
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let values = Condition::new([(1, some_values(&mut rng, 4))]);
        let relations = [(); 2].map(|()| Relation::ALL[rng.usize(..6)]);
        let compare = |left, relation, right| {
            Comparison::new(model.parameters(), left, relation, right).unwrap()
        };
        let rule = Rule::from(values.clone())
            .and(compare(2, relations[0], 0))
            .and(compare(0, relations[1], 1));
        let conditions = rule
            .conditions(model.levels(), &mut Allowance::new(100))
            .unwrap();
        for row in &rows {
            let expected = values.matches(row)
                && relations[0].holds(row[2].cmp(&row[0]))
                && relations[1].holds(row[0].cmp(&row[1]));
            assert_eq!(rule.matches(row), expected);
            assert_eq!(conditions.iter().any(|when| when.matches(row)), expected);
        }
    }
}

#[test]
fn a_comparison_gives_a_condition_for_each_value_on_its_left_in_order() {
    let parameters = [
        Parameter::new("to", ["b", "a"]),
        Parameter::new("from", ["a", "b", "c"]),
    ];
    let rule = Rule::default().and(Comparison::new(&parameters, 1, Relation::Unequal, 0).unwrap());
    let expected = [(0, vec![0]), (1, vec![1]), (2, vec![0, 1])]
        .map(|(from, to)| Condition::new([(0, to), (1, vec![from])]));
    assert_eq!(
        rule.conditions(&[2, 3], &mut Allowance::new(3)).unwrap(),
        expected
    );
    assert!(rule.conditions(&[2, 3], &mut Allowance::new(2)).is_err());
}

#[test]
fn a_rule_is_printed_in_its_shortest_form() {
    let parameters = [
        Parameter::new("n", ["0x100", "1", "2", "3", "4", "5", "1_000"]),
        Parameter::new("os", ["Mac", "Bsd", "n"]),
    ];
    let cases: [(usize, &[Value], &str); 9] = [
        (0, &[6], "n = 1_000"),
        (0, &[0, 6], "n >= 0x100"),
        (0, &[1, 2, 3], "n <= 3"),
        (0, &[2, 3, 4], "n = 2..=4"),
        (0, &[0, 1, 2, 4, 5, 6], "n != 3"),
        (0, &[1, 3, 6], "n = 1 | 3 | 1_000"),
        (1, &[1], "os = Bsd"),
        (1, &[1, 2], "os != Mac"),
        (1, &[0, 1], "os = Mac | Bsd"),
    ];
    for (column, values, text) in cases {
        let rule = Rule::from(Condition::new([(column, values.to_vec())]));
        assert_eq!(rule.text(&parameters), text);
    }
}

#[test]
fn a_label_is_wrapped_only_if_it_would_be_misread() {
    for label in [
        "Gzip(A, B)",
        "\"a, b\"",
        "'|'",
        "'\\''",
        "r#\"a\"|\"#",
        "0..=3",
        "a / b",
        "1.5e-3",
        "0xff..=0x1e0",
        "2GB",
        "r#type",
        "b'a'",
        "row1e.txt",
        "é",
    ] {
        assert_eq!(syntax::label(label), label);
    }
    for label in [
        "A | B",
        "Map<K, V>",
        "",
        " a",
        "it's",
        "a\nb",
        "(",
        "data/a.csv",
        "1e.txt",
        "2em",
        "0x.csv",
        "0b12",
        "0x1.5",
        "a#b",
        "r#1",
        "1r##",
        "a\"b\"",
        "a  b",
        "m²",
        "1\"",
        "\u{200b}",
    ] {
        let wrapped = syntax::label(label);
        assert_ne!(wrapped, label);
        assert_eq!(syntax::split(&wrapped, '|'), Some(vec![&*wrapped]));
        assert_eq!(syntax::split(&wrapped, ','), Some(vec![&*wrapped]));
        assert_eq!(syntax::unwrapped(&wrapped).as_deref(), Some(label));
    }
}

#[test]
fn each_strict_known_failure_has_a_row_and_the_others_locate_all_outside() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let levels = [3, 2, 4, 3, 2];
        let mut random = |first: usize| {
            Condition::new(
                [first, first + 2].map(|column| (column, vec![rng.u16(..levels[column] as Value)])),
            )
        };
        let (one, other, include) = (random(0), random(1), random(0));
        let known = [&one, &other].map(|when| Known::new("why", "", vec![when.clone()]));
        let plain = Model::from_levels(&levels).unwrap();
        let model = plain.clone().with_includes(vec![include.clone()]).unwrap();
        let array = plan(&model.with_known(known.to_vec()).unwrap(), 2)
            .unwrap()
            .into_array();

        assert!(array.rows().any(|row| include.matches(row)));
        assert!(
            known
                .iter()
                .all(|known| array.rows().any(|row| known.matches(row)))
        );
        let outside = Model::new(plain.parameters().to_vec(), vec![one, other]).unwrap();
        let others = Array::new(&levels, array.rows().filter(|row| outside.allows(row))).unwrap();
        assert_eq!(verify(&outside, 2, &others), Ok(()));
        assert!(array.len() <= others.len() + 2);
    }
}

#[test]
fn a_known_failure_that_is_not_strict_or_matches_everything_changes_no_row() {
    let model = Model::from_levels(&[3; 4]).unwrap();
    let sometimes = Known::new("why", "", vec![Condition::new([(0, vec![1])])]).sometimes();
    let always = Known::new("why", "", vec![Condition::default()]);
    for known in [sometimes, always] {
        assert_eq!(
            plan(&model.clone().with_known(vec![known]).unwrap(), 2),
            plan(&model, 2)
        );
    }
}

#[test]
fn a_known_failure_that_is_wholly_excluded_is_refused() {
    let parameters = Model::from_levels(&[3; 4]).unwrap().parameters().to_vec();
    let model = Model::new(parameters, vec![Condition::new([(0, vec![1])])]).unwrap();
    let known = Known::new(
        "why",
        "",
        vec![Condition::new([(0, vec![1]), (1, vec![0])])],
    );
    let error = plan(&model.with_known(vec![known]).unwrap(), 2).unwrap_err();
    assert!(matches!(error, PlanError::ImpossibleKnown { known: 0, .. }));
}
