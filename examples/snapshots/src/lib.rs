//! Formats a list, so that there is something to take snapshots of.

/// What goes before each item.
#[derive(Clone, Copy)]
pub enum Marker {
    Dash,
    Number,
    Checkbox,
}

pub fn list(items: &[&str], marker: Marker, sorted: bool, indented: bool, spaced: bool) -> String {
    let mut items = items.to_vec();
    if sorted {
        items.sort_unstable();
    }
    let indent = if indented { "> " } else { "" };
    let line = |(number, item): (usize, &str)| match marker {
        Marker::Dash => format!("{indent}- {item}"),
        Marker::Number => format!("{indent}{number}. {item}"),
        Marker::Checkbox => format!("{indent}[ ] {item}"),
    };
    let lines: Vec<String> = (1..).zip(items).map(line).collect();
    lines.join(if spaced { "\n\n" } else { "\n" })
}
