//! A composite study as ranked bars.

use super::{CompositeView, method_note, name};
use crate::{
    base::Estimate,
    composite::{ComponentRisk, Ranking},
    model::ComponentKind,
    render::{
        chart::{Axis, Chart, Plot, Scale},
        standing::with_order_note,
        views::outages::words::caption,
    },
};

/// The bars of each panel, unless `--top` says otherwise.
const BARS: usize = 10;
const EDNS: &str = "Expected demand not served at the peak (MW)";

pub(super) fn panels(view: &CompositeView<'_>) -> Vec<Chart> {
    let result = view.result;
    let subtitle = match result.name.as_str() {
        "" => method_note(result),
        name => format!("{name}. {}", method_note(result)),
    }
    .replace("± is", "each whisker is");
    let panel = |title: &str, axis: &str, scale: Scale, mut bars: Vec<(String, Estimate)>| {
        let shown = view.top.unwrap_or(BARS);
        let subtitle = with_order_note(subtitle.clone(), bars.iter().map(|&(_, figure)| figure), shown);
        bars.truncate(shown);
        let plot = Plot::Bars { axis: Axis::new(axis, scale), bars };
        Chart { title: title.to_owned(), subtitle, plot }
    };
    let ranked = |title: &str, units: bool| {
        let bar = |c: &ComponentRisk| Some((caption(&c.id, &c.label), c.measure(result.ranking)?));
        let of_kind = result.components.iter().filter(|c| (c.kind == ComponentKind::Unit) == units);
        let bars: Vec<_> = of_kind.filter_map(bar).collect();
        let title = format!("{title}, by {}", result.ranking);
        (!bars.is_empty()).then(|| panel(&title, axis(result.ranking), Scale::Auto, bars))
    };
    let causes = view.causes().map(|(cause, risk)| (cause[..1].to_uppercase() + &cause[1..], risk.edns_mw));
    let causes = Plot::Bars { axis: Axis::new(EDNS, Scale::Linear), bars: causes.collect() };
    let points = result.load_points.iter().map(|point| (name(point), point.risk.edns_mw));
    let mut panels: Vec<Chart> = [ranked("Branches", false), ranked("Units", true)].into_iter().flatten().collect();
    panels.push(panel("Load points, by the MW not served", EDNS, Scale::Linear, points.collect()));
    panels.push(Chart { title: "Why demand is not served".to_owned(), subtitle: subtitle.clone(), plot: causes });
    panels
}

fn axis(ranking: Ranking) -> &'static str {
    match ranking {
        Ranking::SavedMw => "Expected demand not served that it causes (MW)",
        Ranking::SavedMwh => "Expected energy not served that it causes (MWh)",
        Ranking::Birnbaum => "LOLP with it failed, less LOLP with it perfect",
        Ranking::BirnbaumMw => "EDNS with it failed, less EDNS with it perfect (MW)",
        Ranking::RatingWorth => "Expected energy saved (MWh)",
    }
}
