//! The tables of common-cause groups and of weather.

use super::{
    layer::{self, BRANCH_DATA, BRANCHES, Field, GROUPS, Remarks, Sheet, Table, UNIT_DATA, WEATHER},
    source::Role,
};
use crate::{
    base::{Result, wording::counted},
    model::Network,
};

/// Which of the two a sheet is, if either. A column `group` or `circuits` may also stand in a table of
/// branches, so it tells only where nothing else says what a row is for.
pub(super) fn role_of(sheet: &Sheet) -> Option<Role> {
    if layer::has_field(sheet, &WEATHER, Field::FailureShare) {
        return Some(Role::Weather);
    }
    let of_branches = |field| layer::has_field(sheet, &BRANCH_DATA, field);
    let has_members = layer::has_field(sheet, &GROUPS, Field::Members);
    let is_for_others = of_branches(Field::From) || layer::has_field(sheet, &UNIT_DATA, Field::Bus);
    let is_keyed_by_group = layer::has_field(sheet, &GROUPS, Field::Group)
        && ![Field::Id, Field::Kind, Field::Voltage].into_iter().any(of_branches);
    let is_telling = match has_members {
        true if !layer::has_field(sheet, &BRANCHES, Field::Circuits) => true,
        true => is_keyed_by_group || Role::named(&sheet.name) == Some(Role::Groups),
        false => is_keyed_by_group && Field::FORMS.into_iter().any(of_branches),
    };
    (is_telling && !is_for_others).then_some(Role::Groups)
}

/// Adds a sheet's groups or states, and says how many.
pub(super) fn read(role: Role, sheet: &Sheet, network: &mut Network, remarks: &mut Remarks) -> Result<String> {
    Table::read(sheet, role.schema(), remarks, |table| {
        let key = if table.has(Field::Group) { Field::Group } else { Field::Id };
        table.require_rows(if role == Role::Groups { "groups" } else { "states of the weather" })?;
        let mut groups = Vec::new();
        for row in table.rows() {
            let (id, values) = (row.require(key, row.name(key)?)?, row.values()?);
            match role {
                Role::Groups => groups.push(values.group(id, row.place(), &mut table.warnings())?),
                _ => network.add_weather(values.weather(id, row.place())?)?,
            }
        }
        network.add_groups(groups)?;
        Ok(counted(table.rows().len(), if role == Role::Groups { "common-cause group" } else { "weather state" }))
    })
}
