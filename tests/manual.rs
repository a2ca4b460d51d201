//! Runs every command in the README, the manual and `--help`, so that none can go stale.
//!
//! In a page, an `sh` block holds commands that must succeed. A `console` block also holds what
//! each prints, in which a line `...` stands for any lines. A block headed like `csv lines.csv`
//! is saved under that name first.

mod common;

use std::{fs, path::Path};

use common::{Scratch, gridrel, stdout};

/// A folder with the bundled studies, as a checkout has them.
fn workplace() -> Scratch {
    let scratch = Scratch::new();
    stdout(&["example", "--into", &scratch.path("networks")]);
    fs::create_dir_all(scratch.path("docs/images")).unwrap();
    scratch
}

/// Runs one line as a shell would, with its pipes, and gives what it printed.
fn run(line: &str, folder: &Scratch) -> String {
    let words = shlex::split(&line.replace("cargo run --release --", "gridrel")).unwrap();
    let mut text = Vec::new();
    for stage in words.split(|word| word == "|").filter(|stage| !stage.is_empty()) {
        let (stage, file) = match stage {
            [stage @ .., arrow, file] if arrow == ">" => (stage, Some(file)),
            _ => (stage, None),
        };
        // Building, installing, testing and benchmarking are for CI itself.
        if ["cargo", "python3", "man"].contains(&stage[0].as_str()) {
            continue;
        }
        assert_eq!(stage[0], "gridrel", "cannot run `{line}`");
        let args: Vec<&str> = stage[1..].iter().map(String::as_str).collect();
        let output = gridrel(&args).current_dir(folder.path("")).write_stdin(text).output().unwrap();
        assert!(output.status.success(), "`{line}` failed:\n{}", String::from_utf8_lossy(&output.stderr));
        text = output.stdout;
        if let Some(file) = file {
            folder.file(file, std::mem::take(&mut text));
        }
    }
    String::from_utf8(text).unwrap()
}

fn matches(expected: &[&str], found: &[&str]) -> bool {
    match expected {
        [] => found.iter().all(|line| line.is_empty()),
        [dots, rest @ ..] if dots.trim() == "..." => (0..=found.len()).any(|skipped| matches(rest, &found[skipped..])),
        [line, rest @ ..] => found.first() == Some(line) && matches(rest, &found[1..]),
    }
}

/// Gives the number of commands that it ran.
fn follow(page: &Path) -> usize {
    let (text, folder) = (fs::read_to_string(page).unwrap().replace("\r\n", "\n"), workplace());
    let mut commands = 0;
    for block in text.split("```").skip(1).step_by(2) {
        let (heading, body) = block.split_once('\n').unwrap();
        let body = body.replace("\\\n", " ");
        match heading.split_once(' ').unwrap_or((heading, "")) {
            ("sh", "") => {
                body.lines().for_each(|line| drop(run(line, &folder)));
                commands += body.lines().count();
            }
            ("console", "") => {
                for session in format!("\n{body}").split("\n$ ").skip(1) {
                    let lines: Vec<&str> = session.trim_end().lines().collect();
                    let printed = run(lines[0], &folder);
                    let is_true = matches(&lines[1..], &printed.lines().collect::<Vec<_>>());
                    assert!(is_true, "{}: `{}` now prints:\n{printed}", page.display(), lines[0]);
                    commands += 1;
                }
            }
            ("csv" | "dot", name) if !name.is_empty() => drop(folder.file(name, body)),
            _ => {}
        }
    }
    commands
}

fn pages() -> impl Iterator<Item = std::path::PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md")).chain([root.join("README.md")])
}

#[test]
fn the_readme_and_the_manual_say_what_the_program_does() {
    assert!(pages().map(|page| follow(&page)).sum::<usize>() > 30);
}

#[test]
fn every_link_in_the_manual_leads_to_a_file() {
    for page in pages() {
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(
                target.contains("://") || page.parent().unwrap().join(target).exists(),
                "{}: {target}",
                page.display()
            );
        }
    }
}

#[test]
fn every_command_has_an_example_that_runs() {
    let (help, folder) = (stdout(&["--help"]), workplace());
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    for command in listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|&name| !["", "help"].contains(&name))
    {
        let help = stdout(&[command, "--help"]);
        let examples: Vec<_> = help
            .split("\nExample")
            .nth(1)
            .unwrap_or("")
            .lines()
            .filter(|line| line.starts_with("  gridrel "))
            .collect();
        assert!(examples.iter().any(|example| example.contains(command)), "{command} has no example");
        examples.into_iter().for_each(|example| drop(run(example, &folder)));
    }
}

#[test]
fn every_study_in_the_checkout_is_bundled() {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("networks")).unwrap() {
        let path = entry.unwrap().path();
        assert_eq!(
            stdout(&["example", path.file_stem().unwrap().to_str().unwrap()]),
            fs::read_to_string(&path).unwrap()
        );
    }
}
