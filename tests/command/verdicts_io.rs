//! What enters the library is checked, and what the command writes destroys nothing.
#![cfg(target_os = "linux")]

use std::{
    fs::{self, Permissions},
    os::unix::fs::{PermissionsExt, symlink},
    path::Path,
    process::{Command, Output, Stdio},
    thread,
    time::Duration,
};

use approx::assert_relative_eq;
use gridrel::{
    Availability, FailureData, Megawatts, Network, Settings, Study, Unit,
    analysis::{SweepOptions, sweep},
    analyze,
};

use crate::common::{Scratch, gridrel, json, number, refusal, stdout};

const GRIDREL: &str = env!("CARGO_BIN_EXE_gridrel");
const GRID: &str = "networks/substation.dot";
/// Each kind of writer, up to the name of its output, and a name that suits it.
const WRITERS: [(&[&str], &str); 7] = [
    (&["copt", "2x10@0.1", "-o"], "table.txt"),
    (&["copt", "2x10@0.1", "--chart"], "chart.svg"),
    (&["convert", GRID, "-o"], "grid.dot"),
    (&["convert", GRID, "-o"], "grid.xlsx"),
    (&["example", "ikrpn", "-o"], "example.dot"),
    (&["draw", GRID, "-o"], "map.svg"),
    (&["report", GRID, "-o"], "page.html"),
];

/// Runs a line of shell from the repository's root, with the binary as `$G`.
fn shell(line: &str) -> Output {
    Command::new("sh").args(["-c", line]).env("G", GRIDREL).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap()
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn names_in(folder: &str) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|f| f.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_lead_time_takes_derated_units_from_full_capacity() {
    let at = |risk| json(&["reserve", "tests/cases/verdicts/derated-lead.csv", "--lead-time", "1", "--risk", risk]);
    assert_eq!(at("0.007")["results"][0]["reserve_mw"], 50.0);
    let none = &at("0.009")["results"][0];
    assert_eq!(none["reserve_mw"], 0.0);
    assert_relative_eq!(number(&none["exact_risk"]), 0.0085347986093, max_relative = 1e-10);
}

#[test]
fn a_scaled_load_that_an_error_puts_on_a_state_is_served() {
    let load = ["--load-file", "tests/cases/verdicts/two-hours.csv", "--peak", "100", "--load-uncertainty", "0.25"];
    let result = json(&[&["adequacy", "1x100@0.01,1x50@0.01"], &load[..]].concat());
    assert_relative_eq!(number(&result["plans"][0]["lole_hours"]), 0.0252767, max_relative = 1e-10);
}

#[test]
fn networks_are_compared_at_their_own_demands_unless_a_load_is_given() {
    let scratch = Scratch::new();
    let [a, b] = [("a.dot", 100), ("b.dot", 103)].map(|(name, demand)| {
        scratch.file(name, format!("graph {{ P [units=\"3x50@0.1\"]; T [demand={demand}]; P -- T [reliability=1] }}"))
    });
    let plans = &json(&["adequacy", &a, &b, "3x50@0.1"])["plans"];
    for (at, (load, lolp)) in [(100.0, 0.028), (103.0, 0.271), (100.0, 0.028)].into_iter().enumerate() {
        assert_eq!(plans[at]["load_mw"], load);
        assert_relative_eq!(number(&plans[at]["lolp"]), lolp, max_relative = 1e-12);
    }
    let said = stdout(&["adequacy", &a, &b]).replace('\n', " ");
    assert!(said.contains("Against its own demand of 103 MW, not 100 MW, b has a risk 9.679 times higher"), "{said}");
    assert!(stdout(&["adequacy", &a, &b, "--format", "csv"]).ends_with(",103\n"));
    assert!(stdout(&["adequacy", &a, &b, "--load", "100"]).contains("b has the same risk"));
}

#[test]
fn plans_whose_bounds_overlap_are_not_ranked() {
    let fleet = |q| (2..14).map(|n| format!("1x{:.6}@{q}", 20.0 * f64::from(n).sqrt())).collect::<Vec<_>>().join(",");
    let compared = |q| {
        stdout(&["adequacy", &fleet(0.05), &fleet(q), "--load", "520", "--step", "5", "--memory-limit", "1"])
            .replace('\n', " ")
    };
    let close = compared(0.0501);
    assert!(
        close.contains("a risk that the bounds cannot tell") && close.contains("a peak that the bounds"),
        "{close}"
    );
    assert!(compared(0.3).contains("times higher"));
}

fn two_lines(first: FailureData) -> Study {
    let mut grid = Network::new();
    grid.node("Plant").source();
    grid.branch("first", "Plant", "Town", first).unwrap();
    grid.branch("second", "Plant", "Town", Availability::from_reliability(0.9).unwrap()).unwrap();
    Study::new(grid).unwrap()
}

#[test]
fn a_negative_zero_is_zero() {
    let perfect = [
        FailureData::from_rate(-0.0, 10.0),
        FailureData::from_rate(0.0, -0.0),
        FailureData::from_mean_times(10.0, -0.0),
        Availability::from_unavailability(-0.0).map(Into::into),
    ];
    for data in perfect.map(Result::unwrap) {
        assert_eq!(data.availability().q().to_bits(), 0);
        assert_eq!(analyze(&two_lines(data), &Settings::default()).unwrap().system.unreliability.upper(), 0.0);
    }
    assert_eq!(Availability::from_reliability(-0.0).unwrap().p().to_bits(), 0);
    assert_eq!(Megawatts::new(-0.0).unwrap().get().to_bits(), 0);
}

#[test]
fn no_constructor_takes_a_nan_an_infinity_or_a_negative_number() {
    let unit = Unit::new(Megawatts::new(10.0).unwrap(), Availability::PERFECT);
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1e-300] {
        for make in [FailureData::from_rate, FailureData::from_mean_times] {
            assert!(make(bad, 1.0).is_err() && make(1.0, bad).is_err() && make(0.0, bad).is_err(), "{bad}");
        }
        assert!(Availability::from_reliability(bad).is_err() && Availability::from_unavailability(bad).is_err());
        assert!(Megawatts::new(bad).is_err() && unit.clone().with_derated_state(Megawatts::ZERO, bad).is_err());
    }
    assert!(FailureData::from_mean_times(1e-320, 1e-320).is_err());
}

#[test]
fn no_option_of_generation_takes_a_nan() {
    let options = [
        ("adequacy", "--load --peak --load-uncertainty --risk --step --unit-outage-rate --unit-repair-time"),
        ("reserve", "--risk --lead-time --peak --scale-rates --class-width --samples"),
        ("copt", "--truncate --step --time-limit"),
    ];
    for (command, options) in options {
        for (option, value) in options.split(' ').flat_map(|option| [(option, "nan"), (option, "inf")]) {
            let code = gridrel(&[command, "2x10@0.1", option, value]).output().unwrap().status.code();
            assert!(matches!(code, Some(1 | 2)), "{command} {option} {value}");
        }
    }
}

#[test]
fn a_misspelt_held_id_is_refused() {
    let (study, mut options) = (two_lines(Availability::FAILED.into()), SweepOptions::default());
    options.values = vec![Availability::from_reliability(0.5).unwrap()];
    options.held = vec!["first".to_owned()];
    let held = sweep(&study, &options, &Settings::default()).unwrap();
    assert_eq!(held.points[0].analysis.system.unreliability.value(), 0.5);
    options.held = vec!["frist".to_owned()];
    assert!(sweep(&study, &options, &Settings::default()).unwrap_err().to_string().contains("frist"));
}

#[test]
fn an_open_stream_is_added_to() {
    let scratch = Scratch::new();
    for command in [&["copt", "2x10@0.1"][..], &["convert", GRID], &["example", "ikrpn"]] {
        let (result, command) = (stdout(command), command.join(" "));
        for (name, descriptor) in [("/dev/stdout", 1), ("/dev/fd/1", 1), ("/dev/fd/3", 3), ("/proc/self/fd/3", 3)] {
            let log = scratch.file("log", "before\n");
            shell(&format!("$G {command} -o {name} {descriptor}>> {log}"));
            assert_eq!(fs::read_to_string(log).unwrap(), format!("before\n{result}"), "{command} -o {name}");
        }
        let log = scratch.path("log");
        shell(&format!("{{ echo before; $G {command} -o /dev/stdout; echo after; }} > {log}"));
        assert_eq!(fs::read_to_string(log).unwrap(), format!("before\n{result}after\n"));
    }
}

#[test]
fn every_writer_refuses_a_read_only_file_and_keeps_the_permissions_of_another() {
    for (command, name) in WRITERS {
        let scratch = Scratch::new();
        let path = scratch.file(name, "precious");
        let args = [command, &[&path]].concat();
        fs::set_permissions(&path, Permissions::from_mode(0o444)).unwrap();
        assert!(refusal(&args).contains("read-only"), "{args:?}");
        assert_eq!(fs::read(&path).unwrap(), b"precious");
        fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
        gridrel(&args).assert().success();
        let written = fs::metadata(&path).unwrap();
        assert!(written.len() > 100 && written.permissions().mode() & 0o777 == 0o640, "{args:?}");
        assert_eq!(names_in(&scratch.path("")), [name]);
    }
}

#[test]
fn a_folder_with_a_read_only_file_is_left_as_it_was() {
    for (command, name) in [(&["convert", GRID, "-o"][..], "units.csv"), (&["example", "--into"], "substation.dot")] {
        let scratch = Scratch::new();
        fs::set_permissions(scratch.file(name, "precious"), Permissions::from_mode(0o444)).unwrap();
        assert!(refusal(&[command, &[&scratch.path("")]].concat()).contains("read-only"));
        assert_eq!(names_in(&scratch.path("")), [name]);
    }
}

#[test]
fn every_writer_follows_a_link_and_keeps_it_whether_or_not_it_dangles() {
    for (command, name) in WRITERS {
        let scratch = Scratch::new();
        let link = scratch.path(name);
        symlink("next", &link).unwrap();
        symlink("target", scratch.path("next")).unwrap();
        for _ in ["dangling", "not"] {
            gridrel(&[command, &[&link]].concat()).assert().success();
            assert_eq!(fs::read_link(&link).unwrap(), Path::new("next"));
            assert!(fs::symlink_metadata(scratch.path("target")).unwrap().len() > 100);
            scratch.file("target", "old");
        }
    }
    let scratch = Scratch::new();
    symlink("loop", scratch.path("loop")).unwrap();
    refusal(&["example", "ikrpn", "-o", &scratch.path("loop")]);
    assert!(Path::new(&scratch.path("loop")).is_symlink());
}

#[test]
fn nothing_is_written_under_the_name_of_another_kind_of_file() {
    let scratch = Scratch::new();
    for (command, name, cure) in [
        (&["analyze", GRID, "--format", "csv"][..], "results.xlsx", ".csv"),
        (&["analyze", GRID, "--format", "csv"], "results.XLS", ".csv"),
        (&["copt", "2x10@0.1"], "table.png", "--chart"),
        (&["check", GRID], "check.pdf", ".txt"),
        (&["example", "afam"], "afam.xlsx", ".csv"),
        (&["convert", GRID, "--format", "dot"], "grid.xlsx", ".csv"),
        (&["convert", GRID, "--format", "xlsx"], "grid.xls", ".xlsx"),
        (&["draw", GRID, "--format", "svg"], "map.png", ".svg"),
        (&["draw", GRID, "--format", "dot"], "map.svg", "another ending"),
        (&["report", GRID], "page.jpg", ".html"),
    ] {
        let run = gridrel(&[command, &["-o", &scratch.path(name)]].concat()).assert().failure();
        assert!(text(&run.get_output().stderr).contains(cure), "{command:?} {name}");
        assert!(names_in(&scratch.path("")).is_empty());
    }
}

#[test]
fn ctrl_c_during_a_write_leaves_no_temporary_file() {
    let inputs = Scratch::new();
    let rows: String = (0..100_000).map(|n| format!("{n},{},0.99\n", n + 1)).collect();
    let chain = inputs.file("chain.csv", format!("from,to,reliability\n{rows}"));
    // A conversion ends at the first press. A study takes that as a request for its result so far.
    for command in
        [&["convert", &chain, "--format", "dot"][..], &["copt", "16x10@0.1", "--list-states", "--format", "json"]]
    {
        let is_cut_short = |_| {
            let scratch = Scratch::new();
            let (path, folder) = (scratch.file("out", "old"), scratch.path(""));
            let mut run =
                Command::new(GRIDREL).args(command).args(["-o", &path]).stderr(Stdio::null()).spawn().unwrap();
            // A shell can take longer to start than the write does, so it waits ready: a line is a press.
            let on_each_line = format!("while read -r line; do kill -INT {}; done", run.id());
            let mut keys = Command::new("sh")
                .args(["-c", &on_each_line])
                .stdin(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap();
            while run.try_wait().unwrap().is_none() {
                if names_in(&folder).len() > 1 {
                    std::io::Write::write_all(keys.stdin.as_mut().unwrap(), b"\n").unwrap();
                }
                thread::sleep(Duration::from_micros(200));
            }
            keys.wait().unwrap();
            assert_eq!(names_in(&folder), ["out"]);
            // The write takes milliseconds, so it may be whole before the press is heeded.
            let written = fs::read_to_string(path).unwrap();
            assert!(written == "old" || written.trim_end().ends_with("\n}"), "{command:?} left a part");
            run.wait().unwrap().code() == Some(130)
        };
        // On a busy machine, a write may end before the signal comes.
        assert!((0..20).any(is_cut_short), "{command:?}");
    }
}

#[test]
fn escapes_in_a_name_reach_a_pipe_but_no_terminal() {
    const NAME: &str = "T\u{1b}]0;x\u{7}\u{9b}31m\u{202e}own";
    let scratch = Scratch::new();
    let grid = scratch.file("grid.dot", format!("graph {{ P [source=true]; P -- \"{NAME}\" [reliability=0.9] }}"));
    let bad = scratch.file("bad.dot", format!("graph {{ P -- \"{NAME}\" [reliability=9] }}"));
    // `script` gives the command a terminal.
    let on_terminal = |line: &str| text(&shell(&format!("NO_COLOR=1 script -qc \"$G {line}\" /dev/null")).stdout);
    let lines = ["analyze --format csv", "convert", "analyze --format json", "analyze", "check --format csv"];
    let more =
        ["draw --format dot", "draw --format svg", "report -o -", "convert -o /dev/stdout", "convert -o /dev/tty"];
    for line in lines.iter().chain(&more).map(|line| format!("{line} {grid}")).chain([format!("analyze {bad}")]) {
        let shown = on_terminal(&line);
        assert!(shown.len() > 20 && !shown.contains(['\u{7}', '\u{9b}', '\u{202e}']), "{line}: {shown:?}");
        assert!(!shown.contains("\u{1b}]"), "{line}: {shown:?}");
    }
    assert!(on_terminal(&format!("convert {grid}")).contains("T\u{fffd}]0;x\u{fffd}\u{fffd}31m\u{fffd}own"));
    assert!(on_terminal(&format!("convert {grid} --format xlsx")).contains("not text"));
    assert!(
        stdout(&["analyze", &grid, "--format", "csv"]).contains(NAME) && stdout(&["convert", &grid]).contains(NAME)
    );
}

#[test]
fn results_are_the_same_where_no_thread_can_start() {
    // No system has room for a stack of this size.
    let alone = |args: &[&str]| gridrel(args).env("RUST_MIN_STACK", (1_u64 << 60).to_string()).assert();
    for line in [
        "analyze networks/ikrpn.dot",
        "analyze networks/ikrpn.dot --threads 4 --method monte-carlo --samples 1000",
        "importance networks/substation.dot --method dotson",
        "cuts networks/ikrpn.dot --target Rezgare",
        "paths networks/ikrpn.dot --target Rezgare",
        "events networks/ikrpn.dot --target Rezgare",
        "outages networks/substation.dot --pairs",
        "check networks/rbts.dot",
        "composite networks/rbts.dot",
        "copt 6x125@0.092 --method monte-carlo --samples 1000",
        "adequacy networks/afam.csv --load 550",
    ] {
        let args: Vec<_> = line.split(' ').chain(["--format", "csv"]).collect();
        assert_eq!(text(&alone(&args).success().get_output().stdout), stdout(&args), "{line}");
    }
    let scratch = Scratch::new();
    alone(&["draw", GRID, "-o", &scratch.path("map.png")]).success();
    let workbook = alone(&["convert", GRID, "-o", &scratch.path("grid.xlsx")]).code(1);
    assert!(text(&workbook.get_output().stderr).contains("-o FOLDER/"));
    let line = format!("RUST_MIN_STACK={} script -qec \"$G analyze {GRID}\" /dev/null", 1_u64 << 60);
    assert!(shell(&line).status.success(), "on a terminal, which would have a progress bar");
}

#[test]
#[ignore = "writes and reads five million names"]
fn a_table_past_the_node_limit_is_refused_before_it_is_built() {
    let scratch = Scratch::new();
    let rows: String = (0..2_500_001).map(|n| format!("a{n},b{n}\n")).collect();
    let path = scratch.file("branches.csv", format!("from,to\n{rows}"));
    // The network would take several times this.
    let run = shell(&format!("ulimit -v 1000000; $G check {path}"));
    assert!(run.status.code() == Some(1) && text(&run.stderr).contains("5,000,000 nodes"), "{}", text(&run.stderr));
}
