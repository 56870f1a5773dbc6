//! Rows written by csv::Writer must come back unchanged from a reader of the same dialect.
//!
//! They do not, in csv 1.4.0. The `known` rule is the one that the report on `csv-escape` offers.

use csv::{QuoteStyle, ReaderBuilder, WriterBuilder};
use locating_tests::locating_tests;

#[derive(Clone, Copy)]
enum Field {
    Plain,
    HasDelimiter,
    HasQuote,
    HasNewline,
    HasBackslash,
}

#[locating_tests(
    exclude(style = Never),
    known("csv does not escape its escape byte", double_quote = false, field = HasBackslash)
)]
fn round_trip(
    style: QuoteStyle,
    #[values(b',', b'\t', b';')] delimiter: u8,
    #[values(b'"', b'\'')] quote: u8,
    double_quote: bool,
    field: Field,
    #[values(0, 1, 2)] column: usize,
) -> csv::Result<()> {
    let inner = match field {
        Field::Plain => '-',
        Field::HasDelimiter => delimiter as char,
        Field::HasQuote => quote as char,
        Field::HasNewline => '\n',
        Field::HasBackslash => '\\',
    };
    let mut row = ["pear", "12", "green"].map(String::from).to_vec();
    row[column] = format!("left{inner}right");

    let mut bytes = Vec::new();
    WriterBuilder::new()
        .quote_style(style)
        .delimiter(delimiter)
        .quote(quote)
        .double_quote(double_quote)
        .from_writer(&mut bytes)
        .write_record(&row)?;

    // The writer uses its escape byte only when it does not double quotes.
    let mut read = csv::StringRecord::new();
    ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .quote(quote)
        .double_quote(double_quote)
        .escape((!double_quote).then_some(b'\\'))
        .from_reader(&bytes[..])
        .read_record(&mut read)?;
    assert_eq!(read, row);
    Ok(())
}
