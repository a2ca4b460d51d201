//! Importance with its ranges, and the tornado of the classes of data.

use super::findings;
use crate::{
    base::wording::{counted, grouped},
    connectivity::uncertainty::{ClassEffect, ComponentSpread, Uncertainty},
    model::{HOURS_PER_YEAR, Study},
    render::{
        chart::{Axis, Chart, Plot, Range, Scale},
        views::analysis::charts::{axis, bar_name},
    },
};

/// The `most` leading components, each from its 5th percentile to its 95th.
pub(crate) fn importance(study: &Study, result: &Uncertainty, most: usize) -> Chart {
    let row = |component: &ComponentSpread| {
        let spread = component.importance.filter(|spread| spread.p95.value() > 0.0)?;
        let name = bar_name(study, component.component);
        Some(Range { name, low: spread.p05.value(), mark: Some(spread.stated.value()), high: spread.p95.value() })
    };
    let rows: Vec<Range> = result.components.iter().filter_map(row).take(most).collect();
    Chart {
        title: format!("What matters most to {}, with uncertain data", findings::subject(result)),
        subtitle: format!("{}: from {} draws of the rates", study.network().name, grouped(result.draws)),
        plot: Plot::Ranges {
            axis: axis(result.ranked_by),
            rows,
            centre: None,
            key: "A bar runs from the 5th percentile to the 95th. The dot is the figure at the stated rates.",
        },
    }
}

/// The `most` classes that move the system furthest, each on its own.
pub(crate) fn tornado(study: &Study, result: &Uncertainty, most: usize) -> Chart {
    let row = |class: &ClassEffect| Range {
        name: class.label.as_ref().map_or_else(|| class.id.clone(), |label| format!("{}  {label}", class.id)),
        low: class.unreliability_low * HOURS_PER_YEAR,
        mark: None,
        high: class.unreliability_high * HOURS_PER_YEAR,
    };
    let mut rows: Vec<Range> = result.classes.iter().filter(|class| class.variance_share > 0.0).map(row).collect();
    rows.sort_by(|a, b| (b.high - b.low).total_cmp(&(a.high - a.low)));
    // A bar under a hundredth of the first would be a line.
    let least = rows.first().map_or(0.0, |first| 0.01 * (first.high - first.low));
    rows.truncate(rows.partition_point(|row| row.high - row.low >= least).min(most));
    Chart {
        title: "Which data is worth measuring better".to_owned(),
        subtitle: format!(
            "{}: the first {} of {}, one at a time, with the others at their stated rates",
            study.network().name,
            rows.len(),
            counted(result.classes.len(), "class")
        ),
        plot: Plot::Ranges {
            axis: Axis::new(
                format!("Time that {} is without supply (hours a year)", findings::subject(result)),
                Scale::Linear,
            ),
            rows,
            centre: Some(result.system.stated.value() * HOURS_PER_YEAR),
            key: "A bar runs from the 5th percentile of the class's rates to the 95th. The line is the figure at the stated rates.",
        },
    }
}
