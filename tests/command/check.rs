//! `gridrel check`

use serde_json::{Value, json};

use crate::common::{Scratch, data, json, number, refusal, stdout};

fn checked(dot: &str, options: &[&str]) -> Value {
    json(&[&["check", &Scratch::new().file("grid.dot", dot)], options].concat())
}

#[track_caller]
fn assert_warned(result: &Value, cause: &str) {
    let warnings = result["warnings"].as_array().unwrap();
    assert!(warnings.iter().any(|warning| warning.as_str().unwrap().contains(cause)), "{cause}: {warnings:?}");
}

fn single_points(result: &Value) -> Vec<&str> {
    result["single_points_of_failure"].as_array().unwrap().iter().map(|point| point["id"].as_str().unwrap()).collect()
}

#[test]
fn a_sound_network_has_its_counts_and_no_warning() {
    let result = json(&["check", "networks/bridge.dot"]);
    assert_eq!([&result["nodes"], &result["branches"], &result["warnings"]], [&json!(4), &json!(5), &json!([])]);
    assert!(
        stdout(&["check", "networks/bridge.dot"])
            .starts_with("A network of 4 nodes and 5 branches in service. Nothing")
    );
}

#[test]
fn islands_unreachable_loads_and_missing_data_are_warnings_and_not_errors() {
    let result = checked(
        "graph { s [source=true]; a [demand=2]; c [demand=3]; z; s -- a; b -- c; a -- b [in_service=false] }",
        &[],
    );
    assert_eq!(
        [&result["branches"], &result["islands"], &result["unreachable"]],
        [&json!(2), &json!(3), &json!(["c"])]
    );
    assert_eq!(number(&result["demand_mw"]), 5.0);
    for cause in ["2 islands", "no branch in service: z", "reach load point c", "2 branches with no failure data"] {
        assert_warned(&result, cause);
    }
}

#[test]
fn data_that_contradicts_itself_or_looks_exchanged_gets_a_warning() {
    let dot = r#"graph { s [units="1x5@0.1"]; a [demand=9]; s -- a [p=0.01]; s -- a [q=0.1, failure_rate=1, repair_time=8] }"#;
    for cause in ["its rates give", "out more than half the time: s-a", "more than the 5 MW installed"] {
        assert_warned(&checked(dot, &[]), cause);
    }
}

#[test]
fn a_network_with_no_source_is_checked_and_can_be_given_one() {
    assert_warned(&checked("graph { a -- b }", &[]), "no source");
    assert_eq!(single_points(&checked("graph { a -- b }", &["--source", "a"])), ["a-b"]);
    assert!(refusal(&["check", "networks/bridge.dot", "--source", "nowhere"]).contains("no node"));
}

#[test]
fn a_parallel_line_is_a_second_way_and_a_line_that_conducts_away_is_not() {
    assert!(single_points(&checked("graph { s [source=true]; s -- a; s -- a }", &[])).is_empty());
    assert_eq!(single_points(&checked("digraph { s [source=true]; s -> a; a -> s }", &[])), ["s-a"]);
    assert_eq!(single_points(&json(&["check", "networks/rbts.dot"])), ["9"]);
}

#[test]
fn a_long_ring_has_no_single_point_of_failure() {
    let rows: String = (0..30_000).map(|bus| format!("{bus},{}\n", (bus + 1) % 30_000)).collect();
    let result = json(&["check", &Scratch::new().file("ring.csv", format!("from,to\n{rows}")), "--source", "0"]);
    assert_eq!((&result["load_points"], single_points(&result).len()), (&json!(29_999), 0));
}

#[test]
fn units_loads_and_schedules_are_known_by_their_columns() {
    let units = json(&["check", "networks/afam.csv"]);
    assert_eq!([&units["kind"], &units["installed_mw"]], [&json!("units"), &json!(696.8)]);
    let loads = json(&["check", "networks/egypt-peaks.csv"]);
    assert_eq!([&loads["period"], &loads["rows"], &loads["peak_mw"]], [&json!("day"), &json!(48), &json!(6940.0)]);
    assert_eq!(json(&["check", "networks/ikrpn-schedule.csv"])["kind"], "schedule");
}

#[test]
fn a_table_that_lacks_a_column_is_told_what_its_own_kind_needs() {
    for (table, lacking) in [("id,start\n1,2027-03-14", "end"), ("hour\n1", "load_mw"), ("id,from\n1,a", "to")] {
        let message = refusal(&["check", &Scratch::new().file("table.csv", table)]);
        assert!(message.contains(&format!("no column for {lacking}")), "{message}");
    }
}

#[test]
fn the_columns_used_and_ignored_are_shown() {
    let text = stdout(&["check", &Scratch::new().file("lines.csv", "from,to,owner\na,b,X\n")]);
    assert!(text.contains("lines.csv: used from and to; ignored owner"), "{text}");
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn the_public_systems_have_their_published_counts() {
    for (path, nodes, branches) in [
        ("rbts", 6, 9),
        ("rts79", 24, 38),
        ("rts-gmlc", 73, 120),
        ("scigrid-de", 585, 852 + 96),
        ("psse/ieee30_v32.raw", 30, 41),
        ("psse/rts_gmlc_v33.raw", 73, 120),
        ("psse/special_characters_v33.raw", 7, 5),
        ("psse/ieee14_isolated_buses_v33.raw", 16, 20),
        ("psse/ieee39_v34.raw", 39, 46),
        ("psse/two_substations_v35.raw", 34, 32),
    ] {
        let result = json(&["check", &data(path)]);
        assert_eq!([&result["nodes"], &result["branches"]], [nodes, branches], "{path}");
    }
    for (path, units, installed, demand) in [("rbts", 11, 240.0, 185.0), ("rts79", 32, 3405.0, 2850.0)] {
        let result = json(&["check", &data(path)]);
        assert_eq!(
            [&result["units"], &result["installed_mw"], &result["demand_mw"]],
            [&json!(units), &json!(installed), &json!(demand)]
        );
    }
    assert_eq!(json(&["check", &data("scigrid-de")])["islands"], 1);
    assert_eq!(json(&["check", &data("scigrid-de/lines.csv")])["kind"], "network");
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn every_matpower_case_passes_and_case33bw_is_in_megawatts() {
    let cases: Vec<_> = std::fs::read_dir(data("matpower")).unwrap().map(|file| file.unwrap().path()).collect();
    assert!(cases.len() >= 17);
    for case in cases {
        assert!(number(&json(&["check", case.to_str().unwrap()])["demand_mw"]) > 0.0, "{}", case.display());
    }
    assert_eq!(json(&["check", &data("matpower/case33bw.m")])["demand_mw"], 3.715);
}
