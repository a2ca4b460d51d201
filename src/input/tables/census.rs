//! Counts a large network's nodes and branches before any is built.

use std::hash::{BuildHasher, RandomState};

use rustc_hash::FxHashSet;

use super::{
    branches,
    buses::identity,
    layer::{Field, Remarks, Sheet, Table, has_field},
    source::Role,
};
use crate::{base::Result, input::limits};

/// Refuses tables that are past a limit, in a small part of the memory that their network would take.
pub(super) fn check(tables: &[(Role, &Sheet)]) -> Result<()> {
    let rows: usize = tables.iter().map(|(_, sheet)| sheet.rows()).sum();
    let is_within = |nodes| nodes <= limits::NODES.max && rows <= limits::BRANCHES.max;
    if is_within(3 * rows)
        || is_within(tables.iter().map(|&(role, sheet)| sheet.rows() * nodes_in_a_row(role, sheet)).sum())
    {
        return Ok(());
    }
    let mut tables = tables.to_vec();
    tables.sort_by_key(|&(role, _)| role != Role::Buses);
    let mut census = Census::default();
    tables.into_iter().try_for_each(|(role, sheet)| {
        Table::read(sheet, role.schema(), &mut Remarks::default(), |table| census.add(role, table))
    })
}

/// The most nodes that one row can name.
fn nodes_in_a_row(role: Role, sheet: &Sheet) -> usize {
    if role.holds_branches() { 2 + usize::from(has_field(sheet, role.schema(), Field::Third)) } else { 1 }
}

/// Names are held as hashes. Two that collide make the count low, and the readers check it again.
#[derive(Default)]
struct Census {
    hasher: RandomState,
    nodes: FxHashSet<u64>,
    /// Other tables may name a bus by its label.
    labels: FxHashSet<u64>,
    branches: usize,
}

impl Census {
    fn add(&mut self, role: Role, table: &Table<'_>) -> Result<()> {
        let fields: &[Field] = match role {
            Role::Buses | Role::Groups | Role::Weather => &[],
            Role::Loads => &[Field::Id],
            Role::Units => &[Field::Bus],
            Role::Branches | Role::Lines | Role::Transformers => {
                self.branches = branches::count(table, self.branches)?;
                &[Field::From, Field::To, Field::Third]
            }
        };
        for row in table.rows() {
            if role == Role::Buses {
                let (id, label) = identity(row)?;
                self.nodes.extend(id.map(|id| self.hasher.hash_one(id)));
                self.labels.extend(label.map(|label| self.hasher.hash_one(label)));
            }
            for &field in fields {
                let name = row.name(field)?.map(|name| self.hasher.hash_one(name));
                self.nodes.extend(name.filter(|name| !self.labels.contains(name)));
            }
            limits::NODES.check(self.nodes.len())?;
        }
        Ok(())
    }
}
