//! Known failures in model files, for commands and for tables.

use crate::sandbox::Sandbox;
use crate::tables::{CLEAN, MODEL};

const KNOWN: &str = "[[known]]\nreason = 'tls#7'\nwhen = { os = 'mac', tls = true }\n";

#[test]
fn a_table_passes_while_its_known_failure_fails() {
    let whole = format!("{CLEAN}linux,true,2,pass\nmac,false,1,pass\n");
    let tables = [
        (whole.clone(), 0, "fails"),
        (whole.replace("2,fail", "2,pass"), 1, "narrower"),
        (whole.replace("fail", "pass"), 1, "fixed"),
        (
            whole.replace("linux,false,1,pass", "linux,false,1,fail"),
            1,
            "fails",
        ),
    ];
    for (table, code, status) in tables {
        let sandbox = Sandbox::new();
        sandbox
            .write("m.toml", format!("{MODEL}{KNOWN}"))
            .write("t.csv", table);
        let report = sandbox.locate("diagnose --table t.csv --model m.toml --format json");
        assert_eq!(
            report.exits(code).json()["suites"][0]["known"][0]["status"],
            status
        );
    }
}

#[cfg(unix)]
#[test]
fn pasting_the_offered_rule_turns_a_command_green_until_it_is_fixed() {
    let sandbox = Sandbox::new();
    let run =
        || sandbox.locate("run --model m.toml --time 600 --format json -- sh check.sh {os} {tls}");
    sandbox
        .write("m.toml", MODEL)
        .write("check.sh", "test \"$1 $2\" != 'mac true'");
    let offered = run().exits(1).json()["suites"][0]["rules_until_fixed"][0].take();
    sandbox.write("m.toml", format!("{MODEL}{}\n", offered.as_str().unwrap()));
    assert_eq!(
        run().exits(0).json()["suites"][0]["known"][0]["status"],
        "fails"
    );
    // The stored journal knows of the rule too.
    sandbox.locate("diagnose --results .").exits(0);

    sandbox.write("check.sh", "true");
    assert_eq!(
        run().exits(1).json()["suites"][0]["known"][0]["status"],
        "fixed"
    );
}
