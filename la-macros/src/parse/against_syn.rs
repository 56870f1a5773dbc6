//! Checks our parsers against syn.
