//! What this process's arguments ask of a row: `cargo test -- --exact ROW with:NAME=LABEL…`.

use std::env;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::files::read;
use crate::folder::tell;
use crate::format::Description;
use crate::judge::Expect;
use crate::lineage;
use crate::protocol::{self, RECORD_PREFIX, VALUE_PREFIX, VALUES_FILE_PREFIX, WORKER_PREFIX};
use crate::suite::CompiledSuite;

/// The requests that [`protocol`] describes.
#[derive(Default)]
pub(crate) struct Request {
    /// Each argument that looks meant to replace a value, whole.
    replacements: Vec<String>,
    values_file: Option<PathBuf>,
    record: Option<PathBuf>,
    worker: Option<PathBuf>,
    /// The other arguments, one of which names the row that a follow-up runs as.
    filters: Vec<String>,
    /// Whether it was made of a test that has started this process.
    is_inherited: bool,
}

/// Why this process runs a row.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// The harness runs it as a test.
    Row,
    /// A person has given it other values.
    Trial,
    /// `cargo locate` wants the outcome in this file.
    FollowUp(&'static Path),
    /// `cargo locate` sends batches to this folder.
    Worker(&'static Path),
    /// A test in this binary has started it.
    Child,
}

static REQUEST: LazyLock<Request> = LazyLock::new(Request::of_this_process);

pub(crate) fn role() -> Role {
    let request = &*REQUEST;
    if request.is_inherited {
        Role::Child
    } else if let Some(dir) = &request.worker {
        Role::Worker(dir)
    } else if let Some(file) = &request.record {
        Role::FollowUp(file)
    } else if request.replacements.is_empty() {
        Role::Row
    } else {
        Role::Trial
    }
}

impl Request {
    fn of_this_process() -> Self {
        let own = Self::parse(lineage::own_arguments());
        let inherited = match lineage::follow_up_arguments() {
            Some(_) if own.claim() => None,
            Some(arguments) => Some(arguments),
            None => lineage::parent_arguments(),
        };
        match inherited {
            Some(arguments) => Self {
                is_inherited: true,
                ..Self::parse(arguments)
            },
            None => own,
        }
    }

    /// Whether this process is the first to be given this follow-up. A test may pass all its
    /// arguments on to a child.
    fn claim(&self) -> bool {
        self.record.as_ref().is_some_and(|record| {
            let claim = File::create_new(record.with_extension("taken"));
            !claim.is_err_and(|error| error.kind() == ErrorKind::AlreadyExists)
        })
    }

    fn parse(arguments: Vec<String>) -> Self {
        let mut request = Self::default();
        for argument in arguments {
            request.add(&argument);
        }
        request
    }

    fn add(&mut self, argument: &str) {
        let path = |prefix: &str| {
            let path = argument.strip_prefix(prefix)?;
            Some(
                env::current_exe()
                    .unwrap_or_default()
                    .with_file_name("")
                    .join(path),
            )
        };
        // `with::name` is a filter for the tests of a module.
        let unquoted = argument.strip_prefix(['\'', '"']).unwrap_or(argument);
        if unquoted.starts_with(VALUE_PREFIX) && !unquoted.starts_with("with::") {
            self.replacements.push(argument.to_owned());
        } else if let Some(path) = path(VALUES_FILE_PREFIX) {
            self.values_file = Some(path);
        } else if let Some(path) = path(RECORD_PREFIX) {
            self.record = Some(path);
        } else if let Some(path) = path(WORKER_PREFIX) {
            self.worker = Some(path);
        } else {
            self.filters.push(argument.to_owned());
        }
    }

    /// The values with which the parent is running row `index`, if it is running that row.
    fn inherit(&self, description: &Description, index: usize) -> Option<Vec<u16>> {
        let row = &description.rows[index];
        if self.record.is_some() && !self.filters.contains(&description.test_name(row)) {
            return None;
        }
        match &self.worker {
            Some(dir) => Some(protocol::decode(
                &fs::read(dir.join(protocol::CURRENT)).ok()?,
            ))
            .filter(|values| description.fits(values)),
            None => self.apply(description, &row.values).ok(),
        }
    }

    /// `own`, with the requested values in place.
    fn apply(&self, description: &Description, own: &[u16]) -> Result<Vec<u16>, String> {
        let mut row = own.to_vec();
        if let Some(file) = &self.values_file {
            let text = read(file).unwrap_or_default();
            row = crate::format::numbers(&text).unwrap_or_default();
            if !description.fits(&row) {
                return Err(format!("`{}` holds no combination", file.display()));
            }
        }
        let mut is_replaced = vec![false; row.len()];
        for argument in &self.replacements {
            let (column, value) = read_replacement(argument, description)?;
            if is_replaced[column] && row[column] != value {
                let name = &description.parameters[column].name;
                return Err(format!("`{name}` is given two values; keep one of them"));
            }
            is_replaced[column] = true;
            row[column] = value;
        }
        for terms in &description.exclusions {
            if (terms.iter()).all(|(column, values)| values.contains(&row[*column])) {
                let error = "the test's `exclude` forbids this combination; choose other values";
                return Err(error.to_owned());
            }
        }
        if description.rows_only && !description.rows.iter().any(|known| known.values == row) {
            let error = "the test is `rows_only`, and this combination is not one of its rows";
            return Err(error.to_owned());
        }
        Ok(row)
    }
}

/// The column and the value that `with:NAME=LABEL` names.
fn read_replacement(argument: &str, description: &Description) -> Result<(usize, u16), String> {
    let Some(setting) = argument.strip_prefix(VALUE_PREFIX) else {
        return Err(format!(
            "the shell left the quotes on the argument {argument}; in cmd.exe, use double quotes"
        ));
    };
    let Some((name, label)) = setting.split_once('=') else {
        return Err(format!(
            "`{argument}` gives no value; write `{VALUE_PREFIX}NAME=VALUE`, without spaces"
        ));
    };
    let parameters = &description.parameters;
    let Some(column) = parameters.iter().position(|it| it.name == name) else {
        let names: Vec<&str> = parameters.iter().map(|it| it.name.as_str()).collect();
        return Err(format!(
            "`{VALUE_PREFIX}{name}` names no parameter; use one of: {}",
            names.join(", ")
        ));
    };
    let labels = &parameters[column].labels;
    match labels.iter().position(|known| known == label) {
        Some(value) => Ok((column, value as u16)),
        None => Err(format!(
            "`{name}` has no value `{label}`; use one of: {}",
            labels.join(", ")
        )),
    }
}

/// The value numbers with which row `index` runs in this process.
pub(crate) fn values(suite: &'static CompiledSuite, index: usize) -> &'static [u16] {
    suite.row(index).values.get_or_init(|| {
        let description = suite.description();
        let own = &description.rows[index].values;
        match role() {
            Role::Row => own.clone(),
            Role::Child => (REQUEST.inherit(description, index)).unwrap_or_else(|| own.clone()),
            _ => (REQUEST.apply(description, own)).unwrap_or_else(|error| refuse(suite, &error)),
        }
    })
}

/// Fails the test, since running other values than those asked for would mislead.
pub(crate) fn refuse(suite: &CompiledSuite, error: &str) -> ! {
    if matches!(suite.expect, Expect::Return) {
        panic!("{error}");
    }
    // Under `should_panic`, a panic would pass.
    tell(&format!("\nerror: {error}\n"));
    std::process::exit(101)
}
