//! The library's public API, and the commands' options, against their records.

use std::{collections::BTreeSet, path::Path, process::Command};

use crate::common::{assert_as_recorded, stdout};

#[test]
#[cfg(unix)]
#[ignore = "needs the Rust version that Cargo.toml names, for its rustdoc JSON"]
fn the_public_api_is_as_recorded() {
    use std::{fs, os::unix::fs::PermissionsExt};
    // JSON output is unstable. Allowing it for cargo as a whole would undo what `.ci/run` has checked there.
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let (rustdoc, target) = (scratch.join("rustdoc"), scratch.with_file_name("lint"));
    fs::write(&rustdoc, "#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc \"$@\"\n").unwrap();
    fs::set_permissions(&rustdoc, fs::Permissions::from_mode(0o755)).unwrap();
    let status = Command::new(env!("CARGO"))
        .args(["rustdoc", "--quiet", "--lib", "--no-default-features", "--features", "render", "--target-dir"])
        .arg(&target)
        .args(["--", "-Z", "unstable-options", "--output-format", "json"])
        .env("RUSTDOC", rustdoc)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .status();
    assert!(status.unwrap().success());
    let api = public_api::Builder::from_rustdoc_json(target.join("doc/gridrel.json"))
        .omit_blanket_impls(true)
        .build()
        .unwrap();
    // A trait's methods follow from its `impl` line, and these traits come and go with the compiler.
    let noise = [
        "::clone(",
        "::fmt(",
        "::eq(",
        "::cmp(",
        "::partial_cmp(",
        "::hash<",
        "::serialize<",
        "Freeze",
        "Unpin",
        "UnwindSafe",
        "StructuralPartialEq",
    ];
    let lines = api.items().map(ToString::to_string).filter(|line| noise.iter().all(|word| !line.contains(word)));
    assert_as_recorded("api.txt", &lines.collect());
}

#[test]
fn the_commands_and_their_options_are_as_recorded() {
    // The completion script lists them all: `opts="-o -h --format ..."` under each `gridrel__name)`.
    let (script, mut command, mut lines) = (stdout(&["completions", "bash"]), String::new(), BTreeSet::new());
    for line in script.lines().map(str::trim) {
        if let Some(name) = line.strip_prefix("gridrel__").and_then(|name| name.strip_suffix(')')) {
            command = name.trim_start_matches("subcmd__").to_owned();
        } else if let Some(options) =
            line.strip_prefix("opts=\"").filter(|_| !command.is_empty() && !command.starts_with("help"))
        {
            let flags = options.trim_end_matches('"').split(' ').filter(|word| word.starts_with('-'));
            lines.extend(flags.map(|flag| format!("{command} {flag}")));
        }
    }
    assert!(lines.contains("analyze --target"));
    assert_as_recorded("options.txt", &lines);
}
