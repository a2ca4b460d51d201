//! The report on interruptions: its sentences, its tables, and the events behind each load point.

use serde::Serialize;

use super::{
    BARS, Figure, Page, ReportOptions, ScriptData,
    prose::{self, Tile},
    sections::Sections,
    table::{Builder, Lead, Table},
};
use crate::{
    base::{Estimate, Result, Settings, Warnings, wording::grouped},
    interruptions::{self, Cause, Contributor, Index, Interruptions, LoadPointInterruptions, Options, Order, Share},
    model::Study,
    render::{
        flags,
        map::Map,
        number::plain,
        views::interruptions::{charts, findings},
    },
};

/// Each load point's events take a run of the sums, so a large grid has them for only so many.
const DETAILS: usize = 20;
const MAX_POINTS_WITH_ALL_DETAILS: usize = 60;
const EVENTS: usize = 8;

/// The leading events of one load point: each in words, with its hours a year.
#[derive(Serialize)]
struct Detail {
    id: String,
    events: Vec<[String; 2]>,
}

pub(super) struct Draft<'a> {
    pub study: &'a Study,
    pub result: &'a Interruptions,
    pub options: &'a Options,
    pub report: &'a ReportOptions,
    pub sections: &'a Sections,
    pub warnings: &'a Warnings,
}

impl Draft<'_> {
    pub fn html(&self, settings: &Settings) -> Result<String> {
        let Self { study, result, .. } = *self;
        let map = || Map::interruptions(study, result, &self.report.of_map());
        let (mut tables, details) = (self.tables(), self.details(self.report.details, settings));
        tables.extend(self.sections.tables(study, map)?);
        let no_detail = format!(
            "This page has the events of the first {} of {} load points.{}",
            grouped(details.len()),
            grouped(result.load_points.len()),
            flags::or_else(" For another, make the report with --details N or --target NAME.", "")
        );
        let guesses = result.warnings.iter().map(|warning| format!("Warning: {}.", warning.message()));
        let caveats = [findings::certainty(result)].into_iter().chain(guesses).collect();
        let missing = Some(("Not examined", self.sections.missing.clone())).filter(|group| !group.1.is_empty());
        let findings = missing.into_iter().chain([("Supply", findings::headlines(result)), ("Bear in mind", caveats)]);
        let script = ScriptData { by: "interruptions", tables: &tables, details, no_detail };
        let page = Page {
            kicker: "Interruptions",
            basis: prose::basis(
                "The study follows protection, switching and repair. It leaves out voltage, and all ratings but those of ties.",
                findings::certainty(result),
                self.warnings,
            ),
            tiles: self.tiles(),
            charts: Figure::all(&charts::panels(result, BARS)),
            inputs: prose::inputs(study, &self.report.inputs, self.warnings),
            assumptions: assumptions(study, result),
            method: self.method(),
            ..Page::new(study, self.report, findings.collect(), map()?, script)?
        };
        Ok(page.to_string())
    }

    /// A limit ends the list early.
    fn details(&self, asked: Option<usize>, settings: &Settings) -> Vec<Detail> {
        let points = &self.result.load_points;
        let most = asked.unwrap_or(if points.len() <= MAX_POINTS_WITH_ALL_DETAILS { usize::MAX } else { DETAILS });
        // Events are the terms of the sums, so the exact solver need not run.
        let options = Options { order: self.options.order.or(Some(Order::Second)), ..self.options.clone() };
        let detail = |point: &LoadPointInterruptions| {
            settings.control.check().ok()?;
            let own = interruptions::assess(&self.study.with_targets(&[point.node]), &options, settings).ok()?;
            let sustained = own.events.iter().filter(|event| event.cause.is_some() && !event.momentary).take(EVENTS);
            let events = sustained.map(|event| [event.to_string(), plain(event.hours_per_year, 3)]).collect();
            Some(Detail { id: point.id.clone(), events })
        };
        points.iter().take(most).map_while(detail).collect()
    }

    fn tiles(&self) -> Vec<Tile> {
        let tiles = [
            (Index::Saifi, "SAIFI: interruptions a year"),
            (Index::Saidi, "SAIDI: hours a year without supply"),
            (Index::Maifi, "MAIFI: momentary interruptions a year"),
            (Index::Ens, "MWh a year not supplied"),
            (Index::Cost, "a year, as the cost of that"),
        ];
        let figures = tiles.into_iter().map(|(index, caption)| (index, self.result.system.range(index), caption));
        let figures = figures.filter(|(index, figure, _)| figure.upper() > 0.0 || *index == Index::Saidi);
        figures
            .map(|(_, figure, caption)| Tile { value: plain(figure, 3), caption: caption.to_owned(), is_alarm: false })
            .collect()
    }

    fn tables(&self) -> Vec<Table> {
        let result = self.result;
        let points = load_points(result).hiding(&["customers", "planned", "ens", "cost"]);
        let shares = |id, title, note: &str, rows: &[Contributor]| {
            let share = |index| move |each: &Contributor| positive(Share::of(&each.share, index));
            Builder::new(id, title, note, if result.is_rough() { &[] } else { rows })
                .text("id", "Id", findings::reference)
                .text("label", "Where", |each| findings::place(each).to_owned())
                .text("class", "Kind", |each| each.class.map_or(each.kind.to_string(), str::to_owned))
                .text("kind", "Element", |each| each.kind.to_string())
                .number("share", "Share", |each| findings::percentage(result, each))
                .figure("saifi", "SAIFI", share(Index::Saifi))
                .figure("saidi", "SAIDI, hours", share(Index::Saidi))
                .figure("maifi", "MAIFI", share(Index::Maifi))
                .figure("ens", "MWh not supplied", share(Index::Ens))
                .figure("cost", "Cost", share(Index::Cost))
                .hiding(&["kind"])
        };
        let by = format!("By their share of the {}.", result.ranked_by);
        let stuck = format!("{by} These shares are part of those of the components that faulted.");
        let tables = [
            points,
            shares("components", "Components", &by, &result.components),
            shares("devices", "Devices that stick", &stuck, &result.devices),
        ];
        tables.into_iter().filter(|table| !table.rows.is_empty()).collect()
    }

    fn method(&self) -> Vec<String> {
        let by = if self.result.system.customers.is_some() { "by their customers" } else { "equally" };
        vec![
            findings::certainty(self.result),
            format!("SAIFI, SAIDI and MAIFI are the means over the load points, weighted {by}. A year has 8760 hours."),
            "The components' shares add up to each index. Two components halve what they cause together.".to_owned(),
        ]
    }
}

fn positive(value: f64) -> Option<Estimate> {
    (value > 0.0).then(|| value.into())
}

fn load_points(result: &Interruptions) -> Builder<'_, LoadPointInterruptions> {
    let hours =
        |cause| move |point: &LoadPointInterruptions| Some(point.ranges(Some(cause))[1]).filter(|h| h.upper() > 0.0);
    let note = "Each figure is for a year. The columns after Hours divide those hours by cause.";
    Builder::new("load-points", "Load points", note, &result.load_points)
        .text("id", "Load point", |point| point.id.clone())
        .text("label", "Name", |point| point.label.clone().unwrap_or_default())
        .number("customers", "Customers", |point| point.customers.map(|n| n.to_string()).unwrap_or_default())
        .figure("times", "Interruptions", |point| Some(point.ranges(None)[0]))
        .figure("hours", "Hours", |point| Some(point.ranges(None)[1]))
        .figure("repair", "Repair", hours(Cause::Repair))
        .figure("switching", "Switching", hours(Cause::Switching))
        .figure("stuck", "Stuck", hours(Cause::Stuck))
        .figure("overlap", "Overlap", hours(Cause::Overlap))
        .figure("maintenance", "Maintenance", hours(Cause::Maintenance))
        .figure("momentary", "Momentary", |point| positive(point.momentary_per_year))
        .figure("planned", "Planned hours", |point| positive(point.planned.hours))
        .figure("ens", "MWh not supplied", |point| positive(point.ens_mwh))
        .figure("cost", "Cost", |point| positive(point.cost?))
}

fn assumptions(study: &Study, result: &Interruptions) -> Vec<String> {
    let fixed = [
        "A fault trips the nearest breakers, reclosers and fuses through which a source feeds it. At most one of \
             them sticks, and those behind it then trip without fail.",
        "Each device can be switched once its switching time has passed, and supply returns as soon as a path \
             avoids the fault. Ties are open until then.",
        "Maintenance never starts during an outage, and the interruptions that it plans are in no index.",
        "Left out: fuse saving, relay settings, the time to find a fault, limits on crews, voltage, and the \
             ratings of anything but ties.",
    ];
    let own = [findings::momentary_limit(result)].into_iter().chain(result.notes.iter().cloned());
    [prose::dependence(study)].into_iter().chain(fixed.map(str::to_owned)).chain(own).collect()
}

/// The same study as one section of a report on outages.
pub(super) fn section(study: &Study, result: &Interruptions) -> Table {
    let scope = "Unlike the rest of this page, this section follows protection and switching.".to_owned();
    let notes = [scope, findings::certainty(result)].into_iter().chain(assumptions(study, result)).collect();
    let charts = Figure::all(&charts::panels(result, BARS));
    let lead = Lead { findings: findings::headlines(result), notes, map: None, charts };
    load_points(result).renamed("interruptions", "Interruptions").after(lead, Some("load-points"))
}
