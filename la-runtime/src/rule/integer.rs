//! The number that a label stands for, however it is spelt.

/// A longer label is no number that a person wrote. The limit also bounds the recursion.
const LONGEST: usize = 200;

/// Each integer type with its width. A pointer counts as 64 bits on every machine, so that all
/// machines make the same array.
const TYPES: [(&str, u32); 12] = [
    ("u8", 8),
    ("u16", 16),
    ("u32", 32),
    ("u64", 64),
    ("u128", 128),
    ("usize", 64),
    ("i8", 8),
    ("i16", 16),
    ("i32", 32),
    ("i64", 64),
    ("i128", 128),
    ("isize", 64),
];

type Operation = fn(i128, i128) -> Option<i128>;

/// Binary operators, in groups from the loosest to the tightest. A minus needs its spaces, since
/// `2024-01` is no subtraction, and so does a slash.
const OPERATORS: [&[(&str, Operation)]; 3] = [
    &[("<<", |a, b| {
        a.checked_mul(2_i128.checked_pow(b.try_into().ok()?)?)
    })],
    &[(" + ", i128::checked_add), (" - ", i128::checked_sub)],
    &[("*", i128::checked_mul), (" / ", i128::checked_div)],
];

/// The value of `4_096`, `-1`, `0xff`, `8u16`, `u32::MAX`, `64 * 1024` or `(1 << 16) - 1`.
pub fn integer(label: &str) -> Option<i128> {
    let text = label.trim();
    if text.len() > LONGEST {
        return None;
    }
    for group in OPERATORS {
        let found = group.iter().filter_map(|(sign, operation)| {
            let at = text
                .rmatch_indices(sign)
                .find(|(at, _)| is_balanced(&text[*at..]))?
                .0;
            Some((at, sign.len(), operation))
        });
        if let Some((at, length, operation)) = found.max_by_key(|found| found.0) {
            return operation(integer(&text[..at])?, integer(&text[at + length..])?);
        }
    }
    if let Some(inner) = text.strip_prefix('(').and_then(|it| it.strip_suffix(')')) {
        return integer(inner);
    }
    if let Some((value, ty)) = text.rsplit_once(" as ") {
        // A cast that changes the number is not followed.
        let fits = |value: &i128| bounds(ty).is_some_and(|[min, max]| (min..=max).contains(value));
        return integer(value).filter(fits);
    }
    match text.strip_prefix('-') {
        Some(rest) => literal(rest.trim_start())?.checked_neg(),
        None => literal(text.strip_prefix('+').unwrap_or(text)),
    }
}

fn is_balanced(text: &str) -> bool {
    text.matches('(').count() == text.matches(')').count()
}

fn literal(text: &str) -> Option<i128> {
    if let Some((ty, limit)) = text.rsplit_once("::") {
        let ty = ty.trim_start_matches("std::").trim_start_matches("core::");
        return match (bounds(ty)?, limit) {
            ([min, _], "MIN") => Some(min),
            ([_, max], "MAX") => Some(max),
            _ => None,
        };
    }
    if !text.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    let unsuffixed = TYPES.iter().find_map(|(ty, _)| text.strip_suffix(ty));
    let digits = unsuffixed.unwrap_or(text).replace('_', "");
    let (radix, digits) = match digits.split_at_checked(2) {
        Some(("0x", rest)) => (16, rest),
        Some(("0o", rest)) => (8, rest),
        Some(("0b", rest)) => (2, rest),
        _ => (10, &*digits),
    };
    u128::from_str_radix(digits, radix).ok()?.try_into().ok()
}

/// The least and the greatest value of a type. `u128::MAX` is cut to fit, and still sorts last.
fn bounds(ty: &str) -> Option<[i128; 2]> {
    let (_, bits) = TYPES.iter().find(|(name, _)| *name == ty)?;
    let spare = 128 - bits;
    Some(if ty.starts_with('i') {
        [i128::MIN >> spare, i128::MAX >> spare]
    } else {
        [0, (u128::MAX >> spare).try_into().unwrap_or(i128::MAX)]
    })
}

#[cfg(test)]
mod tests {
    use super::integer;

    macro_rules! as_rust_reads {
        ($($number:expr),*) => {
            $(assert_eq!(integer(stringify!($number)), Some($number as i128), stringify!($number));)*
        };
    }

    #[test]
    fn integers_are_read_as_rust_reads_them() {
        as_rust_reads!(
            0,
            -7,
            4_096,
            0xff,
            0o17,
            0b1010_u8,
            255u8,
            u32::MAX,
            i64::MIN
        );
        as_rust_reads!(
            64 * 1024,
            (1 << 16) - 1,
            10 - 3 - 2,
            2 + 3 * 4,
            (2 + 3) * (4 - 5)
        );
        as_rust_reads!(u8::MAX as usize + 1, u16::MAX / 2);
    }

    #[test]
    fn other_labels_are_no_numbers() {
        for label in [
            "", "-", "1.5", "2024-01", "1/2", "LIMIT", "\"1\"", "_1", "0x", "1e3",
        ] {
            assert_eq!(integer(label), None, "{label}");
        }
        for label in [
            "(1, 2)", "1 / 0", "1 << 500", "-1 as u8", "f32::MAX", "*", "1..=2",
        ] {
            assert_eq!(integer(label), None, "{label}");
        }
    }
}
