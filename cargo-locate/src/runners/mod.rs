//! Ways to run combinations.

pub mod child;
pub mod test_binary;
