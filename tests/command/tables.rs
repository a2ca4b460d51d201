//! Tables and workbooks as spreadsheets save them, through the real binary.

use approx::assert_relative_eq;
use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use serde_json::Value;

use crate::common::{Scratch, data, gridrel, json, number, refusal, row};

const BRIDGE: &str = "from,to,reliability,length_km\nS,Ä,0.9,1200.5\nS,B,0.9,2\nÄ,B,0.9,3\nÄ,T,0.9,4\nB,T,0.9,5\n";
const UNITS: &str = "name,count,capacity_mw,forced_outage_rate\nSüd,3,25.0,0.02\n";
const LOADS: &str = "day,load_mw\n1,50.0\n2,24.5\n";
const SCHEDULE: &str = "id,start,end\n2,2027-03-14,2027-03-20\n";

/// One table, saved in each way that keeps its meaning.
fn resaved(clean: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let european = clean.replace(',', ";").replace('.', ",");
    let (header, body) = clean.split_once('\n').unwrap();
    let quoted = clean.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect::<String>();
    let texts = [
        ("byte-order mark", format!("\u{feff}{clean}")),
        ("Windows line ends", clean.replace('\n', "\r\n")),
        ("old Mac line ends", clean.replace('\n', "\r")),
        ("decimal commas", european.clone()),
        ("declared separator", format!("sep=;\n{european}")),
        ("title and empty rows", format!("Grid data, 2027\n\n{header}\n,,\n{body}\n  \n")),
        ("stray spaces", clean.replace(',', " , ")),
        ("capitals and spaces", format!("{}\n{body}", header.to_uppercase().replace('_', " "))),
        ("units in brackets", format!("{}\n{body}", header.replace("_mw", " (MW)").replace("_km", " [km]"))),
        ("percentages", clean.replace("0.9,", "90%,").replace("0.02", "2 %")),
        ("dates with points", clean.replace("2027-03-14", "14.03.2027").replace("2027-03-20", "20 Mar 2027")),
        ("every cell quoted", quoted),
    ];
    let mut files: Vec<_> = texts.into_iter().map(|(how, text)| (how, text.into_bytes())).collect();
    files.push(("Unicode Text", utf16(&clean.replace(',', "\t").replace('\n', "\r\n"))));
    files.push(("code page", european.chars().map(|letter| letter as u8).collect()));
    files.push(("workbook", workbook(|sheet| fill(sheet, clean))));
    files
}

fn workbook(write: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    write(book.add_worksheet());
    book.save_to_buffer().unwrap()
}

/// Types a table in from cell B3, with numbers and dates as a spreadsheet would take them.
fn fill(sheet: &mut Worksheet, table: &str) {
    for (row, line) in (2..).zip(table.lines()) {
        for (column, cell) in (1..).zip(line.split(',')) {
            match (cell.parse::<f64>(), ExcelDateTime::parse_from_str(cell)) {
                (Ok(number), _) => sheet.write(row, column, number),
                (_, Ok(date)) => sheet.write_with_format(row, column, &date, &Format::new().set_num_format("m/d/yy")),
                _ => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
}

/// The JSON of a command for each saved form of a table, which stands where `args` has `FILE`.
fn results(table: &str, args: &[&str]) -> Vec<(&'static str, Value)> {
    let scratch = Scratch::new();
    let run = |(how, bytes)| {
        let file = scratch.file(if how == "workbook" { "table.xlsx" } else { "table.csv" }, bytes);
        (how, json(&args.iter().map(|&arg| if arg == "FILE" { &file } else { arg }).collect::<Vec<_>>()))
    };
    resaved(table).into_iter().map(run).collect()
}

#[test]
fn a_branch_table_gives_one_answer_however_it_was_saved() {
    for (how, result) in results(BRIDGE, &["analyze", "FILE", "--source", "S", "--target", "T"]) {
        assert!((number(&result["system"]["unreliability"]) - 0.02152).abs() < 1e-15, "{how}");
    }
}

#[test]
fn a_unit_table_gives_one_answer_however_it_was_saved() {
    for (how, result) in results(UNITS, &["adequacy", "FILE", "--load", "50"]) {
        assert!((number(&result["plans"][0]["lolp"]) - 0.001184).abs() < 1e-15, "{how}");
    }
}

#[test]
fn a_load_table_gives_one_answer_however_it_was_saved() {
    for (how, result) in results(LOADS, &["adequacy", "3x25@0.02", "--load-file", "FILE"]) {
        assert!((number(&result["plans"][0]["lole_days"]) - (0.001184 + 0.000008)).abs() < 1e-15, "{how}");
    }
}

#[test]
fn a_schedule_has_the_same_dates_however_it_was_saved() {
    for (how, result) in results(SCHEDULE, &["check", "FILE"]) {
        assert_eq!([&result["start"], &result["end"]], ["2027-03-14T00:00:00", "2027-03-21T00:00:00"], "{how}");
    }
}

#[test]
fn a_table_may_come_from_standard_input() {
    let output = gridrel(&["copt", "-", "--format", "json"]).write_stdin(UNITS).assert().success();
    let result: Value = serde_json::from_slice(&output.get_output().stdout).unwrap();
    assert_eq!(number(&result["installed_mw"]), 75.0);
}

#[test]
fn a_cell_formatted_as_a_percentage_is_not_divided_again_by_its_header() {
    let book = workbook(|sheet| {
        fill(sheet, "MW,FOR (%)\n10,7\n10");
        sheet.write_with_format(4, 2, 0.07, &Format::new().set_num_format("0%")).unwrap();
    });
    let result = json(&["adequacy", &Scratch::new().file("units.xlsx", book), "--load", "5"]);
    assert_relative_eq!(number(&result["plans"][0]["lolp"]), 0.0049, max_relative = 1e-14);
}

#[test]
fn a_workbook_cell_that_lost_its_meaning_is_refused_by_sheet_and_row() {
    let scratch = Scratch::new();
    let dated = workbook(|sheet| fill(sheet, "id,from,to\n2027-01-02,a,b"));
    let failed = workbook(|sheet| {
        fill(sheet, "from,to,p\na,b");
        sheet.write(3, 3, Formula::new("=1/0").set_result("#DIV/0!")).unwrap();
    });
    for (book, cause) in [(dated, "a date and not a name"), (failed, "a formula that gave no value")] {
        let message = refusal(&["check", &scratch.file("grid.xlsx", book)]);
        assert!(message.contains(cause) && message.contains("sheet Sheet1, row 4"), "{message}");
    }
}

#[test]
fn a_damaged_or_oversized_workbook_is_refused() {
    let scratch = Scratch::new();
    let mut book = workbook(|sheet| fill(sheet, BRIDGE));
    assert!(refusal(&["check", &scratch.file("cut.xlsx", &book[..book.len() / 2])]).contains("cannot be read"));
    // The size unpacked, in the first entry of the archive's directory.
    let entry = book.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    book[entry + 24..entry + 28].copy_from_slice(&2_000_000_000_u32.to_le_bytes());
    assert!(refusal(&["check", &scratch.file("huge.xlsx", book)]).contains("when unpacked"));
}

#[test]
fn the_sheets_of_a_workbook_are_known_by_name_or_by_their_columns() {
    let mut book = Workbook::new();
    for (name, table) in [("Notes", "Draft"), ("Line data", BRIDGE), ("Sheet3", "bus,source,demand\nS,yes\nT,no,5")] {
        fill(book.add_worksheet().set_name(name).unwrap(), table);
    }
    let result = json(&["analyze", &Scratch::new().file("grid.xlsx", book.save_to_buffer().unwrap())]);
    assert_relative_eq!(number(&row(&result["load_points"], "T")["unreliability"]), 0.02152, max_relative = 1e-13);
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn the_rbts_folder_gives_the_reference_unreliabilities() {
    let result = json(&["analyze", &data("rbts")]);
    let expected = [1.07355102955e-15, 5.99494083496e-8, 3.09895050733e-10, 1.30031518450e-6, 1.14154968769e-3];
    for (bus, expected) in ["2", "3", "4", "5", "6"].into_iter().zip(expected) {
        let found = number(&row(&result["load_points"], bus)["unreliability"]);
        assert_relative_eq!(found, expected, epsilon = 0.0, max_relative = 1e-10);
    }
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn the_rts79_tables_laid_over_its_matpower_case_give_the_folder_s_risks() {
    let (case, branches, units) =
        (data("matpower/case24_ieee_rts.m"), data("rts79/branches.csv"), data("rts79/units.csv"));
    let laid = json(&["analyze", &case, "--data", &branches, "--data", &units]);
    let folder = json(&["analyze", &data("rts79")]);
    let system = |result: &Value| number(&result["system"]["unreliability"]);
    assert_relative_eq!(system(&laid), system(&folder), max_relative = 1e-9);
}

#[test]
fn the_first_spreadsheet_in_the_manual_is_two_parallel_lines() {
    let manual = include_str!("../../docs/formats.md").replace('\r', "");
    let table = manual.split("```csv lines.csv\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let result = json(&["analyze", &Scratch::new().file("lines.csv", table), "--source", "Plant"]);
    let expected = 5.0 / 8765.0 * (9.6 / 8769.6);
    assert_relative_eq!(number(&result["system"]["unreliability"]), expected, epsilon = 0.0, max_relative = 1e-13);
}
