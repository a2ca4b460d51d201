//! The one public way to every view.

use std::{
    cell::OnceCell,
    fmt,
    io::{self, Write},
};

use super::{
    Picture, View, chart,
    csv::Csv,
    text,
    views::{
        adequacy::AdequacyView,
        analysis::{ImportanceView, Overview, Shown, findings},
        check::CheckView,
        composite::CompositeView,
        copt::TableView,
        decisions::{ComparisonView, PlanView, ReinforcementView},
        events::EventsView,
        interruptions::{self, InterruptionsView},
        outages::{OutagesView, Question},
        reserve::ReserveView,
        schedule::TimelineView,
        sets::{CountView, Listing},
        sweep::SweepView,
        uncertainty::{self, UncertaintyView},
    },
    workbook,
};
use crate::{
    base::{Control, Result},
    check::Findings,
    composite::Composite,
    connectivity::{
        analysis::{Analysis, Measure, Sweep},
        dotson::{Decomposition, Notation},
        sets::{Count, Sets},
        uncertainty::Uncertainty,
    },
    generation::{Adequacy, Copt, Reserves, Tabulation},
    interruptions::Interruptions,
    model::Study,
    planning::{BestPlan, Comparison, Outages, Reinforcement, Timeline},
};

/// A form in which a [`Printer`] writes a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// For people: the answer in sentences, and then the first rows, in 100 columns.
    #[default]
    #[cfg_attr(feature = "cli", value(help = None))]
    Table,
    /// One document, with `"schema"` as its first field.
    #[cfg_attr(feature = "cli", value(help = None))]
    Json,
    /// One table with a header row.
    #[cfg_attr(feature = "cli", value(help = None))]
    Csv,
}

/// Writes one result as a table, JSON or CSV, and draws its chart.
///
/// There is a constructor for each kind of result. Where one takes a study, that must be the
/// study that gave the result: with another, writing may panic.
#[must_use]
pub struct Printer<'a> {
    view: Box<MakeView<'a>>,
    top: Option<usize>,
    control: Control,
    /// How the result falls short of what was asked for, which only a table says in words.
    shortfalls: Vec<String>,
    /// What the result assumes, which CSV has no room for.
    notes: Vec<String>,
    /// That only one kind of component is ranked, which every finding must be read with.
    scope: Option<String>,
}

type MakeView<'a> = dyn Fn(Option<usize>, &Control) -> Box<dyn View + 'a> + Send + Sync + 'a;

impl<'a> Printer<'a> {
    fn new<V: View + 'a>(view: impl Fn(Option<usize>, &Control) -> V + Send + Sync + 'a) -> Self {
        let view: Box<MakeView<'a>> = Box::new(move |top, control| Box::new(view(top, control)));
        Self { view, top: None, control: Control::new(), shortfalls: Vec::new(), notes: Vec::new(), scope: None }
    }

    fn of_kind(self, kind: Option<&str>) -> Self {
        let scope =
            kind.map(|kind| format!("Only components of the kind \"{kind}\" are ranked. All kinds can still fail."));
        Self { scope, ..self }
    }

    /// The findings, the worst load points and the leading components. As CSV, the load points.
    ///
    /// For a study of one load point, the table and JSON also have its likeliest cuts. They are
    /// found while writing, within the limits of [`control`](Self::control).
    pub fn analysis(study: &'a Study, analysis: &'a Analysis) -> Self {
        Self::new(move |top, control| Overview {
            shown: Shown { study, analysis, top },
            control: control.clone(),
            cuts: OnceCell::new(),
        })
        .with_caveats(analysis)
    }

    /// Every component, with every importance measure.
    pub fn importance(study: &'a Study, analysis: &'a Analysis) -> Self {
        Self::new(move |top, _| ImportanceView(Shown { study, analysis, top })).with_caveats(analysis)
    }

    fn with_caveats(self, analysis: &Analysis) -> Self {
        let shortfalls = (!analysis.converged).then(|| findings::certainty(analysis)).into_iter().collect();
        Self { shortfalls, notes: analysis.notes.iter().map(findings::note).collect(), ..self }
            .of_kind(analysis.only_kind)
    }

    /// Reliability and importance at each value. The chart has a curve of `drawn` for each leading component.
    pub fn sweep(study: &'a Study, sweep: &'a Sweep, drawn: Measure) -> Self {
        let view = move |top| SweepView { study, sweep, drawn, top };
        let notes = sweep.notes.iter().map(findings::note).collect();
        Self { shortfalls: view(None).shortfalls(), notes, ..Self::new(move |top, _| view(top)) }
            .of_kind(sweep.points.first().and_then(|point| point.analysis.only_kind))
    }

    /// Whether the ranking holds with uncertain data. The chart has importance with its ranges, and a tornado.
    pub fn uncertainty(study: &'a Study, result: &'a Uncertainty) -> Self {
        let shortfalls = result.stopped.map(|_| uncertainty::findings::certainty(result)).into_iter().collect();
        let notes = result.notes.iter().map(findings::note).collect();
        Self { shortfalls, notes, ..Self::new(move |top, _| UncertaintyView { study, result, top }) }
            .of_kind(result.only_kind)
    }

    /// Minimal paths or cuts, and the figures that follow from cuts that were quantified.
    pub fn sets(study: &'a Study, sets: &'a Sets) -> Self {
        Self::sets_up_to(None, study, sets)
    }

    /// As [`sets`](Self::sets), for a list whose length the user chose.
    pub(crate) fn sets_up_to(limit: Option<usize>, study: &'a Study, sets: &'a Sets) -> Self {
        let view = move |top| Listing { study, sets, limit, top };
        let shortfalls = view(None).shortfall().into_iter().collect();
        Self { shortfalls, notes: sets.notes.clone(), ..Self::new(move |top, _| view(top)) }
    }

    /// The number of minimal paths or cuts.
    pub fn count(study: &'a Study, count: &'a Count) -> Self {
        Self { notes: count.notes.clone(), ..Self::new(move |_, _| CountView { study, count }) }
    }

    /// Dotson's events, their bounds and the reliability function.
    pub fn events(study: &'a Study, events: &'a Decomposition) -> Self {
        Self::events_in(Notation::Text, study, events)
    }

    /// As [`events`](Self::events), with the table's reliability function in LaTeX.
    pub fn events_in_latex(study: &'a Study, events: &'a Decomposition) -> Self {
        Self::events_in(Notation::Latex, study, events)
    }

    fn events_in(notation: Notation, study: &'a Study, events: &'a Decomposition) -> Self {
        let view = move |top| EventsView { study, events, notation, top };
        let shortfalls = view(None).shortfall().into_iter().collect();
        Self { shortfalls, notes: events.notes.clone(), ..Self::new(move |top, _| view(top)) }
    }

    /// The result of [`Planner::singles`](crate::maintenance::Planner::singles).
    pub fn singles(study: &'a Study, result: &'a Outages) -> Self {
        Self::new(move |top, _| OutagesView { study, result, question: Question::Singles, top })
            .of_kind(result.only_kind)
    }

    /// The result of [`Planner::pairs`](crate::maintenance::Planner::pairs).
    pub fn pairs(study: &'a Study, result: &'a Outages) -> Self {
        Self::new(move |top, _| OutagesView { study, result, question: Question::Pairs, top }).of_kind(result.only_kind)
    }

    /// The result of [`Planner::together`](crate::maintenance::Planner::together).
    pub fn together(study: &'a Study, result: &'a Outages) -> Self {
        Self::new(move |top, _| OutagesView { study, result, question: Question::Together, top })
    }

    /// The risk through a dated plan.
    pub fn timeline(study: &'a Study, timeline: &'a Timeline) -> Self {
        Self::new(move |top, _| TimelineView { study, timeline, top })
    }

    /// The best plan that was found, and why each outage sits where it does. As CSV, it is a schedule.
    pub fn best_plan(result: &'a BestPlan) -> Self {
        let view = move |top| PlanView { result, top };
        Self {
            notes: [view(None).findings(), result.notes.clone()].concat(),
            shortfalls: view(None).shortfall().into_iter().collect(),
            ..Self::new(move |top, _| view(top))
        }
    }

    /// The candidates in order, and any set that was chosen.
    pub fn reinforcement(result: &'a Reinforcement) -> Self {
        let view = move |top| ReinforcementView { result, top };
        Self {
            shortfalls: view(None).shortfall().into_iter().collect(),
            notes: result.notes.clone(),
            ..Self::new(move |top, _| view(top))
        }
    }

    /// Networks side by side. As CSV, a row for the system, each load point and each component in each case.
    pub fn comparison(result: &'a Comparison) -> Self {
        let view = move |top| ComparisonView { result, top };
        Self { shortfalls: view(None).shortfalls(), notes: result.notes.clone(), ..Self::new(move |top, _| view(top)) }
            .of_kind(result.only_kind)
    }

    /// A fleet's capacity outage probability table.
    pub fn copt(table: &'a Copt) -> Self {
        Self::new(move |top, _| TableView { table, top })
    }

    /// An outage table by any method.
    pub fn tabulation(table: &'a Tabulation) -> Self {
        Self::copt(&table.0)
    }

    /// Each plan's loss of load, and the peak that it carries. The chart has the risk against the
    /// peak only if the result was asked for its curves.
    pub fn adequacy(result: &'a Adequacy) -> Self {
        Self::new(move |top, _| AdequacyView::new(result.clone(), top, false))
    }

    /// As [`adequacy`](Self::adequacy), with every unit in the table, and the units as the rows of CSV.
    pub fn unit_importance(result: &'a Adequacy) -> Self {
        Self::new(move |top, _| AdequacyView::new(result.clone(), top, true))
    }

    /// The reserve that meets each risk.
    pub fn reserves(result: &'a Reserves) -> Self {
        Self::new(move |top, _| ReserveView::new(result.clone(), top))
    }

    /// The megawatts at risk, their causes, and the load points and components behind them.
    pub fn composite(result: &'a Composite) -> Self {
        Self::new(move |top, _| CompositeView::new(result, top)).of_kind(result.only_kind)
    }

    /// The indices, their causes, and the load points and components behind them. As CSV, the load points.
    pub fn interruptions(result: &'a Interruptions) -> Self {
        Self::interruptions_listing(false, result)
    }

    /// As [`interruptions`](Self::interruptions), with the components as the rows of CSV.
    pub fn interruption_shares(result: &'a Interruptions) -> Self {
        Self::interruptions_listing(true, result)
    }

    fn interruptions_listing(lists_components: bool, result: &'a Interruptions) -> Self {
        let certainty = interruptions::findings::certainty(result);
        let (shortfalls, notes) = match result.stopped {
            Some(_) => (vec![certainty], result.notes.clone()),
            None => (Vec::new(), [&[certainty], &result.notes[..]].concat()),
        };
        Self { shortfalls, notes, ..Self::new(move |top, _| InterruptionsView { result, top, lists_components }) }
            .of_kind(result.only_kind)
    }

    /// What a file holds, and what looks wrong with it.
    pub fn check(findings: &'a Findings) -> Self {
        Self::new(move |top, _| CheckView { findings, top })
    }

    /// Keeps only the first rows, and at least one. Without this, a table and a chart have as many
    /// as can be read at once, and JSON and CSV have all.
    pub fn top(self, rows: impl Into<Option<usize>>) -> Self {
        Self { top: rows.into().map(|rows| rows.max(1)), ..self }
    }

    /// Limits any search that writing needs.
    pub fn control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Writes the result as it is made, so that a long one takes little memory.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        self.write_view(&*self.view(), format, out)
    }

    pub(super) fn view(&self) -> Box<dyn View + 'a> {
        (self.view)(self.top, &self.control)
    }

    fn write_view(&self, view: &dyn View, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Table => {
                self.scope.iter().try_for_each(|scope| text::paragraph(out, scope))?;
                view.text(out)
            }
            Format::Json => view.json(out),
            Format::Csv => {
                let mut csv = Csv::new(out);
                view.csv(&mut csv)?;
                csv.finish()
            }
        }
    }

    /// The result as text.
    pub fn print(&self, format: Format) -> String {
        self.print_view(&*self.view(), format)
    }

    /// Several forms of one view share its work.
    pub(super) fn print_view(&self, view: &dyn View, format: Format) -> String {
        text::in_memory(|out| self.write_view(view, format, out))
    }

    /// The bytes of an xlsx workbook: a summary, and a sheet for each list of the JSON document.
    /// It is an error if a list has more rows than a sheet can hold.
    pub fn workbook(&self) -> Result<Vec<u8>> {
        let view = self.view();
        let [table, json] = [Format::Table, Format::Json].map(|format| self.print_view(&*view, format));
        workbook::of(json.as_bytes(), &text::findings(&table))
    }

    /// The caveats that `format` has no words for, which a reader should be shown beside it.
    pub fn remarks(&self, format: Format) -> impl Iterator<Item = &str> {
        let shortfalls = self.shortfalls.iter().filter(move |_| format != Format::Table);
        shortfalls.chain(self.notes.iter().filter(move |_| format == Format::Csv)).map(String::as_str)
    }

    /// The chart, unless the result has nothing to draw.
    pub fn chart(&self) -> Option<Picture> {
        let view = self.view();
        let mut panels = view.chart();
        if let Some((panel, scope)) = view.ranking_panel().and_then(|at| panels.get_mut(at)).zip(self.scope.as_ref()) {
            panel.subtitle = format!("{}. {scope}", panel.subtitle.trim_end_matches('.'));
        }
        (!panels.is_empty()).then(|| Picture { svg: chart::svg(&panels) })
    }
}

impl fmt::Debug for Printer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Printer").field("top", &self.top).finish_non_exhaustive()
    }
}
