//! Published and illustrative studies, carried inside the crate.

use crate::base::{
    Code, Diagnostic, Result,
    wording::{listed, nearest},
};

/// One file: a network, a table of units or loads, or a schedule.
#[derive(Debug)]
pub struct Example {
    file: &'static str,
    /// The command that it is for.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) command: &'static str,
    about: &'static str,
    text: &'static str,
}

macro_rules! examples {
    ($($file:literal, $command:literal, $about:literal;)*) => {
        &[$(Example { file: $file, command: $command, about: $about, text: include_str!(concat!("../networks/", $file)) }),*]
    };
}

const EXAMPLES: &[Example] = examples! {
    "ikrpn.dot", "analyze", "The 132 kV grid of Iraqi Kurdistan";
    "ikrpn-plants.dot", "analyze", "The same, fed by its two hydro plants";
    "ikrpn-schedule.csv", "outages --schedule", "A plan for it, with one bad overlap";
    "ikrpn-requests.csv", "schedule --requests", "Five outages to place in two weeks";
    "ikrpn-candidates.csv", "reinforce --candidates", "Five new lines, with their costs";
    "bridge.dot", "analyze", "The five-branch bridge";
    "substation.dot", "interruptions", "A substation with breakers and busbars";
    "station-single.dot", "interruptions", "A station with a single busbar";
    "station-sectionalised.dot", "interruptions", "The same with its busbar in two sections";
    "station-ring.dot", "interruptions", "The same as a ring bus";
    "station-breaker-and-a-half.dot", "interruptions", "The same as a breaker and a half";
    "station-double.dot", "interruptions", "The same with two breakers a circuit";
    "rbts-bus2.dot", "interruptions", "The four feeders at bus 2 of the RBTS";
    "rbts.dot", "composite", "The Roy Billinton Test System, with ratings";
    "rbts-groups.csv", "analyze --data", "Its double circuits, as common causes";
    "storms.csv", "analyze --data", "Assumed adverse weather, for any network";
    "triangle.dot", "composite --flow dc", "Three lines, of which one does better out";
    "al-qudus-present.csv", "adequacy", "The Al-Qudus plant before its expansion";
    "al-qudus-planned.csv", "adequacy", "The same after it";
    "afam.csv", "copt", "The four stages of the Afam power station";
    "egypt.csv", "reserve", "Egypt's fleet in 1990, partly assumed";
    "egypt-peaks.csv", "reserve --load-file", "Its 48 daily peaks";
};

impl Example {
    /// Its file's name without the ending.
    pub fn name(&self) -> &'static str {
        self.file.rsplit_once('.').map_or(self.file, |(name, _)| name)
    }

    /// Its file's name, whose ending gives its format.
    pub fn file(&self) -> &'static str {
        self.file
    }

    /// What it is, in a few words.
    pub fn about(&self) -> &'static str {
        self.about
    }

    /// The file's content.
    pub fn text(&self) -> &'static str {
        self.text
    }
}

/// Every study.
pub fn all() -> &'static [Example] {
    EXAMPLES
}

/// The study of this name or file name, in any case.
pub fn find(wanted: &str) -> Result<&'static Example> {
    let is_wanted =
        |example: &&Example| [example.name(), example.file].iter().any(|name| name.eq_ignore_ascii_case(wanted));
    EXAMPLES.iter().find(is_wanted).ok_or_else(|| {
        let help = nearest(wanted, EXAMPLES.iter().map(Example::name)).map_or_else(
            || format!("there are {}", listed(all().iter().map(Example::name), 20)),
            |near| format!("did you mean \"{near}\"?"),
        );
        Diagnostic::new(Code::UnknownName, format!("there is no example \"{wanted}\"")).with_help(help).into()
    })
}
