//! The commands of each recipe in the manual, run in a shell as a user or a CI system would.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::docs::blocks;
use crate::sample::{self, FAILS};
use crate::scratch::{CHECKOUT, Project, Ran, cargo_locate};

const SHARDS: [&str; 3] = ["1", "2", "3"];
const FAULT: &str = "shape = Box, filled = true";

struct Recipe {
    commands: Vec<String>,
    locate_dir: Option<String>,
}

fn blocks_of(page: &str, language: &str) -> Vec<String> {
    blocks(&Path::new(CHECKOUT).join("docs").join(page), language)
}

fn recipes() -> Vec<Recipe> {
    let recipe = |block: &String| {
        let block = block.replace("${{ matrix.shard }}", "$CI_NODE_INDEX");
        let lines = block.lines();
        let command = |line: &str| Some(line[line.find("cargo locate ")?..].to_owned());
        Recipe {
            commands: lines.clone().filter_map(command).collect(),
            locate_dir: lines
                .clone()
                .find_map(|line| Some(line.split_once("LOCATE_DIR: ")?.1.into())),
        }
    };
    // The recipe with a job for each row needs no project, so the command's own tests run it.
    let mut blocks = ["recipes.md", "ci.md"]
        .map(|page| blocks_of(page, "yaml"))
        .concat();
    blocks.retain(|block| block.contains("cargo locate test"));
    blocks.iter().map(recipe).collect()
}

/// Runs `line` in `project`, whose suite has its fault if `is_broken`.
fn step(project: &Project, line: &str, is_broken: bool) -> Ran {
    let mut shell = Command::new("sh");
    for (name, value) in project.command(&[]).get_envs() {
        match value {
            Some(value) => shell.env(name, value),
            None => shell.env_remove(name),
        };
    }
    let installed = cargo_locate().parent().unwrap().display();
    shell
        .args(["-ec", line])
        .current_dir(project.path(""))
        .env("PATH", format!("{installed}:{}", env::var("PATH").unwrap()))
        .env("BROKEN", is_broken.to_string())
        .env("GITHUB_WORKSPACE", project.path(""))
        .env("GITHUB_STEP_SUMMARY", project.path("summary.md"));
    Ran::from(&mut shell)
}

/// Checks that what `command` leaves for the CI system has `text`.
#[track_caller]
fn assert_reports(project: &Project, command: &str, ran: Ran, text: &str) {
    let file = command
        .split_once("--output ")
        .map_or("summary.md", |(_, file)| file);
    assert!(
        project.read(file).contains(text),
        "{command}\n{}",
        project.read(file)
    );
    if file == "summary.md" {
        ran.says("::error file=tests/draw.rs,line=8,").says(text);
    }
    fs::remove_file(project.path(file)).unwrap();
}

fn project(name: &str) -> Project {
    sample::project(
        name,
        &format!(r#"if std::env::var("BROKEN").unwrap() == "true" {{ {FAILS} }}"#),
    )
}

#[test]
fn recipes_for_one_machine_report_the_fault() {
    let project = project("recipe_whole");
    let mut recipes = recipes();
    recipes.retain(|recipe| recipe.locate_dir.is_none());
    assert_eq!(recipes.len(), 2);
    for recipe in recipes {
        step(&project, &recipe.commands[0], false).exits(0);
        for command in &recipe.commands {
            assert_reports(
                &project,
                command,
                step(&project, command, true).exits(1),
                FAULT,
            );
        }
    }
}

#[test]
fn recipes_for_a_slow_test_and_for_finding_the_line_report_the_fault() {
    let project = project("recipe_shell");
    let lines = blocks_of("recipes.md", "sh").concat();
    // The recipe's dependency stands for any package.
    for line in lines
        .replace("--lines-in csv", "--lines-in recipe_shell")
        .lines()
    {
        let ran = step(&project, line, true).exits(1);
        match line.split_once("--output ") {
            Some((_, file)) => assert!(project.read(file).contains("filled"), "{line}"),
            None => drop(ran.says(FAULT)),
        }
    }
}

#[test]
fn recipes_for_shards_report_the_fault_and_a_lost_shard() {
    let (project, collector) = (project("recipe_shards"), Project::empty());
    let mut recipes = recipes();
    recipes.retain(|recipe| recipe.locate_dir.is_some());
    assert_eq!(recipes.len(), 2);
    for (recipe, is_broken) in recipes
        .iter()
        .flat_map(|recipe| [(recipe, true), (recipe, false)])
    {
        let ([test, report], Some(dir)) = (&recipe.commands[..], &recipe.locate_dir) else {
            panic!("a recipe for shards has one command to test and one to report");
        };
        let run = |shard: &str| {
            let line = format!("CI_NODE_INDEX={shard}; export LOCATE_DIR={dir}; {test}");
            step(&project, &line, is_broken).code
        };
        assert_eq!(SHARDS.map(run) == [Some(0); 3], !is_broken);
        let downloaded = collector.path("locate-results");
        fs::rename(project.path("locate-results"), &downloaded).unwrap();

        let ran = step(&collector, report, false);
        if is_broken {
            assert_reports(&collector, report, ran.exits(1), FAULT);
        } else {
            ran.exits(0);
            fs::remove_dir_all(downloaded.join("2")).unwrap();
            assert_reports(
                &collector,
                report,
                step(&collector, report, false).exits(3),
                "lost shard",
            );
        }
        fs::remove_dir_all(downloaded).unwrap();
    }
}
