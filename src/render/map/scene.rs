//! What a map shows: sites, the wires between them, and the figures of each.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::subject::{Importance, Subject};
use crate::{
    base::Estimate,
    model::{ComponentId, Element, Node, NodeId, Study},
    render::wording::needs_number,
};

/// A node, or the point where the windings of a three-winding transformer meet.
#[derive(Default)]
pub struct Site {
    pub node: Option<NodeId>,
    pub is_source: bool,
    /// A load point's unreliability.
    pub risk: Option<Estimate>,
    /// Where the node itself can fail.
    pub importance: Option<Importance>,
    pub is_out: bool,
    /// Whether a neighbourhood was drawn about it.
    pub is_centre: bool,
    /// Whether it has a branch to a node that is not drawn.
    pub continues: bool,
}

/// A branch, or one winding. The windings of a transformer are next to each other, and end at its star.
pub struct Wire {
    pub branch: usize,
    pub ends: [usize; 2],
    pub one_way: bool,
    pub importance: Option<Importance>,
    pub is_out: bool,
    /// Whether it is normally open, and in service.
    pub is_tie: bool,
    pub is_transformer: bool,
    /// Whether both its ends have a position of their own.
    pub is_placed: bool,
    /// Which end of its three-winding transformer it is.
    pub winding: Option<usize>,
}

impl Wire {
    pub fn conducts(&self) -> bool {
        !self.is_out && !self.is_tie
    }
}

/// A common cause, and where its members are drawn. A unit is at its node.
pub struct Group {
    pub element: Element,
    pub id: String,
    pub importance: Importance,
    pub wires: Vec<usize>,
    pub sites: Vec<usize>,
}

/// Where an element is drawn.
#[derive(Clone, Copy)]
pub enum Locus {
    Site(usize),
    Wire(usize),
}

pub struct Scene {
    /// Nodes in the network's order, and then stars.
    pub sites: Vec<Site>,
    pub wires: Vec<Wire>,
    pub groups: Vec<Group>,
}

impl Scene {
    /// `drawn` says by node whether it is drawn, unless all are.
    pub fn new(study: &Study, subject: Subject<'_>, drawn: Option<&[bool]>, centres: &[NodeId]) -> Self {
        let network = study.network();
        let site = |node| Site { node: Some(node), is_out: !network[node].in_service, ..Site::default() };
        let mut sites: Vec<_> = network.node_ids().map(site).collect();
        study.sources().for_each(|node| sites[node.index()].is_source = true);
        subject.risks().into_iter().for_each(|(node, risk)| sites[node.index()].risk = Some(risk));
        let mut importances = vec![None; network.branches().len()];
        let mut of_groups = vec![None; network.groups.len()];
        // A group that is out takes its members out.
        let groups_out = study.groups().filter(|&id| study.availability(id).p() == 0.0);
        let held_out: FxHashSet<&Element> = groups_out.flat_map(|id| study.member_elements(id)).collect();
        for (element, importance) in subject.importances(study) {
            let importance = Importance { is_out: importance.is_out || held_out.contains(&element), ..importance };
            match element {
                Element::Branch(index) => importances[index] = Some(importance),
                Element::Node(node) => {
                    sites[node.index()].importance = Some(importance);
                    sites[node.index()].is_out = importance.is_out;
                }
                Element::Unit(..) => {}
                Element::Group(index) => of_groups[index] = Some(importance),
            }
        }
        centres.iter().for_each(|node| sites[node.index()].is_centre = true);
        if let Some(drawn) = drawn {
            sites.retain(|site| site.node.is_some_and(|node| drawn[node.index()]));
        }
        let mut scene = Self { sites, wires: Vec::new(), groups: Vec::new() };
        scene.connect(study, &importances);
        let groups = study.groups().zip(of_groups).filter_map(|(id, importance)| scene.group(study, id, importance?));
        scene.groups = groups.collect();
        scene
    }

    /// `None` if it is out, or no member is drawn.
    fn group(&self, study: &Study, id: ComponentId, importance: Importance) -> Option<Group> {
        let (mut wires, mut sites) = (Vec::new(), Vec::new());
        for &element in study.member_elements(id) {
            match element {
                Element::Branch(index) => wires.extend(self.wires_of(index)),
                Element::Node(node) | Element::Unit(node, _) => sites.extend(self.site_of(node)),
                Element::Group(_) => {}
            }
        }
        let is_drawn = !importance.is_out && wires.len() + sites.len() > 0;
        let own = study.component(id);
        is_drawn.then(|| Group { element: own.origin, id: own.id.clone(), importance, wires, sites })
    }

    pub fn wires_of(&self, branch: usize) -> Range<usize> {
        let place = |index| self.wires.partition_point(|wire| wire.branch < index);
        place(branch)..place(branch + 1)
    }

    pub fn site_of(&self, node: NodeId) -> Option<usize> {
        self.sites.binary_search_by_key(&node, |site| site.node.unwrap_or(NodeId::end())).ok()
    }

    /// A unit is at its node, and a group at its first member.
    pub fn locus(&self, element: Element) -> Option<Locus> {
        match element {
            Element::Branch(index) => self.wires_of(index).next().map(Locus::Wire),
            Element::Node(node) | Element::Unit(node, _) => self.site_of(node).map(Locus::Site),
            Element::Group(_) => {
                let key = |element| if let Element::Group(index) = element { index } else { 0 };
                let group = &self.groups[self.groups.binary_search_by_key(&key(element), |g| key(g.element)).ok()?];
                group.wires.first().copied().map(Locus::Wire).or(group.sites.first().copied().map(Locus::Site))
            }
        }
    }

    fn connect(&mut self, study: &Study, importances: &[Option<Importance>]) {
        let network = study.network();
        let mut site_of = vec![None; network.nodes().len()];
        for (at, node) in self.sites.iter().filter_map(|site| site.node).enumerate() {
            site_of[node.index()] = Some(at);
        }
        for (index, (branch, &importance)) in network.branches().iter().zip(importances).enumerate() {
            let drawn: Vec<_> = branch.ends().filter_map(|end| site_of[end.index()]).collect();
            if drawn.len() < branch.ends().count() {
                drawn.iter().for_each(|&site| self.sites[site].continues = true);
                continue;
            }
            let is_tie = branch.is_normally_open() && network.is_available(branch);
            let is_out = !is_tie && importance.is_none_or(|importance| importance.is_out);
            let one_way = branch.one_way;
            let is_transformer = branch.operation.device.is_none() && network.is_transformer(branch);
            let is_placed = branch.ends().all(|end| network[end].extra.position.is_some());
            let wire = |ends, winding| Wire {
                branch: index,
                ends,
                one_way,
                importance,
                is_out,
                is_tie,
                is_transformer,
                is_placed,
                winding,
            };
            if let [from, to] = drawn[..] {
                self.wires.push(wire([from, to], None));
            } else {
                self.wires.extend(drawn.iter().enumerate().map(|(at, &end)| wire([end, self.sites.len()], Some(at))));
                self.sites.push(Site::default());
            }
        }
    }

    /// Those of the components that are drawn and in service.
    pub fn importances(&self) -> impl Iterator<Item = Importance> {
        let branches = self.wires.chunk_by(|a, b| a.branch == b.branch).map(|wires| &wires[0]);
        let branches = branches.filter(|wire| wire.conducts()).filter_map(|wire| wire.importance);
        branches
            .chain(self.sites.iter().filter(|site| !site.is_out).filter_map(|site| site.importance))
            .chain(self.groups.iter().map(|group| group.importance))
    }
}

/// A node's label, after its name where that is a bus number, which the other commands use.
pub fn full_name(node: &Node) -> String {
    let label = node.label.as_deref().map(|label| label.split_whitespace().collect::<Vec<_>>().join(" "));
    match label.filter(|label| !label.is_empty() && *label != node.name) {
        Some(label) if needs_number(&node.name, &label) => format!("{} {label}", node.name),
        Some(label) => label,
        None => node.name.clone(),
    }
}
