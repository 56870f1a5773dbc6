//! Expands macros as far as a look-up needs: a `macro_rules!` that holds a test, and the `concat!`
//! that names an included file.

use std::ops::Range;

use super::lexer::{Kind, Lexer, MAX_NESTING, Token, split_commas, text_of};

/// One `(pattern) => { output }`, as ranges of bytes in the source.
pub(crate) struct Rule {
    pattern: Range<usize>,
    pub(crate) output: Range<usize>,
}

/// A macro's `$variable`, and the text that it stands for.
type Bindings<'a> = Vec<(&'a str, &'a str)>;

impl Rule {
    pub(crate) fn all(source: &str, rules: Range<usize>) -> Vec<Self> {
        let mut groups = Lexer::new(source, rules).filter(Token::is_group);
        let mut rules = Vec::new();
        while let (Some(pattern), Some(output)) = (groups.next(), groups.next()) {
            rules.push(Self {
                pattern: pattern.inner(),
                output: output.inner(),
            });
        }
        rules
    }

    /// The output for `input`, and where the byte at `offset` of the source is in it. Variables
    /// that repeat are left as they are, and so are those after the first repetition.
    pub(crate) fn expand(&self, source: &str, input: &str, offset: usize) -> (String, usize) {
        let pattern: Vec<Token<'_>> = Lexer::new(source, self.pattern.clone()).collect();
        let mut bindings = Vec::new();
        bind(&pattern, &Lexer::tokens(input), 0, &mut bindings);
        let mut output = substitute(&source[self.output.start..offset], &bindings);
        let moved = output.len();
        output += &substitute(&source[offset..self.output.end], &bindings);
        (output, moved)
    }
}

/// Binds variables for as long as `input` follows `pattern`.
fn bind<'a>(
    mut pattern: &[Token<'a>],
    mut input: &[Token<'a>],
    depth: usize,
    bindings: &mut Bindings<'a>,
) {
    while let ([expected, rest @ ..], [given, ..]) = (pattern, input) {
        let mut taken = 1;
        pattern = rest;
        if let [colon, fragment, rest @ ..] = rest
            && expected.text.starts_with('$')
            && colon.text == ":"
        {
            taken = fragment_length(fragment.text, input, rest.first());
            bindings.push((expected.text, text_of(&input[..taken])));
            pattern = rest;
        } else if expected.is_group() && expected.kind == given.kind && depth < MAX_NESTING {
            bind(&expected.inside(), &given.inside(), depth + 1, bindings);
        } else if expected.text != given.text {
            return;
        }
        input = &input[taken..];
    }
}

/// How many tokens of `input`, which is not empty, a fragment takes before `next` in the pattern.
fn fragment_length(fragment: &str, input: &[Token<'_>], next: Option<&Token<'_>>) -> usize {
    match (fragment, input) {
        ("ident" | "tt" | "lifetime" | "block", _) => 1,
        ("vis", [first, ..]) if first.text != "pub" => 0,
        ("vis", [_, group, ..]) if group.kind == Kind::Parens => 2,
        ("vis", _) => 1,
        _ => {
            let has_generics = matches!(fragment, "ty" | "path");
            let mut depth = 0_isize;
            let end = input.iter().position(|token| {
                let ends = matches!(token.text, "," | ";" | "=>")
                    || next.is_some_and(|next| next.text == token.text);
                let is_outside = depth == 0;
                if has_generics {
                    depth += isize::from(token.text == "<") - isize::from(token.text == ">");
                }
                ends && is_outside
            });
            end.unwrap_or(input.len())
        }
    }
}

fn substitute(mut text: &str, bindings: &Bindings<'_>) -> String {
    let mut output = String::new();
    while let Some(start) = text.find('$') {
        let variable = Lexer::new(text, start..text.len())
            .next()
            .map_or("$", |token| token.text);
        let bound = bindings.iter().find(|(name, _)| *name == variable);
        output += &text[..start];
        output += bound.map_or(variable, |(_, value)| value);
        text = &text[start + variable.len()..];
    }
    output + text
}

/// The value of string literals joined by `concat!`, with `variable` answering for `env!`.
pub(crate) fn constant_string(
    text: &str,
    variable: &dyn Fn(&str) -> Option<String>,
) -> Option<String> {
    concatenated(&Lexer::tokens(text), variable, 0)
}

fn concatenated(
    list: &[Token<'_>],
    variable: &dyn Fn(&str) -> Option<String>,
    depth: usize,
) -> Option<String> {
    let mut text = String::new();
    for part in split_commas(list) {
        text += &match part {
            [literal] => literal.string()?,
            [.., name, _, input] if input.is_group() && depth < MAX_NESTING => match name.text {
                "concat" => concatenated(&input.inside(), variable, depth + 1)?,
                "env" => variable(&input.inside().first()?.string()?)?,
                _ => return None,
            },
            _ => return None,
        };
    }
    Some(text)
}
