//! What looks wrong with a composite study.

use super::{
    Options,
    dispatch::Dispatch,
    grid::{Grid, megawatts},
};
use crate::{
    error::Diagnostic,
    model::{ComponentId, NodeId, Study},
    wording::listed,
};

/// A load file whose peak is this share away from the demands' sum was probably meant otherwise.
const PEAK_MISMATCH: f64 = 0.001;
const MOST_NAMES: usize = 5;

pub(super) fn all(study: &Study, grid: &Grid, options: &Options) -> Vec<Diagnostic> {
    [bottleneck(study, grid), without_demand(study, grid), other_peak(grid, options)].into_iter().flatten().collect()
}

/// Names the minimum cut of a system that sheds load before anything has failed.
fn bottleneck(study: &Study, grid: &Grid) -> Option<Diagnostic> {
    let mut shortfall = Dispatch::normal(grid).shed();
    let short = shortfall.layers.pop()?;
    let network = study.network();
    let mut loads: Vec<usize> = short.vertices.into_iter().filter(|&vertex| grid.demand[vertex] > 0).collect();
    loads.sort_by_key(|&vertex| (std::cmp::Reverse(grid.demand[vertex]), vertex));
    let names = listed(loads.iter().map(|&vertex| &network[NodeId::new(vertex)].name), MOST_NAMES);
    let (noun, verb) = if loads.len() == 1 { ("load point", "takes") } else { ("load points", "take") };
    let (demand, supply) = (megawatts(short.demand), megawatts(short.supply));
    let who = match short.demand == grid.total_demand {
        true => format!("the loads take {demand} MW"),
        false => format!("{noun} {names} {verb} {demand} MW"),
    };
    shortfall.binding.sort_unstable();
    let branches = shortfall.binding.iter().map(|&link| {
        let link = &grid.links[link];
        format!("{} ({} MW)", study.component(ComponentId::new(link.owner)).id, megawatts(link.rating))
    });
    let (why, help) = match (shortfall.binding.len(), listed(branches, MOST_NAMES)) {
        (0, _) if short.supply == 0 => {
            ("no unit can reach there".to_owned(), "check the branches and their directions")
        }
        (0, _) => (format!("the units that reach there have {supply} MW"), "check the units and the demands"),
        (1, branch) => (format!("the bottleneck is branch {branch}"), "check its rating and the demands"),
        (_, branches) => (format!("the bottleneck is branches {branches}"), "check their ratings and the demands"),
    };
    let has_outages = grid.parts.iter().any(|part| part.normal() > 0);
    let everything = if has_outages { "everything else" } else { "everything" };
    let shed = megawatts(short.demand - short.supply);
    Some(
        Diagnostic::new(format!("{shed} MW is shed at the peak with {everything} working: {who}, and {why}"))
            .with_help(help),
    )
}

fn without_demand(study: &Study, grid: &Grid) -> Option<Diagnostic> {
    let idle = study.load_points().iter().filter(|point| grid.demand[point.node.index()] == 0);
    let names = listed(idle.map(|point| &study.network()[point.node].name), MOST_NAMES);
    (!names.is_empty()).then(|| {
        Diagnostic::new(format!("load points with no demand are left out: {names}"))
            .with_help("give each its peak in MW")
    })
}

fn other_peak(grid: &Grid, options: &Options) -> Option<Diagnostic> {
    let peak = options.loads.as_ref().filter(|_| options.peak.is_none())?.peak().get();
    let demand = megawatts(grid.total_demand);
    ((peak - demand).abs() > PEAK_MISMATCH * demand).then(|| {
        Diagnostic::new(format!(
            "the load file peaks at {peak} MW, but the demands sum to {demand} MW: the file gives only the shape"
        ))
        .with_help(format!("to study the file's own MW, add --peak {peak}"))
    })
}
