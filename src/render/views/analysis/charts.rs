//! An analysis as ranked bars.

use super::findings;
use crate::{
    base::{Estimate, wording::grouped},
    connectivity::analysis::{Analysis, Importance, Measure},
    model::{ComponentId, HOURS_PER_YEAR, Study},
    render::{
        chart::{Axis, Chart, Plot, Scale, unsolved},
        standing::{is_open, with_order_note},
        text::beside_id,
        wording::how_sure,
    },
};

/// The hours a year without supply of the `most` weakest load points.
pub(crate) fn load_points(study: &Study, analysis: &Analysis, most: usize) -> Chart {
    let bars: Vec<_> = analysis
        .load_points
        .iter()
        .take(most)
        .map(|point| (findings::name(point), point.indices.outage_hours_per_year()))
        .collect();
    let figures = findings::unreliabilities(analysis);
    let title =
        if is_open(figures.clone()) { "Load points, by time without supply" } else { "Load points, weakest first" };
    let subtitle = subtitle(study, analysis, bars.len(), analysis.load_points.len(), "load points");
    let axis = Axis::new("Time without supply (hours a year)", Scale::Auto).up_to(HOURS_PER_YEAR);
    Chart {
        title: title.to_owned(),
        subtitle: with_order_note(subtitle, figures, most),
        plot: Plot::Bars { axis, bars },
    }
}

/// A component's measure, or a gap where nothing is known of the component.
pub(crate) fn drawn(component: &Importance, measure: Measure) -> Estimate {
    if component.is_solved() { component.measure(measure) } else { unsolved() }
}

/// The `most` leading components by the measure that ranks them, without those that cannot matter.
pub(crate) fn importance(study: &Study, analysis: &Analysis, most: usize) -> Chart {
    let measure = analysis.ranked_by;
    let bar = |component: &Importance| (bar_name(study, component.component), drawn(component, measure));
    let bars: Vec<_> =
        analysis.components.iter().filter(|component| component.birnbaum.upper() > 0.0).take(most).map(bar).collect();
    let figures = findings::importances(analysis);
    let matters = if is_open(figures.clone()) { "may matter" } else { "matters" };
    let subtitle = subtitle(study, analysis, bars.len(), analysis.components.len(), "components");
    Chart {
        title: format!("What {matters} most to {}", findings::subject(analysis)),
        subtitle: with_order_note(subtitle, figures, bars.len()),
        plot: Plot::Bars { axis: axis(measure), bars },
    }
}

pub(crate) fn axis(measure: Measure) -> Axis {
    match measure {
        Measure::Criticality => Axis::new("Criticality (share of the risk)", Scale::Percent),
        Measure::Birnbaum => {
            Axis::new("Birnbaum importance (unreliability when out, less that when perfect)", Scale::Auto)
        }
        Measure::Raw => Axis::new("Risk achievement worth (times the normal risk, while out)", Scale::Auto),
        Measure::Rrw => Axis::new("Risk reduction worth (times less risk, if perfect)", Scale::Auto),
        Measure::ImprovementPotential => {
            Axis::new("Improvement potential (unreliability removed, if perfect)", Scale::Auto)
        }
    }
}

/// A component's id, and beside it what it is.
pub(crate) fn bar_name(study: &Study, id: ComponentId) -> String {
    let component = study.component(id);
    let label = component.description(study.network());
    format!("{}  {}", component.reference(), beside_id(&component.id, &label)).trim_end().to_owned()
}

fn subtitle(study: &Study, analysis: &Analysis, shown: usize, all: usize, rows: &str) -> String {
    let certainty = how_sure(analysis.exact, analysis.system.unreliability.certainty());
    let count =
        if shown < all { format!("the first {shown} of {} {rows}", grouped(all)) } else { format!("all {all} {rows}") };
    format!("{}: {count}, {certainty}", study.network().name)
}
