//! The best set of projects within a budget.
//!
//! Greedy choices, from no project and then from each one, give a good set. Where the sets are few, or can be
//! bounded, a depth-first search then finds the best.

use rustc_hash::{FxHashMap, FxHashSet};

use super::savings::{Appraiser, Saving};
use crate::{
    base::{Certainty, Estimate, Result, Settings, Stop},
    planning::Judge,
};

/// Solves times the square of the components, with so many more for what any solve costs.
const WORK: usize = 40_000_000;
const OVERHEAD: usize = 25;
/// A composite solve costs about so many of the others.
const COMPOSITE_COST: usize = 20;
const MIN_SOLVES: usize = 150;
/// With all of so many projects built, a grid is still easy to solve, and its figure is a useful bound.
const MAX_BOUNDED: usize = 24;
/// How many savings a greedy step finds afresh at a time.
const REFRESHED: usize = 100;
/// Costs and figures within this share are the same.
const ROUNDING: f64 = 1e-12;

pub(super) struct Choice {
    pub set: Vec<usize>,
    pub value: Estimate,
    pub is_optimal: bool,
    pub stop: Option<Stop>,
}

pub(super) struct Chooser<'a> {
    appraiser: &'a Appraiser<'a>,
    settings: &'a Settings,
    budget: f64,
    /// Whether building more never raises the figure.
    is_monotone: bool,
    values: FxHashMap<Vec<usize>, Estimate>,
    best: Vec<usize>,
    /// The sets from which a greedy choice has gone on, and whether it went by cost.
    grown: FxHashSet<(Vec<usize>, bool)>,
    solves: usize,
    max_solves: usize,
    is_sampled: bool,
    stop: Option<Stop>,
}

impl<'a> Chooser<'a> {
    pub fn new(
        appraiser: &'a Appraiser<'a>,
        base: Estimate,
        budget: f64,
        is_monotone: bool,
        settings: &'a Settings,
    ) -> Self {
        let each = if matches!(appraiser.judge, Judge::Composite(_)) { COMPOSITE_COST } else { 1 };
        let max_solves = (WORK / each / (appraiser.site.study.components().len() + OVERHEAD).pow(2)).max(MIN_SOLVES);
        let (values, is_sampled) = (FxHashMap::from_iter([(Vec::new(), base)]), base.certainty() == Certainty::Sampled);
        let (best, grown, solves, stop) = Default::default();
        Self { appraiser, settings, budget, is_monotone, values, best, grown, solves, max_solves, is_sampled, stop }
    }

    /// `alone` has what each project saves by itself.
    pub fn choose(mut self, alone: &[Saving]) -> Result<Choice> {
        let mut alone: Vec<Saving> = alone.iter().copied().filter(|&(at, _)| self.affords(&[at])).collect();
        self.sort(&mut alone, true);
        // Whatever the limit, the best single project is a choice.
        if let Some(&(at, saved)) =
            alone.iter().max_by(|a, b| a.1.lower().total_cmp(&b.1.lower())).filter(|_| self.has_stopped())
        {
            let value = self.values[&Vec::new()].plus(saved.scaled(-1.0)).map(|value| value.max(0.0));
            self.values.insert(vec![at], value);
            self.offer(&[at])?;
        }
        for by_cost in [true, false] {
            self.grow(Vec::new(), alone.clone(), by_cost)?;
        }
        let all: Vec<usize> = alone.iter().map(|&(at, _)| at).collect();
        self.solves = 0;
        let is_within_reach =
            self.is_monotone && all.len() <= MAX_BOUNDED || self.count(&[], &all, self.max_solves).is_some();
        let is_complete = is_within_reach && self.search(&[], &all)?;
        if !is_complete {
            // A project that needs a new node saves nothing alone, so no greedy choice would begin with it.
            let mut seeds = all.clone();
            seeds.sort_by_key(|&at| self.appraiser.site.projects[at].junctions.is_empty());
            self.solves = 0;
            for seed in seeds {
                if self.solves < self.max_solves / 4 {
                    self.grow(vec![seed], alone.clone(), true)?;
                }
            }
        }
        // Of two sets with one figure, the cheaper is offered the lead.
        for at in self.best.clone() {
            self.offer(&self.best.iter().copied().filter(|&other| other != at).collect::<Vec<_>>())?;
        }
        let is_optimal = is_complete && !self.is_sampled && self.stop.is_none();
        Ok(Choice { value: self.values[&self.best], set: self.best, is_optimal, stop: self.stop })
    }

    fn affords(&self, set: &[usize]) -> bool {
        self.appraiser.site.cost(set) <= self.budget * (1.0 + ROUNDING)
    }

    fn has_stopped(&self) -> bool {
        self.settings.control.check().is_err()
    }

    /// The most promising first.
    fn sort(&self, savings: &mut [Saving], by_cost: bool) {
        let cost =
            |at: usize| if by_cost { self.appraiser.site.cost(&[at]).max(f64::MIN_POSITIVE.sqrt()) } else { 1.0 };
        let merit = |&(at, saved): &Saving| proven(saved, Estimate::lower) / cost(at);
        savings.sort_by(|a, b| merit(b).total_cmp(&merit(a)).then(a.0.cmp(&b.0)));
    }

    /// `None` at a limit.
    fn value(&mut self, set: &[usize]) -> Result<Option<Estimate>> {
        let set = sorted(set);
        if !self.values.contains_key(&set) {
            self.settings.control.report("choosing within the budget", self.solves as f64 / self.max_solves as f64);
            let solved = (!self.has_stopped()).then(|| self.appraiser.value(&set, &self.settings.silent()));
            self.stop = self.settings.control.check().err().or(self.stop);
            let Some((value, stop)) = solved.filter(|_| !self.has_stopped()).transpose()? else { return Ok(None) };
            (self.solves, self.stop) = (self.solves + 1, self.stop.or(stop));
            self.is_sampled |= value.certainty() == Certainty::Sampled;
            self.values.insert(set.clone(), value);
        }
        Ok(Some(self.values[&set]))
    }

    /// Takes a set that is within the budget, if it is the best so far.
    fn offer(&mut self, set: &[usize]) -> Result<Option<Estimate>> {
        let Some(value) = self.value(set)? else { return Ok(None) };
        let ([own, best], site) =
            ([value, self.values[&self.best]].map(|at| proven(at, Estimate::upper)), self.appraiser.site);
        if own < best * (1.0 - ROUNDING) || own <= best * (1.0 + ROUNDING) && site.cost(set) < site.cost(&self.best) {
            self.best = sorted(set);
        }
        Ok(Some(value))
    }

    /// Adds the project that saves most, until none does. An earlier saving stands until it comes to the top
    /// (Minoux, "Accelerated greedy algorithms for maximizing submodular set functions", 1978).
    fn grow(&mut self, mut set: Vec<usize>, mut savings: Vec<Saving>, by_cost: bool) -> Result<()> {
        let projects = &self.appraiser.site.projects;
        while let Some(value) = self.offer(&set)?.filter(|_| self.grown.insert((set.clone(), by_cost))) {
            savings.retain(|&(at, _)| !set.contains(&at) && self.affords(&[&set[..], &[at]].concat()));
            let mut fresh: FxHashSet<usize> = savings.iter().map(|&(at, _)| at).filter(|_| set.is_empty()).collect();
            let is_joined = |at: usize| {
                set.iter().any(|&own| projects[own].junctions.iter().any(|node| projects[at].junctions.contains(node)))
            };
            self.sort(&mut savings, by_cost);
            while savings.first().is_some_and(|(at, _)| !fresh.contains(at)) {
                let stale = savings.iter().map(|&(at, _)| at).filter(|at| !fresh.contains(at)).enumerate();
                let wanted: Vec<usize> =
                    stale.filter(|&(rank, at)| rank < REFRESHED || is_joined(at)).map(|(_, at)| at).collect();
                let (found, solves, stop) = self.appraiser.savings((&set, value), &wanted, self.settings)?;
                (self.solves, self.stop) = (self.solves + solves, self.stop.or(stop));
                if found.len() < wanted.len() {
                    return Ok(());
                }
                fresh.extend(wanted);
                let found: FxHashMap<usize, Estimate> = found.into_iter().collect();
                savings.iter_mut().for_each(|(at, saved)| *saved = found.get(at).copied().unwrap_or(*saved));
                self.sort(&mut savings, by_cost);
            }
            match savings.first() {
                Some(&(at, saved)) if proven(saved, Estimate::lower) > 0.0 => set = sorted(&[&set[..], &[at]].concat()),
                _ => break,
            }
        }
        Ok(())
    }

    /// Those of `open` that a set can still take.
    fn affordable(&self, set: &[usize], open: &[usize]) -> Vec<usize> {
        let left = self.budget * (1.0 + ROUNDING) - self.appraiser.site.cost(set);
        open.iter().copied().filter(|&at| self.appraiser.site.cost(&[at]) <= left).collect()
    }

    /// What is left of `room` once every set that adds some of `open` has taken one from it.
    fn count(&self, set: &[usize], open: &[usize], room: usize) -> Option<usize> {
        let open = self.affordable(set, open);
        // A set of n has 2ⁿ parts, which are sets too.
        let room = room.checked_sub(open.len()).filter(|_| set.len() <= MAX_BOUNDED)?;
        (0..open.len()).try_fold(room, |room, at| self.count(&[set, &[open[at]]].concat(), &open[at + 1..], room))
    }

    /// Offers every set that adds some of `open` and could be the best. It says whether it came to the end.
    fn search(&mut self, set: &[usize], open: &[usize]) -> Result<bool> {
        let open = self.affordable(set, open);
        for (at, &next) in open.iter().enumerate() {
            if self.is_monotone && (2..=MAX_BOUNDED).contains(&(open.len() - at)) {
                let all = [set, &open[at..]].concat();
                if self.affords(&all) {
                    return Ok(self.offer(&all)?.is_some());
                }
                let Some(least) = self.value(&all)? else { return Ok(false) };
                if proven(least, Estimate::lower) > proven(self.values[&self.best], Estimate::upper) * (1.0 + ROUNDING)
                {
                    return Ok(true);
                }
            }
            let set = [set, &[next]].concat();
            if self.solves > 2 * self.max_solves
                || self.offer(&set)?.is_none()
                || !self.search(&set, &open[at + 1..])?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// One end of bounds, but the mean of a sample.
fn proven(figure: Estimate, end: fn(Estimate) -> f64) -> f64 {
    if figure.certainty() == Certainty::Sampled { figure.value() } else { end(figure) }
}

fn sorted(set: &[usize]) -> Vec<usize> {
    let mut set = set.to_vec();
    set.sort_unstable();
    set
}
