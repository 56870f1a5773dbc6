//! Types that `bitflags!` defines.

use super::library;

#[test]
fn only_a_flag_with_a_bit_of_its_own_is_listed() {
    library(
        "/*here*/ const FAR: u8 = 1 << 4;
        bitflags::bitflags! {
            #[derive(Clone)] pub struct New: u8 {
                const NONE = 0;
                const BOTH = Self::A.bits() | Self::B.bits();
                #[deprecated] const OLD = 1;
                /// Docs.
                const A = 0b1;
                const B = 1 << 1;
                const SAME = New::B.bits();
                const MORE = Self::A.union(Self::B).bits() | 4;
                const C = FAR as u8;
                #[cfg(not(test))] const GONE = 64;
                const _ = !0;
            }
            struct Old: u8 { const READ = 0x0F; const WRITE = 0xF0 | Self::READ.bits; const ALL = !0; }
        }",
    )
    .finds("New", "self::New<A, B, MORE>A>B, C, ..>")
    .finds("Old", "self::Old<READ, WRITE>READ>")
    .refuses("Option<Old>", "`Old` is a set of flags");
}

#[test]
fn flags_may_be_added_to_a_struct_that_is_written_apart() {
    library(
        "/*here*/ struct Flags(u32); struct FlagsToo(u32);
        bitflags! { impl FlagsToo: u32 { const C = 1; } impl Flags: u32 { const A = 1; const B = 2; } }",
    )
    .finds("Flags", "self::Flags<A, B>");
}

#[test]
fn a_value_that_cannot_be_read_counts_as_a_bit_of_its_own() {
    library(
        "/*here*/ bitflags! { struct Flags: c_int {
            const A = bit(0); const B = Kind::B as c_int; const C = 4;
            const BOTH = Self::A.bits() | Self::B.bits(); const LOOP = Self::LOOP.bits();
        } }",
    )
    .finds("Flags", "self::Flags<A, B, C, LOOP>");
}

#[test]
fn cfg_chooses_between_the_values_of_a_flag() {
    let mut project = library(
        "/*here*/ bitflags! { struct Flags: u8 {
            const A = 1; #[cfg(unix)] const B = 3; #[cfg(not(unix))] const B = 2;
        } }",
    );
    project.finds("Flags", "needs unix");
    project
        .know("unix", true)
        .finds("Flags", "self::Flags<A, B>A>");
    project
        .know("unix", false)
        .finds("Flags", "self::Flags<A, B>");
}
