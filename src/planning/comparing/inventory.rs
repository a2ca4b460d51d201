//! What one network has that another lacks, or has with other data.

use rustc_hash::FxHashMap;

use super::Difference;
use crate::model::{ComponentKind, Element, Operation, Parameter, Study};

/// An element in service, with each of its aspects written out.
struct Item {
    element: Element,
    aspects: Vec<(&'static str, String)>,
}

/// By kind and id, in the order of the file.
pub(super) struct Inventory<'a> {
    study: &'a Study,
    items: Vec<((ComponentKind, String), Item)>,
}

impl<'a> Inventory<'a> {
    pub fn new(study: &'a Study) -> Self {
        let network = study.network();
        let components: FxHashMap<Element, _> =
            study.component_ids().map(|id| (study.component(id).origin, id)).collect();
        // Two files may write one number to different lengths.
        let number = |figure: Option<f64>| figure.map_or_else(String::new, |figure| format!("{figure:.9e}"));
        let failure = |element: Element| {
            let own = components.get(&element).map(|&id| study.failure(id));
            (
                "failure data",
                number(own.map(|own| own.availability().q())) + &number(own.and_then(|own| own.repair_hours())),
            )
        };
        let operation = |own: &Operation| {
            let figures: Vec<_> = own.figures().map(|(quantity, figure)| (quantity, number(Some(figure)))).collect();
            ("operation", format!("{:?}", (own.device, own.end_devices, own.normally_open, figures)))
        };
        let mut items = Vec::new();
        for (index, branch) in network.branches().iter().enumerate().filter(|(_, branch)| network.is_available(branch))
        {
            let (element, mut ends) =
                (Element::Branch(index), branch.ends().map(|end| &network[end].name).collect::<Vec<_>>());
            if !branch.one_way {
                ends.sort_unstable();
            }
            let aspects = vec![
                ("ends", format!("{ends:?} {}", branch.one_way)),
                failure(element),
                ("rating", format!("{:?}", branch.rating)),
                ("reactance", number(network.impedance(branch, 0).ok().flatten().map(|own| own.reactance))),
                ("phase shift", number(branch.parameter(Parameter::PhaseShift).filter(|&own| own != 0.0))),
                operation(&branch.operation),
            ];
            items.push(((ComponentKind::Branch, branch.id().to_owned()), Item { element, aspects }));
        }
        let mut roles = vec![[false; 2]; network.nodes().len()];
        study.sources().for_each(|node| roles[node.index()][0] = true);
        study.load_points().iter().for_each(|point| roles[point.node.index()][1] = true);
        for (id, node) in network.node_ids().map(|id| (id, &network[id])).filter(|(_, node)| node.in_service) {
            let aspects = vec![
                ("role", format!("{:?}", roles[id.index()])),
                ("demand", format!("{:?}", (node.demand, node.extra.customers))),
                failure(Element::Node(id)),
                operation(&node.operation),
            ];
            items.push(((ComponentKind::Node, node.name.clone()), Item { element: Element::Node(id), aspects }));
            for (index, unit) in node.units.iter().enumerate() {
                let element = Element::Unit(id, index);
                let name =
                    components.get(&element).map_or_else(|| node.unit_id(index), |&id| study.component(id).id.clone());
                let aspects = vec![
                    ("bus", node.name.clone()),
                    ("capacity", format!("{:?}", (unit.capacity, &unit.derated))),
                    failure(element),
                ];
                items.push(((ComponentKind::Unit, name), Item { element, aspects }));
            }
        }
        for id in study.groups() {
            let (own, mut members) =
                (study.component(id), Vec::from_iter(study.members(id).iter().map(|&at| &study.component(at).id)));
            members.sort_unstable();
            let aspects = vec![("members", format!("{members:?}")), failure(own.origin)];
            items.push(((ComponentKind::Group, own.id.clone()), Item { element: own.origin, aspects }));
        }
        Self { study, items }
    }

    /// What it has and `other` lacks, and what both have with other data.
    pub fn beyond(&self, other: &Self) -> (Vec<Difference>, Vec<Difference>) {
        let known: FxHashMap<_, _> = other.items.iter().map(|(key, item)| (key, item)).collect();
        let difference = |(key, item): &((ComponentKind, String), Item)| {
            let pairs = known.get(key).into_iter().flat_map(|other| item.aspects.iter().zip(&other.aspects));
            let what: Vec<_> = pairs.filter(|(own, other)| own != other).map(|(own, _)| own.0).collect();
            let label = || item.element.description(self.study.network());
            (!what.is_empty() || !known.contains_key(key)).then(|| Difference {
                id: key.1.clone(),
                kind: key.0,
                label: label(),
                what,
            })
        };
        self.items.iter().filter_map(difference).partition(|own| own.what.is_empty())
    }
}
