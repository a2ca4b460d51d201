//! `analyze` and `importance`, through the real binary.
//!
//! IKRPN's values are those of Majeed's Tables III to V, recomputed by brute force; the bridge's
//! come from its closed form; the real grids' from an independent solver.

use std::fmt::Write;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::Value;

use crate::common::{Scratch, data, gridrel, json, number, refusal, row, stdout};

const IKRPN: &str = "networks/ikrpn.dot";
const BRIDGE: &str = "networks/bridge.dot";

fn system(result: &Value) -> f64 {
    number(&result["system"]["unreliability"])
}

fn ends(bounds: &Value) -> (f64, f64) {
    (number(&bounds[0]), number(&bounds[1]))
}

#[test]
fn ikrpn_has_the_published_reliabilities_worst_first() {
    let result = json(&["analyze", IKRPN]);
    assert_eq!((&result["schema"], &result["exact"], &result["converged"]), (&1.into(), &true.into(), &true.into()));
    let expected = [
        ("NErbil", 0.99920616904859),
        ("Azadi", 0.99920616904859),
        ("Azmr", 0.99940117886956),
        ("Rezgare", 0.99940117886956),
        ("Tasloja", 0.99940307133976),
    ];
    for (point, (id, reliability)) in result["load_points"].as_array().unwrap().iter().zip(expected) {
        assert_eq!(point["id"], id);
        assert_abs_diff_eq!(number(&point["reliability"]), reliability, epsilon = 5e-15);
    }
}

#[test]
fn rezgare_has_the_published_birnbaum_importances() {
    let branches: [&[u32]; 7] = [&[1, 3, 5], &[2, 4], &[8, 15], &[9], &[12], &[13], &[14]];
    for (p, values) in [
        ("0.99", [0.019597091, 0.029591180, 0.000291983, 0.000392875, 0.000192100, 0.000483142, 0.000002853]),
        ("0.9", [0.157943682, 0.252794682, 0.022065372, 0.032140962, 0.012997341, 0.034531272, 0.001778031]),
        ("0.7", [0.233144646, 0.432623646, 0.084978936, 0.149360526, 0.039911823, 0.121714236, 0.014197113]),
    ] {
        let result = json(&["importance", IKRPN, "--target", "Rezgare", "--reliability", p]);
        for id in 1..=21 {
            let birnbaum = number(&row(&result["components"], &id.to_string())["birnbaum"]);
            match branches.iter().position(|group| group.contains(&id)) {
                Some(group) => assert_abs_diff_eq!(birnbaum, values[group], epsilon = 5e-10),
                None => assert_eq!(birnbaum, 0.0, "branch {id}"),
            }
        }
    }
}

#[test]
fn the_first_screen_names_the_weakest_substation_and_the_lines_to_look_after() {
    let text = stdout(&["analyze", IKRPN]);
    assert!(text.starts_with("Weakest: N. Erbil and Azadi, each without supply for 6.95 hours a year."), "{text}");
    assert!(text.contains("Look after first: branches 2 (Water Reservoir → DbK HP), 4 ("), "{text}");
    assert!(text.lines().count() <= 26 && text.lines().all(|line| line.chars().count() <= 100), "{text}");
}

/// The bridge's unreliability, by conditioning on the middle branch, from the five q.
fn bridge(q: [f64; 5]) -> f64 {
    let either = |a: f64, b: f64| a + b - a * b;
    (1.0 - q[2]) * either(q[0] * q[1], q[3] * q[4]) + q[2] * either(q[0], q[3]) * either(q[1], q[4])
}

#[test]
fn a_bridge_of_nine_nines_keeps_nine_digits_of_every_importance() {
    let result = json(&["importance", BRIDGE, "--reliability", "0.999999999"]);
    assert_relative_eq!(system(&result), 2.000000002e-18, max_relative = 1e-12, epsilon = 0.0);
    for branch in 0..5 {
        let with = |q| bridge(std::array::from_fn(|at| if at == branch { q } else { 1e-9 }));
        let (u, failed, perfect) = (with(1e-9), with(1.0), with(0.0));
        let component = row(&result["components"], &(branch + 1).to_string());
        for (field, expected) in [
            ("birnbaum", failed - perfect),
            ("criticality", (failed - perfect) * 1e-9 / u),
            ("raw", failed / u),
            ("rrw", u / perfect),
            ("improvement_potential", (failed - perfect) * 1e-9),
        ] {
            assert_relative_eq!(number(&component[field]), expected, max_relative = 1e-12, epsilon = 0.0);
        }
    }
}

#[test]
fn a_tiny_importance_survives_beside_a_large_risk() {
    let scratch = Scratch::new();
    let grid = "graph { edge [q=\"1e-9\"]; s--a; s--b; a--b [id=middle]; a--c; b--c; c--t [q=0.1] }";
    let result = json(&["importance", &scratch.file("grid.dot", grid), "--source", "s", "--target", "t"]);
    let birnbaum = number(&row(&result["components"], "middle")["birnbaum"]);
    assert_relative_eq!(birnbaum, 0.9 * 1.999999996e-18, max_relative = 1e-9, epsilon = 0.0);
}

#[test]
fn rates_give_the_frequency_and_duration_of_outages() {
    let scratch = Scratch::new();
    let grid = "graph { edge [failure_rate=2, repair_time=10]; s--a; s--b; a--b; a--t; b--t }";
    let result = json(&["analyze", &scratch.file("bridge.dot", grid), "--source", "s", "--target", "t"]);
    let point = row(&result["load_points"], "t");
    assert_relative_eq!(number(&point["unreliability"]), 1.04012011563597e-5, max_relative = 1e-13);
    assert_relative_eq!(number(&point["failures_per_year"]), 0.0182433770064987, max_relative = 1e-13);
    assert_relative_eq!(number(&point["mean_outage_hours"]), 4.99438903758, max_relative = 1e-11);
    assert!(row(&json(&["analyze", BRIDGE])["load_points"], "t")["failures_per_year"].is_null());
}

#[test]
fn an_outage_and_a_setting_change_one_component() {
    let rezgare = |options: &[&str]| system(&json(&[&["analyze", IKRPN, "--target", "Rezgare"], options].concat()));
    assert_abs_diff_eq!(rezgare(&["--outage", "2"]), 0.029894089501, epsilon = 1e-12);
    assert_abs_diff_eq!(rezgare(&["--set", "9=0"]), 0.000987767318478, epsilon = 1e-15);
    assert_abs_diff_eq!(rezgare(&["--outage", "Tasloja-Rezgare"]), 0.001077131372199, epsilon = 1e-15);
    // Branch 2 feeds Rezgare through that node alone.
    assert_abs_diff_eq!(rezgare(&["--outage", "DbK SS"]), 0.029894089501, epsilon = 1e-12);
}

#[test]
fn a_bare_id_means_the_branch_and_a_prefix_the_node() {
    let scratch = Scratch::new();
    let file = scratch.file("grid.dot", "graph { edge [p=0.9]; 1 -- 2 [id=3]; 2 -- 3 [id=1]; 1 -- 3 [id=2] }");
    let with = |set| system(&json(&["analyze", &file, "--source", "1", "--target", "3", "--set", set]));
    assert_relative_eq!(with("2=0"), 0.19, max_relative = 1e-12);
    assert_relative_eq!(with("node:2=0"), 0.1, max_relative = 1e-12);
}

#[test]
fn a_failing_busbar_outranks_the_redundant_lines() {
    let result = json(&["analyze", "networks/substation.dot", "--target", "Town"]);
    let ranking: Vec<_> = result["components"].as_array().unwrap().iter().map(|c| (&c["id"], &c["kind"])).collect();
    assert_eq!(ranking[..2], [(&"MV1".into(), &"node".into()), (&"CB7".into(), &"branch".into())]);
}

#[test]
fn top_cuts_every_format_short() {
    assert_eq!(json(&["importance", IKRPN])["components"].as_array().unwrap().len(), 21);
    assert_eq!(json(&["importance", IKRPN, "--top", "3"])["components"].as_array().unwrap().len(), 3);
    assert_eq!(stdout(&["importance", IKRPN, "--format", "csv"]).lines().count(), 22);
    assert_eq!(stdout(&["analyze", IKRPN, "--format", "csv", "--top", "2"]).lines().count(), 3);
}

#[test]
fn a_load_point_out_of_reach_is_lost_and_warned_of() {
    let output = gridrel(&["analyze", IKRPN, "--target", "Mosl", "--format", "json"]).assert().success();
    let output = output.get_output();
    assert_eq!(system(&serde_json::from_slice(&output.stdout).unwrap()), 1.0);
    assert!(String::from_utf8_lossy(&output.stderr).contains("no source can reach load point Mosl"));
}

#[test]
fn a_missing_demand_is_pointed_out() {
    let scratch = Scratch::new();
    let file =
        scratch.file("grid.dot", "graph { edge [p=0.9]; s [source=true]; a [demand=5]; b [load=true]; s--a--b }");
    assert!(stdout(&["analyze", &file]).contains("With no demand for b, all load points are weighted equally"));
}

#[test]
fn bad_requests_name_their_cure() {
    let scratch = Scratch::new();
    let bare = scratch.file("bare.dot", "graph {\n  \"a 1\" -- b\n}");
    for (args, expected) in [
        (&["analyze", IKRPN, "--target", "Rezgar"][..], "did you mean \"Rezgare\"?"),
        (&["analyze", IKRPN, "--outage", "99"], "there is no component \"99\""),
        (&["analyze", IKRPN, "--reliability", "99"], "for a percentage, write \"99%\""),
        (&["analyze", &bare, "--reliability", "0.9"], "name one with --source \"a 1\""),
        (&["analyze", &bare, "--source", "a 1"], "bare.dot:2:"),
        (&["analyze", &bare, "--source", "a 1"], "--default-reliability"),
    ] {
        let message = refusal(args);
        assert!(message.contains(expected), "{message}");
    }
    gridrel(&["analyze", IKRPN, "--top", "none"]).assert().code(2);
}

#[test]
fn an_input_is_never_overwritten() {
    let (scratch, grid) = (Scratch::new(), "graph { s [source=true]; s -- t [p=0.9] }");
    let file = scratch.file("grid.dot", grid);
    assert!(refusal(&["analyze", &file, "-o", &file]).contains("never overwritten"));
    assert_eq!(std::fs::read_to_string(&file).unwrap(), grid);
}

/// A square lattice at p = 0.9, with its first and last corners as source and load.
fn lattice(scratch: &Scratch, side: usize) -> String {
    let mut dot = format!("graph {{ edge [p=0.9]; 0 [source=true]; {} [load=true]\n", side * side - 1);
    for node in 0..side * side {
        for other in [(node % side > 0).then(|| node - 1), node.checked_sub(side)].into_iter().flatten() {
            writeln!(dot, "{other} -- {node}").unwrap();
        }
    }
    scratch.file("lattice.dot", dot + "}")
}

#[test]
fn lattices_have_their_known_values() {
    let scratch = Scratch::new();
    for (side, expected) in [(8, 2.433873551792814e-2), (10, 2.433837685844218e-2)] {
        let result = json(&["importance", &lattice(&scratch, side)]);
        assert_eq!(result["exact"], true);
        assert_relative_eq!(system(&result), expected, max_relative = 1e-12);
    }
}

#[test]
fn a_limit_gives_true_bounds_and_says_so() {
    let result = json(&["importance", &lattice(&Scratch::new(), 12), "--method", "exact", "--memory-limit", "12"]);
    assert_eq!((&result["exact"], &result["stopped"]), (&false.into(), &"memory_limit".into()));
    // Past 10 x 10 a lattice's value moves by less than 1e-7.
    let (lower, upper) = ends(&result["system"]["unreliability_bounds"]);
    assert!(0.02 < lower && lower <= 0.0243385 && (0.0243383..0.03).contains(&upper), "{lower} to {upper}");
}

#[cfg(unix)]
#[test]
fn an_interrupt_gives_the_bounds_so_far() {
    use std::process::{Command, Stdio};
    let scratch = Scratch::new();
    let args = ["importance", &lattice(&scratch, 40), "--format", "json"];
    let child = Command::new(env!("CARGO_BIN_EXE_gridrel"))
        .args(args)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    std::thread::sleep(std::time::Duration::from_secs(2));
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    let (lower, upper) = ends(&result["system"]["unreliability_bounds"]);
    assert!(result["stopped"] == "interrupted" && lower <= 0.0243385 && 0.0243383 <= upper, "{lower} to {upper}");
    // The two corners alone give 0.0199, and the first regions find them.
    assert!(0.019 < lower && upper < 0.9, "{lower} to {upper}");
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn regional_grids_are_exact() {
    for (case, source, target, pair, whole) in [
        ("case14", "1", "14", 2.0699834254636e-4, 1.8089124488659e-5),
        ("case118", "69", "118", 1.9902079969187e-4, 7.7675449270117e-5),
        ("case300", "7049", "9533", 4.9010919938049e-2, 3.3073348770991e-4),
        ("case_ACTIVSg500", "17", "500", 1.1342867466878e-4, 8.3780867200952e-3),
    ] {
        let args = ["analyze", &data(&format!("matpower/{case}.m")), "--reliability", "0.99"];
        for (result, expected) in
            [(json(&args), whole), (json(&[&args[..], &["--source", source, "--target", target]].concat()), pair)]
        {
            assert_eq!(result["exact"], true, "{case}");
            assert_relative_eq!(system(&result), expected, max_relative = 1e-11);
        }
    }
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn continental_grids_are_bounded_within_the_tolerance() {
    for (case, source, target, pair, whole, counts) in [
        ("case2383wp", "18", "2383", (1.000000e-6, 1.000033e-6), (2.56354061e-4, 2.56354063e-4), None),
        ("case9241pegase", "4231", "9241", (0.999999e-3, 1.000003e-3), (1.057066e-4, 1.057076e-4), Some((4428, 16049))),
    ] {
        let args = ["importance", &data(&format!("matpower/{case}.m")), "--reliability", "0.999"];
        let (all, one) = (json(&args), json(&[&args[..], &["--source", source, "--target", target]].concat()));
        for (result, known) in [(&all, whole), (&one, pair)] {
            let (lower, upper) = ends(&result["system"]["unreliability_bounds"]);
            assert!(lower <= known.1 && known.0 <= upper && upper - lower <= 1e-8, "{case}: {lower} to {upper}");
            for point in result["load_points"].as_array().unwrap() {
                let (lower, upper) = ends(&point["unreliability_bounds"]);
                assert!(upper - lower <= 1e-8);
            }
        }
        let found = (all["load_points"].as_array().unwrap().len(), all["components"].as_array().unwrap().len());
        assert!(counts.is_none_or(|counts| counts == found));
    }
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn opposite_one_way_lines_are_as_reliable_as_two_way_ones() {
    let case = std::fs::read_to_string(data("matpower/case118.m")).unwrap();
    let rows = case.split("mpc.branch = [").nth(1).unwrap().split("];").next().unwrap().trim().lines();
    let mut dot = "digraph { edge [p=0.99]\n".to_owned();
    for cells in rows.map(|row| row.split_whitespace().collect::<Vec<_>>()) {
        writeln!(dot, "{0} -> {1}; {1} -> {0}", cells[0], cells[1]).unwrap();
    }
    let result =
        json(&["importance", &Scratch::new().file("case118.dot", dot + "}"), "--source", "69", "--target", "118"]);
    assert_eq!(result["exact"], true);
    assert_relative_eq!(system(&result), 1.9902079969187e-4, max_relative = 1e-11);
}
