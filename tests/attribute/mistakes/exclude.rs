use locating_tests::locating_tests;

enum Os {
    Linux,
    Mac,
    Windows(bool),
}

#[locating_tests(exclude(secrue = true))]
fn misspelt_parameter(os: Os, secure: bool) {
    let _ = (os, secure);
}

#[locating_tests(exclude(_os = Mac | Linus))]
fn misspelt_value(_os: Os) {}

#[locating_tests(exclude(_os = Windows))]
fn no_payload(_os: Os) {}

#[locating_tests(exclude(_name = b))]
fn no_quotes(#[values("a", "b")] _name: &str) {}

#[locating_tests(exclude(_os = Linux, Mac))]
fn comma_for_bar(_os: Os) {}

#[locating_tests(exclude(_os < Linux))]
fn ordering(_os: Os) {}

#[locating_tests(exclude(_os = Linux, _os = Mac))]
fn named_twice(_os: Os) {}

#[locating_tests(exclude())]
fn empty(_os: Os) {}

#[locating_tests(exclude(_a = true), exclude(_b = true, _c = true), exclude(_a = false))]
fn no_row(_a: bool, _b: bool, _c: bool) {}

#[locating_tests(exclude(_from = _to))]
fn assignment_for_comparison(_from: Os, _to: Os) {}

#[locating_tests(exclude(_from == _too))]
fn misspelt_other(_from: bool, _to: bool) {}

#[locating_tests(exclude(_os == _flag))]
fn nothing_in_common(_os: Os, _flag: bool) {}

#[locating_tests(exclude(_a == _b, _a != _b))]
fn contradiction(_a: bool, _b: bool) {}

#[locating_tests(exclude(_b = true))]
fn not_varied(_a: bool, #[given(true)] _b: bool) {}

#[locating_tests(exclude(_size = 1))]
#[case::one(1)]
fn part_of_a_case(#[case] _size: u8) {}

#[locating_tests(exclude(_a = true, _b = true), include(_a = true, _b = true))]
fn impossible_include(_a: bool, _b: bool) {}

#[locating_tests(exclude(_a == _b), include(_a == _b))]
fn impossible_comparison(_a: bool, _b: bool) {}

#[locating_tests(cover(3, _a, _b))]
fn cover_too_strong(_a: bool, _b: bool) {}

#[locating_tests(cover(_a, _b))]
fn cover_without_a_number(_a: bool, _b: bool) {}

#[locating_tests(exclude(_a == true && _b != true))]
fn as_a_condition(_a: bool, _b: bool) {}

#[locating_tests(exclude(_size > 8), exclude(_size = 2..8), exclude(_size < LIMIT))]
fn no_such_number(#[values(1, 8)] _size: u8) {}

#[locating_tests(exclude(_size = 1..=8), exclude(_size < _other))]
fn not_all_numbers(#[values(1, Default::default())] _size: u8, #[values(1, 2)] _other: u8) {}

#[locating_tests(known(_a = true))]
fn no_reason(_a: bool) {}

#[locating_tests(known(" ", _a = true))]
fn blank_reason(_a: bool) {}

#[locating_tests(known("why", says(""), _a = true))]
fn says_nothing(_a: bool) {}

#[locating_tests(known("why", _a != true | false))]
fn known_of_nothing(_a: bool) {}

#[locating_tests(exclude(_a = true), known("why", _a = true, _b = true))]
fn known_and_excluded(_a: bool, _b: bool) {}

fn main() {}
