//! The library's errors and warnings have codes, and only the command names its options.

use std::{fs, path::Path};

use gridrel::{Code, Study, input::parse_network};

use crate::common::{Scratch, refusal};

/// The code of the error, or else of the first warning, from reading the text and making a study of it.
fn code(name: &str, text: &str) -> Code {
    match parse_network(name, text) {
        Ok(network) if !network.warnings().is_empty() => network.warnings()[0].code(),
        read => match read.and_then(Study::new) {
            Ok(study) => study.warnings().first().unwrap_or_else(|| panic!("no fault in {text}")).code(),
            Err(error) => error.diagnostic().unwrap().code(),
        },
    }
}

#[test]
fn faults_in_dot_have_their_codes() {
    for (body, expected) in [
        ("a -> b", Code::Syntax),
        ("a -- b [p=99]", Code::InvalidValue),
        ("a -- b [dir=up]", Code::InvalidValue),
        ("a -- b [p=0.9, q=0.2]", Code::Contradiction),
        ("a -- b [id=1]; b -- c [id=1]", Code::Duplicate),
        ("a -- b [third=c]", Code::UnknownName),
        ("a -- b [reliabilty=0.9]", Code::Misspelling),
        ("a -- b [demand=5]", Code::Ignored),
        ("a -- b [failure_rate=2]", Code::NoRepairTime),
        ("a -- b [failure_rate_per_km=2, length=3]", Code::NoRepairTime),
        ("a -- b [failure_rate_per_km=2]", Code::NoLength),
        ("a -- b [mttf=900]", Code::NoMttr),
        ("a -- b [forced_outage_hours=9]", Code::NoServiceHours),
        ("a -- b [p=0.9]", Code::NoSource),
        ("a [source=true]", Code::NoLoadPoint),
        ("a [source=true]; a -- b", Code::NoBranchData),
        ("a [units=\"1x5@0.1,1x5\"]; a -- b [p=0.9]", Code::NoUnitData),
        ("a [source=true]; b", Code::Disconnected),
    ] {
        assert_eq!(code("a.dot", &format!("graph {{ {body} }}")), expected, "{body}");
    }
}

#[test]
fn faults_in_tables_and_cases_have_their_codes() {
    for (name, text, expected) in [
        ("a.csv", " ", Code::Empty),
        ("a.csv", "\u{7f}ELF\u{2}\u{1}\0\0\0\0\0\0\u{3}\u{1}", Code::Unreadable),
        ("a.csv", "from,p\na,0.9", Code::MissingColumn),
        ("a.csv", "from,to\na,", Code::MissingValue),
        ("a.csv", "from,to\na,b,c", Code::TableLayout),
        ("a.csv", "from,to,length (furlongs)\na,b,3", Code::UnitOfMeasure),
        ("a.csv", "from,to,p\na,b,high", Code::InvalidValue),
        ("a.csv", &format!("from,to{}x", ",".repeat(16_383)), Code::InputTooLarge),
        ("a.m", "mpc.bus = [1 2", Code::Syntax),
        ("a.m", "mpc.bus = load('buses');", Code::Unreadable),
        ("a.raw", "0,100,26\n\n\n", Code::Unreadable),
        ("a.raw", "0,100,33\n\n\n1\n", Code::Syntax),
        ("a.raw", "0,100,33\n\n\n1\n1\n", Code::Duplicate),
        ("a.raw", "0,100,33\n\n\n1\n0\n2\n", Code::UnknownName),
    ] {
        assert_eq!(code(name, text), expected, "{text}");
    }
}

#[test]
fn the_command_adds_the_option_that_cures_a_fault() {
    let scratch = Scratch::new();
    for (text, cure) in [
        ("graph { a -- b [p=0.9] }", "--source a"),
        ("graph { a [source=true] }", "--target"),
        ("bus,demand_mw\na,5", "after --data"),
        ("graph { a [source=true]; a -- b }", "--default-reliability"),
        ("graph { a [units=\"1x5@0.1,1x5\"]; a -- b [p=0.9] }", "--unit-outage-rate"),
        (
            "\u{7f}ELF\u{2}\u{1}\0\0\0\0\0\0\u{3}\u{1}",
            "give a DOT, MATPOWER .m, PSS/E .raw, pandapower .json, CSV or xlsx file",
        ),
    ] {
        let message = refusal(&["analyze", &scratch.file("grid", text)]);
        assert!(message.contains(cure), "{message}");
    }
}

#[test]
fn the_library_names_no_option() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut paths, mut files) = (vec![source.clone()], 0);
    while let Some(path) = paths.pop() {
        if ["cli", "render", "bundled.rs", "main.rs"].iter().any(|exempt| path == source.join(exempt)) {
            continue;
        }
        if path.is_dir() {
            paths.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        files += 1;
        for line in fs::read_to_string(&path).unwrap().lines().filter(|line| !line.trim_start().starts_with("//")) {
            // DOT's edges, as in `a--b`, have a name before the dashes.
            let is_option = |(at, _): (usize, &str)| {
                line[..at].ends_with([' ', '"', '`', '(']) && line[at + 2..].starts_with(char::is_lowercase)
            };
            assert!(!line.match_indices("--").any(is_option), "{}: {line}", path.display());
        }
    }
    assert!(files > 50);
}
