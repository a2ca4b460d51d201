//! `gridrel convert`

use std::fs;

use crate::common::{Scratch, data, json, refusal, row, stdout};

const FORMS: [&str; 3] = ["copy.dot", "copy.xlsx", "copy"];

/// Asserts that a command gives the very same figures for a network and for each copy of it.
fn assert_same_in_every_form(network: &str, command: &str, options: &[&str], fields: &[&str]) {
    let run = |path: &str| {
        let mut result = json(&[&[command, path], options].concat());
        // These lead back to the file that was read, which is another.
        for component in result["components"].as_array_mut().into_iter().flatten() {
            component.as_object_mut().unwrap().retain(|field, _| !field.starts_with("source_"));
        }
        result
    };
    let (scratch, expected) = (Scratch::new(), run(network));
    for form in FORMS {
        stdout(&["convert", network, "-o", &scratch.path(form)]);
        let copy = run(&scratch.path(form));
        for field in fields {
            assert!(!expected[field].is_null() && copy[field] == expected[field], "{field} of {network} as {form}");
        }
    }
}

const ANALYSIS: [&str; 3] = ["system", "load_points", "components"];

#[test]
fn the_bundled_networks_read_back_with_the_same_results() {
    for name in ["ikrpn", "ikrpn-plants", "substation", "rbts"] {
        assert_same_in_every_form(&format!("networks/{name}.dot"), "analyze", &[], &ANALYSIS);
    }
    assert_same_in_every_form("networks/rbts.dot", "composite", &[], &["system"]);
}

#[test]
fn awkward_names_derated_states_and_a_third_winding_survive() {
    let dot = r##"digraph {
        "=SUM(A1)" [units="2x10@0.1", unit_1_derated="6@0.2,3@0.1", unit_2_name="-"]
        "1.0" [demand=12, q=1e-12]; "1" [customers=3, label="a\"b;c"]; Total [load=true]; "#N/A" [in_service=false]
        edge [p=0.9]
        "=SUM(A1)" -> "1.0" [id="'x"]; "1.0" -> "1" [dir=both, third=Total, id="007"]; "1" -> "#N/A"
        "=SUM(A1)" -> Total [in_service=false]
    }"##;
    assert_same_in_every_form(&Scratch::new().file("odd.dot", dot), "analyze", &[], &ANALYSIS);
}

#[test]
fn one_branch_table_is_written_only_where_it_loses_nothing() {
    let scratch = Scratch::new();
    let (plain, table) = (scratch.file("plain.dot", "digraph { a -> b [p=0.99] }"), scratch.path("out.csv"));
    assert!(refusal(&["convert", "networks/rbts.dot", "-o", &table]).contains("units and load points"));
    stdout(&["convert", &plain, "-o", &table]);
    assert_eq!(fs::read_to_string(table).unwrap(), "id,from,to,one_way,reliability\na-b,a,b,true,0.99\n");
}

#[test]
fn data_laid_over_a_network_is_written_with_it() {
    let scratch = Scratch::new();
    let (grid, rates) = (scratch.file("grid.csv", "from,to\na,b\n"), scratch.file("rates.csv", "kind,q\nline,0.25\n"));
    let merged = scratch.file("merged.dot", stdout(&["convert", &grid, "--data", &rates]));
    assert_eq!(row(&json(&["analyze", &merged, "--source", "a"])["load_points"], "b")["unreliability"], 0.25);
}

#[test]
fn neither_an_input_nor_a_folder_with_other_tables_is_written_over() {
    let scratch = Scratch::new();
    let (branches, _) =
        (scratch.file("in/branches.csv", "from,to\na,b\n"), scratch.file("out/lines.csv", "from,to\nc,d\n"));
    assert!(refusal(&["convert", &scratch.path("in"), "-o", &scratch.path("in")]).contains("never overwritten"));
    assert!(refusal(&["convert", &scratch.path("in"), "-o", &scratch.path("out")]).contains("lines.csv"));
    assert_eq!(fs::read_to_string(branches).unwrap(), "from,to\na,b\n");
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn every_format_reads_back_with_the_same_results() {
    let cases = [
        "rbts",
        "matpower/case33bw.m",
        "matpower/case118.m",
        "psse/special_characters_v33.raw",
        "psse/ieee14_isolated_buses_v33.raw",
    ];
    for case in cases {
        assert_same_in_every_form(&data(case), "analyze", &["--default-reliability", "0.99"], &ANALYSIS);
    }
    for folder in ["rts-gmlc", "scigrid-de"] {
        let scratch = Scratch::new();
        let as_dot = |path: &str| stdout(&["convert", path]).split_once('\n').unwrap().1.to_owned();
        for form in FORMS {
            stdout(&["convert", &data(folder), "-o", &scratch.path(form)]);
            assert!(as_dot(&scratch.path(form)) == as_dot(&data(folder)), "{folder} as {form}");
        }
    }
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn rts_gmlc_s_folder_and_raw_file_have_the_same_branches() {
    let ends = |path: &str| {
        let scratch = Scratch::new();
        stdout(&["convert", &data(path), "-o", &scratch.path("copy")]);
        let table = fs::read_to_string(scratch.path("copy/branches.csv")).unwrap();
        let pair =
            |line: &str| line.split(',').skip(1).take(2).map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
        let mut ends: Vec<_> = table.lines().skip(1).map(pair).collect();
        ends.sort();
        ends
    };
    assert_eq!(ends("rts-gmlc").len(), 120);
    assert_eq!(ends("rts-gmlc"), ends("psse/rts_gmlc_v33.raw"));
}
