//! Finds the cuts that matter, in states with far more failures than life has.
//!
//! A large sample spends most of its states on ruling out rare combinations of failures. A state
//! of the survey holds many combinations at once, and each part of the grid that it leaves short is
//! a [`Cut`]. Problems on one grid share their states: a cut that any of them meets is weighed for all.
//!
//! What is still unfound is judged by the modes that were met only once, as Good and Turing judge
//! unseen species. The survey steers the sample and sets its allowance, so it biases no figure.

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    iter::repeat,
};

use rand::{Rng, RngExt};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    area::Area,
    cut::{Cut, CutRisk, Mode},
    pockets::Stress,
    tail::{MISSED, SCARCE},
};
use crate::{
    base::{Settings, Stop, threads::with_progress},
    composite::{
        copper_plate::CopperPlate,
        dispatch::Dispatch,
        grid::{Component, Grid, Role},
        loss::{Loss, PERIODS, POWER, PROBABILITY},
        outcome::{Problem, SYSTEM},
    },
    stats::stream,
};

/// A state is solved in regions of about so many vertices, each with the rest of the grid working.
/// Failing all of a large grid at once would leave all of it short, and hide its pockets.
const REGION: usize = 128;
/// The regions that one thread solves at a time, and the blocks of a problem's first round.
const BLOCK: u64 = 32;
const FIRST_BLOCKS: u64 = 4;
/// A problem gets no further round once it has this many states, or this much work.
const MAX_DRAWS: u64 = 16_384;
const MAX_WORK: usize = 8_000_000;
/// Its streams of random numbers lie far from those of the sample and of the pilots.
const FIRST_STREAM: u64 = 1 << 62;
/// How often a typical branch or node fails in the survey, and a unit of a plant that is struck.
const NETWORK_FAILING: f64 = 0.1;
const UNIT_FAILING: f64 = 0.5;
/// Shares of the relative error: for the cuts not found, and for those too slight to be stressed.
const UNFOUND: f64 = 0.35;
const SLIGHT: f64 = 0.15;
/// A combination of failures is ignored if one for each component would be under this share of the error.
const FLOOR: f64 = 0.005;
/// A mode's risk may be about this many times too high.
const SLACK: f64 = 16.0;
/// Each stress takes a pilot, so there is at most one for so many states that the first sample would need.
const DRAWS_PER_STRESS: f64 = 200.0;
const MAX_STRESSES: usize = 4096;
/// The modes that may get an exact term: so many, each with this share of a figure at risk.
const MAX_AREAS: usize = 8;
const MIN_AREA: f64 = 0.1;

/// The cuts found so far.
#[derive(Default)]
pub(super) struct Survey {
    /// Each with the number of times that it was met.
    cuts: Vec<(Cut, u32)>,
    /// Their positions, by their first vertex and their arcs.
    positions: FxHashMap<(usize, Vec<usize>), usize>,
    blocks: u64,
}

/// What a first sample has shown of the system's figures.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    pub figures: Loss,
    /// About how many states it would need in all.
    pub draws: f64,
    /// Whether its allowance for what it has not drawn holds it back. If not, only its variance
    /// does, and the few cuts that the survey's first round finds are all that can help.
    pub lacks_assurance: bool,
}

/// One problem's part in a survey.
pub(super) struct Search<'a> {
    problem: &'a Problem,
    normal: &'a Dispatch<'a>,
    risk: CutRisk<'a>,
    outlook: Outlook,
    /// A branch or node that fails with probability q in life does so with q to this power.
    exponent: f64,
    /// The mean share of a region's plants that are struck. In the whole grid, it takes out the reserve.
    struck: f64,
    regions: usize,
    blocks: u64,
    /// The parts that its states have drawn, and the vertices that they have left short.
    work: usize,
    /// How many of the survey's cuts it has weighed.
    weighed: usize,
    /// By the parts that fail.
    hazards: BTreeMap<Vec<usize>, Hazard>,
    /// What the cuts that are not found yet may add to the figures.
    unfound: Loss,
}

/// The cuts that one combination of failures leaves short.
struct Hazard {
    cuts: Vec<usize>,
    /// The one in which it risks most, with its mode there.
    worst: (usize, Mode),
}

/// What a survey has for one problem.
pub(super) struct Findings<'a> {
    pub stresses: Vec<Stress>,
    pub areas: Vec<Area<'a>>,
    /// What the cuts that have no stress may add to the system's figures.
    pub allowance: Loss,
}

impl Survey {
    /// Doubles the states of each problem until little can be unfound, or it has had its most.
    pub fn run(searches: &mut [Search<'_>], settings: &Settings) -> Result<Self, Stop> {
        let (mut survey, control) = (Self::default(), &settings.control);
        loop {
            let mut blocks = Vec::new();
            for (at, search) in searches.iter_mut().enumerate().filter(|(_, search)| search.needs_more()) {
                let more = search.blocks.max(FIRST_BLOCKS);
                blocks.extend((0..more).map(|_| at));
                search.blocks += more;
            }
            if blocks.is_empty() {
                return Ok(survey);
            }
            let stage = format!("surveying cuts: {} found", survey.cuts.len());
            let blocks: Vec<(usize, u64)> = blocks.into_iter().zip(FIRST_STREAM + survey.blocks..).collect();
            survey.blocks += blocks.len() as u64;
            let draw = |&(at, stream): &(usize, u64)| searches[at].block(stream, settings);
            let found = with_progress(blocks.par_iter(), control, &stage, draw);
            for ((cuts, work), &(at, _)) in found.into_iter().zip(&blocks) {
                cuts.into_iter().for_each(|cut| survey.add(cut));
                searches[at].work += work;
            }
            control.check()?;
            let draws: Vec<f64> = searches.iter().map(|search| search.shared_draws(searches)).collect();
            searches.par_iter_mut().zip(draws).for_each(|(search, draws)| search.weigh(&survey, draws));
        }
    }

    fn add(&mut self, cut: Cut) {
        let at = *self.positions.entry((cut.vertices[0], cut.arcs.clone())).or_insert(self.cuts.len());
        match self.cuts.get_mut(at) {
            Some((_, met)) => *met += 1,
            None => self.cuts.push((cut, 1)),
        }
    }
}

impl<'a> Search<'a> {
    pub fn new(
        problem: &'a Problem,
        normal: &'a Dispatch<'a>,
        outlook: Outlook,
        screened: BTreeSet<[usize; 2]>,
    ) -> Self {
        let grid = &problem.grid;
        let network = grid.parts.iter().filter(|part| !part.is_unit()).map(Component::failure_probability);
        let logs: Vec<f64> = network.filter(|&q| q > 0.0).map(f64::ln).collect();
        let exponent = (NETWORK_FAILING.ln() * logs.len() as f64 / logs.iter().sum::<f64>()).min(1.0);
        let reserve = 1.0 - grid.total_demand as f64 / normal.generation().max(1) as f64;
        let regions = grid.vertex_count().div_ceil(REGION);
        let struck = match regions {
            1 if !grid.has_unlimited_source() => (reserve / UNIT_FAILING).clamp(0.1, 1.0),
            _ => 0.5,
        };
        let hourly = outlook.figures.0[PERIODS] / problem.range(SYSTEM).1.0[PERIODS];
        let error = problem.relative_error * outlook.figures.0[PROBABILITY].min(hourly);
        let risk = CutRisk::new(problem, FLOOR * error / grid.parts.len() as f64, screened);
        Self {
            problem,
            normal,
            risk,
            outlook,
            exponent,
            struck,
            regions,
            blocks: 0,
            work: 0,
            weighed: 0,
            hazards: BTreeMap::new(),
            unfound: Loss::NONE,
        }
    }

    fn draws_per_block(&self) -> u64 {
        BLOCK.div_ceil(self.regions as u64)
    }

    fn draws(&self) -> u64 {
        self.blocks * self.draws_per_block()
    }

    fn needs_more(&self) -> bool {
        let has_room = self.outlook.lacks_assurance && self.draws() < MAX_DRAWS && self.work < MAX_WORK;
        self.blocks == 0 || has_room && self.share(self.unfound) > UNFOUND * self.problem.relative_error
    }

    /// The largest share that a loss is of any figure.
    fn share(&self, loss: Loss) -> f64 {
        loss.largest_share_of(self.outlook.figures)
    }

    /// How often a part is wholly out in the survey, if it is a unit of a plant that is struck.
    fn failing(&self, part: &Component) -> f64 {
        match part.failure_probability() {
            _ if part.normal() + 1 == part.levels.len() => 1.0,
            q if part.is_unit() && q > 0.0 => q.max(UNIT_FAILING),
            q => q.powf(self.exponent).min(q.max(0.5)),
        }
    }

    /// The cuts that a block meets, and its work. Only some plants are struck, since a shortage
    /// everywhere would hide the local ones.
    fn block(&self, index: u64, settings: &Settings) -> (Vec<Cut>, usize) {
        let (grid, mut rng) = (&self.problem.grid, stream(settings.seed, index));
        let failing: Vec<f64> = grid.parts.iter().map(|part| self.failing(part)).collect();
        let (mut state, mut cuts, mut work) = (self.normal.clone(), Vec::new(), 0);
        let mark = state.mark();
        let regions: Vec<_> = (0..self.draws_per_block()).flat_map(|_| regions(grid, self.regions, &mut rng)).collect();
        for region in regions.into_iter().take_while(|_| settings.control.check().is_ok()) {
            work += region.len();
            let struck = self.struck * rng.random_range(0.0..2.0);
            for plant in region.chunk_by(|&a, &b| grid.parts[a].role == grid.parts[b].role) {
                if !grid.parts[plant[0]].is_unit() || rng.random::<f64>() < struck {
                    for &at in plant.iter().filter(|&&at| rng.random::<f64>() < failing[at]) {
                        state.move_part(at, grid.parts[at].normal(), grid.parts[at].levels.len() - 1);
                    }
                }
            }
            for layer in state.share(|_| {}).layers {
                work += layer.vertices.len();
                cuts.extend(Cut::new(grid, layer.vertices));
            }
            state.undo(mark);
        }
        (cuts, work)
    }

    /// How many of all the states have this problem's outages, at its load or above.
    fn shared_draws(&self, all: &[Self]) -> f64 {
        let grid = &self.problem.grid;
        let out: Vec<usize> = (0..grid.parts.len()).filter(|&part| grid.parts[part].normal() > 0).collect();
        let draws = |other: &Self| {
            let chance = |&at: &usize| match &other.problem.grid.parts[at] {
                part if part.normal() >= grid.parts[at].normal() => 1.0,
                part => other.failing(part) * if part.is_unit() { other.struck / 2.0 } else { 1.0 },
            };
            other.draws() as f64 * out.iter().map(chance).product::<f64>()
        };
        all.iter().filter(|other| other.problem.grid.total_demand >= grid.total_demand).map(draws).sum()
    }

    /// Weighs the new cuts. Besides the hazards that were met once, the allowance has a few
    /// combinations of failures in the network that are too rare for so many `draws`, at the largest load.
    fn weigh(&mut self, survey: &Survey, draws: f64) {
        let modes: Vec<_> = survey.cuts[self.weighed..].par_iter().map(|(cut, _)| self.risk.modes(cut)).collect();
        for (mode, cut) in
            modes.into_iter().zip(self.weighed..).flat_map(|(modes, cut)| modes.into_iter().zip(repeat(cut)))
        {
            self.outlook.figures = self.outlook.figures.zip(mode.risk * SLACK.recip(), f64::max);
            let parts = self.risk.parts(&survey.cuts[cut].0, &mode);
            let hazard = self.hazards.entry(parts).or_insert(Hazard { cuts: Vec::new(), worst: (cut, mode) });
            hazard.cuts.push(cut);
            if mode.risk.0[POWER] > hazard.worst.1.risk.0[POWER] {
                hazard.worst = (cut, mode);
            }
        }
        self.weighed = survey.cuts.len();
        let Problem { grid, shape, .. } = self.problem;
        let largest = grid.judged.iter().map(|&load| grid.demand[load]).max().unwrap_or(0);
        let can_fail = grid.parts.iter().any(|part| !part.is_unit() && part.failure_probability() > 0.0);
        let scarce = if can_fail { (SCARCE / draws).powf(self.exponent.recip()) } else { 0.0 };
        let met_once =
            self.hazards.values().filter(|hazard| matches!(hazard.cuts[..], [cut] if survey.cuts[cut].1 == 1));
        let by_rule = shape.whole_loss(largest) * (MISSED * scarce);
        self.unfound = met_once.fold(by_rule, |sum, hazard| sum + hazard.worst.1.risk);
    }

    /// A stress for every hazard but the slightest, and an exact term for the few that weigh most.
    pub fn findings(&self, survey: &Survey, copper: &'a CopperPlate) -> Findings<'a> {
        let hazards =
            self.hazards.values().map(|&Hazard { worst: (cut, mode), .. }| (self.share(mode.risk), cut, mode));
        let mut ranked: Vec<(f64, usize, Mode)> = hazards.filter(|&(share, ..)| share > 0.0).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut slight, most) = (Loss::NONE, SLIGHT * self.problem.relative_error);
        let stresses = MAX_STRESSES.min((self.outlook.draws / DRAWS_PER_STRESS) as usize);
        while let Some(&(.., mode)) = ranked.last()
            && (ranked.len() > stresses || self.share(slight + mode.risk) < most)
        {
            slight += mode.risk;
            ranked.pop();
        }
        let stress = |&(share, cut, mode): &(f64, usize, Mode)| {
            self.risk.stress(&survey.cuts[cut].0, &mode, share.min(1.0).sqrt())
        };
        let stresses = ranked.iter().map(stress).filter(|stress| !stress.parts.is_empty()).collect();

        // Two cuts with an arc in common are often short together, and their terms would count that twice.
        let (mut areas, mut cut_of_arc) = (Vec::new(), BTreeMap::new());
        ranked.retain(|&(share, _, mode)| copper.is_exact && share >= MIN_AREA && mode.need.is_some());
        for &(_, at, mode) in ranked.iter().take(MAX_AREAS) {
            let cut = &survey.cuts[at].0;
            if cut.arcs.iter().all(|arc| cut_of_arc.get(arc).is_none_or(|&other| other == at))
                && let Some(area) = Area::new(self.problem, copper, &self.risk, cut, mode.failed)
            {
                cut_of_arc.extend(cut.arcs.iter().map(|&arc| (arc, at)));
                areas.push(area);
            }
        }
        Findings { stresses, areas, allowance: self.unfound + slight }
    }
}

/// The parts of so many regions, each of which is what lies nearest to a random vertex.
fn regions(grid: &Grid, count: usize, rng: &mut impl Rng) -> Vec<Vec<usize>> {
    let mut region = vec![None; grid.vertex_count()];
    let mut queue: VecDeque<_> = (0..count).map(|at| (rng.random_range(0..region.len()), at)).collect();
    while let Some((vertex, at)) = queue.pop_front().filter(|_| count > 1) {
        if region[vertex].is_none() {
            region[vertex] = Some(at);
            queue.extend(grid.arcs_into(vertex).map(|(next, _)| (next, at)));
        }
    }
    let mut regions = vec![Vec::new(); count];
    for (at, part) in grid.parts.iter().enumerate() {
        let vertex = match part.role {
            Role::Link(link) => grid.links[link].ends[0],
            Role::Vertex(vertex) | Role::Plant(vertex) => vertex,
            // A cut is found as well by the failures of the members.
            Role::Group(_) => continue,
        };
        regions[region[vertex].unwrap_or(0)].push(at);
    }
    regions
}
