//! What this process's arguments ask of a row: `cargo test -- --exact ROW with:NAME=LABEL…`.

use std::env;
use std::path::PathBuf;
use std::sync::OnceLock;

use crate::files::read;
use crate::folder::tell;
use crate::format::Description;
use crate::judge::Expect;
use crate::protocol::{RECORD_PREFIX, VALUE_PREFIX, VALUES_FILE_PREFIX, WORKER_PREFIX};
use crate::suite::CompiledSuite;

/// The requests that [`protocol`](crate::protocol) describes.
#[derive(Default)]
pub(crate) struct Request {
    /// Each argument that looks meant to replace a value, whole.
    replacements: Vec<String>,
    values_file: Option<PathBuf>,
    pub(crate) record: Option<PathBuf>,
    pub(crate) worker: Option<PathBuf>,
}

impl Request {
    pub(crate) fn of_this_process() -> Option<&'static Self> {
        static REQUEST: OnceLock<Request> = OnceLock::new();
        let request = REQUEST.get_or_init(|| {
            let mut request = Self::default();
            for argument in env::args_os().skip(1) {
                request.add(&argument.to_string_lossy());
            }
            for argument in withheld_arguments().split('\0') {
                request.add(argument);
            }
            request
        });
        (!request.replacements.is_empty() || request.record.is_some()).then_some(request)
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

/// The arguments of a harness that started this process and kept them to itself, with a zero byte
/// after each. nextest does that, and so does libtest under `-Zpanic-abort-tests`.
#[cfg(all(unix, not(miri)))]
fn withheld_arguments() -> String {
    let is_libtest_child = cfg!(panic = "abort") && env::args_os().len() == 1;
    if !is_libtest_child && env::var_os("NEXTEST").is_none() {
        return String::new();
    }
    let parent = std::os::unix::process::parent_id();
    let line = match std::fs::read(format!("/proc/{parent}/cmdline")) {
        Ok(line) => String::from_utf8_lossy(&line).into_owned(),
        // `ps` is slow, and cannot tell a space in an argument from one between two.
        #[cfg(panic = "abort")]
        Err(_) if is_libtest_child => std::process::Command::new("ps")
            .args(["-ww", "-o", "args=", "-p", &parent.to_string()])
            .output()
            .map(|output| {
                String::from_utf8_lossy(&output.stdout)
                    .trim()
                    .replace(' ', "\0")
            })
            .unwrap_or_default(),
        Err(_) => String::new(),
    };
    let program = line.split('\0').next().unwrap_or_default();
    if is_libtest_child || program.ends_with("cargo-nextest") {
        line
    } else {
        String::new()
    }
}

#[cfg(not(all(unix, not(miri))))]
fn withheld_arguments() -> String {
    String::new()
}

/// The value numbers with which row `index` runs in this process.
pub(crate) fn values(suite: &'static CompiledSuite, index: usize) -> &'static [u16] {
    suite.row(index).values.get_or_init(|| {
        let description = suite.description();
        let own = &description.rows[index].values;
        match Request::of_this_process().map(|request| request.apply(description, own)) {
            None => own.clone(),
            Some(Ok(values)) => values,
            Some(Err(error)) => refuse(suite, &error),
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
