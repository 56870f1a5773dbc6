//! Structs of options.

use locating_tests::locating_tests;

use crate::{assert_named, rows};

#[derive(Debug, Default, PartialEq)]
enum Level {
    #[default]
    Fast,
    Best,
}

/// It has no default, and needs none.
struct Plain {
    gzip: bool,
    tuning: Tuning,
    #[cfg(false)]
    gone: bool,
}

struct Tuning(Level, bool);

#[locating_tests(
    t = all,
    exclude(plain.gzip = false, plain.tuning.0 = Level::Best),
    exclude(plain.gone = true),
    exclude(plain.tuning.1 != other),
)]
fn every_field(plain: Plain, other: bool) {
    let Tuning(level, flag) = plain.tuning;
    assert_named(format!("{}_{level:?}_{flag}_{other}", plain.gzip).to_lowercase());
}

#[locating_tests(t = 1)]
fn borrowed(tuning: &Tuning, level: &mut Level) {
    assert_named(format!("{:?}_{}_{level:?}", tuning.0, tuning.1).to_lowercase());
}

#[test]
fn each_field_is_a_parameter() {
    assert_eq!(
        rows("structs::every_field"),
        [
            "false_fast_false_false",
            "false_fast_true_true",
            "true_best_false_false",
            "true_best_true_true",
            "true_fast_false_false",
            "true_fast_true_true"
        ]
    );
}

mod library {
    pub(super) struct Options {
        pub(super) r#async: bool,
        pub(super) name: String,
        pub(super) retry: Retry,
        secret: bool,
    }

    #[derive(Default)]
    pub(super) struct Retry {
        pub(super) level: Option<super::Level>,
        pub(super) limit: u8,
    }

    impl Default for Options {
        fn default() -> Self {
            Self {
                r#async: false,
                name: "usual".to_owned(),
                retry: Retry {
                    level: None,
                    limit: 3,
                },
                secret: true,
            }
        }
    }

    impl Drop for Options {
        fn drop(&mut self) {
            assert!(self.secret);
        }
    }
}

fn name(level: Option<&Level>) -> String {
    level.map_or("none".to_owned(), |level| {
        format!("some_{level:?}").to_lowercase()
    })
}

#[locating_tests(t = 1, cover(2, options))]
fn with_defaults(options: library::Options) {
    assert_named(format!(
        "{}_{}",
        options.r#async,
        name(options.retry.level.as_ref())
    ));
    assert_eq!((options.name.as_str(), options.retry.limit), ("usual", 3));
}

struct Outer<T> {
    flag: T,
    retry: library::Retry,
}

#[locating_tests]
fn with_an_inner_default(Outer { flag, retry }: Outer<bool>) {
    assert_named(format!("{flag}_{}", name(retry.level.as_ref())));
    assert_eq!(retry.limit, 0);
}

#[locating_tests(exclude(tuning = Some(Tuning(Fast, _)), _flag = true), exclude(tuning != Some(Tuning(Fast, _)), _flag = false))]
fn within_another_value(tuning: Option<Tuning>, _flag: bool) {
    assert_named(tuning.map_or("none".to_owned(), |it| {
        format!("{:?}_{}", it.0, it.1).to_lowercase()
    }));
}

#[test]
fn a_field_that_cannot_be_listed_keeps_its_default() {
    assert_eq!(rows("structs::with_defaults").len(), 6);
    assert_eq!(rows("structs::with_an_inner_default").len(), 6);
    assert_eq!(
        rows("structs::within_another_value"),
        [
            "none_true",
            "some_tuning_best_false_true",
            "some_tuning_best_true_true",
            "some_tuning_fast_false_false",
            "some_tuning_fast_true_false"
        ]
    );
}
