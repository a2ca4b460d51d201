//! Every command's JSON against the published schema, and its CSV header against its record.
//!
//! The check runs both ways. A field that the schema lacks fails it, and so does one that no run
//! gives any more, since a script may read it.

use std::{collections::BTreeSet, fs, path::Path};

use serde_json::Value;

use crate::common::{assert_as_recorded, json, runs::for_each_run, stdout};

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
