//! A study and its candidates, from which the study with any of them built is made.

use rustc_hash::{FxHashMap, FxHashSet};

use super::result::Work;
use crate::{
    base::{Code, Diagnostic, Error, Result, wording::did_you_mean},
    input::{Candidate, NewBranch},
    model::{Availability, Branch, Element, Network, Node, NodeId, Study},
};

/// A candidate, with its names found.
pub(super) struct Project {
    pub candidate: Candidate,
    /// By change.
    pub elements: Vec<Element>,
    /// The nodes that it needs, and the network lacks.
    pub junctions: Vec<String>,
}

pub(super) struct Site<'a> {
    pub study: &'a Study,
    /// The study's network, with the failure data that the study settled on.
    network: Network,
    pub projects: Vec<Project>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Site<'a> {
    /// `default` is for the new branches that have no failure data.
    pub fn new(study: &'a Study, candidates: Vec<Candidate>, default: Option<Availability>) -> Result<Self> {
        let mut site = Self { study, network: settled(study), projects: Vec::new(), warnings: Vec::new() };
        let (mut mentions, mut ids) = (FxHashMap::<String, usize>::default(), FxHashSet::default());
        for end in candidates.iter().flat_map(|own| &own.branches).flat_map(|new| &new.ends) {
            if site.network.node_named(end).is_none() {
                *mentions.entry(end.clone()).or_default() += 1;
            }
        }
        let mut scratch = site.network.clone();
        for mut candidate in candidates {
            let refusal = |code, message: String, help| {
                Err(Diagnostic::new(code, message).with_help(help).at(candidate.place.clone()).into())
            };
            if !ids.insert(candidate.id.clone()) {
                return refusal(Code::Duplicate, format!("two candidates have the id {}", candidate.id), "rename one");
            }
            if let Some(cost) = candidate.cost.filter(|cost| !(cost.is_finite() && *cost >= 0.0)) {
                return refusal(
                    Code::InvalidValue,
                    format!("the cost of {} is {cost}", candidate.id),
                    "give 0 or more",
                );
            }
            let mut junctions = Vec::new();
            for new in &mut candidate.branches {
                junctions.extend(site.place(new, &candidate.id, &mut mentions, default)?);
            }
            let mut elements = Vec::new();
            for change in &candidate.changes {
                let element = site.element(&change.component).map_err(|error| error.or_at(change.place.clone()))?;
                // A fault in its values is found before any solve.
                change.apply(&mut scratch, element, &mut site.warnings)?;
                site.network.failure(element).into_iter().for_each(|own| scratch.set_failure(element, own));
                elements.push(element);
            }
            site.projects.push(Project { candidate, elements, junctions });
        }
        Ok(site)
    }

    /// Gives a new branch its nodes' own names and its data, and returns those of its nodes that are new. A name
    /// that only one branch has is taken for a slip, since nothing could pass through it.
    fn place(
        &mut self,
        new: &mut NewBranch,
        id: &str,
        mentions: &mut FxHashMap<String, usize>,
        default: Option<Availability>,
    ) -> Result<Vec<String>> {
        let (network, place, mut junctions) = (&self.network, new.branch.place.clone(), Vec::new());
        let about =
            |code, message: String, help: &str| Diagnostic::new(code, message).with_help(help).at(place.clone());
        for end in &mut new.ends {
            match (network.find_node(end), mentions.get_mut(end)) {
                (Ok(node), _) => end.clone_from(&network[node].name),
                (Err(Error::Invalid(fault)), Some(count @ 2..)) if fault.code() == Code::UnknownName => {
                    if std::mem::replace(count, usize::MAX) < usize::MAX {
                        let help = did_you_mean(end, network.nodes().iter().map(Node::name));
                        let help = help.as_deref().unwrap_or("if it is not new, check its name");
                        self.warnings.push(about(
                            Code::Doubtful,
                            format!("\"{end}\" is taken for a new node, which never fails"),
                            help,
                        ));
                    }
                    junctions.push(end.clone());
                }
                (Err(Error::Invalid(fault)), _) => return Err(fault.at(place).into()),
                (Err(error), _) => return Err(error),
            }
        }
        if new.ends[0] == new.ends[1] {
            return Err(
                about(Code::InvalidValue, format!("{id} joins {} to itself", new.ends[0]), "check its ends").into()
            );
        }
        new.branch.failure = new.branch.failure.or(default.map(Into::into));
        if new.branch.failure.is_none() {
            if !new.branch.operation.is_switch() {
                let help = "give it a reliability, or a failure_rate and a repair_time";
                return Err(about(Code::MissingValue, format!("the new branch {id} has no failure data"), help).into());
            }
            let help = "give a failure_rate and a repair_time, or failure_rate=0";
            self.warnings.push(about(Code::MissingValue, format!("with no failure data, {id} can never fail"), help));
            new.branch.failure = Some(Availability::PERFECT.into());
        }
        Ok(junctions)
    }

    /// A tie, a branch out of service and a node with no data are no components, but can be changed.
    fn element(&self, wanted: &str) -> Result<Element> {
        let (network, found) = (&self.network, self.study.find_component(wanted));
        found.map(|id| self.study.component(id).origin).or_else(|error| {
            let branch = network.branch_index(wanted.strip_prefix("branch:").unwrap_or(wanted)).map(Element::Branch);
            branch
                .or(network.node_named(wanted.strip_prefix("node:").unwrap_or(wanted)).map(Element::Node))
                .ok_or(error)
        })
    }

    pub fn cost(&self, set: &[usize]) -> f64 {
        set.iter().map(|&at| self.projects[at].candidate.cost.unwrap_or(1.0)).fold(0.0, |sum, cost| sum + cost)
    }

    /// The study with these projects built, in order. Their branches follow the network's own.
    pub fn build(&self, set: &[usize]) -> Result<Study> {
        let mut network = self.network.clone();
        for Project { candidate, elements, .. } in set.iter().map(|&at| &self.projects[at]) {
            for (change, &element) in candidate.changes.iter().zip(elements) {
                change.apply(&mut network, element, &mut Vec::new())?;
            }
            for (number, NewBranch { ends, branch }) in (1..).zip(&candidate.branches) {
                let mut node = |end: NodeId| network.intern(&ends[end.index()]);
                let (from, to, third) = (node(branch.from), node(branch.to), branch.third.map(node));
                // A candidate may be numbered as a branch is.
                let id = format!("{} (new, {number})", candidate.id).into();
                network.insert(Branch { id, source_id: Default::default(), from, to, third, ..branch.clone() })?;
            }
        }
        let builder =
            self.study.source_nodes().fold(Study::builder(network), |builder, node| builder.source(&node.name));
        self.study.target_nodes().fold(builder, |builder, node| builder.target(&node.name)).build()
    }

    /// A group is drawn as its members.
    fn drawn(&self, element: Element) -> Vec<Element> {
        let group = self.study.groups().find(|&id| self.study.component(id).origin == element);
        group.map_or_else(|| vec![element], |group| self.study.member_elements(group).to_vec())
    }

    /// What a project does, for a table and for the map.
    pub fn works(&self, project: &Project) -> (String, Vec<Work>) {
        let (network, Project { candidate, elements, .. }) = (&self.network, project);
        let shown = |name: &'_ String| {
            network.node_named(name).and_then(|node| network[node].label.clone()).unwrap_or(name.clone())
        };
        let ends = |new: &NewBranch| new.branch.ends().map(|end| new.ends[end.index()].clone()).collect::<Vec<_>>();
        let joint = |new: &NewBranch| if new.branch.one_way { " → " } else { " – " };
        let built =
            candidate.branches.iter().map(|new| ends(new).iter().map(shown).collect::<Vec<_>>().join(joint(new)));
        let changed = candidate.changes.iter().map(|change| format!("{}: {}", change.component, change.in_words()));
        let label = candidate.label.clone().unwrap_or_else(|| built.chain(changed).collect::<Vec<_>>().join("; "));
        let works = candidate
            .branches
            .iter()
            .map(|new| Work::New(ends(new)))
            .chain(elements.iter().flat_map(|&element| self.drawn(element)).map(Work::Changed));
        (label, works.collect())
    }
}

/// A candidate's own data must beat an option that gives every branch one reliability, so the options are written
/// into the network, and not applied again.
fn settled(study: &Study) -> Network {
    let mut network = study.network().clone();
    for id in study.component_ids() {
        let element = study.component(id).origin;
        network.set_failure(element, study.failure(id));
        if let (Element::Unit(node, index), Some(unit)) = (element, study.unit(id)) {
            network.node_mut(node).units[index] = unit;
        }
    }
    network
}
