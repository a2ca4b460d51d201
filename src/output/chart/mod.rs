//! Charts: a view describes one as plain data, and this module draws it.

use crate::{error::Result, estimate::Estimate};

/// One panel of a picture.
pub(crate) struct Chart {
    pub title: String,
    /// The study and how sure the figures are.
    pub subtitle: String,
    pub plot: Plot,
}

pub(crate) enum Plot {
    /// Ranked horizontal bars, the first on top, with whiskers where a figure is not exact.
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

/// The panels, from the top down, as one SVG document.
pub(crate) fn svg(_panels: &[Chart]) -> String {
    unimplemented!()
}

/// An SVG document as a PNG file, with embedded fonts alone.
pub(crate) fn png(_svg: &str) -> Result<Vec<u8>> {
    unimplemented!()
}
