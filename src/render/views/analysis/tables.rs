//! Load points and components, row by row.

use std::io::{self, Write};

use crate::{
    base::Estimate,
    connectivity::analysis::{Importance, Indices, LoadPointIndices, Measure},
    model::{Availability, Study},
    render::{
        csv::{Cell, Csv, certainty, headers_with_ends, identity, identity_headers, with_ends},
        number::{decimal, percent, plain, scientific},
        text::{
            Column::{self, Name, Number, Prose},
            beside_id, table,
        },
    },
};

pub(super) fn load_points(out: &mut dyn Write, points: &[LoadPointIndices]) -> io::Result<()> {
    let columns = [
        Name("Load point"),
        Prose(""),
        Number("MW"),
        Number("Reliability"),
        Number("Unreliability"),
        Number("Sampled (95%)"),
        Number("Hours/year"),
        Number("Failures/year"),
        Number("Hours each"),
    ];
    // A range takes the room of two figures, and the reliability would only repeat it.
    let is_sharp = points.iter().all(|point| point.indices.unreliability.gap() < 1e-4);
    let optional = |figure: Option<Estimate>| figure.map_or_else(String::new, |figure| plain(figure, 4));
    let row = |point: &LoadPointIndices| {
        let indices = &point.indices;
        vec![
            point.id.clone(),
            point.label.clone().filter(|label| *label != point.id).unwrap_or_default(),
            point.demand.map_or_else(String::new, |demand| format!("{demand:.1}")),
            if is_sharp { reliability(indices) } else { String::new() },
            scientific(indices.unreliability, 4),
            indices.sampled_unreliability.map_or_else(String::new, |sample| scientific(sample, 4)),
            plain(indices.outage_hours_per_year(), 4),
            optional(indices.failures_per_year),
            optional(indices.mean_outage_hours()),
        ]
    };
    table(out, &columns, points.iter().map(row))
}

/// Only a supply that cannot fail is shown as 1.
fn reliability(indices: &Indices) -> String {
    match indices.unreliability.upper() {
        0.0 => "1".to_owned(),
        ..1e-10 => ">0.9999999999".to_owned(),
        _ if indices.unreliability.lower() < 1e-10 && !indices.unreliability.is_exact() => {
            format!(">{:.10}", ((1.0 - indices.unreliability.upper()) * 1e10).floor() / 1e10)
        }
        _ => decimal(indices.reliability(), 10),
    }
}

/// Criticality, Birnbaum and RAW, and the measure that ranks them if it is another.
pub(super) fn leading_components(
    out: &mut dyn Write,
    study: &Study,
    components: &[Importance],
    ranked_by: Measure,
) -> io::Result<()> {
    let mut measures = vec![Measure::Criticality, Measure::Birnbaum, Measure::Raw];
    if !measures.contains(&ranked_by) {
        measures.push(ranked_by);
    }
    measure_table(out, study, components, &measures)
}

pub(super) fn all_measures(out: &mut dyn Write, study: &Study, components: &[Importance]) -> io::Result<()> {
    use Measure::{Birnbaum, Criticality, ImprovementPotential, Raw, Rrw};
    measure_table(out, study, components, &[Criticality, Birnbaum, Raw, Rrw, ImprovementPotential])
}

fn measure_table(
    out: &mut dyn Write,
    study: &Study,
    components: &[Importance],
    measures: &[Measure],
) -> io::Result<()> {
    let header = |measure: &Measure| match measure {
        Measure::Criticality => Number("Criticality"),
        Measure::Birnbaum => Number("Birnbaum"),
        Measure::Raw => Number("RAW"),
        Measure::Rrw => Number("RRW"),
        Measure::ImprovementPotential => Number("Gain"),
    };
    let columns: Vec<Column<'_>> =
        [Name("Id"), Prose(""), Number("Unavail.")].into_iter().chain(measures.iter().map(header)).collect();
    let row = |component: &Importance| {
        let is_out = study.availability(component.component) == Availability::FAILED;
        let own = if is_out { "out".to_owned() } else { scientific(component.unavailability, 3) };
        let figure = |&measure: &Measure| match measure {
            Measure::Criticality => percent(component.printable(measure), 3),
            Measure::Raw | Measure::Rrw => plain(component.measure(measure), 4),
            Measure::Birnbaum | Measure::ImprovementPotential => scientific(component.printable(measure), 4),
        };
        let label = beside_id(&component.id, &component.label);
        [study.component(component.component).reference(), label.to_owned(), own]
            .into_iter()
            .chain(measures.iter().map(figure))
            .collect()
    };
    table(out, &columns, components.iter().map(row))
}

pub(super) fn load_points_csv(out: &mut Csv<'_>, points: &[LoadPointIndices]) -> io::Result<()> {
    let figures = ["reliability", "unreliability", "outage_hours_per_year", "failures_per_year", "mean_outage_hours"];
    out.row(
        ["id", "label", "demand_mw", "certainty"]
            .map(Cell::from)
            .into_iter()
            .chain(figures.into_iter().flat_map(headers_with_ends)),
    )?;
    points.iter().try_for_each(|LoadPointIndices { id, label, demand, indices, .. }| {
        let always = [indices.reliability(), indices.unreliability, indices.outage_hours_per_year()].map(Some);
        let figures =
            always.into_iter().chain([indices.failures_per_year, indices.mean_outage_hours()]).flat_map(with_ends);
        out.row(
            [id.as_str().into(), label.as_deref().into(), (*demand).into(), certainty(indices.unreliability)]
                .into_iter()
                .chain(figures),
        )
    })
}

pub(super) fn components_csv(out: &mut Csv<'_>, components: &[Importance]) -> io::Result<()> {
    let figures = ["birnbaum", "criticality", "raw", "rrw", "improvement_potential"];
    out.row(
        ["id", "kind", "label", "unavailability", "certainty"]
            .map(Cell::from)
            .into_iter()
            .chain(figures.into_iter().flat_map(headers_with_ends))
            .chain(identity_headers()),
    )?;
    components.iter().try_for_each(|c| {
        let figures =
            [c.birnbaum, c.criticality, c.raw, c.rrw, c.improvement_potential].into_iter().flat_map(with_ends);
        let about = [
            c.id.as_str().into(),
            c.kind.to_string().into(),
            c.label.as_str().into(),
            c.unavailability.into(),
            certainty(c.birnbaum),
        ];
        out.row(about.into_iter().chain(figures).chain(identity(Some(&c.identity))))
    })
}
