//! Has the compiler check the flags that were read against the real type.

/// Panics, in a constant, unless `flags` make up `all` and contain one another just as was read.
/// Each has its bits, and the indices of those that it was read to contain.
pub const fn check_flags(all: u128, flags: &[(u128, &[usize])]) {
    let (mut union, mut rest) = (0, flags);
    while let [(bits, implied), others @ ..] = rest {
        let (mut contained, mut index) = (0, 0);
        while index < flags.len() {
            contained += contains(*bits, flags[index].0) as usize;
            index += 1;
        }
        // Every flag contains itself.
        let mut is_as_read = *bits != 0 && contained == implied.len() + 1;
        let mut implied = *implied;
        while let [index, others @ ..] = implied {
            is_as_read &= contains(*bits, flags[*index].0);
            implied = others;
        }
        assert!(
            is_as_read,
            "the source did not show how these flags overlap: use #[values(…)]"
        );
        (union, rest) = (union | *bits, others);
    }
    assert!(
        union == all,
        "the source did not show all of these flags: use #[values(…)]"
    );
}

const fn contains(outer: u128, inner: u128) -> bool {
    outer & inner == inner
}
