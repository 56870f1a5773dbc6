//! A table whose rows have a greatest height must still be drawn, and no taller than that.

#[derive(Clone, Copy, Debug, PartialEq)]
enum Arrangement {
    Disabled,
    Dynamic,
    FullWidth,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Width {
    Narrow,
    Medium,
    Wide,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Height {
    Unlimited,
    One,
    Two,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Text {
    Ascii,
    Greek,
    Cjk,
    TwoLines,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Preset {
    Ascii,
    Utf8,
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Align {
    Left,
    Center,
    Right,
}

#[locating_tests::locating_tests(t = 2)]
fn check(
    arrangement: Arrangement,
    width: Width,
    height: Height,
    text: Text,
    preset: Preset,
    align: Align,
    header: bool,
    padded: bool,
) {
    use comfy_table::{CellAlignment, ContentArrangement, Row, Table, presets};

    let text = match text {
        Text::Ascii => "the ferry leaves the harbour at half past nine",
        Text::Greek => "τοπλοίοφεύγειαπότολιμάνιστιςεννέακαιμισή",
        Text::Cjk => "渡輪九點半從港口出發前往對岸的小島",
        Text::TwoLines => "ferry\nharbour",
    };
    let mut table = Table::new();
    table
        .load_preset(match preset {
            Preset::Ascii => presets::ASCII_FULL,
            Preset::Utf8 => presets::UTF8_FULL,
            Preset::Nothing => presets::NOTHING,
        })
        .set_content_arrangement(match arrangement {
            Arrangement::Disabled => ContentArrangement::Disabled,
            Arrangement::Dynamic => ContentArrangement::Dynamic,
            Arrangement::FullWidth => ContentArrangement::DynamicFullWidth,
        })
        .set_width([16, 29, 120][width as usize]);
    if header {
        table.set_header(["note"]);
    }
    let mut row = Row::from([text]);
    if height != Height::Unlimited {
        row.max_height(height as usize);
    }
    table.add_row(row);
    let column = table.column_mut(0).unwrap();
    column.set_padding(if padded { (1, 1) } else { (0, 0) });
    column.set_cell_alignment(match align {
        Align::Left => CellAlignment::Left,
        Align::Center => CellAlignment::Center,
        Align::Right => CellAlignment::Right,
    });

    let drawn = table.to_string();
    let lines = drawn.lines().filter(|line| line.chars().any(char::is_alphabetic)).count();
    assert!(height == Height::Unlimited || lines <= height as usize + header as usize);
}
