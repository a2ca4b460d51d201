//! The view of the best plan.

use std::io::{self, Write};

use crate::{
    base::{
        Certainty, Estimate,
        wording::{counted, listed},
    },
    model::Megawatts,
    planning::{BestPlan, LostLoad, Objective, Phase, Placed, Reason, Sacrifice, written},
    render::{
        View,
        chart::{Axis, Booking, Chart, Plot, Scale, Span},
        csv::Csv,
        flags, json,
        number::{at_least, plain},
        text::{
            Column::{Name, Number, Prose},
            beside_id, paragraph, table, title,
        },
        views::outages::words::{self, NAMED},
        wording::{bus, stopped},
    },
};

/// What is shown without `--top`.
const OUTAGES_SHOWN: usize = 60;
const REASONS_SHOWN: usize = 12;
const LOSSES_SHOWN: usize = 8;

pub(crate) struct PlanView<'a> {
    pub result: &'a BestPlan,
    pub top: Option<usize>,
}

impl PlanView<'_> {
    fn first(&self, usually: usize) -> &[Placed] {
        &self.result.plan[..self.result.plan.len().min(self.top.unwrap_or(usually))]
    }

    /// `a mean unreliability of 1.912e-2 from 2027-05-01 to 2027-05-14`.
    fn figure(&self) -> String {
        let BestPlan { objective, value, first_day, last_day, .. } = self.result;
        let (name, value) = (objective.name(), objective.with_unit(*value));
        match objective {
            Objective::LoleDays | Objective::LoleHours => format!("an LOLE of {value} over the whole load series"),
            Objective::EensMwh => format!("an EENS of {value} from {first_day} to {last_day}"),
            _ => format!("a mean {name} of {value} from {first_day} to {last_day}"),
        }
    }

    /// What the plan risks, and the load that it loses for certain.
    pub fn findings(&self) -> Vec<String> {
        let which = if self.result.optimal { "best plan" } else { "best plan found" };
        let mut findings =
            vec![format!("The {which} has {}.", self.figure()), self.standing(), self.against_earliest()];
        findings.extend(self.losses());
        findings
    }

    pub fn shortfall(&self) -> Option<String> {
        self.result.stopped.map(|stop| stopped("search", stop))
    }

    /// How near to the best it is.
    fn standing(&self) -> String {
        let BestPlan { objective, value, lower_bound, optimal, losses, .. } = self.result;
        let which = if losses.is_empty() { "" } else { " that loses as little load" };
        let bound = at_least(*lower_bound, 4, *objective == Objective::Unreliability) + objective.unit();
        let gap = (1000.0 * (1.0 - lower_bound / value.upper())).ceil().max(1.0) / 10.0;
        match (optimal, value.certainty()) {
            (true, _) => "It is proven that no plan is better.".to_owned(),
            _ if *lower_bound <= 0.0 => "It is not proven the best, and no useful lower bound is known.".to_owned(),
            (_, Certainty::Sampled) => {
                format!("Its figure is sampled, with a 95% interval. No plan{which} is under {bound}.")
            }
            _ => format!("It is not proven the best, but no plan{which} is under {bound}: at most {gap}% less."),
        }
    }

    fn against_earliest(&self) -> String {
        let BestPlan { objective, normal, at_earliest, earliest_is_feasible, earliest_loses_more, plan, .. } =
            self.result;
        let normal = format!("With nothing out it is {}.", objective.with_unit(*normal));
        if plan.iter().all(|own| matches!(own.reason, Reason::Earliest | Reason::Fixed)) {
            return format!("Every outage starts as early as it may. {normal}");
        }
        let faults =
            [(*earliest_loses_more, "lose more load for certain"), (!earliest_is_feasible, "break the constraints")];
        let faults = faults.into_iter().filter_map(|(holds, fault)| holds.then_some(fault.to_owned()));
        let (saved, figure) = (self.result.saved(), format!("give {}", objective.with_unit(*at_earliest)));
        let saving = match saved.lower() > 0.0 {
            true => {
                // As a ratio of the two figures, the share cannot pass 100%.
                let share = self.result.value.over(*at_earliest).scaled(-1.0).map(|rest| 1.0 + rest);
                format!(", so the plan saves {}{}", objective.with_unit(saved), super::in_percent(share, 1.0.into()))
            }
            false => String::new(),
        };
        format!("Starting everything at its earliest would {}{saving}. {normal}", listed(faults.chain([figure]), 3))
    }

    fn losses(&self) -> Vec<String> {
        let BestPlan { losses, optimal, objective, .. } = self.result;
        let cuts = *objective == Objective::Unreliability;
        let verdict = match (losses.is_empty(), cuts) {
            (true, true) => "The plan cuts off no load point that normally has a supply.",
            (true, false) => "The plan sheds no more load than normal while nothing else fails.",
            _ if *optimal || cuts && losses.iter().all(|own| own.ids.len() == 1) => {
                "No plan avoids losing load for certain:"
            }
            _ => "No plan was found that avoids losing load for certain:",
        };
        let (all, shown) = (losses.len(), losses.len().min(self.top.unwrap_or(0).max(LOSSES_SHOWN)));
        let each = losses[..shown].iter().map(|own| format!("{}: {}.", words::span(own.start, own.end), blame(own)));
        let where_else = flags::or_else(format!("--top {all} shows"), "JSON has".to_owned());
        let rest = (shown < all).then(|| format!("{where_else} the other {}.", all - shown));
        [verdict.to_owned()].into_iter().chain(each).chain(rest).collect()
    }
}

fn lost(lost: &LostLoad) -> String {
    if lost.shed_mw > Megawatts::ZERO {
        return format!("{} MW", words::megawatts(lost.shed_mw));
    }
    listed(lost.disconnects.iter().zip(&lost.labels).map(|(id, label)| bus(id, label.as_deref())), NAMED)
}

fn blame(Sacrifice { ids, lost: own, .. }: &Sacrifice) -> String {
    let verb = if own.disconnects.is_empty() { "sheds" } else { "cuts off" };
    format!("having {} out{} {verb} {}", listed(ids, NAMED), if ids.len() > 1 { " together" } else { "" }, lost(own))
}

/// Why an outage waits, where that takes a sentence of its own.
fn reason(Placed { id, crew, reason, because_of, avoids, .. }: &Placed) -> Option<String> {
    let others = listed(because_of, NAMED);
    Some(match reason {
        Reason::Fixed | Reason::Earliest | Reason::NoGain | Reason::Load => return None,
        Reason::Order => format!("{id} waits for {others}, which must be back first."),
        Reason::Crew => format!("{id} waits for {others}, since they have the same crew ({}).", crew.as_deref()?),
        Reason::Concurrency => format!("{id} waits for {others}, since only {} may be out at once.", because_of.len()),
        Reason::CutsOff => format!("{id} waits for {others}, since together they cut off {}.", lost(avoids)),
        Reason::ShedsLoad if because_of.is_empty() => {
            format!("{id} waits for a lighter load, since earlier it sheds {}.", lost(avoids))
        }
        Reason::ShedsLoad => format!("{id} waits for {others}, since together they shed {}.", lost(avoids)),
        Reason::Risk => format!("{id} waits, since more overlap with {others} would add to the risk."),
        Reason::Shared => format!("{id} is timed with {others}, since they risk less together than in turn."),
    })
}

/// The same for a table.
fn brief(own: &Placed) -> String {
    let others = words::brief(&own.because_of, 14);
    match own.reason {
        Reason::Fixed => "fixed".to_owned(),
        Reason::Earliest => "earliest".to_owned(),
        Reason::NoGain => String::new(),
        Reason::Load => "lighter load".to_owned(),
        Reason::ShedsLoad if others.is_empty() => "lighter load".to_owned(),
        Reason::Risk => format!("risk with {others}"),
        Reason::Shared => format!("with {others}"),
        Reason::Order | Reason::Crew | Reason::Concurrency | Reason::CutsOff | Reason::ShedsLoad => {
            format!("after {others}")
        }
    }
}

impl View for PlanView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let plan = &self.result.plan;
        self.findings().into_iter().chain(self.shortfall()).try_for_each(|finding| paragraph(out, &finding))?;

        let shown = self.first(OUTAGES_SHOWN);
        title(out, "Plan", shown.len(), plan.len())?;
        let row = |own: &Placed| {
            let ([start, end], days) =
                (written(own.start, own.end), own.end.duration_since(own.start).as_secs_f64() / 86400.0);
            let days = if days.fract() == 0.0 { days.to_string() } else { plain(days, 3) };
            let label = beside_id(&own.id, &own.label).to_owned();
            vec![own.id.clone(), label, start, end, days, own.crew.clone().unwrap_or_default(), brief(own)]
        };
        let columns = [Name("Id"), Prose(""), Name("Start"), Name("End"), Number("Days"), Prose("Crew"), Name("Why")];
        table(out, &columns, shown.iter().map(row))?;

        // Load that would be lost matters most.
        let mut waiting: Vec<&Placed> = shown.iter().collect();
        waiting.sort_by_key(|own| !matches!(own.reason, Reason::CutsOff | Reason::ShedsLoad));
        let for_load: Vec<_> = shown.iter().filter(|own| own.reason == Reason::Load).map(|own| &own.id).collect();
        let verb = if for_load.len() == 1 { "waits" } else { "wait" };
        let for_load =
            (!for_load.is_empty()).then(|| format!("{} {verb} for a lighter load.", listed(for_load, NAMED)));
        let reasons: Vec<String> = waiting.into_iter().filter_map(reason).chain(for_load).collect();
        let count = reasons.len().min(self.top.unwrap_or(REASONS_SHOWN));
        if count > 0 {
            title(out, "Why they start no earlier", count, reasons.len())?;
        }
        reasons[..count].iter().try_for_each(|sentence| paragraph(out, sentence))?;
        self.result.notes.iter().try_for_each(|note| writeln!(out).and_then(|()| paragraph(out, note)))
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, &BestPlan { plan: self.first(usize::MAX).to_vec(), ..self.result.clone() })
    }

    /// A schedule, with no column that its reader would ask about.
    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        out.row(["id", "start", "end"])?;
        self.first(usize::MAX)
            .iter()
            .try_for_each(|own| out.row([own.id.clone()].into_iter().chain(written(own.start, own.end))))
    }

    fn chart(&self) -> Vec<Chart> {
        let BestPlan { plan, objective, phases, losses, normal, name, .. } = self.result;
        let hours = |phase: &Phase| phase.end.duration_since(phase.start).as_secs_f64() / 3600.0;
        let all: f64 = phases.iter().map(hours).sum();
        // A phase's part of the objective, over its length, is a figure that holds through it.
        let (axis, hours_each) = match objective {
            Objective::LoleDays => ("Loss of load at a day's peak (mean probability)".to_owned(), 24.0),
            Objective::LoleHours => ("Loss of load (mean probability)".to_owned(), 1.0),
            Objective::EensMwh => ("Mean shortfall (MW)".to_owned(), 1.0),
            _ => (objective.axis(""), all),
        };
        let span = |phase: &Phase| {
            let alerts: Vec<_> =
                losses.iter().filter(|own| own.start <= phase.start && phase.end <= own.end).map(blame).collect();
            let (value, alert) =
                (phase.risk.scaled(hours_each / hours(phase)), (!alerts.is_empty()).then(|| listed(alerts, 2)));
            Span { start: phase.start, end: phase.end, value, alert }
        };
        let booking =
            |own: &Placed| Booking { name: words::caption(&own.id, &own.label), start: own.start, end: own.end };
        let is_power = matches!(objective, Objective::EdnsMw | Objective::EensMwh);
        let plot = Plot::Timeline {
            y: Axis::new(axis, Scale::Auto).up_to(if is_power { f64::INFINITY } else { 1.0 }),
            periods: phases.iter().map(span).collect(),
            normal: if *objective == Objective::Unreliability { *normal } else { Estimate::exact(f64::NAN) },
            outages: plan.iter().map(booking).collect(),
        };
        let certainty = objective.how_sure(phases.iter().map(|phase| phase.risk));
        let subtitle = format!("{name}: {} with {}; {certainty}", counted(plan.len(), "planned outage"), self.figure());
        let title = if self.result.optimal { "Risk through the best plan" } else { "Risk through the best plan found" };
        vec![Chart { title: title.to_owned(), subtitle, plot }]
    }
}
