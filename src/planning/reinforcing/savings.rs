//! What each of many projects saves, in as few solves as there can be.
//!
//! The risk is linear in each component's unavailability, and a branch that is not built is one that is always
//! out. So a project that builds or improves one component saves (q before − q after) times its Birnbaum
//! importance, and one solve gives that for many. Any other project takes a solve of its own.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::site::{Project, Site};
use crate::{
    base::{Estimate, Result, Settings, Stop},
    composite,
    connectivity::analysis::analyze_alone,
    model::{Availability, ComponentId, Element, Study},
    planning::{Judge, Objective, batch::solve_each},
};

/// New branches that meet at one node widen the solver's tables by only that node. A solve takes the branches of
/// one such hub for every so many nodes of the grid.
const NODES_PER_HUB: usize = 25;
/// The most new branches in a composite solve, which has no tables to widen.
const MAX_TOGETHER: usize = 100;

/// A project, and what it saves.
pub(super) type Saving = (usize, Estimate);

pub(super) struct Appraiser<'a> {
    pub site: &'a Site<'a>,
    pub judge: &'a Judge,
}

/// What one solve is for.
enum Task {
    Alone(usize),
    Together(Vec<usize>),
}

impl Appraiser<'_> {
    /// The system's figure with these projects built.
    pub fn value(&self, set: &[usize], settings: &Settings) -> Result<(Estimate, Option<Stop>)> {
        self.judge.figure(&self.site.build(set)?, settings)
    }

    /// What each of the `wanted` saves where those of `built` give the figure `base`, and the solves that this
    /// took. A limit leaves some out.
    pub fn savings(
        &self,
        (built, base): (&[usize], Estimate),
        wanted: &[usize],
        settings: &Settings,
    ) -> Result<(Vec<Saving>, usize, Option<Stop>)> {
        let (tasks, before, inner) = (self.tasks(wanted), self.site.build(built)?, &settings.silent());
        let solve = |task: &Task| match task {
            Task::Alone(project) => {
                let mut set = [built, &[*project]].concat();
                set.sort_unstable();
                match self.value(&set, inner) {
                    Ok((value, stop)) => Ok((vec![(*project, difference(base, value))], stop)),
                    // A model that cannot give part of a figure fails at a limit.
                    Err(error) => {
                        inner.control.check().map_or_else(|stop| Ok((Vec::new(), Some(stop))), |()| Err(error))
                    }
                }
            }
            Task::Together(projects) => self.together((built, &before), projects, inner),
        };
        let (found, stop) = solve_each(self.site.study, &settings.control, "solving candidates", &tasks, solve)?;
        let stop = stop.or(found.iter().find_map(|&(_, stop)| stop));
        Ok((found.into_iter().flat_map(|(savings, _)| savings).collect(), tasks.len(), stop))
    }

    /// Whether a project's saving follows from the importance of one component.
    fn is_linear(&self, Project { candidate, elements, junctions }: &Project) -> bool {
        let study = self.site.study;
        match (self.judge, &candidate.branches[..], &candidate.changes[..]) {
            (Judge::Interruptions(_), ..) => false,
            (_, [new], []) => junctions.is_empty() && new.branch.in_service && !new.branch.is_normally_open(),
            (_, [], [change]) if change.is_of_failure_data() => {
                study.find_component(&change.component).is_ok_and(|id| {
                    let has_two_states = study.unit(id).is_none_or(|unit| unit.derated.is_empty());
                    has_two_states && study.availability(id).q() > 0.0 && study.component(id).origin == elements[0]
                })
            }
            _ => false,
        }
    }

    fn tasks(&self, wanted: &[usize]) -> Vec<Task> {
        let (mut tasks, mut hubs) = (Vec::new(), BTreeMap::<&str, Vec<usize>>::new());
        let mut changes: Vec<(FxHashSet<Element>, Vec<usize>)> = Vec::new();
        for &at in wanted {
            let project = &self.site.projects[at];
            match (self.is_linear(project), project.candidate.branches.first()) {
                (false, _) => tasks.push(Task::Alone(at)),
                (true, Some(new)) => hubs.entry(&new.ends[0]).or_default().push(at),
                (true, None) => match changes.iter_mut().find(|(taken, _)| !taken.contains(&project.elements[0])) {
                    Some((taken, projects)) => {
                        taken.insert(project.elements[0]);
                        projects.push(at);
                    }
                    None => changes.push((project.elements.iter().copied().collect(), vec![at])),
                },
            }
        }
        let lines: Vec<Vec<usize>> = match self.judge {
            Judge::Composite(_) => {
                hubs.into_values().flatten().collect::<Vec<_>>().chunks(MAX_TOGETHER).map(Vec::from).collect()
            }
            _ => {
                // Dealt in turn, neighbours fall in different solves.
                let solves = hubs.len().div_ceil((self.site.study.network().nodes().len() / NODES_PER_HUB).max(1));
                (0..solves)
                    .map(|first| hubs.values().skip(first).step_by(solves).flatten().copied().collect())
                    .collect()
            }
        };
        changes.into_iter().map(|(_, projects)| projects).chain(lines).map(Task::Together).chain(tasks).collect()
    }

    fn together(
        &self,
        (built, before): (&[usize], &Study),
        projects: &[usize],
        settings: &Settings,
    ) -> Result<(Vec<Saving>, Option<Stop>)> {
        let after = self.site.build(&[built, projects].concat())?;
        let ids = |study: &Study| -> FxHashMap<Element, ComponentId> {
            study.component_ids().map(|id| (study.component(id).origin, id)).collect()
        };
        let (old_ids, new_ids) = (ids(before), ids(&after));
        let mut new_branches = (before.network().branches().len()..).map(Element::Branch);
        let mut element =
            |at: &usize| self.site.projects[*at].elements.first().copied().or_else(|| new_branches.next());
        // A branch at a node that is out of service is no component, and saves nothing.
        let parts: Vec<_> = projects
            .iter()
            .map(|at| element(at).and_then(|own| Some((*new_ids.get(&own)?, old_ids.get(&own)))))
            .collect();
        let (mut savings, mut stop): (Vec<Saving>, _) = (projects.iter().map(|&at| (at, 0.0.into())).collect(), None);
        for ((share, before), (_, after)) in before.in_each_weather().into_iter().zip(after.in_each_weather()) {
            let old = |id: Option<&ComponentId>| id.map_or(Availability::FAILED, |&id| before.availability(id));
            let unbuilt = after.with_availabilities(parts.iter().flatten().map(|&(id, was)| (id, old(was))));
            let (birnbaum, own_stop) = self.birnbaum(&unbuilt, settings)?;
            stop = stop.or(own_stop);
            for ((_, saved), part) in savings.iter_mut().zip(&parts) {
                let Some((id, was)) = *part else { continue };
                let (old, new) = (old(was), after.availability(id));
                let fall = if old.q() > 0.5 { new.p() - old.p() } else { old.q() - new.q() };
                *saved = saved.plus(birnbaum[id.index()].scaled(share * fall));
            }
        }
        Ok((savings, stop))
    }

    /// By component: the system's figure with it out, less that with it perfect.
    fn birnbaum(&self, study: &Study, settings: &Settings) -> Result<(Vec<Estimate>, Option<Stop>)> {
        let mut by_id = vec![Estimate::exact(0.0); study.components().len()];
        let Judge::Composite(options) = self.judge else {
            let analysis = analyze_alone(study, settings)?;
            analysis.components.iter().for_each(|own| by_id[own.component.index()] = own.birnbaum);
            return Ok((by_id, analysis.stopped));
        };
        let result = composite::assess(study, options, settings)?;
        for own in result.components.iter().filter(|own| own.unavailability > 0.0) {
            let is_energy = self.judge.objective() == Objective::EensMwh;
            by_id[own.component.index()] =
                if is_energy { own.saved_mwh.scaled(1.0 / own.unavailability) } else { own.birnbaum_mw };
        }
        Ok((by_id, result.stopped))
    }
}

/// `a` less `b`. Exact figures that differ only by rounding leave 0.
pub(in crate::planning) fn difference(a: Estimate, b: Estimate) -> Estimate {
    let difference = a.plus(b.scaled(-1.0));
    if difference.is_exact() && difference.value().abs() <= 1e-13 * a.value().abs() { 0.0.into() } else { difference }
}
