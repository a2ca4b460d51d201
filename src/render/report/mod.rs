//! One self-contained page for a maintenance meeting.
//!
//! Sentences and pictures are written into the page. Table rows travel as JSON, from which the
//! script shows a page at a time, so that a grid of any size stays quick.

mod details;
mod interruptions;
mod prose;
mod rows;
mod sections;
mod table;
mod unexamined;

use std::path::Path;

use askama::Template;
use jiff::civil::Date;
use serde::Serialize;

use self::{prose::Tile, sections::Sections, table::Table};
use super::{
    View, chart,
    file::{Content, Writer},
    map::{List, Live, Map, MapOptions},
    views::{
        analysis,
        composite::CompositeView,
        outages::{OutagesView, Question},
        schedule::TimelineView,
    },
};
use crate::{
    base::{Code, Diagnostic, Result, Settings, Warnings},
    connectivity::uncertainty,
    input::Candidates,
    interruptions::{Options as InterruptionOptions, assess},
    model::{Schedule, Study},
    planning::{Judge, Options, Planner, ReinforceOptions, ReportData, bookings},
};

const BARS: usize = 12;
/// The entries of each list on the first page.
const FEW: usize = 5;

/// What a [`Report`] examines.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// How outages are judged.
    pub planning: Options,
    /// A dated plan to judge as well.
    pub schedule: Option<Schedule>,
    /// How many of the weakest load points get their own importances and cuts, at one solve each.
    /// The default is all of a regional grid's, and at least 20.
    pub details: Option<usize>,
    /// Headings and lines for the page's list of inputs, such as the files that were read.
    pub inputs: Vec<(String, String)>,
    /// The page's heading. The default is the network's name.
    pub title: Option<String>,
    /// The date under the heading. With none the page has no date, so one input always gives one page.
    pub date: Option<Date>,
    /// Adds a section on interruptions, with protection and switching.
    pub interruptions: Option<InterruptionOptions>,
    /// Adds a section on how far the figures move when the failure rates are uncertain.
    pub uncertainty: Option<uncertainty::Options>,
    /// Adds a section on the `candidates` and any new lines, judged by the report's own model.
    pub reinforcement: Option<ReinforceOptions>,
    /// What that section ranks.
    pub candidates: Candidates,
    /// The one kind of component, such as `line`, that the first page and the map list. The tables keep every kind.
    pub kind: Option<String>,
}

impl ReportOptions {
    fn of_map(&self) -> MapOptions {
        MapOptions { kind: self.kind.clone(), ..MapOptions::default() }
    }
}

/// One HTML page for a maintenance meeting, which makes no network request. It has the findings,
/// the map, the charts, tables that sort and filter, and last the assumptions and the method.
#[derive(Clone, Debug)]
pub struct Report {
    html: String,
    warnings: Vec<Diagnostic>,
    writer: Writer,
}

impl Report {
    /// Analyses the study, each single outage, the pairs and any plan. A limit or a cancellation is
    /// no error: the page then begins with what was not examined.
    pub fn new(study: &Study, options: &ReportOptions, settings: &Settings) -> Result<Self> {
        Self::warning_early(study, options, settings, |_| {})
    }

    /// As [`new`](Self::new), and calls `warn` before the long work begins.
    pub(crate) fn warning_early(
        study: &Study,
        options: &ReportOptions,
        settings: &Settings,
        warn: impl FnOnce(&[Diagnostic]),
    ) -> Result<Self> {
        // A slip in an id is reported before any long solve.
        study.components_of_kind(options.kind.as_deref())?;
        options.schedule.iter().try_for_each(|schedule| bookings(study, schedule).map(drop))?;
        let judge = options.planning.composite.clone().map_or(Judge::Connectivity, Judge::Composite);
        let sections = &Sections::new(study, options, &judge, settings)?;
        let planner = Planner::new(study, &options.planning, settings)?;
        let warnings = distinct(planner.warnings().iter().chain(sections.warnings()));
        warn(&warnings);
        let data = &planner.report_data(options.schedule.as_ref(), options.details)?;
        let loads = options.planning.composite.iter().flat_map(|composite| &composite.loads);
        let of_loads = loads.flat_map(|loads| loads.warnings());
        let of_plan = options.schedule.iter().flat_map(Schedule::warnings);
        let all = study.all_warnings().and(of_loads).and(of_plan).and(options.candidates.warnings()).and(&warnings);
        let html = Draft { study, data, options, sections, warnings: &all }.html()?;
        Ok(Self { html, warnings, writer: Writer::sparing(&study.network().files) })
    }

    /// The page on the study's interruptions, with protection and switching. It is an error if the
    /// options have a schedule, since no plan is judged that way.
    pub fn interruptions(
        study: &Study,
        model: &InterruptionOptions,
        options: &ReportOptions,
        settings: &Settings,
    ) -> Result<Self> {
        if options.schedule.is_some() {
            let refusal = Diagnostic::new(Code::InvalidSetting, "a schedule is not judged by interruptions");
            return Err(refusal.with_help("leave it out, or judge it by connectivity").into());
        }
        let sections = &Sections::new(study, options, &Judge::Interruptions(model.clone()), settings)?;
        let result = &assess(study, model, settings)?;
        let warnings = distinct(result.warnings.iter().chain(sections.warnings()));
        let all = &result.all_warnings.clone().and(options.candidates.warnings()).and(&warnings);
        let draft = interruptions::Draft { study, result, options: model, report: options, sections, warnings: all };
        Ok(Self { html: draft.html(settings)?, warnings, writer: Writer::sparing(&study.network().files) })
    }

    /// The page.
    pub fn html(&self) -> &str {
        &self.html
    }

    /// What looked wrong while outages were judged. The page lists these too.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Writes the page, but never over a file that the network was read from.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.writer.write(Content::Text, Some(path.as_ref()), |out| out.write_all(self.html.as_bytes()))
    }
}

/// Two parts of a report may have the same doubt.
fn distinct<'a>(warnings: impl Iterator<Item = &'a Diagnostic>) -> Vec<Diagnostic> {
    let mut seen = rustc_hash::FxHashSet::default();
    warnings.filter(|warning| seen.insert(warning.message())).cloned().collect()
}

/// What the page is made from.
struct Draft<'a> {
    pub study: &'a Study,
    pub data: &'a ReportData,
    pub options: &'a ReportOptions,
    pub sections: &'a Sections,
    pub warnings: &'a Warnings,
}

/// A picture as a wide page shows it, and as a phone does.
struct Figure([String; 2]);

impl Figure {
    fn all(charts: &[chart::Chart]) -> Vec<Self> {
        let widths = [chart::WIDTH, chart::NARROW];
        charts.chunks(1).map(|chart| Self(widths.map(|width| chart::svg_of_width(chart, width)))).collect()
    }
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    title: &'a str,
    kicker: &'static str,
    date: Option<Date>,
    summary: String,
    findings: Vec<(&'static str, Vec<String>)>,
    tiles: Vec<Tile>,
    /// The start of the map's lists, for the first page.
    lists: Vec<List>,
    basis: String,
    /// For print, and for a reader with no scripts.
    map: String,
    legend: Figure,
    charts: Vec<Figure>,
    tables: &'a [Table],
    inputs: Vec<(&'a str, String)>,
    assumptions: Vec<String>,
    method: Vec<String>,
    version: &'static str,
    style: &'static str,
    /// In the order in which they need each other.
    scripts: [&'static str; 7],
    data: String,
}

impl<'a> Page<'a> {
    /// A page with its findings, its map and its tables. Those that have findings of their own add the first two.
    fn new(
        study: &'a Study,
        options: &'a ReportOptions,
        mut findings: Vec<(&'static str, Vec<String>)>,
        still: Map<'a>,
        script: ScriptData<'a, impl Serialize>,
    ) -> Result<Self> {
        #[derive(Serialize)]
        struct WithMap<'a, T> {
            #[serde(flatten)]
            script: T,
            map: &'a Live,
        }
        let (tables, name) = (script.tables, study.network().name.as_str());
        let firsts = tables
            .iter()
            .filter_map(|table| Some((table.title, table.lead.as_ref()?.findings.iter().take(2).cloned().collect())));
        let last = findings.iter().position(|group| group.0 == "Bear in mind").unwrap_or(findings.len());
        findings.splice(last..last, firsts);
        let live = if still.is_of_hot_spots() { still.whole()?.live() } else { still.live() };
        let title = options.title.as_deref().map(str::trim).filter(|title| !title.is_empty());
        let summary = prose::summary(study);
        Ok(Self {
            title: title.unwrap_or(if name.is_empty() { "The grid" } else { name }),
            kicker: "Reliability and maintenance",
            date: options.date,
            summary: if title.is_some() && !name.is_empty() { format!("{name}: {summary}") } else { summary },
            findings,
            tiles: Vec::new(),
            lists: still.first(FEW),
            basis: String::new(),
            map: still.into_picture().svg,
            charts: Vec::new(),
            tables,
            inputs: Vec::new(),
            assumptions: Vec::new(),
            method: Vec::new(),
            version: env!("CARGO_PKG_VERSION"),
            style: include_str!("page/report.css"),
            scripts: [
                include_str!("page/table.js"),
                include_str!("page/drawing.js"),
                include_str!("page/labels.js"),
                include_str!("page/camera.js"),
                include_str!("page/map.js"),
                include_str!("page/inspector.js"),
                include_str!("page/main.js"),
            ],
            // With no `<` in it, no name can end the element that holds it.
            data: serde_json::to_string(&WithMap { script, map: &live })
                .expect("it holds text and numbers")
                .replace('<', "\\u003c"),
            legend: Figure(live.legends),
        })
    }

    /// The findings of the first printed page: the leading sentences under each heading.
    fn in_short(&self) -> Vec<(&'static str, String)> {
        let count = |heading| match heading {
            // All of these limit what the page says.
            "Not examined" => usize::MAX,
            "The plan" | "Supply" | "Each load alone" | "Uncertain data" => 2,
            _ => 1,
        };
        let groups = self.findings.iter().filter(|group| group.0 != "Bear in mind");
        groups.map(|(heading, all)| (*heading, all[..all.len().min(count(*heading))].join(" "))).collect()
    }

    /// The foot of each later page, as the inside of a CSS string: nothing in it can end that.
    fn foot(&self) -> String {
        let title: String = self.title.chars().take(70).collect();
        let cut = if title.len() < self.title.len() { "…" } else { "" };
        let date = self.date.map_or_else(String::new, |date| format!(", {}", long(&date)));
        format!("{title}{cut}{date}").chars().map(|c| format!("\\{:06x}", u32::from(c))).collect()
    }
}

/// `3 May 2027`, which no reader takes for 5 March.
fn long(date: &Date) -> String {
    date.strftime("%-d %B %Y").to_string()
}

/// What the script reads, besides the map.
#[derive(Serialize)]
struct ScriptData<'a, D> {
    by: &'static str,
    tables: &'a [Table],
    details: Vec<D>,
    /// What to say of a load point that has none.
    no_detail: String,
}

impl Draft<'_> {
    fn html(&self) -> Result<String> {
        let Self { study, data, .. } = *self;
        let map = || Map::new(study, &data.analysis, &self.options.of_map());
        let mut tables = rows::tables(self);
        tables.extend(self.sections.tables(study, map)?);
        let (details, no_detail) = (details::all(self), prose::no_detail(self));
        let script = ScriptData { by: "outages", tables: &tables, details, no_detail };
        let certainty = match (
            data.analysis.exact && data.singles.basis.exact && data.pairs.basis.exact,
            data.singles.basis.is_sampled,
        ) {
            (true, _) => "For that data, the figures for supply and outages are exact.",
            (false, true) => "A range is a 95% confidence interval or a pair of proven bounds.",
            (false, false) => {
                "The figures for supply and outages have proven bounds, and show only the digits that those support."
            }
        };
        let page = Page {
            tiles: prose::tiles(self),
            basis: prose::basis(prose::scope(self), certainty.to_owned(), self.warnings),
            charts: Figure::all(&self.charts()),
            inputs: prose::inputs(study, &self.options.inputs, self.warnings),
            assumptions: prose::assumptions(self),
            method: prose::method(self),
            ..Page::new(study, self.options, prose::findings(self), map()?, script)?
        };
        Ok(page.to_string())
    }

    fn timeline(&self) -> Option<TimelineView<'_>> {
        self.data.timeline.as_ref().map(|timeline| TimelineView { study: self.study, timeline, top: None })
    }

    fn charts(&self) -> Vec<chart::Chart> {
        let Self { study, data, .. } = *self;
        let mut charts: Vec<_> = self.timeline().iter().flat_map(View::chart).collect();
        charts.extend(data.composite.iter().flat_map(|composite| CompositeView::new(composite, None).chart()));
        if data.analysis.load_points.len() > 1 {
            charts.push(analysis::charts::load_points(study, &data.analysis, BARS));
        }
        charts.push(analysis::charts::importance(study, &data.analysis, BARS));
        for (result, question) in [(&data.singles, Question::Singles), (&data.pairs, Question::Pairs)] {
            charts.extend(OutagesView { study, result, question, top: Some(BARS) }.chart());
        }
        charts
    }
}
