//! The Rust in the README and the manual, and the links between them.

use std::fs;
use std::path::{Path, PathBuf};

use crate::sample;
use crate::scratch::{CHECKOUT, Project};

fn pages() -> Vec<PathBuf> {
    let mut pages = sample::files(&Path::new(CHECKOUT).join("docs"));
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.extend(["README.md", "CONTRIBUTING.md"].map(|name| Path::new(CHECKOUT).join(name)));
    pages
}

/// The code blocks of `language` in a Markdown page.
pub fn blocks(page: &Path, language: &str) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let fence = format!("```{language}\n");
    let body = |rest: &str| rest.split_once("```").unwrap().0.to_owned();
    text.split(&fence).skip(1).map(body).collect()
}

/// A documentation test never runs a `#[test]`, so each suite becomes a module of a real one.
#[test]
fn the_rust_examples_pass() {
    let blocks = pages().into_iter().flat_map(|page| blocks(&page, "rust"));
    let (suites, others): (Vec<String>, Vec<String>) = blocks.partition(|block| {
        ["#[locating_tests", "#[test", "#[rstest"]
            .iter()
            .any(|it| block.contains(it))
    });
    let project = Project::with_manifest(
        "manual",
        &format!(
            "la-runtime.path = '{CHECKOUT}/la-runtime'\n\
             bitflags = '2'\n\
             csv = '1'\n\
             proptest = {{ version = '1', default-features = false, features = ['std'] }}\n\
             rstest = {{ version = '0.29', default-features = false }}\n\
             test-case = '3'\n\
             tokio = {{ version = '1', features = ['macros', 'rt-multi-thread', 'test-util'] }}\n"
        ),
    );
    let mut modules = String::from("#![allow(unused)]\n");
    for (number, suite) in suites.iter().enumerate() {
        modules += &format!("mod example_{number} {{\n{suite}}}\n");
    }
    let fenced: Vec<String> = others.iter().map(|b| format!("```\n{b}```\n")).collect();
    project
        .write("tests/suites.rs", modules)
        .write("tests/data/fruit.csv", "name,price\npear, 12\n")
        .write("tests/data/empty.csv", "")
        .write("src/lib.rs", "#![doc = include_str!(\"others.md\")]")
        .write("src/others.md", fenced.join("\n"));
    project
        .cargo("test")
        .exits(0)
        .says(&format!("example_{}::", suites.len() - 1))
        .says(&format!("ok. {} passed", others.len()));
}

/// The names by which links reach a page's headings, as GitHub makes them.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let title = heading.trim_start_matches(['#', ' ']).to_lowercase();
        let is_dropped = |c: char| !c.is_alphanumeric() && !" -_".contains(c);
        title.replace(is_dropped, "").replace(' ', "-")
    };
    let text = fs::read_to_string(page).unwrap();
    let headings = text.lines().filter(|line| line.starts_with('#'));
    headings.map(anchor).collect()
}

#[test]
fn links_between_pages_lead_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for rest in text.split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            if link.contains("://") {
                continue;
            }
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.with_file_name(file),
            };
            let exists = target.exists()
                && (anchor.is_empty() || anchors(&target).iter().any(|it| it == anchor));
            assert!(exists, "{page:?}: {link}");
        }
    }
}
