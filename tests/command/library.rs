//! The library does what the command does, and says so without naming a flag.

use std::fs;

use gridrel::{
    Code, Control, Method, Settings, Study,
    analysis::{self, Caveat, Measure, SweepOptions},
    analyze, check, composite, decisions, dotson, generation,
    input::{read_candidates, read_fleet, read_requests, read_schedule},
    maintenance::{self, Planner},
    read_network,
    render::{Format, Map, MapOptions, Printer, Report, ReportOptions, export},
    sets,
};
use serde::Serialize;
use serde_json::Value;

use crate::common::{Scratch, stdout};

const IKRPN: &str = "networks/ikrpn.dot";
const RBTS: &str = "networks/rbts.dot";
const PLAN: &str = "networks/ikrpn-schedule.csv";

fn study(path: &str) -> Study {
    Study::new(read_network(path).unwrap()).unwrap()
}

fn command(line: &str, format: &str) -> String {
    stdout(&line.split(' ').chain(["--format", format]).collect::<Vec<_>>())
}

fn assert_names_no_flag(text: &str) {
    let flag = text.split([' ', '\n', '(']).find(|word| word.strip_prefix("--").is_some_and(|name| name.len() > 1));
    assert_eq!(flag, None, "{text}");
}

/// The printer gives the command's JSON and CSV, and a table with no flag in it.
fn assert_prints(line: &str, printer: &Printer<'_>) {
    assert_eq!(printer.print(Format::Json), command(line, "json"), "{line}");
    assert_eq!(printer.print(Format::Csv), command(line, "csv"), "{line}");
    assert_names_no_flag(&printer.print(Format::Table));
}

/// The result's own serialisation is the command's document, less its version.
fn assert_serialises(line: &str, result: &impl Serialize) {
    let mut expected: Value = serde_json::from_str(&command(line, "json")).unwrap();
    expected.as_object_mut().unwrap().remove("schema");
    assert_eq!(serde_json::to_value(result).unwrap(), expected, "{line}");
}

#[test]
fn decisions_are_the_commands_json() {
    let (ikrpn, judge, settings) = (study(IKRPN), decisions::Judge::Connectivity, Settings::default());
    let (requests, candidates) = ("networks/ikrpn-requests.csv", "networks/ikrpn-candidates.csv");
    let best =
        decisions::schedule(&ikrpn, &read_requests(requests).unwrap(), &judge, &Default::default(), &settings).unwrap();
    assert_serialises(&format!("schedule {IKRPN} --requests {requests}"), &best);
    assert_prints(&format!("schedule {IKRPN} --requests {requests}"), &Printer::best_plan(&best));

    let mut options = decisions::ReinforceOptions::default();
    options.budget = Some(13.0);
    let result =
        decisions::reinforce(&ikrpn, &read_candidates(candidates).unwrap(), &judge, &options, &settings).unwrap();
    let line = format!("reinforce {IKRPN} --candidates {candidates} --budget 13");
    assert_serialises(&line, &result);
    assert_prints(&line, &Printer::reinforcement(&result));

    let result = decisions::compare(&[("ikrpn", &ikrpn), ("rbts", &study(RBTS))], &judge, &settings).unwrap();
    assert_serialises(&format!("compare {IKRPN} {RBTS}"), &result);
    assert_prints(&format!("compare {IKRPN} {RBTS}"), &Printer::comparison(&result));
}

#[test]
fn an_analysis_a_sweep_and_a_check_are_the_commands_json_with_their_caveats() {
    let (study, settings) = (study(RBTS), Settings::default());
    let analysis = analyze(&study, &settings).unwrap();
    assert_eq!(analysis.notes, [Caveat::RatingsIgnored]);
    assert_serialises(&format!("analyze {RBTS}"), &analysis);
    assert_prints(&format!("analyze {RBTS}"), &Printer::analysis(&study, &analysis));
    let printer = Printer::importance(&study, &analysis).top(2);
    assert_prints(&format!("importance {RBTS} --top 2"), &printer);
    assert_eq!([Format::Json, Format::Csv].map(|format| printer.remarks(format).count()), [0, 1]);

    let mut options = SweepOptions::default();
    options.values = analysis::parse_values("0.9,0.99").unwrap();
    let (line, sweep) = (format!("sweep {RBTS} --values 0.9,0.99"), analysis::sweep(&study, &options, &settings));
    assert_serialises(&line, sweep.as_ref().unwrap());
    assert_prints(&line, &Printer::sweep(&study, sweep.as_ref().unwrap(), Measure::Birnbaum));

    for file in ["networks/substation.dot", "networks/afam.csv", "networks/egypt-peaks.csv", PLAN] {
        let findings = check::file(file, &check::Options::default()).unwrap();
        assert_serialises(&format!("check {file}"), &findings);
        assert_prints(&format!("check {file}"), &Printer::check(&findings));
    }
}

#[test]
fn the_sets_and_events_of_one_load_point_are_the_commands() {
    let study = Study::builder(read_network(IKRPN).unwrap()).target("Rezgare").build().unwrap();
    let line = |command: &str| format!("{command} {IKRPN} --target Rezgare");
    assert_prints(&line("analyze"), &Printer::analysis(&study, &analyze(&study, &Settings::default()).unwrap()));
    let options = sets::Options::default();
    assert_prints(&line("paths"), &Printer::sets(&study, &sets::paths(&study, &options).unwrap()));
    let cuts = sets::quantified_cuts(&study, &options, 1e-8).unwrap();
    assert_serialises(&line("cuts"), &cuts);
    assert_prints(&line("cuts"), &Printer::sets(&study, &cuts));
    assert_prints(&line("cuts --count"), &Printer::count(&study, &sets::count_cuts(&study, &options).unwrap()));
    let events = dotson::events(&study, &dotson::Options::default()).unwrap();
    assert_prints(&line("events"), &Printer::events(&study, &events));
}

#[test]
fn outages_are_the_commands() {
    let study = study(IKRPN);
    let planner = Planner::new(&study, &maintenance::Options::default(), &Settings::default()).unwrap();
    let line = |options: &str| format!("outages {IKRPN}{options}");
    assert_serialises(&line(""), &planner.singles().unwrap());
    assert_prints(&line(""), &Printer::singles(&study, &planner.singles().unwrap()));
    assert_prints(&line(" --pairs"), &Printer::pairs(&study, &planner.pairs().unwrap()));
    assert_prints(&line(" --together 7 20"), &Printer::together(&study, &planner.together(&["7", "20"]).unwrap()));
    let timeline = planner.timeline(&read_schedule(PLAN).unwrap()).unwrap();
    assert_prints(&line(&format!(" --schedule {PLAN}")), &Printer::timeline(&study, &timeline));
}

#[test]
fn generation_and_megawatts_at_risk_are_the_commands() {
    let fleet = read_fleet("networks/afam.csv").unwrap();
    assert_prints("copt networks/afam.csv --method binomial", &Printer::copt(&generation::Copt::new(&fleet).unwrap()));
    let mut options = generation::TableOptions::default();
    options.method = generation::TableMethod::Poisson;
    let table = generation::tabulate(&fleet, &options).unwrap();
    assert_prints("copt networks/afam.csv --method poisson", &Printer::tabulation(&table));
    let reserves = generation::reserve(&fleet, &generation::ReserveOptions::default()).unwrap();
    assert_prints("reserve networks/afam.csv", &Printer::reserves(&reserves));
    assert_serialises("reserve networks/afam.csv", &reserves);
    let adequacy = generation::adequacy(&[fleet], &generation::AdequacyOptions::default()).unwrap();
    let printer = Printer::adequacy(&adequacy);
    assert_eq!(printer.print(Format::Csv), command("adequacy networks/afam.csv", "csv"));
    [Format::Table, Format::Json].into_iter().for_each(|format| assert_names_no_flag(&printer.print(format)));
    let grid = "tests/cases/verdicts/plus-minus.dot";
    let result = composite::assess(&study(grid), &composite::Options::default(), &Settings::default()).unwrap();
    assert_prints(&format!("composite {grid}"), &Printer::composite(&result));
}

#[test]
fn charts_maps_and_converted_networks_are_the_commands() {
    let (study, scratch) = (study(IKRPN), Scratch::new());
    let analysis = analyze(&study, &Settings::default()).unwrap();
    let chart = scratch.path("chart.svg");
    stdout(&["analyze", IKRPN, "--chart", &chart]);
    assert_eq!(Printer::analysis(&study, &analysis).chart().unwrap().svg(), fs::read_to_string(chart).unwrap());

    let mut options = MapOptions::default();
    assert_eq!(Map::new(&study, &analysis, &options).unwrap().dot().unwrap(), command(&format!("draw {IKRPN}"), "dot"));
    options.around.push("Azadi".to_owned());
    let map = Map::new(&study, &analysis, &options).unwrap();
    assert!(map.dot().is_err());
    let picture = map.into_picture();
    assert_eq!(picture.svg(), command(&format!("draw {IKRPN} --around Azadi"), "svg"));
    picture.save(scratch.path("map.png")).unwrap();
    assert!(fs::read(scratch.path("map.png")).unwrap().starts_with(b"\x89PNG"));

    for name in ["grid.dot", "grid.xlsx", "folder/"] {
        let path = scratch.path(name);
        export::save(&read_network(IKRPN).unwrap(), &path, export::Format::of(&path).unwrap()).unwrap();
        assert_eq!(
            analyze(&self::study(&path), &Settings::default()).unwrap().system.unreliability,
            analysis.system.unreliability
        );
    }
}

#[test]
fn the_library_never_saves_over_what_it_read() {
    let scratch = Scratch::new();
    let text = "graph { S [source=true]; S -- T [p=0.9] }";
    let path = scratch.file("grid.dot", text);
    let report = Report::new(&study(&path), &ReportOptions::default(), &Settings::default()).unwrap();
    for saved in [report.save(&path), export::save(&read_network(&path).unwrap(), &path, export::Format::Dot)] {
        assert_eq!(saved.unwrap_err().diagnostic().unwrap().code(), Code::Output);
    }
    assert_eq!(fs::read_to_string(path).unwrap(), text);
}

/// The sentences of a report, without its style and its scripts.
fn body(report: &Report) -> &str {
    report.html().split_once("<main>").unwrap().1.split_once("</main>").unwrap().0
}

#[test]
fn a_report_cut_short_says_so_first_and_names_no_flag() {
    let (study, mut options, mut settings) = (study(IKRPN), ReportOptions::default(), Settings::default());
    options.schedule = Some(read_schedule(PLAN).unwrap());
    (options.details, options.planning.solves) = (Some(1), Some(2));
    (settings.method, settings.max_events) = (Method::Dotson, Some(8));
    let cancelled = Control::new();
    cancelled.cancel();
    for (control, reason) in [(Control::new(), "work limit"), (cancelled, "interrupted")] {
        settings.control = control;
        let report = Report::new(&study, &options, &settings).unwrap();
        let first = body(&report).split("<dt>").nth(1).unwrap();
        assert!(first.starts_with("Not examined") && first.contains(reason), "{first}");
        assert_names_no_flag(body(&report));
    }
}

#[test]
fn a_sweep_of_no_value_still_prints() {
    let study = study(IKRPN);
    let sweep = analysis::sweep(&study, &SweepOptions::default(), &Settings::default()).unwrap();
    let printer = Printer::sweep(&study, &sweep, Measure::Birnbaum);
    assert!(printer.print(Format::Table).starts_with("No value was solved."));
    assert!(printer.chart().unwrap().svg().contains("There is nothing to draw."));
}

#[test]
fn the_command_runs_from_a_list_of_arguments() {
    let scratch = Scratch::new();
    let result = scratch.path("result.json");
    assert_eq!(gridrel::cli::run(["gridrel", "analyze", IKRPN, "-o", &result]), 0);
    assert_eq!(fs::read_to_string(result).unwrap(), command(&format!("analyze {IKRPN}"), "json"));
    assert_eq!(gridrel::cli::run(["gridrel", "analyze", "no such file.dot"]), 1);
    assert_eq!(gridrel::cli::run(["gridrel", "no-such-command"]), 2);
}
