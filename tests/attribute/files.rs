//! `#[files]`.

use std::fs;
use std::path::{Path, PathBuf};

use locating_tests::locating_tests;

use crate::{assert_named, rows};

#[locating_tests(exclude(path = "tests/attribute/data/two, too.txt", _flag = true))]
fn paths(#[files("tests/attribute/data/**/*")] path: PathBuf, _flag: bool) {
    assert!(path.is_absolute() && path.is_file());
}

#[locating_tests]
fn chosen(
    #[base_dir = "$CARGO_MANIFEST_DIR/${LOCATE_UNSET:-tests}/attribute/data"]
    #[files("*")]
    #[files("./*/*.txt")]
    #[exclude("^t")]
    #[exclude("three")]
    #[include_dot_files]
    #[dirs]
    path: &Path,
) {
    assert!(fs::metadata(path).is_ok());
}

#[locating_tests]
fn contents(
    #[files("tests/attribute/data/*.txt")]
    #[mode = str]
    text: &str,
    #[files("tests/attribute/data/.hidden/*")]
    #[mode = bytes]
    bytes: &[u8],
) {
    assert_named(if text == "1" { "one_txt" } else { "too_txt" });
    assert_eq!(bytes, b"4444");
}

#[test]
fn each_file_is_a_value() {
    assert_eq!(
        rows("files::paths"),
        [
            "deep_three_txt_false",
            "deep_three_txt_true",
            "one_txt_false",
            "one_txt_true",
            "two_too_txt_false"
        ]
    );
    assert_eq!(
        rows("files::chosen"),
        ["deep", "hidden", "hidden_four_txt", "one_txt"]
    );
    assert_eq!(rows("files::contents").len(), 2);
}
