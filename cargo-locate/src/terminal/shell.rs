//! Command lines for users to paste into their shell.

/// `words` as one line, each quoted where the shell would otherwise read something into it.
pub fn line(words: impl IntoIterator<Item: AsRef<str>>) -> String {
    let quoted: Vec<String> = words
        .into_iter()
        .map(|word| quote(word.as_ref(), cfg!(windows)))
        .collect();
    quoted.join(" ")
}

/// Single quotes keep text literal both in POSIX shells and in PowerShell, which differ only in
/// how they write a quote within them.
fn quote(word: &str, powershell: bool) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:=+,".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    let mut quoted = String::from("'");
    for character in word.chars() {
        match character {
            // PowerShell takes typographic quotes for plain ones.
            '\'' | '‘' | '’' | '‚' | '‛' if powershell => {
                quoted.extend([character, character])
            }
            '\'' => quoted.push_str(r"'\''"),
            _ => quoted.push(character),
        }
    }
    quoted + "'"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powershell_doubles_quotes() {
        assert_eq!(quote("with:c='$x’", true), "'with:c=''$x’’'");
    }

    #[test]
    #[cfg(unix)]
    fn a_shell_reads_back_each_word() {
        let words = [
            "plain::row_01",
            "",
            "a b",
            "'",
            "\"$HOME\"",
            "`echo`; *",
            "Some(日本)",
            r"\",
            "~",
            "#",
        ];
        let script = format!("printf '%s\\n' {}", line(words));
        let output = std::process::Command::new("sh")
            .args(["-c", &script])
            .output()
            .unwrap();
        assert_eq!(
            String::from_utf8(output.stdout)
                .unwrap()
                .lines()
                .collect::<Vec<_>>(),
            words
        );
    }
}
