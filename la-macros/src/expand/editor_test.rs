// What rust-analyzer finds in a suite's module, in place of the rows. No compiler reads this file.
//
// It offers to run a module that holds a test, and also each test by its exact name, which would
// match none of the real rows. It does the second only for a test in the user's own file.

#[::core::prelude::v1::test]
fn rows() {}
