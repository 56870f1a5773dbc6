//! Rules in model files, written as reports print them.

use crate::sandbox::{Output, Sandbox};

const PARAMETERS: &str =
    "[parameters]\nstart = [0, 9, 4_096]\nend = [0, 9, 256]\npath = ['a/b.csv', 'x, y']\n";

fn generate(above: &str, below: &str) -> Output {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", format!("{above}\n{PARAMETERS}{below}\n"));
    sandbox.locate("generate --model m.toml -t all --format json")
}

type Matches = fn(u32, u32, &str) -> bool;

#[test]
fn a_rule_excludes_what_its_text_says() {
    let rules: [(&str, Matches); 8] = [
        ("start >= 9", |start, _, _| start >= 9),
        ("start > end", |start, end, _| start > end),
        ("start == end, end != 0", |start, end, _| {
            start == end && end != 0
        }),
        ("end = 1..=0x100", |_, end, _| end >= 1),
        ("end > 0, end < 256", |_, end, _| end == 9),
        ("start = 0 | 4_096", |start, _, _| start != 9),
        (r#"path = "a/b.csv", end <= 9"#, |_, end, path| {
            path == "a/b.csv" && end <= 9
        }),
        ("path != (x, y)", |_, _, path| path != "x, y"),
    ];
    for (rule, matches) in rules {
        let mut expected = Vec::new();
        for (start, end) in [0, 9, 4096]
            .into_iter()
            .flat_map(|start| [0, 9, 256].map(|end| (start, end)))
        {
            for path in ["a/b.csv", "x, y"]
                .into_iter()
                .filter(|path| !matches(start, end, path))
            {
                expected.push(serde_json::json!({ "start": start.to_string(), "end": end.to_string(), "path": path }));
            }
        }
        let forms = [
            (format!("exclude = ['{rule}']"), String::new()),
            (String::new(), format!("[[exclude]]\nwhen = '{rule}'")),
        ];
        for (above, below) in forms {
            assert_eq!(
                generate(&above, &below).exits(0).json()["rows"],
                serde_json::json!(expected),
                "{rule}"
            );
        }
    }
    let rows = |above: &str, below: &str| generate(above, below).exits(0).json()["rows"].take();
    assert_eq!(
        rows("", "[[exclude]]\nstart = '> end'\nend = '0..=9'"),
        rows("exclude = ['start > end, end <= 9']", "")
    );
}

#[test]
fn a_mistake_in_a_rule_is_named() {
    let mistakes = [
        ("[[exclude]]\nwhen = 'start'", "`start` is no condition"),
        ("[[exclude]]\nwhen = 'strat > 1'", "did you mean `start`?"),
        ("[[exclude]]\nwhen = 'path > 1'", "are not all integers"),
        ("[[exclude]]\nwhen = 'start > path'", "cannot be compared"),
        ("[[exclude]]\nwhen = 'end > 256'", "matches no combination"),
        ("exclude = ['end > 9']", "move this line to the top"),
        ("[[known]]\nwhen = 'end = 9'", "has no reason"),
        (
            "[[known]]\nreason = 'a'\nend = 9",
            "put the conditions under `when`",
        ),
        (
            "[[known]]\nreason = 'a'\nwhen = 'end < 0'",
            "matches no combination",
        ),
        (
            "[[exclude]]\nend = 9\n[[known]]\nreason = 'a'\nwhen = { end = 9, start = 0 }",
            "is excluded",
        ),
    ];
    for (text, message) in mistakes {
        generate("", text)
            .exits(2)
            .says("m.toml, line ")
            .says(message);
    }
}

#[test]
fn a_strict_known_failure_gets_one_row_and_the_others_still_locate() {
    let parameters = "[parameters]\na = [0, 1, 2]\nb = [0, 1, 2]\nc = [0, 1]\nd = [0, 1]\n";
    let sandbox = Sandbox::new();
    sandbox.write(
        "known.toml",
        format!("{parameters}[[known]]\nreason = 'bug'\nwhen = 'a >= 1, b = 2'"),
    );
    sandbox.write(
        "excluded.toml",
        format!("{parameters}[[exclude]]\nwhen = 'a >= 1, b = 2'"),
    );
    let text = sandbox
        .locate("generate --model known.toml --time 0.1")
        .exits(0)
        .stdout;
    let is_known = |line: &&str| line.starts_with("1,2") || line.starts_with("2,2");
    let (known, others): (Vec<&str>, Vec<&str>) = text.lines().partition(is_known);
    assert_eq!(known.len(), 1);
    sandbox
        .write("all.csv", &text)
        .write("others.csv", others.join("\n"));
    sandbox.locate("verify all.csv --model known.toml").exits(0);
    sandbox
        .locate("verify others.csv --model excluded.toml")
        .exits(0);
}

#[test]
fn an_empty_when_does_not_excuse_every_failure() {
    for when in ["\"\"", "{}"] {
        let sandbox = Sandbox::new();
        let known = format!("[[known]]\nreason = \"parser#12\"\nwhen = {when}\n");
        sandbox.write(
            "m.toml",
            format!("[parameters]\na = [1, 2]\nb = [1, 2]\n{known}"),
        );
        let output = sandbox.locate("generate --model m.toml");
        output.exits(2).says("line 6: this rule is empty");
    }
}
