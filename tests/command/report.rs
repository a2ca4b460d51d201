//! `gridrel report`, as far as the file itself shows. `report_browser.py` tests it in a browser.

use serde_json::{Value, json};

use crate::common::{self, Scratch, data, gridrel, refusal, stdout};

const IKRPN: &str = "networks/ikrpn.dot";

fn page(args: &[&str]) -> String {
    stdout(&[&["report", "-o", "-"], args].concat())
}

/// What the page's script reads.
fn embedded(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"id="data">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn findings_come_first_and_the_method_last() {
    let page = page(&[IKRPN, "--schedule", "networks/ikrpn-schedule.csv"]);
    let landmarks = [
        "<h2>Summary",
        "out together cuts off Azadi",
        "<h2>Findings",
        "data-branch=\"21\"",
        "Risk through the outage plan",
        "<h2>Load points",
        "<h2>Components",
        "<h2>Pairs to keep apart",
        "<h2>Inputs",
        "ikrpn-schedule.csv",
        "<h2>Assumptions",
        "<h2>Method",
    ];
    assert!(landmarks.map(|text| page.find(text).unwrap_or_else(|| panic!("no {text}"))).is_sorted());
}

#[test]
fn a_title_and_a_date_head_the_page_and_a_fixed_date_fixes_it() {
    let args = [IKRPN, "--title", "Spring \"works\" </style><i>", "--date", "2027-05-03"];
    let page = page(&args);
    assert!(
        page.contains(">3 May 2027</time>") && page.contains("<h1><bdi>Spring ") && page.contains("IKRPN: 15 nodes")
    );
    assert!(!page.contains("<i>") && page.matches("</style>").count() == 1);
    assert!(page == self::page(&[&args[..], &["--threads", "1"]].concat()));
    assert!(self::page(&[IKRPN]).contains("<time datetime="));
    gridrel(&["report", IKRPN, "-o", "-", "--date", "3/5/2027"]).assert().code(2);
}

#[test]
fn sections_are_there_when_asked_for_with_the_figures_of_their_own_study() {
    let scratch = Scratch::new();
    let dot = "graph { S [source=true]; T [load=true]; S -- T [id=a, failure_rate=0.5, repair_time=4] }";
    let (grid, works) =
        (scratch.file("grid.dot", dot), scratch.file("works.csv", "id,component,repair_time_factor\ncrew,a,0.5\n"));
    let headings = ["<h2>Interruptions", "<h2>Uncertain data", "<h2>Reinforcements"];
    assert!(headings.iter().all(|heading| !page(&[&grid]).contains(heading)));
    let asked = [&grid, "--interruptions", "--order", "1", "--uncertainty", "--samples", "200", "--candidates", &works];
    let all = page(&asked);
    assert!(headings.map(|heading| all.find(heading).unwrap()).is_sorted() && all.contains("works.csv"));
    let cells =
        |page: &str, table| common::row(&embedded(page)["tables"], table)["rows"][0].as_array().unwrap().clone();
    // 0.5 faults a year of 4 hours each, and half the repair time saves half the risk.
    assert_eq!(cells(&all, "interruptions")[..3], [json!("T"), json!("0.5000"), json!("2.000")]);
    assert!(cells(&all, "uncertainty").contains(&json!("over 99%")) && all.contains("From 200 draws"));
    assert!(cells(&all, "reinforcements").contains(&json!("50.0%")));

    let by_interruptions = page(&[&asked[..], &["--by", "interruptions"]].concat());
    assert!(
        !by_interruptions.contains(headings[0]) && by_interruptions.contains("the SAIDI falls from 2.000 to 1.000")
    );
    for orphan in ["--error-factor", "--budget"] {
        gridrel(&["report", &grid, "-o", "-", orphan, "2"]).assert().code(2);
    }
}

#[test]
fn the_assumptions_say_which_failures_are_dependent() {
    let left_out = "Dependent failures are left out";
    assert!(page(&["networks/rbts.dot"]).contains(left_out));
    let dependent = page(&["networks/rbts.dot", "--data", "networks/rbts-groups.csv", "--data", "networks/storms.csv"]);
    assert!(!dependent.contains(left_out) && dependent.contains("also fail together, and bad weather"));
}

#[test]
fn the_page_refers_to_nothing_outside_itself() {
    let page = page(&[IKRPN]).replace("xmlns=\"http://www.w3.org/2000/svg\"", "");
    for sign in ["http:", "https:", " src=", "@import", "url("] {
        assert!(!page.contains(sign), "{sign}");
    }
}

#[test]
fn a_load_point_has_its_own_importances_and_cuts() {
    let data = embedded(&page(&[IKRPN]));
    let rezgare = common::row(&data["details"], "Rezgare");
    assert_eq!((&rezgare["bars"][0]["id"], &rezgare["bars"][0]["birnbaum"]), (&json!("2"), &json!("2.96e-2")));
    assert_eq!(rezgare["cuts"][0], json!({"ids": ["1", "2"], "probability": "1.00e-4"}));
    assert_eq!(data["details"].as_array().unwrap().len(), 5);
}

#[test]
fn a_page_with_fewer_details_says_so() {
    let page = page(&[IKRPN, "--details", "2"]);
    assert_eq!(embedded(&page)["details"].as_array().unwrap().len(), 2);
    assert!(page.split_once("<h2>Method").unwrap().1.contains("for the 2 weakest of 5"));
}

#[test]
fn a_composite_report_leads_with_megawatts() {
    let scratch = Scratch::new();
    let dot =
        r#"graph { P [units="1x100@0"]; T [demand=80]; edge [p=0.9, capacity=50]; P -- T [id=a]; P -- T [id=b] }"#;
    let page = page(&[&scratch.file("town.dot", dot), "--composite"]);
    // 0.18 · 30 + 0.01 · 80 MW normally, and 0.9 · 30 + 0.1 · 80 with a line out.
    assert!(page.contains("<strong>6.20</strong> MW"));
    assert!(page.contains(">35.00</td>"));
    assert!(page.contains("EDNS MW while out"));
}

#[test]
fn names_cannot_become_markup() {
    let scratch = Scratch::new();
    let dot = r#"graph "<i>" { S [source=true]; S -- "</script><i>" [id="<!--<i>", label="<i>", p=0.9] }"#;
    let page = page(&[&scratch.file("odd.dot", dot)]);
    assert!(!page.contains("<i>") && !page.contains("<!--"));
    assert_eq!(embedded(&page)["details"][0]["id"], "</script><i>");
}

#[test]
fn a_grid_with_no_branch_still_has_a_report() {
    let scratch = Scratch::new();
    assert!(page(&[&scratch.file("one.dot", "graph { S [source=true, load=true] }")]).contains("no outage to judge"));
}

#[test]
fn an_input_is_never_overwritten_and_a_pdf_is_never_promised() {
    let scratch = Scratch::new();
    let network = scratch.file("grid.dot", "graph { S [source=true]; S -- T [p=0.9] }");
    assert!(refusal(&["report", &network, "-o", &network]).contains("never overwritten"));
    gridrel(&["report", &network, "-o", &scratch.path("grid.pdf")]).assert().code(2);
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn the_report_of_case9241pegase_is_under_10_mb() {
    let page = page(&[&data("matpower/case9241pegase.m"), "--reliability", "0.999"]);
    assert_eq!(common::row(&embedded(&page)["tables"], "components")["rows"].as_array().unwrap().len(), 16_049);
    assert!(page.len() < 10_000_000, "{} bytes", page.len());
}

#[test]
fn the_first_page_can_list_one_kind() {
    let leaders = |more: &[&str]| -> Vec<String> {
        let page = stdout(&[&["report", "networks/substation.dot", "-o", "-"], more].concat());
        let list = page.split_once("<h3>Leading components").unwrap().1.split_once("</ol>").unwrap().0;
        list.split("<li>").skip(1).map(str::to_owned).collect()
    };
    for by in ["connectivity", "interruptions"] {
        let is_transformer = |entry: &String| entry.contains("· transformer");
        let listed = leaders(&["--by", by, "--kind", "transformer"]);
        assert!(!listed.is_empty() && listed.iter().all(is_transformer), "{by}: {listed:?}");
        assert!(!leaders(&["--by", by]).iter().all(is_transformer), "{by}");
    }
}
