//! The components that a user means by a kind, such as `line`, or by a class of data.

use std::collections::BTreeSet;

use super::{Component, ComponentId, Study};
use crate::base::{
    Code, Diagnostic, Result,
    wording::{did_you_mean, listed},
};

impl Study {
    /// Those of a kind or a [class](Component::class), in the singular or the plural. With none, all.
    pub(crate) fn components_of_kind(&self, wanted: Option<&str>) -> Result<Vec<ComponentId>> {
        wanted.map_or_else(|| Ok(self.component_ids().collect()), |wanted| self.select(wanted, false))
    }

    /// Those of a class of data, or else of a kind. `all` is every one.
    pub(crate) fn components_of_class(&self, wanted: &str) -> Result<Vec<ComponentId>> {
        let is_named = |&id: &ComponentId| self.component(id).data_class(&self.network) == Some(wanted);
        match self.component_ids().filter(is_named).collect::<Vec<_>>() {
            named if !named.is_empty() => Ok(named),
            _ if wanted == "all" => Ok(self.component_ids().collect()),
            _ => self.select(wanted, true),
        }
    }

    fn select(&self, wanted: &str, lists_data_classes: bool) -> Result<Vec<ComponentId>> {
        let words = |component: &Component| [component.class(&self.network), component.kind().name()];
        let typed = wanted.to_lowercase().replace("bus", "node");
        let is_meant = |word: &&str| typed.strip_prefix(*word).is_some_and(|rest| matches!(rest, "" | "s" | "es"));
        let found: Vec<_> = self.component_ids().filter(|&id| words(self.component(id)).iter().any(is_meant)).collect();
        if !found.is_empty() {
            return Ok(found);
        }
        let classes = self.components.iter().filter(|_| lists_data_classes).filter_map(|c| c.data_class(&self.network));
        let known: BTreeSet<&str> = self.components.iter().flat_map(words).chain(classes).collect();
        let all = || format!("this network has {}", listed(known.iter().map(|name| format!("\"{name}\"")), 12));
        let what = if lists_data_classes { "class" } else { "kind" };
        Err(Diagnostic::new(Code::UnknownName, format!("no component is of the {what} \"{wanted}\""))
            .with_help(did_you_mean(wanted, known.iter().copied()).unwrap_or_else(all))
            .into())
    }
}
