//! `follow-ups.txt`, which has a line for each follow-up of a test suite.

use la_recorder::record::{Description, FirstFollowUps, FormatError};

use crate::store::log::{RunLog, RunResult};

/// Adds the runs in `text` to `log`, if the hash of the rows that they followed `is_wanted`.
pub fn read(
    text: &str,
    suite: &Description,
    log: &mut RunLog,
    is_wanted: impl Fn(&str) -> bool,
) -> Result<(), FormatError> {
    let FirstFollowUps { after, runs } = FirstFollowUps::parse(text)?;
    if !is_wanted(&after) {
        return Ok(());
    }
    if !runs.iter().all(|(values, _)| suite.fits(values)) {
        return Err(FormatError::Damaged);
    }
    for (values, ending) in runs {
        log.push(&values, RunResult::new(ending, None));
    }
    Ok(())
}
