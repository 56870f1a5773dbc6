//! A writer of HTML in which text can only ever be text.

use crate::terminal::escape;

/// Names and values of attributes.
pub type Attributes<'a> = &'a [(&'static str, &'a str)];

#[derive(Debug, Default)]
pub struct Markup(String);

impl Markup {
    /// Markup of our own. It is `'static` so that nothing of a user's can be passed.
    pub fn raw(&mut self, markup: &'static str) {
        self.0.push_str(markup);
    }

    pub fn text(&mut self, text: &str) {
        for c in text.chars() {
            match c {
                '&' => self.0.push_str("&amp;"),
                '<' => self.0.push_str("&lt;"),
                '>' => self.0.push_str("&gt;"),
                '"' => self.0.push_str("&quot;"),
                '\n' => self.0.push(c),
                _ if escape::is_hazardous(c) => self.0.extend(c.escape_default()),
                _ => self.0.push(c),
            }
        }
    }

    /// An element within a line.
    pub fn inline(
        &mut self,
        tag: &'static str,
        attributes: Attributes,
        content: impl FnOnce(&mut Self),
    ) {
        self.0.extend(["<", tag]);
        for (name, value) in attributes {
            self.0.extend([" ", name, "=\""]);
            self.text(value);
            self.0.push('"');
        }
        self.0.push('>');
        content(self);
        self.0.extend(["</", tag, ">"]);
    }

    /// An element that ends a line.
    pub fn block(
        &mut self,
        tag: &'static str,
        attributes: Attributes,
        content: impl FnOnce(&mut Self),
    ) {
        self.inline(tag, attributes, content);
        self.0.push('\n');
    }

    /// An element that holds only text.
    pub fn leaf(&mut self, tag: &'static str, attributes: Attributes, text: &str) {
        self.inline(tag, attributes, |markup| markup.text(text));
    }

    pub fn finish(self) -> String {
        escape::markup(&self.0)
    }
}
