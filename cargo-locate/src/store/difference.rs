//! Whether two recordings of a suite tested the same thing, and if not, what differs.

use la_recorder::record::Ingredients;

use super::recording::Recording;
use super::{relocate, rerun};

// Each kind of difference is named by the words that follow "different" in a message.
pub const TARGETS: &str = "targets";
const ARRAYS: &str = "arrays";
const UNKNOWN: &str = "features, settings, dependencies or compilers";

/// What differs between two builds of a suite, if their outcomes must not be merged.
pub fn between<'a>(ours: &'a Recording, theirs: &Recording) -> Option<&'a str> {
    let (a, b) = (&ours.description, &theirs.description);
    // With or without `--target`, the host's binary is the same.
    let profile = |of: &Recording| {
        let flags = rerun::profile_flags(&of.build).into_iter();
        Vec::from_iter(flags.take_while(|flag| flag != "--target"))
    };
    let plain = [
        (TARGETS, ours.build.triple != theirs.build.triple),
        (
            ARRAYS,
            (a.strength, &ours.model, &a.rows) != (b.strength, &theirs.model, &b.rows),
        ),
        (Ingredients::CODE, a.source != b.source),
        ("profiles", profile(ours) != profile(theirs)),
    ];
    let mut hashed: Vec<(&str, bool)> = (ours.ingredients.hashes.iter())
        .filter_map(|(name, hash)| Some((name.as_str(), theirs.ingredients.hash(name)? != hash)))
        .collect();
    if hashed.is_empty() {
        // Cargo hashes all that it knows of a build into the binary's name, but not the code.
        let name = |of: &Recording| relocate::file_name(&of.build.binary.path);
        hashed.push((UNKNOWN, name(ours) != name(theirs)));
    }
    let mut all = plain.into_iter().chain(hashed);
    all.find_map(|(what, differs)| differs.then_some(what))
}

/// Whether `later` is the same command as `earlier`, run again after an edit.
pub fn is_edit(earlier: &Recording, later: &Recording) -> bool {
    let edits = [ARRAYS, Ingredients::CODE, "dependencies", UNKNOWN];
    later.ingredients.features == earlier.ingredients.features
        && rerun::profile_flags(&later.build) == rerun::profile_flags(&earlier.build)
        && between(later, earlier).is_some_and(|what| edits.contains(&what))
}
