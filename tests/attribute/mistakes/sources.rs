use locating_tests::locating_tests;

const TWICE: [u8; 2] = [1, 1];
const COUNT: u8 = 3;

fn sizes() -> Vec<u8> {
    vec![1]
}

struct NoDefault {
    flag: bool,
    name: String,
}

struct Options {
    gzip: bool,
}

#[locating_tests]
fn computed(#[each(sizes())] _size: u8) {}

#[locating_tests]
fn listed(#[each(1, 2)] _size: u8) {}

#[locating_tests]
fn repeated(#[each(TWICE)] _size: u8) {}

#[locating_tests]
fn number(#[each(COUNT)] _size: u8) {}

#[locating_tests]
fn empty(#[each(4..4)] _size: u8) {}

#[locating_tests]
fn vast(#[each(0..=u64::MAX)] _size: u64) {}

#[locating_tests]
fn two_sources(#[values(1)] #[given(2)] _size: u8) {}

#[locating_tests]
fn nothing_varies(#[given(2)] _size: u8) {}

#[locating_tests]
fn nobody_injects(_flag: bool, #[injected] _size: u8) {}

#[locating_tests]
fn no_default(_options: NoDefault) {}

#[locating_tests(exclude(_options = true))]
fn whole_struct(_options: Options) {}

#[locating_tests]
fn no_cases(#[case] _size: u8) {}

#[locating_tests]
#[case(1)]
fn no_case_parameter(_size: u8) {}

#[locating_tests]
#[case::one(1, 2)]
#[case::short(1)]
fn short_case(#[case] _a: u8, #[case] _b: u8) {}

#[locating_tests]
#[case::same(1)]
#[case::same(2)]
fn cases_named_alike(#[case] _a: u8) {}

fn main() {}
