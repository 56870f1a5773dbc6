//! The few things that we need from Cargo's configuration, such as `[env]` and a runner.
//!
//! Stable Cargo cannot be asked for them, so this reads its files. It looks at no other key, so
//! that no other key, however new, can make it fail.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use cargo_metadata::cargo_platform::{Cfg, Platform};
use toml::{Table, Value};

/// How deep files may `include` each other. Cargo refuses a cycle, but it may not have run yet.
const MAX_INCLUDE_DEPTH: usize = 16;

/// The sources of configuration, each of which overrides those after it.
#[derive(Debug, Default)]
pub struct Config {
    layers: Vec<Layer>,
    /// How many of them came from `--config`, and so override Cargo's variables too.
    from_arguments: usize,
}

#[derive(Debug)]
struct Layer {
    table: Table,
    /// Where its relative paths start.
    root: PathBuf,
}

/// The value that `[env]` gives to the variable `name`.
pub fn variable(name: &str) -> Option<OsString> {
    Some(Config::load(&[]).ok()?.settings().remove(name)?.0)
}

impl Config {
    /// What Cargo sees from the current folder, given these values of `--config`.
    pub fn load(arguments: &[String]) -> Result<Self> {
        let here = env::current_dir().context("cannot find the current folder")?;
        let mut config = Self::default();
        for argument in arguments.iter().rev() {
            if here.join(argument).is_file() {
                config.add_file(&here.join(argument), 0)?;
            } else if let Ok(table) = argument.parse() {
                let root = here.clone();
                config.layers.push(Layer { table, root });
            }
        }
        config.from_arguments = config.layers.len();

        let home = env::var_os("CARGO_HOME").map(|home| here.join(home));
        let home = home.or_else(|| Some(env::home_dir()?.join(".cargo")));
        for dir in here.ancestors().map(|dir| dir.join(".cargo")).chain(home) {
            let files = ["config", "config.toml"].map(|name| dir.join(name));
            if let Some(file) = files.iter().find(|file| file.is_file()) {
                config.add_file(file, 0)?;
            }
        }
        Ok(config)
    }

    fn add_file(&mut self, file: &Path, depth: usize) -> Result<()> {
        let unreadable = || format!("cannot read Cargo's configuration `{}`", file.display());
        let text = fs::read_to_string(file).with_context(unreadable)?;
        let table: Table = text.parse().with_context(unreadable)?;
        let dir = file.parent().unwrap_or(file);
        let includes = table.get("include").and_then(Value::as_array);
        let includes: Vec<PathBuf> = (includes.into_iter().flatten())
            .filter_map(|include| include.get("path").unwrap_or(include).as_str())
            .map(|path| dir.join(path))
            .filter(|path| path.is_file() && depth < MAX_INCLUDE_DEPTH)
            .collect();
        let root = dir.parent().unwrap_or(dir).to_owned();
        self.layers.push(Layer { table, root });
        (includes.iter().rev()).try_for_each(|included| self.add_file(included, depth + 1))
    }

    /// The variables of `[env]` that apply: those that are forced, or that are not set already.
    pub fn variables(&self) -> Vec<(String, OsString)> {
        (self.settings().into_iter())
            .filter(|(name, (_, is_forced))| *is_forced || env::var_os(name).is_none())
            .map(|(name, (value, _))| (name, value))
            .collect()
    }

    /// Each variable of `[env]`, with its value and whether it is forced.
    fn settings(&self) -> BTreeMap<String, (OsString, bool)> {
        let mut settings = BTreeMap::new();
        for Layer { table, root } in self.layers.iter().rev() {
            for (name, setting) in entries(table, "env") {
                let is = |key: &str| setting.get(key).and_then(Value::as_bool) == Some(true);
                let value = match setting.get("value").unwrap_or(setting).as_str() {
                    Some(path) if is("relative") => root.join(path).into(),
                    Some(text) => text.into(),
                    None => continue,
                };
                settings.insert(name.clone(), (value, is("force")));
            }
        }
        settings
    }

    /// A setting that is a list of words or a line of them, from its variable or else from a file.
    pub fn words(&self, keys: &[&str]) -> Option<Vec<String>> {
        let variable = keys.join("_").to_uppercase().replace(['-', '.'], "_");
        let in_layer = |Layer { table, .. }: &Layer| {
            let first = table.get(keys[0])?;
            (keys[1..]
                .iter()
                .try_fold(first, |value, key| value.get(key)))
            .cloned()
        };
        let from_variable = env::var(format!("CARGO_{variable}")).ok().map(Value::from);
        let value = from_variable.or_else(|| self.layers.iter().find_map(in_layer))?;
        Some(words(&value).into_iter().map(str::to_owned).collect())
    }

    /// Each compiler flag that a variable or a file gives to any target.
    pub fn all_rustflags(&self) -> Vec<String> {
        let mut flags = Vec::new();
        for (_, value) in
            env::vars_os().filter(|(name, _)| name.to_string_lossy().ends_with("RUSTFLAGS"))
        {
            flags.extend(
                value
                    .to_string_lossy()
                    .split([' ', '\x1f'])
                    .map(str::to_owned),
            );
        }
        for Layer { table, .. } in &self.layers {
            let targets = entries(table, "target").map(|(_, target)| target);
            let lists = targets
                .chain(table.get("build"))
                .filter_map(|it| it.get("rustflags"));
            flags.extend(lists.flat_map(words).map(str::to_owned));
        }
        flags
    }

    /// The program and arguments that go before a binary built for `triple`. There may be none.
    pub fn runner(&self, triple: &str) -> Vec<OsString> {
        let find = |layers: &[Layer], applies: &mut dyn FnMut(&str) -> bool| {
            layers.iter().find_map(|Layer { table, root }| {
                entries(table, "target").find_map(|(key, target)| {
                    let runner = target.get("runner").filter(|_| applies(key))?;
                    Some(command_words(runner, root))
                })
            })
        };
        let from_variable = || {
            let key = triple.to_uppercase().replace(['-', '.'], "_");
            let line = env::var(format!("CARGO_TARGET_{key}_RUNNER")).ok()?;
            Some(command_words(&line.into(), &env::current_dir().ok()?))
        };
        let mut facts = None;
        let mut holds = |key: &str| match key.parse() {
            Ok(cfg @ Platform::Cfg(_)) => {
                cfg.matches(triple, facts.get_or_insert_with(|| cfg_of(triple)))
            }
            _ => false,
        };
        let (arguments, files) = self.layers.split_at(self.from_arguments);
        find(arguments, &mut |key| key == triple)
            .or_else(from_variable)
            .or_else(|| find(files, &mut |key| key == triple))
            .or_else(|| find(&self.layers, &mut holds))
            .unwrap_or_default()
    }
}

fn entries<'a>(
    table: &'a Table,
    key: &str,
) -> impl Iterator<Item = (&'a String, &'a Value)> + use<'a> {
    table
        .get(key)
        .and_then(Value::as_table)
        .into_iter()
        .flatten()
}

/// A command is one string or a list. Its program is a path from `root` if it has a separator.
fn command_words(command: &Value, root: &Path) -> Vec<OsString> {
    let word = |(place, word): (usize, &str)| match place {
        0 if word.contains(std::path::is_separator) => root.join(word).into(),
        _ => word.into(),
    };
    words(command).into_iter().enumerate().map(word).collect()
}

fn words(value: &Value) -> Vec<&str> {
    match value {
        Value::Array(words) => words.iter().filter_map(Value::as_str).collect(),
        line => Vec::from_iter(line.as_str().unwrap_or_default().split_whitespace()),
    }
}

/// What `cfg(…)` can test of a target.
fn cfg_of(triple: &str) -> Vec<Cfg> {
    let printed = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()))
        .args(["--print", "cfg", "--target", triple])
        .output();
    let printed = printed.map(|output| output.stdout).unwrap_or_default();
    let printed = String::from_utf8_lossy(&printed);
    printed.lines().flat_map(str::parse).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TRIPLE: &str = "riscv64gc-unknown-linux-gnu";

    #[test]
    fn later_arguments_and_including_files_win() {
        let dir = tempfile::tempdir().unwrap();
        fs::create_dir(dir.path().join(".cargo")).unwrap();
        let write = |name: &str, text: &str| {
            let file = dir.path().join(".cargo").join(name);
            fs::write(&file, text).unwrap();
            file.to_str().unwrap().to_owned()
        };
        write(
            "base.toml",
            "env = { ONE = 'base', TWO = { value = 'data', relative = true } }\n\
             target.'cfg(windows)'.runner = 'wine'\n\
             target.'cfg(target_arch = \"riscv64\")'.runner = 'tools/emulate -v'",
        );
        let top = write(
            "top.toml",
            "include = ['base.toml', { path = 'absent.toml', optional = true }]\n\
             build.jobs = 'default'\nenv.ONE = 'top'",
        );

        let config = Config::load(std::slice::from_ref(&top)).unwrap();
        let emulate = dir.path().join("tools/emulate").into_os_string();
        assert_eq!(config.runner(TRIPLE), [emulate, "-v".into()]);
        assert_eq!(config.settings()["ONE"].0, "top");
        assert_eq!(config.settings()["TWO"].0, dir.path().join("data"));

        let config = Config::load(&[top, format!("target.{TRIPLE}.runner = ['a b', 'c']")]);
        assert_eq!(config.unwrap().runner(TRIPLE), ["a b", "c"]);
    }
}
