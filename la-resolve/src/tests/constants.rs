//! The elements of constant arrays, and the ends of ranges.

use super::{Project, library, show_stop};
use crate::{Constant, Resolver};

impl Project {
    /// Checks the value, or a part of the error.
    #[track_caller]
    fn reads(&self, expression: &str, expected: &str) -> &Self {
        match Resolver::new(&self.site, &self.facts).constant(expression) {
            Ok(Constant::Elements { texts, is_owned }) => {
                let borrow = if is_owned { "" } else { "&" };
                assert_eq!(format!("{borrow}[{}]", texts.join(" · ")), expected);
            }
            Ok(Constant::Integer(integer)) => assert_eq!(integer.to_string(), expected),
            Ok(Constant::Range { start, end }) => assert_eq!(format!("{start}..{end}"), expected),
            Err(stop) => {
                let shown = show_stop(stop);
                assert!(expected.len() > 9 && shown.contains(expected), "{shown}");
            }
        }
        self
    }
}

#[test]
fn elements_are_read_as_they_are_written() {
    library(
        r#"/*here*/ const SIZES: [usize; 3] = [0, 1 << 12, usize::MAX,];
        static NAMES: &[&str] = &["a, b", /* gone, */ r"]  ", // also gone
            ""];
        static TABLE: [u8; 1] = [7];
        const CALLS: &[fn(u8, u8) -> bool] = &[|a, b| a < b, <u8 as Tr<u8, u8>>::f, g::<u8, u8>] as &[_];
        const POINTS: [Point; 2] = [Point {
            x: 1, // across
            y: f(
                2,
            ),
        }, Point { x: (1,), ..ORIGIN }];
        const MODES: [Mode; 2] = { use Mode::*; [Fast, Best] };
        const SAME: &[usize] = SIZES.as_slice();"#,
    )
    .reads("SIZES", "[0 · 1 << 12 · usize::MAX]")
    .reads("& SIZES [..]", "&[0 · 1 << 12 · usize::MAX]")
    .reads("SAME", "&[0 · 1 << 12 · usize::MAX]")
    .reads("NAMES", r#"&["a, b" · r"]  " · ""]"#)
    .reads("TABLE", "&[7]")
    .reads("CALLS", "&[|a, b| a < b · <u8 as Tr<u8, u8>>::f · g::<u8, u8>]")
    .reads("POINTS", "[Point { x: 1, y: f(2) } · Point { x: (1,), ..ORIGIN }]")
    .reads("MODES", "[Fast · Best]")
    .reads("[0; 2]", "[0 · 0]");
}

#[test]
fn a_constant_is_found_as_a_type_is() {
    Project::new(
        "it",
        &[
            ("tests/it.rs", "use my_lib::{*, inner::B as RENAMED}; struct A {} /*here*/"),
            (
                "src/lib.rs",
                "pub mod inner { pub const A: [u8; 1] = [1]; pub const B: [u8; 1] = super::HIDDEN; }
                pub use inner::A; const HIDDEN: [u8; 1] = [2];",
            ),
        ],
    )
    .reads("A", "[1]")
    .reads("my_lib :: inner :: A", "[1]")
    .reads("RENAMED", "[2]")
    .reads("my_lib::HIDDEN", "is private")
    .reads("MISSING", "no definition of `MISSING`")
    .reads("std::env::consts::ARCH", "comes from the crate `std`");
}

#[test]
fn an_associated_constant_is_found_in_any_impl_of_its_type() {
    Project::new(
        "it",
        &[
            (
                "tests/it.rs",
                "use my_lib::*; type Alias = Mode; /*here*/
                impl Local for Mode { const MINE: [u8; 1] = [1]; const ALL: [u8; 1] = [2]; const BOTH: u8 = 3; }
                impl Local for u8 { const MINE: [u8; 1] = [4]; }",
            ),
            (
                "src/lib.rs",
                "mod far; pub enum Mode { A, B } pub struct Of<T>(T);
                impl Mode { fn f() {} pub const ALL: [Self; 2] = [Self::A, Mode::B]; }
                impl Of<u8> { pub const N: u8 = 5; } impl Of<u16> { pub const N: u8 = 6; }",
            ),
            (
                "src/far.rs",
                "enum Mode {} impl Mode { const FAR: u8 = 0; }
                impl crate::Mode { pub const FAR: &'static [Self] = &Self::ALL; }
                impl<T> Theirs for super::Mode where T: for<'a> Tr<'a> { const BOTH: u8 = 7; }",
            ),
        ],
    )
    .reads("Mode::ALL", "[Self::A · Mode::B]")
    .reads("<Alias>::FAR", "&[Self::A · Mode::B]")
    .reads("Mode::MINE", "[1]")
    .reads("u8::MINE", "[4]")
    .reads("<Mode as Local>::ALL", "[2]")
    .reads("<Mode as far::Theirs>::BOTH", "7")
    .reads("Of::<u16>::N", "6")
    .reads("Mode::BOTH", "several `impl` blocks")
    .reads("Mode::VARIANTS", "a macro makes it");
}

#[test]
fn cfg_chooses_constants_and_their_elements() {
    let mut project = library(
        r#"/*here*/ const ALL: &[u8] = &[1, #[cfg(feature = "x")] 2, #[cfg(unix)] 3];
        #[cfg(unix)] const N: u8 = 1; #[cfg(not(unix))] const N: u8 = 2;
        enum E {} #[cfg(unix)] mod a { impl super::E { const N: u8 = 3; } }
        impl E { #[cfg(not(unix))] const N: u8 = 4; }"#,
    );
    project
        .reads("ALL", r#"needs feature = "x", unix"#)
        .reads("E::N", "needs unix");
    project.know("unix", true).know(r#"feature = "x""#, false);
    project
        .reads("ALL", "&[1 · 3]")
        .reads("N", "1")
        .reads("E::N", "3");
}

#[test]
fn integers_and_ranges_have_the_values_that_the_compiler_gives_them() {
    const N: i128 = 12;
    let project = library(
        "/*here*/ const N: i128 = 3 * 4; const LIST: [u8; 2] = [1, 2];
        const SPAN: RangeInclusive<i8> = -1..=(LIST.len() as i8);",
    );
    macro_rules! agree {
        ($($expression:expr),*) => { $(
            let value: i128 = $expression;
            project.reads(stringify!($expression), &value.to_string());
        )* };
    }
    agree!(
        N - 2 - 3,
        2 + N * -3,
        N / 5 % 2,
        (N + 1) << 2 >> 1,
        (N | 0b11) ^ (0o7 & 0x_F),
        1_000_i128
    );
    agree!(
        b'a' as i128,
        u8::MAX as i128 + i16::MIN as i128,
        u64::MAX as i128,
        u32::BITS as i128
    );
    project
        .reads("1 ..= 4", "1..5")
        .reads("N - 1..N + 1", "11..13")
        .reads("SPAN", "-1..3");
}

#[test]
fn what_only_the_compiler_can_evaluate_is_refused() {
    let doubling: String = (0..40)
        .map(|level| format!("const C{level}: u64 = C{0} + C{0};", level + 1))
        .collect();
    let project = library(&format!(
        "/*here*/ const MADE: [u8; 2] = make(); const LOOP: u8 = LOOP; {doubling} const C40: u64 = 1;
        const CHANGED: [u8; 1] = {{ let mut a = [1]; a[0] = 2; a }};"
    ));
    for text in [
        "MADE",
        "CHANGED",
        "1..",
        "1 / 0",
        "256 as u8",
        "1 < 2",
        "1.5",
        "1 << 200",
    ] {
        project.reads(text, "only the compiler");
    }
    project
        .reads("LOOP", "too many nested")
        .reads("C0", "too many nested")
        .reads("[0; 1 << 40]", "more than 4096 values");
}
