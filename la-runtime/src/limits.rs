//! How large a request may be, checked before any work is done on it.
//!
//! The limits are round figures, above the largest real models that we know of, and low enough that a
//! request within them takes seconds. docs/performance.md has times for some that come near them.

use std::fmt;

use crate::required::Size;
use crate::shape::Shape;
use crate::{Model, Solver};

/// The most dead ends that the SAT solver may meet in finding which values are possible. Real models
/// take a handful, and this many take unoptimised code some seconds.
const DEAD_ENDS: u64 = 20_000;

/// The largest request that is accepted.
///
/// ```
/// use la_runtime::Limits;
///
/// assert!(Limits::BUILD.check(&[2; 250], 2).is_ok());
/// assert!(Limits::BUILD.check(&[2; 250], 4).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The highest strength.
    pub strength: usize,
    /// The most parameters.
    pub parameters: usize,
    /// The most `t`-way interactions.
    pub interactions: u64,
    /// The most combinations of the `t` largest parameters, each of which takes a row.
    pub rows: u64,
    /// The most for those rows times the sets of `t` parameters, which is what one check reads.
    pub work: u64,
}

impl Limits {
    /// For an array that is made during a build, by unoptimised code, and compiled into tests.
    pub const BUILD: Self = Self {
        strength: 8,
        parameters: 1_000,
        interactions: 5_000_000,
        rows: 10_000,
        work: 20_000_000,
    };

    /// For an array that is made on request, by optimised code.
    pub const COMMAND: Self = Self {
        interactions: 20_000_000,
        rows: 1_000_000,
        work: 500_000_000,
        ..Self::BUILD
    };

    /// Whether parameters with these `levels` are within the limits at this `strength`.
    pub fn check(&self, levels: &[usize], strength: usize) -> Result<(), LimitError> {
        let refuse = |quantity: Quantity, found: u128, limit: u128| {
            if found <= limit {
                return Ok(());
            }
            Err(LimitError {
                quantity,
                found,
                limit,
                strength,
            })
        };
        if strength == 0 {
            return Err(LimitError {
                quantity: Quantity::Strength,
                found: 0,
                limit: self.strength as u128,
                strength,
            });
        }
        refuse(Quantity::Strength, strength as u128, self.strength as u128)?;
        refuse(
            Quantity::Parameters,
            levels.len() as u128,
            self.parameters as u128,
        )?;

        let shape = Shape::of(levels);
        let strength = strength.min(shape.len());
        let rows = shape.largest_product(strength);
        refuse(Quantity::Rows, rows, self.rows.into())?;
        refuse(
            Quantity::Interactions,
            shape.interactions(strength),
            self.interactions.into(),
        )?;
        refuse(
            Quantity::Work,
            rows.saturating_mul(shape.column_sets(strength)),
            self.work.into(),
        )
    }

    /// Whether `model` is within the limits at this `strength`, its includes and covers too.
    pub fn check_model(&self, model: &Model, strength: usize) -> Result<(), LimitError> {
        self.check(model.levels(), strength)?;
        let (size, shape) = (Size::of(model, strength), Shape::of(model.levels()));
        if size.rows == 0 {
            return Ok(());
        }
        // A required set costs about four times what a set of `t` columns does, in time and memory.
        let sets = shape
            .column_sets(strength)
            .saturating_add(size.conditions.saturating_mul(4));
        let work = sets.saturating_mul(size.rows.max(shape.largest_product(strength)));
        for (quantity, found, limit) in [
            (Quantity::RequiredRows, size.rows, self.rows),
            (
                Quantity::RequiredInteractions,
                size.interactions,
                self.interactions,
            ),
            (Quantity::RequiredWork, work, self.work),
        ] {
            if found > limit.into() {
                return Err(LimitError {
                    quantity,
                    found,
                    limit: limit.into(),
                    strength,
                });
            }
        }
        Ok(())
    }

    /// Refuses exclusions that form a hard puzzle, such as that 13 parameters of 12 values must all
    /// differ. Any other question about such a model might take hours.
    pub fn check_exclusions(&self, model: &Model) -> Result<(), LimitError> {
        if model.exclusions().is_empty() || Solver::new(model).solves_within(DEAD_ENDS) {
            return Ok(());
        }
        Err(LimitError {
            quantity: Quantity::DeadEnds,
            found: DEAD_ENDS.into(),
            limit: DEAD_ENDS.into(),
            strength: 0,
        })
    }

    /// The error for a model that allows more combinations than these limits allow rows.
    pub(crate) fn too_many_combinations(&self) -> LimitError {
        LimitError {
            quantity: Quantity::Combinations,
            found: u128::from(self.rows) + 1,
            limit: self.rows.into(),
            strength: 0,
        }
    }
}

/// A request that is past one of the [`Limits`]. Its message says what to lower.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LimitError {
    quantity: Quantity,
    found: u128,
    limit: u128,
    strength: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Quantity {
    Strength,
    Parameters,
    Interactions,
    Rows,
    Work,
    RequiredRows,
    RequiredInteractions,
    RequiredWork,
    Combinations,
    DeadEnds,
}

impl fmt::Display for LimitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (found, limit, t) = (Count(self.found), Count(self.limit), self.strength);
        let lower_t = if t > 1 { "lower `t`, or " } else { "" };
        match self.quantity {
            Quantity::Strength if t == 0 => write!(
                f,
                "`t` must be from 1 to {limit}; use 2 to locate a fault in a pair of values"
            ),
            Quantity::Strength => write!(f, "t = {t} is over the limit of {limit}; lower `t`"),
            Quantity::Parameters => write!(
                f,
                "{found} parameters are over the limit of {limit}; use fewer parameters"
            ),
            Quantity::Rows => write!(
                f,
                "t = {t} needs at least {found} rows here, over the limit of {limit}; \
                 {lower_t}give the largest parameters fewer values"
            ),
            Quantity::Interactions => write!(
                f,
                "t = {t} gives {found} interactions here, over the limit of {limit}; \
                 {lower_t}use fewer parameters or values"
            ),
            Quantity::Work => write!(
                f,
                "t = {t} takes {found} steps to check here (rows times sets of parameters), over \
                 the limit of {limit}; {lower_t}use fewer parameters, or give the largest fewer values"
            ),
            Quantity::RequiredRows => write!(
                f,
                "the covers and includes need {found} rows here, over the limit of {limit}; \
                 make them ask for fewer combinations"
            ),
            Quantity::RequiredInteractions => write!(
                f,
                "the covers and includes ask for {found} combinations here, over the limit of \
                 {limit}; give a `cover` a lower strength or fewer parameters"
            ),
            Quantity::RequiredWork => write!(
                f,
                "the covers and includes take {found} steps to check here (rows times sets of \
                 parameters), over the limit of {limit}; include fewer rows, or give a `cover` a lower \
                 strength or fewer parameters"
            ),
            Quantity::DeadEnds => write!(
                f,
                "the exclusions are too hard to solve, after {limit} dead ends; look for rules that \
                 contradict each other, such as that more parameters must differ than they have values"
            ),
            Quantity::Combinations => write!(
                f,
                "`t = all` needs a row for each combination, and there are more than the limit of \
                 {limit}; use a number such as `t = 3`, or fewer parameters or values"
            ),
        }
    }
}

impl std::error::Error for LimitError {}

/// A number with its thousands marked. Counts saturate, so a vast one is given only as a floor.
struct Count(u128);

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            1_000_000_000_000_000_000.. => f.write_str("10^18 or more"),
            1_000.. => write!(f, "{},{:03}", Self(self.0 / 1_000), self.0 % 1_000),
            small => write!(f, "{small}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(limits: Limits, levels: &[usize], strength: usize) -> String {
        limits.check(levels, strength).unwrap_err().to_string()
    }

    #[test]
    fn allows_what_users_bring() {
        assert_eq!(Limits::BUILD.check(&[3; 10], 6), Ok(()));
        assert_eq!(Limits::BUILD.check(&[5; 250], 2), Ok(()));
        assert_eq!(Limits::BUILD.check(&[5; 60], 3), Ok(()));
        assert_eq!(Limits::BUILD.check(&[], 2), Ok(()));
        let gcc = [vec![2; 189], vec![3; 10]].concat();
        assert_eq!(Limits::COMMAND.check(&gcc, 3), Ok(()));
    }

    #[test]
    fn says_what_to_lower() {
        assert!(refusal(Limits::BUILD, &[2; 3], 0).starts_with("`t` must be from 1 to 8"));
        assert!(refusal(Limits::BUILD, &[2; 3], usize::MAX).ends_with("lower `t`"));
        assert!(refusal(Limits::BUILD, &[2; 1001], 1).starts_with("1,001 parameters"));
        assert_eq!(
            refusal(Limits::BUILD, &[200, 2, 200], 2),
            "t = 2 needs at least 40,000 rows here, over the limit of 10,000; \
             lower `t`, or give the largest parameters fewer values"
        );
        assert!(refusal(Limits::BUILD, &[2; 200], 3).contains("10,507,200 interactions"));
        let lopsided = [vec![2; 200], vec![100; 2]].concat();
        assert!(refusal(Limits::BUILD, &lopsided, 2).contains("steps to check"));
    }

    #[test]
    fn does_not_overflow() {
        assert!(refusal(Limits::COMMAND, &[usize::MAX; 1000], 8).contains("10^18 or more"));
    }
}
