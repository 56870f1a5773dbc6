//! A hash of a suite's source, by which records from separate builds are known to agree.

use std::sync::Arc;

use la_resolve::cache::Cache;
use quote::quote;

use crate::call_site;
use crate::parse::{Function, Role};

/// Covers the function's tokens, which a macro elsewhere may have written, and the text of its
/// file, which holds what it calls.
pub(super) fn of(function: &Function) -> String {
    let Function {
        signature, body, ..
    } = function;
    let cases = function.with_role(Role::Case);
    let tokens = quote!(#(#cases)* #signature #body).to_string();
    // How the compiler lays tokens out differs between releases.
    let tokens = tokens.bytes().filter(|byte| !byte.is_ascii_whitespace());
    format!("{:016x}", fnv(of_file(function), tokens))
}

fn of_file(function: &Function) -> u64 {
    const START: u64 = 0xcbf2_9ce4_8422_2325;
    static HASHES: Cache = Cache::new();
    let hash = |text: Arc<String>| fnv(START, text.bytes().filter(|&byte| byte != b'\r'));
    let path = call_site::place(function.name().span()).and_then(|place| place.local_file());
    path.and_then(|path| HASHES.read(&path, hash).ok())
        .map_or(START, |hash| *hash)
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
fn fnv(start: u64, bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(start, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}
