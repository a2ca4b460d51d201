//! DOT, MATPOWER and RAW files through the real binary, and through the library.

use std::{fs, path::Path};

use approx::assert_relative_eq;
use gridrel::{Availability, Code, Megawatts, Node, Study, input::parse_network};

use crate::common::{Scratch, data, gridrel, json, number, refusal, row};

/// A new case needs only its file and a row in the folder's `expected.csv`.
#[test]
fn every_dot_case_gives_its_expected_reliability() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/dot");
    let expected = fs::read_to_string(folder.join("expected.csv")).unwrap();
    let cases: Vec<_> = expected.lines().skip(1).map(|line| line.split_once(',').unwrap()).collect();
    assert_eq!(cases.len(), fs::read_dir(&folder).unwrap().count() - 1, "a case has no row in expected.csv");
    for (file, reliability) in cases {
        let result = json(&["analyze", folder.join(file).to_str().unwrap(), "--source", "s", "--target", "t"]);
        let found = number(&row(&result["load_points"], "t")["reliability"]);
        assert!((found - reliability.parse::<f64>().unwrap()).abs() < 1e-12, "{file} gives {found}");
    }
}

#[test]
fn a_program_can_inspect_what_was_read() {
    let text = r#"digraph Valley {
        hv [units="2x50@0.05"]; lv [demand=30]; mv [in_service=false]; owner [owner=Grid]
        hv -> lv [id=T1, third=mv, dir=both, q=0.01, capacity=40]; lv -> owner [in_service=false] }"#;
    let network = parse_network("valley.dot", text).unwrap();
    assert_eq!((network.name(), network.notes()), ("Valley", &["Attributes ignored: owner.".to_owned()][..]));
    let ([hv, lv, mv, _], [transformer, spur]) = (network.nodes(), network.branches()) else { panic!() };
    assert!(hv.is_source() && lv.is_load_point() && !mv.is_in_service());
    assert_eq!((hv.units()[1].capacity().get(), lv.peak_demand().map(Megawatts::get)), (50.0, Some(30.0)));
    assert_eq!(transformer.end_indices().collect::<Vec<_>>(), [0, 1, 2]);
    assert_eq!(transformer.capacity().map(Megawatts::get), Some(40.0));
    assert!(spur.is_one_way() && !spur.is_in_service() && spur.failure_data().is_none());

    let study = Study::builder(network).set("hv.2", Availability::FAILED).build().unwrap();
    assert_eq!(study.source_nodes().chain(study.target_nodes()).map(Node::name).collect::<Vec<_>>(), ["hv", "lv"]);
    let q = |id| study.failure_data(id).map(|data| data.availability().q());
    assert_eq!(["T1", "hv.1", "hv.2"].map(|id| q(id).unwrap()), [0.01, 0.05, 1.0]);
    assert_eq!(q("lv-owner").unwrap_err().diagnostic().unwrap().code(), Code::OutOfService);
}

#[test]
fn a_node_is_admitted_by_name_or_label_unless_a_branch_is_meant() {
    let text = "graph { a [source=true]; b [label=Bay]; c [label=Spur]; edge [p=0.9]
        a -- b [id=a]; b -- c [label=Spur] }";
    let network = parse_network("grid.dot", text).unwrap();
    for (id, admitted) in [("b", "b"), ("Bay", "b"), ("a", ""), ("node:a", "a"), ("Spur", ""), ("node:Spur", "c")] {
        let study = Study::builder(network.clone()).admit_nodes([id]).build().unwrap();
        let is_component = |name: &&str| study.failure_data(&format!("node:{name}")).is_ok();
        assert_eq!(["a", "b", "c"].into_iter().filter(is_component).collect::<String>(), admitted, "{id}");
    }
}

#[test]
fn a_bad_value_is_shown_with_its_line_column_and_cure() {
    let scratch = Scratch::new();
    let file = scratch.file("grid.dot", "digraph {\r\n  Dukan -> Azadi [id=7, reliability=99]\r\n}\r\n");
    let message = refusal(&["analyze", &file]);
    for part in ["the reliability of branch 7 is 99", "grid.dot:2:37", "Dukan -> Azadi", "^^", "write \"99%\""] {
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn standard_input_is_recognised_by_its_content() {
    let dot = "graph { 1 [source=true]; 1 -- 2 }";
    let matpower = "mpc.bus = [1 3 0 0 0 0 1 1 0 1 1 1 1; 2 1 5 0 0 0 1 1 0 1 1 1 1];
        mpc.gen = [1 0 0 0 0 1 1 1 9 0]; mpc.branch = [1 2 0 1 0 0 0 0 0 0 1];";
    let raw = "0,100,33\n\n\n1\n2\n0\n2,,,,,5\n0\n0\n1\n0\n1,2\n0\nQ\n";
    for text in [dot, matpower, raw] {
        let run = gridrel(&["analyze", "-", "--reliability", "0.75", "--format", "json"]).write_stdin(text).assert();
        let result: serde_json::Value = serde_json::from_slice(&run.success().get_output().stdout).unwrap();
        assert_eq!(number(&row(&result["load_points"], "2")["unreliability"]), 0.25);
    }
}

#[test]
fn a_unit_table_is_found_beside_the_dot_file() {
    let scratch = Scratch::new();
    scratch.file("grid/plant.csv", "capacity_mw,count,forced_outage_rate\n25,3,0.02\n");
    let file = scratch.file("grid/grid.dot", "graph { s [units=\"plant.csv\"]; t [demand=50]; s -- t [p=1] }");
    // Two or three of the three units are out.
    let expected = 3.0 * 0.02 * 0.02 * 0.98 + 0.02 * 0.02 * 0.02;
    assert_relative_eq!(number(&json(&["analyze", &file])["system"]["unreliability"]), expected, max_relative = 1e-12);
}

#[test]
fn a_file_that_is_no_network_is_refused_with_its_cause() {
    let scratch = Scratch::new();
    for (name, content, cause) in [
        ("empty.dot", &b" \n"[..], "is empty"),
        ("case.mat", b"MATLAB 5.0", "savecase"),
        ("grid.dot.gz", b"\x1f\x8b\x08\0", "unpack"),
        ("grid.dot", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ] {
        let message = refusal(&["analyze", &scratch.file(name, content)]);
        assert!(message.contains(cause) && message.contains(name), "{message}");
    }
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let scratch = Scratch::new();
    let path = scratch.path("huge.dot");
    fs::File::create(&path).unwrap().set_len(1_000_000_001).unwrap();
    assert!(refusal(&["analyze", &path]).contains("limit of 1,000,000,000 bytes"));
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn real_cases_have_their_published_counts_and_loads() {
    for (file, nodes, branches, demand_mw) in [
        ("matpower/case14.m", 14, 20, Some(259.0)),
        ("matpower/case24_ieee_rts.m", 24, 38, Some(2850.0)),
        ("matpower/case33bw.m", 33, 32, Some(3.715)),
        ("matpower/case141.m", 141, 140, Some(11.944625)),
        ("matpower/case533mt_hi.m", 533, 532, None),
        ("matpower/case9241pegase.m", 9241, 16049, None),
        ("psse/ieee30_v32.raw", 30, 41, Some(283.4)),
        ("psse/rts_gmlc_v33.raw", 73, 120, Some(8550.0)),
        ("psse/special_characters_v33.raw", 7, 5, Some(13401.0)),
        ("psse/ieee39_v34.raw", 39, 46, None),
        ("psse/two_substations_v35.raw", 34, 32, Some(14.533)),
    ] {
        let result = json(&["check", &data(file)]);
        assert_eq!((&result["nodes"], &result["branches"]), (&nodes.into(), &branches.into()), "{file}");
        assert!(
            demand_mw.is_none_or(|demand| number(&result["demand_mw"]) == demand),
            "{file}: {}",
            result["demand_mw"]
        );
    }
}
