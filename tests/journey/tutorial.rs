//! `docs/tutorial.md`, followed block by block as a reader would follow it.

use std::fs;
use std::path::Path;

use crate::docs::blocks;
use crate::scratch::{CHECKOUT, Project, Ran};

/// A line of shown output that stands for any number of real ones.
const GAP: &str = "…\n";

struct Reader {
    project: Project,
    /// The current folder, inside `project`.
    folder: String,
    exit_codes: Vec<i32>,
}

impl Reader {
    /// Saves a block whose first line is a comment with its path.
    fn save(&self, block: &str) {
        let path = block.lines().next().unwrap().strip_prefix("// ").unwrap();
        self.project.write(&(self.folder.clone() + path), block);
    }

    /// Applies a block of three lines: the path, the old line and the new one.
    fn patch(&self, block: &str) {
        let [path, old, new] = block.lines().collect::<Vec<&str>>()[..] else {
            panic!("not a change to one line:\n{block}");
        };
        let path = self.folder.clone() + path.strip_prefix("--- ").unwrap();
        self.project.edit(&path, &old[1..], &new[1..]);
    }

    /// Runs each command of a block, and compares its output with the lines below it.
    fn follow(&mut self, block: &str) {
        for step in block.split("$ ").skip(1) {
            let (line, shown) = step.split_once('\n').unwrap();
            match line.split_once(' ').unwrap() {
                ("cd", folder) => self.enter(folder),
                ("cargo", arguments) => assert_shows(&self.cargo(arguments).stdout, shown),
                _ => panic!("cannot run `{line}`"),
            }
        }
    }

    fn enter(&mut self, folder: &str) {
        self.folder = format!("{folder}/");
        // With our lock, the new package reuses the dependencies that other journeys have built.
        let lock = self.project.read("Cargo.lock");
        self.project.write(&format!("{folder}/Cargo.lock"), lock);
    }

    fn cargo(&mut self, arguments: &str) -> Ran {
        let mut words: Vec<&str> = (arguments.split(' '))
            .map(|word| if word == "CLONE" { CHECKOUT } else { word })
            .collect();
        if words[0] == "locate" {
            // Every combination must run, however slow the machine is.
            words.extend(["--time", "600"]);
        }
        let mut command = self.project.command(&words);
        let ran = Ran::from(command.current_dir(self.project.path(&self.folder)));
        eprintln!("$ cargo {arguments}\n{}", ran.stderr);
        self.exit_codes.push(ran.code.unwrap());
        ran
    }
}

/// Checks that `output` has the parts of `shown`, in order.
fn assert_shows(output: &str, shown: &str) {
    // On Windows, the compiler's paths have backslashes.
    let output = output.replace('\\', "/");
    let mut rest = output.as_str();
    for part in shown.split(GAP) {
        let Some((_, after)) = rest.split_once(part) else {
            panic!("the tutorial shows:\n{part}\nbut the output is:\n{output}");
        };
        rest = after;
    }
}

#[test]
fn the_commands_print_what_the_page_shows() {
    let page = fs::read_to_string(Path::new(CHECKOUT).join("docs/tutorial.md")).unwrap();
    let mut reader = Reader {
        project: Project::empty(),
        folder: String::new(),
        exit_codes: Vec::new(),
    };
    for fenced in page.split("```").skip(1).step_by(2) {
        match fenced.split_once('\n').unwrap() {
            ("rust,ignore", block) => reader.save(block),
            ("diff", block) => reader.patch(block),
            ("console", block) => reader.follow(block),
            (language, _) => panic!("cannot follow a `{language}` block"),
        }
    }
    let readme = blocks(&Path::new(CHECKOUT).join("README.md"), "text");
    let leads = readme.iter().find(|block| block.contains("look first at"));
    assert!(leads.unwrap().lines().all(|line| page.contains(line)));
    assert_eq!(reader.exit_codes, [0, 0, 101, 1, 101, 1, 0, 0]);
}
