//! `gridrel report`, as far as the file itself shows. `report_browser.py` tests it in a browser.

mod common;

use common::{Scratch, data, gridrel, refusal, stdout};
use serde_json::{Value, json};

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
        "<h2>Findings",
        "out together cuts off Azadi",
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
