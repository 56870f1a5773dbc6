//! The values of string, character and integer literals.

/// The text between the quotes of a literal, with its escapes replaced. `None` if one is invalid.
pub(super) fn unescape(mut rest: &str) -> Option<String> {
    let mut text = String::new();
    while let Some((before, escape)) = rest.split_once('\\') {
        text += before;
        let kind = escape.chars().next()?;
        rest = &escape[kind.len_utf8()..];
        text.push(match kind {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            '0' => '\0',
            '\\' | '\'' | '"' => kind,
            'x' | 'u' => {
                let digits;
                (digits, rest) = match kind {
                    'x' => rest.split_at_checked(2)?,
                    _ => rest.strip_prefix('{')?.split_once('}')?,
                };
                char::from_u32(u32::from_str_radix(&digits.replace('_', ""), 16).ok()?)?
            }
            // A backslash at the end of a line joins it to the next.
            '\n' | '\r' => {
                rest = rest.trim_ascii_start();
                continue;
            }
            _ => return None,
        });
    }
    Some(text + rest)
}

/// The value of a literal such as `4_096`, `0xFFu8` or `b'a'`.
pub(super) fn integer(text: &str) -> Option<i128> {
    if let Some(byte) = text.strip_prefix("b'") {
        let character = unescape(byte.strip_suffix('\'')?)?.chars().next()?;
        return Some(u32::from(character).into());
    }
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', b'o', ..] => (8, &text[2..]),
        [b'0', b'b', ..] => (2, &text[2..]),
        [b'0'..=b'9', ..] => (10, text),
        _ => return None,
    };
    let (digits, suffix) = digits.split_at(digits.find(['u', 'i']).unwrap_or(digits.len()));
    if !suffix.is_empty() {
        integer_type(suffix)?;
    }
    i128::from_str_radix(&digits.replace('_', ""), radix).ok()
}

/// A built-in integer type.
pub(crate) struct IntegerType {
    pub(crate) bits: u32,
    pub(crate) min: i128,
    /// That of `u128` is too low, since it does not fit.
    pub(crate) max: i128,
}

/// `usize` and `isize` are taken to have 64 bits. The generated code checks each value that is used.
pub(crate) fn integer_type(name: &str) -> Option<IntegerType> {
    let (sign, width) = name.split_at_checked(1)?;
    let bits = match width {
        "8" | "16" | "32" | "64" | "128" => width.parse().ok()?,
        "size" => 64,
        _ => return None,
    };
    let (min, max) = match sign {
        "i" => (i128::MIN >> (128 - bits), i128::MAX >> (128 - bits)),
        "u" => (0, i128::MAX >> 127_u32.saturating_sub(bits)),
        _ => return None,
    };
    Some(IntegerType { bits, min, max })
}
