//! `gridrel composite` says only what its numbers support. Every truth here is in closed form.

use approx::assert_relative_eq;
use gridrel::{Settings, Study, composite};
use serde_json::Value;

use crate::common::{Scratch, json, number, row, stdout};

const RARE_TRIPLE: &str = "tests/cases/verdicts/rare-triple.dot";
const UNSURE: &str = "the order is not known";

/// Whether the interval holds the truth. It must be no wider than this share of it on each side.
fn holds_tightly(ends: &Value, truth: f64, share: f64) -> bool {
    let (lower, upper) = (number(&ends[0]), number(&ends[1]));
    assert!(upper - lower <= 2.0 * share * truth.abs(), "{ends} is too wide for {truth}");
    lower <= truth && truth <= upper
}

fn close(found: &Value, truth: f64) {
    assert_relative_eq!(number(found), truth, epsilon = 0.0, max_relative = 1e-9);
}

#[test]
fn a_rare_triple_outage_of_one_large_load_is_counted() {
    let result = json(&["composite", RARE_TRIPLE]);
    assert!(holds_tightly(&result["system"]["edns_interval"], 0.355, 0.005));
    assert!(holds_tightly(&row(&result["load_points"], "City")["edns_interval"], 0.005, 0.15));
}

#[test]
fn intervals_hold_when_islanding_an_overload_or_a_plant_outage_strikes_a_large_load() {
    let line = |id: &str, more: &str| format!("P -- City [id={id}{more}];");
    let lines = |ids: &[&str], more: &str| ids.iter().map(|id| line(id, more)).collect::<String>();
    let (q, p) = (0.01_f64, 0.99_f64);
    // The City's feeders, its EDNS, and ∂EDNS/∂q of the feeder called a.
    let cases = [
        (lines(&["a", "b", "c"], ""), 5000.0 * q.powi(3), 5000.0 * q * q),
        (
            lines(&["a", "b", "c", "d"], ", capacity=2500"),
            4.0 * q.powi(3) * p * 2500.0 + q.powi(4) * 5000.0,
            (3.0 * q * q * p + q.powi(3)) * 2500.0,
        ),
        (
            line("a", ", capacity=2500") + r#"City [units="3x2500@0.01"];"#,
            4.0 * q.powi(3) * p * 2500.0 + q.powi(4) * 5000.0,
            (3.0 * q * q * p + q.powi(3)) * 2500.0,
        ),
    ];
    let spurs: String = (0..85).map(|at| format!("v{at} [demand=0.5]; P -- v{at};")).collect();
    let scratch = Scratch::new();
    for (feeders, edns, birnbaum) in cases {
        let text = format!(r#"graph {{ P [units="1x6000@0"]; City [demand=5000]; edge [q=0.01]; {feeders} {spurs} }}"#);
        let (file, mut held) = (scratch.file("city.dot", text), [0; 3]);
        for seed in 0..12 {
            let seed = seed.to_string();
            let result = json(&["composite", &file, "--method", "monte-carlo", "--samples", "1500", "--seed", &seed]);
            let figures = [
                (&result["system"]["edns_interval"], edns + 85.0 * 0.5 * q, 0.08),
                (&row(&result["load_points"], "City")["edns_interval"], edns, 3.0),
                (&row(&result["components"], "a")["birnbaum_mw_interval"], birnbaum, 2.0),
            ];
            for (count, (ends, truth, share)) in held.iter_mut().zip(figures) {
                *count += usize::from(holds_tightly(ends, truth, share));
            }
        }
        assert!(held.iter().all(|&count| count >= 10), "{feeders}: {held:?}");
    }
}

#[test]
fn tiny_importances_keep_their_digits() {
    let result = json(&["composite", "tests/cases/verdicts/tiny-importance.dot"]);
    assert_eq!(result["exact"], true);
    ["A", "B", "C", "D", "E"].iter().for_each(|id| close(&row(&result["components"], id)["birnbaum_mw"], 1.395e-14));

    // Beside the far larger risk of other loads, listed before and after them.
    let scratch = Scratch::new();
    let lines: String = (0..5).map(|at| format!("P -- Town [id=L{at}, q=0.0001];")).collect();
    let text = format!(
        r#"graph {{ P [units="1x500@0.1"]; Town [demand=150]; U [demand=7.3]; V [demand=11.1];
        P -- U [q=0.3]; {lines} P -- V [q=0.2]; P -- Spare [id=idle, q=0.1]; Spare [demand=0] }}"#
    );
    let result = json(&["composite", &scratch.file("spurs.dot", text)]);
    for line in (0..5).map(|at| row(&result["components"], &format!("L{at}"))) {
        close(&line["birnbaum_mw"], 0.9 * 150.0 * 1e-16);
        close(&line["birnbaum"], 0.9 * 0.7 * 0.8 * 1e-16);
    }
    close(&row(&result["components"], "idle")["birnbaum_mw"], 0.0);
    assert_eq!(result["exact"], true);

    // A small unit matters only when the large one works and the other four are out.
    let text = r#"graph { P [units="5x10@0.0001,1x100@0.1"]; Town [demand=110]; P -- Town [q=0] }"#;
    let result = json(&["composite", &scratch.file("units.dot", text)]);
    (1..=5).for_each(|at| close(&row(&result["components"], &format!("P.{at}"))["birnbaum"], 0.9e-16));
}

#[test]
fn a_printed_plus_or_minus_holds_after_rounding() {
    let text =
        stdout(&["composite", "tests/cases/verdicts/plus-minus.dot", "--method", "dotson", "--tolerance", "0.03"]);
    let words: Vec<&str> = text.split_whitespace().skip_while(|&word| word != "probability").collect();
    let [value, percent] = [1, 2].map(|at| words[at].trim_matches(['±', '%']).parse::<f64>().unwrap());
    assert!((0.0517736713636 - value).abs() <= value * percent / 100.0 && percent <= 12.0, "{text}");
}

#[test]
fn a_run_that_sampled_its_importances_is_not_called_exact() {
    let scratch = Scratch::new();
    let town =
        |at: usize| format!(r#"n{at} [demand=10, units="1x{}@0.2"]; n{at} -- n{} [q=0];"#, 13 + at % 5, (at + 1) % 40);
    let file = scratch.file("ring.dot", format!("graph {{ {} }}", (0..40).map(town).collect::<String>()));
    let args = ["composite", &file, "--method", "exact", "--samples", "100"];
    let result = json(&args);
    assert_eq!(result["system"]["edns_bounds"][0], result["system"]["edns_bounds"][1]);
    assert_eq!(result["method"], "monte-carlo");
    assert_eq!((&result["exact"], &result["converged"]), (&false.into(), &false.into()));
    assert!(!stdout(&args).contains("Every figure is exact"));
}

#[test]
fn an_outage_that_lowers_a_targets_risk_has_a_negative_importance_by_every_method() {
    // Through the tie, A shares its 10 MW with B, and so loses half of its load.
    let scratch = Scratch::new();
    let text = r#"graph { A [demand=10, units="1x10@0.1"]; B [demand=10]; A -- B [id=tie, q=0.2] }"#;
    let file = scratch.file("tie.dot", text);
    let run = |more: &[&str]| json(&[&["composite", &file, "--target", "A"], more].concat());
    let exact = run(&[]);
    close(&row(&exact["components"], "tie")["birnbaum_mw"], -4.5);
    close(&row(&exact["components"], "tie")["edns_while_out_mw"], 1.0);
    close(&exact["causes"]["islanding"]["edns_mw"], -0.9);
    assert_eq!(exact["components"][1]["id"], "tie");
    let sampled = run(&["--method", "monte-carlo"]);
    let ends = &row(&sampled["components"], "tie")["birnbaum_mw_interval"];
    assert!(holds_tightly(ends, -4.5, 0.05), "{ends}");
}

#[test]
fn a_ranking_says_where_its_order_is_not_known() {
    let scratch = Scratch::new();
    let chart = scratch.path("chart.svg");
    let text = stdout(&["composite", RARE_TRIPLE, "--samples", "300", "--chart", &chart]);
    assert_eq!(text.matches(UNSURE).count(), 2, "{text}");
    let chart = std::fs::read_to_string(chart).unwrap();
    assert!(chart.contains("overlap") && chart.contains("Whiskers"));
    assert!(!stdout(&["composite", "networks/rbts.dot"]).contains(UNSURE));
}

#[test]
fn the_library_refuses_settings_that_no_method_can_follow() {
    let mut network = gridrel::Network::new();
    let (mw, line) = (gridrel::Megawatts::new(10.0).unwrap(), "0.9".parse::<gridrel::Availability>().unwrap());
    network.node("P").unit(gridrel::Unit::new(mw, line));
    network.node("Town").demand(mw);
    network.branch("a", "P", "Town", line).unwrap();
    let mut settings = Settings::default();
    settings.tolerance = f64::NAN;
    let refusal = composite::assess(&Study::new(network).unwrap(), &composite::Options::default(), &settings);
    assert!(refusal.unwrap_err().to_string().contains("tolerance"));
}
