//! The sections that a report has only when they are asked for.

use super::{
    BARS, Figure, ReportOptions, interruptions,
    table::{Builder, Lead, Table},
};
use crate::{
    base::{Diagnostic, Error, Estimate, Result, Settings, wording::grouped},
    connectivity::uncertainty::{self, ComponentSpread, Spread, Uncertainty},
    interruptions::{Interruptions, assess},
    model::Study,
    planning::{Judge, Reinforcement, Work, reinforce},
    render::{
        Map, View,
        map::nodes_of,
        number::{percent, scientific},
        text::beside_id,
        views::{self, decisions::ReinforcementView},
    },
};

const MAX_ROWS: usize = 1000;

#[derive(Default)]
pub(super) struct Sections {
    interruptions: Option<Interruptions>,
    uncertainty: Option<Uncertainty>,
    reinforcement: Option<Reinforcement>,
    /// Why a section that was asked for is not there.
    pub missing: Vec<String>,
}

impl Sections {
    /// They are solved first, so that a bad option is refused early. Each takes a share of any time limit, and leaves
    /// as much for the rest of the report. A report that `judge`s by interruptions needs no section on them.
    pub fn new(study: &Study, options: &ReportOptions, judge: &Judge, settings: &Settings) -> Result<Self> {
        let model = options.interruptions.as_ref().filter(|_| !matches!(judge, Judge::Interruptions(_)));
        let asked = [model.is_some(), options.uncertainty.is_some(), options.reinforcement.is_some()];
        let share = |at: usize| {
            let parts = 1 + asked[at..].iter().filter(|&&is_asked| is_asked).count();
            Settings { control: settings.control.with_share_of_time(1.0 / parts as f64), ..settings.clone() }
        };
        let mut all = Self::default();
        all.interruptions = all.unless_stopped("interruptions", model.map(|model| assess(study, model, &share(0))))?;
        let doubt = options.uncertainty.as_ref().map(|own| uncertainty::assess(study, own, &share(1)));
        all.uncertainty = all.unless_stopped("uncertain data", doubt)?;
        let works =
            options.reinforcement.as_ref().map(|own| reinforce(study, &options.candidates, judge, own, &share(2)));
        all.reinforcement = all.unless_stopped("reinforcements", works)?;
        Ok(all)
    }

    /// A limit costs the report that section, and no more.
    fn unless_stopped<T>(&mut self, subject: &str, result: Option<Result<T>>) -> Result<Option<T>> {
        match result.transpose() {
            Err(Error::TooLarge(why)) => {
                self.missing.push(format!("The section on {subject} is left out: {}.", why.message()));
                Ok(None)
            }
            result => result,
        }
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        let of_interruptions = self.interruptions.iter().flat_map(|result| &result.warnings);
        of_interruptions.chain(self.reinforcement.iter().flat_map(|result| &result.warnings))
    }

    /// Each is a table, with its findings and its pictures above it. `map` draws the grid as it is.
    pub fn tables<'a>(&self, study: &'a Study, map: impl FnOnce() -> Result<Map<'a>>) -> Result<Vec<Table>> {
        let mut tables = Vec::new();
        tables.extend(self.interruptions.iter().map(|result| interruptions::section(study, result)));
        tables.extend(self.uncertainty.iter().map(|result| of_uncertainty(study, result)));
        if let Some(result) = &self.reinforcement {
            tables.push(of_reinforcement(study, result, map()?.with_winners(result).into_picture().svg));
        }
        Ok(tables)
    }
}

fn of_uncertainty(study: &Study, result: &Uncertainty) -> Table {
    use views::uncertainty::{charts, findings};
    let figure = |of: fn(Spread) -> Estimate| {
        move |row: &ComponentSpread| {
            row.importance.map_or_else(String::new, |own| views::uncertainty::importance(result, of(own)))
        }
    };
    let note = format!(
        "Components by {} at the stated rates. The figure is below those headed 5% and 95% in that share of cases. \
         The top few are the {}.",
        result.ranked_by,
        findings::top_few(result)
    );
    let lead = Lead {
        findings: findings::headlines(result),
        notes: vec![
            findings::certainty(result),
            "This section judges each load alone, by its paths of supply.".to_owned(),
        ],
        map: None,
        charts: Figure::all(&[charts::importance(study, result, BARS), charts::tornado(study, result, BARS)]),
    };
    // On a large grid, most components never come near the top.
    let rows = &result.components[..result.components.len().min(MAX_ROWS)];
    Builder::new("uncertainty", "Uncertain data", first_of(note, result.components.len()), rows)
        .text("id", "Id", |row| study.component(row.component).reference())
        .text("label", "Where", |row| beside_id(&row.id, &row.label).to_owned())
        .number("stated", "Stated", figure(|own| own.stated))
        .number("low", "5%", figure(|own| own.p05))
        .number("high", "95%", figure(|own| own.p95))
        .number("first", "Ranks first", |row| findings::chance(row.probability_first))
        .number("top", "In the top few", |row| findings::chance(row.probability_top))
        .after(lead, Some("components"))
}

fn first_of(note: String, rows: usize) -> String {
    if rows <= MAX_ROWS {
        return note;
    }
    format!("{note} These are the first {} of {}.", grouped(MAX_ROWS), grouped(rows))
}

fn of_reinforcement(study: &Study, result: &Reinforcement, map: String) -> Table {
    use views::decisions::{amount, share};
    let view = ReinforcementView { result, top: Some(BARS) };
    let notes = [view.certainty(usize::MAX)].into_iter().chain(result.notes.iter().cloned()).collect();
    let lead = Lead { findings: view.findings(), notes, map: Some(map), charts: Figure::all(&view.chart()) };
    let (objective, count) = (result.objective, result.candidates.len());
    let nodes = |work: &Work| match work {
        Work::New(ends) => ends.clone(),
        Work::Changed(element) => {
            nodes_of(study, *element).iter().map(|&node| study.network()[node].name.clone()).collect()
        }
    };
    let rows = &result.candidates[..count.min(MAX_ROWS)];
    let rows: Vec<(_, Vec<_>)> = rows.iter().map(|own| (own, own.works.iter().flat_map(nodes).collect())).collect();
    let note = format!(
        "What each candidate alone takes off the {}, which is {}.",
        objective.name(),
        objective.with_unit(result.base)
    );
    Builder::new("reinforcements", "Reinforcements", first_of(note, count), &rows)
        .text("id", "Candidate", |(own, _)| own.id.clone())
        .text("label", "What it is", |(own, _)| beside_id(&own.id, &own.label).to_owned())
        .number("saved", "Saved", |(own, _)| objective.number(own.saved))
        .number("share", "Share", |(own, _)| {
            share(own.saved, result.base).map_or_else(String::new, |own| percent(own, 3))
        })
        .number("cost", "Cost", |(own, _)| own.cost.map_or_else(String::new, amount))
        .number("merit", "Saved per cost", |(own, _)| {
            own.saved_per_cost().map_or_else(String::new, |own| scientific(own, 3))
        })
        .text("chosen", "Chosen", |(own, _)| if view.is_chosen(own) { "yes" } else { "" }.to_owned())
        .names("nodes", "At", |(_, nodes)| nodes)
        .after(lead, None)
}
