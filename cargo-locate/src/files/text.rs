//! The one place where a user's file becomes text, whatever saved it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Room for a million rows of a table. A file is held in memory several times over while it is read.
const MAX_BYTES: u64 = 64 << 20;

/// The encodings to try on text that is not Unicode: those of Windows, then the one that older Mac spreadsheets use.
const CODE_PAGES: &str = "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp1257 cp1258 \
                          windows-874 shift_jis gbk big5 euc-kr macintosh";

/// A file's text, with `\n` for every line end.
#[derive(Debug)]
pub struct TextFile {
    /// What messages call the file.
    pub name: String,
    pub text: String,
    /// The code page that was assumed, if nothing settled which it is.
    pub guess: Option<&'static Encoding>,
}

/// What is known beforehand about a file's encoding.
#[derive(Clone, Copy, Debug, Default)]
pub struct EncodingHints<'a> {
    pub encoding: Option<&'static Encoding>,
    /// Words that the file should hold.
    pub words: &'a [&'a str],
}

impl TextFile {
    /// Reads `path`, or standard input if that is `-`.
    pub fn read(path: &Path, hints: EncodingHints<'_>) -> Result<Self> {
        let mut bytes: Vec<u8> = Vec::new();
        let mut fill = |source: &mut dyn Read| source.take(MAX_BYTES + 1).read_to_end(&mut bytes);
        let (name, read) = if path == Path::new("-") {
            ("<stdin>".to_owned(), fill(&mut io::stdin()))
        } else {
            let read = File::open(path).and_then(|mut file| fill(&mut file));
            (path.display().to_string(), read)
        };
        read.with_context(|| format!("cannot read `{name}`"))?;
        if bytes.len() as u64 > MAX_BYTES {
            let limit = MAX_BYTES >> 20;
            bail!("`{name}` is over the limit of {limit} MB; check that it is the right file");
        }
        Self::decode(name, &bytes, hints)
    }

    pub fn decode(name: String, bytes: &[u8], hints: EncodingHints<'_>) -> Result<Self> {
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            bail!("`{name}` is a workbook or an archive, not text; save the sheet as CSV");
        }
        let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let known = marked.or(hints.encoding).or_else(|| unmarked_utf16(bytes));
        let (text, guess) = match known {
            Some(encoding) if encoding != encoding_rs::UTF_8 => {
                (encoding.decode(bytes).0.into_owned(), None)
            }
            _ if known.is_some() || is_mostly_utf8(bytes) => (repair_utf8(bytes), None),
            _ => from_code_page(bytes, hints.words),
        };
        // One byte in 16 of binary data is such a control character, and text has almost none.
        let is_binary = |c: &char| matches!(c, '\u{1}'..='\u{8}' | '\u{e}'..='\u{19}');
        if text.chars().filter(is_binary).count() > text.len() / 50 {
            bail!("`{name}` is not a text file; check that it is the right file");
        }
        // Files that were joined end to end have a byte-order mark in the middle.
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let text = text.replace(['\u{feff}', '\0'], "");
        Ok(Self { name, text, guess })
    }

    /// The number, from 1, of the line that holds the byte at `offset`.
    pub fn line_of(&self, offset: usize) -> usize {
        let before = &self.text.as_bytes()[..offset.min(self.text.len())];
        1 + memchr::memchr_iter(b'\n', before).count()
    }

    /// The number, from 1, of the character at `offset` within its line.
    pub fn column_of(&self, offset: usize) -> usize {
        let before = self.text.get(..offset).unwrap_or(&self.text);
        1 + before.chars().rev().take_while(|&c| c != '\n').count()
    }
}

/// Refuses an `--output` that would replace a file that the command reads.
pub fn protect(input: Option<&Path>, output: Option<&Path>) -> Result<()> {
    let real = |path: Option<&Path>| path?.canonicalize().ok();
    match input {
        Some(path) if real(input).is_some() && real(input) == real(output) => bail!(
            "--output would overwrite `{}`, which this command reads; choose another file",
            path.display()
        ),
        _ => Ok(()),
    }
}

/// Parses `--encoding`.
pub fn parse_encoding(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .context("use a name such as `windows-1250`, `shift_jis` or `utf-16le`")
}

/// In UTF-16, every separator and line end has a zero byte on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| bytes.chunks_exact(2).filter(|u| u[side] == 0).count();
    let (first, second) = (zeros(0), zeros(1));
    let encoding = if second > first { UTF_16LE } else { UTF_16BE };
    (first.abs_diff(second) > bytes.len() / 10).then_some(encoding)
}

/// Text in a code page is seldom valid UTF-8 by chance, so a few invalid bytes among many valid
/// characters mean that the file is UTF-8.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        bad += chunk.invalid().len();
    }
    good >= 2 * bad
}

/// UTF-8, in which an editor may have left a few bytes of the Western code page.
fn repair_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// Decodes by the code page that shows the most of `words`, or else by the likeliest.
fn from_code_page(bytes: &[u8], words: &[&str]) -> (String, Option<&'static Encoding>) {
    let sample = &bytes[..bytes.len().min(1 << 16)];
    let telling = words.iter().filter(|word| !word.is_ascii()).take(200);
    let shown = |encoding: &'static Encoding| {
        let text = encoding.decode_without_bom_handling(sample).0;
        telling.clone().filter(|word| text.contains(**word)).count()
    };
    let pages = CODE_PAGES.split(' ').rev();
    let pages = pages.filter_map(|label| Encoding::for_label(label.as_bytes()));
    let best = pages.map(|page| (shown(page), page)).max_by_key(|p| p.0);
    let (encoding, guess) = match best {
        Some((1.., encoding)) => (encoding, None),
        _ => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            let likeliest = detector.guess(None, Utf8Detection::Deny);
            (likeliest, Some(likeliest))
        }
    };
    let text = encoding.decode_without_bom_handling(bytes).0;
    (text.into_owned(), guess)
}
