//! Outages as ranked bars, and pairs as a matrix.

use super::{Question, findings, words};
use crate::{
    base::{
        Certainty,
        wording::{counted, grouped},
    },
    model::Study,
    planning::{Basis, Outage, Outages, Verdict},
    render::{
        chart::{
            Axis, Cell, Chart, MATRIX_ROWS, Plot, Scale,
            canvas::{Colour, typeset},
        },
        standing::order_note,
        views::analysis::charts::bar_name,
        wording::how_sure,
    },
};

/// The risk with each of `rows` out, over a last bar for the normal risk. Pairs are a matrix.
pub(crate) fn ranked(study: &Study, result: &Outages, question: Question, rows: &[Outage]) -> Chart {
    let bar = |outage: &Outage| (name(study, outage), outage.risk.figure());
    let bars = rows.iter().map(bar).chain([("No outage".to_owned(), result.basis.normal.figure())]).collect();
    let all = result.outages.len();
    let figures = result.outages.iter().map(|outage| outage.risk.figure());
    let doubt = order_note(figures, rows.len()).filter(|_| matches!(question, Question::Singles));
    let (title, count) = match question {
        Question::Singles => {
            let which = if doubt.is_some() { "first" } else { "riskiest" };
            ("The risk while each component is out", format!("the {which} {} of {}, ", rows.len(), grouped(all)))
        }
        Question::Pairs => return matrix(study, result, rows),
        Question::Together => ("The risk of the outages, together and alone", String::new()),
    };
    let axis = match (result.basis.normal.composite, words::load_period(&result.basis)) {
        (None, _) => "Unreliability while out (probability of having no supply)".to_owned(),
        (Some(_), Some(period)) => format!("EENS if out through {period} (MWh)"),
        (Some(_), None) => "Expected demand not served at the peak while out (MW)".to_owned(),
    };
    let ceiling = if result.basis.normal.composite.is_some() { f64::INFINITY } else { 1.0 };
    let subtitle = format!("{}: {count}{}", study.network().name, certainty(&result.basis));
    Chart {
        title: title.to_owned(),
        subtitle: doubt.into_iter().fold(subtitle, |subtitle, doubt| format!("{subtitle}. {doubt}")),
        plot: Plot::Bars { axis: Axis::new(axis, Scale::Auto).up_to(ceiling), bars },
    }
}

fn name(study: &Study, outage: &Outage) -> String {
    let cut_off = match &outage.newly_disconnects[..] {
        points @ ([_] | [_, _]) => words::load_points(study, points),
        points => counted(points.len(), "load point"),
    };
    let named = match &outage.ids[..] {
        [id] => words::caption(id, &outage.labels[0]),
        ids => format!("{}  all together", ids.join(" + ")),
    };
    match named.contains("  ") {
        _ if outage.newly_disconnects.is_empty() => named,
        true => format!("{named}; cuts off {cut_off}"),
        false => format!("{named}  cuts off {cut_off}"),
    }
}

/// The components of the first of `rows`, with every listed pair among them.
fn matrix(study: &Study, result: &Outages, rows: &[Outage]) -> Chart {
    // From dark to light, so that the order needs no sense of hue.
    const CLASSES: [(Verdict, &str, Colour); 5] = [
        (Verdict::CutsOff, "Cuts off a load point", Colour(0x800026)),
        (Verdict::ShedsLoad, "Sheds load", Colour(0xd7301f)),
        (Verdict::MultipliesRisk, "Multiplies the risk", Colour(0xfeb24c)),
        (Verdict::Undecided, "Undecided", Colour(0xc3c9d0)),
        (Verdict::Clear, "Clear", Colour(0xe3f1fa)),
    ];
    let mut shown = Vec::new();
    for pair in rows {
        let new: Vec<_> = pair.components.iter().copied().filter(|id| !shown.contains(id)).collect();
        if shown.len() + new.len() > MATRIX_ROWS {
            break;
        }
        shown.extend(new);
    }
    let cell = |pair: &Outage| {
        let place = |at: usize| shown.iter().position(|id| *id == pair.components[at]);
        let between = [place(0)?, place(1)?];
        let class = CLASSES.iter().position(|class| Some(class.0) == pair.verdict())?;
        let (harm, times) = (findings::harm(study, pair, pair.overlap.as_ref()?), words::times(pair.times_normal));
        let tooltip = format!("{}: {harm}; {times} times the normal risk", words::components(study, &pair.components));
        let figure = if pair.verdict() == Some(Verdict::Clear) { String::new() } else { typeset(&times) };
        Some(Cell { between, class, figure, tooltip })
    };
    let cells: Vec<_> = result.outages.iter().filter_map(cell).collect();
    let key = match &result.screening {
        Some(screening) if screening.unexamined > 0 || !screening.cuts_complete => {
            "An empty cell is a pair that is clear, or that was not solved."
        }
        _ => "An empty cell is a pair that is clear.",
    };
    let subtitle = format!(
        "{}: the {} of the first pairs, with {} of the {} listed, {}",
        study.network().name,
        counted(shown.len(), "component"),
        grouped(cells.len()),
        counted(result.outages.len(), "pair"),
        certainty(&result.basis)
    );
    let names = shown.iter().map(|&id| bar_name(study, id)).collect();
    let classes = CLASSES.map(|(_, name, colour)| (name, colour)).to_vec();
    let plot = Plot::Matrix { names, cells, classes, key: key.to_owned() };
    Chart { title: "What two components do when out together".to_owned(), subtitle, plot }
}

pub(crate) fn certainty(basis: &Basis) -> &'static str {
    match basis.normal.figure().certainty() {
        ranges if basis.exact || ranges == Certainty::Sampled || !basis.is_sampled => how_sure(basis.exact, ranges),
        _ => "with bounds or 95% intervals",
    }
}
