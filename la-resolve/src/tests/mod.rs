//! Look-ups in projects that are written to disk and never compiled.

mod against_syn;
mod conditions;
mod constants;
mod flags;
mod macros;
mod names;
mod packages;
mod refusals;
mod structs;

use std::fs;

use tempfile::TempDir;

use super::call_site::{CargoEnv, Invocation, Position};
use super::{CallSite, Facts, Fields, Finite, Reach, Resolver, Stop};

/// Stands for the attribute in a source.
const HERE: &str = "/*here*/";
/// Stands before a token that a macro's call gives to the test function.
const GIVEN: &str = "/*given*/";
const MANIFEST: &str = "[package]\nname = \"my-lib\"\nedition = \"2024\"\n";

struct Project {
    dir: TempDir,
    site: CallSite,
    facts: Facts,
}

/// A library of one file.
fn library(source: &str) -> Project {
    Project::new("my_lib", &[("src/lib.rs", source)])
}

impl Project {
    /// The package `my-lib`, while its crate `crate_name` is compiled for testing.
    fn new(crate_name: &str, files: &[(&str, &str)]) -> Self {
        let dir = tempfile::tempdir().unwrap();
        let marked = |marker: &str| {
            let positions = files.iter().filter_map(|(file, text)| {
                let before = text[..text.find(marker)?].trim_start_matches('\u{feff}');
                let column = before.rsplit('\n').next()?.chars().count() + 1;
                Some(Position {
                    file: dir.path().join(file),
                    line: before.split('\n').count(),
                    column,
                })
            });
            positions.collect::<Vec<_>>()
        };
        let cargo = CargoEnv {
            manifest_dir: Some(dir.path().to_owned()),
            crate_name: Some(crate_name.to_owned()),
            ..CargoEnv::default()
        };
        let site = CallSite {
            attribute: marked(HERE).remove(0),
            others: marked(GIVEN),
            cargo,
            invocation: Invocation::default(),
        };
        let mut facts = Facts::default();
        facts.set("test", true);
        let project = Self { dir, site, facts };
        project.write("Cargo.toml", MANIFEST);
        for (file, text) in files {
            project.write(file, text);
        }
        project
    }

    fn write(&self, file: &str, text: &str) {
        let path = self.dir.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn know(&mut self, option: &str, holds: bool) -> &mut Self {
        self.facts.set(option, holds);
        self
    }

    fn resolve(&self, ty: &str) -> Result<Finite, Stop> {
        self.resolve_within(ty, Reach::Full)
    }

    fn resolve_within(&self, ty: &str, reach: Reach) -> Result<Finite, Stop> {
        Resolver::new(&self.site, &self.facts).resolve(ty, reach)
    }

    /// What is found, as `path{Variant, …}`; or the question; or the error.
    fn show(&self, ty: &str) -> String {
        match self.resolve(ty) {
            Ok(finite) => show(&finite),
            Err(stop) => show_stop(stop),
        }
    }

    #[track_caller]
    fn finds(&self, ty: &str, expected: &str) -> &Self {
        assert_eq!(self.show(ty), expected);
        self
    }

    #[track_caller]
    fn refuses(&self, ty: &str, cause: &str) -> &Self {
        let shown = self.show(ty);
        assert!(
            self.resolve(ty).is_err() && shown.contains(cause),
            "{shown}"
        );
        self
    }
}

fn show_stop(stop: Stop) -> String {
    match stop {
        Stop::Needs(mut options) => {
            options.sort();
            format!("needs {}", options.join(", "))
        }
        Stop::Unreadable(error) => error.to_string(),
    }
}

fn show(finite: &Finite) -> String {
    let list = |types: &[Finite]| types.iter().map(show).collect::<Vec<_>>().join(", ");
    match finite {
        Finite::Bool => "bool".to_owned(),
        Finite::Option(inner) => format!("Option<{}>", show(inner)),
        Finite::Tuple(elements) => format!("({})", list(elements)),
        Finite::Array(element, length) => format!("[{}; {length}]", show(element)),
        Finite::Flags(found) => {
            let flags = found.flags.iter().map(|flag| {
                let implied = flag.implies.iter().map(|&it| found.flags[it].name.as_str());
                [flag.name.as_str()]
                    .into_iter()
                    .chain(implied)
                    .collect::<Vec<_>>()
                    .join(">")
            });
            let parts: Vec<String> = flags.chain(found.open.then(|| "..".to_owned())).collect();
            format!("{}<{}>", found.path.spelled(), parts.join(", "))
        }
        Finite::Struct(found) => {
            let fields = found.fields.iter().map(|field| match &field.ty {
                Ok(ty) => format!("{}: {}", field.name, show(ty)),
                Err(_) if field.visible => format!("{}: unlisted", field.name),
                Err(_) => format!("{}: private", field.name),
            });
            let rest = [(found.open, ".."), (found.has_default, "default")];
            let rest = rest.iter().filter(|(holds, _)| *holds);
            let parts: Vec<String> = fields
                .chain(rest.map(|(_, text)| text.to_string()))
                .collect();
            format!("{}[{}]", found.path.spelled(), parts.join(", "))
        }
        Finite::Enum(found) => {
            let variants = found.variants.iter().map(|variant| match &variant.fields {
                Fields::Unit => variant.name.clone(),
                Fields::Tuple(types) => format!("{}({})", variant.name, list(types)),
                Fields::Named(fields) => {
                    let fields: Vec<String> = fields
                        .iter()
                        .map(|(name, ty)| format!("{name}: {}", show(ty)))
                        .collect();
                    format!("{}[{}]", variant.name, fields.join(", "))
                }
            });
            let variants: Vec<String> = variants
                .chain(found.open.then(|| "..".to_owned()))
                .collect();
            format!("{}{{{}}}", found.path.spelled(), variants.join(", "))
        }
    }
}
