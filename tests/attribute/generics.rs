//! `#[types]` and `#[values]` on generic parameters.

use std::any::type_name;
use std::collections::HashMap;
use std::fmt::{Debug, Display};

use locating_tests::locating_tests;

use crate::{assert_named, rows};

#[locating_tests(exclude(T = f32, N < 1), known("tracker#1", T = u8, N = 8))]
fn alone<#[types(u8, f32, #[cfg(false)] Map<A, B>)] T, #[values(0, 2 * 4)] const N: usize>() {
    // What is excluded is not compiled.
    const { assert!(N > 0 || size_of::<T>() == 1) };
    assert_named(type_name::<T>());
    assert_ne!(size_of::<[T; N]>(), 8);
}

#[locating_tests(t = all, include(T = HashMap<u8, u8>), exclude(T == U))]
fn two_types<#[types(HashMap<u8, u8>, &str)] T: Default, #[types(&str, ())] U>(
    #[given(T::default())] _value: T,
) where
    U: Debug,
{
    assert_ne!(type_name::<T>(), type_name::<U>());
}

#[test]
fn each_type_and_constant_is_a_value() {
    assert_eq!(rows("generics::alone"), ["f32_2_4", "u8_0", "u8_2_4"]);
    assert_eq!(
        rows("generics::two_types"),
        ["hash_map_u8_u8_str", "hash_map_u8_u8_v2", "str_v2"]
    );
}

#[locating_tests(cover(3, T, N, value))]
fn in_values<'a, #[types(u8, i64)] T, Shown: Display, #[values(1, 3)] const N: usize>(
    #[values(1, T::MAX, "7")] value: T,
    #[each(1..=2)] step: T,
    #[values(&[T::MAX; N])] slice: &'a [T],
    #[values(N, N + 1)] length: usize,
    #[values('x', 2.5)] shown: Shown,
    #[values("text")] other: impl AsRef<str>,
) -> Result<(), String>
where
    T: Copy + Ord + Debug + From<bool>,
{
    assert!(value.min(step) >= T::from(true) && slice[0] >= value);
    assert!(slice.len() == N && length >= N);
    assert_ne!(shown.to_string(), other.as_ref());
    Ok(())
}

#[no_implicit_prelude]
mod from_a_macro {
    macro_rules! suite {
        ($name:ident, [$($ty:ty),*], [$($size:expr),*], $pattern:literal, $reason:literal, $limit:expr) => {
            #[::locating_tests::locating_tests(known($reason, N > $limit))]
            fn $name<#[types($($ty),*)] T: ::std::default::Default, #[values($($size),*)] const N: usize>(
                #[values(<T as ::std::default::Default>::default())] _item: T,
                #[files($pattern)] _path: ::std::path::PathBuf,
            ) {
                ::std::assert!(N <= $limit);
            }
        };
    }

    suite!(sized, [&str, ::std::vec::Vec<u8>], [1, 1 << 4], "Cargo.toml", "tracker#1", 2 * 4);
}
