//! Whether two recordings of a suite tested the same thing, and if not, what differs.

use la_recorder::record::Ingredients;

use super::facts::Facts;
use super::recording::Recording;
use super::{relocate, rerun};

// Each kind of difference is named by the words that follow "different" in a message.
pub const TARGETS: &str = "targets";
const ARRAYS: &str = "arrays";
const UNKNOWN: &str = "features, settings, dependencies or compilers";

/// What differs between two builds of a suite, if their outcomes must not be merged.
pub fn between(ours: &Recording, theirs: &Recording) -> Option<String> {
    let mut hashes = ours.ingredients.hashes.iter();
    let can_compare = hashes.any(|(name, _)| theirs.ingredients.hash(name).is_some());
    let facts = |of: &Recording| {
        // With or without `--target`, the host's binary is the same.
        let flags = rerun::profile_flags(&of.build).into_iter();
        let profile: String = flags.take_while(|flag| flag != "--target").collect();
        let facts = Facts::default()
            .with(TARGETS, &of.build.triple)
            .with(ARRAYS, of.log.plan_hash())
            .with(Ingredients::CODE, &of.description.source)
            .with("profiles", profile);
        if can_compare {
            facts.with_all(
                of.ingredients
                    .hashes
                    .iter()
                    .map(|(name, hash)| (name, hash)),
            )
        } else {
            // Cargo hashes all that it knows of a build into the binary's name, but not the code.
            facts.with(UNKNOWN, relocate::file_name(&of.build.binary.path))
        }
    };
    facts(ours).difference(&facts(theirs))
}

/// Whether `later` is the same command as `earlier`, run again after an edit.
pub fn is_edit(earlier: &Recording, later: &Recording) -> bool {
    let edits = [ARRAYS, Ingredients::CODE, "dependencies", UNKNOWN];
    later.ingredients.features == earlier.ingredients.features
        && rerun::profile_flags(&later.build) == rerun::profile_flags(&earlier.build)
        && between(later, earlier).is_some_and(|what| edits.contains(&what.as_str()))
}
