//! From a figure to a look: colours for risk, and line widths for importance.

use super::{page::Page, subject::Importance};
use crate::{
    base::Estimate,
    connectivity::analysis::Measure,
    model::HOURS_PER_YEAR,
    render::{
        chart::{
            canvas::{Colour, Pen, WHITE, typeset},
            ruler::tick_label,
        },
        number,
    },
    stats::ranking::is_unsolved,
};

/// From Brewer's yellow-orange-red scheme. It darkens steadily, so its order needs no sense of hue.
const RAMP: [Colour; 6] =
    [Colour(0xffffb2), Colour(0xfed976), Colour(0xfeb24c), Colour(0xfc7034), Colour(0xd7191c), Colour(0x800026)];
pub const CUT_OFF: Colour = Colour(0x000000);
pub const NEVER_LOST: Colour = WHITE;
pub const NOT_SOLVED: Colour = Colour(0xb4bcc6);

const FAINT: Colour = Colour(0xc3c9d0);
const LIGHT: Colour = Colour(0x8199b0);
const DARK: Colour = Colour(0x0b3c6b);
const RANGE: Colour = Colour(0xd5e6f5);

/// An unreliability as the hours a year without supply.
pub fn hours(risk: Estimate) -> Estimate {
    risk.scaled(HOURS_PER_YEAR)
}

/// The least hours a year of each class but the first. They are fixed, so that a colour means the same on every map.
const LIMITS: [f64; 5] = [1.0 / 60.0, 1.0 / 6.0, 1.0, 10.0, 100.0];
const CLASSES: [&str; 6] =
    ["under 1 minute", "1 to 10 minutes", "10 to 60 minutes", "1 to 10 hours", "10 to 100 hours", "over 100 hours"];

/// From 0 for the safest to 5.
pub fn class(unreliability: f64) -> usize {
    LIMITS.partition_point(|&limit| limit <= unreliability * HOURS_PER_YEAR)
}

/// The colours of a risk's lower and upper ends. Ends that merely straddle a limit are too close to get two.
pub fn colours(risk: Estimate) -> [Colour; 2] {
    let colour = |value| RAMP[class(value)];
    match risk.upper() {
        ..=0.0 => [NEVER_LOST; 2],
        _ if risk.lower() >= 1.0 => [CUT_OFF; 2],
        _ if is_unsolved(risk, 1.0) => [NOT_SOLVED; 2],
        upper if risk.gap() > 0.01 * upper => [risk.lower(), upper].map(colour),
        upper => [colour(upper); 2],
    }
}

/// Each class's colour and range, the lowest first.
pub fn classes() -> impl Iterator<Item = (Colour, &'static str)> {
    RAMP.into_iter().zip(CLASSES)
}

/// An unreliability as a time in the unit that suits it: `5.25 h/yr`, `50.4 s/yr`.
pub fn yearly(risk: Estimate) -> String {
    let (factor, unit) = match hours(risk).upper() {
        _ if is_unsolved(risk, 1.0) => return "not solved".to_owned(),
        0.0 | 1.0.. => (1.0, "h"),
        upper if upper >= LIMITS[0] => (60.0, "min"),
        upper if upper * 3600.0 >= 0.1 => (3600.0, "s"),
        _ => return "<0.1 s/yr".to_owned(),
    };
    format!("{} {unit}/yr", typeset(&number::plain(hours(risk).scaled(factor), 3)))
}

/// What the measure is for a component that does not matter.
pub fn floor(measure: Measure) -> f64 {
    if matches!(measure, Measure::Raw | Measure::Rrw) { 1.0 } else { 0.0 }
}

/// A line's width grows as the square root of its importance, so that middling lines still show.
pub struct WeightScale {
    measure: Measure,
    /// The most that an importance may be, if that is finite, above the measure's floor.
    top: f64,
    /// That importance, with the digits that charts and tables give it.
    top_caption: String,
    thinnest: f64,
    thickest: f64,
}

impl WeightScale {
    pub fn new(measure: Measure, importances: impl Iterator<Item = Importance>, page: &Page) -> Self {
        let (thinnest, thickest) =
            ((page.radius / 5.0).clamp(0.8, 1.2), (page.radius * 0.8).max(5.5 * page.zoom().sqrt()));
        let mut scale = Self { measure, top: 0.0, top_caption: String::new(), thinnest, thickest };
        let most = |each: Importance| match each.figure.upper() - scale.floor() {
            upper if upper.is_finite() && each.is_solved => upper.max(0.0),
            _ => each.excess,
        };
        let finite = importances.map(|each| (most(each), each)).filter(|(excess, _)| excess.is_finite());
        if let Some((top, importance)) = finite.max_by(|a, b| a.0.total_cmp(&b.0)) {
            scale.top = top;
            let drawn =
                if scale.reach(importance).is_some() { (top + scale.floor()).into() } else { importance.figure };
            scale.top_caption = typeset(&scale.words(drawn));
        }
        scale
    }

    fn floor(&self) -> f64 {
        floor(self.measure)
    }

    /// From 0 to 1.
    pub fn share(&self, excess: f64) -> f64 {
        (excess.max(0.0) / self.top.max(f64::MIN_POSITIVE)).min(1.0).sqrt()
    }

    fn pen_for(&self, excess: f64) -> Pen {
        let share = self.share(excess);
        Pen::new(LIGHT.towards(DARK, share), self.thinnest + share * (self.thickest - self.thinnest))
    }

    pub fn pen(&self, importance: Importance) -> Pen {
        match importance.excess {
            _ if importance.has_no_effect => self.no_effect(),
            _ if !importance.is_solved => self.not_solved(),
            excess => self.pen_for(excess),
        }
    }

    /// The same in another colour, which is paler the less the line matters.
    pub fn tinted(&self, importance: Importance, colour: Colour) -> Pen {
        let paleness = if importance.has_no_effect { 0.72 } else { 0.42 * (1.0 - self.share(importance.excess)) };
        Pen { colour: colour.towards(WHITE, paleness), ..self.pen(importance) }
    }

    pub fn not_solved(&self) -> Pen {
        Pen::new(LIGHT, self.thinnest).dashed("7 2 1 2")
    }

    pub fn no_effect(&self) -> Pen {
        Pen::new(FAINT, self.thinnest)
    }

    /// The pale edge that shows the top of the figure's range, where that is visibly wider than its line.
    pub fn reach(&self, importance: Importance) -> Option<Pen> {
        let upper = importance.figure.upper() - self.floor();
        let is_wider = importance.is_solved && self.share(upper) - self.share(importance.excess) > 0.15;
        is_wider.then(|| Pen::new(RANGE, self.pen_for(upper).width))
    }

    /// A line and its pale edge, for the legend.
    pub fn range_sample(&self) -> [Pen; 2] {
        [Pen::new(RANGE, self.thickest), self.pen_for(0.0)]
    }

    /// An importance in words: `43.2%`.
    pub fn words(&self, figure: Estimate) -> String {
        if self.measure == Measure::Criticality { number::percent(figure, 3) } else { number::plain(figure, 3) }
    }

    /// The largest importance and then round values, with their pens.
    pub fn samples(&self) -> Vec<(Pen, String)> {
        let sample = |step: f64| {
            let value = if step >= 10.0 { step } else { step + self.floor() };
            let label = match self.measure {
                Measure::Criticality => {
                    tick_label(100.0 * value, 100.0 * step, if step < 1e-7 { 100.0 * value } else { 1.0 }) + "%"
                }
                _ => tick_label(value, step, value),
            };
            (self.pen_for(value - self.floor()), label)
        };
        if self.top < 1e-290 {
            return Vec::new();
        }
        let decade = 10_f64.powf((self.top / 2.0).log10().floor());
        let heaviest = (self.pen_for(self.top), self.top_caption.clone());
        [heaviest].into_iter().chain([decade, decade / 10.0, decade / 100.0].map(sample)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_colour_is_a_fixed_time_a_year() {
        let hours = [0.0, 50.0 / 3600.0, 0.1, 0.5, 5.0, 50.0, 500.0, 8760.0];
        let shown = hours.map(|hours| colours((hours / 8760.0).into())[0]);
        assert_eq!(shown, [NEVER_LOST, RAMP[0], RAMP[1], RAMP[2], RAMP[3], RAMP[4], RAMP[5], CUT_OFF]);
        assert!(RAMP.windows(2).all(|pair| pair[0].lightness() > pair[1].lightness()));
    }

    #[test]
    fn a_range_has_the_colours_of_its_ends_and_an_unsolved_risk_has_none() {
        let risks = [Estimate::bounded(2e-5, 2e-2), Estimate::bounded(0.0, 1.0)];
        assert_eq!(risks.map(colours), [[RAMP[2], RAMP[5]], [NOT_SOLVED; 2]]);
    }

    #[test]
    fn a_time_is_given_in_the_unit_that_suits_it() {
        let shown = [1e-9, 50.0, 90.0, 7200.0].map(|seconds| yearly((seconds / 3600.0 / 8760.0).into()));
        assert_eq!(shown, ["<0.1 s/yr", "50.0 s/yr", "1.50 min/yr", "2.00 h/yr"]);
    }
}
