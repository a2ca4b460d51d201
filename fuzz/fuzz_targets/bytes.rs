//! The text layer and the workbook reader, which take bytes from a file.

#![no_main]

use std::{env, fs, process};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // As a table, which can name no other file.
    let path = env::temp_dir().join(format!("gridrel-fuzz-{}.csv", process::id()));
    fs::write(&path, bytes).unwrap();
    let result = gridrel::read_network(&path);
    fs::remove_file(&path).unwrap();
    gridrel_fuzz::inspect(result);
});
