//! nextest's configuration files. Which setting holds for which test is for nextest to say, so this
//! knows nothing of inheritance, overrides or filters.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use toml::{Table, Value};

use crate::cargo::arguments::Flags;

#[derive(Debug)]
pub(super) struct ConfigFiles {
    /// The project's own file, which outranks the rest.
    own: Table,
    /// Those of `--tool-config-file`, with the name of each one's tool.
    tools: Vec<(String, Table)>,
}

impl ConfigFiles {
    /// The files that nextest reads for `flags`, typed in `dir`, in the workspace at `root`. One that
    /// cannot be read counts as empty, since nextest itself reports that.
    pub fn read(flags: &Flags, dir: &Path, root: &Path) -> Self {
        let read = |file: &Path| -> Table {
            let text = fs::read_to_string(file).unwrap_or_default();
            text.parse().unwrap_or_default()
        };
        let own = match flags.values("--config-file").pop() {
            Some(file) => dir.join(file),
            None => root.join(".config/nextest.toml"),
        };
        let tools = flags.values("--tool-config-file").into_iter();
        let tools = tools.filter_map(|value| value.split_once(':'));
        Self {
            own: read(&own),
            tools: tools
                .map(|(tool, file)| (tool.to_owned(), read(file.as_ref())))
                .collect(),
        }
    }

    fn tables(&self) -> impl Iterator<Item = &Table> {
        let tools = self.tools.iter().map(|(_, table)| table);
        [&self.own].into_iter().chain(tools)
    }

    /// Whether any file has `key` anywhere. If none has, there is no need to ask about it.
    pub fn mention(&self, key: &str) -> bool {
        self.tables().any(|table| table.to_string().contains(key))
    }

    /// Each place where these files could put the JUnit report for `profile`. Profiles inherit from
    /// each other, so the paths of all count.
    pub fn report_places(&self, root: &Path, profile: &str) -> Vec<PathBuf> {
        let store = (self.tables()).find_map(|table| table.get("store")?.get("dir")?.as_str());
        let store = root.join(store.unwrap_or("target/nextest")).join(profile);
        (self.tables())
            .filter_map(|table| table.get("profile")?.as_table())
            .flat_map(|profiles| profiles.values())
            .filter_map(|profile| Some(store.join(profile.get("junit")?.get("path")?.as_str()?)))
            .collect()
    }

    /// Writes copies that have had `edit` done to each profile, and with which nextest stores nothing
    /// outside `dir`. Gives the flags that choose them.
    pub fn copy_to(&self, dir: &Path, edit: impl Fn(&mut Table)) -> Result<Vec<String>> {
        let write = |name: String, table: &Table| {
            let mut table = table.clone();
            let store = [("dir".to_owned(), Value::from(&*dir.to_string_lossy()))];
            table.insert(
                "store".to_owned(),
                Value::Table(store.into_iter().collect()),
            );
            let profiles = table.get_mut("profile").and_then(Value::as_table_mut);
            let profiles = profiles.into_iter().flatten();
            for profile in profiles.filter_map(|(_, profile)| profile.as_table_mut()) {
                profile.remove("junit");
                edit(profile);
            }
            let file = dir.join(name);
            fs::write(&file, table.to_string()).map(|()| file.display().to_string())
        };
        let own = write("own.toml".to_owned(), &self.own)?;
        let mut flags = vec![format!("--config-file={own}")];
        for (number, (tool, table)) in self.tools.iter().enumerate() {
            let file = write(format!("tool-{number}.toml"), table)?;
            flags.push(format!("--tool-config-file={tool}:{file}"));
        }
        Ok(flags)
    }
}

pub(super) fn remove_setup_scripts(profile: &mut Table) {
    if let Some(Value::Array(rules)) = profile.get_mut("scripts") {
        for rule in rules.iter_mut().filter_map(Value::as_table_mut) {
            rule.remove("setup");
        }
        // nextest refuses a rule that names no script.
        rules.retain(|rule| {
            rule.get("run-wrapper")
                .or(rule.get("list-wrapper"))
                .is_some()
        });
    }
}

/// Makes the setting `key` a test's last argument, in JSON, wherever `profile` has it. nextest
/// chooses among extra arguments as it does among all settings, and those we can see.
pub(super) fn pass_as_argument(profile: &mut Table, key: &str) {
    const ARGUMENTS: &str = "run-extra-args";
    profile.remove(ARGUMENTS);
    if let Some(Ok(json)) = profile.get(key).map(serde_json::to_string) {
        profile.insert(ARGUMENTS.to_owned(), vec![json].into());
    }
    if let Some(Value::Array(overrides)) = profile.get_mut("overrides") {
        for settings in overrides.iter_mut().filter_map(Value::as_table_mut) {
            pass_as_argument(settings, key);
        }
    }
}
