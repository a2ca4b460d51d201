//! The colours that tell a map's voltage levels apart.

use crate::{
    model::{Branch, Network},
    render::chart::canvas::Colour,
};

/// From the highest level down. The first are the least like the colours of risk.
const COLOURS: [Colour; 5] = [Colour(0x0b3c8b), Colour(0x00937f), Colour(0x7d7a1e), Colour(0xa01a6b), Colour(0x2b9fe0)];

/// A line's voltage in kV, to ten volts. A transformer has none.
pub fn of_line(network: &Network, branch: &Branch) -> Option<f64> {
    let kilovolts = network.voltage_kv(branch)?;
    Some((kilovolts * 100.0).round() / 100.0).filter(|&kv| kv > 0.0 && !network.is_transformer(branch))
}

/// Bands of voltage from the highest, each as its least and its most. A grid with one level has none.
pub struct Levels(Vec<[f64; 2]>);

impl Levels {
    /// They are those of the whole grid, so that all its maps agree.
    pub fn new(network: &Network) -> Self {
        let mut all: Vec<_> = network.branches().iter().filter_map(|branch| of_line(network, branch)).collect();
        all.sort_by(|a, b| b.total_cmp(a));
        all.dedup();
        // With more levels than colours, the bands part at the widest steps.
        let mut steps: Vec<_> = (1..all.len()).collect();
        steps.sort_by(|&a, &b| (all[b - 1] / all[b]).total_cmp(&(all[a - 1] / all[a])));
        steps.truncate(COLOURS.len() - 1);
        if !steps.is_empty() {
            steps.extend([0, all.len()]);
            steps.sort_unstable();
        }
        Self(steps.windows(2).map(|ends| [all[ends[1] - 1], all[ends[0]]]).collect())
    }

    pub fn are_shown(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn colour(&self, kilovolts: f64) -> Option<Colour> {
        self.0.iter().position(|&[least, _]| least <= kilovolts).map(|band| COLOURS[band])
    }

    pub fn keys(&self) -> impl Iterator<Item = (Colour, String)> {
        let name = |&[least, most]: &[f64; 2]| {
            if least == most { format!("{least} kV") } else { format!("{least} to {most} kV") }
        };
        COLOURS.into_iter().zip(self.0.iter().map(name))
    }
}
