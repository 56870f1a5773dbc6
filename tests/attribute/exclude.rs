//! `exclude(…)`.

use locating_tests::locating_tests;

use crate::rows;

#[derive(PartialEq)]
enum Os {
    Linux,
    Mac,
    Windows,
}

#[derive(PartialEq)]
enum Browser {
    Edge,
    Firefox(bool),
}

#[locating_tests(
    exclude(os = Linux | Os::Mac, browser = Edge),
    exclude(browser = Firefox(_), proxy = Some(_), os = Windows),
    exclude(flags = (1 | 2) | -1, proxy = None),
)]
fn browses(os: Os, browser: Browser, proxy: Option<bool>, #[values(1, 2, 1 | 2, -1)] flags: i8) {
    assert!(browser != Browser::Edge || os == Os::Windows);
    assert!(browser == Browser::Edge || proxy.is_none() || os != Os::Windows);
    assert!(proxy.is_some() || flags == 1 || flags == 2);
}

#[test]
fn what_is_allowed_still_runs() {
    let rows = rows("exclude::browses");
    for part in [
        "windows_edge",
        "mac_firefox_true",
        "linux_firefox_false",
        "none_1",
        "none_2",
        "true_minus_1",
    ] {
        assert!(rows.iter().any(|row| row.contains(part)), "{part}");
    }
}

#[locating_tests(exclude(os = Some(Linux), _secure = true))]
fn listed(#[values(Some(Os::Linux), Some(Os::Mac))] os: Option<Os>, _secure: bool) {
    assert!(os.is_some());
}

#[test]
fn a_listed_variant_is_named_as_a_found_one_is() {
    assert_eq!(
        rows("exclude::listed"),
        [
            "some_os_linux_false",
            "some_os_mac_false",
            "some_os_mac_true"
        ]
    );
}

#[locating_tests(exclude(os != Windows, browser = Edge), exclude(os == Mac, browser != Edge | Firefox(true)))]
fn anything_but(os: Os, browser: Browser) {
    assert!(browser != Browser::Edge || os == Os::Windows);
}

#[test]
fn unequal_means_any_other_value() {
    assert_eq!(
        rows("exclude::anything_but"),
        [
            "linux_firefox_false",
            "linux_firefox_true",
            "mac_firefox_true",
            "windows_edge",
            "windows_firefox_false",
            "windows_firefox_true"
        ]
    );
}

#[locating_tests(exclude(from == to))]
fn distinct(from: Os, #[values(Os::Windows, Os::Linux)] to: Os) {
    assert!(from != to);
}

#[locating_tests(t = all, exclude(a != b, strict = true), exclude(a == b, b == c, a != 1))]
fn chained(#[values(1, 2)] a: u8, #[values(2, 1)] b: u8, #[values(2, 3)] c: u8, strict: bool) {
    assert!(a == b || !strict);
    assert_ne!([a, b, c], [2; 3]);
}

#[test]
fn parameters_are_compared_by_label_and_not_by_position() {
    assert_eq!(
        rows("exclude::distinct"),
        ["linux_windows", "mac_linux", "mac_windows", "windows_linux"]
    );
    // Of 16, four are strict and unequal, and two are all 2.
    assert_eq!(rows("exclude::chained").len(), 10);
}
