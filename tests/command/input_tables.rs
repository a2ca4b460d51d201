//! Tables, workbooks and DOT as other tools and people write them: no guess that can change a number is silent.

use approx::assert_relative_eq;
use gridrel::input::{ColumnChoices, read_fleet};
use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use serde_json::Value;

use crate::common::{Scratch, cases::assert_case, gridrel, json, number, refusal, row, stdout};

/// The result for one file. `{}` in the command stands for it.
fn run(name: &str, content: impl AsRef<[u8]>, command: &str) -> Value {
    let scratch = Scratch::new();
    on(&scratch.file(name, content), command)
}

fn on(path: &str, command: &str) -> Value {
    let words = words(path, command);
    json(&words.iter().map(String::as_str).collect::<Vec<_>>())
}

fn refused(name: &str, content: impl AsRef<[u8]>, command: &str) -> String {
    let scratch = Scratch::new();
    let words = words(&scratch.file(name, content), command);
    refusal(&words.iter().map(String::as_str).collect::<Vec<_>>())
}

fn words(path: &str, command: &str) -> Vec<String> {
    shlex::split(command).unwrap().iter().map(|word| word.replace("{}", path)).collect()
}

fn folder(files: &[(&str, &str)], command: &str) -> Value {
    let scratch = Scratch::new();
    for (name, content) in files {
        scratch.file(&format!("grid/{name}"), content);
    }
    on(&scratch.path("grid"), command)
}

fn risk(result: &Value) -> f64 {
    number(&result["load_points"][0]["unreliability"])
}

fn warnings(result: &Value) -> Vec<&str> {
    result["warnings"].as_array().unwrap().iter().map(|warning| warning.as_str().unwrap()).collect()
}

#[track_caller]
fn assert_warns(result: &Value, words: &str) {
    assert!(warnings(result).iter().any(|warning| warning.contains(words)), "{:#?}", warnings(result));
}

#[track_caller]
fn assert_quiet(result: &Value) {
    assert_eq!(warnings(result), [""; 0]);
}

/// A workbook whose sheet `lines` has one branch from A to B, as `finish` leaves it.
fn workbook(header: &[&str], finish: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("lines").unwrap();
    sheet.write_row(0, 0, [&["from", "to"], header].concat()).unwrap().write_row(1, 0, ["A", "B"]).unwrap();
    finish(sheet);
    book.save_to_buffer().unwrap()
}

const ANALYZE: &str = "analyze {} --source A";
const LINE: (&str, &str) = ("lines.csv", "from,to,reliability\nA,B,0.9\n");

#[test]
fn every_published_shape_of_table_gives_its_result() {
    let files = "perm-a.csv pq-a unbuilt-a.csv switch-a.xlsx loadfail-a metres-a.csv eford-a.csv quote-a.csv \
        bracket-a.csv header-a.csv status-a.csv substation-a igraph-a.dot placeholder-zero-a.xlsx format-unit-a.xlsx \
        format-unit-c.xlsx locale-date-a.xlsx lookalike-a.csv lookalike-c.csv lookalike-d.csv unseen-a.xlsx \
        stray-quotes-a.csv dot-name-a.dot dot-name-b.dot";
    files.split(' ').for_each(assert_case);
}

#[test]
fn a_header_is_matched_by_whole_words() {
    for header in ["PermLambda", "Failure rate (perm.)", "faults_perm", "Permanent failure rate"] {
        let result = run("a.csv", format!("from,to,length_km,{header},repair_h\nA,B,7,2,10\n"), ANALYZE);
        assert_relative_eq!(risk(&result), 20.0 / 8780.0, max_relative = 1e-12);
    }
    let per_metre = run("a.csv", "from,to,length_km,lambda_per_m,repair_h\nA,B,2,0.001,10\n", ANALYZE);
    assert_relative_eq!(risk(&per_metre), 20.0 / 8780.0, max_relative = 1e-12);
    let least = "from,to,failure_rate,Repair min,Repair max\nA,B,2,4,30\n";
    assert!(refused("a.csv", least, ANALYZE).contains("--column"));
}

#[test]
fn a_power_is_not_a_probability() {
    for buses in ["bus,P,Q\nA,0,0\nB,0.8,0.3\n", "node,Pd,Q\nA,0,0\nB,9,2.5\n", "bus,P,Qd\nA,0,0\nB,0.7,0.1\n"] {
        let result = folder(&[LINE, ("buses.csv", buses)], ANALYZE);
        assert_relative_eq!(risk(&result), 0.1, max_relative = 1e-12);
        assert_warns(&result, "looks like a power");
    }
    let small = [LINE, ("buses.csv", "bus,Pd,Q\nA,0,0\nB,0.2,0.05\n")];
    assert_warns(&folder(&small, ANALYZE), "may be a power");
    for (option, expected) in [("--ignore-column Q", 0.1), ("--column unavailability=Q", 1.0 - 0.9 * 0.95)] {
        let result = folder(&small, &format!("{ANALYZE} {option}"));
        assert_relative_eq!(risk(&result), expected, max_relative = 1e-12);
        assert_quiet(&result);
    }
    assert_quiet(&folder(&[LINE, ("buses.csv", "bus,q\nA,0\nB,0.001\n")], ANALYZE));
}

#[test]
fn a_length_that_no_line_has_is_in_metres() {
    let table = "From Bus Number;To Bus Number;Distance;Faults per km;Repair\nA;B;131400;0,01;10\n";
    let expected = 13.14 / (8760.0 + 13.14);
    let guessed = run("a.csv", table, ANALYZE);
    assert_relative_eq!(risk(&guessed), expected, max_relative = 1e-12);
    assert_warns(&guessed, "metres");
    let settled = run("a.csv", table, "analyze {} --source A --column length_m=Distance");
    assert_eq!(risk(&settled), risk(&guessed));
    assert_quiet(&settled);
    assert_warns(&run("a.csv", "from,to,kV,length,p\nA,B,11,850,0.9\n", ANALYZE), "may be metres");
}

#[test]
fn what_is_not_built_or_is_retired_carries_no_supply() {
    for (header, is, is_not) in [("Under Construction", "f", "t"), ("Status", "In operation", "Planned")] {
        let result = run("a.csv", format!("bus1,bus2,p,{header}\nA,B,0.9,{is}\nA,B,0.9,{is_not}\n"), ANALYZE);
        assert_relative_eq!(risk(&result), 0.1, max_relative = 1e-12);
        assert_quiet(&result);
    }
    let units = "Unit,Net Summer Capacity (MW),FOR (q),Status\nA,80,0.05,Standby\nB,80,0.09,mothballed\n";
    assert_relative_eq!(number(&run("a.csv", units, "adequacy {} --load 50")["plans"][0]["lolp"]), 0.05);
    let unknown = refused("a.csv", "from,to,p,status\nA,B,0.9,good\n", ANALYZE);
    assert!(unknown.contains("--ignore-column status"), "{unknown}");
}

#[test]
fn an_ignored_column_that_could_change_the_answer_is_named_until_it_is_dismissed() {
    for (header, first, second) in [
        ("Lifecycle", "existing", "decommissioned"),
        ("is_built", "1", "0"),
        ("Retirement year", "2040", "2019"),
        ("No. of lines", "1", "2"),
        ("num_parallel", "1", "2"),
        ("Storm outages", "0.5", "0.1"),
        ("Winter rating", "100", "120"),
        ("s_max_pu", "0.7", "1"),
    ] {
        let table = format!("from,to,p,{header}\nA,B,0.9,{first}\nB,C,0.9,{second}\n");
        let result = run("a.csv", &table, ANALYZE);
        assert_relative_eq!(risk(&result), 0.19, max_relative = 1e-12);
        assert_warns(&result, header);
        assert_quiet(&run("a.csv", &table, &format!("{ANALYZE} --ignore-column '{header}'")));
    }
    let idle = "from,to,p,owner,x_pu,Fault level (kA),num_parallel,Line status\nA,B,0.9,Grid Co,0.1,31.5,1,closed\n";
    assert_quiet(&run("a.csv", idle, ANALYZE));
}

#[test]
fn a_second_outage_rate_that_disagrees_is_named_and_can_be_chosen() {
    let units = "unit,MW,FOR (%),EFORd (%)\nA,100,20,6\n";
    let first = run("a.csv", units, "adequacy {} --load 50");
    assert_warns(&first, "EFORd");
    let chosen = run("a.csv", units, "adequacy {} --load 50 --column 'forced_outage_rate=EFORd (%)'");
    assert_relative_eq!(number(&chosen["plans"][0]["lolp"]), 0.06, max_relative = 1e-12);
    assert_quiet(&chosen);
}

#[test]
fn a_count_of_circuits_makes_that_many_components() {
    for header in ["circuits", "parallel", "No. of circuits"] {
        let result = run("a.csv", format!("id,from,to,p,{header}\nL,A,B,0.9,3\n"), ANALYZE);
        assert_relative_eq!(risk(&result), 1e-3, max_relative = 1e-12);
        assert_eq!(row(&result["components"], "L.3")["id"], "L.3");
        assert_quiet(&result);
    }
    let fraction = run("a.csv", "from,to,p,parallel\nA,B,0.9,1.5\n", ANALYZE);
    assert_relative_eq!(risk(&fraction), 0.1, max_relative = 1e-12);
    assert_warns(&fraction, "whole numbers");
    assert_warns(&run("a.csv", "from,to,p,circuits\nA,B,0.9,2\nB,A,0.9,2\n", ANALYZE), "several rows join A and B");
    assert!(refused("a.csv", "from,to,p,circuits\nA,B,0.9,9e14\n", ANALYZE).contains("limit of 5,000,000 branches"));
}

#[test]
fn circuits_take_data_by_their_row_and_share_only_a_total_rating() {
    let scratch = Scratch::new();
    let (lines, data) = ("id,from,to,circuits\nL,A,B,2\n", scratch.file("data.csv", "id,p\nL,0.8\n"));
    assert_relative_eq!(risk(&run("a.csv", lines, &format!("{ANALYZE} --data {data}"))), 0.04, max_relative = 1e-12);
    // With 60 MW of load, 100 MW a circuit loses it only with both out; 50 MW also loses 10 MW with one out.
    for (header, edns) in [("capacity_mw", 0.6), ("s_nom", 0.6 + 0.18 * 10.0)] {
        let lines = format!("from,to,p,circuits,{header}\nA,B,0.9,2,100\n");
        let result = folder(
            &[("lines.csv", &lines), ("buses.csv", "bus,demand,units\nA,0,1x100@0\nB,60,\n")],
            "composite {} --source A",
        );
        assert_relative_eq!(number(&result["system"]["edns_mw"]), edns, max_relative = 1e-9);
        assert_warns(&result, "row's circuits");
    }
}

#[test]
fn a_load_fails_with_its_bus_and_a_shared_substation_is_no_id() {
    let loads = ("demands.csv", "node,MW,MTTF,MTTR\nB,2,90,10\nB,3,,\n");
    assert_relative_eq!(risk(&folder(&[LINE, loads], ANALYZE)), 0.19, max_relative = 1e-12);
    let two = ("loads.csv", "bus,demand,q\nB,2,0.01\nB,3,0.02\n");
    assert_warns(&folder(&[LINE, two], ANALYZE), "other failure data");
    let result = folder(&[LINE, ("nodes.csv", "Substation,Name\nNorth,A\nNorth,B\n")], ANALYZE);
    assert_eq!(result["load_points"][0]["id"], "B");
}

#[test]
fn a_file_that_could_change_the_network_is_named_until_it_is_used_or_dismissed() {
    let files = [
        LINE,
        ("Switchgear.csv", "bay,position\n1,open\n"),
        ("ties.csv", "from,to\nA,B\n"),
        ("rates.csv", "from,to,q\nA,B,0.2\n"),
        ("owners.csv", "name,phone\nGrid Co,1\n"),
    ];
    let result = folder(&files, ANALYZE);
    assert_eq!(warnings(&result).len(), 3);
    assert_warns(&result, "Switchgear.csv is not read");
    let options = "--data {}/rates.csv --ignore-column 'ties:*' --ignore-column 'Switchgear.csv:*'";
    let settled = folder(&files, &format!("{ANALYZE} {options}"));
    assert_relative_eq!(risk(&settled), 0.2, max_relative = 1e-12);
    assert_quiet(&settled);
}

#[test]
fn column_gives_any_header_a_meaning_a_unit_or_a_sum() {
    let lines = ("lines.csv", "Von,Nach,Ausfälle,Dauer\nA,B,2,0.5\n");
    let buses = ("buses.csv", "Von,Homes (kW),Works\nA,0,0\nB,1500,2\n");
    let options = "--column lines:from=Von --column to=nach --column failure_rate=Ausfälle \
        --column repair_time_days=Dauer --column buses.csv:bus=Von --column 'demand_mw=Homes (kW)+Works'";
    let result = folder(&[lines, buses], &format!("{ANALYZE} {options}"));
    assert_relative_eq!(risk(&result), 24.0 / 8784.0, max_relative = 1e-12);
    assert_eq!(folder(&[lines, buses], &format!("check {{}} {options}"))["demand_mw"], 3.5);
    let unheaded = ("buses.csv", ",name\nA,North\nB,South\n");
    assert_quiet(&folder(&[LINE, unheaded], "analyze {} --source North --column 'bus=column 1'"));
}

#[test]
fn a_choice_that_fits_no_table_is_refused_before_any_result() {
    for (option, fault) in [
        ("length=Lenght", "no table has a column \"Lenght\""),
        ("buses:length=L", "no table named buses"),
        ("lenght=L", "did you mean \"length\""),
        ("length", "names no header"),
    ] {
        let scratch = Scratch::new();
        let file = scratch.file("a.csv", "from,to,p,L\nA,B,0.9,3\n");
        let run = gridrel(&["analyze", &file, "--source", "A", "--column", option]).assert().code(1).stdout("");
        assert!(String::from_utf8_lossy(&run.get_output().stderr).contains(fault), "{option}");
    }
}

#[test]
fn a_refusal_names_the_option_that_cures_it() {
    for (table, option) in [
        ("name,Leistung,FOR\nA,100,0.1\n", "--column capacity_mw=HEADER"),
        ("name,Capacity (PS),FOR\nA,100,0.1\n", "--column \"capacity_mw=Capacity (PS)\""),
        ("name,Summer Capacity,Winter Capacity,FOR\nA,90,100,0.1\n", "--ignore-column \"Winter Capacity\""),
        ("name,MW,MTTF,Dauer\nA,100,900,50\n", "--column mttr_h=Dauer"),
    ] {
        let message = refused("a.csv", table, "copt {}");
        assert!(message.contains(option), "{message}");
    }
}

#[test]
fn the_library_takes_the_same_choices_and_only_while_it_reads() {
    let scratch = Scratch::new();
    let file = scratch.file("a.csv", "Leistung,FOR\n1500,0.1\n");
    let choices = ColumnChoices::new().column("capacity_kw=Leistung").unwrap();
    assert_eq!(choices.read(|| read_fleet(&file)).unwrap().installed().get(), 1.5);
    let error = read_fleet(&file).unwrap_err();
    assert_eq!(error.diagnostic().unwrap().column_cures().0, Some("capacity_mw=HEADER"));
}

#[test]
fn warnings_of_every_input_reach_the_json_and_the_report() {
    let scratch = Scratch::new();
    let grid = scratch.file("g.dot", "graph { A [units=\"2x50@0.1\"]; B [demand=40]; A -- B [id=L, p=0.9, lenght=2] }");
    let loads = scratch.file("loads.csv", "hour,load_mw\n1,30\n2,40\nTotal,70\n");
    let plan = scratch.file("plan.csv", "id,start,end,note\nL,2027-01-01,2027-01-02\n");
    let commands = "analyze importance paths cuts events sweep outages copt adequacy reserve composite check";
    for command in commands.split(' ') {
        assert_warns(&json(&[command, &grid]), "lenght");
    }
    assert_warns(&json(&["cuts", &grid, "--count"]), "lenght");
    for command in ["adequacy", "reserve", "composite"] {
        assert_warns(&json(&[command, &grid, "--load-file", &loads]), "totals");
    }
    assert_warns(&json(&["outages", &grid, "--composite", "--load-file", &loads]), "totals");
    assert_warns(&json(&["outages", &grid, "--schedule", &plan]), "3 cells");
    let with_plan = stdout(&["report", &grid, "--schedule", &plan, "-o", "-"]);
    assert!(with_plan.contains("lenght") && with_plan.contains("(plan.csv, line 2)"));
    assert!(
        stdout(&["report", &grid, "--composite", "--load-file", &loads, "-o", "-"]).contains("(loads.csv, line 4)")
    );
}

#[test]
fn a_unit_in_a_number_format_counts() {
    let hours = |header: &str, value: f64, format: &str| {
        let book = workbook(&["failure_rate", header], |sheet| {
            sheet
                .write(1, 2, 1)
                .unwrap()
                .write_with_format(1, 3, value, &Format::new().set_num_format(format))
                .unwrap();
        });
        run("a.xlsx", book, ANALYZE)
    };
    for (header, value, format) in
        [("repair", 90.0, "0\\ \\m\\i\\n"), ("repair", 90_000.0, "0,\" min\""), ("repair (min)", 90.0, "0\" min\";-0")]
    {
        let result = hours(header, value, format);
        assert_relative_eq!(number(&result["system"]["mean_outage_hours"]), 1.5, max_relative = 1e-9);
        assert_quiet(&result);
    }
    assert_warns(&hours("repair", 3.0, "0 \"Tage\""), "no known unit");
    assert_warns(&hours("repair (h)", 3.0, "0 \"days\""), "the header's unit is used");
}

#[test]
fn a_formula_that_was_never_computed_is_no_zero() {
    let with = |results: [&str; 2]| {
        workbook(&["failure_rate", "repair_time"], |sheet| {
            for (column, result) in (2..).zip(results) {
                sheet.write_formula(1, column, Formula::new("=2*5").set_result(result)).unwrap();
            }
        })
    };
    assert!(refused("a.xlsx", with(["0", "0"]), ANALYZE).contains("formula"));
    assert_warns(&run("a.xlsx", with(["0", "10"]), ANALYZE), "formula");
    assert_quiet(&run("a.xlsx", with(["10", "10"]), ANALYZE));
}

#[test]
fn hidden_rows_columns_and_sheets_are_named() {
    let book = workbook(&["p", "in_service"], |sheet| {
        sheet.write_row(2, 0, ["A", "B"]).unwrap().write_column(1, 2, [0.9, 0.9]).unwrap();
        sheet.set_row_hidden(2).unwrap().set_column_hidden(3).unwrap();
    });
    let result = run("a.xlsx", book, ANALYZE);
    assert_warns(&result, "1 hidden row (3)");
    assert_warns(&result, "\"in_service\" is hidden");

    let mut book = Workbook::new();
    for name in ["Lines", "Cables"] {
        let sheet = book.add_worksheet().set_name(name).unwrap().set_very_hidden(name == "Cables");
        sheet.write_row(0, 0, ["from", "to", "p"]).unwrap().write_row(1, 0, ["A", "B", "0.9"]).unwrap();
    }
    let book = book.save_to_buffer().unwrap();
    assert_warns(&run("a.xlsx", &book, ANALYZE), "Cables is hidden");
    let without = run("a.xlsx", &book, "analyze {} --source A --ignore-column cables:*");
    assert_relative_eq!(risk(&without), 0.1, max_relative = 1e-12);
    assert_quiet(&without);
}

#[test]
fn a_date_in_a_coloured_format_is_a_whole_day() {
    let (mut book, format) = (Workbook::new(), Format::new().set_num_format("[White][$-th-TH]d mmm yyyy"));
    let sheet = book.add_worksheet().write_row(0, 0, ["id", "start", "end"]).unwrap().write(1, 0, "L").unwrap();
    for (column, day) in [(1, 3), (2, 5)] {
        sheet.write_with_format(1, column, ExcelDateTime::from_ymd(2027, 6, day).unwrap(), &format).unwrap();
    }
    assert_eq!(run("a.xlsx", book.save_to_buffer().unwrap(), "check {}")["end"], "2027-06-06T00:00:00");
}

#[test]
fn names_that_look_alike_are_one_bus_or_are_named() {
    let composed = run("a.csv", "from,to,p\nGe\u{300}ve,B,0.9\nG\u{e8}ve,B,0.9\n", "analyze {} --source G\u{e8}ve");
    assert_relative_eq!(risk(&composed), 0.01, max_relative = 1e-12);
    assert_warns(&run("a.csv", "from,to,p\nA,Elm,0.9\nA,Elm,0.9\nA,Elm.,0.9\nA,Elm.,0.9\n", ANALYZE), "two buses");
    for (one, other) in [("TEC", "\u{422}E\u{421}"), ("N-1", "N\u{2013}1"), ("Oak", "O\u{200b}ak"), ("7", "\u{6f7}")] {
        let table = format!("from,to,p\nA,{one},0.9\nA,{one},0.9\nA,{other},0.9\nA,{other},0.9\n");
        assert_warns(&run("a.csv", table, ANALYZE), "two buses");
        let graph = format!("graph {{ edge [p=0.9]; A -- \"{one}\" -- \"{other}\" -- A }}");
        assert_warns(&run("a.dot", graph, ANALYZE), "two buses");
    }
}

#[test]
fn apostrophes_may_quote_and_stray_quotes_are_named() {
    for table in
        ["'from';'to';'p'\n'A';'B';'0,9'\n", "from,to,tags,p\nA,B,'a,b\nc''s,d',0.9\n", "from,to,p\nA,'t Zand,0.9\n"]
    {
        assert_relative_eq!(risk(&run("a.csv", table, ANALYZE)), 0.1, max_relative = 1e-12);
    }
    assert_warns(&run("a.csv", "note;from;to;p\n\"old;A;B;0.9\n6\";A;B;0.9\n", ANALYZE), "quotation mark");
    assert_quiet(&run("a.csv", "from,to,p,note\nA,B,0.9,\"built 1970,\nrebuilt 2001\"\n", ANALYZE));
}

#[test]
fn dot_names_are_read_as_graphviz_and_igraph_mean_them() {
    let igraph = "digraph { 0 [name=\"Old Weir\"]; 1 [name=Mill]; 0 -> 1 [p=0.8, name=feeder] }";
    let result = run("a.dot", igraph, "analyze {} --source 'Old Weir' --target Mill");
    assert_relative_eq!(risk(&result), 0.2, max_relative = 1e-12);
    assert_quiet(&result);
    for (graph, nodes) in [
        ("graph { S -- Le\u{202f}Mans\u{a0}Sud -- T }", 3),
        ("graph\u{a0}G\u{a0}{ S\u{a0}--\u{a0}T\u{a0}[id=L\u{a0}p=0.9\u{a0}length=2] }", 2),
        (r#"graph { "x\\y" -- "x\y" -- z }"#, 3),
    ] {
        assert_eq!(run("a.dot", graph, "check {}")["nodes"], nodes, "{graph}");
    }
}
