//! Many analyses of one graph.

use super::{Analysis, Shortlist, analyze_alone};
use crate::{
    base::{Result, Settings, threads},
    connectivity::{Solution, elimination::Compiled, weather},
    model::Study,
};

/// Compiling takes about one solve, so it pays from this many on.
const MIN_COMPILED: usize = 3;

/// Analyses studies that differ from one in their probabilities, or have only some of its load points.
pub(crate) struct Variants<'a> {
    /// By state of the weather, or empty where nothing is compiled.
    compiled: Vec<Compiled<'a>>,
    in_full: bool,
}

impl<'a> Variants<'a> {
    /// For `count` studies, of which `variant` makes each. Their analyses may lack frequencies.
    pub fn new(study: &'a Study, count: usize, variant: impl Fn(usize) -> Study, settings: &'a Settings) -> Self {
        let samples = || (0..count).step_by(count.div_ceil(Compiled::LANES)).map(&variant).collect::<Vec<_>>();
        let compiled = (count >= MIN_COMPILED).then(|| compile(study, &samples(), settings));
        Self { compiled: compiled.flatten().unwrap_or_default(), in_full: false }
    }

    /// For probabilities far apart, which no pruning would suit, and analyses with every figure.
    pub fn in_full(study: &'a Study, count: usize, settings: &'a Settings) -> Self {
        let compiled = (count >= MIN_COMPILED).then(|| compile(study, &[], settings));
        Self { compiled: compiled.flatten().unwrap_or_default(), in_full: true }
    }

    /// The sums and products that one study takes, if the whole grid is one tape.
    pub fn tape_length(&self) -> Option<usize> {
        self.compiled.iter().map(Compiled::tape_length).reduce(|a, b| Some(a? + b?))?
    }

    /// How many studies [`analyze`](Self::analyze) takes at once.
    pub fn batch(&self) -> usize {
        self.tape_length().map_or(1, |_| Compiled::LANES)
    }

    /// Whatever the compiled form leaves wider than the tolerance gets a solve of its own.
    pub fn analyze(&self, studies: &[Study], settings: &Settings) -> Result<Vec<Analysis>> {
        let solve = |(state, compiled): (usize, &Compiled<'_>)| {
            compiled.solve(&weather::in_state(studies, state), self.in_full, &settings.control)
        };
        let mut by_state: Vec<_> = self.compiled.iter().enumerate().map(solve).collect();
        let finish = |(at, study): (usize, &Study)| {
            let solutions: Option<Vec<Solution>> = by_state.iter_mut().map(|all| all[at].take()).collect();
            match solutions.filter(|solutions| !solutions.is_empty()) {
                Some(all) => Ok(Analysis::new(study, settings, weather::mixed(study, all), Shortlist::default())),
                None => analyze_alone(study, settings),
            }
        };
        studies.iter().enumerate().map(finish).collect()
    }
}

fn compile<'a>(study: &'a Study, samples: &[Study], settings: &'a Settings) -> Option<Vec<Compiled<'a>>> {
    threads::ensure();
    let states = study.in_each_weather();
    let compile = |(at, &(share, state)): (usize, &(f64, &'a Study))| {
        let tolerance = weather::tolerance(settings.tolerance, share, states.len());
        Compiled::new(state, &weather::in_state(samples, at), settings, tolerance)
    };
    states.iter().enumerate().map(compile).collect()
}
