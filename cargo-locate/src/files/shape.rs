//! `--levels`: how many values each parameter has, as in `2,3,4` or `2^13,4^5`.

use std::str::FromStr;

use anyhow::{Error, Result, bail};
use la_runtime::{Limits, Model};

use crate::files::spelling::quote;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    /// In the order given.
    pub levels: Vec<usize>,
}

impl FromStr for Shape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut levels: Vec<usize> = Vec::new();
        for term in text.split(',') {
            let (level, count) = term.split_once('^').unwrap_or((term, "1"));
            let (Some(level), Some(count)) = (number(level), number(count)) else {
                let what = match term.trim() {
                    "" => "a size is missing".to_owned(),
                    term => format!("{} is not a size", quote(term)),
                };
                bail!("{what}; write sizes as in `2,3,4`, or `2^13,4^5` to repeat them");
            };
            let (most_values, most_parameters) = (Model::MAX_LEVEL, Limits::COMMAND.parameters);
            if !(1..=most_values).contains(&level) {
                bail!("give each parameter from 1 to {most_values} values");
            }
            if count == 0 {
                bail!("{} stands for no parameter; remove it", quote(term));
            }
            if count > most_parameters - levels.len() {
                bail!("that is over the limit of {most_parameters} parameters; use fewer");
            }
            levels.resize(levels.len() + count, level);
        }
        Ok(Self { levels })
    }
}

/// A number too large to hold is past every limit anyway.
fn number(text: &str) -> Option<usize> {
    let digits = text.trim();
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(usize::MAX))
}
