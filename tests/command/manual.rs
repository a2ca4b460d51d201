//! Runs every command in the README, the manual and `--help`, so that none can go stale.
//!
//! In a page, an `sh` block holds commands that must succeed. A `console` block also holds what
//! each prints, in which a line `...` stands for any lines. A block headed like `csv lines.csv`
//! is saved under that name first. A `gridrel` command within a sentence or a table must succeed
//! too, and the figures of the validation table must be those that its commands give.
//!
//! Commands that name `$GRIDREL_DATA` are left to the ignored test. Those that build, install or
//! benchmark are not run, but their script or example must exist.

use std::{fs, path::Path};

use crate::common::{Scratch, data, gridrel, number, stdout};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const DATA: &str = "$GRIDREL_DATA/";

/// What a word of a command stands for, away from the checkout.
fn resolve(word: &str) -> String {
    match word {
        "NETWORK" | "FILE" => "networks/ikrpn.dot".to_owned(),
        "COMMAND" => "analyze".to_owned(),
        "SHELL" => "bash".to_owned(),
        _ if word.starts_with("tests/") => format!("{ROOT}/{word}"),
        _ => word.strip_prefix(DATA).map_or_else(|| word.to_owned(), data),
    }
}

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
        if ["cargo", "python3", "pip", "man"].contains(&stage[0].as_str()) {
            let examples = stage.windows(2).filter(|pair| pair[0] == "--example");
            let scripts = stage.iter().filter(|word| word.ends_with(".py")).cloned();
            for file in examples.map(|pair| format!("examples/{}.rs", pair[1])).chain(scripts) {
                assert!(Path::new(ROOT).join(&file).exists(), "`{line}` needs {file}");
            }
            continue;
        }
        assert_eq!(stage[0], "gridrel", "cannot run `{line}`");
        let args: Vec<String> = stage[1..].iter().map(|word| resolve(word)).collect();
        let args: Vec<&str> = args.iter().map(String::as_str).collect();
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

/// A printed figure, and how far the true one may be from it: by its `±`, or else by its rounding.
fn figure(text: &str) -> (f64, f64) {
    let (value, margin) = text.split_once('±').map_or((text.trim(), None), |(a, b)| (a.trim(), Some(b.trim())));
    let (digits, exponent) = value.split_once('e').unwrap_or((value, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let rounding = 0.5 * 10f64.powi(exponent.parse::<i32>().unwrap() - decimals);
    (value.parse().unwrap(), margin.map_or(rounding, |margin| margin.parse().unwrap()))
}

/// Checks both figures of a row of the validation table. One that has a note is known to differ.
fn validate(row: &str, command: &str, folder: &Scratch) {
    let cells: Vec<&str> = row.split('|').collect();
    let (ours, places) = cells[4].split_once("<!--").unwrap_or_else(|| panic!("no place in JSON: {row}"));
    let places: Vec<&str> = places.split_whitespace().filter(|word| word.starts_with('/')).collect();
    let [theirs, ours] = [cells[3], ours].map(|cell| cell.split(';').collect::<Vec<_>>());
    assert!(theirs.len() == places.len() && ours.len() == places.len(), "{row}");
    let result: serde_json::Value = serde_json::from_str(&run(&format!("{command} --format json"), folder)).unwrap();
    for ((place, theirs), ours) in places.iter().zip(theirs).zip(ours) {
        let found = number(result.pointer(place).unwrap_or_else(|| panic!("`{command}` has no {place}")));
        let (value, margin) = figure(ours);
        assert!((found - value).abs() <= margin, "`{command}` gives {found}, not {ours}");
        if !theirs.contains("(note") {
            let (value, their_margin) = figure(theirs);
            let sampling = if ours.contains('±') { margin } else { 0.0 };
            assert!((found - value).abs() <= their_margin + sampling, "`{command}` gives {found}, against {theirs}");
        }
    }
}

/// The commands within sentences and tables.
fn inline_commands(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2).filter(|span| span.starts_with("gridrel "))
}

/// Runs either the commands that read the public test systems or all the others, and gives their number.
fn follow(page: &Path, on_real_data: bool) -> usize {
    let (text, folder) = (fs::read_to_string(page).unwrap().replace("\r\n", "\n"), workplace());
    let mut commands = 0;
    let mut is_due = |line: &str| {
        let is_due = line.contains(DATA) == on_real_data;
        commands += usize::from(is_due);
        is_due
    };
    for (at, part) in text.split("```").enumerate() {
        if at % 2 == 0 {
            // A row of a table stands alone, but a command in a sentence may run over two lines.
            let (rows, prose): (Vec<&str>, Vec<&str>) = part.lines().partition(|line| line.starts_with('|'));
            for text in rows.into_iter().chain([prose.join(" ").as_str()]) {
                for command in inline_commands(text).filter(|command| is_due(command)) {
                    if page.ends_with("validation.md") && text.starts_with('|') {
                        validate(text, command, &folder);
                    } else {
                        // Two words only name a command, which must exist.
                        let is_name = command.split(' ').count() == 2;
                        run(&format!("{command}{}", if is_name { " --help" } else { "" }), &folder);
                    }
                }
            }
            continue;
        }
        let (heading, body) = part.split_once('\n').unwrap();
        let body = body.replace("\\\n", " ");
        match heading.split_once(' ').unwrap_or((heading, "")) {
            ("sh", "") => body.lines().filter(|line| is_due(line)).for_each(|line| drop(run(line, &folder))),
            ("console", "") => {
                for session in format!("\n{body}").split("\n$ ").skip(1) {
                    let lines: Vec<&str> = session.trim_end().lines().collect();
                    if is_due(lines[0]) {
                        let printed = run(lines[0], &folder);
                        let is_true = matches(&lines[1..], &printed.lines().collect::<Vec<_>>());
                        assert!(is_true, "{}: `{}` now prints:\n{printed}", page.display(), lines[0]);
                    }
                }
            }
            ("csv" | "dot", name) if !name.is_empty() => drop(folder.file(name, body)),
            _ => {
                let is_command = |line: &str| line.trim_start_matches(['$', ' ']).starts_with("gridrel ");
                assert!(!body.lines().any(is_command), "{}: a `{heading}` block is not run", page.display());
            }
        }
    }
    commands
}

fn pages() -> impl Iterator<Item = std::path::PathBuf> {
    let root = Path::new(ROOT);
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md")).chain([root.join("README.md")])
}

#[test]
fn the_readme_and_the_manual_say_what_the_program_does() {
    assert!(pages().map(|page| follow(&page, false)).sum::<usize>() > 80);
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn the_manual_says_what_the_program_does_on_the_public_test_systems() {
    assert!(pages().map(|page| follow(&page, true)).sum::<usize>() > 10);
}

/// The names by which GitHub links to the headings of a page.
fn anchors(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap().to_lowercase();
    let headings = text.split("```").step_by(2).flat_map(str::lines).filter(|line| line.starts_with('#'));
    let kept = |c: &char| c.is_alphanumeric() || "-_".contains(*c);
    headings.map(|line| line.trim_start_matches('#').trim().replace(' ', "-").chars().filter(kept).collect()).collect()
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_its_heading() {
    for page in pages() {
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let link = link.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_there = || target.exists() && (anchor.is_empty() || anchors(&target).iter().any(|a| a == anchor));
            assert!(link.contains("://") || is_there(), "{}: {link}", page.display());
        }
    }
}

#[test]
fn every_command_has_an_example_that_runs() {
    let (help, folder) = (stdout(&["--help"]), workplace());
    let listed = help.split_once("?\n").unwrap().1.lines().take_while(|&line| line != "Options:");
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
