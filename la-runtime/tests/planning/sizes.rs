//! What `plan` gives is small, and depends on the model alone.

use la_runtime::catalogue::parse_shape;
use la_runtime::{Array, Exclusion, Model, Origin, plan};

fn model(shape: &str) -> Model {
    Model::from_levels(&parse_shape(shape).unwrap()).unwrap()
}

fn digest(array: &Array) -> u64 {
    let cells = array.rows().flatten();
    cells.fold(0, |sum, &value| (sum * 31 + u64::from(value)) % 1_000_003)
}

#[test]
fn the_benchmark_shapes_stay_small() {
    let cases: [(&str, usize, usize); 18] = [
        ("2,3,4", 2, 16),
        ("2,3,3,4", 2, 17),
        ("2,2,3,8", 2, 32),
        ("2^3,3^2,4", 2, 20),
        ("2^10", 2, 11),
        ("3^6", 2, 17),
        ("4^5", 2, 30),
        ("3^10", 2, 24),
        ("2^20", 2, 16),
        ("4^10", 2, 40),
        ("5^10", 2, 60),
        ("3^20", 2, 31),
        ("2^100", 2, 26),
        ("2^13,4^5", 2, 32),
        ("2^42,3^2,4^11", 2, 45),
        ("2^10", 3, 23),
        ("3^6", 3, 63),
        ("2^13,4^5", 3, 131),
    ];
    for (shape, strength, most) in cases {
        let rows = plan(&model(shape), strength).unwrap().array().len();
        assert!(rows <= most, "{shape} at t = {strength} takes {rows} rows");
    }
}

#[test]
fn the_order_of_the_parameters_does_not_change_the_size() {
    let rows = |shape: &str| plan(&model(shape), 2).unwrap().array().len();
    assert_eq!(rows("2^3,3,6^2"), rows("6,2,1,3,2,6,2"));
    assert_eq!(rows("2,3,3,4,5,5"), rows("5,3,4,1,2,5,3"));
}

/// The planner uses hash maps, whose order differs at each use. A deliberate change to the search
/// changes the digest.
#[test]
fn one_model_gives_one_array_everywhere() {
    let needs = |this: usize, that: usize| Exclusion::new([(this, vec![1]), (that, vec![0])]);
    let rules = vec![needs(0, 1), needs(1, 2), needs(2, 0), needs(3, 5)];
    let model = Model::new(model("2^4,3,4").parameters().to_vec(), rules).unwrap();
    for _ in 0..3 {
        let plan = plan(&model, 2).unwrap();
        assert_eq!(*plan.origin(), Origin::Search);
        assert_eq!(digest(plan.array()), 164_879);
    }
}

/// A row's values name its test, so an array that changes renames users' tests and snapshots.
#[test]
fn arrays_are_those_of_the_first_release() {
    let cases: [(&str, usize, u64); 6] = [
        ("3,2,5,4,2", 2, 594471),
        ("7,3,6", 2, 638987),
        ("7^7", 2, 726998),
        ("2,9,3,6,2", 2, 131206),
        ("2^9,3^2,6", 2, 450107),
        ("2,5,3,4,2", 3, 866598),
    ];
    for (shape, strength, expected) in cases {
        let plan = plan(&model(shape), strength).unwrap();
        assert_eq!(digest(plan.array()), expected, "{shape}: {plan}");
    }
}
