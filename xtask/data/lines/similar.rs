//! Applying a diff to the old range must consume all of it and produce the new range.

use similar::DiffOp;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Algorithm {
    Myers,
    Patience,
    Lcs,
    Hunt,
    Histogram,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Deadline {
    Unset,
    Distant,
    Expired,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Edit {
    Nothing,
    Insert,
    Delete,
    Replace,
    ReplaceTwo,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Length {
    Short,
    Long,
}

#[locating_tests::locating_tests]
fn check(
    algorithm: Algorithm,
    deadline: Deadline,
    edit: Edit,
    place: Place,
    length: Length,
    repeats: bool,
    subrange: bool,
) {
    let length = match length {
        Length::Short => 6,
        Length::Long => 20,
    };
    let before: Vec<u32> = (0..length)
        .map(|i| if repeats { i % 3 } else { i })
        .collect();
    let at = match place {
        Place::Start => 0,
        Place::Middle => before.len() / 2,
        Place::End => before.len() - 1,
    };
    let mut after = before.clone();
    match edit {
        Edit::Nothing => {}
        Edit::Insert => after.insert(at, 500),
        Edit::Delete => drop(after.remove(at)),
        Edit::Replace => after[at] = 500,
        Edit::ReplaceTwo => (after[at], after[(at + 3) % before.len()]) = (500, 501),
    }
    // With `subrange`, the compared items sit between others that are not part of the diff.
    let margin: &[u32] = if subrange { &[900, 901] } else { &[] };
    let old = [margin, &before, margin].concat();
    let new = [margin, &after, margin].concat();
    let old_range = margin.len()..margin.len() + before.len();
    let new_range = margin.len()..margin.len() + after.len();

    let ops = similar::capture_diff_deadline(
        match algorithm {
            Algorithm::Myers => similar::Algorithm::Myers,
            Algorithm::Patience => similar::Algorithm::Patience,
            Algorithm::Lcs => similar::Algorithm::Lcs,
            Algorithm::Hunt => similar::Algorithm::Hunt,
            Algorithm::Histogram => similar::Algorithm::Histogram,
        },
        &old,
        old_range,
        &new,
        new_range,
        match deadline {
            Deadline::Unset => None,
            Deadline::Distant => Some(Instant::now() + Duration::from_secs(3600)),
            Deadline::Expired => Some(Instant::now() - Duration::from_secs(1)),
        },
    );

    let (mut consumed, mut produced) = (Vec::new(), Vec::new());
    for op in &ops {
        if let DiffOp::Equal { .. } = op {
            assert_eq!(old[op.old_range()], new[op.new_range()], "{ops:?}");
        }
        consumed.extend_from_slice(&old[op.old_range()]);
        produced.extend_from_slice(match op {
            DiffOp::Equal { .. } => &old[op.old_range()],
            _ => &new[op.new_range()],
        });
    }
    assert_eq!(consumed, before, "{ops:?}");
    assert_eq!(produced, after, "{ops:?}");
    if deadline != Deadline::Expired && !repeats {
        let changed: usize = ops
            .iter()
            .filter(|op| !matches!(op, DiffOp::Equal { .. }))
            .map(|op| op.old_range().len() + op.new_range().len())
            .sum();
        assert_eq!(changed, [0, 1, 1, 2, 4][edit as usize], "not minimal: {ops:?}");
    }
}
