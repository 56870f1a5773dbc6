//! One line of the catalogue: a strength, a shape, a number of rows, and the cells.
//!
//! `2 2,3,4 16 …` holds 16 rows of strength 2. The cells run row by row, each in as few bits as its
//! level allows, and the bits are written in base 64.

use std::fmt::Write;

use crate::{Array, Row, Value};

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// A stored array, whose cells are read only on request.
#[derive(Clone, Debug)]
pub struct Entry<'a> {
    /// The strength at which it locates.
    pub strength: usize,
    /// The level of each column, in ascending order.
    pub levels: Vec<usize>,
    /// The number of rows.
    pub rows: usize,
    cells: &'a [u8],
}

impl<'a> Entry<'a> {
    /// Reads a line that [`Self::line`] wrote.
    pub fn parse(line: &'a str) -> Option<Self> {
        let mut rest = line.as_bytes();
        let strength = take_number(&mut rest)?;
        rest = rest.strip_prefix(b" ")?;
        let levels = take_shape(&mut rest)?;
        rest = rest.strip_prefix(b" ")?;
        Some(Self {
            strength,
            levels,
            rows: take_number(&mut rest)?,
            cells: rest.strip_prefix(b" ")?,
        })
    }

    /// The line for `array`, whose levels must be in ascending order.
    #[inline]
    pub fn line(strength: usize, array: &Array) -> String {
        let mut line = format!("{strength} ");
        for run in array.levels().chunk_by(|a, b| a == b) {
            let _ = match run.len() {
                1 => write!(line, "{},", run[0]),
                count => write!(line, "{}^{count},", run[0]),
            };
        }
        line.pop();
        let _ = write!(line, " {} ", array.len());

        let mut bits: Vec<usize> = Vec::new();
        for row in array.rows() {
            for (&value, &level) in row.iter().zip(array.levels()) {
                bits.extend((0..width(level)).map(|bit| usize::from(value >> bit & 1)));
            }
        }
        let digit = |bits: &[usize]| DIGITS[bits.iter().rfold(0, |digit, bit| 2 * digit + bit)];
        line.extend(bits.chunks(6).map(digit).map(char::from));
        line
    }

    /// The array, unless its cells are damaged. It is not verified.
    pub fn array(&self) -> Option<Array> {
        let mut digits = self.cells.iter();
        let (mut bits, mut count) = (0, 0);
        let mut rows: Vec<Row> = vec![vec![0; self.levels.len()].into(); self.rows];
        for row in &mut rows {
            for (column, &level) in self.levels.iter().enumerate() {
                while count < width(level) {
                    bits |= digit_value(*digits.next()?)? << count;
                    count += 6;
                }
                row[column] = (bits & ((1 << width(level)) - 1)) as Value;
                (bits, count) = (bits >> width(level), count - width(level));
            }
        }
        Array::new(&self.levels, &rows[..]).ok()
    }
}

/// The levels of a shape such as `2^13,4^5`.
pub fn parse_shape(shape: &str) -> Option<Vec<usize>> {
    let mut rest = shape.as_bytes();
    let levels = take_shape(&mut rest)?;
    rest.is_empty().then_some(levels)
}

// The attribute reads the start of every line in each build, unoptimised. With `split` and `parse`
// that was nearly half of its time for a small suite, so these two match on bytes.

/// Takes a shape off the start of `text`.
fn take_shape(text: &mut &[u8]) -> Option<Vec<usize>> {
    let mut levels = Vec::new();
    loop {
        let (level, mut count) = (take_number(text)?, 1);
        if let [b'^', rest @ ..] = *text {
            *text = rest;
            count = take_number(text)?;
        }
        while count > 0 {
            levels.push(level);
            count -= 1;
        }
        match *text {
            [b',', rest @ ..] => *text = rest,
            _ => return Some(levels),
        }
    }
}

/// Takes a number of up to five digits off the start of `text`.
fn take_number(text: &mut &[u8]) -> Option<usize> {
    let (mut number, mut digits) = (0, 0);
    while let [digit @ b'0'..=b'9', rest @ ..] = *text
        && digits < 5
    {
        (number, digits) = (10 * number + (*digit - b'0') as usize, digits + 1);
        *text = rest;
    }
    (digits > 0).then_some(number)
}

/// The bits that a value of this level takes.
fn width(level: usize) -> u32 {
    (level as Value)
        .saturating_sub(1)
        .checked_ilog2()
        .map_or(1, |top| top + 1)
}

fn digit_value(digit: u8) -> Option<u32> {
    Some(u32::from(match digit {
        b'A'..=b'Z' => digit - b'A',
        b'a'..=b'z' => digit - b'a' + 26,
        b'0'..=b'9' => digit - b'0' + 52,
        b'+' => 62,
        b'/' => 63,
        _ => return None,
    }))
}
