//! The ways to save a table multiply, so this suite uses our own attribute on them.

use encoding_rs::WINDOWS_1252;
use locating_tests::locating_tests;

use crate::tables::{CLEAN, assert_located};

enum Encoding {
    Utf8 { marked: bool },
    Utf16Le { marked: bool },
    Utf16Be,
    Windows1252,
}

enum Cells {
    Bare,
    Quoted,
    Padded,
}

enum Extra {
    Title,
    EmptyRows,
    Notes,
}

#[locating_tests(t = 2)]
fn a_table_names_its_fault(
    encoding: Encoding,
    #[values(",", ";", "\t")] separator: &str,
    #[values("\n", "\r\n", "\r")] line_end: &str,
    cells: Cells,
    extra: Option<Extra>,
    is_reversed: bool,
    is_capitalized: bool,
    #[values("", "--model m.toml")] flags: &str,
) {
    let text = if is_capitalized {
        CLEAN.replace("true", "TRUE").replace("fail", "Fail")
    } else {
        CLEAN.to_owned()
    };
    let mut lines: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    match extra {
        Some(Extra::Title) => lines.insert(0, vec!["Größen, week 3"]),
        Some(Extra::EmptyRows) => drop(lines.splice(3..3, [vec![], vec![""; 4]])),
        Some(Extra::Notes) => {
            let notes = ["notes", "", "déjà vu"].into_iter().chain([""; 4]);
            (lines.iter_mut().zip(notes)).for_each(|(line, note)| line.push(note));
        }
        None => {}
    }
    if is_reversed {
        lines.iter_mut().for_each(|line| line.reverse());
    }
    let line = |line: &Vec<&str>| {
        let written: Vec<String> = line.iter().map(|text| cells.write(text)).collect();
        written.join(separator) + line_end
    };
    let text: String = lines.iter().map(line).collect();
    assert_located(encoding.encode(&text), flags);
}

impl Cells {
    fn write(&self, text: &str) -> String {
        match self {
            Self::Bare => text.to_owned(),
            Self::Quoted => format!("\"{text}\""),
            Self::Padded => format!(" {text} "),
        }
    }
}

impl Encoding {
    fn encode(&self, text: &str) -> Vec<u8> {
        let with = |marked: bool| format!("{}{text}", if marked { "\u{feff}" } else { "" });
        let wide = |text: String, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        match *self {
            Self::Utf8 { marked } => with(marked).into_bytes(),
            Self::Utf16Le { marked } => wide(with(marked), u16::to_le_bytes),
            Self::Utf16Be => wide(with(true), u16::to_be_bytes),
            Self::Windows1252 => WINDOWS_1252.encode(text).0.into_owned(),
        }
    }
}
