//! `gridrel draw`, and `--chart` as a file, as a user runs them.

use std::{fs, process::Command};

use crate::common::{Scratch, data, gridrel, json, refusal, stdout};

const IKRPN: &str = "networks/ikrpn.dot";
const AWKWARD: &str = r#"graph "a <b> & c" {
    edge [reliability=0.9]
    "<script>" [source=true]
    "سلێمانی" [units="2x50@0.1"]
    "=SUM(A1)" [demand=60, failure_rate=0.1, repair_time=8]
    "a\"b" [demand=5]
    "<script>" -- "a\"b" [id="</title>"]
    "a\"b" -- "=SUM(A1)"
    "a\"b" -- "=SUM(A1)" [label="back\\slash"]
    "سلێمانی" -- "=SUM(A1)"
    "<script>" -- "=SUM(A1)" [in_service=false]
}"#;

fn svg(args: &[&str]) -> String {
    stdout(&[&["draw", "-o", "-"], args].concat())
}

#[test]
fn the_map_of_rezgare_carries_its_figures() {
    let map = svg(&[IKRPN, "--target", "Rezgare", "--rank-by", "birnbaum"]);
    // 1 − 0.9994011789, and branch 2's 0.029591180.
    assert!(map.contains("<title>Rezgare: 5.25 hours a year without supply, unreliability 5.99e-4</title>"));
    assert!(map.contains("<title>2 (Water Reservoir → DbK HP): Birnbaum importance 0.0296</title>"));
    assert_eq!((map.matches("data-node=").count(), map.matches("data-branch=").count()), (15, 21));
}

#[test]
fn the_legend_has_the_units_and_the_digits_of_the_charts() {
    let map = svg(&[IKRPN, "--target", "Rezgare", "--rank-by", "birnbaum"]);
    // 8760 × (1 − 0.9994011789) hours, and branch 2's 0.029591180.
    for text in ["Load points: time a year without supply", ">1 to 10 hours<", ">5.25 h/yr<", ">0.0296<"] {
        assert!(map.contains(text), "{text}");
    }
}

#[test]
fn top_lists_the_leading_components_of_a_kind() {
    let map = svg(&[IKRPN, "--target", "Rezgare", "--top", "1"]);
    // Birnbaum 0.029591180, times q = 0.01, over U = 0.00059882113.
    assert!(map.contains(">Water Reservoir → DbK HP<") && map.contains(">49.4% · line, id 2<"));
    assert!(!map.contains("id 4<") && !svg(&[IKRPN]).contains("Leading components"));
    let breakers = svg(&["networks/substation.dot", "--by", "interruptions", "--kind", "breaker", "--top", "3"]);
    assert_eq!((breakers.matches(" · breaker, id ").count(), breakers.matches(" · ").count()), (3, 3));
    assert!(refusal(&["draw", IKRPN, "-o", "-", "--kind", "pylon"]).contains("pylon"));
    assert!(refusal(&["draw", IKRPN, "-o", "-", "--top", "100"]).contains("at most 99"));
    assert!(refusal(&["draw", IKRPN, "--format", "dot", "--top", "3"]).contains("no list"));
}

#[test]
fn pairs_are_a_matrix_with_names() {
    let scratch = Scratch::new();
    let ring = "graph { S [source=true]; T [load=true]; edge [p=0.9]; S -- T [id=a, label=North]; S -- T [id=b] }";
    stdout(&["outages", &scratch.file("ring.dot", ring), "--pairs", "--chart", &scratch.path("pairs.svg")]);
    let chart = fs::read_to_string(scratch.path("pairs.svg")).unwrap();
    // With both out T is cut off, which is 1 / 0.1² times the normal risk.
    assert_eq!((chart.matches("data-cell=").count(), chart.matches(">100<").count()), (1, 2));
    assert!(chart.contains(">North<") && chart.contains(">Cuts off a load point<"));
}

#[test]
fn the_name_of_the_file_chooses_its_format() {
    let scratch = Scratch::new();
    for (name, start) in [("a.svg", &b"<svg "[..]), ("a.PNG", b"\x89PNG"), ("a.dot", b"graph "), ("a.gv", b"graph ")] {
        stdout(&["draw", "networks/bridge.dot", "-o", &scratch.path(name)]);
        assert!(fs::read(scratch.path(name)).unwrap().starts_with(start), "{name}");
    }
    gridrel(&["draw", IKRPN, "-o", &scratch.path("a.pdf")]).assert().code(2);
    gridrel(&["draw", IKRPN]).assert().code(2);
}

#[test]
fn a_dot_map_reads_back_with_the_same_figures() {
    let scratch = Scratch::new();
    let (awkward, drawn) = (scratch.file("awkward.dot", AWKWARD), scratch.path("drawn.dot"));
    for study in
        [&[IKRPN][..], &["networks/substation.dot"], &[&awkward], &[IKRPN, "--reliability", "0.9", "--outage", "9"]]
    {
        stdout(&[&["draw", "-o", &drawn], study].concat());
        let (before, after) = (json(&[&["importance"], study].concat()), json(&["importance", &drawn]));
        for field in ["system", "load_points", "components"] {
            assert_eq!(before[field], after[field], "{field} of {study:?}");
        }
        gridrel(&["analyze", &drawn]).assert().success().stderr("");
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_renders_a_dot_map_without_a_warning() {
    let scratch = Scratch::new();
    let drawn = scratch.path("drawn.dot");
    for network in [IKRPN, "networks/substation.dot", &scratch.file("awkward.dot", AWKWARD)] {
        stdout(&["draw", network, "-o", &drawn]);
        let run = Command::new("dot").args(["-Tsvg", &drawn]).output().unwrap();
        assert_eq!((run.status.success(), String::from_utf8_lossy(&run.stderr).as_ref()), (true, ""));
        assert!(!String::from_utf8_lossy(&run.stdout).contains("<script"));
    }
}

#[test]
fn names_stay_text() {
    let scratch = Scratch::new();
    let network = scratch.file("awkward.dot", AWKWARD);
    let map = svg(&[&network]);
    assert!(map.contains(">&lt;script&gt;</text>") && map.contains(r#"data-branch="&lt;/title&gt;""#));
    assert!(!map.contains("<script") && !map.contains("<b>"));
    stdout(&["draw", &network, "-o", &scratch.path("map.png")]);
}

#[test]
fn hops_draw_the_neighbourhood_of_the_target() {
    let map = svg(&[IKRPN, "--target", "Azadi", "--hops", "1"]);
    assert_eq!(map.matches("data-node=").count(), 3);
    assert!(["Azadi", "NErbil", "DukanSS"].iter().all(|name| map.contains(&format!("data-node=\"{name}\""))));
    // 1 − 0.99920616904859: the figure is still that of the whole grid.
    assert!(map.contains("Azadi: 6.95 hours a year without supply, unreliability 7.94e-4"));
}

#[test]
fn a_neighbourhood_needs_a_known_centre_and_a_picture() {
    gridrel(&["draw", IKRPN, "-o", "-", "--hops", "2"]).assert().code(2);
    assert!(refusal(&["draw", IKRPN, "-o", "-", "--around", "Azady"]).contains("did you mean \"Azadi\""));
    assert!(refusal(&["draw", IKRPN, "--format", "dot", "--around", "Azadi"]).contains("whole network"));
}

#[test]
fn a_map_never_replaces_its_input() {
    let scratch = Scratch::new();
    let network = scratch.file("awkward.dot", AWKWARD);
    assert!(refusal(&["draw", &network, "-o", &network]).contains("never overwritten"));
    assert_eq!(fs::read_to_string(network).unwrap(), AWKWARD);
}

#[test]
fn a_run_that_fails_leaves_an_earlier_picture_whole() {
    let scratch = Scratch::new();
    let earlier = scratch.file("map.svg", "earlier");
    refusal(&["draw", IKRPN, "--around", "nowhere", "-o", &earlier]);
    refusal(&["analyze", IKRPN, "--target", "nowhere", "--chart", &earlier]);
    assert_eq!(fs::read_to_string(earlier).unwrap(), "earlier");
    assert!(refusal(&["draw", IKRPN, "-o", &scratch.path("no/map.svg")]).contains("there is no folder"));
}

#[test]
fn the_pictures_in_the_docs_are_what_their_commands_draw() {
    let read = |path: &str| {
        fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap().replace("\r\n", "\n")
    };
    let (scratch, manual) = (Scratch::new(), read("docs/charts.md"));
    let commands = manual.lines().filter_map(|line| line.strip_prefix("gridrel ")?.split_once(" docs/images/"));
    assert!(commands.clone().count() >= 2);
    for (command, name) in commands {
        let fresh = scratch.path(name);
        stdout(&command.split(' ').chain([fresh.as_str()]).collect::<Vec<_>>());
        assert!(fs::read_to_string(fresh).unwrap() == read(&format!("docs/images/{name}")), "{name} is stale");
    }
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn a_layout_does_not_depend_on_the_threads() {
    let map = |threads| svg(&[&data("matpower/case118.m"), "--reliability", "0.99", "--threads", threads]);
    assert!(map("1") == map("2"));
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn the_map_of_nine_thousand_buses_is_under_five_megabytes() {
    let map = svg(&[&data("matpower/case9241pegase.m"), "--reliability", "0.999", "--whole"]);
    assert_eq!(map.matches("data-branch=").count(), 16_049);
    assert!(map.len() < 5_000_000);
}
