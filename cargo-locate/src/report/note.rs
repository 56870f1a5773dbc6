//! Notes, warnings and advice, each at its level.

use super::prose::{COMMAND_COLUMNS, Prose};
use super::text::{self, Room};

/// For the later lines of a relayed message: one screen.
const DETAIL: Room = Room {
    lines: 24,
    columns: 200,
};

/// A sentence, which may introduce a list or some lines to be shown as they are.
#[derive(Clone, Debug)]
pub struct Note {
    pub level: Level,
    pub text: Prose,
    pub items: Vec<Prose>,
    pub verbatim: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Error,
    Incomplete,
    Warning,
    /// A failure that is expected.
    Known,
    Note,
    Help,
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Incomplete => "incomplete",
            Self::Warning => "warning",
            Self::Known => "known",
            Self::Note => "note",
            Self::Help => "help",
        }
    }

    pub fn says(self, text: Prose) -> Note {
        Note {
            level: self,
            text,
            items: Vec::new(),
            verbatim: Vec::new(),
        }
    }

    pub fn lists(self, text: Prose, items: Vec<Prose>) -> Note {
        Note {
            items,
            ..self.says(text)
        }
    }

    /// A message from another part of the program, whose later lines are its detail.
    pub fn relays(self, message: &str) -> Note {
        let message = message.trim();
        let (first, rest) = message.split_once('\n').unwrap_or((message, ""));
        Note {
            verbatim: text::excerpt(rest, DETAIL),
            ..self.says(Prose::message(first.trim_end()))
        }
    }
}

impl Note {
    /// The same, followed by lines to paste.
    pub fn with_lines(self, lines: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let line = |line: &str| text::line(line, COMMAND_COLUMNS);
        Self {
            verbatim: lines.into_iter().map(|it| line(it.as_ref())).collect(),
            ..self
        }
    }

    /// As plain text, without its level.
    pub fn body(&self) -> String {
        let items = self
            .items
            .iter()
            .map(|item| format!("\n  - {}", item.plain()));
        let verbatim = self.verbatim.iter().map(|line| format!("\n    {line}"));
        self.text.plain() + &items.chain(verbatim).collect::<String>()
    }

    pub fn plain(&self) -> String {
        format!("{}: {}", self.level.name(), self.body())
    }
}
