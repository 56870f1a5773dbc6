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
