//! Every pair of outages, or on a large grid, those that can matter.
//!
//! One solve with a component out gives the risk of every pair that holds it. The pairs that cut
//! off a load point need no solve to be found, so none of those is ever screened out. Those that
//! shed load take one flow each, so they are all found too, unless there are very many pairs.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
};

use serde::Serialize;

use super::{
    Outage, Outages, Planner, Risk, Verdict,
    batch::{analyze_each, solve_each},
    bounds::Bounds,
    exposure::{BYTES_PER_NAME, Effect},
    model::without,
    planner::{Case, riskiest_first, sheds_more},
};
use crate::{
    base::{Budget, Certainty, Estimate, Result, Stop},
    connectivity::analysis::{Analysis, Variants},
    model::{ComponentId, Megawatts, Study},
    stats::ranking::descending,
};

/// By default, solves times components stays under this.
const WORK: usize = 300_000;
/// The same where sources have units, which makes a solve cost far more. All pairs fit up to 77 components.
const WORK_WITH_PLANTS: usize = 6_000;
/// Where the whole grid is one tape, all pairs are solved if that takes no more of its steps than this: some
/// seconds. Reading one component's result costs as much as so many steps.
const TAPE_WORK: u64 = 8_000_000_000;
const STEPS_PER_COMPONENT: usize = 1000;
/// However large the grid, its worst pairs are solved.
const MIN_SOLVES: usize = 4;
/// More pairs than this are never all listed, even where all are solved. 316 components have fewer.
const MAX_LISTED: u64 = 50_000;
/// Pairs that cut off load are found up to this many before a limit is heeded, so that a late run
/// still lists all those of a usual grid.
const GRACE_PAIRS: u64 = 20_000;

/// The lower id first.
type Pair = [ComponentId; 2];

/// What became of the pairs. `listed`, `found_clear` and `unexamined` add up to `pairs`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Screening {
    /// How many pairs of components there are.
    pub pairs: u64,
    /// The components that were each solved with every other.
    pub solved_with: Vec<String>,
    /// The pairs in the result.
    pub listed: u64,
    /// Those of them that hold no solved component. They cut off a load point or shed load, and
    /// their risk has certified bounds that may be far apart.
    pub listed_unsolved: u64,
    /// The pairs left out since they were solved, and do not cut off more, shed load or multiply the risk.
    pub found_clear: u64,
    /// The pairs left out with no solve. They may multiply the risk, and unless `sheds_complete`, shed load.
    pub unexamined: u64,
    /// Whether every pair that cuts off a load point is listed, as it is unless a limit was met.
    pub cuts_complete: bool,
    /// In a composite study, whether every pair that sheds more than its outages do in turn is listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheds_complete: Option<bool>,
}

impl Planner<'_> {
    /// Pairs of outages, by verdict and then by risk: every pair on a small grid, and on a large
    /// one those that the result's [`Screening`] describes.
    pub fn pairs(&self) -> Result<Outages> {
        let (singles, stop) = self.single_cases()?;
        self.pairs_among(&singles, stop)
    }

    pub(super) fn pairs_among(&self, singles: &[Case], singles_stop: Option<Stop>) -> Result<Outages> {
        let mut by_id: Vec<Option<&Case>> = vec![None; self.alone.len()];
        singles.iter().for_each(|case| by_id[case.out[0].index()] = Some(case));
        let (cutting, cuts_stop) = self.cutting_pairs(singles, &by_id);
        let pairs = pairs_with(self.alone.len(), self.alone.len());
        let is_composite = self.normal.shed.is_some();
        let screens_flows = is_composite && pairs <= MAX_LISTED;
        let (shedding, flows_stop) = if screens_flows { self.shedding_pairs(singles)? } else { Default::default() };
        let variant = |&id: &ComponentId| without(&self.study, &[id]);
        let variants = Variants::new(
            &self.study,
            singles.len().min(self.solves(Some(0))),
            |at| variant(&singles[at].out[0]),
            &self.settings,
        );
        let leaders = self.leaders(self.solves(variants.tape_length()), singles, &cutting, &shedding);
        let lists_all = pairs <= MAX_LISTED && leaders.len() + 1 >= self.alone.len();

        let is_wanted = |pair: Pair, risk: &Risk| {
            let parts = pair.map(|id| self.alone[id.index()]);
            lists_all
                || cutting.contains_key(&pair)
                || self.verdict_on_risk(risk, &parts, &self.normal.risk) != Verdict::Clear
        };
        let solve = |&leader: &ComponentId, study: &Study, analysis: Analysis| {
            let state = self.model.solve_in_detail(study, analysis, &self.settings.silent())?;
            let risks = state.with_each_out();
            let others = singles.iter().map(|case| case.out[0]).filter(|&other| other != leader);
            let found: Vec<(Pair, Risk)> = others.map(|other| (ordered(leader, other), risks[other.index()])).collect();
            let shed = self.shed_by(found.iter().map(|&(pair, _)| pair).filter(|_| is_composite && !lists_all))?;
            let sheds = |pair: &Pair| shed.get(pair).copied() > self.normal.shed;
            let wanted = found.iter().copied().filter(|(pair, risk)| is_wanted(*pair, risk) || sheds(pair));
            Ok((wanted.collect::<Vec<_>>(), state.stop))
        };
        let (solved, stop) =
            analyze_each((&self.study, &variants), &self.settings, "solving pairs", &leaders, variant, solve)?;
        let leaders = &leaders[..solved.len()];
        let stop = singles_stop.or(cuts_stop).or(flows_stop).or(stop).or(solved.iter().find_map(|&(_, stop)| stop));

        let mut risks: BTreeMap<Pair, Risk> = BTreeMap::new();
        for (pair, risk) in solved.into_iter().flat_map(|(found, _)| found) {
            let sharpest = risks.entry(pair).or_insert(risk);
            // Of two samples the narrower is more often the lower, so to choose by width would be a bias.
            if risk.figure().certainty() != Certainty::Sampled && risk.figure().gap() < sharpest.figure().gap() {
                *sharpest = risk;
            }
        }
        let listed_solved = risks.len() as u64;
        let bounds = Bounds::new(self);
        let harmful = cutting.iter().map(|(&pair, cut_off)| (pair, &cut_off[..]));
        for (pair, cut_off) in harmful.chain(shedding.keys().map(|&pair| (pair, &[][..]))) {
            risks.entry(pair).or_insert_with(|| bounds.of(pair, cut_off));
        }
        let listed = risks.len() as u64;
        let outages = self.judge_pairs(risks, cutting, &by_id)?;

        let found_clear = pairs_with(leaders.len(), singles.len()) - listed_solved;
        let screening = Screening {
            pairs,
            solved_with: self.references(leaders),
            listed,
            listed_unsolved: listed - listed_solved,
            found_clear,
            unexamined: pairs - listed - found_clear,
            cuts_complete: singles_stop.or(cuts_stop).is_none(),
            sheds_complete: is_composite
                .then(|| listed + found_clear == pairs || screens_flows && singles_stop.or(flows_stop).is_none()),
        };
        Ok(Outages::new(self.basis(&outages, stop), Some(screening), outages))
    }

    /// What each of `pairs` sheds, where the model can tell.
    fn shed_by(&self, pairs: impl Iterator<Item = Pair>) -> Result<BTreeMap<Pair, Megawatts>> {
        let sets: Vec<Vec<ComponentId>> = pairs.map(Vec::from).collect();
        let shed = self.model.shed(&self.study, &sets)?.into_iter().flatten();
        Ok(sets.iter().map(|set| [set[0], set[1]]).zip(shed).collect())
    }

    /// The pairs that shed more than their outages do in turn, with what they shed.
    fn shedding_pairs(&self, singles: &[Case]) -> Result<(BTreeMap<Pair, Megawatts>, Option<Stop>)> {
        let with_later = |&at: &usize| {
            let (first, later) = (&singles[at], &singles[at + 1..]);
            let shed = self.shed_by(later.iter().map(|second| [first.out[0], second.out[0]]))?.into_iter().zip(later);
            let harmful = shed.filter(|&((_, shed), second)| sheds_more(Some(shed), &[first, second], &self.normal));
            Ok(harmful.map(|(found, _)| found).collect::<Vec<_>>())
        };
        let firsts: Vec<usize> = (0..singles.len()).collect();
        let stage = "finding pairs that shed load";
        let (found, stop) = solve_each(&self.study, &self.settings.control, stage, &firsts, with_later)?;
        Ok((found.into_iter().flatten().collect(), stop))
    }

    /// The pairs that cut off a load point which neither does alone, with all that they cut off.
    fn cutting_pairs(&self, singles: &[Case], by_id: &[Option<&Case>]) -> (BTreeMap<Pair, Vec<usize>>, Option<Stop>) {
        let control = &self.settings.control;
        let budget = Budget::new(control).with_clock(GRACE_PAIRS, 0);
        let (mut cutting, mut names) = (BTreeMap::new(), 0);
        for (done, case) in singles.iter().enumerate() {
            if let Err(stop) = budget.check(cutting.len() as u64, names * BYTES_PER_NAME) {
                return (cutting, Some(stop));
            }
            control.report("finding pairs that cut off load", done as f64 / singles.len() as f64);
            for &other in case.effect.hanging_on.range(case.out[0]..).filter(|id| by_id[id.index()].is_some()) {
                let cut_off = self.exposure.cut_off([case.out[0], other]);
                names += 3 * cut_off.len() + self.already_cut_off.len() + 8;
                cutting.insert([case.out[0], other], cut_off);
            }
        }
        (cutting, None)
    }

    /// How many components may be solved with every other, given the length of the grid's tape if it has one.
    fn solves(&self, tape: Option<usize>) -> usize {
        let components = self.alone.len().max(1);
        let work = if self.study.has_plants() { WORK_WITH_PLANTS } else { WORK };
        let all_fit = |length| (length + STEPS_PER_COMPONENT * components) as u64 <= TAPE_WORK / components as u64;
        let solves_all = tape.is_some_and(all_fit) && !self.study.has_plants() && self.options.composite.is_none();
        self.options.solves.unwrap_or(if solves_all { components } else { (work / components).max(MIN_SOLVES) })
    }

    /// The components to solve with. Three quarters go to the pairs that cut off the most and then
    /// to those that shed the most, and the rest to the riskiest outages that cut nothing off.
    fn leaders(
        &self,
        solves: usize,
        singles: &[Case],
        cutting: &BTreeMap<Pair, Vec<usize>>,
        shedding: &BTreeMap<Pair, Megawatts>,
    ) -> Vec<ComponentId> {
        let mut by_risk: Vec<&Case> = singles.iter().collect();
        by_risk.sort_by_cached_key(|case| (!case.effect.cut_off.is_empty(), riskiest_first(&case.risk)));
        let mut by_loss: Vec<&Pair> = cutting.keys().collect();
        by_loss.sort_by_cached_key(|pair| descending(Estimate::exact(self.weight(&cutting[*pair]))));
        let mut by_shed: Vec<&Pair> = shedding.keys().collect();
        by_shed.sort_by_cached_key(|pair| Reverse(shedding[*pair]));

        let (mut leaders, mut chosen) = (Vec::new(), BTreeSet::new());
        for &[a, b] in by_loss.into_iter().chain(by_shed) {
            if leaders.len() < solves - solves / 4 && !chosen.contains(&a) && !chosen.contains(&b) {
                let riskier = std::cmp::min_by_key(a, b, |id| riskiest_first(&self.alone[id.index()]));
                chosen.insert(riskier);
                leaders.push(riskier);
            }
        }
        leaders.extend(by_risk.iter().map(|case| case.out[0]).filter(|id| !chosen.contains(id)));
        // The last component's pairs have all been solved from their other side.
        leaders.truncate(solves.min(singles.len().saturating_sub(1)));
        leaders
    }

    pub(super) fn weight(&self, points: &[usize]) -> f64 {
        points.iter().map(|&point| self.study.load_points()[point].weight).sum()
    }

    fn judge_pairs(
        &self,
        risks: BTreeMap<Pair, Risk>,
        mut cutting: BTreeMap<Pair, Vec<usize>>,
        by_id: &[Option<&Case>],
    ) -> Result<Vec<Outage>> {
        let parts = |pair: &[ComponentId]| -> Vec<&Case> { pair.iter().filter_map(|id| by_id[id.index()]).collect() };
        let case = |(pair, risk): (Pair, Risk)| {
            let cut_off = cutting.remove(&pair).unwrap_or_else(|| {
                let either = parts(&pair).into_iter().flat_map(|part| &part.effect.cut_off).copied();
                either.collect::<BTreeSet<_>>().into_iter().collect()
            });
            Case::new(pair.to_vec(), risk, Effect { cut_off, ..Effect::default() })
        };
        let mut cases: Vec<Case> = risks.into_iter().map(case).collect();
        self.add_shed(&mut cases, &*self.model)?;
        let judge = |case: &Case| Outage {
            hanging: None,
            overlap: self.overlap(case, &parts(&case.out), &self.normal),
            ..self.outage(case, &self.normal)
        };
        let mut outages: Vec<Outage> = cases.iter().map(judge).collect();
        outages.sort_by_cached_key(|outage| (outage.verdict(), riskiest_first(&outage.risk)));
        Ok(outages)
    }
}

fn ordered(a: ComponentId, b: ComponentId) -> Pair {
    [a.min(b), a.max(b)]
}

/// How many pairs of `all` things hold one of `some` of them.
fn pairs_with(some: usize, all: usize) -> u64 {
    let pairs = |count: usize| count as u64 * count.saturating_sub(1) as u64 / 2;
    pairs(all) - pairs(all - some)
}
