//! Amounts of information, in whole numbers so that every machine makes the same choices.

use crate::Condition;
use crate::diagnosis::Rate;

/// Bits, in fixed point.
pub(in crate::diagnosis) type Bits = i64;

const FRACTION: u32 = 28;
pub(in crate::diagnosis) const BIT: Bits = 1 << FRACTION;

/// A table of the logarithms of small counts, which learning a rule needs in its inner loop.
static SMALL: [Bits; 1024] = {
    let mut table = [0; 1024];
    let mut number = 1;
    while number < table.len() {
        table[number] = by_squaring(number as u64);
        number += 1;
    }
    table
};

/// The logarithm of `number` to base 2, or 0 for 0.
pub(in crate::diagnosis) fn log2(number: usize) -> Bits {
    (SMALL.get(number).copied()).unwrap_or_else(|| by_squaring(number as u64))
}

/// Squaring a number doubles its logarithm, which brings out one binary digit at a time.
const fn by_squaring(number: u64) -> Bits {
    let whole = number.ilog2();
    let mut mantissa = ((number as u128) << 62) >> whole;
    let (mut log, mut digits) = (whole as Bits, 0);
    while digits < FRACTION {
        mantissa = (mantissa * mantissa) >> 62;
        let digit = mantissa >> 63;
        mantissa >>= digit;
        log = 2 * log + digit as Bits;
        digits += 1;
    }
    log
}

/// The bits that it takes to write `condition` down: for each term, its column, how many values it
/// has, and which. There are about 2 to this power conditions of the same form.
pub(in crate::diagnosis) fn description(condition: &Condition, levels: &[usize]) -> Bits {
    let term = |(column, values): &(usize, Vec<_>)| {
        let level = levels[*column];
        // The values are given as those that match or those that do not, whichever are fewer.
        let listed = values.len().min(level - values.len());
        let choice: Bits = (0..listed).map(|n| log2(level - n) - log2(n + 1)).sum();
        let size = match values.len() {
            1 => 0,
            _ => BIT + log2(listed),
        };
        log2(levels.len()) + size + choice
    };
    condition.terms().iter().map(term).sum()
}

/// How strongly two groups of runs show that the first fails more often. It is 0 if it does not.
///
/// This is the log-likelihood ratio of "two rates" to "one rate", which is the G-test's statistic in
/// other units. Chance gives `n` bits about once in 2ⁿ times, or less.
pub(in crate::diagnosis) fn evidence(higher: Rate, lower: Rate) -> Bits {
    if higher.compare(lower).is_le() {
        return 0;
    }
    entropy(higher.plus(lower)) - entropy(higher) - entropy(lower)
}

/// The bits that it takes to write down which of the runs failed: their count times the entropy.
fn entropy(rate: Rate) -> Bits {
    let term = |count: usize| count as Bits * log2(count);
    term(rate.runs) - term(rate.failed) - term(rate.runs - rate.failed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_agree_with_floating_point() {
        for number in (1..3000).chain([65_535, 1 << 20, 12_345_678]) {
            let error = log2(number) as f64 / BIT as f64 - (number as f64).log2();
            assert!(error.abs() < 1e-7, "{number}");
        }
    }

    #[test]
    fn evidence_is_the_g_statistic() {
        let rate = |failed: usize, runs: usize| Rate { failed, runs };
        // G = 2 Σ observed · ln(observed / expected), for a table whose rows are 30 70 and 10 90.
        let cells = [(30.0, 20.0), (70.0, 80.0), (10.0, 20.0), (90.0, 80.0_f64)];
        let g: f64 = cells.iter().map(|(o, e)| 2.0 * o * (o / e).ln()).sum();
        let bits = evidence(rate(30, 100), rate(10, 100)) as f64 / BIT as f64;
        assert!((bits * 2.0 * 2_f64.ln() - g).abs() < 1e-4);
        assert_eq!(evidence(rate(10, 100), rate(30, 100)), 0);
    }
}
