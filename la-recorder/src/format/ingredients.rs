//! What a test binary was made from, in a form that can be compared between machines.
//!
//! Two builds of the same code in different folders are different files, so the binary alone cannot
//! say whether two CI shards tested the same thing. Only hashes are kept, since records get uploaded.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::document::{Document, FormatError, Writer};
use super::hash;
use crate::files::{files_at, modified};
use crate::fingerprint::{Unit, Units};

/// What one test binary was made from. Older binaries do not record this.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ingredients {
    /// Its [`Unit::name`], or nothing where Cargo's notes are absent.
    pub unit: String,
    /// The features of its own package.
    pub features: Vec<String>,
    /// Whether its package's default features were turned off.
    pub lacks_default_features: bool,
    /// A name and a hash for each thing that can differ. One may change those after it, so the
    /// first difference is the one to tell.
    pub hashes: Vec<(String, String)>,
}

impl Ingredients {
    /// The name of the hash of the content of the user's files.
    pub const CODE: &str = "source code";

    /// Those of `binary`, which was built from `units` where they are known.
    pub fn of(binary: &Path, units: Option<&Units>) -> Self {
        let binary_hash = || format!("{:016x}", content_hash(binary));
        // A nextest archive comes without Cargo's notes.
        let Some(Units { all, .. }) = units else {
            let mut ingredients = Self::default();
            ingredients.add_hash("test binaries", &binary_hash());
            return ingredients;
        };
        // Sums do not depend on the order in which units and files are found.
        let (mut features, mut dependencies, mut code) = (0_u64, 0_u64, 0_u64);
        let (mut cfgs, mut profiles, mut is_edited) = (0_u64, 0_u64, false);
        for unit in all {
            for line in unit.printed.lines() {
                if line.contains(":rustc-cfg=") {
                    cfgs = cfgs.wrapping_add(mix(0, line.as_bytes()));
                }
            }
            if unit.inputs.is_empty() {
                // The run of a script adds nothing to the script, whose inputs say whose it is.
                if !unit.name.starts_with("run-") {
                    dependencies = dependencies.wrapping_add(mix(0, unit.id.as_bytes()));
                }
                continue;
            }
            let text = format!("{} {}", unit.package, unit.features().join(" "));
            features = features.wrapping_add(mix(0, text.as_bytes()));
            profiles = profiles.wrapping_add(mix(0, unit.number("profile").as_bytes()));
            for input in &unit.inputs {
                for file in &files_at(input) {
                    // Scripts watch Git's files, which differ between two clones of one commit.
                    if !file.iter().any(|part| part == ".git") {
                        // With the name, so that two files cannot trade contents unnoticed.
                        let name = file.file_name().unwrap_or_default().as_encoded_bytes();
                        code = code.wrapping_add(mix(content_hash(file), name));
                        is_edited |= unit.goes_by_time
                            && matches!(modified(file), Some(time) if time > unit.built);
                    }
                }
            }
        }
        let own = &all[0];
        let mut flags = own.rustflags();
        // A flag with a path in it differs from machine to machine.
        flags.retain(|flag| !has_path(flag));
        let flags = hash(&[&flags.join(" "), &cfgs.to_string()]);
        // Files that were edited after the build are not what the binary holds.
        let code = if is_edited {
            binary_hash()
        } else {
            format!("{code:016x}")
        };
        let mut ingredients = Self::without_hashes(own);
        ingredients.add_hash("compilers", own.number("rustc"));
        ingredients.add_hash("features", &format!("{features:016x}"));
        ingredients.add_hash("profiles", &format!("{profiles:016x}"));
        ingredients.add_hash("compiler flags", &flags);
        ingredients.add_hash("compile-time variables", &variables_hash(all).to_string());
        ingredients.add_hash("dependencies", &format!("{dependencies:016x}"));
        ingredients.add_hash(Self::CODE, &code);
        ingredients
    }

    fn add_hash(&mut self, name: &str, hash: &str) {
        self.hashes.push((name.to_owned(), hash.to_owned()));
    }

    /// What the binary's own `unit` tells, without reading any source.
    pub fn without_hashes(unit: &Unit) -> Self {
        Self {
            unit: unit.name.clone(),
            features: unit.features(),
            lacks_default_features: unit.lacks_default_features(),
            hashes: Vec::new(),
        }
    }

    /// The hash of this name.
    pub fn hash(&self, name: &str) -> Option<&str> {
        let found = self.hashes.iter().find(|(known, _)| known == name);
        found.map(|(_, hash)| hash.as_str())
    }

    /// Reads what [`Ingredients::to_text`] wrote.
    pub fn parse(text: &str) -> Result<Self, FormatError> {
        let document = Document::parse(text, "ingredients")?;
        let mut ingredients = Self {
            unit: document.first("unit").text()?,
            lacks_default_features: document.first("lacks-default").flag()?,
            ..Self::default()
        };
        for mut fields in document.all("feature") {
            ingredients.features.push(fields.text()?);
        }
        for mut fields in document.all("hash") {
            ingredients.add_hash(&fields.text()?, &fields.text()?);
        }
        Ok(ingredients)
    }

    /// The text of the record.
    pub fn to_text(&self) -> String {
        let mut writer = Writer::new("ingredients");
        writer.line("unit", &[&self.unit]);
        writer.line("lacks-default", &[&self.lacks_default_features]);
        for feature in &self.features {
            writer.line("feature", &[feature]);
        }
        for (name, hash) in &self.hashes {
            writer.line("hash", &[name, hash]);
        }
        writer.finish()
    }
}

/// A hash of the variables that the user's own crates and build scripts were compiled with. It is
/// short, so that a secret among them cannot be worked out from it.
fn variables_hash(units: &[Unit]) -> u16 {
    let mut sum = 0_u64;
    for unit in units {
        let (mut is_own, mut printed) = (false, "");
        for other in units {
            if other.package == unit.package {
                is_own |= !other.inputs.is_empty();
                printed = printed.max(&other.printed);
            }
        }
        for variable in &unit.variables {
            // Paths differ from machine to machine, and so do the times that scripts like to set.
            let is_comparable = !has_path(variable)
                && !variable.starts_with("CARGO_")
                && !printed.contains(&format!(":rustc-env={variable}"));
            if is_own && is_comparable {
                sum = sum.wrapping_add(mix(0, variable.as_bytes()));
            }
        }
    }
    (mix(sum, &[0]) >> 16) as u16
}

fn has_path(setting: &str) -> bool {
    setting.contains(['/', '\\'])
}

/// A hash of a file that is the same whichever line ends Git gave it.
fn content_hash(path: &Path) -> u64 {
    /// Bounds the memory. A longer file is taken to be no text, and keeps its line ends.
    const BLOCK: usize = 4 << 20;
    let Ok(mut file) = File::open(path) else {
        return 0;
    };
    let mut hash = 0;
    let size = file.metadata().map_or(0, |file| file.len());
    let mut room = vec![0; size.min(BLOCK as u64) as usize];
    loop {
        let mut length = 0;
        while let Ok(count @ 1..) = file.read(&mut room[length..]) {
            length += count;
        }
        if length == 0 {
            return hash;
        }
        if hash == 0 && length < BLOCK && room[..length].contains(&b'\r') {
            length = remove_returns(&mut room[..length]);
        }
        hash = mix(hash, &room[..length]);
    }
}

/// Moves every byte but the carriage returns to the front, and counts them.
fn remove_returns(bytes: &mut [u8]) -> usize {
    let mut kept = 0;
    for index in 0..bytes.len() {
        bytes[kept] = bytes[index];
        kept += usize::from(bytes[kept] != b'\r');
    }
    kept
}

/// A multiplicative hash. It takes eight bytes at a time, since tests are built without optimisation.
fn mix(mut hash: u64, mut bytes: &[u8]) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    hash ^= bytes.len() as u64;
    while let [a, b, c, d, e, f, g, h, rest @ ..] = bytes {
        let word = u64::from_le_bytes([*a, *b, *c, *d, *e, *f, *g, *h]);
        hash = (hash ^ word).wrapping_mul(ODD).rotate_left(29);
        bytes = rest;
    }
    for &byte in bytes {
        hash = (hash ^ u64::from(byte)).wrapping_mul(ODD).rotate_left(29);
    }
    hash
}
