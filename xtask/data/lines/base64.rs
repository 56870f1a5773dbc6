//! Encoding must agree with a naive encoder. Decoding through DecoderReader must give what decoding the whole text at once gives.

use base64::Engine as _;
use std::io::Read as _;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Alphabet {
    Standard,
    UrlSafe,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Padding {
    Canonical,
    Indifferent,
    Forbidden,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tail {
    Whole,
    OneByte,
    TwoBytes,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Text {
    Valid,
    TwoJoined,
    BadSymbol,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    ByteByByte,
    SevenAtATime,
    AllAtOnce,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Buffer {
    Tiny,
    Medium,
    Large,
}

struct Trickle<'a>(&'a [u8], usize);

impl std::io::Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        let n = self.1.min(out.len());
        self.0.read(&mut out[..n])
    }
}

#[locating_tests::locating_tests]
fn check(
    alphabet: Alphabet,
    padding: Padding,
    long: bool,
    tail: Tail,
    text: Text,
    source: Source,
    buffer: Buffer,
) {
    use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
    let config = GeneralPurposeConfig::new()
        .with_encode_padding(padding != Padding::Forbidden)
        .with_decode_padding_mode(match padding {
            Padding::Canonical => DecodePaddingMode::RequireCanonical,
            Padding::Indifferent => DecodePaddingMode::Indifferent,
            Padding::Forbidden => DecodePaddingMode::RequireNone,
        });
    let engine = match alphabet {
        Alphabet::Standard => GeneralPurpose::new(&base64::alphabet::STANDARD, config),
        Alphabet::UrlSafe => GeneralPurpose::new(&base64::alphabet::URL_SAFE, config),
    };
    let data: Vec<u8> = (0..if long { 48 } else { 12 } + tail as u8).map(|i| 250 - i * 5).collect();
    let mut encoded = engine.encode(&data);
    let last = if alphabet == Alphabet::Standard { "+/" } else { "-_" };
    let symbols: Vec<char> = ('A'..='Z').chain('a'..='z').chain('0'..='9').chain(last.chars()).collect();
    let mut model = String::new();
    for group in data.chunks(3) {
        let bits = (0..3).fold(0, |bits, i| bits << 8 | *group.get(i).unwrap_or(&0) as usize);
        for i in 0..4 {
            if i <= group.len() {
                model.push(symbols[bits >> (18 - 6 * i) & 63]);
            } else if padding != Padding::Forbidden {
                model.push('=');
            }
        }
    }
    assert_eq!(encoded, model);
    match text {
        Text::Valid => {}
        Text::TwoJoined => encoded = encoded.repeat(2),
        Text::BadSymbol => encoded.replace_range(5..6, "!"),
    }

    let step = [1, 7, usize::MAX][source as usize];
    let mut reader = base64::read::DecoderReader::new(Trickle(encoded.as_bytes(), step), &engine);
    let mut chunk = vec![0; [1, 12, 4096][buffer as usize]];
    let mut bytes = Vec::new();
    let streamed = loop {
        match reader.read(&mut chunk) {
            Ok(0) => break Some(bytes),
            Ok(n) => bytes.extend(&chunk[..n]),
            Err(_) => break None,
        }
    };
    assert_eq!(streamed, engine.decode(&encoded).ok());
    match text {
        Text::Valid => assert_eq!(streamed, Some(data)),
        Text::BadSymbol => assert_eq!(streamed, None),
        Text::TwoJoined => {}
    }
}
