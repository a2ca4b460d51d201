//! A table of what could be built or improved.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::{
    branches,
    buses::identity,
    layer::{CANDIDATES, Field, Remarks, Row, Table},
    source,
};
use crate::{
    base::{Code, Result},
    input::{
        attributes::{Attribute, Value},
        candidates::{Candidate, Candidates, Change, NewBranch},
        limits,
    },
};

const FACTORS: [Field; 2] = [Field::FailureRateFactor, Field::RepairTimeFactor];
/// No candidate has more circuits in one row.
const MAX_CIRCUITS: usize = 100;

/// Reads candidates from a table with `id`, and perhaps `cost`. `-` is standard input.
///
/// A row with `from` and `to` is a new branch. A row with `component` changes that component's attributes,
/// which `repair_time_factor` and `failure_rate_factor` scale. Rows that share an `id` are one candidate,
/// and their costs add up.
pub fn read_candidates(path: impl AsRef<Path>) -> Result<Candidates> {
    let mut remarks = Remarks::default();
    let sheets = source::open(path.as_ref(), &mut remarks)?;
    let candidates = Table::read(source::choose(&sheets, &CANDIDATES, None)?, &CANDIDATES, &mut remarks, read)?;
    limits::thin_warnings(&mut remarks.warnings);
    Ok(Candidates { candidates, warnings: remarks.warnings, notes: remarks.notes })
}

fn read(table: &Table<'_>) -> Result<Vec<Candidate>> {
    table.require_rows("candidates")?;
    let (mut candidates, mut known) = (Vec::<Candidate>::new(), FxHashMap::default());
    for row in table.rows() {
        let (id, label) = identity(row)?;
        let id = row.require(Field::Id, id)?;
        let (at, costs) = known.entry(id).or_insert_with(|| {
            candidates.push(Candidate { place: Some(row.place()), ..Candidate::new(id) });
            (candidates.len() - 1, Vec::new())
        });
        let candidate = &mut candidates[*at];
        candidate.label = candidate.label.take().or(label.map(str::to_owned));
        if let Some(cost) = row.read(Field::Cost, &id, Value::amount)? {
            if cost > 0.0 && costs[..] == [cost] {
                let message = format!("two rows of {id} have the same cost, and its cost is their sum");
                table.warn(row.about(
                    Code::Doubtful,
                    Field::Cost,
                    message,
                    "if that is the cost of the whole, give it once",
                ));
            }
            costs.push(cost);
            candidate.cost = Some(costs.iter().sum());
        }
        match (row.name(Field::Component)?, row.name(Field::From)?.or(row.name(Field::To)?)) {
            (Some(component), None) => candidate.changes.push(change(row, component)?),
            (None, Some(_)) => candidate.branches.extend(new_branches(table, row, id)?),
            (component, _) => {
                let (code, what) = component.map_or((Code::MissingValue, "neither"), |_| (Code::Contradiction, "both"));
                let message = format!("this row of {id} must be a new branch or a change, but is {what}");
                return Err(row.place().error(code, message, "give either from and to, or a component"));
            }
        }
    }
    Ok(candidates)
}

fn new_branches(table: &Table<'_>, row: Row<'_>, id: &str) -> Result<Vec<NewBranch>> {
    if let Some(field) = FACTORS.into_iter().find(|&field| row.is_given(field)) {
        let message = format!("{id} is a new branch, so it has no data for a factor to scale");
        return Err(row.about(Code::Contradiction, field, message, "give its own failure data").into());
    }
    let end = |field| row.require(field, row.name(field)?);
    let ends: Vec<&str> = [end(Field::From)?, end(Field::To)?].into_iter().chain(row.name(Field::Third)?).collect();
    let mut new = NewBranch::between(&ends);
    (new.branch.id, new.branch.place) = (id.into(), Some(row.place()));
    branches::describe(table, row, &mut new.branch)?;
    match branches::circuits(row)? {
        circuits @ ..=MAX_CIRCUITS => Ok(vec![new; circuits]),
        circuits => {
            let message = format!("{id} has {circuits} circuits");
            Err(row.about(Code::InvalidValue, Field::Circuits, message, format!("give at most {MAX_CIRCUITS}")).into())
        }
    }
}

fn change(row: Row<'_>, component: &str) -> Result<Change> {
    let only_new = [Field::Third, Field::Circuits, Field::OneWay, Field::BothWays, Field::Direction];
    if let Some(field) = only_new.into_iter().find(|&field| row.is_given(field)) {
        let message = format!("the {field} of {component} cannot be changed");
        return Err(row.about(Code::InvalidValue, field, message, "add a new branch, with from and to").into());
    }
    let mut values = row.values()?.into_owned();
    values.set(Attribute::Label, Value::new("", row.place()));
    if [Field::InService, Field::OutOfService].into_iter().any(|field| row.is_given(field)) {
        values.set(Attribute::InService, Value::new(row.in_service(&component)?.to_string(), row.place()));
    }
    let [rate, time] = FACTORS.map(|field| row.read(field, &component, Value::amount));
    let change = Change { component: component.to_owned(), values, factors: [rate?, time?], place: row.place() };
    if change.in_words().is_empty() {
        let help = "give a new attribute, a repair_time_factor or a failure_rate_factor";
        return Err(row.place().error(Code::MissingValue, format!("this row changes nothing of {component}"), help));
    }
    Ok(change)
}
