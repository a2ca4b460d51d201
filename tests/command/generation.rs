//! `copt`, `adequacy` and `reserve`, and plants as sources, against the published studies.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use gridrel::generation::{AdequacyOptions, Copt, Load, ReserveOptions, adequacy, reserve};
use serde_json::{Value, to_value};

use crate::common::{Scratch, data, gridrel, json, number, refusal, row, stdout};

const PRESENT: &str = "networks/al-qudus-present.csv";
const PLANNED: &str = "networks/al-qudus-planned.csv";
const AFAM: &str = "networks/afam.csv";
const EGYPT: [&str; 3] = ["networks/egypt.csv", "--load-file", "networks/egypt-peaks.csv"];
/// The units of IEEE RTS-79.
const RTS: &str = "5x12@0.02,4x20@0.1,6x50@0.01,4x76@0.02,3x100@0.04,4x155@0.04,3x197@0.05,1x350@0.08,2x400@0.12";

fn column(rows: &Value, field: &str) -> Vec<f64> {
    rows.as_array().unwrap().iter().map(|row| number(&row[field])).collect()
}

fn plan(args: &[&str]) -> Value {
    json(&[&["adequacy"], args].concat())["plans"][0].take()
}

fn reserves(args: &[&str]) -> Vec<f64> {
    column(&json(&[&["reserve"], args].concat())["results"], "reserve_mw")
}

/// With the lines joined, since a sentence may be wrapped anywhere.
fn prose(args: &[&str]) -> String {
    stdout(args).replace('\n', " ")
}

#[track_caller]
fn assert_close(found: &Value, expected: f64, digits: i32) {
    assert_relative_eq!(number(found), expected, max_relative = 10_f64.powi(-digits), epsilon = 0.0);
}

#[test]
fn the_al_qudus_expansion_cuts_the_risk_to_2_276e_minus_8() {
    let plans = &json(&["adequacy", PRESENT, PLANNED, "--load", "750"])["plans"];
    assert_eq!(column(plans, "installed_mw"), [922.0, 1422.0]);
    assert_close(&plans[0]["lolp"], 0.109001221616339, 13);
    assert_close(&plans[1]["lolp"], 2.27608780802409e-8, 13);
    assert_close(&plans[1]["risk_ratio"], 0.109001221616339 / 2.27608780802409e-8, 13);
    assert_close(&plan(&["3x25@0.02", "--load", "50"])["lolp"], 0.001184, 13);
}

#[test]
fn each_study_has_its_number_of_states_by_every_exact_method() {
    for method in ["convolution", "binomial", "enumeration"] {
        for (units, states) in [(PRESENT, 35), (PLANNED, 55), (AFAM, 785)] {
            assert_eq!(column(&json(&["copt", units, "--method", method])["states"], "out_mw").len(), states);
        }
    }
    assert_eq!(stdout(&["copt", RTS, "--format", "csv"]).lines().count(), 1 + 3180);
}

#[test]
fn afams_stages_have_the_published_probabilities() {
    for (units, expected) in [
        ("4x10.3@0.03", [0.88529281, 0.10952076, 0.00508086, 0.00010476, 0.00000081]),
        ("4x23.9@0.02", [0.92236816, 0.07529536, 0.00230496, 0.00003136, 0.00000016]),
        ("4x27.5@0.025", [0.903687890625, 0.0926859375, 0.00356484375, 0.0000609375, 0.000000390625]),
    ] {
        let found = column(&json(&["copt", units, "--method", "binomial"])["states"], "probability");
        assert_relative_eq!(found[..], expected[..], max_relative = 1e-13);
    }
    let fourth = json(&["copt", "6x75@0.04", "--truncate", "1e-7"]);
    assert_close(&fourth["states"][0]["probability"], 0.782757789696, 13);
    assert_close(&fourth["dropped_probability"], 4.096e-9, 13);
}

#[test]
fn afam_as_a_whole_has_its_risk_and_reserves() {
    let plan = plan(&[AFAM, "--load", "550"]);
    assert_eq!(plan["installed_mw"], 696.8);
    assert_close(&plan["lolp"], 0.021672430056084, 13);
    assert_eq!(reserves(&[AFAM, "--risk", "0.01,0.001,0.0001"]), [150.0, 225.0, 252.5]);
}

#[test]
fn a_long_table_is_shown_from_end_to_end() {
    let text = stdout(&["copt", AFAM]);
    let outs: Vec<f64> = text.lines().filter_map(|line| line.split_whitespace().next()?.parse().ok()).collect();
    assert!(text.contains("of its 785 states") && outs.len() <= 40, "{text}");
    assert!([0.0, 75.0, 150.0, 450.0].iter().all(|out| outs.contains(out)), "{text}");
}

#[test]
fn an_enumeration_lists_each_state_with_its_units() {
    let listed = &json(&["copt", "2x10@0.1,1x30@0.2", "--method", "enumeration", "--list-states"])["combinations"];
    assert_eq!(column(listed, "out_mw"), [0.0, 10.0, 10.0, 20.0, 30.0, 40.0, 40.0, 50.0]);
    assert_eq!(listed[5]["units_out"].as_array().unwrap().len(), 2);
    assert_close(&listed[5]["probability"], 0.1 * 0.9 * 0.2, 13);
}

#[test]
fn rts_79_has_its_constant_load_indices_and_static_reserves() {
    let plan = plan(&[RTS, "--load", "2850"]);
    assert_close(&plan["lolp"], 0.084578060826, 10);
    assert_close(&plan["edns_mw"], 14.693677951, 10);
    assert_eq!(reserves(&[RTS, "--risk", "0.01,0.002,0.001"]), [907.0, 1122.0, 1172.0]);
}

#[test]
fn a_poisson_reserve_that_is_too_low_shows_its_exact_risk_and_warns() {
    let args = ["reserve", RTS, "--risk", "0.001", "--method", "poisson"];
    let result = &json(&args)["results"][0];
    assert_abs_diff_eq!(number(&result["reserve_mw"]), 638.0, epsilon = 0.5);
    assert_abs_diff_eq!(number(&result["exact_risk"]), 0.051, epsilon = 0.0005);
    let stderr = gridrel(&args).output().unwrap().stderr;
    assert!(String::from_utf8(stderr).unwrap().contains("the Poisson reserve is too low"));
}

#[test]
fn monte_carlo_repeats_for_a_seed_on_any_number_of_threads() {
    for command in [&["copt", AFAM][..], &[&["reserve"], &EGYPT[..]].concat()] {
        let run = |seed, threads| {
            json(&[command, &["--method", "monte-carlo", "--seed", seed, "--threads", threads]].concat())
        };
        let first = run("7", "1");
        assert_eq!(first, run("7", "3"));
        let figures = if command[0] == "copt" { "states" } else { "results" };
        assert_ne!(first[figures], run("8", "1")[figures]);
        let field = if command[0] == "copt" { "probability" } else { "reserve_mw" };
        let (value, ends) = (number(&first[figures][1][field]), &first[figures][1][format!("{field}_interval")]);
        let (lower, upper) = (number(&ends[0]), number(&ends[1]));
        assert!(lower < value && value < upper && upper - lower < 0.3 * value, "{value} in {ends}");
    }
}

#[test]
fn the_librarys_results_serialise_to_the_commands_json() {
    let fleet = gridrel::input::read_fleet(AFAM).unwrap();
    let mut options = AdequacyOptions::default();
    options.load = Some(Load::Constant(gridrel::Megawatts::new(550.0).unwrap()));
    for (args, result) in [
        (&["copt", AFAM, "--method", "binomial"][..], to_value(Copt::new(&fleet).unwrap())),
        (&["adequacy", AFAM, "--load", "550"], to_value(adequacy(std::slice::from_ref(&fleet), &options).unwrap())),
        (&["reserve", AFAM], to_value(reserve(&fleet, &ReserveOptions::default()).unwrap())),
    ] {
        // Only the command names its options.
        let mut result: Value = result.unwrap().to_string().replace("a load file", "--load-file").parse().unwrap();
        result["schema"] = 1.into();
        assert_eq!(result, json(args));
    }
}

#[test]
fn long_fleets_are_told_apart_and_their_bounds_are_shown() {
    let awkward: Vec<_> = (2..24).map(|index| format!("1x{:.6}@0.05", 20.0 * f64::from(index).sqrt())).collect();
    let (present, rounded) = (awkward.join(","), ["--step", "10", "--memory-limit", "1", "--peak", "1000"]);
    let plans = prose(&[&["adequacy", &present, &format!("{present},1x50@0.1")], &rounded[..]].concat());
    assert!(plans.contains(",1x50@0.1 has a risk"), "{plans}");
    // No more than the 22 units can be moved, each by under 1 MW.
    let text = prose(&[&["reserve", &present], &rounded[..]].concat());
    let share = text.split_once("% of the 1000 MW peak").unwrap().0.rsplit_once('(').unwrap().1;
    let (lower, upper) = share.split_once(" to ").unwrap();
    assert!((0.1..2.4).contains(&(upper.parse::<f64>().unwrap() - lower.parse::<f64>().unwrap())), "{text}");
}

#[test]
fn the_egyptian_study_runs_with_all_its_sensitivities() {
    let options =
        ["--method", "all", "--generic-rates", "--scale-rates", "0.9,1.1", "--risk", "1d/2y", "--trials", "979"];
    let found = json(&[&["reserve"], &EGYPT[..], &options, &["--class-width", "100"]].concat());
    let results = found["results"].as_array().unwrap();
    assert_eq!(results.len(), 3 * 4);
    assert_close(&results[0]["risk"], 1.0 / 730.0, 14);
    assert_close(&results[0]["share_of_peak"], number(&results[0]["reserve_mw"]) / 6940.0, 14);
    assert_eq!(found["largest_unit_mw"], 315.0);
    let means = column(&found["cases"], "mean_out_mw");
    assert_relative_eq!(means[3], 1.1 * means[0], max_relative = 1e-12);
    assert_eq!(column(&found["cases"][0]["sample"]["classes"], "count").iter().sum::<f64>(), 979.0);
}

#[test]
fn the_peak_carried_says_which_risk_is_meant() {
    // Two of these out is 1.184e-3, and all three 8e-6.
    let fixed = prose(&["adequacy", "3x25@0.02"]);
    assert!(fixed.contains("peak load of 25 MW") && fixed.contains("a probability of 2.740e-4 at one fixed load"));

    // One day at the peak risks 0.0588 with all three needed, and the 364 at a third of it 0.003.
    let scratch = Scratch::new();
    let peaks = scratch.file("peaks.csv", "load_mw,days\n60,1\n20,364\n");
    let daily = prose(&["adequacy", "3x25@0.02", "--load-file", &peaks]);
    assert!(daily.contains("peak load of 75 MW") && daily.contains("an LOLE of 0.1 days a year over the daily peaks"));
}

#[test]
fn an_outage_rate_means_the_same_in_every_form() {
    let scratch = Scratch::new();
    for (columns, values) in [
        ("forced_outage_rate", "2%"),
        ("mttf_h,mttr_h", "980,20"),
        ("failure_rate,repair_rate", "2,98"),
        ("service_hours,forced_outage_hours", "4900,100"),
    ] {
        let units = scratch.file("units.csv", format!("count,capacity_mw,{columns}\n3,25,{values}\n"));
        assert_close(&plan(&[&units, "--load", "50"])["lolp"], 0.001184, 13);
    }
}

#[test]
fn units_with_no_data_take_it_from_an_option() {
    let scratch = Scratch::new();
    let units = scratch.file("units.csv", "name,capacity_mw,for\nA,25,0.02\nB,25,\nC,25,\n");
    let refused = refusal(&["copt", &units]);
    assert!(refused.contains("unit B") && refused.contains("--unit-outage-rate"));
    assert_close(&plan(&[&units, "--load", "50", "--unit-outage-rate", "0.02"])["lolp"], 0.001184, 13);
}

#[test]
fn a_table_of_data_is_laid_over_a_networks_units() {
    let scratch = Scratch::new();
    let network = scratch.file("grid.dot", "graph { A [units=\"3x25@0.5\"]; B [demand=50]; A -- B }");
    let rates = scratch.file("rates.csv", "bus,capacity_mw,count,forced_outage_rate\nA,25,3,0.02\n");
    assert_close(&plan(&[&network, "--data", &rates])["lolp"], 0.001184, 13);
}

#[test]
fn a_networks_units_are_pooled_against_its_demand() {
    let pooled = plan(&["networks/ikrpn-plants.dot"]);
    assert_eq!(pooled["lolp"], plan(&["5x80@0.01,3x83@0.01", "--load", "500"])["lolp"]);
}

#[test]
fn a_bad_row_is_named() {
    let scratch = Scratch::new();
    for (rows, words) in [
        ("capacity_mw,for\n25,0.02\n-25,0.02\n", "-25"),
        ("capacity_mw,for\n25,0.02\n25,2\n", "2%"),
        ("capacity_mw,for,derated_mw,derated_probability\n25,0.02,,\n25,0.6,10,0.5\n", "sum"),
    ] {
        let refused = refusal(&["copt", &scratch.file("units.csv", rows)]);
        assert!(refused.contains("units.csv:3") && refused.contains(words), "{refused}");
    }
    assert!(refusal(&["copt", &scratch.file("empty.csv", "capacity_mw,for\n")]).contains("empty.csv"));
}

#[test]
fn what_cannot_be_done_is_refused_with_the_option_that_helps() {
    let awkward: Vec<_> = (2..42).map(|index| format!("1x{:.6}@0.05", 20.0 * f64::from(index).sqrt())).collect();
    for (args, cure) in [
        (&["copt", &awkward.join(",")][..], "--step"),
        (&["copt", "40x10@0.1", "--method", "enumeration"], "--method convolution"),
        (&["reserve", AFAM, "--lead-time", "4"], "--unit-repair-time"),
        (&["reserve", AFAM, "--generic-rates"], "`type` column"),
        (&["reserve", AFAM, "--risk", "5"], "5%"),
        (&["adequacy", AFAM, "--importance"], "--load"),
        (&[&["adequacy"], &EGYPT[..], &["--risk", "3h/y"]].concat(), "1d/10y"),
    ] {
        assert!(refusal(args).contains(cure), "{args:?}");
    }
}

#[test]
fn every_result_fits_a_terminal_and_has_a_chart() {
    let scratch = Scratch::new();
    let chart = scratch.path("chart.svg");
    for args in [
        &["copt", AFAM, "--method", "poisson"][..],
        &["copt", AFAM, "--method", "monte-carlo"],
        &["copt", AFAM, "--list-states"],
        &["adequacy", PRESENT, PLANNED, AFAM, RTS, "3x25@0.02", "--load", "600", "--risk", "1d/10y,0.001"],
        &[&["adequacy"], &EGYPT[..]].concat(),
        &[&["reserve"], &EGYPT[..], &["--method", "all", "--scale-rates", "1.1"]].concat(),
    ] {
        let text = stdout(&[args, &["--chart", &chart]].concat());
        assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
        assert!(std::fs::read_to_string(&chart).unwrap().contains("(MW)"));
    }
}

#[test]
fn rezgares_unreliability_grows_with_the_demand_that_the_plants_must_meet() {
    let scratch = Scratch::new();
    let network = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/networks/ikrpn-plants.dot")).unwrap();
    for (demand, expected) in
        [(0, 2.0395910899068e-4), (200, 7.9482231648395e-4), (300, 2.0104745748955e-2), (450, 3.0044366832373e-2)]
    {
        let file = scratch.file("plants.dot", network.replace("demand=200", &format!("demand={demand}")));
        let found = json(&["analyze", &file, "--target", "Rezgare"]);
        assert_close(&row(&found["load_points"], "Rezgare")["unreliability"], expected, 12);
        assert_eq!(row(&found["components"], "DbKHP.1")["kind"], "unit");
    }
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn rts_79_has_its_published_indices() {
    let (units, daily) = (data("rts79/units.csv"), data("rts79/load_daily_peaks.csv"));
    let hourly = plan(&[&units, "--load-file", &data("rts79/load_hourly.csv")]);
    assert_close(&hourly["lole_hours"], 9.3941754895, 10);
    assert_close(&hourly["lole_days"], 1.3688629055, 10);
    assert_close(&hourly["eens_mwh"], 1176.29846, 8);
    assert_close(&hourly["lolf"], 2.0196747, 7);
    for (option, days) in [
        (["--peak", "2850"], 1.3688629055),
        (["--peak", "3135"], 6.6805126154),
        (["--load-uncertainty", "0.02"], 1.4510982581),
        (["--load-uncertainty", "5%"], 1.9112880300),
    ] {
        let plan = plan(&[&units, "--load-file", &daily, option[0], option[1]]);
        assert_close(&plan["lole_days"], days, 10);
        assert!(plan["lole_hours"].is_null() && plan["eens_mwh"].is_null() && plan["lolf"].is_null());
    }
    assert_eq!(reserves(&[&units, "--lead-time", "4", "--risk", "0.01,0.001,0.0001"]), [350.0, 400.0, 597.0]);
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn a_hundred_copies_of_rts_79_have_an_lole_of_1e_minus_35() {
    let units = vec![RTS; 100].join(",");
    let plan = plan(&[&units, "--load-file", &data("rts79/load_hourly.csv"), "--peak", "285000"]);
    assert_close(&plan["lole_hours"], 1.0323921e-35, 7);
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn rbts_has_its_published_indices() {
    let plan = plan(&[&data("rbts"), "--load-file", &data("rbts/load_hourly.csv")]);
    assert_close(&plan["lole_hours"], 1.0915605, 7);
    assert_close(&plan["eens_mwh"], 9.8613507, 7);
    assert_eq!(column(&json(&["copt", &data("rbts/units.csv")])["states"], "out_mw").len(), 49);
}
