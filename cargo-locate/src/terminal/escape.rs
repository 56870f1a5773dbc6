//! Keeps users' text from steering a terminal, or from being obeyed by a CI system that reads the log.

/// `text` as it may be shown to people: colours, tabs and line ends stay, and other control
/// characters are spelled out.
pub fn for_people(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for (index, c) in text.char_indices() {
        let rest = &text[index..];
        match c {
            '\r' if rest.starts_with("\r\n") => {}
            '\n' | '\t' => shown.push(c),
            _ if is_hazardous(c) && after_colour(rest).is_none() => {
                shown.extend(c.escape_default())
            }
            _ => shown.push(c),
        }
    }
    log_commands(&shown, backslashed)
}

/// The same JSON document, with `\u` escapes for what a terminal or a log would act on. Only its
/// strings can hold such text.
pub fn json(document: &str) -> String {
    let spell = |c: char| format!("\\u{:04x}", u32::from(c));
    let mut safe = String::with_capacity(document.len());
    for c in document.chars() {
        if c != '\n' && is_hazardous(c) {
            safe += &spell(c);
        } else {
            safe.push(c);
        }
    }
    log_commands(&safe, spell)
}

/// The same XML or HTML document, with character references for what a log would act on.
pub fn markup(document: &str) -> String {
    log_commands(document, |c| format!("&#{};", u32::from(c)))
}

/// What follows the colour code with which `text` starts, if it starts with one.
pub fn after_colour(text: &str) -> Option<&str> {
    text.strip_prefix("\x1b[")?
        .trim_start_matches(|c: char| c.is_ascii_digit() || c == ';' || c == ':')
        .strip_prefix('m')
}

/// Whether `c` is a control character, ends a line, reorders the text around it, or is not XML.
pub fn is_hazardous(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Breaks each command to a CI system by writing one of its characters as `spell` does.
///
/// GitHub obeys a line that starts with `::`. It also obeys `##[` anywhere, as Azure does `##vso[`
/// and TeamCity `##teamcity[`. A `::` within a line is left alone, since Rust paths are full of them.
fn log_commands(output: &str, spell: fn(char) -> String) -> String {
    const OPENINGS: [&str; 3] = ["##", "##vso", "##teamcity"];
    let mut safe = String::with_capacity(output.len());
    // The line so far without its colours, which a log may never receive.
    let mut line = String::new();
    let mut rest = output;
    while let Some(c) = rest.chars().next() {
        if let Some(after) = after_colour(rest) {
            safe.push_str(&rest[..rest.len() - after.len()]);
            rest = after;
            continue;
        }
        rest = &rest[c.len_utf8()..];
        let completes_command = match c {
            ':' => line
                .strip_suffix(':')
                .is_some_and(|start| start.trim_end().is_empty()),
            '[' => OPENINGS.iter().any(|opening| line.ends_with(opening)),
            _ => false,
        };
        if completes_command {
            safe += &spell(c);
        } else {
            safe.push(c);
        }
        match c {
            '\n' => line.clear(),
            _ => line.push(c),
        }
    }
    safe
}

fn backslashed(c: char) -> String {
    format!("\\{c}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_to_a_log_are_broken_and_paths_are_not() {
        for (text, shown) in [
            ("a\n  ::error::x", "a\n  :\\:error::x"),
            ("\x1b[1m:\x1b[0m:error::x", "\x1b[1m:\x1b[0m\\:error::x"),
            ("a\r::error::x\r\n", "a\\r::error::x\n"),
            ("a ##[error] ##vso[b]", "a ##\\[error] ##vso\\[b]"),
            ("#\x1b[0m#[error]", "#\x1b[0m#\\[error]"),
            ("#\u{7}#[ \x1b[2J", "#\\u{7}#[ \\u{1b}[2J"),
            ("std::error::Error #[test]", "std::error::Error #[test]"),
        ] {
            assert_eq!(for_people(text), shown);
            assert_eq!(for_people(shown), shown);
        }
    }
}
