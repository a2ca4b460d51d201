//! `gridrel composite`, as a user runs it.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::Value;

use crate::common::{Scratch, data, gridrel, json, number, rbts_hourly_loads, refusal, row, stdout};

const RBTS: &str = "networks/rbts.dot";
const RBTS_EDNS: f64 = 0.117308769366;

fn of_kind<'a>(result: &'a Value, kind: &str) -> Vec<&'a Value> {
    result["components"].as_array().unwrap().iter().filter(|component| component["kind"] == kind).collect()
}

fn holds(ends: &Value, truth: f64) -> bool {
    number(&ends[0]) <= truth && truth <= number(&ends[1])
}

fn warnings(args: &[&str]) -> String {
    String::from_utf8(gridrel(args).assert().success().get_output().stderr.clone()).unwrap()
}

#[test]
fn the_rbts_is_exact_at_the_peak_with_line_9_first() {
    let result = json(&["composite", RBTS]);
    assert_eq!(result["exact"], true);
    assert_relative_eq!(number(&result["system"]["lolp"]), 0.00952156545546, max_relative = 1e-11);
    assert_relative_eq!(number(&result["system"]["edns_mw"]), RBTS_EDNS, max_relative = 1e-11);
    assert_eq!(result["system"]["edns_bounds"][0], result["system"]["edns_bounds"][1]);
    assert!(result["system"]["eens_mwh"].is_null());

    let derivatives = [0.144995, 0.048793, 0.019677, 0.000727, 0.045867, 0.144995, 0.048793, 0.045815, 19.921831];
    for (line, derivative) in (1..).zip(derivatives) {
        let found = number(&row(&result["components"], &line.to_string())["birnbaum_mw"]);
        assert_abs_diff_eq!(found, derivative, epsilon = 5e-7);
    }
    assert_eq!(of_kind(&result, "branch")[0]["id"], "9");
    assert_eq!(of_kind(&result, "unit").len(), 11);
}

#[test]
fn the_rbts_is_exact_over_the_hourly_load_and_its_parts_sum_to_the_whole() {
    let scratch = Scratch::new();
    let result = json(&["composite", RBTS, "--load-file", &scratch.file("loads.csv", rbts_hourly_loads())]);
    assert_eq!(result["exact"], true);
    assert_abs_diff_eq!(number(&result["system"]["lole_hours"]), 11.06874, epsilon = 5e-6);
    assert_abs_diff_eq!(number(&result["system"]["eens_mwh"]), 132.603, epsilon = 5e-4);
    // The generation's part is the RBTS's published generation adequacy.
    assert_abs_diff_eq!(number(&result["causes"]["generation"]["eens_mwh"]), 9.8613507, epsilon = 5e-8);

    let causes: f64 = result["causes"].as_object().unwrap().values().map(|cause| number(&cause["eens_mwh"])).sum();
    let points: f64 = result["load_points"].as_array().unwrap().iter().map(|point| number(&point["eens_mwh"])).sum();
    for sum in [causes, points] {
        assert_relative_eq!(sum, number(&result["system"]["eens_mwh"]), max_relative = 1e-11);
    }
}

#[test]
fn an_outage_gives_the_risk_that_the_ranking_foretold() {
    let foretold = number(&row(&json(&["composite", RBTS])["components"], "1")["edns_while_out_mw"]);
    for option in [["--outage", "1"], ["--set", "1=0"]] {
        let result = json(&[&["composite", RBTS], &option[..]].concat());
        assert_relative_eq!(number(&result["system"]["edns_mw"]), foretold, max_relative = 1e-11);
        assert_abs_diff_eq!(number(&row(&result["components"], "1")["birnbaum_mw"]), 0.144995, epsilon = 5e-7);
    }
}

#[test]
fn a_target_still_competes_with_the_other_loads() {
    let (all, one) = (json(&["composite", RBTS]), json(&["composite", RBTS, "--target", "3"]));
    assert_eq!(one["load_points"].as_array().unwrap().len(), 1);
    let among_all = number(&row(&all["load_points"], "3")["edns_mw"]);
    assert_relative_eq!(number(&one["system"]["edns_mw"]), among_all, max_relative = 1e-11);
}

#[test]
fn bounds_and_intervals_hold_the_exact_figure() {
    let bounded = json(&["composite", RBTS, "--method", "dotson", "--max-events", "500"]);
    assert_eq!((&bounded["exact"], &bounded["converged"]), (&false.into(), &false.into()));
    let bounds = &bounded["system"]["edns_bounds"];
    assert!(holds(bounds, RBTS_EDNS) && number(&bounds[1]) - number(&bounds[0]) < 0.2 * RBTS_EDNS, "{bounds}");

    let sampled = json(&["composite", RBTS, "--method", "monte-carlo", "--relative-error", "0.5%"]);
    let interval = &sampled["system"]["edns_interval"];
    assert!(holds(interval, RBTS_EDNS) && number(&interval[1]) - number(&interval[0]) < 0.0101 * RBTS_EDNS);
    assert_eq!(of_kind(&sampled, "branch")[0]["id"], "9");
}

#[test]
fn one_more_megawatt_is_worth_what_it_lets_through() {
    let scratch = Scratch::new();
    let network = scratch.file(
        "pair.dot",
        r#"graph { P [units="1x100@0.2"]; T [demand=80]; edge [p=0.9, capacity=50]; P -- T [id=a]; P -- T [id=b] }"#,
    );
    let result = json(&["composite", &network, "--rank-by", "rating-worth"]);
    // It helps when the unit and this line work, and the other line does not.
    assert_relative_eq!(number(&result["components"][0]["rating_worth_mw"]), 0.8 * 0.9 * 0.1, max_relative = 1e-12);
    for (cause, edns) in [("generation", 0.2 * 80.0), ("islanding", 0.8 * 0.01 * 80.0), ("ratings", 0.8 * 0.18 * 30.0)]
    {
        assert_relative_eq!(number(&result["causes"][cause]["edns_mw"]), edns, max_relative = 1e-12);
    }
}

#[test]
fn daily_peaks_give_days_and_no_energy() {
    let scratch = Scratch::new();
    let network = scratch.file("one.dot", r#"graph { P [units="2x50@0.1"]; T [demand=100]; P -- T [p=1] }"#);
    let loads = scratch.file("days.csv", "day,load_mw\n1,100\n2,50\n");
    let system = &json(&["composite", &network, "--load-file", &loads])["system"];
    assert_relative_eq!(number(&system["lole_days"]), 0.19 + 0.01, max_relative = 1e-12);
    assert!(system["lole_hours"].is_null() && system["eens_mwh"].is_null());
}

#[test]
fn a_load_file_with_another_peak_gives_only_the_shape() {
    let scratch = Scratch::new();
    let network = scratch.file("one.dot", r#"graph { P [units="2x50@0.1"]; T [demand=100]; P -- T [p=1] }"#);
    let args = ["composite", &network, "--load-file", &scratch.file("hours.csv", "hour,load_mw\n1,50\n2,25\n")];
    assert!(warnings(&args).contains("--peak 50"));
    assert_relative_eq!(number(&json(&args)["system"]["lole_hours"]), 0.19 + 0.01, max_relative = 1e-12);
    let scaled = json(&[&args[..], &["--peak", "50"]].concat());
    assert_relative_eq!(number(&scaled["system"]["lole_hours"]), 0.01 + 0.01, max_relative = 1e-12);
}

#[test]
fn no_demands_or_no_units_is_an_error_that_says_what_to_add() {
    let scratch = Scratch::new();
    let no_demand = scratch.file("a.dot", r#"graph { P [units="1x10@0.1"]; P -- T [p=0.9] }"#);
    assert!(refusal(&["composite", &no_demand]).contains("demand=40"));
    let no_units = scratch.file("b.dot", "graph { P [source=true]; T [demand=5]; P -- T [p=0.9] }");
    assert!(refusal(&["composite", &no_units]).contains("units="));
    assert!(refusal(&["composite", RBTS, "--target", "1"]).contains("load point 1 has no demand"));
}

#[test]
fn load_shed_with_everything_working_names_the_bottleneck() {
    let scratch = Scratch::new();
    let text = r#"graph { P [units="1x99@0.1"]; T [demand=80]; edge [p=0.9]; P -- M [id=wide]; M -- T [id=thin, capacity=50] }"#;
    let warning = warnings(&["composite", &scratch.file("thin.dot", text)]);
    assert!(
        warning.contains("30 MW is shed") && warning.contains("thin (50 MW)") && !warning.contains("wide"),
        "{warning}"
    );
    assert_eq!(warnings(&["composite", RBTS, "--method", "monte-carlo", "--samples", "10"]), "");
}

#[test]
fn every_view_shows_the_result() {
    let scratch = Scratch::new();
    let (chart, loads) = (scratch.path("risk.svg"), scratch.file("loads.csv", rbts_hourly_loads()));
    let sampled = ["composite", RBTS, "--load-file", &loads, "--method", "monte-carlo", "--samples", "500"];
    let text = stdout(&[&sampled[..], &["--chart", &chart]].concat());
    assert!(text.contains("95% confidence") && text.lines().all(|line| line.chars().count() <= 100), "{text}");
    assert!(std::fs::read_to_string(chart).unwrap().contains("Islanding"));

    let table = stdout(&[&sampled[..], &["--format", "csv"]].concat());
    // A header, the system, 3 causes, 5 load points, 9 lines and 11 units.
    assert_eq!(table.lines().count(), 30);
    assert!(table.lines().nth(1).unwrap().starts_with("system,,,185,"));
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn the_bundled_rbts_is_the_published_one() {
    let result = json(&["composite", &data("rbts"), "--load-file", &data("rbts/load_hourly.csv")]);
    assert_relative_eq!(number(&result["system"]["edns_mw"]), RBTS_EDNS, max_relative = 1e-11);
    assert_abs_diff_eq!(number(&result["system"]["eens_mwh"]), 132.603, epsilon = 5e-4);
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn rts_79_with_no_ratings_and_perfect_branches_is_its_generation_adequacy() {
    let scratch = Scratch::new();
    let read = |name: &str| std::fs::read_to_string(data(&format!("rts79/{name}"))).unwrap();
    let branches: String =
        read("branches.csv").lines().map(|row| row.rsplit_once(',').unwrap().0.to_owned() + "\n").collect();
    scratch.file("rts/branches.csv", branches);
    for name in ["buses.csv", "units.csv"] {
        scratch.file(&format!("rts/{name}"), read(name));
    }
    let result = json(&["composite", &scratch.path("rts"), "--reliability", "1"]);
    assert_eq!(result["system"]["edns_bounds"][0], result["system"]["edns_bounds"][1]);
    assert_abs_diff_eq!(number(&result["system"]["lolp"]), 0.084578060826, epsilon = 5e-13);
    assert_abs_diff_eq!(number(&result["system"]["edns_mw"]), 14.693677951, epsilon = 5e-10);
}

#[test]
fn the_advice_for_missing_demands_and_units_can_be_followed_with_tables() {
    let scratch = Scratch::new();
    let lines = scratch.file("lines.csv", "from,to,q\nPlant,Town,0.1");
    let loads = scratch.file("loads.csv", "bus,demand_mw\nTown,40");
    let units = scratch.file("units.csv", "bus,capacity_mw,forced_outage_rate\nPlant,50,0.2");
    let command = ["composite", &lines, "--source", "Plant"];
    let with = |file| refusal(&[&command[..], &["--data", file]].concat());
    assert!(with(&loads).contains("bus, capacity_mw and forced_outage_rate, in a sheet named units"));
    assert!(with(&units).contains("bus and demand_mw, in a sheet named loads"));
    // The 40 MW are lost unless both the line and the unit are up.
    let result = json(&[&command[..], &["--data", &loads, "--data", &units]].concat());
    assert_relative_eq!(number(&result["system"]["edns_mw"]), 40.0 * (1.0 - 0.9 * 0.8), max_relative = 1e-12);
}

#[test]
fn the_library_serialises_to_the_commands_json_with_its_warnings() {
    let (mut network, q) = (gridrel::Network::new(), gridrel::Availability::from_unavailability(0.25).unwrap());
    let mw = |megawatts| gridrel::Megawatts::new(megawatts).unwrap();
    network.node("P").unit(gridrel::Unit::new(mw(8.0), q));
    network.node("T").demand(mw(16.0));
    network.branch("a", "P", "T", q).unwrap();
    let study = gridrel::Study::new(network).unwrap();
    let result = gridrel::composite::assess(&study, &Default::default(), &Default::default()).unwrap();

    let scratch = Scratch::new();
    let text = r#"graph { P [units="1x8@0.25"]; T [demand=16]; P -- T [id=a, q=0.25] }"#;
    let mut command = json(&["composite", &scratch.file("short.dot", text)]);
    command.as_object_mut().unwrap().remove("schema");
    assert!(command["warnings"][0].as_str().unwrap().contains("8 MW is shed"));
    assert_eq!(serde_json::to_value(&result).unwrap(), command);
}
