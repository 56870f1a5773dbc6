//! What the text of a line of code suggests. It assumes rustfmt's layout, and a wrong guess only
//! moves a line in a ranking.

const OPERATORS: &str =
    "+ - * / % << >> & | ^ && || == != < <= > >= += -= *= /= %= |= &= ^= <<= >>=";

/// The lines of a file, which count from 1.
pub struct Source(Vec<String>);

impl Source {
    pub fn new(text: &str) -> Self {
        Self(text.lines().map(str::to_owned).collect())
    }

    pub fn text(&self, line: usize) -> &str {
        let text = self.0.get(line.wrapping_sub(1));
        text.map_or("", String::as_str)
    }

    fn code(&self, line: usize) -> &str {
        let text = self.text(line);
        text.split_once("//").map_or(text, |(code, _)| code).trim()
    }

    pub fn has_code(&self, line: usize) -> bool {
        self.words(line).any(|word| word != "else")
    }

    /// Its names, keywords and numbers.
    fn words(&self, line: usize) -> impl Iterator<Item = &str> {
        let words = self
            .code(line)
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        words.filter(|word| !word.is_empty())
    }

    /// How many things on the line could be wrong: operators, literals and a condition. A
    /// statement that has an effect counts a half more.
    pub fn moving_parts(&self, line: usize) -> f64 {
        let code = self.code(line);
        if code.contains("assert") {
            return 0.0;
        }
        let is_operator = |token: &&str| OPERATORS.split(' ').any(|it| it == *token);
        let is_literal =
            |word: &&str| word.starts_with(char::is_numeric) || ["true", "false"].contains(word);
        let has_effect =
            code.ends_with(';') && !matches!(self.words(line).next(), Some("let" | "return"));
        let parts = code.split(' ').filter(is_operator).count()
            + self.words(line).filter(is_literal).count()
            + usize::from(self.is_condition(line));
        parts as f64 + f64::from(has_effect) / 2.0
    }

    fn is_condition(&self, line: usize) -> bool {
        let first = self.words(line).find(|word| *word != "else");
        matches!(first, Some("if" | "while" | "for" | "match"))
    }

    /// The last line that runs only if this one lets it.
    pub fn last_guarded(&self, line: usize) -> usize {
        let indent = |line: usize| self.text(line).len() - self.text(line).trim_start().len();
        let ends_block = |&end: &usize| {
            let code = self.code(end);
            code.starts_with('}') && !code.contains("else") && indent(end) <= indent(line)
        };
        if !self.is_condition(line) || self.code(line).ends_with(['}', ';']) {
            return line;
        }
        (line + 1..=self.0.len()).find(ends_block).unwrap_or(line)
    }

    /// The first line of the body of the function that starts at `start`.
    pub fn body_start(&self, start: usize) -> usize {
        let is_signature = self.words(start).any(|word| word == "fn");
        let opening = (start..=self.0.len()).find(|&line| self.code(line).contains('{'));
        let opening = opening.filter(|&line| is_signature && self.code(line).ends_with('{'));
        opening.map_or(start, |line| line + 1)
    }
}
