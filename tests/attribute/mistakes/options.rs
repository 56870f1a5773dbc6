use locating_tests::locating_tests;

#[derive(Default)]
struct Options {
    fast: bool,
    width: usize,
    value: serde_json::Value,
}

#[locating_tests]
fn no_values(#[vary(width)] _options: Options) {}

#[locating_tests]
fn endless(#[vary(value)] _options: Options) {}

#[locating_tests]
fn no_such_field(#[vary(height = [1, 2])] _options: Options) {}

#[locating_tests]
fn no_list(#[vary(width = 1)] _options: Options) {}

#[locating_tests]
fn no_struct(#[vary(fast)] _fast: bool) {}

bitflags::bitflags! {
    struct Access: u8 {
        const READ = 1;
    }
}

#[locating_tests]
fn nested(_access: Option<Access>) {}

#[locating_tests]
fn empty(_open: [bool; 0]) {}

fn main() {}
