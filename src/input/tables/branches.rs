//! The rows of a branch table.

use compact_str::format_compact;
use rustc_hash::FxHashSet;

use super::{
    buses::{Directory, identity},
    layer::{Field, Row, Table, words},
};
use crate::{
    base::{Code, Error, Result},
    input::{
        attributes::{Owner, Value, device_named},
        limits::{self, ExpansionMeter},
    },
    model::{BASE_MVA, Branch, BranchKind, Megawatts, Network, NodeId, Parameter, SourceId},
};

/// What a branch table's place in its network says of its rows.
pub(super) struct Context<'a> {
    pub name: &'a str,
    pub kind: Option<BranchKind>,
    /// The ids that two tables use, which are qualified by the table's name.
    pub clashing: &'a FxHashSet<String>,
}

pub(super) fn ids(table: &Table<'_>) -> Result<FxHashSet<String>> {
    table.rows().filter_map(|row| identity(row).map(|(id, _)| id.map(str::to_owned)).transpose()).collect()
}

pub(super) fn read(
    table: &Table<'_>,
    context: &Context<'_>,
    network: &mut Network,
    buses: &mut Directory,
) -> Result<()> {
    count(table, network.branches().len())?;
    let mut blank = Branch { kind: context.kind, ..Branch::new(NodeId::end(), NodeId::end()) };
    // The rows of a table named `breakers` or `switches` are such devices.
    blank.operation.overlay(|operation| &mut operation.device, device_named(context.name));
    // A row that is one branch between known buses needs nothing of the rows before it.
    let branch_of = |table: &Table<'_>, row: Row<'_>| {
        let mut branch = begin(row, context, &blank, |field| {
            row.name(field)?.and_then(|name| buses.get(network, name)).ok_or(None::<Error>)
        })
        .ok()?;
        let from = branch.from;
        describe(table, row, &mut branch).ok()?;
        // A default id has the ends in the row's order, which a backward branch has lost.
        (circuits(row).ok()? == 1 && (branch.from == from || !branch.id.is_empty())).then_some(branch)
    };
    if !network.nodes().is_empty()
        && let Some(branches) = table.map_quiet_rows(Branch::new(blank.from, blank.to), branch_of)
    {
        return network.insert_all(branches);
    }
    network.reserve(0, table.rows().len());
    let mut doubled = FxHashSet::default();
    for row in table.rows() {
        let mut branch = begin::<Error>(row, context, &blank, |field| buses.find(table, row, field, network))?;
        let (id, circuits) = (branch.id.clone(), circuits(row)?);
        let numbered = |number| if id.is_empty() { id.clone() } else { format_compact!("{id}.{number}") };
        if circuits > 1 {
            doubled.insert((branch.from.min(branch.to), branch.from.max(branch.to)));
            branch.id = numbered(1);
        }
        let branch = network.insert(branch)?;
        describe(table, row, branch)?;
        if circuits > 1 {
            if let Some(whole) = branch.capacity().filter(|_| is_rated_whole(table)) {
                branch.rating(Megawatts::from_watts(whole.watts() / circuits as i64));
            }
            let first = branch.clone();
            for number in 2..=circuits {
                network.insert(Branch { id: numbered(number), ..first.clone() })?;
            }
        }
    }
    if !doubled.is_empty() {
        doubt_circuits(table, network, buses, &doubled);
    }
    Ok(())
}

/// A row's branch with its ends, its id and its place. `end` finds the bus that a field names.
fn begin<E: From<Error>>(
    row: Row<'_>,
    context: &Context<'_>,
    blank: &Branch,
    mut end: impl FnMut(Field) -> Result<NodeId, E>,
) -> Result<Branch, E> {
    let (from, to) = (end(Field::From)?, end(Field::To)?);
    let third = row.name(Field::Third)?.map(|_| end(Field::Third)).transpose()?;
    let own = identity(row)?.0.unwrap_or_default();
    let table = context.clashing.contains(own).then_some(context.name);
    let id = table.map_or_else(|| own.into(), |table| format_compact!("{table}:{own}"));
    Ok(Branch {
        id,
        source_id: SourceId::within(table, own),
        from,
        to,
        third,
        place: Some(row.place()),
        ..blank.clone()
    })
}

/// Sets all else that the row gives of its branch.
pub(super) fn describe(table: &Table<'_>, row: Row<'_>, branch: &mut Branch) -> Result<()> {
    let id = branch.id.clone();
    let owner = format_args!("branch {id}");
    row.values()?.apply_to_branch(branch, &owner, &mut table.warnings())?;
    branch.extra.overlay(|extra| &mut extra.label, identity(row)?.1.map(str::to_owned));
    branch.in_service = row.in_service(&owner)?;
    if let Some(given) = branch.parameter(Parameter::Reactance).filter(|_| has_pypsa_reactance(table)) {
        // It is that of all the row's circuits together.
        let given = given * circuits(row)? as f64;
        match (branch.kind, branch.rating) {
            (Some(BranchKind::Transformer), Some(whole)) => branch.reactance(given * BASE_MVA / whole.get()),
            (Some(BranchKind::Transformer), None) => branch.reactance(f64::NAN),
            _ => branch.reactance(f64::NAN).set_parameter(Parameter::ReactanceOhm, given),
        };
    }
    direct(row, branch, &owner)
}

/// How many like circuits a row stands for.
pub(super) fn circuits(row: Row<'_>) -> Result<usize> {
    match row.read(Field::Circuits, &"this row", Value::count)? {
        Some(0) => {
            let help = "give 1 or more; to leave the row out, give it a column in_service";
            Err(row.about(Code::InvalidValue, Field::Circuits, "this row has 0 circuits", help).into())
        }
        count => Ok(count.map_or(1, |count| count.try_into().unwrap_or(usize::MAX))),
    }
}

/// The branches that there will be with the table's, which are refused before any is built if they are too many.
pub(super) fn count(table: &Table<'_>, before: usize) -> Result<usize> {
    let (mut branches, mut copies) = (before + table.rows().len(), ExpansionMeter::default());
    limits::BRANCHES.check(branches)?;
    for row in table.rows().filter(|_| table.has(Field::Circuits)) {
        let more = circuits(row)? - 1;
        branches = branches.saturating_add(more);
        let text = [Field::Id, Field::Name, Field::Label, Field::From, Field::To, Field::Circuit];
        let bytes = text.into_iter().filter_map(|field| row.text(field)).map(str::len).sum::<usize>();
        let within = limits::BRANCHES.check(branches).and_then(|()| copies.spend(bytes.saturating_mul(more)));
        within.map_err(|error| error.or_at(row.place()))?;
    }
    Ok(branches)
}

/// `s_nom` is PyPSA's name for the rating of all the circuits together.
fn is_rated_whole(table: &Table<'_>) -> bool {
    table.header(Field::Capacity).starts_with("snom")
}

/// Beside `s_nom`, `x` is as PyPSA has it: in ohms for a line, and per unit on its own rating for a transformer.
fn has_pypsa_reactance(table: &Table<'_>) -> bool {
    table.is_headed(Field::Electrical(Parameter::Reactance), "x") && table.is_headed(Field::Capacity, "s_nom")
}

/// A count of circuits leaves open whose the rating is, and whether each circuit has a row already.
fn doubt_circuits(table: &Table<'_>, network: &Network, buses: &Directory, doubled: &FxHashSet<(NodeId, NodeId)>) {
    if table.has(Field::Capacity) {
        let (message, help) = match is_rated_whole(table) {
            true => ("s_nom is shared among a row's circuits", "if it is the rating of each, call it capacity_mw"),
            false => ("each of a row's circuits gets the row's rating", "if that is the rating of all, call it s_nom"),
        };
        table.doubt(Field::Circuits, message, help);
    }
    let ends = |row: Row<'_>| {
        let [from, to] = [Field::From, Field::To].map(|field| buses.get(network, row.name(field).ok()??));
        from.zip(to).map(|(from, to)| (from.min(to), from.max(to)))
    };
    let mut seen = FxHashSet::default();
    if let Some((from, to)) = table.rows().filter_map(ends).find(|ends| doubled.contains(ends) && !seen.insert(*ends)) {
        let (from, to) = (&network[from].name, &network[to].name);
        let message =
            format!("several rows join {from} and {to}, and each makes as many components as it has circuits");
        table.doubt(Field::Circuits, &message, "if each circuit has a row already, remove the count");
    }
}

fn direct(row: Row<'_>, branch: &mut Branch, owner: Owner<'_>) -> Result<()> {
    branch.one_way = row.read(Field::OneWay, owner, Value::boolean)? == Some(true)
        || row.read(Field::BothWays, owner, Value::boolean)? == Some(false);
    if let Some(direction) = row.name(Field::Direction)? {
        match words(direction).as_str() {
            "both" | "none" | "twoway" | "bidirectional" => {}
            "forward" | "oneway" => branch.one_way = true,
            "back" | "backward" | "reverse" => {
                branch.reverse();
                branch.one_way = true;
            }
            _ => {
                let message = format!("the direction of {owner} is \"{direction}\", which is not known");
                return Err(row
                    .about(Code::InvalidValue, Field::Direction, message, "write both, forward or back")
                    .into());
            }
        }
    }
    if branch.one_way && branch.third.is_some() {
        let message = format!("{owner} joins three buses, so it cannot conduct one way");
        return Err(row.about(Code::Contradiction, Field::Third, message, "leave its direction empty").into());
    }
    Ok(())
}
