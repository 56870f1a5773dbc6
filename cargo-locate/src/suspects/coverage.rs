//! What each run executed, read from LLVM's profiles and from the map in an instrumented binary.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::panic::{self, UnwindSafe};
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use llvm_profparser::coverage::coverage_mapping::read_object_file;
use llvm_profparser::{Counter, CounterType, ExprKind, FunctionRecordV3, SourceLocation};

/// The counters of one run.
#[derive(Debug, Default)]
pub struct Profile {
    version: u64,
    /// By the hash of a function's symbol. Functions that did not run are left out.
    counters: HashMap<u64, Vec<u64>>,
}

impl Profile {
    /// The sum of `files`. A run leaves one for each program that it starts.
    pub fn read(files: &[PathBuf]) -> Result<Self> {
        let profile = without_panic(|| Ok(llvm_profparser::merge_profiles(files)?))?;
        let records = profile.records().iter();
        let counters = records
            .filter(|record| record.counts().iter().any(|&count| count > 0))
            .filter_map(|record| Some((record.name_hash?, record.counts().to_vec())))
            .collect();
        Ok(Self {
            version: profile.version().ok_or(anyhow!("it has no version"))?,
            counters,
        })
    }
}

/// A function as it is written, with its closures.
#[derive(Debug)]
pub struct Function {
    pub file: PathBuf,
    /// Pieces of code that run as a whole, in the order of the source. The first is the entry.
    regions: Vec<SourceLocation>,
    instances: Vec<Instance>,
}

/// The code that the compiler has made of a function or a closure, for one choice of generics.
#[derive(Debug)]
struct Instance {
    /// The function's path from the name of its crate, without generic arguments.
    path: String,
    record: FunctionRecordV3,
}

impl Function {
    /// The functions of `binaries`, one of which wrote `profile`.
    pub fn all(binaries: &[PathBuf], profile: &Profile) -> Result<Vec<Self>> {
        let mut bodies = Vec::new();
        for binary in binaries {
            let mut map = without_panic(|| read_object_file(binary, profile.version))?;
            let mut files: HashMap<u64, Vec<PathBuf>> = HashMap::new();
            for record in std::mem::take(&mut map.cov_fun) {
                let id = record.header.filenames_ref;
                let files = files.entry(id).or_insert_with(|| map.get_files_from_id(id));
                if let Some(symbol) = map.prof_names.get(&record.header.name_hash)
                    && let Some(entry) = record.regions.first()
                    && let Some(file) = files.get(entry.file_id)
                {
                    let (path, is_closure) = plain_path(symbol);
                    let start = (file.clone(), entry.loc.clone());
                    bodies.push((start, is_closure, Instance { path, record }));
                }
            }
        }
        bodies.sort_by(|a, b| (&a.0, &a.2.record.header).cmp(&(&b.0, &b.2.record.header)));
        // Several binaries may hold the same instance, and a profile has already summed them.
        bodies.dedup_by(|a, b| a.2.record.header == b.2.record.header);

        let mut functions: Vec<Self> = Vec::new();
        for ((file, entry), is_closure, instance) in bodies {
            // The body of an `async fn` is a closure too, which comes after the function's end.
            let is_part_of = |last: &&mut Self| {
                let is_named = |it: &Instance| it.path == instance.path;
                last.file == file
                    && (last.regions[0] == entry
                        || is_closure && last.instances.iter().any(is_named))
            };
            let regions = instance.record.regions.iter().map(|it| it.loc.clone());
            if let Some(last) = functions.last_mut().filter(is_part_of) {
                last.regions.extend(regions);
                last.instances.push(instance);
            } else {
                let (regions, instances) = (regions.collect(), vec![instance]);
                functions.push(Self {
                    file,
                    regions,
                    instances,
                });
            }
        }
        for function in &mut functions {
            function.regions.sort();
            function.regions.dedup();
        }
        Ok(functions)
    }

    /// Its path from the name of its crate. One macro may write many functions from the same
    /// lines, so this is that of one which ran in `profile`.
    pub fn path(&self, profile: &Profile) -> &str {
        let ran = self.instances_in(profile).next();
        &ran.map_or(&self.instances[0], |(instance, _)| instance)
            .path
    }

    /// The lines of each region.
    pub fn regions(&self) -> impl Iterator<Item = RangeInclusive<usize>> {
        (self.regions.iter()).map(|region| region.line_start..=region.line_end)
    }

    pub fn lines(&self) -> RangeInclusive<usize> {
        let last = self.regions.iter().map(|region| region.line_end).max();
        self.regions[0].line_start..=last.unwrap_or_default()
    }

    pub fn ran_in(&self, profile: &Profile) -> bool {
        self.instances_in(profile).next().is_some()
    }

    /// The instances that ran, each with its counters.
    fn instances_in<'a, 'p>(
        &'a self,
        profile: &'p Profile,
    ) -> impl Iterator<Item = (&'a Instance, &'p Vec<u64>)> {
        let counters = |it: &Instance| profile.counters.get(&it.record.header.name_hash);
        (self.instances.iter()).filter_map(move |instance| Some((instance, counters(instance)?)))
    }

    /// How often each region ran.
    ///
    /// Most counts are derived from others, on the assumption that a function which is entered also
    /// returns. So in a function that a panic has unwound, they may be wrong by one.
    pub fn counts(&self, profile: &Profile) -> Vec<u64> {
        let mut counts = vec![0_u64; self.regions.len()];
        for (Instance { record, .. }, counters) in self.instances_in(profile) {
            let mut derived = vec![None; record.expressions.len()];
            for region in &record.regions {
                let count = value(region.count, record, counters, &mut derived);
                let place = self.regions.partition_point(|known| *known < region.loc);
                counts[place] += u64::try_from(count).unwrap_or(0);
            }
        }
        counts
    }
}

/// The value of `counter`. `derived` keeps those of the expressions, which share their parts.
fn value(
    counter: Counter,
    record: &FunctionRecordV3,
    counters: &[u64],
    derived: &mut [Option<i64>],
) -> i64 {
    let id = counter.id as usize;
    match counter.kind {
        CounterType::Zero => 0,
        CounterType::ProfileInstrumentation => counters.get(id).map_or(0, |&count| count as i64),
        CounterType::Expression(kind) => derived[id].unwrap_or_else(|| {
            let left = value(record.expressions[id].lhs, record, counters, derived);
            let right = value(record.expressions[id].rhs, record, counters, derived);
            *derived[id].insert(match kind {
                ExprKind::Add => left.saturating_add(right),
                ExprKind::Subtract => left.saturating_sub(right),
            })
        }),
    }
}

/// The path of the function that `symbol` is, or that holds it if it is a closure, and which it is.
fn plain_path(symbol: &str) -> (String, bool) {
    let full = format!("{:#}", rustc_demangle::demangle(symbol)).replace("->", "");
    let (mut path, mut depth) = (String::new(), 0);
    // A method is written `<Type as Trait>::name`, and only generic arguments are to go.
    for (place, letter) in full.char_indices() {
        match letter {
            '<' if place > 0 => depth += 1,
            '>' if depth > 0 => depth -= 1,
            _ if depth == 0 => path.push(letter),
            _ => {}
        }
    }
    if let Some((owner, name)) = path.strip_prefix('<').and_then(|it| it.split_once('>')) {
        let owner = owner.split(" as ").next().unwrap_or(owner);
        let owner = owner.trim_start_matches('&').trim_start_matches("mut ");
        path = format!("{owner}{name}");
    }
    let is_name = |part: &&str| !part.is_empty() && !part.starts_with('{');
    let names: Vec<&str> = path.split("::").filter(is_name).collect();
    (names.join("::"), path.trim_end_matches(':').ends_with('}'))
}

/// llvm_profparser panics on some files that it does not understand, such as a later LLVM's.
fn without_panic<T>(read: impl FnOnce() -> Result<T> + UnwindSafe) -> Result<T> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|panic| tracing::debug!("{panic}")));
    let result = panic::catch_unwind(read);
    panic::set_hook(hook);
    result.unwrap_or_else(|_| Err(anyhow!("its format is unknown")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_symbol_becomes_the_path_that_people_write() {
        // What is not mangled passes through the demangler as it is.
        for (symbol, path, is_closure) in [
            ("_RNvCs1_4cell3pad", "cell::pad", false),
            ("_RNCNvCs1_4cell3pad0B3_", "cell::pad", true),
            ("cell::pad::<fn(u8) -> Vec<u8>>", "cell::pad", false),
            ("<cell::Cell<u8>>::cut::<u8>", "cell::Cell::cut", false),
            ("<&mut a::Out<W> as b::Put<u8>>::put", "a::Out::put", false),
            ("<a::B>::cut::<u8>::{closure#0}", "a::B::cut", true),
            ("a::cut::{closure#0}::inner", "a::cut::inner", false),
        ] {
            assert_eq!(plain_path(symbol), (path.to_owned(), is_closure));
        }
    }
}
