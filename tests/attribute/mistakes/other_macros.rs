use locating_tests::locating_tests;

#[locating_tests]
fn panicking_value(#[values(1, #[should_panic] 2)] _size: u8) {}

#[locating_tests]
fn ignored_value(#[values(1, #[cfg_attr(all(), ignore)] 2)] _size: u8) {}

#[locating_tests]
#[case::fine(1)]
#[should_panic]
#[case::panics(2)]
fn panicking_case(#[case] _size: u8) {}

#[locating_tests(_size => [1, 2])]
fn rstest_list(_size: u8) {}

#[locating_tests(case::one(1))]
fn rstest_case(_size: u8) {}

#[locating_tests([1, 2], [true, false])]
fn matrix_arguments(_size: u8, _flag: bool) {}

#[locating_tests]
#[test_matrix([1, 2], 0..4, true; "sizes")]
fn matrix(_size: u8, _count: u8, _flag: bool) {}

#[locating_tests]
#[test_case(1, 2 => 3; "when both are small")]
fn test_case(_a: u8, _b: u8) {}

#[locating_tests]
#[case(1, 2; "both small")]
fn described_case(#[case] _a: u8, #[case] _b: u8) {}

#[locating_tests]
fn expectation(#[values(1 => 2)] _size: u8) {}

#[locating_tests]
fn range(#[values(1..=4)] _size: u8) {}

#[locating_tests]
fn renamed_fixture(_flag: bool, #[from(database)] _db: u8) {}

#[locating_tests]
fn files(#[base_dir = "src"] _path: std::path::PathBuf) {}

#[locating_tests]
#[timeout(std::time::Duration::from_secs(1))]
fn timeout(_flag: bool) {}

#[locating_tests]
#[case::quick(1)]
#[serial]
#[case::shared(2)]
fn macro_for_one_case(#[case] _size: u8) {}

#[locating_tests]
#[rstest(_flag => [true, false])]
fn older_rstest(_flag: bool) {}

#[locating_tests]
#[test_case(0 => panics "zero")]
fn expected_panic(_size: u8) {}

#[locating_tests]
#[case(async { 1 })]
fn future_case(#[future] #[case] _size: u8) {}

#[locating_tests]
#[apply(sizes)]
fn template(#[case] _size: u8) {}

#[locating_tests]
#[values(1, 2)]
fn values_on_the_function(_size: u8) {}

#[locating_tests]
#[exclude(_flag = true)]
fn rule_on_its_own(_flag: bool) {}

fn main() {}
