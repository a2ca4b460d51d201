//! Solves the draws on the tapes of one solve.

use crate::{
    base::{Result, Settings, Stop},
    connectivity::{
        Solution,
        elimination::{self, Compiled, Recording},
        weather,
    },
    model::Study,
};

/// A draw whose bounds are further apart than this share of the system's figure gets a solve of
/// its own. The sampling error is some ten times that.
const MAX_RELATIVE_GAP: f64 = 5e-3;

pub(super) struct DrawSolver {
    /// By state of the weather, or why they could not be recorded.
    recordings: Result<Vec<Recording>, Stop>,
    settings: Settings,
}

impl DrawSolver {
    /// No unit may fail more often in a draw than in `study`.
    pub fn new(study: &Study, settings: &Settings) -> Self {
        let (states, limited) = (study.in_each_weather(), settings.for_first_of(2));
        let record = |&(share, state): &(f64, &Study)| {
            let tolerance = weather::tolerance(settings.tolerance, share, states.len());
            Recording::new(state, &Settings { tolerance, ..limited.clone() })
        };
        Self { recordings: states.iter().map(record).collect(), settings: settings.silent() }
    }

    /// How many studies [`solve`](Self::solve) takes at once.
    pub fn batch(&self) -> usize {
        Compiled::LANES
    }

    /// The inner error is a limit. Unless they `must_be_close`, only their lower bounds are of use.
    pub fn solve(&self, studies: &[Study], must_be_close: bool) -> Result<Result<Vec<Solution>, Stop>> {
        let control = &self.settings.control;
        let in_state =
            |(state, recording): (usize, &Recording)| recording.solve(&weather::in_state(studies, state), control);
        let by_state: Result<Vec<_>, Stop> = match &self.recordings {
            Ok(recordings) => control.check().and_then(|()| recordings.iter().enumerate().map(in_state).collect()),
            Err(stop) => Err(control.check().err().unwrap_or(*stop)),
        };
        let mut by_state: Vec<_> = match by_state {
            Ok(by_state) => by_state.into_iter().map(Vec::into_iter).collect(),
            Err(stop) => return Ok(Err(stop)),
        };
        let finish = |study: &Study| {
            let found = weather::mixed(study, by_state.iter_mut().filter_map(Iterator::next).collect());
            let tolerance = self.settings.tolerance.max(MAX_RELATIVE_GAP * found.system.lower());
            if !must_be_close || found.system.gap() <= tolerance {
                return Ok(found);
            }
            weather::solve(study, &Settings { tolerance, ..self.settings.clone() }, elimination::solve)
        };
        studies.iter().map(finish).collect::<Result<_>>().map(Ok)
    }
}
