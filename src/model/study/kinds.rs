//! The components that a user means by a kind, such as `line`, or by a class of data.

use std::collections::BTreeSet;

use super::{Component, ComponentId, Study};
use crate::base::{
    Code, Diagnostic, Error, Result,
    wording::{did_you_mean, listed},
};

impl Study {
    /// Those of a kind or a [class](Component::class), in the singular or the plural. With none, all.
    pub(crate) fn components_of_kind(&self, wanted: Option<&str>) -> Result<Vec<ComponentId>> {
        wanted.map_or_else(|| Ok(self.component_ids().collect()), |wanted| Ok(self.select(self.kind_named(wanted)?)))
    }

    /// Those of a class of data, or else of a kind. `all` is every one.
    pub(crate) fn components_of_class(&self, wanted: &str) -> Result<Vec<ComponentId>> {
        let is_named = |&id: &ComponentId| self.component(id).data_class(&self.network) == Some(wanted);
        match self.component_ids().filter(is_named).collect::<Vec<_>>() {
            named if !named.is_empty() => Ok(named),
            _ if wanted == "all" => Ok(self.component_ids().collect()),
            _ => self.kind_named(wanted).map(|kind| self.select(kind)).map_err(|_| {
                let classes = self.components.iter().filter_map(|c| c.data_class(&self.network));
                let words = self.component_ids().flat_map(|id| -> [&str; 2] { self.words_for(id) });
                unknown("class", wanted, words.chain(classes))
            }),
        }
    }

    /// The word of this study that `wanted` means. It is an error if no component is of that kind.
    pub(crate) fn kind_named(&self, wanted: &str) -> Result<&'static str> {
        let words = || self.component_ids().flat_map(|id| self.words_for(id));
        meant(words(), wanted).ok_or_else(|| unknown("kind", wanted, words()))
    }

    /// A component's class and its kind.
    pub(crate) fn words_for(&self, id: ComponentId) -> [&'static str; 2] {
        let component: &Component = self.component(id);
        [component.class(&self.network), component.kind().name()]
    }

    fn select(&self, kind: &'static str) -> Vec<ComponentId> {
        self.component_ids().filter(|&id| self.words_for(id).contains(&kind)).collect()
    }
}

/// Keeps the rows that have the word that `wanted` means, and gives that word.
pub(crate) fn retain_kind<T>(
    rows: &mut Vec<T>,
    words_for: impl Fn(&T) -> [&'static str; 2],
    wanted: &str,
) -> Result<&'static str> {
    let words = rows.iter().flat_map(&words_for);
    let kind = meant(words.clone(), wanted).ok_or_else(|| unknown("kind", wanted, words))?;
    rows.retain(|row| words_for(row).contains(&kind));
    Ok(kind)
}

fn meant(mut words: impl Iterator<Item = &'static str>, wanted: &str) -> Option<&'static str> {
    let typed = wanted.to_lowercase().replace("buses", "node").replace("bus", "node");
    words.find(|word| typed.strip_prefix(word).is_some_and(|rest| matches!(rest, "" | "s" | "es")))
}

fn unknown<'a>(what: &str, wanted: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let known: BTreeSet<&str> = known.collect();
    let all = || format!("this network has {}", listed(known.iter().map(|name| format!("\"{name}\"")), 12));
    Diagnostic::new(Code::UnknownName, format!("no component is of the {what} \"{wanted}\""))
        .with_help(did_you_mean(wanted, known.iter().copied()).unwrap_or_else(all))
        .into()
}
