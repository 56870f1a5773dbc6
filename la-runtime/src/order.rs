//! Stable sorting that is cheap to compile.
//!
//! The standard sorts are compiled afresh for each item type and each closure, which came to a
//! quarter of all the code in a user's build of this crate. These share one copy.

use std::cmp::Ordering;

/// The indices of `keys`, from that of the least key to that of the greatest.
pub(crate) fn ranking<T: Ord>(keys: &[T]) -> Vec<usize> {
    ranking_by(keys.len(), &|one, other| keys[one].cmp(&keys[other]))
}

/// Puts `items` in ascending order.
pub(crate) fn sort<T: Ord>(items: &mut [T]) {
    let mut sources = ranking(items);
    // Each cycle of the permutation is followed once, and marked as done on the way.
    for first in 0..items.len() {
        let mut place = first;
        while sources[place] != first {
            let source = std::mem::replace(&mut sources[place], place);
            items.swap(place, source);
            place = source;
        }
        sources[place] = place;
    }
}

/// The numbers below `count`, in the order that `compare` gives them.
pub(crate) fn ranking_by(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..count).collect();
    indices.sort_by(|&one, &other| compare(one, other));
    indices
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Rng;

    #[test]
    fn agrees_with_the_standard_sort() {
        let mut rng = Rng::new(0);
        for count in 0..200 {
            let mut items: Vec<usize> = (0..count).map(|_| rng.below(40)).collect();
            let mut indices: Vec<usize> = (0..count).collect();
            indices.sort_by_key(|&index| items[index]);
            assert_eq!(ranking(&items), indices);

            let sorted: Vec<usize> = indices.iter().map(|&index| items[index]).collect();
            sort(&mut items);
            assert_eq!(items, sorted);
        }
    }
}
