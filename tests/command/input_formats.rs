//! Other programs' files through the real binary: MATPOWER, PSS/E, pandapower, PyPSA, and those that are not read.

use std::{fs, io::Write, path::Path};

use approx::assert_relative_eq;
use gridrel::{Branch, Error, Network, input::parse_network, read_network};
use serde_json::{Value, json};

use crate::common::{Scratch, data, json, number, refusal, row, stdout};

const FEEDER: &str = "tests/cases/pandapower/feeder.json";
const VALLEY: &str = "tests/cases/pypsa/valley";
const SUBSTATION: &str = "tests/cases/psse/substation_v36.raw";
const OLD: &str = "tests/cases/psse/old_v29.raw";

fn case(name: &str) -> String {
    format!("tests/cases/input/{name}")
}

fn text_of(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn edited(path: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(text_of(path), |text, (old, new)| {
        assert!(text.contains(old), "{path} has no {old}");
        text.replace(old, new)
    })
}

fn raw(path: &str, edits: &[(&str, &str)]) -> Network {
    parse_network("case.raw", &edited(path, edits)).unwrap_or_else(|error| panic!("{edits:?}: {error}"))
}

fn warns(network: &Network, words: &str) -> bool {
    network.warnings().iter().any(|warning| warning.message().contains(words))
}

#[track_caller]
fn assert_warns(result: &Value, words: &str) {
    assert!(result["warnings"].to_string().contains(words), "no {words} in {:#}", result["warnings"]);
}

fn branch<'a>(network: &'a Network, id: &str) -> &'a Branch {
    network.branches().iter().find(|branch| branch.id() == id).unwrap_or_else(|| panic!("no branch {id}"))
}

fn rating(network: &Network, id: &str) -> f64 {
    branch(network, id).capacity().unwrap().get()
}

fn demand(network: &Network) -> f64 {
    network.nodes().iter().filter_map(|node| node.peak_demand()).map(|demand| demand.get()).sum()
}

/// The unreliability of a load point, where a branch with no data has 0.1.
fn risk(path: &str, options: &[&str], load_point: &str) -> f64 {
    let result = json(&[&["analyze", path, "--default-reliability", "0.9"], options].concat());
    number(&row(&result["load_points"], load_point)["unreliability"])
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert_relative_eq!(found, expected, max_relative = 1e-7);
}

#[test]
fn sound_cases_in_unusual_forms_are_read() {
    assert_near(risk(&case("raw-a.raw"), &[], "3"), 0.019);
    assert_near(risk(&case("rawic-a.raw"), &[], "2"), 0.01);
    for (file, field, expected) in [
        ("dispatchable-load-a.m", "demand_mw", 90.5),
        ("section-comment-a.raw", "branches", 3.0),
        ("apostrophe-a.raw", "nodes", 3.0),
        ("no-rev-a.raw", "branches", 3.0),
        ("append-a.m", "branches", 4.0),
        ("harmless-a.m", "branches", 3.0),
        ("harmless-c.m", "branches", 3.0),
    ] {
        assert_eq!(number(&json(&["check", &case(file)])[field]), expected, "{file}");
    }
}

#[test]
fn what_a_case_leaves_in_doubt_gets_a_warning() {
    for (file, words) in [
        ("dispatchable-load-a.m", "30 MW in 1 dispatchable load"),
        ("pt-9999-a.raw", "9999 MW, which is usually a placeholder"),
        ("repeated-id-a.raw", "counted twice"),
        ("left-out-a.raw", "15 MW of distributed generation"),
        ("left-out-c.raw", "1 two-terminal DC line"),
        ("left-out-d.m", "mpc.switch"),
        ("rawic-a.raw", "read as a whole case"),
    ] {
        assert_warns(&json(&["check", &case(file)]), words);
    }
}

#[test]
fn a_raw_file_s_doubts_are_found_in_other_spellings() {
    let plain = case("section-comment-a.raw");
    assert!(raw(&plain, &[]).warnings().is_empty());
    let later = |sections: &'static str| ("AREA DATA\nQ", sections);
    for (edit, words) in [
        ((",100,100.0,0\n", ",100\n"), "placeholder"),
        ((",100,100.0,0\n", ",100,99999.9,0\n"), "placeholder"),
        ((",100,100.0,0\n", ",100,0.0,-60\n"), "60 MW drawn"),
        (("3,'1',1,1,1,20.0", "2,'1 ',1,1,1,20.0"), "load 1 at bus 2"),
        (
            ("0 / END OF GENERATOR", "1,,0,0,0,0,1,0,100,0,1,0,0,1,1,100,50\n0 / END OF GENERATOR"),
            "generator 1 at bus 1",
        ),
        (later("AREA DATA\n0\n0\n'Link'\n1,1,1\n3,1,1\n0\nQ"), "1 VSC DC line"),
        (later("AREA DATA\n0 / END OF AREA DATA, BEGIN FACTS DATA\n7,1,3,1\n0\nQ"), "1 series FACTS device"),
        (later("AREA DATA\n0\n3,'1',1\n0 / END OF INDUCTION MACHINE DATA\nQ"), "1 induction machine"),
        (("0, 100.00, 33", " 1 100.00 33"), "read as a whole case"),
    ] {
        let network = raw(&plain, &[edit]);
        assert!(warns(&network, words) && network.warnings().len() == 1, "{words}: {:?}", network.warnings());
    }
    assert!(!warns(&raw(&case("left-out-a.raw"), &[("15.0,0,1", "15.0,0,0")]), "distributed"));
    assert!(warns(&raw(SUBSTATION, &[("1,1,1,10.0", "1,1,1,10.0,0,0,0,0,0,1,1,0,2.5,0,1,'RES'")]), "2.5 MW"));
}

#[test]
fn a_change_case_is_still_refused() {
    let text = edited(&case("rawic-a.raw"), &[("1,2,'2 '", "1,7,'2 '")]);
    let error = parse_network("case.raw", &text).map(drop).unwrap_err().to_string();
    assert!(error.contains("changes to another case") && error.contains("bus 7"), "{error}");
}

#[test]
fn section_comments_and_names_may_be_worded_freely() {
    let plain = case("section-comment-a.raw");
    for edit in [
        ("END OF BUS DATA, BEGIN", "End of bus data, start of"),
        ("END OF LOAD DATA", "END OF LOAD BUS DATA"),
        ("END OF GENERATOR DATA", "END OF MACHINE BUS DATA"),
        ("END OF BRANCH DATA", "END OF NON-TRANSFORMER LINE DATA"),
        ("END OF TRANSFORMER DATA", "END OF TRANSFORMER BRANCH DATA"),
    ] {
        assert_eq!(raw(&plain, &[edit]).branches().len(), 3);
    }
    for (written, label) in [
        ("'PETERS'' BAY'", "PETERS' BAY"),
        ("'PETERS' BAY  '", "PETERS' BAY"),
        ("'L' ILE D' OR'", "L' ILE D' OR"),
        ("\"KINGS' LYNN\"", "KINGS' LYNN"),
        ("'KINGS''", "KINGS'"),
    ] {
        assert_eq!(raw(&plain, &[("'TOWN'", written)]).nodes()[1].label(), Some(label));
    }
}

#[test]
fn version_29_has_its_own_sections() {
    let network = raw(OLD, &[]);
    assert_eq!(network.nodes()[1].label(), Some("ST MARYS' BAY"));
    assert_eq!((demand(&network), rating(&network, "10-20"), rating(&network, "20-30")), (25.0, 80.0, 40.0));
    assert!(warns(&network, "1 multi-terminal DC line") && warns(&network, "1 series FACTS device"));
    assert_eq!(network.warnings().len(), 2);
    assert_near(risk(OLD, &[], "30"), 0.19);
    let later = raw(&case("section-comment-a.raw"), &[(", 33,", ", 31,")]);
    assert_eq!((later.branches().len(), demand(&later)), (3, 60.5));
}

#[test]
fn a_missing_version_is_told_from_the_records_with_a_warning() {
    for (file, first_line, version) in [
        (case("raw-a.raw"), "0, 100.0", "30"),
        (case("raw-a.raw"), "0, 100.0 / PSS(R)E 33 RAW created by rawd30", "30"),
        (case("no-rev-a.raw"), "0, 100.0,, 0, 1, 50", "33"),
        (case("left-out-a.raw"), "0 100", "34"),
        (SUBSTATION.to_owned(), "0, 100.0", "36"),
    ] {
        let text = text_of(&file);
        let network = raw(&file, &[(text.lines().next().unwrap(), first_line)]);
        assert!(warns(&network, &format!("read as {version}")), "{first_line}: {:?}", network.warnings());
        assert_eq!(network.branches().len(), raw(&file, &[]).branches().len());
    }
    assert!(raw(&case("no-rev-a.raw"), &[("PSS/E-33.0", "PSS(tm)E-32  MON, MAR 01")]).warnings().is_empty());
    let error = parse_network("case.raw", "0, 100\n\n\n1\n0\n").map(drop).unwrap_err();
    assert!(error.to_string().contains("does not give the RAW version"), "{error}");
}

#[test]
fn a_substation_becomes_nodes_breakers_and_disconnectors() {
    let network = raw(SUBSTATION, &[]);
    let names: Vec<_> = network.nodes().iter().map(|node| node.name()).collect();
    assert_eq!(names, ["1", "2", "3", "2_1", "2_2", "2_4"]);
    assert_eq!((rating(&network, "2_1-2_2"), rating(&network, "1-3")), (300.0, 300.0));
    assert!(branch(&network, "2_2-2").is_normally_open() && network.warnings().is_empty());
    // The feeder's disconnector, behind one line or else the other and the coupler.
    assert_near(risk(SUBSTATION, &[], "2"), 1.0 - 0.9 * (1.0 - 0.1 * 0.19));
    assert_near(risk(SUBSTATION, &["--outage", "1-2"], "2"), 1.0 - 0.9 * 0.81);

    assert_near(risk(SUBSTATION, &["--bus-branch"], "2"), 0.01);
    assert_near(risk(SUBSTATION, &["--bus-branch", "--outage", "1-2"], "2"), 0.1);
    assert_near(risk(FEEDER, &["--bus-branch"], "7"), 1.0 - 0.9 * 0.9 * 0.9);

    let scratch = Scratch::new();
    let rates = "kind,from,to,circuit,q\nbreaker,,,,0.02\ndisconnector,,,,0\n,2,1,1,0.3\n,1,2,2,0.5\n";
    let rates = scratch.file("rates.csv", rates);
    assert_near(risk(SUBSTATION, &["--data", &rates], "2"), 0.3 * (1.0 - 0.5 * 0.98));
}

#[test]
fn substations_are_found_without_comments_and_a_damaged_one_is_left_out() {
    let text = text_of(SUBSTATION);
    let bare: String = text.lines().flat_map(|line| [line.split(" /").next().unwrap(), "\n"]).collect();
    assert_eq!(parse_network("case.raw", &bare).unwrap().nodes().len(), 6);
    let damaged = raw(SUBSTATION, &[("2,4,'1',''", "2,9,'1',''")]);
    assert!(damaged.nodes().len() == 3 && warns(&damaged, "left out, since this substation has no node 9"));
    assert!(warns(&raw(SUBSTATION, &[("2,2,'B',1,'2 '\n", "")]), "circuit 2 of 1-2"));
}

#[test]
fn data_for_the_units_of_a_bus_finds_them_in_its_substation() {
    let scratch = Scratch::new();
    let grid = scratch.file("grid.raw", edited(SUBSTATION, &[("1.0,0,100.0,20.0", "1.0,1,100.0,20.0")]));
    let units = scratch.file("units.csv", "bus,capacity_mw,forced_outage_rate\n2,20,0.1\n");
    assert_eq!(json(&["check", &grid, "--data", &units])["installed_mw"], 100.0);
}

#[test]
fn more_of_matlab_is_followed() {
    let with = |statements: &str| {
        let text = text_of(&case("harmless-a.m")) + statements;
        parse_network("case.m", &text)
    };
    for (statements, nodes, branches, megawatts) in [
        ("mpc.bus(4, :) = mpc.bus(3, :); mpc.bus(end, 1) = 9; mpc.branch(end + 1, [1 2 11]) = [3 9 1];", 4, 4, 80.5),
        ("n = size(mpc.branch, 1); mpc.branch(n+1:n+2, :) = mpc.branch(1:2, :); mpc.gen(:, 21) = 0;", 3, 5, 60.5),
        ("mpc.gen(2, :) = [2 -5 0 0 0 1 100 1 0 -12.5]; mpc.gen(3, :) = [2 0 0 0 0 1 100 0 0 -99];", 3, 3, 73.0),
        ("clc; close all\nformat long\ndisp('done'); fprintf('%d\\n', 3); x = 1; clear x", 3, 3, 60.5),
        ("title = 'Winter'; tags = {'a', 2}; made = datestr(now); mpc.bus_name = {'A' 'B' 'C'}.';", 3, 3, 60.5),
        ("mpc.bus(:, 3) = [0 1 2].';", 3, 3, 3.0),
    ] {
        let network = with(statements).unwrap_or_else(|error| panic!("{statements}: {error}"));
        assert_eq!((network.nodes().len(), network.branches().len(), demand(&network)), (nodes, branches, megawatts));
    }
    for start in ["mpc = [];", "mpc = struct;", "clear all; mpc = struct('version', '2');"] {
        let text = edited(&case("harmless-a.m"), &[("mpc = struct();", start)]);
        assert_eq!(parse_network("case.m", &text).unwrap().branches().len(), 3);
    }
    for statements in ["mpc = struct();", "clear mpc", "k = 2; k = 'a'; mpc.bus(2, 3) = k;", "mpc.branch(9, :) = [];"] {
        assert!(with(statements).is_err(), "{statements}");
    }
    assert!(matches!(with("mpc.branch(9e8, 1) = 1;"), Err(Error::TooLarge(_))));
    assert!(warns(&with("mpc.storage = [\n2 0 0 20];").unwrap(), "mpc.storage"));
    assert!(warns(&with("mpc.gen(1, 9) = 9999;").unwrap(), "placeholder"));
    assert!(with("mpc.switch = [\n% none\n]; mpc.areas = [1 1]; mpc.gencost = [2 0];").unwrap().warnings().is_empty());
}

#[test]
fn a_pandapower_network_keeps_its_switches_circuits_and_scaling() {
    let network = parse_network("-", &text_of(FEEDER)).unwrap();
    let ids: Vec<_> = network.branches().iter().map(Branch::id).collect();
    assert_eq!(ids, ["line:1", "line:1#2", "line:2", "line:4", "line:6", "trafo3w:1", "switch:0"]);
    assert_near(rating(&network, "line:1#2"), 3_f64.sqrt() * 20.0 * 0.5 * 0.8);
    assert_eq!((rating(&network, "trafo3w:1"), network.name()), (25.0, "Feeder"));
    assert!(branch(&network, "line:4").is_normally_open());
    // Half of 2 MW, a motor that draws 0.4 × 50% / 80%, 3 MW and 0.5 MW.
    assert_eq!(demand(&network), 4.75);
    let dot = stdout(&["convert", FEEDER]);
    assert!(dot.contains("from_device=breaker") && dot.contains("kind=breaker") && !dot.contains("units="), "{dot}");

    assert_near(risk(FEEDER, &[], "5"), 1.0 - 0.9 * 0.99);
    assert_near(risk(FEEDER, &[], "7"), 1.0 - 0.9 * 0.9 * 0.9);
    assert_eq!(risk(FEEDER, &[], "8"), 1.0);
    let rates = "kind,failure_rate_per_km,q,repair_time\nline,0.1,,8.76\ntransformer,,0,\nbreaker,,0,\n";
    let scratch = Scratch::new();
    assert_near(risk(FEEDER, &["--data", &scratch.file("rates.csv", rates)], "7"), 0.6 / 1000.6);
}

#[test]
fn a_static_generator_is_a_source_only_when_named() {
    let result = json(&["check", FEEDER]);
    assert_eq!((&result["sources"], &result["installed_mw"]), (&json!(1), &json!(2.0)));
    assert_warns(&result, "2 MW in 1 generator is no source");
    assert_eq!(risk(FEEDER, &["--source", "0", "--source", "5"], "5"), 0.0);
    let adequacy = json(&["adequacy", FEEDER, "--unit-outage-rate", "0.25", "--load", "1"]);
    assert_near(number(&adequacy["plans"][0]["lolp"]), 0.25);
}

/// The feeder with one table replaced.
fn feeder_with(table: &str, columns: &str, rows: Value) -> String {
    let mut root: Value = serde_json::from_str(&text_of(FEEDER).replace("NaN", "0")).unwrap();
    let index: Vec<_> = (0..rows.as_array().unwrap().len()).collect();
    let frame = json!({"columns": columns.split(' ').collect::<Vec<_>>(), "index": index, "data": rows});
    root["_object"][table] = json!({"_object": frame.to_string()});
    root.to_string()
}

#[test]
fn pandapower_2_0_and_added_columns_are_read() {
    let text = feeder_with("line", "from_bus to_bus unavailability outage_h", json!([[2.0, 5.0, 0.25, 3]]));
    let mut root: Value = serde_json::from_str(&text).unwrap();
    root["_object"] = root["_object"].to_string().into();
    let scratch = Scratch::new();
    let file = scratch.file("old.json", root.to_string());
    assert_near(risk(&file, &[], "5"), 1.0 - 0.9 * 0.75);
    let result = json(&["check", &file]);
    assert_warns(&result, "the column outage_h is ignored");
    assert_warns(&result, "3 switches of an element that the network does not have");
}

#[test]
fn a_faulty_pandapower_file_is_refused_with_its_table_and_row() {
    let line = |columns, cells: Value| feeder_with("line", columns, json!([cells]));
    for (text, cause) in [
        (line("from_bus to_bus", json!([2, 44])), "table line, row 0: the to_bus of line 0 is 44, but there is no"),
        (line("from_bus to_bus parallel", json!([2, 5, 1.5])), "must be a whole number"),
        (line("from_bus to_bus parallel", json!([2, 5, 1e12])), "limit of 5,000,000 branches"),
        (line("from_bus to_bus length_km", json!([2, 5, "far"])), "is far, which is not a number"),
        (line("from_bus to_bus", json!([2])), "rows do not match"),
        (feeder_with("load", "bus p_kw", json!([[5, 100]])), "load 0 has no p_mw"),
        (feeder_with("switch", "bus element et", json!([[5, 1, "x"]])), "must be b, l, t or t3"),
        (feeder_with("sgen", "bus", json!(vec![[0]; 1_000_001])), "limit of 1,000,000 generating units"),
        (edited(FEEDER, &[("[0,2,3,5,7,8,9]", "[0,2,3,5,7,8,8]")]), "bus 8 is given twice"),
        (text_of(FEEDER)[..900].to_owned(), "check that the file is whole"),
        (r#"{"bus": {"_class": "DataFrame"}}"#.to_owned(), "before version 2"),
        (r#"{"network": {"caseid": {}}}"#.to_owned(), "RAWX"),
        (r#"{"type": "FeatureCollection"}"#.to_owned(), "no pandapower network"),
    ] {
        let error = parse_network("net.json", &text).map(drop).expect_err(cause).to_string();
        assert!(error.contains(cause) && error.starts_with("net.json"), "{error}");
    }
}

/// A copy of the valley with some files replaced.
fn valley_with(scratch: &Scratch, files: &[(&str, &str)]) -> String {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(VALLEY)).unwrap().flatten() {
        scratch.file(&format!("valley/{}", entry.file_name().display()), fs::read(entry.path()).unwrap());
    }
    for (name, text) in files {
        scratch.file(&format!("valley/{name}.csv"), text);
    }
    scratch.path("valley")
}

#[test]
fn a_pypsa_folder_is_read_as_pypsa_means_it() {
    let result = json(&["check", VALLEY]);
    // The second snapshot has 70 + 10 MW, beside 10 MW that are constant.
    assert_eq!((&result["demand_mw"], &result["installed_mw"]), (&json!(90.0), &json!(180.0)));
    assert_eq!((&result["nodes_out_of_service"], &result["unreachable"]), (&json!(1), &json!(["Port", "New"])));
    for words in [
        "own peaks add up to 110 MW",
        "60 MW in 1 generator counts as firm, though this series of p_max_pu allows 15 MW",
        "10000 MW of load shedding",
        "num_parallel is an electrical equivalent",
        "1 branch with a capacity of 0",
        "Town H2 (H2)",
        "20 MW in 1 link between electricity and another carrier",
        "battery",
    ] {
        assert_warns(&result, words);
    }
    let network = read_network(valley_with(&Scratch::new(), &[])).unwrap();
    assert_eq!(["lines:1", "transformers:1", "cable"].map(|id| rating(&network, id)), [140.0, 100.0, 50.0]);
    assert_near(risk(VALLEY, &[], "Town"), 0.1);
    assert_near(risk(VALLEY, &[], "Isle"), 0.19);
}

#[test]
fn pypsa_circuits_solved_capacities_and_reversed_links_are_read() {
    let scratch = Scratch::new();
    let folder = valley_with(
        &scratch,
        &[
            (
                "lines",
                "name;bus0;bus1;s_nom;s_nom_extendable;s_nom_opt;circuits;reliability\r\na;Dam;Town;10;True;300,5;2;0,8\r\n",
            ),
            ("links", "name,bus0,bus1,p_nom,p_min_pu,p_max_pu\nback,Port,Town,inf,-1,0\n"),
        ],
    );
    let network = read_network(&folder).unwrap();
    assert_eq!((rating(&network, "a"), rating(&network, "a#2")), (150.25, 150.25));
    assert!(branch(&network, "back").is_one_way() && branch(&network, "back").capacity().is_none());
    assert_near(risk(&folder, &[], "Port"), 1.0 - 0.96 * 0.9);
}

#[test]
fn a_pypsa_table_may_have_been_edited_by_hand() {
    let scratch = Scratch::new();
    let folder = valley_with(&scratch, &[("lines", "S Nom,Bus 1,Bus 0,Name\n75,Town,Dam,a\n"), ("links", "")]);
    let network = read_network(folder).unwrap();
    assert!(rating(&network, "a") == 75.0 && warns(&network, "this file is empty"));
}

#[test]
fn a_raw_file_s_branches_are_counted_before_any_is_read() {
    // Reading the first of them would give another error.
    let text = format!("0,100,33\n\n\n1\n0\n0\n0\n0\n{}0\nQ\n", "1,2\n".repeat(5_000_001));
    assert!(matches!(parse_network("case.raw", &text), Err(Error::TooLarge(_))));
}

#[test]
fn a_faulty_pypsa_folder_is_refused_with_its_file_and_line() {
    let crowd = format!("name,bus\n{}", "g,Dam\n".repeat(1_000_001));
    for (name, text, cause) in [
        ("lines", "name,bus0,bus1\na,Dam,Moon\n", "lines.csv:2:1: the bus1 of line a is Moon"),
        ("lines", "name,bus0,bus1,s_nom\na,Dam,Town,-5\n", "cannot be negative"),
        ("lines", "name,bus0,bus1\na,Dam\n", "this row has 2 cells, but the header has 3"),
        ("lines", "name,bus0,bus1,note\na,Dam,Town,\"x\nb,Dam,Town,y\n", "never closed"),
        ("lines", "name,bus0,bus1\na,Dam,Town\na,Dam,Town\n", "lines.csv:3:1: line a is given twice"),
        ("lines", "name,bus0,bus1,circuits\na,Dam,Town,6e6\n", "limit of 5,000,000 branches"),
        ("loads-p_set", ",town,mill\n0,1,\n", "snapshot 1 has no mill"),
        ("generators", &crowd, "limit of 1,000,000 generating units"),
    ] {
        let error = read_network(valley_with(&Scratch::new(), &[(name, text)])).map(drop).expect_err(cause).to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_folder_of_tables_is_not_taken_for_pypsa_s() {
    let scratch = Scratch::new();
    scratch.file("grid/network.csv", "title\nMy grid\n");
    scratch.file("grid/buses.csv", "bus,source\na,true\nb,false\n");
    scratch.file("grid/lines.csv", "from,to\na,b\n");
    assert_near(risk(&scratch.path("grid"), &[], "b"), 0.1);
}

#[test]
fn a_format_that_is_not_read_is_named_with_what_to_do() {
    let zip = |name: &str| {
        let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(b"<rdf:RDF/>").unwrap();
        archive.finish().unwrap().into_inner()
    };
    let cim = b"<?xml version=\"1.0\"?>\n<rdf:RDF xmlns:cim=\"http://iec.ch/TC57/CIM100#\">".to_vec();
    let scratch = Scratch::new();
    for (name, content, what, cure) in [
        ("Master.DSS", b"Redirect lines.dss".to_vec(), "OpenDSS", "from_opendss"),
        ("feeder.txt", b"Clear\nNew Circuit.Town basekv=11\n".to_vec(), "OpenDSS", "from_opendss"),
        ("grid.nc", b"\x89HDF\r\n\x1a\n\0".to_vec(), "netCDF", "export_to_csv_folder"),
        ("grid", b"CDF\x01\0\0".to_vec(), "netCDF", "export_to_csv_folder"),
        ("cim/grid_EQ.xml", cim, "CGMES", "from_pypowsybl"),
        ("model.zip", zip("20270101T0000Z_1D_NL_SSH_001.xml"), "CGMES", "from_pypowsybl"),
        ("tables.zip", zip("lines.csv"), "compressed", "unpack"),
        ("net.p", b"\x80\x02}q".to_vec(), "pickle", "to_json"),
    ] {
        let file = scratch.file(name, content);
        for command in ["check", "analyze"] {
            let message = refusal(&[command, &file]);
            assert!(message.contains(what) && message.contains(cure) && message.contains(name), "{message}");
        }
    }
    assert!(refusal(&["check", &scratch.path("cim")]).contains("CGMES"));
}

/// The buses in service that no source reaches, loaded or not.
fn unsupplied(network: &Network) -> Vec<&str> {
    let nodes = network.nodes();
    let mut reached: Vec<_> = nodes.iter().map(|node| node.is_source()).collect();
    for _ in nodes {
        for branch in network.branches().iter().filter(|branch| branch.is_in_service() && !branch.is_normally_open()) {
            if branch.end_indices().any(|end| reached[end]) {
                branch.end_indices().for_each(|end| reached[end] = nodes[end].is_in_service());
            }
        }
    }
    nodes
        .iter()
        .zip(reached)
        .filter(|(node, reached)| node.is_in_service() && !reached)
        .map(|(n, _)| n.name())
        .collect()
}

/// The figures are pandapower 3.5.6's own.
#[test]
#[ignore = "needs GRIDREL_DATA"]
fn pandapower_s_networks_have_its_counts_and_unsupplied_buses() {
    let none: &[&str] = &[];
    // Elements are those in service, with the switches between buses. Wards and motors add to the loads.
    for (file, buses, elements, ties, loads, islands, cut_off) in [
        ("mv_oberrhein", 179, 181 + 2, 6, 37.116, 2, none),
        ("cigre_mv", 15, 15 + 2, 3, 44.74215, 1, none),
        ("example_multivoltage", 57, 25 + 2 + 1 + 1 + 34, 5, 216.61 + 39.707488, 1, none),
        ("rts_gmlc_old_format", 73, 104 + 16, 0, 8550.0, 1, none),
        ("edge_cases", 13, 4 + 1 + 1 + 3 + 1, 3, 11.0 + 1.0 + 0.6 + 0.75, 7, &["40", "50", "60", "100", "110"]),
    ] {
        let path = data(&format!("pandapower/{file}.json"));
        let network = read_network(&path).unwrap();
        let rows = || network.branches().iter().filter(|branch| branch.is_in_service() && !branch.id().contains('#'));
        let found = (network.nodes().len(), rows().count(), rows().filter(|branch| branch.is_normally_open()).count());
        assert_eq!(found, (buses, elements, ties), "{file}");
        assert_near(demand(&network), loads);
        assert_eq!(unsupplied(&network), cut_off, "{file}");
        assert_eq!(json(&["check", &path])["islands"], islands, "{file}");
    }
    let result = json(&["check", &data("pandapower/mv_oberrhein.json")]);
    assert_eq!([&result["sources"], &result["load_points"], &result["units"]], [2, 147, 0]);
}

/// The figures are PyPSA 1.2.4's own.
#[test]
#[ignore = "needs GRIDREL_DATA"]
fn pypsa_s_networks_have_its_counts() {
    for (folder, buses, branches, units, installed, peak) in [
        ("ac-dc-meshed", 9, 7 + 4, 6, 150_290.0, 4343.585),
        ("scigrid-de", 585, 852 + 96, 1423, 172_540.55, 58_424.8),
        // Without the line of no capacity, the heat, the load shedding and the unit that is not built.
        ("edge-cases", 7, 1 + 2, 2, 250.0, 100.0),
    ] {
        let result = json(&["check", &data(&format!("pypsa/{folder}"))]);
        assert_eq!([&result["nodes"], &result["branches"], &result["units"]], [buses, branches, units], "{folder}");
        assert_relative_eq!(number(&result["installed_mw"]), installed, epsilon = 1e-3);
        assert_relative_eq!(number(&result["demand_mw"]), peak, max_relative = 1e-6);
        assert_eq!(result["unreachable"], if buses == 7 { json!(["C", "F"]) } else { json!([]) });
    }
    assert_warns(&json(&["check", &data("pypsa/ac-dc-meshed")]), "5516.623 MW");
    assert_warns(&json(&["check", &data("pypsa/scigrid-de")]), "in 982 generators");
}

/// Nodes are as powerio counts them, and switches as pypowsybl does.
#[test]
#[ignore = "needs GRIDREL_DATA"]
fn node_breaker_cases_have_their_counts() {
    for (file, nodes, branches, closed, open, load) in [
        ("five_bus_node_breaker_v35", 26, 3, 21, 0, 171.3),
        ("ieee14_node_breaker_v35", 13 + 12, 20, 11, 0, 259.0),
        ("two_substations_v35", 34, 3, 29, 12, 14.533),
    ] {
        let result = json(&["check", &data(&format!("psse/{file}.raw"))]);
        let counts = [&result["nodes"], &result["branches"], &result["branches_out_of_service"]];
        assert_eq!(counts, [nodes, branches + closed, open], "{file}");
        assert_near(number(&result["demand_mw"]), load);
        assert!(!result["warnings"].to_string().contains("terminal for"), "{file}");
    }
    assert_eq!(json(&["check", &data("psse/five_bus_node_breaker_v35.raw")])["unreachable"], json!(["5"]));
    assert_eq!(stdout(&["convert", &data("psse/two_substations_v35.raw")]).matches("kind=breaker").count(), 17);
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn real_files_of_other_formats_are_recognised() {
    for (path, what) in [
        ("cgmes/four_substations_node_breaker_2415.zip", "CGMES"),
        ("cgmes/six_buses_node_breaker_30.zip", "CGMES"),
        ("opendss/13Bus/IEEE13Nodeckt.dss", "OpenDSS"),
        ("opendss/13Bus", "OpenDSS"),
        ("pypsa/ac-dc-meshed.nc", "netCDF"),
    ] {
        assert!(refusal(&["check", &data(path)]).contains(what), "{path}");
    }
}
