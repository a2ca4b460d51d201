//! Sentences, charts and reports of runs that were cut short. None may claim more than its ranges
//! support. Every run is stopped by a count of events, so none depends on a clock.

use std::{fmt::Write, fs};

use crate::common::{Scratch, json, number, row, stdout};

const IKRPN: &str = "networks/ikrpn.dot";

/// The text on one line, since it is wrapped.
fn said(command: &str) -> String {
    stdout(&command.split(' ').collect::<Vec<_>>()).replace('\n', " ")
}

#[test]
fn the_weakest_is_named_only_where_its_range_clears_its_rivals() {
    let text = said("analyze tests/cases/verdicts/weakest.dot --method dotson --max-events 4");
    assert!(text.starts_with("The weakest is one of b0 and b2, which cannot be told apart."), "{text}");
    assert!(text.contains("What to look after first is one of unit G0 and unit G1, which cannot be told"), "{text}");
    assert!(!text.contains("worst first") && text.contains("the order is not known"), "{text}");

    let text = said("analyze tests/cases/verdicts/weakest.dot");
    assert!(text.starts_with("Weakest: b2,") && text.contains("Look after first: unit G0"), "{text}");
    assert!(!text.contains("the order is not known"), "{text}");
}

#[test]
fn the_stated_gap_is_never_less_than_the_true_one() {
    for events in ["2", "3", "4", "5", "6"] {
        let args = ["analyze", "tests/cases/verdicts/weakest.dot", "--method", "dotson", "--max-events", events];
        let (text, result) = (stdout(&args).replace('\n', " "), json(&args));
        let stated: f64 = text.split("at most ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        let bounds = result["load_points"].as_array().unwrap().iter().map(|point| &point["unreliability_bounds"]);
        let widest = bounds.map(|ends| number(&ends[1]) - number(&ends[0])).fold(0.0, f64::max);
        assert!(widest <= stated * (1.0 + 1e-9) && stated < 1.1 * widest, "{widest} is stated as {stated}");
    }
}

#[test]
fn a_plus_or_minus_holds_the_truth_after_rounding() {
    let text = said("composite tests/cases/verdicts/plus-minus.dot --method dotson --tolerance 0.03");
    let words: Vec<_> = text.split("with probability ").nth(1).unwrap().split(' ').collect();
    let value: f64 = words[0].parse().unwrap();
    let percent: f64 = words[1].trim_matches(['±', '%']).parse().unwrap();
    assert!((value - 0.0517736713636).abs() <= value * percent / 100.0 && percent < 50.0, "{text}");
}

/// Eleven doubled lines and then the one line `last`. The file begins with a spur that cannot matter.
fn ladder(scratch: &Scratch) -> String {
    let mut dot = "graph { n0 [source=true]; t [load=true]; edge [p=0.9]; n0 -- x [id=spur]\n".to_owned();
    (0..11).for_each(|at| writeln!(dot, "n{at} -- n{0}; n{at} -- n{0}", at + 1).unwrap());
    scratch.file("ladder.dot", dot + "n11 -- t [id=last] }")
}

#[test]
fn a_sweep_leaves_an_unsolved_value_as_a_gap_and_ranks_nothing_that_it_does_not_know() {
    let scratch = Scratch::new();
    let (grid, chart) = (ladder(&scratch), scratch.path("sweep.svg"));
    let sweep = |events| ["sweep", &grid, "--values", "0.999,0.5,0.99", "--method", "dotson", "--max-events", events];

    // One path of twelve lines at p = 0.5 settles 1/4096 of the states.
    let result = json(&sweep("1"));
    assert_eq!([0, 1, 2].map(|at| result["points"][at]["solved"] == true), [true, false, true]);
    let text = stdout(&[&sweep("1")[..], &["--chart", &chart]].concat());
    assert!(text.contains("Not solved: 0.5.") && text.contains("No component is ranked"), "{text}");
    let svg = fs::read_to_string(&chart).unwrap();
    assert!(svg.contains("Left as a gap: 1 point not solved."));
    assert!(!text.contains("spur") && !svg.contains("spur"));

    let text = stdout(&sweep("3"));
    let mut rows = text.split("Birnbaum importance at each p").nth(1).unwrap().lines().skip(2);
    assert!(rows.next().unwrap().starts_with("  last "), "{text}");
    assert!(!text.contains("spur") && text.contains("may matter as much"), "{text}");
}

#[test]
fn a_chart_and_a_timeline_draw_ranges_and_claim_no_order() {
    let scratch = Scratch::new();
    let chart = scratch.path("chart.svg");
    let drawn = |args: &[&str], limit: &[&str]| {
        stdout(&[args, limit, &["--chart", &chart]].concat());
        fs::read_to_string(&chart).unwrap()
    };
    let cut_short = ["--method", "dotson", "--max-events", "8"];
    let plan = ["outages", IKRPN, "--schedule", "networks/ikrpn-schedule.csv"];
    for (args, sign) in [
        (&["analyze", IKRPN][..], "Whiskers are certified bounds."),
        (&["analyze", IKRPN], "What may matter most"),
        (&plan, "A pale block spans a range."),
    ] {
        assert!(drawn(args, &cut_short).contains(sign) && !drawn(args, &[]).contains(sign), "{sign}");
    }
}

#[test]
fn a_map_shows_both_ends_of_a_range_and_no_figure_for_what_is_not_solved() {
    let map = |grid: &str, options: &str| {
        stdout(&["draw", grid, "--format", "svg"].into_iter().chain(options.split_whitespace()).collect::<Vec<_>>())
    };
    let (ranged, exact) = (map(IKRPN, "--method dotson --max-events 6"), map(IKRPN, ""));
    for key in ["a range, from left to right", "pale edge"] {
        assert!(ranged.contains(key) && !exact.contains(key), "{key}");
    }
    let unsolved = map(&ladder(&Scratch::new()), "--reliability 0.5 --method dotson --max-events 1");
    assert!(unsolved.contains("The risk was not solved") && !unsolved.contains("hours a year, unreliability"));
}

#[test]
fn a_report_cut_short_begins_with_what_it_did_not_examine() {
    let findings = |page: &str| page.split("<dt>").nth(1).unwrap().to_owned();
    let screening = &json(&["outages", IKRPN, "--pairs", "--solves", "2"])["screening"];
    let first = findings(&said(&format!("report {IKRPN} -o - --solves 2 --details 1")));
    assert!(first.starts_with("Not examined") && number(&screening["unexamined"]) > 100.0, "{first}");
    assert!(first.contains(&format!("Pairs of outages not solved: {} of 210", screening["unexamined"])), "{first}");
    assert!(first.contains("without importances and cuts of their own: 4 of 5"), "{first}");

    let whole = said(&format!("report {IKRPN} -o -"));
    assert!(findings(&whole).starts_with("Supply"));
    let assumptions = whole.split("<h2>Assumptions").nth(1).unwrap().split("<h2>").next().unwrap();
    for left_out in ["Power flow is left out", "Protection and switching are left out", "common causes"] {
        assert!(assumptions.contains(left_out), "{left_out}");
    }
}

#[test]
fn the_bounds_of_a_run_cut_short_hold_the_true_weakest() {
    let case = ["analyze", "tests/cases/verdicts/weakest.dot"];
    let cut_short = json(&[&case[..], &["--method", "dotson", "--max-events", "4"]].concat());
    // b0 is dark if G0 is out, and G1 or both lines from it are. b2 is if the line to it and the line back are out.
    let b0 = 0.05 * (1.0 - 0.7 * (1.0 - 0.3 * 0.002));
    for (id, truth) in [("b0", b0), ("b2", 1.0 - (1.0 - b0) * (1.0 - 0.05 * 0.01))] {
        let [lower, upper] = [0, 1].map(|end| number(&row(&cut_short["load_points"], id)["unreliability_bounds"][end]));
        assert!(lower <= truth && truth <= upper + 1e-15 && upper < 0.02, "{id}: {lower} to {upper}");
    }
}
