//! The little that follow-ups need from `.config/nextest.toml`.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use la_recorder::record::Build;
use toml::{Table, Value};

const FILE: &str = ".config/nextest.toml";

/// The profile with which nextest ran the rows of `build`, if it did.
pub fn nextest_profile(build: &Build) -> Option<&str> {
    build.variable("NEXTEST_PROFILE")
}

/// nextest's configuration, as one profile sees it.
pub struct NextestConfig<'a> {
    pub profile: &'a str,
    table: Table,
}

impl<'a> NextestConfig<'a> {
    /// The configuration under which the rows of `build` ran, if nextest ran them and has one.
    pub fn of(build: &'a Build) -> Result<Option<Self>> {
        let Some(profile) = nextest_profile(build) else {
            return Ok(None);
        };
        let read = |dir: &Path| fs::read_to_string(dir.join(FILE)).ok();
        let text = build.manifest_dir.ancestors().find_map(read);
        let table = text.map(|text| text.parse()).transpose();
        let table = table.with_context(|| format!("cannot read {FILE}"))?;
        Ok(table.map(|table| Self { profile, table }))
    }

    /// Whether some tests have a script that runs before them.
    pub fn has_setup(&self) -> bool {
        self.has_script("setup")
    }

    /// Whether some tests are started through a script, such as valgrind.
    pub fn has_wrapper(&self) -> bool {
        self.has_script("run-wrapper")
    }

    fn has_script(&self, kind: &str) -> bool {
        let mut rules = self.profiles().flat_map(|it| list(it, "scripts"));
        rules.any(|rule| rule.get(kind).is_some())
    }

    /// Whether nextest ends some tests for being slow.
    pub fn may_kill(&self) -> bool {
        let mut settings = (self.profiles()).flat_map(|it| overrides(it).chain([it]));
        settings.any(|it| slow_timeout(it).and_then(time_limit).is_some())
    }

    /// The time after which nextest fails a test, if that is the same for every test.
    pub fn time_limit(&self) -> Option<Duration> {
        // Only nextest can tell which tests an override's filter chooses.
        if (self.profiles().flat_map(overrides)).any(|it| slow_timeout(it).is_some()) {
            return None;
        }
        time_limit(self.profiles().find_map(slow_timeout)?)
    }

    /// The profile and those that it inherits from, nearest first.
    fn profiles(&self) -> impl Iterator<Item = &Value> {
        let all = self.table.get("profile").and_then(Value::as_table);
        let find = move |name: &str| all?.get(name);
        let parent = move |profile: &&Value| find(profile.get("inherits")?.as_str()?);
        std::iter::successors(find(self.profile), parent)
            .take(all.map_or(0, Table::len))
            .chain(find("default"))
    }

    /// The file's text, changed so that a run stores what it must in `dir`, writes no report, and
    /// runs the setup scripts only if `with_setup`.
    pub fn for_rehearsal(&self, dir: &Path, with_setup: bool) -> String {
        let mut table = self.table.clone();
        let store = Table::from_iter([("dir".to_owned(), dir.to_string_lossy().as_ref().into())]);
        table.insert("store".to_owned(), store.into());
        let profiles = table.get_mut("profile").and_then(Value::as_table_mut);
        let profiles = profiles.into_iter().flatten();
        for profile in profiles.filter_map(|(_, profile)| profile.as_table_mut()) {
            profile.remove("junit");
            if !with_setup && let Some(Value::Array(rules)) = profile.get_mut("scripts") {
                for rule in rules.iter_mut().filter_map(Value::as_table_mut) {
                    rule.remove("setup");
                }
                // nextest refuses a rule that names no script.
                rules.retain(|it| it.get("run-wrapper").or(it.get("list-wrapper")).is_some());
            }
        }
        table.to_string()
    }
}

fn overrides(profile: &Value) -> impl Iterator<Item = &Value> {
    list(profile, "overrides")
}

fn list<'a>(profile: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    let list = profile.get(key).and_then(Value::as_array);
    list.into_iter().flatten()
}

fn slow_timeout(settings: &Value) -> Option<&Value> {
    settings.get("slow-timeout")
}

fn time_limit(slow_timeout: &Value) -> Option<Duration> {
    if slow_timeout.get("on-timeout").and_then(Value::as_str) == Some("pass") {
        return None;
    }
    let period = humantime::parse_duration(slow_timeout.get("period")?.as_str()?).ok()?;
    let periods = slow_timeout.get("terminate-after")?.as_integer()?;
    period.checked_mul(periods.try_into().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_profile_has_a_limit_only_if_every_test_gets_it() {
        let text = "[profile]
            default.slow-timeout = { period = '1s 500ms', terminate-after = 2 }
            quick.slow-timeout = { period = '1s', terminate-after = 1 }
            heir.inherits = 'quick'
            cycle.inherits = 'cycle'
            patient.slow-timeout = '1s'
            fuzz.slow-timeout = { period = '1s', terminate-after = 1, on-timeout = 'pass' }
            mixed.overrides = [{ filter = 'test(io)', slow-timeout = '1m' }]";
        for (profile, seconds) in [
            ("default", Some(3)),
            ("default-miri", Some(3)),
            ("heir", Some(1)),
            ("cycle", Some(3)),
            ("patient", None),
            ("fuzz", None),
            ("mixed", None),
        ] {
            let table = text.parse().unwrap();
            let limit = NextestConfig { profile, table }.time_limit();
            assert_eq!(limit, seconds.map(Duration::from_secs), "{profile}");
        }
    }
}
