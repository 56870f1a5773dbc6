//! `--partition K/N`: one machine's share of the work.

use std::fmt::{self, Display};
use std::str::FromStr;

/// Far more machines than anyone has.
const MAX_SHARES: usize = 10_000;

/// One of several equal shares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Partition {
    /// Which share, from 0. People count from 1.
    pub index: usize,
    pub count: usize,
}

impl Partition {
    /// The items that fall to `share`, when they are dealt out in turn. Without a share, all do.
    pub fn of<T>(share: Option<Self>, items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        let (index, count) = share.map_or((0, 1), |share| (share.index, share.count));
        items.skip(index).step_by(count)
    }

    /// Tells a report's reader that it covers only this share. `detail` follows the share's number.
    pub fn note(self, detail: &str) -> String {
        format!(
            "this is share {} of {}{detail}; `cargo locate diagnose --results` merges the shares",
            self.index + 1,
            self.count
        )
    }
}

impl FromStr for Partition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Option<(usize, usize)> = text.split_once('/').and_then(|(share, count)| {
            Some((share.trim().parse().ok()?, count.trim().parse().ok()?))
        });
        match numbers {
            None => Err("give this share and the number of shares, such as 2/4".to_owned()),
            Some((_, count)) if count == 0 || count > MAX_SHARES => {
                Err(format!("there can be from 1 to {MAX_SHARES} shares"))
            }
            Some((share, count)) if share == 0 || share > count => {
                Err(format!("the shares go from 1/{count} to {count}/{count}"))
            }
            Some((share, count)) => Ok(Self {
                index: share - 1,
                count,
            }),
        }
    }
}

impl Display for Partition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index + 1, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn people_count_shares_from_one() {
        assert_eq!("1/3".parse(), Ok(Partition { index: 0, count: 3 }));
        assert_eq!("3/3".parse::<Partition>().unwrap().to_string(), "3/3");
        for wrong in ["0/3", "4/3", "1/0", "3", "a/b", "-1/2", "1/99999"] {
            assert!(wrong.parse::<Partition>().is_err(), "{wrong}");
        }
    }
}
