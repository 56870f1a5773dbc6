//! Where each name is defined and used, and under which conditions.
//!
//! Names are matched by their spelling alone. A wrong match costs a row at most, since only builds
//! decide what is reported.

use std::collections::{BTreeMap, BTreeSet};

use super::cfg_table::{Cfg, CfgTable};

/// A name with more definitions than this, such as `new`, says nothing about any one of them. It is
/// a round figure: a higher one only costs planning time, which grows with definitions × uses.
const MAX_NAMESAKES: usize = 50;

/// The number of a source file.
pub type FileId = usize;

#[derive(Debug, Default)]
pub struct Names(BTreeMap<String, Name>);

#[derive(Debug, Default)]
struct Name {
    definitions: BTreeSet<Definition>,
    uses: BTreeSet<Use>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Definition {
    /// An optional dependency is in no file.
    pub file: Option<FileId>,
    pub cfg: Cfg,
    pub is_import: bool,
    pub is_public: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Use {
    pub file: FileId,
    pub cfg: Cfg,
    /// Whether it follows `::` or `.`, or is in an import, so that it may mean an item anywhere.
    pub is_qualified: bool,
}

impl Names {
    pub fn define(&mut self, name: &str, definition: Definition) {
        self.entry(name).definitions.insert(definition);
    }

    pub fn mention(&mut self, name: &str, place: Use) {
        self.entry(name).uses.insert(place);
    }

    fn entry(&mut self, name: &str) -> &mut Name {
        if !self.0.contains_key(name) {
            self.0.insert(name.to_owned(), Name::default());
        }
        self.0.get_mut(name).expect("it was just added")
    }

    /// Pairs of the condition of some code, and the condition under which a name that it uses exists.
    pub fn needs(&self, table: &mut CfgTable<'_>) -> BTreeSet<(Cfg, Cfg)> {
        let mut needs = BTreeSet::new();
        for name in self.0.values() {
            let items = name.definitions.iter().filter(|one| !one.is_import);
            let anywhere = table.any(items.map(|one| one.cfg));
            let mut in_file: BTreeMap<Option<FileId>, Vec<Cfg>> = BTreeMap::new();
            for one in &name.definitions {
                in_file.entry(one.file).or_default().push(one.cfg);
            }
            for place in &name.uses {
                let exists = match in_file.get(&Some(place.file)) {
                    Some(local) if !place.is_qualified => table.any(local.iter().copied()),
                    _ => anywhere,
                };
                needs.insert((place.cfg, exists));
            }
        }
        // A name without any definition comes from another crate, or is a local variable.
        needs.retain(can_differ);
        needs
    }

    /// Pairs of the condition of a private item or import, and the condition under which it is used.
    /// An unused one fails a build that denies warnings.
    pub fn unused(&self, table: &mut CfgTable<'_>) -> BTreeSet<(Cfg, Cfg)> {
        let mut unused = BTreeSet::new();
        for name in self
            .0
            .values()
            .filter(|name| name.definitions.len() <= MAX_NAMESAKES)
        {
            for one in name.definitions.iter().filter(|one| !one.is_public) {
                let is_local = |place: &&Use| Some(place.file) == one.file && !place.is_qualified;
                let uses = name
                    .uses
                    .iter()
                    .filter(|place| !one.is_import || is_local(place));
                unused.insert((one.cfg, table.any(uses.map(|place| place.cfg))));
            }
        }
        unused.retain(can_differ);
        unused
    }
}

fn can_differ(&(first, second): &(Cfg, Cfg)) -> bool {
    first != second && second != Cfg::ALWAYS && second != Cfg::NEVER
}
