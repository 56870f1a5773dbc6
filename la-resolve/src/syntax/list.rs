//! Splits a list at its commas, without parsing the entries.
//!
//! Brackets are single tokens, so a comma belongs to an entry only inside `<…>` or a closure's
//! `|…|`. In a type, `<` always opens a list. In an expression it may also be an operator.

use super::lexer::{Kind, Token};

/// Types, fields, generic parameters, imports or attributes. No part is empty.
pub(super) fn split_commas<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    split(tokens, Entries::Types)
}

/// An enum's variants, in which `=` starts an expression.
pub(super) fn split_variants<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    split(tokens, Entries::Variants)
}

pub(super) fn split_expressions<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    split(tokens, Entries::Expressions)
}

#[derive(Clone, Copy, PartialEq)]
enum Entries {
    Types,
    Variants,
    Expressions,
}

fn split<'t, 'a>(tokens: &'t [Token<'a>], entries: Entries) -> Vec<&'t [Token<'a>]> {
    let fresh = || match entries {
        Entries::Expressions => Nesting::expression(),
        Entries::Types | Entries::Variants => Nesting::default(),
    };
    let mut parts = Vec::new();
    let (mut start, mut nesting) = (0, fresh());
    for at in 0..=tokens.len() {
        if at == tokens.len() || (tokens[at].text == "," && nesting.is_outside()) {
            if start < at {
                parts.push(&tokens[start..at]);
            }
            (start, nesting) = (at + 1, fresh());
        } else {
            nesting.pass(tokens, at);
            nesting.in_expression |= entries == Entries::Variants && tokens[at].text == "=";
        }
    }
    parts
}

/// Follows `<…>` and `|…|` through a run of tokens.
#[derive(Default)]
pub(super) struct Nesting {
    in_expression: bool,
    /// How many `<` are open.
    angles: usize,
    /// Among a closure's parameters.
    in_closure: bool,
    /// After `as` or `->`, where a name may take `<…>` without `::`.
    in_type: bool,
    /// The last token ended an operand, so `<`, `|` or `-` would be a binary operator.
    pub(super) after_operand: bool,
    /// The last token was the first half of `<<` or `||`.
    in_operator: bool,
}

impl Nesting {
    pub(super) fn expression() -> Self {
        Self {
            in_expression: true,
            ..Self::default()
        }
    }

    pub(super) fn is_outside(&self) -> bool {
        self.angles == 0 && !self.in_closure
    }

    /// Moves past `tokens[at]`.
    pub(super) fn pass(&mut self, tokens: &[Token<'_>], at: usize) {
        let token = &tokens[at];
        let after_operand = std::mem::take(&mut self.after_operand);
        if std::mem::take(&mut self.in_operator) {
            return;
        }
        if self.angles > 0 || !self.in_expression {
            match token.text {
                "<" => self.angles += 1,
                ">" => self.angles = self.angles.saturating_sub(1),
                _ => {}
            }
            self.after_operand = true;
            return;
        }
        let previous = &tokens[at.saturating_sub(1)];
        let joined = match tokens.get(at + 1) {
            Some(next) if next.start == token.end() => next.text,
            _ => "",
        };
        let after_type_name = self.in_type && previous.kind == Kind::Word && joined != "=";
        match token.text {
            "<" if !after_operand || after_type_name || self.in_closure => self.angles = 1,
            "|" if !after_operand || self.in_closure => {
                self.in_closure = !self.in_closure;
                self.in_type = false;
            }
            "<" | "|" => (self.in_operator, self.in_type) = (joined == token.text, false),
            "as" | "->" => self.in_type = true,
            "?" => self.after_operand = true,
            // It may end a number, as in `1.`.
            "." => self.after_operand = previous.kind == Kind::Word && joined != ".",
            // An operand starts after each of these.
            "::" | "async" | "if" | "in" | "let" | "match" | "move" | "mut" | "return" => {}
            // These go on with a type, as in `as &'a A` or `as *const B`.
            "&" | "*" if !after_operand => {}
            _ if token.kind == Kind::Punct => self.in_type = false,
            // An attribute is no operand.
            _ => self.after_operand = previous.text != "#",
        }
    }
}
