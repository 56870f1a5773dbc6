//! Options as libraries declare them: flags, arrays, and the types of published crates.

use glob::MatchOptions;
use locating_tests::locating_tests;
use serde_json::error::Category;

use crate::{assert_named, rows};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default)]
    struct Access: u8 {
        const NONE = 0;
        const READ = 1;
        const WRITE = 2 | Self::READ.bits();
        const RUN = bit(2);
        const EVERYTHING = Self::WRITE.bits() | Self::RUN.bits();
        #[cfg(false)]
        const GONE = 8;
        const _ = !0;
    }
}

const fn bit(place: u8) -> u8 {
    1 << place
}

bitflags1::bitflags! {
    struct Old: i32 {
        const LOW = 1;
        const SIGN = 1 << 31;
        const BOTH = Self::LOW.bits | Self::SIGN.bits;
    }
}

#[locating_tests(t = all, exclude(access.RUN = true, access.READ = false), exclude(access.GONE = true))]
fn flags(access: Access) {
    let [read, write, run] =
        [Access::READ, Access::WRITE, Access::RUN].map(|it| access.contains(it));
    assert_named(format!("{read}_{write}_{run}"));
}

#[locating_tests(t = all)]
fn old_flags(old: &Old) {
    assert_named(format!(
        "{}_{}",
        old.contains(Old::LOW),
        old.contains(Old::SIGN)
    ));
}

#[test]
fn each_flag_with_a_bit_of_its_own_is_a_parameter() {
    assert_eq!(
        rows("options::flags"),
        [
            "false_false_false",
            "true_false_false",
            "true_false_true",
            "true_true_false",
            "true_true_true"
        ]
    );
    assert_eq!(rows("options::old_flags").len(), 4);
}

const DOORS: usize = 2;

#[locating_tests(t = all, exclude(open[0] = true, open[1] = true), exclude(pair != Some([true, _]), open[0] = true))]
fn arrays(open: [bool; DOORS], pair: Option<[bool; 2]>) {
    let pair = pair.map_or("none".to_owned(), |[first, second]| {
        format!("some_{first}_{second}")
    });
    assert_named(format!("{}_{}_{pair}", open[0], open[1]));
}

#[test]
fn each_element_is_a_parameter() {
    assert_eq!(rows("options::arrays").len(), 2 * 5 + 2);
}

#[locating_tests(t = all, exclude(category != Io | Category::Eof, options.require_literal_separator = true))]
fn published(category: Category, options: MatchOptions) {
    let (case, dot) = (options.case_sensitive, options.require_literal_leading_dot);
    let separator = options.require_literal_separator;
    assert_named(format!("{category:?}_{case}_{separator}_{dot}").to_lowercase());
}

#[test]
fn a_published_crates_types_are_read() {
    assert_eq!(rows("options::published").len(), 2 * 8 + 2 * 4);
}

#[derive(Default)]
struct Mixed {
    fast: bool,
    category: Option<Category>,
    access: Access,
    open: [bool; 2],
    limits: Limits,
    name: &'static str,
}

#[derive(Default)]
struct Limits {
    width: usize,
    host: String,
}

#[locating_tests(t = all)]
fn kept(mixed: Mixed) {
    assert_named(mixed.fast.to_string());
    assert!(mixed.category.is_none() && mixed.access.is_empty() && mixed.open == [false; 2]);
}

#[locating_tests(t = all, exclude(mixed.limits.width = 1, mixed.open[0] = true))]
fn varied(#[vary(open, limits.width = [1, 80], limits.host = ["a"], name = ["b"])] mixed: Mixed) {
    let ([first, second], Limits { width, host }) = (mixed.open, mixed.limits);
    assert_named(format!(
        "{}_{first}_{second}_{width}_{host}_{}",
        mixed.fast, mixed.name
    ));
    assert!(mixed.category.is_none());
}

#[locating_tests(
    exclude(path = "tests/attribute/data/one.txt", T = u8, mixed.fast = true),
    known("tracker#1", N > 1, mixed.access.WRITE = true, mixed.limits.width = N)
)]
fn together<#[types(u8, u16)] T, #[values(1, 8)] const N: usize>(
    #[vary(access, limits.width = [N, size_of::<T>()])] mixed: &Mixed,
    #[files("tests/attribute/data/*.txt")] path: &std::path::Path,
) {
    assert!([N, size_of::<T>()].contains(&mixed.limits.width) && path.is_file());
    assert!(!(path.ends_with("one.txt") && size_of::<T>() == 1 && mixed.fast));
    assert!(!(mixed.limits.width == 8 && mixed.access.contains(Access::WRITE)));
}

/// With no default to keep, every field is varied.
struct Bare {
    fast: bool,
    category: Category,
}

#[locating_tests(t = all)]
fn without_a_default(bare: Bare) {
    assert_named(format!("{}_{:?}", bare.fast, bare.category).to_lowercase());
}

#[test]
fn a_field_keeps_its_default_unless_it_is_varied() {
    assert_eq!(rows("options::kept"), ["false", "true"]);
    assert_eq!(rows("options::varied").len(), 2 * 6);
    assert_eq!(rows("options::without_a_default").len(), 2 * 4);
}
