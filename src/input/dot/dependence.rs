//! Groups and weather, which are attributes of the graph: `group_1_name`, `weather_1_probability`.

use std::collections::BTreeMap;

use super::{
    graph::Assignment,
    keys::{Item, Key},
    lexer::Tokens,
};
use crate::{base::Result, input::attributes::Values, model::Network};

pub(super) fn read(tokens: &Tokens<'_>, assigned: &[Assignment], network: &mut Network) -> Result<()> {
    let mut items = BTreeMap::new();
    for assignment in assigned {
        let Key::Item(item, number, attribute) = assignment.key else { continue };
        let blank = || (number.to_string(), Values::default(), tokens.place(assignment.value));
        let (name, values, _) = items.entry((item, number)).or_insert_with(blank);
        match (attribute, assignment.read(tokens)) {
            (Some(attribute), value) => values.set(attribute, value),
            (None, value) if value.text().is_empty() => {}
            (None, value) => *name = value.text().to_owned(),
        }
    }
    let mut groups = Vec::new();
    for ((item, _), (name, values, place)) in items {
        match item {
            Item::Group => groups.push(values.group(&name, place, &mut network.warnings)?),
            Item::Weather => network.add_weather(values.weather(&name, place)?)?,
        }
    }
    network.add_groups(groups)
}
