//! Charts: a view describes one as plain data, and this module draws it.

mod bars;
mod calendar;
pub(super) mod canvas;
mod curves;
mod frame;
mod names;
pub(super) mod ruler;
#[cfg(test)]
mod tests;
mod timeline;

use canvas::{Canvas, Font};
pub(crate) use canvas::{png, png_warning};

use crate::estimate::Estimate;

const WIDTH: f64 = 860.0;

/// One panel of a picture.
pub(crate) struct Chart {
    pub title: String,
    /// The study and how sure the figures are.
    pub subtitle: String,
    pub plot: Plot,
}

pub(crate) enum Plot {
    /// Ranked horizontal bars, the first on top, with whiskers where a figure is not exact.
    /// Two spaces in a name set its id apart from its label, in columns.
    Bars { axis: Axis, bars: Vec<(String, Estimate)> },
    /// Series over a numeric axis, with named levels such as a threshold across them.
    Curves { x: Axis, y: Axis, series: Vec<Series>, levels: Vec<(String, f64)> },
    /// A figure that is constant through each period, over the rows of what is out when.
    Timeline { y: Axis, periods: Vec<Span>, normal: f64, outages: Vec<Booking> },
}

pub(crate) struct Axis {
    /// With its unit: "Capacity out (MW)".
    pub title: String,
    pub scale: Scale,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scale {
    Linear,
    /// Linear, of shares from 0 to 1 that are shown as percentages.
    Percent,
    /// Logarithmic where the values span decades, and linear otherwise.
    Auto,
}

pub(crate) struct Series {
    pub name: String,
    pub mark: Mark,
    pub points: Vec<(f64, f64)>,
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
    pub value: f64,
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
        Self { title: title.into(), scale }
    }
}

impl Plot {
    fn is_empty(&self) -> bool {
        match self {
            Self::Bars { bars, .. } => bars.is_empty(),
            Self::Curves { series, .. } => series.iter().all(|series| series.points.is_empty()),
            Self::Timeline { periods, outages, .. } => periods.is_empty() && outages.is_empty(),
        }
    }
}

/// The panels, from the top down, as one SVG document.
pub(crate) fn svg(panels: &[Chart]) -> String {
    let mut canvas = Canvas::new(WIDTH);
    for (at, panel) in panels.iter().enumerate() {
        if at > 0 {
            canvas.y += 24.0;
        }
        canvas.heading(&panel.title, &panel.subtitle);
        match &panel.plot {
            plot if plot.is_empty() => canvas.paragraph("There is nothing to draw.", Font::BODY),
            Plot::Bars { axis, bars } => bars::draw(&mut canvas, axis, bars),
            Plot::Curves { x, y, series, levels } => curves::draw(&mut canvas, x, y, series, levels),
            Plot::Timeline { y, periods, normal, outages } => timeline::draw(&mut canvas, y, periods, *normal, outages),
        }
    }
    canvas.finish(&panels.iter().map(|panel| panel.title.as_str()).collect::<Vec<_>>().join("; "))
}
