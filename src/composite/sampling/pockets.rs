//! Finds load pockets: sets of vertices that a few failures could leave short of many megawatts.
//!
//! A feeder that delivers a random X has the effective capacity c(θ) = −ln E[exp(−θX)] / θ, and by
//! Chernoff's bound a pocket of demand D is short with probability at most exp(−θ (Σc − D)). So
//! the likeliest way to fail a load is a minimum cut in effective capacities, whether it cuts the
//! load off, overloads its lines or takes out its own plant. θ is in nats for each watt.
//!
//! The pockets only steer the sample and widen its intervals, so no figure is biased by them.

use std::{cmp::Reverse, collections::BTreeSet, iter};

use rayon::prelude::*;

use super::proposal::{steepness_for, tilted, with_failures};
use crate::{
    base::Control,
    composite::{
        dispatch::Dispatch,
        flow::Flow,
        grid::{Grid, Level, Role},
    },
};

/// How many loads get a search of their own. Each costs a few flows and a pilot sample.
pub(super) const MAX_LOADS: usize = 32;
/// The same for the groups of loads that are short together at one θ.
const MAX_GROUPS: usize = 6;
/// Each θ is this many times the last. A load of D is searched at the two with θD from this to its
/// cube, which span cuts of probability e⁻⁴ to e⁻⁶⁴.
const THETA_STEP: f64 = 4.0;
/// A cut of more nats than this is too unlikely to look for.
const MAX_NATS: f64 = 60.0;
/// A pocket with more feeders runs short by many small failures, as the whole system does, and
/// the ordinary draws find those.
const MAX_FEEDERS: usize = 48;
/// The fewest failures that a corridor's mean state has: the first order that is not screened.
const MIN_CORRIDOR_FAILURES: f64 = 3.0;
/// The share of its true distribution that a tilted feeder keeps, so that it is drawn working too.
const UNTILTED: f64 = 0.1;

/// A pocket, and a distribution under which it is often short.
pub(super) struct Stress {
    /// The pocket's vertices that have a demand.
    pub loads: Vec<usize>,
    /// The parts that fail more often than in life, in order, each with its levels' probabilities.
    pub parts: Vec<(usize, Vec<f64>)>,
    /// Its claim to draws before any pilot, against the stresses that were found with it.
    pub claim: f64,
}

/// A link into a pocket, with the nodes at its ends and their groups, or a unit within it.
pub(super) struct Feeder {
    pub parts: Vec<usize>,
    pub levels: Vec<Level>,
}

/// The feeders of a grid.
pub(super) struct Feeders<'a> {
    grid: &'a Grid,
    /// By link.
    pub links: Vec<Feeder>,
    /// By vertex.
    pub units: Vec<Vec<Feeder>>,
}

/// The vertices with a demand: those that are judged first, and the largest first.
pub(super) fn loads_by_size(grid: &Grid) -> Vec<usize> {
    let mut loads: Vec<usize> = (0..grid.vertex_count()).filter(|&vertex| grid.demand[vertex] > 0).collect();
    loads.sort_by_key(|&vertex| (grid.judged_index[vertex].is_none(), Reverse(grid.demand[vertex])));
    loads
}

/// Two stresses for each pocket. One fails its weakest cut. The other fails the whole corridor
/// that supplies it, since lines in series make many cuts that are about as likely.
pub(super) fn stresses(normal: &Dispatch<'_>, control: &Control) -> Vec<Stress> {
    let (grid, feeders) = (normal.grid, Feeders::new(normal.grid));
    let mut loads = loads_by_size(grid);
    loads.truncate(MAX_LOADS);
    let smallest = loads.iter().map(|&vertex| grid.demand[vertex]).min().unwrap_or(1);
    let thetas = iter::successors(Some(THETA_STEP / grid.total_demand as f64), |theta| Some(theta * THETA_STEP));
    let thetas: Vec<f64> = thetas.take_while(|theta| theta * (smallest as f64) < THETA_STEP.powi(3)).collect();
    let search = |&theta: &f64| {
        let suits = |&&load: &&usize| (THETA_STEP..THETA_STEP.powi(3)).contains(&(theta * grid.demand[load] as f64));
        let alone = loads.iter().filter(suits).map(|&load| vec![load]);
        control.check().ok()?;
        Some(feeders.search(theta, alone.chain(feeders.short_groups(theta, normal))))
    };
    let found: Vec<_> = thetas.par_iter().filter_map(search).collect();
    let mut cuts = BTreeSet::new();
    let is_new = |[cut, _]: &[Stress; 2]| cuts.insert(cut.parts.iter().map(|(part, _)| *part).collect::<Vec<_>>());
    found.into_iter().flatten().filter(is_new).flatten().filter(|stress| !stress.parts.is_empty()).collect()
}

impl Feeder {
    fn effective_capacity(&self, theta: f64) -> i64 {
        let mean: f64 = self.levels.iter().map(|level| level.probability * (-theta * level.amount as f64).exp()).sum();
        ((-mean.ln() / theta) as i64).clamp(0, self.levels[0].amount)
    }
}

impl<'a> Feeders<'a> {
    pub fn new(grid: &'a Grid) -> Self {
        let mut nodes = vec![None; grid.vertex_count()];
        let mut units: Vec<Vec<Feeder>> = nodes.iter().map(|_| Vec::new()).collect();
        for (index, part) in grid.parts.iter().enumerate() {
            match part.role {
                Role::Vertex(vertex) => nodes[vertex] = Some(index),
                Role::Plant(vertex) => units[vertex].push(Feeder { parts: vec![index], levels: part.levels.clone() }),
                Role::Link(_) | Role::Group(_) => {}
            }
        }
        let links = grid.links.iter().map(|link| {
            let own = link.ends.iter().filter_map(|&end| nodes[end]).chain([link.owner]);
            let groups = own.clone().flat_map(|part| grid.holders.get(&part).into_iter().flatten().copied());
            let parts = BTreeSet::from_iter(own.chain(groups));
            let q = parts.iter().map(|&part| grid.parts[part].levels[1].probability).sum::<f64>().min(1.0);
            let levels = vec![Level { amount: link.rating, probability: 1.0 - q }, Level { amount: 0, probability: q }];
            Feeder { parts: parts.into_iter().collect(), levels }
        });
        Self { grid, links: links.collect(), units }
    }

    fn generation(&self, vertex: usize, theta: f64) -> i64 {
        self.units[vertex].iter().map(|unit| unit.effective_capacity(theta)).sum()
    }

    /// The largest groups of loads that share a shortfall when every capacity is its effective one.
    fn short_groups(&self, theta: f64, normal: &Dispatch<'_>) -> impl Iterator<Item = Vec<usize>> {
        let (grid, mut dispatch) = (self.grid, normal.clone());
        for (link, feeder) in self.links.iter().enumerate() {
            dispatch.rerate(link, feeder.effective_capacity(theta));
        }
        for vertex in 0..grid.vertex_count() {
            dispatch.change(Role::Plant(vertex), self.generation(vertex, theta) - dispatch.amount(Role::Plant(vertex)));
        }
        let mut layers = dispatch.share(|_| {}).layers;
        layers.iter_mut().for_each(|layer| layer.vertices.retain(|&vertex| grid.demand[vertex] > 0));
        layers.retain(|layer| layer.vertices.len() > 1 && layer.supply as f64 * theta < MAX_NATS);
        layers.sort_by_key(|layer| Reverse(layer.demand));
        layers.into_iter().take(MAX_GROUPS).map(|layer| layer.vertices)
    }

    /// Lets each group in turn draw all that it can, with no other load on the grid.
    fn search(&self, theta: f64, groups: impl Iterator<Item = Vec<usize>>) -> Vec<[Stress; 2]> {
        let (grid, mut flow) = (self.grid, Flow::new(self.grid));
        let ample = (MAX_NATS / theta) as i64;
        for (link, feeder) in self.links.iter().enumerate() {
            flow.set_capacity(link, feeder.effective_capacity(theta));
        }
        for vertex in 0..grid.vertex_count() {
            flow.inject(vertex, if grid.unlimited[vertex] { 4 * ample } else { self.generation(vertex, theta) });
        }
        let mark = flow.mark();
        let stress = |group: Vec<usize>| {
            group.iter().for_each(|&load| flow.inject(load, -ample - grid.demand[load]));
            let pocket = flow.repair();
            let loads: Vec<usize> = pocket.iter().copied().filter(|&vertex| grid.demand[vertex] > 0).collect();
            let stresses = self.cut(&pocket, &flow).map(|cut| {
                let failures: f64 = cut.iter().map(|(_, levels)| 1.0 - levels[0]).sum();
                let links = BTreeSet::from_iter(flow.changed_since(mark));
                let corridor = self.corridor(&links, &flow, theta, failures.max(MIN_CORRIDOR_FAILURES));
                let claim = loads.iter().map(|&load| grid.demand[load] as f64).sum();
                [cut, corridor].map(|parts| Stress { loads: loads.clone(), parts, claim })
            });
            flow.reopen(&pocket);
            flow.undo(mark);
            stresses
        };
        groups.filter_map(stress).collect()
    }

    /// A distribution of a pocket's feeders under which it is often short.
    fn cut(&self, pocket: &[usize], flow: &Flow<'_>) -> Option<Vec<(usize, Vec<f64>)>> {
        let grid = self.grid;
        let demand: i64 = pocket.iter().map(|&vertex| grid.demand[vertex]).sum();
        let mut feeders: Vec<&Feeder> = pocket.iter().flat_map(|&vertex| &self.units[vertex]).collect();
        for &vertex in pocket {
            let enters = |&(from, arc): &(usize, usize)| {
                flow.zone(from) != flow.zone(vertex) && (arc % 2 == 0 || grid.links[arc / 2].both_ways)
            };
            feeders.extend(grid.arcs_into(vertex).filter(enters).map(|(_, arc)| &self.links[arc / 2]));
        }
        (1..=MAX_FEEDERS).contains(&feeders.len()).then(|| self.in_order(self.short_of(&feeders, demand)))
    }

    /// Tilts feeders until, in the mean, they are short of `demand` by half of the largest.
    pub fn short_of(&self, feeders: &[&Feeder], demand: i64) -> Vec<(usize, Vec<f64>)> {
        let useful = |level: &Level| Level { amount: level.amount.min(demand), ..*level };
        let levels: Vec<Vec<Level>> = feeders.iter().map(|feeder| feeder.levels.iter().map(useful).collect()).collect();
        let most_out = |levels: &Vec<Level>| {
            levels.iter().rfind(|level| level.probability > 0.0).map_or(0, |worst| levels[0].amount - worst.amount)
        };
        let reserve = levels.iter().map(|levels| levels[0].amount).sum::<i64>() - demand;
        let (largest, all) = (levels.iter().map(most_out).max().unwrap_or(0), levels.iter().map(most_out).sum::<i64>());
        let wanted = (reserve.max(0) + largest / 2).min(all - largest / 2);
        let steepness = steepness_for(levels.iter().map(Vec::as_slice), wanted as f64);
        feeders.iter().zip(&levels).flat_map(|(feeder, levels)| self.mixed(feeder, tilted(levels, steepness))).collect()
    }

    /// The distributions of a feeder's parts, where its own is `tilted` but for a share of the true one.
    pub fn mixed(&self, feeder: &Feeder, tilted: impl Iterator<Item = f64>) -> Vec<(usize, Vec<f64>)> {
        let mixed: Vec<f64> = tilted.zip(&feeder.levels).map(|(p, own)| p + UNTILTED * (own.probability - p)).collect();
        let of_part = |&index: &usize| {
            let part = &self.grid.parts[index];
            // A link and its ends fail in their true proportions.
            let q = mixed[1] * part.levels[1].probability / feeder.levels[1].probability;
            (index, if part.is_unit() { mixed.clone() } else { vec![1.0 - q, q] })
        };
        feeder.parts.iter().filter(|&&part| self.grid.parts[part].failure_probability() > 0.0).map(of_part).collect()
    }

    /// Spreads so many `failures` over the links that carry the flow, in proportion to q·exp(θ·flow).
    fn corridor(&self, links: &BTreeSet<usize>, flow: &Flow<'_>, theta: f64, failures: f64) -> Vec<(usize, Vec<f64>)> {
        let parts = &self.grid.parts;
        let mut weights = Vec::new();
        for &link in links.iter().filter(|&&link| flow.carried(link) != 0) {
            let factor = (theta * flow.carried(link).abs() as f64).min(MAX_NATS).exp();
            let weight = |&part: &usize| (part, (parts[part].failure_probability() * factor).min(1.0));
            weights.extend(self.links[link].parts.iter().map(weight).filter(|&(_, weight)| weight > 0.0));
        }
        let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
        let raised = |(part, weight): (usize, f64)| {
            let levels = parts[part].levels.iter().map(|level| level.probability).collect();
            (part, with_failures(levels, 0, failures * weight / total))
        };
        self.in_order(weights.into_iter().map(raised).collect())
    }

    /// A node that ends several links keeps its likeliest failure. What is sure to fail is left
    /// alone, since the mixture's weights need its normal level to be possible.
    pub fn in_order(&self, mut parts: Vec<(usize, Vec<f64>)>) -> Vec<(usize, Vec<f64>)> {
        parts.retain(|(part, levels)| levels[self.grid.parts[*part].normal()] > 0.0);
        parts.sort_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));
        parts.dedup_by_key(|(part, _)| *part);
        parts
    }
}
