//! Parameters with `#[values]`.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt::Display;
use std::path::Path;

use locating_tests::locating_tests;

use crate::{assert_named, rows};

#[locating_tests]
fn of_different_types<T: Display, const N: usize>(
    #[values(1, 2_u8, "three", String::from("four"))] first: impl Display,
    #[values('x', true)] second: T,
    #[values([5], [6, 7])] third: [u8; N],
) {
    assert_named(first);
    assert_named(second);
    assert_named(third[N - 1]);
}

#[locating_tests]
fn closures(
    #[values(|x| x + 1, |x| 3 * x - 1)] any: impl Fn(u8) -> u8,
    #[values(|a, b| a + b, u8::saturating_add)] pointer: fn(u8, u8) -> u8,
    #[values(Box::new(2), Box::new("2"))] boxed: Box<dyn Display>,
) {
    assert_eq!((any(1), pointer(1, 1)), (2, 2));
    assert_eq!(boxed.to_string(), "2");
}

#[locating_tests]
fn references<'a>(
    #[values("a", &String::from("b"), "C".to_lowercase().as_str())] text: &'a str,
    #[values(&[1], &[2, 3], &Vec::from([4]))] bytes: &'a [u8],
    #[values(&mut Vec::new(), &mut vec!["old"])] sink: &mut Vec<&'a str>,
    #[values(Path::new(&"P".to_lowercase()), Path::new("q"))] path: &Path,
    #[values(Cow::Borrowed("x"), Cow::Owned("y".to_owned()))] cow: Cow<'a, str>,
    #[values(Cow::Borrowed(&"X".to_lowercase()), Cow::from("y"))] elided: Cow<str>,
) {
    sink.push(text);
    assert_named(text);
    assert_named(bytes[0]);
    assert_named(path.display());
    assert!(["x", "y"].contains(&&*cow) && ["x", "y"].contains(&&*elided));
}

thread_local!(static EVALUATED: Cell<u8> = const { Cell::new(0) });

fn counted(value: u8) -> u8 {
    EVALUATED.set(EVALUATED.get() + value);
    value
}

#[locating_tests]
fn evaluated_only_in_its_row(
    #[values(counted(1), self::counted(2), super::values::counted(4))] value: u8,
) {
    assert_eq!(EVALUATED.take(), value);
}

struct Settings {
    retries: u8,
    name: &'static str,
}

#[locating_tests]
fn lookalikes(
    #[values('a', 'A', -1, 1, "", "日本", Settings { retries: 3, name: "a name that goes on and on" })]
    _value: impl Sized,
    #[values(Settings { retries: 0, name: "x" })] only: Settings,
) {
    assert_eq!((only.retries, only.name), (0, "x"));
}

#[test]
fn names_are_distinct_and_short() {
    let parts = [
        "1",
        "a_v1",
        "a_v2",
        "empty",
        "minus_1",
        "settings_retries_3_name_a",
        "v6",
    ];
    assert_eq!(
        rows("values::lookalikes"),
        parts.map(|part| format!("{part}_settings_retries_0_name_x"))
    );
}

struct Pair<A, B>(A, B);

impl Pair<u8, u8> {
    const LARGE: Self = Self(3, 4);
}

#[locating_tests]
#[rustfmt::skip]
fn commas_within_entries<'a, 'b: 'a, F>(
    #[values(Pair::<u8, u8>(1, 2), <Pair<u8, u8>>::LARGE)] Pair::<u8, u8>(low, high): Pair<u8, u8>,
    #[values(|a: &u8, b: &u8| a < b, |a: &u8, b: &u8| -> bool { a | b > 2 })] is_less: F,
    #[values(&[1 < 2, 2 > 1], &[1_u8 as usize <= 1; 2])] &[first, ..]: &'b [bool; if true { 2 } else { 0 }],
    #[values(1 << 1, 8 >> 1)] _shifted @ 0..: ::std::primitive::u8,
) -> Result<(), &'a str>
where
    F: Fn(&u8, &u8) -> bool,
{
    (first && is_less(&low, &high)).then_some(()).ok_or("a value was split or mixed up")
}

#[locating_tests]
fn one_borrowed_value(#[values("A".to_lowercase().as_str())] text: &str) {
    assert_eq!(text, "a");
}

type Name<'a> = &'a str;

#[locating_tests(t = 1)]
#[case::home("::1", &"H".to_lowercase())]
fn text_is_parsed(
    #[case] address: std::net::IpAddr,
    #[case] host: &str,
    #[values("a", r"b", String::from("c"))] owned: String,
    #[values("d", "e")] path: std::path::PathBuf,
    #[values("f", "g")] alias: Name<'_>,
) {
    assert!(address.is_loopback() && host == "h");
    assert_named(format!("{owned}_{}_{alias}", path.display()));
}

#[locating_tests]
#[should_panic(expected = "the listed value \"256\" is no `u8`")]
fn text_that_does_not_parse(#[values("256")] _size: u8) {}
