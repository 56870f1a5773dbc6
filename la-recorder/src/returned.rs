//! What a test returns, reduced to what the harness and the record need.

use std::fmt::{self, Debug, Display};
use std::marker::PhantomData;
use std::ops::Deref;
use std::process::{ExitCode, Termination};

/// Turns what a test body returns into a [`Returned`].
#[doc(hidden)]
#[macro_export]
macro_rules! __returned {
    ($value:expr) => {{
        // Hygiene does not hide the user's constants from a pattern, hence the odd name.
        let __value = $value;
        $crate::reduce($crate::Probe(&__value).error(), __value)
    }};
}

/// How a test body ended, if it did not panic. Other attributes know what to do with a `Result`.
pub type Returned = Result<(), Failure>;

/// The error that a test body returned, as the harness prints it.
pub struct Failure(String);

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}

/// Judges `value` as the harness would, given the `error` that a [`Probe`] found in it.
pub fn reduce(error: Option<String>, value: impl Termination) -> Returned {
    match error.or_else(|| Probe(&value.report()).error()) {
        Some(error) => Err(Failure(error)),
        None => Ok(()),
    }
}

/// Finds the error in a `Result` or an `ExitCode`. Any other type reaches `OtherType` through
/// `Deref`, which needs no trait in the user's scope.
#[derive(Debug)]
pub struct Probe<'a, T>(pub &'a T);

impl<T, E: Debug> Probe<'_, Result<T, E>> {
    /// The error, as the harness prints it.
    pub fn error(&self) -> Option<String> {
        self.0.as_ref().err().map(|error| format!("{error:?}"))
    }
}

impl Probe<'_, ExitCode> {
    /// Says so, if the code is a failing one.
    pub fn error(&self) -> Option<String> {
        (*self.0 != ExitCode::SUCCESS).then(|| "the test returned a failing exit code".to_owned())
    }
}

impl<T> Deref for Probe<'_, T> {
    type Target = OtherType;

    fn deref(&self) -> &OtherType {
        &OtherType
    }
}

/// Makes a value that the harness passes, for a row that failed as known. It finds the type as
/// [`Probe`] does.
#[derive(Debug)]
pub struct Slot<T>(pub(crate) PhantomData<T>);

impl Slot<()> {
    /// The only value.
    pub fn success(&self) -> Option<()> {
        Some(())
    }
}

impl<E> Slot<Result<(), E>> {
    /// No error.
    pub fn success(&self) -> Option<Result<(), E>> {
        Some(Ok(()))
    }
}

impl<T> Deref for Slot<T> {
    type Target = OtherType;

    fn deref(&self) -> &OtherType {
        &OtherType
    }
}

#[derive(Debug)]
pub struct OtherType;

impl OtherType {
    pub fn error(&self) -> Option<String> {
        None
    }

    pub fn success<T>(&self) -> Option<T> {
        None
    }
}
