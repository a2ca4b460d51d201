//! A network as tables of branches, buses and units, which read back the same.

use std::io::{self, Write};

use rust_xlsxwriter::{Format, Worksheet, XlsxError};

use super::dot::{data_class, figures, ids, written};
use crate::{
    base::{Code, Diagnostic, Result, wording::listed},
    input::tables::guarded,
    model::{
        Availability, FailureData, Megawatts, Network, Node, NodeId, Operation, Parameter, Position, Quantity, Traits,
        Unit,
    },
    render::{
        csv::{self, Csv},
        flags, workbook,
    },
};

/// Each figure of failure data, and its header.
const FAILURE_COLUMNS: [(&str, &str); 7] = [
    ("forced_outage_rate", "forced_outage_rate"),
    ("reliability", "reliability"),
    ("unavailability", "unavailability"),
    ("failure_rate", "failure_rate_per_yr"),
    ("repair_time", "repair_time_h"),
    ("mttf", "mttf_h"),
    ("mttr", "mttr_h"),
];

type Figures = Vec<(&'static str, f64)>;

pub(crate) struct Tables<'a> {
    network: &'a Network,
    branches: Table<'a>,
    buses: Table<'a>,
    units: Table<'a>,
    groups: Table<'a>,
    weather: Table<'a>,
}

impl<'a> Tables<'a> {
    /// Fails on a name that a table cannot hold.
    pub fn of(network: &'a Network) -> Result<Self> {
        let nodes = network.nodes().iter().map(|node| (node.name(), &node.place));
        let mut names = nodes.chain(network.branches().iter().map(|branch| (branch.id(), &branch.place)));
        if let Some((name, place)) = names.find(|(name, _)| name.is_empty() || name.trim() != *name) {
            return Err(Diagnostic::new(
                Code::Output,
                format!("a table cannot hold the name \"{name}\": cells lose their outer spaces"),
            )
            .with_help("rename it, or convert to DOT")
            .at(place.clone())
            .into());
        }
        Ok(Self {
            network,
            branches: branches(network),
            buses: buses(network),
            units: units(network),
            groups: groups(network),
            weather: weather(network),
        })
    }

    pub fn all(&self) -> Vec<&Table<'a>> {
        let others = [&self.groups, &self.weather].into_iter().filter(|table| table.rows > 0);
        [&self.branches, &self.buses, &self.units].into_iter().chain(others).collect()
    }

    /// The branch table, if nothing that an analysis uses is outside it.
    pub fn only_branches(self) -> Result<Table<'a>> {
        let network = self.network;
        let mut is_alone = vec![true; network.nodes().len()];
        network.branches().iter().flat_map(|branch| branch.ends()).for_each(|end| is_alone[end.index()] = false);
        let any = |has: fn(&Node) -> bool| network.nodes().iter().any(has);
        let lost = [
            ("sources", any(|node| node.source)),
            ("units", any(|node| !node.supplying_units().is_empty())),
            ("load points", any(Node::is_load_point)),
            ("node failures", any(|node| node.extra.failure.is_some() || !node.in_service)),
            ("nodes' figures of operation", any(|node| node.operation.figures().next().is_some())),
            ("groups", !network.groups.is_empty()),
            ("weather", !network.weather.is_empty()),
            ("nodes with no branch", is_alone.contains(&true)),
        ];
        match listed(lost.iter().filter(|(_, is_lost)| *is_lost).map(|(what, _)| what), lost.len()).as_str() {
            "" => Ok(self.branches),
            lost => Err(Diagnostic::new(Code::Output, format!("one branch table cannot hold this network's {lost}"))
                .with_help(flags::or_else(
                    "write a folder of CSV tables with -o NAME/, or a workbook with -o NAME.xlsx",
                    "write a folder of CSV tables, or a workbook",
                ))
                .into()),
        }
    }

    pub fn workbook(&self) -> Result<Vec<u8>> {
        let help = flags::or_else("write the same tables as a folder, with -o FOLDER/", "write them as a folder");
        workbook::save(self.all().len(), "network", help, |book| {
            self.all().into_iter().try_for_each(|table| table.fill(book.add_worksheet()))
        })
    }
}

fn branches(network: &Network) -> Table<'_> {
    let (branches, name) = (network.branches(), |node: NodeId| Cell::Text(&network[node].name));
    let mut table = Table::new("branches", branches.len());
    table.always("id", branches.iter().map(|branch| Some(Cell::Text(&branch.id))));
    table.always("from", branches.iter().map(|branch| Some(name(branch.from))));
    table.always("to", branches.iter().map(|branch| Some(name(branch.to))));
    table.add("third", branches.iter().map(|branch| branch.third.map(name)));
    table.add("circuit", branches.iter().map(|branch| branch.circuit.as_deref().map(Cell::Text)));
    table.add("label", branches.iter().map(|branch| text(&branch.extra.label)));
    table.add("kind", branches.iter().map(|branch| branch.kind_name().map(Cell::Text)));
    table.add_flags("one_way", false, branches.iter().map(|branch| branch.one_way));
    table.add_flags("in_service", true, branches.iter().map(|branch| branch.in_service));
    table.add_failures(branches.iter().map(|branch| branch.failure.map(figures)));
    table.add_traits(network, branches.iter().map(|branch| (&branch.extra.traits, branch.failure)));
    table.add("capacity_mw", branches.iter().map(|branch| branch.rating.map(power)));
    table.add("length_km", branches.iter().map(|branch| branch.extra.length_km.map(Cell::Number)));
    table.add("voltage_kv", branches.iter().map(|branch| branch.extra.voltage_kv.map(Cell::Number)));
    for parameter in Parameter::ALL {
        table.add(parameter.name(), branches.iter().map(|branch| written(branch, parameter).map(Cell::Number)));
    }
    table.add_flags("controllable", false, branches.iter().map(|branch| branch.extra.electrical.is_controllable));
    for (end, header) in ["from_device", "to_device"].into_iter().enumerate() {
        let devices = branches.iter().map(|branch| branch.operation.end_devices[end]);
        table.add(header, devices.map(|device| device.map(|device| Cell::Text(device.name()))));
    }
    table.add_flags("normally_open", false, branches.iter().map(|branch| branch.is_normally_open()));
    table.add_operations(branches.iter().map(|branch| &*branch.operation));
    table
}

fn buses(network: &Network) -> Table<'_> {
    let nodes = network.nodes();
    let mut table = Table::new("buses", nodes.len());
    table.always("bus", nodes.iter().map(|node| Some(Cell::Text(&node.name))));
    table.add("label", nodes.iter().map(|node| text(&node.label)));
    table.always("source", nodes.iter().map(|node| node.source.then_some(Cell::Flag(true))));
    table.add_flags("load", false, nodes.iter().map(|node| node.load));
    table.always("demand_mw", nodes.iter().map(|node| node.demand.map(power)));
    table.add("customers", nodes.iter().map(|node| node.extra.customers.map(|count| Cell::Number(count as f64))));
    table.add_flags("in_service", true, nodes.iter().map(|node| node.in_service));
    table.add_failures(nodes.iter().map(|node| node.extra.failure.map(figures)));
    table.add_traits(network, nodes.iter().map(|node| (&node.extra.traits, node.extra.failure)));
    table.add("voltage_kv", nodes.iter().map(|node| node.voltage_kv.map(Cell::Number)));
    let coordinates = |node: &Node| match node.extra.position {
        Some(Position::Plane { x, y }) => [Some(x), Some(y), None, None],
        Some(Position::Globe { longitude, latitude }) => [None, None, Some(longitude), Some(latitude)],
        None => [None; 4],
    };
    for (at, header) in ["x", "y", "longitude", "latitude"].into_iter().enumerate() {
        table.add(header, nodes.iter().map(|node| coordinates(node)[at].map(Cell::Number)));
    }
    table.add_operations(nodes.iter().map(|node| &*node.operation));
    table
}

fn units(network: &Network) -> Table<'_> {
    let units: Vec<(&Node, &Unit)> =
        network.nodes().iter().flat_map(|node| node.supplying_units().iter().map(move |unit| (node, unit))).collect();
    let mut table = Table::new("units", units.len());
    table.add("name", units.iter().map(|(_, unit)| text(&unit.name)));
    table.always("bus", units.iter().map(|(node, _)| Some(Cell::Text(&node.name))));
    table.add("type", units.iter().map(|(_, unit)| text(&unit.kind)));
    table.always("capacity_mw", units.iter().map(|(_, unit)| Some(power(unit.capacity))));
    table.add_failures(units.iter().map(|(_, unit)| unit.failure.map(unit_figures)));
    table.add_traits(network, units.iter().map(|(_, unit)| (&*unit.traits, unit.failure)));
    for at in 0..units.iter().map(|(_, unit)| unit.derated.len()).max().unwrap_or(0) {
        let states = || units.iter().map(|(_, unit)| unit.derated.get(at));
        table.add(&format!("derated_{}_mw", at + 1), states().map(|state| state.map(|state| power(state.0))));
        let header = format!("derated_{}_probability", at + 1);
        table.add(&header, states().map(|state| state.map(|state| Cell::Number(state.1))));
    }
    table
}

fn groups(network: &Network) -> Table<'_> {
    let groups = &network.groups;
    let mut table = Table::new("groups", groups.len());
    table.always("group", groups.iter().map(|group| Some(Cell::Text(&group.id))));
    table.always("members", groups.iter().map(|group| ids(&group.members).map(Cell::List)));
    table.add_failures(groups.iter().map(|group| Some(figures(group.failure))));
    table.add_traits(network, groups.iter().map(|group| (&group.traits, Some(group.failure))));
    table
}

fn weather(network: &Network) -> Table<'_> {
    let states = &network.weather;
    let mut table = Table::new("weather", states.len());
    table.always("weather", states.iter().map(|state| Some(Cell::Text(&state.id))));
    table.always("probability", states.iter().map(|state| Some(Cell::Number(state.probability))));
    table.always("failure_share", states.iter().map(|state| Some(Cell::Number(state.failure_share))));
    table.add("duration_h", states.iter().map(|state| state.duration_hours.map(Cell::Number)));
    table
}

/// Planners know a unit by its forced outage rate, so that is written wherever it reads back exactly.
fn unit_figures(failure: FailureData) -> Figures {
    let q = failure.availability.q();
    if !Availability::from_unavailability(q).is_ok_and(|read| read == failure.availability) {
        // Two columns for the one quantity would not read back.
        let renamed = |(name, figure)| (if name == "unavailability" { "forced_outage_rate" } else { name }, figure);
        return figures(failure).into_iter().map(renamed).collect();
    }
    [("forced_outage_rate", q)].into_iter().chain(failure.repair_hours.map(|hours| ("mttr", hours))).collect()
}

enum Cell<'a> {
    Text(&'a str),
    List(String),
    Number(f64),
    Flag(bool),
}

fn text(text: &Option<String>) -> Option<Cell<'_>> {
    text.as_deref().map(Cell::Text)
}

fn power(power: Megawatts) -> Cell<'static> {
    Cell::Number(power.get())
}

pub(crate) struct Table<'a> {
    pub name: &'static str,
    rows: usize,
    columns: Vec<(String, Vec<Option<Cell<'a>>>)>,
}

impl<'a> Table<'a> {
    fn new(name: &'static str, rows: usize) -> Self {
        Self { name, rows, columns: Vec::new() }
    }

    fn always(&mut self, header: &str, cells: impl Iterator<Item = Option<Cell<'a>>>) {
        self.columns.push((header.to_owned(), cells.collect()));
    }

    /// A column with nothing in it is left out.
    fn add(&mut self, header: &str, cells: impl Iterator<Item = Option<Cell<'a>>>) {
        self.always(header, cells);
        self.columns.pop_if(|(_, cells)| cells.iter().all(Option::is_none));
    }

    /// A column in which every flag has its usual value is left out.
    fn add_flags(&mut self, header: &str, usual: bool, flags: impl Iterator<Item = bool> + Clone) {
        if flags.clone().any(|flag| flag != usual) {
            self.always(header, flags.map(|flag| Some(Cell::Flag(flag))));
        }
    }

    fn add_failures(&mut self, failures: impl Iterator<Item = Option<Figures>>) {
        let given: Vec<_> = failures.map(Option::unwrap_or_default).collect();
        for (wanted, header) in FAILURE_COLUMNS {
            let figure =
                |figures: &Figures| figures.iter().find(|(name, _)| *name == wanted).map(|f| Cell::Number(f.1));
            self.add(header, given.iter().map(figure));
        }
    }

    fn add_traits(
        &mut self,
        network: &'a Network,
        all: impl Iterator<Item = (&'a Traits, Option<FailureData>)> + Clone,
    ) {
        self.add("common_cause", all.clone().map(|(traits, _)| ids(&traits.groups).map(Cell::List)));
        self.add("exposed", all.clone().map(|(traits, _)| traits.exposed.map(Cell::Flag)));
        self.add("error_factor", all.clone().map(|(traits, _)| traits.error_factor.map(Cell::Number)));
        self.add("data_class", all.map(|(traits, failure)| data_class(network, traits, failure).map(Cell::Text)));
    }

    fn add_operations(&mut self, operations: impl Iterator<Item = &'a Operation> + Clone) {
        for quantity in Quantity::ALL {
            let unit = match quantity {
                Quantity::SwitchingTime | Quantity::MaintenanceTime => "_h",
                Quantity::TemporaryRate | Quantity::MaintenanceRate => "_per_yr",
                Quantity::AverageDemand => "_mw",
                _ => "",
            };
            let cells = operations.clone().map(|operation| operation.get(quantity).map(Cell::Number));
            self.add(&format!("{}{unit}", quantity.name()), cells);
        }
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut out = Csv::new(out);
        out.row(self.columns.iter().map(|(header, _)| header.as_str()))?;
        for row in 0..self.rows {
            out.row(self.columns.iter().map(|(_, cells)| {
                cells[row].as_ref().map_or("".into(), |cell| match *cell {
                    Cell::List(ref ids) => csv::Cell::from(guarded(ids)),
                    Cell::Text(text) => csv::Cell::from(guarded(text)),
                    Cell::Number(number) => number.into(),
                    Cell::Flag(flag) => flag.to_string().into(),
                })
            }))?;
        }
        out.finish()
    }

    fn fill(&self, sheet: &mut Worksheet) -> Result<(), XlsxError> {
        sheet.set_name(self.name)?.set_freeze_panes(1, 0)?;
        for (column, (header, cells)) in (0..).zip(&self.columns) {
            sheet.write_string_with_format(0, column, header, &Format::new().set_bold())?;
            for (row, cell) in (1..).zip(cells).filter_map(|(row, cell)| Some((row, cell.as_ref()?))) {
                match *cell {
                    Cell::List(ref ids) => sheet.write_string(row, column, guarded(ids))?,
                    Cell::Text(text) => sheet.write_string(row, column, guarded(text))?,
                    Cell::Number(number) => sheet.write_number(row, column, number)?,
                    Cell::Flag(flag) => sheet.write_boolean(row, column, flag)?,
                };
            }
        }
        sheet.autofit();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::fs::{self, File};

    use approx::assert_relative_eq;

    use super::*;
    use crate::{
        input::read_network,
        model::Study,
        testing::{Recipe, brute_force, random_network},
    };

    #[test]
    fn random_networks_read_back_with_the_same_risks() {
        for seed in 0..36 {
            let recipe = Recipe { max_nodes: 5, max_branches: 5, plants: seed % 2 == 0, ..Recipe::varied(seed) };
            let network =
                random_network(seed, Recipe { groups: seed as usize % 3, weather: seed as usize % 2, ..recipe });
            let (tables, folder) = (Tables::of(&network).unwrap(), tempfile::tempdir().unwrap());
            for table in tables.all() {
                table.write_csv(&mut File::create(folder.path().join(format!("{}.csv", table.name))).unwrap()).unwrap();
            }
            let book = folder.path().join("book.xlsx");
            fs::write(&book, tables.workbook().unwrap()).unwrap();
            let expected = brute_force(&Study::new(network).unwrap());
            for path in [folder.path(), &book] {
                let read = brute_force(&Study::new(read_network(path).unwrap()).unwrap());
                assert_relative_eq!(read.system, expected.system, max_relative = 1e-12);
                assert_relative_eq!(&read.birnbaum[..], &expected.birnbaum[..], epsilon = 1e-12);
                assert_relative_eq!(&read.failures_per_year[..], &expected.failures_per_year[..], epsilon = 1e-9);
            }
        }
    }
}
