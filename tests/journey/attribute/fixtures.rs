//! Suites under macros that fill their parameters or time them. Each fails when `a` and `b` hold.

#![deny(warnings)]

use std::time::Duration;

use locating_tests::locating_tests;
use rstest::{fixture, rstest};

#[derive(Debug, PartialEq)]
enum Backend {
    Memory,
    Disk,
}

#[fixture]
fn backend(#[default(false)] on_disk: bool) -> Backend {
    if on_disk { Backend::Disk } else { Backend::Memory }
}

#[fixture]
fn verbose() -> bool {
    true
}

#[fixture]
fn pair() -> (u8, u8) {
    (1, 2)
}

#[fixture]
async fn port() -> u16 {
    80
}

#[locating_tests]
#[rstest]
fn fixtures<'a>(
    #[injected] backend: Backend,
    a: bool,
    #[injected] #[from(backend)] #[with(true)] #[by_ref] other: &'a Backend,
    b: bool,
    #[injected] #[from(pair)] (low, high): (u8, u8),
    #[injected] mut verbose: bool,
    #[given(low + high)] sum: u8,
    _c: bool,
    #[each(1..=3)] _d: u8,
) {
    assert_eq!((backend, other, sum), (Backend::Memory, &Backend::Disk, 3));
    verbose &= a && b;
    assert!(!verbose);
}

async fn double(port: u16) -> Result<u16, String> {
    Ok(2 * port)
}

#[locating_tests]
#[rstest]
#[tokio::test]
async fn futures(
    #[injected] #[future] port: u16,
    #[injected] #[future(awt)] #[from(port)] awaited: u16,
    #[given(double(awaited).await?)] doubled: u16,
    a: bool,
    b: bool,
    _c: bool,
    #[each(1..=3)] _d: u8,
) -> Result<(), String> {
    assert_eq!((port.await, doubled), (80, 160));
    if a && b { Err("refused".to_owned()) } else { Ok(()) }
}

#[locating_tests]
#[rstest]
#[awt]
#[tokio::test]
async fn all_awaited(#[injected] #[future] port: u16, a: bool, b: bool, _c: bool, #[each(1..=3)] _d: u8) {
    assert!(port == 80 && !(a && b));
}

#[locating_tests]
#[rstest]
#[timeout(Duration::from_secs(60))]
#[test]
#[case::one(1)]
#[case::two(2)]
#[case::three(3)]
fn rstest_timeout(#[injected] verbose: bool, a: bool, b: bool, _c: bool, #[case] _d: u8) {
    assert!(verbose && !(a && b));
}

#[locating_tests]
#[ntest::timeout(60000)]
fn ntest_below(a: bool, b: bool, _c: bool, #[each(1..=3)] _d: u8) {
    assert!(!(a && b));
}

#[ntest::timeout(60000)]
#[locating_tests(t = 2)]
fn ntest_above(a: bool, b: bool, _c: bool, #[values(1, 2, #[cfg(test)] 3)] _d: u8) -> Result<(), u8> {
    if a && b { Err(1) } else { Ok(()) }
}

#[locating_tests]
#[tokio::test]
#[ntest::timeout(60000)]
async fn ntest_async(a: bool, b: bool, _c: bool, #[each(1..=3)] _d: u8) {
    assert!(!(a && b));
}

#[locating_tests]
#[ntest::timeout(60000)]
#[tokio::test]
async fn ntest_above_the_runtime(a: bool, b: bool, _c: bool, #[each(1..=3)] _d: u8) {
    assert!(!(a && b));
}

type Buffer = Vec<u8>;

mod own {
    use locating_tests::locating_tests;

    #[locating_tests]
    #[wrappers::with_buffer]
    fn makes_the_test(#[injected] buffer: &mut super::Buffer, a: bool, b: bool, _c: bool, #[each(1..=3)] _d: u8) {
        assert!(buffer.pop() == Some(7) && !(a && b));
    }

    #[locating_tests]
    #[wrappers::inject_buffer]
    #[test]
    fn needs_test(#[injected] buffer: &mut Vec<u8>, a: bool, b: bool, _c: bool, #[each(1..=3)] _d: u8) {
        assert!(buffer.pop() == Some(7) && !(a && b));
    }

    #[locating_tests]
    #[wrappers::buffer_test]
    #[test]
    fn named_like_a_test(#[injected] buffer: &mut Vec<u8>, a: bool, b: bool, _c: bool, #[each(1..=3)] _d: u8) {
        assert!(buffer.pop() == Some(7) && !(a && b));
    }

    #[locating_tests]
    #[wrappers::nests]
    fn nested(#[injected] buffer: &mut Vec<u8>, a: bool, b: bool, _c: bool, #[each(1..=3)] _d: u8) {
        assert!(buffer.pop() == Some(7) && !(a && b));
    }

    #[locating_tests]
    #[wrappers::forgets]
    fn without_attributes(#[injected] buffer: &mut Vec<u8>, a: bool, b: bool, _c: bool, #[each(1..=3)] _d: u8) {
        assert!(buffer.pop() == Some(7) && !(a && b));
    }

    #[locating_tests]
    #[wrappers::runtime]
    async fn own_runtime(a: bool, b: bool, _c: bool, #[each(1..=3)] _d: u8) {
        assert!(!(a && b));
    }
}
