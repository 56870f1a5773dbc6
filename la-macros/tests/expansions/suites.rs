//! A suite of each form. `src/tests.rs` expands them, and nothing compiles them.

enum Level {
    Fast,
    Best,
}

enum Codec {
    Plain,
    Gzip(Level),
}

#[derive(Default)]
struct Options {
    gzip: bool,
    name: String,
}

const SIZES: &[usize] = &[0, 1 << 12];

#[locating_tests(t = 1, exclude(codec = Gzip(_), options.gzip = true))]
fn from_types(codec: Codec, options: &Options) {
    send(codec, options);
}

#[locating_tests(t = 1, include(size = 0, letter = 'b'), cover(2, size, text), rows_only)]
#[allow(unused)]
fn listed<'a>(
    #[values("a", &name())] text: &'a str,
    #[values("::1")] host: IpAddr,
    #[values(-1, 2.5)] shown: impl Display,
    #[each(SIZES)] size: usize,
    #[each('a'..='b')] letter: char,
    #[given(size + 1)] (mut more): usize,
) -> Result<(), Error> {
    Ok(())
}

#[locating_tests(t = all, crate = renamed)]
#[case::empty("", 0)]
#[case("ab", 1 + 1)]
#[should_panic(expected = "boom")]
fn cases(#[case] text: &str, #[case] length: usize) {}

#[locating_tests]
#[rstest]
#[tokio::test(flavor = "multi_thread")]
async fn under_macros(#[injected] #[future] pool: super::Pool, flag: bool) {}

#[locating_tests(exclude(T = f32, N = 0), known("a\nb", says("c"), N > 0, T = u8))]
fn generic<#[types(u8, f32)] T, #[values(0, 8)] const N: usize>(#[values(N)] size: usize) {}

#[locating_tests]
fn asks_about_cfg(#[values(1, #[cfg(unix)] 2)] size: u8) {}

#[locating_tests]
fn mistaken(#[values()] size: u8, #[allow(unused)] name: String) {}
