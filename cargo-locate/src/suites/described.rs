//! Suites as their test binaries describe them.

use std::fs;
use std::path::{Component, Path};

use anyhow::{Result, bail};
use la_recorder::record::{DescribedKnown, Description};
use la_runtime::{Array, Condition, Cover, Known, Model, Parameter};

pub fn model(description: &Description) -> Result<Model> {
    let parameters = description
        .parameters
        .iter()
        .map(|parameter| Parameter::new(&parameter.name, &parameter.labels));
    let exclusions = description.exclusions.iter().cloned().map(Condition::new);
    let includes = description.includes.iter().cloned().map(Condition::new);
    let covers = description.covers.iter().cloned();
    let covers = covers.map(|(strength, columns)| Cover::new(strength, columns));
    let model = Model::new(parameters.collect(), exclusions.collect())?;
    Ok(model
        .with_includes(includes.collect())?
        .with_covers(covers.collect())?
        .with_known(description.known.iter().map(known).collect())?)
}

fn known(described: &DescribedKnown) -> Known {
    let conditions = described.conditions.iter().cloned().map(Condition::new);
    let mut known = Known::new(&described.reason, &described.rule, conditions.collect());
    if !described.is_strict {
        known = known.sometimes();
    }
    if !described.says.is_empty() {
        known = known.says(&described.says);
    }
    known
}

pub fn array(description: &Description, model: &Model) -> Result<Array> {
    Ok(Array::new(
        model.levels(),
        description.rows.iter().map(|row| &row.values),
    )?)
}

/// The suite's file from `dir`, with `/`. The compiler was given it from the workspace's `root`.
pub fn file(description: &Description, root: &Path, dir: &Path) -> String {
    let path = root.join(description.file.replace('\\', "/"));
    let mut parts: Vec<Component> = Vec::new();
    for part in path.strip_prefix(dir).unwrap_or(&path).components() {
        match (part, parts.last()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts
        .iter()
        .collect::<std::path::PathBuf>()
        .to_string_lossy()
        .replace('\\', "/")
}

/// Whether `file` may still define the suite whose own name is `function`.
pub fn is_written_in(function: &str, file: &Path) -> bool {
    let name = function.trim_start_matches("r#");
    let text = fs::read_to_string(file).unwrap_or_default();
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
        .any(|word| word == name)
}

/// Keeps the suites that the argument SUITE means: those whose path or function it is, or else
/// those whose path contains it.
pub fn choose<T>(
    suites: &mut Vec<T>,
    wanted: Option<&str>,
    describe: impl Fn(&T) -> &Description,
) -> Result<()> {
    let Some(wanted) = wanted.filter(|_| !suites.is_empty()) else {
        return Ok(());
    };
    let tests: [&dyn Fn(&Description) -> bool; 3] = [
        &|suite| suite.name() == wanted || suite.path == wanted,
        &|suite| suite.function() == wanted,
        &|suite| suite.name().contains(wanted),
    ];
    let Some(test) = tests
        .into_iter()
        .find(|test| suites.iter().any(|suite| test(describe(suite))))
    else {
        let mut names: Vec<&str> = suites.iter().map(|suite| describe(suite).name()).collect();
        names.sort_unstable();
        names.dedup();
        if names.len() > 20 {
            names.splice(20.., ["…"]);
        }
        bail!(
            "no suite found here is called `{wanted}`; choose from: {}",
            names.join(", ")
        );
    };
    suites.retain(|suite| test(describe(suite)));
    Ok(())
}

/// Says which fields of the suite's structs are not varied, if there are any.
pub fn defaults_note(description: &Description) -> Option<String> {
    let (last, others) = description.defaults.split_last()?;
    let kept = match others {
        [] => format!("`{last}` keeps its `Default`"),
        _ => format!(
            "`{}` and `{last}` keep their `Default`",
            others.join("`, `")
        ),
    };
    Some(format!(
        "{kept}; to vary a field that is not private, put `#[vary(field)]` or `#[vary(field = [a, b])]` on its parameter"
    ))
}
