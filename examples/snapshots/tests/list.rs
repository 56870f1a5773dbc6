//! One snapshot for each row. Change how `src/lib.rs` writes an indented number, run
//! `cargo locate test`, and the snapshots that differ lead back to those two values.

use locating_tests::{combination, locating_tests};
use snapshots::{Marker, list};

// Only the rows have a snapshot, so no other combination can run.
#[locating_tests(rows_only)]
fn looks_right(marker: Marker, sorted: bool, indented: bool, spaced: bool) {
    let text = list(&["pears", "apples"], marker, sorted, indented, spaced);
    // Without a name, insta would number the snapshots in whatever order the rows ran.
    insta::assert_snapshot!(combination(), text);
}
