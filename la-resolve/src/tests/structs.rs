//! Structs, whose fields become parameters.

use super::{Finite, Project, Reach, library};

#[test]
fn fields_of_every_form_are_read() {
    library(
        "/*here*/ enum Level { Fast, Best } struct Unit; type Switch = Pair<bool>;
        struct Pair<T, U = ()>(pub (T, U), #[cfg(not(test))] u8, pub(crate) T) where T: Copy;
        struct Options<'a> where u8: Tr<{ 1 } > { /// Docs, with a comma.
            pub r#type: Level, pub(in crate) inner: Switch, name: &'a str, map: Map<u8, fn() -> u8> }",
    )
    .finds("Unit", "self::Unit[]")
    .finds(
        "Options<'_>",
        "self::Options[type: self::Level{Fast, Best}, inner: self::Switch[0: (bool, ()), 1: bool], \
         name: unlisted, map: unlisted]",
    );
}

#[test]
fn a_default_is_found_wherever_it_is_written() {
    let mut project = Project::new(
        "my_lib",
        &[
            (
                "src/lib.rs",
                "mod elsewhere; /*here*/
                #[derive(Clone, std::default::Default)] struct Derived(bool, u8);
                #[cfg_attr(unix, derive(Default))] struct Sometimes(bool, u8);
                struct Near<T>(bool, T); impl<T: Default> Default for Near<T> where T: Copy {}
                struct Far(bool, u8); struct Without(bool, u8); impl Clone for Without {}",
            ),
            (
                "src/elsewhere.rs",
                "type Alias = super::Far; impl ::core::default::Default for Alias {}
                struct Without; impl Default for Without {}",
            ),
        ],
    );
    project
        .finds("Derived", "self::Derived[0: bool, 1: unlisted, default]")
        .finds("Near<u8>", "self::Near[0: bool, 1: unlisted, default]")
        .finds("Far", "self::Far[0: bool, 1: unlisted, default]")
        .finds("Without", "self::Without[0: bool, 1: unlisted]")
        .finds("Sometimes", "needs unix");
    project
        .know("unix", false)
        .finds("Sometimes", "self::Sometimes[0: bool, 1: unlisted]");
}

#[test]
fn another_crates_struct_keeps_its_private_fields() {
    let source = "#[derive(Default)] pub struct Mixed { pub a: bool, pub(crate) b: bool, c: bool }
        #[non_exhaustive] #[derive(Default)] pub struct Open { pub a: bool }
        pub struct Opaque { a: bool }";
    Project::new(
        "it",
        &[
            ("tests/it.rs", "use my_lib::*; /*here*/"),
            ("src/lib.rs", source),
        ],
    )
    .finds(
        "Mixed",
        "self::Mixed[a: bool, b: private, c: private, default]",
    )
    .finds("Open", "self::Open[a: bool, .., default]")
    .refuses("Opaque", "no visible field")
    .refuses("Option<Mixed>", "in `Mixed.b`, the field is private")
    .refuses("Option<Open>", "`Open` is `#[non_exhaustive]`");
}

#[test]
fn a_struct_inside_another_type_must_be_listed_whole() {
    let wide: String = (0..40).map(|index| format!("f{index}: bool,")).collect();
    let project = library(&format!(
        "/*here*/ struct Whole {{ a: bool }} struct Part {{ a: bool, b: String }} struct Outer(Part);
        enum Holder {{ Whole(Whole) }} struct Wide {{ {wide} }} struct List(bool, Option<Self>);"
    ));
    project
        .finds("Holder", "self::Holder{Whole(self::Whole[a: bool])}")
        .finds("List", "self::List[0: bool, 1: unlisted]")
        .refuses("(bool, Outer)", "`Part.b` holds a `String`")
        .refuses("Option<Wide>", "more than 4096 values");
    assert!(project.resolve("Wide").is_ok());
}

#[test]
fn a_struct_that_doubles_at_each_level_is_refused() {
    let levels: String = (0..50)
        .map(|level| format!("struct S{level}(S{0}, S{0});", level + 1))
        .collect();
    library(&format!("{levels} struct S50(bool); /*here*/")).refuses("S0", "too many nested");
}

#[test]
fn an_array_has_the_length_that_the_compiler_gives_it() {
    library(
        "/*here*/ const DOORS: usize = 1 + 2; enum Level { Fast } type Row<const N: usize> = [bool; N];
        struct Grid<const N: usize = 2>([Row<N>; N]);",
    )
    .finds("[bool; 17]", "[bool; 17]")
    .finds("[Level; DOORS - 1]", "[self::Level{Fast}; 2]")
    .finds("Row<DOORS>", "[bool; 3]")
    .finds("Grid", "self::Grid[0: [[bool; 2]; 2]]")
    .finds("Grid<{ 2 * 2 }>", "self::Grid[0: [[bool; 4]; 4]]")
    .refuses("[u8; 2]", "`u8` is not an enum")
    .refuses("[bool; size()]", "only the compiler")
    .refuses("Option<[bool; 17]>", "more than 4096 values")
    .refuses("[[bool; 4096]; 4096]", "more than 4096 values");
}

#[test]
fn arrays_and_flags_are_beyond_the_local_reach() {
    let project = library(
        "/*here*/ bitflags! { struct Flags: u8 { const A = 1; } }
        #[derive(Default)] struct Options { fast: bool, open: [bool; 2], flags: Flags }",
    );
    for (reach, listed) in [(Reach::Local, 1), (Reach::Full, 4)] {
        let found = project.resolve_within("Options", reach).ok();
        assert_eq!(found.as_ref().map(Finite::width), Some(listed));
    }
}
