//! Cargo's flags that choose among a package's targets, for commands that do not pass them on.

use anyhow::{Result, bail};

use super::{Project, Target};

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Target selection")]
pub struct TargetArgs {
    /// Only the suites in the library's unit tests
    #[arg(long)]
    lib: bool,

    /// Only those in this integration test; may be repeated
    #[arg(long, value_name = "NAME")]
    test: Vec<String>,

    /// Only those in this binary; may be repeated
    #[arg(long, value_name = "NAME")]
    bin: Vec<String>,

    /// Only those in this example; may be repeated
    #[arg(long, value_name = "NAME")]
    example: Vec<String>,

    /// Only those in this benchmark; may be repeated
    #[arg(long, value_name = "NAME")]
    bench: Vec<String>,

    /// Those in the library, the binaries and the integration tests
    #[arg(long)]
    tests: bool,

    /// Those in any binary
    #[arg(long)]
    bins: bool,

    /// Those in any example
    #[arg(long)]
    examples: bool,

    /// Those in any benchmark
    #[arg(long)]
    benches: bool,

    /// Those in any target
    #[arg(long)]
    all_targets: bool,
}

impl TargetArgs {
    /// Each kind of target that has names: the names given, and whether all of the kind are chosen.
    fn kinds(&self) -> [(&'static str, &[String], bool); 4] {
        [
            ("test", &self.test, self.tests),
            ("bin", &self.bin, self.bins || self.tests),
            ("example", &self.example, self.examples),
            ("bench", &self.bench, self.benches),
        ]
    }

    /// These flags, for Cargo.
    pub fn flags(&self) -> Vec<String> {
        let switches = [
            (self.lib, "--lib"),
            (self.tests, "--tests"),
            (self.bins, "--bins"),
            (self.examples, "--examples"),
            (self.benches, "--benches"),
            (self.all_targets, "--all-targets"),
        ];
        let switches = switches.into_iter().filter(|(is_on, _)| *is_on);
        let named = self
            .kinds()
            .into_iter()
            .flat_map(|(kind, names, _)| names.iter().map(move |name| format!("--{kind}={name}")));
        switches
            .map(|(_, flag)| flag.to_owned())
            .chain(named)
            .collect()
    }

    /// Whether the flags choose the target of this [`Target::kind`] and name.
    pub fn allows(&self, kind: &str, name: &str) -> bool {
        let chooses = |(of, names, is_all): (&str, &[String], bool)| {
            of == kind && (is_all || names.iter().any(|pattern| fits(pattern, name)))
        };
        self.flags().is_empty()
            || self.all_targets
            || (kind == "lib" && (self.lib || self.tests))
            || self.kinds().into_iter().any(chooses)
    }

    /// Refuses a name that no chosen package has, as Cargo does.
    pub fn check(&self, project: &Project) -> Result<()> {
        for (kind, patterns, _) in self.kinds() {
            let targets = project.selected().flat_map(|package| &package.targets);
            let of_kind = targets.filter(|target: &&Target| target.kind == kind);
            let mut names: Vec<&str> = of_kind.map(|target| target.name.as_str()).collect();
            names.sort_unstable();
            names.dedup();
            let is_unknown = |pattern: &&String| !names.iter().any(|name| fits(pattern, name));
            match patterns.iter().find(is_unknown) {
                None => {}
                Some(name) if names.is_empty() => bail!(
                    "there is no {kind} target `{name}`, nor any other; check -p, or leave out --{kind}"
                ),
                Some(name) => bail!(
                    "there is no {kind} target `{name}`; choose from: {}",
                    names.join(", ")
                ),
            }
        }
        Ok(())
    }
}

fn fits(pattern: &str, name: &str) -> bool {
    glob::Pattern::new(pattern).is_ok_and(|pattern| pattern.matches(name))
}
