//! The view of the candidates.

use std::io::{self, Write};

use super::{in_percent, share};
use crate::{
    base::{
        Certainty, Estimate,
        wording::{counted, grouped, listed},
    },
    model::HOURS_PER_YEAR,
    planning::{Appraisal, Chosen, Merit, Objective, Reinforcement},
    render::{
        View,
        chart::{Axis, Chart, Plot, Scale},
        csv::{Cell, Csv, certainty, headers_with_ends, with_ends},
        json,
        number::{percent, plain, scientific},
        standing::{Standing, leaders, order_note, with_order_note},
        text::{
            Column::{Name, Number, Prose},
            beside_id, paragraph, table, title,
        },
        views::outages::words::{NAMED, caption},
        wording::{stopped, with_label},
    },
};

/// What is shown without `--top`.
const SHOWN: usize = 15;

pub(crate) struct ReinforcementView<'a> {
    pub result: &'a Reinforcement,
    pub top: Option<usize>,
}

impl ReinforcementView<'_> {
    fn first(&self, usually: usize) -> &[Appraisal] {
        &self.result.candidates[..self.result.candidates.len().min(self.top.unwrap_or(usually))]
    }

    pub fn is_chosen(&self, own: &Appraisal) -> bool {
        self.result.chosen.as_ref().is_some_and(|chosen| chosen.ids.contains(&own.id))
    }

    /// `lowers the unreliability from 6.764e-4 to 1.663e-4 (75.4%)`.
    fn fall(&self, value: Estimate, saved: Estimate) -> String {
        let Reinforcement { objective, base, .. } = self.result;
        let (name, by) = (objective.name(), objective.with_unit(saved) + &in_percent(saved, *base));
        match value.certainty() {
            Certainty::Sampled => format!("the {name} falls by {by}, from {}", objective.with_unit(*base)),
            _ => format!(
                "the {name} falls from {} to {}{}",
                objective.number(*base),
                objective.with_unit(value),
                in_percent(saved, *base)
            ),
        }
    }

    /// Which candidate leads, as far as the ranges tell.
    fn lead(&self, merit: Merit) -> Option<String> {
        let Reinforcement { candidates, objective, base, .. } = self.result;
        let ranked = candidates.iter().filter(|own| own.merit(merit).is_some());
        let found = leaders(ranked, |own| own.merit(merit).unwrap_or(own.saved))?;
        if candidates.iter().all(|own| own.saved.lower() <= 0.0) {
            let is_sure = candidates.iter().all(|own| own.saved.upper() <= 0.0);
            let (verb, base) = (if is_sure { "lowers" } else { "is known to lower" }, objective.with_unit(*base));
            return (merit == Merit::Saved)
                .then(|| format!("No candidate alone {verb} the {}, which is {base}.", objective.name()));
        }
        let what = if merit == Merit::Saved { "Saves most" } else { "Saves most for its cost" };
        let (best, names) = (found.items[0], listed(found.items.iter().map(|own| &own.id), NAMED));
        Some(match (found.standing, found.items.len(), merit) {
            (Standing::Open, ..) => format!("{what}: undecided between {names}, whose ranges overlap."),
            (_, 1, Merit::Saved) => {
                format!("{what}: {}. With it {}.", with_label(&best.id, &best.label), self.fall(best.value, best.saved))
            }
            (standing, _, Merit::Saved) => {
                let alike = if standing == Standing::Clear { "equally" } else { "about equally" };
                format!("{what}: {names}, {alike}. With the first {}.", self.fall(best.value, best.saved))
            }
            _ => format!("{what}: {names}."),
        })
    }

    fn choice(&self, chosen: &Chosen) -> String {
        let Chosen { ids, value, saved, cost, budget, optimal } = chosen;
        let is_counted = self.result.candidates.iter().all(|own| own.cost.is_none());
        let within = if is_counted {
            format!("set of at most {}", budget.floor())
        } else {
            format!("set within {}", amount(*budget))
        };
        let (found, proof) = if *optimal {
            ("", "It is proven that no set is better.")
        } else {
            (" found", "It is not proven the best.")
        };
        let cost = if is_counted { String::new() } else { format!(", at a cost of {}", amount(*cost)) };
        match &ids[..] {
            [] if *optimal => format!("No {within} saves anything."),
            [] => format!("No {within} was found to save anything."),
            _ if saved.lower() <= 0.0 => {
                format!("Best {within}{found}: {}{cost}. Whether it saves anything is undecided.", listed(ids, 12))
            }
            _ => format!(
                "Best {within}{found}: {}{cost}. With it {}. {proof}",
                listed(ids, 12),
                self.fall(*value, *saved)
            ),
        }
    }

    /// How the result falls short of what was asked for.
    pub fn shortfall(&self) -> Option<String> {
        let Reinforcement { stopped: stop, unexamined, .. } = self.result;
        let left = if *unexamined > 0 {
            format!(" It left out {}.", counted(*unexamined, "candidate"))
        } else {
            String::new()
        };
        stop.map(|stop| stopped("work", stop) + &left)
    }

    pub fn findings(&self) -> Vec<String> {
        let choice = self.result.chosen.as_ref().map(|own| self.choice(own));
        [choice, self.lead(Merit::Saved), self.lead(Merit::SavedPerCost), self.shortfall()]
            .into_iter()
            .flatten()
            .collect()
    }

    /// How sure the figures are, and the order of the first `shown`.
    pub fn certainty(&self, shown: usize) -> String {
        let doubt =
            order_note(self.merits(self.result.ranked_by), shown).map_or_else(String::new, |note| format!(" {note}"));
        format!("The figures are {}.{doubt}", self.how_sure().replace("with certified", "within certified"))
    }

    /// What the chosen set, or else the first candidate, does to an unreliability.
    fn in_hours(&self) -> Option<String> {
        let Reinforcement { objective, base, chosen, candidates, .. } = self.result;
        let first = || candidates.first().map(|own| (own.id.as_str(), own.value));
        let (name, value) = chosen.as_ref().map(|set| ("the chosen set", set.value)).or_else(first)?;
        let [before, after] = [*base, value].map(|figure| plain(figure.scaled(HOURS_PER_YEAR), 3));
        (*objective == Objective::Unreliability)
            .then(|| format!("That is {before} hours a year without supply now, and {after} with {name}."))
    }

    fn how_sure(&self) -> &'static str {
        self.result.objective.how_sure(self.result.candidates.iter().flat_map(|own| [own.saved, own.value]))
    }

    fn merits(&self, merit: Merit) -> impl Iterator<Item = Estimate> {
        self.result.candidates.iter().filter_map(move |own| own.merit(merit))
    }
}

/// A cost: `9`, `12.5` or `1,200,000`.
pub(crate) fn amount(cost: f64) -> String {
    match cost {
        _ if cost.fract() == 0.0 || cost >= 1000.0 => grouped(cost.round()),
        _ if cost < 1e-3 => plain(cost, 4),
        _ => plain(cost, 4).trim_end_matches('0').trim_end_matches('.').to_owned(),
    }
}

impl View for ReinforcementView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Reinforcement { objective, base, candidates, ranked_by, notes, .. } = self.result;
        self.findings().iter().try_for_each(|finding| paragraph(out, finding))?;

        let shown = self.first(SHOWN);
        let by =
            if *ranked_by == Merit::Saved { "what each saves alone" } else { "what each saves alone for its cost" };
        title(out, &format!("Candidates, by {by}"), shown.len(), candidates.len())?;
        let row = |own: &Appraisal| {
            vec![
                own.id.clone(),
                beside_id(&own.id, &own.label).to_owned(),
                // A sampled saving is far sharper than the figure that it is taken from.
                if own.value.certainty() == Certainty::Sampled { String::new() } else { objective.number(own.value) },
                objective.number(own.saved),
                share(own.saved, *base).map_or_else(String::new, |share| percent(share, 3)),
                own.cost.map_or_else(String::new, amount),
                own.saved_per_cost().map_or_else(String::new, |figure| scientific(figure, 3)),
                if self.is_chosen(own) { "yes" } else { "" }.to_owned(),
            ]
        };
        let columns = [
            Name("Id"),
            Prose(""),
            Number(objective.title()),
            Number("Saved"),
            Number("Share"),
            Number("Cost"),
            Number("Per cost"),
            Name("Chosen"),
        ];
        let chosen_too = candidates[shown.len()..].iter().filter(|own| self.is_chosen(own));
        table(out, &columns, shown.iter().chain(chosen_too).map(row))?;
        writeln!(out)?;
        self.in_hours().iter().try_for_each(|sentence| paragraph(out, sentence))?;
        paragraph(out, &self.certainty(shown.len()))?;
        notes.iter().try_for_each(|note| paragraph(out, note))
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        match self.top {
            None => json::write(out, self.result),
            Some(top) => {
                json::write(out, &Reinforcement { candidates: self.first(top).to_vec(), ..self.result.clone() })
            }
        }
    }

    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        let figures = ["value", "saved", "saved_per_cost"].into_iter().flat_map(headers_with_ends);
        out.row(
            ["id", "label", "cost", "chosen"].map(Cell::from).into_iter().chain(figures).chain(["certainty".into()]),
        )?;
        self.first(usize::MAX).iter().try_for_each(|own| {
            let chosen = self.result.chosen.as_ref().map(|_| self.is_chosen(own));
            let names = [Cell::from(own.id.as_str()), own.label.as_str().into(), own.cost.into(), chosen.into()];
            let figures = [Some(own.value), Some(own.saved), own.saved_per_cost()].into_iter().flat_map(with_ends);
            out.row(names.into_iter().chain(figures).chain([certainty(own.saved)]))
        })
    }

    fn chart(&self) -> Vec<Chart> {
        let Reinforcement { objective, base, candidates, chosen, name, ranked_by, .. } = self.result;
        let shown = self.first(SHOWN);
        let panel = |merit: Merit, title: &str, what: &str| {
            let mut bars: Vec<_> =
                shown.iter().filter_map(|own| Some((caption(&own.id, &own.label), own.merit(merit)?))).collect();
            if let Some(chosen) = chosen.as_ref().filter(|chosen| merit == Merit::Saved && chosen.ids.len() > 1) {
                bars.insert(0, (format!("Chosen  {}", chosen.ids.join(" + ")), chosen.saved));
            }
            let count = format!("{} of {}", shown.len(), counted(candidates.len(), "candidate"));
            let subtitle = format!(
                "{name}, with {} {}: {count}, {}",
                objective.name(),
                objective.with_unit(*base),
                self.how_sure()
            );
            let subtitle = with_order_note(subtitle, self.merits(merit).filter(|_| merit == *ranked_by), shown.len());
            let plot = Plot::Bars { axis: Axis::new(objective.axis(what), Scale::Linear), bars };
            self.merits(merit).next().map(|_| Chart { title: title.to_owned(), subtitle, plot })
        };
        let panels = [
            panel(Merit::Saved, "What each candidate saves", " saved"),
            panel(Merit::SavedPerCost, "What it saves for its cost", " saved for each unit of cost"),
        ];
        panels.into_iter().flatten().collect()
    }
}
