//! Leaves a suite's environment for its follow-ups, when `cargo locate` has started the tests.
//!
//! It may hold secrets, so it goes to a temporary folder of the command's, and never into a record.

use std::io::Write;
use std::path::Path;
use std::{env, fs};

use crate::folder::variables;
use crate::format::Description;
use crate::protocol;

pub(crate) fn leave(description: &Description) {
    let Some(dir) = env::var_os(protocol::SURROUNDINGS_VARIABLE) else {
        return;
    };
    let binary = env::current_exe().unwrap_or_default();
    let binary = binary.file_name().unwrap_or_default().to_string_lossy();
    let file = Path::new(&dir).join(protocol::surroundings(&binary, &description.path));
    // Under nextest each row comes here, in a process of its own. The first one speaks for all.
    if let Ok(mut file) = fs::File::create_new(file) {
        let text: String = variables()
            .map(|(name, value)| format!("{name}={value}\0"))
            .collect();
        // A follow-up that lacks something will fail to reproduce its row, and say so.
        let _ = file.write_all(text.as_bytes());
    }
}
