//! Users' text, cut to fit a report and freed of control characters.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::terminal::escape::{after_colour, is_hazardous};

/// One line of at most about `limit` columns. Colours are dropped, and whatever else could steer a
/// terminal or break XML is spelled out.
pub fn line(text: &str, limit: usize) -> String {
    let mut shown = String::new();
    let mut columns = 0;
    let mut rest = text;
    while let Some(next) = rest.chars().next() {
        if let Some(after) = after_colour(rest) {
            rest = after;
            continue;
        }
        rest = &rest[next.len_utf8()..];
        let start = shown.len();
        match next {
            '\t' => shown.push_str("    "),
            _ if is_hazardous(next) => shown.extend(next.escape_default()),
            _ => shown.push(next),
        }
        columns += shown[start..].width();
        // Characters without width would otherwise escape the limit.
        if columns > limit || shown.len() > limit * 8 {
            return cut(shown, limit);
        }
    }
    shown
}

fn cut(mut text: String, limit: usize) -> String {
    let mut columns = text.width();
    while columns >= limit
        && let Some(last) = text.pop()
    {
        columns = columns.saturating_sub(last.width().unwrap_or(0));
    }
    text + "…"
}

/// How much of a message a format has room for.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    pub lines: usize,
    pub columns: usize,
}

impl Room {
    /// The room for each of several messages, which is never too little to say anything.
    pub fn shared_by(self, messages: usize) -> Self {
        let lines = (self.lines / messages.max(1)).max(self.lines / 2);
        Self { lines, ..self }
    }
}

/// The lines of `message` that fit: mostly its start, and also its end.
pub fn excerpt(message: &str, room: Room) -> Vec<String> {
    let lines = message.trim_start_matches(['\r', '\n']).trim_end().lines();
    let show = |text: &str| line(text, room.columns);
    let count = lines.clone().count();
    if count <= room.lines {
        return lines.map(show).collect();
    }
    let tail = room.lines / 4;
    let head = room.lines.saturating_sub(tail + 1);
    let mut shown: Vec<String> = lines.clone().take(head).map(show).collect();
    shown.push(format!("… {} more lines …", count - head - tail));
    shown.extend(lines.rev().take(tail).map(show));
    shown[head + 1..].reverse();
    shown
}
