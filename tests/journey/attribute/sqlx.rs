//! Suites on SQLite. Each fails when `a` and `b` hold, and would fail in a database that was used before.

#![deny(warnings)]

use locating_tests::locating_tests;
use sqlx::pool::PoolConnection;
use sqlx::{Executor, Sqlite, SqlitePool};

#[locating_tests]
#[sqlx::test]
async fn pooled(#[injected] pool: SqlitePool, a: bool, b: bool, _c: bool, #[each(1..=3)] _d: u8) {
    pool.execute("INSERT INTO items VALUES (7)").await.unwrap();
    assert!(!(a && b));
}

#[locating_tests]
#[sqlx::test(fixtures("seven"))]
async fn filled(
    a: bool,
    b: bool,
    #[injected] mut connection: PoolConnection<Sqlite>,
    #[given(connection.execute("DELETE FROM items").await?.rows_affected())] deleted: u64,
    _c: bool,
    #[each(1..=3)] _d: u8,
) -> sqlx::Result<()> {
    assert_eq!(deleted, 1);
    if a && b { Err(sqlx::Error::RowNotFound) } else { Ok(()) }
}
