use locating_tests::locating_tests;

#[locating_tests]
fn unlisted<T>() {}

#[locating_tests]
fn values_for_types<#[values(u8, u16)] T>() {}

#[locating_tests]
fn types_for_values<#[types(1, 2)] const N: usize>() {}

#[locating_tests]
fn on_a_value(#[types(u8, u16)] _value: impl Copy) {}

#[locating_tests]
fn too_many<
    #[values(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10)] const A: u8,
    #[values(0, 1, 2, 3, 4, 5, 6, 7, 8, 9)] const B: u8,
    #[values(0, 1, 2, 3, 4, 5, 6, 7, 8, 9)] const C: u8,
>() {
}

#[locating_tests]
fn no_file(#[files("missing/*.csv")] _path: &str) {}

#[locating_tests]
fn no_pattern(#[files("a**/[")] _path: &str, #[files(PATTERN)] _other: &str) {}

#[locating_tests]
fn no_expression(#[files("*")] #[exclude("*.csv")] _path: &str) {}

#[locating_tests]
fn no_variable(#[files("$LOCATE_UNSET/*")] _path: &str) {}

fn main() {}
