//! Each construction gives a locating array of the promised size, or says which hypothesis fails.

use la_runtime::check::{self, Faults};
use la_runtime::construct::{self, ConstructError, Growth, LocatingArray};
use la_runtime::{Array, Value, bound};

use crate::definition::{assert_made, choices, detects, indices};
use crate::samples::Samples;

fn without(levels: &[usize], columns: &[usize]) -> Vec<usize> {
    (0..levels.len())
        .filter(|c| !columns.contains(c))
        .map(|c| levels[c])
        .collect()
}

#[track_caller]
fn assert_optimal(made: &LocatingArray, levels: &[usize], strength: usize) {
    let rows = levels[levels.len() - strength..].iter().product();
    assert_made(made, levels, strength, rows);
    assert_eq!(bound::published(levels, strength).rows(), rows as u64);
    assert_eq!(check::mca2_star(made.array(), strength), Ok(()));
}

/// Runs `test` on arrays that have no structure, each with one of its columns.
fn for_random_sources(mut test: impl FnMut(&mut Samples, &LocatingArray, &[usize], usize)) {
    let mut samples = Samples::new();
    for _ in 0..40 {
        let levels = samples.levels(2..=4, 1..=3);
        let strength = samples.number(1..=3);
        let source = samples.locating(&levels, strength);
        let column = samples.number(0..=levels.len() - 1);
        test(&mut samples, &source, &levels, column);
    }
}

#[test]
fn orthogonal_arrays() {
    let sums = (1..=4).flat_map(|t| (2..=6).map(move |v| (t, t + 1, v)));
    let polynomials = [2, 3, 4, 5, 7, 8, 9]
        .into_iter()
        .flat_map(|q| [(2, q + 1, q), (3, q.min(5) + 1, q)]);
    for (strength, columns, level) in
        sums.chain(polynomials)
            .chain([(3, 6, 4), (3, 10, 8), (2, 17, 16), (2, 28, 27)])
    {
        let array = construct::orthogonal_array(strength, columns, level).unwrap();
        assert_eq!(array.levels(), vec![level; columns]);
        assert_eq!(array.len(), level.pow(strength as u32));
        assert_eq!(check::orthogonal(&array, strength), Ok(()));
    }
}

#[test]
fn detecting_arrays() {
    for (faults, strength, columns, level) in [
        (1, 2, 3, 6),
        (2, 2, 3, 3),
        (1, 2, 5, 4),
        (3, 1, 4, 4),
        (1, 3, 4, 2),
    ] {
        let array = construct::detecting_array(faults, strength, columns, level).unwrap();
        assert_eq!(array.len(), (faults + 1) * level.pow(strength as u32));
        assert!(detects(&array, strength, faults));
        assert!(check::detecting(&array, strength, faults + 1).is_err());
        assert_eq!(
            check::locating(&array, strength, Faults::AtMost(faults)),
            Ok(())
        );
    }
}

#[test]
fn pdimoas() {
    for levels in [
        &[2, 4][..],
        &[2, 4, 6],
        &[3, 6, 15],
        &[4, 8, 12],
        &[2, 4, 6, 8],
    ] {
        let (made, strength) = (construct::pdimoa(levels).unwrap(), levels.len() - 1);
        assert_optimal(&made, levels, strength);
        assert_eq!(check::pdimoa_star(made.array(), strength), Ok(()));
    }
}

#[test]
fn a_pdimoa_is_made_exactly_where_the_first_level_divides_the_others() {
    for levels in choices(&(2..=12).collect::<Vec<_>>(), 3) {
        let made = construct::pdimoa(&levels);
        let divides = levels.iter().all(|level| level % levels[0] == 0);
        assert_eq!(made.is_ok(), divides, "{levels:?}");
        if let Ok(made) = made {
            assert_optimal(&made, &levels, 2);
            let index = |level: usize| level / levels[0];
            let expected = vec![index(levels[2]), index(levels[1]), 1];
            assert_eq!(indices(made.array(), 2), Some(expected));
        }
    }
}

#[test]
fn the_optimal_series() {
    for (levels, strength) in [
        (&[2, 3, 12][..], 1),
        (&[2, 3, 4, 48], 1),
        (&[2, 3, 12, 24], 2),
        (&[2, 4, 16, 24], 2),
    ] {
        let made = construct::optimal_series(levels, strength).unwrap();
        assert_optimal(&made, levels, strength);
        assert_eq!(check::orthogonal(made.array(), strength), Ok(()));
    }
}

#[test]
fn three_factors() {
    for first in 2..=4 {
        for second in 2 * first..=9 {
            for third in second..=10 {
                let levels = [first, second, third];
                assert_optimal(&construct::three_factor(levels).unwrap(), &levels, 2);
            }
        }
    }
}

#[test]
fn strength_one() {
    for w in 2..=7 {
        for v in 2 * w..=3 * w + 1 {
            let levels = [vec![w; w], vec![v]].concat();
            assert_optimal(&construct::strength_one(w, v).unwrap(), &levels, 1);
        }
    }
}

#[test]
fn sum_modulo_takes_any_small_array() {
    let mut samples = Samples::new();
    for _ in 0..60 {
        let strength = samples.number(1..=3);
        let levels = samples.levels(1..=[4, 4, 2][strength - 1], 1..=5 - strength);
        let small = samples.locating(&levels, strength);
        let repeats = check::covering(small.array(), 1, 2).is_ok();
        let least = small.array().len() * if repeats { 1 } else { 2 };
        let large = samples.levels(strength..=strength, least..=least + 2);
        let made = construct::sum_modulo(&small, &large).unwrap();
        assert_optimal(&made, &[levels, large].concat(), strength);
        assert!(construct::sum_modulo(&small, &vec![least - 1; strength]).is_err());
    }
}

#[test]
fn column_splitting() {
    let mut samples = Samples::new();
    for _ in 0..10 {
        let (factors, strength) = (samples.levels(2..=2, 2..=3), samples.number(1..=2));
        let first = factors[0] * factors[1];
        let mut levels = vec![first];
        for place in 0..strength {
            levels.push(levels[place] + first * samples.number(1..=2));
        }
        let source = construct::pdimoa(&levels).unwrap();
        let made = construct::split_column(source.array(), strength, 0, &factors).unwrap();
        assert_optimal(&made, &[&factors, &levels[1..]].concat(), strength);
        assert!(indices(made.array(), strength).is_some());
    }

    let source = construct::pdimoa(&[6, 12, 24]).unwrap();
    let made = construct::split_column(source.array(), 2, 0, &[2, 3]).unwrap();
    assert_eq!(check::pdimoa_star(made.array(), 2), Ok(()));
}

#[test]
fn pdimoa_products() {
    let pdimoa = |levels: &[usize]| construct::pdimoa(levels).unwrap().into_array();
    let orthogonal = |t: usize, level: usize| construct::orthogonal_array(t, t + 1, level).unwrap();
    for (first, second) in [
        (pdimoa(&[2, 4]), pdimoa(&[3, 9])),
        (pdimoa(&[3, 6]), orthogonal(1, 5)),
        (pdimoa(&[2, 4, 6]), pdimoa(&[2, 4, 6])),
        (pdimoa(&[2, 4, 6]), orthogonal(2, 3)),
        (pdimoa(&[3, 6, 9]), orthogonal(2, 2)),
    ] {
        let strength = first.levels().len() - 1;
        let made = construct::pdimoa_product(&first, &second, strength).unwrap();
        let pairs = first.levels().iter().zip(second.levels());
        assert_optimal(
            &made,
            &pairs.map(|(a, b)| a * b).collect::<Vec<_>>(),
            strength,
        );
        assert_eq!(check::pdimoa_star(made.array(), strength), Ok(()));
    }
}

#[test]
fn truncation() {
    for_random_sources(|_, source, levels, column| {
        let made = construct::truncate(source, column).unwrap();
        assert_made(
            &made,
            &without(levels, &[column]),
            source.strength(),
            source.array().len(),
        );
    });
}

#[test]
fn derivation() {
    for_random_sources(|_, source, levels, column| {
        for value in 0..levels[column] as Value {
            let made = construct::derive(source, column, value).unwrap();
            let rows = source
                .array()
                .rows()
                .filter(|row| row[column] == value)
                .count();
            assert_made(
                &made,
                &without(levels, &[column]),
                source.strength() - 1,
                rows,
            );
        }
    });
}

#[test]
fn products_with_covering_arrays() {
    let mut samples = Samples::new();
    for _ in 0..12 {
        let strength = samples.number(1..=2);
        let (ours, theirs) = (samples.levels(3..=3, 2..=3), samples.levels(3..=3, 1..=2));
        let source = samples.locating(&ours, strength);
        let covering = (1..)
            .map(|rows| samples.array(&theirs, rows))
            .find(|array| check::covering(array, strength, 1).is_ok())
            .unwrap();
        let levels: Vec<usize> = ours.iter().zip(&theirs).map(|(a, b)| a * b).collect();
        let made = construct::product(&source, &covering).unwrap();
        assert_made(
            &made,
            &levels,
            strength,
            source.array().len() * covering.len(),
        );
    }
}

#[test]
fn level_doubling() {
    for_random_sources(|samples, source, levels, column| {
        let mut levels = levels.to_vec();
        levels[column] += samples.number(1..=levels[column]);
        let made = construct::double_level(source, column, levels[column]).unwrap();
        assert_made(&made, &levels, source.strength(), 2 * source.array().len());
    });
}

#[test]
fn fusion() {
    for (columns, level) in [(3, 3_usize), (5, 4), (4, 5), (3, 6)] {
        for new_level in 2..level {
            let source =
                construct::detecting_array(level.div_ceil(new_level), 2, columns, level).unwrap();
            let mut levels = vec![level; columns];
            levels[1] = new_level;
            assert_made(
                &construct::fuse(&source, 2, 1, new_level).unwrap(),
                &levels,
                2,
                source.len(),
            );
        }
    }
}

#[test]
fn fusion_gives_a_locating_array_from_whatever_it_accepts() {
    let (mut samples, mut accepted) = (Samples::new(), 0);
    for _ in 0..200 {
        let (mut levels, strength) = (samples.levels(1..=3, 1..=3), samples.number(1..=2));
        levels.push(samples.number(3..=4));
        let rows = samples.number(4..=60);
        let source = samples.array(&levels, rows);
        let column = levels.len() - 1;
        levels[column] = samples.number(2..=levels[column] - 1);
        if let Ok(made) = construct::fuse(&source, strength, column, levels[column]) {
            assert_made(&made, &levels, strength, rows);
            accepted += 1;
        }
    }
    assert!((20..180).contains(&accepted), "{accepted}");
}

#[test]
fn roux_on_one_column() {
    for_random_sources(|samples, source, levels, column| {
        let others = samples.locating(&without(levels, &[column]), source.strength() - 1);
        let added = samples.number(0..=3);
        let mut levels = levels.to_vec();
        levels[column] += added;
        let made = construct::roux(source, column, added, &others).unwrap();
        let rows = source.array().len() + added * others.array().len();
        assert_made(&made, &levels, source.strength(), rows);
    });
}

#[test]
fn roux_on_two_columns() {
    let mut samples = Samples::new();
    for _ in 0..20 {
        let (mut levels, strength) = (samples.levels(4..=4, 2..=3), samples.number(2..=3));
        let (i, j) = (samples.number(0..=1), samples.number(2..=3));
        let (p, q) = (samples.number(0..=2), samples.number(0..=2));
        let [a, b, c, d] = [&[][..], &[i], &[j], &[i, j]]
            .map(|columns| samples.locating(&without(&levels, columns), strength - columns.len()));
        let first = Growth {
            column: i,
            added: p,
            others: &b,
        };
        let second = Growth {
            column: j,
            added: q,
            others: &c,
        };
        let made = construct::roux_two_columns(&a, first, second, &d).unwrap();

        levels[i] += p;
        levels[j] += q;
        let [n1, n2, n3, n4] = [a, b, c, d].map(|part| part.array().len());
        assert_made(&made, &levels, strength, n1 + p * n2 + q * n3 + p * q * n4);
    }
}

#[test]
fn sizes_outside_a_hypothesis_are_refused() {
    let source = construct::three_factor([2, 4, 6]).unwrap();
    let errors = [
        construct::orthogonal_array(2, 4, 6).err(),
        construct::orthogonal_array(2, 5, 3).err(),
        construct::orthogonal_array(0, 0, 2).err(),
        construct::detecting_array(3, 2, 3, 3).err(),
        construct::every_combination(&[2, 0], 2).err(),
        construct::pdimoa(&[]).err(),
        construct::pdimoa(&[2, 4, 4]).err(),
        construct::pdimoa(&[2, 4, 5]).err(),
        construct::optimal_series(&[2, 3, 6, 12], 2).err(),
        construct::three_factor([3, 5, 9]).err(),
        construct::strength_one(3, 5).err(),
        construct::split_column(source.array(), 2, 2, &[2, 2]).err(),
        construct::derive(&source, 0, 2).err(),
        construct::double_level(&source, 0, 5).err(),
        construct::fuse(source.array(), 2, 1, 4).err(),
    ];
    for error in errors {
        assert!(matches!(error, Some(ConstructError::Sizes(_))), "{error:?}");
    }
}

#[test]
fn unfit_ingredients_are_refused() {
    let source = construct::three_factor([2, 4, 4]).unwrap();
    let one_row = Array::new(&[2, 2, 2], [[0, 0, 0]]).unwrap();
    let detects_one = construct::detecting_array(1, 2, 5, 5).unwrap();
    let errors = [
        construct::product(&source, &one_row).err(),
        construct::pdimoa_product(source.array(), source.array(), 2).err(),
        construct::split_column(source.array(), 2, 1, &[2, 2]).err(),
        construct::fuse(source.array(), 2, 1, 2).err(),
        construct::fuse(&detects_one, 2, 0, 2).err(),
    ];
    for error in errors {
        assert!(
            matches!(error, Some(ConstructError::Property { .. })),
            "{error:?}"
        );
    }
    assert!(matches!(
        construct::roux(&source, 0, 1, &source),
        Err(ConstructError::Mismatch(_))
    ));
    assert_eq!(
        construct::truncate(&source, 3),
        Err(ConstructError::NoSuchColumn(3))
    );
}

#[test]
fn enormous_arrays_are_refused() {
    let source = construct::three_factor([2, 4, 4]).unwrap();
    let others = construct::derive(&source, 0, 0).unwrap();
    let errors = [
        construct::orthogonal_array(usize::MAX - 1, usize::MAX, 2).err(),
        construct::orthogonal_array(9, 10, 60_000).err(),
        construct::three_factor([2, 60_000, 60_000]).err(),
        construct::strength_one(usize::MAX / 2, usize::MAX).err(),
        construct::roux(&source, 0, usize::MAX, &others).err(),
    ];
    for error in errors {
        assert_eq!(error, Some(ConstructError::TooLarge));
    }
}
