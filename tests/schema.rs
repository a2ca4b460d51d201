//! Every command's JSON against the published schema, and its CSV header against its record.
//!
//! The check runs both ways. A field that the schema lacks fails it, and so does one that no run
//! gives any more, since a script may read it.

mod common;

use std::{collections::BTreeSet, fs, path::Path};

use common::{Scratch, assert_as_recorded, json, stdout};
use serde_json::Value;

/// Between them these give every field. `@` is a folder with the files of [`inputs`].
const RUNS: &[&str] = &[
    "analyze networks/substation.dot",
    "analyze networks/ikrpn-plants.dot --target Rezgare",
    "analyze networks/bridge.dot --method monte-carlo --samples 1000",
    "analyze @dense.dot --samples 2000 --memory-limit 20",
    "importance networks/ikrpn.dot --method dotson --max-events 5",
    "paths networks/ikrpn.dot --target Rezgare",
    "paths networks/ikrpn-plants.dot --target Rezgare --limit 2 --max-order 5",
    "paths networks/bridge.dot --count",
    "cuts networks/ikrpn.dot --target Rezgare",
    "cuts networks/ikrpn-plants.dot --target Rezgare --limit 2 --max-order 3",
    "cuts networks/bridge.dot --count",
    "events networks/bridge.dot",
    "events networks/ikrpn-plants.dot --target Rezgare --max-events 5",
    "sweep networks/bridge.dot --values 0.9,0.99",
    "sweep networks/substation.dot --values 0.9 --component T1",
    "outages networks/substation.dot",
    "outages networks/ikrpn.dot --pairs --solves 3",
    "outages networks/ikrpn.dot --together 7 20",
    "outages networks/rbts.dot --together 1 6 --composite --load-file @hours.csv",
    "outages networks/ikrpn.dot --schedule networks/ikrpn-schedule.csv",
    "outages networks/rbts.dot --schedule @plan.csv --composite",
    "copt 3x25@0.02",
    "copt 3x25@0.02 --list-states",
    "copt networks/afam.csv --step 25 --truncate 1e-7",
    "copt networks/afam.csv --method poisson",
    "copt networks/afam.csv --method monte-carlo --samples 1000",
    "adequacy networks/al-qudus-present.csv networks/al-qudus-planned.csv --load 750",
    "adequacy networks/rbts.dot --load-file @hours.csv --load-uncertainty 0.02 --risk 1h/y",
    "adequacy networks/egypt.csv --load-file networks/egypt-peaks.csv",
    "adequacy networks/afam.csv --load 550 --importance --step 10",
    "adequacy networks/afam.csv",
    "reserve networks/rbts.dot --lead-time 4 --unit-repair-time 50 --risk 0.001",
    "reserve networks/egypt.csv --load-file networks/egypt-peaks.csv --method all --risk 1d/5y --scale-rates 1.1",
    "composite networks/rbts.dot --target 3",
    "composite networks/rbts.dot --load-file @hours.csv --method monte-carlo --samples 2000",
    "composite networks/rbts.dot --method dotson --max-events 50",
    "check networks/substation.dot",
    "check @island.dot",
    "check networks/afam.csv",
    "check networks/egypt-peaks.csv",
    "check networks/ikrpn-schedule.csv",
];

fn inputs() -> Scratch {
    let scratch = Scratch::new();
    let lines: String = (0..40).flat_map(|a| (0..a).map(move |b| format!("{a} -- {b}\n"))).collect();
    scratch.file("dense.dot", format!("graph {{ edge [p=0.1]; 0 [source=true]; 39 [load=true]\n{lines}}}"));
    scratch.file("island.dot", "graph { a [source=true]; a -- b; c -- d [reliabilty=0.9] }");
    scratch.file("hours.csv", "hour,load_mw\n1,120\n2,185\n3,160\n");
    scratch.file("plan.csv", "id,start,end\n1,2027-03-01,2027-03-05\n6,2027-03-04,2027-03-08\n");
    scratch
}

fn for_each_run(mut check: impl FnMut(&str, &[&str])) {
    let scratch = inputs();
    for run in RUNS {
        let words: Vec<String> = run
            .split(' ')
            .map(|word| word.strip_prefix('@').map_or(word.to_owned(), |name| scratch.path(name)))
            .collect();
        check(run, &words.iter().map(String::as_str).collect::<Vec<_>>());
    }
}

struct Checker {
    schema: Value,
    /// The JSON pointers of the properties that some run gave.
    seen: BTreeSet<String>,
}

impl Checker {
    fn check(&mut self, run: &str, pointer: &str, value: &Value) {
        let rule =
            self.schema.pointer(pointer).unwrap_or_else(|| panic!("`{run}`: the schema lacks {pointer}")).clone();
        if let Some(other) = rule["$ref"].as_str() {
            return self.check(run, &other[1..], value);
        }
        let kinds: &[&str] = match value {
            Value::Null => &["null"],
            Value::Bool(_) => &["boolean"],
            Value::Number(number) if number.is_f64() => &["number"],
            Value::Number(_) => &["integer", "number"],
            Value::String(_) => &["string"],
            Value::Array(_) => &["array"],
            Value::Object(_) => &["object"],
        };
        let allowed = rule["type"].as_array().cloned().unwrap_or_else(|| vec![rule["type"].clone()]);
        assert!(kinds.iter().any(|kind| allowed.contains(&(*kind).into())), "`{run}`: {value} does not fit {pointer}");
        for item in value.as_array().into_iter().flatten() {
            self.check(run, &format!("{pointer}/items"), item);
        }
        let Some(fields) = value.as_object() else { return };
        for name in rule["required"].as_array().into_iter().flatten() {
            assert!(fields.contains_key(name.as_str().unwrap()), "`{run}`: {pointer} lacks {name}");
        }
        for (name, field) in fields {
            let property = match &rule["properties"][name] {
                Value::Null if name.ends_with("_bounds") || name.ends_with("_interval") => "/$defs/ends".to_owned(),
                Value::Null if rule["additionalProperties"].is_object() => format!("{pointer}/additionalProperties"),
                _ => format!("{pointer}/properties/{name}"),
            };
            self.check(run, &property, field);
            self.seen.insert(property);
        }
    }
}

fn properties(pointer: &str, rule: &Value, all: &mut BTreeSet<String>) {
    for (name, inner) in rule.as_object().into_iter().flatten() {
        if pointer.ends_with("/properties") {
            all.insert(format!("{pointer}/{name}"));
        }
        properties(&format!("{pointer}/{name}"), inner, all);
    }
}

#[test]
fn json_has_every_field_of_the_schema_and_no_other() {
    let schema = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/schema.json")).unwrap();
    let mut checker = Checker { schema: serde_json::from_str(&schema).unwrap(), seen: BTreeSet::new() };
    for_each_run(|run, args| checker.check(run, &format!("/$defs/{}", args[0]), &json(args)));
    let mut promised = BTreeSet::new();
    properties("", &checker.schema, &mut promised);
    let gone: Vec<_> = promised.difference(&checker.seen).collect();
    assert!(gone.is_empty(), "no run gives these: {gone:#?}");
}

#[test]
fn csv_has_its_recorded_columns() {
    let mut columns = BTreeSet::new();
    for_each_run(|_, args| {
        let table = stdout(&[args, &["--format", "csv"]].concat());
        columns.extend(table.lines().next().unwrap().split(',').map(|column| format!("{} {column}", args[0])));
    });
    assert_as_recorded("columns.txt", &columns);
}
