use locating_tests::locating_tests;

#[locating_tests(t = 0)]
fn no_strength(_a: bool) {}

#[locating_tests(t = 99999999999999999999999)]
fn vast_strength(_a: bool) {}

#[locating_tests(t = "2")]
fn quoted_strength(_a: bool) {}

#[locating_tests(2)]
fn unnamed(_a: bool) {}

#[locating_tests(strength = 2)]
fn unknown(_a: bool) {}

#[locating_tests(t = 2, t = 3)]
fn repeated(_a: bool) {}

#[locating_tests(t = 2 exclude(_a = true))]
fn no_comma(_a: bool) {}

#[locating_tests(crate = "renamed")]
fn quoted_path(_a: bool) {}

#[locating_tests(t = 5)]
fn too_many_rows(
    #[values(1, 2, 3, 4, 5, 6, 7)] _a: u8,
    #[values(1, 2, 3, 4, 5, 6, 7)] _b: u8,
    #[values(1, 2, 3, 4, 5, 6, 7)] _c: u8,
    #[values(1, 2, 3, 4, 5, 6, 7)] _d: u8,
    #[values(1, 2, 3, 4, 5, 6, 7)] _e: u8,
) {
}

#[locating_tests(rows_only = true)]
fn flag_with_a_value(_a: bool) {}

#[locating_tests(t = all)]
fn too_many_combinations(#[each(0..100)] _a: u8, #[each(0..100)] _b: u8, _c: bool) {}

fn main() {}
