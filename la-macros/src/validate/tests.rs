//! Whatever a report prints must mean the same when it is pasted into the attribute.

use la_resolve::Facts;
use la_runtime::{Comparison, Condition, Model, Relation, Rule, Value};

use super::CheckedModel;
use crate::parameters::{self, Listing};
use crate::parse::{Arguments, Function};

const AWKWARD: &str = r##"
    fn awkward<#[types(u8, Map<u8, u8>, &'static str, [u8; 4], fn(u8) -> u8, (), Vec<Vec<u8>>)] T>(
        #[values(-3, 0, 0x10, 1_000, 1 << 12, u16::MAX, (1 << 20) - 1)] r#type: i32,
        #[values(16, -4, 0, 7)] sometimes: i32,
        #[values(A, B, A | B, a || b, |x, y| x, A < B, a == 1 && b > 2, f::<u8, u8>(), f(..), 1/2)] says: X,
        #[values("a, b", "|", '\'', '"', r#"""#, "two
            lines", b"\0", "日本", 0..=3, .., says, (1,))] größe: X,
        #[files("src/*/mod.rs")] #[files("Cargo.toml")] path: PathBuf,
        _: bool,
    ) {}
"##;

fn model(arguments: &str) -> Model {
    let function = Function::parse(AWKWARD.parse().unwrap()).unwrap();
    let Ok(Listing::Done(parameters)) = parameters::list(&function, &Facts::default(), None) else {
        panic!("the parameters are all listed");
    };
    let read =
        |arguments: Arguments| Ok(CheckedModel::new(&arguments, &function, &parameters)?.model);
    let model = Arguments::parse(arguments.parse().unwrap()).and_then(read);
    model.unwrap_or_else(|error| panic!("{arguments}: {error}"))
}

fn random_rule(model: &Model, random: &mut fastrand::Rng) -> Rule {
    let count = random.usize(1..=3);
    let columns = random.choose_multiple(0..model.levels().len(), count);
    let term = |&column: &usize| {
        let level = model.levels()[column];
        let count = random.usize(1..level);
        (column, random.choose_multiple(0..level as Value, count))
    };
    let rule = Rule::from(Condition::new(columns.iter().map(term)));
    let [left, right] = ["type", "sometimes"].map(|name| model.column(name).unwrap());
    if columns.contains(&left) || columns.contains(&right) {
        return rule;
    }
    let relation = random.choice(Relation::ALL).unwrap();
    rule.and(Comparison::new(model.parameters(), left, relation, right).unwrap())
}

#[test]
fn a_printed_rule_can_be_pasted() {
    let (plain, mut random) = (model(""), fastrand::Rng::with_seed(1));
    for _ in 0..300 {
        let rule = random_rule(&plain, &mut random);
        let text = rule.text(plain.parameters());
        let allowance = &mut la_runtime::formula::Allowance::new(100);
        let expected = rule.conditions(plain.levels(), allowance).unwrap();
        assert_eq!(
            model(&format!("exclude({text})")).exclusions(),
            expected,
            "{text}"
        );
        let asked = model(&format!(
            "include({text}), known(\"why\", sometimes, {text})"
        ));
        assert_eq!(asked.includes(), expected, "{text}");
        assert_eq!(asked.known()[0].conditions(), expected, "{text}");
    }
}

#[test]
fn a_hard_puzzle_is_refused_before_an_include_is_tried() {
    // Thirteen parameters of twelve values, which must all differ.
    let values = "#[values(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)]";
    let (mut inputs, mut arguments) = (String::new(), String::from("include(p0 = 1)"));
    for one in 0..13 {
        inputs += &format!("{values} p{one}: u8, ");
        arguments.extend((0..one).map(|other| format!(", exclude(p{one} == p{other})")));
    }
    let item = format!("fn puzzle({inputs}) {{}}").parse().unwrap();
    let expansion = crate::expand(arguments.parse().unwrap(), item, |_| None).to_string();
    assert!(expansion.contains("too hard to solve"), "{expansion}");
}
