//! Rows that name one component: by its id, or a branch by its ends.

use rustc_hash::FxHashMap;

use super::{MatchCounts, gives_electrical, gives_operation, rows_with_data};
use crate::{
    base::{Code, Error, Result, wording::counted},
    input::{
        attributes::{Attribute, Value},
        tables::{
            buses::{Directory, identity},
            layer::{Field, Row, Table},
        },
    },
    model::{Element, Network, NodeId, Parameter},
};

/// Applies the rows that name a component, and returns the others, which name classes. O(rows + network).
pub(super) fn apply<'a>(table: &'a Table<'a>, network: &mut Network, counts: &mut MatchCounts) -> Result<Vec<Row<'a>>> {
    let mut matcher = Matcher::new(table, network, counts);
    let mut classes = Vec::new();
    for row in rows_with_data(table) {
        if row.name(Field::From)?.or(row.name(Field::To)?).is_some() {
            matcher.by_ends(row)?;
        } else if let Some(id) = identity(row)?.0 {
            matcher.by_id(row, id)?;
        } else {
            classes.push(row);
        }
    }
    for (row, element) in matcher.finish()? {
        give(table, row, element, network, counts)?;
    }
    Ok(classes)
}

fn give(
    table: &Table<'_>,
    row: Row<'_>,
    element: Element,
    network: &mut Network,
    counts: &mut MatchCounts,
) -> Result<()> {
    let values = row.values()?;
    counts.operated += usize::from(gives_operation(table, row) && !matches!(element, Element::Unit(..)));
    if let Some(traits) = values.traits(&"this component", &mut table.warnings())? {
        network.traits_mut(element).overlay(traits);
        counts.described += 1;
    }
    let (owner, failure, length_km, count) = match element {
        Element::Branch(index) => {
            let from = &network[network.branches()[index].from];
            let is_reversed = row.name(Field::To)?.is_some_and(|to| to == from.name || Some(to) == from.label());
            let branch = &mut network.branches_mut()[index];
            let owner = format!("branch {}", branch.id);
            branch.extra.overlay(|extra| &mut extra.length_km, values.read(Attribute::Length, &owner, Value::amount)?);
            counts.electrical += usize::from(gives_electrical(table, row));
            // A row that finds its branch by the ends may name them in the other order.
            values.apply_electrical(branch, &owner, &mut table.warnings());
            if is_reversed && values.get(Attribute::Electrical(Parameter::PhaseShift)).is_some() {
                branch.reverse_shift();
            }
            let is_reversed = usize::from(is_reversed);
            branch.operation.end_devices.rotate_left(is_reversed);
            values.apply_switchgear(branch, &owner, &mut table.warnings())?;
            branch.operation.end_devices.rotate_left(is_reversed);
            // Case files have no ties, and mark an open one as out of service.
            branch.in_service |= branch.is_normally_open() && values.get(Attribute::NormallyOpen).is_some();
            (owner, &mut branch.failure, branch.extra.length_km, &mut counts.branches)
        }
        Element::Node(id) => {
            let node = network.node_mut(id);
            let owner = format!("node {}", node.name);
            values.apply_figures(&mut node.operation, &owner, &mut table.warnings());
            (owner, &mut node.extra.failure, None, &mut counts.nodes)
        }
        Element::Unit(id, index) => {
            let unit = &mut network.node_mut(id).units[index];
            if Field::FORMS.into_iter().any(|field| row.text(field).is_some()) {
                unit.derated.clear();
                unit.has_own_row = true;
            }
            ("this unit".to_owned(), &mut unit.failure, None, &mut counts.units)
        }
        Element::Group(_) => unreachable!("a group has its data from its own table"),
    };
    if let Some(data) = values.failure_data(length_km, &owner, &mut table.warnings())? {
        *failure = Some(data);
        *count += 1;
    }
    Ok(())
}

struct Matcher<'a, 'n> {
    table: &'a Table<'a>,
    network: &'n Network,
    counts: &'n mut MatchCounts,
    buses: Directory,
    /// The branches that conduct from one bus to another, in file order.
    between: FxHashMap<(NodeId, NodeId), Vec<usize>>,
    units: FxHashMap<String, Element>,
    matches: Vec<(Row<'a>, Element)>,
    taken: FxHashMap<Element, Row<'a>>,
    /// The rows that give ends but no circuit, by the first branch between those ends.
    loose: FxHashMap<usize, ((NodeId, NodeId), Vec<Row<'a>>)>,
}

impl<'a, 'n> Matcher<'a, 'n> {
    fn new(table: &'a Table<'a>, network: &'n Network, counts: &'n mut MatchCounts) -> Self {
        let mut between: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (index, branch) in network.branches().iter().enumerate().filter(|_| table.has(Field::From)) {
            // A branch between the nodes of substations is also found by its buses.
            let ends = || {
                branch.ends().chain(
                    branch
                        .ends()
                        .filter_map(|end| network[end].extra.part_of)
                        .filter(|_| branch.operation.device.is_none()),
                )
            };
            let bus = |node: NodeId| network[node].extra.part_of.unwrap_or(node);
            let is_across = |&(from, to): &(NodeId, NodeId)| branch.operation.device.is_some() || bus(from) != bus(to);
            for pair in ends().flat_map(|from| ends().map(move |to| (from, to))).filter(is_across) {
                if pair.0 != pair.1 && (!branch.one_way || pair.0 == branch.from) {
                    between.entry(pair).or_default().push(index);
                }
            }
        }
        let units = network.node_ids().flat_map(|id| {
            (0..network[id].units.len()).map(move |index| (network[id].unit_id(index), Element::Unit(id, index)))
        });
        let (buses, units) = (Directory::new(None), units.collect());
        let (matches, taken, loose) = Default::default();
        Self { table, network, counts, buses, between, units, matches, taken, loose }
    }

    /// As on the command line, a bare id means a branch first, and `node:3` or `unit:3` says which.
    fn by_id(&mut self, row: Row<'a>, id: &str) -> Result<()> {
        let branch = |id| self.network.branch_index(id).map(Element::Branch);
        let node = |id| self.buses.get(self.network, id).map(Element::Node);
        let unit = |id| self.units.get(id).copied();
        let qualified = match id.split_once(':') {
            Some(("branch", id)) => branch(id),
            Some(("node", id)) => node(id),
            Some(("unit", id)) => unit(id),
            // A number that is no branch's is more likely another numbering of the branches than a bus.
            _ if id.bytes().all(|byte| byte.is_ascii_digit()) => None,
            _ => node(id).or_else(|| unit(id)),
        };
        let circuits = self.circuits(id.strip_prefix("branch:").unwrap_or(id));
        match branch(id).or(qualified) {
            Some(element) => return self.take(row, element),
            None if !circuits.is_empty() => {
                return circuits.into_iter().try_for_each(|index| self.take(row, Element::Branch(index)));
            }
            None => {
                let help = "use the ids that the ranking of components shows, or from and to; for a bus, write node:3";
                self.counts.miss(self.table, row, &format!("no branch has the id {id}"), help);
            }
        }
        Ok(())
    }

    /// The branches `ID.1`, `ID.2` and so on that one row of several circuits made.
    fn circuits(&self, id: &str) -> Vec<usize> {
        let numbered: Vec<_> = (1..).map_while(|number| self.network.branch_index(&format!("{id}.{number}"))).collect();
        let ends = |index: usize| self.network.branches()[index].ends();
        let is_parallel = numbered.len() > 1 && numbered.iter().all(|&index| ends(index).eq(ends(numbered[0])));
        if is_parallel { numbered } else { Vec::new() }
    }

    fn by_ends(&mut self, row: Row<'a>) -> Result<()> {
        let name = |field| row.require(field, row.name(field)?);
        let (from, to) = (name(Field::From)?, name(Field::To)?);
        let ends = self.buses.get(self.network, from).zip(self.buses.get(self.network, to));
        let Some((&ends, parallel)) = ends.and_then(|ends| self.between.get_key_value(&ends)) else {
            self.counts.miss(self.table, row, &format!("no branch leads from {from} to {to}"), "check both buses");
            return Ok(());
        };
        let named = identity(row)?.0.and_then(|id| self.network.branch_index(id));
        let index = match row.name(Field::Circuit)? {
            Some(circuit) => self.circuit(parallel, circuit),
            None => named.filter(|index| parallel.binary_search(index).is_ok()),
        };
        match (index, row.name(Field::Circuit)?) {
            (Some(index), _) => return self.take(row, Element::Branch(index)),
            (None, Some(circuit)) => {
                let reason = format!("there is no circuit {circuit} from {from} to {to}");
                self.counts.miss(self.table, row, &reason, "check the circuit");
            }
            (None, None) => self.loose.entry(parallel[0]).or_insert((ends, Vec::new())).1.push(row),
        }
        Ok(())
    }

    /// The branch with this circuit id; where they have none, circuits count from 1 in file order.
    fn circuit(&self, parallel: &[usize], wanted: &str) -> Option<usize> {
        let circuit = |index: &usize| self.network.branches()[*index].circuit.as_deref();
        let numbered = wanted.parse::<usize>().ok().and_then(|number| parallel.get(number.checked_sub(1)?));
        let is_wanted = |index: &&usize| circuit(index).is_some_and(|own| own.eq_ignore_ascii_case(wanted));
        numbered
            .filter(is_wanted)
            .or_else(|| parallel.iter().find(is_wanted))
            .or(numbered.filter(|index| circuit(index).is_none()))
            .copied()
    }

    fn take(&mut self, row: Row<'a>, element: Element) -> Result<()> {
        if let Some(line) = self.taken.insert(element, row).and_then(|first| first.place().line()) {
            let message = format!("this row is for the same component as row {line}");
            let help = "keep one of them, or tell circuits apart in a column circuit";
            return Err(row.about(Code::Duplicate, Field::Id, message, help).into());
        }
        self.matches.push((row, element));
        Ok(())
    }

    /// One row with no circuit serves every parallel circuit that has no row of its own; several take them in order.
    fn finish(mut self) -> Result<Vec<(Row<'a>, Element)>> {
        let mut loose: Vec<_> = std::mem::take(&mut self.loose).into_iter().collect();
        loose.sort_by_key(|&(first, _)| first);
        for (_, (ends, rows)) in loose {
            let mut free = self.between[&ends].clone();
            free.retain(|&index| !self.taken.contains_key(&Element::Branch(index)));
            if rows.len() > 1 && rows.len() < free.len() {
                free.retain(|&index| self.network.branches()[index].in_service);
                if rows.len() != free.len() {
                    return Err(too_few(&rows));
                }
            }
            for (at, &index) in free.iter().enumerate() {
                self.take(rows[at.min(rows.len() - 1)], Element::Branch(index))?;
            }
            for &row in rows.iter().skip(free.len()) {
                self.counts.miss(self.table, row, "every circuit between its buses has a row already", "delete it");
            }
        }
        Ok(self.matches)
    }
}

fn too_few(rows: &[Row<'_>]) -> Error {
    let message = format!("{} name these buses, which another number of circuits join", counted(rows.len(), "row"));
    rows[0].about(Code::AmbiguousName, Field::From, message, "say which is which in a column circuit").into()
}
