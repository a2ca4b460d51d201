//! What the released program wrote, against what this one writes and reads.
//!
//! The files under `tests/records/v1` come from the released binary, never from this code. To add
//! a run, name that binary in `GRIDREL_RELEASED`: the test then writes the records that are missing.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use serde_json::Value;

use crate::common::{Scratch, runs::for_each_run, stdout};

/// A sum taken in another order moves a figure by far less than this share.
const ROUNDING: f64 = 1e-9;

const NETWORKS: [&str; 5] = ["bridge", "ikrpn", "ikrpn-plants", "rbts", "substation"];

/// Runs whose figures are not promised: the first depends on how memory is counted, the
/// intervals of the second were too narrow, and the third left out pairs that shed load.
const NOT_COMPARED: [&str; 3] = ["--memory-limit", "composite networks/rbts.dot --load-file", "--pairs --composite"];

/// Commands, options and inputs that version 1 did not have.
const NOT_RELEASED: [&str; 11] = [
    "interruptions",
    "uncertainty",
    "schedule",
    "reinforce",
    "compare",
    "--net-of",
    "--kind",
    "--class",
    "--flow",
    "networks/rbts-groups.csv",
    "networks/ikrpn-requests.csv",
];

/// Intervals from the trials of `copt` and `reserve`, which covered less than 95%: Wilson's for a
/// share, and the normal one for the mean surplus. The tests of `stats` show how much less.
const WIDENED: [&str; 8] = [
    "probability_interval",
    "probability_lower",
    "probability_upper",
    "cumulative_interval",
    "cumulative_lower",
    "cumulative_upper",
    "deficit_probability_interval",
    "mean_surplus_mw_interval",
];

fn record(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/records/v1").join(name)
}

/// The bundled substation has more data than it had, so the released copy stands in for it.
const SUBSTATION: [&str; 2] = ["networks/substation.dot", "tests/records/v1/substation.dot"];

fn as_released(argument: &str) -> &str {
    if argument == SUBSTATION[0] { SUBSTATION[1] } else { argument }
}

/// The released binary's output, if there is a binary and the record is missing.
fn released(record: &Path, args: &[&str]) -> Option<Vec<u8>> {
    let binary = env::var_os("GRIDREL_RELEASED").filter(|_| !record.exists())?;
    fs::create_dir_all(record.parent().unwrap()).unwrap();
    let output = Command::new(binary).args(args).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(output.status.success(), "{args:?}");
    Some(output.stdout)
}

/// Compares a run's output in one format with the record of the run called `name`.
fn compare(name: &str, args: &[&str], format: &str) {
    let words =
        name.split(|c: char| !c.is_alphanumeric()).filter(|word| !["", "networks", "dot", "csv"].contains(word));
    let path = record(&format!("results/{}.{format}", words.collect::<Vec<_>>().join("-")));
    let args: Vec<_> = args.iter().map(|arg| as_released(arg)).chain(["--format", format]).collect();
    if let Some(output) = released(&path, &args) {
        fs::write(&path, without_folders(&String::from_utf8(output).unwrap(), &args)).unwrap();
    }
    let parse = |text: &str| if format == "json" { serde_json::from_str(text).unwrap() } else { csv_rows(text) };
    let now = parse(&without_folders(&stdout(&args), &args));
    assert_kept(&parse(&fs::read_to_string(&path).unwrap()), &now, &format!("`{name}` as {format}: "));
}

/// A scratch folder has another name in each run.
fn without_folders(text: &str, args: &[&str]) -> String {
    let folders = args.iter().filter(|arg| Path::new(arg).is_absolute()).filter_map(|arg| arg.rsplit_once('/'));
    folders
        .fold(text.replace(SUBSTATION[1], SUBSTATION[0]), |text, (folder, _)| text.replace(&format!("{folder}/"), ""))
}

fn csv_rows(text: &str) -> Value {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let header = reader.headers().unwrap().clone();
    let cell = |text: &str| text.parse().ok().filter(|x: &f64| x.is_finite()).map_or(Value::from(text), Value::from);
    let row = |row: csv::StringRecord| header.iter().zip(row.iter().map(cell)).collect::<Value>();
    // A script may count columns, so their order is kept too.
    let columns: Value = header.iter().zip(0..).collect();
    [columns].into_iter().chain(reader.records().map(|record| row(record.unwrap()))).collect()
}

/// Everything that was there is there still. Fields may have been added.
fn assert_kept(then: &Value, now: &Value, place: &str) {
    match (then, now) {
        (Value::Object(fields), Value::Object(now)) => {
            for (name, field) in fields {
                let now = now.get(name).unwrap_or_else(|| panic!("{place}/{name} has gone"));
                let has_trials = place.starts_with("`reserve") || place.starts_with("`copt");
                // The places of a CSV's columns are whole numbers, and stay.
                if !(has_trials && WIDENED.contains(&name.as_str())) || field.is_u64() {
                    assert_kept(field, now, &format!("{place}/{name}"));
                }
            }
        }
        (Value::Array(then), Value::Array(now)) => {
            assert_eq!(then.len(), now.len(), "{place}");
            (0..then.len()).for_each(|at| assert_kept(&then[at], &now[at], &format!("{place}/{at}")));
        }
        (Value::Number(a), Value::Number(b)) if a.is_f64() && b.is_f64() => {
            let (a, b) = (a.as_f64().unwrap(), b.as_f64().unwrap());
            assert!((a - b).abs() <= ROUNDING * a.abs().max(b.abs()), "{place} was {a}, and is {b}");
        }
        _ => assert_eq!(then, now, "{place}"),
    }
}

#[test]
fn every_command_gives_the_released_json_and_csv() {
    for_each_run(|run, args| {
        if args.iter().all(|arg| !NOT_RELEASED.contains(arg)) && NOT_COMPARED.iter().all(|words| !run.contains(words)) {
            compare(run, args, "json");
            compare(run, args, "csv");
        }
    });
}

#[test]
fn every_bundled_network_gives_its_released_analysis() {
    for name in NETWORKS {
        for command in ["analyze", "outages"] {
            let path = format!("networks/{name}.dot");
            compare(&format!("{command} {path}"), &[command, &path], "json");
        }
    }
}

/// A DOT file or a table without `data_class`, which is now added where components share a default.
fn without_data_classes(text: &str) -> String {
    let column = text.lines().next().and_then(|header| header.split(',').position(|name| name == "data_class"));
    let line = |line: &str| match (column, line.split_once(", data_class=\"")) {
        (Some(column), _) => {
            let cells = line.split(',').enumerate().filter(|&(at, _)| at != column);
            cells.map(|(_, cell)| cell).collect::<Vec<_>>().join(",")
        }
        (_, Some((before, rest))) => format!("{before}{}", rest.split_once('"').unwrap().1),
        _ => line.to_owned(),
    };
    text.lines().map(|own| line(own) + "\n").collect()
}

#[test]
fn what_convert_wrote_opens_whole_and_is_written_the_same_today() {
    let scratch = Scratch::new();
    for name in NETWORKS {
        // A bundled network may have gained data, and then its released copy stands in for it.
        let copy = Some(record(&format!("{name}.dot"))).filter(|path| path.exists());
        let source = copy.map_or_else(|| format!("networks/{name}.dot"), |path| path.display().to_string());
        for form in [".dot", ".xlsx", ""] {
            let (stored, fresh) = (record(&format!("networks/{name}{form}")), scratch.path(&format!("{name}{form}")));
            released(&stored, &["convert", &source, "-o", stored.to_str().unwrap()]);
            stdout(&["convert", &source, "-o", &fresh]);

            let as_dot = record(&format!("networks/{name}{form}.as.dot"));
            if let Some(output) = released(&as_dot, &["convert", stored.to_str().unwrap()]) {
                fs::write(&as_dot, output).unwrap();
            }
            let expected = fs::read_to_string(&as_dot).unwrap();
            assert_eq!(stdout(&["convert", stored.to_str().unwrap()]), expected, "{stored:?}");
            assert_eq!(without_data_classes(&stdout(&["convert", &fresh])), expected, "{fresh}");
            let text_files = match form {
                ".dot" => vec![(stored, PathBuf::from(fresh))],
                ".xlsx" => Vec::new(),
                _ => (fs::read_dir(stored).unwrap().map(Result::unwrap))
                    .map(|file| (file.path(), Path::new(&fresh).join(file.file_name())))
                    .collect(),
            };
            for (then, now) in text_files {
                assert_eq!(fs::read_to_string(then).unwrap(), without_data_classes(&fs::read_to_string(now).unwrap()));
            }
        }
    }
}
