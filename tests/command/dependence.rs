//! Common causes, weather and uncertain data, through the binary. The figures were computed independently.

use approx::assert_relative_eq;
use serde_json::Value;

use crate::common::{Scratch, data, gridrel, json, number, refusal, row, stdout};

const RBTS: &str = "networks/rbts.dot";
const RBTS_GROUPS: &str = "networks/rbts-groups.csv";
const STORMS: &str = "networks/storms.csv";
const GROUPS: &str = "group,members,failure_rate_per_yr,repair_time_h\n";
const ENDS: &str = "graph { S [source=true]; T [load=true]\n";

fn inputs() -> Scratch {
    let scratch = Scratch::new();
    let bridge = "S -- A [id=1]; S -- B [id=2]; A -- B [id=3]; A -- T [id=4]; B -- T [id=5]";
    scratch.file("pair.dot", format!("{ENDS}edge [failure_rate=1, repair_time=10]; S -- T [id=1]; S -- T [id=2] }}"));
    scratch.file("bridge.dot", format!("{ENDS}edge [failure_rate=2, repair_time=10]; {bridge} }}"));
    scratch.file("towers.csv", format!("{GROUPS}towers,1 2,0.1,16"));
    scratch.file("exit.csv", format!("{GROUPS}exit,1;2,0.2,16"));
    scratch.file("both.csv", format!("{GROUPS}west,1 3,0.2,16\neast,3 5,0.2,16"));
    scratch.file("storms.csv", std::fs::read(STORMS).unwrap());
    scratch.file("season.csv", "state,probability,failure_share\nwinter,0.00990099009901,40%");
    scratch
}

/// `line` is a command, a network and its options. A word that ends in `.dot` or `.csv` is one of the inputs.
fn run<T>(scratch: &Scratch, line: &str, take: fn(&[&str]) -> T) -> T {
    let is_input = |word: &str| (word.ends_with(".dot") || word.ends_with(".csv")) && !word.contains('/');
    let words: Vec<_> =
        line.split(' ').map(|word| if is_input(word) { scratch.path(word) } else { word.into() }).collect();
    take(&words.iter().map(String::as_str).collect::<Vec<_>>())
}

fn stderr(args: &[&str]) -> String {
    String::from_utf8(gridrel(args).assert().success().get_output().stderr.clone()).unwrap()
}

fn flat(text: String) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn unreliability(result: &Value) -> f64 {
    number(&result["system"]["unreliability"])
}

#[test]
fn two_lines_and_the_bridge_have_their_figures_with_groups_and_weather() {
    let scratch = inputs();
    type Birnbaums<'a> = &'a [(&'a str, f64)];
    let cases: [(&str, [f64; 2], Birnbaums<'_>); 11] = [
        ("pair.dot", [1.300172012757e-6, 2.277901366351e-3], &[("1", 1.1402508552e-3)]),
        (
            "pair.dot towers.csv",
            [1.839149820617e-4, 1.022590938891e-1],
            &[("1", 1.1400426282e-3), ("towers", 0.99999869983)],
        ),
        ("pair.dot storms.csv", [4.504041193146e-6, 7.891080170392e-3], &[("1", 1.1369777428e-3)]),
        ("pair.dot season.csv", [1.971609739291e-5, 3.454260263238e-2], &[("1", 1.1209486274e-3)]),
        (
            "pair.dot towers.csv storms.csv",
            [1.870528550780e-4, 1.078201488701e-1],
            &[("1", 1.1363433755e-3), ("towers", 0.99999549596)],
        ),
        ("bridge.dot", [1.040120115636e-5, 1.824337700650e-2], &[("1", 2.2830459512e-3), ("3", 1.0330471305e-5)]),
        (
            "bridge.dot exit.csv",
            [3.755608136445e-4, 2.181616030300e-1],
            &[("1", 2.2822122663e-3), ("3", 1.0326698995e-5), ("exit", 0.99998959880)],
        ),
        (
            "bridge.dot both.csv",
            [1.384917668405e-5, 2.309711636649e-2],
            &[("2", 2.6455774487e-3), ("3", 1.0322928062e-5), ("west", 4.9020623758e-3)],
        ),
        (
            "bridge.dot storms.csv",
            [3.590701486204e-5, 6.366278814069e-2],
            &[("1", 2.2804988631e-3), ("3", 3.2891527601e-5)],
        ),
        (
            "bridge.dot season.csv",
            [1.544958643480e-4, 2.769405369458e-1],
            &[("1", 2.2537351409e-3), ("3", 1.2214328334e-4)],
        ),
        (
            "bridge.dot exit.csv storms.csv",
            [4.006947926240e-4, 2.631195724397e-1],
            &[("1", 2.2779415251e-3), ("3", 3.2757937231e-5), ("exit", 0.99996409299)],
        ),
    ];
    for (files, figures, birnbaums) in cases {
        for method in ["auto", "dotson"] {
            let result = run(&scratch, &format!("analyze {} --method {method}", files.replace(' ', " --data ")), json);
            assert_eq!(result["exact"], true, "{files}");
            let found = [unreliability(&result), number(&result["system"]["failures_per_year"])];
            assert_relative_eq!(&found[..], &figures[..], max_relative = 1e-10);
            for &(id, birnbaum) in birnbaums {
                assert_relative_eq!(number(&row(&result["components"], id)["birnbaum"]), birnbaum, max_relative = 1e-9);
            }
        }
    }
}

#[test]
fn the_rbts_has_its_composite_figures_with_groups_and_with_weather() {
    let indices = |result: &Value| ["lolp", "edns_mw"].map(|name| number(&result["system"][name]));
    let grouped = json(&["composite", RBTS, "--data", RBTS_GROUPS]);
    assert_relative_eq!(&indices(&grouped)[..], &[0.009870001749, 0.125779323901][..], max_relative = 1e-9);
    assert_relative_eq!(number(&grouped["if_independent"]["edns_mw"]), 0.117308769366, max_relative = 1e-9);
    for (id, expected) in [("1+6", [0.990401267, 24.091510730]), ("2+7", [0.084552745, 2.089690649])] {
        let found = ["birnbaum", "birnbaum_mw"].map(|name| number(&row(&grouped["components"], id)[name]));
        assert_relative_eq!(&found[..], &expected[..], epsilon = 1e-9);
    }
    let stormy = json(&["composite", RBTS, "--data", STORMS]);
    assert_relative_eq!(&indices(&stormy)[..], &[0.009626394503, 0.119233313051][..], max_relative = 1e-9);
}

#[test]
#[ignore = "needs GRIDREL_DATA"]
fn rts79_has_its_composite_figures_with_its_common_towers() {
    let rates = [
        ("12 13", 0.044),
        ("18 20", 0.04),
        ("25 26", 0.041),
        ("31 38", 0.0495),
        ("32 33", 0.035),
        ("34 35", 0.038),
        ("36 37", 0.034),
    ];
    let rows: String = rates.iter().map(|(ids, rate)| format!("{},{ids},{rate},16\n", ids.replace(' ', "+"))).collect();
    let scratch = Scratch::new();
    let towers = scratch.file("towers.csv", GROUPS.to_owned() + &rows);
    let result = json(&["composite", &data("rts79"), "--data", &towers, "--relative-error", "0.1%"]);
    for (name, truth, margin) in [("lolp_interval", 0.084685, 3e-6), ("edns_interval", 14.7093, 6e-4)] {
        let [lower, upper] = [0, 1].map(|end| number(&result["system"][name][end]));
        assert!(
            lower - margin <= truth && truth <= upper + margin && upper - lower < 2e-3 * truth,
            "{lower} to {upper}"
        );
    }
}

#[test]
fn the_findings_say_what_groups_and_weather_add_and_what_exact_means() {
    let scratch = inputs();
    let towers = flat(run(&scratch, "analyze pair.dot --data towers.csv", stdout));
    assert!(towers.contains("Common causes multiply the risk by 141") && towers.contains("group towers"), "{towers}");
    let storms = flat(run(&scratch, "importance pair.dot --data storms.csv", stdout));
    assert!(
        storms.contains("Weather multiplies the risk by 3.46") && storms.contains("exact for this mixture"),
        "{storms}"
    );
    assert!(flat(stdout(&["composite", RBTS, "--data", RBTS_GROUPS])).contains("Common causes add 7.2% to the risk"));
}

#[test]
fn a_group_is_in_cuts_and_events_and_can_be_set_or_taken_out() {
    let scratch = inputs();
    let cuts = run(&scratch, "cuts bridge.dot --data both.csv --max-order 2 --format csv", stdout);
    assert_eq!(cuts.lines().count(), 1 + 7, "{cuts}");
    assert!(run(&scratch, "events pair.dot --data towers.csv", stdout).contains("towers"));
    let with = |options: &str| unreliability(&run(&scratch, &format!("analyze bridge.dot {options}"), json));
    assert_relative_eq!(
        with("--data both.csv --set west=1 --outage east"),
        with("--outage 3 --outage 5"),
        max_relative = 1e-12
    );
    let outages = run(&scratch, "outages bridge.dot --data exit.csv --data storms.csv --together exit", json);
    assert_eq!(outages["outages"][0]["disconnects"][0], "T");
}

#[test]
fn parallel_circuits_give_a_share_of_their_rate_to_a_group() {
    let scratch = inputs();
    let q = |rate: f64| 10.0 * rate / (8760.0 + 10.0 * rate);
    let result = run(&scratch, "analyze pair.dot --parallel-beta 0.1", json);
    assert_relative_eq!(unreliability(&result), q(0.1) + (1.0 - q(0.1)) * q(0.9).powi(2), max_relative = 1e-12);
    assert_relative_eq!(number(&result["if_independent"]["unreliability"]), q(1.0).powi(2), max_relative = 1e-12);
    assert_eq!(row(&result["components"], "1+2")["kind"], "group");
    let swept = run(&scratch, "sweep pair.dot --parallel-beta 0.1 --values 0.99", json);
    let given = run(&scratch, "analyze pair.dot --parallel-beta 0.1 --reliability 0.99", json);
    assert_relative_eq!(unreliability(&swept["points"][0]), unreliability(&given), max_relative = 1e-12);
    assert!(run(&scratch, "analyze bridge.dot --parallel-beta 0.1", stderr).contains("no two circuits are parallel"));
}

#[test]
fn a_group_interrupts_supply_and_weather_is_never_left_out_in_silence() {
    let scratch = inputs();
    let result = run(&scratch, "interruptions pair.dot --data towers.csv", json);
    assert_relative_eq!(number(&result["system"]["saifi"]), 1.022590938891e-1, max_relative = 1e-10);
    assert_eq!(result["components"][0]["kind"], "group");
    for command in ["interruptions", "events"] {
        let line = format!("{command} pair.dot --data storms.csv");
        assert!(run(&scratch, &line, stderr).contains("weather is left out"), "{command}");
        assert!(run(&scratch, &line, json)["warnings"].to_string().contains("weather is left out"), "{command}");
    }
    scratch.file("fuel.csv", format!("{GROUPS}fuel,1.1 1.2,1,50"));
    assert!(run(&scratch, "adequacy networks/rbts.dot --data fuel.csv", stderr).contains("common causes are left out"));
}

#[test]
fn convert_keeps_groups_weather_and_classes_of_data() {
    let scratch = inputs();
    scratch.file("tags.csv", "id,common_cause,exposed,error_factor\n4,east,no,10\n");
    let given = "bridge.dot --data both.csv --data storms.csv --data tags.csv";
    let figures = |network: &str| {
        let result = run(&scratch, &format!("uncertainty {network} --draws 20"), json);
        (result["system"].clone(), result["classes"].clone())
    };
    let expected = figures(given);
    for name in ["again.dot", "again.xlsx", "again/"] {
        run(&scratch, &format!("convert {given} -o {}", scratch.path(name)), stdout);
        assert_eq!(figures(&scratch.path(name)), expected, "{name}");
    }
}

#[test]
fn bad_groups_weather_and_error_factors_are_refused_by_their_row() {
    let scratch = inputs();
    for (table, cause) in [
        (format!("{GROUPS}a,1 2,1,1\nb,1 9,1,1"), "has the member \"9\""),
        (format!("{GROUPS}a,1 2,1,1\nb,1 2,,"), "group b has no failure data"),
        (format!("{GROUPS}a,1 2,1,1\na,3 4,1,1"), "two groups have the id a"),
        (format!("{GROUPS}a,1 2,1,1\nb,,1,1"), "group b has no members"),
        ("weather,probability,failure_share\na,0.1,0.6\nb,0.1,0.6".to_owned(), "120% of the failures"),
        ("weather,hours_per_year,failure_share\na,8000,0.1\nb,800,0.1".to_owned(), "of the time"),
        ("weather,probability,failure_share,duration\na,0.1,0.2,1\nb,0.1,0.2,0".to_owned(), "must be above 0"),
        ("id,error_factor\n1,2\n2,0.5".to_owned(), "must be 1 or more"),
    ] {
        scratch.file("bad.csv", table);
        for command in ["analyze", "convert"] {
            let message = run(&scratch, &format!("{command} bridge.dot --data bad.csv"), refusal);
            assert!(message.contains(cause) && message.contains("bad.csv:3"), "{command}: {message}");
        }
    }
    scratch.file("tag.dot", format!("{ENDS}S -- T [q=0.1, common_cause=river] }}"));
    assert!(run(&scratch, "analyze tag.dot", refusal).contains("group river has no failure data"));
    assert!(run(&scratch, "uncertainty pair.dot --error-factor 0.5", refusal).contains("must be 1 or more"));
}

#[test]
fn tables_that_only_resemble_groups_or_weather_are_read_as_before() {
    let scratch = inputs();
    scratch.file("owners.csv", "id,group,circuits,failure_rate,repair_time\n1,north,1,3,10");
    let result = run(&scratch, "analyze pair.dot --data owners.csv", json);
    assert_relative_eq!(unreliability(&result), 30.0 / 8790.0 * 10.0 / 8770.0, max_relative = 1e-12);
    scratch.file("grid/branches.csv", "from,to,q\nS,T,0.1");
    scratch.file("grid/weather.csv", "date,wind_speed\n2026-01-01,7");
    scratch.file("grid/groups.csv", "group,owner\nnorth,Ada");
    assert_eq!(unreliability(&json(&["analyze", &scratch.path("grid"), "--source", "S"])), 0.1);
}

#[test]
fn a_sweep_scales_one_class_and_by_default_surrounds_the_network() {
    let scratch = inputs();
    let values =
        |result: &Value| result["points"].as_array().unwrap().iter().map(|p| number(&p["value"])).collect::<Vec<_>>();
    let around = run(&scratch, "sweep pair.dot", json);
    assert_eq!(values(&around), [0.9999, 0.9998, 0.9995, 0.999, 0.998, 0.995, 0.99]);
    let scaled = run(&scratch, "sweep pair.dot --data towers.csv --class group --factors 0,1", json);
    let found = [0, 1].map(|at| unreliability(&scaled["points"][at]));
    assert_relative_eq!(&found[..], &[1.300172012757e-6, 1.839149820617e-4][..], max_relative = 1e-10);
    assert!(run(&scratch, "sweep pair.dot --class lnie", refusal).contains("did you mean \"line\""));
}

#[test]
fn uncertainty_leads_with_whether_the_ranking_holds() {
    let scratch = inputs();
    let lines = ["0.1", "0.08", "1e-3", "1e-3", "1e-3", "1e-3", "1e-3"].iter().zip(1..);
    let chain: String = lines.map(|(q, at)| format!("{} -- {at} [id={at}, q={q}]\n", at - 1)).collect();
    scratch.file("chain.dot", format!("graph {{ 0 [source=true]; 7 [load=true]\n{chain}}}"));
    let text = flat(run(&scratch, "uncertainty chain.dot", stdout));
    assert!(
        text.starts_with("Branches 1 and 2 stay in the top five in over 99% of cases. Branch 1 ranks first in"),
        "{text}"
    );
    assert!(text.contains("Measure better first: the rate of 1") && text.contains("sampling error"), "{text}");
}

#[test]
fn independent_rates_let_the_members_of_a_class_change_places() {
    // In series the likelier failure leads. With factors of their own, the log of the two odds' ratio is normal.
    let scratch = Scratch::new();
    let grid = "graph { a [source=true]; c [load=true]; edge [data_class=x]; a -- b [q=0.002]; b -- c [q=0.001] }";
    let run = ["uncertainty", &scratch.file("series.dot", grid), "--draws", "4000"];
    let first = |run: &[&str]| number(&row(&json(run)["components"], "a-b")["probability_first"]);
    assert_eq!(first(&run), 1.0);
    // Φ(ln 2.002 / (√2 ln 3 / 1.6449)) = Φ(0.735).
    assert!((first(&[&run[..], &["--independent"]].concat()) - 0.7688).abs() < 0.02);
}
