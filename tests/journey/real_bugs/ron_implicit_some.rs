//! A value written as RON must be read back unchanged with the same extensions.

#[derive(Clone, Copy, Debug, PartialEq)]
enum Value {
    Number,
    Text,
    Absent,
    Present,
    PresentAbsent,
    PresentPresent,
    Newtype,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Top,
    Field,
    List,
    Variant,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Layout {
    Plain,
    Pretty,
    Shallow,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
struct Metres(u8);

#[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
struct Holder<T> {
    item: T,
}

#[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
enum Parcel<T> {
    Full(T),
}

#[locating_tests::locating_tests(t = 2)]
fn check(
    implicit_some: bool,
    unwrap_newtypes: bool,
    unwrap_variants: bool,
    layout: Layout,
    struct_names: bool,
    compact_arrays: bool,
    value: Value,
    place: Place,
) {
    use ron::extensions::Extensions;

    let mut extensions = Extensions::empty();
    extensions.set(Extensions::IMPLICIT_SOME, implicit_some);
    extensions.set(Extensions::UNWRAP_NEWTYPES, unwrap_newtypes);
    extensions.set(Extensions::UNWRAP_VARIANT_NEWTYPES, unwrap_variants);
    let options = ron::Options::default().with_default_extension(extensions);
    let pretty = ron::ser::PrettyConfig::new()
        .struct_names(struct_names)
        .compact_arrays(compact_arrays)
        .depth_limit(if layout == Layout::Shallow { 0 } else { 8 });

    macro_rules! there_and_back {
        ($item:expr) => {{
            let item = $item;
            let text = match layout {
                Layout::Plain => options.to_string(&item),
                _ => options.to_string_pretty(&item, pretty),
            }
            .unwrap();
            assert_eq!(Ok(item), options.from_str(&text), "{text}");
        }};
    }
    macro_rules! placed {
        ($item:expr) => {
            match place {
                Place::Top => there_and_back!($item),
                Place::Field => there_and_back!(Holder { item: $item }),
                Place::List => there_and_back!(vec![$item; 2]),
                Place::Variant => there_and_back!(Parcel::Full($item)),
            }
        };
    }
    match value {
        Value::Number => placed!(7u8),
        Value::Text => placed!(String::from("pear")),
        Value::Absent => placed!(None::<u8>),
        Value::Present => placed!(Some(7u8)),
        Value::PresentAbsent => placed!(Some(None::<u8>)),
        Value::PresentPresent => placed!(Some(Some(7u8))),
        Value::Newtype => placed!(Metres(7)),
    }
}
