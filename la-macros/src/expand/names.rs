//! The names of the rows' tests, such as `row_07_has_quote_true_none_4096`.

use std::collections::HashMap;

use la_runtime::{Array, Model, Parameter};

use crate::label::snake_case;

/// The longest name. Snapshot tools and test reports make file names of it, which have 255 bytes for
/// this and the module's path. People filter on the names, so this must not change.
const MAX_NAME: usize = 80;

/// A name for each row. Its number alone makes it distinct. `paths` are the columns of files.
pub(super) fn rows(model: &Model, array: &Array, paths: &[usize]) -> Vec<String> {
    let mut parameters = model.parameters().to_vec();
    for &column in paths {
        parameters[column] = without_common_folder(&parameters[column]);
    }
    let parts: Vec<Vec<String>> = parameters.iter().map(parts).collect();
    let width = array.len().to_string().len().max(2);
    let name = |(index, row): (usize, &[la_runtime::Value])| {
        let mut name = format!("row_{:0width$}", index + 1);
        for (parts, &value) in parts.iter().zip(row) {
            let part = &parts[usize::from(value)];
            if name.len() + 1 + part.len() > MAX_NAME {
                break;
            }
            name = name + "_" + part;
        }
        name
    };
    array.rows().enumerate().map(name).collect()
}

/// The folder that all the files are in would fill a name, and tell none of them apart.
fn without_common_folder(files: &Parameter) -> Parameter {
    let paths = files.labels();
    let mut ends = paths[0].rmatch_indices('/').map(|(slash, _)| slash + 1);
    let is_common = |&end: &usize| paths.iter().all(|path| path.starts_with(&paths[0][..end]));
    let end = ends.find(is_common).unwrap_or(0);
    Parameter::new(files.name(), paths.iter().map(|path| &path[end..]))
}

/// What stands for each value. Where labels give no words, or the same ones, its number follows.
fn parts(parameter: &Parameter) -> Vec<String> {
    let words: Vec<String> = parameter
        .labels()
        .iter()
        .map(|label| snake_case(label))
        .collect();
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for words in &words {
        *uses.entry(words).or_default() += 1;
    }
    let part = |(index, words): (usize, &String)| match words.as_str() {
        "" => format!("v{}", index + 1),
        words if uses[words] > 1 => format!("{words}_v{}", index + 1),
        words => words.to_owned(),
    };
    words.iter().enumerate().map(part).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_value_has_a_readable_part_of_its_own() {
        let cases = [
            ("HasQuote", "has_quote"),
            ("HTTPServer", "http_server"),
            ("Utf8Bom", "utf8_bom"),
            ("Some(Gzip(Fast))", "some_gzip_fast"),
            ("'a'", "a_v5"),
            ("'A'", "a_v6"),
            ("-1", "minus_1"),
            ("1", "1"),
            ("\"\"", "empty"),
            ("\"日本\"", "v10"),
            ("std::cmp::Ordering::Less", "less"),
            (
                "Config { first: 1, second: 2, third: 3 }",
                "config_first_1_second_2",
            ),
            (
                "\"aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa\"",
                "aaaaaaaaaaaaaaaaaaaaaaaaaaaa",
            ),
        ];
        let parameter = Parameter::new("p", cases.map(|(label, _)| label));
        assert_eq!(parts(&parameter), cases.map(|(_, part)| part));
    }

    #[test]
    fn names_are_short_and_sort_in_order() {
        let model = Model::from_levels(&[2; 100]).unwrap();
        let array = Array::new(model.levels(), vec![[1; 100]; 100]).unwrap();
        let names = rows(&model, &array, &[]);
        assert!(names[0].starts_with("row_001_1_1") && names.is_sorted());
        assert!(names.iter().all(|name| name.len() <= MAX_NAME));
    }
}
