//! The readers of loads, schedules, requests, candidates, units and failure data, which all take the same file.

#![no_main]

use std::{env, fs, process};

use gridrel::input::{
    apply_data, parse_network, read_candidates, read_fleet, read_loads, read_loads_net_of, read_requests, read_schedule,
};

const PEAKS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../networks/egypt-peaks.csv");
const GRID: &str =
    "graph { a [units=\"2x5\"]; a -- b [id=1, length=2]; b -- c [kind=breaker]; a -- c [normally_open=true] }";

libfuzzer_sys::fuzz_target!(|text: &str| {
    let path = env::temp_dir().join(format!("gridrel-fuzz-{}.csv", process::id()));
    fs::write(&path, text).unwrap();
    let mut network = parse_network("grid.dot", GRID).unwrap();
    let errors = [
        read_loads(&path).err(),
        read_loads_net_of(&path, &["wind".to_owned()]).err(),
        read_loads_net_of(PEAKS, &[path.display().to_string()]).err(),
        read_schedule(&path).err(),
        read_requests(&path).err(),
        read_candidates(&path).err(),
        read_fleet(path.to_str().unwrap()).err(),
        apply_data(&mut network, &path).err(),
    ];
    fs::remove_file(&path).unwrap();
    errors.into_iter().flatten().for_each(|error| gridrel_fuzz::inspect(Err(error)));
    gridrel_fuzz::inspect(Ok(network));
});
