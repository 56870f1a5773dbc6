//! From `cover(…)` to the columns that it names.

use la_runtime::Cover;
use syn::{Error, Result};

use super::names::{column_named, fields_of};
use crate::parameters::Parameters;
use crate::parse::{self, Strength};

pub(super) fn of(covers: &[parse::Cover], parameters: &Parameters) -> Result<Vec<Cover>> {
    let mut resolved = Vec::new();
    for cover in covers {
        let mut columns = Vec::new();
        let mut removed = 0;
        for name in &cover.parameters {
            // A struct's name stands for all of its fields.
            let mut named = fields_of(name, parameters);
            if named.is_empty() {
                named.extend(column_named(name, parameters)?);
                removed += usize::from(named.is_empty());
            }
            if named.iter().any(|column| columns.contains(column)) {
                let message = format!("`{}` is in this `cover` twice; remove one", name.text);
                return Err(Error::new_spanned(&name.tokens, message));
            }
            columns.extend(named);
        }
        let named = columns.len() + removed;
        let strength = match cover.strength {
            Strength::All => named,
            Strength::Of(strength) if (1..=named).contains(&strength) => strength,
            Strength::Of(_) => {
                let message = format!(
                    "the number in this `cover` must be from 1 to {named}, as that is how many parameters it names"
                );
                return Err(Error::new_spanned(&cover.tokens, message));
            }
        };
        if !columns.is_empty() {
            resolved.push(Cover::new(strength.min(columns.len()), columns));
        }
    }
    Ok(resolved)
}
