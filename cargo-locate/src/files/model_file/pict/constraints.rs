//! PICT's constraints, such as `IF [OS] = "Mac" THEN [Bits] > 32;`, parsed by recursive descent.
//!
//! ```text
//! constraint := IF or THEN or [ELSE or] ; | or ;
//! or         := and {OR and}
//! and        := clause {AND clause}
//! clause     := {NOT} ( "(" or ")" | IsNegative(name) | IsPositive(name) | term )
//! term       := [name] relation (literal | [name]) | [name] [NOT] (IN {literals} | LIKE "pattern")
//! ```

use std::cmp::Ordering::{self, Equal, Greater, Less};

use la_runtime::formula::{Allowance, Formula, TooLarge};

use super::Span;
use super::compare::{Literal, RELATIONS, is_like, type_of};
use super::parameters::{Parameters, PictValue, caseless, number};
use super::tokens::Cursor;
use crate::files::model_file::parsed::Diagnostic;
use crate::files::spelling::{advice, quote};

/// The most parentheses inside one another. It keeps the parser within a thread's stack.
const MAX_DEPTH: usize = 128;

pub const TOO_LARGE: &str = "with this constraint, the model is too large to expand (the limit is \
    20,000 forbidden combinations); use fewer or smaller constraints";

pub struct Constraint<'a> {
    /// What every row must meet.
    pub formula: Formula,
    pub span: Span<'a>,
}

/// Whether `line` starts a constraint, and so ends the parameters.
pub fn starts_one(line: &str) -> bool {
    let mut cursor = Cursor::new(line, 0);
    let has_if = cursor.eat_keyword("IF");
    while cursor.eat_keyword("NOT") || cursor.eat("(") {}
    let is_function = cursor.eat_keyword("IsNegative") || cursor.eat_keyword("IsPositive");
    let opening = if is_function { '(' } else { '[' };
    // A mistyped constraint must get an error, and not become a parameter because it has a comma.
    let head = line.split(['"', '[', '{']).next().unwrap_or_default();
    let is_mistyped = !head.contains([':', ','])
        && (line.ends_with(';') || has_if && caseless(line).contains(" THEN"));
    cursor.rest().is_empty() || cursor.rest().starts_with(opening) || is_mistyped
}

/// The first constraint in `text` from `offset` on, if there is one.
pub fn parse<'a>(
    text: &'a str,
    offset: usize,
    parameters: &Parameters,
    allowance: &mut Allowance,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<Constraint<'a>>, Diagnostic> {
    let cursor = Cursor::new(text, offset);
    if cursor.rest().is_empty() {
        return Ok(None);
    }
    let mut parser = Parser {
        cursor,
        start: cursor.offset(),
        depth: 0,
        parameters,
        allowance,
        warnings,
    };
    let formula = parser.constraint()?;
    let span = parser.cursor.since(parser.start);
    Ok(Some(Constraint { formula, span }))
}

struct Parser<'a, 'p> {
    cursor: Cursor<'a>,
    /// Where the constraint starts.
    start: usize,
    depth: usize,
    parameters: &'p Parameters,
    allowance: &'p mut Allowance,
    warnings: &'p mut Vec<Diagnostic>,
}

impl Parser<'_, '_> {
    fn constraint(&mut self) -> Result<Formula, Diagnostic> {
        let mut head = self.cursor.rest().split(['\n', '"', '[', ';']);
        if head.next().is_some_and(|head| head.contains([':', '{'])) && !self.is_at_if() {
            let message = "parameters and sub-models go before the first constraint; move this up";
            return Err(Diagnostic::at(self.start, message));
        }
        let mut ending = "`AND`, `OR` or `;`";
        let formula = if self.cursor.eat_keyword("IF") {
            let condition = self.or()?;
            if !self.cursor.eat_keyword("THEN") {
                return Err(self.cursor.expected("`AND`, `OR` or `THEN`"));
            }
            let then = Formula::any([self.negate(&condition)?, self.or()?]);
            if self.cursor.eat_keyword("ELSE") {
                Formula::all([then, Formula::any([condition, self.or()?])])
            } else {
                ending = "`AND`, `OR`, `ELSE` or `;`";
                then
            }
        } else {
            self.or()?
        };
        if self.cursor.eat(";") {
            Ok(formula)
        } else {
            Err(self.cursor.expected(ending))
        }
    }

    fn is_at_if(&self) -> bool {
        self.cursor.clone().eat_keyword("IF")
    }

    fn or(&mut self) -> Result<Formula, Diagnostic> {
        let mut parts = vec![self.and()?];
        while self.cursor.eat_keyword("OR") {
            parts.push(self.and()?);
        }
        Ok(Formula::any(parts))
    }

    fn and(&mut self) -> Result<Formula, Diagnostic> {
        let mut parts = vec![self.clause()?];
        while self.cursor.eat_keyword("AND") {
            parts.push(self.clause()?);
        }
        Ok(Formula::all(parts))
    }

    fn clause(&mut self) -> Result<Formula, Diagnostic> {
        let mut is_negated = false;
        while self.cursor.eat_keyword("NOT") {
            is_negated = !is_negated;
        }
        let offset = self.cursor.offset();
        let formula = if self.cursor.eat("(") {
            self.parenthesized(offset)?
        } else if self.cursor.eat_keyword("IsNegative") {
            self.is_negative()?
        } else if self.cursor.eat_keyword("IsPositive") {
            is_negated = !is_negated;
            self.is_negative()?
        } else {
            self.term()?
        };
        if is_negated {
            self.negate(&formula)
        } else {
            Ok(formula)
        }
    }

    fn parenthesized(&mut self, offset: usize) -> Result<Formula, Diagnostic> {
        if self.depth == MAX_DEPTH {
            let message = format!(
                "parentheses are nested deeper than the limit of {MAX_DEPTH}; split the constraint"
            );
            return Err(Diagnostic::at(offset, message));
        }
        self.depth += 1;
        let formula = self.or()?;
        self.depth -= 1;
        if self.cursor.eat(")") {
            Ok(formula)
        } else {
            Err(self.cursor.expected("`AND`, `OR` or `)`"))
        }
    }

    /// The `(name)` after `IsNegative`. With no name, it asks whether any value in the row is.
    fn is_negative(&mut self) -> Result<Formula, Diagnostic> {
        let offset = self.cursor.offset();
        let Some(name) = self.cursor.enclosed('(', ')')? else {
            return Err(self.cursor.expected("a parameter in parentheses"));
        };
        let columns = match name.trim().trim_start_matches('[').trim_end_matches(']') {
            "" => 0..self.parameters.levels().len(),
            text => {
                let column = self.parameters.column(Span { text, offset })?;
                column..column + 1
            }
        };
        let terms = columns.map(|column| self.select(column, 1, |value| value.is_negative));
        Ok(Formula::any(terms.collect::<Result<Vec<_>, _>>()?))
    }

    fn term(&mut self) -> Result<Formula, Diagnostic> {
        let Some(column) = self.parameter()? else {
            return Err(self
                .cursor
                .expected("a parameter in brackets, such as `[OS]`"));
        };
        if let Some((_, orderings)) = RELATIONS.iter().find(|(sign, _)| self.cursor.eat(sign)) {
            return self.comparison(column, orderings);
        }
        let is_negated = self.cursor.eat_keyword("NOT");
        let formula = if self.cursor.eat_keyword("IN") {
            self.membership(column)?
        } else if self.cursor.eat_keyword("LIKE") {
            self.likeness(column)?
        } else if is_negated {
            return Err(self.cursor.expected("`IN` or `LIKE`"));
        } else {
            let wanted = "`=`, `<>`, `<`, `<=`, `>`, `>=`, `IN` or `LIKE`";
            return Err(self.cursor.expected(wanted));
        };
        if is_negated {
            self.negate(&formula)
        } else {
            Ok(formula)
        }
    }

    /// The column of `[name]`, if that is next.
    fn parameter(&mut self) -> Result<Option<usize>, Diagnostic> {
        let offset = self.cursor.offset();
        let name = self.cursor.enclosed('[', ']')?;
        let column = |text: String| {
            (self.parameters).column(Span {
                text: &text,
                offset,
            })
        };
        name.map(column).transpose()
    }

    /// What follows a relation: a literal, or another parameter.
    fn comparison(&mut self, column: usize, orderings: &[Ordering]) -> Result<Formula, Diagnostic> {
        let offset = self.cursor.offset();
        let Some(other) = self.parameter()? else {
            let is_equality = matches!(orderings, [Equal] | [Less, Greater]);
            let literal = self.literal(column, is_equality)?;
            return self.select(column, 1, |value| literal.admits(value, orderings));
        };
        let (left, right) = (self.parameters.get(column), self.parameters.get(other));
        if column == other {
            let message = "this compares a parameter with itself; name another, or a value";
            return Err(Diagnostic::at(offset, message));
        } else if left.is_numeric != right.is_numeric {
            let (left, right) = (type_of(left), type_of(right));
            let message = format!("{left}, but {right}; compare parameters of the same type");
            return Err(Diagnostic::at(offset, message));
        }
        // One case for each value on the right.
        let mut cases: Vec<Formula> = Vec::new();
        for (value, number) in right.values.iter().zip(0..) {
            let literal = Literal::of(value, right.is_numeric);
            cases.push(Formula::all([
                Formula::term(other, vec![number], self.parameters.levels()),
                self.select(column, 1, |value| literal.admits(value, orderings))?,
            ]));
        }
        self.spend(right.values.len().pow(2))?;
        Ok(Formula::any(cases))
    }

    /// The `{"a", "b"}` after `IN`.
    fn membership(&mut self, column: usize) -> Result<Formula, Diagnostic> {
        if !self.cursor.eat("{") {
            return Err(self.cursor.expected("values in braces, such as `{1, 2}`"));
        }
        let mut literals = vec![self.literal(column, true)?];
        while self.cursor.eat(",") {
            literals.push(self.literal(column, true)?);
        }
        if !self.cursor.eat("}") {
            return Err(self.cursor.expected("`,` or `}`"));
        }
        let is_listed = |value: &PictValue| literals.iter().any(|l| l.admits(value, &[Equal]));
        self.select(column, 1, is_listed)
    }

    /// The `"pattern"` after `LIKE`.
    fn likeness(&mut self, column: usize) -> Result<Formula, Diagnostic> {
        let (offset, parameter) = (self.cursor.offset(), self.parameters.get(column));
        if parameter.is_numeric {
            let message = format!("{}, and `LIKE` is for text; use `IN`", type_of(parameter));
            return Err(Diagnostic::at(offset, message));
        }
        let Some(pattern) = self.string()? else {
            return Err(self.cursor.expected(r#"a pattern such as `"Win*"`"#));
        };
        let pattern: Vec<char> = caseless(&pattern).chars().collect();
        let longest = parameter.values.iter().map(|value| value.key.len()).max();
        let cost = pattern.len().saturating_mul(longest.unwrap_or(0));
        self.select(column, cost, |value| is_like(&value.key, &pattern))
    }

    /// A string or a number, whichever `column` holds. If it `should_be_a_value` of that column and
    /// is not, there is a warning.
    fn literal(&mut self, column: usize, should_be_a_value: bool) -> Result<Literal, Diagnostic> {
        let (before, parameter) = (self.cursor, self.parameters.get(column));
        let mismatch = |remedy: &str| {
            let message = format!("{}; {remedy}", type_of(parameter));
            Diagnostic::at(before.offset(), message)
        };
        let (text, literal) = match self.string()? {
            Some(_) if parameter.is_numeric => {
                return Err(mismatch(
                    "compare it with a number, without quotation marks",
                ));
            }
            Some(text) => (text.clone(), Literal::Text(caseless(&text))),
            None => {
                let text = self.cursor.numeral();
                match (number(text), parameter.is_numeric) {
                    (Some(number), true) => (text.to_owned(), Literal::Number(number)),
                    (Some(_), false) => return Err(mismatch("put this value in quotation marks")),
                    (None, true) => return Err(before.expected("a number")),
                    (None, false) => return Err(before.expected("a value in quotation marks")),
                }
            }
        };
        self.spend(parameter.values.len())?;
        if should_be_a_value && !parameter.values.iter().any(|v| literal.admits(v, &[Equal])) {
            // Finding the nearest word is slow, and only the first few warnings are shown.
            let advice = if self.warnings.len() < Diagnostic::MAX_SHOWN {
                advice(&text, parameter.labels())
            } else {
                String::new()
            };
            let (name, text) = (quote(&parameter.name), quote(&text));
            let message = format!("{name} has no value {text}, so it never equals that; {advice}");
            self.warnings.push(Diagnostic::at(before.offset(), message));
        }
        Ok(literal)
    }

    /// Text in quotation marks, which a word processor may have curled.
    fn string(&mut self) -> Result<Option<String>, Diagnostic> {
        match self.cursor.enclosed('"', '"')? {
            None => self.cursor.enclosed('“', '”'),
            found => Ok(found),
        }
    }

    /// The term for the values of `column` that pass `test`, which takes `cost` steps for each.
    fn select(
        &mut self,
        column: usize,
        cost: usize,
        test: impl Fn(&PictValue) -> bool,
    ) -> Result<Formula, Diagnostic> {
        let parameter = self.parameters.get(column);
        self.spend(parameter.values.len().saturating_mul(cost.max(1)))?;
        let values = parameter.select(test);
        Ok(Formula::term(column, values, self.parameters.levels()))
    }

    fn negate(&mut self, formula: &Formula) -> Result<Formula, Diagnostic> {
        let levels = self.parameters.levels();
        self.spend(formula.terms().iter().map(|term| levels[term.0]).sum())?;
        Ok(formula.negated(levels))
    }

    fn spend(&mut self, steps: usize) -> Result<(), Diagnostic> {
        let spent = self.allowance.spend(steps);
        spent.map_err(|TooLarge| Diagnostic::at(self.start, TOO_LARGE))
    }
}
