//! What the tests of the real binary share.

// Each test program uses a part of this.
#![allow(dead_code)]

pub mod cases;
pub mod runs;

use std::{
    collections::BTreeSet,
    env, fs,
    path::{Path, PathBuf},
};

use assert_cmd::Command;
use serde_json::Value;

/// The binary, run from the repository's root.
pub fn gridrel(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gridrel"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(args);
    command
}

/// The standard output of a run that must succeed.
pub fn stdout(args: &[&str]) -> String {
    String::from_utf8(gridrel(args).assert().success().get_output().stdout.clone()).unwrap()
}

/// The result of a run with `--format json`.
pub fn json(args: &[&str]) -> Value {
    serde_json::from_str(&stdout(&[args, &["--format", "json"]].concat())).unwrap()
}

/// The message of a run that must end with exit code 1.
pub fn refusal(args: &[&str]) -> String {
    String::from_utf8(gridrel(args).assert().code(1).get_output().stderr.clone()).unwrap()
}

/// The row of a JSON list that has this id.
pub fn row<'a>(rows: &'a Value, id: &str) -> &'a Value {
    rows.as_array().unwrap().iter().find(|row| row["id"] == id).unwrap_or_else(|| panic!("no row {id}"))
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

/// A path in the folder of public test systems that `GRIDREL_DATA` names.
pub fn data(path: &str) -> String {
    let folder = env::var_os("GRIDREL_DATA").expect("GRIDREL_DATA must name the folder of test systems");
    PathBuf::from(folder).join(path).to_str().unwrap().to_owned()
}

/// The load model of the IEEE Reliability Test System (1979), which the RBTS shares: each week's,
/// day's and hour's peak as a percentage of the year's, the week's and the day's.
pub fn rbts_hourly_loads() -> String {
    const WEEKS: &str = "86.2 90 87.8 83.4 88 84.1 83.2 80.6 74 73.7 71.5 72.7 70.4 75 72.1 80 75.4 83.7 87 88 85.6 \
        81.1 90 88.7 89.6 86.1 75.5 81.6 80.1 88 72.2 77.6 80 72.9 72.6 70.5 78 69.5 72.4 72.4 74.3 74.4 80 88.1 88.5 \
        90.9 94 89 94.2 97 100 95.2";
    const DAYS: &str = "93 100 98 96 94 77 75";
    // Winter, summer, then spring and autumn; a weekday, then a day of the weekend.
    const HOURS: [&str; 6] = [
        "67 63 60 59 59 60 74 86 95 96 96 95 95 95 93 94 99 100 100 96 91 83 73 63",
        "78 72 68 66 64 65 66 70 80 88 90 91 90 88 87 87 91 100 99 97 94 92 87 81",
        "64 60 58 56 56 58 64 76 87 95 99 100 99 100 100 97 96 96 93 92 92 93 87 72",
        "74 70 66 65 64 62 62 66 81 86 91 93 93 92 91 91 92 94 95 95 100 93 88 80",
        "63 62 60 58 59 65 72 85 95 99 100 99 93 92 90 88 90 92 96 98 96 90 80 70",
        "75 73 69 66 65 65 68 74 83 89 92 94 91 90 90 86 85 88 92 100 97 95 90 85",
    ];
    let shares = |text: &'static str| text.split_whitespace().map(|share| share.parse::<f64>().unwrap() / 100.0);
    let mut loads = Vec::new();
    for (week, weekly) in shares(WEEKS).enumerate() {
        let season = match week + 1 {
            1..=8 | 44.. => 0,
            18..=30 => 1,
            _ => 2,
        };
        for (day, daily) in shares(DAYS).enumerate() {
            loads.extend(
                shares(HOURS[2 * season + usize::from(day >= 5)]).map(|hourly| 185.0 * weekly * daily * hourly),
            );
        }
    }
    loads
        .iter()
        .zip(1..)
        .fold("hour,load_mw\n".to_owned(), |table, (load, hour)| table + &format!("{hour},{load:.6}\n"))
}

/// Compares what is promised with a file under `tests/records`. A line that has left it is a
/// break, and must be put back. To record additions, run the test with `GRIDREL_RECORD=1`.
pub fn assert_as_recorded(record: &str, now: &BTreeSet<String>) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/records").join(record);
    let recorded: BTreeSet<String> = fs::read_to_string(&path).unwrap().lines().map(str::to_owned).collect();
    let gone: Vec<_> = recorded.difference(now).collect();
    assert!(gone.is_empty(), "programs may depend on these, which have changed or gone: {gone:#?}");
    if env::var_os("GRIDREL_RECORD").is_some() {
        return fs::write(path, now.iter().flat_map(|line| [line, "\n"]).collect::<String>()).unwrap();
    }
    let new: Vec<_> = now.difference(&recorded).collect();
    assert!(new.is_empty(), "these are new, and will be promised for good; record them if that is meant: {new:#?}");
}

/// A folder of files that goes when the test ends.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file and gives its path.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self.path(name)
    }
}
