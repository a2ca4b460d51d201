//! The options that cure the library's errors and warnings. The library itself knows no option.

use crate::base::{Code, Diagnostic, wording::as_argument};

/// The diagnostic, with the options that would cure it added to its help.
pub(super) fn with_hint(diagnostic: &Diagnostic) -> Diagnostic {
    let (meaning, header) = diagnostic.column_cures();
    let column = meaning.map(|choice| format!("or use --column {}", as_argument_of_words(choice)));
    let ignore = header.map(|header| format!("--ignore-column {} leaves it out", as_argument_of_words(header)));
    let hints: Vec<String> = [hint(diagnostic), column, ignore].into_iter().flatten().collect();
    if hints.is_empty() {
        return diagnostic.clone();
    }
    let parts: Vec<&str> = diagnostic.help().into_iter().chain(hints.iter().map(String::as_str)).collect();
    diagnostic.clone().with_help(parts.join("; "))
}

/// A header as a shell must be given it. In double quotes, `Cost $/MWh` might be expanded.
fn as_argument_of_words(text: &str) -> String {
    if text.chars().all(|c| c.is_alphanumeric() || "-_.:=+".contains(c)) {
        text.to_owned()
    } else if text.contains(['$', '`', '"', '\\', '!']) {
        format!("'{}'", text.replace('\'', "'\\''"))
    } else {
        format!("\"{text}\"")
    }
}

fn hint(diagnostic: &Diagnostic) -> Option<String> {
    let value = diagnostic.suggestion().map(as_argument);
    Some(match (diagnostic.code(), value) {
        (Code::MissingColumn, Some(_)) => "for that, put it after --data".to_owned(),
        (Code::UnreadTable, Some(_)) => "for that, put its file after --data".to_owned(),
        (Code::NoSource, value) => {
            format!("that table goes after --data; or name one with --source {}", value.as_deref().unwrap_or("NODE"))
        }
        (Code::NotANetwork, _) => "leave out --data, --source and --target".to_owned(),
        (Code::NoLoadPoint, _) => "or name one with --target NODE".to_owned(),
        (Code::SeveralLoadPoints, Some(node)) => format!("use --target {node}"),
        (Code::TargetWithoutDemand, _) => "or choose another --target".to_owned(),
        (Code::NoBranchData, Some(p)) => format!("or use --default-reliability {p} or --data FILE"),
        (Code::NoBranchData, None) => "or use --data FILE".to_owned(),
        (Code::NoNodeData, Some(id)) => format!("or use --set {id}=1"),
        (Code::NoUnitData, _) => "or use --unit-outage-rate 0.05".to_owned(),
        (Code::NoUnitRepairTime, _) => "or use --unit-repair-time 50".to_owned(),
        (Code::NoGenericRate, Some(kind)) => format!("use --generic-rates {kind}=5%"),
        (Code::NoGroupData, _) => "a separate table goes after --data".to_owned(),
        (Code::NoUnits, _) => "a separate table goes after --data".to_owned(),
        (Code::NoDemand, _) => "a separate table goes after --data".to_owned(),
        (Code::NoLoad, _) => "add --load MW or --load-file FILE".to_owned(),
        (Code::GenerationIgnored, Some(headers)) => format!("`gridrel adequacy` does so with --net-of {headers}"),
        (Code::NeverFailing, Some(_)) => {
            "put that table after --data; or in `gridrel adequacy`, use --leave-out TYPE and --net-of FILE".to_owned()
        }
        (Code::CountedTwice, Some(names)) => format!("use --leave-out {names}"),
        (Code::PeakMismatch, Some(peak)) => format!("add --peak {peak}"),
        (Code::DeratedStates, _) => "use --method auto or --method monte-carlo".to_owned(),
        (Code::PoorFit, _) => "use --method binomial".to_owned(),
        (Code::TooManyToList, _) => "leave out --list-states".to_owned(),
        (Code::TooManyToEnumerate, _) => "use --method convolution".to_owned(),
        (Code::TooManyStates | Code::TableIncomplete, Some(step)) => format!("use --step {step}"),
        (Code::TooManySamples, Some(most)) => format!("use --samples {most} or fewer"),
        (Code::SumsIncomplete, Some(order)) => format!("use --order {order}"),
        (Code::ClassWidth, _) => "use --class-width".to_owned(),
        _ => return None,
    })
}
