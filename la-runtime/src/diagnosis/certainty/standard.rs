//! How much evidence a claim needs.
//!
//! The constants here were tuned together on real failure patterns, to confirm in as few runs as
//! leaves fewer than one confirmed cause in a hundred false. `docs/performance.md` has the figures.

use std::iter::zip;

use super::gaps::{ONE, Weight};
use super::{Case, Claim};
use crate::Condition;
use crate::diagnosis::causes::named_columns;

const PERCENT: Weight = ONE / 100;

/// The weight that the columns of one kind share equally, and the most that one of them gets.
struct Pot {
    shared: Weight,
    most: Weight,
}

/// The columns that are in some cause. Exceptions to a cause mostly lie in those of other causes.
const NAMED: Pot = Pot {
    shared: 400 * PERCENT,
    most: 60 * PERCENT,
};
/// The other columns.
const UNNAMED: Pot = Pot {
    shared: 120 * PERCENT,
    most: 25 * PERCENT,
};
/// The failing combinations that a cause needs are this times its share of the model. The wider a
/// cause is, the more room it has for a small exception.
const SUPPORT_IF_WHOLE: Weight = 700;
/// The cap on that number. With 64, twice as many confirmed causes were false.
const MOST_SUPPORT: usize = 100;
/// If every row of a build fails, this many new combinations are tried in search of a pass. Builds
/// are slow, and the likeliest to pass come first.
const BUILDS_FOR_A_PASS: usize = 16;

/// When a claim has enough evidence. Under each standard, no gap may be left that weighs [`ONE`].
pub(super) enum Standard {
    /// Its runs hold every choice of this many values.
    Covering(usize),
    /// It has no confounders left, or as many runs as [`brief_support`] asks.
    Brief,
    /// Its gaps weigh no more than `doubt` together, and `support` combinations bear it out, or all
    /// of them if it has fewer.
    Thorough { doubt: Weight, support: usize },
}

impl Case<'_> {
    /// Whether the findings are what a locating array assumes: one fault, of a few values. The rows
    /// have then already put it to a test that most other explanations fail. A lone value does not
    /// count, as real patterns often look like one.
    pub fn is_textbook(self) -> bool {
        let [only] = &self.findings.steady[..] else {
            return false;
        };
        let is_short = (2..=self.runs.strength.max(2)).contains(&only.terms().len());
        is_short && is_plain(&self.findings.steady) && !self.findings.is_noisy
    }

    pub(super) fn standard(self, claim: Claim) -> Standard {
        let has_passes = !self.runs.passes.is_empty();
        // Builds are slow, and a cause's build with no other feature refutes most false ones.
        let is_brief = self.is_textbook() || self.options.is_build() && has_passes;
        let (doubt, support) = match claim {
            Claim::Skips(_) => (5 * PERCENT, 0),
            _ if has_passes && self.is_stated(claim) => return Standard::Covering(0),
            // If this were several faults mistaken for one, each would have an error of its own.
            Claim::FailsAlone(place) if self.has_one_error(place) => return Standard::Covering(2),
            Claim::FailsThroughout(place) if self.has_one_error(place) => {
                return Standard::Covering(1);
            }
            _ if is_brief => return Standard::Brief,
            // Being wrong about these only leaves a cause out, which is less bad than stating a
            // false one.
            Claim::PassesBeside(_) => (10 * PERCENT, 0),
            Claim::PassesElsewhere => (20 * PERCENT, 0),
            _ if !has_passes => (PERCENT / 2, self.search_for_a_pass()),
            Claim::FailsAlone(place) => (4 * PERCENT, self.support_for(place)),
            Claim::FailsThroughout(_) => (6 * PERCENT, 0),
        };
        Standard::Thorough { doubt, support }
    }

    /// How many combinations must fail before the search for one that passes is given up.
    fn search_for_a_pass(self) -> usize {
        if self.options.is_build() {
            self.runs.row_count + BUILDS_FOR_A_PASS
        } else {
            self.runs.row_count + MOST_SUPPORT
        }
    }

    /// Whether `claim` is that a condition fails, and the code says so too.
    pub(super) fn is_stated(self, claim: Claim) -> bool {
        let is_stated = |place: usize| self.options.stated.contains(&self.findings.steady[place]);
        claim.cause().is_some_and(is_stated)
    }

    /// Whether the builds that only this cause explains all stop at the same error, and others pass.
    fn has_one_error(self, place: usize) -> bool {
        self.options.is_build() && !self.runs.passes.is_empty() && {
            let claim = Claim::FailsAlone(place);
            let own = self.support(claim, &self.region(claim));
            let mut symptoms = own.iter().map(|run| self.runs.symptom(run));
            let first = symptoms.next().flatten();
            first.is_some() && symptoms.all(|symptom| symptom == first)
        }
    }

    /// How many failing combinations the cause at `place` needs. With several causes each needs
    /// fewer, since runs for one also look for exceptions to the others.
    fn support_for(self, place: usize) -> usize {
        let (levels, steady) = (self.runs.levels(), &self.findings.steady);
        let terms = steady[place].terms().iter();
        let share = terms.fold(ONE, |share, (column, values)| {
            share * values.len() as Weight / levels[*column] as Weight
        });
        ((share * SUPPORT_IF_WHOLE / ONE) as usize).min(MOST_SUPPORT) / steady.len()
    }

    /// For each column, how likely it is to take part in an exception to `claim`.
    pub(super) fn weights(self, claim: Claim) -> Vec<Weight> {
        let conditions = match claim {
            Claim::Skips(_) => &self.findings.skipping,
            _ => &self.findings.steady,
        };
        let is_named = named_columns(self.runs, conditions);
        let named = is_named.iter().filter(|&&is| is).count();
        let weight = |(&is_named, &level): (&bool, &usize)| {
            let (Pot { shared, most }, sharers) = if is_named {
                (NAMED, named)
            } else {
                (UNNAMED, self.runs.levels().len() - named)
            };
            let weight = most.min(shared / sharers as Weight);
            // Exceptions among many-valued parameters were nearly all beside causes with sets of values.
            if is_plain(conditions) {
                weight * 3 / (level.max(2) as Weight + 1)
            } else {
                weight
            }
        };
        zip(&is_named, self.runs.levels()).map(weight).collect()
    }

    /// The weight of an untried corner, where every parameter has its first value or every one its
    /// last. Options tend to work in one direction, as in `if a || b || c`, so a lone exception is
    /// most often there.
    pub(super) fn corner_weight(self, claim: Claim, support: usize) -> Weight {
        // Runs that nobody chose, as in a long table, may never come to a corner.
        if support >= 2 * MOST_SUPPORT {
            return PERCENT;
        }
        if claim.cause().is_some()
            && self.is_textbook()
            && !self.is_stated(claim)
            && is_mostly_switches(self.runs.levels())
        {
            // With so few runs to spend, the corners come before all else.
            1000 * ONE
        } else {
            3 * PERCENT
        }
    }
}

/// With this many supporting combinations, [`Standard::Brief`] is met even if confounders are left.
/// These rule out most, and ruling out all among dozens of parameters would take twice the runs.
pub(super) fn brief_support(levels: &[usize], free_columns: usize) -> usize {
    match free_columns {
        few @ ..=6 => few + 3 + usize::from(is_mostly_switches(levels)),
        7..=12 => 11,
        many => (many - 1).min(18),
    }
}

/// Whether `conditions` name single values only.
fn is_plain(conditions: &[Condition]) -> bool {
    let mut terms = conditions.iter().flat_map(Condition::terms);
    terms.all(|term| term.1.len() == 1)
}

/// Whether over two thirds of the parameters have two or three values.
fn is_mostly_switches(levels: &[usize]) -> bool {
    3 * levels.iter().filter(|&&level| level <= 3).count() > 2 * levels.len()
}
