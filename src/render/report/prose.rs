//! The report's sentences: findings first, and at the end inputs, assumptions and method.

use super::{Draft, unexamined};
use crate::{
    base::{
        Method, Warnings,
        wording::{counted, grouped, listed},
    },
    composite::Flow,
    model::{Availability, ComponentKind, Megawatts, Study, Weighting},
    planning::Verdict,
    render::{
        flags,
        number::plain,
        standing::order_note,
        views::{
            analysis, composite,
            outages::{findings, words},
        },
    },
};

const ALERTS: usize = 10;
const NAMES: usize = 12;

/// One figure to remember.
pub(super) struct Tile {
    pub value: String,
    pub caption: String,
    pub is_alarm: bool,
}

/// `15 nodes, 21 branches, 2 sources and 5 load points`.
pub(super) fn summary(study: &Study) -> String {
    let count = |kind| study.components().iter().filter(|component| component.kind() == kind).count();
    let demand: Megawatts = study.load_points().iter().map(|point| point.demand).sum();
    let demand =
        if demand > Megawatts::ZERO { format!(" taking {} MW", words::megawatts(demand)) } else { String::new() };
    let parts = [
        (study.network().nodes().iter().filter(|node| node.in_service).count(), "node"),
        (count(ComponentKind::Branch), "branch"),
        (study.sources().count(), "source"),
        (count(ComponentKind::Unit), "generating unit"),
        (count(ComponentKind::Group), "common-cause group"),
        (study.load_points().len(), "load point"),
    ];
    listed(parts.into_iter().filter(|&(count, _)| count > 0).map(|(count, noun)| counted(count, noun)), 6) + &demand
}

pub(super) fn findings(report: &Draft<'_>) -> Vec<(&'static str, Vec<String>)> {
    let Draft { study, data, .. } = *report;
    let mut groups = Vec::new();
    let unexamined = [&report.sections.missing[..], &unexamined::sentences(report)].concat();
    groups.extend((!unexamined.is_empty()).then_some(("Not examined", unexamined)));
    if let Some(view) = report.timeline() {
        let alerts = &view.timeline.alerts;
        let mut sentences = vec![view.verdict()];
        sentences.extend(alerts.iter().take(ALERTS).map(|alert| view.alert(alert)));
        if alerts.len() > ALERTS {
            sentences.push(format!("The table of periods marks the other {}.", grouped(alerts.len() - ALERTS)));
        }
        sentences.push(view.totals());
        groups.push(("The plan", sentences));
    }
    groups.extend(data.composite.iter().map(|result| ("Megawatts at risk", vec![composite::headline(result)])));
    let heading = if data.composite.is_some() { "Each load alone" } else { "Supply" };
    groups.push((heading, analysis::findings::headlines(study, &data.analysis)));
    groups.push(("One outage", findings::singles(study, &data.singles)));
    let mut pairs = findings::pairs(study, &data.pairs);
    if let Some(screening) = data.pairs.screening.as_ref().filter(|count| count.unexamined + count.listed_unsolved > 0)
    {
        pairs.extend(
            unexamined::share_of_pairs(screening)
                .map(|share| format!("This leaves out the {share} of the pairs that were not solved.")),
        );
        pairs.push("The pairs were screened, as the method at the end of this page describes.".to_owned());
    }
    groups.push(("Two at once", pairs));
    let basis = &data.singles.basis;
    let scope: Vec<_> = findings::scope(study, basis).into_iter().chain(findings::energy_period(basis)).collect();
    groups.extend((!scope.is_empty()).then_some(("Bear in mind", scope)));
    groups
}

pub(super) fn tiles(report: &Draft<'_>) -> Vec<Tile> {
    let data = report.data;
    let figure = |value, caption: &str| Tile { value, caption: caption.to_owned(), is_alarm: false };
    let count = |count: usize, is_all: bool, one: &str, several: &str| {
        let caption = if count == 1 { one } else { several };
        let caption = if is_all { caption.to_owned() } else { format!("{caption}, among those examined") };
        Tile { value: grouped(count), caption, is_alarm: count > 0 }
    };
    let has_all_singles = data.singles.outages.len() == report.study.components().len();
    let has_all_cuts = data.pairs.screening.as_ref().is_none_or(|screening| screening.cuts_complete);
    let cutting = data.singles.outages.iter().filter(|outage| !outage.newly_disconnects.is_empty());
    let cutting_pairs = data.pairs.outages.iter().filter(|outage| outage.verdict() == Some(Verdict::CutsOff));
    let mut tiles = vec![
        match &data.composite {
            Some(result) => figure(plain(result.system.edns_mw, 3), "MW expected to go unserved at the peak"),
            None => figure(
                plain(data.analysis.system.outage_hours_per_year(), 3),
                "hours a year without supply, on average",
            ),
        },
        count(cutting.count(), has_all_singles, "single outage that cuts off load", "single outages that cut off load"),
        count(
            cutting_pairs.count(),
            has_all_cuts,
            "pair that cuts off load only together",
            "pairs that cut off load only together",
        ),
    ];
    tiles.extend(
        report
            .timeline()
            .map(|plan| count(plan.problems(), plan.timeline.complete, "problem in the plan", "problems in the plan")),
    );
    tiles
}

pub(super) fn inputs<'a>(study: &Study, given: &'a [(String, String)], warnings: &Warnings) -> Vec<(&'a str, String)> {
    let network = study.network();
    let out: Vec<_> = study.component_ids().filter(|&id| study.availability(id) == Availability::FAILED).collect();
    let mut inputs: Vec<_> = given.iter().map(|(heading, text)| (heading.as_str(), text.clone())).collect();
    inputs.extend([
        ("Grid", summary(study)),
        ("Sources", listed(study.sources().map(|source| &network[source].name), NAMES)),
        ("Load points", listed(study.load_points().iter().map(|point| &network[point.node].name), NAMES)),
        ("Out of service", words::components(study, &out)),
    ]);
    inputs.extend(warnings.iter().map(|warning| {
        // The page is passed around, so it names files but not the folders that they are in.
        let place = warning.place().map(|place| {
            let file = place.file().rsplit(['/', '\\']).next().unwrap_or_default();
            place.line().map_or_else(|| format!(" ({file})"), |line| format!(" ({file}, line {line})"))
        });
        ("Warning", warning.message().to_owned() + &place.unwrap_or_default())
    }));
    inputs.retain(|(_, text)| !text.is_empty());
    inputs
}

/// Which failures depend on each other.
pub(super) fn dependence(study: &Study) -> String {
    let rest = match (study.has_groups(), study.has_weather()) {
        (true, true) => {
            "Those of a common-cause group also fail together, and bad weather raises the rates of all that are exposed to it. Other common causes and cascades are left out."
        }
        (true, false) => {
            "Those of a common-cause group also fail together. Storms, other common causes and cascades are left out."
        }
        (false, true) => {
            "Bad weather raises the rates of all that are exposed to it. Shared towers, other common causes and cascades are left out."
        }
        (false, false) => {
            "Dependent failures are left out: storms, shared towers and other common causes, and cascades."
        }
    };
    format!("Components fail independently, at their long-run rates. {rest}")
}

/// What a reader of the first page alone must know of its figures.
pub(super) fn basis(scope: &str, certainty: String, warnings: &Warnings) -> String {
    let doubts = match warnings.iter().count() {
        0 => String::new(),
        count => format!(" The inputs gave {}, listed at the end.", counted(count, "warning")),
    };
    format!("The figures are long-run averages, and only as good as the failure data. {scope} {certainty}{doubts}")
}

pub(super) fn scope(report: &Draft<'_>) -> &'static str {
    if report.data.composite.is_some() {
        "Figures in MW and MWh count generation and ratings; the others ask only whether each load point has a path \
         to enough supply. Voltage, protection and switching are left out. Unreliability is the share of the time \
         without supply: 1e-4 is 53 minutes a year."
    } else {
        "A load point counts as supplied while it has a path to enough supply. Overloads, voltage, protection and \
         switching are left out. Unreliability is the share of the time without supply: 1e-4 is 53 minutes a year."
    }
}

pub(super) fn assumptions(report: &Draft<'_>) -> Vec<String> {
    let Draft { study, data, .. } = *report;
    let mean = if study.weighting() == Weighting::Demand { "weighted by demand" } else { "with equal weights" };
    let mut assumptions = vec![
        dependence(study),
        match &data.composite {
            Some(result) if result.flow == Flow::Dc => {
                "The megawatts at risk are under DC power flow. Voltage, reactive power, losses and stability are left out."
            }
            _ => "Power flow is left out: how power divides between paths, voltage, reactive power, losses and stability.",
        }
        .to_owned(),
        "Protection and switching are left out. A fault takes out only its own component: no breaker sticks, no relay \
         trips wrongly, and no time passes while a fault is isolated."
            .to_owned(),
        "Operators' actions are left out, such as closing a tie or recalling a planned outage, and so are limits on \
         fuel, water and storage."
            .to_owned(),
        "A load point is supplied when a working path leads to it from a source, and the units that reach it, if the \
         sources have any, can meet its demand. Normally open ties stay open."
            .to_owned(),
        format!("The system's unreliability is the mean over the load points, {mean}. A year has 8760 hours."),
    ];
    assumptions.extend(findings::notes(study, &data.singles.basis));
    if data.composite.is_some() {
        assumptions.push(
            "EDNS, EENS and the MW shed come from that composite model. Unreliabilities, the map, cuts and what is cut \
             off or hanging judge each load alone, with no ratings."
                .to_owned(),
        );
    }
    assumptions
}

pub(super) fn method(report: &Draft<'_>) -> Vec<String> {
    let Draft { study, data, .. } = *report;
    let solver = match data.analysis.method {
        Method::Auto | Method::Exact => "by variable elimination, which sums over every combination of failures",
        Method::Dotson => "by Dotson's decomposition into disjoint events",
        Method::MonteCarlo => "by sampling states of the network",
    };
    let certainty = analysis::findings::certainty(&data.analysis);
    let mut method = vec![format!("Unreliabilities and importances were found {solver}. {certainty}")];
    method.extend(data.composite.iter().map(|result| {
        let note = composite::method_note(result).replace("± is", "a ± or a range is");
        format!("A state's shortfall in MW is the demand that a maximum flow leaves unserved. {note}")
    }));
    method.push(
        "Criticality is the share of the risk that a component causes. Birnbaum importance is the unreliability with it \
         out, minus the unreliability if it never fails. A cut is a set of failures, all needed, that leaves a load point without supply."
            .to_owned(),
    );
    method.push(format!("{} {}", words::HANGING, findings::normal(study, &data.singles.basis)));
    method.push(format!(
        "An overlap multiplies the risk when it carries at least {} times the normal risk plus each outage's own rise. {}",
        data.pairs.basis.factor,
        findings::certainty(&data.pairs.basis).replace("All figures", "The figures for pairs")
    ));
    method.extend(findings::screened_out(&data.pairs));
    if data.details.len() < study.load_points().len() {
        method.push(no_detail(report));
    }
    method
}

/// Why some load points have no chart and cuts of their own.
pub(super) fn no_detail(report: &Draft<'_>) -> String {
    let Draft { study, data, .. } = *report;
    let stopped = data.details_stopped.map(|stop| format!(" ({stop})")).unwrap_or_default();
    let is_sure = order_note(analysis::findings::unreliabilities(&data.analysis), data.details.len()).is_none();
    let advice = flags::or_else(" For another, make the report with --details N or --target NAME.", "");
    let which = if is_sure { "weakest" } else { "listed first" };
    format!(
        "A load point's own importances and cuts take a solve each, so this page has them for the {} {which} of {}{stopped}.{advice}",
        grouped(data.details.len()),
        grouped(study.load_points().len())
    )
}
