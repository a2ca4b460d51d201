//! `--flow dc` and `--rating-scale`, as a user runs them.

use approx::assert_abs_diff_eq;
use serde_json::Value;

use crate::common::{Scratch, data, gridrel, json, number, rbts_hourly_loads, refusal, row, stdout};

const RBTS: &str = "networks/rbts.dot";
const TRIANGLE: &str = "networks/triangle.dot";

fn dc(network: &str, options: &[&str]) -> Value {
    json(&[&["composite", network, "--flow", "dc"], options].concat())
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert_abs_diff_eq!(number(found), expected, epsilon = tolerance);
}

fn warns(result: &Value, words: &str) -> bool {
    result["warnings"].as_array().unwrap().iter().any(|warning| warning.as_str().unwrap().contains(words))
}

/// The triangle with nothing failing, and with these further statements.
fn intact(line_a: &str, more: &str) -> Value {
    let dot = format!(
        "graph {{ edge [q=0, reactance=0.1]; 1 [units=\"1x200@0\"]; 3 [demand=100]
         1 -- 3 [id=a, capacity=50, {line_a}]; 1 -- 2 [id=b, capacity=120]; 2 -- 3 [id=c, capacity=120]; {more} }}"
    );
    dc(&Scratch::new().file("triangle.dot", dot), &[])
}

#[test]
fn in_the_triangle_an_outage_helps() {
    let (result, transport) = (dc(TRIANGLE, &[]), json(&["composite", TRIANGLE]));
    assert_eq!((&result["exact"], &result["flow"]), (&true.into(), &"dc".into()));
    let (a, b) = (row(&result["components"], "a"), row(&result["components"], "b"));
    for (found, expected) in [
        (&result["system"]["lolp"], 0.919),
        (&result["system"]["edns_mw"], 28.675),
        (&result["causes"]["loop_flows"]["edns_mw"], 28.675 - 10.45),
        (&a["birnbaum"], -0.81),
        (&a["birnbaum_mw"], -10.75),
        (&b["birnbaum_mw"], 29.25),
        // Intact, one more MW on line a lets 1.5 through; alone, it lets 1 through.
        (&a["rating_worth_mw"], 0.729 * 1.5 + 0.9 * 0.19),
        (&transport["system"]["edns_mw"], 10.45),
    ] {
        assert_near(found, expected, 1e-9);
    }
    assert_eq!(result["components"].as_array().unwrap().last().unwrap()["id"], "a");
    assert!(warns(&result, "25 MW is shed at the peak before anything fails: loop flows fill branch a (50 MW)"));
    assert!(transport["causes"].get("loop_flows").is_none() && transport.get("contingencies").is_none());

    let listed = |at: usize| {
        let own = &result["contingencies"][at];
        (own["id"].as_str(), number(&own["shed_mw"]), number(&own["binding"][0]["shadow_price"]))
    };
    assert_eq!([0, 1, 2].map(listed), [(Some("b"), 50.0, 1.0), (Some("c"), 50.0, 1.0), (None, 25.0, 1.5)]);
    let text = stdout(&["composite", TRIANGLE, "--flow", "dc"]);
    assert!(
        text.contains("loop flows")
            && text.contains("a (50.00)")
            && text.lines().all(|line| line.chars().count() <= 100)
    );
    assert!(stdout(&["composite", TRIANGLE, "--flow", "dc", "--format", "csv"]).contains("\ncause,loop_flows,"));
}

#[test]
fn taps_shifts_couplers_and_links_move_the_flow() {
    for (line_a, shed) in [
        ("tap=1.25", 18.75),
        ("phase_shift=3", 0.0),
        ("phase_shift=-3", 51.179939),
        ("reactance=0", 50.0),
        ("reactance=-0.05", 62.5),
        ("reactance=\"\", kind=breaker", 50.0),
        ("reactance=\"\", controllable=true", 0.0),
        ("reactance=\"\", reactance_ohm=12.1, voltage_kv=110", 25.0),
        ("reactance=\"\", reactance_ohm_per_km=0.121, length=100, voltage_kv=110", 25.0),
    ] {
        assert_abs_diff_eq!(number(&intact(line_a, "")["system"]["edns_mw"]), shed, epsilon = 1e-6);
    }
    // A ring of couplers leaves its flows free, so that all their ratings count.
    let ring = intact("reactance=0", "1 -- 3 [reactance=0, capacity=30]; 1 -- 3 [reactance=0, capacity=10]");
    assert_near(&ring["system"]["edns_mw"], 10.0, 1e-9);
}

#[test]
fn a_shift_that_leaves_no_solution_is_left_out_and_counted() {
    let result = intact("phase_shift=-10", "");
    assert_near(&result["system"]["edns_mw"], 25.0, 1e-9);
    assert!(warns(&result, "the phase shifts overloaded a branch") && !warns(&intact("phase_shift=-3", ""), "shifts"));
}

#[test]
fn the_least_is_shed_before_any_is_shared() {
    let result = intact("", "2 [demand=90]; 3 [demand=90]");
    assert_near(&row(&result["load_points"], "3")["edns_mw"], 60.0, 1e-9);
    assert_eq!(row(&result["load_points"], "2")["edns_mw"], 0.0);
    // Behind bus 3, two loads relieve line a alike.
    let result = intact("", "3 [demand=80]; 4 [demand=20]; 3 -- 4");
    assert_near(&row(&result["load_points"], "3")["edns_mw"], 20.0, 1e-9);
    assert_near(&row(&result["load_points"], "4")["edns_mw"], 5.0, 1e-9);
}

#[test]
fn the_rating_scale_applies_to_both_models() {
    let scratch = Scratch::new();
    let halved = std::fs::read_to_string(TRIANGLE).unwrap().replace("=50", "=25").replace("=120", "=60");
    let halved = scratch.file("halved.dot", halved);
    for flow in ["transport", "dc"] {
        let scaled = json(&["composite", TRIANGLE, "--flow", flow, "--rating-scale", "0.5"]);
        let edited = json(&["composite", &halved, "--flow", flow]);
        for field in ["system", "causes", "components"] {
            assert_eq!(scaled[field], edited[field], "{flow} {field}");
        }
        assert_eq!(scaled["rating_scale"], 0.5);
    }
    gridrel(&["composite", TRIANGLE, "--rating-scale", "0"]).assert().code(2);
    assert!(refusal(&["composite", TRIANGLE, "--rating-scale", "1e9"]).contains("at most 1,000"));
}

#[test]
fn the_rbts_is_exact_at_the_peak_and_lines_1_and_6_matter_more() {
    let result = dc(RBTS, &[]);
    assert_eq!(result["exact"], true);
    assert_near(&result["system"]["lolp"], 0.009761305840, 1e-12);
    assert_near(&result["system"]["edns_mw"], 0.120008346123, 1e-11);
    let mw = [0.933268963, 0.076594472, 0.016965359, 0.001237025, 0.045231691, 0.933268963, 0.076594472, 0.046787472];
    let lolp = [0.082947467, 0.003919534, 0.000698797, 0.000111559, 0.00117062, 0.082947467, 0.003919534, 0.001198645];
    for ((line, mw), lolp) in (1..).zip(mw).zip(lolp).chain([((9, 19.919191767), 0.991369104)]) {
        let line = row(&result["components"], &line.to_string());
        assert_near(&line["birnbaum_mw"], mw, 1e-9);
        assert_near(&line["birnbaum"], lolp, 1e-9);
    }
}

#[test]
#[ignore = "takes a minute"]
fn the_rbts_is_exact_over_the_hourly_load() {
    let result = dc(RBTS, &["--load-file", &Scratch::new().file("loads.csv", rbts_hourly_loads())]);
    assert_eq!(result["exact"], true);
    assert_near(&result["system"]["lole_hours"], 11.085726, 1e-6);
    assert_near(&result["system"]["eens_mwh"], 132.69448, 4e-5);
    let causes: f64 = result["causes"].as_object().unwrap().values().map(|cause| number(&cause["eens_mwh"])).sum();
    let points: f64 = result["load_points"].as_array().unwrap().iter().map(|point| number(&point["eens_mwh"])).sum();
    [causes, points].into_iter().for_each(|sum| assert_near(&result["system"]["eens_mwh"], sum, 1e-6));
}

#[test]
#[ignore = "takes a minute"]
fn the_rbts_is_exact_with_groups_and_with_weather() {
    let scratch = Scratch::new();
    let groups =
        scratch.file("groups.csv", "group,members,failure_rate,repair_time\n1+6,1 6,0.15,16\n2+7,2 7,0.5,16\n");
    let result = dc(RBTS, &["--data", &groups]);
    assert_near(&result["system"]["lolp"], 0.010109457787, 1e-12);
    assert_near(&result["system"]["edns_mw"], 0.128475698808, 1e-11);
    assert_near(&row(&result["components"], "1+6")["birnbaum_mw"], 24.088813617, 1e-9);
    assert_near(&row(&result["components"], "2+7")["birnbaum"], 0.084313070, 1e-9);
    let weather =
        scratch.file("weather.csv", "weather,probability,failure_share,duration\nstorm,0.00990099009901,0.4,2\n");
    let result = dc(RBTS, &["--data", &weather]);
    assert_near(&result["system"]["lolp"], 0.009856039486, 1e-12);
    assert_near(&result["system"]["edns_mw"], 0.122450445174, 1e-11);
}

fn holds(ends: &Value, truth: f64) -> bool {
    number(&ends[0]) <= truth && truth <= number(&ends[1])
}

#[test]
fn a_sample_holds_the_exact_figure_on_any_number_of_threads() {
    let sampled = |threads| dc(RBTS, &["--method", "monte-carlo", "--samples", "3000", "--threads", threads]);
    let result = sampled("1");
    assert!(holds(&result["system"]["edns_interval"], 0.120008346123), "{}", result["system"]);
    assert!(holds(&result["causes"]["loop_flows"]["edns_interval"], 0.120008346123 - 0.117308769366));
    assert!(holds(&row(&result["components"], "1")["birnbaum_mw_interval"], 0.933268963));
    assert_eq!(result, sampled("3"));
}

#[test]
fn planning_takes_dc_flow_and_lets_an_outage_lower_the_risk() {
    let planned = |more: &[&str]| json(&[&["outages", TRIANGLE, "--composite", "--flow", "dc"], more].concat());
    let singles = planned(&[]);
    let a = singles["outages"].as_array().unwrap().iter().find(|own| own["ids"][0] == "a").unwrap();
    assert_near(&a["edns_mw"], 19.0, 1e-9);
    assert_near(&a["times_normal"], 19.0 / 28.675, 1e-9);
    assert_eq!((&a["shed_mw"], &singles["flow"]), (&0.0.into(), &"dc".into()));
    for pair in planned(&["--pairs"])["outages"].as_array().unwrap() {
        let is_b_and_c = pair["ids"] == serde_json::json!(["b", "c"]);
        assert_near(&pair["edns_mw"], if is_b_and_c { 55.0 } else { 100.0 }, 1e-9);
    }
    let scratch = Scratch::new();
    let (plan, loads) = ("id,start,end\nb,2027-01-01T00:00,2027-01-01T02:00\n", "hour,load_mw\n1,100\n2,60\n3,40\n");
    let (plan, loads) = (scratch.file("plan.csv", plan), scratch.file("loads.csv", loads));
    // With b out, a carries 50 MW nine times in ten.
    assert_near(&planned(&["--schedule", &plan, "--load-file", &loads])["totals"]["eens_mwh"], 0.9 * 60.0 + 16.0, 1e-6);

    let text = stdout(&["outages", TRIANGLE, "--composite", "--flow", "dc"]);
    assert!(text.contains("DC power flow") && !text.contains("targets"), "{text}");
    stdout(&["report", TRIANGLE, "--composite", "--flow", "dc", "-o", &scratch.path("report.html")]);
    let report = std::fs::read_to_string(scratch.path("report.html")).unwrap();
    assert!(report.contains("DC power flow") && !report.contains("Power flow is left out"));
    gridrel(&["outages", TRIANGLE, "--flow", "dc"]).assert().code(2);
    assert!(refusal(&["outages", TRIANGLE, "--by", "connectivity", "--flow", "dc"]).contains("composite"));
}

#[test]
fn a_new_line_can_make_things_worse_and_a_reactor_better() {
    let scratch = Scratch::new();
    let candidates = "id,from,to,q,capacity,reactance,component\nweak,1,3,0,10,0.1,\nreactor,,,,,0.2,a\n";
    let candidates = scratch.file("candidates.csv", candidates);
    let judged = ["--by", "composite", "--flow", "dc"];
    let result = json(&[&["reinforce", TRIANGLE, "--candidates", &candidates], &judged[..]].concat());
    // With twice the reactance, line a takes half of the flow, as it would in the transport model.
    assert_near(&row(&result["candidates"], "reactor")["value"], 10.45, 1e-9);
    assert!(number(&row(&result["candidates"], "weak")["saved"]) < -40.0);

    let requests = "id,duration,earliest,latest\na,2,2027-01-01,2027-01-06\nb,2,2027-01-01,2027-01-06\n";
    let requests = scratch.file("requests.csv", requests);
    let plan = json(&[&["schedule", TRIANGLE, "--requests", &requests], &judged[..]].concat());
    assert_near(&plan["value"], (19.0 + 55.0 + 28.675) / 3.0, 1e-9);
}

#[test]
fn only_dc_flow_refuses_a_branch_with_no_usable_reactance() {
    let scratch = Scratch::new();
    let grid = |given: &str| {
        let dot = format!(
            "graph {{ a [units=\"1x9@0.1\"]; b [demand=5]; a -- b [q=0.1, reactance=0.2]\n a -- b [id=old, q=0.1, {given}] }}"
        );
        scratch.file("grid.dot", dot)
    };
    for (given, words) in [
        ("", "branch old has no reactance"),
        ("", "The transport model needs no reactance"),
        ("", "grid.dot:2"),
        ("reactance=high", "the reactance of branch old is \"high\""),
        ("reactance_ohm=3", "in ohms, but no voltage_kv"),
        ("reactance=1, tap=-2", "a tap of -2"),
        ("reactance=-0.2", "sum to 0"),
    ] {
        let message = refusal(&["composite", &grid(given), "--flow", "dc"]);
        assert!(message.contains(words), "{given}: {message}");
        stdout(&["composite", &grid(given)]);
    }
    assert!(warns(&dc(&grid("reactance=0.1, tap=9"), &[]), "a tap far from 1"));
    assert!(warns(&dc(&grid("reactance=0.1"), &[]), "no rating is given for 2 of 2 branches"));
}

/// The reactance times the tap, and the shift, of each branch as `convert` writes it.
fn converted(network: &str, options: &[&str]) -> Vec<[f64; 2]> {
    let scratch = Scratch::new();
    stdout(&[&["convert", network, "-o", &scratch.path("copy/")], options].concat());
    let text = std::fs::read_to_string(scratch.path("copy/branches.csv")).unwrap();
    let headers: Vec<&str> = text.lines().next().unwrap().split(',').collect();
    let windings = |line: &str| {
        let cell = |name: &str| line.split(',').zip(&headers).find(|(_, own)| **own == name)?.0.parse::<f64>().ok();
        let winding = |end: &str| {
            let reactance = cell(&format!("{end}reactance"))? * cell("tap").unwrap_or(1.0);
            Some([reactance, cell(&format!("{end}phase_shift")).unwrap_or(0.0)])
        };
        ["", "to_", "third_"].map(winding)
    };
    text.lines().skip(1).flat_map(windings).flatten().collect()
}

#[track_caller]
fn assert_converts(network: &str, expected: &[[f64; 2]]) {
    assert_abs_diff_eq!(converted(network, &[]).as_flattened(), expected.as_flattened(), epsilon = 1e-9);
}

#[test]
fn a_matpower_case_is_put_on_100_mva() {
    let case = "function mpc = two\nmpc.baseMVA = 50;
        mpc.bus = [1 3 -30 0 0 0 1 1 0 110 1 1 1; 2 1 90 0 0 0 1 1 0 110 1 1 1];
        mpc.gen = [1 0 0 0 0 1 100 1 200 0];
        mpc.branch = [1 2 0 0.1 0 60 0 0 0 0 1; 2 1 0 0.1 0 60 0 0 1.5 -2 1];";
    let scratch = Scratch::new();
    let case = scratch.file("two.m", case);
    assert_converts(&case, &[[0.2, 0.0], [0.3, -2.0]]);
    let result = dc(&case, &["--reliability", "1", "--unit-outage-rate", "0"]);
    // The first line is full at an angle of 12, and the shift holds the second back.
    assert_near(&result["system"]["edns_mw"], 30.0 - (12.0 - 100.0 * 2_f64.to_radians()) / 0.3, 1e-8);
    assert!(warns(&result, "negative loads of 30 MW, 33% of the demand"));
}

#[test]
fn a_raw_file_s_transformers_are_read_in_each_of_their_units() {
    let raw = "0, 200.0, 33\n\n\n1,'A',220.0,3\n2,'B',110.0,1\n3,'C',20.0,1\n0\n0\n0\n0
        1,2,'1',0.0,0.4\n0
        1,2,0,'2',1,1\n0.0,0.2,200.0\n1.1,0.0,5.0\n0.9,0.0
        1,2,0,'3',2,2\n0.0,0.1,50.0\n231.0,0.0,0.0\n110.0,0.0
        1,2,0,'4',3,3\n3000000.0,0.05,100.0\n1.0,242.0,0.0\n1.0,0.0
        1,2,3,'5',1,1\n0,0.6,200,0,1.0,200,0,0.8,200\n1.0,0,0\n1.1,0,0\n1.0,0,30
        1,2,3,'6',1,1,1,0,0,2,'',2\n0,0.6,200,0,1.0,200,0,0.8,200\n1.0,0,0\n1.1,0,0\n1.0,0,30\n0\nQ\n";
    let expected =
        [[0.2, 0.0], [0.099, 5.0], [0.21, 0.0], [0.044, 0.0], [0.1, 0.0], [0.22, 0.0], [0.3, 30.0], [0.4, -30.0]];
    assert_converts(&Scratch::new().file("case.raw", raw), &expected);
}

#[test]
fn pandapower_s_ohms_and_short_circuit_voltages_become_per_unit() {
    let table = |name: &str, columns: &str, rows: &[&str]| {
        let index: Vec<usize> = (0..rows.len()).collect();
        let columns: Vec<&str> = columns.split(' ').collect();
        let frame = format!("{{\"columns\":{columns:?},\"index\":{index:?},\"data\":[[{}]]}}", rows.join("],["));
        format!("\"{name}\": {{\"_class\": \"DataFrame\", \"_object\": {frame:?}}}")
    };
    let tap = "tap_side tap_pos tap_neutral tap_step_percent";
    let tables = [
        table("bus", "vn_kv", &["100", "100", "20", "10"]),
        table("line", "from_bus to_bus length_km x_ohm_per_km parallel", &["0,1,50,0.4,2"]),
        table(
            "trafo",
            &format!("hv_bus lv_bus sn_mva vn_hv_kv vn_lv_kv vk_percent vkr_percent shift_degree {tap}"),
            &["1,2,50,100,21,5,3,150,\"hv\",3,1,5"],
        ),
        table(
            "trafo3w",
            "hv_bus mv_bus lv_bus sn_hv_mva sn_mv_mva sn_lv_mva vk_hv_percent vk_mv_percent vk_lv_percent shift_lv_degree",
            &["1,2,3,100,50,50,15,25,20,30"],
        ),
        table("impedance", "from_bus to_bus xft_pu sn_mva", &["0,1,0.1,10"]),
    ];
    let net = format!("{{\"_class\": \"pandapowerNet\", \"_object\": {{{}}}}}", tables.join(","));
    let expected =
        [[0.2, 0.0], [0.2, 0.0], [0.08 * 1.05 * 1.1, 150.0], [0.1, 0.0], [0.2, 0.0], [0.3, -30.0], [1.0, 0.0]];
    assert_converts(&Scratch::new().file("net.json", net), &expected);
}

#[test]
fn pypsa_s_lines_are_in_ohms_and_its_transformers_on_their_own_rating() {
    let scratch = Scratch::new();
    let lines = "name,bus0,bus1,s_nom,x,type,length,num_parallel\nl,A,B,9,40,,1,1\nt,A,B,9,,Al/St 240/40 4-bundle 380.0,100,2\n";
    scratch.file("n/lines.csv", lines);
    scratch.file("n/buses.csv", "name,v_nom\nA,200\nB,200\n");
    scratch.file("n/transformers.csv", "name,bus0,bus1,s_nom,x,tap_ratio,phase_shift\nT,A,B,50,0.1,1.1,4\n");
    // With no file of PyPSA's own they are plain tables, which know no types.
    let dot = stdout(&["convert", &scratch.path("n")]);
    assert!(dot.contains("reactance_ohm=40") && dot.contains("reactance=0.2, tap=1.1, phase_shift=4"), "{dot}");
    scratch.file("n/snapshots.csv", "name\nnow\n");
    assert_converts(&scratch.path("n"), &[[0.1, 0.0], [12.3 / 400.0, 0.0], [0.22, 4.0]]);
}

#[test]
fn tables_give_reactances_under_the_usual_headers_or_as_data_laid_over() {
    let scratch = Scratch::new();
    for header in ["reactance,tap,phase_shift", "X,Tr Ratio,shift", "BR_X,ratio,angle", "X (pu),tap ratio,shift_deg"] {
        assert_converts(
            &scratch.file("a.csv", format!("from,to,{header}\na,b,0.1,0,0\na,b,0.1,1.1,3\n")),
            &[[0.1, 0.0], [0.11, 3.0]],
        );
    }
    let drawn = scratch.file("drawn.csv", "from,to,x,y,angle\na,b,3,4,90\n");
    assert!(!stdout(&["convert", &drawn]).contains("=3") && !stdout(&["convert", &drawn]).contains("=90"));
    let data = scratch.file("data.csv", "from,to,x_pu,phase_shift\nb,a,0.3,5\n");
    assert_eq!(converted(&drawn, &["--data", &data]), [[0.3, -5.0]]);
}

#[test]
fn every_copy_gives_the_same_flows() {
    let dot = "digraph { edge [q=0.1, dir=both, capacity=40]; 1 [units=\"2x70@0.1\"]; 3 [demand=90]; 4 [demand=20]
        1 -> 3 [reactance=0.1, tap=0.95, phase_shift=-1]; 1 -> 2 [kind=breaker]; 1 -> 4 [controllable=true, dir=forward, capacity=10]
        2 -> 3 [third=4, reactance=0.2, to_reactance=-0.01, third_reactance=0.1, to_phase_shift=0.5] }";
    let scratch = Scratch::new();
    let network = scratch.file("grid.dot", dot);
    let expected = dc(&network, &[]);
    assert!(number(&expected["causes"]["loop_flows"]["edns_mw"]) > 1.0);
    for form in ["copy.dot", "copy.xlsx", "copy"].map(|name| scratch.path(name)) {
        stdout(&["convert", &network, "-o", &form]);
        assert_eq!(dc(&form, &[])["system"], expected["system"], "{form}");
    }
}

/// What each model sheds with these out and nothing else failing.
fn sheds(network: &[&str], scale: &str, out: &str) -> [f64; 2] {
    let mut args = [&["composite"], network, &["--reliability", "1", "--rating-scale", scale, "--flow", "dc"]].concat();
    // The normal state is solved whatever the limit, which only spares the search of every further outage.
    args.extend(["--method", "monte-carlo", "--samples", "1", "--time-limit", "0.3"]);
    out.split_whitespace().for_each(|id| args.extend(["--outage", id]));
    let result = json(&args);
    let shed = number(&result["system"]["edns_mw"]);
    [shed - number(&result["causes"]["loop_flows"]["edns_mw"]), shed]
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn single_states_of_rts79_and_the_polish_grid_shed_what_other_solvers_find() {
    let scratch = Scratch::new();
    let units = std::fs::read_to_string(data("rts79/units.csv")).unwrap();
    let firm = units.lines().skip(1).map(|line| format!("{},0\n", line.split(',').next().unwrap()));
    let firm = scratch.file("firm.csv", format!("id,q\n{}", firm.collect::<String>()));
    let rts: &[&str] = &[&data("rts79"), "--data", &firm];
    let polish: &[&str] = &[&data("matpower/case2383wp.m"), "--unit-outage-rate", "0"];
    for (network, scale, out, expected) in [
        (rts, "1", "1 4 10", [41.0, 41.0]),
        (rts, "1", "1 8 10", [115.0, 115.0]),
        (rts, "1", "7 23 29", [165.0, 165.0]),
        (rts, "1", "25 26 28", [212.0, 212.0]),
        (rts, "1", "29 36 37", [309.0, 309.0]),
        (rts, "1", "11 U100_1 U100_2", [25.0, 25.0]),
        (rts, "0.6", "", [0.0, 0.0]),
        (rts, "0.6", "23 U400_1", [0.0, 36.800475]),
        (rts, "0.6", "U197_1 U197_2", [0.0, 60.566479]),
        (rts, "0.6", "19 U197_1 U197_2", [0.0, 11.762073]),
        (rts, "0.6", "7 U197_1 U197_2", [80.0, 195.902617]),
        (rts, "0.6", "11 U197_1 U197_2", [14.0, 117.215699]),
        (rts, "0.6", "U350_1 U197_1", [62.0, 118.066036]),
        (rts, "0.6", "30 U350_1 U197_1", [62.0, 62.0]),
        (polish, "1", "", [0.0, 0.0]),
        (polish, "1", "36-32", [0.0, 77.353326]),
        (polish, "1", "1906-145", [0.0, 18.936076]),
        (polish, "1", "2157-157", [15.33, 28.055802]),
        (polish, "1", "420-310", [0.0, 15.552742]),
        (polish, "1", "36-32 21-7", [0.0, 118.965953]),
        (polish, "1", "18.1 17.1 131.1 31.1", [646.7, 646.7]),
        (polish, "0.8", "", [10.23, 57.007262]),
    ] {
        let found = sheds(network, scale, out);
        assert!(found.iter().zip(expected).all(|(found, own)| (found - own).abs() < 2e-6), "{out}: {found:?}");
    }
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn rts79_holds_its_reference_figures_at_each_rating() {
    for (scale, lolp, edns) in [("1", 0.084648, 14.7019), ("0.8", 0.102246, 17.6738), ("0.6", 0.138154, 22.4323)] {
        let system = &dc(&data("rts79"), &["--rating-scale", scale])["system"];
        assert!(holds(&system["lolp_interval"], lolp) && holds(&system["edns_interval"], edns), "{scale}: {system}");
    }
}

#[test]
fn a_state_whose_reactances_cancel_loses_its_load() {
    let lines = "1 -- 3 [reactance=0.1]; 1 -- 3 [reactance=-0.1]; 1 -- 3 [reactance=0.2]";
    let dot = format!("graph {{ edge [q=0.1, capacity=120]; 1 [units=\"1x200@0\"]; 3 [demand=100]; {lines} }}");
    // With all three in, or the first out, the second carries twice the load. With the third out, nothing arrives.
    let expected = (0.729 + 0.081) * 40.0 + (0.081 + 0.001) * 100.0;
    assert_near(&dc(&Scratch::new().file("cancelling.dot", dot), &[])["system"]["edns_mw"], expected, 1e-9);
}

#[test]
fn a_comparison_takes_dc_flow() {
    let (scratch, text) = (Scratch::new(), include_str!("../../networks/triangle.dot"));
    let reactor = scratch.file("reactor.dot", text.replace("capacity=50", "capacity=50, reactance=0.2"));
    let result = json(&["compare", TRIANGLE, &reactor, "--by", "composite", "--flow", "dc"]);
    assert_near(&result["cases"][0]["value"], 28.675, 1e-9);
    assert_near(&result["cases"][1]["value"], 10.45, 1e-9);
}
