//! `schedule`, `reinforce` and `compare`, through the binary.

use std::fs;

use approx::assert_relative_eq;
use serde_json::{Value, json as value};

use crate::common::{Scratch, data, gridrel, json, number, refusal, row, stdout};

const IKRPN: &str = "networks/ikrpn.dot";
const RBTS: &str = "networks/rbts.dot";
const REQUESTS: &str = "networks/ikrpn-requests.csv";
const CANDIDATES: &str = "networks/ikrpn-candidates.csv";
const HEADER: &str = "id,duration,earliest,latest,crew,after,start\n";

/// Terminal text on one line.
fn said(args: &[&str]) -> String {
    let text = stdout(args);
    assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn ids(rows: &Value) -> Vec<&str> {
    rows.as_array().unwrap().iter().map(|row| row["id"].as_str().unwrap()).collect()
}

#[test]
fn five_outages_get_the_best_of_all_plans_which_outages_reads_back() {
    let (scratch, command) = (Scratch::new(), ["schedule", IKRPN, "--requests", REQUESTS]);
    let result = json(&command);
    assert_relative_eq!(number(&result["value"]), 0.019117576831, max_relative = 1e-10);
    assert_relative_eq!(number(&result["lower_bound"]), 0.019117576831, max_relative = 1e-10);
    assert_relative_eq!(number(&result["at_earliest"]), 0.288708370429, max_relative = 1e-10);
    assert_eq!((&result["optimal"], &result["objective"]), (&value!(true), &value!("unreliability")));
    assert!(said(&command).contains("20 waits for 7, since together they cut off Azadi."));

    let (plan, chart) = (scratch.path("plan.csv"), scratch.path("plan.svg"));
    stdout(&[&command[..], &["-o", &plan, "--chart", &chart]].concat());
    assert!(fs::read_to_string(chart).unwrap().contains("Risk through the best plan"));
    let judged = json(&["outages", IKRPN, "--schedule", &plan]);
    let (days, normal) = (number(&judged["totals"]["hours"]) / 24.0, number(&judged["normal"]["unreliability"]));
    let mean = (days * number(&judged["totals"]["mean_unreliability"]) + (14.0 - days) * normal) / 14.0;
    assert_relative_eq!(mean, 0.019117576831, max_relative = 1e-10);
    assert_eq!(judged["warnings"], value!([]));
}

#[test]
fn crews_order_fixed_dates_weeks_and_hours_are_honoured_and_explained() {
    let scratch = Scratch::new();
    let rows = "10,1 week,2027-05-03,2027-05-31,North,,\n18,3,2027-05-03,2027-05-31,north,,\n\
                19,36 h,2027-05-04,2027-05-31,,18; 10,\n9,2,,,,,2027-05-05\n";
    let requests = scratch.file("requests.csv", format!("{HEADER}{rows}"));
    let plan = json(&["schedule", IKRPN, "--requests", &requests, "--step", "week"])["plan"].clone();
    let dates = |id| ["start", "end", "reason"].map(|field| row(&plan, id)[field].as_str().unwrap());
    assert_eq!(dates("9"), ["2027-05-05", "2027-05-06", "fixed"]);
    assert_eq!(dates("19"), ["2027-05-17", "2027-05-18 12:00", "order"]);
    let mut crew = [dates("10"), dates("18")].map(|[start, _, reason]| [start, reason]);
    crew.sort_unstable();
    assert_eq!(crew, [["2027-05-03", "earliest"], ["2027-05-10", "crew"]]);
}

#[test]
fn constraints_that_no_plan_meets_name_the_requests_in_conflict() {
    let scratch = Scratch::new();
    let (may, spare) = ("2027-05-01,2027-05-10", "10,2,2027-05-01,2027-06-30,,,\n");
    for (rows, cap, cause) in [
        (format!("7,11,{may},,,"), "9", "the outage of 7 lasts 11 days, but 2027-05-01 to 2027-05-10 has only 10"),
        (format!("7,0,{may},,,"), "9", "lasts 0 days"),
        ("7,1,2027-05-10,2027-05-01,,,".to_owned(), "9", "before it begins"),
        ("7,1,2027-05-01 08:00,2027-05-10,,,".to_owned(), "9", "has a time of day"),
        ("7,1,2027-05-01,2207-05-10,,,".to_owned(), "9", "over ten years"),
        (format!("7,3,{may},,,2027-05-09"), "9", "7 starts on 2027-05-09 and lasts 3 days, which is outside"),
        (format!("7,1,{may},,20,\n20,1,{may},,6,\n6,1,{may},,7,"), "9", "a cycle: 7 after 20 after 6 after 7"),
        (format!("7,1,{may},,7,"), "9", "a cycle: 7 after 7"),
        (format!("7,4,{may},,,\n20,4,{may},,7,\n6,4,{may},,20,"), "9", "no plan fits 7, 20 and 6 in that order"),
        (format!("7,6,{may},A,,\n20,5,{may},A,,"), "9", "no plan fits 7 and 20: they need 11 days"),
        (format!("7,6,{may},,,\n20,5,{may},,,"), "1", "no plan fits 7 and 20: they need 11 days"),
        (format!("7,6,{may},A,,\n20,1,{may},A,,2027-05-05"), "9", "no plan meets the constraints of 7 and 20 together"),
        (format!("Azady,1,{may},,,"), "9", "did you mean \"Azadi\""),
        (format!("Azadi,1,{may},,,\n7,1,{may},,Azady,"), "9", "did you mean \"Azadi\""),
    ] {
        let requests = scratch.file("requests.csv", format!("{HEADER}{spare}{rows}\n"));
        let message = refusal(&["schedule", IKRPN, "--requests", &requests, "--max-concurrent", cap]);
        assert!(message.contains(cause) && message.contains("requests.csv:"), "{rows}\n{message}");
    }
}

#[test]
fn load_that_no_plan_can_keep_is_named_and_the_rest_is_kept() {
    let scratch = Scratch::new();
    let rows = ["9", "5", "8"].map(|id| format!("{id},3,2027-05-01,2027-05-06,,,\n")).concat();
    let requests = scratch.file("requests.csv", format!("{HEADER}{rows}"));
    let result = json(&["schedule", RBTS, "--requests", &requests]);
    assert_eq!(result["losses"].as_array().unwrap().len(), 1);
    assert_eq!(
        (&result["losses"][0]["ids"], &result["losses"][0]["lost"]["disconnects"]),
        (&value!(["9"]), &value!(["6"]))
    );
    assert_ne!(row(&result["plan"], "5")["start"], row(&result["plan"], "8")["start"]);
    assert!(said(&["schedule", RBTS, "--requests", &requests]).contains("No plan avoids losing load for certain"));
}

#[test]
fn a_unit_waits_for_the_lightest_load_and_adequacy_agrees() {
    let scratch = Scratch::new();
    let loads = scratch.file("peaks.csv", "day,peak_mw\n1,250\n2,250\n3,150\n4,150\n5,250\n");
    let (requests, plan) =
        (scratch.file("requests.csv", format!("{HEADER}1,2,2027-01-01,2027-01-05,,,\n")), scratch.path("plan.csv"));
    let command = ["schedule", "3x100@0.1", "--requests", &requests, "--load-file", &loads];
    let result = json(&command);
    assert_eq!((&result["plan"][0]["start"], &result["objective"]), (&value!("2027-01-03"), &value!("lole_days")));
    assert_relative_eq!(number(&result["value"]), 3.0 * (1.0 - 0.729) + 2.0 * (1.0 - 0.81), max_relative = 1e-12);
    assert!(said(&command).contains("1 waits for a lighter load, since earlier it sheds 50 MW."));

    let uncertain = ["--load-file", &loads, "--load-uncertainty", "0.15"];
    stdout(&[&command[..4], &uncertain, &["-o", &plan]].concat());
    let judged = json(&[&["adequacy", "3x100@0.1", "--schedule", &plan], &uncertain[..]].concat());
    let claimed = number(&json(&[&command[..4], &uncertain].concat())["value"]);
    assert_relative_eq!(claimed, number(&judged["plans"][0]["lole_days"]), max_relative = 1e-12);
    assert!(refusal(&command[..4]).contains("--load-file"));
}

#[test]
fn lines_that_shed_load_together_are_kept_apart_by_composite_under_either_flow() {
    let scratch = Scratch::new();
    let grid = "graph { Plant [units=\"1x200@0\"]; Town [demand=80]; edge [q=0.1, capacity=50, reactance=0.1]
        Plant -- Town [id=a]; Plant -- Town [id=b]; Plant -- Town [id=c] }";
    let rows = ["a", "b"].map(|id| format!("{id},2,2027-05-01,2027-05-04,,,\n")).concat();
    let (grid, requests) = (scratch.file("grid.dot", grid), scratch.file("requests.csv", format!("{HEADER}{rows}")));
    for flow in ["transport", "dc"] {
        let command = ["schedule", &grid, "--requests", &requests, "--by", "composite", "--flow", flow];
        assert!(said(&command).contains("since together they shed 30 MW."));
        // With two lines left, one out sheds 30 MW and both shed 80.
        assert_relative_eq!(number(&json(&command)["value"]), 0.18 * 30.0 + 0.01 * 80.0, max_relative = 1e-6);
    }
    assert!(refusal(&["schedule", &grid, "--requests", &requests, "--load", "100"]).contains("a is a branch"));
    assert!(refusal(&["schedule", &grid, "--requests", &requests, "--flow", "dc"]).contains("--by composite"));
}

#[test]
fn under_dc_flow_a_weak_new_line_does_harm_and_no_budget_buys_it() {
    let scratch = Scratch::new();
    let grid =
        "graph { Plant [units=\"1x200@0\"]; Town [demand=80]; Plant -- Town [q=0.1, capacity=100, reactance=0.1] }";
    let table =
        "id,from,to,unavailability,capacity_mw,reactance\nweak,Plant,Town,0,10,0.1\nstrong,Plant,Town,0.1,100,0.1\n";
    let (grid, table) = (scratch.file("grid.dot", grid), scratch.file("candidates.csv", table));
    let result = json(&["reinforce", &grid, "--candidates", &table, "--composite", "--flow", "dc", "--budget", "2"]);
    // The weak line takes half of the flow, so only 20 MW pass; alone it carries 10.
    assert_relative_eq!(
        number(&row(&result["candidates"], "weak")["value"]),
        0.9 * 60.0 + 0.1 * 70.0,
        max_relative = 1e-6
    );
    assert_eq!(result["chosen"]["ids"], value!(["strong"]));
    assert_relative_eq!(number(&result["chosen"]["value"]), 0.01 * 80.0, max_relative = 1e-6);
}

#[test]
fn one_seed_gives_one_plan_on_any_threads_and_a_limit_still_gives_one() {
    let scratch = Scratch::new();
    let rows: String = (1..=16).map(|id| format!("{id},1,2027-05-01,2027-05-05,,,\n")).collect();
    let requests = scratch.file("requests.csv", format!("{HEADER}{rows}"));
    // No table holds every set of sixteen, so this is a large problem.
    let run = |more: &[&str]| json(&[&["schedule", IKRPN, "--requests", &requests], more].concat());
    let (one, hurried) = (run(&["--threads", "1"]), run(&["--time-limit", "0.001"]));
    assert_eq!(one, run(&["--threads", "3"]));
    assert_eq!((&hurried["stopped"], ids(&hurried["plan"]).len()), (&value!("time_limit"), 16));
    for result in [&one, &hurried] {
        assert!(number(&result["lower_bound"]) <= number(&one["value"]));
    }
    assert_eq!(one["losses"], value!([]));
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn the_rts79_fleet_beats_a_plain_annealer_and_adequacy_agrees() {
    let (scratch, units, loads) = (Scratch::new(), data("rts79/units.csv"), data("rts79/load_daily_peaks.csv"));
    let result = json(&[
        "schedule",
        &units,
        "--requests",
        "benches/data/rts79-units.csv",
        "--load-file",
        &loads,
        "--step",
        "week",
    ]);
    assert_relative_eq!(number(&result["normal"]), 1.368863, max_relative = 1e-6);
    assert!(number(&result["value"]) <= 2.4796 && number(&result["lower_bound"]) > 2.0, "{result}");
    let line = |row: &Value| ["id", "start", "end"].map(|field| row[field].as_str().unwrap()).join(",") + "\n";
    let plan = scratch.file(
        "plan.csv",
        "id,start,end\n".to_owned() + &result["plan"].as_array().unwrap().iter().map(line).collect::<String>(),
    );
    let judged = json(&["adequacy", &units, "--load-file", &loads, "--schedule", &plan]);
    assert_relative_eq!(number(&result["value"]), number(&judged["plans"][0]["lole_days"]), max_relative = 1e-12);
}

#[test]
fn the_best_new_line_joins_either_source_to_tasloja() {
    let (scratch, result) = (Scratch::new(), json(&["reinforce", IKRPN, "--new-lines"]));
    assert_relative_eq!(number(&result["base"]), 6.764465648e-4, max_relative = 1e-9);
    assert_eq!(ids(&result["candidates"])[..2], ["Reservoir-Tasloja", "Tasloja-Krk400"]);
    assert_relative_eq!(number(&result["candidates"][1]["value"]), 1.663169452e-4, max_relative = 1e-9);
    let map = scratch.path("map.svg");
    stdout(&["reinforce", IKRPN, "--new-lines", "--map", &map]);
    assert!(fs::read_to_string(map).unwrap().contains("1. Reservoir-Tasloja"));
}

#[test]
fn rows_of_one_id_halve_three_repair_times_together() {
    let scratch = Scratch::new();
    let table = scratch
        .file("spares.csv", "id,component,repair_time_factor,cost\nspares,1,0.5,2\nspares,2,0.5,\nspares,4,0.5,1\n");
    let result = json(&["reinforce", IKRPN, "--candidates", &table]);
    assert_relative_eq!(number(&result["candidates"][0]["value"]), 3.525961670e-4, max_relative = 1e-9);
    assert_eq!(number(&result["candidates"][0]["cost"]), 3.0);
}

#[test]
fn a_budget_finds_the_pair_that_greed_misses() {
    let result =
        json(&["reinforce", IKRPN, "--candidates", CANDIDATES, "--budget", "13", "--rank-by", "saved-per-cost"]);
    assert_eq!(
        (&result["chosen"]["ids"], &result["chosen"]["optimal"]),
        (&value!(["north-tie", "erbil-link"]), &value!(true))
    );
    assert_relative_eq!(number(&result["chosen"]["value"]), 1.308748476e-5, max_relative = 1e-9);
    assert_eq!((number(&result["chosen"]["cost"]), ids(&result["candidates"])[0]), (12.0, "cham-link"));
    assert!(
        said(&["reinforce", IKRPN, "--candidates", CANDIDATES, "--budget", "2"])
            .starts_with("No set within 2 saves anything.")
    );
}

#[test]
fn a_disconnector_and_a_tie_help_most_together() {
    let scratch = Scratch::new();
    let feeder = "graph { Plant [source=true]; Other [source=true]; Near [customers=1]; Far [customers=1]
        edge [failure_rate=0.5, repair_time=4, switching_time=1]
        Plant -- Near [id=A, from_device=breaker]; Near -- Far [id=B] }";
    let table = "id,component,from_device,from,to,normally_open,failure_rate,switching_time\n\
                 switch,B,disconnector,,,,,\ntie,,,Other,Far,true,0,1\n";
    let (feeder, table) = (scratch.file("feeder.dot", feeder), scratch.file("candidates.csv", table));
    let result =
        json(&["reinforce", &feeder, "--candidates", &table, "--by", "interruptions", "--order", "1", "--budget", "2"]);
    // Each fault takes both out for 4 hours. The switch frees Near after one on B, and with the tie, Far after one on A.
    let values =
        [&result["base"], &row(&result["candidates"], "switch")["value"], &row(&result["candidates"], "tie")["value"]];
    assert_eq!(values.map(|value| (number(value) * 1e6).round() / 1e6), [4.0, 3.25, 4.0]);
    assert_relative_eq!(number(&result["chosen"]["value"]), 2.5, max_relative = 1e-9);
    assert!(
        json(&["reinforce", &feeder, "--candidates", &table])["warnings"]
            .to_string()
            .contains("judge it by interruptions")
    );
}

#[test]
fn new_lines_go_by_distance_and_take_the_grids_own_rate_for_each_km() {
    let scratch = Scratch::new();
    let grid = "graph { A [source=true, latitude=0, longitude=0]; B [load=true, latitude=0.1, longitude=0]
        C [latitude=1, longitude=0]; edge [failure_rate_per_km=0.02, repair_time=10]
        A -- B [length=20]; B -- C [length=100] }";
    let grid = scratch.file("grid.dot", grid);
    let result =
        json(&["reinforce", &grid, "--new-lines", "--within", "50", "--cost-per-km", "2", "--cost-per-line", "1"]);
    let (km, q) = (6371.0 * 0.1_f64.to_radians(), |km: f64| 0.2 * km / (8760.0 + 0.2 * km));
    assert_eq!(ids(&result["candidates"]), ["A-B"]);
    assert_relative_eq!(number(&result["candidates"][0]["cost"]), 1.0 + 2.0 * km, max_relative = 1e-9);
    assert_relative_eq!(number(&result["candidates"][0]["value"]), q(20.0) * q(km), max_relative = 1e-9);
    assert_eq!(ids(&json(&["reinforce", &grid, "--new-lines", "--hops", "1"])["candidates"]), ["A-B", "B-C"]);
    assert!(refusal(&["reinforce", IKRPN, "--new-lines", "--within", "50"]).contains("longitude"));
}

#[test]
fn a_faulty_candidate_is_refused_at_its_row() {
    let scratch = Scratch::new();
    for (rows, cause) in [
        ("a,Azady,Cham,,0.9,,,1", "did you mean \"Azadi\""),
        ("a,Azadi,Azadi,,0.9,,,1", "joins Azadi to itself"),
        ("a,Azadi,Cham,,,,,1", "has no failure data"),
        ("a,Azadi,Cham,7,0.9,,,1", "but is both"),
        ("a,,,,0.9,,,1", "but is neither"),
        ("a,,,77,0.9,,,1", "there is no component \"77\""),
        ("a,,,7,,,,1", "changes nothing"),
        ("a,,,7,99,,,1", "between 0 and 1"),
        ("a,,,7,,5,,1", "so a repair time says nothing"),
        ("a,,,7,,,-1,1", "must be 0 or more"),
        ("a,,,7,,,0.5,1\nb,,,6,,,0.5,", "b has no cost"),
    ] {
        let table = scratch.file(
            "candidates.csv",
            format!("id,from,to,component,reliability,repair_time,repair_time_factor,cost\n{rows}\n"),
        );
        let message = refusal(&["reinforce", IKRPN, "--candidates", &table, "--budget", "5"]);
        assert!(message.contains(cause) && message.contains("candidates.csv:"), "{rows}\n{message}");
    }
    let table = scratch.file("candidates.csv", fs::read(CANDIDATES).unwrap());
    assert!(refusal(&["reinforce", IKRPN, "--candidates", &table, "-o", &table]).contains("input"));
    gridrel(&["reinforce", IKRPN]).assert().code(2);
}

#[test]
fn five_station_arrangements_are_ranked_as_interruptions_judges_each() {
    let names = ["single", "sectionalised", "ring", "breaker-and-a-half", "double"];
    let paths = names.map(|name| format!("networks/station-{name}.dot"));
    let command: Vec<&str> =
        ["compare", "--by", "interruptions"].into_iter().chain(paths.iter().map(String::as_str)).collect();
    for ((case, path), rank) in json(&command)["cases"].as_array().unwrap().iter().zip(&paths).zip((1..=5).rev()) {
        assert_eq!((&case["system"], &case["rank"]), (&json(&["interruptions", path])["system"], &value!(rank)));
    }
    assert!(said(&command).starts_with("Best: station-double,"));
}

#[test]
fn a_comparison_says_what_changed_and_who_gains_and_loses() {
    let scratch = Scratch::new();
    let grid = |lines: &str| {
        format!(
            "graph {{ S [source=true]; A [load=true]; B [load=true]; C [load=true]; S -- C [id=c, q=0.05]; {lines} }}"
        )
    };
    let now = scratch.file("now.dot", grid("S -- A [id=a, q=0.2]; S -- B [id=b, q=0.1]; S -- B [id=old, q=0.1]"));
    let next = scratch.file("next.dot", grid("A -- S [id=a, q=0.2]; S -- B [id=b, q=0.08]; S -- A [id=new, q=0.1]"));
    let result = json(&["compare", &now, &next]);
    let case = &result["cases"][1];
    assert_eq!([&case["added"], &case["removed"], &case["changed"]].map(ids), [["new"], ["old"], ["b"]]);
    assert_relative_eq!(number(&case["change"]), (0.02 + 0.08 - 0.2 - 0.01) / 3.0, max_relative = 1e-12);
    assert_eq!(ids(&result["load_points"]), ["A", "B", "C"]);
    assert_eq!(
        ["A", "B", "C"].map(|id| row(&result["load_points"], id)["cases"][1]["trend"].as_str().unwrap()),
        ["lower", "higher", "same"]
    );
    let ranks = |id| [0, 1].map(|case| row(&result["components"], id)["cases"][case]["rank"].as_u64());
    assert_eq!([ranks("a"), ranks("b"), ranks("new")], [[Some(1), Some(3)], [Some(3), Some(1)], [None, Some(3)]]);
    assert!(said(&["compare", &now, &next]).starts_with("next is better than now"));
}

#[test]
fn a_difference_within_the_intervals_is_undecided() {
    let scratch = Scratch::new();
    let [a, b] = [("a.dot", 0.1), ("b.dot", 0.1001)].map(|(name, q)| {
        scratch.file(
            name,
            format!("graph {{ S [source=true]; T [load=true]; edge [q=0.1]; S -- M [q={q}]; M -- T; S -- T }}"),
        )
    });
    let sampled = ["compare", &a, &b, "--method", "monte-carlo", "--samples", "2000"];
    assert_eq!(json(&sampled)["cases"][1]["trend"], "undecided");
    assert!(said(&sampled).starts_with("Undecided"));
    assert_eq!(json(&sampled[..3])["cases"][1]["trend"], "higher");

    let [one, two] = [("one.dot", 1), ("two.dot", 2)].map(|(name, units)| {
        scratch
            .file(name, format!("graph {{ Plant [units=\"{units}x100@0.1\"]; Town [demand=80]; Plant -- Town [q=0] }}"))
    });
    let case = json(&["compare", &one, &two, "--by", "composite"])["cases"][1].clone();
    assert_relative_eq!(number(&case["change"]), (0.01 - 0.1) * 80.0, max_relative = 1e-9);
    assert_eq!(ids(&case["added"]), ["Plant.2"]);
}

#[test]
fn a_decision_by_connectivity_says_what_that_leaves_out() {
    let scratch = Scratch::new();
    let requests = scratch.file("requests.csv", "id,duration,earliest,latest\n1,2,2027-03-01,2027-03-05\n");
    let runs: [(&[&str], &str, &str); 3] = [
        (&["compare", "networks/station-ring.dot", "networks/station-double.dot"], "ties stay open", "interruptions"),
        (&["reinforce", "networks/station-ring.dot", "--new-lines"], "ties stay open", "interruptions"),
        (&["schedule", "networks/rbts.dot", "--requests", &requests], "ratings are not applied", "composite"),
    ];
    for (run, caveat, model) in runs {
        assert!(json(run)["notes"].to_string().contains(caveat), "{run:?}");
        let output = gridrel(run).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).replace('\n', " ").contains(caveat), "{run:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(&format!("use --by {model}")), "{run:?}");
    }
}
