//! `gridrel outages`, as a user runs it.

use approx::assert_relative_eq;
use serde_json::{Value, json};

use crate::common::{Scratch, data, gridrel, json, number, refusal, stdout};

const IKRPN: &str = "networks/ikrpn.dot";
const PLAN: &str = "networks/ikrpn-schedule.csv";
const RBTS: &str = "networks/rbts.dot";

fn rows(result: &Value) -> &Vec<Value> {
    result["outages"].as_array().unwrap()
}

fn outage<'a>(result: &'a Value, ids: &[&str]) -> &'a Value {
    rows(result).iter().find(|row| row["ids"] == json!(ids)).unwrap_or_else(|| panic!("no outage of {ids:?}"))
}

/// What another command gives with those of a row out.
fn fresh(args: &[&str], row: &Value) -> Value {
    let out = row["ids"].as_array().unwrap().iter().flat_map(|id| ["--outage", id.as_str().unwrap()]);
    json(&args.iter().copied().chain(out).collect::<Vec<_>>())["system"].take()
}

/// The output as one line, so that a sentence is found wherever it wraps.
fn prose(args: &[&str]) -> String {
    stdout(args).replace('\n', " ")
}

#[test]
fn rezgare_has_its_published_outage_risks() {
    let result = json(&["outages", IKRPN, "--target", "Rezgare"]);
    assert_eq!(rows(&result).len(), 21);
    for (id, expected) in
        [("2", 0.029894089501), ("1", 0.019999940895), ("9", 0.000987767318478), ("13", 0.001077131372199)]
    {
        let row = outage(&result, &[id]);
        assert_relative_eq!(number(&row["unreliability"]), expected, max_relative = 1e-10);
        assert_relative_eq!(number(&row["times_normal"]), expected / (1.0 - 0.99940117886956), max_relative = 1e-9);
        assert_eq!(row["disconnects"], json!([]));
    }
    assert_eq!(outage(&result, &["2"])["hanging_on"], json!(["1", "3", "5"]));
    assert_eq!(outage(&result, &["9"])["hanging"], json!([]));
}

#[test]
fn the_pairs_that_cut_off_rezgare_are_its_six_cuts_of_order_two() {
    let cuts = [["1", "2"], ["1", "4"], ["2", "3"], ["2", "5"], ["3", "4"], ["4", "5"]];
    for solves in ["21", "1"] {
        let result = json(&["outages", IKRPN, "--target", "Rezgare", "--pairs", "--solves", solves]);
        let cutting = rows(&result).iter().filter(|row| row["disconnects"] == json!(["Rezgare"]));
        let mut found: Vec<String> = cutting.map(|row| row["ids"].to_string()).collect();
        found.sort();
        assert_eq!(found, cuts.map(|cut| json!(cut).to_string()));
    }
}

#[test]
fn a_screened_list_says_what_it_leaves_out() {
    let args = ["outages", IKRPN, "--pairs", "--solves", "2"];
    let screening = &json(&args)["screening"];
    let count = |name: &str| screening[name].as_u64().unwrap();
    assert_eq!(count("listed") - count("listed_unsolved") + count("found_clear"), 20 + 19);
    assert_eq!(count("listed") + count("found_clear") + count("unexamined"), 210);
    assert!(prose(&args).contains(&format!("Screened out: {} pairs", 210 - count("listed"))));
    assert!(!prose(&["outages", IKRPN, "--pairs"]).contains("Screened out"));
}

#[test]
fn named_outages_get_a_yes_or_a_no() {
    let answer = |ids: &[&str]| prose(&[&["outages", IKRPN, "--together"], ids].concat());
    assert!(answer(&["7", "20"]).starts_with("No: branch 7"));
    assert!(answer(&["7", "20"]).contains("That cuts off Azadi."));
    assert!(answer(&["8", "9"]).starts_with("Possible, but better done in turn"));
    assert!(answer(&["9", "10"]).starts_with("Yes: branch 9"));
    assert!(answer(&["9", "13", "15"]).contains("That cuts off Rezgare."));
    assert!(prose(&["outages", RBTS, "--together", "9", "3"]).starts_with("Not without loss of supply"));
    assert!(refusal(&["outages", IKRPN, "--together", "7", "7"]).contains("named twice"));
}

/// A town on three lines, each out a hundredth of the time.
fn three_lines(scratch: &Scratch) -> String {
    let dot = "graph { P [source=true]; edge [p=0.99]; P -- T [id=a]; P -- T [id=b]; P -- T [id=c] }";
    scratch.file("three.dot", dot)
}

#[test]
fn an_overlap_that_only_multiplies_the_risk_is_costed_and_not_forbidden() {
    let scratch = Scratch::new();
    let three = three_lines(&scratch);
    let plan = scratch.file("plan.csv", "id,start,end\na,2027-03-01,2027-03-05\nb,2027-03-03,2027-03-08\n");
    // 168 hours at q together, and at 2q² − q³ in turn.
    let cost = "a week, expect 1.68 hours without supply if done together, against 2.01 minutes in turn.";
    for (form, opening) in [
        (&["--together", "a", "b"][..], "Possible, but better done in turn"),
        (&["--pairs"], "No pair was found that must be kept apart"),
        (&["--schedule", &plan], "The plan is possible, but has 1 overlap better done in turn"),
    ] {
        let text = prose(&[&["outages", &three], form].concat());
        assert!(text.starts_with(opening) && text.contains(cost), "{text}");
    }
    let page = stdout(&["report", &three, "--schedule", &plan, "-o", "-"]);
    assert!(page.contains("The plan is possible") && page.contains(cost) && !page.contains("Never take out together"));
}

#[test]
fn a_yes_at_a_large_factor_names_the_outage_that_causes_it() {
    // 0.029894089501 over 1 − 0.99940117886956, and branch 10 feeds no load.
    let text = prose(&["outages", IKRPN, "--target", "Rezgare", "--together", "10", "2"]);
    assert!(text.starts_with("Yes: "), "{text}");
    assert!(text.contains("alone, branch 2 (Water Reservoir → DbK HP) gives 49.9 times the normal."), "{text}");
    assert!(text.contains("do not also take out branch 1 (Water Reservoir → Dukan HP), branch 3 ("), "{text}");
}

#[test]
fn every_form_says_which_answer_to_decide_by_and_what_time_an_energy_covers() {
    let scratch = Scratch::new();
    let (ring, plan) = (ring(&scratch), scratch.file("plan.csv", "id,start,end\n1,2027-01-01,2027-01-01\n"));
    let loads = scratch.file("loads.csv", "hour,load_mw\n1,70\n2,60\n3,50\n");
    for form in [&[][..], &["--pairs"], &["--together", "1", "2"], &["--schedule", &plan]] {
        let text = |more: &[&str]| prose(&[&["outages", &ring], form, more].concat());
        assert!(text(&[]).contains("ignores ratings: add --composite, and decide by its answer"));
        assert_eq!(text(&[]).matches("ratings").count(), 1);
        let composite = text(&["--composite", "--load-file", &loads]);
        assert!(composite.contains("includes the shortage of generation"), "{composite}");
        assert!(composite.contains("MWh over all 3 hours of the load file"), "{composite}");
        assert_eq!(composite.contains("for a given week, use --schedule"), !form.contains(&"--schedule"));
    }
    assert!(!prose(&["outages", IKRPN]).contains("--composite"));
    assert!(stdout(&["report", &ring, "-o", "-"]).contains("decide by its answer"));
    let page = stdout(&["report", &ring, "--composite", "--load-file", &loads, "-o", "-"]);
    assert!(page.contains("as if it lasted through all 3 hours of the load file"));
}

#[test]
fn the_chart_says_which_single_outages_cut_off_load() {
    let scratch = Scratch::new();
    stdout(&["outages", RBTS, "--chart", &scratch.path("chart.svg")]);
    assert!(std::fs::read_to_string(scratch.path("chart.svg")).unwrap().contains("cuts off bus 6"));
}

#[test]
fn a_bus_with_no_failure_data_can_be_taken_out() {
    let result = json(&["outages", IKRPN, "--together", "DukanSS"]);
    assert_eq!(rows(&result)[0]["disconnects"], json!(["NErbil", "Azadi"]));
}

#[test]
fn what_is_already_cut_off_or_hanging_is_told_apart() {
    let result = json(&["outages", IKRPN, "--outage", "7", "--outage", "20"]);
    assert_eq!((&result["already_disconnected"], &result["already_hanging"]), (&json!(["Azadi"]), &json!(["NErbil"])));
    let row = outage(&result, &["6"]);
    assert_eq!((&row["disconnects"], &row["newly_disconnects"]), (&json!(["NErbil", "Azadi"]), &json!(["NErbil"])));
}

#[test]
fn the_bundled_plan_has_one_bad_overlap() {
    let result = json(&["outages", IKRPN, "--schedule", PLAN]);
    let [alert] = &result["alerts"].as_array().unwrap()[..] else { panic!("expected one alert") };
    assert_eq!((&alert["ids"], &alert["disconnects"]), (&json!(["7", "20"]), &json!(["Azadi"])));
    assert_eq!((&alert["start"], &alert["end"]), (&json!("2027-03-22T00:00:00"), &json!("2027-03-25T00:00:00")));
    for row in rows(&result) {
        let expected = number(&fresh(&["analyze", IKRPN], row)["unreliability"]);
        assert_relative_eq!(number(&row["unreliability"]), expected, max_relative = 1e-12);
        assert_eq!(row["eens_mwh"], Value::Null, "IKRPN has no demands");
    }
    assert!(prose(&["outages", IKRPN, "--schedule", PLAN]).contains("2027-03-22 to 2027-03-24: having branch 7"));
}

/// A town of 80 MW on two lines of 50 MW, each out a tenth of the time.
fn town(scratch: &Scratch) -> String {
    let dot =
        r#"graph { P [units="1x100@0"]; T [demand=80]; edge [p=0.9, capacity=50]; P -- T [id=a]; P -- T [id=b] }"#;
    scratch.file("town.dot", dot)
}

#[test]
fn a_plan_is_costed_in_mwh_with_and_without_ratings() {
    let scratch = Scratch::new();
    let (town, plan) = (town(&scratch), scratch.file("plan.csv", "id,start,end\na,2027-01-02,2027-01-02\n"));
    let energies = |more: &[&str]| {
        let result = json(&[&["outages", &town, "--schedule", &plan], more].concat());
        ["eens_mwh", "normal_eens_mwh"].map(|name| number(&result["totals"][name]))
    };
    let assert_close =
        |found: [f64; 2], expected: [f64; 2]| assert_relative_eq!(&found[..], &expected[..], max_relative = 1e-9);
    assert_close(energies(&[]), [24.0 * 0.1 * 80.0, 24.0 * 0.01 * 80.0]);
    assert_close(energies(&["--composite"]), [24.0 * (0.9 * 30.0 + 0.1 * 80.0), 24.0 * (0.18 * 30.0 + 0.01 * 80.0)]);

    // The peak is on 1 January. The next day has 12 hours at 40 MW, which one line carries, and 12 at 60.
    let loads: String = (0..48).map(|hour| format!("{},{}\n", hour + 1, [80, 80, 40, 60][hour / 12])).collect();
    let loads = scratch.file("loads.csv", format!("hour,load_mw\n{loads}"));
    let expected = [12.0 * (0.1 * 100.0 + 0.9 * 10.0), 12.0 * (0.01 * 100.0 + 0.18 * 10.0)];
    assert_close(energies(&["--composite", "--load-file", &loads]), expected);
    let dated = json(&["outages", &town, "--schedule", &plan, "--composite", "--load-file", &loads]);
    assert_eq!((&rows(&dated)[0]["shed_mw"], &dated["alerts"][0]["verdict"]), (&json!(10.0), &json!("sheds_load")));
}

/// Two plants and two towns in a ring, with line 6 beside line 1.
fn ring(scratch: &Scratch) -> String {
    let dot = r#"graph {
        P [units="2x40@0.05"]; Q [units="1x30@0.1"]; A [demand=50]; B [demand=20]
        edge [p=0.98, capacity=40]
        P -- A [id=1]; A -- B [id=2]; B -- Q [id=3]; Q -- P [id=4]; P -- A [id=6]
    }"#;
    scratch.file("ring.dot", dot)
}

#[test]
fn composite_outages_equal_fresh_composite_studies() {
    let scratch = Scratch::new();
    let ring = ring(&scratch);
    let (singles, pairs) =
        (json(&["outages", &ring, "--composite"]), json(&["outages", &ring, "--composite", "--pairs"]));
    assert_eq!((rows(&singles).len(), rows(&pairs).len()), (8, 28));
    for row in rows(&singles).iter().chain(rows(&pairs)) {
        let expected = fresh(&["composite", &ring], row);
        assert_relative_eq!(number(&row["edns_mw"]), number(&expected["edns_mw"]), max_relative = 1e-9);
        assert_relative_eq!(number(&row["lolp"]), number(&expected["lolp"]), max_relative = 1e-9);
    }
    // Line 3 then carries 40 MW towards the 70 MW of load that lies beyond it.
    let both = outage(&pairs, &["1", "6"]);
    assert_eq!((&both["verdict"], &both["shed_mw"]), (&json!("sheds_load"), &json!(30.0)));
}

#[test]
fn line_9_is_the_riskiest_outage_of_the_rbts() {
    let result = json(&["outages", RBTS, "--composite"]);
    assert_relative_eq!(number(&result["normal"]["edns_mw"]), 0.117308769366, max_relative = 1e-10);
    let worst = &rows(&result)[0];
    assert_eq!((&worst["ids"], &worst["disconnects"], &worst["shed_mw"]), (&json!(["9"]), &json!(["6"]), &json!(20.0)));
}

#[test]
fn a_bad_row_of_a_schedule_is_named() {
    let scratch = Scratch::new();
    for (row, complaint) in [
        ("99,2027-03-01,2027-03-02", "no component \"99\""),
        ("7,2027-03-05,2027-03-02", "before"),
        ("7,03/04/2027,2027-05-02", "03/04/2027"),
    ] {
        let plan = scratch.file("plan.csv", format!("id,start,end\n1,2027-01-01,2027-01-02\n{row}\n"));
        let message = refusal(&["outages", IKRPN, "--schedule", &plan]);
        assert!(message.contains(complaint) && message.contains("plan.csv:3"), "{message}");
    }
}

#[test]
fn options_that_contradict_each_other_are_bad_usage() {
    for more in [&["--pairs", "--schedule", PLAN][..], &["--load-file", PLAN], &["--pairs", "--factor", "1"]] {
        gridrel(&[&["outages", IKRPN], more].concat()).assert().code(2);
    }
}

#[test]
fn every_form_has_a_chart_a_rectangular_csv_and_text_within_100_columns() {
    let scratch = Scratch::new();
    let (chart, ring) = (scratch.path("chart.svg"), ring(&scratch));
    let plan = scratch.file("plan.csv", "id,start,end\n1,2027-03-01 08:00,2027-03-02 17:00\n6,2027-03-02,2027-03-05\n");
    for form in [&[][..], &["--pairs"], &["--together", "1", "6"], &["--schedule", &plan]] {
        for network in [
            &[IKRPN][..],
            &[&ring, "--composite"],
            &[&ring, "--composite", "--method", "monte-carlo", "--samples", "2000"],
        ] {
            let args = [&["outages"], network, form].concat();
            let text = stdout(&[&args[..], &["--chart", &chart]].concat());
            assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
            let landmark = if form == ["--pairs"] { "data-cell=" } else { "No outage" };
            assert!(std::fs::read_to_string(&chart).unwrap().contains(landmark));
            let table = stdout(&[&args[..], &["--format", "csv", "--top", "2"]].concat());
            assert_eq!(csv::Reader::from_reader(table.as_bytes()).records().map(Result::unwrap).count(), 2);
        }
    }
}

#[test]
fn a_name_like_a_formula_stays_text_in_csv() {
    let scratch = Scratch::new();
    let network = scratch.file("odd.dot", r#"graph { S [source=true]; S -- "=SUM(A1)" [id="=1+1", p=0.9] }"#);
    let table = stdout(&["outages", &network, "--format", "csv"]);
    assert!(table.contains("\n'=1+1,") && table.contains(",'=SUM(A1),"), "{table}");
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let run =
        |threads| stdout(&["outages", "networks/substation.dot", "--pairs", "--format", "json", "--threads", threads]);
    assert_eq!(run("1"), run("3"));
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn on_a_large_grid_the_bounds_of_pairs_hold_a_fresh_solve() {
    let case = data("matpower/case2383wp.m");
    let result = json(&["outages", &case, "--reliability", "0.999", "--pairs", "--solves", "4"]);
    for row in rows(&result).iter().step_by(rows(&result).len() / 5) {
        let expected = fresh(&["analyze", &case, "--reliability", "0.999"], row);
        let ends = |value: &Value| [0, 1].map(|end| number(&value["unreliability_bounds"][end]));
        let (found, expected) = (ends(row), ends(&expected));
        let rounding = 1.0 + 1e-12;
        assert!(found[0] <= expected[1] * rounding && expected[0] <= found[1] * rounding, "{row}");
    }
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn rts_79_loses_bus_6_with_both_its_lines_out() {
    let rts = data("rts79");
    let answer = prose(&["outages", &rts, "--together", "2-6", "6-10"]);
    assert!(answer.starts_with("No: ") && answer.contains("cuts off bus 6 (136 MW)"), "{answer}");
}
