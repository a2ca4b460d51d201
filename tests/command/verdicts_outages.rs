//! Cases in which `outages` could easily say more than its figures support. The right values are
//! by brute force or in closed form.

use approx::assert_relative_eq;
use gridrel::{Settings, Study, analyze, maintenance::Planner, read_network};
use serde_json::Value;

use crate::common::{Scratch, json, number, stdout};

fn arguments<'a>(case: &'a str, options: &'a str) -> Vec<&'a str> {
    ["outages", case].into_iter().chain(options.split_whitespace()).collect()
}

fn result(case: &str, options: &str) -> Value {
    json(&arguments(&format!("tests/cases/verdicts/{case}.dot"), options))
}

/// The text on one line, since it is wrapped.
fn said(case: &str, options: &str) -> String {
    stdout(&arguments(&format!("tests/cases/verdicts/{case}.dot"), options)).replace('\n', " ")
}

fn outage<'a>(result: &'a Value, ids: &[&str]) -> &'a Value {
    result["outages"].as_array().unwrap().iter().find(|row| row["ids"] == Value::from(ids)).expect("it is listed")
}

#[test]
fn a_pair_that_sheds_load_is_listed_though_it_does_not_multiply_the_risk() {
    // Each solve of the larger case takes a while, and by default there are 75.
    let runs =
        [("screened-shed-default", "--solves 2"), ("screened-shed", "--solves 4"), ("screened-shed", "--solves 1")];
    runs.into_iter().for_each(|(case, options)| assert_three_pairs_shed(case, options));
}

#[test]
#[ignore = "takes half a minute"]
fn the_default_screening_lists_the_pairs_that_shed_load() {
    assert_three_pairs_shed("screened-shed-default", "");
}

fn assert_three_pairs_shed(case: &str, options: &str) {
    let pairs = result(case, &format!("--composite --pairs {options}"));
    assert_eq!(pairs["screening"]["sheds_complete"], true);
    for ids in [["A", "B"], ["A", "C"], ["B", "C"]] {
        assert_eq!(outage(&pairs, &ids)["verdict"], "sheds_load", "{case}");
        assert_eq!(outage(&pairs, &ids)["shed_mw"], 1.0, "{case}");
    }
}

#[test]
fn an_overlap_with_an_outage_that_helps_can_multiply_the_risk() {
    let options = "--composite --target Town --together A Tie";
    let together = result("target-yes", options);
    assert_eq!(outage(&together, &["A", "Tie"])["verdict"], "multiplies_risk");
    assert_relative_eq!(
        number(&outage(&together, &["A", "Tie"])["times_separate"]),
        41.8095013427,
        max_relative = 1e-10
    );
    assert_relative_eq!(number(&outage(&together, &["Tie"])["times_normal"]), 0.0169993150959, max_relative = 1e-10);
    assert!(said("target-yes", options).starts_with("Possible, but better done in turn"));
}

#[test]
fn an_outage_that_helps_a_target_is_under_one_times_the_normal() {
    let together = result("helpful-tie", "--composite --target A --together tie");
    assert_relative_eq!(number(&outage(&together, &["tie"])["times_normal"]), 0.05 / 4.7139421, max_relative = 1e-7);
}

#[test]
fn the_bounds_of_an_unsolved_pair_allow_that_it_helps() {
    let pairs = result("helpful-pair", "--composite --target A --target D --target E --pairs --solves 1");
    let bounds = &outage(&pairs, &["t1", "t2"])["edns_bounds"];
    assert!((number(&bounds[0])..=number(&bounds[1])).contains(&0.2484802), "{bounds}");
}

#[test]
fn two_outages_that_help_in_the_same_way_do_not_multiply_the_risk() {
    let scratch = Scratch::new();
    let ties = r#"graph { A [units="1x100@0.001", demand=50]; B [units="1x150@0.2", demand=140]
        edge [p=0.99]; A -- M [id=a]; M -- B [id=b] }"#;
    let text = stdout(&arguments(&scratch.file("ties.dot", ties), "--composite --target A --together a b"));
    assert!(text.starts_with("Yes") && text.replace('\n', " ").contains("Alone they lower the risk"), "{text}");
}

#[test]
fn a_ratio_that_may_be_zero_over_zero_is_no_yes() {
    let options = "--together A B --method dotson --max-events 2";
    let together = result("zero-over-zero", options);
    let verdict = &outage(&together, &["A", "B"])["verdict"];
    assert!(verdict == "multiplies_risk" || verdict == "undecided", "{verdict}");
    assert!(!said("zero-over-zero", options).starts_with("Yes"));
    assert_eq!(outage(&result("zero-over-zero", "--together A B"), &["A", "B"])["verdict"], "multiplies_risk");
}

#[test]
fn the_riskiest_outage_is_named_only_where_its_range_clears_the_others() {
    let text = said("riskiest", "--method dotson --max-events 8");
    assert!(text.contains("cannot be told apart as the riskiest"), "{text}");
    assert!(!text.contains("Riskiest") && !text.contains("riskiest first"), "{text}");
    assert!(said("riskiest", "").starts_with("Riskiest to take out: branch L0"));
}

#[test]
fn a_yes_tells_of_the_load_that_is_shed_anyway() {
    let text = said("always-sheds", "--composite --together A B");
    assert!(text.contains("beyond the 20 MW that is shed normally") && !text.contains("No load is"), "{text}");
}

#[test]
fn a_bus_is_found_by_its_label_as_with_outage() {
    let together = json(&["outages", "networks/ikrpn.dot", "--together", "DbK SS", "7"]);
    let analysis = json(&["analyze", "networks/ikrpn.dot", "--outage", "DbK SS", "--outage", "7"]);
    let (found, expected) = (&together["outages"][0]["unreliability"], &analysis["system"]["unreliability"]);
    assert_relative_eq!(number(found), number(expected), max_relative = 1e-12);
}

#[test]
fn a_period_with_no_load_has_no_risk() {
    let scratch = Scratch::new();
    let load = scratch.file("load.csv", "hour,load_mw\n1,0\n2,150\n");
    let plan = scratch.file("plan.csv", "id,start,end\nA,2027-01-01 00:00,2027-01-01 01:00\n");
    let timeline = result("target-yes", &format!("--composite --target Town --load-file {load} --schedule {plan}"));
    assert_eq!((number(&timeline["outages"][0]["eens_mwh"]), number(&timeline["outages"][0]["shed_mw"])), (0.0, 0.0));
}

#[test]
fn the_library_refuses_settings_that_no_method_can_follow() {
    let study = Study::new(read_network("networks/ikrpn.dot").unwrap()).unwrap();
    let spoil: [fn(&mut Settings); 3] = [|s| s.tolerance = f64::NAN, |s| s.tolerance = -1.0, |s| s.samples = Some(0)];
    for spoil in spoil {
        let mut settings = Settings::default();
        spoil(&mut settings);
        assert!(analyze(&study, &settings).is_err(), "{settings:?}");
        assert!(Planner::new(&study, &Default::default(), &settings).is_err(), "{settings:?}");
    }
    let study = Study::builder(read_network("networks/ikrpn.dot").unwrap()).target("Azadi").build().unwrap();
    let mut options = gridrel::dotson::Options::default();
    options.tolerance = Some(f64::NAN);
    assert!(gridrel::dotson::events(&study, &options).unwrap_err().to_string().contains("tolerance"));
}
