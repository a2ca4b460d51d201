//! `paths`, `cuts`, `events`, `sweep` and the two cross-checking methods, as a user runs them.

use std::{
    collections::BTreeSet,
    io::Read,
    process::{Command, Stdio},
};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::Value;

use crate::common::{Scratch, data, gridrel, json, number, refusal, row, stdout};

const IKRPN: &str = "networks/ikrpn.dot";
const REZGARE_U: f64 = 1.0 - 0.99940117886956;

fn of(command: &str, target: &str, options: &[&str]) -> Value {
    json(&[&[command, IKRPN, "--target", target], options].concat())
}

fn sets(lists: &Value) -> BTreeSet<BTreeSet<u32>> {
    let set = |ids: &Value| ids.as_array().unwrap().iter().map(|id| id.as_str().unwrap().parse().unwrap()).collect();
    lists.as_array().unwrap().iter().map(set).collect()
}

/// From `"1 2, 1 4"`.
fn written(text: &str) -> BTreeSet<BTreeSet<u32>> {
    text.split(',').map(|set| set.split_whitespace().map(|id| id.parse().unwrap()).collect()).collect()
}

/// Corner to corner.
fn lattice(scratch: &Scratch, side: usize) -> String {
    let last = side * side - 1;
    let across = (0..last).filter(|from| (from + 1) % side != 0).map(|from| format!("{from} -- {}\n", from + 1));
    let down = (side..=last).map(|to| format!("{} -- {to}\n", to - side));
    let branches: String = across.chain(down).collect();
    scratch.file("lattice.dot", format!("graph {{ edge [p=0.9]; 0 [source=true]; {last} [load=true]\n{branches} }}"))
}

/// IKRPN with its two hydro plants as the sources, and a demand at Rezgare.
fn with_plants(scratch: &Scratch, demand: u32) -> String {
    let text = include_str!("../../networks/ikrpn.dot").replace("source=true", "source=false");
    let plants = format!("DukanHP [units=\"5x80@0.01\"]; DbKHP [units=\"3x83@0.01\"]; Rezgare [demand={demand}] }}");
    scratch.file("plants.dot", text.replace('}', &plants))
}

#[test]
fn rezgare_has_five_paths_and_nerbil_ten() {
    let paths = of("paths", "Rezgare", &[]);
    assert_eq!(sets(&paths["paths"]), written("2 4 9, 1 3 5 13, 2 4 8 15, 1 3 5 12 15, 2 4 8 13 14"));
    assert_eq!((&paths["count"], &paths["complete"]), (&5.into(), &true.into()));
    assert_relative_eq!(number(&paths["probabilities"][0]), 0.970299, max_relative = 1e-14);
    assert_eq!(sets(&of("paths", "NErbil", &[])["paths"]).len(), 10);
    assert_eq!(of("paths", "NErbil", &["--count"])["count"], 10);
}

#[test]
fn rezgare_has_eighteen_cuts_which_bound_its_unreliability() {
    let cuts = of("cuts", "Rezgare", &[]);
    let expected = "1 2, 1 4, 2 3, 2 5, 3 4, 4 5, 1 8 9, 3 8 9, 5 8 9, 2 12 13, 2 13 15, 4 12 13, 4 13 15, 9 13 15, \
                    1 9 14 15, 3 9 14 15, 5 9 14 15, 8 9 12 13";
    assert_eq!(sets(&cuts["cuts"]), written(expected));
    assert_eq!((&cuts["complete"], &cuts["all_orders"]), (&true.into(), &true.into()));
    assert_relative_eq!(number(&cuts["unreliability"]), REZGARE_U, max_relative = 1e-10);
    assert_relative_eq!(number(&cuts["shares"][0]), 1e-4 / REZGARE_U, max_relative = 1e-10);
    assert_relative_eq!(number(&cuts["rare_event"]), 6e-4 + 8e-6 + 4e-8, max_relative = 1e-12);
    let none_out = (1.0 - 1e-4_f64).powi(6) * (1.0 - 1e-6_f64).powi(8) * (1.0 - 1e-8_f64).powi(4);
    assert_relative_eq!(number(&cuts["esary_proschan"]), 1.0 - none_out, max_relative = 1e-10);
    // Branch 14 is out with 9 and 15, and with any of 1, 3 and 5.
    let importance = number(&row(&cuts["components"], "14")["fussell_vesely"]);
    assert_relative_eq!(importance, 1e-6 * (1.0 - 0.970299) / REZGARE_U, max_relative = 1e-10);
}

#[test]
fn a_list_says_whether_it_is_cut_short() {
    let by_order = of("cuts", "Rezgare", &["--max-order", "2"]);
    assert_eq!(
        [&by_order["count"], &by_order["complete"], &by_order["all_orders"]],
        [&6.into(), &true.into(), &Value::from(false)]
    );
    assert_eq!(of("cuts", "Rezgare", &["--limit", "17"])["complete"], false);
    assert_eq!(of("cuts", "Rezgare", &["--limit", "18"])["complete"], true);
    assert_eq!(of("paths", "Rezgare", &["--top", "2"])["complete"], false);
    assert!(stdout(&["paths", IKRPN, "--target", "Rezgare", "--limit", "2"]).contains("cut short"));
    assert!(stdout(&["cuts", IKRPN, "--target", "Rezgare", "--max-order", "2"]).contains("no bound"));
}

#[test]
fn a_component_that_is_out_is_in_no_set() {
    assert_eq!(sets(&of("paths", "Rezgare", &["--outage", "2"])["paths"]), written("1 3 5 13, 1 3 5 12 15"));
    assert_eq!(sets(&of("cuts", "Rezgare", &["--outage", "2"])["cuts"]), written("1, 3, 5, 12 13, 13 15"));
}

#[test]
fn a_source_and_a_node_without_supply_are_explained_in_words() {
    for (command, target, words) in [
        ("paths", "Reservoir", "is itself a source"),
        ("cuts", "Reservoir", "has no cut"),
        ("events", "Reservoir", "R = 1"),
        ("paths", "Mosl", "has no path"),
        ("cuts", "Mosl", "has no supply"),
        ("events", "Mosl", "R = 0"),
    ] {
        assert!(stdout(&[command, IKRPN, "--target", target]).contains(words), "{command} {target}");
        assert_eq!(of(command, target, &[])["complete"], true);
        assert!(refusal(&[command, IKRPN]).contains("--target"));
    }
}

#[test]
fn the_paths_of_the_ten_by_ten_lattice_are_counted_exactly() {
    assert_eq!(json(&["paths", &lattice(&Scratch::new(), 10), "--count"])["count"], "41044208702632496804");
}

#[test]
fn a_vast_list_says_how_to_narrow_it_and_ends_quietly_in_a_closed_pipe() {
    let scratch = Scratch::new();
    let network = lattice(&scratch, 7);
    let text = stdout(&["paths", &network]);
    assert!(text.contains("575,780,564") && text.contains("--max-order"));
    assert!(text.lines().all(|line| line.chars().count() <= 100));

    let mut command = Command::new(env!("CARGO_BIN_EXE_gridrel"));
    command.args(["paths", &network, "--limit", "20000"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn the_dotson_table_is_reproduced_stopped_and_complete() {
    for (targets, exact, stop, stopped, bounds, complete) in [
        (&["Rezgare", "Azmr"][..], 0.99940117886956, "28", [14, 14], [0.999401179, 0.999401255], [14, 22]),
        (&["Tasloja"], 0.99940307133976, "28", [16, 12], [0.999403071, 0.999403186], [16, 24]),
        (&["NErbil", "Azadi"], 0.99920616904859, "38", [18, 20], [0.999206132, 0.999206340], [22, 50]),
    ] {
        for target in targets {
            for (options, counts, bounds, epsilon) in
                [(&["--max-events", stop][..], stopped, bounds, 5e-10), (&[], complete, [exact; 2], 1e-14)]
            {
                let events = of("events", target, options);
                assert_eq!([&events["success_events"], &events["failure_events"]], counts, "{target}");
                assert_eq!(events["complete"], options.is_empty());
                assert_abs_diff_eq!(number(&events["reliability_bounds"][0]), bounds[0], epsilon = epsilon);
                assert_abs_diff_eq!(number(&events["reliability_bounds"][1]), bounds[1], epsilon = epsilon);
            }
        }
    }
}

#[test]
fn rezgare_has_the_published_polynomial() {
    let events = of("events", "Rezgare", &[]);
    assert_eq!(events["coefficients"], serde_json::json!([0, 0, 0, 1, 2, 1, -3, 0, -4, 6, -2]));
    let text = stdout(&["events", IKRPN, "--target", "Rezgare"]);
    assert!(
        text.contains("R = p2*p4*p9 + ") && text.contains("R = p^3 + 2*p^4 + p^5 - 3*p^6 - 4*p^8 + 6*p^9 - 2*p^10")
    );
    assert!(stdout(&["events", IKRPN, "--target", "Rezgare", "--latex"]).contains("R &= p_{2} p_{4} p_{9} + "));
    assert!(stdout(&["events", IKRPN, "--target", "Rezgare", "--tolerance", "1e-4"]).contains("R >= "));
}

#[test]
fn the_sweep_gives_the_published_reliabilities_and_importances() {
    let reliabilities = [
        0.9994011789,
        0.9852336203,
        0.9426642138,
        0.9054119486,
        0.8763850345,
        0.7919173632,
        0.6954860687,
        0.5933575522,
    ];
    let branches = ["1 3 5", "2 4", "8 15", "9", "12", "13", "14", "6 7 10 11 16 17 18 19 20 21"];
    let birnbaum = [
        (0, [0.019597091, 0.029591180, 0.000291983, 0.000392875, 0.000192100, 0.000483142, 0.000002853, 0.0]),
        (2, [0.157943682, 0.252794682, 0.022065372, 0.032140962, 0.012997341, 0.034531272, 0.001778031, 0.0]),
        (7, [0.233144646, 0.432623646, 0.084978936, 0.149360526, 0.039911823, 0.121714236, 0.014197113, 0.0]),
    ];
    for method in ["auto", "dotson"] {
        let sweep = of("sweep", "Rezgare", &["--values", "0.99,0.95,0.9,0.87,0.85:0.7:0.05", "--method", method]);
        for (at, reliability) in reliabilities.into_iter().enumerate() {
            assert_abs_diff_eq!(number(&sweep["points"][at]["system"]["reliability"]), reliability, epsilon = 5e-11);
        }
        for (at, figures) in birnbaum {
            for (id, figure) in branches.iter().zip(figures).flat_map(|(ids, x)| ids.split(' ').map(move |id| (id, x)))
            {
                let component = row(&sweep["points"][at]["components"], id);
                assert_abs_diff_eq!(number(&component["birnbaum"]), figure, epsilon = 5e-10);
            }
        }
    }
}

#[test]
fn a_sweep_varies_one_component_or_all_but_those_that_are_set() {
    let unreliability = |options| number(&of("sweep", "Rezgare", options)["points"][0]["system"]["unreliability"]);
    assert_abs_diff_eq!(unreliability(&["--component", "9", "--values", "0"]), 0.000987767318478, epsilon = 1e-15);
    assert_abs_diff_eq!(unreliability(&["--outage", "2", "--values", "0.99"]), 0.029894089501, epsilon = 1e-12);
    assert!(refusal(&["sweep", IKRPN, "--values", "99"]).contains("between 0 and 1"));
    assert!(refusal(&["sweep", IKRPN, "--component", "99"]).contains("no component"));
}

#[test]
fn a_sweep_of_every_branch_needs_no_failure_data() {
    let scratch = Scratch::new();
    let network = scratch.file("bare.dot", "graph { a [source=true]; a -- b; a -- b }");
    assert_eq!(json(&["sweep", &network, "--values", "0.5"])["points"][0]["system"]["unreliability"], 0.25);
}

#[test]
fn sweeps_and_events_draw_their_curves() {
    let scratch = Scratch::new();
    for (command, words) in [("sweep", "Birnbaum importance"), ("events", "Upper bound")] {
        let chart = scratch.path("chart.svg");
        gridrel(&[command, IKRPN, "--target", "Rezgare", "--chart", &chart]).assert().success();
        assert!(std::fs::read_to_string(chart).unwrap().contains(words), "{command}");
    }
}

#[test]
fn every_method_pools_the_units_of_plants() {
    let scratch = Scratch::new();
    for (demand, expected) in [(0, 2.0395910899068e-4), (200, 7.9482231648395e-4), (450, 3.0044366832373e-2)] {
        let network = with_plants(&scratch, demand);
        let run = |args: &[&str]| json(&[args, &[&network, "--target", "Rezgare"]].concat());
        let dotson = run(&["analyze", "--method", "dotson"]);
        for figure in [&dotson["system"], &run(&["events"]), &run(&["cuts"])] {
            assert_relative_eq!(number(&figure["unreliability"]), expected, max_relative = 1e-11);
        }
        let sampled = run(&["analyze", "--method", "monte-carlo", "--samples", "200000"]);
        let [lower, upper] = [0, 1].map(|end| number(&sampled["system"]["unreliability_interval"][end]));
        assert!((number(&sampled["system"]["unreliability"]) - expected).abs() < upper - lower);
        // A 95% interval is about four standard errors wide.
        assert!(upper - lower < 5.0 * (expected / 200_000.0_f64).sqrt(), "{lower} to {upper}");
        assert!(run(&["paths"])["notes"][0].as_str().unwrap().contains("units"));
    }
}

#[test]
fn the_librarys_results_serialise_to_the_commands_json_with_its_caveats() {
    use gridrel::{Study, dotson, read_network, sets};
    use serde_json::to_value;

    let scratch = Scratch::new();
    let dot = r#"graph { edge [p=0.9]; a [units="2x50@0.1"]; c [load=true, demand=60]; a -- b; a -- b; b -- c }"#;
    let network = scratch.file("plant.dot", dot);
    let (study, options) = (Study::new(read_network(&network).unwrap()).unwrap(), sets::Options::default());
    for (command, result) in [
        (&["paths"][..], to_value(sets::paths(&study, &options).unwrap())),
        (&["cuts"], to_value(sets::quantified_cuts(&study, &options, 1e-8).unwrap())),
        (&["paths", "--count"], to_value(sets::count_paths(&study, &options).unwrap())),
        (&["cuts", "--count"], to_value(sets::count_cuts(&study, &options).unwrap())),
        (&["events"], to_value(dotson::events(&study, &dotson::Options::default()).unwrap())),
    ] {
        let mut printed = json(&[command, &[&network]].concat());
        printed.as_object_mut().unwrap().remove("schema");
        assert!(printed["notes"][0].as_str().unwrap().contains("units"), "{command:?}");
        assert_eq!(result.unwrap(), printed, "{command:?}");
    }
}

#[test]
fn a_sample_without_a_failure_still_allows_for_one() {
    let sampled =
        of("analyze", "Rezgare", &["--method", "monte-carlo", "--samples", "1000", "--reliability", "0.999999"]);
    assert_eq!(sampled["system"]["unreliability"], 0.0);
    let upper = number(&sampled["system"]["unreliability_interval"][1]);
    assert_relative_eq!(upper, 1.0 - 0.025_f64.powf(0.001), max_relative = 1e-6);
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn case14_has_48_paths_and_64_cuts() {
    let case = data("matpower/case14.m");
    let run =
        |args: &[&str]| json(&[args, &[&case, "--source", "1", "--target", "14", "--reliability", "0.99"]].concat());
    for (command, count) in [("paths", 48), ("cuts", 64)] {
        assert_eq!([&run(&[command])["count"], &run(&[command, "--count"])["count"]], [count; 2]);
    }
    let orders: Vec<usize> =
        run(&["cuts"])["cuts"].as_array().unwrap().iter().map(|cut| cut.as_array().unwrap().len()).collect();
    assert_eq!(orders.chunk_by(usize::eq).map(<[usize]>::len).collect::<Vec<_>>(), [2, 7, 11, 26, 18]);
}
