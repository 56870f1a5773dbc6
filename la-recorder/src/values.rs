//! What generated code needs to build the values of parameters.

use std::any::type_name;
use std::fmt::Debug;
use std::ops;
use std::str::FromStr;

/// Element `index` of an array or a range, for `#[each]`.
pub fn nth<I: IntoIterator>(elements: I, index: u16) -> I::Item {
    let element = elements.into_iter().nth(index.into());
    element.expect("the compiler has checked the length")
}

/// Lets a parameter of type `&T` take the elements of a `[T]`, as well as those of a `[&T]`.
pub trait Element<T> {
    /// Whichever of the two has the parameter's type.
    fn borrowed_or_cloned(self) -> T;
}

impl<'a, T> Element<&'a T> for &'a T {
    fn borrowed_or_cloned(self) -> &'a T {
        self
    }
}

impl<T: Clone> Element<T> for &T {
    fn borrowed_or_cloned(self) -> T {
        self.clone()
    }
}

/// A type that a listed string literal can stand for. `How` only keeps the two ways apart.
#[diagnostic::on_unimplemented(
    message = "a string literal cannot stand for `{Self}`, which does not implement `FromStr`",
    label = "write an expression of the parameter's type"
)]
pub trait FromLiteral<How> {
    /// The value that `text` stands for.
    fn from_literal(text: &'static str) -> Self;
}

// The macro sees only the name of an alias for `&str`.
impl FromLiteral<()> for &str {
    fn from_literal(text: &'static str) -> Self {
        text
    }
}

impl<T: FromStr<Err: Debug>> FromLiteral<fn()> for T {
    #[track_caller]
    fn from_literal(text: &'static str) -> Self {
        match text.parse() {
            Ok(value) => value,
            Err(error) => panic!(
                "the listed value {text:?} is no `{}`: {error:?}",
                type_name::<T>()
            ),
        }
    }
}

/// Gives the ends of either kind of range, in a constant.
#[derive(Debug)]
pub struct Range<'a, R>(pub &'a R);

impl<T: Copy> Range<'_, ops::Range<T>> {
    /// Its start, its end, and what to add to the end to make it exclusive.
    pub const fn ends(&self) -> (T, T, i128) {
        (self.0.start, self.0.end, 0)
    }
}

impl<T: Copy> Range<'_, ops::RangeInclusive<T>> {
    /// Its start, its end, and what to add to the end to make it exclusive.
    pub const fn ends(&self) -> (T, T, i128) {
        (*self.0.start(), *self.0.end(), 1)
    }
}

/// Stops the build, unless the constant of an `#[each]` is as the macro read it.
#[track_caller]
pub const fn assert_as_read(is_as_read: bool) {
    assert!(
        is_as_read,
        "this does not have the elements that its source shows: use #[values(…)]"
    );
}

/// Stands for a value that the macro had no source to read.
pub fn unread<T>() -> T {
    panic!(
        "the compiler did not say which file holds this test, so its enums and constants cannot be read; list their values with `#[values(…)]`"
    )
}
