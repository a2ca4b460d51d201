//! `gridrel interruptions`, against the reference values in `tests/cases/interruptions`.

use std::{collections::BTreeMap, fs};

use approx::assert_relative_eq;
use serde_json::Value;

use crate::common::{Scratch, data, gridrel, json, number, refusal, row, stdout};

type Record = BTreeMap<String, String>;

fn records(name: &str) -> Vec<Record> {
    let path = format!("{}/tests/cases/interruptions/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

fn case(name: &str) -> String {
    format!("tests/cases/interruptions/{name}.dot")
}

/// Each field of the JSON against its column of the record.
fn compare(found: &Value, record: &Record, fields: &[(&str, &str)]) {
    for &(field, column) in fields {
        let (found, expected) = (number(&found[field]), record[column].parse::<f64>().unwrap());
        assert!((found - expected).abs() <= 1e-9 * expected.abs() + 1e-15, "{field} is {found}, for {record:?}");
    }
}

fn stderr(args: &[&str]) -> String {
    String::from_utf8(gridrel(args).assert().success().get_output().stderr.clone()).unwrap()
}

const INDICES: [&str; 6] = ["saifi", "saidi", "caidi", "asai", "maifi", "ens_mwh"];
const TOTALS: [(&str, &str); 2] = [("interruptions_per_year", "frequency"), ("hours_per_year", "hours")];

#[test]
fn every_case_gives_its_reference_values_at_both_orders() {
    let (points, mut compared) = (records("load_points"), 0);
    for record in records("indices") {
        let (name, order) = (&record["case"], &record["order"]);
        let result = json(&["interruptions", &case(name), "--order", order, "--momentary", &record["momentary_min"]]);
        compare(&result["system"], &record, &INDICES.map(|index| (index, index)));
        for index in ["saifi", "saidi", "maifi", "ens_mwh"] {
            let shares: f64 = result["components"].as_array().unwrap().iter().map(|each| number(&each[index])).sum();
            assert_relative_eq!(shares, number(&result["system"][index]), max_relative = 1e-9);
        }
        for point in points.iter().filter(|point| point["case"] == *name && point["order"] == *order) {
            let parts = [
                ("repair_interruptions_per_year", "repair_frequency"),
                ("repair_hours_per_year", "repair_hours"),
                ("momentary_per_year", "momentary"),
                ("planned_interruptions_per_year", "planned_frequency"),
                ("planned_hours_per_year", "planned_hours"),
            ];
            compare(row(&result["load_points"], &point["load"]), point, &[&TOTALS[..], &parts].concat());
            compared += 1;
        }
    }
    assert_eq!(compared, points.len());
}

#[test]
fn the_repair_part_is_exact_by_default() {
    for points in records("exact_repair").chunk_by(|a, b| a["case"] == b["case"]) {
        let result = json(&["interruptions", &case(&points[0]["case"])]);
        assert_eq!(result["repair_part"], "exact");
        let fields = [
            ("repair_interruptions_per_year", "exact_repair_frequency"),
            ("repair_hours_per_year", "exact_repair_hours"),
        ];
        points.iter().for_each(|point| compare(row(&result["load_points"], &point["load"]), point, &fields));
    }
}

#[test]
#[ignore = "needs the public test systems"]
fn the_8500_node_feeder_gives_its_reference_values() {
    let result = json(&["interruptions", &data("ieee8500"), "--order", "1"]);
    records("ieee8500_order1")
        .iter()
        .for_each(|point| compare(row(&result["load_points"], &point["load"]), point, &TOTALS));
    assert_relative_eq!(number(&result["system"]["saidi"]), 2.862341531, max_relative = 1e-9);
}

#[test]
fn the_bundled_studies_give_the_published_and_the_reference_figures() {
    let text = stdout(&["interruptions", "networks/rbts-bus2.dot", "--order", "1"]);
    assert!(
        ["SAIFI 0.2482", "SAIDI 3.613", "37.746 MWh", "(order 1)"].iter().all(|words| text.contains(words)),
        "{text}"
    );
    let stations = ["station-single", "station-ring", "station-breaker-and-a-half", "station-double"];
    let indices = records("indices");
    for name in stations {
        let record = indices.iter().find(|record| record["case"] == name && record["order"] == "2").unwrap();
        let result = json(&["interruptions", &format!("networks/{name}.dot"), "--order", "2"]);
        compare(&result["system"], record, &INDICES.map(|index| (index, index)));
    }
}

#[test]
fn a_target_has_its_events_in_words() {
    let text = stdout(&["interruptions", "networks/station-ring.dot", "--target", "Out1", "--top", "100"]);
    for words in [
        "a fault on L1 with CB1 stuck; back after 1 h by switching",
        "a failure of Out1; back after 6 h by repair",
        "a failure of L1 while L2 is out for maintenance; back after 4 h when either returns",
        "exact, to all orders",
    ] {
        assert!(text.contains(words), "{words}: {text}");
    }
}

#[test]
fn cost_is_energy_at_each_load_points_price_and_can_rank() {
    let scratch = Scratch::new();
    let text = "graph { S [source=true]; A [demand=4, average_demand=2, cost_per_kwh=10]; B [demand=9, cost_per_kwh=1]
        edge [from_device=breaker, repair_time=5]; S -- A [id=a, failure_rate=0.1]; S -- B [id=b, failure_rate=0.2] }";
    let file = scratch.file("grid.dot", text);
    let result = json(&["interruptions", &file, "--order", "1", "--rank-by", "cost"]);
    assert_relative_eq!(number(&result["system"]["cost"]), 0.5 * 2000.0 * 10.0 + 1.0 * 9000.0, max_relative = 1e-12);
    assert_eq!(result["components"][0]["id"], "a");
    assert!(stdout(&["interruptions", &file, "--components", "--format", "csv"]).contains("\nb,branch,"));
}

#[test]
fn every_form_that_convert_writes_keeps_the_figures() {
    let scratch = Scratch::new();
    for name in ["feeder-6-transfer", "feeder-8-rated", "recloser", "substation-closed", "rbts2-a"] {
        let before = json(&["interruptions", &case(name)]);
        for form in [".dot", ".xlsx", "/"] {
            let copy = scratch.path(&format!("{name}{form}"));
            stdout(&["convert", &case(name), "-o", &copy]);
            let after = json(&["interruptions", &copy]);
            for index in INDICES {
                assert_relative_eq!(
                    number(&after["system"][index]),
                    number(&before["system"][index]),
                    max_relative = 1e-9
                );
            }
        }
    }
}

#[test]
fn classes_and_rows_give_devices_their_data() {
    let scratch = Scratch::new();
    let grid = "graph { S [source=true]; A [customers=1]; B [customers=1]
        S -- M [id=cb, kind=breaker]; M -- A [id=a, from_device=fuse]; B -- M [id=b] }";
    let classes = "kind,failure_rate,repair_time,stuck_probability,switching time (min)
        line,1,4,,\nbreaker,0,,,30\nfuses,,,10%,30";
    let rows = "from,to,from_device,stuck_probability,switching_time\nM,B,fuse,0.2,0.5";
    let files =
        [("grid.dot", grid), ("classes.csv", classes), ("rows.csv", rows)].map(|(name, text)| scratch.file(name, text));
    let result = json(&["interruptions", &files[0], "--data", &files[2], "--data", &files[1], "--order", "1"]);
    // Its own line's repair, and half an hour when the other's fuse sticks.
    for (load, other_sticks) in [("A", 0.2), ("B", 0.1)] {
        let hours = number(&row(&result["load_points"], load)["hours_per_year"]);
        assert_relative_eq!(hours, 4.0 + other_sticks * 0.5, max_relative = 1e-12);
    }
    assert_eq!(result["devices"][0]["id"], "b:to");
}

#[test]
fn a_table_of_breakers_holds_breakers_and_those_with_no_data_are_warned_of() {
    let scratch = Scratch::new();
    scratch.file("grid/lines.csv", "id,from,to,failure_rate,repair_time\na,M,A,1,4\nb,N,B,2,4");
    scratch.file("grid/breakers.csv", "id,from,to\nCB1,S,M\nCB2,M,N");
    let args = ["interruptions", &scratch.path("grid"), "--source", "S", "--target", "A", "--order", "1"];
    let result = json(&args);
    assert_relative_eq!(number(&result["system"]["saidi"]), 4.0, max_relative = 1e-12);
    assert!(result["warnings"].to_string().contains("2 devices (CB1 and CB2) can never fail"), "{result}");
    let classes = scratch.file("classes.csv", "kind,failure_rate,repair_time\nline,1,1");
    assert!(stderr(&[&args[..], &["--data", &classes]].concat()).contains("is given to 2 devices"));
}

#[test]
fn analyze_leaves_a_tie_open_and_points_here() {
    let tied = json(&["analyze", &case("feeder-5-tie")]);
    assert_eq!(tied["system"], json(&["analyze", &case("feeder-3-disconnectors")])["system"]);
    assert!(tied["notes"].to_string().contains("gridrel interruptions"));
    let without = json(&["interruptions", &case("feeder-5-tie"), "--outage", "T", "--order", "1"]);
    assert_eq!(without["system"], json(&["interruptions", &case("feeder-3-disconnectors"), "--order", "1"])["system"]);
}

#[test]
fn bad_input_names_the_place_and_the_cure() {
    let scratch = Scratch::new();
    for (edges, words) in [
        ("S -- T [from_device=braker]", ["no known device", "did you mean \"breaker\""]),
        ("S -- T [to_device=relay]", ["no known device", "breaker, recloser, fuse"]),
        ("S -- T [kind=disconector]", ["no known device", "\"disconnector\""]),
        ("S -- T [switching_time=\"2 weeks\"]", ["not a time", "5 min"]),
        ("S -- T [stuck_probability=2]", ["between 0 and 1", "2%"]),
        ("S -- T [stuck_probability=0.6]; S -- T [stuck_probability=0.6]", ["sum to 1.2", "lower stuck_probability"]),
        ("S -- T [failure_rate=\"\", repair_time=\"\", p=0.99]", ["no repair time", "failure_rate and a repair_time"]),
        ("S -- T [maintenance_rate=1]", ["no maintenance time", "give maintenance_time"]),
        ("S -- T [temporary_rate_per_km=1]", ["no length", "give its length"]),
        ("S -- T [normally_open=true]", ["no source reaches T", "normally_open=false"]),
    ] {
        let text = format!("graph {{ S [source=true]; edge [failure_rate=1, repair_time=2]\n{edges}; T [demand=1] }}");
        let message = refusal(&["interruptions", &scratch.file("bad.dot", text)]);
        assert!(message.contains("bad.dot:2") && words.iter().all(|words| message.contains(words)), "{message}");
        assert!(!message.contains("warning"), "{message}");
    }
}

#[test]
fn a_column_that_means_something_else_stops_only_interruptions() {
    let scratch = Scratch::new();
    let file = scratch
        .file("lines.csv", "from,to,failure_rate,repair_time,protection,maintenance_time\nS,T,1,2,distance,spring");
    assert!(stderr(&["analyze", &file, "--source", "S"]).contains("no known device"));
    assert!(refusal(&["interruptions", &file, "--source", "S"]).contains("lines.csv:2"));
}

#[test]
fn a_feeder_with_no_device_is_warned_of() {
    let scratch = Scratch::new();
    let file = scratch.file("lines.csv", "from,to,failure_rate,repair_time\nS,A,1,2\nA,B,1,2");
    assert!(stderr(&["interruptions", &file, "--source", "S"]).contains("a breaker is assumed"));
    assert!(json(&["interruptions", &file, "--source", "S"])["warnings"].to_string().contains("a breaker is assumed"));
    assert!(!stderr(&["interruptions", "networks/rbts-bus2.dot"]).contains("assumed"));
}

#[test]
fn a_repair_part_that_is_cut_short_has_bounds_and_ranks_nothing() {
    let scratch = Scratch::new();
    let lines: String = (0..40).flat_map(|a| (0..a).map(move |b| format!("{a} -- {b}\n"))).collect();
    let text = format!("graph {{ edge [mttf=1, mttr=9]; 0 [source=true]; 38 [load=true]; 39 [load=true]\n{lines}}}");
    let args = ["interruptions", &scratch.file("dense.dot", text), "--memory-limit", "20"];
    let result = json(&args);
    assert_eq!(result["repair_part"], "bounded");
    // A load point is lost at least while all its 39 lines are out.
    let bounds = &result["system"]["saidi_bounds"];
    assert!(number(&bounds[0]) > 0.0 && number(&bounds[1]) >= 8760.0 * 0.9_f64.powi(39), "{bounds}");
    let text = stdout(&args);
    assert!(text.contains("too wide to rank") && !text.contains("Look after"), "{text}");
}

#[test]
fn the_chart_the_map_and_the_report_show_causes_and_devices() {
    let scratch = Scratch::new();
    let written = |args: &[&str], name: &str| {
        stdout(&[args, &[&scratch.path(name)]].concat());
        fs::read_to_string(scratch.path(name)).unwrap()
    };
    let chart = written(&["interruptions", "networks/station-ring.dot", "--chart"], "chart.svg");
    assert!(["Stuck device", "Awaiting repair", "CB1"].iter().all(|words| chart.contains(words)));
    let map = written(&["draw", "networks/rbts-bus2.dot", "--by", "interruptions", "--order", "1", "-o"], "map.svg");
    assert!(
        ["Breaker", "Fuse", "Disconnector", "Tie, normally open", "SAIDI 3.61"].iter().all(|words| map.contains(words))
    );
    assert!(!map.contains("Out of service") && !map.contains("Recloser"));
    let page = written(&["report", "networks/station-ring.dot", "--by", "interruptions", "-o"], "page.html");
    assert!(
        ["SAIFI", "with CB1 stuck", "Devices that stick", "no total is exact"].iter().all(|words| page.contains(words))
    );
    assert!(
        refusal(&["draw", "networks/rbts-bus2.dot", "--order", "1", "--format", "svg"]).contains("--by interruptions")
    );
}

#[test]
fn by_composite_means_composite() {
    let run = |model: &[&str]| json(&[&["outages", "networks/rbts.dot", "--together", "1", "6"], model].concat());
    assert_eq!(run(&["--by", "composite"]), run(&["--composite"]));
    assert_eq!(run(&["--by", "connectivity"]), run(&[]));
    gridrel(&["outages", "networks/rbts.dot", "--by", "interruptions"]).assert().code(2);
}
