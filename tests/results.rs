//! Results that are passed on: rankings of one kind, columns that join back, and workbooks.

mod common;

use calamine::{Data, Reader, Xlsx, open_workbook};
use common::{Scratch, json, number, refusal, row, runs::for_each_run, stdout};
use serde_json::{Value, json as value};

/// In series, so that the unreliability is 1 − 0.99 · 0.98 · 0.9.
const CHAIN: &str = r#"graph {
    a [units="1x20@0", voltage_kv=400]; b [voltage_kv=400]; c [voltage_kv=132]; d [voltage_kv=132, demand=10]
    a -- b [id=L1, unavailability=0.01, repair_time=5]
    b -- c [id=T, unavailability=0.1, repair_time=5]
    c -- d [id=L2, unavailability=0.02, repair_time=5]
}"#;

fn column<'a>(rows: &'a Value, name: &str) -> Vec<&'a Value> {
    rows.as_array().unwrap().iter().map(|row| &row[name]).collect()
}

fn sheet(path: &str, name: &str) -> Vec<Vec<Data>> {
    let mut workbook: Xlsx<_> = open_workbook(path).unwrap();
    assert!(workbook.worksheet_formula(name).unwrap().used_cells().all(|(.., formula)| formula.is_empty()));
    workbook.worksheet_range(name).unwrap().rows().map(<[Data]>::to_vec).collect()
}

fn cell<'a>(rows: &'a [Vec<Data>], row: usize, name: &str) -> &'a Data {
    &rows[row][rows[0].iter().position(|header| header == name).unwrap_or_else(|| panic!("no column {name}"))]
}

#[test]
fn kind_narrows_every_ranking_and_changes_no_figure() {
    let scratch = Scratch::new();
    let chain = scratch.file("chain.dot", CHAIN);
    for command in ["analyze", "importance", "composite", "interruptions", "uncertainty"] {
        let (all, lines) = (json(&[command, &chain]), json(&[command, &chain, "--kind", "lines"]));
        assert_eq!(column(&all["components"], "id")[..3], ["T", "L2", "L1"], "{command}");
        assert_eq!(column(&lines["components"], "id"), ["L2", "L1"], "{command}");
        assert_eq!((&lines["system"], &lines["only_kind"]), (&all["system"], &value!("line")), "{command}");
        let text = stdout(&[command, &chain, "--kind", "line", "--top", "1"]);
        assert!(text.starts_with("Only components of the kind \"line\" are ranked.") && text.contains("L2"), "{text}");
        assert!(refusal(&[command, &chain, "--kind", "breaker"]).contains("\"transformer\""), "{command}");
    }
    let sweep = json(&["sweep", &chain, "--values", "0.9", "--kind", "transformer"]);
    assert_eq!(column(&sweep["points"][0]["components"], "id"), ["T"]);
    let other = scratch.file("other.dot", CHAIN.replace("0.02", "0.03"));
    assert_eq!(column(&json(&["compare", &chain, &other, "--kind", "transformer"])["components"], "id"), ["T"]);

    let singles = stdout(&["outages", &chain, "--kind", "line"]);
    assert!(singles.contains("Of 2 single outages") && !singles.contains("The run ended"), "{singles}");
    let pairs = json(&["outages", &chain, "--pairs", "--kind", "line"]);
    assert_eq!(column(&pairs["outages"], "ids"), [&value!(["L1", "L2"])]);
    assert!(stdout(&["outages", &chain, "--pairs", "--kind", "line"]).contains("Of 1 pair,"));
}

#[test]
fn components_carry_their_class_ends_and_voltage() {
    let scratch = Scratch::new();
    let chain = scratch.file("chain.dot", CHAIN);
    for command in ["importance", "composite", "uncertainty"] {
        let result = json(&[command, &chain]);
        let about = ["class", "from", "to", "voltage_kv"].map(|name| row(&result["components"], "T")[name].clone());
        assert_eq!(value!(about), value!(["transformer", "b", "c", 400.0]), "{command}");
    }
    for command in ["importance", "composite", "uncertainty", "outages", "sweep"] {
        let table = stdout(&[command, &chain, "--format", "csv"]);
        assert!(table.lines().next().unwrap().ends_with(",class,from,to,circuit,source_table,source_id,voltage_kv"));
        assert!(table.lines().any(|line| line.ends_with(",line,c,d,,,L2,132")), "{table}");
    }
}

#[test]
fn a_branch_leads_back_to_its_row() {
    let source = |result: &Value, id: &str| {
        let own = row(&result["components"], id);
        value!([own["source_table"], own["source_id"]])
    };
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("grid")).unwrap();
    scratch.file("grid/lines.csv", "id,from,to,circuits\n7,a,b,2\n8.1,b,c,1\n");
    scratch.file("grid/transformers.csv", "id,from,to\n7,c,d\n");
    let tables = json(&["importance", &scratch.path("grid"), "--source", "a", "--reliability", "0.9"]);
    assert_eq!(source(&tables, "lines:7.2"), value!(["lines", "7"]));
    assert_eq!(source(&tables, "transformers:7"), value!(["transformers", "7"]));
    assert_eq!(source(&tables, "8.1"), value!([null, "8.1"]));

    let case = "function mpc = two\nmpc.version = '2';\nmpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 50 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 0 0 1 100 1 100 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 0 -360 360; 1 2 0 0.1 0 0 0 0 0 0 1 -360 360];\n";
    let case = json(&["importance", &scratch.file("two.m", case), "--reliability", "0.9"]);
    assert_eq!(source(&case, case["components"][0]["id"].as_str().unwrap()), value!(["branch", "2"]));
}

#[test]
fn a_workbook_has_numbers_as_numbers_and_names_as_text() {
    let scratch = Scratch::new();
    let (hostile, path) = ("=HYPERLINK(A1)&<b>", scratch.path("results.xlsx"));
    let chain = scratch.file("chain.dot", CHAIN.replace("id=T", &format!("id=\"{hostile}\"")).replace("L2", "\"007\""));
    stdout(&["analyze", &chain, "-o", &path]);
    let (points, components) = (sheet(&path, "load_points"), sheet(&path, "components"));
    let Data::Float(unreliability) = cell(&points, 1, "unreliability") else { panic!("{points:?}") };
    assert!((unreliability - (1.0 - 0.99 * 0.98 * 0.9)).abs() < 1e-15);
    assert_eq!(
        [1, 2].map(|at| cell(&components, at, "id").clone()),
        [hostile, "007"].map(|id| Data::String(id.into()))
    );
    assert!(sheet(&path, "summary")[0][0].to_string().starts_with("Load point d is without supply for"));

    let sampled = ["analyze", &chain, "--method", "monte-carlo", "--samples", "1000"];
    stdout(&[&sampled[..], &["-o", &path]].concat());
    let upper = number(&json(&sampled)["load_points"][0]["unreliability_interval"][1]);
    assert_eq!(cell(&sheet(&path, "load_points"), 1, "unreliability_upper_95"), &Data::Float(upper));

    stdout(&["sweep", &chain, "--values", "0.9,0.99", "-o", &path]);
    let each = sheet(&path, "points_components");
    assert_eq!((each.len(), cell(&each, 8, "points_value")), (9, &Data::Float(0.99)));
}

#[test]
fn every_command_writes_a_workbook_with_a_sheet_for_each_list() {
    let scratch = Scratch::new();
    let (path, mut dates) = (scratch.path("results.xlsx"), 0);
    for_each_run(|run, args| {
        stdout(&[args, &["-o", &path]].concat());
        for (name, list) in json(args).as_object().unwrap().iter().filter(|(_, list)| list[0].is_object()) {
            let rows = sheet(&path, name);
            assert_eq!(rows.len(), 1 + list.as_array().unwrap().len(), "{name} of `{run}`");
            if list[0]["start"].is_string() {
                assert!(matches!(cell(&rows, 1, "start"), Data::DateTime(_)), "{name} of `{run}`");
                dates += 1;
            }
        }
    });
    assert!(dates > 0);
}
