//! The views of a composite study.

mod chart;
mod text;

use std::io::{self, Write};

pub(crate) use self::text::{headline, method_note, model_note};
use crate::{
    base::Estimate,
    composite::{Causes, ComponentRisk, Composite, LoadPointRisk, Risk},
    model::{Identity, Megawatts},
    render::{
        View,
        chart::Chart,
        csv::{Cell, Csv, headers_with_ends, identity, identity_headers, with_ends},
        json,
        wording::bus,
    },
};

pub(crate) struct CompositeView<'a> {
    result: &'a Composite,
    top: Option<usize>,
}

const RISK_COLUMNS: [&str; 5] = ["lolp", "edns_mw", "lole_hours", "lole_days", "eens_mwh"];
const COMPONENT_COLUMNS: [&str; 6] =
    ["birnbaum", "birnbaum_mw", "saved_mw", "saved_mwh", "rating_worth_mw", "rating_worth_mwh"];

impl<'a> CompositeView<'a> {
    pub fn new(result: &'a Composite, top: Option<usize>) -> Self {
        Self { result, top }
    }

    fn first<T>(&self, rows: &'a [T]) -> &'a [T] {
        &rows[..rows.len().min(self.top.unwrap_or(usize::MAX))]
    }

    fn causes(&self) -> impl Iterator<Item = (&'static str, Risk)> + use<> {
        let Causes { generation, islanding, ratings, loop_flows } = self.result.causes;
        let always = [("generation", generation), ("islanding", islanding), ("ratings", ratings)];
        always.into_iter().chain(loop_flows.map(|risk| ("loop flows", risk)))
    }
}

impl View for CompositeView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        text::write(self, out)
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, &self.result.document(self.top.unwrap_or(usize::MAX)))
    }

    /// The system, its causes, the load points and the components, told apart by `kind`.
    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        let figures = RISK_COLUMNS.into_iter().chain(COMPONENT_COLUMNS).flat_map(headers_with_ends);
        out.row(
            ["kind", "id", "label", "demand_mw", "unavailability"]
                .map(Cell::from)
                .into_iter()
                .chain(figures)
                .chain(identity_headers()),
        )?;
        let result = self.result;
        out.row(risk_row(["system", "", ""], Some(result.demand), result.system))?;
        for (cause, risk) in self.causes() {
            out.row(risk_row(["cause", &cause.replace(' ', "_"), ""], None, risk))?;
        }
        for point in self.first(&result.load_points) {
            let names = ["load_point", &point.id, point.label.as_deref().unwrap_or_default()];
            out.row(risk_row(names, Some(point.demand_mw), point.risk))?;
        }
        self.first(&result.components).iter().try_for_each(|component| out.row(component_row(component)))
    }

    fn chart(&self) -> Vec<Chart> {
        chart::panels(self)
    }
}

fn name(point: &LoadPointRisk) -> String {
    bus(&point.id, point.label.as_deref())
}

fn risk_row(names: [&str; 3], demand: Option<Megawatts>, risk: Risk) -> Vec<Cell> {
    row(
        names,
        [demand.map(Megawatts::get), None],
        risk.indices().into_iter().chain([None; COMPONENT_COLUMNS.len()]),
        None,
    )
}

fn component_row(c: &ComponentRisk) -> Vec<Cell> {
    let figures = [None; RISK_COLUMNS.len()].into_iter().chain(c.measures());
    row([&c.kind.to_string(), &c.id, &c.label], [None, Some(c.unavailability)], figures, Some(&c.identity))
}

fn row(
    names: [&str; 3],
    inputs: [Option<f64>; 2],
    figures: impl Iterator<Item = Option<Estimate>>,
    of: Option<&Identity>,
) -> Vec<Cell> {
    let given = names.map(Cell::from).into_iter().chain(inputs.map(Cell::from));
    given.chain(figures.flat_map(with_ends)).chain(identity(of)).collect()
}
