//! Lists in messages and files.

/// The text of each index below `count`, with `separator` between them.
///
/// Unlike `collect` and `join`, this is compiled only once for all of its callers.
pub(crate) fn joined(count: usize, separator: &str, item: &dyn Fn(usize) -> String) -> String {
    let mut text = String::new();
    for index in 0..count {
        text += if index == 0 { "" } else { separator };
        text += &item(index);
    }
    text
}
