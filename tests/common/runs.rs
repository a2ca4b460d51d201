//! One run of every command in each of its modes.

use super::Scratch;

/// Between them these give every field. `@` is a folder with the files of [`inputs`].
pub const RUNS: &[&str] = &[
    "analyze networks/substation.dot",
    "analyze networks/ikrpn-plants.dot --target Rezgare",
    "analyze networks/bridge.dot --method monte-carlo --samples 1000",
    "analyze @dense.dot --samples 2000 --memory-limit 20",
    "analyze networks/rbts.dot --data networks/rbts-groups.csv --data networks/storms.csv",
    "uncertainty networks/rbts.dot --draws 40",
    "sweep networks/substation.dot --class transformer --factors 2",
    "composite networks/rbts.dot --data networks/rbts-groups.csv",
    "importance networks/ikrpn.dot --method dotson --max-events 5",
    "interruptions networks/substation.dot",
    "interruptions networks/station-ring.dot --kind breaker",
    "importance networks/substation.dot --kind transformer",
    "uncertainty networks/substation.dot --draws 40 --kind transformer",
    "sweep networks/substation.dot --values 0.9 --kind transformer",
    "outages networks/substation.dot --kind transformer",
    "composite networks/rbts.dot --kind unit",
    "interruptions networks/station-ring.dot --target Out1 --order 2 --components",
    "paths networks/ikrpn.dot --target Rezgare",
    "paths networks/ikrpn-plants.dot --target Rezgare --limit 2 --max-order 5",
    "paths networks/bridge.dot --count",
    "cuts networks/ikrpn.dot --target Rezgare",
    "cuts networks/ikrpn-plants.dot --target Rezgare --limit 2 --max-order 3",
    "cuts networks/bridge.dot --count",
    "events networks/bridge.dot",
    "events networks/ikrpn-plants.dot --target Rezgare --max-events 5",
    "sweep networks/bridge.dot --values 0.9,0.99",
    "sweep networks/substation.dot --values 0.9 --component T1",
    "outages networks/substation.dot",
    "outages networks/ikrpn.dot --pairs --solves 3",
    "outages networks/rbts.dot --pairs --composite --solves 1",
    "outages networks/triangle.dot --pairs --composite --flow dc",
    "outages networks/ikrpn.dot --together 7 20",
    "outages networks/rbts.dot --together 1 6 --composite --load-file @hours.csv",
    "outages networks/ikrpn.dot --schedule networks/ikrpn-schedule.csv",
    "outages networks/rbts.dot --schedule @plan.csv --composite",
    "schedule networks/ikrpn.dot --requests networks/ikrpn-requests.csv",
    "schedule networks/rbts.dot --requests @requests.csv --composite --method monte-carlo --samples 500",
    "schedule 9x25@0.02 --requests @requests.csv --load-file @years.csv",
    "reinforce networks/ikrpn.dot --candidates networks/ikrpn-candidates.csv --budget 13",
    "reinforce networks/station-ring.dot --new-lines --by interruptions",
    "compare networks/station-single.dot networks/station-ring.dot --by interruptions",
    "compare networks/ikrpn.dot networks/ikrpn-plants.dot",
    "compare networks/ikrpn.dot networks/ikrpn-plants.dot --kind line",
    "copt 3x25@0.02",
    "copt 3x25@0.02 --list-states",
    "copt networks/afam.csv --step 25 --truncate 1e-7",
    "copt networks/afam.csv --method poisson",
    "copt networks/afam.csv --method monte-carlo --samples 1000",
    "adequacy networks/al-qudus-present.csv networks/al-qudus-planned.csv --load 750",
    "adequacy networks/rbts.dot --load-file @hours.csv --load-uncertainty 0.02 --risk 1h/y",
    "adequacy networks/egypt.csv --load-file networks/egypt-peaks.csv",
    "adequacy networks/afam.csv --load 550 --importance --step 10",
    "adequacy networks/afam.csv",
    "adequacy networks/rbts.dot --load-file @years.csv --net-of wind_mw --schedule @unit-plan.csv",
    "reserve networks/rbts.dot --lead-time 4 --unit-repair-time 50 --risk 0.001",
    "reserve networks/egypt.csv --load-file networks/egypt-peaks.csv --method all --risk 1d/5y --scale-rates 1.1",
    "composite networks/rbts.dot --target 3",
    "composite networks/rbts.dot --load-file @hours.csv --method monte-carlo --samples 2000",
    "composite networks/triangle.dot --flow dc --rating-scale 0.9",
    "composite networks/triangle.dot --flow dc --load-file @hours.csv --method monte-carlo --samples 200",
    "composite networks/rbts.dot --method dotson --max-events 50",
    "check networks/substation.dot",
    "check @island.dot",
    "check networks/afam.csv",
    "check networks/egypt-peaks.csv",
    "check networks/ikrpn-schedule.csv",
    "check networks/ikrpn-requests.csv",
];

fn inputs() -> Scratch {
    let scratch = Scratch::new();
    let lines: String = (0..40).flat_map(|a| (0..a).map(move |b| format!("{a} -- {b}\n"))).collect();
    scratch.file("dense.dot", format!("graph {{ edge [p=0.1]; 0 [source=true]; 39 [load=true]\n{lines}}}"));
    scratch.file("island.dot", "graph { a [source=true]; a -- b; c -- d [reliabilty=0.9] }");
    scratch.file("hours.csv", "hour,load_mw\n1,120\n2,185\n3,160\n");
    let days = jiff::civil::date(2026, 1, 1).series(jiff::Span::new().days(1)).take(730);
    let days: String = days.map(|day| format!("{day},{},{}\n", 150 + i32::from(day.day()), day.month())).collect();
    scratch.file("years.csv", format!("date,peak_mw,wind_mw\n{days}"));
    scratch.file("unit-plan.csv", "id,start,end\n1,2027-03-01,2027-03-05\n");
    scratch.file("requests.csv", "id,duration,earliest,latest\n1,2,2027-03-01,2027-03-05\n9,1,2027-03-01,2027-03-05\n");
    scratch.file("plan.csv", "id,start,end\n1,2027-03-01,2027-03-05\n6,2027-03-04,2027-03-08\n");
    scratch
}

pub fn for_each_run(mut check: impl FnMut(&str, &[&str])) {
    let scratch = inputs();
    for run in RUNS {
        let words: Vec<String> = run
            .split(' ')
            .map(|word| word.strip_prefix('@').map_or(word.to_owned(), |name| scratch.path(name)))
            .collect();
        check(run, &words.iter().map(String::as_str).collect::<Vec<_>>());
    }
}
