//! Flags that give a time in seconds.

use std::time::Duration;

/// Far above any real need, and far below what overflows a clock.
const MAX: Duration = Duration::from_secs(365 * 24 * 60 * 60);

pub fn parse(text: &str) -> Result<Duration, String> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|&duration| duration <= MAX)
        .ok_or_else(|| "give a number of seconds, such as 10 or 0.5, up to a year".to_owned())
}

/// Like [`parse`], for `--timeout`.
pub fn parse_timeout(text: &str) -> Result<Duration, String> {
    match parse(text)? {
        Duration::ZERO => {
            Err("no run would finish; to have no time-out, leave the flag out".into())
        }
        timeout => Ok(timeout),
    }
}
