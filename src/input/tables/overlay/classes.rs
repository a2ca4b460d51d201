//! Rows that give the data of a class: lines, transformers, devices or buses at a voltage, or units of a type.

use rustc_hash::FxHashMap;

use super::MatchCounts;
use crate::{
    base::{
        Code, Result,
        wording::{counted, listed},
    },
    input::{
        attributes::{Attribute, Value, Values, branch_kind, device_named},
        tables::layer::{Field, Row, Table, words},
    },
    model::{Branch, BranchKind, Device, FailureData, Network, Operation, Quantity, Sparse, Traits},
};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Kind {
    AnyBranch,
    Line,
    Transformer,
    Device(Device),
    Tie,
    Bus,
    Unit(String),
}

impl Kind {
    fn named(name: Option<&str>) -> Self {
        match (name.and_then(branch_kind), name.map(words)) {
            (Some(BranchKind::Line), _) => Self::Line,
            (Some(BranchKind::Transformer), _) => Self::Transformer,
            (None, None) => Self::AnyBranch,
            (None, Some(name)) => match name.as_str() {
                "branch" | "branches" => Self::AnyBranch,
                "bus" | "buses" | "busbar" | "node" => Self::Bus,
                "tie" | "ties" => Self::Tie,
                _ => device_named(&name).map_or(Self::Unit(name), Self::Device),
            },
        }
    }
}

/// Voltages match to the volt.
type Key = (Kind, Option<u64>);

fn volts(kilovolts: Option<f64>) -> Option<u64> {
    kilovolts.map(|kv| (kv * 1e3).round() as u64)
}

struct Class<'a> {
    row: Row<'a>,
    values: Values<'a>,
    operation: Sparse<Operation>,
    traits: Option<Traits>,
    /// The network's number for it.
    source: u32,
    members: usize,
    /// The members that a rate per km cannot serve.
    without_length: usize,
}

struct Classes<'a> {
    table: &'a Table<'a>,
    by_key: FxHashMap<Key, usize>,
    list: Vec<Class<'a>>,
    kept: usize,
}

/// Gives each component with no data that of the narrowest class that it is in. O(rows + network).
pub(super) fn apply<'a>(
    table: &'a Table<'a>,
    rows: &[Row<'a>],
    network: &mut Network,
    counts: &mut MatchCounts,
) -> Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let mut classes = Classes::read(table, rows, network)?;
    let (mut is_operated, mut as_lines) = (Vec::new(), Vec::new());
    for index in 0..network.branches().len() {
        let (kind, voltage) = class_of(network, &network.branches()[index]);
        let branch = &mut network.branches_mut()[index];
        let (device, tie) = (branch.operation.device.map(Kind::Device), branch.is_normally_open().then_some(Kind::Tie));
        let keys = |kind| narrowest_first([tie.clone(), device.clone(), kind, Some(Kind::AnyBranch)], voltage);
        let filled = classes.fill(&keys(Some(kind.clone())), &mut branch.failure, branch.extra.length_km)?;
        counts.branches += filled;
        if let Some(traits) = classes.traits(&keys(Some(kind.clone())), &branch.extra.traits, counts) {
            branch.extra.traits = traits;
        }
        if filled > 0
            && device.is_some()
            && classes.with_data(&keys(Some(kind.clone()))) != classes.with_data(&keys(None))
        {
            as_lines.push(branch.id.clone());
        }
        // A line's temporary faults and maintenance are not a breaker's.
        is_operated.push(classes.fill_operation(&keys(device.is_none().then_some(kind)), &mut branch.operation));
    }
    if !as_lines.is_empty() {
        let (count, names) = (counted(as_lines.len(), "device"), listed(&as_lines, 3));
        let message = format!("the data of lines or transformers is given to {count} ({names})");
        table.warn(table.header_place().about(
            Code::Doubtful,
            message,
            "add rows of the kinds breaker and disconnector",
        ));
    }
    // The rows above may have named devices.
    let assumed = (!network.names_devices()).then_some(Device::Breaker);
    for (index, is_operated) in is_operated.into_iter().enumerate() {
        let voltage = class_of(network, &network.branches()[index]).1;
        let branch = &mut network.branches_mut()[index];
        counts.operated += usize::from(classes.fill_ends(branch, assumed, voltage) || is_operated);
    }
    for id in network.node_ids() {
        let node = network.node_mut(id);
        let keys = [(Kind::Bus, volts(node.voltage_kv)), (Kind::Bus, None)];
        let mut failure = node.failure_data();
        counts.nodes += classes.fill(&keys, &mut failure, None)?;
        node.extra.overlay(|extra| &mut extra.failure, failure);
        if let Some(traits) = classes.traits(&keys, &node.extra.traits, counts) {
            node.extra.traits = traits;
        }
        counts.operated += usize::from(classes.fill_operation(&keys, &mut node.operation));
        for unit in &mut node.units {
            let keys = [unit.kind.as_deref().unwrap_or("unit"), "unit"].map(|kind| (Kind::Unit(words(kind)), None));
            // Files give wind and solar a rate of 0 for want of one, so a row for their own type replaces it.
            // A rate of 1 leaves a type out, whatever it had.
            let mut own_type = None;
            if unit.failure.is_some() && !unit.has_own_row && keys[0] != keys[1] {
                classes.fill(&keys[..1], &mut own_type, None)?;
            }
            if own_type.is_some_and(|data| unit.never_fails() || data.availability.p() == 0.0) {
                (unit.failure, unit.derated) = (None, Vec::new());
            }
            counts.units += classes.fill(&keys, &mut unit.failure, None)?;
            if let Some(traits) = classes.traits(&keys, &unit.traits, counts) {
                *unit.traits = traits;
            }
        }
    }
    classes.report(counts);
    Ok(())
}

fn narrowest_first<const N: usize>(kinds: [Option<Kind>; N], voltage: Option<u64>) -> Vec<Key> {
    kinds.into_iter().flatten().flat_map(|kind| [(kind.clone(), voltage), (kind, None)]).collect()
}

/// A branch's voltage is the highest of its buses'.
fn class_of(network: &Network, branch: &Branch) -> Key {
    let kind = if network.is_transformer(branch) { Kind::Transformer } else { Kind::Line };
    (kind, volts(network.voltage_kv(branch)))
}

impl<'a> Classes<'a> {
    fn read(table: &'a Table<'a>, rows: &[Row<'a>], network: &mut Network) -> Result<Self> {
        let mut classes = Self { table, by_key: FxHashMap::default(), list: Vec::new(), kept: 0 };
        for &row in rows {
            let (kind, voltage) = (row.name(Field::Kind)?, row.read(Field::Voltage, &"this class", Value::amount)?);
            if kind.is_none() && voltage.is_none() {
                let help = "give it an id, from and to, or a kind: line, transformer, breaker or branch";
                let message = "this row does not say what its data is for";
                return Err(row.about(Code::MissingValue, Field::Kind, message, help).into());
            }
            if let Some(first) = classes.by_key.insert((Kind::named(kind), volts(voltage)), classes.list.len()) {
                let line = classes.list[first].row.place().line().unwrap_or_default();
                let help = "lines and cables are one class; give the exceptions rows with their id, or from and to";
                let message = format!("this row is for the same class as row {line}");
                return Err(row.about(Code::Duplicate, Field::Kind, message, help).into());
            }
            let values = row.values()?;
            // Checked here, so that a bad row is refused even if nothing is in its class.
            values.failure_data(Some(1.0), &"this class", &mut table.warnings())?;
            let mut operation = Sparse::default();
            values.apply_operation(&mut operation, &"this class", &mut table.warnings());
            let traits = values.traits(&"this class", &mut table.warnings())?;
            let name = kind.unwrap_or("branch").to_owned() + &voltage.map(|kv| format!(" {kv} kV")).unwrap_or_default();
            let source = network.data_source(&name);
            classes.list.push(Class { row, values, operation, traits, source, members: 0, without_length: 0 });
        }
        Ok(classes)
    }

    /// The first of `keys` whose row has failure data.
    fn with_data(&self, keys: &[Key]) -> Option<usize> {
        let has_data = |&index: &usize| Field::FORMS.iter().any(|&form| self.list[index].row.text(form).is_some());
        keys.iter().filter_map(|key| self.by_key.get(key).copied()).find(has_data)
    }

    /// Fills in from the first of `keys` whose row has failure data, and counts 1 if it did.
    fn fill(&mut self, keys: &[Key], failure: &mut Option<FailureData>, length_km: Option<f64>) -> Result<usize> {
        let Some(index) = self.with_data(keys) else { return Ok(0) };
        let class = &mut self.list[index];
        class.members += 1;
        if failure.is_some() {
            self.kept += 1;
            return Ok(0);
        }
        match class.values.failure_data(length_km, &"this class", &mut Vec::new()) {
            Err(_) if length_km.is_none() && class.values.get(Attribute::FailureRatePerKm).is_some() => {
                class.without_length += 1;
            }
            data => *failure = data?.map(|data| FailureData { source: class.source, ..data }),
        }
        Ok(failure.iter().len())
    }

    /// A component's `own` traits, with each that it lacks from the first of `keys` that has it. `None` if no row has any.
    fn traits(&mut self, keys: &[Key], own: &Traits, counts: &mut MatchCounts) -> Option<Traits> {
        let mut traits: Option<Traits> = None;
        for class in keys.iter().filter_map(|key| self.by_key.get(key)) {
            let class = &mut self.list[*class];
            if let Some(given) = &class.traits {
                class.members += 1;
                traits = Some(traits.unwrap_or_else(|| own.clone()).or(given));
            }
        }
        counts.described += usize::from(traits.is_some());
        traits
    }

    /// Gives each device and figure that is lacking from the first of `keys` that has it. Returns whether any was.
    fn fill_operation(&mut self, keys: &[Key], operation: &mut Sparse<Operation>) -> bool {
        let mut is_changed = false;
        for class in keys.iter().filter_map(|key| self.by_key.get(key)) {
            let class = &mut self.list[*class];
            let given = &class.operation;
            class.members += usize::from(given.names_a_device() || given.figures().next().is_some());
            for (quantity, figure) in given.figures() {
                if operation.get(quantity).is_none() {
                    operation.set(quantity, figure);
                    is_changed = true;
                }
            }
            for (end, device) in given.end_devices.into_iter().enumerate() {
                if operation.end_devices[end].is_none() && device.is_some() {
                    (operation.end_devices[end], is_changed) = (device, true);
                }
            }
            let unreadable = operation.unreadable.as_ref().or(given.unreadable.as_ref()).cloned();
            operation.overlay(|operation| &mut operation.unreadable, unreadable);
        }
        is_changed
    }

    /// Gives a branch the switching time and stuck probability of the devices at its ends. It has
    /// one of each, so of two it takes the worse.
    fn fill_ends(&mut self, branch: &mut Branch, assumed: Option<Device>, voltage: Option<u64>) -> bool {
        let mut is_changed = false;
        for quantity in [Quantity::SwitchingTime, Quantity::StuckProbability] {
            if branch.operation.is_switch() || branch.operation.get(quantity).is_some() {
                continue;
            }
            let given = branch.operation.end_devices.map(|device| {
                let keys = narrowest_first([Some(Kind::Device(device.or(assumed)?))], voltage);
                let mut classes = keys.iter().filter_map(|key| self.by_key.get(key).copied());
                let (index, figure) = classes.find_map(|at| Some((at, self.list[at].operation.get(quantity)?)))?;
                self.list[index].members += 1;
                Some((index, figure))
            });
            let Some((index, worse)) = given.into_iter().flatten().max_by(|a, b| a.1.total_cmp(&b.1)) else { continue };
            if given.iter().flatten().any(|&(_, figure)| figure != worse) {
                let message = format!("the two devices of branch {} differ in {}", branch.id, quantity.name());
                let help = "the larger serves both; to keep them apart, make one of the devices a branch";
                self.table.warn(self.list[index].row.about(Code::Doubtful, Field::Operation(quantity), message, help));
            }
            branch.operation.set(quantity, worse);
            is_changed = true;
        }
        is_changed
    }

    fn report(self, counts: &mut MatchCounts) {
        counts.kept += self.kept;
        for class in self.list {
            if class.members == 0 {
                let help = "check its kind and voltage, and that the network gives its buses' voltages";
                counts.miss(self.table, class.row, "no component is in its class", help);
            } else if class.without_length > 0 {
                let members = counted(class.without_length, "component");
                let message = format!("this rate is per km, and cannot serve {members} of unknown length");
                let help = "give lengths, or a failure_rate";
                self.table.warn(class.row.about(Code::NoLength, Field::FailureRatePerKm, message, help));
            }
        }
    }
}
