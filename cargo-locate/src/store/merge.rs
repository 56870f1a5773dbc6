//! Puts together the runs that several machines made of one suite, whatever kind of suite it is.

use std::collections::{BTreeMap, BTreeSet};

use crate::terminal::partition::Partition;

/// One machine's runs of a suite.
pub(super) trait Shard: Sized {
    fn name(&self) -> &str;
    fn share(&self) -> Option<Partition>;
    fn is_of_suite(&self, other: &Self) -> bool;
    /// What keeps the outcomes of `other`, which is of the same suite, from mixing with these.
    fn difference(&self, other: &Self) -> Option<String>;
    /// Makes this the start of the whole, which is no single machine's share.
    fn widen(&mut self);
    fn absorb(&mut self, other: Self);
    /// Whether a share that is missing could have added nothing.
    fn is_complete(&self) -> bool;
    /// Tells the reader that other outcomes are shown apart, for this `difference`.
    fn warn_of(&mut self, difference: &str);
}

/// One whole for each version of each suite among `shards`.
pub(super) fn merge_all<T: Shard>(shards: Vec<T>, gaps: &mut Vec<String>) -> Vec<T> {
    let groups = group(shards).into_iter();
    let mut wholes: Vec<T> = groups.map(|shards| merge(shards, gaps)).collect();
    for index in 0..wholes.len() {
        let one = &wholes[index];
        let mut others = wholes.iter().filter(|other| other.is_of_suite(one));
        if let Some(difference) = others.find_map(|other| one.difference(other)) {
            tracing::debug!("runs of `{}` are kept apart: {difference}", one.name());
            wholes[index].warn_of(&difference);
        }
    }
    wholes
}

/// Puts together the shards that tested the same thing, keeping their order.
pub(super) fn group<T: Shard>(shards: Vec<T>) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = Vec::new();
    for shard in shards {
        let mixes = |other: &T| other.is_of_suite(&shard) && other.difference(&shard).is_none();
        match groups.iter_mut().find(|group| group.iter().all(mixes)) {
            Some(group) => group.push(shard),
            None => groups.push(vec![shard]),
        }
    }
    groups
}

/// The whole of one group. A share of `--partition` that it lacks adds to `gaps`.
pub(super) fn merge<T: Shard>(shards: Vec<T>, gaps: &mut Vec<String>) -> T {
    let missing = missing_share(shards.iter().filter_map(T::share));
    let mut shards = shards.into_iter();
    let mut whole = shards.next().expect("a group has a shard");
    whole.widen();
    shards.for_each(|shard| whole.absorb(shard));
    if let Some((share, present)) = missing.filter(|_| !whole.is_complete()) {
        gaps.push(format!(
            "`{}` has outcomes for {present} of its {} shares; run `--partition {share}` and any \
             other that is missing, with the same sources, toolchain and flags",
            whole.name(),
            share.count,
        ));
    }
    whole
}

/// The first share that is not among `shares`, and how many of its number are.
fn missing_share(shares: impl Iterator<Item = Partition>) -> Option<(Partition, usize)> {
    let mut by_count: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for share in shares {
        by_count.entry(share.count).or_default().insert(share.index);
    }
    // If the work was split in several ways, one complete way is enough.
    let (count, present) =
        (by_count.into_iter()).min_by_key(|(count, present)| count - present.len())?;
    let index = (0..count).find(|index| !present.contains(index))?;
    Some((Partition { index, count }, present.len()))
}
