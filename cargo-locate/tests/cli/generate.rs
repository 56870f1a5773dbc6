//! `generate` and `bound`.

use serde_json::json;

use crate::sandbox::{Sandbox, in_checkout, locate};

#[test]
fn prints_a_locating_array_with_columns_in_the_order_given() {
    let output = locate("generate --levels 4,2^2,1,3").exits(0);
    assert!(output.stdout.starts_with("p1,p2,p3,p4,p5\n"));
    let sandbox = Sandbox::new();
    sandbox.write("rows.csv", output.stdout);
    let verdict = sandbox.locate("verify rows.csv --format json").exits(0);
    let verdict = verdict.json();
    let parameters = verdict["parameters"].as_array().unwrap().iter();
    let levels = parameters.map(|p| p["values"].as_array().unwrap().len());
    assert_eq!(levels.collect::<Vec<_>>(), [4, 2, 2, 1, 3]);
}

#[test]
fn json_says_how_good_the_array_is() {
    let array = locate("generate --levels 2,4,4 --method construct --format json");
    let array = array.exits(0).json();
    assert_eq!(array["rows"].as_array().unwrap().len(), 16);
    assert_eq!(array["bound"], 16);
    assert_eq!(array["optimal"], true);
    assert_eq!(array["method"], "construction");
    let first = json!({ "name": "p1", "values": ["0", "1"] });
    assert_eq!(array["parameters"][0], first);
}

#[test]
fn a_seed_decides_the_search() {
    let rows = |seed: u64| {
        let arguments = format!("generate --levels 2^5,3 --method search --seed {seed}");
        locate(&arguments).exits(0).stdout
    };
    assert_eq!(rows(1), rows(1));
    assert_ne!(rows(1), rows(2));
}

#[test]
fn a_longer_search_is_never_worse() {
    let sandbox = Sandbox::new();
    let quick = sandbox.locate("generate --levels 2^4,3^3").exits(0).stdout;
    let long = sandbox.locate("generate --levels 2^4,3^3 --time 0.2 --output out/rows.csv");
    assert_eq!(long.exits(0).stdout, "");
    assert!(sandbox.read("out/rows.csv").lines().count() <= quick.lines().count());
    sandbox.locate("verify out/rows.csv").exits(0);
}

#[test]
fn refuses_malformed_and_enormous_requests() {
    for (arguments, cause) in [
        ("2,,3", "a size is missing"),
        ("2x3", "`2x3` is not a size"),
        ("2^3^4", "is not a size"),
        ("2,0", "from 1 to 65535 values"),
        ("99999999999999999999999", "from 1 to 65535 values"),
        ("2^0", "stands for no parameter"),
        ("2,2^99999999999999999999999", "limit of 1000 parameters"),
        ("65535^1000 -t 8", "over the limit"),
        ("2^3 -t 0", "`t` must be from 1"),
    ] {
        for command in ["generate", "bound"] {
            let output = locate(&format!("{command} --levels {arguments}"));
            assert_eq!(output.exits(2).says(cause).stdout, "");
        }
    }
    for (arguments, cause) in [
        ("", "--levels"),
        ("--levels 2 --model m.toml", "cannot be used with"),
        ("--levels 2^3 --time NaN", "number of seconds"),
        (
            "--levels 2^3 --time 1 --method construct",
            "does not search",
        ),
    ] {
        let output = locate(&format!("generate {arguments}"));
        output.exits(2).says(cause);
    }
}

#[test]
fn bound_gives_the_best_figure_beside_the_published_one() {
    let bound = locate("bound --levels 2^4,100 --format json");
    let bound = bound.exits(0).json();
    assert_eq!(bound["rows"], 400);
    assert_eq!(bound["published"], 202);
    locate("bound --levels 2^1000 -t 8").exits(0);
    locate("bound --levels 4,2,3").says("At least 16 rows at t = 2, because");
}

#[test]
fn the_commands_in_the_manual_print_what_it_shows() {
    let (page, sandbox) = (in_checkout("docs/arrays.md"), Sandbox::new());
    for (language, name) in [("toml", "server.toml"), ("csv", "done.csv")] {
        let (_, block) = page.split_once(&format!("```{language}\n")).unwrap();
        sandbox.write(name, block.split_once("```").unwrap().0);
    }
    let examples: Vec<&str> = page.split("\n$ cargo locate ").skip(1).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (arguments, rest) = example.split_once('\n').unwrap();
        let shown = rest.split("\n```").next().unwrap();
        sandbox.locate(arguments).says(shown);
    }
}

const BROWSERS: &str = "\
[parameters]
os = ['linux', 'mac', 'windows']
browser = ['edge', 'firefox']
tls = [false, true]
workers = [1, 8]

[[exclude]]
os = ['linux', 'mac']
browser = 'edge'
";

fn with_browsers() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", BROWSERS);
    sandbox
}

#[test]
fn included_rows_stay_first_and_in_order() {
    let table =
        "os,browser,tls,workers\nwindows,edge,true,8\nlinux,firefox,false,1\nwindows,edge,true,8\n";
    let sandbox = with_browsers();
    sandbox.write("old.csv", table);
    let output = sandbox.locate("generate --model m.toml --include old.csv");
    let output = output.exits(0).says("(3 from the table, ");
    assert!(output.stdout.starts_with(table), "{}", output.stdout);

    sandbox.write("new.csv", &output.stdout);
    sandbox.locate("verify new.csv --model m.toml").exits(0);
    let again = sandbox.locate("generate --model m.toml --include new.csv --time 60");
    assert_eq!(again.says("0 added); optimal").stdout, output.stdout);

    let in_place = sandbox.locate("generate --model m.toml --include old.csv --output old.csv");
    in_place.exits(2).says("would overwrite");
}

#[test]
fn a_table_is_extended_to_a_new_parameter() {
    let sandbox = Sandbox::new();
    let old = sandbox.locate("generate --levels 3^4").exits(0).stdout;
    sandbox.write("old.csv", &old);
    let new = sandbox.locate("generate --levels 3^4,2 --include old.csv");
    let new = new.exits(0).stdout;
    assert!(
        old.lines()
            .zip(new.lines())
            .all(|(old, new)| new.starts_with(old))
    );
    assert!(new.lines().count() <= old.lines().count() + 2, "{new}");
}

#[test]
fn a_matrix_is_one_line_with_a_job_for_each_row() {
    let sandbox = with_browsers();
    let matrix = sandbox.locate("generate --model m.toml --format matrix");
    let array = sandbox.locate("generate --model m.toml --format json");
    assert_eq!(matrix.stdout.lines().count(), 1);
    assert_eq!(matrix.json(), json!({ "include": array.json()["rows"] }));

    assert!(
        !locate("generate --levels 16,16 --format matrix")
            .stderr
            .contains("warning")
    );
    let large = locate("generate --levels 257 --format matrix");
    large.exits(0).says("at most 256 jobs");
}
