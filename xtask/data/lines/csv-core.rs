//! csv_core must write what a naive writer writes, and read it back unchanged.

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Necessary,
    Always,
    NonNumeric,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    Lf,
    Crlf,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Field {
    Plain,
    Empty,
    HasDelimiter,
    HasQuote,
    HasNewline,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Column {
    First,
    Middle,
    Last,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Buffer {
    Tiny,
    Large,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Api {
    ByField,
    ByRecord,
    NfaByField,
}

#[locating_tests::locating_tests]
fn check(style: Style, ending: Ending, double_quote: bool, field: Field, column: Column, buffer: Buffer, api: Api) {
    use csv_core::{QuoteStyle, ReadFieldResult, ReadRecordResult, Terminator, WriteResult};
    let terminator = [Terminator::Any(b'\n'), Terminator::CRLF][ending as usize];
    let mut rows = vec![["pear", "12", "green"].map(String::from).to_vec(); 2];
    rows[0][column as usize] = ["le-ft", "", "le;ft", "le\"ft", "le\nft"][field as usize].to_string();
    let size = [2, 64][buffer as usize];
    let mut out = vec![0; size];

    let mut writer = csv_core::WriterBuilder::new()
        .quote_style([QuoteStyle::Necessary, QuoteStyle::Always, QuoteStyle::NonNumeric][style as usize])
        .delimiter(b';')
        .terminator(terminator)
        .double_quote(double_quote)
        .build();
    let (mut bytes, mut model, mut wide) = (Vec::new(), String::new(), [0; 8]);
    for row in &rows {
        for (i, text) in row.iter().enumerate() {
            let mut input = text.as_bytes();
            loop {
                let (result, nin, nout) = writer.field(input, &mut out);
                bytes.extend(&out[..nout]);
                input = &input[nin..];
                if result == WriteResult::InputEmpty {
                    break;
                }
            }
            let (result, nout) = if i < 2 { writer.delimiter(&mut wide) } else { writer.terminator(&mut wide) };
            assert_eq!(result, WriteResult::InputEmpty);
            bytes.extend(&wide[..nout]);

            let quoted = [text.contains([';', '"', '\n']), true, text != "12"][style as usize];
            let escaped = text.replace('"', if double_quote { "\"\"" } else { "\\\"" });
            model += &if quoted { format!("\"{escaped}\"") } else { escaped };
            model += if i < 2 { ";" } else { ["\n", "\r\n"][ending as usize] };
        }
    }
    assert_eq!(String::from_utf8_lossy(&bytes), model);

    let mut reader = csv_core::ReaderBuilder::new()
        .delimiter(b';')
        .terminator(terminator)
        .double_quote(double_quote)
        .escape((!double_quote).then_some(b'\\'))
        .nfa(api == Api::NfaByField)
        .build();
    let (mut input, mut read) = (&bytes[..], Vec::<Vec<String>>::new());
    let (mut data, mut ends) = (Vec::new(), vec![0]);
    loop {
        let piece = &input[..input.len().min(size + 3)];
        let (record_end, end, nin, nout);
        if api == Api::ByRecord {
            let mut found = [0; 2];
            let (result, i, o, n) = reader.read_record(piece, &mut out, &mut found);
            ends.extend(&found[..n]);
            (record_end, end, nin, nout) = (result == ReadRecordResult::Record, result == ReadRecordResult::End, i, o);
        } else {
            let (result, i, o) = reader.read_field(piece, &mut out);
            if let ReadFieldResult::Field { .. } = result {
                ends.push(data.len() + o);
            }
            (record_end, end, nin, nout) = (result == ReadFieldResult::Field { record_end: true }, result == ReadFieldResult::End, i, o);
        }
        data.extend(&out[..nout]);
        input = &input[nin..];
        if record_end {
            read.push(ends.windows(2).map(|w| String::from_utf8_lossy(&data[w[0]..w[1]]).into()).collect());
            (data, ends) = (Vec::new(), vec![0]);
        }
        if end {
            break;
        }
    }
    assert_eq!(read, rows);
}
