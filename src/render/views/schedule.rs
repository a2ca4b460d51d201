//! The view of a dated plan.

use std::io::{self, Write};

use super::outages::{charts::certainty, findings, tables, words};
use crate::{
    base::wording::{counted, listed},
    model::Study,
    planning::{self, Alert, Interval, Timeline, Totals, Verdict},
    render::{
        View,
        chart::{Axis, Booking, Chart, Plot, Scale, Span, unsolved},
        csv::{Cell, Csv, headers_with_ends, with_ends},
        flags, json,
        number::{plain, scientific},
        text::{
            Column::{Name, Number, Prose},
            paragraph, table, title,
        },
    },
};

/// What is shown without `--top`.
const PERIODS_SHOWN: usize = 60;
const ALERTS_SHOWN: usize = 20;

pub(crate) struct TimelineView<'a> {
    pub study: &'a Study,
    pub timeline: &'a Timeline,
    pub top: Option<usize>,
}

impl TimelineView<'_> {
    fn first<'r, T>(&self, rows: &'r [T], usually: usize) -> &'r [T] {
        &rows[..rows.len().min(self.top.unwrap_or(usually))]
    }

    /// How many alerts are of load that is lost for certain.
    pub fn problems(&self) -> usize {
        self.timeline.alerts.iter().filter(|alert| alert.verdict.loses_load()).count()
    }

    /// Whether the plan can stand.
    pub fn verdict(&self) -> String {
        let Timeline { basis, alerts, periods, complete, .. } = self.timeline;
        let multiplying = alerts.iter().filter(|alert| alert.verdict == Verdict::MultipliesRisk).count();
        let (problems, overlaps) = (counted(self.problems(), "problem"), counted(multiplying, "overlap"));
        let safe = format!(
            "No period {} cuts off a {}load point",
            if *complete { "of the plan" } else { "until then" },
            if basis.already_disconnected.is_empty() { "" } else { "further " }
        );
        let verdict = match (self.problems(), multiplying) {
            _ if alerts.is_empty() => format!("{safe}, and no overlap multiplies the risk."),
            (0, 0) => format!("{safe}, but an overlap may multiply the risk."),
            (0, _) if !complete => {
                format!("Until then it loses no load for certain, but has {overlaps} better done in turn.")
            }
            (0, _) => format!("The plan is possible, but has {overlaps} better done in turn."),
            (_, 0) => format!("The plan has {problems}."),
            _ => format!("The plan has {problems}, and {overlaps} better done in turn."),
        };
        match periods.last().filter(|_| !complete) {
            Some(last) => format!(
                "The run ended early, and judged nothing after {}. {verdict}",
                words::dates(last.start, last.end)[1]
            ),
            None => verdict,
        }
    }

    /// `2027-03-08 to 2027-03-10: having 7 and 20 out together cuts off Azadi.`
    pub fn alert(&self, alert: &Alert) -> String {
        let Interval { outage, hours, .. } = &self.timeline.periods[alert.period];
        let overlap = outage.overlap.as_ref().filter(|_| alert.verdict == Verdict::MultipliesRisk);
        let cost = overlap.map(|overlap| format!(" {}", findings::cost(outage, overlap, Some(*hours))));
        format!("{}: {}.{}", words::span(alert.start, alert.end), self.blame(alert), cost.unwrap_or_default())
    }

    fn blame(&self, alert: &Alert) -> String {
        let together = if alert.ids.len() > 1 { " together" } else { "" };
        format!("having {} out{together} {}", words::referred(self.study, &alert.ids, words::NAMED), self.harm(alert))
    }

    fn harm(&self, alert: &Alert) -> String {
        let outage = &self.timeline.periods[alert.period].outage;
        match &outage.overlap {
            _ if alert.verdict == Verdict::CutsOff => {
                format!("cuts off {}", words::load_points_with_demand(self.study, &alert.disconnects))
            }
            Some(overlap) if alert.ids.len() > 1 => findings::harm(self.study, outage, overlap),
            _ => "sheds load at the peak even if nothing else fails".to_owned(),
        }
    }

    /// The plan as a whole.
    pub fn totals(&self) -> String {
        let Totals { hours, mean_unreliability, eens_mwh, normal_eens_mwh } = self.timeline.totals;
        let days = hours / 24.0;
        let length =
            if days.fract() == 0.0 { counted(days as usize, "day") } else { format!("{} hours", plain(hours, 3)) };
        let Some((energy, normal)) = eens_mwh.zip(normal_eens_mwh) else {
            return format!(
                "Over its {length} the mean unreliability is {}, against {} with nothing out.",
                scientific(mean_unreliability, 4),
                scientific(self.timeline.basis.normal.unreliability, 4)
            );
        };
        format!(
            "Over its {length} the expected energy not supplied is {} MWh, against {} MWh with nothing out, {}.",
            plain(energy, 4),
            plain(normal, 4),
            if self.follows_load() {
                "under the load of those dates"
            } else {
                "with every load at its peak throughout"
            }
        )
    }

    fn follows_load(&self) -> bool {
        self.timeline.basis.normal.composite.is_some_and(|risk| risk.lole_hours.or(risk.lole_days).is_some())
    }

    fn alerts_in(&self, period: &Interval) -> impl Iterator<Item = &Alert> {
        self.timeline.alerts.iter().filter(|alert| alert.start <= period.start && period.end <= alert.end)
    }

    /// The worst alert that holds in a period.
    pub fn worst_in(&self, period: &Interval) -> Option<Verdict> {
        self.alerts_in(period).map(|alert| alert.verdict).min()
    }

    /// The title of the column of [`risk`](Self::risk).
    pub fn risk_title(&self) -> &'static str {
        if self.timeline.basis.normal.composite.is_some() { "EDNS MW" } else { "Unreliability" }
    }

    /// A period's unreliability, or its demand not served at its own peak.
    pub fn risk(&self, period: &Interval) -> String {
        let risk = period.outage.risk;
        risk.composite.map_or_else(|| scientific(risk.unreliability, 4), |risk| plain(risk.edns_mw, 4))
    }

    /// A few words on a period: what is wrong with it, or else what hangs.
    fn remark(&self, period: &Interval, room: usize) -> String {
        let outage = &period.outage;
        match (self.worst_in(period), outage.hanging_points()) {
            (Some(Verdict::CutsOff), _) => format!("CUTS OFF {}", words::brief(&outage.newly_disconnects, room)),
            (Some(Verdict::ShedsLoad), _) => format!("SHEDS {} MW", tables::power(outage.shed)),
            (Some(Verdict::MultipliesRisk), _) => "better in turn".to_owned(),
            (Some(_), _) => "undecided".to_owned(),
            (None, []) => String::new(),
            (None, hanging) => format!("hanging: {}", words::brief(hanging, room)),
        }
    }

    fn periods(&self, out: &mut dyn Write, periods: &[Interval]) -> io::Result<()> {
        let columns = [
            Name("From"),
            Name("To"),
            Name("Out"),
            Number(self.risk_title()),
            Number("× normal"),
            Number("EENS MWh"),
            Prose("Remark"),
        ];
        // Two moments leave no room for the rest, and each period ends as the next begins.
        let has_times = periods.iter().any(|period| !words::is_whole_days(period.start, period.end));
        let row = |period: &Interval| {
            let outage = &period.outage;
            let [first, last] = if has_times {
                [words::moment(period.start), String::new()]
            } else {
                words::dates(period.start, period.end)
            };
            vec![
                first,
                last,
                if outage.ids.is_empty() { "-".to_owned() } else { words::brief(&outage.ids, 14) },
                self.risk(period),
                words::times(outage.times_normal),
                period.eens_mwh.map_or_else(String::new, |energy| plain(energy, 4)),
                self.remark(period, 17),
            ]
        };
        let end = periods.last().filter(|_| has_times).map(|last| {
            [words::moment(last.end), String::new(), "(end)".to_owned()]
                .into_iter()
                .chain(vec![String::new(); 4])
                .collect()
        });
        table(out, &columns, periods.iter().map(row).chain(end))
    }
}

impl View for TimelineView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Timeline { basis, alerts, periods, .. } = self.timeline;
        paragraph(out, &self.verdict())?;
        let shown = &alerts[..alerts.len().min(self.top.unwrap_or(0).max(ALERTS_SHOWN))];
        shown.iter().try_for_each(|alert| paragraph(out, &self.alert(alert)))?;
        if shown.len() < alerts.len() {
            let (all, rest) = (alerts.len(), alerts.len() - shown.len());
            writeln!(out, "{} the other {rest}.", flags::or_else(format!("--top {all} shows"), "JSON has".to_owned()))?;
        }
        paragraph(out, &self.totals())?;
        findings::scope(self.study, basis).iter().try_for_each(|scope| paragraph(out, scope))?;
        let shown = self.first(periods, PERIODS_SHOWN);
        title(out, "Periods", shown.len(), periods.len())?;
        self.periods(out, shown)?;
        writeln!(out)?;
        let footnotes = [findings::normal(self.study, basis), findings::certainty(basis), words::HANGING.to_owned()];
        paragraph(out, &footnotes.join(" "))?;
        if basis.normal.composite.is_some() {
            paragraph(out, "A period's EDNS is at its peak load. Its EENS is the sum over all its hours.")?;
        }
        findings::notes(self.study, basis).iter().try_for_each(|note| paragraph(out, note))
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        let periods = self.first(&self.timeline.periods, usize::MAX).to_vec();
        json::write(out, &Timeline { periods, ..self.timeline.clone() })
    }

    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        let is_composite = self.timeline.basis.normal.composite.is_some();
        let layout = tables::CsvLayout { is_composite, with_hanging: true, with_overlap: true, with_energy: false };
        let energies = ["eens_mwh", "normal_eens_mwh"].into_iter().flat_map(headers_with_ends);
        out.row(["start", "end", "hours"].map(Cell::from).into_iter().chain(layout.header()).chain(energies))?;
        self.first(&self.timeline.periods, usize::MAX).iter().try_for_each(|period| {
            let when = [period.start.to_string().into(), period.end.to_string().into(), Cell::from(period.hours)];
            let energies = [period.eens_mwh, period.normal_eens_mwh].into_iter().flat_map(with_ends);
            out.row(when.into_iter().chain(layout.cells(&period.outage)).chain(energies))
        })
    }

    fn chart(&self) -> Vec<Chart> {
        let Timeline { basis, periods, bookings, totals, complete, .. } = self.timeline;
        let is_composite = basis.normal.composite.is_some();
        let span = |period: &Interval| {
            let alerts: Vec<String> = self.alerts_in(period).map(|alert| self.blame(alert)).collect();
            let mean_mw = period.eens_mwh.filter(|_| is_composite).map(|energy| energy.scaled(1.0 / period.hours));
            Span {
                start: period.start,
                end: period.end,
                value: mean_mw.unwrap_or(period.outage.risk.unreliability),
                alert: (!alerts.is_empty()).then(|| listed(alerts, 2)),
            }
        };
        let booking = |booking: &planning::Booking| {
            let component = self.study.component(booking.component);
            let name = words::caption(&component.reference(), &component.description(self.study.network()));
            Booking { name, start: booking.start, end: booking.end }
        };
        let (axis, normal) = match totals.normal_eens_mwh.filter(|_| is_composite) {
            // The normal risk then changes with the date, and no one level stands for it.
            Some(_) if self.follows_load() => ("Mean shortfall (MW)", f64::NAN.into()),
            Some(energy) => ("Expected shortfall (MW)", energy.scaled(1.0 / totals.hours)),
            None => ("Unreliability (probability)", basis.normal.unreliability),
        };
        let judged_to = periods.last().map(|last| last.end).or(bookings.iter().map(|booking| booking.start).min());
        let rest = judged_to.zip(bookings.iter().map(|booking| booking.end).max());
        let rest = rest.filter(|(start, end)| !complete && start < end);
        let rest = rest.map(|(start, end)| Span { start, end, value: unsolved(), alert: None });
        let plot = Plot::Timeline {
            y: Axis::new(axis, Scale::Auto).up_to(if is_composite { f64::INFINITY } else { 1.0 }),
            periods: periods.iter().map(span).chain(rest).collect(),
            normal,
            outages: bookings.iter().map(booking).collect(),
        };
        let (name, outages) = (&self.study.network().name, counted(bookings.len(), "planned outage"));
        let subtitle = format!("{name}: {outages} in {}, {}", counted(periods.len(), "period"), certainty(basis));
        vec![Chart { title: "Risk through the outage plan".to_owned(), subtitle, plot }]
    }
}
