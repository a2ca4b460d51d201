//! Load series and schedules as operators publish them, generation taken off the load, and planned outages of units.
//!
//! Expected values are sums of the binomial formula, over loads that each test states.

use approx::assert_relative_eq;
use jiff::{
    ToSpan,
    civil::{Date, DateTime, date},
};
use serde_json::Value;

use crate::common::{self, Scratch, cases::assert_case, data, json, number, refusal, stdout};

const FLEET: &str = "4x60@0.04";
const NET: &str = "tests/cases/input/plan-net.dot";
const SEASON_NET: &str = "tests/cases/input/season-net.dot";

/// The probability that `units` of [`FLEET`] fall short of a load.
fn lolp_of(units: i32, load: f64) -> f64 {
    let ways = |up: i32| (0..up).map(|k| f64::from(units - k) / f64::from(k + 1)).product::<f64>();
    let short = (0..=units).filter(|&up| 60.0 * f64::from(up) < load);
    short.map(|up| ways(up) * 0.96_f64.powi(up) * 0.04_f64.powi(units - up)).sum()
}

fn lolp(load: f64) -> f64 {
    lolp_of(4, load)
}

/// The load of hour `n`, which peaks late in each day, and higher on every second day.
fn load(n: usize) -> f64 {
    (96 + n % 24 * 3 + n / 24 % 2 * 20) as f64
}

fn hours(start: DateTime, count: usize) -> impl Iterator<Item = (usize, DateTime)> {
    start.series(1.hour()).take(count).enumerate()
}

fn days(start: Date, count: usize) -> impl Iterator<Item = Date> {
    start.series(1.day()).take(count)
}

fn table(header: &str, rows: impl Iterator<Item = String>) -> String {
    rows.fold(format!("{header}\n"), |text, row| text + &row + "\n")
}

/// Two days of [`load`], from 3 February.
fn two_days(header: &str, row: impl Fn(DateTime, f64) -> String) -> String {
    table(header, hours(date(2026, 2, 3).into(), 48).map(|(n, time)| row(time, load(n))))
}

fn adequacy(loads: &str, options: &[&str]) -> Value {
    let scratch = Scratch::new();
    json(&[&["adequacy", FLEET, "--load-file", &scratch.file("loads.csv", loads)], options].concat())
}

fn refused(loads: &str, options: &[&str]) -> String {
    let scratch = Scratch::new();
    refusal(&[&["adequacy", FLEET, "--load-file", &scratch.file("loads.csv", loads)], options].concat())
}

fn warnings(result: &Value) -> String {
    result["warnings"].as_array().unwrap().iter().map(|warning| warning.as_str().unwrap()).collect()
}

#[track_caller]
fn assert_close(found: &Value, expected: f64) {
    assert_relative_eq!(number(found), expected, max_relative = 1e-9);
}

/// Asserts the LOLE of these hourly loads and daily peaks, and a warning, or with "" that there is none.
#[track_caller]
fn assert_read(text: &str, options: &[&str], hourly: impl Iterator<Item = f64>, peaks: &[f64], warning: &str) {
    let (result, head) = (adequacy(text, options), text.lines().take(2).collect::<Vec<_>>());
    let found = [&result["plans"][0]["lole_hours"], &result["plans"][0]["lole_days"]].map(Value::as_f64);
    let expected = [hourly.map(lolp).sum::<f64>(), peaks.iter().copied().map(lolp).sum()];
    let is_close = |at: usize| found[at].is_some_and(|found| (found / expected[at] - 1.0).abs() < 1e-9);
    assert!(is_close(0) && is_close(1), "{head:?}: {found:?}, not {expected:?}");
    let said = warnings(&result);
    assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{head:?}: {said}");
}

#[track_caller]
fn assert_two_days(text: &str, options: &[&str], warning: &str) {
    assert_read(text, options, (0..48).map(load), &[165.0, 185.0], warning);
}

#[test]
fn every_case_of_a_series_or_a_schedule_is_right() {
    let kinds =
        "season index ticket cancelled zones howmany isohead dst range subhour period days isoplan offset short-year";
    kinds.split(' ').for_each(|kind| assert_case(&format!("{kind}-a.csv")));
    assert_case("offset-c.csv");
}

#[test]
fn each_operators_layout_gives_the_same_loads() {
    let us = |time: DateTime| time.strftime("%-m/%-d/%Y %-I:%M:%S %p").to_string();
    let zones = |mw: f64| [("AE", mw - 50.0), ("PEPCO", 30.0), ("SMECO", 20.0)];
    let pjm = |time: DateTime, mw| {
        let areas = zones(mw).into_iter().chain([("RTO", mw)]);
        let row = |(area, mw): (&str, f64)| {
            format!(
                "{},{},RFC,MIDATL,{},{area},{mw},True",
                us(time + 5.hours()),
                us(time),
                area.replace("SMECO", "PEPCO")
            )
        };
        areas.map(row).collect::<Vec<_>>().join("\n")
    };
    let nyiso = |time: DateTime, mw| {
        let row = |(name, mw)| format!("\"{}\",\"EST\",\"{name}\",61757,{mw}", time.strftime("%m/%d/%Y %T"));
        zones(mw).map(row).join("\n")
    };
    let ending = |time: DateTime| format!("{}|{:02}:00", time.strftime("%m/%d/%Y"), time.hour() + 1);
    let range = |time: DateTime, form: &str| format!("{} - {}", time.strftime(form), (time + 1.hour()).strftime(form));
    let half = |time: DateTime, mw, half| format!("{},{},{mw},1", time.strftime("%d-%b-%Y"), time.hour() * 2 + half);
    for text in [
        two_days(
            "datetime_beginning_utc,datetime_beginning_ept,nerc_region,mkt_region,zone,load_area,mw,is_verified",
            pjm,
        ),
        two_days("Datetime,AEP_MW", |time, mw| format!("{},{mw}", time + 1.hour())),
        two_days("Hour Ending,COAST,EAST,ERCOT", |time, mw| {
            format!("{},{},40,{mw}", ending(time).replace('|', " "), mw - 40.0)
        }),
        two_days("OperDay,HourEnding,NORTH,WEST,TOTAL,DSTFlag", |time, mw| {
            format!("{},{},40,{mw},N", ending(time).replace('|', ","), mw - 40.0)
        }),
        two_days("Time Stamp,Time Zone,Name,PTID,Integrated Load", nyiso),
        two_days(
            "Time (CET/CEST),Day-ahead Total Load Forecast [MW] - BZN|AT,Actual Total Load [MW] - BZN|AT",
            |time, mw| format!("{},999,{mw}", range(time, "%d.%m.%Y %R")),
        ),
        two_days("MTU (UTC),Area,Actual Total Load (MW),Day-ahead Total Load Forecast (MW)", |time, mw| {
            format!("{},BZN|AT,{mw},999", range(time, "%d/%m/%Y %T"))
        }),
        two_days("SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,IFA_FLOW", |time, mw| {
            half(time, mw, 1) + "\n" + &half(time, mw, 2)
        }),
        two_days("Date;Hours;Consumption (kW)", |time, mw| {
            format!("{};{};{}", time.date(), range(time, "%H"), mw * 1e3)
        }),
        two_days("timestamp,demand", |time, mw| {
            format!("{}-{},{mw}", time.strftime("%F %R"), (time + 1.hour()).strftime("%R"))
        }),
        two_days("Month,Day,Hour,Load", |time, mw| format!("{},{},{mw}", time.strftime("%b,%-d"), time.hour())),
        two_days("Interval Start,Energy MWh", |time, mw| format!("{time},{0}\n{1},{0}", mw / 2.0, time + 30.minutes())),
    ] {
        assert_two_days(&text, &[], "");
    }
}

#[test]
fn zones_side_by_side_are_summed_with_a_warning_that_a_choice_dismisses() {
    let row =
        |time: DateTime, mw: f64| format!("{},{},{},25,15", time.strftime("%Y,%-m,%-d"), time.hour() + 1, mw - 40.0);
    let text = two_days("Year,Month,Day,Period,1,2,3", row);
    assert_two_days(&text, &[], "1, 2 and 3 are taken for zones");
    assert_two_days(&text, &["--column", "load_mw=1+2+3"], "");
    let text = two_days("time,North,South,Island", |time, mw| format!("{time},{},40,{mw}", mw - 40.0));
    assert_two_days(&text, &[], "\"Island\" is taken for the whole load");
    let text = two_days("time,a,b,c", |time, mw| format!("{time},{},{},{}", mw / 2.0, mw / 4.0, mw / 4.0));
    assert_two_days(&text, &[], "summed");
}

#[test]
fn stacked_zones_are_summed_and_a_column_that_may_name_them_is_not_passed_over() {
    let stacked = |header| {
        let rows = [("East", 0.25), ("West", 0.75)]
            .map(|(zone, share)| (0..48).map(move |n| format!("{zone},{},{}", n % 24 + 1, load(n) * share)));
        table(header, rows.into_iter().flatten())
    };
    assert_two_days(&stacked("Region,HE,Demand (MW)"), &[], "");
    assert!(warnings(&adequacy(&stacked("Utility,HE,Demand (MW)"), &[])).contains("each \"Utility\""));
    assert_two_days(&stacked("Utility,HE,Demand (MW)"), &["--column", "zone=Utility"], "");
    let dated = two_days("timestamp,TSO,load", |time, mw| format!("{time},A,{}\n{time},B,40", mw - 40.0));
    assert!(refused(&dated, &[]).contains("--column zone=TSO"));
    assert_two_days(&dated, &["--column", "zone=TSO"], "");
    let tariff = two_days("hour,zone,load", |time, mw| {
        format!("{},{},{mw}", time.hour(), if time.hour() < 7 { "night" } else { "day" })
    });
    assert_two_days(&tariff, &[], "");
}

#[test]
fn a_running_index_is_no_weight_unless_the_user_says_so() {
    assert_two_days(&two_days("HOURS,MW", |time, mw| format!("{},{mw}", time.hour())), &[], "");
    let weighted = table("weight,hourly_load", (0..48).map(|n| format!("{},{}", n + 1, load(n))));
    assert_two_days(&weighted, &[], "counts the rows");
    let three = "Days,Peak\n1,100\n2,150\n3,200\n";
    assert_close(&adequacy(three, &[])["plans"][0]["lole_days"], lolp(100.0) + lolp(150.0) + lolp(200.0));
    let chosen = adequacy(three, &["--column", "weight=Days"]);
    assert_close(&chosen["plans"][0]["lole_days"], lolp(100.0) + 2.0 * lolp(150.0) + 3.0 * lolp(200.0));
}

#[test]
fn a_column_that_says_how_many_is_read_or_warned_of() {
    let counted = adequacy("Load (MW),Number of hours\n200,10\n100,90\n", &[]);
    assert_close(&counted["plans"][0]["lole_hours"], 10.0 * lolp(200.0) + 90.0 * lolp(100.0));
    assert!(warnings(&adequacy("daily_peak_mw,How often\n200,10\n100,90\n", &[])).contains("How often"));
}

#[test]
fn the_days_on_which_clocks_change_keep_their_own_hours() {
    // 25 October 2026 has 25 hours. The one that is repeated has 185 MW.
    let autumn = || (0..24).flat_map(|hour| [(hour, false), (hour, true)].into_iter().take(1 + usize::from(hour == 2)));
    let mw = |is_repeat| if is_repeat { 185.0 } else { 130.0 };
    let assert =
        |text: String, warning| assert_read(&text, &[], autumn().map(|(_, again)| mw(again)), &[185.0], warning);
    let quarters = |label: fn(bool) -> &'static str| {
        let row = move |(hour, again)| {
            [0, 15, 30, 45].map(|minute| {
                format!("25.10.2026 {hour:02}:{minute:02}{},{}", if hour == 2 { label(again) } else { "" }, mw(again))
            })
        };
        table("Time,Load", autumn().flat_map(row))
    };
    assert(quarters(|again| if again { " (CET)" } else { " (CEST)" }), "");
    assert(quarters(|_| ""), "given twice");
    let flagged = |(hour, again)| format!("10/25/2026,{}:00,{},{}", hour + 1, mw(again), if again { "Y" } else { "N" });
    assert(table("OperDay,HourEnding,TOTAL MW,DSTFlag", autumn().map(flagged)), "");
    let halves = autumn().flat_map(|(_, again)| [mw(again); 2]).zip(1..).map(|(mw, n)| format!("2026-10-25,{n},{mw}"));
    assert(table("Settlement Date,Settlement Period,Demand", halves), "");

    let spring = days(date(2026, 3, 28), 3)
        .zip([48, 46, 48])
        .flat_map(|(day, count)| (1..=count).map(move |n| format!("{day},{n},130")));
    assert_read(&table("date,period,load", spring), &[], [130.0; 71].into_iter(), &[130.0; 3], "");
}

#[test]
fn a_step_that_changes_counts_each_row_for_its_own_length() {
    let row = |time: DateTime, mw| match time.day() {
        3 => format!("{time},{mw}"),
        _ => [0, 15, 30, 45].map(|minutes| format!("{},{mw}", time + minutes.minutes())).join("\n"),
    };
    assert_two_days(&two_days("timestamp,load", row), &[], "");
    let spike = adequacy("time,load\n00:00,100\n00:15,200\n00:30,100\n00:45,100\n", &[]);
    assert_close(&spike["plans"][0]["lole_hours"], 0.25 * lolp(200.0) + 0.75 * lolp(100.0));
}

#[test]
fn a_few_missing_hours_are_left_out_with_a_warning() {
    let rest = || (0..48).filter(|&n| n != 5).map(load);
    for (blank, warning) in
        [("N/A", "is missing"), ("", "is missing"), ("n/e", "is missing"), ("gone", "leaves out 1 hour")]
    {
        let row = |time: DateTime, mw: f64| match (time.day(), time.hour()) {
            (3, 5) if blank == "gone" => String::new(),
            (3, 5) => format!("{time},{blank}"),
            _ => format!("{time},{mw}"),
        };
        assert_read(&two_days("timestamp,load", row), &[], rest(), &[165.0, 185.0], warning);
    }
}

#[test]
fn several_years_give_the_lole_of_each_and_of_the_mean_year() {
    let rows = days(date(2026, 1, 1), 730).map(|day| format!("{day},{}", if day.year() == 2026 { 130 } else { 190 }));
    let result = adequacy(&table("date,peak", rows), &[]);
    let plan = &result["plans"][0];
    assert_close(&plan["lole_days_per_year"], 365.0 * (lolp(130.0) + lolp(190.0)) / 2.0);
    assert_eq!((&result["load"]["years"], &plan["by_year"][1]["year"]), (&2.0.into(), &2027.into()));
    assert_close(&plan["by_year"][1]["lole_days"], 365.0 * lolp(190.0));
}

/// Daily peaks of 90 MW in July, when one line of `SEASON_NET` cannot carry them, and else of 40 MW.
fn july_peaks(start: Date, count: usize) -> String {
    table("date,peak_mw", days(start, count).map(|day| format!("{day},{}", if day.month() == 7 { 90 } else { 40 })))
}

#[test]
fn a_dated_series_serves_by_its_dates_or_as_a_whole_year() {
    let scratch = Scratch::new();
    let plan = scratch.file("plan.csv", "id,start,end\nL1,2027-07-19,2027-07-23\n");
    let loads = scratch.path("loads.csv");
    let args = ["outages", SEASON_NET, "--composite", "--schedule", &plan, "--load-file", &loads];
    let up = 0.98 * 0.998;
    for (start, count, warning) in
        [(date(2027, 7, 1), 40, false), (date(2019, 10, 1), 366, true), (date(2011, 1, 1), 1096, true)]
    {
        scratch.file("loads.csv", july_peaks(start, count));
        let result = json(&args);
        assert_close(&result["totals"]["eens_mwh"], 120.0 * (up * 35.0 + (1.0 - up) * 90.0));
        assert_eq!(warnings(&result).contains("same calendar day"), warning, "{start}");
    }
    scratch.file("loads.csv", july_peaks(date(2027, 7, 1), 21));
    assert!(refusal(&args).contains("(2027-07-01 to 2027-07-21) does not cover 2027-07-19 to 2027-07-23"));
}

#[test]
fn an_hour_ending_series_and_a_plan_in_another_zone_meet_at_the_right_hour() {
    let scratch = Scratch::new();
    let rows = hours(date(2027, 7, 19).at(1, 0, 0, 0), 30)
        .map(|(_, end)| format!("{end}Z,{}", if end.hour() == 18 { 90 } else { 40 }));
    let loads = scratch.file("loads.csv", table("Hour Ending,load", rows));
    let plan = scratch.file("plan.csv", "id,start,end\nL1,2027-07-19T20:00+03:00,2027-07-19T21:00+03:00\n");
    let result = json(&["outages", SEASON_NET, "--composite", "--schedule", &plan, "--load-file", &loads]);
    assert_close(&result["totals"]["eens_mwh"], 0.98 * 0.998 * 35.0 + (1.0 - 0.98 * 0.998) * 90.0);
}

fn wind(n: usize) -> f64 {
    [0.0, 20.0, 70.0, 250.0, 35.0][n % 5]
}

fn windy() -> String {
    table("hour,load_mw,Wind (kW),hydro_mw", (0..48).map(|n| format!("{},{},{},10", n + 1, load(n), wind(n) * 1e3)))
}

#[test]
fn the_peak_and_the_forecast_error_act_on_the_gross_load() {
    let result = adequacy(&windy(), &["--net-of", "wind,hydro", "--peak", "222", "--load-uncertainty", "0.05"]);
    let steps = [0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006].into_iter().zip(-3..);
    let risk = |n| {
        steps.clone().map(|(p, k)| p * lolp(load(n) * 1.2 * (1.0 + 0.05 * f64::from(k)) - wind(n) - 10.0)).sum::<f64>()
    };
    assert_close(&result["plans"][0]["lole_hours"], (0..48).map(risk).sum());
    assert_close(
        &result["plans"][0]["lole_days"],
        [0..24, 24..48].map(|day| day.map(risk).fold(0.0, f64::max)).iter().sum(),
    );
    assert_eq!(warnings(&result), "");
}

#[test]
fn a_capacity_credit_is_the_load_that_restores_the_lole() {
    let result = adequacy(&windy(), &["--net-of", "Wind (kW),hydro_mw"]);
    let plan = &result["plans"][0];
    let lole = |net: &dyn Fn(usize) -> f64| (0..48).map(|n| lolp(load(n) - net(n))).sum::<f64>();
    for (credit, without) in [(&plan["net_of"][0], 10.0), (&plan["net_of_total"], 0.0)] {
        let (credit, before) = (number(&credit["capacity_credit_mw"]), lole(&|_| without));
        assert!(lole(&|n| wind(n) + 10.0 - credit) <= before && lole(&|n| wind(n) + 10.0 - credit - 0.001) > before);
    }
    assert_eq!(plan["net_of"][1]["capacity_credit_mw"], 10.0);
    assert_close(&plan["net_peak_mw"], (0..48).map(|n| load(n) - wind(n) - 10.0).fold(0.0, f64::max));
    let together = adequacy(&windy(), &["--net-of", "wind+hydro"]);
    assert_eq!(together["plans"][0]["net_of"][0]["capacity_credit_mw"], plan["net_of_total"]["capacity_credit_mw"]);
}

#[test]
fn generation_that_is_not_taken_off_is_warned_of_and_a_negative_load_is_no_loss() {
    assert!(warnings(&adequacy(&windy(), &[])).contains("Wind (kW) and hydro_mw is not taken off"));
    assert!(refused(&windy(), &["--net-of", "hydor_mw"]).contains("did you mean \"hydro_mw\""));
    let net = adequacy(&table("hour,load", (0..48).map(|n| format!("{n},{}", load(n) - wind(n)))), &[]);
    assert_close(&net["plans"][0]["lole_hours"], (0..48).map(|n| lolp(load(n) - wind(n))).sum());
    assert!(warnings(&net).contains("negative"));
}

#[test]
fn units_on_a_schedule_are_away_for_their_own_hours() {
    let scratch = Scratch::new();
    let plan = scratch
        .file("plan.csv", "unit,start,end\n1,2026-01-01 20:30,2026-01-02 06:00\n2,2026-01-02 04:00,2026-01-02 08:00\n");
    let result = adequacy(&windy(), &["--schedule", &plan, "--net-of", "hydro", "--importance"]);
    let away = |half: usize| [(41..60).contains(&half), (56..64).contains(&half)].map(i32::from);
    let risk = |half: usize| lolp_of(4 - away(half).iter().sum::<i32>(), load(half / 2) - 10.0);
    let found = &result["plans"][0];
    assert_close(&found["lole_hours"], (0..96).map(risk).sum::<f64>() / 2.0);
    assert_close(&found["lole_days"], [0..48, 48..96].map(|day| day.map(risk).fold(0.0, f64::max)).iter().sum());
    // Unit 1 matters only while it is there.
    let birnbaum = |half: usize| {
        let (others, load) = (3 - away(half)[1], load(half / 2) - 10.0);
        f64::from(1 - away(half)[0]) * (lolp_of(others, load) - lolp_of(others, load - 60.0))
    };
    assert_close(&common::row(&found["units"], "1")["birnbaum"], (0..96).map(birnbaum).sum::<f64>() / 96.0);

    let constant = json(&["adequacy", FLEET, "--load", "100", "--schedule", &plan]);
    assert_close(&constant["plans"][0]["lolp"], (9.5 * lolp_of(3, 100.0) + 2.0 * lolp_of(2, 100.0)) / 11.5);
    assert!(stdout(&["adequacy", "2x60@0.04", "--load", "100", "--schedule", &plan]).contains("2 planned outages"));
}

#[test]
fn a_schedule_of_units_falls_in_every_year_of_a_series_that_lacks_its_dates() {
    let scratch = Scratch::new();
    let plan = scratch.file("plan.csv", "id,start,end\n3,2030-12-30,2031-01-02\n");
    let flat = |count| table("date,peak", days(date(2021, 1, 1), count).map(|day| format!("{day},130")));
    let result = adequacy(&flat(730), &["--schedule", &plan]);
    assert_close(&result["plans"][0]["lole_days"], 722.0 * lolp(130.0) + 8.0 * lolp_of(3, 130.0));
    assert!(warnings(&result).contains("each of its years"));
    assert!(refused(&flat(200), &["--schedule", &plan]).contains("does not cover 2030-12-30 to 2031-01-02"));
    assert!(refused("load,days\n100,365\n", &["--schedule", &plan]).contains("have weights"));
    scratch.file("plan.csv", "id,start,end\n9,2021-01-01,2021-01-02\n");
    assert!(refused(&flat(30), &["--schedule", &plan]).contains("no unit \"9\""));
}

#[test]
fn generation_in_a_file_of_its_own_is_matched_by_its_times() {
    let (scratch, start) = (Scratch::new(), date(2027, 3, 1).at(0, 0, 0, 0));
    let loads = table("time,load_mw", hours(start, 48).map(|(n, time)| format!("{time},{}", load(n))));
    let expected: f64 = (0..48).map(|n| lolp(load(n) - wind(n) - 10.0)).sum();
    // It starts a day before the load, and ends a day after.
    let rows = |row: fn(f64) -> String| {
        hours(start.yesterday().unwrap(), 96).map(move |(n, time)| format!("{time},{}", row(wind(n + 1))))
    };
    let layouts = [
        table("time,North (kW),South", rows(|wind| format!("{},10", wind * 1e3))),
        table("time,North,South,Total", rows(|wind| format!("{wind},10,{}", wind + 10.0))),
        table("time,mw", rows(|wind| format!("{}", wind + 10.0))),
        table("mw", (0..48).map(|n| format!("{}", wind(n) + 10.0))),
    ];
    for layout in &layouts {
        let result = adequacy(&loads, &["--net-of", &scratch.file("wind.csv", layout)]);
        assert_close(&result["plans"][0]["lole_hours"], expected);
        assert_eq!((&result["plans"][0]["net_of"][0]["name"], warnings(&result)), (&"wind".into(), String::new()));
    }
    let faults = [
        (
            layouts[2].replace("2027-03-0", "2026-03-0").replace("2027-02", "2026-02"),
            "no value for 1 March 2027, 00:00",
        ),
        (layouts[2].replace(":00:00,", ":00:00+01:00,"), "offset from UTC"),
        (layouts[2].replace("time,mw", "time,load_mw"), "is a load"),
        ("hour,mw\n1,5\n2,5\n".to_owned(), "has 2 rows, but the load has 48"),
        ("date,mw\n2027-03-01,5\n2027-03-02,5\n".to_owned(), "wind.csv"),
    ];
    for (text, words) in faults {
        let message = refused(&loads, &["--net-of", &scratch.file("wind.csv", text)]);
        assert!(message.contains(words), "{message}");
    }
    let file = scratch.file("wind.csv", &layouts[0]);
    assert!(refused(&loads, &["--net-of", &file, "-o", &file]).contains("never overwritten"));
}

#[test]
fn units_whose_output_is_taken_off_the_load_are_warned_of_until_left_out() {
    let scratch = Scratch::new();
    let units = scratch.file("units.csv", "name,type,count,mw,FOR\nG,steam,3,60,0.04\nW,Wind,1,60,0\n");
    let loads = scratch.file("loads.csv", "hour,load_mw\n1,130\n2,130\n");
    let run = ["adequacy", &units, "--load-file", &loads, "--net-of", &scratch.file("wind.csv", "hour,W\n1,0\n2,20\n")];
    assert!(warnings(&json(&run)).contains("60 MW in 1 unit counts twice"));
    for name in ["wind", "W"] {
        let result = json(&[&run[..], &["--leave-out", name]].concat());
        assert_close(&result["plans"][0]["lole_hours"], lolp_of(3, 130.0) + lolp_of(3, 110.0));
        assert_eq!(warnings(&result), "");
    }
    assert!(refusal(&[&run[..], &["--leave-out", "Wnid"]].concat()).contains("Wind"));
}

#[test]
fn the_advice_on_units_that_never_fail_works_when_followed() {
    let scratch = Scratch::new();
    let units = scratch.file("units.csv", "name,type,count,mw,FOR\nG,steam,3,60,0.04\nW,Wind,1,60,0\n");
    assert!(
        warnings(&json(&["adequacy", &units, "--load", "130"]))
            .contains("kind,forced_outage_rate gives a rate to Wind")
    );
    for (rows, expected) in [("wind,0.04", lolp(130.0)), ("wind,1", lolp_of(3, 130.0))] {
        let rates = scratch.file("rates.csv", format!("kind,forced_outage_rate\n{rows}\nsteam,0.5\n"));
        let result = json(&["adequacy", &units, "--load", "130", "--data", &rates]);
        assert_close(&result["plans"][0]["lolp"], expected);
        assert_close(&result["plans"][0]["installed_mw"], if rows == "wind,1" { 180.0 } else { 240.0 });
        assert_eq!(warnings(&result), "");
    }
    let without_steam = scratch.file("rates.csv", "kind,FOR\nsteam,1\n");
    assert_close(&json(&["adequacy", &units, "--load", "70", "--data", &without_steam])["plans"][0]["lolp"], 1.0);
    for rows in ["kind,FOR\nunit,0.5\n", "id,kind,FOR\nW,,0\n,wind,0.5\n"] {
        let result = json(&["adequacy", &units, "--load", "130", "--data", &scratch.file("rates.csv", rows)]);
        assert_close(&result["plans"][0]["lolp"], lolp_of(3, 70.0));
    }
}

#[test]
fn each_layout_of_a_schedule_takes_out_the_same_line() {
    let scratch = Scratch::new();
    let run = |text: &str, options: &[&str]| {
        json(&[&["outages", NET, "--schedule", &scratch.file("plan.csv", text)], options].concat())
    };
    let plain = run("id,start,end\nPort east,2027-05-10,2027-05-13\n", &[]);
    for (text, options, warning) in [
        (
            "ID,Facility,Planned Start,Planned End\n1,Port east,2027-05-10,2027-05-13",
            &[][..],
            "from the column \"Facility\"",
        ),
        ("ID,Facility,Start,End\n1,Port east,2027-05-10,2027-05-13", &["--column", "id=Facility"], ""),
        ("ID,Asset,Start,End\nT-0042,Port east,2027-05-10,2027-05-13", &[], ""),
        ("id,equipment,start,end\nPort east,overhead line,2027-05-10,2027-05-13", &[], ""),
        ("id,equipment,start,end\n3,overhead line,2027-05-10,2027-05-13", &[], "not from \"equipment\""),
        (
            "Line,Out Date,Return Date,State\nPort east,10/05/2027,13/05/2027,Confirmed\nPort west,TBD,TBD,Withdrawn",
            &[],
            "",
        ),
        ("Line,From,To,Canceled\nPort east,05/10/2027,05/13/2027,no\nPort west,05/10/2027,05/11/2027,yes", &[], ""),
        ("id,start,end,status\nPort east,10-May-27,13-May-27,Postponed", &[], "\"Postponed\" is not known"),
        ("id,start,end,Remarks\nPort east,2027-05-10,2027-05-13,cancelled by owner", &[], "but the outage is counted"),
        ("id,start,end\nPort east,2027-05-10 00:00 CEST,2027-05-13T17:00-0500", &[], ""),
        ("id,start,end\nPort east,2027-05-10 00:00Z,2027-05-14 00:00", &[], "has no offset"),
    ] {
        let result = run(text, options);
        let (period, said) = (&result["outages"][0], warnings(&result));
        assert_eq!((&result["totals"], period), (&plain["totals"], &plain["outages"][0]), "{text}");
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{text}: {said}");
    }
}

#[test]
fn a_misspelt_name_does_not_make_tickets_into_components() {
    let scratch = Scratch::new();
    let plan = "ID,Equipment,Start,End\n1,Port east,2027-05-10,2027-05-12\n2,Port wets,2027-05-10,2027-05-12\n";
    assert!(refusal(&["outages", NET, "--schedule", &scratch.file("plan.csv", plan)]).contains("\"Port wets\""));
}

#[test]
fn one_bad_cell_is_named_and_hides_no_zone() {
    let row = |time: DateTime, mw: f64| format!("{time},{mw},{}", if time.hour() == 0 { "tbc" } else { "5" });
    assert!(refused(&two_days("time,North,South", row), &[]).contains("South is \"tbc\""));
    assert!(refused("Year,Month,Day,Period,MW\n2026,2,28,1,5\n2026,2,30,1,5\n", &[]).contains("make no date"));
}

#[test]
fn a_range_of_times_is_not_silently_an_offset_and_a_short_year_has_its_century() {
    let scratch = Scratch::new();
    let check = |row: &str| json(&["check", &scratch.file("plan.csv", format!("id,start,end\n{row}\n"))]);
    assert!(warnings(&check("1,2027-03-14 07:00-11:00,2027-03-16 07:00-11:00")).contains("range"));
    let result = check("1,30 Dec 99,2 Jan 00");
    assert_eq!((&result["start"], &result["end"]), (&"1999-12-30T00:00:00".into(), &"2000-01-03T00:00:00".into()));
}

/// The first plan's results for RTS-GMLC's thermal units.
fn rts_gmlc(loads: &str, options: &[&str]) -> Value {
    let units = data("rts-gmlc-hourly/thermal_units.csv");
    json(&[&["adequacy", &units, "--load-file", loads], options].concat())["plans"][0].take()
}

#[track_caller]
fn assert_indices(plan: &Value, expected: [f64; 3]) {
    for (index, expected) in ["lole_days", "lole_hours", "eens_mwh"].into_iter().zip(expected) {
        assert_relative_eq!(number(&plan[index]), expected, max_relative = 1e-7);
    }
}

const ALL_FOUR: &str = "wind_mw,pv_mw,rooftop_pv_mw,hydro_mw";

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn rts_gmlc_has_its_indices_with_and_without_wind_solar_and_hydro() {
    let totals = data("rts-gmlc-hourly/totals.csv");
    for loads in [&totals, &data("rts-gmlc-hourly/DAY_AHEAD_regional_Load.csv")] {
        assert_indices(&rts_gmlc(loads, &[]), [11.480888, 38.519575, 10338.101]);
    }
    assert_indices(&rts_gmlc(&totals, &["--net-of", "hydro_mw"]), [0.57195915, 1.4923828, 274.84497]);
    let all = rts_gmlc(&totals, &["--net-of", "wind_mw+pv_mw+rooftop_pv_mw,hydro_mw"]);
    assert_indices(&all, [0.00088389490, 0.0018980821, 0.23380932]);
    assert_relative_eq!(number(&all["net_peak_mw"]), 6227.784, epsilon = 5e-4);
    assert_relative_eq!(number(&all["net_of"][0]["capacity_credit_mw"]), 1022.47, epsilon = 5e-3);
    let uncertain = rts_gmlc(&totals, &["--net-of", ALL_FOUR, "--load-uncertainty", "0.0768"]);
    assert_indices(&uncertain, [0.10004825, 0.28236728, 57.941619]);
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn rts_gmlc_has_the_same_indices_from_its_own_files() {
    let file = |name: &str| data(&format!("rts-gmlc-hourly/DAY_AHEAD_{name}.csv"));
    let (units, outputs) = (data("rts-gmlc/gen.csv"), ["wind", "pv", "rtpv", "hydro"].map(file).join(","));
    let run = ["adequacy", &units, "--load-file", &file("regional_Load"), "--net-of", &outputs];
    let result = json(&[&run[..], &["--leave-out", "WIND,PV,RTPV,HYDRO,ROR,CSP,STORAGE"]].concat());
    assert_indices(&result["plans"][0], [0.00088389490, 0.0018980821, 0.23380932]);
}

/// Gene Preston's case, with 810 MW of wind and 250 MW each of PV and rooftop PV.
#[test]
#[ignore = "needs GRIDREL_DATA"]
fn rts_gmlc_gives_the_published_lole() {
    let mut totals = csv::Reader::from_path(data("rts-gmlc-hourly/totals.csv")).unwrap();
    let rows = totals.records().map(Result::unwrap).map(|row| {
        let scaled = [(2, 810.0 / 2507.9), (3, 250.0 / 1554.5), (4, 250.0 / 1161.4)];
        let [wind, pv, rooftop] = scaled.map(|(at, share)| row[at].parse::<f64>().unwrap() * share);
        format!("{},{},{wind},{pv},{rooftop},{}", &row[0], &row[1], &row[5])
    });
    let scratch = Scratch::new();
    let plan = rts_gmlc(
        &scratch.file("a.csv", table(&format!("timestamp,load_mw,{ALL_FOUR}"), rows)),
        &["--net-of", ALL_FOUR],
    );
    assert_indices(&plan, [0.10000538, 0.23647035, 36.853247]);
    assert_eq!(format!("{:.6} {:.6}", number(&plan["lole_days"]), number(&plan["lole_hours"])), "0.100005 0.236470");
}
