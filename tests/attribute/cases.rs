//! `#[case]`.

use std::fmt::Display;

use locating_tests::locating_tests;

use crate::{assert_named, rows};

#[locating_tests(exclude(case = empty, upper = true))]
#[case::empty("", 0)]
/// A comment between them.
#[case::r#loop("loop", 4)]
#[case(&"ab".repeat(2), 2 + 2)]
#[cfg_attr(any(unix, not(unix)), case::conditional("c", 1))]
#[cfg_attr(false, case::removed("c", 2))]
fn lengths(upper: bool, #[case] text: &str, #[case] expected: usize) {
    let text = if upper {
        text.to_uppercase()
    } else {
        text.to_owned()
    };
    assert_eq!(text.len(), expected);
}

#[test]
fn cases_are_one_parameter_labelled_by_their_names() {
    assert_eq!(
        rows("cases::lengths"),
        [
            "false_ab_repeat_2_2_2",
            "false_conditional",
            "false_empty",
            "false_loop",
            "true_ab_repeat_2_2_2",
            "true_conditional",
            "true_loop"
        ]
    );
}

#[locating_tests(exclude(case = (2, 2, "2"), _flag = true))]
#[case::one(1_u8, 1, "1")]
#[case(2, 2, "2")]
#[case::two("two", "two", "two")]
#[case::x('x', 'x', "x")]
fn sharing_a_type<T: Display + PartialEq>(
    #[case] a: T,
    _flag: bool,
    #[case] b: T,
    #[case] shown: &str,
) {
    assert!(a == b && a.to_string() == shown);
}

#[locating_tests]
#[case(1)]
#[case(2)]
#[should_panic = "every case"]
fn alone(#[case] case: u8) {
    assert_named(case);
    panic!("every case");
}

#[test]
fn a_case_without_a_name_is_known_by_its_values() {
    assert_eq!(rows("cases::sharing_a_type").len(), 7);
    assert_eq!(rows("cases::alone"), ["1", "2"]);
}
