//! What a component is and where, so that results join back to the user's own tables.

use std::{borrow::Cow, fmt, sync::Arc};

use serde::{Serialize, Serializer, ser::SerializeMap};

use super::Study;
use crate::model::{Branch, Element, Network, NodeId};

/// How a branch's id relates to the row that it was read from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum SourceId {
    /// The row has the same id, or none.
    #[default]
    Same,
    /// The row's id is `length` bytes from `start`. Before it stand any table's name and a colon.
    Within { start: u16, length: u16 },
    /// The row's number in a table with no ids, from 1.
    Row(u32),
}

impl SourceId {
    /// For the branch `table:id`, or `id`, and its numbered circuits.
    pub fn within(table: Option<&str>, id: &str) -> Self {
        match (u16::try_from(table.map_or(0, |table| table.len() + 1)), u16::try_from(id.len())) {
            (Ok(start), Ok(length @ 1..)) => Self::Within { start, length },
            _ => Self::Same,
        }
    }
}

/// A component's class, its ends, its voltage and its row in the file.
#[derive(Clone)]
pub struct Identity {
    network: Arc<Network>,
    element: Element,
    class: Option<&'static str>,
}

impl Study {
    pub(crate) fn identity(&self, element: Element) -> Identity {
        Identity { network: Arc::clone(&self.network), element, class: Some(element.class(&self.network)) }
    }
}

impl Identity {
    /// The names of the fields that [`texts`](Self::texts) gives.
    pub(crate) const TEXTS: [&str; 5] = ["from", "to", "circuit", "source_table", "source_id"];

    /// For a result that has a field `class` of its own.
    pub(crate) fn classless(self) -> Self {
        Self { class: None, ..self }
    }

    fn branch(&self) -> Option<&Branch> {
        if let Element::Branch(index) = self.element { Some(&self.network.branches()[index]) } else { None }
    }

    fn bus(&self) -> Option<NodeId> {
        match self.element {
            Element::Branch(index) => Some(self.network.branches()[index].from),
            Element::Node(node) | Element::Unit(node, _) => Some(node),
            Element::Group(_) => None,
        }
    }

    /// `line`, `transformer`, a device such as `breaker`, `node`, `unit` or `group`.
    pub fn class(&self) -> &'static str {
        self.element.class(&self.network)
    }

    /// The name of a branch's first end, of a unit's bus, or of the node itself.
    pub fn from(&self) -> Option<&str> {
        self.bus().map(|node| self.network[node].name())
    }

    /// The name of a branch's second end.
    pub fn to(&self) -> Option<&str> {
        self.branch().map(|branch| self.network[branch.to].name())
    }

    /// What tells a branch from others with the same ends, where the file says.
    pub fn circuit(&self) -> Option<&str> {
        self.branch()?.circuit.as_deref()
    }

    /// A branch's own voltage, or else the highest of its ends. A node's or a unit's is its bus's.
    pub fn voltage_kv(&self) -> Option<f64> {
        self.branch().map_or_else(|| self.network[self.bus()?].voltage_kv, |branch| self.network.voltage_kv(branch))
    }

    /// The table that a branch was read from, where its id or its row number alone does not find it.
    pub fn source_table(&self) -> Option<&str> {
        let branch = self.branch()?;
        match branch.source_id {
            SourceId::Same => None,
            SourceId::Within { start, .. } => branch.id.get(..usize::from(start).checked_sub(1)?),
            SourceId::Row(_) => Some("branch"),
        }
    }

    /// A branch's id in that table, with no circuit number. In a MATPOWER case, its row from 1.
    pub fn source_id(&self) -> Option<Cow<'_, str>> {
        let branch = self.branch()?;
        match branch.source_id {
            SourceId::Same => Some(branch.id().into()),
            SourceId::Within { start, length } => {
                branch.id.get(start.into()..usize::from(start) + usize::from(length)).map(Cow::from)
            }
            SourceId::Row(row) => Some(row.to_string().into()),
        }
    }

    pub(crate) fn texts(&self) -> [Option<Cow<'_, str>>; 5] {
        let [from, to, circuit, table] =
            [self.from(), self.to(), self.circuit(), self.source_table()].map(|text| text.map(Cow::from));
        [from, to, circuit, table, self.source_id()]
    }

    pub(crate) fn serialize_into<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        self.class.iter().try_for_each(|class| map.serialize_entry("class", class))?;
        Self::TEXTS.iter().zip(self.texts()).try_for_each(|(name, text)| map.serialize_entry(name, &text))?;
        map.serialize_entry("voltage_kv", &self.voltage_kv())
    }
}

impl Serialize for Identity {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.serialize_into(&mut map)?;
        map.end()
    }
}

impl fmt::Debug for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Identity");
        fields.field("class", &self.class()).field("from", &self.from()).field("to", &self.to()).finish_non_exhaustive()
    }
}
