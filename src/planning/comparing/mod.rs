//! Networks side by side: their figures, who gains and loses, and what is different.

mod inventory;
mod result;

use rustc_hash::FxHashMap;

use self::inventory::Inventory;
pub use self::result::{Case, Comparison, Difference, Reading, Row, System, Trend};
use super::{Judge, Objective};
use crate::{
    base::{Code, Diagnostic, Error, Estimate, Place, Result, Settings, Stop, Warnings},
    composite,
    connectivity::analysis::analyze_alone,
    interruptions::{self, Index},
    model::{ComponentKind, Study, retain_kind},
    stats::ranking::descending,
};

/// A load point or a component, with its label and its figure.
type Entry = (ComponentKind, String, Option<String>, Estimate);

/// One study under any model.
struct Solved {
    system: System,
    figure: Estimate,
    load_points: Vec<Entry>,
    components: Vec<Entry>,
    stop: Option<Stop>,
    notes: Vec<String>,
    warnings: Vec<Diagnostic>,
}

/// Judges each named study, and sets every later one against the first.
///
/// Load points and components are matched by their ids. It is an error if there are fewer than two studies.
pub fn compare(cases: &[(&str, &Study)], judge: &Judge, settings: &Settings) -> Result<Comparison> {
    if cases.len() < 2 {
        let refusal = Diagnostic::new(Code::InvalidSetting, "a comparison needs two networks or more");
        return Err(refusal.with_help("name the present one first, and then each alternative").into());
    }
    let solve_in_turn = |(at, &(name, study)): (usize, &(&str, &Study))| {
        let control = settings.control.with_share_of_time(1.0 / (cases.len() - at) as f64);
        solve(study, judge, &Settings { control, ..settings.clone() }).map_err(|error| naming(name, error))
    };
    let solved = cases.iter().enumerate().map(solve_in_turn).collect::<Result<Vec<_>>>()?;
    let (first, mut notes, mut warnings) = (Inventory::new(cases[0].1), Vec::new(), Vec::new());
    for own in &solved {
        notes.extend(own.notes.iter().filter(|note| !notes.contains(*note)).cloned().collect::<Vec<_>>());
        warnings.extend(own.warnings.iter().cloned());
    }
    let case = |(at, (own, &(name, study))): (usize, (&Solved, &(&str, &Study)))| {
        let (inventory, is_safer) =
            (Inventory::new(study), |other: &&Solved| descending(other.figure) > descending(own.figure));
        let ((added, changed), (removed, _)) = (inventory.beyond(&first), first.beyond(&inventory));
        let reading =
            Reading::new(own.figure, 1 + solved.iter().filter(is_safer).count(), (at > 0).then_some(solved[0].figure));
        Case { name: name.to_owned(), system: own.system.clone(), reading, added, removed, changed, stopped: own.stop }
    };
    let load_points = rows(solved.iter().map(|own| &own.load_points[..]));
    if load_points.iter().any(|row| row.cases.iter().any(Option::is_none)) {
        notes.push(
            "The cases do not have the same load points, so their system figures are over different ones.".to_owned(),
        );
    }
    let weather = |study: &Study| {
        study
            .network()
            .weather
            .iter()
            .map(|own| format!("{:?}", (own.probability, own.failure_share, own.duration_hours)))
            .collect::<Vec<_>>()
    };
    if cases.iter().any(|(_, study)| weather(study) != weather(cases[0].1)) {
        notes.push("The cases do not have the same weather.".to_owned());
    }
    let of_inputs =
        cases.iter().fold(Warnings::default(), |all, (_, study)| all.and(judge.input_warnings(study).iter()));
    Ok(Comparison {
        objective: judge.objective(),
        only_kind: None,
        cases: solved.iter().zip(cases).enumerate().map(case).collect(),
        load_points,
        components: rows(solved.iter().map(|own| &own.components[..])),
        notes,
        all_warnings: of_inputs.and(&warnings),
        warnings,
    })
}

impl Comparison {
    /// Keeps only the components of one kind, such as `line`. It is an error if none of the studies
    /// that were compared has one.
    pub fn keep_kind<'a>(&mut self, studies: impl IntoIterator<Item = &'a Study>, kind: &str) -> Result<()> {
        let mut classes = rustc_hash::FxHashMap::default();
        for study in studies {
            classes.extend(study.components().iter().map(|c| ((c.kind().name(), &*c.id), c.class(study.network()))));
        }
        let words = |row: &Row| {
            let kind = row.kind.name();
            [classes.get(&(kind, &*row.id)).copied().unwrap_or(kind), kind]
        };
        self.only_kind = Some(retain_kind(&mut self.components, words, kind)?);
        Ok(())
    }
}

/// An error with no place would not say which case it is about.
fn naming(name: &str, error: Error) -> Error {
    error.or_at(Place::named(name))
}

fn solve(study: &Study, judge: &Judge, settings: &Settings) -> Result<Solved> {
    let point = |id: String, label, figure| (ComponentKind::Node, id, label, figure);
    Ok(match judge {
        Judge::Connectivity => {
            let result = analyze_alone(study, settings)?;
            Solved {
                system: System::Connectivity(result.system),
                figure: result.system.unreliability,
                load_points: result
                    .load_points
                    .into_iter()
                    .map(|own| point(own.id, own.label, own.indices.unreliability))
                    .collect(),
                // What is out of service is behind no risk, though its return would save some.
                components: (result.components.into_iter().filter(|own| own.unavailability < 1.0))
                    .map(|own| (own.kind, own.id, Some(own.label), own.improvement_potential))
                    .collect(),
                stop: result.stopped,
                notes: judge.caveats(study),
                warnings: Vec::new(),
            }
        }
        Judge::Interruptions(options) => {
            let result = interruptions::assess(study, options, settings)?;
            let margin = result.system.margin.saidi;
            let share = |saidi: f64| Estimate::bounded((saidi - margin).max(0.0), saidi.max(0.0) + margin);
            Solved {
                figure: result.system.range(Index::Saidi),
                system: System::Interruptions(result.system),
                load_points: result
                    .load_points
                    .iter()
                    .map(|own| point(own.id.clone(), own.label.clone(), own.ranges(None)[1]))
                    .collect(),
                components: result
                    .components
                    .into_iter()
                    .map(|own| (own.kind, own.id, Some(own.label), share(own.share.saidi)))
                    .collect(),
                stop: result.stopped,
                notes: result.notes,
                warnings: result.warnings,
            }
        }
        Judge::Composite(options) => {
            let (result, is_energy) =
                (composite::assess(study, options, settings)?, judge.objective() == Objective::EensMwh);
            let figure = |risk: composite::Risk| risk.eens_mwh.unwrap_or(risk.edns_mw);
            Solved {
                system: System::Composite(result.system),
                figure: figure(result.system),
                load_points: result
                    .load_points
                    .into_iter()
                    .map(|own| point(own.id, own.label, figure(own.risk)))
                    .collect(),
                components: (result.components.into_iter().filter(|own| own.unavailability < 1.0))
                    .map(|own| {
                        (own.kind, own.id, Some(own.label), if is_energy { own.saved_mwh } else { own.saved_mw })
                    })
                    .collect(),
                stop: result.stopped,
                notes: Vec::new(),
                warnings: result.warnings,
            }
        }
    })
}

/// One row for each id that any case has, the largest change first. One that comes or goes changes by all of its figure.
fn rows<'a>(cases: impl ExactSizeIterator<Item = &'a [Entry]>) -> Vec<Row> {
    let (count, mut rows, mut places) = (cases.len(), Vec::<Row>::new(), FxHashMap::default());
    for (case, entries) in cases.enumerate() {
        let mut keys: Vec<_> = entries.iter().map(|entry| descending(entry.3)).collect();
        keys.sort_unstable();
        for (kind, id, label, figure) in entries {
            let at = *places.entry((kind, id)).or_insert_with(|| {
                rows.push(Row { id: id.clone(), kind: *kind, label: label.clone(), cases: vec![None; count] });
                rows.len() - 1
            });
            let rank = 1 + keys.partition_point(|&key| key < descending(*figure));
            rows[at].cases[case] = Some(Reading::new(*figure, rank, rows[at].cases[0].map(|first| first.value)));
        }
    }
    rows.sort_by_cached_key(|row| {
        let value = |reading: &Option<Reading>| reading.map_or(0.0, |own| own.value.value());
        let change = |own: &Option<Reading>| {
            own.and_then(|own| own.change).map_or(value(own) - value(&row.cases[0]), Estimate::value)
        };
        descending(row.cases[1..].iter().map(|own| change(own).abs()).fold(0.0, f64::max).into())
    });
    rows
}
