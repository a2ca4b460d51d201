//! What looks wrong with a composite study.

use std::cmp::Reverse;

use super::{
    Options, dc,
    dispatch::{Dispatch, Layer, Shortfall},
    grid::{Grid, megawatts},
    outcome::Problem,
};
use crate::{
    base::{Code, Diagnostic, wording::listed},
    model::{ComponentId, NodeId, Study},
};

/// A load file whose peak is this share away from the demands' sum was probably meant otherwise.
const PEAK_MISMATCH: f64 = 0.001;
const MAX_NAMES: usize = 5;

/// `problems` are those of the study that have been solved, of which any will do for the grid.
pub(super) fn all(study: &Study, problems: &[&Problem], options: &Options) -> Vec<Diagnostic> {
    let grid = &problems[0].grid;
    let own = [bottleneck(study, grid), without_demand(study, grid), other_peak(grid, options)];
    let of_dc = problems[0].dc.iter().flat_map(|_| dc::warnings(study, problems));
    own.into_iter().flatten().chain(of_dc).collect()
}

/// Names the minimum cut of a system that sheds load before anything has failed.
fn bottleneck(study: &Study, grid: &Grid) -> Option<Diagnostic> {
    let Shortfall { mut layers, mut binding } = Dispatch::normal(grid).share(|_| {});
    let shed = layers.iter().map(|layer| layer.demand - layer.supply).reduce(|a, b| a + b)?;
    // Loads that are cut off have a warning of their own, and are behind no bottleneck.
    if layers.iter().any(|layer| layer.supply > 0) {
        layers.retain(|layer| layer.supply > 0);
    }
    let supply = megawatts(layers.iter().map(|layer| layer.supply).sum());
    binding.sort_unstable();
    let branches = binding.iter().map(|&link| {
        let link = &grid.links[link];
        format!("{} ({} MW)", study.component(ComponentId::new(link.owner)).id, megawatts(link.rating))
    });
    let (why, help) = match (binding.len(), listed(branches, MAX_NAMES)) {
        (0, _) if supply == 0.0 => ("no unit can reach there".to_owned(), "check the branches and their directions"),
        (0, _) => (format!("the units that reach there have {supply} MW"), "check the units and the demands"),
        (1, branch) => (format!("the bottleneck is branch {branch}"), "check its rating and the demands"),
        (_, branches) => (format!("the bottleneck is branches {branches}"), "check their ratings and the demands"),
    };
    let others = if grid.parts.iter().any(|part| part.normal() > 0) { " else" } else { "" };
    let (shed, who) = (megawatts(shed), who_is_short(study, grid, &layers));
    let message = format!("{shed} MW is shed at the peak with everything{others} working: {who}, and {why}");
    Some(Diagnostic::new(Code::NormalShortfall, message).with_help(help).at(study.network().place.clone()))
}

fn who_is_short(study: &Study, grid: &Grid, layers: &[Layer]) -> String {
    let vertices = layers.iter().flat_map(|layer| &layer.vertices).copied();
    let mut loads: Vec<usize> = vertices.filter(|&vertex| grid.demand[vertex] > 0).collect();
    loads.sort_by_key(|&vertex| (Reverse(grid.demand[vertex]), vertex));
    let names = listed(loads.iter().map(|&vertex| &study.network()[NodeId::new(vertex)].name), MAX_NAMES);
    let demand = layers.iter().map(|layer| layer.demand).sum();
    match (loads.len(), megawatts(demand)) {
        (1, mw) => format!("load point {names} takes {mw} MW"),
        (_, mw) if demand == grid.total_demand => format!("the loads take {mw} MW"),
        (_, mw) => format!("load points {names} take {mw} MW"),
    }
}

fn without_demand(study: &Study, grid: &Grid) -> Option<Diagnostic> {
    let idle = study.load_points().iter().filter(|point| grid.demand[point.node.index()] == 0);
    let names = listed(idle.map(|point| &study.network()[point.node].name), MAX_NAMES);
    (!names.is_empty()).then(|| {
        Diagnostic::new(Code::Ignored, format!("load points with no demand are left out: {names}"))
            .with_help("give each its peak in MW")
    })
}

fn other_peak(grid: &Grid, options: &Options) -> Option<Diagnostic> {
    let peak = options.loads.as_ref().filter(|_| options.peak.is_none())?.peak().get();
    let demand = megawatts(grid.total_demand);
    ((peak - demand).abs() > PEAK_MISMATCH * demand).then(|| {
        Diagnostic::new(
            Code::PeakMismatch,
            format!(
                "the load file peaks at {peak} MW, but the demands sum to {demand} MW: the file gives only the shape"
            ),
        )
        .with_help("to study the file's own MW, set the peak")
        .suggesting(peak)
    })
}
