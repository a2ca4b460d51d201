//! Charts: a view describes one as plain data, and this module draws it.

mod bars;
mod calendar;
pub(super) mod canvas;
mod curves;
mod frame;
mod matrix;
mod names;
mod ranges;
pub(super) mod ruler;
mod stacks;
#[cfg(test)]
mod tests;
mod timeline;

use canvas::{Canvas, Colour, Font};
pub(crate) use canvas::{png, png_warning};
pub(crate) use matrix::MAX_ROWS as MATRIX_ROWS;

use crate::{
    base::{Certainty, Estimate},
    stats::ranking::is_unsolved,
};

/// Of a chart for a page or a screen, and of one for a phone.
pub(super) const WIDTH: f64 = 860.0;
pub(super) const NARROW: f64 = 390.0;

/// A figure of which nothing is known, which is a gap on any axis.
pub(crate) fn unsolved() -> Estimate {
    Estimate::bounded(0.0, f64::INFINITY)
}

/// What the ranges in a plot are, if it has any to be seen.
fn ranges_are(drawn: impl Iterator<Item = Estimate>) -> Option<&'static str> {
    let (mut sampled, mut bounded) = (false, false);
    for figure in drawn {
        *(if figure.certainty() == Certainty::Sampled { &mut sampled } else { &mut bounded }) = true;
    }
    match (sampled, bounded) {
        (true, true) => Some("certified bounds or 95% confidence intervals"),
        (true, false) => Some("95% confidence intervals"),
        (false, true) => Some("certified bounds"),
        (false, false) => None,
    }
}

/// One panel of a picture.
pub(crate) struct Chart {
    pub title: String,
    /// The study and how sure the figures are.
    pub subtitle: String,
    pub plot: Plot,
}

pub(crate) enum Plot {
    /// Ranked horizontal bars, the first on top, with whiskers where a figure is not exact. On a log scale, where
    /// a length would mean nothing, they are dots.
    /// Two spaces in a name set its id apart from its label, in columns.
    Bars { axis: Axis, bars: Vec<(String, Estimate)> },
    /// Ranked horizontal bars, each the sum of the same named parts. No figure has a range.
    Stacked { axis: Axis, parts: Vec<&'static str>, bars: Vec<(String, Vec<f64>)> },
    /// Floating bars, the first on top. With a centre, a tornado. The key says what they are.
    Ranges { axis: Axis, rows: Vec<Range>, centre: Option<f64>, key: &'static str },
    /// What each two of the named things do together. The key says what an empty cell means.
    Matrix { names: Vec<String>, cells: Vec<Cell>, classes: Vec<(&'static str, Colour)>, key: String },
    /// Series over a numeric axis, with named levels such as a threshold across them.
    Curves { x: Axis, y: Axis, series: Vec<Series>, levels: Vec<(String, f64)> },
    /// A figure that is constant through each period, over the rows of what is out when.
    Timeline { y: Axis, periods: Vec<Span>, normal: Estimate, outages: Vec<Booking> },
}

pub(crate) struct Axis {
    /// With its unit: "Capacity out (MW)".
    pub title: String,
    pub scale: Scale,
    /// What no figure can exceed. One whose range reaches from zero to this is drawn as a gap.
    ceiling: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scale {
    Linear,
    /// Linear, of shares from 0 to 1 that are shown as percentages.
    Percent,
    /// Logarithmic where the values span decades, and linear otherwise.
    Auto,
}

pub(crate) struct Range {
    pub name: String,
    pub low: f64,
    pub high: f64,
    /// A figure to be marked with a dot.
    pub mark: Option<f64>,
}

pub(crate) struct Cell {
    /// Two places among the names, and one among the classes.
    pub between: [usize; 2],
    pub class: usize,
    /// Written in the cell, if all the figures fit.
    pub figure: String,
    pub tooltip: String,
}

pub(crate) struct Series {
    pub name: String,
    pub mark: Mark,
    pub points: Vec<(f64, Estimate)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    /// Joined, and marked where there are few points.
    Line,
    /// Each value holds from the previous x up to its own, as P(outage ≥ x) does.
    Steps,
    /// Separate points.
    Dots,
}

pub(crate) struct Span {
    pub start: jiff::civil::DateTime,
    pub end: jiff::civil::DateTime,
    pub value: Estimate,
    /// What is wrong with the period, if anything: "Azadi cut off".
    pub alert: Option<String>,
}

pub(crate) struct Booking {
    pub name: String,
    pub start: jiff::civil::DateTime,
    pub end: jiff::civil::DateTime,
}

impl Axis {
    pub fn new(title: impl Into<String>, scale: Scale) -> Self {
        Self { title: title.into(), scale, ceiling: if scale == Scale::Percent { 1.0 } else { f64::INFINITY } }
    }

    pub fn up_to(self, ceiling: f64) -> Self {
        Self { ceiling, ..self }
    }

    fn is_unsolved(&self, figure: Estimate) -> bool {
        is_unsolved(figure, self.ceiling)
    }
}

impl Plot {
    fn is_empty(&self) -> bool {
        match self {
            Self::Bars { bars, .. } => bars.is_empty(),
            Self::Stacked { bars, .. } => bars.is_empty(),
            Self::Ranges { rows, .. } => rows.is_empty(),
            Self::Matrix { cells, .. } => cells.is_empty(),
            Self::Curves { series, .. } => series.iter().all(|series| series.points.is_empty()),
            Self::Timeline { periods, outages, .. } => periods.is_empty() && outages.is_empty(),
        }
    }
}

/// The panels, from the top down, as one SVG document.
pub(crate) fn svg(panels: &[Chart]) -> String {
    svg_of_width(panels, WIDTH)
}

pub(super) fn svg_of_width(panels: &[Chart], width: f64) -> String {
    let mut canvas = Canvas::new(width);
    for (at, panel) in panels.iter().enumerate() {
        if at > 0 {
            canvas.y += 24.0;
        }
        canvas.heading(&panel.title, &panel.subtitle);
        match &panel.plot {
            plot if plot.is_empty() => canvas.paragraph("There is nothing to draw.", Font::BODY),
            Plot::Bars { axis, bars } => bars::draw(&mut canvas, axis, bars),
            Plot::Stacked { axis, parts, bars } => stacks::draw(&mut canvas, axis, parts, bars),
            Plot::Ranges { axis, rows, centre, key } => ranges::draw(&mut canvas, axis, rows, *centre, key),
            Plot::Matrix { names, cells, classes, key } => matrix::draw(&mut canvas, names, cells, classes, key),
            Plot::Curves { x, y, series, levels } => curves::draw(&mut canvas, x, y, series, levels),
            Plot::Timeline { y, periods, normal, outages } => timeline::draw(&mut canvas, y, periods, *normal, outages),
        }
    }
    canvas.finish(&panels.iter().map(|panel| panel.title.as_str()).collect::<Vec<_>>().join("; "))
}
